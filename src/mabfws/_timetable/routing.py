"""A fleet and its requests as the routing core takes them."""

import math
from collections.abc import Container, Mapping, Sequence
from functools import cache, cached_property
from operator import attrgetter

from mabfws._privacy.shared_secrets import Blur
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.model import ANYWHERE, TICKS, Handling, Vehicle, Windows
from mabfws._routing import problem as core
from mabfws._timetable.estimates import SERVES_ALL, Estimates
from mabfws._timetable.objective import Objective
from mabfws._timetable.phases import Phases
from mabfws._timetable.requests import Request, Services, positions_of
from mabfws._timetable.timetable import Timetable
from mabfws._timetable.travel import COST, DURATION, USE, Travel

_LOAD_UNITS = 1000
_LARGEST_CELL = 2e9
_FINEST_TICK = TICKS // 1000
_HORIZON, _POWER = 0.9, 8  # of the finishing cost; the first is a share of the last plan's duration
# These are shares of the price of the plan's time.
_TRAVEL = 0.1  # a vehicle's time on the road
_EARLY = 0.01  # handing over sooner, for each request that is still to come
_LATE = 0.5  # handing over after the order is wanted


def travels_of(fleet: Fleet, objective: Objective) -> list[Travel]:
    per_tick = objective.per_tick if objective.cost else 1e3 / TICKS  # which makes costs only break ties
    return [Travel(network, fleet.positions, fleet.gap, per_tick) for network in fleet.networks]


