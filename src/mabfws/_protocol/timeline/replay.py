"""An attempt may start from an old plan: each agent takes some of its steps again, where it still can."""

from bisect import bisect_left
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
    position: int  # of its step. An end or an event has that of a step beside it
    choices: Sequence[int]  # actions of the ground task, of which the first that can run is taken
    is_step: bool = True


class OldPlan(NamedTuple):
    actors: Sequence[int]
    moves: Sequence[OldMove]  # the agent's own
    events: Sequence[int] = ()  # in order of time: those that a step may wait for, if it cannot run without


class Replay:
    """A *run* is one agent's steps in a row, among those that are kept."""

    def __init__(self, plan: OldPlan, kept: Sequence[int], me: int) -> None:
        runs = [(actor, [*positions]) for actor, positions in groupby(kept, plan.actors.__getitem__)]
        own = [run for run, (actor, _) in enumerate(runs) if actor == me]
        lasts, is_kept = [runs[run][1][-1] for run in own], set(kept).__contains__
        self.actors = [actor for actor, _ in runs]
        self._events = plan.events
        self._moves: dict[int, list[OldMove]] = {run: [] for run in own}
        self._runs: dict[int, int] = {}  # by the arrival that each began with
        for move in plan.moves:
            if (place := bisect_left(lasts, move.position)) < len(own) and (not move.is_step or is_kept(move.position)):
                self._moves[own[place]].append(move)

    def take_run(self, tree: Timelines, node: int, run: int) -> tuple[int, int]:
        """Return the node after it, and the next run. That is an earlier one if an open step has had to begin later."""
        if (in_time := tree.with_opens_in_time(node)) and tree.arrival(in_time) != tree.arrival(node):
            return in_time, self._runs.get(tree.arrival(in_time), run) + 1
        self._runs[tree.arrival(node)] = run
        for move in self._moves[run]:
            node = self._after(tree, node, move) or node
        return node, run + 1

    def _after(self, tree: Timelines, node: int, move: OldMove) -> int | None:
        for event in (None, *self._events) if move.is_step else (None,):
            later = node if event is None else tree.follow(node, event)
            if later and (found := next(filter(None, (tree.follow(later, action) for action in move.choices)), None)):
                return found
            node = later or node
        return None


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
    """Each step is split if it can be, and ends before the first own step that began after it.

    A step also follows the timed values from before it began, as it may have waited for a price.
    """
    blocks, named = list(timed_blocks(task)), actions_named(task, plan.steps)
    positions = [position for position, actor in enumerate(plan.actors) if actor == me]
    due = [(timed.time, [*some]) for some, timed in blocks if timed.sets_value]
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
    return OldPlan(plan.actors, moves, [n for numbers, timed in blocks if timed.role is Role.EVENT for n in numbers])
