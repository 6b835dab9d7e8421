"""Errands from a joint relaxed plan.

Whoever holds the state asks for it. Forward rounds find who can supply which public fact, and backward rounds hand out
the goals and what those need.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from mabfws._grounding.tables import union
from mabfws._privacy.clauses import DISTANCES
from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.subgoals import SubgoalSearch
from mabfws._protocol.transport.mailbox import require
from mabfws._search.subgoals import AdditiveRelaxation, Allocation
from mabfws.v1 import peer_pb2 as pb


@dataclass(slots=True)
class _Asking:
    market: Allocation
    baton: pb.Baton
    state: int
    awaited: set[int] = field(default_factory=set)
    backward: bool = False


class RelaxedPlanSearch(SubgoalSearch):
    def __init__(self, parts: SearchContext) -> None:
        super().__init__(parts)
        layout = parts.prepared.layout
        self._of_interest = union([layout.goals, *layout.reads[: parts.me], *layout.reads[parts.me + 1 :]])
        self._tells_distances = parts.policy.allows(DISTANCES)
        self._survey: AdditiveRelaxation | None = None
        self._asking: _Asking | None = None

    @property
    def work(self) -> int:
        return super().work + (self._survey.work if self._survey else 0)

    def _hand_out(self, baton: pb.Baton, state: int) -> None:
        salt = hash((self._parts.seed, baton.attempt, baton.strikes, self._store.goals_left(state))) % 2**63
        prepared, public = self._parts.prepared, int.from_bytes(self._store.facts(state)[0], "little")
        goals = [goal for goal in prepared.layout.goals if not public >> goal & 1]
        market = Allocation(prepared.compiled, prepared.layout.reads, goals, salt, self._tells_distances)
        self._asking = _Asking(market, baton, state, set(range(self._agents)))
        for agent in range(self._agents):
            self._send(agent, state, scout=pb.Scout(begins=True))

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        if kind == "scout":
            self._on_scout(sender, body)
        elif kind == "supply":
            self._on_supply(sender, body)
        else:
            super().on_message(sender, kind, body)
        return True

    def _on_scout(self, sender: int, scout: pb.Scout) -> None:
        if scout.begins:
            own = self._asking if sender == self._me else None
            states = [own.state] if own else self._parts.router.take_from(sender)
            if not states:  # it is past the bound, so the lane is of no more use
                return
            self._past_work += self._survey.work if self._survey else 0
            self._survey = AdditiveRelaxation(self._agenda, states[-1], self._of_interest, self._tells_distances)
        require(self._survey, "a round of a joint plan that never began")
        assert self._survey
        if scout.backward:
            facts, false_facts = self._survey.supply(scout.facts, scout.false_facts, scout.own_goals)
            supply = pb.Supply(facts=facts, false_facts=false_facts if self._tells_distances else b"")
        else:
            facts, distances = self._survey.grow(scout.facts, scout.distances)
            supply = pb.Supply(facts=facts, distances=distances)
        self._send(sender, None, supply=supply)

    def _on_supply(self, sender: int, supply: pb.Supply) -> None:
        asking = self._asking
        require(asking and sender in asking.awaited, "an answer that nobody asked for")
        assert asking
        if asking.backward:
            asking.market.want(supply.facts, supply.false_facts)
        else:
            asking.market.receive(sender, supply.facts, supply.distances)
        asking.awaited.remove(sender)
        if asking.awaited:
            return
        for agent, scout in self._next_round(asking):
            asking.awaited.add(agent)
            self._send(agent, None, scout=scout)
        if not asking.awaited:
            self._asking = None
            if asking.market.has_unsupplied:
                self._begin_attempt(asking.baton.attempt + 1)
            else:
                self._take_baton(asking.baton, asking.state)

    def _next_round(self, asking: _Asking) -> Iterator[tuple[int, pb.Scout]]:
        turns = not asking.backward
        if turns:
            news = [(agent, *each) for agent, each in enumerate(asking.market.end_round()) if each[0]]
            if news:
                yield from ((agent, pb.Scout(facts=facts, distances=far)) for agent, facts, far in news)
                return
            asking.backward = True
            asking.market.want_goals()
        orders, false_facts = asking.market.take_assignments()
        for agent, facts in enumerate(orders if not asking.market.has_unsupplied else ()):
            if facts or false_facts or turns:
                yield agent, pb.Scout(backward=True, facts=facts, false_facts=false_facts, own_goals=turns)
