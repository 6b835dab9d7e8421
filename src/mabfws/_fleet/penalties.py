"""What an order that is not served counts for when owners settle."""

from itertools import pairwise

from mabfws._fleet.model import Order, Vehicle
from mabfws._fleet.places import great_circle, seconds_for
from mabfws._fleet.routing import Routing


def penalty_of(order: Order, number: int, routing: Routing) -> float:
    """As its owner states it; or twice a trip for it alone on the owner's dearest vehicle, whatever that can carry.

    An owner without vehicles reckons with the way between the order's stops, at VROOM's default rate.
    """
    if order.penalty is not None:
        return order.penalty
    places = [visit.place for visit in routing.packed[number].visits]
    trips = []
    for each, (vehicle, prices) in enumerate(zip(routing.vehicles, routing.prices(), strict=True)):
        legs = [routing.problem.travel(each, *leg) for leg in pairwise([vehicle.start, *places, vehicle.end])]
        trips.append(prices.charge + sum(prices.per_second * by + prices.per_metre * metres for _, metres, by in legs))
    if not trips and (request := routing.requests[number]):
        locations = [call.stop.location for call in request.calls if call.stop.location]
        metres = sum(great_circle(*leg) for leg in pairwise(locations))
        trips.append(seconds_for(metres, routing.owner.speed) * Vehicle(0).per_hour / 3600)
    return 2 * max(trips)
