"""The service on which an agent takes calls from its peers, job after job."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from typing import Any

import grpc

from mabfws._net.streams import caller
from mabfws.v1 import peer_pb2_grpc

_PATIENCE = 8.0  # seconds that a call waits for its job

_SHARED_OPTIONS = (
    ("grpc.max_receive_message_length", 256 << 20),  # start-up lists every public fact in one message
    ("grpc.keepalive_time_ms", 2_000),
    ("grpc.keepalive_timeout_ms", 6_000),  # in effect TCP's own: a link is broken when nothing is acknowledged
    ("grpc.http2.ping_timeout_ms", 60_000),  # on a slow link, a ping waits behind all that was sent before it
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.enable_channelz", 0),
)
CHANNEL_OPTIONS = (
    *_SHARED_OPTIONS,
    ("grpc.enable_http_proxy", 0),
    ("grpc.enable_retries", 0),
    ("grpc.use_local_subchannel_pool", 1),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1_000),
)
SERVER_OPTIONS = (
    *_SHARED_OPTIONS,
    ("grpc.http2.min_ping_interval_without_data_ms", 500),
    ("grpc.http2.max_ping_strikes", 0),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.so_reuseport", 0),
)

Answer = Callable[[int, "grpc.aio.ServicerContext[Any, Any]"], Awaitable[None]]


class PeerService(peer_pb2_grpc.PeerServicer):
    def __init__(self) -> None:
        self._jobs: dict[str, Answer] = {}
        self._job_added = asyncio.Event()

    @contextmanager
    def serving(self, job: str, answer: Answer) -> Iterator[None]:
        self._jobs[job] = answer
        self._job_added.set()
        self._job_added = asyncio.Event()
        try:
            yield
        finally:
            del self._jobs[job]

    async def Link(self, _: Any, context: "grpc.aio.ServicerContext[Any, Any]") -> None:
        job, peer = caller(context)
        try:
            async with asyncio.timeout(_PATIENCE):  # the caller may have heard of the job first
                while job not in self._jobs:
                    await self._job_added.wait()
        except TimeoutError:
            await context.abort(grpc.StatusCode.NOT_FOUND, "no such job")
        await self._jobs[job](peer, context)
