"""Sharing what pooling saves. The coordinator is the clearing party, and all amounts are hundredths."""

from collections.abc import Sequence
from dataclasses import replace

from mabfws._routes import FleetPart, OrderId, Settlement
from mabfws.v1 import peer_pb2 as pb


def payments(gains: Sequence[pb.Gain]) -> list[pb.Payment]:
    """Each owner that has traded ends up with an equal share of the saving. They add up to zero."""
    traders = [agent for agent, each in enumerate(gains) if each.has_traded]
    saving = sum(gains[agent].gain for agent in traders)
    if traders and saving <= 0:
        return [pb.Payment(falls_back=True) for _ in gains]
    shares = {agent: (saving + rank) // len(traders) for rank, agent in enumerate(traders)}
    return [pb.Payment(amount=shares[agent] - each.gain if agent in shares else 0) for agent, each in enumerate(gains)]


class Account:
    """One owner's side."""

    def __init__(self, penalties: dict[OrderId, float]) -> None:
        self._penalties = penalties
        self._alone: FleetPart | None = None
        self._now: FleetPart | None = None

    def _cost(self, part: FleetPart) -> int:
        costs = [route.cost for route in part.routes] + [self._penalties[each.order] for each in part.unserved]
        return round(100 * sum(costs))

    def _settled(self, part: FleetPart, plan: int, payment: int) -> FleetPart:
        assert self._alone
        figures = (self._cost(self._alone) / 100, self._cost(part) / 100, payment / 100)
        return replace(part, plan=plan, settlement=Settlement(part.owner, *figures))

    def alone(self, part: FleetPart) -> FleetPart:
        self._alone = part
        return self._settled(part, part.plan, 0)

    def gain(self, part: FleetPart, has_traded: bool) -> pb.Gain:
        """An owner that has not traded has two plans alone, and keeps the better."""
        assert self._alone
        if not has_traded:
            self._alone = part = min(self._alone, part, key=self._cost)
        self._now = part
        return pb.Gain(gain=self._cost(self._alone) - self._cost(part), has_traded=has_traded)

    def paid(self, payment: pb.Payment, plan: int) -> FleetPart:
        part = self._alone if payment.falls_back else self._now
        assert part
        return self._settled(part, plan, payment.amount)
