"""The services of one kind of vehicle, ground only for the stages that are asked about."""

from collections.abc import Iterator, Set
from typing import cast

from mabfws._model import Fact
from mabfws._recognition.handlings import Choice, Handlings
from mabfws._recognition.model import FOREVER, Deadline, Handling, Service
from mabfws._recognition.networks import Positions
from mabfws._recognition.queries import Row, getter
from mabfws._recognition.steps import Steps
from mabfws._recognition.windows import intersection

_SLACK, _DIGITS = 1e-9, 10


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
        aboard: tuple[Fact, ...],
        positions: Positions,
        reach: frozenset[int],
    ) -> None:
        """`vehicle` is any one of the kind. If it has orders `aboard`, it is the only one."""
        self._vehicle, self._chains, self._capacity = vehicle, chains, capacity
        self._positions, self._reach = positions, reach
        self._prefixes: dict[Fact, list[Prefix]] = {}
        self._services: dict[tuple[Fact, Fact], Service | None] = {}
        self._aboard = aboard
        self._when_empty: Kind | None = None
        freed = [[-part for part in handling.change] for stage in aboard for handling in self._any_service(stage)]
        self._capacity = tuple(map(sum, zip(capacity, *freed, strict=True)))

    def share_services(self, alike: dict[tuple[float, ...], "Kind"]) -> None:
        """Of all but the orders aboard, with the kinds that differ only in those. `alike` is by capacity."""
        capacity = tuple(round(each, _DIGITS) for each in self._capacity)
        if capacity not in alike:
            alike[capacity] = Kind(self._vehicle, self._chains, self._capacity, (), self._positions, self._reach)
        self._when_empty = alike[capacity]

    def _any_service(self, source: Fact) -> tuple[Handling, ...]:
        for before, stage, last in self._prefixes_of(source):
            for handling, _ in self._ground(last, last.from_source.rows(self._vehicle, stage)):
                return *before, handling
        return ()

    def _ground(self, handlings: Handlings, rows: list[Row]) -> Iterator[tuple[Handling, Row]]:
        for row in rows:
            # Of several positions that fit, the one found last is the likeliest to be reached again.
            places = self._positions.of_step(handlings.steps, row, self._reach)
            handling = handlings.ground(row, places[-1]) if places else None
            if handling and all(a <= b + _SLACK for a, b in zip(handling.change, self._capacity, strict=True)):
                yield handling, row

    def _prefixes_of(self, source: Fact) -> list[Prefix]:
        if self._when_empty and source not in self._aboard:
            return self._when_empty._prefixes_of(source)
        if source not in self._prefixes:
            self._prefixes[source] = found = []
            known: dict[tuple[Handlings, ...], list[tuple[tuple[Handling, ...], Fact]]] = {(): [((), source)]}
            rests = (each[begun:] for each in self._chains for begun in range(1, len(each)))
            for chain in rests if source in self._aboard else self._chains:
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
        if self._when_empty and source not in self._aboard:
            return self._when_empty.service(source, target)
        if (key := (source, target)) not in self._services:
            found = [
                (*before, handling)
                for before, stage, last in self._prefixes_of(source)
                for handling, _ in self._ground(last, last.between.rows(self._vehicle, stage + target))
            ]
            best = min(found, key=_effort) if len(found) > 1 else found[0] if found else None
            changes = zip(*(handling.change for handling in best or ()), strict=True)
            if source not in self._aboard and any(abs(sum(each)) > _SLACK for each in changes):
                raise self._chains[0][-1].steps.schema.refuse("does not give back the room that an order took")
            if best and len(found) > 1:
                alike = [each[-1] for each in found if each[:-1] == best[:-1] and _basis(each[-1]) == _basis(best[-1])]
                best = (*best[:-1], self._either(alike))
            self._services[key] = Service(best) if best else None
        return self._services[key]

    def _either(self, alike: list[Handling]) -> Handling:
        by_steps = {chain[-1].steps: chain[-1] for chain in self._chains}
        calls = [cast(tuple[Steps, Row], each.call) for each in alike]
        fulfilled = [by_steps[steps].fulfils(row) for steps, row in calls]
        if not any(fulfilled) or all(fulfilled):
            return alike[0]
        preferences = max(fulfilled, key=len)
        timely, late = alike[fulfilled.index(preferences)], alike[fulfilled.index([])]
        if timely.windows is None:
            return timely
        windows = late.windows
        if windows and not intersection(windows, timely.windows):
            windows = tuple(sorted(windows + timely.windows))
        deadlines = [Deadline(timely.windows[-1][1], each) for each in preferences if timely.windows[-1][1] < FOREVER]
        return late._replace(windows=windows, deadlines=(*late.deadlines, *deadlines), call=Choice(timely, late))


def _basis(handling: Handling) -> Handling:
    return handling._replace(windows=None, deadlines=(), call=None)


def _effort(handlings: tuple[Handling, ...]) -> tuple[float, int]:
    return sum(each.cost for each in handlings), sum(each.duration for each in handlings)
