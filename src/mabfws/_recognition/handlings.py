"""The ground handlings of one action, for given stages."""

from collections.abc import Iterator
from typing import NamedTuple

from mabfws._model import AT_END, Fact
from mabfws._recognition.families import Role
from mabfws._recognition.fluents import Fluent
from mabfws._recognition.goals import Goals
from mabfws._recognition.model import FOREVER, Deadline, Handling, Windows
from mabfws._recognition.queries import Query, Row, getter
from mabfws._recognition.steps import Steps
from mabfws._recognition.windows import GAP, TimedFacts, intersection

Dimension = Fluent | frozenset[str]  # a number, or the predicates that keep count of some room


class Choice(NamedTuple):
    """The call of a handling that is spelt as two actions, of which one meets a deadline."""

    timely: Handling
    late: Handling


class Matcher:
    """Finds the rows of a handling for given stages, which are laid end to end."""

    def __init__(self, steps: Steps, atom: Fact) -> None:
        operator, domains = steps.operator, steps.schema.domains
        names = [name for name in dict.fromkeys(atom) if name in domains and name not in operator.leftover]
        known = tuple(name for name in names if name != operator.vehicle)
        self._size, self._vehicle = len(atom), atom.index(operator.vehicle) if operator.vehicle in atom else None
        self._typed = [(atom.index(name), domains[name]) for name in known]
        self._fixed = [(index, name) for index, name in enumerate(atom) if name not in domains]
        self._same = [
            (index, atom.index(name)) for index, name in enumerate(atom) if name in names and atom.index(name) < index
        ]
        self._known = getter([atom.index(name) for name in known])
        self._query: Query = steps.query(known)

    def rows(self, vehicle: str, fact: Fact) -> list[Row]:
        if len(fact) != self._size or (self._vehicle is not None and fact[self._vehicle] != vehicle):
            return []
        for index, name in self._fixed:
            if fact[index] != name:
                return []
        for index, domain in self._typed:
            if fact[index] not in domain:
                return []
        for index, first in self._same:
            if fact[index] != fact[first]:
                return []
        return self._query((vehicle, *self._known(fact)))


class Handlings:
    """Those of one action."""

    def __init__(self, steps: Steps, dimensions: list[Dimension], goals: Goals, timed: TimedFacts) -> None:
        self.steps, self._goals, self._timed = steps, goals, timed
        operator, layout, schema = steps.operator, steps.layout, steps.schema
        self.source, self.target = layout.getter(operator.source), layout.getter(operator.target)
        self.from_source = Matcher(steps, operator.source)
        self.between = Matcher(steps, operator.source + operator.target)
        taken = operator.to_vehicle - operator.from_vehicle
        self._changes = [
            layout.formula(
                operator.loads.get(each, 0)
                if isinstance(each, Fluent)
                else taken * _uses(operator.room, each, dimensions)
            )
            for each in dimensions
        ]
        # Which arguments of the target the source settles, and where they are in it.
        settled = [
            index for index, name in enumerate(operator.target) if name in operator.source and name in schema.domains
        ]
        self.settled = tuple(settled)
        self.settled_by = getter([operator.source.index(operator.target[index]) for index in settled])
        self._ends_with_target = schema.adds[operator.target] == AT_END
        self._marks = [(layout.getter(atom), None, None) for atom in operator.effects(Role.MARK)[1]] + [
            (
                layout.getter(mark.atom),
                steps.windows_for(mark.conditions, mark.tests),
                steps.windows_for(*mark.opposite()) if len(mark.conditions) + len(mark.tests) == 1 else None,
            )
            for mark in schema.marks
        ]

    def ground(self, row: Row, position: int) -> Handling | None:
        if not (terms := self.steps.terms(row)):
            return None
        duration, cost, use, lock, windows = terms
        deadlines: list[Deadline] = []
        if self._goals.marks or self._goals.within or self._timed.changes:
            for allowed, preference in self._limits(row, duration):
                if preference is None:
                    windows = intersection(windows, allowed)
                elif allowed is not None and (not allowed or allowed[-1][1] < FOREVER):
                    deadlines.append(Deadline(allowed[-1][1] if allowed else -1, preference))
            if windows == ():
                return None
        values = self.steps.tables.factor.values
        change = tuple([float(each(row, values)) for each in self._changes])
        return Handling(position, duration, cost, use, lock, windows, change, tuple(deadlines), (self.steps, row))

    def fulfils(self, row: Row) -> list[int]:
        """The preferences that it meets whenever it is taken."""
        wishes = [wish for atom, given, _ in self._marks if not given for wish in self._goals.marks.get(atom(row), ())]
        return [preference for positive, preference in wishes if positive and preference is not None]

    def _limits(self, row: Row, duration: int) -> Iterator[tuple[Windows, int | None]]:
        """When it should begin, each time with the preference that asks for that, if any."""
        for time, holds in self._timed.changes.get(self.source(row), ()):
            if not holds:
                yield ((0, time - GAP),), None
        for time, preference in self._goals.within.get(self.target(row), ()):
            latest = time - duration * self._ends_with_target
            yield ((0, latest),) * (latest >= 0), preference
        for atom, given, withheld in self._marks:
            for positive, preference in self._goals.marks.get(atom(row), ()):
                windows = given if positive else withheld
                yield windows(row, duration) if windows else None if positive else (), preference


def _uses(room: frozenset[str], dimension: frozenset[str], dimensions: list[Dimension]) -> bool:
    return room == dimension if room in dimensions else not room.isdisjoint(dimension)
