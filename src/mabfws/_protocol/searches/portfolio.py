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
from mabfws._protocol.searches.improvement import ImprovementSearch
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
        self, mailbox: Mailbox, policy: Policy, prepared: StartupResult, options: Options, parallel: Parallel | None
    ) -> None:
        self.dead_ends = DeadEnds(mailbox, policy, prepared)
        self.epoch = 0
        self.work = 0
        self._mailbox = mailbox
        self._policy = policy
        self._prepared = prepared
        self._options = options
        self._parallel = parallel
        self._bound: int | None = None
        self._links = {peer: StateCodec(prepared.tokens, peer) for peer in mailbox.peers}
        self._strategies = strategies.portfolio_for(options, *map(policy.allows, (CHECKS, DRAFTS, RETRACING)))
        self._lasting = len(self._strategies)  # a lane after these starts again in each epoch
        if options.is_default_search:
            self._strategies.append(strategies.restarting_strategy(options, 0, False))
        self._tracks: dict[int, SearchInstance] = {}  # those that have started
        self._weights: list[int] = []  # for the restarting lane
        self._focus: list[int] = []
        self._past = pb.Counters(
            novelty=[0, 0, 0], messages_to=[0] * mailbox.agents
        )  # of lanes that have been given up
        self._given_up: set[int] = set()
        opener = next((number for number, lane in enumerate(self._strategies) if lane.runs_first), 0)
        self.obey([first_turn(opener, mailbox.agents)])

    def track(self, number: int) -> SearchInstance:
        if number not in self._tracks:
            require(number < len(self._strategies), "a lane that does not exist")
            seed, weights = self._options.seed, []
            if self.restarts(number):
                seed, weights = seed + self.epoch, self._weights or self.track(0).weights_for_next()
            track = self._tracks[number] = SearchInstance(
                self._mailbox, self._strategies[number], self._prepared, self._policy, seed, weights
            )
            if self._bound is not None:
                track.store.tighten(self._bound)
        return self._tracks[number]

    def restarts(self, number: int) -> bool:
        return number >= self._lasting

    def tracks(self) -> Iterator[tuple[int, SearchInstance]]:
        return iter(sorted(self._tracks.items()))

    def obey(self, turns: Sequence[pb.Probe.Turn]) -> None:
        self._focus = [turn.lane for turn in turns] or self._focus
        for turn in turns:
            self.track(turn.lane).obey(turn)

    def on_resume(self, resume: pb.Resume) -> None:
        self.epoch = resume.epoch
        if resume.HasField("cheaper_than"):
            self._bound = cost_from_bytes(resume.cheaper_than)
            require(0 <= self._bound < 1 << 127, "an impossible bound")
            for track in self._tracks.values():
                track.store.tighten(self._bound)
        if len(self._strategies) > self._lasting:
            if given_up := self._tracks.pop(self._lasting, None):
                given_up.count(self._past)
                self._weights = given_up.weights_for_next()
            self._strategies[-1] = strategies.restarting_strategy(self._options, self.epoch, self._bound is not None)
            self.track(self._lasting)

    def take_plan(self, plan: int, steps: Run) -> None:
        """After a `Resume`: this agent's steps in the new best plan, which some other lane than `improves` found."""
        for number, strategy in enumerate(self._strategies):
            if strategy.improves and isinstance(lane := self.track(number).lane, ImprovementSearch):
                lane.take_plan(plan, self._bound or 0, steps)
                self._given_up.discard(number)

    def on_batch(self, sender: int, batch: pb.Batch) -> None:
        given_up = self.restarts(batch.lane) and batch.epoch < self.epoch
        router = None if given_up else self.track(batch.lane).router
        self._links[sender].unpack(router, batch.count, batch.tokens, batch.records, batch.costs, batch.hints)

    def on_talk(self, sender: int, kind: str, body: Any) -> bool:
        talker, lane = self.talker(body.lane), self.track(body.lane).lane
        before = lane.work
        taken = talker.on_message(sender, kind, body)
        talker.received += taken
        self.work += lane.work - before
        return taken

    def talker(self, number: int) -> MessagingSearch:
        talker = self.track(number).talker
        require(talker, "a message that is not for this lane")
        assert talker
        return talker

    def _ready(self) -> list[SearchInstance]:
        return [track for number in self._focus if (track := self._tracks[number]).lane.can_step]

    @property
    def can_step(self) -> bool:
        return bool(self._ready())

    def step(self) -> None:
        """Give each lane a turn, and send what they made together."""
        ready, agents = self._ready(), self._mailbox.agents
        weights = sum(track.strategy.weight for track in ready)
        turns = [partial(t.step, turn_length(agents, t.plateau, t.strategy.weight, weights)) for t in ready]
        self.work += sum(self._parallel(turns) if len(turns) > 1 and self._parallel else map(call, turns))
        self.flush()

    def flush(self) -> None:
        for number, track in self.tracks():
            if track.checkpoint:
                self.dead_ends.ask(number, track.checkpoint)
            for peer in track.router.pending_peers:
                while packed := self._links[peer].pack(track.router):
                    count, tokens, records, costs, hints = packed
                    self._past.messages_to[peer] += count
                    batch = pb.Batch(count=count, tokens=tokens, records=records, costs=costs, hints=hints)
                    batch.lane, batch.epoch = number, self.epoch
                    self._mailbox.send(peer, batch=batch)
            if track.talker:
                self._send_talk(number, track.talker)

    def _send_talk(self, number: int, talker: MessagingSearch) -> None:
        for to, body in talker.take_mail():
            for message in body.values():
                message.lane = number
            self._mailbox.send(to, **body)
        if talker.given_up and number not in self._given_up:
            self._given_up.add(number)
            self._mailbox.send(COORDINATOR, nudge=pb.Nudge())

    def goal(self) -> tuple[int, int] | None:
        """The lane and id of the cheapest goal state held."""
        held = [(t.store.cost(goal), n, goal) for n, t in self._tracks.items() if (goal := t.lane.goal) is not None]
        return min(held)[1:] if held else None

    def nearest(self) -> tuple[int, int, int]:
        """The rank, lane and id of the state that is best to settle for. `Report.nearest` describes the rank."""
        held = ((n, track.strategy, track.store) for n, track in self._tracks.items())
        return min(
            (3 * s.goals_left(s.nearest) + 2 - lane.runs_first - lane.repairs, n, s.nearest) for n, lane, s in held
        )

    @property
    def has_plan(self) -> bool:
        return any(track.has_plan for track in self._tracks.values())

    def take_draft(self) -> pb.Fair | None:
        for number, track in self.tracks():
            if track.talker and (draft := track.talker.draft):
                track.talker.draft, draft.lane = None, number
                return draft
        return None

    def report(self, report: pb.Report) -> None:
        counters, tracks = report.counters, self._tracks.values()
        counters.MergeFrom(self._past)
        counters.tokens = self._prepared.tokens.made
        counters.reachability_answers = self.dead_ends.answered
        for track in tracks:
            track.count(counters)
            counters.open_states += track.lane.open_states + track.router.unread
            counters.stored_states += len(track.store)
        if seen := [track.fewest_goals for track in tracks if track.fewest_goals is not None]:
            counters.goals_left = min(seen)
        if self._options.best_effort:
            report.nearest = self.nearest()[0]
        report.is_timed = self._prepared.layout.time_weight is not None
        report.has_overflowed = self._prepared.compiled.has_overflowed
        report.memory = sum(track.memory for track in tracks) + sum(link.memory for link in self._links.values())
        report.memory += self._prepared.tokens.memory
        for number, strategy in enumerate(self._strategies):
            state = report.lanes.add(
                complete=strategy.is_complete,
                checks=bool(strategy.check),
                after_stalls=strategy.after_stalls,
                restarts=self.restarts(number),
                share=strategy.weight,
                opens=strategy.runs_first,
                is_solo=strategy.runs_alone,
                improves=strategy.improves,
                mends=strategy.repairs,
            )
            if number in self._tracks:
                self._tracks[number].report(state)
