"""The services of one kind of vehicle, ground only for the stages that are asked about."""

from collections.abc import Iterator, Set

from mabfws._model import AT_END, Fact
from mabfws._recognition.families import Role
from mabfws._recognition.fluents import Fluent
from mabfws._recognition.goals import Goals
from mabfws._recognition.model import FOREVER, Deadline, Handling, Service, Windows
from mabfws._recognition.networks import Positions
from mabfws._recognition.queries import Query, Row, getter
from mabfws._recognition.steps import Steps
from mabfws._recognition.windows import GAP, TimedFacts, intersection

Dimension = Fluent | frozenset[str]  # a number, or the predicates that keep count of some room
_SLACK = 1e-9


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


class Candidates:
    """The stages among which targets are sought, by those of their arguments that a source settles."""

    def __init__(self, facts: Set[Fact]) -> None:
        self.facts, self.size = facts, len(facts)
        self._tables: dict[Handlings, dict[Row, list[Fact]]] = {}

    def after(self, handlings: Handlings, source: Fact) -> list[Fact]:
        if handlings not in self._tables:
            table = self._tables.setdefault(handlings, {})
            pattern, key = handlings.steps.operator.target, getter(handlings.settled)
            for fact in sorted(fact for fact in self.facts if fact[0] == pattern[0] and len(fact) == len(pattern)):
                table.setdefault(key(fact), []).append(fact)
        return self._tables[handlings].get(handlings.settled_by(source), [])


Prefix = tuple[tuple[Handling, ...], Fact, Handlings]
"""All the handlings of a service but the last, the stage after them, and the last one's action."""


class Kind:
    def __init__(
        self,
        vehicle: str,
        chains: list[list[Handlings]],
        capacity: tuple[float, ...],
        positions: Positions,
        reach: frozenset[int],
    ) -> None:
        """`vehicle` is any one of the kind."""
        self._vehicle, self._chains, self._capacity = vehicle, chains, capacity
        self._positions, self._reach = positions, reach
        self._prefixes: dict[Fact, list[Prefix]] = {}
        self._services: dict[tuple[Fact, Fact], Service | None] = {}

    def _ground(self, handlings: Handlings, rows: list[Row]) -> Iterator[tuple[Handling, Row]]:
        for row in rows:
            # Of several positions that fit, the one found last is the likeliest to be reached again.
            places = self._positions.of_step(handlings.steps, row, self._reach)
            handling = handlings.ground(row, places[-1]) if places else None
            if handling and all(a <= b + _SLACK for a, b in zip(handling.change, self._capacity, strict=True)):
                yield handling, row

    def _prefixes_of(self, source: Fact) -> list[Prefix]:
        if source not in self._prefixes:
            self._prefixes[source] = found = []
            known: dict[tuple[Handlings, ...], list[tuple[tuple[Handling, ...], Fact]]] = {(): [((), source)]}
            for chain in self._chains:
                if chain[0].steps.operator.source[0] != source[0]:
                    continue
                for length, each in enumerate(chain[:-1], 1):
                    if (key := tuple(chain[:length])) not in known:
                        known[key] = [
                            ((*before, handling), each.target(row))
                            for before, stage in known[key[:-1]]
                            for handling, row in self._ground(each, each.from_source.rows(self._vehicle, stage))
                        ]
                found += [(before, stage, chain[-1]) for before, stage in known[tuple(chain[:-1])]]
        return self._prefixes[source]

    def targets(self, source: Fact) -> Iterator[Fact]:
        for _, stage, last in self._prefixes_of(source):
            for row in last.from_source.rows(self._vehicle, stage):
                is_in_reach = self._positions.of_step(last.steps, row, self._reach)
                if is_in_reach and (not last.steps.windows or last.steps.terms(row)):
                    yield last.target(row)

    def candidates(self, source: Fact, among: Candidates) -> Iterator[Fact]:
        for _, stage, last in self._prefixes_of(source):
            if last.settled:
                yield from among.after(last, stage)
            else:
                targets = map(last.target, last.from_source.rows(self._vehicle, stage))
                yield from (target for target in targets if target in among.facts)

    def service(self, source: Fact, target: Fact) -> Service | None:
        if (key := (source, target)) not in self._services:
            found = [
                (*before, handling)
                for before, stage, last in self._prefixes_of(source)
                for handling, _ in self._ground(last, last.between.rows(self._vehicle, stage + target))
            ]
            best = min(found, key=_effort) if len(found) > 1 else found[0] if found else None
            if best and any(abs(sum(each)) > _SLACK for each in zip(*(h.change for h in best), strict=True)):
                raise self._chains[0][-1].steps.schema.refuse("does not give back the room that an order took")
            self._services[key] = Service(best) if best else None
        return self._services[key]


def _effort(handlings: tuple[Handling, ...]) -> tuple[float, int]:
    return sum(each.cost for each in handlings), sum(each.duration for each in handlings)
