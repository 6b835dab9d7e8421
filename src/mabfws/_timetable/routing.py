"""A fleet and its requests as the routing core takes them.

The core plans each route as if it were alone. What the last timetable has shown of the others comes in as estimates:
the queue at each lock, when each order is handed over, and by when it is wanted.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from random import Random
from statistics import fmean
from typing import NamedTuple

from mabfws._model import Fact
from mabfws._privacy.shared_secrets import Blur
from mabfws._recognition.model import ANYWHERE, TICKS, Handling, Vehicle, Windows
from mabfws._routing import problem as core
from mabfws._routing.core import Problem
from mabfws._timetable.objective import Objective
from mabfws._timetable.phases import Phases
from mabfws._timetable.requests import Services
from mabfws._timetable.timetable import Timetable
from mabfws._timetable.travel import COST, DURATION, USE, Travel

_LOAD_UNITS = 1000
_LARGEST_CELL = 2e9
_FINEST_TICK = TICKS // 1000
# These are shares of the price of the plan's time.
_TRAVEL = 0.1  # a vehicle's time on the road
_EARLY = 0.01  # handing over sooner, for each request that is still to come
_LATE = 0.5  # handing over after the order is wanted
_QUEUE = 1.5  # times the mean wait at a lock, as whoever takes it makes others wait too
_CAUTION = 1.15  # a stranded vehicle is taken to be so much slower


class Lesson(NamedTuple):
    """What a timetable has shown. The rest is by the request that ends in each hand-over."""

    timetable: Timetable
    wanted: dict[int, int]
    put_down: dict[int, int]  # phases
    picked_up: dict[int, int]


class Routing:
    def __init__(self, services: Services, objective: Objective, has_phases: bool) -> None:
        self.phases = Phases(services.requests) if has_phases else None
        self.services, self.objective = services, objective
        self._fleet = fleet = services.fleet
        per_tick = objective.per_tick if objective.cost else 1e3 / TICKS  # which makes costs only break ties
        self.travels = [Travel(network, fleet.positions, fleet.gap, per_tick) for network in fleet.networks]
        self.horizon = 0  # the last timetable's end
        self._handed: Mapping[int, int] = {}
        self._wanted: Mapping[int, int] = {}
        self._queues: dict[Fact | None, float] = {}
        self._caution = 1.0
        moves = [move for network in fleet.networks for move in network.moves]
        longest, dearest, most_use = (max(map(key, moves), default=0) * fleet.positions for key in _MEASURES)
        self._tick = max(_FINEST_TICK, math.ceil(4 * longest / _LARGEST_CELL))
        self._price_scale = _LARGEST_CELL / (dearest + 4 * _TRAVEL * objective.per_tick * longest or 1)
        self._use_scale = _LARGEST_CELL / (most_use or 1)
        self._departures = list(map(self._departure, fleet.vehicles))
        self._places = {ANYWHERE: core.NOWHERE}

    def take_care(self, failed: Timetable) -> bool:
        """This and `learn` return whether the problem has changed."""
        self._caution *= _CAUTION if failed.stranded is not None else 1
        return failed.stranded is not None

    def learn(self, lesson: Lesson, horizon: int, draws: Random) -> bool:
        """All agents have the same `draws`."""
        timetable, wanted, self.horizon = lesson.timetable, lesson.wanted, horizon
        if self.phases:
            self.phases.move(lesson.put_down, lesson.picked_up, draws)
            return True
        waits = defaultdict[Fact | None, list[int]](list)
        for entry in timetable.entries():
            if entry.operation.lock:
                waits[entry.operation.lock].append(entry.waited)
        for lock, each in waits.items():
            self._queues[lock] = (self._queues.get(lock, 0) + _QUEUE * fmean(each)) / 2
        self._handed, self._wanted = timetable.handed, wanted
        return bool(waits or wanted)

    def problem(self) -> Problem:
        kinds = dict[core.Vehicle, int]()
        vehicles = [self._vehicle(number, kinds) for number in range(len(self._fleet.vehicles))]
        own_kinds = [self._fleet.vehicles[[each.kind for each in vehicles].index(kind)].kind for kind in kinds.values()]
        requests = [self._request(number, own_kinds) for number in range(len(self.services.requests))]
        return Problem(list(map(self._network, self.travels)), vehicles, requests, self._fleet.dimensions)

    def prices(self, blur: Blur) -> list[core.Prices]:
        horizon = (self.horizon or self._first_horizon()) / self._tick
        return [
            core.Prices(
                blur.charge * self.objective.cost * charge,
                blur.time / self._price_scale,
                0,
                per_request=blur.distance * self.objective.cost,
                per_finish=blur.time * self.objective.makespan * self._tick,
                horizon=max(horizon, 1),
            )
            for _, _, charge in self._departures
        ]

    def cost_of(self, timetable: Timetable, blur: Blur) -> float:
        """Of its steps, at the same prices."""
        cost = 0.0
        for journey, (_, _, charge) in zip(timetable.journeys, self._departures, strict=True):
            cost += (blur.charge - blur.time) * charge * bool(journey.entries)
            cost += sum(
                e.cost * (blur.distance if isinstance(e.operation, Handling) else blur.time) for e in journey.entries
            )
        return cost * self.objective.cost

    def _first_horizon(self) -> float:
        handlings = [next(filter(None, kinds), ()) for kinds in self.services.by_kind]
        work = sum(each.duration for some in handlings for each in some) / max(len(self._fleet.vehicles), 1)
        return 2 * work + max((request.release for request in self.services.requests), default=0)

    def _departure(self, vehicle: Vehicle) -> tuple[int, int, float]:
        """Its position, time and charge. Where only one move leaves its start, that move's cost is a charge."""
        leaving = self.travels[vehicle.network].leaving[vehicle.start] if vehicle.start != ANYWHERE else ()
        handlings = (each for kinds in self.services.by_kind for each in kinds[vehicle.kind])
        if len(leaving) != 1 or leaving[0].use or any(each.position in (vehicle.start, ANYWHERE) for each in handlings):
            return vehicle.start, vehicle.ready, 0
        opens = leaving[0].windows[0][0] if leaving[0].windows else 0
        return leaving[0].target, max(vehicle.ready, opens) + leaving[0].duration + self._fleet.gap, leaving[0].cost

    def _place(self, position: int) -> int:
        return self._places.setdefault(position, len(self._places))

    def _ticks(self, time: float) -> int:
        return min(math.ceil(time / self._tick), core.FOREVER)

    def _windows(self, windows: Windows, opens: int = 0) -> list[tuple[int, int]]:
        """Empty if none is left."""
        both = ((self._ticks(max(begins, opens)), ends // self._tick) for begins, ends in windows or ())
        kept = [(begins, min(ends, core.FOREVER)) for begins, ends in both if begins <= ends]
        return [(self._ticks(opens), core.FOREVER)] if windows is None else kept

    def _vehicle(self, number: int, kinds: dict[core.Vehicle, int]) -> core.Vehicle:
        vehicle, (start, ready, _) = self._fleet.vehicles[number], self._departures[number]
        network, end = (
            self._fleet.networks[vehicle.network],
            vehicle.ends[0] if vehicle.ends and len(vehicle.ends) == 1 else None,
        )
        shift = self._windows(vehicle.windows, 0 if self.phases else ready) or [(0, 0)]
        closes, arrivals = shift[-1][1], [move for move in network.moves if move.target == end]
        if arrivals and all(move.windows is not None for move in arrivals):
            latest = (move.windows[-1][1] + move.duration + self._fleet.gap for move in arrivals if move.windows)
            closes = min(closes, max(latest, default=0) // self._tick)
        is_limited = vehicle.battery < math.inf and not network.recharges
        packed = core.Vehicle(
            vehicle.kind,
            vehicle.network,
            self._place(start),
            self._place(ANYWHERE if end is None else end),
            tuple(math.floor(min(each * _LOAD_UNITS + 1e-6, core.FOREVER)) for each in vehicle.capacity),
            (shift[0][0], max(closes, shift[0][0])),
            (),
            1,
            core.FOREVER,
            core.FOREVER,
            min(int(vehicle.battery * self._use_scale / self._caution), core.FOREVER) if is_limited else core.FOREVER,
        )
        return packed._replace(kind=kinds.setdefault(packed, len(kinds)))

    def _request(self, number: int, kinds: Sequence[int]) -> core.Request:
        services = [self.services.by_kind[number][kind] for kind in kinds]
        usual = next(filter(None, services), ())
        are_able = [bool(each) and _positions(each) == _positions(usual) for each in services]
        services = [each if is_able else usual for each, is_able in zip(services, are_able, strict=True)]
        visits = [self._visit(number, index, each) for index, each in enumerate(zip(*services, strict=True))]
        if not all(visit.windows for visit in visits):
            visits = []
        costs = [sum(handling.cost for handling in each) for each in services]
        return core.Request(visits, [0] * self._fleet.dimensions, are_able, 0, 1, costs=costs)

    def _visit(self, number: int, index: int, by_kind: Sequence[Handling]) -> core.Visit:
        request, handling, objective = self.services.requests[number], by_kind[0], self.objective
        if self.phases:
            window = (
                self.phases.of[number - 1] if request.before else 0,
                self.phases.of.get(number, self.phases.count) - 1,
            )
            return core.Visit(self._place(handling.position), [window], 0, 0, _in_units(handling.change))
        opens = 0 if index else max(request.release, self._handed.get(number - 1, 0) * bool(request.before))
        queue = self._queues.get(handling.lock, 0) + self._fleet.gap
        services = [self._ticks(self._caution * each.duration + queue) for each in by_kind]
        windows = self._windows(handling.windows, opens) or self._windows(
            handling.windows, request.release * (not index)
        )
        change = _in_units(handling.change)
        visit = core.Visit(self._place(handling.position), windows, 0, services[0], change, services=services)
        if handling.deadlines:
            weight = sum(objective.preferences[each.preference] for each in handling.deadlines)
            due = min(each.latest for each in handling.deadlines) - self._margin
            visit = visit._replace(due=int(due) // self._tick, if_late=weight, per_tick_late=weight / self._span)
        if index < len(next(filter(None, self.services.by_kind[number]))) - 1:
            return visit
        visit = visit._replace(per_tick=(objective.flow + _EARLY * objective.makespan * request.after) * self._tick)
        if request.after and number in self._wanted and not handling.deadlines:
            lateness = _LATE * objective.per_tick + max(objective.preferences, default=0) / self._span / self._tick
            due = self._ticks(self._wanted[number] - handling.duration)
            visit = visit._replace(due=due, per_tick_late=lateness * self._tick)
        return visit

    @property
    def _margin(self) -> float:
        """Before a deadline, for queues that are longer than usual."""
        return 2 * max(self._queues.values(), default=0)

    @property
    def _span(self) -> float:
        """In the core's ticks: a lateness that is as bad again as being late at all."""
        return max(self.horizon / self._tick, TICKS / self._tick)

    def _network(self, travel: Travel) -> core.Network:
        ways, places = travel.with_queues(self._queues) if self._queues else travel.ways, list(self._places)[1:]
        rows = [-1, *range(len(places))]
        if not places:
            return core.Network(rows, 0, None, None, None, [(0, 0, 0)], 0, 0, False)
        seconds = ways.matrix(DURATION, places, 0 if self.phases else self._caution / self._tick, True)
        prices = ways.matrix(COST, places, self._price_scale * self.objective.cost, False)
        if share := _TRAVEL * self.objective.per_tick * self._tick * self._price_scale:
            for cell, ticks in enumerate(seconds):
                prices[cell] = min(prices[cell] + round(share * ticks), core.NO_WAY)
        is_limited = not travel.network.recharges and any(each.battery < math.inf for each in self._fleet.vehicles)
        metres = ways.matrix(USE, places, self._use_scale, True) if is_limited else None
        return core.Network(rows, len(places), seconds, metres, prices, [(0, 0, 0)] * len(rows), 0, 0, is_limited)


_MEASURES = (lambda move: move.duration, lambda move: move.cost, lambda move: move.use)


def _in_units(change: Sequence[float]) -> list[int]:
    return [round(each * _LOAD_UNITS) for each in change]


def _positions(handlings: Sequence[Handling]) -> list[int]:
    return [each.position for each in handlings]
