"""Reads the packed fields of messages in Python, for people to look at. It shares no code with the kernel's packing."""

import struct
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, repeat
from typing import NamedTuple

from mabfws._exact import Exact, plain
from mabfws._grounding.task import VALUE_BITS, Layout, aligned
from mabfws._plans.version_values import members
from mabfws.v1 import peer_pb2 as pb

_TOKEN = struct.Struct("<16sII")
_SUM = struct.Struct("<II32s")
_RUN = struct.Struct("<I16s")


class Token(NamedTuple):
    tag: bytes
    owner: int
    unmet: int


class SentState(NamedTuple):
    public: int  # a bit for each fact
    tokens: tuple[Token, ...]
    cost: int | None = None
    hint: int | None = None
    values: tuple[Exact | None, ...] = ()  # of the public fluents


class Projection(NamedTuple):
    """The public facts of a step in a partial plan."""

    needs: Sequence[int]
    needs_false: Sequence[int]
    adds: Sequence[int]
    deletes: Sequence[int]
    sums: Sequence[int] = ()


def projections_in(numbers: Sequence[int], layout: Layout) -> Iterator[Projection]:
    rest = iter(numbers)
    while lengths := list(islice(rest, len(Projection._fields) - (not layout.values))):
        yield Projection(*(list(islice(rest, length)) for length in lengths))


def sums_in(cells: Sequence[int]) -> Iterator[tuple[int, int, Exact | None]]:
    """Each one's public fluent, its kind as `public_projections.pxi` has it, and its constant."""
    for fluent, kind, constant in _SUM.iter_unpack(struct.pack(f"<{len(cells)}I", *cells)):
        yield fluent, kind, _value_in(constant)


def _value_in(data: bytes) -> Exact | None:
    top, bottom = (int.from_bytes(half, "little", signed=True) for half in (data[:16], data[16:]))
    return plain(Fraction(top, bottom)) if bottom else None


def matters_in(data: bytes, goals: int) -> Iterator[tuple[int, bool, int]]:
    """Public facts, whether it is their being false that matters, and a bit for each goal that it matters to."""
    for literal, row in updates_in(data, goals).items():
        yield literal // 2, bool(literal % 2), row


def tokens_in(data: bytes) -> list[Token]:
    return list(map(Token._make, _TOKEN.iter_unpack(data)))


def updates_in(data: bytes, states: int) -> dict[int, int]:
    """For each public fact in a joint check's updates, a bit for each of the states."""
    item = struct.Struct(f"<I{8 * -(-states // 64)}s")
    return {fact: int.from_bytes(column, "little") for fact, column in item.iter_unpack(data)}


def public_in(section: bytes, layout: Layout) -> tuple[int, tuple[Exact | None, ...]]:
    """A bit for each fact, and the values."""
    first, size = aligned(len(layout.facts)) // 8, VALUE_BITS // 8
    values = tuple(_value_in(section[n : n + size]) for n in range(first, len(section), size))
    return int.from_bytes(section[:first], "little"), values


class BatchReader:
    """One direction of one link. It must get every batch, in order."""

    def __init__(self, layout: Layout, agents: int) -> None:
        self._layout, self._first_token = layout, layout.bits // 32
        self._cells = [bytes(4)] * (self._first_token + agents)
        self._tokens: list[Token] = []

    def read(self, batch: pb.Batch) -> list[SentState]:
        self._tokens += tokens_in(batch.tokens)
        costs = [int.from_bytes(cost, "little") for run, cost in _RUN.iter_unpack(batch.costs) for _ in range(run)]
        hints = [hint for (hint,) in struct.iter_unpack("<H", batch.hints)]
        data, at, mask_bytes, states = batch.records, 0, -(-len(self._cells) // 8), []
        for _, cost, hint in zip(range(batch.count), costs or repeat(None), hints or repeat(None), strict=False):
            mask, at = int.from_bytes(data[at : at + mask_bytes], "little"), at + mask_bytes
            for cell in members(mask):
                self._cells[cell], at = data[at : at + 4], at + 4
            public, values = public_in(b"".join(self._cells[: self._first_token]), self._layout)
            tokens = (self._tokens[int.from_bytes(cell, "little")] for cell in self._cells[self._first_token :])
            states.append(SentState(public, tuple(tokens), cost, hint, values))
        return states
