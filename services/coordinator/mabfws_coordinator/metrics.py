"""The coordinator's metrics. Every label value comes from a fixed set."""

from prometheus_client import Counter, Gauge, Histogram

from mabfws._errors import Status
from mabfws._service.metrics import SECONDS_BUCKETS
from mabfws._service.order_metrics import OrderMetrics
from mabfws.v1 import coordinator_pb2

MODES = {
    coordinator_pb2.MODE_PLAIN: "plain",
    coordinator_pb2.MODE_SEALED: "sealed",
    coordinator_pb2.MODE_OWNERS: "owners",
}
WAYS = {
    coordinator_pb2.WAY_FIRST: "first",
    coordinator_pb2.WAY_APPEND: "appended",
    coordinator_pb2.WAY_MEND: "mended",
    coordinator_pb2.WAY_ROLL: "placed",
}

SUBMITTED = Counter("mabfws_jobs_submitted", "Jobs accepted.", ["mode"])
FINISHED = Counter("mabfws_jobs_finished", "Jobs finished.", ["status"])
JOBS = Gauge("mabfws_jobs", "Unfinished jobs.", ["state"])
DURATION = Histogram("mabfws_job_duration_seconds", "From a job's acceptance to its end.", buckets=SECONDS_BUCKETS)
QUEUED = Histogram("mabfws_job_queue_seconds", "The wait before each attempt at a job.", buckets=SECONDS_BUCKETS)
RESTARTS = Counter("mabfws_job_restarts", "Attempts at a job after its first.")
AGENTS = Gauge("mabfws_agents", "Connected agents.", ["kind", "state"])
LOST = Counter("mabfws_agents_lost", "Agents that went without draining first.")
EXPANSIONS = Counter("mabfws_jobs_expansions", "States expanded, over all agents and jobs.")
STEPS = Counter("mabfws_steps", "Steps that executors have reported.", ["outcome"])
REPAIRS = Counter("mabfws_repairs", "Repairs of plans that are being carried out.", ["how"])
REPAIR_TIME = Histogram("mabfws_repair_duration_seconds", "How long each took.", buckets=SECONDS_BUCKETS)
ORDERS = OrderMetrics("mabfws", "The clients' orders")

for _outcome in ("done", "failed"):
    STEPS.labels(_outcome)
for _how in ("appended", "mended", "afresh", "placed"):
    REPAIRS.labels(_how)
for _mode in MODES.values():
    SUBMITTED.labels(_mode)
for _status in Status:
    FINISHED.labels(_status)
