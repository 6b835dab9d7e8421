"""The ways through one network: as they are on an empty site, and as they are at a given time."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from heapq import heappop, heappush
from typing import NamedTuple

from mabfws._model import Fact
from mabfws._recognition.model import ANYWHERE, TICKS, Move, Network, Vehicle
from mabfws._routing.ways import Ways
from mabfws._timetable.calendar import Calendar

DURATION, COST, USE = range(3)  # the measures of `Ways`
_LEAST_PRICE = 1e-9 / TICKS  # of a tick, so that of two ways that cost the same the quicker is taken


class Way(NamedTuple):
    moves: Sequence[Move]
    duration: int
    cost: float
    use: float


_NO_MOVE = Way((), 0, 0, 0)


class Travel:
    def __init__(self, network: Network, positions: int, gap: int, per_tick: float) -> None:
        self.network, self.per_tick = network, max(per_tick, _LEAST_PRICE)
        self.has_locks = any(move.lock for move in network.moves)
        self._positions, self._gap = positions, gap
        self.leaving: list[list[Move]] = [[] for _ in range(positions)]
        for move in network.moves:
            self.leaving[move.origin].append(move)
        self.ways = self.with_queues({})
        self.way, self._weights_to = cache(self._way), cache(self.ways.weights_to)

    def with_queues(self, delays: Mapping[Fact | None, float]) -> Ways:
        """Where a move takes so much longer for its lock."""
        moves = self.network.moves
        durations = [move.duration + self._gap + delays.get(move.lock, 0) for move in moves]
        costs = [move.cost for move in moves]
        weights = [cost + self.per_tick * duration for cost, duration in zip(costs, durations, strict=True)]
        origins, targets = [move.origin for move in moves], [move.target for move in moves]
        return Ways(self._positions, origins, targets, weights, [durations, costs, [move.use for move in moves]])

    def _way(self, origin: int, target: int) -> Way | None:
        if origin == target or ANYWHERE in (origin, target):
            return _NO_MOVE
        path = self.ways.path(origin, target)
        return None if path is None else self._along([self.network.moves[number] for number in path])

    def _along(self, moves: Sequence[Move]) -> Way:
        duration = sum(move.duration + self._gap for move in moves)
        return Way(moves, duration, sum(move.cost for move in moves), sum(move.use for move in moves))

    def price(self, way: Way) -> float:
        return way.cost + self.per_tick * way.duration

    def nearest(self, origin: int, targets: Sequence[int]) -> int | None:
        prices = [(self.price(way), target) for target in targets if (way := self.way(origin, target))]
        return min(prices)[1] if prices else None

    def way_at(self, time: int, origin: int, target: int, vehicle: Vehicle, calendar: Calendar) -> Way | None:
        """The best, given the locks that are held and the windows that are closed."""
        usual, clock = self.way(origin, target), time
        for move in usual.moves if usual else ():
            if (move.lock or move.windows is not None) and calendar.earliest(
                move, move.duration, vehicle, clock
            ) != clock:
                return self._search(time, origin, target, vehicle, calendar)
            clock += move.duration + self._gap
        return usual

    def _search(self, time: int, origin: int, target: int, vehicle: Vehicle, calendar: Calendar) -> Way | None:
        left, settled = self._weights_to(target), set[int]()
        queue: list[tuple[float, int, int, float, tuple[Move, ...]]] = [(0, time, origin, 0, ())]
        least = {origin: 0.0}
        while queue:
            _, clock, position, cost, moves = heappop(queue)
            if position == target:
                return self._along(moves)
            if position in settled:
                continue
            settled.add(position)
            for move in self.leaving[position]:
                if move.target in settled or (begins := calendar.earliest(move, move.duration, vehicle, clock)) is None:
                    continue
                arrives = begins + move.duration + self._gap
                rank = cost + move.cost + self.per_tick * (arrives - time) + left[move.target]
                if rank < least.get(move.target, math.inf):
                    least[move.target] = rank
                    heappush(queue, (rank, arrives, move.target, cost + move.cost, (*moves, move)))
        return None
