"""Drives one agent through one job, over gRPC links to its peers."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

import grpc

from mabfws._net import worker
from mabfws._net.peers import PeerService
from mabfws._net.streams import Stream, metadata
from mabfws._privacy.policy import COORDINATOR
from mabfws._protocol.participant import Participant
from mabfws.v1 import peer_pb2 as pb
from mabfws.v1 import peer_pb2_grpc

Dial = Callable[[int], grpc.aio.Channel]
IsPeer = Callable[[int, "grpc.aio.ServicerContext[Any, Any]"], bool]

# grpc.aio signals each completed read or write with one byte, and takes one byte a turn of the event loop. If bytes
# pile up, its poller blocks and nothing arrives for seconds. So between steps the loop gets a turn for each message,
# and the few more that one needs to get through.
_LOOP_TURNS = 4


class _Mesh:
    """An agent calls a peer when it first has something for it, unless that peer has called.

    If both call at once, each writes on its own link. `Mailbox` keeps the order, whichever way an envelope comes.
    """

    def __init__(self, agent: Participant, job: str, dial: Dial, is_peer: IsPeer | None, wake: asyncio.Event) -> None:
        self.wake = wake
        self.lost: int | None = None
        self.traffic = 0  # messages since the last step
        self._mailbox = agent.mailbox
        self._job, self._dial, self._is_peer = job, dial, is_peer
        self._streams: dict[int, Stream] = {}  # on which it writes
        self._answered: dict[int, Stream] = {}
        self._calls: list[asyncio.Task[None]] = []

    def arrive(self, sender: int, envelope: bytes) -> None:
        self._mailbox.arrive(sender, envelope)
        self.traffic += 1
        self.wake.set()

    def send(self, peer: int, envelope: bytes) -> None:
        if peer not in self._streams:
            self._streams[peer] = Stream(partial(self.arrive, peer))
            self._calls.append(asyncio.create_task(self._call(peer)))
        self._streams[peer].send(envelope)

    def _lose(self, peer: int) -> None:
        self.lost = peer if self.lost is None else self.lost
        self.wake.set()

    async def _call(self, peer: int) -> None:
        """It does not wait for the peer to come up: all are listening before a job starts."""
        try:
            async with self._dial(peer) as channel:
                call = peer_pb2_grpc.PeerStub(channel).Link(metadata=metadata(self._job, self._mailbox.me))
                await self._streams[peer].carry(call)
        finally:
            self._lose(peer)

    async def answer(self, peer: int, context: "grpc.aio.ServicerContext[Any, Any]") -> None:
        if peer not in self._mailbox.peers or (self._is_peer and not self._is_peer(peer, context)):
            await context.abort(grpc.StatusCode.PERMISSION_DENIED, "you are not that agent of this job")
        if peer in self._answered:
            await context.abort(grpc.StatusCode.ALREADY_EXISTS, "that agent has called already")
        stream = self._answered[peer] = Stream(partial(self.arrive, peer))
        self._streams.setdefault(peer, stream)
        try:
            await stream.carry(context)
        finally:
            self._lose(peer)

    async def close(self) -> None:
        for stream in self._answered.values():
            stream.send(None)
        for call in self._calls:
            call.cancel()
        await asyncio.gather(*self._calls, return_exceptions=True)

    async def hear(self, from_coordinator: "asyncio.Queue[bytes]") -> None:
        while True:
            self.arrive(COORDINATOR, await from_coordinator.get())


async def run_agent(
    agent: Participant,
    job: str,
    service: PeerService,
    *,
    dial: Dial,
    is_peer: IsPeer | None = None,
    from_coordinator: "asyncio.Queue[bytes]",
    to_coordinator: Callable[[bytes], None],
    offload: bool = False,
    is_brief: Callable[[], bool] = lambda: False,
    wake: asyncio.Event | None = None,
    after_step: Callable[[], None] = lambda: None,
) -> None:
    """Return when the coordinator ends the job.

    To `offload` its steps, call it under `worker.run`. `is_brief` says whether the next is likely to be short.
    Whoever gives the agent work other than by a message sets `wake`.
    """
    mesh = _Mesh(agent, job, dial, is_peer, wake or asyncio.Event())
    with service.serving(job, mesh.answer):
        hearing = asyncio.create_task(mesh.hear(from_coordinator))
        try:
            while not agent.stopped:
                turns, mesh.traffic = _LOOP_TURNS + mesh.traffic, 0
                for _ in range(turns if agent.is_busy and (is_brief() or not offload) else 0):
                    await asyncio.sleep(0)
                if mesh.lost is not None:
                    agent.fault(pb.Fault.LOST, mesh.lost)
                if agent.is_busy and offload:
                    await worker.do(agent.step, is_brief())
                elif agent.is_busy:
                    agent.step()
                elif not agent.mailbox.outbox:
                    mesh.wake.clear()
                    await mesh.wake.wait()
                for to, envelope in agent.mailbox.take_outbox():
                    mesh.traffic += 1
                    if to == COORDINATOR:
                        to_coordinator(envelope)
                    else:
                        mesh.send(to, envelope)
                after_step()
        finally:
            hearing.cancel()
            await mesh.close()
