"""How a job ended, as far as the coordinator may know."""

from collections.abc import Iterable, Sequence

from mabfws._errors import Status
from mabfws._records import record

_DEADLINES_SHOWN = 3
_REASONS = {
    Status.UNSOLVABLE: "there is no plan: every reachable state was searched",
    Status.EXHAUSTED: "the search ran dry without a plan; it is incomplete, so there may be one",
    Status.MEMORY_LIMIT: "the memory limit was reached before a plan was found",
    Status.TIME_LIMIT: "the time limit was reached before a plan was found",
    Status.CANCELLED: "cancelled before a plan was found",
}
_SETTLED = {
    None: "as they are out of everyone's reach",
    Status.UNSOLVABLE: "as no plan reaches them all",
    Status.EXHAUSTED: "as the search ran dry",
    Status.MEMORY_LIMIT: "as the memory limit was reached",
    Status.TIME_LIMIT: "as the time limit was reached",
    Status.CANCELLED: "as the search was cancelled",
}
AFRESH = "the old plan could not be repaired, so this one was planned afresh"
BROKEN_OFF = "the search for a better plan broke off: "
LOST = "{agent} has died or cannot be reached"
NO_PLAN_IN_TURN = (
    "no plan was found, but there may be one: here each durative action is searched as one step, with its shortest or "
    "longest duration, so plans in which actions must overlap are missed"
)
NO_PLAN_IN_TIME = (
    "no plan was found, but there may be one: the search tries only some durations, times and overlaps of steps"
)
NOTHING_POOLED = "the owners have nothing to pool, so each has planned alone; set 'sharing' to 'offered' or 'common'"
OVERFLOWED = "no plan was found, but there may be one: some steps were left out, as a number grew past 36 digits"


def too_late_for(deadlines: Iterable[str]) -> list[str]:
    """A sentence for whoever may know them, if there are any."""
    named = sorted(set(deadlines))
    more = f" and {len(named) - _DEADLINES_SHOWN} more" * (len(named) > _DEADLINES_SHOWN)
    return [f"steps came too late for {', '.join(named[:_DEADLINES_SHOWN])}{more}"] if named else []


@record
class Outcome:
    status: Status
    plan: int | None = None  # which of the job's plans, from 1; 0 is that of an earlier attempt
    order: tuple[int, ...] = ()  # the agent at each position
    cost: float | None = None
    total: int = 0  # of its steps' costs, or under that objective its flow, in exact units
    optimal: bool = False
    starts: tuple[int, ...] = ()
    waits: tuple[tuple[int, ...], ...] = ()
    after: tuple[tuple[int, ...], ...] = ()  # this and the next only where the agents tell
    duration: float | None = None
    share: str = "states"
    disclosed: tuple[str, ...] = ()
    reason: str = ""  # with `{agent}` for the culprit
    culprit: int | None = None
    repaired: bool | None = None
    settled_at: Status | None = None  # why the search for a whole plan ended
    unserved: tuple[int, int] | None = None  # only of fleets: the priorities of the orders left out, and their stops

    @property
    def lost(self) -> bool:
        """Whether the job might do better if it were started again."""
        return self.reason.removeprefix(BROKEN_OFF) == LOST

    def beats(self, other: "Outcome") -> bool:
        """Of two plans of fleets, as far as the coordinator can tell."""
        if self.unserved != other.unserved or self.cost is None or other.cost is None:
            return (self.unserved or (0, 0)) < (other.unserved or (0, 0))
        return self.cost < other.cost

    def message(self, names: Sequence[str]) -> str:
        agent = "an agent" if self.culprit is None else f"agent '{names[self.culprit]}'"
        said = [self.reason.replace("{agent}", agent) or _REASONS.get(self.status, "")]
        if self.status is Status.PARTIAL and self.plan is not None:
            what = "orders out" if self.unserved is not None else f"goals out, {_SETTLED[self.settled_at]}"
            said.insert(0, f"the plan leaves {what}")
        return "; ".join(filter(None, [*said, AFRESH * (self.repaired is False)]))
