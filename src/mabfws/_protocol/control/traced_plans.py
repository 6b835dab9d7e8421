"""What the coordinator learns of a plan that the agents have traced."""

from collections.abc import Mapping

from mabfws._costs import from_units
from mabfws._errors import Status
from mabfws._privacy.policy import LEADER
from mabfws._protocol.control.outcome import Outcome
from mabfws._protocol.transport.mailbox import require
from mabfws._protocol.transport.wire import cost_from_bytes, rows_from_proto
from mabfws.v1 import peer_pb2 as pb


def check_schedule(done: pb.Traced, agents: int) -> None:
    """The leader's."""
    require(max(done.order.actors, default=0) < agents, "an agent that does not exist")
    require(len(done.order.actors) == len(done.timetable.starts) == len(done.timetable.waits), "no schedule")
    require(len(done.timetable.after) in (0, len(done.order.actors)), "a schedule of another plan")


def plan_in(traced: Mapping[int, pb.Traced], cost: int, total: int, is_least: bool) -> Outcome:
    order, schedule = traced[LEADER].order, traced[LEADER].timetable
    is_partial = any(each.is_partial for each in traced.values())
    return Outcome(
        Status.PARTIAL if is_partial else Status.SOLVED,
        plan=traced[LEADER].plan,
        order=tuple(order.actors),
        cost=from_units(cost),
        total=total,
        optimal=is_least and not is_partial,
        starts=tuple(schedule.starts),
        waits=tuple(rows_from_proto(schedule.waits)),
        after=tuple(rows_from_proto(schedule.after)),
        duration=from_units(cost_from_bytes(schedule.duration[:17])) if schedule.duration else None,
    )
