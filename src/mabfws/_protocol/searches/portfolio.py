"""An agent's searches: it gives them the scheduler's turns, and carries their batches to and from peers."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import call
from typing import Any

from mabfws._options import Options
from mabfws._privacy.clauses import CHECKS, DRAFTS, RETRACING
from mabfws._privacy.policy import COORDINATOR, Policy
from mabfws._protocol.control.scheduler import first_turn, turn_length
from mabfws._protocol.searches.dead_ends import DeadEnds
from mabfws._protocol.searches.instance import SearchInstance
from mabfws._protocol.searches.messaging import MessagingSearch, Run
from mabfws._protocol.startup.rounds import StartupResult
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._protocol.transport.wire import cost_from_bytes
from mabfws._search import strategies
from mabfws._search.states import StateCodec
from mabfws.v1 import peer_pb2 as pb

Parallel = Callable[[Sequence[Callable[[], int]]], Sequence[int]]
"""Runs several calls at once, and returns their results when all have ended."""


class Portfolio:
    def __init__(
        self, mailbox: Mailbox, policy: Policy, startup: StartupResult, options: Options, parallel: Parallel | None
    ) -> None:
        self.dead_ends = DeadEnds(mailbox, policy, startup)
        self.epoch = 0
        self.work = 0
        self._mailbox = mailbox
        self._policy = policy
        self._startup = startup
        self._options = options
        self._parallel = parallel
        self._bound: int | None = None
        self._codecs = {peer: StateCodec(startup.tokens, peer) for peer in mailbox.peers}
        self._strategies = strategies.portfolio_for(options, *map(policy.allows, (CHECKS, DRAFTS, RETRACING)))
        self._first_restarting = len(self._strategies)  # a search after these starts again in each epoch
        if options.is_default_search:
            self._strategies.append(strategies.restarting_strategy(options, 0, False))
        self._instances: dict[int, SearchInstance] = {}  # those that have started
        self._weights: list[int] = []  # for the restarting search
        self._focus: list[int] = []
        self._past = pb.Counters(novelty=[0, 0, 0], messages_to=[0] * mailbox.agents)  # of searches given up
        self._given_up: set[int] = set()
        first = next((number for number, each in enumerate(self._strategies) if each.runs_first), 0)
        self.obey([first_turn(first, mailbox.agents)])

    def instance(self, number: int) -> SearchInstance:
        if number not in self._instances:
            require(number < len(self._strategies), "a search that does not exist")
            seed, weights = self._options.seed, []
            if self.restarts(number):
                seed, weights = seed + self.epoch, self._weights or self.instance(0).weights_for_next()
            instance = self._instances[number] = SearchInstance(
                self._mailbox, self._strategies[number], self._startup, self._policy, seed, weights
            )
            if self._bound is not None:
                instance.registry.tighten(self._bound)
        return self._instances[number]

    def restarts(self, number: int) -> bool:
        return number >= self._first_restarting

    def instances(self) -> Iterator[tuple[int, SearchInstance]]:
        return iter(sorted(self._instances.items()))

    def obey(self, turns: Sequence[pb.Probe.Turn]) -> None:
        self._focus = [turn.lane for turn in turns] or self._focus
        for turn in turns:
            self.instance(turn.lane).obey(turn)

    def on_resume(self, resume: pb.Resume) -> None:
        self.epoch = resume.epoch
        if resume.HasField("cheaper_than"):
            self._bound = cost_from_bytes(resume.cheaper_than)
            require(0 <= self._bound < 1 << 127, "an impossible bound")
            for instance in self._instances.values():
                instance.registry.tighten(self._bound)
        if len(self._strategies) > self._first_restarting:
            if given_up := self._instances.pop(self._first_restarting, None):
                given_up.count(self._past)
                self._weights = given_up.weights_for_next()
            self._strategies[-1] = strategies.restarting_strategy(self._options, self.epoch, self._bound is not None)
            self.instance(self._first_restarting)

    def take_plan(self, plan: int, cost_of_time: int, steps: Run) -> None:
        """After a `Resume`: this agent's steps in the new best plan, which the improving search did not find."""
        for number, strategy in enumerate(self._strategies):
            if strategy.improves:
                self.messaging(number).take_plan(plan, self._bound or 0, cost_of_time, steps)
                self._given_up.discard(number)

    def on_batch(self, sender: int, batch: pb.Batch) -> None:
        given_up = self.restarts(batch.lane) and batch.epoch < self.epoch
        exchange = None if given_up else self.instance(batch.lane).exchange
        self._codecs[sender].unpack(exchange, batch.count, batch.tokens, batch.records, batch.costs, batch.hints)

    def on_message(self, sender: int, kind: str, body: Any) -> bool:
        messaging, search = self.messaging(body.lane), self.instance(body.lane).search
        before = search.work
        taken = messaging.on_message(sender, kind, body)
        messaging.received += taken
        self.work += search.work - before
        return taken

    def messaging(self, number: int) -> MessagingSearch:
        messaging = self.instance(number).messaging
        require(messaging, "a message that is not for this search")
        assert messaging
        return messaging

    def _ready(self) -> list[SearchInstance]:
        return [instance for number in self._focus if (instance := self._instances[number]).search.can_step]

    @property
    def can_step(self) -> bool:
        return bool(self._ready())

    def step(self) -> None:
        """Give each search a turn, and send what they made together."""
        ready, agents = self._ready(), self._mailbox.agents
        weights = sum(instance.strategy.weight for instance in ready)
        turns = [partial(t.step, turn_length(agents, t.plateau, t.strategy.weight, weights)) for t in ready]
        self.work += sum(self._parallel(turns) if len(turns) > 1 and self._parallel else map(call, turns))
        self.flush()

    def flush(self) -> None:
        for number, instance in self.instances():
            if instance.dead_end_check:
                self.dead_ends.ask(number, instance.dead_end_check)
            for peer in instance.exchange.pending_peers:
                while packed := self._codecs[peer].pack(instance.exchange):
                    count, tokens, records, costs, hints = packed
                    self._past.messages_to[peer] += count
                    batch = pb.Batch(count=count, tokens=tokens, records=records, costs=costs, hints=hints)
                    batch.lane, batch.epoch = number, self.epoch
                    self._mailbox.send(peer, batch=batch)
            if instance.messaging:
                self._send_mail(number, instance.messaging)

    def _send_mail(self, number: int, messaging: MessagingSearch) -> None:
        for to, body in messaging.take_mail():
            for message in body.values():
                message.lane = number
            self._mailbox.send(to, **body)
        if messaging.given_up and number not in self._given_up:
            self._given_up.add(number)
            self._mailbox.send(COORDINATOR, nudge=pb.Nudge())

    def goal(self) -> tuple[int, int] | None:
        """The search and id of the cheapest goal state held."""
        held = [
            (t.registry.cost(goal), n, goal) for n, t in self._instances.items() if (goal := t.search.goal) is not None
        ]
        return min(held)[1:] if held else None

    def found(self) -> pb.Found:
        """Under a bound, turns that come back to a state could cost too much, and a trace leaves them out."""
        found, goal = pb.Found(epoch=self.epoch), self.goal()
        messaging = self._instances[goal[0]].messaging if goal and self._bound is None else None
        if goal and messaging and messaging.own_turns and messaging.own_turns.follows_others:
            found.lane = goal[0]
        return found

    def nearest(self) -> tuple[int, int, int]:
        """The rank, search and id of the state that is best to settle for. `Report.nearest` describes the rank."""
        held = ((n, instance.strategy, instance.registry) for n, instance in self._instances.items())
        return min((3 * s.goals_left(s.nearest) + 2 - how.runs_first - how.repairs, n, s.nearest) for n, how, s in held)

    @property
    def has_plan(self) -> bool:
        return any(instance.has_plan for instance in self._instances.values())

    def take_partial_plan(self) -> pb.Fair | None:
        for number, instance in self.instances():
            if instance.messaging and (partial_plan := instance.messaging.partial_plan):
                instance.messaging.partial_plan, partial_plan.lane = None, number
                return partial_plan
        return None

    def report(self, report: pb.Report) -> None:
        counters, instances = report.counters, self._instances.values()
        counters.MergeFrom(self._past)
        counters.tokens = self._startup.tokens.made
        counters.reachability_answers = self.dead_ends.answered
        for instance in instances:
            instance.count(counters)
            counters.open_states += instance.search.open_states + instance.exchange.unread
            counters.stored_states += len(instance.registry)
        if seen := [instance.fewest_goals for instance in instances if instance.fewest_goals is not None]:
            counters.goals_left = min(seen)
        if self._options.best_effort:
            report.nearest = self.nearest()[0]
        report.is_timed = self._startup.layout.time_weight is not None
        report.has_overflowed = self._startup.compiled.has_overflowed
        report.memory = sum(instance.memory for instance in instances) + sum(
            codec.memory for codec in self._codecs.values()
        )
        report.memory += self._startup.tokens.memory
        # The joint check can prove it, and the sooner it does, the sooner steps may overlap.
        is_doubted = report.is_timed and any(each.messaging and each.messaging.doubts_start for each in instances)
        for number, strategy in enumerate(self._strategies):
            state = report.lanes.add(
                complete=strategy.is_complete,
                checks=bool(strategy.check),
                after_stalls=0 if is_doubted and strategy.check is strategies.Check.PUBLIC else strategy.after_stalls,
                restarts=self.restarts(number),
                share=strategy.weight,
                opens=strategy.runs_first,
                is_solo=strategy.runs_alone,
                improves=strategy.improves,
                mends=strategy.repairs,
            )
            if number in self._instances:
                self._instances[number].report(state)
