"""The errands lanes: one state goes from agent to agent, and each does the errands that it was handed.

A `EliminationState` goes with the state to each agent that reads a fact that has changed. When nobody is left, errands are handed
out again, from that state. If that brings nothing, one agent may use any of its actions on the way.
"""

from typing import Any

from mabfws._privacy.policy import LEADER
from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.messaging import MessagingSearch
from mabfws._protocol.transport.mailbox import require
from mabfws._search.subgoals import ActionIndex, SubgoalQueue
from mabfws.v1 import peer_pb2 as pb

ATTEMPTS = 3  # from the initial state; after the first, agents take care not to run flat
_GOOD_ROUND = 2 / 3  # errands that leave more than this share of the goals are a strike
_MOST_STRIKES = 3
# Best-first search is quick with few goals, so errands are allowed a strike and a further attempt for each so many.
_GOALS_A_CHANCE = 10


class SubgoalSearch(MessagingSearch):
    memory = 0

    def __init__(self, parts: SearchContext) -> None:
        super().__init__(parts)
        self._store = parts.router.registry
        self._agenda = SubgoalQueue(ActionIndex(parts.prepared.relaxed), self._store)
        self._baton: pb.Baton | None = None  # while this agent holds it
        self._came = self._at = 0  # the state as it came, and as it is
        self._found: int | None = None
        self._past_work = 0
        self._heard = 0  # news for everyone, which must not be overtaken; only trails have any
        self._is_black_box = parts.prepared.task.successors is not None  # then a second attempt would be slow
        self._begun = self._me != LEADER

    @property
    def _chances(self) -> int:
        return self._store.goals_left(0) // _GOALS_A_CHANCE

    def _hand_out(self, baton: pb.Baton, state: int) -> None:
        """Have every agent's agenda filled. Then one of them takes the baton, or begins the next attempt."""
        raise NotImplementedError

    @property
    def can_step(self) -> bool:
        return self._baton is not None or not self._begun

    @property
    def goal(self) -> int | None:
        return self._found if self._found is not None and self._store.is_below_bound(self._found) else None

    @property
    def expanded(self) -> int:
        return self._agenda.expanded

    @property
    def generated(self) -> int:
        return self._agenda.generated

    @property
    def work(self) -> int:
        return self._agenda.work + self._past_work

    def step(self, budget: int) -> None:
        until = self.work + budget
        if not self._begun:
            self._begun = True
            self._begin_attempt(0)
        while (baton := self._baton) is not None and self.work < until:
            after = self._agenda.achieve_nearest(self._at, baton.loose, baton.attempt > 0 or self._is_black_box)
            if after is not None:
                self._at, baton.moved = after, True
            if self._reaches_goal(self._at):
                self._baton = None
            elif after is None or baton.loose:
                self._pass_on(baton)

    def _reaches_goal(self, state: int) -> bool:
        self.fewest_goals = min(self.fewest_goals, self._store.goals_left(state))
        self._found = state if not self._store.goals_left(state) else self._found
        return self._found == state

    def _pass_on(self, baton: pb.Baton) -> None:
        self._baton = None
        due = {*baton.due, *self._parts.router.readers_of_change(self._came, self._at)} - {self._me}
        if baton.moved and (baton.loose or not due):
            self._begin_round(baton, self._at)
        elif due:
            baton.due[:] = sorted(due)
            following = min(due, key=lambda agent: (agent - self._me) % self._agents)
            self._send(following, self._at, baton=baton)
        elif not baton.loose:
            baton.loose = True
            self._take_baton(baton, self._at)
        else:
            self._begin_attempt(baton.attempt + 1)

    def _take_baton(self, baton: pb.Baton, state: int) -> None:
        """At the start of a lap, in which everyone is due."""
        baton.due[:] = range(self._agents)
        self._baton, self._came, self._at = baton, state, state

    def _send(self, to: int, state: int | None, **body: Any) -> None:
        if state is not None and to != self._me:
            self._parts.router.send_to(to, state)
        self._mail.append((to, body))

    def _begin_attempt(self, attempt: int) -> None:
        if attempt >= ATTEMPTS or attempt > self._chances:
            self.given_up = True
        elif not self._reaches_goal(0):
            self._begin_round(pb.Baton(attempt=attempt, fewest_goals=2 * self._store.goals_left(0)), 0)

    def _begin_round(self, last: pb.Baton, state: int) -> None:
        left = self._store.goals_left(state)
        strikes = last.strikes + (left > _GOOD_ROUND * last.fewest_goals)
        if strikes > min(self._chances, _MOST_STRIKES):
            self.given_up = True
        else:
            fewest = min(left, last.fewest_goals)
            self._hand_out(pb.Baton(attempt=last.attempt, strikes=strikes, fewest_goals=fewest), state)

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        require(kind == "baton" and max(body.due, default=0) < self._agents, "a message that is not for errands")
        require(not body.tucks, "a baton of a repair")
        for state in self._parts.router.take_from(sender)[-1:]:  # or it is past the bound, and the lane of no more use
            self._baton, self._came, self._at = body, state, state
        return True
