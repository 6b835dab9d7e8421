"""One owner's agent in a job whose models are fleets."""

import os
from collections.abc import Callable, Iterable
from typing import Any

from mabfws._fleet.model import Owner
from mabfws._fleet.routing import Routing
from mabfws._privacy.policy import COORDINATOR, Policy
from mabfws._privacy.shared_secrets import SECRET_BYTES, Blur, Secrets, derive
from mabfws._privacy.trading_clauses import TRUE_PRICES
from mabfws._protocol.participant import Participant
from mabfws._protocol.trading.judge import Judge
from mabfws._protocol.trading.opening import Opening
from mabfws._protocol.trading.planning import Planning
from mabfws._protocol.trading.pool import Pool
from mabfws._protocol.trading.rounds import Decided, Trader
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._routes import FleetPart
from mabfws._routing.core import Solution
from mabfws.v1 import peer_pb2 as pb

_FROM_COORDINATOR = frozenset({"probe", "leg", "payment"})
_FROM_PEERS = frozenset({"terms", "listing", "menus", "tables", "winners", "holdings", "reasons"})
_OF_A_SEARCH = frozenset({"seed", "offer"})
_WORK_PER_UNIT = 15  # a unit of the core's work, in those of the simulation


class TradingAgent(Participant):
    def __init__(
        self,
        owner: Owner,
        me: int,
        count: int,
        policy: Policy,
        *,
        on_part: Callable[[FleetPart], None],
        secret: bytes | None = None,
        blur_secret: bytes | None = None,
        kept: FleetPart | None = None,
    ) -> None:
        """All its randomness comes from `secret`, but its blur from `blur_secret`: fresh factors would average out.

        It goes on from `kept`, its part of an earlier attempt's best plan.
        """
        super().__init__(Mailbox(me, count, policy), policy)
        self._secrets = Secrets(secret or os.urandom(SECRET_BYTES), me)
        self.blur = Blur.of(blur_secret or self._secrets.own, owner.blur)
        self.on_table: Callable[[Decided], None] | None = None  # for the audit
        self._owner, self._on_part, self._kept = owner, on_part, kept
        self._opening: Opening | None = None
        self._judge = Judge(self.mailbox)
        self._planning: Planning | None = None
        self._counters = pb.Counters()

    @property
    def pool(self) -> Pool | None:
        return self._opening.pool if self._opening else None

    @property
    def work(self) -> int:
        return self._planning.trader.solution.work * _WORK_PER_UNIT if self._planning else 0

    @property
    def unreachable_goals(self) -> tuple[str, ...]:
        return ()

    @property
    def missing_values(self) -> tuple[str, ...]:
        return ()

    def counters(self) -> pb.Counters:
        return self._counters

    @property
    def _has_work(self) -> bool:
        return not self._opening or bool(self._planning and self._planning.has_work)

    def _step(self) -> None:
        if not self._opening and not self._faulted:
            self._open()
        self.mailbox.deliver(self._handle)
        if self._planning and self._planning.has_work and not (self.stopped or self._faulted):
            self._planning.step()
            self.mailbox.deliver(self._handle)

    def _open(self) -> None:
        self.policy.admit()
        if self.policy.options.settle and any(order.sharing == "common" for order in self._owner.orders):
            self.fault(pb.Fault.SETTLES_COMMON, self.mailbox.me)
            return
        self._opening = Opening(self._owner, self.mailbox, self.policy, self._secrets, self._kept is not None)

    def _take(self, sender: int, kind: str, body: Any) -> bool:
        assert self._opening
        if kind in _OF_A_SEARCH or (kind == "terms" and body.has_factor):
            self.fault(pb.Fault.OTHER_KIND_OF_MODEL, self.mailbox.me)
            return True
        expected = _FROM_COORDINATOR | {"winners"} if sender == COORDINATOR else _FROM_PEERS
        require(kind in expected, "a message that is not the sender's to send")
        if kind == "probe":
            self.mailbox.send(COORDINATOR, report=self._report())
        elif kind == "tables":
            self._judge.take(sender, body)
        elif kind not in ("terms", "listing"):
            return bool(self._planning and self._planning.take(sender, kind, body))
        elif not self._opening.take(sender, kind, body):
            return False
        elif self._opening.pool and not self._planning:
            self._planning = self._first_planning(self._opening.pool)
            self._planning.begin(self._kept, self._opening.resumes)
        return True

    def _first_planning(self, pool: Pool) -> Planning:
        if self.policy.allows(TRUE_PRICES):
            self.blur = Blur()
        routing = Routing(self._owner, pool.requests, grows=bool(pool.packed))
        solution = Solution(routing.problem, routing.prices(), int.from_bytes(derive(self._secrets.own, "search", 8)))

        def unpack(numbers: Iterable[int]) -> None:
            for number, request in pool.unpack(numbers, self._owner):
                routing.define(number, request)

        trader = Trader(self.mailbox, self._secrets, pool, solution, self.on_table, unpack)
        return Planning(trader, routing, self.policy, self.blur, self._on_part)

    def _report(self) -> pb.Report:
        report = pb.Report(share=self.policy.share, disclosed=[clause.name for clause in self.policy.in_force])
        report.counters.bytes_to.extend(self.mailbox.bytes_to)
        if self._planning:
            self._planning.count(report.counters)
        self._counters = report.counters
        return report
