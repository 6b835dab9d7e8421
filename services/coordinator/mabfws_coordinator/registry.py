"""The coordinator's end of each agent's stream."""

import asyncio
import time
from collections.abc import AsyncIterator
from functools import partial
from urllib.parse import unquote

import grpc
from cryptography.hazmat.primitives.serialization import Encoding

from mabfws._privacy.identity import Identity, Role, seal_key_in
from mabfws._protocol.transport.mailbox import VERSION
from mabfws._service import guard, logs, stream, tls
from mabfws._service.certificate_check import CertificateCheck
from mabfws._service.guard import Context, Refusal
from mabfws.v1 import agent_pb2, agent_pb2_grpc
from mabfws_coordinator import metrics
from mabfws_coordinator.connected_agents import ConnectedAgents, Member
from mabfws_coordinator.limits import Limits
from mabfws_coordinator.scheduler import Scheduler


class Registry(agent_pb2_grpc.RegistryServicer):
    def __init__(
        self, agents: ConnectedAgents, scheduler: Scheduler, cert_check: CertificateCheck, limits: Limits
    ) -> None:
        self._agents, self._scheduler, self._cert_check, self._limits = agents, scheduler, cert_check, limits

    async def Serve(self, requests: AsyncIterator[agent_pb2.FromAgent], context: Context) -> None:
        proven = await self._cert_check.require(context, Role.POOL, Role.AGENT)
        try:
            registration = await _registration(context)
            member = _member(registration, proven, context)
            if (holder := self._agents.members.get(member.key)) and holder.instance != member.instance:
                raise Refusal("identity", f"{member.identity} is already connected", grpc.StatusCode.ALREADY_EXISTS)
        except Refusal as refusal:
            await guard.refuse(context, refusal)
        member.outbox.put_nowait(agent_pb2.ToAgent(welcome=True))
        self._agents.join(member)
        logs.info("agent-joined", identity=member.identity, agent=member.label, address=member.address)
        if member.version != VERSION:
            logs.warning("agent-of-another-version", agent=member.label, speaks=member.version, needed=VERSION)
        how = "hung up"
        try:
            self._scheduler.settle(member, registration.unsettled_jobs)
            async with self._cert_check.holding(context):
                how = await stream.carry(
                    context,
                    member.outbox,
                    agent_pb2.ToAgent(),
                    partial(self._handle, member),
                    most_bytes=self._limits.max_message_bytes,
                    takes_pieces=lambda: member.version == VERSION,
                )
        finally:
            if self._scheduler.stopped or member.draining:
                logs.info("agent-left", identity=member.identity, agent=member.label)
            else:
                metrics.LOST.inc()
                logs.warning("agent-lost", identity=member.identity, agent=member.label, how=how)
            self._agents.leave(member)

    def _handle(self, member: Member, message: agent_pb2.FromAgent) -> None:
        member.heard = time.monotonic()
        if message.draining:
            member.draining = True
            member.outbox.put_nowait(agent_pb2.ToAgent(released=True))
        elif message.HasField("readiness"):
            self._scheduler.take_readiness(member, message.readiness)
        elif (attempt := member.attempt) and attempt.id == message.attempt:
            attempt.receive(member, message)
            if message.HasField("departure"):
                member.attempt = None
                self._agents.changed.set()


async def _registration(context: Context) -> agent_pb2.Registration:
    try:
        first = await asyncio.wait_for(context.read(), stream.SILENT_BEATS * stream.HEARTBEAT_SECONDS)
    except TimeoutError:
        first = None
    if not isinstance(first, agent_pb2.FromAgent) or not first.registration.instance or not first.registration.port:
        raise Refusal("input", "the stream must start with a registration that gives an instance and a port")
    return first.registration


def _member(registration: agent_pb2.Registration, proven: Identity | None, context: Context) -> Member:
    with guard.bad_input_refused():
        owner = Identity(Role.AGENT, registration.owner) if registration.owner else None
        # gRPC gives the caller as `ipv4:HOST:PORT` or `ipv6:[HOST]:PORT`.
        host = registration.host or tls.split_address(unquote(context.peer()).partition(":")[2], 0)[0]
        address = tls.join_address(*tls.split_address(tls.join_address(host, registration.port), 0))
    if proven and owner != (proven if proven.role is Role.AGENT else None):
        raise Refusal("identity", f"the certificate of {proven} cannot register as {owner or 'one of a pool'}")
    certificate = guard.certificate_of(context)
    return Member(
        identity=proven or owner or Identity(Role.POOL, "pool"),
        instance=registration.instance,
        label=owner.name if owner else f"{registration.label[:64]} at {address}",
        address=address,
        certificate=certificate.public_bytes(Encoding.PEM) if certificate else b"",
        seal_key=seal_key_in(certificate) if certificate else b"",
        allowed_clients=frozenset(registration.allowed_clients),
        version=registration.version or 1,
    )
