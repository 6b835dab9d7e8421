"""From a complete union to the layout that all agents agree on.

A masked sum of flags says of each fact whether it holds at first, can be deleted, or is a goal. Deleting matters only
to a fact that holds at first, so in a large union most need no flags. There the other two are *marks*, in a table as
for facts, and only the *blocks* with a fact that holds get flags.
"""

from collections.abc import Iterable, Sequence

from mabfws._errors import GarbledError, MalformedError
from mabfws._grounding.fluents import notes_in
from mabfws._grounding.layout import in_layout, with_numbers
from mabfws._grounding.tables import Facts, union
from mabfws._grounding.task import Layout, Summary
from mabfws._model import Fact
from mabfws._privacy.sketch import Row, Strings
from mabfws._protocol.startup.fact_union import third_for
from mabfws._protocol.transport.mailbox import require
from mabfws._protocol.transport.wire import pack, unpack
from mabfws.v1 import peer_pb2 as pb

SUMMARY_LISTS = ("init", "deletes", "goals", "negated_goals")
_MARKED = ("init", "goals", "negated_goals")
_MAX_TRIES = 8
_BLOCK = 8  # places in a row
_LARGE = 8000  # facts; for fewer, one more round takes longer than it saves


class Layouts:
    """One agent's side."""

    def __init__(self, all_facts: Facts) -> None:
        self._all_facts = all_facts
        self._flagged, self._lists = all_facts, list(SUMMARY_LISTS)
        self._marked: dict[str, Facts] = {}  # only the leader has them
        self.tries = 0
        self._blocks = -(-len(all_facts) // _BLOCK)
        self.third = 200 * (len(all_facts) > _LARGE)  # of the next table of marks, if there is to be one

    def places_of(self, *lists: Iterable[Fact]) -> Sequence[int]:
        return union(map(self._all_facts.ids_of, lists))

    def facts_at(self, places: Sequence[int]) -> Facts:
        try:
            return self._all_facts.only(places[:])
        except (IndexError, OverflowError):
            raise MalformedError("a place that the union does not have") from None

    def empty_marks(self) -> Strings:
        return Strings(self.third, 1, 1, self.tries)

    def marks(self, summary: Summary) -> Row:
        table = self.empty_marks()
        for number, name in enumerate(_MARKED):
            table.insert([(4 * place + number).to_bytes(5) for place in self.places_of(getattr(summary, name))])
        return table.row

    def announce_blocks(self, total: Strings) -> pb.Pooled:
        """The leader's answer to the sum of all marks: the blocks, or a larger table."""
        marks = sorted(map(int.from_bytes, total.extract()))
        if left := total.left()[0]:
            if self.tries >= _MAX_TRIES:
                raise GarbledError("the masked lists do not add up")
            return pb.Pooled(third=max(third_for(left + len(marks)), 3 * self.third // 2))
        places = {name: [mark // 4 for mark in marks if mark % 4 == number] for number, name in enumerate(_MARKED)}
        self._marked = {name: self.facts_at(each) for name, each in places.items()}
        return pb.Pooled(blocks=pack(sorted({place // _BLOCK for place in places["init"]})))

    def narrow(self, announcement: pb.Pooled) -> None:
        """To the blocks that the leader has announced, if it has."""
        self.third, self.tries, self._lists = announcement.third, self.tries + 1, ["deletes"]
        starts = (block * _BLOCK for block in unpack(announcement.blocks, self._blocks))
        self._flagged = self._all_facts.only(union(range(at, min(at + _BLOCK, len(self._all_facts))) for at in starts))

    def empty_flags(self) -> Row:
        return Row(len(self._lists) * len(self._flagged) + 1)

    def flags(self, summary: Summary) -> Row:
        row, size = self.empty_flags(), len(self._flagged)
        lists = (union([self._flagged.ids_of(getattr(summary, name))]) for name in self._lists)
        raised = [n * size + place for n, places in enumerate(lists) for place in places]
        row.raise_flags(raised + [len(self._lists) * size] * summary.closes)
        return row

    def merged(self, total: Row) -> Summary:
        """The union of the summaries, given the sum of all flags."""
        raised, size = total.flags(), len(self._flagged)
        closes = raised[-1:] == [len(self._lists) * size]
        lists: dict[str, list[int]] = {name: [] for name in self._lists}
        for flag in raised[: len(raised) - closes]:
            lists[self._lists[flag // size]].append(flag % size)
        flagged = {name: self._flagged.only(places) for name, places in lists.items()}
        return Summary(**self._marked, **flagged, closes=closes)

    def write(self, layout: Layout) -> pb.Layout:
        return pb.Layout(
            packed_places=pack(self.places_of(layout.facts)),
            closes=layout.closing is not None,
            init=layout.init,
            goals=layout.goals,
            negated_goals=layout.negated_goals,
            packed_reads=map(pack, layout.reads),
            packed_adds=map(pack, layout.adds),
        )

    def read(self, message: pb.Layout) -> Layout:
        places = unpack(message.packed_places, len(self._all_facts))
        facts = in_layout(self._all_facts, places, message.closes)
        require(len(facts) == len(places) + message.closes, "a layout with a fact twice, or of other values")
        init, goals, negated = message.init[:], message.goals[:], message.negated_goals[:]
        require(max([*init, *goals, *negated], default=-1) < len(facts), "a layout with a fact that does not exist")
        reads, adds = (
            [unpack(row, len(facts)) for row in rows] for rows in (message.packed_reads, message.packed_adds)
        )
        return with_numbers(Layout(facts, init, goals, negated, reads, adds), notes_in(self._all_facts))
