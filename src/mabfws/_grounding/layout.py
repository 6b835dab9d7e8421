"""The numbering of the public facts, from the pool and the union of all summaries."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import replace

from mabfws._grounding.fluents import TIMELINE, markers_in, notes_among, notes_in, time_weight_in, values_in
from mabfws._grounding.tables import Facts, union
from mabfws._grounding.task import CLOSING, Layout, Summary, fluents_in
from mabfws._model import Fact


def lay_out(
    pool: Facts,
    merged: Summary,
    reads: Sequence[Sequence[Fact]] = (),
    adds: Sequence[Sequence[Fact]] = (),
    keeps_all: bool = False,
) -> Layout:
    """Number those facts of the pool that can change. Where all say what they read, leave out those that nobody needs.

    `merged` is the union of all agents' summaries. If it `keeps_all`, any other fact of the pool holds for good.
    """

    def numbered(facts: Facts, *some: Iterable[Fact]) -> "array[int]":
        return union(map(facts.ids_of, some))

    notes, fixed = notes_in(pool), union([pool.ids_of(merged.init)], [pool.ids_of(merged.deletes)])
    keeps_all |= not reads or time_weight_in(notes) is not None  # two writers of a fact must not overlap
    keeps_all |= any(note[0] == TIMELINE for note in notes)
    kept = range(len(pool)) if keeps_all else numbered(pool, merged.goals, merged.negated_goals, *reads)
    facts = in_layout(pool, union([kept], [fixed]), merged.closes)
    init, goals, negated = (list(numbered(facts, each)) for each in (merged.init, merged.goals, merged.negated_goals))
    reading, adding = ([numbered(facts, each) for each in lists] for lists in (reads, adds))
    return with_numbers(Layout(facts, init, goals, negated, reading, adding), notes)


def in_layout(pool: Facts, places: Sequence[int], closes: bool) -> Facts:
    """The fluents' markers, and then in order the facts at these places, but for the notes."""
    markers = pool.ids_of(markers_in(notes_in(pool)))
    facts = pool.only(markers + pool.in_order(union([places], [notes_among(pool)])))
    facts.add([CLOSING] * closes)
    return facts


def with_numbers(layout: Layout, notes: Sequence[Fact]) -> Layout:
    """Every agent works these out from the pool's notes for itself."""
    return replace(layout, values=values_in(notes, fluents_in(markers_in(notes))), time_weight=time_weight_in(notes))
