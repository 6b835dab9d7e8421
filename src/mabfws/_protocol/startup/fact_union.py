"""The union of the public facts that anyone knows to hold or can reach, made so that nobody learns who gave which.

Each round, every agent puts the facts that the union lacks into a table of an agreed shape (`sketch.pyx`), masks it
(`masks.py`) and offers it to the leader. The leader adds the offers up, which cancels the masks, reads what it can of
the union, and announces that with the next shape. What it could not read is offered again, until a sum is empty.

A table takes over a hundred bytes a fact. So where many are to come, a round also has a *grid* (`grid.pxi`) of the
facts that look like those in the union, and one of these takes only a short flag.
"""

from collections.abc import Iterable
from typing import NamedTuple

from mabfws._errors import GarbledError
from mabfws._grounding.tables import Facts, Grid, lacking, union
from mabfws._model import Fact
from mabfws._privacy.sketch import Row, ShortFlags, Strings
from mabfws._protocol.transport.mailbox import require
from mabfws._protocol.transport.wire import pack, unpack
from mabfws.v1 import peer_pb2 as pb

_MAX_NUMBERS = 1 << 21  # in a table
_FEWEST = 16  # cells in a third of one
_MAX_WIDTH = 1 << 16
_MAX_CELLS = 1 << 22  # in a grid
_CELLS_A_FACT = 28  # of a grid take as many bytes as a fact in a table
_FEWEST_FOR_GRID = 2000  # facts left over from a round
_MAX_VAIN_ROUNDS = 8  # in a row; each doubles the table


class Shape(NamedTuple):
    third: int = 200
    width: int = 5
    sample: int = 1


class PublicFactUnion:
    """One agent's copy."""

    def __init__(self) -> None:
        self.facts = Facts()  # a fact's id here is its *place*
        self.pending = Facts((), self.facts.names)  # this agent's facts that the union still lacks
        self.shape: Shape | None = Shape()  # None once the union is complete
        self.round = 0
        self._grid = Grid(self.facts, 0)
        self._vain_rounds = 0

    def give(self, facts: Iterable[Fact]) -> None:
        self.pending.add(facts)
        self.pending = _without(self.pending, self.facts)

    def empty_offer(self) -> tuple[Strings, ShortFlags]:
        assert self.shape
        return Strings(*self.shape, self.round), ShortFlags(len(self._grid))

    def offer(self) -> tuple[Row, ShortFlags]:
        table, flags = self.empty_offer()
        numbers = self._grid.numbers_of(self.pending)
        flags.raise_flags(union([numbers]))
        table.insert(self.pending.only(lacking(numbers)).texts())
        return table.row, flags

    def announce(self, total: Strings, flags: ShortFlags) -> pb.Pooled:
        """The leader's answer, given the sums of all offers."""
        assert self.shape
        raised = flags.flags()
        if not total.left()[0] and not raised:
            return pb.Pooled()
        found = sorted(total.extract())
        left, width = total.left()
        self._vain_rounds = 0 if found or raised else self._vain_rounds + 1
        if width > _MAX_WIDTH or self._vain_rounds > _MAX_VAIN_ROUNDS:
            raise GarbledError("the masked lists do not add up")
        width = max(width, max((len(fact) // 7 + 1 for fact in found), default=1))
        has_grid = self._pays_for_grid(left, len(found) + len(raised))
        left = 0 if has_grid and not self._grid else left  # most of them should be in it
        third = _FEWEST + left * 2 // 3 + min(len(found), 1000) // 2
        third = max(third, 2 * self.shape.third) if self._vain_rounds and self.shape.width >= width and left else third
        sample = 1 + 3 * third * (width + 2) // _MAX_NUMBERS
        announcement = pb.Pooled(
            facts=b"\n".join(found).decode(errors="replace"), from_grid=pack(raised), has_grid=has_grid
        )
        announcement.third, announcement.width, announcement.sample = max(third // sample, 1), width, sample
        return announcement

    def _pays_for_grid(self, left: int, found: int) -> bool:
        """Judged by the union before this round's facts. Once one is open, it stays so while it brings many."""
        if self._grid:
            return found * _CELLS_A_FACT > len(self._grid) - found
        if left < _FEWEST_FOR_GRID:
            return False
        return left // 2 < len(Grid(self.facts, _MAX_CELLS)) < left * _CELLS_A_FACT

    def in_grid(self, announcement: pb.Pooled) -> Facts:
        """Those of an answer's facts that it gives by number. Call it before `learn`."""
        self._grid.add_to(facts := Facts((), self.facts.names), unpack(announcement.from_grid, len(self._grid)))
        return facts

    def learn(self, announcement: pb.Pooled) -> Facts:
        """Return the facts that are news to this agent."""
        before, text = len(self.facts), announcement.facts.encode()
        self._grid.add_to(self.facts, numbers := unpack(announcement.from_grid, len(self._grid)))
        self.facts.add_lines(text)
        lines = bool(text) + text.count(b"\n")
        require(len(self.facts) == before + len(numbers) + lines, "a fact that was announced twice")
        self.shape = Shape(announcement.third, announcement.width, announcement.sample) if announcement.third else None
        self._grid = Grid(self.facts, _MAX_CELLS) if announcement.has_grid else Grid(Facts((), self.facts.names), 0)
        self.round += 1
        news = _without(self.facts.only(range(before, len(self.facts))), self.pending)
        self.pending = _without(self.pending, self.facts)
        require(self.shape or not self.pending, "a union that lacks a fact that was offered")
        return news


def _without(facts: Facts, others: Facts) -> Facts:
    if len(others) < len(facts):
        return facts.but(facts.ids_of(others)) if others else facts
    return facts.only(lacking(others.ids_of(facts)))
