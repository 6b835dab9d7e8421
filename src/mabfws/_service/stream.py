"""Either end of the stream between an agent and the coordinator, with heartbeats."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

import grpc

HEARTBEAT_SECONDS = 1.0
SILENT_BEATS = 6

_Sent = TypeVar("_Sent")


async def carry(
    read: Callable[[], Awaitable[Any]],
    write: Callable[[_Sent], Awaitable[None]],
    outbox: asyncio.Queue[_Sent],
    heartbeat: _Sent,
    handle: Callable[[Any], None],
) -> str:
    """Move messages until the stream ends or falls silent, and say which it did."""
    quiet = 0  # in beats and not seconds, so that a pause of this process is not taken for the other side's silence

    async def reading() -> str:
        nonlocal quiet
        while (message := await read()) is not grpc.aio.EOF:
            quiet = 0
            handle(message)
        return "hung up"

    async def writing() -> str:
        try:
            while True:
                await write(await outbox.get())
                outbox.task_done()
        except (grpc.RpcError, grpc.aio.BaseError, asyncio.InvalidStateError):
            return await asyncio.Future()  # the reader learns why, or else silence ends it

    async def beating() -> str:
        nonlocal quiet
        while quiet < SILENT_BEATS:
            await asyncio.sleep(HEARTBEAT_SECONDS)
            quiet += 1
            if outbox.empty():
                outbox.put_nowait(heartbeat)
        return "fell silent"

    tasks = [asyncio.create_task(job()) for job in (reading, writing, beating)]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        first = done.pop()
        return "hung up" if first.cancelled() else first.result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
