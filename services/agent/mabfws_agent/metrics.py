"""The agent's metrics. Every label value comes from a fixed set, and none is a peer's name."""

from prometheus_client import Counter, Gauge, Histogram

from mabfws._errors import Status
from mabfws._service.metrics import SECONDS_BUCKETS
from mabfws._service.order_metrics import OrderMetrics
from mabfws.v1.peer_pb2 import Counters

ABANDONED = "abandoned"

CONNECTED = Gauge("mabfws_agent_connected", "Whether the agent is registered with the coordinator.")
BUSY = Gauge("mabfws_agent_busy", "Whether the agent is in a job.")
JOBS = Counter("mabfws_agent_jobs", "Attempts at a job in which the agent took part.", ["status"])
DURATION = Histogram("mabfws_agent_job_duration_seconds", "Time spent in each attempt.", buckets=SECONDS_BUCKETS)
STEPS = Counter("mabfws_agent_steps", "Steps of plans that are carried out, by what became of them.", ["event"])
EXECUTORS = Gauge("mabfws_agent_executors", "Executors that are connected.")
ORDERS = OrderMetrics("mabfws_agent", "The public orders, and the owner's own,")
VEHICLES = Gauge("mabfws_agent_vehicles", "The owner's vehicles in a rolling plan.", ["state"])
VEHICLE_STATES = "busy", "idle", "out"
_EXPANSIONS = Counter("mabfws_expansions", "States expanded.")
_GENERATED = Counter("mabfws_generated_states", "States generated.")
_NOVELTY = Counter("mabfws_novelty_expansions", "States expanded, by their novelty.", ["novelty"])
_MESSAGES = Counter("mabfws_messages_sent", "States sent, counted once for each recipient.")
_BYTES = Counter("mabfws_sent_bytes", "Bytes sent to other agents.")
_OPEN = Gauge("mabfws_open_states", "States in the open lists.")
_STORED = Gauge("mabfws_stored_states", "States held.")

_TOTALS = (_EXPANSIONS, _GENERATED, _MESSAGES, _BYTES, *(_NOVELTY.labels(level) for level in ("1", "2", "more")))
for _status in (*Status, ABANDONED):
    JOBS.labels(_status)
for _event in ("handed-out", "asked", "done", "failed", "cancelled"):
    STEPS.labels(_event)
for _state in VEHICLE_STATES:
    VEHICLES.labels(_state)


class SearchMeter:
    """Adds one attempt's counters, which start at zero with each planning, to totals that never fall."""

    def __init__(self) -> None:
        self._seen = [0] * len(_TOTALS)

    def update(self, counters: Counters) -> None:
        now = (counters.expanded, counters.generated, sum(counters.messages_to), sum(counters.bytes_to))
        for place, (total, value) in enumerate(zip(_TOTALS, (*now, *counters.novelty), strict=False)):
            total.inc(max(0, value - self._seen[place]))
            self._seen[place] = value
        _OPEN.set(counters.open_states)
        _STORED.set(counters.stored_states)

    def close(self) -> None:
        _OPEN.set(0)
        _STORED.set(0)
