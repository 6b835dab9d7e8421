"""A simulated job in which nobody holds the whole task, with all that agents sent and the truth behind it."""

import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from mabfws._audit.fleet.trades import Trades
from mabfws._audit.told import Told
from mabfws._blackbox import BlackBox
from mabfws._errors import Status
from mabfws._model import Factor
from mabfws._net.interruption import Interrupted, interruptible
from mabfws._options import Options
from mabfws._plans.part import Part
from mabfws._privacy.policy import COORDINATOR, Consent, Policy
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._protocol.control.outcome import Outcome
from mabfws._protocol.routed.agent import RoutingAgent
from mabfws._protocol.routed.survey import Surveyed
from mabfws._protocol.simulation import Simulation
from mabfws._protocol.transcript.batches import public_in
from mabfws.v1 import peer_pb2 as pb

MAX_STATES = 4000  # of a link, that are studied


class SentMessage(NamedTuple):
    sender: int
    to: int
    envelope: pb.Envelope


class Leg(NamedTuple):
    """The truth behind a state that was sent: the steps to it from the last that had left or reached the sender."""

    before: int  # the public facts
    after: int
    cost: int


@dataclass(slots=True)
class Recording:
    trades: Trades
    seed: int
    agents: list[RoutingAgent] = field(default_factory=list)
    told: defaultdict[int, Told] = field(default_factory=lambda: defaultdict(Told))  # while routing, by the sender
    messages: list[SentMessage] = field(default_factory=list)  # between agents, in the order of sending
    legs: dict[tuple[int, int], list[Leg | None]] = field(default_factory=dict)  # by link, in the order of its states
    parts: dict[tuple[int, int], Part] = field(default_factory=dict)  # by agent and plan
    durations: defaultdict[int, set[int]] = field(default_factory=lambda: defaultdict(set))  # behind agents' timelines
    facts: dict[int, int] = field(default_factory=dict)  # the public ones of each timeline, by its sender's handle
    has_begun_survey: bool = False
    outcome: Outcome = field(default_factory=lambda: Outcome(Status.FAILED))

    @property
    def surveys(self) -> list[Surveyed]:
        """Empty unless all are routing, and have ended their survey."""
        surveys = (agent.routed and agent.routed.survey for agent in self.agents)
        results = [survey.result for survey in surveys if survey and survey.result]
        return results if len(results) == len(self.agents) else []

    def blur_secret(self, me: int) -> bytes:
        return f"blur {self.seed} {me}".encode()


def search_in(batch: pb.Timelines) -> tuple[int, int]:
    """Search 0 lasts for all attempts."""
    return batch.lane, batch.attempt * batch.lane


