"""Which steps of a plan must wait for which.

Two steps stay in order if one writes a fact that the other reads or writes, so every order that respects the waits
reaches the same final state. Where agents tell only of public facts, each one's own steps all stay in order too.
A value counts as a fact, but steps that only add to it commute. A durative step reads and writes for as long as it
lasts.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from mabfws._costs import from_units, to_units
from mabfws._errors import InputError
from mabfws._exact import Exact
from mabfws._formulas.durative import SEPARATION
from mabfws._grounding.arithmetic import fluents_of
from mabfws._grounding.task import HASHED, GroundStep, show
from mabfws._plans.conflicts import Conflicts
from mabfws._plans.part import facts_read

_GAP = to_units(SEPARATION)  # between steps with durations, of which one waits for the other
_ALWAYS = True, ()
_DIGITS = 15  # that a float surely holds, and times are floats in results and in most readers of plans


class ReadWriteSet(NamedTuple):
    reads: Sequence[int]
    writes: Sequence[int]
    after: Sequence[int] | None = None  # the own steps that it conflicts with over private facts, if that is told
    cost: int = 0
    duration: int | None = None  # None if nobody has durative actions: then it lasts as long as it costs
    sums: Collection[int] = ()  # the values among its writes that it only adds to; agents do not tell these


class Schedule(NamedTuple):
    starts: Sequence[int]
    waits: Sequence[Sequence[int]]  # for other agents' steps
    after: Sequence[Sequence[int]] = ()  # for its own agent's; this and the rest only where `after` is told
    begins: Sequence[int] = ()
    duration: int | None = None


def _touched(step: GroundStep) -> tuple[set[int], set[int]]:
    if step.pre == _ALWAYS and not step.duration_expression:  # as in the long plans of routing
        match step.effects:
            case [effect] if effect.condition == _ALWAYS and not effect.numeric_effect:
                return set(), {*effect.add, *effect.delete}
    reads = set(facts_read((True, [step.pre, *(effect.condition for effect in step.effects)])))
    reads.update(fluents_of(step.duration_expression))
    writes = {fact for effect in step.effects for fact in (*effect.add, *effect.delete)}
    for changes, cost in filter(None, (effect.numeric_effect for effect in step.effects)):
        reads.update(fluents_of(cost), *(fluents_of(change.amount) for change in changes))
        writes.update(change.fluent for change in changes if change.fluent >= 0)
    return reads, writes


def _sums(step: GroundStep) -> set[int]:
    changes = [change for effect in step.effects if effect.numeric_effect for change in effect.numeric_effect.changes]
    return {change.fluent for change in changes} - {change.fluent for change in changes if change.assigns}


def read_write_set(step: GroundStep, first_private: int) -> ReadWriteSet:
    reads, writes = (sorted(fact for fact in facts if fact < first_private) for facts in _touched(step))
    return ReadWriteSet(reads, writes)


def timed_read_write_sets(steps: Sequence[GroundStep], first_private: int, is_held: bool = False) -> list[ReadWriteSet]:
    """Of all one agent's steps. A hashed number goes only to whoever holds the whole task."""

    def is_shown(fact: int) -> bool:
        return fact < first_private or (is_held and HASHED <= fact < 2 * HASHED)

    touched = list(map(_touched, steps))
    public = [[sorted(filter(is_shown, facts)) for facts in both] for both in touched]
    private = [
        ReadWriteSet([*r.difference(p[0])], [*w.difference(p[1])], sums=_sums(step))
        for step, (r, w), p in zip(steps, touched, public, strict=True)
    ]
    after = (sorted(steps[earlier].position for earlier in conflicts) for conflicts in _conflicts(private))
    return [
        ReadWriteSet(reads, writes, earlier, step.cost, step.duration, own.sums)
        for step, (reads, writes), earlier, own in zip(steps, public, after, private, strict=True)
    ]


