"""The `Tour` of a factor's vehicle. Each move is the first of a journey that is worked out anew."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from mabfws._costs import number
from mabfws._execution.record import Request
from mabfws._execution.rolling.view import Move, Outlook, Traffic
from mabfws._model import Fact
from mabfws._recognition.driver import Call, Driver
from mabfws._recognition.model import TICKS, Handling, NotRoutable, Operation, Recharge
from mabfws._result import Step
from mabfws._timetable import requests as timetable
from mabfws._timetable.calendar import Calendar
from mabfws._timetable.journey import Entry, Journey, Progress, Stranded
from mabfws._timetable.travel import Travel

_IDLE_LEVEL = 0.5  # of a full battery: below this an idle vehicle takes a charger that is free
_LOW_LEVEL = 0.25  # and below this it queues for one


class FactorTour:
    def __init__(
        self,
        services: timetable.Services,
        vehicle: int,
        travel: Travel,
        visits: list[Request],
        began: float,
        as_timetabled: Callable[[Request, float], timetable.Request],
        charges_when_idle: bool,
    ) -> None:
        self.visits = visits
        self._services, self._number, self._travel, self._as_timetabled = services, vehicle, travel, as_timetabled
        self._began, self._charges_when_idle = round(began * TICKS), charges_when_idle
        fleet = services.fleet
        self._vehicle, self._driver, self._gap = fleet.vehicles[vehicle], Driver(fleet, vehicle), fleet.gap
        self._position, self._level, self._aboard = (
            self._vehicle.start,
            self._vehicle.battery,
            fleet.states[vehicle].aboard,
        )
        self._made = Counter[Request]()
        moves = (move for move in travel.network.moves if move.lock)
        self._hold_ticks = {move.lock: move.duration for move in moves}

    def has_begun(self, request: Request) -> bool:
        return request in self._made or request.source in self._aboard

    def _ticks(self, time: float) -> int:
        return max(round(time * TICKS) - self._began, 0)

    def _time(self, ticks: int) -> float:
        return (ticks + self._began) / TICKS

    def _calendar(self, traffic: Traffic) -> Calendar:
        """Peers do not tell how long they will hold a lock, so it takes its own time for that."""
        calendar, now = Calendar(self._gap), self._ticks(traffic.now)
        recharges = {each.lock: each for each in self._travel.network.recharges}
        for lock, claims in traffic.claims.items():
            ticks = recharges[lock].duration(0) // 2 if lock in recharges else self._hold_ticks.get(lock, 0)
            calendar.hold(lock, now, now + claims * ticks)
        return calendar

    def _journey(
        self, ready: float, traffic: Traffic, entries: float = math.inf
    ) -> tuple[list[Entry], list[Request], bool]:
        """Its first entries; the requests that they number; and whether it is stranded after them."""
        requests = list(dict.fromkeys(self.visits))
        numbers = {request: number for number, request in enumerate(requests)}
        releases = (0 if self.has_begun(each) else traffic.available(each) for each in requests)
        services = self._services.only(list(map(self._as_timetabled, requests, releases)))
        made = {numbers[request]: count for request, count in self._made.items()}
        progress = Progress(self._ticks(ready), self._position, self._level, self._driver, made)
        sequence, calendar = [numbers[each] for each in self.visits], self._calendar(traffic)
        journey = Journey(services, self._number, sequence, self._travel, calendar, {}, progress)
        try:
            for _ in journey.steps():
                if len(journey.entries) >= entries:
                    break
        except Stranded:
            return journey.entries, requests, True
        return journey.entries, requests, False

    def next_move(self, traffic: Traffic) -> Move | None:
        entries = self._journey(traffic.now, traffic, 1)[0] if self.visits or self._vehicle.ends is not None else []
        if not entries:
            operation = self._way_to_charge(traffic) if self._charges_when_idle and not self.visits else None
            return self._move(operation, traffic, None) if operation else None
        first = entries[0]
        return self._move(
            first.operation, traffic, self.visits[0] if isinstance(first.operation, Handling) else None, first
        )

    def _move(
        self, operation: Operation, traffic: Traffic, request: Request | None, entry: Entry | None = None
    ) -> Move | None:
        takes, gives = bool(request and not self.has_begun(request)), bool(entry and entry.gives is not None)
        release = self._as_timetabled(request, traffic.released(request)).release if request and takes else 0
        lasts = operation.duration(self._level) if isinstance(operation, Recharge) else operation.duration

        def earliest(time: float) -> int | None:
            return Calendar(self._gap).earliest(operation, lasts, self._vehicle, max(self._ticks(time), release))

        driver, begins = self._driver.copy(), earliest(traffic.now)
        try:
            steps = [] if begins is None else list(map(self._step, driver.take(operation, begins)))
        except NotRoutable:
            return None

        def carry_out() -> None:
            self._driver = driver
            if isinstance(operation, Recharge):
                self._level = operation.level(self._level) or 0
            else:
                self._level, self._position = self._level - operation.use, getattr(operation, "target", self._position)
            self._level = self._level if driver.level is None else driver.level
            if request:
                self._made[self.visits.pop(0)] += 1
                if gives:
                    del self._made[request]

        if begins is None:
            return None
        waits = begins > self._ticks(traffic.now)
        return Move(
            steps,
            self._time(begins) if waits else traffic.now,
            lambda time: earliest(time) == self._ticks(time),
            carry_out,
            operation.lock,
            request,
            takes,
            gives,
            not isinstance(operation, Handling | Recharge),
        )

    def _step(self, call: Call) -> Step:
        name = self._services.fleet.structure.factor.agent
        return Step(
            name, call.action, call.arguments, number(float(call.cost)), duration=number((call.duration or 0) / TICKS)
        )

    def _way_to_charge(self, traffic: Traffic) -> Operation | None:
        if self._vehicle.ends is not None or self._level == math.inf:
            return None
        options: list[tuple[int, int, Sequence[Operation]]] = []
        for recharge in self._travel.network.recharges:
            way, claims = (
                self._travel.way(self._position, recharge.position),
                traffic.claims.get(recharge.lock or (), 0),
            )
            full = recharge.level(self._level - way.use) if way and way.use <= self._level else None
            if way and full and self._level < full * (_LOW_LEVEL if claims else _IDLE_LEVEL):
                wait = way.duration + claims * recharge.duration(self._level - way.use)
                options.append((wait, len(options), [*way.moves, recharge]))
        return min(options)[2][0] if options else None

    def outlook(self, ready: float, traffic: Traffic) -> Outlook:
        if not self.visits and self._vehicle.ends is None:
            return Outlook(0, 0, {}, False)
        entries, requests, is_stranded = self._journey(ready, traffic)
        completes: dict[Fact, float] = {
            requests[each.gives].target: self._time(each.ends) for each in entries if each.gives is not None
        }
        handlings = (number for number, each in enumerate(entries) if isinstance(each.operation, Handling))
        ending = ((each, each.operation) for each in entries if isinstance(each.operation, Handling))
        late = {
            requests[entry.gives].target
            for entry, handling in ending
            if entry.gives is not None and any(entry.begins > each.latest for each in handling.deadlines)
        }
        return Outlook(len(entries), next(handlings, len(entries)), completes, is_stranded, late)

    def steps(self, ready: float, traffic: Traffic, most: float = math.inf) -> list[Step]:
        driver, steps = self._driver.copy(), list[Step]()
        with suppress(NotRoutable):
            for entry in self._journey(ready, traffic, most)[0]:
                for call in driver.take(entry.operation, entry.begins):
                    steps.append(replace(self._step(call), begins=self._time(entry.begins + call.offset)))
        return steps
