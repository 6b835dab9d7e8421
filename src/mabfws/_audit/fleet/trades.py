"""What curious partners and judges find out about blurred prices, as a job's tables are decided."""

import time
from collections import defaultdict
from collections.abc import Mapping

from mabfws._audit.fleet.brackets import Bracket
from mabfws._audit.fleet.judge import Judge
from mabfws._audit.fleet.partner import Partner
from mabfws._audit.fleet.tables import Half, Table
from mabfws._errors import MabfwsError
from mabfws._privacy.blinding import ENTRY_BYTES, seen_by_judge
from mabfws._privacy.scales import MAX_PRICE
from mabfws._protocol.trading.judge import ENTRIES
from mabfws._protocol.trading.rounds import Decided
from mabfws.v1 import peer_pb2 as pb

ROLES = ("partner", "judge", "both")
_ROUNDING = 1e-9

Blurred = Mapping[int, tuple[Bracket, Bracket]]
"""By owner: its rate and its charge."""


class Trades:
    """Tables are too many to keep, so each is studied as soon as both partners know its winner."""

    def __init__(self, owners: int) -> None:
        self.tables = 0
        self.seconds = 0.0  # of that study, which the job is not charged for
        self._owners = range(owners)
        self._partners = defaultdict[tuple[int, int], Partner](Partner)  # by the curious owner and the other
        self._judges = defaultdict[int, Judge](Judge)
        self._sent: dict[tuple[int, int], tuple[int, bytes]] = {}  # by round and sender: the judge, and what it got
        self._decided: dict[tuple[int, int, int], Decided] = {}  # by round, table and agent

    def witness(self, me: int, to: int, envelope: pb.Envelope, _: object = None) -> None:
        if envelope.HasField("tables"):
            self._sent[envelope.tables.round, me] = to, envelope.tables.blinded

    def on_table(self, me: int, own: Decided) -> None:
        if not (other := self._decided.pop((own.round, own.number, own.partner), None)):
            self._decided[own.round, own.number, me] = own
            return
        began = time.monotonic()
        table = self._table(me, own, other)
        for curious, victim in (table.halves, table.halves[::-1]):
            self._partners[curious.owner, victim.owner].take(curious, victim, table.winner)
        self._judges[table.judge].take(table)
        self.tables += 1
        self.seconds += time.monotonic() - began

    def _table(self, me: int, own: Decided, other: Decided) -> Table:
        start, end = (ENTRIES * ENTRY_BYTES * number for number in (own.number, own.number + 1))
        keys = (own.round, me), (own.round, own.partner)
        (judge, first), (_, second) = (self._sent[key] for key in keys)
        if end == len(first):
            del self._sent[keys[0]], self._sent[keys[1]]
        pairs = enumerate(zip(own.prices, other.prices, strict=True))
        feasible = [entry for entry, (a, b) in pairs if a < MAX_PRICE and b < MAX_PRICE]

        def half(owner: int, decided: Decided) -> Half:
            return Half(owner, [decided.prices[n] for n in feasible], [decided.charges[n] for n in feasible])

        halves = half(me, own), half(own.partner, other)
        return Table(halves, feasible.index(own.winner), judge, seen_by_judge(first[start:end], second[start:end]))

    def findings(self) -> dict[str, list[Blurred]]:
        """By role, those of each party that had it."""
        judges = list(self._judges)
        return {
            "partner": list(map(self._as_partner, self._owners)),
            "judge": list(map(self._as_judge, judges)),
            "both": list(map(self._as_both, self._owners)),
        }

    def _as_partner(self, me: int) -> Blurred:
        return {other: self._partners[me, other].brackets() for other in self._owners if other != me}

    def _as_judge(self, me: int) -> Blurred:
        nothing = {other: (Bracket(), Bracket()) for other in self._owners if other != me}
        return self._with_factor(me, nothing, self._judges[me].factor)

    def _as_both(self, me: int) -> Blurred:
        """As a judge it links the others' prices, so what it learns of one as a partner holds for all."""
        judge, blurred = self._judges[me], self._as_partner(me)
        factor = judge.factor
        for other, pair in blurred.items():
            if all(shows := judge.shows(other)):
                factor &= self._partners[me, other].in_proportion()
            elif any(shows):
                factor &= pair[shows.index(True)]
        return self._with_factor(me, blurred, factor)

    def _with_factor(self, me: int, blurred: Blurred, factor: Bracket) -> Blurred:
        shows = self._judges[me].shows
        return {
            other: (factor if shows(other)[0] else rate, factor if shows(other)[1] else charge)
            for other, (rate, charge) in blurred.items()
        }


def check_holds_truth(bracket: Bracket, role: str) -> None:
    if not bracket.low - _ROUNDING <= 1 <= bracket.high + _ROUNDING:
        raise MabfwsError(f"the audit is at fault: a bracket of the role '{role}' leaves out the true price")
