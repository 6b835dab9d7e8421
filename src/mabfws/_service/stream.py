"""Either end of the stream between an agent and the coordinator, with heartbeats.

A large message goes in pieces, each of which counts as a heartbeat. Whole, it would look like silence on a slow link.
"""

import asyncio
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import grpc
from google.protobuf.message import DecodeError

from mabfws.v1 import agent_pb2

HEARTBEAT_SECONDS = 1.0
SILENT_BEATS = 6
PIECE_BYTES = 8 << 10
SILENT = "fell silent"

_Sent = TypeVar("_Sent", agent_pb2.FromAgent, agent_pb2.ToAgent)


def _pieces(message: _Sent) -> Iterator[_Sent]:
    data = message.SerializeToString()
    for start in range(0, len(data), PIECE_BYTES):
        end = start + PIECE_BYTES
        yield type(message)(piece=agent_pb2.Piece(data=data[start:end], is_last=end >= len(data)))


async def carry(
    call: Any,
    outbox: asyncio.Queue[_Sent],
    heartbeat: _Sent,
    handle: Callable[[Any], None],
    *,
    most_bytes: int,
    takes_pieces: Callable[[], bool],
) -> str:
    """Move messages until the stream ends or falls silent, and say which it did.

    `most_bytes` is the most that the other side's pieces may add up to. Protocol version 1 takes no pieces.
    """
    quiet = 0  # in beats and not seconds, so that a pause of this process is not taken for the other side's silence

    async def reading() -> str:
        nonlocal quiet
        gathered = bytearray()
        while (message := await call.read()) is not grpc.aio.EOF:
            quiet = 0
            gathered += message.piece.data
            if len(gathered) > most_bytes:
                return "sent too large a message"
            if message.piece.is_last:
                try:
                    message, gathered = type(message).FromString(bytes(gathered)), bytearray()
                except DecodeError:
                    return "sent a message that cannot be read"
            handle(message)
        return "hung up"

    async def writing() -> str:
        try:
            while True:
                message = await outbox.get()
                for part in _pieces(message) if message.ByteSize() > PIECE_BYTES and takes_pieces() else [message]:
                    await call.write(part)
        except (grpc.RpcError, grpc.aio.BaseError, asyncio.InvalidStateError):
            return await asyncio.Future()  # the reader learns why, or else silence ends it

    async def beating() -> str:
        nonlocal quiet
        while quiet < SILENT_BEATS:
            await asyncio.sleep(HEARTBEAT_SECONDS)
            quiet += 1
            if outbox.empty():
                outbox.put_nowait(heartbeat)
        return SILENT

    tasks = [asyncio.create_task(job()) for job in (reading, writing, beating)]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        first = done.pop()
        return "hung up" if first.cancelled() else first.result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
