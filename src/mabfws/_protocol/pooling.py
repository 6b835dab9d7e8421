"""The pool: the public facts that anyone knows to hold or can reach, gathered so that nobody learns who gave which.

Each round, every agent puts the facts that the pool lacks into a table of an agreed shape (`sketch.pyx`), masks it
(`masks.py`) and offers it to the lead agent. The lead adds the offers up, which cancels the masks, reads what it can of
the union, and announces that with the next shape. What it could not read is offered again. When a sum is empty, a last
round adds up flags: for each fact of the pool, whether it holds at first, can be deleted, or is a goal.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mabfws._errors import MabfwsError, MalformedError
from mabfws._grounding.fluents import marks_in, notes_among, notes_in
from mabfws._grounding.tables import Facts, entries
from mabfws._grounding.task import CLOSING, Layout, Summary
from mabfws._grounding.together import with_numbers
from mabfws._model import Fact
from mabfws._privacy.sketch import Row, Strings
from mabfws._protocol.post import require
from mabfws._protocol.wire import rows_from_proto, rows_to_proto
from mabfws.v1 import peer_pb2 as pb

SUMMARY_LISTS = ("init", "deletes", "goals", "negated_goals")
_MOST_NUMBERS = 1 << 21  # in a table
_FEWEST = 16  # cells in a third of one
_MOST_WIDTH = 1 << 16
_MOST_VAIN_ROUNDS = 8  # in a row; each doubles the table


class GarbledError(MabfwsError):
    """The sum of the offers is no set of facts."""


class Shape(NamedTuple):
    third: int = 200
    width: int = 5
    sample: int = 1


class Pool:
    """One agent's copy."""

    def __init__(self) -> None:
        self.facts = Facts()  # a fact's id here is its *place*
        self.pending = Facts((), self.facts.names)  # this agent's facts that the pool still lacks
        self.shape: Shape | None = Shape()  # None once the pool is complete
        self.round = 0
        self._vain_rounds = 0

    def give(self, facts: Iterable[Fact]) -> None:
        self.pending.add(facts)
        self.pending = _without(self.pending, self.facts)

    def empty_table(self) -> Strings:
        assert self.shape
        return Strings(*self.shape, self.round)

    def table(self) -> Row:
        table = self.empty_table()
        table.insert(self.pending.texts())
        return table.row

    def announce(self, total: Strings) -> pb.Pooled:
        """The lead's answer, given the sum of all tables."""
        assert self.shape
        if not total.left()[0]:
            return pb.Pooled()
        found = sorted(total.extract())
        left, width = total.left()
        self._vain_rounds = 0 if found else self._vain_rounds + 1
        if width > _MOST_WIDTH or self._vain_rounds > _MOST_VAIN_ROUNDS:
            raise GarbledError("the masked lists do not add up")
        width = max(width, max((len(fact) // 7 + 1 for fact in found), default=1))
        third = _FEWEST + left * 2 // 3 + min(len(found), 1000) // 2
        third = max(third, 2 * self.shape.third) if not found and self.shape.width >= width else third
        sample = 1 + 3 * third * (width + 2) // _MOST_NUMBERS
        text = b"\n".join(found).decode(errors="replace")
        return pb.Pooled(facts=text, third=max(third // sample, 1), width=width, sample=sample)

    def learn(self, pooled: pb.Pooled) -> Facts:
        """Return the facts that are news to this agent."""
        before, text = len(self.facts), pooled.facts.encode()
        self.facts.add_lines(text)
        require(len(self.facts) == before + bool(text) + text.count(b"\n"), "a fact that was pooled twice")
        self.shape = Shape(pooled.third, pooled.width, pooled.sample) if pooled.third else None
        self.round += 1
        news = _without(self.facts.only(range(before, len(self.facts))), self.pending)
        self.pending = _without(self.pending, self.facts)
        require(self.shape or not self.pending, "a pool that lacks a fact that was offered")
        return news

    def places_of(self, facts: Iterable[Fact]) -> list[int]:
        return sorted(entries(self.facts.ids_of(facts)))

    def facts_at(self, places: Sequence[int]) -> Facts:
        try:
            return self.facts.only(places[:])
        except (IndexError, OverflowError):
            raise MalformedError("a place that the pool does not have") from None

    def empty_flags(self) -> Row:
        return Row(len(SUMMARY_LISTS) * len(self.facts) + 1)

    def flags(self, summary: Summary) -> Row:
        row, size = self.empty_flags(), len(self.facts)
        raised = [
            n * size + place for n, name in enumerate(SUMMARY_LISTS) for place in self.places_of(getattr(summary, name))
        ]
        row.raise_flags(raised + [len(row) - 1] * summary.closes)
        return row

    def merged(self, total: Row) -> Summary:
        """The union of the summaries, given the sum of all flags."""
        raised, size = total.flags(), len(self.facts)
        closes = raised[-1:] == [len(total) - 1]
        lists: dict[str, list[int]] = {name: [] for name in SUMMARY_LISTS}
        for flag in raised[: len(raised) - closes]:
            lists[SUMMARY_LISTS[flag // size]].append(flag % size)
        return Summary(**{name: self.facts.only(places) for name, places in lists.items()}, closes=closes)

    def write_layout(self, layout: Layout) -> pb.Layout:
        return pb.Layout(
            places=self.facts.ids_of(layout.facts)[: layout.closing].tolist(),
            closes=layout.closing is not None,
            init=layout.init,
            goals=layout.goals,
            negated_goals=layout.negated_goals,
            reads=rows_to_proto(layout.reads),
            adds=rows_to_proto(layout.adds),
        )

    def read_layout(self, message: pb.Layout) -> Layout:
        (facts := self.facts_at(message.places)).add([CLOSING] * message.closes)
        init, goals, negated = message.init[:], message.goals[:], message.negated_goals[:]
        reads, adds = rows_from_proto(message.reads), rows_from_proto(message.adds)
        require(len(facts) == len(message.places) + message.closes, "a layout with a fact twice")
        for numbers in (init, goals, negated, *reads, *adds):
            require(max(numbers, default=-1) < len(facts), "a layout with a fact that does not exist")
        marks = marks_in(notes := notes_in(self.facts))
        require(facts[: len(marks)] == marks and len(notes_among(facts)) == len(marks), "a layout of other values")
        return with_numbers(Layout(facts, init, goals, negated, reads, adds), notes)


def _without(facts: Facts, others: Facts) -> Facts:
    if len(others) < len(facts):
        return facts.but(facts.ids_of(others)) if others else facts
    return facts.only([number for number, found in enumerate(others.ids_of(facts)) if found < 0])
