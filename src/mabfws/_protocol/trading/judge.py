"""Adds two partners' blinded tables, and tells both the place of the lowest sum in each. It has no part in them."""

from mabfws._privacy.blinding import ENTRY_BYTES, lowest_sum
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import peer_pb2 as pb

MAX_BUNDLES = 13  # in a menu, with the empty one
ENTRIES = MAX_BUNDLES**2  # in every table
_TABLE_BYTES = ENTRIES * ENTRY_BYTES


class Judge:
    def __init__(self, mailbox: Mailbox) -> None:
        self._mailbox = mailbox
        self._halves: dict[tuple[int, int, int], bytes] = {}  # by round, sender and partner

    def take(self, sender: int, tables: pb.Tables) -> None:
        partner, own = tables.partner, tables.blinded
        require(partner in self._mailbox.peers and partner != sender, "a table that is not for this judge")
        require(own and not len(own) % _TABLE_BYTES, "a table of another size")
        if not (other := self._halves.pop((tables.round, partner, sender), b"")):
            require(all(key[1] != sender for key in self._halves), "a table sent before the last was judged")
            self._halves[tables.round, sender, partner] = own
            return
        require(len(own) == len(other), "other tables than its partner's")
        pairs = [
            (own[at : at + _TABLE_BYTES], other[at : at + _TABLE_BYTES]) for at in range(0, len(own), _TABLE_BYTES)
        ]
        winners = pb.Winners(round=tables.round, places=[lowest_sum(*pair) for pair in pairs])
        for agent in (sender, partner):
            self._mailbox.send(agent, winners=winners)
