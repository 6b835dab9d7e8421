"""Locks that one step takes and a later one gives back, as in entering and leaving a lift, or plugging in and out.

The steps from the one to the other become a single move or recharge, whose `call` lists its parts.
"""

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import cast

from mabfws._recognition.model import FOREVER, Move, Recharge, Windows
from mabfws._recognition.queries import Row
from mabfws._recognition.schemas import Schema
from mabfws._recognition.steps import Steps
from mabfws._recognition.windows import intersection


def schema_of(move: Move) -> Schema:
    return cast(tuple[Steps, Row], move.call)[0].schema


def ways_to_release(first: Move, leaving: Callable[[int], list[Move]]) -> Iterator[list[Move]]:
    """From a move that takes a lock, the cheapest way to each that gives it back."""
    order, seen = count(), set()
    pending = [(first.cost, first.duration, next(order), [first])]
    while pending:
        cost, duration, _, way = heappop(pending)
        if schema_of(way[-1]).releases:
            yield way
        elif way[-1].target not in seen:
            seen.add(way[-1].target)
            for move in leaving(way[-1].target):
                if not move.lock:
                    heappush(pending, (cost + move.cost, duration + move.duration, next(order), [*way, move]))


def _earlier(windows: Windows, ticks: int) -> Windows:
    if windows is None:
        return None
    return tuple((max(0, a - ticks), b if b == FOREVER else b - ticks) for a, b in windows if b >= ticks)


def joined_move(way: Sequence[Move], gap: int) -> Move:
    windows: Windows = None
    elapsed = 0
    for move in way:
        windows = intersection(windows, _earlier(move.windows, elapsed))
        elapsed += move.duration + gap
    cost, use = sum(move.cost for move in way), sum(move.use for move in way)
    return Move(way[0].origin, way[-1].target, elapsed - gap, cost, use, way[0].lock, windows, list(way))


def joined_recharge(before: Move, recharge: Recharge, after: Move, gap: int) -> Recharge:
    def level(at_first: float) -> float | None:
        full = recharge.level(at_first - before.use) if at_first >= before.use else None
        return None if full is None or full - after.use <= at_first else full - after.use

    return Recharge(
        before.origin,
        lambda at_first: before.duration + recharge.duration(at_first - before.use) + after.duration + 2 * gap,
        lambda at_first: before.cost + recharge.cost(at_first - before.use) + after.cost,
        level,
        before.lock,
        intersection(before.windows, _earlier(recharge.windows, before.duration + gap)),
        [before, recharge, after],
    )
