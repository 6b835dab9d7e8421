"""The agents that are connected, and which of them a job can have."""

from __future__ import annotations

import asyncio
import time
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

from mabfws._privacy.identity import Identity, Role
from mabfws._protocol.transport.mailbox import VERSION
from mabfws.v1 import agent_pb2, coordinator_pb2
from mabfws_coordinator import metrics
from mabfws_coordinator.record import Record

_HOW_TO_SCALE = (
    "start more with 'docker compose up -d --scale agent={0}', "
    "'kubectl -n mabfws scale deployment/agent --replicas={0}' or further 'mabfws-agent' commands"
)
_QUIET_SECONDS = 3  # an agent that has missed this many heartbeats gets no job: its node may have died
_MISSED_SECONDS = 900


class AttemptListener(Protocol):
    """The attempt at a job that a member takes part in."""

    id: str

    def receive(self, member: Member, message: agent_pb2.FromAgent) -> None: ...

    def lose(self, member: Member) -> None: ...


@dataclass(eq=False, slots=True)
class Member:
    """One connection of one agent."""

    identity: Identity
    instance: str
    label: str
    address: str
    certificate: bytes  # PEM; empty in plain text
    seal_key: bytes
    allowed_clients: frozenset[str]
    version: int  # of the protocol
    outbox: asyncio.Queue[agent_pb2.ToAgent] = field(default_factory=asyncio.Queue)
    attempt: AttemptListener | None = None  # until the agent says that it has left it, which a dead one never does
    draining: bool = False
    gone: bool = False
    heard: float = field(default_factory=time.monotonic)
    broken_attempts: int = 0  # attempts that broke down around it; those with the fewest are chosen first
    has_met_peers: bool = False  # so its address is right, and a link that fails is worth waiting for

    @property
    def in_pool(self) -> bool:
        return self.identity.role is Role.POOL

    @property
    def key(self) -> tuple[Identity, str]:
        """An owner has one agent; a pool has one for each instance."""
        return self.identity, self.instance if self.in_pool else ""

    @property
    def is_free(self) -> bool:
        return self.attempt is None and time.monotonic() < self.heard + _QUIET_SECONDS

    def allows(self, client: str) -> bool:
        return not self.allowed_clients.isdisjoint(("*", client))


class ConnectedAgents:
    def __init__(self) -> None:
        self.members: dict[tuple[Identity, str], Member] = {}
        self.changed = asyncio.Event()
        self._missed: list[float] = []  # when each replica was lost that no other has yet replaced
        for kind, in_pool in (("pool", True), ("owner", False)):
            for state, busy in (("idle", False), ("busy", True)):
                metrics.AGENTS.labels(kind, state).set_function(partial(self._count, in_pool, busy))

    def join(self, member: Member) -> None:
        if earlier := self.members.get(member.key):
            self.leave(earlier)
        self.members[member.key] = member
        if member.in_pool:
            del self._missed[:1]
        self.changed.set()

    def leave(self, member: Member) -> None:
        if member.gone:
            return
        member.gone = True
        del self.members[member.key]
        if member.in_pool and not member.draining:
            self._missed.append(time.monotonic())
        if attempt := member.attempt:
            member.attempt = None
            attempt.lose(member)
        self.changed.set()

    def owner(self, name: str) -> Member | None:
        return self.members.get((Identity(Role.AGENT, name), ""))

    def pool(self, seal_key: bytes = b"") -> list[Member]:
        """The replicas that take jobs: those that hold this key, or all of them."""
        return [m for m in self.members.values() if m.in_pool and not m.draining and seal_key in (b"", m.seal_key)]

    def largest_pool(self) -> list[Member]:
        sizes = Counter(member.seal_key for member in self.pool())
        return self.pool(sizes.most_common(1)[0][0]) if sizes else []

    def absent(self, record: Record) -> list[str]:
        """The owners that a job needs and does not have."""
        names = (name for name in record.job.agents if not record.is_out(name))
        return [name for name in names if not (member := self.owner(name)) or member.draining]

    def present(self, record: Record) -> list[Member]:
        members = (self.owner(name) for name in record.job.agents if not record.is_out(name))
        return [member for member in members if member and not member.draining]

    def shortfall(self, record: Record) -> str | None:
        """Why the job could not start even if every agent were idle."""
        job = record.job
        if job.mode == coordinator_pb2.MODE_OWNERS:
            absent = self.absent(record)
            return f"no agent is connected for {', '.join(absent)}" if absent else None
        size, needed = len(self.pool(record.pool_key)), len(job.agents)
        return f"the task needs {needed} agents and the pool has {size}" if size < needed else None

    def advice(self, needed: int | None = None) -> str:
        """For a client that finds the pool too small."""
        missed = sum(time.monotonic() < lost + _MISSED_SECONDS for lost in self._missed)
        if missed and len(self.pool()) + missed >= (needed or 1):
            return f"it has lost {missed} lately, so try again when they are back or replaced"
        return _HOW_TO_SCALE.format(needed or "N")

    def claim(self, record: Record, taken: set[Member]) -> list[Member] | None:
        """Agents for a job that has no shortfall, by index, or None while it must wait.

        Either way they are added to `taken`, so that later jobs cannot starve one that needs many.
        """
        job = record.job
        if job.mode == coordinator_pb2.MODE_OWNERS:
            wanted = [member for name in job.agents if (member := self.owner(name))]
        else:
            wanted = sorted(self.pool(record.pool_key), key=lambda member: member.broken_attempts)
            current = [member for member in wanted if member.version == VERSION]
            wanted = current if len(current) >= len(job.agents) else wanted  # the job then fails, and says why
        free = [member for member in wanted if member.is_free and member not in taken][: len(job.agents)]
        taken.update(free)
        return free if len(free) == len(job.agents) else None

    def _count(self, in_pool: bool, busy: bool) -> int:
        return sum(m.in_pool == in_pool and (m.attempt is not None) == busy for m in self.members.values())
