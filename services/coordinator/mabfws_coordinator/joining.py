"""The agents that are to join a job which is being carried out. Each is invited, and joins once it is ready."""

import time
from collections import Counter
from collections.abc import Iterable

from mabfws._protocol.transport.mailbox import VERSION
from mabfws.v1 import agent_pb2
from mabfws_coordinator.connected_agents import ConnectedAgents, Member
from mabfws_coordinator.record import Record

_FIRST_PAUSE, _LONGEST_PAUSE = 5, 600  # seconds after a failure to join, as each try holds the others up


class Joining:
    def __init__(self) -> None:
        self._is_ready: dict[Member, bool] = {}  # those that are invited
        self._failures = Counter[str]()
        self._not_before: dict[str, float] = {}

    def invite(self, record: Record, agents: ConnectedAgents) -> None:
        job = record.job
        self._is_ready = {member: is_ready for member, is_ready in self._is_ready.items() if not member.gone}
        for name, party in zip(job.agents, job.execution.agents, strict=True):
            member = agents.owner(name) if party.is_out and record.may_join(name) else None
            is_due = time.monotonic() >= self._not_before.get(name, 0)
            if member and member not in self._is_ready and member.version == VERSION and is_due:
                self._is_ready[member] = False
                invitation = agent_pb2.Invitation(job=job.id, client=record.client, options=job.options)
                invitation.is_admitted, invitation.rolls = party.is_admitted, job.execution.rolls
                invitation.has_fleets = job.execution.has_fleets
                member.outbox.put_nowait(agent_pb2.ToAgent(invitation=invitation))

    def take(self, member: Member, readiness: agent_pb2.Readiness) -> bool:
        """Return whether it was asked for."""
        if member not in self._is_ready:
            return False
        self._is_ready[member] = True
        if readiness.refusal:
            del self._is_ready[member]
        return True

    @property
    def ready(self) -> list[Member]:
        return [m for m, is_ready in self._is_ready.items() if is_ready and m.is_free and not (m.gone or m.draining)]

    def begin(self, members: Iterable[Member]) -> list[Member]:
        """Of an attempt's members, return those that join."""
        return [member for member in members if member in self._is_ready]

    def end(self, member: Member, has_joined: bool) -> None:
        name = member.identity.name
        self._is_ready.pop(member, None)
        self._failures[name] = 0 if has_joined else self._failures[name] + 1
        pause = min(_FIRST_PAUSE * 2 ** min(self._failures[name] - 1, 10), _LONGEST_PAUSE)
        self._not_before[name] = 0 if has_joined else time.monotonic() + pause
