"""Between the library's types and the API's messages."""

from collections.abc import Iterable, Sequence

from mabfws._change import OrderStatus
from mabfws._costs import number
from mabfws._errors import Status
from mabfws._plans.part import PreviousPlan
from mabfws._protocol.control.outcome import too_late_for
from mabfws._result import Step, load_of
from mabfws.v1 import agent_pb2, coordinator_pb2, peer_pb2


def status_to_proto(status: Status) -> coordinator_pb2.Status:
    value: coordinator_pb2.Status = getattr(coordinator_pb2, f"STATUS_{status.name}")
    return value


def status_from_proto(value: int) -> Status:
    """A status that this version does not know is a failure."""
    return next((status for status in Status if status_to_proto(status) == value), Status.FAILED)


def step_to_proto(step: Step) -> coordinator_pb2.Step:
    return coordinator_pb2.Step(
        agent=step.agent,
        action=step.action,
        arguments=step.arguments,
        cost=step.cost,
        position=step.position,
        start=step.start,
        waits=step.waits,
        after=None if step.after is None else peer_pb2.Numbers(values=step.after),
        begins=step.begins,
        duration=step.duration,
    )


def step_from_proto(step: coordinator_pb2.Step) -> Step:
    """The action is `?` where only its owner knows it."""
    arguments, waits = tuple(step.arguments), tuple(step.waits)
    after = tuple(step.after.values) if step.HasField("after") else None
    begins, lasts = (number(getattr(step, name)) if step.HasField(name) else None for name in ("begins", "duration"))
    call = (step.agent, step.action or "?", arguments, number(step.cost))
    return Step(*call, step.position, step.start, waits, after, begins, lasts)


def mean_lead_time(done: coordinator_pb2.LeadTimes) -> float | None:
    return done.sum / done.orders if done.orders else None


def order_from_proto(order: coordinator_pb2.OrderStatus) -> OrderStatus:
    names = coordinator_pb2.OrderStatus.State
    state = names.Name(order.state).lower().replace("_", " ") if order.state in names.values() else "waiting"
    deadline, expected = (getattr(order, name) if order.HasField(name) else None for name in ("deadline", "expected"))
    rest = order.priority, expected, order.reason, order.put_down, order.vehicle
    return OrderStatus(order.goal, state, order.release, deadline, *rest)


def old_plan_to_proto(previous_plan: PreviousPlan) -> agent_pb2.OldPlan:
    steps = (
        Step("", step.action, step.arguments, begins=step.begins, duration=step.duration)
        for step in previous_plan.steps
    )
    return agent_pb2.OldPlan(actors=previous_plan.actors, steps=map(step_to_proto, steps))


def old_plan_from_proto(old: agent_pb2.OldPlan) -> PreviousPlan:
    return PreviousPlan(list(old.actors), list(map(step_from_proto, old.steps)))


def load_to_proto(steps: Iterable[Step]) -> coordinator_pb2.Load:
    load = load_of(steps)
    return coordinator_pb2.Load(cost=load.cost, busy=load.busy)


def with_notes(message: str, notes: Sequence[agent_pb2.Note]) -> str:
    """The message that everyone may read, and then what agents told only the holder of their factors."""
    goals = dict.fromkeys(goal for note in notes for goal in note.unreachable_goals)
    details = list(dict.fromkeys(note.failure for note in notes if note.failure))
    if goals:
        details.append(f"out of everyone's reach: {', '.join(goals)}")
    details += dict.fromkeys(value for note in notes for value in note.missing_values)
    details += too_late_for(deadline for note in notes for deadline in note.missed_deadlines)
    return "\n".join((message, *details))
