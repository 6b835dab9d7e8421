"""What routes are to lower."""

from collections.abc import Sequence
from typing import NamedTuple

from mabfws._exact import Exact
from mabfws._model import Factor
from mabfws._recognition.model import TICKS, NotRoutable


class Objective(NamedTuple):
    """The prices of a plan's parts."""

    cost: float  # of what its steps cost
    makespan: float  # for a tick
    flow: float  # for each tick until each goal is reached
    preferences: Sequence[float]  # by the factor's

    @staticmethod
    def of(name: str, factor: Factor, time_weight: Exact | None) -> "Objective":
        weights = [float(each.weight) for each in factor.preferences]
        if name == "cost":
            return Objective(1, float(time_weight or 0) / TICKS, 0, weights)
        if time_weight is None:
            raise NotRoutable(f"the objective {name} needs durations")
        if name == "makespan":
            return Objective(0, 1 / TICKS, 0, [0] * len(weights))
        return Objective(0, 0, 1 / TICKS, weights)

    @property
    def per_tick(self) -> float:
        return self.makespan + self.flow
