"""A curious judge. It sees the differences between sums, shuffled, under a scale that is fresh for each table.

It is granted which swap each sum belongs to, and so the ratios between all the blurred prices that its tables show.
That leaves one factor for them all. Each scale lies in a known range, so the widest and the narrowest of its tables
bound it.
"""

from operator import add, sub

from mabfws._audit.fleet.brackets import Bracket
from mabfws._audit.fleet.tables import NOISE, Table
from mabfws._privacy.scales import SCALES, UNITS


class Judge:
    def __init__(self) -> None:
        self.factor = Bracket()
        self._shown: set[tuple[int, int]] = set()  # an owner, with 0 for its rate or 1 for its charge

    def take(self, table: Table) -> None:
        for half in table.halves:
            for kind, changes in enumerate((map(sub, half.prices, half.charges), half.charges)):
                if any(abs(change) * UNITS > 1 for change in changes):
                    self._shown.add((half.owner, kind))
        sums = list(map(add, *(half.prices for half in table.halves)))[1:]
        spread = UNITS * (max(sums, default=0) - min(sums, default=0))
        if spread <= 2 * NOISE:
            return
        # The feasible sums are the lowest. That of no trade is among them, at a place that is known only if it won.
        seen = sorted(table.seen)[: len(sums) + 1]
        least, most = (seen[-2] - seen[0], seen[-1] - seen[0]) if table.winner else (seen[-1] - seen[1],) * 2
        self.factor &= Bracket((least / SCALES[1] - 2 * NOISE) / spread, (most / SCALES[0] + 2 * NOISE) / spread)

    def shows(self, owner: int) -> tuple[bool, bool]:
        """Whether its tables depend on that owner's rate, and on its charge."""
        return (owner, 0) in self._shown, (owner, 1) in self._shown
