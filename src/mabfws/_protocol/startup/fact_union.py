"""The union of the public facts that anyone knows to hold or can reach, made so that nobody learns who gave which.

Each round, every agent puts the facts that the union lacks into a table of an agreed shape (`sketch.pyx`), masks it
(`masks.py`) and offers it to the leader. The leader adds the offers up, which cancels the masks, reads what it can of
the union, and announces that with the next shape. What it could not read is offered again, until a sum is empty.

A table takes about a hundred bytes a fact. So where many are to come, a round also has a *grid* (`grid.pxi`) of the
facts that look like those in the union, and one of these takes only a short flag. If those to come look like nothing
yet, the leader first reads their *axes*, from a second table.
"""

from collections.abc import Iterable
from typing import NamedTuple

from mabfws._errors import GarbledError, MalformedError
from mabfws._grounding.tables import Facts, Grid, axes_of, lacking, union
from mabfws._model import Fact
from mabfws._privacy.masks import Masks
from mabfws._privacy.shared_secrets import derive
from mabfws._privacy.sketch import ShortFlags, Strings
from mabfws._protocol.transport.mailbox import require
from mabfws._protocol.transport.wire import pack, unpack
from mabfws.v1 import peer_pb2 as pb

_MAX_NUMBERS = 1 << 21  # in a table
_FEWEST = 16  # cells in a third of one
_MAX_WIDTH = 1 << 16
_MAX_CELLS = 1 << 22  # in a grid
_BYTES_A_FACT = 100  # in a table
_FEWEST_FOR_GRID = 500  # facts that the next round should bring
_FEWEST_FOR_AXES = 2000  # facts left over from a round; for fewer, one more round takes longer than it saves
_FLAG_BYTES = 1 << 16  # flags are as long as fits in these, since each that is lost may take another round
_MAX_VAIN_ROUNDS = 16  # in a row


class Shape(NamedTuple):
    third: int = 200
    width: int = 5
    sample: int = 1
    axes_third: int = 1  # such a table only counts them, and with 0 none is sent


class Terms(NamedTuple):
    """What an agent adds to a round's sum, or that sum."""

    facts: Strings
    axes: Strings
    flags: ShortFlags
    has_axes: bool

    def add(self, offer: pb.Offer) -> None:
        self.facts.row.add(offer.masked)
        if self.has_axes:
            self.axes.row.add(offer.masked_axes)
        self.flags.add(offer.masked_grid)

    def hidden(self, masks: Masks, round_number: int) -> pb.Offer:
        return pb.Offer(
            masked=masks.hide_row(self.facts.row, f"round {round_number}"),
            masked_axes=masks.hide_row(self.axes.row, f"axes {round_number}") if self.has_axes else b"",
            masked_grid=masks.hide_row(self.flags, f"grid {round_number}") if self.flags.size else b"",
        )


