"""The subgoal searches: one state goes from agent to agent, and each achieves the subgoals assigned to it.

The turn (`pb.Baton`) goes with the state to each agent that reads a fact that has changed. When nobody is left,
subgoals are assigned again, from that state. If that brings nothing, one agent may use any of its actions on the way.
"""

from collections.abc import Collection, Sequence
from typing import Any

from mabfws._privacy.policy import LEADER
from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.messaging import MessagingSearch
from mabfws._protocol.transport.mailbox import require
from mabfws._search.subgoals import ActionIndex, SubgoalQueue
from mabfws.v1 import peer_pb2 as pb

ATTEMPTS = 3  # from the initial state; after the first, agents take care not to run flat
_GOOD_ROUND = 2 / 3  # a round that leaves more than this share of the goals is a strike
_MAX_STRIKES = 3
# Best-first search is quick with few goals, so this one is allowed a strike and a further attempt for each so many.
_GOALS_A_CHANCE = 10


class SubgoalSearch(MessagingSearch):
    memory = 0

    def __init__(self, context: SearchContext, shared: Sequence[int] | None = None) -> None:
        """`ActionIndex` explains `shared`."""
        super().__init__(context)
        self._registry = context.exchange.registry
        self._queue = SubgoalQueue(ActionIndex(context.startup.relaxed, shared), self._registry)
        self._turn: pb.Baton | None = None  # while this agent holds it
        self._came = self._at = 0  # the state as it came, and as it is
        self._found: int | None = None
        self._past_work = 0
        self._heard = 0  # announcements to everyone, which must not be overtaken; only exploration has any
        self._is_black_box = context.startup.task.successors is not None  # then a second attempt would be slow
        self._begun = self._me != LEADER

    @property
    def _chances(self) -> int:
        return self._registry.goals_left(0) // _GOALS_A_CHANCE

    def _assign_subgoals(self, turn: pb.Baton, state: int) -> None:
        """Have every agent's queue filled. Then one of them takes the turn, or begins the next attempt."""
        raise NotImplementedError

    @property
    def can_step(self) -> bool:
        return self._turn is not None or not self._begun

    @property
    def goal(self) -> int | None:
        return self._found if self._found is not None and self._registry.is_below_bound(self._found) else None

    @property
    def expanded(self) -> int:
        return self._queue.expanded

    @property
    def generated(self) -> int:
        return self._queue.generated

    @property
    def work(self) -> int:
        return self._queue.work + self._past_work

    def step(self, budget: int) -> None:
        until = self.work + budget
        if not self._begun:
            self._begun = True
            self._begin_attempt(0)
        while (turn := self._turn) is not None and self.work < until:
            after = self._queue.achieve_nearest(self._at, turn.loose, turn.attempt > 0 or self._is_black_box)
            if after is not None:
                self._at, turn.moved = after, True
                if self.own_turns:
                    self.own_turns.add(self._queue.last_steps())
            if self._reaches_goal(self._at):
                self._turn = None
            elif after is None or turn.loose:
                self._pass_on(turn)

    def _reaches_goal(self, state: int) -> bool:
        self.fewest_goals = min(self.fewest_goals, self._registry.goals_left(state))
        self._found = state if not self._registry.goals_left(state) else self._found
        return self._found == state

    def _pass_on(self, turn: pb.Baton) -> None:
        self._turn = None
        due = {*turn.due, *self._context.exchange.readers_of_change(self._came, self._at)} - {self._me}
        if turn.moved and (turn.loose or not due):
            self._begin_round(turn, self._at)
        elif due:
            turn.due[:] = sorted(due)
            turn.mark = self.own_turns.mark if self.own_turns else 0
            self._send(self._next_among(due), self._at, baton=turn)
        elif not turn.loose:
            turn.loose = True
            self._take_turn(turn, self._at)
        else:
            self._begin_attempt(turn.attempt + 1)

    def _next_among(self, due: Collection[int]) -> int:
        return min(due, key=lambda agent: (agent - self._me) % self._agents)

    def _take_turn(self, turn: pb.Baton, state: int) -> None:
        """At the start of a lap, in which everyone is due."""
        turn.due[:] = range(self._agents)
        self._turn, self._came, self._at = turn, state, state

    def _send(self, to: int, state: int | None, **body: Any) -> None:
        if state is not None and to != self._me:
            self._context.exchange.send_to(to, state)
        self._mail.append((to, body))

    def _begin_attempt(self, attempt: int) -> None:
        if attempt >= ATTEMPTS or attempt > self._chances:
            self.given_up = True
        elif not self._reaches_goal(0):
            self._begin_round(pb.Baton(attempt=attempt, fewest_goals=2 * self._registry.goals_left(0)), 0)

    def _begin_round(self, last: pb.Baton, state: int) -> None:
        left = self._registry.goals_left(state)
        strikes = last.strikes + (left > _GOOD_ROUND * last.fewest_goals)
        if strikes > min(self._chances, _MAX_STRIKES):
            self.given_up = True
        else:
            fewest = min(left, last.fewest_goals)
            self._assign_subgoals(pb.Baton(attempt=last.attempt, strikes=strikes, fewest_goals=fewest), state)

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        require(kind == "baton" and max(body.due, default=0) < self._agents, "a message that is not for subgoals")
        require(not body.tucks, "a turn of a repair")
        # There is none if it is past the bound, and the search is then of no more use.
        for state in self._context.exchange.take_from(sender)[-1:]:
            self._turn, self._came, self._at = body, state, state
            if self.own_turns:
                self.own_turns.mark = body.mark
        return True
