"""Where each stop lies on the plane: by its coordinates, or else by the travel times in its owner's matrix.

A point is a complex number, east and north. Where it comes from coordinates, its unit is the kilometre.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean, median

from mabfws._fleet.model import Location, Matrix, Owner
from mabfws._fleet.places import EARTH_RADIUS
from mabfws._fleet.requests import own_request
from mabfws._routes import OrderId, Visit

_LANDMARKS = 24
_ITERATIONS = 200
_MAX_VECTORS = 6  # times that break the triangle rule give negative eigenvalues, which are passed over
_MAX_TIME = 20  # times the median. Matrices mark a way that does not exist with a huge time


class Layout:
    """`visits` are those to be drawn, and `models` those that the page's party holds."""

    def __init__(self, visits: Iterable[Visit], models: Sequence[Owner]) -> None:
        visits = [visit for visit in visits if visit.kind != "break"]
        locations = [visit.location for visit in visits if visit.location]
        self._middle = (locations[0][0], fmean(latitude for _, latitude in locations)) if locations else (0, 0)
        self._rows: dict[tuple[str, int | None], complex] = {}  # by owner and index
        self._stops: dict[tuple[OrderId | None, str], complex] = {}  # by order and kind
        self._drawn = list(map(self._project, locations))
        if len(locations) < len(visits):
            for owner in models:
                if owner.matrices:
                    self._add(owner)

    @property
    def is_estimated(self) -> bool:
        return bool(self._rows)

    def point(self, visit: Visit, owner: str = "") -> complex | None:
        """`owner` is that of the visit's route."""
        if visit.location:
            return self._project(visit.location)
        return self._stops.get((visit.order, visit.kind), self._rows.get((owner, visit.index)))

    def _project(self, location: Location) -> complex:
        east = (location[0] - self._middle[0] + 180) % 360 - 180  # a region may straddle the date line
        degrees = complex(east * math.cos(math.radians(self._middle[1])), location[1] - self._middle[1])
        return degrees * math.radians(EARTH_RADIUS / 1000)

    def _add(self, owner: Owner) -> None:
        """Each owner numbers its places as it likes. Coordinates and common orders tie its picture to the others'."""
        requests = (own_request(order, owner) for order in owner.orders)
        stops = {(request.order, call.kind): call.stop for request in requests for call in request.calls}
        places = [(stop.index, stop.location) for stop in stops.values()]
        places += [end for v in owner.vehicles for end in ((v.start_index, v.start), (v.end_index, v.end))]
        matrix = max(owner.matrices.values(), key=lambda matrix: matrix.size)
        points = embed(matrix, sorted({index for index, _ in places if index is not None and index < matrix.size}))
        if not points:
            return
        known = {stop.index: self._stops[key] for key, stop in stops.items() if key in self._stops}
        known |= {index: self._project(location) for index, location in places if location}
        points = _fitted(points, known) or _beside(points, self._drawn)
        self._drawn += points.values()
        self._rows |= {(owner.name, index): point for index, point in points.items()}
        for key, stop in stops.items():
            if stop.index in points:
                self._stops.setdefault(key, points[stop.index])


def embed(matrix: Matrix, indices: Sequence[int]) -> dict[int, complex]:
    """Points whose distances are near the travel times, by landmark multidimensional scaling."""
    if not indices:
        return {}
    cells, size = matrix.durations, matrix.size

    def times(a: int) -> list[int]:
        return [0 if a == b else min(cells[a * size + b], cells[b * size + a]) for b in indices]

    most = _MAX_TIME * median([time for time in times(indices[0]) if time] or [math.inf])
    landmarks: list[int] = []  # as places in `indices`; each is the furthest from those before it
    squares: list[list[float]] = []
    nearest = [math.inf] * len(indices)
    while len(landmarks) < _LANDMARKS and max(nearest) > 0:
        landmarks.append(nearest.index(max(nearest)))
        squares.append([(time if time < most else 0) ** 2 for time in times(indices[landmarks[-1]])])
        nearest = list(map(min, nearest, squares[-1]))
    among = [[row[landmark] for landmark in landmarks] for row in squares]
    means = list(map(fmean, among))
    mean = fmean(means)
    products = [
        [(a + b - mean - cell) / 2 for cell, b in zip(row, means, strict=True)]
        for row, a in zip(among, means, strict=True)
    ]
    east, north = _axes(products)
    weights = list(map(complex, east, north))
    return {
        index: sum(weight * (usual - row[n]) / 2 for weight, usual, row in zip(weights, means, squares, strict=True))
        for n, index in enumerate(indices)
    }


def _axes(products: Sequence[Sequence[float]]) -> list[list[float]]:
    """The eigenvectors of the two highest values, each over the root of its value. Zeros for one that is lacking."""
    least = math.hypot(*(cell for row in products for cell in row)) * 1e-4  # below that is the times' rounding
    axes: list[list[float]] = []
    for turn in range(1, _MAX_VECTORS + 1):
        vector = [math.sin(turn * n * n + 1) for n in range(len(products))]
        for _ in range(_ITERATIONS):
            vector = [_dot(row, vector) for row in products]
            length = math.hypot(*vector) or 1
            vector = [a / length for a in vector]
        value = _dot(vector, [_dot(row, vector) for row in products])
        if value > least:
            axes.append([a / math.sqrt(value) for a in vector])
        if len(axes) == 2:
            break
        products = [
            [cell - value * a * b for cell, b in zip(row, vector, strict=True)]
            for row, a in zip(products, vector, strict=True)
        ]
    return axes + [[0.0] * len(products)] * (2 - len(axes))


def _dot(a: Sequence[float], b: Sequence[float]) -> float:
    return sum(x * y for x, y in zip(a, b, strict=True))


def _fitted(points: Mapping[int, complex], known: Mapping[int | None, complex]) -> dict[int, complex] | None:
    """Moved, turned, scaled and perhaps mirrored to lie nearest to the known points. None if too few are known."""
    shared = [index for index in points if index in known]
    if len({points[index] for index in shared}) < 2 or len({known[index] for index in shared}) < 2:
        return None
    target = sum(known[index] for index in shared) / len(shared)
    fits = []
    for each in (points, {index: point.conjugate() for index, point in points.items()}):
        middle = sum(each[index] for index in shared) / len(shared)
        turn = sum((known[index] - target) * (each[index] - middle).conjugate() for index in shared)
        turn /= sum(abs(each[index] - middle) ** 2 for index in shared)
        fits.append((abs(turn), {index: target + turn * (point - middle) for index, point in each.items()}))
    return max(fits, key=lambda fit: fit[0])[1]


def _beside(points: Mapping[int, complex], drawn: Sequence[complex]) -> dict[int, complex]:
    """To the right of what is drawn, and as large."""
    if not drawn:
        return dict(points)
    (middle, radius), (own_middle, own_radius) = _circle(drawn), _circle(list(points.values()))
    radius = radius or own_radius or 1
    scale = radius / (own_radius or 1)
    return {index: middle + 2.2 * radius + (point - own_middle) * scale for index, point in points.items()}


def _circle(points: Sequence[complex]) -> tuple[complex, float]:
    middle = sum(points) / len(points)
    return middle, max(abs(point - middle) for point in points)
