"""The orders that owners pool: listing one's own, and numbering everyone's."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import cast

from mabfws._errors import DisagreementError
from mabfws._fleet.model import Amount, Id, Order, Owner, Stop
from mabfws._fleet.requests import Call, Request, offered_request, own_request
from mabfws._privacy.shared_secrets import derive
from mabfws._protocol.trading.partners import neighbours_of
from mabfws._protocol.transport.mailbox import require, sent_by
from mabfws._routes import OrderId, VisitKind
from mabfws.v1 import peer_pb2 as pb

_DIGEST_BYTES = 12
_UNPACKED_AT_ONCE = 1250  # offered orders. Of more, an agent meets few, and no table of their legs is made anyway
_MAX_SECONDS, _MAX_AMOUNT, _MAX_PRIORITY = 2**32, 10**12, 100


def _disagreement(order: OrderId, name: str, what: str) -> DisagreementError:
    return DisagreementError(f"{name} lists {order} with other {what}")


@dataclass(frozen=True, slots=True)
class Pool:
    """One agent's view. The pooled orders have the first numbers, and its private ones follow."""

    names: Sequence[str]  # of the owners
    requests: list[Request | None]  # None for a common order that it does not list, and for one that is packed
    orders: dict[int, Order]  # those in its model
    dealt_to: Sequence[int]  # by pooled order
    may_serve: Sequence[bytes]  # by agent, a flag for each pooled order
    neighbours: Sequence[Sequence[int]] = ()  # by agent, if there are many
    offered_by: Sequence[range] = ()  # by agent
    packed: dict[int, pb.Listing] = field(default_factory=dict)  # by peer, where its orders are unpacked when needed
    _in_common: dict[tuple[int, int], list[int]] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.dealt_to)

    def for_both(self, first: int, second: int) -> Sequence[int]:
        """The orders that either may serve."""
        if self.may_serve[first] == self.may_serve[second] and 0 not in self.may_serve[first]:
            return range(self.size)
        if (first, second) not in self._in_common:
            flags = enumerate(zip(self.may_serve[first], self.may_serve[second], strict=True))
            self._in_common[first, second] = [order for order, both in flags if all(both)]
        return self._in_common[first, second]

    def to_draw(self, first: int, second: int) -> Sequence[int]:
        """The orders near which those two look for trades. Among many owners, most others lie far from both."""
        orders = self.for_both(first, second)
        if not self.neighbours:
            return orders
        common = orders[: len(orders) - sum(map(len, self.offered_by))]
        return [*common, *self.offered_by[min(first, second)], *self.offered_by[max(first, second)]]

    def unpack(self, numbers: Iterable[int], owner: Owner) -> Iterator[tuple[int, Request]]:
        """Those that were still packed."""
        for number in numbers if self.packed else ():
            if not self.requests[number] and number in self.offered_by[peer := self.dealt_to[number]]:
                offer = self.packed[peer].offered[number - self.offered_by[peer].start]
                with sent_by(peer):
                    request = _checked(_request(offer, _order_id(offer, self.names[peer])), owner)
                self.requests[number] = request
                yield number, request


def listing_of(owner: Owner, secret: bytes) -> pb.Listing:
    listing = pb.Listing(name=owner.name)
    for order in owner.orders:
        if order.sharing == "common":
            listing.common.append(_common(own_request(order, owner), secret))
        elif order.sharing == "offered":
            listing.offered.append(_offered(offered_request(order, owner)))
    return listing


def pool_of(owner: Owner, me: int, listings: Sequence[pb.Listing], secret: bytes, resumes: bool) -> Pool:
    """A common order is dealt to any of those who list it, so that nobody has to bid. An offered one stays at home."""
    own = {request.order: (order, request) for order in owner.orders for request in [own_request(order, owner)]}
    listers: dict[OrderId, dict[int, pb.Listing.Common]] = {}
    for agent, listing in enumerate(listings):
        for entry in listing.common:
            listers.setdefault(_order_id(entry, ""), {})[agent] = entry
    common = sorted(listers, key=lambda order: (order.kind, isinstance(order.id, str), order.id))
    for order in common:
        _check_agreement(order, listers[order], me, listings)
    known: list[tuple[Order | None, Request | None]] = [own.pop(order, (None, None)) for order in common]
    dealt_to = [_dealt_to(order, list(listers[order]), secret) for order in common]
    offered_by = []
    for agent, listing in enumerate(listings):
        offered_by.append(range(len(known), len(known) + len(listing.offered)))
        if agent == me:
            known += (own.pop(_order_id(offer, listing.name)) for offer in listing.offered)
        else:
            known += [(None, None)] * len(listing.offered)
        dealt_to += [agent] * len(listing.offered)
    offered = b"\1" * (len(dealt_to) - len(common))
    may_serve = [bytes(agent in listers[order] for order in common) + offered for agent in range(len(listings))]
    known += own.values()
    orders = {number: order for number, (order, _) in enumerate(known) if order}
    names, requests = [each.name for each in listings], [request for _, request in known]
    packed = {agent: listing for agent, listing in enumerate(listings) if agent != me}
    pool = Pool(names, requests, orders, dealt_to, may_serve, neighbours_of(listings), offered_by, packed)
    is_whole = resumes or len(offered) <= _UNPACKED_AT_ONCE
    # Each peer's first shows whether its amounts have this owner's dimensions.
    list(pool.unpack(range(pool.size) if is_whole else [each.start for each in offered_by if each], owner))
    if is_whole:
        packed.clear()
    return pool