def _conflicts(read_write_sets: Sequence[ReadWriteSet]) -> Iterator[set[int]]:
    conflicts = Conflicts[int]()
    return (conflicts.add(index, each.reads, each.writes, each.sums) for index, each in enumerate(read_write_sets))


def build_schedule(actors: Sequence[int], read_write_sets: Sequence[ReadWriteSet], is_timed: bool) -> Schedule:
    latest: dict[int, list[int]] = {}  # by agent
    earlier: list[int] = []  # by position: a bit for each step that must come before it, and for itself
    starts: list[int] = []
    begins: list[int] = []
    ends: list[int] = []
    waits, after = [], []
    for position, (agent, access, conflicts) in enumerate(
        zip(actors, read_write_sets, _conflicts(read_write_sets), strict=True)
    ):
        conflicts.update(latest.get(agent, ()) if access.after is None else access.after)
        covered, direct = 0, []
        for other in sorted(conflicts, reverse=True):
            if not covered >> other & 1:
                covered |= earlier[other]
                direct.append(other)
        earlier.append(covered | 1 << position)
        starts.append(max((starts[other] + 1 for other in direct), default=0))
        ready = max((ends[other] for other in direct), default=0)
        begins.append(_next_start(ready) if direct and access.duration is not None else ready)
        ends.append(begins[-1] + (max(access.cost, 0) if access.duration is None else access.duration))
        waits.append(tuple(other for other in reversed(direct) if actors[other] != agent))
        after.append(tuple(other for other in reversed(direct) if actors[other] == agent))
        latest[agent] = [position]
    if not is_timed:
        return Schedule(starts, waits)
    return Schedule(starts, waits, after, begins, max(ends, default=0))


def _next_start(end: int) -> int:
    """A late time has fewer decimals, so the gap grows with it."""
    last_digit: int = 10 ** max(len(str(end + _GAP)) - _DIGITS, 0)
    return -(-(end + max(_GAP, last_digit)) // last_digit) * last_digit


def check_durations(steps: Iterable[GroundStep]) -> None:
    """That a plan can state each exactly. One that is rounded may overrun a gap, or change what the step does."""
    for step in steps:
        if step.duration and to_units(from_units(step.duration)) != step.duration:
            raise InputError(
                f"the duration of {show((step.action, *step.arguments))} has more than the {_DIGITS} digits that a "
                "plan holds; count time in a larger unit"
            )


def overlap_saving(durations: Iterable[int], duration: int, time_weight: Exact | None) -> int:
    """Each step's cost counts its own duration, but a metric counts the plan's duration only once."""
    return round((sum(durations) - duration) * time_weight) if time_weight else 0


def in_turn(actors: Sequence[int]) -> Schedule:
    """The schedule that needs no read-write sets: as if every step wrote the same fact."""
    return Schedule(range(len(actors)), [_turn_before(position, actors) for position in range(len(actors))])


def placed_in_turn(steps: Sequence[GroundStep], actors: Sequence[int]) -> list[GroundStep]:
    return [step._replace(start=step.position, waits=_turn_before(step.position, actors)) for step in steps]


def _turn_before(position: int, actors: Sequence[int]) -> tuple[int, ...]:
    return (position - 1,) if position and actors[position - 1] != actors[position] else ()


def placed(steps: Sequence[GroundStep], schedule: Schedule) -> list[GroundStep]:
    steps = [step._replace(start=schedule.starts[step.position], waits=schedule.waits[step.position]) for step in steps]
    if schedule.duration is None:
        return steps
    return [step._replace(after=schedule.after[step.position], begins=schedule.begins[step.position]) for step in steps]


def renumbered(steps: Sequence[GroundStep], kept: Sequence[int]) -> list[GroundStep]:
    """The steps with their positions in a plan that has only the `kept` ones."""
    positions = {old: new for new, old in enumerate(kept)}
    return [step._replace(position=positions[step.position]) for step in steps]
