"""A curious peer's guesses at one owner's durations and vehicles, from what that owner tells all its peers.

It is granted which locks are chargers, and whether the owner's vehicles are machines. It sees no model.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from itertools import accumulate
from typing import NamedTuple

from mabfws._audit.told import Told
from mabfws._model import Fact
from mabfws._recognition.model import TICKS
from mabfws._timetable.requests import Request
from mabfws.v1 import peer_pb2 as pb

_HUNDREDTH = TICKS // 100
_NEXT_TIMES = 8  # that are tried as the end of a trip, after its begin


class Point(NamedTuple):
    """Where a trip begins or ends."""

    kind: str  # lock, gives or takes
    place: Fact  # the lock, or the hub


class Duration(NamedTuple):
    request: int | None  # on a machine
    hundredths: int

    @staticmethod
    def of(request: int | None, ticks: int) -> "Duration":
        return Duration(request, round(ticks / _HUNDREDTH))


class Public(NamedTuple):
    locks: Sequence[Fact]
    requests: Sequence[Request]
    gap: int
    chargers: Set[Fact]
    has_machines: bool


def hub_after(request: Request) -> Fact:
    """The words that its target has, and its source lacks."""
    return tuple(word for word in request.target[1:] if word not in request.source[1:]) or request.target


class _Step(NamedTuple):
    begins: int
    ends: int
    lock: Fact | None = None
    request: int | None = None


class Observer:
    def __init__(self, told: Told, public: Public) -> None:
        self._told, self._public = told, public
        self._steps = {leg: set(self._steps_in(holds)) for leg, holds in told.timetables.items()}
        for leg, steps in told.plans:
            self._steps.setdefault(leg, set()).update(self._handovers(told.timetables[leg], steps))

    def _steps_in(self, holds: pb.Holds) -> Iterator[_Step]:
        """Those whose begin and end it tells. A machine begins a request by taking the one before it over."""
        for number, begins, ends in zip(holds.locks, holds.begins, holds.ends, strict=True):
            yield _Step(begins, ends, lock=self._public.locks[number])
        taken = dict(zip(holds.wanted, holds.wanted_by, strict=True))
        for request, ends in zip(holds.handed, holds.handed_at, strict=True):
            if self._public.has_machines and request - 1 in taken:
                yield _Step(taken[request - 1], ends, request=request)

    def _handovers(self, holds: pb.Holds, steps: pb.Steps) -> Iterator[_Step]:
        """`steps` has their begins, and `holds` their ends."""
        handed = dict(zip(holds.handed, holds.handed_at, strict=True))
        for begins, use in zip(steps.begins, steps.uses, strict=True):
            if begins < handed.get(request := use - len(self._public.locks), 0):
                yield _Step(begins, handed[request], request=request)

    def durations(self) -> set[Duration]:
        steps = (step for each in self._steps.values() for step in each if step.lock not in self._public.chargers)
        found = {(step.request if self._public.has_machines else None, step.ends - step.begins) for step in steps}
        for machine in self._told.machines.machines:
            found.update(zip(machine.requests, machine.durations, strict=True))
        found.update((None, ticks) for ticks in self._single_moves())
        return {Duration.of(*each) for each in found if each[1]}

    def _single_moves(self) -> Iterator[int]:
        """Steps are a gap apart, so the thousandths of a trip count its steps."""
        given = {s.ends - s.begins for each in self._steps.values() for s in each if s.request is not None}
        for (origin, target), ticks in self.trips().items():
            count = (origin.kind == "takes") + (target.kind == "gives")
            if (ticks - 2 * self._public.gap) % _HUNDREDTH == 0 and (given or not count):
                yield max(ticks - 2 * self._public.gap - count * min(given, default=0), 0)

    def trips(self) -> dict[tuple[Point, Point], int]:
        """The time between two points that it sees at the most different moments, if at two or more."""
        seen = defaultdict[tuple[Point, Point, int], set[int]](set)
        for holds in () if self._public.has_machines else self._told.timetables.values():
            origins, targets = self._points(holds)
            for begins, origin in origins:
                later = [(time, target) for time, target in targets if time > begins + self._public.gap]
                for ends, target in later[:_NEXT_TIMES]:
                    seen[origin, target, ends - begins].add(begins)
        twice = sorted((key for key in seen if len(seen[key]) > 1), key=lambda key: (len(seen[key]), -key[2]))
        return {(origin, target): ticks for origin, target, ticks in twice if origin.place != target.place}

    def _points(self, holds: pb.Holds) -> tuple[list[tuple[int, Point]], list[tuple[int, Point]]]:
        """The times at which trips may begin, and those at which they may end, in order."""
        public, requests = self._public, self._told.requests.get(holds.leg, self._public.requests)
        locks = [Point("lock", public.locks[number]) for number in holds.locks]
        hubs = [
            (time, Point(kind, hub_after(requests[number])))
            for kind, *told in (("gives", holds.handed, holds.handed_at), ("takes", holds.wanted, holds.wanted_by))
            for number, time in zip(*told, strict=True)
        ]
        return [*zip(holds.ends, locks, strict=True), *hubs], sorted([*zip(holds.begins, locks, strict=True), *hubs])

    def vehicles(self) -> int:
        """The most that are seen at one moment. Any time that it tells is the begin or end of some vehicle's step."""
        most = len(self._told.machines.machines)
        for leg, steps in self._steps.items():
            holds, spans = self._told.timetables[leg], {step[:2] for step in steps if step.begins < step.ends}
            moments = {*holds.handed_at, *holds.wanted_by}
            changes = [(begins, 2, 1) for begins, _ in spans] + [(ends, 0, -1) for _, ends in spans]
            changes += [(time, 1, change) for time in moments for change in (1, -1)]
            most = max([most, *accumulate(change for _, _, change in sorted(changes, key=lambda each: each[:2]))])
        return max(most, any(steps.count for _, steps in self._told.plans))
