"""Which stops are at one place for an owner, and the way between places that its matrices lack.

A leg between two places that both have a row in the vehicle's matrix is taken from that. Any other, and a distance that
the matrix does not give, follows the great circle: whole metres, and whole seconds at the owner's `speed`.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mabfws._fleet.model import Location, Owner, stops_of

EARTH_RADIUS = 6_371_008.8


class Place(NamedTuple):
    row: int | None  # in the owner's matrices
    location: Location | None


def great_circle(a: Location, b: Location) -> int:
    """In metres."""
    return int(2 * EARTH_RADIUS * math.asin(min(math.dist(unit_vector(a), unit_vector(b)) / 2, 1)) + 0.5)


def unit_vector(location: Location) -> tuple[float, float, float]:
    longitude, latitude = map(math.radians, location)
    return math.cos(latitude) * math.cos(longitude), math.cos(latitude) * math.sin(longitude), math.sin(latitude)


def seconds_for(metres: int, speed: float) -> int:
    return int(metres * (3.6 / speed) + 0.5)


class Places:
    """An owner's. Another owner's stop has no index, and takes that of an own place with the same coordinates."""

    def __init__(self, owner: Owner) -> None:
        self._has_matrices = bool(owner.matrices)
        known = [place for place in _places_in(owner) if place.row is not None and place.location]
        self._index_at = {location: index for index, location in reversed(known)}
        self._location_of = dict(reversed(known))

    def of(self, index: int | None, location: Location | None) -> Place | None:
        """Equal for stops at one place. None for a start or an end that is open."""
        if not self._has_matrices:
            return Place(None, location) if location else None
        index = self._index_at.get(location) if index is None else index
        if index is None:
            return Place(None, location) if location else None
        return Place(index, self._location_of.get(index))


def has_all_coordinates(owner: Owner) -> bool:
    places = [place for place in _places_in(owner) if place != (None, None)]
    located = {place.row for place in places if place.location}
    return all(place.row in located for place in places)


def _places_in(owner: Owner) -> Iterator[Place]:
    for vehicle in owner.vehicles:
        yield from (Place(vehicle.start_index, vehicle.start), Place(vehicle.end_index, vehicle.end))
    for order in owner.orders:
        for stop in stops_of(order).values():
            yield Place(stop.index, stop.location)
