"""The whole protocol in one thread, with deliveries delayed and reordered by a seed. Work stands in for time."""

import heapq
import random
from collections.abc import Callable, Sequence
from typing import Protocol

from mabfws._privacy.policy import COORDINATOR
from mabfws._protocol.participant import Participant
from mabfws._protocol.transport.mailbox import Mailbox

_WORK_PER_SECOND = 5e8
_WORK_PER_STEP = 30_000


class CoordinatorInterface(Protocol):
    """Any kind of coordinator."""

    mailbox: Mailbox

    @property
    def interval(self) -> float: ...

    def tick(self) -> None: ...

    def receive(self, sender: int, data: bytes) -> None: ...


class Simulation:
    def __init__(
        self,
        coordinator: CoordinatorInterface,
        agents: Sequence[Participant],
        seed: int,
        most_delay: int = 1,
        tap: Callable[[int, int, bytes], bytes] | None = None,
    ) -> None:
        """A message takes up to `most_delay` rounds. `tap` gets the sender, recipient and bytes of each, for tests."""
        self._coordinator = coordinator
        self._agents = agents
        self._random = random.Random(seed)
        self._most_delay = most_delay
        self._tap = tap
        self._round = 0
        self.seconds = 0.0  # roughly what the work so far would have taken
        self._in_flight: list[tuple[int, float, int, int, bytes]] = []
        self._until_tick = coordinator.interval * _WORK_PER_SECOND

    @property
    def is_quiet(self) -> bool:
        return not (self._in_flight or self._coordinator.mailbox.outbox or any(agent.is_busy for agent in self._agents))

    def advance(self) -> None:
        """One round: every agent that has work takes a step."""
        self._round += 1
        self._collect(self._coordinator)
        turns = list(self._agents)
        self._random.shuffle(turns)
        for agent in turns:
            self._deliver()
            if agent.is_busy:
                before = agent.work
                agent.step()
                work = max(agent.work - before, 0) + _WORK_PER_STEP
                self._until_tick -= work
                self.seconds += work / _WORK_PER_SECOND
                self._collect(agent)
        if self._until_tick <= 0 or self.is_quiet:
            self._until_tick = self._coordinator.interval * _WORK_PER_SECOND
            self._coordinator.tick()
            self._collect(self._coordinator)

    def _collect(self, participant: Participant | CoordinatorInterface) -> None:
        for to, data in participant.mailbox.take_outbox():
            due = self._round + self._random.randint(0, self._most_delay)
            heapq.heappush(self._in_flight, (due, self._random.random(), participant.mailbox.me, to, data))

    def _deliver(self) -> None:
        while self._in_flight and self._in_flight[0][0] <= self._round:
            _, _, sender, to, data = heapq.heappop(self._in_flight)
            data = self._tap(sender, to, data) if self._tap else data
            if to == COORDINATOR:
                self._coordinator.receive(sender, data)
                self._collect(self._coordinator)
            else:
                self._agents[to].mailbox.arrive(sender, data)
