"""One search in one agent: its lane, and the parts that the lane works with."""

from collections.abc import Callable, Sequence

from mabfws._privacy.clauses import ADDS, READS
from mabfws._privacy.policy import Policy
from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.exploration import ExplorationSearch
from mabfws._protocol.searches.improvement import ImprovementSearch
from mabfws._protocol.searches.insertion import InsertionSearch
from mabfws._protocol.searches.messaging import NO_GOALS_YET, MessagingSearch
from mabfws._protocol.searches.relaxed_plans import RelaxedPlanSearch
from mabfws._protocol.searches.repair import RepairWithExploration, RepairWithRelaxedPlans
from mabfws._protocol.startup.rounds import StartupResult
from mabfws._protocol.transport.mailbox import Mailbox
from mabfws._search.best_first import BestFirstSearch
from mabfws._search.reachability import DeadEndCheck
from mabfws._search.search import Search
from mabfws._search.states import StateExchange, StateRegistry
from mabfws._search.strategies import DISTANCE, Check, Strategy
from mabfws.v1 import peer_pb2 as pb

_MOST_WEIGHT = 0xFFFF  # of all goals together


def _best_first(parts: SearchContext) -> Search:
    relaxed = parts.prepared.relaxed
    return BestFirstSearch(parts.strategy, relaxed, parts.router, parts.checkpoint, parts.seed, parts.weights)


LANES: dict[str, Callable[[SearchContext], Search]] = {
    "best first": _best_first,
    "subgoals": RelaxedPlanSearch,
    "exploration": ExplorationSearch,
    "repair with subgoals": RepairWithRelaxedPlans,
    "repair with exploration": RepairWithExploration,
    "insertion": InsertionSearch,
    "improvement": ImprovementSearch,
}


class SearchInstance:
    def __init__(
        self,
        mailbox: Mailbox,
        strategy: Strategy,
        prepared: StartupResult,
        policy: Policy,
        seed: int,
        weights: Sequence[int] = (),
    ) -> None:
        self.strategy = strategy
        self.weights = weights
        self.store = StateRegistry(prepared.tokens, strategy.reopens)
        self.router = StateExchange(
            self.store,
            costs=policy.tells_costs,
            hints=strategy.has_hints,
            filters=strategy.filters,
            by_sender=strategy.runs_first or strategy.shares_plans,
            reads=prepared.layout.watched() if policy.allows(READS) else (),
            adds=prepared.layout.adds if policy.allows(ADDS) else (),
        )
        self.checkpoint = None
        if strategy.check:
            keeps_goals, plans = strategy.check is Check.PROGRESS, DISTANCE in strategy.keys
            self.checkpoint = DeadEndCheck(
                prepared.relaxed, self.store, strategy.batch, preserves_goals=keeps_goals, plans=plans
            )
        parts = SearchContext(
            mailbox.me, mailbox.agents, policy, prepared, strategy, self.router, self.checkpoint, seed, weights
        )
        self.lane = LANES[strategy.kind](parts)
        self.talker = self.lane if isinstance(self.lane, MessagingSearch) else None
        self.plateau = 0  # work since it last got nearer to the goal

    def obey(self, turn: pb.Probe.Turn) -> None:
        self.router.withhold(not turn.unfiltered, not turn.undirected)
        self.router.release(min(turn.release, 1 << 62))
        self.lane.allow_not_novel(turn.stale if turn.HasField("stale") and self.strategy.is_throttled else -1)

    def step(self, budget: int) -> int:
        """Return the work done."""
        work, goals = self.lane.work, self.lane.fewest_goals
        self.lane.step(budget)
        work = self.lane.work - work
        self.plateau = self.plateau + work if self.lane.fewest_goals == goals else 0
        return work

    @property
    def fewest_goals(self) -> int | None:
        is_known = (self.lane.expanded or self.has_plan) and self.lane.fewest_goals != NO_GOALS_YET
        return self.lane.fewest_goals if is_known else None

    @property
    def has_plan(self) -> bool:
        return self.lane.goal is not None or bool(self.talker and self.talker.draft)

    def weights_for_next(self) -> list[int]:
        """Its goals' weights, raised for those that its nearest state still lacks."""
        met = self.store.own_goals_met(self.lane.nearest)
        return [
            weight if holds else min(weight + len(met), 1 + _MOST_WEIGHT // len(met))
            for weight, holds in zip(self.weights or [1] * len(met), met, strict=True)
        ]

    @property
    def memory(self) -> int:
        return self.store.memory + self.router.memory + self.lane.memory

    def count(self, counters: pb.Counters) -> None:
        counters.expanded += self.lane.expanded
        counters.generated += self.lane.generated
        for level, count in enumerate(self.lane.by_novelty):
            counters.novelty[level] += count

    def report(self, state: pb.Report.Lane) -> None:
        lane, checked = self.lane, not self.checkpoint or self.checkpoint.is_empty
        if self.fewest_goals is not None:
            state.goals_left = self.fewest_goals
        if self.strategy.is_throttled:
            state.gains, state.novel = lane.gains, sum(lane.by_novelty[:2])
        state.dead_ends = self.checkpoint.dead_ends if self.checkpoint else 0
        state.asleep = not (lane.can_step or self.router.pending_peers) and checked
        state.idle = state.asleep and not self.has_plan and not lane.open_states and self.router.is_empty
        state.open_states = lane.open_states
        state.sent, state.received = self.router.traffic
        if self.talker:
            state.given_up = self.talker.given_up
            state.sent, state.received = state.sent + self.talker.sent, state.received + self.talker.received
