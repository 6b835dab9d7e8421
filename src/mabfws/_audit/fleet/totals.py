"""What true amounts add: the total cost, the saving, and each owner's gain. Each is a sum of prices times geometry."""

from collections.abc import Mapping, Sequence
from math import fsum

from mabfws._audit.fleet.brackets import Bracket
from mabfws._fleet.model import Owner
from mabfws._routes import FleetPart

Price = tuple[int, str]
"""An owner, and the name of a field of `Blur`."""
Terms = Mapping[Price, float]
"""How much of an amount is due to each price."""

_CENTS = 0.02  # by which rounding can change an amount


def cost_terms(number: int, owner: Owner, part: FleetPart) -> dict[Price, float]:
    vehicles = {vehicle.id: vehicle for vehicle in owner.vehicles}
    charge = fsum(vehicles[route.vehicle].fixed for route in part.routes)
    distance = fsum(vehicles[route.vehicle].per_km * (route.visits[-1].distance or 0) / 1000 for route in part.routes)
    time = fsum(route.cost for route in part.routes) - charge - distance
    return {(number, "charge"): charge, (number, "distance"): distance, (number, "time"): time}


def gain_terms(number: int, owner: Owner, parts: Sequence[FleetPart]) -> dict[Price, float]:
    """Under `settle`, all plans but the last are those of owners alone. Penalties are granted, and so have no term."""
    settlement = parts[-1].settlement
    if not settlement or settlement.alone == settlement.now:
        return {}
    alone, now = (cost_terms(number, owner, part) for part in parts[-2:])
    return {price: alone[price] - now[price] for price in alone}


def narrowed(brackets: Mapping[Price, Bracket], terms: Terms, amount: float) -> dict[Price, Bracket]:
    """To the values with which the terms can add up to the amount. A price that has no bracket is known."""
    amount -= fsum(size for price, size in terms.items() if price not in brackets)
    sizes = {price: size for price, size in terms.items() if price in brackets and abs(size) > 1e-6}
    ranges = {price: sorted(size * end for end in brackets[price]) for price, size in sizes.items()}
    found = dict(brackets)
    for price, size in sizes.items():
        least, most = (sum(ends[side] for other, ends in ranges.items() if other != price) for side in (0, 1))
        found[price] &= Bracket(*sorted(((amount - most - _CENTS) / size, (amount - least + _CENTS) / size)))
    return found