class Routing:
    def __init__(
        self,
        services: Services,
        objective: Objective,
        phases: Phases | None,
        travels: Sequence[Travel] = (),
        travel_share: float = _TRAVEL,
    ) -> None:
        """`services` has every request that it may come to `choose`."""
        self.services, self.objective, self._travel_share = services, objective, travel_share
        self.estimates = Estimates(phases, len(services.fleet.vehicles))
        self.may_leave_out = any(request.is_optional for request in services.requests)  # by a further vehicle
        self.weighs_time = self.may_leave_out and objective.makespan > 0 and any(objective.preferences)
        self.estimates.worth = SERVES_ALL if self.weighs_time else 1
        self._fleet = fleet = services.fleet
        self.travels = travels or travels_of(fleet, objective)
        moves = [move for network in fleet.networks for move in network.moves]
        longest, dearest, most_use = (
            max(map(attrgetter(name), moves), default=0) * fleet.positions for name in ("duration", "cost", "use")
        )
        self._tick = max(_FINEST_TICK, math.ceil(4 * longest / _LARGEST_CELL))
        self._price_scale = _LARGEST_CELL / (dearest + 4 * travel_share * objective.per_tick * longest or 1)
        self._use_scale = _LARGEST_CELL / (most_use or 1)
        self._departures = list(map(self._departure, fleet.vehicles))
        self._places = {ANYWHERE: core.NOWHERE}
        kinds, vehicles = dict[core.Vehicle, int](), map(self._vehicle, range(len(fleet.vehicles)))
        self._kind_of = [kinds.setdefault(each, len(kinds)) for each in vehicles]  # as the core has them
        self._own_kinds = [fleet.vehicles[self._kind_of.index(kind)].kind for kind in kinds.values()]
        self._untimed = cache(self._request)

    def choose(self, requests: Sequence[Request]) -> None:
        if requests != self.services.requests:
            self.services = self.services.only(requests)

    @property
    def tick(self) -> float:
        """The core's, in units of time."""
        return self._tick / TICKS

    def parts(self, blur: Blur, others: Mapping[int, Request], only: Container[int] | None) -> core.Parts:
        """The `others` come last, each with the times of the request of that number. `only` some may be servable."""
        vehicles = [self._vehicle(number)._replace(kind=kind) for number, kind in enumerate(self._kind_of)]
        kinds = len(self._own_kinds) + self.may_leave_out
        blank = core.Request((), [0] * self._fleet.dimensions, [False] * kinds, 0, 1, [0] * kinds)
        numbered = enumerate(self.services.requests)
        requests = [self._packed(n, each) if only is None or n in only else blank for n, each in numbered]
        requests += [self._packed(*each) for each in others.items()]
        networks = [self._network(travel, blur) for travel in self.travels]
        if self.may_leave_out:
            ever, room = core.FOREVER, (core.FOREVER,) * self._fleet.dimensions
            kind, ends = len(self._own_kinds), (core.NOWHERE, core.NOWHERE)
            vehicles.append(core.Vehicle(kind, len(networks), *ends, room, (0, ever), (), 1, ever, ever, ever, True))
            networks.append(self._free_network())
        return core.Parts(networks, vehicles, requests, self._fleet.dimensions)

    def prices(self, blur: Blur) -> list[core.Prices]:
        """The price of time is public, so blurring it would give the factor away."""
        cost, horizon = self.objective.cost, self.estimates.horizon
        prices = core.Prices(
            0,
            blur.time / self._price_scale,
            0,
            per_request=blur.distance * cost,
            per_finish=self.objective.makespan * self._tick,
            horizon=max((_HORIZON * horizon or self._first_horizon) / self._tick, 1),
            power=_POWER if horizon and not self.may_leave_out else _POWER // 2,
        )
        by_vehicle = [prices._replace(charge=blur.charge * cost * charge) for _, _, charge in self._departures]
        return by_vehicle + [core.Prices(0, 0, 0, self.estimates.worth)] * self.may_leave_out

    def cost_of(self, timetable: Timetable, blur: Blur) -> float:
        """Of its steps, at the same prices."""
        cost = 0.0
        for journey, (_, _, charge) in zip(timetable.journeys, self._departures, strict=True):
            cost += (blur.charge - blur.time) * charge * bool(journey.entries)
            for entry in journey.entries:
                cost += entry.cost * (blur.distance if isinstance(entry.operation, Handling) else blur.time)
        return cost * self.objective.cost

    @cached_property
    def _first_horizon(self) -> float:
        work = sum(each.duration for kinds in self.services.by_kind for each in next(filter(None, kinds), ()))
        latest = max((request.release for request in self.services.requests), default=0)
        return 2 * work / max(len(self._fleet.vehicles), 1) + latest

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

    def _windows(self, windows: Windows, opens: int) -> list[tuple[int, int]]:
        """Empty if none is left."""
        if windows is None:
            return [(self._ticks(opens), core.FOREVER)]
        both = ((self._ticks(max(begins, opens)), min(ends // self._tick, core.FOREVER)) for begins, ends in windows)
        return [(begins, ends) for begins, ends in both if begins <= ends]

    def _vehicle(self, number: int) -> core.Vehicle:
        vehicle, (start, ready, _) = self._fleet.vehicles[number], self._departures[number]
        network = self._fleet.networks[vehicle.network]
        end = vehicle.ends[0] if vehicle.ends and len(vehicle.ends) == 1 else ANYWHERE
        shift = self._windows(vehicle.windows, 0 if self.estimates.phases else ready) or [(0, 0)]
        closes, arrivals = shift[-1][1], [move for move in network.moves if move.target == end]
        if arrivals and all(move.windows is not None for move in arrivals):
            latest = (move.windows[-1][1] + move.duration + self._fleet.gap for move in arrivals if move.windows)
            closes = min(closes, max(latest, default=0) // self._tick)
        reach = math.inf if network.recharges else vehicle.battery * self._use_scale / self.estimates.caution
        return core.Vehicle(
            vehicle.kind,
            vehicle.network,
            self._place(start),
            self._place(end),
            tuple(math.floor(min(each * _LOAD_UNITS + 1e-6, core.FOREVER)) for each in vehicle.capacity),
            (shift[0][0], max(closes, shift[0][0])),
            (),
            1,
            core.FOREVER,
            core.FOREVER,
            int(min(reach, core.FOREVER)),
        )

    def _request(self, request: Request) -> tuple[core.Request, list[tuple[Handling, ...]]]:
        """Without its times; and for each visit, the handling by kind."""
        by_kind = self.services.handlings(request)
        services: list[Sequence[Handling]] = [by_kind[kind] for kind in self._own_kinds]
        usual: Sequence[Handling] = next(filter(None, services), ())
        positions = positions_of(usual)
        are_able = [bool(each) and (each is usual or positions_of(each) == positions) for each in services]
        services = [each if is_able else usual for each, is_able in zip(services, are_able, strict=True)]
        visits = [
            core.Visit(self._place(position), (), 0, 0, [round(part * _LOAD_UNITS) for part in each.change])
            for each, position in zip(usual, positions, strict=True)
        ]
        costs = [sum(handling.cost for handling in each) for each in services]
        if self.may_leave_out:
            are_able.append(request.may_be_left_out)
            forgone = self.services.forgone(request) if request.may_be_left_out else ()
            costs.append(sum(self.objective.preferences[each] for each in forgone))
        packed = core.Request(visits, [0] * self._fleet.dimensions, are_able, 0, 1, costs)
        return packed, list(zip(*services, strict=True))

    def _packed(self, number: int, request: Request) -> core.Request:
        packed, handlings = self._untimed(request)
        packed = self._timed(number, request, packed, handlings) if handlings else packed
        if packed.visits or not request.may_be_left_out:
            return packed
        visit = core.Visit(core.NOWHERE, (), 0, 0, packed.aboard)
        return packed._replace(visits=[visit], kinds=[False] * len(self._own_kinds) + [True])

    def _timed(
        self, number: int, request: Request, packed: core.Request, handlings: Sequence[Sequence[Handling]]
    ) -> core.Request:
        estimates = self.estimates
        if estimates.phases:
            window = [estimates.phases.window(number)]
            return packed._replace(visits=[core.Visit(each.place, window, 0, 0, each.change) for each in packed.visits])
        handed = estimates.handed.get(number - 1, 0) if request.before else 0
        visits = [self._visit(*each, request.release, handed) for each in zip(packed.visits, handlings, strict=True)]
        objective, last = self.objective, handlings[-1][0]
        per_tick = (objective.flow + _EARLY * objective.makespan * request.after) * self._tick
        visits[-1] = visits[-1]._replace(per_tick=per_tick)
        if number in estimates.wanted and not last.deadlines:
            lateness = _LATE * objective.per_tick * self._tick + max(objective.preferences, default=0) / self._span
            due = self._ticks(max(estimates.wanted[number] - last.duration, 0))
            visits[-1] = visits[-1]._replace(due=due, per_tick_late=lateness)
        are_open = all(each.windows for each in visits) and visits[0].windows[0][0] <= visits[-1].windows[-1][1]
        return packed._replace(visits=visits if are_open else [])

    def _visit(self, visit: core.Visit, by_kind: Sequence[Handling], release: int, handed: int) -> core.Visit:
        handling, estimates = by_kind[0], self.estimates
        queue = estimates.queues.get(handling.lock, 0) + self._fleet.gap
        services = [self._ticks(estimates.caution * each.duration + queue) for each in by_kind] + [
            0
        ] * self.may_leave_out
        windows = self._windows(handling.windows, max(release, handed)) or self._windows(handling.windows, release)
        visit = core.Visit(visit.place, windows, 0, services[0], visit.change, services)
        if not handling.deadlines:
            return visit
        weight = sum(self.objective.preferences[each.preference] for each in handling.deadlines)
        due = max(min(each.latest for each in handling.deadlines) - estimates.margin, 0) // self._tick
        return visit._replace(due=int(due), if_late=weight, per_tick_late=weight / self._span)

    @property
    def _span(self) -> float:
        """In the core's ticks: a lateness that is as bad again as being late at all."""
        return max(self.estimates.horizon or self._first_horizon, TICKS) / self._tick

    def _free_network(self) -> core.Network:
        places = len(self._places)
        return core.Network([-1] * places, 0, None, None, None, [(0.0, 0.0, 0.0)] * places, 0, 0, False)

    def _network(self, travel: Travel, blur: Blur) -> core.Network:
        estimates, places = self.estimates, list(self._places)[1:]
        rows, points = [-1, *range(len(places))], [(0.0, 0.0, 0.0)] * len(self._places)
        if not places:
            return self._free_network()
        ways = travel.with_queues(estimates.queues) if estimates.queues else travel.ways
        seconds = ways.matrix(DURATION, places, 0 if estimates.phases else estimates.caution / self._tick, True)
        prices = ways.matrix(COST, places, self._price_scale * self.objective.cost, False)
        if share := self._travel_share * self.objective.per_tick * self._tick * self._price_scale / blur.time:
            for cell, ticks in enumerate(seconds):
                prices[cell] = min(prices[cell] + round(share * ticks), core.NO_WAY)
        is_limited = not travel.network.recharges and any(each.battery < math.inf for each in self._fleet.vehicles)
        metres = ways.matrix(USE, places, self._use_scale, True) if is_limited else None
        return core.Network(rows, len(places), seconds, metres, prices, points, 0, 0, is_limited)
