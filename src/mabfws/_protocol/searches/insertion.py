"""The insertion lane: goals are taken one at a time, and each one's steps are fitted into the draft so far.

Agents take turns in a ring, and each hears all the others' turns, so all keep the same draft. The first laps find which
public facts matter to which goal. After a lap in which nobody has anything left to try, the goal moves to the
front, and the draft starts again.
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
_MOST_INSERTIONS = 60_000  # tried for one goal
_MOST_VAIN_DRAFTS = 8  # in a row, that fit no more goals than an earlier one
_SHUFFLE_EVERY = 4


class InsertionSearch(MessagingSearch):
    def __init__(self, parts: SearchContext) -> None:
        super().__init__(parts)
        prepared = parts.prepared
        self._ways = LabelSets(prepared.compiled, False)
        self._relevance = GoalRelevance(self._ways, prepared.relaxed, prepared.layout, parts.me, parts.agents)
        self._fitter = GoalInserter(self._ways, self._relevance, parts.me, parts.agents)
        self._chance = random.Random(parts.seed)
        self._public_goals = len(prepared.layout.goals) + len(prepared.layout.negated_goals)
        self._goals = list(range(self._public_goals))
        self._fitted = 0
        self._is_fitting = False  # or still relating facts to goals
        self._quiet = self._vain = 0  # turns; drafts
        self._heard: list[pb.Fit] | None = [] if parts.me == LEADER else None  # while it is this agent's turn
        self._has_spoken = False

    @property
    def can_step(self) -> bool:
        return self._heard is not None

    @property
    def expanded(self) -> int:
        return self._fitter.expanded

    @property
    def generated(self) -> int:
        return self._fitter.generated

    @property
    def work(self) -> int:
        return self._fitter.work

    @property
    def memory(self) -> int:
        return self._fitter.memory

    @property
    def _has_ended(self) -> bool:
        return self.given_up or (self._is_fitting and self._fitted == len(self._goals))

    def step(self, budget: int) -> None:
        assert self._heard is not None
        turns, self._heard = self._heard, None
        if self._is_fitting:
            fits = self._fitter.search(_TURN)
            insertions, sides = self._fitter.take_insertions()
            turn = pb.Fit(insertions=insertions, sides=sides, fits=fits, is_busy=self._fitter.has_open_nodes)
        else:
            has_goals = bool(self._parts.prepared.task.private_goals) and not self._has_spoken
            turn, self._has_spoken = pb.Fit(matters=self._relevance.propagate(), has_goals=has_goals), True
        self._follow(self._me, turn)
        if not self._has_ended:
            lap = [*turns, turn]
            self._mail.append((self._next, {"fitting": pb.Fitting(turns=lap[len(lap) == self._agents :])}))
        elif not self.given_up:
            actors, sides = self._fitter.linearize()
            self.draft = pb.Fair(actors=actors, sides=sides)

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        require(kind == "fitting" and (sender + 1) % self._agents == self._me, "a message that is not for insertion")
        require(self._heard is None and len(body.turns) < self._agents, "a turn out of turn")
        for back, turn in zip(range(len(body.turns), 0, -1), body.turns, strict=True):
            actor = (self._me - back) % self._agents
            if self._is_fitting:
                self._fitter.receive(actor, turn.insertions, turn.sides)
            else:
                self._relevance.learn(turn.matters)
            self._follow(actor, turn)
            require(not self._has_ended, "a turn after the end")
        self._heard = list(body.turns)
        return True

    def _follow(self, actor: int, turn: pb.Fit) -> None:
        """What every agent does alike after a turn."""
        self._quiet = 0 if turn.matters or turn.insertions or turn.is_busy else self._quiet + 1
        if not self._is_fitting:
            self._goals += [self._public_goals + actor] * turn.has_goals
            if self._quiet == self._agents:
                self._chance.shuffle(self._goals)
                self._begin()
        elif turn.HasField("fits"):
            self._fitter.adopt(turn.fits)
            self._fitted += 1
            if len(self._goals) - self._fitted < self.fewest_goals:
                self.fewest_goals, self._vain = len(self._goals) - self._fitted, 0
            self._begin()
        elif self._quiet == self._agents or self._fitter.size > _MOST_INSERTIONS:
            self._start_again()

    def _begin(self) -> None:
        self._is_fitting, self._quiet = True, 0
        self.fewest_goals = min(self.fewest_goals, len(self._goals))
        if not self._has_ended:
            self._fitter.begin(self._goals[self._fitted], self._goals[: self._fitted])

    def _start_again(self) -> None:
        self._vain += 1
        self.given_up = not self._fitted or self._vain > _MOST_VAIN_DRAFTS
        first = self._goals.pop(self._fitted)
        if self._vain % _SHUFFLE_EVERY == 0:
            self._chance.shuffle(self._goals)
        self._goals.insert(0, first)
        self._fitter.clear()
        self._fitted = 0
        self._begin()
