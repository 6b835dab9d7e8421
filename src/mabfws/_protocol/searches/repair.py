"""The searches that repair an old plan.

In a *pass*, one state goes from agent to agent in that plan's order, and each takes its old steps (`plan_reuse.py`).
The state at the end, the *base*, then goes round the ring. An agent that seems to have steps to spare starts a pass
without them, and keeps it if no goal is lost. When nobody has any, subgoals are assigned from the base for the goals
that it lacks, and a last pass inserts those among the old steps. What is then left is done as in any subgoal search,
and further attempts add all the subgoals to the end of the base.
"""

from itertools import groupby
from typing import Any

from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.exploration import ExplorationSearch
from mabfws._protocol.searches.plan_reuse import PlanReuse
from mabfws._protocol.searches.relaxed_plans import RelaxedPlanSearch
from mabfws._protocol.searches.subgoals import ATTEMPTS, SubgoalSearch
from mabfws._protocol.transport.mailbox import require
from mabfws.v1 import peer_pb2 as pb

_MAX_FAILED_PASSES = 24


class _Repair(SubgoalSearch):
    def __init__(self, context: SearchContext) -> None:
        super().__init__(context)
        previous_plan = context.startup.previous_plan
        assert previous_plan
        self._actors = [actor for actor, _ in groupby(previous_plan.actors)]  # by turn
        self._reuse = PlanReuse(context, self._queue, previous_plan)
        self._base: int | None = None
        self._is_to_insert = False
        self._due: tuple[pb.Retrace, int] | None = None

    @property
    def _chances(self) -> int:
        return ATTEMPTS

    @property
    def can_step(self) -> bool:
        return super().can_step or self._due is not None or self._is_to_insert

    def _begin_attempt(self, attempt: int) -> None:
        if self._base is None:
            self._go_on(pb.Retrace(turn=0, judge=self._me), 0)
        elif attempt >= ATTEMPTS:
            self.given_up = True
        else:
            self._begin_round(
                pb.Baton(attempt=attempt, fewest_goals=2 * self._registry.goals_left(self._base)), self._base
            )

    def _take_turn(self, turn: pb.Baton, state: int) -> None:
        if turn.tucks:
            self._is_to_insert = True  # in the next step, or its state would be taken for one of an exploration
        else:
            super()._take_turn(turn, state)

    def _go_on(self, message: pb.Retrace, state: int) -> None:
        if not message.HasField("turn"):
            to = self._next
        else:
            to = self._actors[message.turn] if message.turn < len(self._actors) else message.judge
        message.heard = self._heard
        if to == self._me:
            self._due = message, state
        else:
            self._send(to, state, retrace=message)

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        if kind != "retrace":
            return super().on_message(sender, kind, body)
        if body.heard > self._heard:
            return False
        require(body.judge < self._agents and body.turn <= len(self._actors), "a turn that the old plan lacks")
        require(not body.HasField("turn") or [*self._actors, body.judge][body.turn] == self._me, "another's turn")
        for state in self._context.exchange.take_from(sender)[-1:]:
            self._due = body, state
        return True

    def step(self, budget: int) -> None:
        if self._is_to_insert:
            self._is_to_insert = False
            self._go_on(pb.Retrace(turn=0, judge=self._me, tucks=True), 0)
            return
        if self._due is None:
            super().step(budget)
            return
        (message, state), self._due = self._due, None
        if not message.HasField("turn"):
            self._review(message, state)
        elif message.turn < len(self._actors):
            state = self._reuse.take_turn(message.turn, state, message.tucks)
            message.turn += 1
            self._go_on(message, state)
        else:
            self._judge(message, state)

    def _judge(self, message: pb.Retrace, state: int) -> None:
        left = self._registry.goals_left(state)
        is_worse = self._base is not None and left > self._registry.goals_left(self._base)
        if self._base is None and left and not state:  # nothing of the old plan is of use
            self.given_up = True
        elif not message.tucks:
            self._reuse.conclude_trial(not is_worse)
            base = self._base if is_worse and self._base is not None else state
            self._review(pb.Retrace(failed=message.failed + is_worse), base)
        elif is_worse:
            self._begin_attempt(1)
        elif not self._reaches_goal(state):
            self._take_turn(pb.Baton(moved=True, fewest_goals=2 * left, heard=self._heard), state)

    def _review(self, message: pb.Retrace, base: int) -> None:
        self._base, left = base, self._registry.goals_left(base)
        if message.failed < _MAX_FAILED_PASSES and self._reuse.begin_trial(base):
            self._go_on(pb.Retrace(turn=0, judge=self._me, failed=message.failed), 0)
        elif message.quiet + 1 < self._agents:
            self._go_on(pb.Retrace(quiet=message.quiet + 1, failed=message.failed), base)
        elif not self._reaches_goal(base):
            self._assign_subgoals(pb.Baton(tucks=True, fewest_goals=left), base)


class RepairWithRelaxedPlans(_Repair, RelaxedPlanSearch):
    pass


class RepairWithExploration(_Repair, ExplorationSearch):
    pass
