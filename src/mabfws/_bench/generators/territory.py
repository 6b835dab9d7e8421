"""A map that is divided among agents: each has a row of places, and meets the others only where rows cross."""

import random
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise


class Territory:
    def __init__(self, rows: Sequence[Sequence[str]]) -> None:
        self.rows = rows
        self._owners = Counter(place for row in rows for place in row)
        self.places = list(self._owners)

    def shared(self, row: Sequence[str]) -> list[str]:
        return [place for place in row if self._owners[place] > 1]

    def private(self, row: Sequence[str]) -> list[str]:
        return [place for place in row if self._owners[place] == 1]

    def one_agent_sees(self, places: Sequence[str]) -> bool:
        return any(set(places) <= set(row) for row in self.rows)

    def scatter(self, rng: random.Random, count: int) -> list[str]:
        return [rng.choice(self.places) for _ in range(count)]


def chain(prefix: str, links: Sequence[int]) -> list[list[str]]:
    """Rows with these numbers of links, each starting at the place where the one before ends."""
    rows, first = [], 0
    for count in links:
        rows.append([f"{prefix}{number}" for number in range(first, first + count + 1)])
        first += count
    return rows


def both_ways(row: Sequence[str]) -> list[tuple[str, str]]:
    return [link for here, there in pairwise(row) for link in ((here, there), (there, here))]
