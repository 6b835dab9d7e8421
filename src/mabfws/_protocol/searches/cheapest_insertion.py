"""Where new errands cost an agent least among its old public steps. It judges by its private side alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from mabfws._core.task import Task
from mabfws._routing.from_task import LabelSets, Vehicles

_MOST_APART = 16  # old steps between a bundle's first errand and the rest
_MOST_WORK = 200_000_000  # in all; errands that have no place by then come after the old steps
_CHEAPER = 1 - 1e-6


@dataclass(slots=True)
class _Link:
    action: int
    unit: int
    side: int
    is_new: bool = False


class CheapestInsertion:
    """It follows the agent along its *chain* of public steps."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._ways = cache(lambda unit: LabelSets(task, False, self._units, unit))
        self._old: Sequence[int] = ()
        self._outcomes: list[bool] = []  # of the steps so far: whether each was done
        self._chain: list[_Link] | None = None  # made when it is first needed, as that takes time

    @cached_property
    def _units(self) -> Vehicles:
        return Vehicles(self._task)

    def _links(self, actions: Sequence[int], is_new: bool = False) -> list[_Link]:
        units = self._units.of(actions)
        sides = self._ways(units[0]).projections_of(actions) if units else []
        return [_Link(*each, is_new) for each in zip(actions, units, sides, strict=True)]

    def begin(self, old: Sequence[int]) -> None:
        self._old, self._outcomes, self._chain = old, [], None

    def advance(self, is_done: bool) -> None:
        self._outcomes.append(is_done)

    @property
    def due(self) -> int | None:
        """The next step, if it is a new errand."""
        coming = (self._chain or [])[len(self._outcomes) :][:1]
        return coming[0].action if coming and coming[0].is_new else None

    def place(self, first: int, others: Sequence[int]) -> list[int]:
        """Place an errand whose public conditions hold, and those of the others that it makes possible.

        Return them all, or none if it is not yet possible itself.
        """
        chain = self._chain = self._links(self._old) if self._chain is None else self._chain
        head, *rest = self._links([first, *others], True)
        ways, now = self._ways(head.unit), len(self._outcomes)
        way = 0
        for link, is_done in zip(chain, self._outcomes, strict=False):
            if is_done and link.unit == head.unit:
                way = (ways.leg(way, link.side) or (0, way))[1]
        places = [place for place in range(now, len(chain)) if chain[place].unit == head.unit]
        route = _Route(ways, way, [chain[place].side for place in places])
        if ways.work_done > _MOST_WORK or not route.is_whole:
            return [first]
        if not (bundle := route.bundle(head, [link for link in rest if link.unit == head.unit])):
            return []
        if found := route.cheapest_places([link.side for link in bundle]):
            start, end = ([now, *(place + 1 for place in places)][index] for index in found)
            chain[end:end] = bundle[1:]
            chain.insert(start, head)
        return [link.action for link in bundle]


class _Route:
    """One unit's steps from where it is."""

    def __init__(self, ways: LabelSets, way: int, sides: Sequence[int]) -> None:
        self._ways, self._sides = ways, sides
        self._at, self._cost_to = [way], [0.0]  # before each step, and at the end
        for side in sides:
            if not (leg := ways.leg(self._at[-1], side)):
                break
            self._at.append(leg[1])
            self._cost_to.append(self._cost_to[-1] + leg[0])
        self.is_whole = len(self._at) > len(sides)

    def bundle(self, head: _Link, others: Sequence[_Link]) -> list[_Link]:
        before = self._at[-1]
        if not (leg := self._ways.leg(before, head.side)):
            return []
        bundle, waiting = [head], [link for link in others if not self._ways.leg(before, link.side)]
        while following := next((link for link in waiting if leg and self._ways.leg(leg[1], link.side)), None):
            bundle.append(following)
            waiting.remove(following)
            leg = leg and self._ways.leg(leg[1], following.side)
        return bundle

    def cheapest_places(self, bundle: Sequence[int]) -> tuple[int, int] | None:
        """How many old steps come before its first errand, and before the rest. Of equal places, the earliest."""
        least, best = math.inf, None
        for start in range(len(self._at)):
            cost, way = self._follow(self._cost_to[start], self._at[start], bundle[:1])
            for end in range(start, min(start + _MOST_APART, len(self._at) - 1) + 1):
                if cost == math.inf or (best and self._ways.work_done > _MOST_WORK):
                    break
                if (total := self._to_the_end(*self._follow(cost, way, bundle[1:]), end)) < _CHEAPER * least:
                    least, best = total, (start, end)
                cost, way = self._follow(cost, way, self._sides[end : end + 1])
        return best

    def _follow(self, cost: float, way: int, sides: Sequence[int]) -> tuple[float, int]:
        for side in sides:
            if cost == math.inf or not (leg := self._ways.leg(way, side)):
                return math.inf, way
            cost, way = cost + leg[0], leg[1]
        return cost, way

    def _to_the_end(self, cost: float, way: int, place: int) -> float:
        while place < len(self._sides) and way != self._at[place] and cost < math.inf:
            cost, way = self._follow(cost, way, self._sides[place : place + 1])
            place += 1
        return cost + self._cost_to[-1] - self._cost_to[place]
