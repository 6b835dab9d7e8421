"""The values of a price that fit what a party has seen."""

import math
from typing import NamedTuple


class Bracket(NamedTuple):
    low: float = 0
    high: float = math.inf

    @property
    def percent(self) -> float:
        """How far it reaches from its middle, either way."""
        return 100 * (self.high - self.low) / (self.high + self.low) if 0 < self.high < math.inf else math.inf

    def __and__(self, other: "Bracket") -> "Bracket":
        return Bracket(max(self.low, other.low), min(self.high, other.high))

    def unblurred(self, factor: float, percent: float) -> "Bracket":
        """From multiples of the blurred price to those of the true one. `factor` only changes the unit."""
        most = 1 + percent / 100
        return Bracket(self.low * factor / most, self.high * factor * most)
