"""A curious partner. It knows its own table, and that the winning swap had the lowest sum.

So each other swap gives it an inequality on the other's blurred rate and charge. Those that fit all are a convex
polygon.
"""

import math
from collections.abc import Sequence

from mabfws._audit.fleet.brackets import Bracket
from mabfws._audit.fleet.tables import NOISE, Half
from mabfws._privacy.scales import UNITS

_FAR = 1e6  # stands for no bound
_ROUNDING = 1e-9

_Polygon = Sequence[tuple[float, float]]


class Partner:
    """What one owner has found out about one other."""

    def __init__(self) -> None:
        self._corners: _Polygon = [(0, 0), (_FAR, 0), (_FAR, _FAR), (0, _FAR)]

    def take(self, own: Half, other: Half, winner: int) -> None:
        """No trade has a private threshold, which is never negative. So only its winning tells anything."""
        own_best, best, best_charge = own.prices[winner], other.prices[winner], other.charges[winner]
        slack = NOISE / UNITS + _ROUNDING * max(map(abs, (*own.prices, *other.prices, *other.charges)))
        rates, charges = self.brackets()
        for mine, price, charge in zip(own.prices[1:], other.prices[1:], other.charges[1:], strict=True):
            by_charge = best_charge - charge
            by_rate, most = best - price - by_charge, mine - own_best + slack
            if not by_rate * rates[by_rate > 0] + by_charge * charges[by_charge > 0] <= most:  # few get this far
                self._corners = _clipped(self._corners, by_rate, by_charge, most)

    def brackets(self) -> tuple[Bracket, Bracket]:
        """Of the rate and the charge."""
        return _extent(self._corners, 0), _extent(self._corners, 1)

    def in_proportion(self) -> Bracket:
        """Of both, for one who knows the ratio between them."""
        return _extent(_clipped(_clipped(self._corners, 1, -1, _ROUNDING), -1, 1, _ROUNDING), 0)


def _extent(corners: _Polygon, axis: int) -> Bracket:
    values = [corner[axis] for corner in corners]
    is_open = any(max(corner) > _FAR / 2 and corner[axis] > math.sqrt(_FAR) for corner in corners)
    return Bracket(min(values, default=math.inf), math.inf if is_open else max(values, default=0))


def _clipped(corners: _Polygon, a: float, b: float, most: float) -> _Polygon:
    """The part where a x + b y is at most `most`."""
    excess = [a * x + b * y - most for x, y in corners]
    kept = []
    for n, ((x, y), over) in enumerate(zip(corners, excess, strict=True)):
        (last_x, last_y), last_over = corners[n - 1], excess[n - 1]
        if (over > 0) != (last_over > 0):
            gap = last_over - over
            kept.append(((x * last_over - last_x * over) / gap, (y * last_over - last_y * over) / gap))
        if over <= 0:
            kept.append((x, y))
    return kept
