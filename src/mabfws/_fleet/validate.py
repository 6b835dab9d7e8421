"""Checks a fleet's plan: that each route can be driven, and that each order is served once or listed as left out."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence

from mabfws._errors import MabfwsError
from mabfws._fleet.places import Places
from mabfws._fleet.replay import RouteFault, Totals, replay
from mabfws._fleet.requests import Request, offered_request, order_id, own_request
from mabfws._fleet.task import FleetTask
from mabfws._routes import OrderId, Route, Unserved, Visit

_EXACT = 0.004  # under the hundredth of a second that times count in


class InvalidRoutes(MabfwsError):
    """The plan is readable, but does not suit the task."""

    def __init__(self, message: str, route: int | None = None, position: int | None = None) -> None:
        super().__init__(message)
        self.route, self.position = route, position


def check_routes(task: FleetTask, routes: Sequence[Route], unserved: Sequence[Unserved]) -> None:
    """The check that our own plan gets before anybody sees it."""
    try:
        replayed = validate_routes(task, routes, [left.order for left in unserved], _EXACT)
        for route, totals in zip(routes, replayed, strict=True):
            for position, (visit, true) in enumerate(zip(route.visits, totals, strict=True)):
                if wrong := _misstated(visit, true, position == len(totals) - 1):
                    said = f"its {wrong} is given as {getattr(visit, wrong)}, but is {getattr(true, wrong)}"
                    raise InvalidRoutes(f"{_name(route, position)}: {said}")
    except InvalidRoutes as fault:
        raise MabfwsError(f"mabfws made a plan that is not valid, which is a fault of its own: {fault}") from None


def _misstated(visit: Visit, true: Totals, is_last: bool) -> str | None:
    if len(visit.load) != len(true.load) or any(abs(a - b) > 5e-4 for a, b in zip(visit.load, true.load, strict=True)):
        return "load"
    on_the_road = visit.kind == "break" and not is_last
    for name in ("setup", "service", *(() if on_the_road else ("travel", "distance", "cost"))):
        stated, exact = getattr(visit, name), getattr(true, name)
        if None not in (stated, exact) and not math.isclose(stated, exact, rel_tol=1e-9, abs_tol=1e-6):
            return name
    return None


def validate_routes(
    task: FleetTask,
    routes: Sequence[Route],
    unserved: Sequence[OrderId],
    tolerance: float,
    elsewhere: Collection[OrderId] = (),
    foreign: Mapping[OrderId, Request] = {},
) -> list[list[Totals]]:
    """For a task of only some owners: `elsewhere` are its orders that others serve, and `foreign` theirs."""
    owners = {owner.name: (owner, Places(owner)) for owner in task.owners}
    orders = {(owner.name, order_id(order, owner)): order for owner in task.owners for order in owner.orders}
    vehicles = {(owner.name, vehicle.id): vehicle for owner in task.owners for vehicle in owner.vehicles}
    served: dict[OrderId, Route] = {}

    def request(route: Route, order: OrderId, position: int) -> Request:
        if (other := served.setdefault(order, route)) is not route:
            raise RouteFault(f"{order} is served by {_name(other)} too", position)
        if own := orders.get((route.owner, order)):
            return own_request(own, owners[route.owner][0])
        if (offer := orders.get((order.owner, order))) and offer.sharing == "offered":
            return offered_request(offer, owners[order.owner][0])
        if order not in foreign:
            raise RouteFault(f"{order} is private" if offer else f"{route.owner} does not list {order}", position)
        return foreign[order]

    replayed, used = [], set()
    for number, route in enumerate(routes):
        try:
            if (key := (route.owner, route.vehicle)) not in vehicles or key in used:
                raise RouteFault("it has two routes" if key in used else "there is no such vehicle")
            used.add(key)
            requests = {}
            for position, visit in enumerate(route.visits):
                if visit.order and visit.order not in requests:
                    requests[visit.order] = request(route, visit.order, position)
            if not requests:
                raise RouteFault("its route serves no order")
            replayed.append(replay(*owners[route.owner], vehicles[key], route.visits, requests, tolerance))
        except RouteFault as fault:
            raise InvalidRoutes(f"{_name(route, fault.position)}: {fault}", number, fault.position) from None
    _check_each_once(dict.fromkeys(order for _, order in orders), served, unserved, elsewhere)
    return replayed


def _check_each_once(
    orders: Collection[OrderId], served: Collection[OrderId], unserved: Iterable[OrderId], elsewhere: Iterable[OrderId]
) -> None:
    known = set(served)
    for order in unserved:
        if order not in orders or order in known:
            why = "is not in the task" if order not in orders else "is served" if order in served else "twice"
            raise InvalidRoutes(f"{order} is listed as not served, but {why}")
        known.add(order)
    for order in elsewhere:
        if order in known:
            raise InvalidRoutes(f"{order} is listed as served by another owner, but also here")
        known.add(order)
    if lost := [order for order in orders if order not in known]:
        more = f", nor are {len(lost) - 1:,} more" * (len(lost) > 1)
        raise InvalidRoutes(f"{lost[0]} is neither served nor listed as not served{more}")


def _name(route: Route, position: int | None = None) -> str:
    name = f"vehicle {route.vehicle} of {route.owner}"
    if position is None:
        return name
    visit = route.visits[position]
    return f"{name}, {visit.kind}" + f" {visit.id}" * (visit.id is not None)
