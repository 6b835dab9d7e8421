"""One agent's ground task, with facts as numbers.

A state is a row of bits in three word-aligned sections. *Public* facts have the same numbers for every agent.
*Private* facts follow. *Derived* facts are functions of the others, and stand for negations and for formulas that are
not conjunctions, so that every condition in the kernel is a list of facts that must be true. Facts that never change
have no number. Costs are in the units of `_costs.py`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple, Protocol

from mabfws._model import Fact

ALWAYS = -1  # in place of a fact: a condition that always holds, or an effect that changes nothing
NEVER = -2  # a condition that never holds

CLOSING: Fact = ("(closing)",)
"""A public fact of tasks whose goal is a formula over public facts.

Only the goal's owner can judge such a goal, and only while nobody acts. So it has a private goal, which a hidden last
step achieves if the formula holds. That step makes this fact true. After it no action changes a public fact, and the
owner does nothing at all. The others' private actions go on as they were, and so stay private.
"""
JUDGED: Fact = ("(judged)",)  # that private goal


Condition = int | tuple[bool, Sequence["Condition"]]
"""A fact's number, its complement (`~fact`) for its negation, or whether all or any of several must hold."""


class Gate(IntEnum):
    NOT = 0
    AND = 1
    OR = 2


@dataclass(frozen=True, slots=True)
class When:
    """A ground conditional effect."""

    condition: Sequence[int]
    add: Sequence[int]
    delete: Sequence[int]
    cost: int


@dataclass(slots=True)
class Block:
    """The ground instances of one action. Each column has one fact for each row of arguments."""

    name: str  # empty for the hidden last step
    arguments: Sequence[tuple[str, ...]]
    pre: list[list[int]]
    add: list[list[int]]
    delete: list[list[int]]
    costs: list[int]
    whens: dict[int, list[When]] = field(default_factory=dict)  # by row

    def writes_below(self, row: int, limit: int) -> bool:
        facts = [column[row] for column in (*self.add, *self.delete)]
        facts += [fact for when in self.whens.get(row, ()) for fact in (*when.add, *when.delete)]
        return any(0 <= fact < limit for fact in facts)


@dataclass(frozen=True, slots=True)
class Summary:
    """What an agent adds to the pool when nobody can reach anything more."""

    init: list[Fact]  # public facts that it knows to hold at first
    deletes: list[Fact]  # public facts that it can make false
    goals: list[Fact]  # public facts that it wants true
    negated_goals: list[Fact]
    closes: bool  # see CLOSING


@dataclass(frozen=True, slots=True)
class Layout:
    """What all agents agree on: the numbering of the public facts that matter, and the public goals."""

    facts: list[Fact]  # sorted
    init: list[int]
    goals: list[int]
    negated_goals: list[int]
    reads: Sequence[Sequence[int]] = ()  # for each agent, if they told
    adds: Sequence[Sequence[int]] = ()


class GroundEffect(NamedTuple):
    condition: Condition
    add: Sequence[int]
    delete: Sequence[int]
    cost: int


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


class Opaque(Protocol):
    """The actions of a black box. An action's number is its place among the successors of a state."""

    def __call__(self, state: bytes) -> list[tuple[bytes, int]]:
        """Packed successors and their costs."""

    def step(self, action: int, state: bytes) -> GroundStep: ...


@dataclass(slots=True)
class GroundTask:
    public: list[Fact]
    private: list[Fact]
    derived: list[tuple[Gate, tuple[int, ...]]]  # each after its inputs
    init: list[int]
    blocks: list[Block]
    public_goals: list[int]  # any agent can judge these; so can its own formulas over public facts
    private_goals: list[int]  # those that are counted beside its token
    unreachable_goals: list[str]
    successors: Opaque | None = None
    opaque_adds: Sequence[int] = ()  # what `successors` may make true

    @property
    def first_private(self) -> int:
        return aligned(len(self.public))

    @property
    def first_derived(self) -> int:
        return self.first_private + aligned(len(self.private))

    def locate(self, action: int) -> tuple[Block, int]:
        """The block and row of an action, as the kernel numbers them."""
        for block in self.blocks:
            if action < len(block.costs):
                return block, action
            action -= len(block.costs)
        raise IndexError(action)


def aligned(bits: int) -> int:
    return (bits + 63) // 64 * 64


def show(fact: Fact, positive: bool = True) -> str:
    return f"({' '.join(fact)})" if positive else f"(not {show(fact)})"
