"""Channels to peers. One stays open briefly after its job, which saves a busy pool a TLS handshake a link."""

import asyncio

import grpc

from mabfws._net.peers import CHANNEL_OPTIONS
from mabfws._privacy.credentials import Credentials
from mabfws._service import tls

_OPTIONS = (*CHANNEL_OPTIONS, ("grpc.min_reconnect_backoff_ms", 6000))  # despite its name, the time to connect
_IDLE_SECONDS = 2

_Route = tuple[str, str, object]  # the peer's address and host name, and this agent's certificate


class ChannelCache:
    def __init__(self) -> None:
        self._idle: dict[_Route, tuple[grpc.aio.Channel, asyncio.TimerHandle]] = {}
        self._closing: set[asyncio.Task[None]] = set()

    def take(self, route: _Route, credentials: Credentials | None) -> grpc.aio.Channel:
        if route in self._idle and self._idle[route][0].get_state() is grpc.ChannelConnectivity.READY:
            channel, timer = self._idle.pop(route)
            timer.cancel()
            return channel
        return tls.open_aio_channel(route[0], credentials, route[1], _OPTIONS)

    def give_back(self, route: _Route, channel: grpc.aio.Channel) -> None:
        self._close(route)
        self._idle[route] = channel, asyncio.get_running_loop().call_later(_IDLE_SECONDS, self._close, route)

    def _close(self, route: _Route) -> None:
        if idle := self._idle.pop(route, None):
            idle[1].cancel()
            self._closing.add(task := asyncio.create_task(idle[0].close()))
            task.add_done_callback(self._closing.discard)
