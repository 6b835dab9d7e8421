"""The coordinator's part in one planning of a rolling plan: it adds up bids, judges, and sets legs of trades."""

from collections.abc import Callable
from typing import Any

from mabfws._privacy.policy import COORDINATOR
from mabfws._privacy.shared_secrets import sum_of
from mabfws._protocol.control.faults import take_mail
from mabfws._protocol.control.outcome import Outcome
from mabfws._protocol.trading.judge import Judge
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import peer_pb2 as pb

_ROUNDS = 6  # between events
_SHORT_LEG, _LONG_LEG = 2, 16  # rounds; a change waits for a short one
_FIRST_BEGINS = 0.6  # a short cycle has no time to cool from the top
_FULL_ROUNDS = 400  # under `optimize`, and one more for each pooled request
_SHARE_OF_LIMIT = 0.9


class PlacementControl:
    def __init__(self, agents: int, is_first: bool, optimizes: bool, limit: float, clock: Callable[[], float]) -> None:
        """Only the first plan is annealed. Later trades take nothing but gains."""
        self.mailbox = Mailbox(COORDINATOR, agents)
        self.is_hurried = False
        self.outcome: Outcome | None = None  # a failure
        self._is_first, self._optimizes, self._clock = is_first, optimizes, clock
        self._began, self._seconds = clock(), limit * _SHARE_OF_LIMIT
        self._judge = Judge(self.mailbox)
        self._heard: dict[int, Any] = {}
        self._leg = pb.Leg()
        self._progress = 0.0

    def receive(self, sender: int, data: bytes) -> None:
        self.outcome = self.outcome or take_mail(self.mailbox, sender, data, self._handle)

    def _handle(self, sender: int, kind: str, body: Any) -> bool:
        if kind == "tables":
            self._judge.take(sender, body)
            return True
        require(kind in ("bids", "leg_end") and sender not in self._heard, "a message out of turn")
        self._heard[sender] = body
        if len(self._heard) == self.mailbox.agents:
            heard, self._heard = list(self._heard.values()), {}
            require(len({type(each) for each in heard}) == 1, "a message out of turn")
            if kind == "bids":
                require(len({len(each.terms) for each in heard}) == 1, "bids for other requests")
                sums = map(sum_of, zip(*(each.terms for each in heard), strict=True))
                self.mailbox.send_to_all(awards=pb.Awards(first_wins=[total < 0 for total in sums]))
            else:
                self.mailbox.send_to_all(leg=self._next_leg(body.pooled))
        return True

    def _next_leg(self, pooled: int) -> pb.Leg:
        rounds, count, begins = _ROUNDS, _SHORT_LEG, 1.0
        if self._is_first and self._optimizes:
            rounds, count, begins = _FULL_ROUNDS + pooled, _LONG_LEG, 0
        elif self._is_first:
            rounds, count, begins = (
                3 * self.mailbox.agents + min(pooled, 32) + pooled // 12,
                _LONG_LEG // 2,
                _FIRST_BEGINS,
            )
        self._progress = max(self._progress, (self._clock() - self._began) / self._seconds)
        leg = self._leg = pb.Leg(number=self._leg.number + 1, closes=self.is_hurried or self._progress >= 1)
        if not leg.closes:
            leg.rounds, leg.is_alone = count, not pooled
            leg.begins = begins + (1 - begins) * self._progress
            self._progress = min(self._progress + count / rounds + 1e-9, 1)
            leg.ends = begins + (1 - begins) * self._progress
        return leg
