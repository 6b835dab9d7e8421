"""Validates plans from files. It finds the vehicles and orders that they name, which may leave their owners unsaid."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mabfws._errors import InputError
from mabfws._fleet.model import Owner, Vehicle
from mabfws._fleet.plan_files import WrittenRoute, WrittenStep, read_routes
from mabfws._fleet.requests import Call, Request, offered_request, order_id, own_request
from mabfws._fleet.task import FleetTask
from mabfws._fleet.validate import InvalidRoutes, validate_routes
from mabfws._pddl.syntax import count
from mabfws._routes import OrderId, Route, Visit, VisitKind

_ROUNDED = 1.0  # between two times that are each in whole seconds
_Found = tuple[str, OrderId, Call]  # with the owner who lists it
_Index = defaultdict[tuple[str, str], list[_Found]]  # by a stop's kind and id


class Verdict(NamedTuple):
    steps: int
    cost: float
    routes: int
    unserved: int
    warnings: list[str]


def validate_files(task: FleetTask, paths: Sequence[str]) -> Verdict:
    """Several files are one plan, as each owner gets its own. Raises `InvalidRoutes` with the place of the fault."""
    names, written, routes = _Names(task), list[WrittenRoute](), list[Route]()
    unserved, elsewhere = list[OrderId](), set[OrderId]()
    for path in paths:
        plan = read_routes(path, task)
        found = [names.route(route) for route in plan.routes]
        written += [route for route, each in zip(plan.routes, found, strict=True) if each]
        routes += filter(None, found)
        drivers = {route.owner for route in found if route}
        unserved += [names.listed(step, drivers) for step in plan.unassigned]
        if len(task.owners) == 1:
            elsewhere |= {names.listed(step, set()) for step, by in plan.served_by if not names.owner(by)}
    elsewhere -= {visit.order for route in routes for visit in route.visits}
    unserved = list(dict.fromkeys(unserved))
    try:
        totals = validate_routes(task, routes, unserved, _ROUNDED, elsewhere, names.foreign)
    except InvalidRoutes as fault:
        place = paths[-1] if fault.route is None else written[fault.route].place
        if fault.route is not None and fault.position is not None:
            place = written[fault.route].steps[fault.position].place
        raise _invalid(place, str(fault)) from None
    warnings = [f"{count(len(elsewhere), 'order')} that other owners serve cannot be checked"] * bool(elsewhere)
    if names.foreign:
        warnings.append("the places and amounts of other owners' orders are the plan's, and their windows unknown")
    for route, (*_, last) in zip(written, totals, strict=True):
        vehicle = names.vehicle(route)[1]
        # VROOM prices travel that it has rounded at each step.
        if route.cost is not None and abs(route.cost - last.cost) > 1 + len(route.steps) * vehicle.per_hour / 3600:
            warnings.append(f"{route.place}: its cost is given as {route.cost}, but is {round(last.cost, 2)}")
    cost = math.fsum(each[-1].cost for each in totals)
    return Verdict(sum(len(route.visits) for route in routes), cost, len(routes), len(unserved), warnings)


def _invalid(place: str, message: str) -> InvalidRoutes:
    return InvalidRoutes(f"{place}: invalid plan: {message}")


class _Names:
    def __init__(self, task: FleetTask) -> None:
        self._owners = {owner.name.casefold(): owner for owner in task.owners}
        self._only = task.owners[0] if len(task.owners) == 1 else None
        self._aliases: set[str] = set()  # of the only owner, whose file may have another name than it had
        self._vehicles = defaultdict[str, list[tuple[Owner, Vehicle]]](list)
        self._own, self._offered = _Index(list), _Index(list)
        self.foreign: dict[OrderId, Request] = {}
        for owner in task.owners:
            for vehicle in owner.vehicles:
                self._vehicles[str(vehicle.id)].append((owner, vehicle))
            for order in owner.orders:
                offer = offered_request(order, owner) if order.sharing == "offered" else None
                for index, request in ((self._own, own_request(order, owner)), (self._offered, offer)):
                    for call in request.calls if request else ():
                        index[call.kind, str(call.stop.id)].append((owner.name, order_id(order, owner), call))

    def owner(self, name: str) -> Owner | None:
        return self._only if name in self._aliases else self._owners.get(name.casefold())

    def vehicle(self, route: WrittenRoute) -> tuple[Owner, Vehicle]:
        owner = self.owner(route.owner) or self._only
        found = [pair for pair in self._vehicles[route.vehicle] if pair[0] is owner or not route.owner]
        if not found:
            whose = f" of {route.owner}" * bool(route.owner)
            raise _invalid(route.place, f"the task has no vehicle {route.vehicle}{whose}")
        if len(found) > 1:
            both = " and ".join(owner.name for owner, _ in found)
            raise InputError(f"{route.place}: {both} have a vehicle {route.vehicle}; give the route an 'owner'")
        return found[0]

    def route(self, route: WrittenRoute) -> Route | None:
        """None if it serves nothing. Its steps are then those of the visits."""
        owner, vehicle = self.vehicle(route)
        self._aliases |= {route.owner} if self._only and route.owner else set()
        if all(step.kind in ("start", "break", "end") for step in route.steps):
            return None
        self._note_foreign(route.steps)
        ends: dict[VisitKind, int] = {"start": 0, "end": -1}
        for kind, at in ends.items():
            has_place = (getattr(vehicle, kind), getattr(vehicle, f"{kind}_index")) != (None, None)
            if has_place and route.steps[at].kind != kind:
                route.steps.insert(at and len(route.steps), WrittenStep(kind, "", route.place))
            elif not has_place and route.steps[at].kind == kind:  # VROOM gives an open route both
                del route.steps[at]
        return Route(owner.name, vehicle.id, tuple(self._visit(step, owner, vehicle) for step in route.steps))

    def _visit(self, step: WrittenStep, owner: Owner, vehicle: Vehicle) -> Visit:
        if step.kind in ("start", "break", "end"):
            name = next((pause.id for pause in vehicle.breaks if str(pause.id) == step.id), step.id or None)
            return Visit(step.kind, name, arrival=step.arrival, waiting=step.waiting)
        for order, request in self.foreign.items():
            for call in request.calls:
                if (order.owner, order.kind, call.kind, call.stop.id) == (step.owner, step.order_kind, *step[:2]):
                    return Visit(call.kind, call.stop.id, order, arrival=step.arrival, waiting=step.waiting)
        own, offered = self._fitting(self._own, step), self._fitting(self._offered, step)
        found = [each for each in own if each[0] == owner.name] or [each for each in offered if each[0] != owner.name]
        order, call = self._one(step, found or own[:1])
        return Visit(call.kind, call.stop.id, order, arrival=step.arrival, waiting=step.waiting)

    def listed(self, step: WrittenStep, drivers: set[str]) -> OrderId:
        """An order that no route has. If its owner is not said, it is common, or else of those who drive."""
        found = self._fitting(self._own, step)
        common, near = [each for each in found if not each[1].owner], [each for each in found if each[0] in drivers]
        return self._one(step, (common[:1] if not step.owner else []) or near or found)[0]

    def _fitting(self, index: _Index, step: WrittenStep) -> list[_Found]:
        named = self.owner(step.owner) or self._only
        found = [each for each in index[step.kind, step.id] if step.order_kind in ("", each[1].kind)]
        return [each for each in found if not step.owner or (named and each[0] == named.name)]

    def _one(self, step: WrittenStep, found: list[_Found]) -> tuple[OrderId, Call]:
        if not found:
            raise _invalid(step.place, f"the task has no {step.kind} {step.id}{f' of {step.owner}' * bool(step.owner)}")
        if len(found) > 1:
            raise InputError(f"{step.place}: may be of {found[0][1]} or of {found[1][1]}; say which, as --output does")
        return found[0][1:]

    def _note_foreign(self, steps: Sequence[WrittenStep]) -> None:
        """One owner's file does not have the orders that it takes from others, so its plan must stand for them."""
        calls = list(self._foreign_calls(steps))
        for owner in {step.owner for step, _ in calls}:
            jobs = [(step, call) for step, call in calls if step.owner == owner and step.order_kind == "job"]
            for name in {step.id for step, _ in jobs}:
                self._add(OrderId("job", name, owner), [call for step, call in jobs if step.id == name])
            # The plan does not say which delivery is of which pickup, so all of an owner's count as one order.
            if rest := [call for step, call in calls if step.owner == owner and step.order_kind != "job"]:
                self._add(OrderId("shipment", rest[0].stop.id, owner), rest)

    def _add(self, order: OrderId, calls: list[Call]) -> None:
        self.foreign[order] = Request(order, tuple(calls), (), frozenset(), 0)

    def _foreign_calls(self, steps: Sequence[WrittenStep]) -> Iterator[tuple[WrittenStep, Call]]:
        load: Sequence[float] = ()
        for step in steps:
            if self._only and step.owner and not self.owner(step.owner):
                if not step.stop or not step.stop.location:
                    raise InputError(f"{step.place}: is an order of {step.owner}; name its file, or a plan in JSON")
                change = tuple(after - before for before, after in zip(load, step.load, strict=False))
                yield step, Call(step.kind, step.stop, change)
            load = step.load