class PublicFactUnion:
    """One agent's copy."""

    def __init__(self, secret: bytes) -> None:
        """Which flags are lost follows from all agents' `secret`, which must be used for nothing else."""
        self.facts = Facts()  # a fact's id here is its *place*
        self.pending = self._no_facts()  # this agent's facts that the union still lacks
        self.shape: Shape | None = Shape()  # None once the union is complete
        self.round = 0
        self._secret = secret
        self._axes = self._no_facts()
        self._grid = Grid(self.facts, self._axes, 0, 0)
        self._vain_rounds = 0

    def _no_facts(self) -> Facts:
        return Facts((), self.facts.names)

    def _read(self, lines: bytes) -> Facts:
        (facts := self._no_facts()).add_lines(lines)
        return facts

    def give(self, facts: Iterable[Fact]) -> None:
        self.pending.add(_without(Facts(facts, self.facts.names), self.facts))

    def empty_offer(self) -> Terms:
        assert self.shape
        third, width, sample, axes_third = self.shape
        bits = next((bits for bits in (32, 16, 8) if len(self._grid) * bits <= 8 * _FLAG_BYTES), 4)
        tables = Strings(third, width, sample, self.round), Strings(axes_third or 1, width, 1, self.round)
        return Terms(*tables, ShortFlags(len(self._grid), bits), axes_third > 0)

    def offer(self) -> Terms:
        terms, numbers = self.empty_offer(), self._grid.numbers_of(self.pending)
        if raised := union([numbers]):
            terms.flags.raise_flags(raised, derive(self._secret, f"weights {self.round}", terms.flags.size))
        terms.facts.insert((others := self.pending.only(lacking(numbers))).texts())
        if terms.has_axes:
            terms.axes.insert(_without(axes_of(others), self._axes).texts())
        return terms

    def announce(self, total: Terms) -> pb.Pooled:
        """The leader's answer, given the sum of all offers."""
        assert self.shape
        if not total.facts.left()[0] and not total.flags.has_any:
            return pb.Pooled()
        found, raised = sorted(total.facts.extract()), total.flags.flags()
        axes = sorted(total.axes.extract()) if self.shape.axes_third > 1 else []
        left, width = total.facts.left()
        self._vain_rounds = 0 if found or raised or axes else self._vain_rounds + 1
        if width > _MAX_WIDTH or self._vain_rounds > _MAX_VAIN_ROUNDS:
            raise GarbledError("the masked lists do not add up")
        texts = [b"\n".join(each).decode(errors="replace") for each in (found, axes)]
        announcement = pb.Pooled(facts=texts[0], axes=texts[1], from_grid=pack(raised))
        announcement.most_cells = _cells_worth(left + len(raised) + min(len(found), 1000))
        axes_third = third_for(axes_left := total.axes.left()[0])
        if 16 * axes_left < left and self._new_cells(announcement) - len(found) > left // 2:
            left = 0  # most of them should be in the grid
        announcement.width = width = max(width, max((len(fact) // 7 + 1 for fact in found), default=1))
        is_worth_a_round = left >= _FEWEST_FOR_AXES and 0 < 2 * axes_left < left and self._vain_rounds < 2
        if is_worth_a_round and _samples(axes_third, width) == 1:
            left = 0
        else:
            axes_third = int(announcement.most_cells > 0)  # a long chain of small rounds does without
        third = third_for(left) + min(len(found), 100 if announcement.most_cells else 1000) // 2
        third = max(third, 2 * self.shape.third) if self._vain_rounds and self.shape.width >= width and left else third
        announcement.sample = sample = _samples(third, width)
        announcement.third, announcement.axes_third = max(third // sample, 1), axes_third
        return announcement

    def _new_cells(self, announcement: pb.Pooled) -> int:
        """How many more than the present one the next grid has, with those that the answer fills."""
        (axes := Facts(self._axes)).add(axes_of(self._read(announcement.facts.encode())))
        axes.add_lines(announcement.axes.encode())
        return len(Grid(self.facts, axes, announcement.most_cells, _MAX_CELLS)) - len(self._grid)

    def in_grid(self, announcement: pb.Pooled) -> Facts:
        """Those of an answer's facts that it gives by number. Call it before `learn`."""
        try:
            self._grid.add_to(facts := self._no_facts(), unpack(announcement.from_grid, len(self._grid)))
        except IndexError:
            raise MalformedError("a fact that was announced twice") from None
        return facts

    def learn(self, announcement: pb.Pooled) -> Facts:
        """Return the facts that are news to this agent."""
        announced, spelt = self.in_grid(announcement), self._read(text := announcement.facts.encode())
        expected = len(self.facts) + len(announced) + bool(text) + text.count(b"\n")
        announced.add(spelt)
        self.facts.add(announced)
        require(len(self.facts) == expected, "a fact that was announced twice")
        self._axes.add(axes_of(spelt))
        self._axes.add_lines(announcement.axes.encode())
        shape = Shape(announcement.third, announcement.width, announcement.sample, announcement.axes_third)
        self.shape = shape if shape.third else None
        self._grid = Grid(self.facts, self._axes, announcement.most_cells, _MAX_CELLS)
        self.round += 1
        news, self.pending = _without(announced, self.pending), _without(self.pending, self.facts)
        require(self.shape or not self.pending, "a union that lacks a fact that was offered")
        return news


def third_for(strings: int) -> int:
    """Of a table from which about so many can be read."""
    return _FEWEST + strings * 2 // 3


def _samples(third: int, width: int) -> int:
    """How many tables of the largest size it takes."""
    return 1 + 3 * third * (width + 2) // _MAX_NUMBERS


def _cells_worth(facts: int) -> int:
    """Those of a grid that take no more bytes than a table for so many facts."""
    size = facts * _BYTES_A_FACT * (facts >= _FEWEST_FOR_GRID)
    return min(2 * size if size >= _FLAG_BYTES else size // 4, _MAX_CELLS)


def _without(facts: Facts, others: Facts) -> Facts:
    return facts.only(lacking(others.ids_of(facts))) if others else facts
