"""One agent's part of a plan. It is private: it goes to that agent's owner, or to whoever holds the whole task."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from mabfws._exact import Exact
from mabfws._grounding.arithmetic import fluents_of
from mabfws._grounding.task import AxiomGraph, Condition, GroundComparison, GroundStep
from mabfws._records import record

if TYPE_CHECKING:  # an agent's process starts sooner without it
    from mabfws._result import Step


@dataclass(slots=True)
class Part:
    plan: int  # which of the job's plans
    steps: list[GroundStep]
    init: Sequence[int]
    goal: Condition
    first_private: int  # facts below this are public, and have the same number in every part
    shorten: bool  # whether whoever gets all the parts should shorten the plan
    values: Mapping[int, Exact | None] = field(default_factory=dict)  # at first, by fluent
    time_weight: Exact | None = None  # None if nobody has durative actions
    left_out: Sequence[str] = ()  # the goals that this agent knows of, and that the plan does not reach
    has_fixed_times: bool = False  # the search has set each step's `begins`, and the plan is valid only at those
    violated: Sequence[str] = ()  # its own preferences that the plan breaks, once for each time
    violated_in_public: Sequence[str] = ()  # those over public facts, which are the same in every part
    penalty: int = 0  # the weights of both; only agent 0's part counts those over public facts. A step pays for its own
    flow: int | None = None  # under that objective: the times at which it reaches goals, and the penalty


@record
class PreviousPlan:
    """Its part of a plan that is to be repaired."""

    actors: Sequence[int]  # at each position
    steps: "Sequence[Step]"  # the agent's own, in order

    def own_steps(self, me: int) -> "list[tuple[int, Step]]":
        """With their positions; none if the agent has lost them."""
        positions = [position for position, actor in enumerate(self.actors) if actor == me]
        return list(zip(positions, self.steps, strict=True)) if len(positions) == len(self.steps) else []


def facts_read(condition: Condition) -> Iterator[int]:
    """A fluent counts as its first marker."""
    if isinstance(condition, int):
        yield max(condition, ~condition)
    elif isinstance(condition, GroundComparison):
        yield from fluents_of(condition.expression)
    else:
        for inner in condition.inputs if isinstance(condition, AxiomGraph) else condition[1]:
            yield from facts_read(inner)
