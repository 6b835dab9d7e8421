"""The agent's stream to the coordinator, opened again whenever it breaks."""

import asyncio
import random
import re
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial

import grpc

from mabfws._options import Options
from mabfws._privacy.credentials import Credentials
from mabfws._privacy.identity import COORDINATOR_HOST
from mabfws._privacy.policy import COORDINATOR, Consent, Policy
from mabfws._protocol.transcript.transcriber import plainly
from mabfws._service import logs, stream, tls
from mabfws._service.convert import status_from_proto
from mabfws.v1 import agent_pb2, agent_pb2_grpc
from mabfws_agent import metrics
from mabfws_agent.attempt import AgentAttempt, AgentContext
from mabfws_agent.disk import WRITE_ERRORS
from mabfws_agent.modes import OwnerMode

_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 1.0
_START_SECONDS = 10  # in which a coordinator that is not yet up is no news
_RENEWED, _CANNOT_WRITE = "has a new certificate", "cannot write"
# gRPC says that DNS is at fault only if it gives up before the stream itself times out.
_CHANNEL = (*tls.SERVICE_CHANNEL, ("grpc.dns_ares_query_timeout", 4000))
_NO_ANSWER = "did not answer: its host is down or frozen, or a firewall drops the call"
_DNS_FAULT = re.compile("errors resolving|DNS resolution failed")
_WIND_DOWN_SECONDS = 1  # for an attempt that has ended to close its links in good order


