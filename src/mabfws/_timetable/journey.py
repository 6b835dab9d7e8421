"""One vehicle on its route: it moves, waits, recharges and handles, each as early as it can.

Where durations, costs or the use of the battery depend on its load or other numbers, it replays its model for them.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from mabfws._recognition.driver import Driver
from mabfws._recognition.model import ANYWHERE, Handling, Move, NotRoutable, Operation, Recharge
from mabfws._timetable.calendar import Calendar
from mabfws._timetable.recharging import Choice, Stop, next_recharge
from mabfws._timetable.requests import Services
from mabfws._timetable.travel import Travel

_STOPS_TO_RECONSIDER = 3  # before a recharge, when more is known of the queues


class Entry(NamedTuple):
    operation: Operation
    begins: int
    ends: int
    waited: int  # for a lock or a window
    cost: float
    takes: int | None = None  # the request that it begins
    gives: int | None = None  # and that which it completes


class _Visit(NamedTuple):
    request: int
    handling: Handling
    is_first: bool
    is_last: bool


class Progress(NamedTuple):
    """Of a vehicle that has set out, and must always be able to get to a charger."""

    clock: int
    position: int
    level: float
    driver: Driver
    made: Mapping[int, int]  # by request, how many of its handlings


class Stranded(Exception):
    """A window has closed, or the battery does not last."""


class Journey:
    def __init__(
        self,
        services: Services,
        number: int,
        sequence: Sequence[int],
        travel: Travel,
        calendar: Calendar,
        handed: Mapping[int, int],
        progress: Progress | None = None,
    ) -> None:
        """`handed` says when each request was completed, as far as that is known yet."""
        self.entries: list[Entry] = []
        self.sequence: list[int] = []  # as it was driven
        self._vehicle = vehicle = services.fleet.vehicles[number]
        self.clock, self._position, self._level = vehicle.ready, vehicle.start, vehicle.battery
        self._requests, self._travel, self._calendar, self._handed = services.requests, travel, calendar, handed
        self._driver, self._keeps_reserve = None, bool(progress)
        if progress:
            self.clock, self._position, self._level = progress[:3]
        if services.fleet.structure.is_replayed:
            self._driver = progress.driver.copy() if progress else Driver(services.fleet, number)
        self._choice: Choice | None = None
        self._has_paused_for_order = False
        self._visits: list[_Visit] = []  # the last first
        made = Counter(progress.made if progress else {})
        for request in sequence:
            handlings, index = services.of(request, number), made[request]
            self._visits.insert(0, _Visit(request, handlings[index], not index, index == len(handlings) - 1))
            made[request] += 1

    @property
    def is_waiting(self) -> bool:
        """It has paused for an order that has yet to be handed over."""
        return self._has_paused_for_order and self._is_blocked

    @property
    def _is_blocked(self) -> bool:
        return bool(self._visits) and not self._is_available(self._visits[-1])

    def _is_available(self, visit: _Visit) -> bool:
        return not (visit.is_first and self._requests[visit.request].before) or visit.request - 1 in self._handed

    def missed(self) -> set[int]:
        """The factor's preferences whose deadlines it has missed."""
        handlings = ((each.begins, each.operation) for each in self.entries if isinstance(each.operation, Handling))
        return {due.preference for begins, each in handlings for due in each.deadlines if begins > due.latest}

    def bring_forward(self) -> None:
        """Where all wait for each other: first serve the next request that it can hand over, with room for that."""
        to_begin = {visit.request: visit for visit in self._visits if visit.is_first and not _frees_room(visit)}
        ready = (v.request for v in reversed(self._visits) if self._is_available(to_begin.get(v.request, v)))
        if (chosen := next((each for each in ready if self._requests[each].after), None)) is not None:
            self._visits.sort(
                key=lambda v: v.request == chosen or 2 * (chosen in to_begin and v.request not in to_begin)
            )
            self._choice = None

    def steps(self) -> Iterator[None]:
        """It pauses before it takes a lock, and for as long as it `is_waiting`."""
        while self._visits:
            if not self._travel.has_locks:  # with locks, it sets out while they can still be had
                yield from self._await_order()
            yield from self._recharge()
            visit = self._visits[-1]
            yield from self._go_to(visit.handling.position)
            yield from self._await_order()
            if visit is self._visits[-1]:
                yield from self._handle(visit)
        if self._vehicle.ends is not None:
            yield from self._recharge()
            yield from self._go_to(self._end_from(self._position))

    def _await_order(self) -> Iterator[None]:
        self._has_paused_for_order = True
        while self._is_blocked:
            yield
        self._has_paused_for_order = False

    def _handle(self, visit: _Visit) -> Iterator[None]:
        request = self._requests[visit.request]
        if visit.is_first:
            handed = self._handed[visit.request - 1] + self._calendar.gap if request.before else 0
            self.clock = max(self.clock, request.release, handed)
        if visit.handling.lock:
            yield
        entry = self._entry(visit.handling, visit.handling.duration, visit.handling.cost, visit.handling.use)
        takes, gives = (visit.request if flag else None for flag in (visit.is_first, visit.is_last))
        self.entries.append(entry._replace(takes=takes, gives=gives))
        self.sequence.append(self._visits.pop().request)
        if self._choice:
            stops = self._choice.stops - 1
            is_due = self._choice.recharge and stops in (0, _STOPS_TO_RECONSIDER)
            self._choice = None if is_due else self._choice._replace(stops=stops)

    def _end_from(self, position: int) -> int:
        if (end := self._travel.nearest(position, self._vehicle.ends or ())) is None:
            raise Stranded
        return end

    def _recharge(self) -> Iterator[None]:
        while self._level < math.inf:
            choice = self._choice = self._choice or self._choose_recharge()
            if choice.stops or not choice.recharge:
                return
            yield from self._go_to(choice.recharge.position)
            yield
            level, self._choice = choice.recharge.level(self._level), None
            if level is None:
                raise Stranded
            duration, cost = choice.recharge.duration(self._level), choice.recharge.cost(self._level)
            self.entries.append(self._entry(choice.recharge, duration, cost, self._level - level))

    def _choose_recharge(self) -> Choice:
        stops = [Stop(visit.handling.position, visit.handling.use) for visit in reversed(self._visits)]
        last = next((stop.position for stop in reversed(stops) if stop.position != ANYWHERE), self._position)
        if self._vehicle.ends is not None:
            stops.append(Stop(last := self._end_from(last), 0))
        chargers = [each.position for each in self._travel.network.recharges] if self._keeps_reserve else []
        reserve = self._travel.nearest(last, chargers)
        for each in [stops] if reserve is None else [[*stops, Stop(reserve, 0)], stops]:
            if choice := next_recharge(self._travel, self._position, self._level, each, self._wait_for):
                return choice
        raise Stranded

    def _wait_for(self, recharge: Recharge, elapsed: int, lasts: int) -> int | None:
        begins = self._calendar.earliest(recharge, lasts, self._vehicle, self.clock + elapsed)
        return None if begins is None else begins - self.clock - elapsed

    def _go_to(self, target: int) -> Iterator[None]:
        """It chooses its way again before each lock, as others may have taken that meanwhile."""
        has_paused = False
        while target not in (self._position, ANYWHERE):
            for move in self._moves_to(target):
                if move.lock and not has_paused:
                    has_paused = True
                    yield
                    break
                has_paused &= not move.lock
                self.entries.append(self._entry(move, move.duration, move.cost, move.use))
                self._position = move.target

    def _moves_to(self, target: int) -> Sequence[Move]:
        usual = self._travel.way(self._position, target)
        way = self._travel.way_at(self.clock, self._position, target, self._vehicle, self._calendar)
        if not (way and usual):
            raise Stranded
        if self._choice and (more := way.use - usual.use) > 0:
            if more > self._choice.spare:
                return usual.moves
            self._choice = self._choice._replace(spare=self._choice.spare - more)
        return way.moves

    def _entry(self, operation: Operation, duration: int, cost: float, use: float) -> Entry:
        if self._driver:
            duration, cost, use = self._replay(self._driver, operation, duration, cost, use)
        if (begins := self._calendar.earliest(operation, duration, self._vehicle, self.clock)) is None:
            raise Stranded
        if operation.lock:
            self._calendar.hold(operation.lock, begins, begins + duration)
        entry = Entry(operation, begins, begins + duration, begins - self.clock, cost)
        self.clock, self._level = entry.ends + self._calendar.gap, self._level - use
        return entry

    def _replay(
        self, driver: Driver, operation: Operation, duration: int, cost: float, use: float
    ) -> tuple[int, float, float]:
        """The true duration, cost and use, in place of these estimates."""
        try:
            calls = driver.take(operation, self.clock)
        except NotRoutable:
            raise Stranded from None
        last, level = calls[-1], driver.level
        return (
            duration if last.duration is None else last.offset + last.duration,
            float(sum(call.cost for call in calls)) or cost,
            use if level is None or level == math.inf else self._level - level,
        )


def _frees_room(visit: _Visit) -> bool:
    return min(visit.handling.change, default=0) < 0
