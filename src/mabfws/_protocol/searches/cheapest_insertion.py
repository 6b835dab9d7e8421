"""Where new subgoals cost an agent least among its old public steps. It judges by its private costs alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from mabfws._core.task import Task
from mabfws._routing.from_task import LabelSets, Vehicles

_MAX_APART = 16  # old steps between a request's first subgoal and the rest
_MAX_WORK = 200_000_000  # in all; subgoals that have no position by then come after the old steps
_CHEAPER = 1 - 1e-6


@dataclass(slots=True)
class _Visit:
    action: int
    vehicle: int
    projection: int
    is_new: bool = False


class CheapestInsertion:
    """It follows the agent along its public steps, or *visits*."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._label_sets = cache(lambda vehicle: LabelSets(task, False, self._vehicles, vehicle))
        self._old: Sequence[int] = ()
        self._outcomes: list[bool] = []  # of the steps so far: whether each was done
        self._visits: list[_Visit] | None = None  # made when it is first needed, as that takes time

    @cached_property
    def _vehicles(self) -> Vehicles:
        return Vehicles(self._task)

    def _as_visits(self, actions: Sequence[int], is_new: bool = False) -> list[_Visit]:
        vehicles = self._vehicles.of(actions)
        projections = self._label_sets(vehicles[0]).projections_of(actions) if vehicles else []
        return [_Visit(*each, is_new) for each in zip(actions, vehicles, projections, strict=True)]

    def begin(self, old: Sequence[int]) -> None:
        self._old, self._outcomes, self._visits = old, [], None

    def advance(self, is_done: bool) -> None:
        self._outcomes.append(is_done)

    @property
    def due(self) -> int | None:
        """The next step, if it is a new subgoal."""
        coming = (self._visits or [])[len(self._outcomes) :][:1]
        return coming[0].action if coming and coming[0].is_new else None

    def insert(self, first: int, others: Sequence[int]) -> list[int]:
        """Insert a subgoal whose public conditions hold, and those of the others that it makes possible.

        Return them all, or none if it is not yet possible itself.
        """
        visits = self._visits = self._as_visits(self._old) if self._visits is None else self._visits
        head, *rest = self._as_visits([first, *others], True)
        label_sets, now = self._label_sets(head.vehicle), len(self._outcomes)
        label_set = 0
        for visit, is_done in zip(visits, self._outcomes, strict=False):
            if is_done and visit.vehicle == head.vehicle:
                label_set = (label_sets.leg(label_set, visit.projection) or (0, label_set))[1]
        positions = [position for position in range(now, len(visits)) if visits[position].vehicle == head.vehicle]
        route = _Route(label_sets, label_set, [visits[position].projection for position in positions])
        if label_sets.work_done > _MAX_WORK or not route.is_whole:
            return [first]
        if not (request := route.request(head, [visit for visit in rest if visit.vehicle == head.vehicle])):
            return []
        if found := route.cheapest_positions([visit.projection for visit in request]):
            start, end = ([now, *(position + 1 for position in positions)][index] for index in found)
            visits[end:end] = request[1:]
            visits.insert(start, head)
        return [visit.action for visit in request]


class _Route:
    """One vehicle's steps from where it is."""

    def __init__(self, label_sets: LabelSets, label_set: int, projections: Sequence[int]) -> None:
        self._label_sets, self._projections = label_sets, projections
        self._at, self._cost_to = [label_set], [0.0]  # before each step, and at the end
        for projection in projections:
            if not (leg := label_sets.leg(self._at[-1], projection)):
                break
            self._at.append(leg[1])
            self._cost_to.append(self._cost_to[-1] + leg[0])
        self.is_whole = len(self._at) > len(projections)

    def request(self, head: _Visit, others: Sequence[_Visit]) -> list[_Visit]:
        before = self._at[-1]
        if not (leg := self._label_sets.leg(before, head.projection)):
            return []
        request, waiting = [head], [visit for visit in others if not self._label_sets.leg(before, visit.projection)]
        while following := next(
            (visit for visit in waiting if leg and self._label_sets.leg(leg[1], visit.projection)), None
        ):
            request.append(following)
            waiting.remove(following)
            leg = leg and self._label_sets.leg(leg[1], following.projection)
        return request

    def cheapest_positions(self, request: Sequence[int]) -> tuple[int, int] | None:
        """How many old steps come before its first subgoal, and before the rest. Of equal positions, the earliest."""
        least, best = math.inf, None
        for start in range(len(self._at)):
            cost, label_set = self._follow(self._cost_to[start], self._at[start], request[:1])
            for end in range(start, min(start + _MAX_APART, len(self._at) - 1) + 1):
                if cost == math.inf or (best and self._label_sets.work_done > _MAX_WORK):
                    break
                if (total := self._to_the_end(*self._follow(cost, label_set, request[1:]), end)) < _CHEAPER * least:
                    least, best = total, (start, end)
                cost, label_set = self._follow(cost, label_set, self._projections[end : end + 1])
        return best

    def _follow(self, cost: float, label_set: int, projections: Sequence[int]) -> tuple[float, int]:
        for projection in projections:
            if cost == math.inf or not (leg := self._label_sets.leg(label_set, projection)):
                return math.inf, label_set
            cost, label_set = cost + leg[0], leg[1]
        return cost, label_set

    def _to_the_end(self, cost: float, label_set: int, position: int) -> float:
        while position < len(self._projections) and label_set != self._at[position] and cost < math.inf:
            cost, label_set = self._follow(cost, label_set, self._projections[position : position + 1])
            position += 1
        return cost + self._cost_to[-1] - self._cost_to[position]