class _Recorder:
    def __init__(self, recording: Recording, me: int) -> None:
        self._recording, self._me = recording, me
        self._sent: Counter[tuple[int, int, int]] = Counter()  # by peer, search and restart
        self._left: set[tuple[int, int, int]] = set()  # search, restart and id
        self._paths: dict[object, int] = {}  # the public facts of the timelines that left, by their origin and actions

    def witness(self, to: int, envelope: pb.Envelope, _: Any) -> None:
        if routed := self._recording.agents[self._me].routed:
            routed.on_table = partial(self._recording.trades.on_table, self._me)
            self._recording.has_begun_survey |= envelope.HasField("survey")
            self._recording.trades.witness(self._me, to, envelope)
            if to == (self._me + 1) % len(self._recording.agents):  # each peer gets the same
                self._recording.told[self._me].hear(envelope)
                if envelope.HasField("holds") and routed.planning:
                    self._recording.told[self._me].requests[envelope.holds.leg] = routed.planning.requests
        if routed or to == COORDINATOR or envelope.HasField("terms"):
            return
        if envelope.HasField("seed"):
            self._forget()
        legs = self._recording.legs.setdefault((self._me, to), [])
        if envelope.HasField("batch") or envelope.HasField("timelines"):
            if len(legs) >= MAX_STATES:
                return
            legs += self._legs(to, envelope.batch) if envelope.HasField("batch") else self._runs(envelope.timelines)
        self._recording.messages.append(SentMessage(self._me, to, envelope))

    def _forget(self) -> None:
        """After a restart, what it sent before is about other facts."""
        recording = self._recording
        recording.messages = [message for message in recording.messages if message.sender != self._me]
        recording.legs = {link: legs for link, legs in recording.legs.items() if link[0] != self._me}

    def _runs(self, batch: pb.Timelines) -> Iterator[Leg | None]:
        """The legs behind timelines."""
        agent, recording = self._recording.agents[self._me], self._recording
        assert agent.startup_result
        if not agent.timeline:  # it sends the empty one as it is made
            yield None
            return
        attempt, traces = agent.timeline.search(batch.lane), []
        for timeline in batch.timelines:
            handle, (facts, _) = timeline.handles[self._me], public_in(timeline.public, agent.startup_result.layout)
            steps, origin = attempt.tree.trace(attempt.codec.node(handle))
            path = tuple(step[:2] for step in steps)
            recording.facts[handle] = self._paths[origin, path] = facts
            recording.durations[self._me].update(step[2] for step in steps)
            traces.append((origin, path, [step[3] for step in steps], facts))
        for origin, path, costs, facts in traces:
            count = next((n for n in range(1, len(path)) if (origin, path[n:]) in self._paths), len(path))
            before = self._paths[origin, path[count:]] if path[count:] else origin and recording.facts.get(origin[1])
            yield Leg(before, facts, sum(costs[:count])) if path and isinstance(before, int) else None

    def _legs(self, to: int, batch: pb.Batch) -> list[Leg | None]:
        agent = self._recording.agents[self._me]
        portfolio, startup = agent.portfolio, agent.startup_result
        assert portfolio and startup
        is_fact = (1 << len(startup.layout.facts)) - 1
        instance, search = portfolio.instance(batch.lane), (batch.lane, batch.epoch * portfolio.restarts(batch.lane))
        first = self._sent[to, *search]
        self._sent[to, *search] += batch.count
        ids = [instance.exchange.sent_state(to, number) for number in range(first, first + batch.count)]
        self._left.update((*search, index) for index in ids)
        legs: list[Leg | None] = []
        for index in ids:
            start, cost = None, 0
            for _, start, price, _ in instance.registry.trace(index)[0]:
                cost += price
                if (*search, start) in self._left:
                    break
            facts = [
                int.from_bytes(instance.registry.facts(state)[0], "little") & is_fact for state in (start or 0, index)
            ]
            legs.append(None if start is None else Leg(facts[0], facts[1], cost))
        return legs


def record(models: Sequence[Factor | BlackBox], options: Options, seconds: float, searches: bool = True) -> Recording:
    """Unless it `searches`, the job is broken off when the general search would begin."""
    recording = Recording(Trades(len(models)), options.seed)

    def keep(me: int, part: Part) -> None:
        recording.parts[me, part.plan] = part

    def hear_coordinator(to: int, envelope: pb.Envelope, _: Any) -> None:
        recording.told[to].hear_coordinator(envelope)

    for me, model in enumerate(models):
        policy = Policy(options, Consent(), whole_task_held=False)
        secret, blur_secret, on_part = f"{options.seed} {me}".encode(), recording.blur_secret(me), partial(keep, me)
        agent = RoutingAgent(model, me, len(models), policy, on_part=on_part, secret=secret, blur_secret=blur_secret)
        agent.mailbox.witness = _Recorder(recording, me).witness
        recording.agents.append(agent)
    coordinator = Coordinator(len(models), options)
    coordinator.mailbox.witness = hear_coordinator
    simulation, began = Simulation(coordinator, recording.agents, options.seed), time.monotonic()

    def elapsed() -> float:
        return time.monotonic() - began - recording.trades.seconds

    with suppress(Interrupted), interruptible(lambda: elapsed() > seconds):
        while not coordinator.outcome and (searches or not recording.messages):
            coordinator.seconds = elapsed() if options.optimize and options.time_limit else simulation.seconds
            simulation.advance()
            if elapsed() > seconds:
                coordinator.stop(Status.TIME_LIMIT)
    coordinator.stop(Status.TIME_LIMIT, at_once=True)  # unless it has ended
    assert coordinator.outcome
    recording.outcome = coordinator.outcome
    return recording
