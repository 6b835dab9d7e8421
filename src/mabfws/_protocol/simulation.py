"""The whole protocol in one thread, with deliveries delayed and reordered by a seed. Work stands in for time."""

import heapq
import random
from collections.abc import Callable, Sequence

from mabfws._privacy.policy import COORDINATOR
from mabfws._protocol.agent import Agent
from mabfws._protocol.coordinator import Coordinator

_WORK_PER_SECOND = 5e8
_WORK_PER_STEP = 30_000


class Simulation:
    def __init__(
        self,
        coordinator: Coordinator,
        agents: Sequence[Agent],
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
        self._in_flight: list[tuple[int, float, int, int, bytes]] = []
        self._until_tick = coordinator.interval * _WORK_PER_SECOND

    def advance(self) -> None:
        """One round: every agent that has work takes a step."""
        self._round += 1
        turns = list(self._agents)
        self._random.shuffle(turns)
        for agent in turns:
            self._deliver()
            if agent.is_busy:
                before = agent.work
                agent.step()
                self._until_tick -= max(agent.work - before, 0) + _WORK_PER_STEP
                self._collect(agent)
        if self._until_tick <= 0 or not (self._in_flight or any(agent.is_busy for agent in turns)):
            self._until_tick = self._coordinator.interval * _WORK_PER_SECOND
            self._coordinator.tick()
            self._collect(self._coordinator)

    def _collect(self, party: Agent | Coordinator) -> None:
        for to, data in party.post.outbox:
            due = self._round + self._random.randint(0, self._most_delay)
            heapq.heappush(self._in_flight, (due, self._random.random(), party.post.me, to, data))
        party.post.outbox.clear()

    def _deliver(self) -> None:
        while self._in_flight and self._in_flight[0][0] <= self._round:
            _, _, sender, to, data = heapq.heappop(self._in_flight)
            data = self._tap(sender, to, data) if self._tap else data
            if to == COORDINATOR:
                self._coordinator.receive(sender, data)
                self._collect(self._coordinator)
            else:
                self._agents[to].post.arrive(sender, data)
