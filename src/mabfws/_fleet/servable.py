"""Finds the orders that no vehicle could serve even alone, without a search."""

from collections.abc import Iterator
from itertools import combinations_with_replacement, islice, zip_longest
from math import nan

from mabfws._fleet.model import Owner, Vehicle, kind_of
from mabfws._fleet.places import Places
from mabfws._fleet.replay import RouteFault, replay
from mabfws._fleet.requests import Request, offered_request, order_id, own_request
from mabfws._fleet.task import FleetTask
from mabfws._routes import OrderId, Reason, Visit

_PLACINGS = 500  # of a vehicle's breaks among three stops, which is all of them for up to twelve breaks
_REASONS = list(Reason)


def hopeless_orders(task: FleetTask) -> dict[OrderId, Reason]:
    """Where a matrix breaks the triangle rule, one that is out of reach alone may be reached by way of another."""
    furthest: dict[OrderId, Reason] = {}
    places = {owner.name: Places(owner) for owner in task.owners}
    kinds = {owner.name: set(map(kind_of, owner.vehicles)) for owner in task.owners}
    for lister in task.owners:
        for order in lister.orders:
            reason = furthest.get(name := order_id(order, lister), Reason.NO_VEHICLE)
            for owner in task.owners if order.sharing == "offered" else (lister,):
                request = (own_request if owner is lister else offered_request)(order, lister)
                for vehicle in kinds[owner.name]:
                    if reason is not Reason.NO_ROOM:
                        reason = max(reason, _reason(owner, places[owner.name], vehicle, request), key=_REASONS.index)
            furthest[name] = reason
    return {name: reason for name, reason in furthest.items() if reason is not Reason.NO_ROOM}


def _reason(owner: Owner, places: Places, vehicle: Vehicle, request: Request) -> Reason:
    if not request.skills <= vehicle.skills:
        return Reason.NO_SKILL
    load: tuple[float, ...] = ()
    for change in (request.aboard, *(call.change for call in request.calls)):
        load = tuple(round(part + more, 3) for part, more in zip_longest(load, change, fillvalue=0))
        if any(part > most for part, most in zip_longest(load, vehicle.capacity, fillvalue=0)):
            return Reason.TOO_HEAVY
    for visits in _routes(places, vehicle, request):
        try:
            replay(owner, places, vehicle, visits, {request.order: request}, 0)
        except RouteFault:
            continue
        return Reason.NO_ROOM
    return Reason.OUT_OF_REACH


def _routes(places: Places, vehicle: Vehicle, request: Request) -> Iterator[list[Visit]]:
    start = [Visit("start", arrival=nan)] * bool(places.of(vehicle.start_index, vehicle.start))
    end = [Visit("end", arrival=nan)] * bool(places.of(vehicle.end_index, vehicle.end))
    for gaps in islice(combinations_with_replacement(range(len(request.calls) + 1), len(vehicle.breaks)), _PLACINGS):
        visits = [Visit(call.kind, call.stop.id, request.order, arrival=nan) for call in request.calls]
        for gap, pause in reversed(list(zip(gaps, vehicle.breaks, strict=True))):
            visits.insert(gap, Visit("break", pause.id, arrival=nan))
        yield [*start, *visits, *end]
