"""One agent's ground task, with facts as numbers.

A state is a row of bits in three word-aligned sections. *Public* facts have the same numbers for every agent.
*Private* facts follow. *Derived* facts are functions of the others, and stand for negations and for formulas that are
not conjunctions, so that every condition in the kernel is a list of facts that must be true. Facts that never change
have no number. Costs and times are in the units of `_costs.py`.

The public and the private section each end with the values of their numeric fluents. They begin with two *markers* for
each, which are facts that are never true: an action adds the first if it can raise the value, and the second if it can
lower it. A comparison is a derived fact, whose inputs are the markers that can make it true. So all that relaxes, sends
or prunes by facts does the same for numbers. A fluent is known by the number of its first marker.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from mabfws._exact import Exact
from mabfws._grounding.tables import Facts, Rows
from mabfws._model import Fact, Formula, Literal
from mabfws._records import record

if TYPE_CHECKING:
    from mabfws._grounding.timeline_task import GroundTimeline

ALWAYS = -1  # in place of a fact: a condition that always holds, or an effect that changes nothing
NEVER = -2  # a condition that never holds
EITHER = -3  # one that is taken to hold, negated or not: the timeline search waits until it does
# The numbers that `reads.py` gives to facts that have none: public ones from here, private from twice it.
HASHED = 1 << 32

CLOSING: Fact = ("(closing)",)
"""A public fact of tasks whose goal is a formula over public facts.

Only the goal's owner can check such a goal, and only while nobody acts. So it has a private goal, which a hidden last
step achieves if the formula holds. That step makes this fact true. After it no action changes a public fact, and the
owner does nothing at all. The others' private actions go on as they were, and so stay private.
"""
GOAL_CHECKED: Fact = ("(judged)",)  # that private goal
OWN_GOAL = Literal("its own goal", ())  # of a black box

RISES, FALLS = "(rises)", "(falls)"
VALUE_BITS = 256  # a numerator and a denominator; both are zero where it is undefined
VALUE = "value"

GroundExpression = Exact | None | tuple[Any, ...]
"""A constant, None if undefined, `(VALUE, fluent)`, or an operator and two expressions."""


class GroundComparison(NamedTuple):
    expression: GroundExpression
    outcomes: int  # of comparing it with the bound, for which it holds
    bound: Exact


class Change(NamedTuple):
    fluent: int  # NEVER for a term that nobody reads: then the amount only has to be defined
    amount: GroundExpression
    assigns: bool  # or adds
    is_late: bool


class NumericEffect(NamedTuple):
    """The numeric side of a ground effect."""

    changes: Sequence[Change] = ()
    cost: GroundExpression = 0


NO_NUMERIC_EFFECT = NumericEffect()


class NumericAction(NamedTuple):
    """And that of a ground action."""

    comparisons: Sequence[GroundComparison] = ()  # those that are no fact of their own
    numeric_effect: NumericEffect = NO_NUMERIC_EFFECT
    duration: GroundExpression = 0


@record
class Numbers:
    """What a task has that is numeric or timed."""

    public: Sequence[Exact | None]  # the fluents' values at first
    private: Sequence[Exact | None] = ()
    directions: Sequence[int] = ()  # for all of those: 1 if more is better, -1 if less, and 0 if neither
    time_weight: Exact | None = None  # None if nobody has durative actions
    time_is_cost: bool = False  # a search is to take a step's duration for its cost


class AxiomGraph(NamedTuple):
    """A condition whose parts are shared too widely to write out. Its value is that of its last axiom."""

    inputs: Sequence["Condition"]
    every: Sequence[bool]  # by axiom
    children: Sequence[Sequence[int]]  # by axiom: its parts, numbered through the inputs and then the axioms
    holds: bool


Condition = int | tuple[bool, Sequence["Condition"]] | GroundComparison | AxiomGraph
"""A fact's number, `~fact` for its negation, whether all or any of several must hold, or a comparison."""


class Connective(IntEnum):
    NOT = 0
    AND = 1
    OR = 2


@record
class When:
    """A ground conditional effect."""

    condition: Sequence[int]
    add: Sequence[int]
    delete: Sequence[int]
    cost: int
    numeric_effect: NumericEffect = NO_NUMERIC_EFFECT


@dataclass(slots=True)
class Block:
    """The ground instances of one action. Each column has one fact for each row of arguments."""

    name: str  # empty for the hidden last step
    arguments: Rows
    pre: list[Sequence[int]]
    add: list[Sequence[int]]
    delete: list[Sequence[int]]
    costs: list[int]
    whens: dict[int, list[When]] = field(default_factory=dict)  # by row
    numeric_actions: Sequence[
        NumericAction
    ] = ()  # by row, in a task with `Numbers`; there `costs` only guide the search

    def writes_below(self, row: int, limit: int) -> bool:
        facts = [column[row] for column in (*self.add, *self.delete)]
        facts += [fact for when in self.whens.get(row, ()) for fact in (*when.add, *when.delete)]
        return any(0 <= fact < limit for fact in facts)


