"""A coordinator and agents that live for one job, and find each other through the coordinator."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import grpc
from google.protobuf.message import DecodeError

from mabfws._errors import MabfwsError, Status
from mabfws._net.agent import run_agent
from mabfws._net.coordinator import run_coordinator
from mabfws._net.peers import CHANNEL_OPTIONS, SERVER_OPTIONS, PeerService
from mabfws._net.streams import Stream, caller, metadata
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._protocol.control.outcome import Outcome
from mabfws._protocol.participant import Participant
from mabfws.v1 import peer_pb2 as pb
from mabfws.v1 import peer_pb2_grpc


def dial_in_the_clear(address: str) -> grpc.aio.Channel:
    return grpc.aio.insecure_channel(address, CHANNEL_OPTIONS)


def new_server() -> grpc.aio.Server:
    return grpc.aio.server(options=SERVER_OPTIONS)


class Rendezvous(peer_pb2_grpc.GatheringServicer):
    """The coordinator's side. `is_agent` says whether a caller really is the agent with that index."""

    def __init__(
        self, coordinator: Coordinator, job: str, is_agent: Callable[[int, Any], bool] = lambda *_: True
    ) -> None:
        self._coordinator = coordinator
        self._job = job
        self._is_agent = is_agent
        self._inbox: asyncio.Queue[tuple[int, bytes]] = asyncio.Queue()
        self._streams = [Stream(partial(self._arrive, agent)) for agent in range(coordinator.mailbox.agents)]
        self._addresses: dict[int, bytes] = {}
        self._all_here = asyncio.Event()
        self._all_gone = asyncio.Event()
        self._gone = 0

    def _arrive(self, agent: int, envelope: bytes) -> None:
        self._inbox.put_nowait((agent, envelope))

    async def Attend(self, _: Any, context: "grpc.aio.ServicerContext[pb.Frame, pb.Frame]") -> None:
        job, agent = caller(context)
        expected = job == self._job and 0 <= agent < len(self._streams) and agent not in self._addresses
        if not expected or not self._is_agent(agent, context):
            await context.abort(grpc.StatusCode.PERMISSION_DENIED, "you are not that agent of this job")
        try:
            self._addresses[agent] = (await context.read()).envelopes[0]
            if len(self._addresses) == len(self._streams):
                self._all_here.set()
            await self._all_here.wait()
            if not self.absent():
                await context.write(pb.Frame(envelopes=[address for _, address in sorted(self._addresses.items())]))
                await self._streams[agent].carry(context)
        finally:
            self._coordinator.stop(Status.FAILED, agent)
            self._gone += 1
            if self._gone == len(self._addresses):
                self._all_gone.set()

    def absent(self) -> list[int]:
        return [agent for agent in range(len(self._streams)) if agent not in self._addresses]

    async def run(self, on_progress: Callable[[], None] | None = None) -> Outcome:
        def to_agent(agent: int, envelope: bytes) -> None:
            self._streams[agent].send(envelope)

        return await run_coordinator(
            self._coordinator, from_agents=self._inbox, to_agent=to_agent, on_progress=on_progress
        )

    async def part(self) -> None:
        """Give the agents a moment to hear how the job ended, and hang up. Those that wait for others are let go."""
        self._all_here.set()
        with suppress(TimeoutError):
            async with asyncio.timeout(2 if self._addresses else 0):
                await self._all_gone.wait()


async def attend(
    agent: Participant,
    job: str,
    service: PeerService,
    *,
    own_address: str,
    coordinator: grpc.aio.Channel,
    dial: Callable[[int, Sequence[str]], grpc.aio.Channel],
    is_peer: Callable[[int, Any], bool] | None = None,
    before_sending: Callable[[], None] = lambda: None,
    offload: bool = False,
    patience: float | None = None,
) -> None:
    """An agent's side: run it until the coordinator ends the job. `service` must already be served at `own_address`.

    Raises `TimeoutError` if not all agents have come within `patience` seconds.
    """
    call = peer_pb2_grpc.GatheringStub(coordinator).Attend(
        metadata=metadata(job, agent.mailbox.me), wait_for_ready=True
    )
    try:
        async with asyncio.timeout(patience):
            await call.write(pb.Frame(envelopes=[own_address.encode()]))
            roster = await call.read()
    except (grpc.RpcError, asyncio.InvalidStateError):
        roster = None
    if not isinstance(roster, pb.Frame):
        raise MabfwsError("the coordinator has ended, or refused this agent: all need the same list and search flags")
    addresses = [address.decode() for address in roster.envelopes]
    inbox: asyncio.Queue[bytes] = asyncio.Queue()
    stop: asyncio.Future[pb.Stop] = asyncio.get_running_loop().create_future()

    def from_coordinator(envelope: bytes) -> None:
        """The agent reads its mail only between steps, and the job must end during one too."""
        inbox.put_nowait(envelope)
        with suppress(DecodeError):
            if offload and not stop.done() and (read := pb.Envelope.FromString(envelope)).HasField("stop"):
                stop.set_result(read.stop)

    stream = Stream(from_coordinator)

    def to_coordinator(envelope: bytes) -> None:
        before_sending()
        stream.send(envelope)

    link = asyncio.create_task(stream.carry(call))
    work = asyncio.create_task(
        run_agent(
            agent,
            job,
            service,
            dial=lambda peer: dial(peer, addresses),
            is_peer=is_peer,
            from_coordinator=inbox,
            to_coordinator=to_coordinator,
            offload=offload,
        )
    )
    try:
        ends: list[asyncio.Future[Any]] = [link, work, stop]
        await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
        if (await asyncio.wait([work], timeout=1))[0]:  # its last message may have been the end of the job
            work.result()
        elif stop.done():
            agent.ending = stop.result()
        else:
            raise MabfwsError("the coordinator has died or cannot be reached")
    finally:
        link.cancel()
        work.cancel()
        await asyncio.gather(link, work, return_exceptions=True)
