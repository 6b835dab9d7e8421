"""Which steps of a plan must wait for which, from the public facts that they read and write.

An agent's own steps stay in order. Two agents' steps stay in order if one writes a fact that the other reads or writes,
so every order that respects the waits reaches the same final state.
"""

from collections.abc import Sequence
from typing import NamedTuple

from mabfws._grounding.task import GroundStep
from mabfws._plans.part import facts_read


class Footprint(NamedTuple):
    reads: Sequence[int]
    writes: Sequence[int]


class Timetable(NamedTuple):
    starts: Sequence[int]
    waits: Sequence[Sequence[int]]


def footprint(step: GroundStep, first_private: int) -> Footprint:
    reads = facts_read((True, [step.pre, *(effect.condition for effect in step.effects)]))
    writes = (fact for effect in step.effects for fact in (*effect.add, *effect.delete))
    return Footprint(*(sorted({fact for fact in facts if fact < first_private}) for facts in (reads, writes)))


def timetable(actors: Sequence[int], footprints: Sequence[Footprint]) -> Timetable:
    writer: dict[int, int] = {}
    readers: dict[int, list[int]] = {}  # since the writer
    latest: dict[int, int] = {}  # by agent
    earlier: list[int] = []  # by position: a bit for each step that must come before it, and for itself
    starts: list[int] = []
    waits = []
    for position, (agent, (reads, writes)) in enumerate(zip(actors, footprints, strict=True)):
        conflicts = {writer[fact] for fact in (*reads, *writes) if fact in writer}
        conflicts.update(reader for fact in writes for reader in readers.pop(fact, ()))
        conflicts.update([latest[agent]] if agent in latest else [])
        covered, direct = 0, []
        for other in sorted(conflicts, reverse=True):
            if not covered >> other & 1:
                covered |= earlier[other]
                direct.append(other)
        earlier.append(covered | 1 << position)
        starts.append(max((starts[other] + 1 for other in direct), default=0))
        waits.append(tuple(other for other in reversed(direct) if actors[other] != agent))
        for fact in reads:
            readers.setdefault(fact, []).append(position)
        writer.update(dict.fromkeys(writes, position))
        latest[agent] = position
    return Timetable(starts, waits)


def in_turn(actors: Sequence[int]) -> Timetable:
    """The timetable that needs no footprints: as if every step wrote the same fact."""
    return timetable(actors, [Footprint((), (0,))] * len(actors))


def placed(steps: Sequence[GroundStep], table: Timetable) -> list[GroundStep]:
    return [step._replace(start=table.starts[step.position], waits=tuple(table.waits[step.position])) for step in steps]


def renumbered(steps: Sequence[GroundStep], kept: Sequence[int]) -> list[GroundStep]:
    """The steps with their positions in a plan that has only the `kept` ones."""
    positions = {old: new for new, old in enumerate(kept)}
    return [step._replace(position=positions[step.position]) for step in steps]
