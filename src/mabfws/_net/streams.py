"""A two-way gRPC stream of envelopes."""

import asyncio
from collections import deque
from collections.abc import Callable
from typing import Any

import grpc

from mabfws.v1 import peer_pb2 as pb

_FRAME_BYTES = 1 << 20


def metadata(job: str, agent: int) -> tuple[tuple[str, str], ...]:
    return ("mabfws-job", job), ("mabfws-agent", str(agent))


def caller(context: "grpc.aio.ServicerContext[Any, Any]") -> tuple[str, int]:
    """The job and the agent's index that a caller claims; -1 if it names none."""
    claims = {key: str(value) for key, value in context.invocation_metadata() or ()}
    index = claims.get("mabfws-agent", "")
    return claims.get("mabfws-job", ""), int(index) if index.isascii() and index.isdigit() and len(index) < 9 else -1


class Stream:
    """Sending never blocks: bounded queues between agents that all send to each other can deadlock.

    What piles up during one write goes out together in the next.
    """

    def __init__(self, on_envelope: Callable[[bytes], None]) -> None:
        self._on_envelope = on_envelope
        self._queue: deque[bytes | None] = deque()
        self._has_mail = asyncio.Event()

    def send(self, envelope: bytes | None) -> None:
        """None ends the stream, once all before it is written."""
        self._queue.append(envelope)
        self._has_mail.set()

    async def carry(self, call: Any) -> None:
        """Read and write on either end of a call, until it ends or breaks."""
        halves = [asyncio.create_task(self._read(call)), asyncio.create_task(self._write(call))]
        try:
            await asyncio.wait(halves, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for half in halves:
                half.cancel()
            await asyncio.gather(*halves, return_exceptions=True)  # however it broke, the other side is gone

    async def _read(self, call: Any) -> None:
        while isinstance(frame := await call.read(), pb.Frame):
            for envelope in frame.envelopes:
                self._on_envelope(envelope)

    async def _write(self, call: Any) -> None:
        while True:
            await self._has_mail.wait()
            self._has_mail.clear()
            while self._queue:
                envelopes, size = [], 0
                while self._queue and size < _FRAME_BYTES and (envelope := self._queue[0]) is not None:
                    envelopes.append(envelope)
                    size += len(envelope)
                    self._queue.popleft()
                if not envelopes:
                    return
                await call.write(pb.Frame(envelopes=envelopes))
