"""One search in one agent, with its state registry, its exchange of states and its dead-end check."""

from collections.abc import Callable, Sequence
from importlib import import_module

from mabfws._privacy.clauses import ADDS, READS
from mabfws._privacy.policy import Policy
from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.exploration import ExplorationSearch
from mabfws._protocol.searches.insertion import InsertionSearch
from mabfws._protocol.searches.messaging import NO_GOALS_YET, MessagingSearch
from mabfws._protocol.searches.relaxed_plans import RelaxedPlanSearch
from mabfws._protocol.startup.rounds import StartupResult
from mabfws._protocol.transport.mailbox import Mailbox
from mabfws._search.best_first import BestFirstSearch
from mabfws._search.reachability import DeadEndCheck
from mabfws._search.search import Search
from mabfws._search.states import StateExchange, StateRegistry
from mabfws._search.strategies import DISTANCE, Check, Strategy
from mabfws.v1 import peer_pb2 as pb

_MAX_WEIGHT = 0xFFFF  # of all goals together


def _best_first(context: SearchContext) -> Search:
    relaxed = context.startup.relaxed
    return BestFirstSearch(
        context.strategy, relaxed, context.exchange, context.dead_end_check, context.seed, context.weights
    )


def _on_first_use(module: str, name: str) -> Callable[[SearchContext], Search]:
    """Most jobs need none of these, and every job waits for what is loaded before it."""
    return lambda context: getattr(import_module(f"mabfws._protocol.searches.{module}"), name)(context)


SEARCHES: dict[str, Callable[[SearchContext], Search]] = {
    "best first": _best_first,
    "subgoals": RelaxedPlanSearch,
    "exploration": ExplorationSearch,
    "repair with subgoals": _on_first_use("repair", "RepairWithRelaxedPlans"),
    "repair with exploration": _on_first_use("repair", "RepairWithExploration"),
    "insertion": InsertionSearch,
    "improvement": _on_first_use("improvement", "ImprovementSearch"),
}


class SearchInstance:
    def __init__(
        self,
        mailbox: Mailbox,
        strategy: Strategy,
        startup: StartupResult,
        policy: Policy,
        seed: int,
        weights: Sequence[int] = (),
    ) -> None:
        self.strategy = strategy
        self.weights = weights
        self.registry = StateRegistry(startup.tokens, strategy.reopens)
        self.exchange = StateExchange(
            self.registry,
            costs=policy.tells_costs,
            hints=strategy.has_hints,
            filters=strategy.filters,
            by_sender=strategy.runs_first or strategy.shares_plans,
            reads=startup.layout.watched() if policy.allows(READS) else (),
            adds=startup.layout.adds if policy.allows(ADDS) else (),
        )
        self.dead_end_check = None
        if strategy.check:
            preserves_goals, plans = strategy.check is Check.PROGRESS, DISTANCE in strategy.keys
            self.dead_end_check = DeadEndCheck(
                startup.relaxed, self.registry, strategy.batch, preserves_goals=preserves_goals, plans=plans
            )
        context = SearchContext(
            mailbox.me, mailbox.agents, policy, startup, strategy, self.exchange, self.dead_end_check, seed, weights
        )
        self.search = SEARCHES[strategy.kind](context)
        self.messaging = self.search if isinstance(self.search, MessagingSearch) else None
        self.plateau = 0  # work since it last got nearer to the goal

    def obey(self, turn: pb.Probe.Turn) -> None:
        self.exchange.withhold(not turn.unfiltered, not turn.undirected)
        self.exchange.release(min(turn.release, 1 << 62))
        self.search.allow_not_novel(turn.stale if turn.HasField("stale") and self.strategy.is_throttled else -1)

    def step(self, budget: int) -> int:
        """Return the work done."""
        work, goals = self.search.work, self.search.fewest_goals
        self.search.step(budget)
        work = self.search.work - work
        self.plateau = self.plateau + work if self.search.fewest_goals == goals else 0
        return work

    @property
    def fewest_goals(self) -> int | None:
        is_known = (self.search.expanded or self.has_plan) and self.search.fewest_goals != NO_GOALS_YET
        return self.search.fewest_goals if is_known else None

    @property
    def has_plan(self) -> bool:
        return self.search.goal is not None or bool(self.messaging and self.messaging.partial_plan)

    def weights_for_next(self) -> list[int]:
        """Its goals' weights, raised for those that its nearest state still lacks."""
        met = self.registry.own_goals_met(self.search.nearest)
        return [
            weight if holds else min(weight + len(met), 1 + _MAX_WEIGHT // len(met))
            for weight, holds in zip(self.weights or [1] * len(met), met, strict=True)
        ]

    @property
    def memory(self) -> int:
        return self.registry.memory + self.exchange.memory + self.search.memory

    def count(self, counters: pb.Counters) -> None:
        counters.expanded += self.search.expanded
        counters.generated += self.search.generated
        for level, count in enumerate(self.search.by_novelty):
            counters.novelty[level] += count

    def report(self, state: pb.Report.Lane) -> None:
        search, checked = self.search, not self.dead_end_check or self.dead_end_check.is_empty
        if self.fewest_goals is not None:
            state.goals_left = self.fewest_goals
        if self.strategy.is_throttled:
            state.gains, state.novel = search.gains, sum(search.by_novelty[:2])
        state.dead_ends = self.dead_end_check.dead_ends if self.dead_end_check else 0
        state.asleep = not (search.can_step or self.exchange.pending_peers) and checked
        state.idle = state.asleep and not self.has_plan and not search.open_states and self.exchange.is_empty
        state.open_states = search.open_states
        state.sent, state.received = self.exchange.traffic
        if self.messaging:
            state.given_up = self.messaging.given_up
            state.sent, state.received = state.sent + self.messaging.sent, state.received + self.messaging.received
