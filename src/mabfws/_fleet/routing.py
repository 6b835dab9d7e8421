"""An owner's model, and the requests of a job, as the routing core takes them."""

from collections.abc import Sequence
from dataclasses import replace

from mabfws._fleet.model import Amount, Id, Owner, Vehicle, Window, kind_of
from mabfws._fleet.places import EARTH_RADIUS, Place, Places, has_all_coordinates, unit_vector
from mabfws._fleet.requests import Request
from mabfws._routes import Reason
from mabfws._routing import problem as core
from mabfws._routing.core import Problem, Solution

TICKS = 100  # in a second
_UNITS = 1000  # in one of an amount


class Routing:
    """Requests keep their numbers. One that is None is another owner's, and not for this one to serve."""

    def __init__(
        self,
        owner: Owner,
        requests: Sequence[Request | None],
        vehicles: tuple[Vehicle, ...] | None = None,
        grows: bool = False,
    ) -> None:
        """`vehicles` take the place of the owner's, once they are under way. If it `grows`, `define` may follow."""
        self._places, self._knows_the_way_anywhere = Places(owner), has_all_coordinates(owner)
        owner = owner if vehicles is None else replace(owner, vehicles=vehicles)
        self.owner, self.requests, self._grows = owner, list(requests), grows
        self._numbers: dict[Place | None, int] = {None: core.NOWHERE}
        self._numbered: list[Place | None] = [None]
        amounts = (call.change for request in requests if request for call in request.calls)
        self.dimensions = max(owner.dimensions, *map(len, amounts), 0)
        self._profiles = profiles = sorted({vehicle.profile for vehicle in owner.vehicles})
        kinds: dict[Vehicle, int] = {}
        self.vehicles = [
            self._vehicle(each, kinds.setdefault(kind_of(each), len(kinds)), profiles) for each in owner.vehicles
        ]
        self._kinds = [(kind.skills, self._units(kind.capacity)) for kind in kinds]
        absent = self._without_visits(None)
        self.packed = [self._request(request) if request else absent for request in requests]
        self.parts = core.Parts(list(map(self._network, profiles)), self.vehicles, self.packed, self.dimensions)
        self.problem = Problem(*self.parts)

    def define(self, number: int, request: Request) -> None:
        """One that was None."""
        known, self.requests[number] = len(self._numbered), request
        if not self.vehicles:  # so its amounts may have any dimensions
            self.packed[number] = self._without_visits(request)
            return
        self.packed[number] = packed = self._request(request)
        for place in self._numbered[known:]:
            self.problem.add_place([self._row(place, profile) for profile in self._profiles], _point(place))
        if packed.visits:
            self.problem.define(number, packed)

    def prices(self, charge: float = 1, time: float = 1, distance: float = 1) -> list[core.Prices]:
        """Each vehicle's, times these factors."""
        return [
            core.Prices(charge * each.fixed, time * self._per_second(each), distance * each.per_km / 1000)
            for each in self.owner.vehicles
        ]

    def has_distances(self, vehicle: Vehicle) -> bool:
        matrix = self.owner.matrices.get(vehicle.profile)
        return not matrix or matrix.distances is not None or _needs_distances(vehicle)

    def reason(self, number: int, solution: Solution) -> Reason:
        """Why this owner does not serve it."""
        request = self.requests[number]
        if not request or not self.vehicles or not self.packed[number].visits:
            return Reason.NO_VEHICLE
        if not any(request.skills <= skills for skills, _ in self._kinds):
            return Reason.NO_SKILL
        if not any(self.packed[number].kinds):
            return Reason.TOO_HEAVY
        return Reason.NO_ROOM if solution.fits_alone(number) else Reason.OUT_OF_REACH

    def _per_second(self, vehicle: Vehicle) -> float:
        matrix = self.owner.matrices.get(vehicle.profile)
        return 1 if matrix and matrix.costs is not None else vehicle.per_hour * vehicle.pace / (3600 * TICKS)

    def _number(self, place: Place | None) -> int:
        number = self._numbers.setdefault(place, len(self._numbered))
        if number == len(self._numbered):
            self._numbered.append(place)
        return number

    def _row(self, place: Place | None, profile: str) -> int:
        return place.row if place and place.row is not None and profile in self.owner.matrices else -1

    def _without_visits(self, request: Request | None) -> core.Request:
        priority, tasks = (request.priority, request.tasks) if request else (0, 0)
        return core.Request((), self._units(()), [False] * len(self._kinds), priority, tasks)

    def _units(self, amount: Amount) -> list[int]:
        return [round(each * _UNITS) for each in amount] + [0] * (self.dimensions - len(amount))

    def _vehicle(self, vehicle: Vehicle, kind: int, profiles: list[str]) -> core.Vehicle:
        breaks = [
            core.Break(
                _in_ticks(each.windows),
                TICKS * each.service,
                None if each.max_load is None else self._units(each.max_load),
            )
            for each in vehicle.breaks
        ]
        return core.Vehicle(
            kind,
            profiles.index(vehicle.profile),
            self._number(self._places.of(vehicle.start_index, vehicle.start)),
            self._number(self._places.of(vehicle.end_index, vehicle.end)),
            self._units(vehicle.capacity),
            _in_ticks([vehicle.shift])[0] if vehicle.shift else (0, core.FOREVER),
            breaks,
            vehicle.pace,
            core.FOREVER if vehicle.max_tasks is None else vehicle.max_tasks,
            core.FOREVER if vehicle.max_travel_time is None else TICKS * vehicle.max_travel_time // vehicle.pace,
            core.FOREVER if vehicle.max_distance is None else vehicle.max_distance,
        )

    def _request(self, request: Request) -> core.Request:
        places = [self._places.of(call.stop.index, call.stop.location) for call in request.calls]
        if not (self._knows_the_way_anywhere or all(p and p.row is not None for p in places)):
            return self._without_visits(request)
        visits = [
            core.Visit(
                self._number(place),
                _in_ticks(call.stop.windows),
                TICKS * call.stop.setup,
                TICKS * call.stop.service,
                self._units(call.change),
            )
            for call, place in zip(request.calls, places, strict=True)
        ]
        load = most = aboard = self._units(request.aboard)
        for visit in visits:
            load = [a + b for a, b in zip(load, visit.change, strict=True)]
            most = list(map(max, most, load))
        kinds = [_is_able(request.skills, most, *kind) for kind in self._kinds]
        return core.Request(visits, aboard, kinds, request.priority, request.tasks)

    def _network(self, profile: str) -> core.Network:
        matrix = self.owner.matrices.get(profile)
        return core.Network(
            [self._row(place, profile) for place in self._numbered],
            matrix.size if matrix else 0,
            matrix.durations if matrix else None,
            matrix.distances if matrix else None,
            matrix.costs if matrix else None,
            list(map(_point, self._numbered)),
            EARTH_RADIUS,
            3.6 / self.owner.speed,
            any(each.profile == profile and _needs_distances(each) for each in self.owner.vehicles),
            self._grows,
        )


def _point(place: Place | None) -> tuple[float, float, float]:
    return unit_vector(place.location) if place and place.location else (0, 0, 0)


def _needs_distances(vehicle: Vehicle) -> bool:
    return bool(vehicle.per_km) or vehicle.max_distance is not None


def _is_able(needed: frozenset[Id], load: list[int], skills: frozenset[Id], capacity: list[int]) -> bool:
    return needed <= skills and all(a <= b for a, b in zip(load, capacity, strict=True))


def _in_ticks(windows: Sequence[Window]) -> list[tuple[int, int]]:
    return [(TICKS * opens, TICKS * closes) for opens, closes in windows]
