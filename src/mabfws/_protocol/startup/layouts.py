"""From a complete union to the layout that all agents agree on.

A masked sum of flags says of each fact whether it holds at first, can be deleted, or is a goal. Deleting matters only
to a fact that holds at first, so in a large union most need no flags. There a sum before it finds the *blocks* that do.
"""

from collections.abc import Iterable, Sequence

from mabfws._errors import MalformedError
from mabfws._grounding.fluents import markers_in, notes_among, notes_in
from mabfws._grounding.layout import with_numbers
from mabfws._grounding.tables import Facts, union
from mabfws._grounding.task import CLOSING, Layout, Summary
from mabfws._model import Fact
from mabfws._privacy.sketch import Row
from mabfws._protocol.transport.mailbox import require
from mabfws._protocol.transport.wire import pack, unpack
from mabfws.v1 import peer_pb2 as pb

SUMMARY_LISTS = ("init", "deletes", "goals", "negated_goals")
_BLOCK = 8  # places in a row
_LARGE = 8000  # facts; for fewer, one more round takes longer than it saves


class Layouts:
    """One agent's side."""

    def __init__(self, all_facts: Facts) -> None:
        self._all_facts = all_facts
        self._flagged = all_facts
        self._blocks = -(-len(all_facts) // _BLOCK)
        self.is_large = len(all_facts) > _LARGE

    def places_of(self, *lists: Iterable[Fact]) -> Sequence[int]:
        return union(map(self._all_facts.ids_of, lists))

    def facts_at(self, places: Sequence[int]) -> Facts:
        try:
            return self._all_facts.only(places[:])
        except (IndexError, OverflowError):
            raise MalformedError("a place that the union does not have") from None

    def empty_blocks(self) -> Row:
        return Row(self._blocks)

    def blocks(self, summary: Summary) -> Row:
        row, places = self.empty_blocks(), self.places_of(summary.init, summary.goals, summary.negated_goals)
        row.raise_flags([place // _BLOCK for place in places])
        return row

    def narrow(self, announcement: pb.Pooled) -> None:
        """To the blocks that the leader has announced."""
        starts = (block * _BLOCK for block in unpack(announcement.blocks, self._blocks))
        self._flagged = self._all_facts.only(union(range(at, min(at + _BLOCK, len(self._all_facts))) for at in starts))

    def empty_flags(self) -> Row:
        return Row(len(SUMMARY_LISTS) * len(self._flagged) + 1)

    def flags(self, summary: Summary) -> Row:
        row, size = self.empty_flags(), len(self._flagged)
        lists = (union([self._flagged.ids_of(getattr(summary, name))]) for name in SUMMARY_LISTS)
        raised = [n * size + place for n, places in enumerate(lists) for place in places]
        row.raise_flags(raised + [len(SUMMARY_LISTS) * size] * summary.closes)
        return row

    def merged(self, total: Row) -> Summary:
        """The union of the summaries, given the sum of all flags."""
        raised, size = total.flags(), len(self._flagged)
        closes = raised[-1:] == [len(SUMMARY_LISTS) * size]
        lists: dict[str, list[int]] = {name: [] for name in SUMMARY_LISTS}
        for flag in raised[: len(raised) - closes]:
            lists[SUMMARY_LISTS[flag // size]].append(flag % size)
        return Summary(**{name: self._flagged.only(places) for name, places in lists.items()}, closes=closes)

    def write(self, layout: Layout) -> pb.Layout:
        return pb.Layout(
            packed_places=pack(self._all_facts.ids_of(layout.facts)[: layout.closing]),
            closes=layout.closing is not None,
            init=layout.init,
            goals=layout.goals,
            negated_goals=layout.negated_goals,
            packed_reads=map(pack, layout.reads),
            packed_adds=map(pack, layout.adds),
        )

    def read(self, message: pb.Layout) -> Layout:
        places = unpack(message.packed_places, len(self._all_facts))
        (facts := self._all_facts.only(places)).add([CLOSING] * message.closes)
        require(len(facts) == len(places) + message.closes, "a layout with a fact twice")
        init, goals, negated = message.init[:], message.goals[:], message.negated_goals[:]
        require(max([*init, *goals, *negated], default=-1) < len(facts), "a layout with a fact that does not exist")
        reads, adds = (
            [unpack(row, len(facts)) for row in rows] for rows in (message.packed_reads, message.packed_adds)
        )
        marks = markers_in(notes := notes_in(self._all_facts))
        require(facts[: len(marks)] == marks and len(notes_among(facts)) == len(marks), "a layout of other values")
        return with_numbers(Layout(facts, init, goals, negated, reads, adds), notes)
