"""An order as a vehicle serves it, which depends on whose vehicle that is."""

from dataclasses import dataclass, replace
from itertools import zip_longest

from mabfws._fleet.model import Amount, Id, Job, Location, Order, Owner, Stop
from mabfws._fleet.places import great_circle
from mabfws._routes import OrderId, VisitKind


@dataclass(frozen=True, slots=True)
class Call:
    """What a request does at one stop."""

    kind: VisitKind
    stop: Stop
    change: Amount  # of the load


@dataclass(frozen=True, slots=True)
class Request:
    order: OrderId
    calls: tuple[Call, ...]  # one vehicle makes them all, in this order
    aboard: Amount  # from the vehicle's start
    skills: frozenset[Id]
    priority: int

    @property
    def tasks(self) -> int:
        """As VROOM counts those that are not served."""
        return 1 if self.order.kind == "job" else 2


def order_id(order: Order, owner: Owner) -> OrderId:
    whose = "" if order.sharing == "common" else owner.name
    return (
        OrderId("job", order.stop.id, whose) if isinstance(order, Job) else OrderId("shipment", order.pickup.id, whose)
    )


def own_request(order: Order, owner: Owner) -> Request:
    """For a vehicle of the owner whose model has the order."""
    if isinstance(order, Job):
        calls = [Call("job", order.stop, _less(order.pickup, order.delivery))]
    else:
        calls = [Call("pickup", order.pickup, order.amount), Call("delivery", order.delivery, _less((), order.amount))]
    aboard = order.delivery if isinstance(order, Job) else ()
    return Request(order_id(order, owner), tuple(calls), aboard, order.skills, order.priority)


def offered_request(order: Order, owner: Owner) -> Request:
    """All that other owners are told of an offered order. A job's goods come from its owner's depot, or go there."""
    request = own_request(order, owner)
    calls = list(request.calls)
    if isinstance(order, Job) and (any(order.delivery) or any(order.pickup)):
        loads, unloads = any(order.delivery), any(order.pickup)
        calls = [replace(calls[0], kind="job" if loads and unloads else "delivery" if loads else "pickup")]
        if loads:
            calls.insert(0, Call("pickup", Stop(order.stop.id, depot_for(order, owner, "start")), order.delivery))
        if unloads:
            depot = Stop(order.stop.id, depot_for(order, owner, "end"))
            calls.append(Call("delivery", depot, _less((), order.pickup)))
    told = (replace(call, stop=replace(call.stop, index=None, description="")) for call in calls)
    return replace(request, calls=tuple(told), aboard=())


def depot_for(job: Job, owner: Owner, side: str) -> Location | None:
    """Of its vehicles' starts, or ends, the nearest. Where no vehicle has that side, the other side's."""
    here = job.stop.location
    for name in (side, "start", "end"):
        if here and (depots := sorted({getattr(vehicle, name) for vehicle in owner.vehicles} - {None})):
            nearest: Location = min(depots, key=lambda depot: great_circle(depot, here))
            return nearest
    return None


def _less(amount: Amount, other: Amount) -> Amount:
    return tuple(round(a - b, 3) for a, b in zip_longest(amount, other, fillvalue=0))