@record
class Summary:
    """What an agent adds to the pool when nobody can reach anything more."""

    init: Sequence[Fact]  # public facts that it knows to hold at first
    deletes: Sequence[Fact]  # public facts that it can make false
    goals: Sequence[Fact]  # public facts that it wants true
    negated_goals: Sequence[Fact]
    closes: bool  # see CLOSING


@record
class Layout:
    """What all agents agree on: the numbering of the public facts that matter, and the public goals."""

    facts: Facts  # sorted
    init: list[int]
    goals: list[int]
    negated_goals: list[int]
    reads: Sequence[Sequence[int]] = ()  # for each agent, if they told
    adds: Sequence[Sequence[int]] = ()
    values: Sequence[Exact | None] = ()  # of the fluents whose markers begin the facts
    time_weight: Exact | None = None

    @property
    def fluents(self) -> list[Fact]:
        return fluents_in(self.facts[: 2 * len(self.values)])

    @property
    def bits(self) -> int:
        return section_bits(self.facts, self.values)

    @property
    def closing(self) -> int | None:
        return len(self.facts) - 1 if self.facts[-1:] == [CLOSING] else None

    def watched(self) -> Sequence[Sequence[int]]:
        """For each agent, the bits of a state that it reads."""
        if not self.values:
            return self.reads
        first, markers = aligned(len(self.facts)), 2 * len(self.values)
        starts = ([first + VALUE_BITS * (f // 2) for f in facts if f < markers and not f % 2] for facts in self.reads)
        values = ([bit for start in own for bit in range(start, start + VALUE_BITS)] for own in starts)
        return [[*facts, *bits] for facts, bits in zip(self.reads, values, strict=True)]


class GroundEffect(NamedTuple):
    condition: Condition
    add: Sequence[int]
    delete: Sequence[int]
    cost: int
    numeric_effect: NumericEffect | None = None  # where it changes a value, or its cost depends on one


class GroundStep(NamedTuple):
    action: str
    arguments: Sequence[str]
    cost: int  # in this plan
    pre: Condition
    effects: Sequence[GroundEffect]
    position: int = 0
    start: int = 0
    waits: Sequence[int] = ()
    after: Sequence[int] | None = None
    begins: int | None = None
    duration: int | None = None  # in this plan; None if nobody has durative actions
    duration_expression: GroundExpression = None  # where that depends on a value


class BlackBoxActions(Protocol):
    """The actions of a black box. An action's number is its place among the successors of a state."""

    def __call__(self, state: bytes) -> list[tuple[bytes, int]]:
        """Packed successors and their costs."""

    def steps(self, state: bytes) -> list[GroundStep]: ...


@dataclass(slots=True)
class GroundTask:
    public: Sequence[Fact]
    private: list[Fact]
    derived: list[tuple[Connective | GroundComparison, tuple[int, ...]]]  # each after its inputs
    init: list[int]
    blocks: list[Block]
    public_goals: list[int]  # any agent can check these; so can its own formulas over public facts
    private_goals: list[int]  # those that are counted beside its token
    unreachable_goals: list[str]
    successors: BlackBoxActions | None = None
    black_box_adds: Sequence[int] = ()  # what `successors` may make true
    numbers: Numbers | None = None
    goals: Sequence[tuple[Formula, int]] = ()  # all that its own model has, each with its fact, ALWAYS or NEVER
    unrolled: frozenset[int] = frozenset()  # the derived facts that stand for atoms of recursive predicates
    missing_values: Sequence[str] = ()  # where a goal is out of reach: what steps lack
    timeline: "GroundTimeline | None" = None
    first_private: int = field(init=False)
    first_derived: int = field(init=False)

    def __post_init__(self) -> None:
        public, private = (self.numbers.public, self.numbers.private) if self.numbers else ((), ())
        self.first_private = section_bits(self.public, public)
        self.first_derived = self.first_private + section_bits(self.private, private)

    def locate(self, action: int) -> tuple[Block, int]:
        """The block and row of an action, as the kernel numbers them."""
        for block in self.blocks:
            if action < len(block.costs):
                return block, action
            action -= len(block.costs)
        raise IndexError(action)


def aligned(bits: int) -> int:
    return (bits + 63) // 64 * 64


def section_bits(facts: Sequence[Fact], values: Sequence[object]) -> int:
    return aligned(len(facts)) + VALUE_BITS * len(values)


def initial_values(numbers: Numbers, first_private: int) -> dict[int, Exact | None]:
    """By fluent, the public ones first."""
    sections = ((0, numbers.public), (first_private, numbers.private))
    return {first + 2 * n: value for first, values in sections for n, value in enumerate(values)}


def markers_of(fluents: Iterable[Fact]) -> list[Fact]:
    return [(marker, *fluent) for fluent in fluents for marker in (RISES, FALLS)]


def fluents_in(facts: Iterable[Fact]) -> list[Fact]:
    return [fact[1:] for fact in facts if fact[:1] == (RISES,)]


def is_made_up(atom: Fact) -> bool:
    """By grounding. No name in a file holds a bracket."""
    return "(" in atom[0]


def show(fact: Fact, positive: bool = True) -> str:
    return f"({' '.join(fact)})" if positive else f"(not {show(fact)})"
