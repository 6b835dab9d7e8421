"""From a plan in which no trade is open to one owner's part of it.

Each agent tells all which pooled orders it holds, and so each checks that none is lost and none served twice.
"""

from collections.abc import Iterable, Sequence

from mabfws._fleet.routing import Routing
from mabfws._fleet.timetable import routes_of, visit_of
from mabfws._protocol.trading.rounds import Trader
from mabfws._protocol.transport.mailbox import require
from mabfws._routes import FleetPart, Reason, Unserved
from mabfws.v1 import peer_pb2 as pb

_REASONS = list(Reason)


def holdings_of(trader: Trader, plan: int) -> pb.Holdings:
    served, waiting = trader.solution.served_requests(), trader.solution.waiting_requests()
    pooled = ([each for each in some if each < trader.pool.size] for some in (served, waiting))
    return pb.Holdings(plan=plan, served=next(pooled), waiting=next(pooled), has_routes=bool(served))


def holders(lists: Iterable[Sequence[int]], size: int) -> dict[int, int]:
    """From each agent's orders, each order's agent."""
    pairs = [(order, agent) for agent, orders in enumerate(lists) for order in orders]
    holder = dict(pairs)
    require(len(holder) == len(pairs) and all(order < size for order in holder), "an order that two agents hold")
    return holder


class Handover:
    def __init__(self, trader: Trader, routing: Routing, plan: int) -> None:
        """The solution is that plan's now, and may change afterwards."""
        self.plan = plan
        self.part: FleetPart | None = None
        self.hopeless = 0  # stops of the orders that it holds, and that no vehicle could serve even alone
        self._trader, self._routing = trader, routing
        self._routes = routes_of(routing, trader.solution)
        self._held = trader.solution.waiting_requests()
        self._holdings: dict[int, pb.Holdings] = {}
        self._reasons: dict[int, Sequence[int]] = {}
        self._served_by: dict[int, int] = {}
        self._waiting: list[int] | None = None
        trader.mailbox.send_to_all(holdings=holdings_of(trader, plan))

    @property
    def owners_with_routes(self) -> int:
        return sum(each.has_routes for each in self._holdings.values())

    @property
    def has_traded(self) -> bool:
        me, orders = self._trader.mailbox.me, self._trader.pool.orders
        return any((agent == me) != (order in orders) for order, agent in self._served_by.items())

    def on_holdings(self, sender: int, holdings: pb.Holdings) -> None:
        require(sender not in self._holdings, "holdings told twice")
        self._holdings[sender] = holdings
        if len(self._holdings) < self._trader.mailbox.agents:
            return
        told, size = [each for _, each in sorted(self._holdings.items())], self._trader.pool.size
        require(len(holders(([*each.served, *each.waiting] for each in told), size)) == size, "an order that is lost")
        self._served_by = holders((each.served for each in told), size)
        self._waiting = sorted(order for each in told for order in each.waiting)
        if self._waiting:
            self._trader.unpack(self._waiting)
            reasons = [_REASONS.index(self._reason(order)) for order in self._waiting]
            self._trader.mailbox.send_to_all(reasons=pb.Reasons(plan=self.plan, reasons=reasons))
        else:
            self._finish({})

    def on_reasons(self, sender: int, reasons: pb.Reasons) -> bool:
        """False before all holdings have come."""
        if self._waiting is None:
            return False
        is_whole = len(reasons.reasons) == len(self._waiting) and all(each < len(_REASONS) for each in reasons.reasons)
        require(is_whole and sender not in self._reasons, "reasons for other orders")
        self._reasons[sender] = reasons.reasons
        if len(self._reasons) == self._trader.mailbox.agents:
            furthest = (_REASONS[max(each)] for each in zip(*self._reasons.values(), strict=True))
            self._finish(dict(zip(self._waiting, furthest, strict=True)))
        return True

    def _reason(self, order: int) -> Reason:
        return self._routing.reason(order, self._trader.solution)

    def _finish(self, reasons: dict[int, Reason]) -> None:
        pool, me = self._trader.pool, self._trader.mailbox.me
        reasons |= {order: self._reason(order) for order in self._held if order >= pool.size}
        self.hopeless = sum(self._routing.packed[each].tasks for each in self._held if reasons[each] != Reason.NO_ROOM)
        own = {number: request for number in pool.orders if (request := pool.requests[number])}
        unserved = tuple(
            Unserved(request.order, reasons[number], tuple(visit_of(call, request.order) for call in request.calls))
            for number, request in own.items()
            if number in reasons
        )
        others = ((request.order, self._served_by.get(number, me)) for number, request in own.items())
        served_by = tuple((order, pool.names[agent]) for order, agent in others if agent != me)
        self.part = FleetPart(self.plan, self._routing.owner.name, self._routes, unserved, served_by)
