"""What the timeline search needs beside a ground task. A *variable* is a fact, or a fluent by its first marker."""

from collections.abc import Sequence
from enum import IntEnum, IntFlag
from math import ceil, floor
from typing import Any, NamedTuple

from mabfws._errors import InputError
from mabfws._exact import Exact
from mabfws._records import record

TICKS = 10**6  # in a unit of time
FOREVER = 10**12 * TICKS


class Role(IntEnum):
    UNUSED = 0
    WHOLE = 1  # an action as one step
    START = 2  # of a durative action that is split
    END = 3
    EVENT = 4  # timed literals take effect
    CLOSING = 5


class Access(IntFlag):
    """What an action does with a variable at its start. `at_end` gives the same for its end."""

    READS = 1
    WRITES = 2
    ADDS = 4  # to a value
    KEEPS = 64  # no step may change it until the end of this split one

    @property
    def at_end(self) -> int:
        return self.value << 3


class Phase(IntEnum):
    AT_START = 0
    OVER_ALL = 1
    AT_END = 2


@record
class TimedBlock:
    """It goes with a `Block`, and each column has an entry for each row there. A negative entry is none."""

    role: Role
    accesses: Sequence[tuple[int, Sequence[int]]] = ()  # columns of variables
    needs: Sequence[tuple[Phase, Sequence[int]]] = ()  # columns of places in `GroundTimeline.windows`
    running: Sequence[int] = ()  # the fact that holds between a start and its end
    longest: Sequence[Any] = ()  # of starts that may last longer than their duration: expressions
    time: int = 0  # of an event
    passed: int = -1  # the fact that an event adds
    is_spare: bool = False  # a start that is used only where the whole action would hide a state from a constraint
    text: str = ""  # of an event
    sets_value: bool = False  # of an event


class Windows(NamedTuple):
    """When a literal holds that only timed literals change."""

    spans: Sequence[tuple[int, int]]
    deadline: str  # the timed literal that ends the last


class GroundConstraint(NamedTuple):
    kind: int  # a place in `CONSTRAINT_KINDS`
    first: int  # this and the next are facts, ALWAYS or NEVER
    second: int
    deadline: int
    marks: Sequence[int]  # three facts, in which a state remembers what the constraint has seen
    variables: Sequence[int]
    text: str


class Rule(NamedTuple):
    """A hard constraint, or a preference."""

    constraints: Sequence[GroundConstraint]
    weight: int | None  # None if it is hard
    is_public: bool
    text: str


class Tally(NamedTuple):
    """A private fluent that a step adds to. The search charges for the amount, and sets it back to 0."""

    fluent: int
    weight: Exact
    preference: str | None  # whose violations it counts; None for a cost that may be negative


@record
class GroundTimeline:
    blocks: Sequence[TimedBlock]
    windows: Sequence[Windows]
    rules: Sequence[Rule]
    tallies: Sequence[Tally]
    watched: Sequence[int]  # public variables in somebody's own rules: every agent must see each change of one
    time_weight: Exact | None  # None if the task is not timed
    can_gain: bool  # anybody's step may improve the metric
    counts_steps: bool  # the task is not timed, and has a `within`


def ticks(time: Exact, rounds_up: bool = False) -> int:
    if time * TICKS >= FOREVER:
        raise InputError("a timed literal or deadline is past the limit of 10^12; count time in a larger unit")
    return (ceil if rounds_up else floor)(time * TICKS)
