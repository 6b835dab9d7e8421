"""One agent's steps of an old plan, taken again in a task that has changed.

A step that can still run is kept. A *subgoal* is a step that changes a public fact, meets a private goal, or has a
schema that is public in other instances. Where the way to one is broken, another is searched for; a subgoal that cannot
be done is passed over.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, takewhile
from typing import TYPE_CHECKING

from mabfws._costs import to_units
from mabfws._grounding.steps import actions_named
from mabfws._plans.part import PreviousPlan
from mabfws._protocol.searches.cheapest_insertion import CheapestInsertion
from mabfws._protocol.searches.context import SearchContext
from mabfws._search.subgoals import StepReplay, SubgoalQueue

if TYPE_CHECKING:
    from mabfws._result import Step


@dataclass(eq=False, slots=True)
class _OldStep:
    step: "Step"
    turn: int
    actions: list[int]  # in the ground task. A durative one can have two, for its shortest and longest duration
    is_subgoal: bool
    is_done: bool = False  # in the latest pass
    is_spare: bool = False
    is_needed: bool = False  # though it seems not to be


class PlanReuse:
    def __init__(self, context: SearchContext, queue: SubgoalQueue, previous_plan: PreviousPlan) -> None:
        self._task, self._registry = context.startup.task, context.exchange.registry
        self._replay = StepReplay(queue)
        self._insertion = CheapestInsertion(context.startup.compiled)
        turns = [n for n, (actor, run) in enumerate(groupby(previous_plan.actors)) for _ in run if actor == context.me]
        steps = previous_plan.steps if len(previous_plan.steps) == len(turns) else ()
        named = actions_named(self._task, steps)
        self._steps: list[_OldStep] = []
        for step, turn in zip(steps, turns, strict=False):
            actions = list(filter(self._replay.has, named[step.action, step.arguments]))
            self._steps.append(_OldStep(step, turn, actions, any(map(self._replay.is_subgoal, actions))))
        self._turns = {turn: list(own) for turn, own in groupby(self._steps, lambda old: old.turn)}
        self._on_trial: list[list[_OldStep]] = []  # requests
        self._most_on_trial = len(self._steps)
        self._is_broken = False  # the way to the next subgoal
        self._visits: list[_OldStep] = []  # in the last pass: the public steps to come
        self._unplaced: list[int] = []  # and the new subgoals that have no position among them yet

    def take_turn(self, turn: int, state: int, inserts: bool) -> int:
        steps = self._turns.get(turn, [])
        if steps[:1] == self._steps[:1]:
            self._is_broken = False
            self._visits = self._public_steps() if inserts else []
            self._unplaced = list(filter(self._replay.is_public, self._replay.queued_actions())) if inserts else []
            self._insertion.begin([old.actions[0] for old in self._visits])
        state = safe = self._insert_new(state)
        for old in steps:
            after = None if self._is_broken or old.is_spare else self._take(old, state)
            if not old.is_subgoal:
                state, self._is_broken = (safe, True) if after is None else (after, False)
            else:
                if after is None and not old.is_spare:
                    after = self._replay.redo(safe, old.actions[0])
                state = safe = safe if after is None else after
                self._is_broken = after is None
            old.is_done = after is not None
            if self._visits and old is self._visits[0]:
                del self._visits[0]
                self._insertion.advance(old.is_done)
                state = safe = self._insert_new(state)
        return state

    def _take(self, old: _OldStep, state: int) -> int | None:
        actions = old.actions
        if self._task.successors:
            moves = self._task.successors.steps(b"".join(self._registry.facts(state)))
            call = old.step.action, old.step.arguments
            actions = [n for n, move in enumerate(moves) if (move.action, tuple(move.arguments)) == call]
        results = filter(None, (self._replay.take(state, action) for action in actions))
        duration = to_units(old.step.duration or 0)
        return min(results, key=lambda result: abs(result[1] - duration), default=(None, 0))[0]

    def _public_steps(self) -> list[_OldStep]:
        done = (old for old in self._steps if old.is_done and old.is_subgoal)
        return [old for old in done if self._replay.is_public(old.actions[0])]

    def _insert_new(self, state: int) -> int:
        """Find positions for the new subgoals that can now be begun, and do those whose position this is."""
        while True:
            for action in [each for each in self._unplaced if self._replay.is_open(state, each)]:
                if action in self._unplaced:
                    placed = self._insertion.insert(action, self._unplaced)
                    self._unplaced = [each for each in self._unplaced if each not in placed]
            if (due := self._insertion.due) is None:
                return state
            after = self._replay.redo(state, due)
            self._insertion.advance(after is not None)
            state = state if after is None else after

    def begin_trial(self, base: int) -> bool:
        """Set aside some requests whose steps seem to be of no use, if there are any."""
        if self._on_trial:  # the pass is still this agent's to judge
            return False
        self._on_trial = list(self._spare_requests(base))[: self._most_on_trial]
        for old in (old for request in self._on_trial for old in request):
            old.is_spare = True
        return bool(self._on_trial)

    def conclude_trial(self, is_passed: bool) -> None:
        requests, self._on_trial = self._on_trial, []
        for old in (old for request in requests for old in request if not is_passed):
            old.is_spare, old.is_done, old.is_needed = False, True, len(requests) == 1
        self._most_on_trial = len(self._steps) if is_passed or len(requests) == 1 else len(requests) // 2

    def _spare_requests(self, base: int) -> Iterator[list[_OldStep]]:
        """A step is taken to be about its rarest argument: a parcel, and not the van. A *request* is the last steps
        about one thing, where what they add in public is no goal, and nobody has used it up.
        """
        public, task = int.from_bytes(self._registry.facts(base)[0], "little"), self._task
        goals = {*task.public_goals, *task.private_goals}
        uses = Counter(word for old in self._steps for word in old.step.arguments)
        about: defaultdict[str, list[_OldStep]] = defaultdict(list)
        for old in self._steps:
            if old.is_done and old.is_subgoal:
                about[min(old.step.arguments, key=uses.__getitem__, default=f"({old.step.action})")].append(old)

        def is_idle(old: _OldStep) -> bool:
            block, row = task.locate(old.actions[0])
            adds = {column[row] for column in block.add}
            is_used = any(0 <= fact < task.first_private and not public >> fact & 1 for fact in adds)
            return not (old.is_needed or is_used) and goals.isdisjoint(adds)

        yield from filter(None, (list(takewhile(is_idle, reversed(steps))) for steps in about.values()))
