"""Subgoals from a joint relaxed plan.

Whoever holds the state asks for it. Forward rounds find who can supply which public fact, and backward rounds assign
the goals and what those need.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from mabfws._grounding.tables import union
from mabfws._privacy.clauses import DISTANCES
from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.own_turns import OwnTurns
from mabfws._protocol.searches.subgoals import SubgoalSearch
from mabfws._protocol.transport.mailbox import require
from mabfws._search.subgoals import AdditiveRelaxation, Allocation
from mabfws.v1 import peer_pb2 as pb


@dataclass(slots=True)
class _Asking:
    allocation: Allocation
    turn: pb.Baton
    state: int
    awaited: set[int] = field(default_factory=set)
    backward: bool = False


class RelaxedPlanSearch(SubgoalSearch):
    def __init__(self, context: SearchContext) -> None:
        layout = context.startup.layout
        self._of_interest = union([layout.goals, *layout.reads[: context.me], *layout.reads[context.me + 1 :]])
        is_plain = not (context.strategy.repairs or layout.negated_goals or layout.closing is not None)
        super().__init__(context, self._of_interest if is_plain else None)
        self._tells_distances = context.policy.allows(DISTANCES)
        self._relaxation: AdditiveRelaxation | None = None
        self._asking: _Asking | None = None
        self._asker: int | None = None  # of the last joint plan, until this agent has had a turn

    @property
    def work(self) -> int:
        return super().work + (self._relaxation.work if self._relaxation else 0)

    @cached_property
    def _connectors(self) -> set[int]:
        """The agents that share far more with others than the rest, as trunk lines do beside vans. Or else all."""
        shared = self._context.exchange.shared_reads()
        least = min(count for count in shared if 2 * count >= max(shared))
        is_clear = all(2 * count <= least for count in shared if count < least)
        return {agent for agent, count in enumerate(shared) if count >= least or not is_clear}

    def _next_among(self, due: Collection[int]) -> int:
        """Connectors end the first lap, and then settle among themselves, so that the rest need fewer turns."""
        asker, self._asker = self._asker, None
        if asker is not None:
            ring = [(asker + n) % self._agents for n in range(self._agents)]
            lap = [asker, *sorted(ring[1:], key=self._connectors.__contains__)]
            if lap[-1] != self._me and (following := lap[lap.index(self._me) + 1]) in due:
                return following
        return super()._next_among((self._me in self._connectors and self._connectors.intersection(due)) or due)

    def _assign_subgoals(self, turn: pb.Baton, state: int) -> None:
        salt = hash((self._context.seed, turn.attempt, turn.strikes, self._registry.goals_left(state))) % 2**63
        startup, public = self._context.startup, int.from_bytes(self._registry.facts(state)[0], "little")
        goals = [goal for goal in startup.layout.goals if not public >> goal & 1]
        allocation = Allocation(startup.compiled, startup.layout.reads, goals, salt, self._tells_distances)
        self._asking = _Asking(allocation, turn, state, set(range(self._agents)))
        for agent in range(self._agents):
            self._send(agent, state, scout=pb.Scout(begins=True))

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        if kind == "scout":
            self._on_request(sender, body)
        elif kind == "supply":
            self._on_supply(sender, body)
        else:
            super().on_message(sender, kind, body)
        return True

    def _on_request(self, sender: int, request: pb.Scout) -> None:
        if request.begins:
            own = self._asking if sender == self._me else None
            states = [own.state] if own else self._context.exchange.take_from(sender)
            if not states:  # it is past the bound, so the search is of no more use
                return
            if not states[-1] and not self._context.strategy.repairs:
                self.own_turns = OwnTurns()
            self._asker = sender
            self._past_work += self._relaxation.work if self._relaxation else 0
            self._relaxation = AdditiveRelaxation(self._queue, states[-1], self._of_interest, self._tells_distances)
        require(self._relaxation, "a round of a joint plan that never began")
        assert self._relaxation
        if request.backward:
            facts, false_facts = self._relaxation.supply(request.facts, request.false_facts, request.own_goals)
            supply = pb.Supply(facts=facts, false_facts=false_facts if self._tells_distances else b"")
        else:
            facts, distances = self._relaxation.grow(request.facts, request.distances)
            supply = pb.Supply(facts=facts, distances=distances)
        self._send(sender, None, supply=supply)

    def _on_supply(self, sender: int, supply: pb.Supply) -> None:
        asking = self._asking
        require(asking and sender in asking.awaited, "an answer that nobody asked for")
        assert asking
        if asking.backward:
            asking.allocation.want(supply.facts, supply.false_facts)
        else:
            asking.allocation.receive(sender, supply.facts, supply.distances)
        asking.awaited.remove(sender)
        if asking.awaited:
            return
        for agent, request in self._next_round(asking):
            asking.awaited.add(agent)
            self._send(agent, None, scout=request)
        if not asking.awaited:
            self._asking = None
            if asking.allocation.has_unsupplied:
                self.doubts_start |= asking.state == 0
                self._begin_attempt(asking.turn.attempt + 1)
            else:
                self._take_turn(asking.turn, asking.state)

    def _next_round(self, asking: _Asking) -> Iterator[tuple[int, pb.Scout]]:
        was_forward = not asking.backward
        if was_forward:
            updates = [(agent, *each) for agent, each in enumerate(asking.allocation.end_round()) if each[0]]
            if updates:
                yield from ((agent, pb.Scout(facts=facts, distances=far)) for agent, facts, far in updates)
                return
            asking.backward = True
            asking.allocation.want_goals()
        assignments, false_facts = asking.allocation.take_assignments()
        for agent, facts in enumerate(assignments if not asking.allocation.has_unsupplied else ()):
            if facts or false_facts or was_forward:
                yield agent, pb.Scout(backward=True, facts=facts, false_facts=false_facts, own_goals=was_forward)
