"""The pool: the public facts that anyone knows to hold or can reach, gathered so that nobody learns who gave which.

Each round, every agent puts the facts that the pool lacks into a table of an agreed shape (`sketch.pyx`), masks it
(`masks.py`) and offers it to the lead agent. The lead adds the offers up, which cancels the masks, reads what it can of
the union, and announces that with the next shape. What it could not read is offered again. When a sum is empty, a last
round adds up flags: for each fact of the pool, whether it holds at first, can be deleted, or is a goal.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mabfws._errors import MabfwsError, MalformedError
from mabfws._grounding.fluents import is_note, marks_in
from mabfws._grounding.task import CLOSING, Layout, Summary
from mabfws._grounding.together import with_numbers
from mabfws._model import Fact
from mabfws._privacy.sketch import Row, Strings
from mabfws._protocol.post import require
from mabfws._protocol.wire import rows_from_proto, rows_to_proto
from mabfws.v1 import peer_pb2 as pb

_LISTS = ("init", "deletes", "goals", "negated_goals")  # of a `Summary`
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
        self.places: dict[Fact, int] = {}
        self.pending: dict[Fact, bytes] = {}  # this agent's facts that the pool still lacks
        self.shape: Shape | None = Shape()  # None once the pool is complete
        self.round = 0
        self._vain_rounds = 0

    def give(self, facts: Iterable[Fact]) -> None:
        self.pending.update((fact, " ".join(fact).encode()) for fact in facts if fact not in self.places)

    def empty_table(self) -> Strings:
        assert self.shape
        return Strings(*self.shape, self.round)

    def table(self) -> Row:
        table = self.empty_table()
        table.insert(list(self.pending.values()))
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

    def learn(self, pooled: pb.Pooled) -> list[Fact]:
        """Return the facts that are news to this agent."""
        facts = [tuple(line.split(" ")) for line in pooled.facts.split("\n")] if pooled.facts else []
        size = len(self.places) + len(facts)
        self.places.update(zip(facts, range(len(self.places), size), strict=True))
        require(len(self.places) == size, "a fact that was pooled twice")
        self.shape = Shape(pooled.third, pooled.width, pooled.sample) if pooled.third else None
        self.round += 1
        news = [fact for fact in facts if self.pending.pop(fact, None) is None]
        require(self.shape or not self.pending, "a pool that lacks a fact that was offered")
        return news

    def places_of(self, facts: Iterable[Fact]) -> list[int]:
        return sorted({self.places[fact] for fact in facts if fact in self.places})

    def facts_at(self, places: Sequence[int]) -> list[Fact]:
        try:
            return list(map(list(self.places).__getitem__, places))
        except IndexError:
            raise MalformedError("a place that the pool does not have") from None

    def empty_flags(self) -> Row:
        return Row(len(_LISTS) * len(self.places) + 1)

    def flags(self, summary: Summary) -> Row:
        row, size = self.empty_flags(), len(self.places)
        raised = [n * size + place for n, name in enumerate(_LISTS) for place in self.places_of(getattr(summary, name))]
        row.raise_flags(raised + [len(row) - 1] * summary.closes)
        return row

    def merged(self, total: Row) -> Summary:
        """The union of the summaries, given the sum of all flags."""
        raised, facts, size = total.flags(), list(self.places), len(self.places)
        closes = raised[-1:] == [len(total) - 1]
        lists: dict[str, list[Fact]] = {name: [] for name in _LISTS}
        for flag in raised[: len(raised) - closes]:
            lists[_LISTS[flag // size]].append(facts[flag % size])
        return Summary(**lists, closes=closes)

    def write_layout(self, layout: Layout) -> pb.Layout:
        closes = layout.facts[-1:] == [CLOSING]
        return pb.Layout(
            places=map(self.places.__getitem__, layout.facts[:-1] if closes else layout.facts),
            closes=closes,
            init=layout.init,
            goals=layout.goals,
            negated_goals=layout.negated_goals,
            reads=rows_to_proto(layout.reads),
            adds=rows_to_proto(layout.adds),
        )

    def read_layout(self, message: pb.Layout) -> Layout:
        facts = self.facts_at(message.places) + [CLOSING] * message.closes
        init, goals, negated = list(message.init), list(message.goals), list(message.negated_goals)
        reads, adds = rows_from_proto(message.reads), rows_from_proto(message.adds)
        require(len(set(message.places)) == len(message.places), "a layout with a fact twice")
        for numbers in (init, goals, negated, *reads, *adds):
            require(max(numbers, default=-1) < len(facts), "a layout with a fact that does not exist")
        marks = marks_in(self.places)
        require(facts[: len(marks)] == marks and not any(map(is_note, facts[len(marks) :])), "a layout of other values")
        return with_numbers(Layout(facts, init, goals, negated, reads, adds), self.places)
