"""Where an agent would rather take an order over."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from mabfws._model import Fact
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.model import TICKS
from mabfws._timetable.travel import Travel


class Hubs:
    def __init__(self, fleet: Fleet, time_weight: float) -> None:
        self._fleet, self._per_tick = fleet, time_weight / TICKS
        self._networks = {vehicle.kind: vehicle.network for vehicle in fleet.vehicles}

    @cached_property
    def _travels(self) -> list[Travel]:
        return [Travel(each, self._fleet.positions, self._fleet.gap, self._per_tick) for each in self._fleet.networks]

    def nearest_first(self, sources: Sequence[Fact], goal: Fact) -> Sequence[Fact]:
        return sources if len(sources) == 1 else sorted(sources, key=lambda each: (self._price(each, goal), each))

    def _price(self, source: Fact, goal: Fact) -> float:
        """Of that service alone."""
        least = math.inf
        for kind, network in self._networks.items():
            if service := self._fleet.service(kind, source, goal):
                travel = self._travels[network]
                ways = [travel.way(a.position, b.position) for a, b in pairwise(service.handlings)]
                price = sum(each.cost + travel.per_tick * each.duration for each in service.handlings)
                least = min(least, price + sum(travel.price(way) if way else math.inf for way in ways))
        return least
