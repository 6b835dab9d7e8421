"""An attempt may start from an old plan: each agent takes some of its steps again, where it still can."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from random import Random
from typing import NamedTuple

from mabfws._exact import exact
from mabfws._grounding.steps import actions_named
from mabfws._grounding.task import GroundTask
from mabfws._grounding.timeline_task import TICKS, Role, TimedBlock
from mabfws._plans.part import PreviousPlan
from mabfws._search.timeline import Timelines


class OldMove(NamedTuple):
    position: int  # of its step. An end or an event has that of the step before it
    choices: Sequence[int]  # actions of the ground task, of which the first that can run is taken
    is_step: bool = True


class OldPlan(NamedTuple):
    actors: Sequence[int]
    moves: Sequence[OldMove]  # the agent's own


class Replay:
    """A *run* is one agent's steps in a row, among those that are kept."""

    def __init__(self, plan: OldPlan, kept: Sequence[int]) -> None:
        self._moves, self._kept, self._next = plan.moves, set(kept), 0
        runs = [(actor, [*positions]) for actor, positions in groupby(kept, plan.actors.__getitem__)]
        self.actors = [actor for actor, _ in runs]
        self._lasts = [positions[-1] for _, positions in runs]

    def take_run(self, tree: Timelines, node: int, run: int) -> int:
        while self._next < len(self._moves) and (move := self._moves[self._next]).position <= self._lasts[run]:
            self._next += 1
            if move.position in self._kept or not move.is_step:
                node = next(filter(None, (tree.follow(node, action) for action in move.choices)), node)
        return node


def positions_to_keep(actors: Sequence[int], random: Random) -> Sequence[int]:
    """None of them; the first so many; all but some in a row; or all but one agent's later ones."""
    count, kind = len(actors), random.random()
    if not count or kind < 0.15:
        return ()
    first = random.randrange(count)
    if kind < 0.5:
        return range(first)
    if kind < 0.8 or len(set(actors)) == 1:
        return [*range(first), *range(first + random.randint(1, 1 + count // random.choice((4, 16, 64))), count)]
    return [position for position, actor in enumerate(actors) if position < first or actor != actors[first]]


def timed_blocks(task: GroundTask) -> Iterator[tuple[range, TimedBlock]]:
    """Each with the numbers of its actions."""
    assert task.timeline
    first = 0
    for block, timed in zip(task.blocks, task.timeline.blocks, strict=True):
        yield range(first, first := first + len(block.costs)), timed


def to_repair(task: GroundTask, plan: PreviousPlan, me: int) -> OldPlan:
    """Each step is split if it can be, and ends and events come before the first own step that began after them."""
    blocks, named = list(timed_blocks(task)), actions_named(task, plan.steps)
    positions = [position for position, actor in enumerate(plan.actors) if actor == me]
    due = [(timed.time, list(numbers)) for numbers, timed in blocks if timed.role is Role.EVENT]
    moves, steps = [], sorted(plan.steps, key=lambda step: step.position)
    if [step.position for step in steps] != positions:  # owners keep theirs by position, and not by time
        steps = list(plan.steps)

    def with_role(numbers: Sequence[int], role: Role) -> list[int]:
        return [n for n in numbers if any(n in some and timed.role is role for some, timed in blocks)]

    for position, step in zip(positions, steps, strict=True):
        numbers, begins = named[step.action, step.arguments], exact(step.begins or 0) * TICKS
        ends = begins + exact(step.duration or 0) * TICKS
        due.sort()
        while due and due[0][0] <= begins:
            moves.append(OldMove(position, due.pop(0)[1], False))
        moves.append(OldMove(position, with_role(numbers, Role.START) + with_role(numbers, Role.WHOLE)))
        due += [(int(ends), last) for last in [with_role(numbers, Role.END)] if last]
    return OldPlan(plan.actors, moves)
