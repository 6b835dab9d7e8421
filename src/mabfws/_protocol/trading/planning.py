"""One agent's planning, from its first routes to its part of the last plan.

It works in the legs that the coordinator sets. No trade is open between two legs, so there it keeps the best plan so
far, and hands it over. Wherever a peer could see their effect it uses blurred prices, and elsewhere the true ones.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from mabfws._fleet.penalties import penalty_of
from mabfws._fleet.requests import order_id
from mabfws._fleet.routing import Routing
from mabfws._fleet.timetable import sequences_of
from mabfws._privacy.policy import COORDINATOR, Policy
from mabfws._privacy.shared_secrets import Blur
from mabfws._privacy.trading_clauses import FEWEST_FOR_TOTAL, TRUE_PRICES
from mabfws._protocol.trading.handover import Handover, holders, holdings_of
from mabfws._protocol.trading.leg import Leg, Routes
from mabfws._protocol.trading.rounds import Trader
from mabfws._protocol.trading.settlement import Account
from mabfws._protocol.transport.mailbox import require
from mabfws._routes import FleetPart
from mabfws._routing.core import LocalSearch
from mabfws.v1 import peer_pb2 as pb

_MAX_ROUNDS = 1 << 24  # in a leg


class _Plan(NamedTuple):
    routes: Routes
    priority: int  # this and the next are of the orders that wait
    tasks: int
    cost: float


class Planning:
    def __init__(
        self, trader: Trader, routing: Routing, policy: Policy, blur: Blur, on_part: Callable[[FleetPart], None]
    ) -> None:
        self.trader = trader
        self._routing, self._policy, self._blur, self._on_part = routing, policy, blur, on_part
        self._solution, self._search = trader.solution, LocalSearch(trader.solution)
        self._scale = self._search.scale()
        self._is_blurred = False
        self._leg: Leg | None = None
        self._best: _Plan | None = None
        self._handover: Handover | None = None
        self._resumed: dict[int, pb.Holdings] = {}
        self._account: Account | None = None
        self._entries, self._tables_to = 0, [0] * trader.mailbox.agents
        if policy.options.settle:
            orders = trader.pool.orders.items()
            self._account = Account({order_id(o, routing.owner): penalty_of(o, n, routing) for n, o in orders})

    @property
    def has_work(self) -> bool:
        return bool(self._leg and self._leg.has_work)

    def count(self, counters: pb.Counters) -> None:
        leg = self._leg
        counters.expanded, counters.generated = self._search.moves, self._entries + (leg.entries if leg else 0)
        counters.goals_left = sum(each < self.trader.pool.size for each in self._solution.waiting_requests())
        counters.messages_to.extend(map(sum, zip(self._tables_to, *([leg.tables_to] if leg else []), strict=True)))

    def begin(self, kept: FleetPart | None, resumes: bool) -> None:
        """Routes that no longer fit the model are dropped, and their orders dealt again."""
        if kept and (sequences := sequences_of(self._routing, kept.routes)):
            self._solution.restore(sequences, ())
        if resumes:
            told = holdings_of(self.trader, 0)
            self.trader.mailbox.send_to_all(holdings=told)
        else:
            self._deal({})

    def _deal(self, served: dict[int, int]) -> None:
        pool, me = self.trader.pool, self.trader.mailbox.me
        dealt = [order for order, agent in enumerate(pool.dealt_to) if agent == me and order not in served]
        self._solution.take(
            sorted({*dealt, *range(pool.size, len(pool.requests))} - {*self._solution.served_requests()})
        )
        is_alone = bool(self._account) or not pool.size
        self._use_blur(not is_alone)
        self._search.insert_waiting()
        self._leg = Leg(self.trader, self._search, pb.Leg(begins=1, ends=1, is_alone=is_alone), 0, self._scale)

    def take(self, sender: int, kind: str, body: Any) -> bool:
        if kind == "holdings" and not body.plan:
            require(not self._leg and sender not in self._resumed, "holdings told twice")
            self._resumed[sender] = body
            if len(self._resumed) == self.trader.mailbox.agents:
                self._deal(holders((each.served for _, each in sorted(self._resumed.items())), self.trader.pool.size))
        elif not self._leg:
            return False
        elif kind == "menus":
            return self._leg.on_menus(sender, body)
        elif kind == "winners":
            self._leg.on_winners(sender, body)
        elif kind == "leg":
            self._on_leg(self._leg, body)
        elif kind == "payment":
            require(self._account and self._leg.given.closes and self._handover, "a payment that is not due")
            assert self._account and self._handover
            self._hand_over(self._account.paid(body, self._handover.plan), self._handover)
        else:
            return self._on_handover(sender, kind, body)
        return True

    def step(self) -> None:
        assert self._leg
        self._leg.step()
        if self._leg.is_over and self._leg.given.closes:
            self._handover = Handover(self.trader, self._routing, self._leg.given.plan)
        elif self._leg.is_over:
            self._report_leg(self._leg.given)

    def _plan(self) -> _Plan:
        routes = Routes.of(self._solution)
        left_out = [self._routing.packed[each] for each in routes.waiting]
        figures = sum(each.priority for each in left_out), sum(each.tasks for each in left_out), self._solution.cost
        return _Plan(routes, *figures)

    def _restore(self, routes: Routes) -> None:
        is_feasible = self._solution.restore(*routes)
        assert is_feasible

    def _use_blur(self, is_blurred: bool) -> None:
        if is_blurred != self._is_blurred:
            self._is_blurred = is_blurred
            self._solution.set_prices(self._routing.prices(*(self._blur if is_blurred else Blur())))
            self._scale = self._search.scale()
            if self._best:
                self._restore(self._best.routes)
                self._best = self._plan()

    def _report_leg(self, given: pb.Leg) -> None:
        plan, secrets = self._plan(), self.trader.secrets
        if given.is_alone and self._best and plan[1:] >= self._best[1:]:  # alone, its best needs no ruling
            self._restore((plan := self._best).routes)
        change = plan.cost - self._best.cost if self._best else 0
        self._best = plan if given.is_alone else self._best
        end = pb.LegEnd(
            leg=given.number,
            blinded_change=secrets.blinded(change, f"change {given.number}"),
            masked_priority=secrets.masked(plan.priority, f"priority {given.number}"),
            masked_tasks=secrets.masked(plan.tasks, f"tasks {given.number}"),
            pooled=self.trader.pool.size,
        )
        self.trader.mailbox.send(COORDINATOR, leg_end=end)

    def _on_leg(self, last: Leg, given: pb.Leg) -> None:
        is_next = last.is_over and not last.given.closes and given.number == last.given.number + 1
        require(is_next and given.rounds < _MAX_ROUNDS and 0 <= given.begins <= given.ends <= 1, "a leg out of turn")
        require(not given.plan or given.plan > (self._handover.plan if self._handover else 0), "a plan's number again")
        require((given.is_best or self._best) and (given.is_alone or self.trader.pool.size), "a leg that cannot be")
        self._best = self._plan() if given.is_best and not last.given.is_alone else self._best
        assert self._best
        if given.plan and not given.closes:
            require(given.is_best, "a plan that is not the best")
            self._handover = Handover(self.trader, self._routing, given.plan)
        self._use_blur(not given.is_alone)
        self._restore(last.next_start(given, self._best.routes))
        self._entries += last.entries
        self._tables_to = [a + b for a, b in zip(self._tables_to, last.tables_to, strict=True)]
        self._leg = Leg(self.trader, self._search, given, last.next_round, self._scale)

    def _on_handover(self, sender: int, kind: str, body: Any) -> bool:
        handover = self._handover
        if not handover or body.plan > handover.plan:
            return False
        require(body.plan == handover.plan and not handover.part, "a message about an earlier plan")
        if kind == "holdings":
            handover.on_holdings(sender, body)
        elif not handover.on_reasons(sender, body):
            return False
        if handover.part and self._account and self._is_last(handover):
            self.trader.mailbox.send(COORDINATOR, gain=self._account.gain(handover.part, handover.has_traded))
        elif handover.part:
            self._hand_over(self._account.alone(handover.part) if self._account else handover.part, handover)
        return True

    def _is_last(self, handover: Handover) -> bool:
        return bool(self._leg and self._leg.given.closes and self._leg.given.plan == handover.plan)

    def _hand_over(self, part: FleetPart, handover: Handover) -> None:
        """A change in the total after a lone trade is the partner's price, and a total of two tells each cost."""
        self._on_part(part)
        routed = pb.Routed(plan=part.plan, is_partial=bool(part.unserved), share=self._policy.share)
        routed.masked_hopeless = self.trader.secrets.masked(handover.hopeless, f"hopeless {part.plan}")
        routed.disclosed.extend(clause.name for clause in self._policy.in_force)
        is_covered = self._is_last(handover) and handover.owners_with_routes >= FEWEST_FOR_TOTAL
        if is_covered or self._policy.whole_task_held or self._policy.allows(TRUE_PRICES):
            cost = round(1e6 * sum(route.cost for route in part.routes))
            routed.masked_cost = self.trader.secrets.masked(cost, f"cost {part.plan}")
        self.trader.mailbox.send(COORDINATOR, routed=routed)
