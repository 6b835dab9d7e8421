"""The insertion search: goals are taken one at a time, and each one's steps are inserted into the partial plan.

Agents take turns in a ring, and each hears all the others' turns, so all keep the same partial plan. The first laps
find which public facts matter to which goal. After a lap in which nobody has anything left to try, the goal moves to
the front, and the partial plan starts again.
"""

import random
from typing import Any

from mabfws._privacy.policy import LEADER
from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.messaging import MessagingSearch
from mabfws._protocol.transport.mailbox import require
from mabfws._routing.from_task import GoalInserter, GoalRelevance, LabelSets
from mabfws.v1 import peer_pb2 as pb

_TURN = 1_000_000  # work; a little more than passing the turn on takes
_MAX_INSERTIONS = 60_000  # tried for one goal
_MAX_VAIN_RESTARTS = 8  # in a row, that reach no more goals than an earlier one
_SHUFFLE_EVERY = 4


class InsertionSearch(MessagingSearch):
    def __init__(self, context: SearchContext) -> None:
        super().__init__(context)
        startup = context.startup
        self._label_sets = LabelSets(startup.compiled, False)
        self._relevance = GoalRelevance(self._label_sets, startup.relaxed, startup.layout, context.me, context.agents)
        self._inserter = GoalInserter(self._label_sets, self._relevance, context.me, context.agents)
        self._chance = random.Random(context.seed)
        self._public_goals = len(startup.layout.goals) + len(startup.layout.negated_goals)
        self._goals = list(range(self._public_goals))
        self._inserted = 0
        self._is_inserting = False  # or still relating facts to goals
        self._quiet = self._vain = 0  # turns; partial plans
        self._heard: list[pb.Fit] | None = [] if context.me == LEADER else None  # while it is this agent's turn
        self._has_spoken = False

    @property
    def can_step(self) -> bool:
        return self._heard is not None

    @property
    def expanded(self) -> int:
        return self._inserter.expanded

    @property
    def generated(self) -> int:
        return self._inserter.generated

    @property
    def work(self) -> int:
        return self._inserter.work

    @property
    def memory(self) -> int:
        return self._inserter.memory

    @property
    def _has_ended(self) -> bool:
        return self.given_up or (self._is_inserting and self._inserted == len(self._goals))

    def step(self, budget: int) -> None:
        assert self._heard is not None
        turns, self._heard = self._heard, None
        if self._is_inserting:
            fits = self._inserter.search(_TURN)
            insertions, projections = self._inserter.take_insertions()
            turn = pb.Fit(insertions=insertions, sides=projections, fits=fits, is_busy=self._inserter.has_open_nodes)
        else:
            has_goals = bool(self._context.startup.task.private_goals) and not self._has_spoken
            turn, self._has_spoken = pb.Fit(matters=self._relevance.propagate(), has_goals=has_goals), True
        self._follow(self._me, turn)
        if not self._has_ended:
            lap = [*turns, turn]
            self._mail.append((self._next, {"fitting": pb.Fitting(turns=lap[len(lap) == self._agents :])}))
        elif not self.given_up:
            actors, projections = self._inserter.linearize()
            self.partial_plan = pb.Fair(actors=actors, sides=projections)

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        require(kind == "fitting" and (sender + 1) % self._agents == self._me, "a message that is not for insertion")
        require(self._heard is None and len(body.turns) < self._agents, "a turn out of turn")
        for back, turn in zip(range(len(body.turns), 0, -1), body.turns, strict=True):
            actor = (self._me - back) % self._agents
            if self._is_inserting:
                self._inserter.receive(actor, turn.insertions, turn.sides)
            else:
                self._relevance.learn(turn.matters)
            self._follow(actor, turn)
            require(not self._has_ended, "a turn after the end")
        self._heard = list(body.turns)
        return True

    def _follow(self, actor: int, turn: pb.Fit) -> None:
        """What every agent does alike after a turn."""
        self._quiet = 0 if turn.matters or turn.insertions or turn.is_busy else self._quiet + 1
        if not self._is_inserting:
            self._goals += [self._public_goals + actor] * turn.has_goals
            if self._quiet == self._agents:
                self._chance.shuffle(self._goals)
                self._begin()
        elif turn.HasField("fits"):
            self._inserter.adopt(turn.fits)
            self._inserted += 1
            if len(self._goals) - self._inserted < self.fewest_goals:
                self.fewest_goals, self._vain = len(self._goals) - self._inserted, 0
            self._begin()
        elif self._quiet == self._agents or self._inserter.size > _MAX_INSERTIONS:
            self._start_again()

    def _begin(self) -> None:
        self._is_inserting, self._quiet = True, 0
        self.fewest_goals = min(self.fewest_goals, len(self._goals))
        if not self._has_ended:
            self._inserter.begin(self._goals[self._inserted], self._goals[: self._inserted])

    def _start_again(self) -> None:
        self._vain += 1
        self.given_up = not self._inserted or self._vain > _MAX_VAIN_RESTARTS
        first = self._goals.pop(self._inserted)
        if self._vain % _SHUFFLE_EVERY == 0:
            self._chance.shuffle(self._goals)
        self._goals.insert(0, first)
        self._inserter.clear()
        self._inserted = 0
        self._begin()