def _dealt_to(order: OrderId, listers: Sequence[int], secret: bytes) -> int:
    return listers[int.from_bytes(derive(secret, f"deal {order.kind} {order.id!r}", 8), "little") % len(listers)]


def _name(name: Id) -> pb.Name:
    return pb.Name(text=name) if isinstance(name, str) else pb.Name(number=name)


def _id(name: pb.Name) -> Id:
    return name.text if name.HasField("text") else name.number


def _order_id(entry: pb.Listing.Common | pb.Listing.Offered, owner: str) -> OrderId:
    return OrderId("job" if entry.is_job else "shipment", _id(entry.id), owner)


def _plain(amount: Amount) -> list[float]:
    return [each + 0.0 for each in amount] if any(amount) else []


def _common(request: Request, secret: bytes) -> pb.Listing.Common:
    def digest(value: object) -> bytes:
        return derive(secret, f"digest {request.order!r} {value!r}", _DIGEST_BYTES)

    stops = [call.stop for call in request.calls]
    calls = [(stop.id, [[*window] for window in stop.windows], stop.setup, stop.service) for stop in stops]
    loads = [_plain(request.aboard), *(_plain(call.change) for call in request.calls)]
    return pb.Listing.Common(
        is_job=request.order.kind == "job",
        id=_name(request.order.id),
        terms=digest((calls, loads, sorted(map(repr, request.skills)), request.priority)),
        locations=[digest([each + 0.0 for each in stop.location]) if stop.location else b"" for stop in stops],
    )


def _check_agreement(order: OrderId, entries: dict[int, pb.Listing.Common], me: int, of: Sequence[pb.Listing]) -> None:
    for peer, theirs in entries.items() if me in entries else ():
        if theirs.terms != entries[me].terms:
            raise _disagreement(order, of[peer].name, "stops, amounts, times, skills or priority")
        if any(a and b and a != b for a, b in zip(theirs.locations, entries[me].locations, strict=False)):
            raise _disagreement(order, of[peer].name, "coordinates")


def _offered(request: Request) -> pb.Listing.Offered:
    offer = pb.Listing.Offered(
        is_job=request.order.kind == "job", id=_name(request.order.id), priority=request.priority
    )
    offer.skills.extend(map(_name, sorted(request.skills, key=repr)))
    for call in request.calls:
        stop = call.stop
        assert stop.location
        offer.calls.add(
            kind=call.kind,
            id=_name(stop.id),
            longitude=stop.location[0],
            latitude=stop.location[1],
            windows=[end for window in stop.windows for end in window],
            setup=stop.setup,
            service=stop.service,
            change=_plain(call.change),
        )
    return offer


def _request(offer: pb.Listing.Offered, order: OrderId) -> Request:
    require(0 < len(offer.calls) <= 3 and offer.priority <= _MAX_PRIORITY, "an order that cannot be")
    calls = []
    for call in offer.calls:
        ends, location = list(call.windows), (call.longitude, call.latitude)
        require(call.kind in ("job", "pickup", "delivery") and all(map(math.isfinite, location)), "an unknown stop")
        require(len(ends) % 2 == 0 and all(a <= b for a, b in pairwise(ends)), "windows out of order")
        require(max([*ends, call.setup, call.service]) < _MAX_SECONDS, "a time out of range")
        require(all(abs(each) <= _MAX_AMOUNT for each in call.change), "an amount out of range")
        windows = tuple(zip(ends[::2], ends[1::2], strict=True))
        stop = Stop(_id(call.id), location, windows=windows, setup=call.setup, service=call.service)
        change = tuple(int(each) if each.is_integer() else each for each in call.change)
        calls.append(Call(cast(VisitKind, call.kind), stop, change))
    return Request(order, tuple(calls), (), frozenset(map(_id, offer.skills)), offer.priority)


def _checked(request: Request, owner: Owner) -> Request:
    if owner.vehicles and any(len(call.change) not in (0, owner.dimensions) for call in request.calls):
        raise _disagreement(request.order, request.order.owner, "dimensions than these vehicles' capacity")
    return request
