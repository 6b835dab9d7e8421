"""Where a route recharges at the least cost."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from mabfws._recognition.model import Recharge
from mabfws._timetable.travel import Travel

_MAX_LABELS = 12
_MAX_IN_A_ROW = 4  # recharges between two stops
_ROUNDING = 1e-9


class Stop(NamedTuple):
    position: int
    use: float


class Choice(NamedTuple):
    """The next recharge of a route."""

    stops: int  # that come before it; more than there are, if none is needed
    recharge: Recharge | None
    spare: float  # what is left in the battery by then


class _Label(NamedTuple):
    price: float
    level: float
    position: int
    first: Choice | None


def next_recharge(
    travel: Travel, position: int, level: float, stops: Sequence[Stop], wait: Callable[[Recharge, int, int], int | None]
) -> Choice | None:
    """None if no recharging gets it through. `wait` is that of a first recharge, after so many ticks, of so many."""
    needs = _needs(travel, position, stops)
    if level + _ROUNDING >= needs[0]:
        return Choice(len(stops) + 1, None, level - needs[0])
    labels, elapsed = [_Label(0, level, position, None)], 0
    for number, stop in enumerate(stops):
        recharged = [label for label in labels if label.level < needs[number]]
        for _ in range(_MAX_IN_A_ROW):
            recharged = _best([new for old in recharged for new in _recharged(travel, old, number, elapsed, wait)])
            labels += recharged
            recharged = [label for label in recharged if not _moved(travel, label, stop) or label.level < level]
        labels = _best([new for old in labels if (new := _moved(travel, old, stop))])
        way = travel.way(position, stop.position)
        elapsed, position = elapsed + (way.duration if way else 0), stop.position if stop.position >= 0 else position
    return labels[0].first if labels else None


def _needs(travel: Travel, position: int, stops: Sequence[Stop]) -> list[float]:
    """What the battery must hold before the way to each stop, to get to the end."""
    uses = []
    for stop in stops:
        way = travel.way(position, stop.position)
        uses.append(stop.use + (way.use if way else 0))
        position = stop.position if stop.position >= 0 else position
    needs = [0.0]
    for use in reversed(uses):
        needs.append(needs[-1] + use)
    return needs[::-1]


def _moved(travel: Travel, label: _Label, stop: Stop) -> _Label | None:
    way = travel.way(label.position, stop.position)
    if not way or (level := label.level - way.use - stop.use) < -_ROUNDING:
        return None
    return _Label(
        label.price + travel.price(way), level, stop.position if stop.position >= 0 else label.position, label.first
    )


def _recharged(
    travel: Travel, label: _Label, stops: int, elapsed: int, wait: Callable[[Recharge, int, int], int | None]
) -> Iterator[_Label]:
    for recharge in travel.network.recharges:
        there = _moved(travel, label, Stop(recharge.position, 0))
        if not there or (level := recharge.level(there.level)) is None or level <= label.level:
            continue
        way, lasts = travel.way(label.position, recharge.position), recharge.duration(there.level)
        assert way
        if (waits := 0 if label.first else wait(recharge, elapsed + way.duration, lasts)) is not None:
            price = there.price + recharge.cost(there.level) + travel.per_tick * (waits + lasts)
            yield _Label(price, level, there.position, label.first or Choice(stops, recharge, there.level))


def _best(labels: list[_Label]) -> list[_Label]:
    """The cheapest first, and each fuller than those before it in its position. Too many are thinned out evenly."""
    kept, fullest = [], dict[int, float]()
    for label in sorted(labels, key=lambda each: (each.price, -each.level)):
        if label.level > fullest.get(label.position, -1):
            fullest[label.position] = label.level
            kept.append(label)
    if len(kept) <= _MAX_LABELS:
        return kept
    return [kept[number * (len(kept) - 1) // (_MAX_LABELS - 1)] for number in range(_MAX_LABELS)]
