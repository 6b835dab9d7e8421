"""A battery that is spelt with objects, such as `(charge n7)`. Each move that uses it takes one level."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from mabfws._model import Fact
from mabfws._recognition.families import Role
from mabfws._recognition.model import Recharge
from mabfws._recognition.networks import Graph, Positions
from mabfws._recognition.rooms import Transition, capacity
from mabfws._recognition.steps import Steps

_Value = TypeVar("_Value")


class Levels:
    def __init__(self, using: list[Steps], vehicle: str, facts: set[Fact]) -> None:
        self._move, self._vehicle, self._facts = using[0], vehicle, facts
        for steps in using:
            if _relations(steps) != _relations(using[0]):
                raise steps.schema.refuse("uses another number of levels than other moves")
        self.at_first = self._left(facts)

    def _left(self, facts: set[Fact]) -> float:
        return capacity(self._move, self._vehicle, facts, Role.LEVEL)

    def _after(self, steps: Steps, facts: set[Fact]) -> set[Fact] | None:
        transition, after = Transition(steps, self._vehicle, Role.LEVEL), set(facts)
        return after if transition.choices and transition.take(transition.choices[0], after) else None

    def full(self, steps: Steps) -> float:
        """The level after a recharge, which must not depend on the one before."""
        states, found = [self._facts], set()
        for facts in states:
            if (lower := self._after(self._move, facts)) and lower not in states:
                states.append(lower)
            if higher := self._after(steps, facts):
                found.add(frozenset(higher))
        if len(found) > 1:
            raise steps.schema.refuse("does not always recharge to the same level")
        return self._left(set(found.pop())) if found else 0

    def recharges(self, steps: Steps, positions: Positions, graph: Graph) -> Iterator[Recharge]:
        full = self.full(steps)

        def level(before: float) -> float | None:
            return full if before < full else None

        for row in steps.query(())((self._vehicle,)):
            if terms := steps.terms(row):
                duration, cost, _, lock, windows = terms
                for position in positions.of_step(steps, row, graph.positions):
                    yield Recharge(position, _always(duration), _always(cost), level, lock, windows, (steps, row))


def _relations(steps: Steps) -> list[str]:
    return sorted(each.atom[0] for each in steps.operator.of_leftover)


def _always(value: _Value) -> Callable[[float], _Value]:
    return lambda _: value
