"""Drives one route by the rules of the model, and with no part of the routing core.

Whether its stops can be made in that order is decided exactly, with each as early as it can be. The times that the plan
states must then be possible too, to within a tolerance. One that it does not state is NaN, which contradicts nothing.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

from mabfws._fleet.model import Owner, Vehicle, Window
from mabfws._fleet.places import Place, Places, great_circle, seconds_for
from mabfws._fleet.requests import Request
from mabfws._routes import OrderId, Visit


class RouteFault(Exception):
    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message)
        self.position = position  # of the visit


class Totals(NamedTuple):
    """What the model gives a visit. A break has the travel of the place before it."""

    setup: int
    service: int
    load: tuple[float, ...]
    travel: float
    distance: int | None
    cost: float


class _Step(NamedTuple):
    place: Place | None  # None for a break
    windows: tuple[Window, ...] = ()
    setup: int = 0
    service: int = 0
    change: tuple[float, ...] = ()
    max_load: tuple[float, ...] | None = None


class Leg(NamedTuple):
    time: int = 0  # in hundredths of a second
    distance: int | None = 0
    cost: float = 0


def replay(
    owner: Owner,
    places: Places,
    vehicle: Vehicle,
    visits: Sequence[Visit],
    requests: Mapping[OrderId, Request],
    tolerance: float,
) -> list[Totals]:
    """`requests` are those of this route."""
    steps = list(_steps(places, vehicle, visits, requests))
    legs, here = [], None
    for position, step in enumerate(steps):
        legs.append(leg_between(owner, vehicle, here, step.place, position) if here and step.place else Leg())
        if step.place and step.place == here:
            steps[position] = step._replace(setup=0)
        here = step.place or here
    loads = list(_loads(vehicle, steps, requests.values()))
    _check_earliest_times(vehicle, steps, legs)
    totals, time, distance, cost = [], 0, legs[0].distance, vehicle.fixed
    for step, leg, load in zip(steps, legs, loads, strict=True):
        time, cost = time + leg.time, cost + leg.cost
        distance = None if distance is None or leg.distance is None else distance + leg.distance
        totals.append(Totals(step.setup, step.service, load, time / 100, distance, cost))
    tasks = sum(len(request.calls) for request in requests.values())
    for key, used in (("max_tasks", tasks), ("max_travel_time", time / 100), ("max_distance", distance or 0)):
        if (most := getattr(vehicle, key)) is not None and used > most:
            raise RouteFault(f"the route has {used:.15g}, but the vehicle's {key} is {most}")
    _check_stated_times(vehicle, visits, steps, legs, tolerance)
    return totals


def _steps(
    places: Places, vehicle: Vehicle, visits: Sequence[Visit], requests: Mapping[OrderId, Request]
) -> Iterator[_Step]:
    start, end = places.of(vehicle.start_index, vehicle.start), places.of(vehicle.end_index, vehicle.end)
    ends = {("start", 0): start, ("end", len(visits) - 1): end}
    for (kind, position), place in ends.items():
        if place and visits[position].kind != kind:
            raise RouteFault(f"the vehicle's {kind} is missing", position)
    breaks, made = list(vehicle.breaks), Counter[OrderId]()
    for position, visit in enumerate(visits):
        if visit.kind == "break":
            if not breaks or breaks[0].id != visit.id:
                raise RouteFault(f"the next break is {breaks[0].id}" if breaks else "no break is left", position)
            pause = breaks.pop(0)
            yield _Step(None, pause.windows, 0, pause.service, (), pause.max_load)
        elif visit.order and visit.kind not in ("start", "end"):
            request = requests[visit.order]
            if made[visit.order] == len(request.calls):
                raise RouteFault(f"{visit.order} is served already", position)
            call = request.calls[made[visit.order]]
            if (call.kind, call.stop.id) != (visit.kind, visit.id):
                raise RouteFault(f"{call.kind} {call.stop.id} must come first, on the same vehicle", position)
            if lacking := request.skills - vehicle.skills:
                raise RouteFault(f"the vehicle lacks the skill {min(lacking, key=str)}", position)
            made[visit.order] += 1
            stop = call.stop
            yield _Step(places.of(stop.index, stop.location), stop.windows, stop.setup, stop.service, call.change)
        elif place := ends.get((visit.kind, position)):
            yield _Step(place)
        else:
            raise RouteFault(f"the vehicle has no {visit.kind} here", position)
    for order, request in requests.items():
        for call in request.calls[made[order] :]:
            raise RouteFault(f"{order} lacks its {call.kind} {call.stop.id}")
    if breaks:
        raise RouteFault(f"break {breaks[0].id} is not taken")


def leg_between(owner: Owner, vehicle: Vehicle, a: Place, b: Place, position: int | None = None) -> Leg:
    matrix, cell, distance = owner.matrices.get(vehicle.profile), None, None
    if matrix and a.row is not None and b.row is not None:
        seconds = matrix.durations[cell := a.row * matrix.size + b.row]
        if matrix.distances is not None:
            distance = matrix.distances[cell]
        elif a.location and b.location:
            distance = great_circle(a.location, b.location)
    elif a.location and b.location:
        seconds = seconds_for(distance := great_circle(a.location, b.location), owner.speed)
    else:
        raise RouteFault("the way here is in no matrix, and one of its ends has no coordinates", position)
    time = vehicle.pace * seconds
    for_time = vehicle.per_hour * time / 360_000
    if matrix and matrix.costs is not None:  # no speed factor scales these, nor the seconds that stand in for one
        for_time = seconds if cell is None else matrix.costs[cell]
    return Leg(time, distance, for_time + vehicle.per_km * (distance or 0) / 1000)


def _loads(vehicle: Vehicle, steps: Sequence[_Step], requests: Iterable[Request]) -> Iterator[tuple[float, ...]]:
    def plus(load: list[int], change: Sequence[float]) -> list[int]:
        return [part + round(more * 1000) for part, more in zip_longest(load, change, fillvalue=0)]

    def within(load: list[int], most: Sequence[float], name: str, position: int) -> tuple[float, ...]:
        amount = tuple(part / 1000 for part in load)
        if any(part > round(limit * 1000) for part, limit in zip_longest(load, most, fillvalue=0)):
            raise RouteFault(f"the load is {amount_text(amount)}, but {name} is {amount_text(most)}", position)
        return amount[: len(vehicle.capacity)]

    load = [0] * len(vehicle.capacity)
    for request in requests:
        load = plus(load, request.aboard)
    within(load, vehicle.capacity, "the capacity", 0)
    for position, step in enumerate(steps):
        if step.max_load is not None:
            within(load, step.max_load, "the break's max_load", position)
        yield within(load := plus(load, step.change), vehicle.capacity, "the capacity", position)


def amount_text(amount: Sequence[float]) -> str:
    return f"[{', '.join(f'{part:.16g}' for part in amount)}]"


def _check_earliest_times(vehicle: Vehicle, steps: Sequence[_Step], legs: Sequence[Leg]) -> None:
    """In hundredths. The time until a break may begin is spent on the leg that it interrupts."""
    now, spare = 100 * vehicle.shift[0] if vehicle.shift else 0, 0
    for position, (step, leg) in enumerate(zip(steps, legs, strict=True)):
        if step.place:
            now, spare = now + max(leg.time - spare, 0), 0
        begin = next((max(now, 100 * opens) for opens, closes in step.windows if now <= 100 * closes), None)
        if step.windows and begin is None:
            closed = step.windows[-1][1]
            raise RouteFault(f"it can begin at {now / 100:.15g} at best, but its window closes at {closed}", position)
        if not step.place and begin is not None:
            spare += begin - now
        now = (now if begin is None else begin) + 100 * (step.setup + step.service)
    if vehicle.shift and now > 100 * vehicle.shift[1]:
        raise RouteFault(f"the route can end at {now / 100:.15g} at best, but the shift ends at {vehicle.shift[1]}")


def _check_stated_times(
    vehicle: Vehicle, visits: Sequence[Visit], steps: Sequence[_Step], legs: Sequence[Leg], tolerance: float
) -> None:
    left, last = map(float, vehicle.shift or (0, math.inf))
    driven: float = 0  # since the last place, with the tolerance of each stretch between breaks
    for position, (visit, step, leg) in enumerate(zip(visits, steps, legs, strict=True)):
        driven += visit.arrival - left + tolerance
        if visit.arrival < left - tolerance or (step.place and driven < leg.time / 100):
            earliest = max(left, visit.arrival + leg.time / 100 - driven + tolerance)
            raise RouteFault(f"its arrival is {visit.arrival:.15g}, but {earliest:.12g} is the earliest", position)
        begin = visit.arrival + visit.waiting
        if math.isnan(visit.waiting):
            opening = next((opens for opens, closes in step.windows if visit.arrival <= closes + tolerance), 0)
            begin = max(visit.arrival, opening)
        outside = (begin < opens - tolerance or begin > closes + tolerance for opens, closes in step.windows)
        if visit.waiting < -tolerance or (step.windows and all(outside)):
            raise RouteFault(f"it begins at {begin:.15g}, outside its windows or before its arrival", position)
        left, driven = begin + step.setup + step.service, 0 if step.place else driven
    if left > last + tolerance:
        raise RouteFault(f"the route ends at {left:.15g}, but the shift ends at {last:.15g}")
