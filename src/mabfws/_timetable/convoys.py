"""Another start for phases, where orders pass through the same owners in opposite directions.

They then go in *convoys*, one after the other and each against the last, so that no vehicle comes back empty. Moves of
one agent at a time take very long to find that. Capacities are private, so several sizes are tried.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise
from statistics import median

from mabfws._timetable.requests import Request

SIZES = (2, 4, 8, 16, 3, 6, 12, 5)
_FEWEST_LEGS = 4  # of a typical order. With fewer, all first legs and then all last ones is as good
_MAX_ORDERS = 1000

_Path = tuple[tuple[int, ...], ...]
"""For each request of an order, the agents that can serve it."""


class Convoys:
    def __init__(self, requests: Sequence[Request], able: Sequence[tuple[int, ...]]) -> None:
        firsts = (number for number, each in enumerate(requests) if each.after and not each.before)
        paths = {first: tuple(able[first : first + requests[first].after + 1]) for first in firsts}
        self._paths = dict(sorted(paths.items(), key=lambda each: (-len(each[1]), each[1])))  # by first request

    @property
    def are_worth_trying(self) -> bool:
        """Where a typical request is with agents that most orders pass through, and some in each direction."""
        paths = self._paths.values()
        if not 0 < len(paths) <= _MAX_ORDERS or any(len(set(path)) < len(path) for path in paths):
            return False
        links, loads = {link for path in paths for link in pairwise(path)}, Counter(chain(*paths))
        is_corridor = (
            median(map(len, paths)) >= _FEWEST_LEGS and median(loads[each] for each in chain(*paths)) > len(paths) / 2
        )
        return is_corridor and any((later, earlier) in links for earlier, later in links)

    def handovers(self, size: int) -> Iterator[list[int]]:
        """In their order, and together where they may share a phase. No agents get over `size` orders of a convoy."""
        left, links = dict(self._paths), set[tuple[Hashable, Hashable]]()
        while left:
            opposed = (first for first, path in left.items() if not links.isdisjoint(pairwise(reversed(path))))
            convoy = _convoy([next(opposed, next(iter(left))), *left], left, size)
            links = {link for path in convoy.values() for link in pairwise(path)}
            for agents in _in_order(list(convoy.values())):
                yield [first + path.index(agents) for first, path in convoy.items() if agents in path[:-1]]


def _convoy(firsts: Sequence[int], left: dict[int, _Path], size: int) -> dict[int, _Path]:
    """It takes its orders out of those that are `left`."""
    convoy, loads = dict[int, _Path](), Counter[tuple[int, ...]]()
    for first in firsts:
        path = left.get(first)
        if path and all(loads[each] < size for each in path) and _in_order([*convoy.values(), path]):
            convoy[first] = left.pop(first)
            loads.update(path)
    return convoy


def _in_order(paths: Sequence[_Path]) -> list[tuple[int, ...]]:
    """Empty if some go against others."""
    graph = TopologicalSorter[tuple[int, ...]]()
    for earlier, later in (link for path in paths for link in pairwise(path)):
        graph.add(later, earlier)
    try:
        return list(graph.static_order())
    except CycleError:
        return []
