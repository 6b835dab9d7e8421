"""The routes of a solution as their owner reads them: with times, loads and costs. And the way back."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from mabfws._fleet.model import Amount, Window
from mabfws._fleet.requests import Call
from mabfws._fleet.routing import TICKS, Routing
from mabfws._routes import OrderId, Route, Visit
from mabfws._routing.core import Solution
from mabfws._routing.problem import NOWHERE, Prices


def visit_of(call: Call, order: OrderId) -> Visit:
    stop = call.stop
    return Visit(call.kind, stop.id, order, stop.location, stop.index, stop.description, stop.windows)


def routes_of(routing: Routing, solution: Solution) -> tuple[Route, ...]:
    """At the true prices. Each vehicle leaves as late as it can without ending later."""
    used = ((number, sequence) for number, sequence in enumerate(solution.sequences()) if sequence)
    prices = routing.prices()
    return tuple(_Timetable(routing, solution, number, prices[number]).route(sequence) for number, sequence in used)


def sequences_of(routing: Routing, routes: Sequence[Route]) -> list[list[int]] | None:
    """None if they have a vehicle or an order that the job no longer has."""
    numbers = {request.order: number for number, request in enumerate(routing.requests) if request}
    orders = {route.vehicle: [visit.order for visit in route.visits if visit.order] for route in routes}
    sequences = [[numbers.get(order, -1) for order in orders.pop(each.id, ())] for each in routing.owner.vehicles]
    return None if orders or any(-1 in sequence for sequence in sequences) else sequences


class _Timetable:
    def __init__(self, routing: Routing, solution: Solution, number: int, prices: Prices) -> None:
        self._routing, self._number = routing, number
        self._vehicle, self._packed = routing.owner.vehicles[number], routing.vehicles[number]
        self._prices = prices
        self._now, self._break_after = solution.departure(number, TICKS)
        self._place = self._packed.start
        self._load: Amount = (0,) * routing.dimensions
        self._travel, self._metres, self._cost = 0, 0, self._prices.charge
        self._visits: list[Visit] = []

    def route(self, sequence: list[int]) -> Route:
        vehicle, requests = self._vehicle, {number: self._routing.requests[number] for number in sequence}
        shift = (vehicle.shift,) if vehicle.shift else ()
        for each in filter(None, requests.values()):
            self._change_load(each.aboard)
        aboard, priority = self._load, sum(each.priority * each.tasks for each in requests.values() if each)
        if self._packed.start != NOWHERE:
            self._add(Visit("start", location=vehicle.start, index=vehicle.start_index, windows=shift))
        made: Counter[int] = Counter()
        for position, number in enumerate(sequence):
            request = requests[number]
            assert request
            call, place = request.calls[made[number]], self._routing.packed[number].visits[made[number]].place
            made[number] += 1
            setup = call.stop.setup if place != self._place else 0
            self._drive(position, place)
            self._change_load(call.change)
            self._add(visit_of(call, request.order), call.stop.windows, setup, call.stop.service)
        self._drive(len(sequence), self._packed.end)
        if self._packed.end != NOWHERE:
            self._add(Visit("end", location=vehicle.end, index=vehicle.end_index, windows=shift))
        return Route(self._routing.owner.name, vehicle.id, tuple(self._visits), vehicle.description, priority, aboard)

    def _change_load(self, change: Amount) -> None:
        self._load = tuple(round(a + b, 3) for a, b in zip_longest(self._load, change, fillvalue=0))

    def _drive(self, position: int, place: int) -> None:
        """With the breaks on that leg. The vehicle drives on until one's window opens."""
        seconds, metres, priced = self._routing.problem.travel(self._number, self._place, place)
        way = seconds * self._vehicle.pace
        for pause, after in zip(self._vehicle.breaks, self._break_after, strict=True):
            if after == position:
                driven = min(way, _begins(pause.windows, self._now) - self._now)
                way, self._now, self._travel = way - driven, self._now + driven, self._travel + driven
                visit = Visit("break", pause.id, description=pause.description, windows=pause.windows)
                self._add(visit, pause.windows, 0, pause.service)
        self._now, self._travel, self._place = self._now + way, self._travel + way, place
        self._metres += metres
        self._cost += self._prices.per_second * priced + self._prices.per_metre * metres

    def _add(self, visit: Visit, windows: Sequence[Window] = (), setup: int = 0, service: int = 0) -> None:
        begins = _begins(windows, self._now)
        timed = replace(
            visit,
            arrival=self._now / TICKS,
            waiting=(begins - self._now) / TICKS,
            setup=setup,
            service=service,
            load=self._load,
            travel=self._travel / TICKS,
            distance=self._metres if self._routing.has_distances(self._vehicle) else None,
            cost=round(self._cost, 6),
        )
        self._visits.append(timed)
        self._now = begins + TICKS * (setup + service)


def _begins(windows: Sequence[Window], arrival: int) -> int:
    return next((max(arrival, TICKS * opens) for opens, closes in windows if arrival <= TICKS * closes), arrival)
