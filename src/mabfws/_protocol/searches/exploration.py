"""Errands from states alone, for the level that allows no joint plan. `state_exploration.pxi` describes the search.

Agents take turns in a ring. One that has states to show sends them to all, as any search would, and then says so.
"""

from collections.abc import Sequence
from typing import Any

from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.subgoals import SubgoalSearch
from mabfws._protocol.transport.mailbox import require
from mabfws._search.subgoals import StateExploration
from mabfws.v1 import peer_pb2 as pb

_TURN = 50_000_000  # work, at most
# Where errands did no good, a trail was misread. Up to this share of the goals are then reached one at a time, by going
# on from the very state that showed each.
_STRAYS = 1 / 3


class ExplorationSearch(SubgoalSearch):
    def __init__(self, parts: SearchContext) -> None:
        super().__init__(parts)
        self._trails: StateExploration | None = None
        self._root = self._share = 0
        self._turn: pb.Trail | None = None  # the last agent's, while it is this one's

    @property
    def can_step(self) -> bool:
        return super().can_step or self._turn is not None

    @property
    def work(self) -> int:
        return super().work + (self._trails.work if self._trails else 0)

    def _hand_out(self, baton: pb.Baton, state: int) -> None:
        self._turn = pb.Trail(baton=baton)
        self._tell_all(pb.Trail(begins=True), [state])

    def step(self, budget: int) -> None:
        if self._turn is None:
            super().step(budget)
            return
        assert self._trails
        trails, baton, quiet, self._turn = self._trails, self._turn.baton, self._turn.quiet, None
        left = self._store.goals_left(self._root)
        if baton.strikes and self._store.goals_left(trails.nearest) < left <= _STRAYS * self._store.goals_left(0):
            if not self._reaches_goal(trails.nearest):
                self._hand_out(baton, trails.nearest)
        elif trails.missing and quiet < self._agents and not trails.is_too_long:
            states = trails.explore(self._share, _TURN)
            turn = pb.Trail(baton=baton, heard=self._heard, quiet=0 if states or trails.has_more else quiet + 1)
            if states:
                self._tell_all(pb.Trail(), states)
                turn.heard = self._heard
            self._send(self._next, None, trail=turn)
        elif trails.missing > left // 2:
            self.given_up = True
        else:
            self._tell_all(pb.Trail(ends=True), [])
            baton.heard = self._heard
            self._take_baton(baton, self._root)

    def _tell_all(self, news: pb.Trail, states: Sequence[int]) -> None:
        news.heard = self._heard
        for peer in set(range(self._agents)) - {self._me}:
            for state in states:
                self._parts.router.send_to(peer, state)
            self._send(peer, None, trail=news)
        self._hear(self._me, news, states)

    def _hear(self, sender: int, news: pb.Trail, states: Sequence[int]) -> None:
        self._heard += 1
        if news.begins:
            self._past_work += self._trails.work if self._trails else 0
            self._root = states[-1] if states else 0  # if it is past the bound, the lane is of no more use
            self._trails = StateExploration(self._agenda, self._root, self._parts.prepared.layout.goals)
            self._share = -(-self._trails.missing // self._agents)
            return
        require(self._trails, "states of an exploration that never began")
        assert self._trails
        self._trails.receive(sender, states)
        if news.ends:
            self._trails.assign_subgoals()

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        require(kind in ("trail", "baton") and body.heard >= self._heard, "a message that is not for trails")
        if body.heard > self._heard:
            return False
        if kind == "baton":
            return super().on_message(sender, kind, body)
        if body.HasField("baton"):
            require(self._trails, "a turn in an exploration that never began")
            require(self._parts.strategy.repairs or not body.baton.tucks, "a baton of a repair")
            self._turn = body
        else:
            self._hear(sender, body, self._parts.router.take_from(sender))
        return True
