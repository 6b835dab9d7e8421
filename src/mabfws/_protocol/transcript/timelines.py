"""Reads the message `Timeline` in Python, for people to look at. It shares no code with the kernel's packing."""

import struct
from typing import NamedTuple

from mabfws._grounding.task import Layout
from mabfws._protocol.transcript.batches import SentState, public_in, tokens_in
from mabfws.v1 import peer_pb2 as pb

GAP = 2000  # ticks, between a step and the next that waits for it
USES = ("read", "changed", "added_to")

_STAMP = struct.Struct("<Iq")
_HOLD = struct.Struct("<iiq")


class Hold(NamedTuple):
    agent: int
    fact: int
    until: int | None  # by when the end of an open step changes the fact; None if it must stay


class SentTimeline(NamedTuple):
    """Times are ticks, and are those of the uses themselves, without the gap after them."""

    state: SentState
    handles: tuple[int, ...]
    penalty: int
    end: int
    latest: int | None
    stamps: dict[tuple[int, int], int]  # by public fact and place in `USES`
    holds: tuple[Hold, ...]


def timeline_in(message: pb.Timeline, layout: Layout, has_cost: bool) -> SentTimeline:
    public, values = public_in(message.public, layout)
    cost, penalty = (int.from_bytes(amount, "little", signed=True) for amount in (message.cost, message.penalty))
    return SentTimeline(
        SentState(public, tuple(tokens_in(message.tokens)), cost if has_cost else None, None, values),
        tuple(message.handles),
        penalty,
        message.end,
        message.latest - GAP if message.latest else None,
        {divmod(index, len(USES)): time - GAP for index, time in _STAMP.iter_unpack(message.stamps)},
        tuple(Hold(agent, fact, None if at < 0 else at) for agent, fact, at in _HOLD.iter_unpack(message.holds)),
    )