class CoordinatorStream:
    def __init__(
        self,
        address: str,
        registration: agent_pb2.Registration,
        context: AgentContext,
        set_ready: Callable[[bool], Awaitable[None]],
    ) -> None:
        self._address, self._registration, self._context, self._set_ready = address, registration, context, set_ready
        self._outbox: asyncio.Queue[agent_pb2.FromAgent] = asyncio.Queue()
        self._name = context.mode.name if isinstance(context.mode, OwnerMode) else ""
        self._policy = Policy(Options(), Consent(), whole_task_held=not self._name)
        self._attempt: AgentAttempt | None = None
        self._awaiting_verdict: dict[str, str] = {}  # the job of each attempt whose end the coordinator has yet to tell
        self._answers: set[asyncio.Task[None]] = set()  # to invitations
        self._welcomed = asyncio.Event()
        self._draining = self._released = False
        self._write_failed = asyncio.Event()
        context.disk.on_fault = partial(asyncio.get_running_loop().call_soon_threadsafe, self._write_failed.set)

    async def run(self) -> None:
        pause, complaint, quiet_until = _FIRST_PAUSE, "", time.monotonic() + _START_SECONDS
        while not self._draining:
            how = await self._session()
            if self._welcomed.is_set():
                pause, complaint, quiet_until = _FIRST_PAUSE, "", 0
                self._welcomed.clear()
            if how not in (complaint, _RENEWED, _CANNOT_WRITE) and time.monotonic() > quiet_until:
                complaint = how
                logs.warning("coordinator-unreachable", address=self._address, how=how)
            await asyncio.sleep(pause * random.uniform(0.5, 1))
            pause = min(2 * pause, _LONGEST_PAUSE)
            await self._await_disk()

    async def _await_disk(self) -> None:
        disk, mode = self._context.disk, self._context.mode
        if not disk.fault:
            return
        logs.error("store-failed", disk.fault)
        while disk.fault and not self._draining:
            await asyncio.sleep(_LONGEST_PAUSE)
            disk.fault = None
            self._write_failed.clear()
            with suppress(*WRITE_ERRORS):
                if isinstance(mode, OwnerMode):
                    mode.store.check_room()

    async def _await_write_failure(self) -> str:
        await self._write_failed.wait()
        return _CANNOT_WRITE

    async def drain(self) -> None:
        """Take no more jobs, and see through those already on their way, but for one that is being carried out."""
        self._draining = True
        await self._set_ready(False)
        await self._deregister()

    async def _deregister(self) -> None:
        self._send(self._outbox, agent_pb2.FromAgent(draining=True))
        while self._welcomed.is_set() and (not self._released or self._awaiting_verdict or self._is_busy()):
            if self._draining and self._attempt and self._attempt.executes:
                self._end_attempt(self._attempt.id, metrics.ABANDONED, 0)
            await asyncio.sleep(0.05)
        await asyncio.sleep(0.05)  # for the last `Departure` to leave

    def _send(self, outbox: "asyncio.Queue[agent_pb2.FromAgent]", message: agent_pb2.FromAgent) -> None:
        """An envelope inside has passed its job's own policy, and is in the transcript already.

        Nothing leaves once a write has failed. The stream is about to close, and to its jobs the agent is just absent.
        """
        self._policy.check(message, COORDINATOR)
        if self._context.transcript and not message.envelope and not self._context.disk.fault:
            kind = message.WhichOneof("body")
            with suppress(*WRITE_ERRORS):
                self._context.transcribe({"from": self._name, "to": COORDINATOR, "kind": kind, **plainly(message)})
        if not self._context.disk.fault:
            outbox.put_nowait(message)

    def _is_busy(self) -> bool:
        return self._attempt is not None and not self._attempt.left.is_set()

    async def _session(self) -> str:
        """Serve one connection, leave whatever attempt it carried, and say how it ended."""
        first = agent_pb2.FromAgent(registration=self._registration)
        self._context.mode.describe(first.registration)
        self._outbox, self._released, credentials = asyncio.Queue(), False, self._context.credentials
        self._send(self._outbox, first)
        channel = tls.open_aio_channel(self._address, credentials, COORDINATOR_HOST, _CHANNEL)
        tasks = [
            *map(
                asyncio.create_task,
                (self._exchange(channel), self._await_renewal(credentials), self._await_write_failure()),
            )
        ]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            return done.pop().result()
        finally:
            for task in (*tasks, *self._answers):
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
            await channel.close()
            metrics.CONNECTED.set(0)
            await self._set_ready(False)
            for attempt in list(self._awaiting_verdict):
                self._end_attempt(attempt, metrics.ABANDONED, 0)
            if self._attempt:
                self._attempt.stop()
                await (self._attempt.left.wait() if self._draining else asyncio.shield(self._attempt.task))

    async def _exchange(self, channel: grpc.aio.Channel) -> str:
        call, heartbeat = agent_pb2_grpc.RegistryStub(channel).Serve(), agent_pb2.FromAgent()
        try:
            how = await stream.carry(
                call, self._outbox, heartbeat, self._handle, most_bytes=2**30, takes_pieces=self._welcomed.is_set
            )
        except grpc.aio.AioRpcError as error:
            said = error.details() or ""
            cause = "DNS gives no address for the name" if _DNS_FAULT.search(said) else error.code().name
            return f"{cause}: {said}"
        return _NO_ANSWER if how == stream.SILENT and not self._welcomed.is_set() else how

    async def _await_renewal(self, credentials: Credentials | None) -> str:
        """Return when it is time to call again, so that the coordinator holds the agent's new certificate."""
        await self._welcomed.wait()
        metrics.CONNECTED.set(1)
        await self._set_ready(not self._draining)
        logs.info("registered", address=self._address)
        while self._draining or not self._is_renewed(credentials):
            await asyncio.sleep(stream.HEARTBEAT_SECONDS)
        # One that has deregistered counts as absent, so new jobs would be refused for as long as this one lasts.
        if self._attempt and self._is_busy():
            await self._attempt.left.wait()
        await self._deregister()
        return _RENEWED

    def _is_renewed(self, before: Credentials | None) -> bool:
        now = self._context.credentials
        return bool(before and now and before.certificate != now.certificate)

    def _handle(self, message: agent_pb2.ToAgent) -> None:
        match message.WhichOneof("body"):
            case "welcome":
                self._welcomed.set()
            case "released":
                self._released = True
            case "assignment":
                self._awaiting_verdict[message.attempt] = message.assignment.job
                self._attempt = AgentAttempt(
                    self._context, message.attempt, message.assignment, partial(self._send, self._outbox)
                )
            case "envelope" if self._attempt and self._attempt.id == message.attempt:
                self._attempt.inbox.put_nowait(message.envelope)
            case "start" if self._attempt and self._attempt.id == message.attempt:
                self._attempt.may_start.set()
            case "invitation" if isinstance(self._context.mode, OwnerMode):
                self._answers.add(task := asyncio.create_task(self._answer(self._context.mode, message.invitation)))
                task.add_done_callback(self._answers.discard)
            case "abandon":
                self._end_attempt(message.attempt, metrics.ABANDONED, 0)
            case "verdict":
                with suppress(*WRITE_ERRORS):  # it asks for the verdict again when it is back
                    self._context.mode.settle(message.verdict)
                self._end_attempt(message.attempt, status_from_proto(message.verdict.status), _WIND_DOWN_SECONDS)

    async def _answer(self, mode: OwnerMode, invitation: agent_pb2.Invitation) -> None:
        with suppress(*WRITE_ERRORS):  # it is invited again when it is back
            readiness = await mode.answer(invitation)
            if readiness.refusal:
                logs.warning("job-refused", job=invitation.job, reason="joining")
            self._send(self._outbox, agent_pb2.FromAgent(readiness=readiness))

    def _end_attempt(self, attempt: str, status: str, grace: float) -> None:
        if (job := self._awaiting_verdict.pop(attempt, None)) is not None:
            metrics.JOBS.labels(status).inc()
            logs.info("job-finished", job=job, status=status)
        if self._attempt and self._attempt.id == attempt:
            self._attempt.stop(grace)
