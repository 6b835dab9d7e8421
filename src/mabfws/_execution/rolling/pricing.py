"""An owner's routes in the core, with what a rolling plan adds: orders' terms, and a price for changing vehicle."""

import math
from collections.abc import Callable, Container, Mapping, Sequence

from mabfws._change import MAX_PRIORITY
from mabfws._execution.record import Request
from mabfws._execution.rolling.view import Priced
from mabfws._execution.terms import Terms
from mabfws._routing import problem as core
from mabfws._routing.core import Problem, Solution

# These are shares of what a request takes or costs with nothing in between.
_REAL_GAIN = 0.15  # less than this does not move it to another vehicle
_MARGIN = 0.5  # before its deadline, for queues
_IF_LATE = 2
_WHILE_LATE = 10  # times the price of its time
_BEGUN = 4 * MAX_PRIORITY  # the priority of an order that is aboard or pinned


class Pricing:
    def __init__(
        self,
        priced: Priced,
        now: float,
        requests: Sequence[Request],
        terms: Sequence[Terms],
        able: Sequence[Sequence[bool]],
        begun: Container[int],
    ) -> None:
        """`able` says of each request whether each vehicle may have it. Each vehicle becomes a kind of its own."""
        self._priced, self._now, self._requests, self._terms = priced, now, requests, terms
        parts = priced.parts
        self._kinds = [vehicle.kind for vehicle in parts.vehicles]
        self._vehicles = [vehicle._replace(kind=number) for number, vehicle in enumerate(parts.vehicles)]
        self._packed = [self._by_vehicle(n, each, able[n], n in begun) for n, each in enumerate(parts.requests)]

    def can_serve(self, request: int) -> bool:
        return bool(self._packed[request].visits) and any(self._packed[request].kinds)

    def solution(
        self, available: Callable[[Request], float], holders: Mapping[int, int | None], horizon: float, seed: int
    ) -> Solution:
        """`holders` has the vehicle of each request that was in a route, or None if that was a peer's."""
        requests = []
        for number, packed in enumerate(self._packed):
            if packed.visits and number in holders:
                gain = _REAL_GAIN * self._priced.costs[number]
                moves = (n != holders[number] and not each.leaves_out for n, each in enumerate(self._vehicles))
                packed = packed._replace(costs=[cost + gain * m for cost, m in zip(packed.costs, moves, strict=True)])
            requests.append(self._from(packed, self._ticks(available(self._requests[number]))))
        prices = [
            each
            if vehicle.leaves_out
            else each._replace(per_request=1, horizon=max(horizon / self._priced.tick, 1), power=4)
            for each, vehicle in zip(self._priced.prices, self._vehicles, strict=True)
        ]
        parts = self._priced.parts
        return Solution(Problem(parts.networks, self._vehicles, requests, parts.dimensions), prices, seed)

    def _ticks(self, time: float) -> int:
        return min(max(math.ceil((time - self._now) / self._priced.tick), 0), core.FOREVER - 1)

    def _from(self, packed: core.Request, opens: int) -> core.Request:
        if not (opens and packed.visits):
            return packed
        first, *others = packed.visits
        windows = [(max(a, opens), b) for a, b in first.windows or [(0, core.FOREVER)] if b >= opens]
        return packed._replace(visits=[first._replace(windows=windows), *others] if windows else [])

    def _by_vehicle(self, number: int, packed: core.Request, able: Sequence[bool], has_begun: bool) -> core.Request:
        kinds, terms = self._kinds, self._terms[number]
        visits = [each._replace(services=[each.services[k] for k in kinds if each.services]) for each in packed.visits]
        if visits:
            visits[-1] = self._weighted(number, visits[-1])
        factors = (
            1 if v.leaves_out else p.per_request for v, p in zip(self._vehicles, self._priced.prices, strict=True)
        )
        allowed = [*able, not has_begun]  # to be left out
        return packed._replace(
            visits=visits,
            kinds=[packed.kinds[kind] and allowed[vehicle] for vehicle, kind in enumerate(kinds)],
            priority=_BEGUN if has_begun else max(packed.priority, terms.priority),
            costs=[
                factor * packed.costs[kind] if packed.costs else 0 for kind, factor in zip(kinds, factors, strict=True)
            ],
        )

    def _weighted(self, number: int, last: core.Visit) -> core.Visit:
        terms, priced = self._terms[number], self._priced
        weight, lasts, cost = 1 + terms.priority, priced.durations[number], priced.costs[number]
        last = last._replace(per_tick=last.per_tick * weight)
        if terms.deadline is None:
            return last
        due = self._ticks(terms.deadline - lasts * (_MARGIN + self._requests[number].after)) - last.service
        per_tick = (cost / lasts if cost and lasts else 1) * priced.tick
        return last._replace(
            due=min(max(due, 0), last.due),
            if_late=last.if_late + _IF_LATE * weight * cost,
            per_tick_late=last.per_tick_late + _WHILE_LATE * weight * per_tick,
        )
