"""Who trades with whom in a round. Every agent works that out alike, from what all of them know."""

import random
from collections.abc import Sequence
from statistics import median_low

from mabfws._privacy.policy import COORDINATOR
from mabfws._privacy.shared_secrets import derive
from mabfws._protocol.transport.mailbox import require, sent_by
from mabfws.v1 import peer_pb2 as pb

MANY_AGENTS = 16  # among more, a message from each to every other takes long
_NEIGHBOURS = 8  # of each agent, where there are more
_AT_RANDOM = 6  # one round in so many, so that an order which needs a distant owner's vehicle reaches it
_SAMPLE = 15  # orders of a listing
_MILLIDEGREES = 1000


def neighbours_of(listings: Sequence[pb.Listing]) -> list[list[int]]:
    """By agent, those whose offered orders lie nearest to its own. Empty among few, or if most offer nothing."""
    offering = [agent for agent, listing in enumerate(listings) if listing.offered]
    if len(offering) <= max(_NEIGHBOURS + 1, len(listings) // 2):
        return []
    centres = {}
    for agent in offering:
        with sent_by(agent):
            centres[agent] = _centre(listings[agent])
    return [_nearest(agent, centres) if agent in centres else [] for agent in range(len(listings))]


def _centre(listing: pb.Listing) -> tuple[int, int]:
    """In whole numbers, as every machine must get the same."""
    offers = listing.offered[:: -(-len(listing.offered) // _SAMPLE)]
    calls = [call for offer in offers for call in offer.calls]
    require(calls and all(abs(call.longitude) + abs(call.latitude) < 1e9 for call in calls), "an unknown stop")
    longitude, latitude = median_low(call.longitude for call in calls), median_low(call.latitude for call in calls)
    return round(_MILLIDEGREES * longitude), round(_MILLIDEGREES * latitude)


def _nearest(agent: int, centres: dict[int, tuple[int, int]]) -> list[int]:
    (east, north), pole = centres[agent], (90 * _MILLIDEGREES) ** 2
    width = max(100 - 100 * north**2 // pole, 1)  # of a degree of longitude, in percent: nearly the cosine
    by_distance = sorted(
        ((width * (x - east)) ** 2 + (100 * (y - north)) ** 2, peer) for peer, (x, y) in centres.items()
    )
    return [peer for _, peer in by_distance if peer != agent][:_NEIGHBOURS]


def pairing(
    secret: bytes, round: int, agents: int, me: int, neighbours: Sequence[Sequence[int]] = ()
) -> tuple[int, int] | None:
    """Its partner and their judge; None for the odd one out, who is the first pair's judge."""
    order = sorted(range(agents), key=lambda agent: derive(secret, f"pairing {round} {agent}", 8))
    if neighbours and (round + 1) % _AT_RANDOM:
        order = _beside_neighbours(order, neighbours, random.Random(derive(secret, f"neighbours {round}", 8)))
    at = order.index(me)
    if at ^ 1 == agents:
        return None
    return order[at ^ 1], order[at - at % 2 - 1] if agents > 2 else COORDINATOR


def _beside_neighbours(order: list[int], neighbours: Sequence[Sequence[int]], draws: random.Random) -> list[int]:
    """Each in turn takes one that is free, a near one more likely. Those who find none come last."""
    paired: dict[int, None] = {}
    for agent in order:
        if agent not in paired and (free := [peer for peer in neighbours[agent] if peer not in paired]):
            paired |= dict.fromkeys((agent, free[int(len(free) * draws.random() * draws.random())]))
    return [*paired, *(agent for agent in order if agent not in paired)]
