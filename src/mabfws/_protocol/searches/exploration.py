"""Subgoals from states alone, for the level that allows no joint plan. `state_exploration.pxi` describes the search.

Agents take turns in a ring. One that has states to announce sends them to all, as any search would, and then says so.
"""

from collections.abc import Sequence
from typing import Any

from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.subgoals import SubgoalSearch
from mabfws._protocol.transport.mailbox import require
from mabfws._search.subgoals import StateExploration
from mabfws.v1 import peer_pb2 as pb

_TURN = 50_000_000  # work, at most
# Where subgoals did no good, the announced states were misread. Up to this share of the goals are then reached one at a
# time, by going on from the very state that announced each.
_ONE_AT_A_TIME = 1 / 3


class ExplorationSearch(SubgoalSearch):
    def __init__(self, context: SearchContext) -> None:
        super().__init__(context)
        self._exploration: StateExploration | None = None
        self._root = self._share = 0
        self._exploration_turn: pb.Trail | None = None  # the last agent's, while it is this one's

    @property
    def can_step(self) -> bool:
        return super().can_step or self._exploration_turn is not None

    @property
    def work(self) -> int:
        return super().work + (self._exploration.work if self._exploration else 0)

    def _assign_subgoals(self, turn: pb.Baton, state: int) -> None:
        self._exploration_turn = pb.Trail(baton=turn)
        self._tell_all(pb.Trail(begins=True), [state])

    def step(self, budget: int) -> None:
        if self._exploration_turn is None:
            super().step(budget)
            return
        assert self._exploration
        exploration, turn, quiet = self._exploration, self._exploration_turn.baton, self._exploration_turn.quiet
        self._exploration_turn = None
        left = self._registry.goals_left(self._root)
        if turn.strikes and (
            self._registry.goals_left(exploration.nearest) < left <= _ONE_AT_A_TIME * self._registry.goals_left(0)
        ):
            if not self._reaches_goal(exploration.nearest):
                self._assign_subgoals(turn, exploration.nearest)
        elif exploration.missing and quiet < self._agents and not exploration.is_too_long:
            states = exploration.explore(self._share, _TURN)
            message = pb.Trail(baton=turn, heard=self._heard, quiet=0 if states or exploration.has_more else quiet + 1)
            if states:
                self._tell_all(pb.Trail(), states)
                message.heard = self._heard
            self._send(self._next, None, trail=message)
        elif exploration.missing > left // 2:
            self.given_up = True
        else:
            self._tell_all(pb.Trail(ends=True), [])
            turn.heard = self._heard
            self._take_turn(turn, self._root)

    def _tell_all(self, announcement: pb.Trail, states: Sequence[int]) -> None:
        announcement.heard = self._heard
        for peer in set(range(self._agents)) - {self._me}:
            for state in states:
                self._context.exchange.send_to(peer, state)
            self._send(peer, None, trail=announcement)
        self._hear(self._me, announcement, states)

    def _hear(self, sender: int, announcement: pb.Trail, states: Sequence[int]) -> None:
        self._heard += 1
        if announcement.begins:
            self._past_work += self._exploration.work if self._exploration else 0
            self._root = states[-1] if states else 0  # if it is past the bound, the search is of no more use
            self._exploration = StateExploration(self._queue, self._root, self._context.startup.layout.goals)
            self._share = -(-self._exploration.missing // self._agents)
            return
        require(self._exploration, "states of an exploration that never began")
        assert self._exploration
        self._exploration.receive(sender, states)
        if announcement.ends:
            self._exploration.assign_subgoals()

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        require(kind in ("trail", "baton") and body.heard >= self._heard, "a message that is not for exploration")
        if body.heard > self._heard:
            return False
        if kind == "baton":
            return super().on_message(sender, kind, body)
        if body.HasField("baton"):
            require(self._exploration, "a turn in an exploration that never began")
            require(self._context.strategy.repairs or not body.baton.tucks, "a turn of a repair")
            self._exploration_turn = body
        else:
            self._hear(sender, body, self._context.exchange.take_from(sender))
        return True
