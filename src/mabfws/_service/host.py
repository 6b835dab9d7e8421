"""The shell of a service: its three ports, its health, its certificates and its signals."""

import argparse
import asyncio
import os
import signal
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from mabfws._errors import InputError, MabfwsError
from mabfws._net.worker import on_signal
from mabfws._privacy.credentials import Credentials
from mabfws._service import logs, tls
from mabfws._service.certificate_check import CertificateCheck
from mabfws._service.keyring import Keyring
from mabfws._service.metrics import Exporter

LIVENESS = "liveness"
_POLL_SECONDS = 1
_EXCLUSIVE_PORT = ("grpc.so_reuseport", 0)  # or a second service would silently share the first one's calls
_CLIENT_PINGS = (("grpc.http2.min_ping_interval_without_data_ms", 1000), ("grpc.http2.max_ping_strikes", 0))
_SERVING, _NOT_SERVING = health_pb2.HealthCheckResponse.SERVING, health_pb2.HealthCheckResponse.NOT_SERVING


class Host:
    """Add servicers to `server`, then `start`, then `run`."""

    def __init__(
        self, arguments: argparse.Namespace, credentials: Credentials | None, options: tls.ChannelOptions
    ) -> None:
        self._arguments = arguments
        self.keyring = Keyring(credentials) if credentials else None
        self.cert_check = CertificateCheck(self.keyring)
        self.server = grpc.aio.server(options=tuple(dict((*_CLIENT_PINGS, *options, _EXCLUSIVE_PORT)).items()))
        self._health_server = grpc.aio.server(options=(_EXCLUSIVE_PORT,))
        self._health = health.aio.HealthServicer()
        self._services: tuple[str, ...] = ()
        self._is_ready, self._flaw = False, ""
        self._terminated, self._hurried = asyncio.Event(), asyncio.Event()
        self.port = self._bind(self.server, arguments.port, self.keyring)
        self._health_port = self._bind(self._health_server, arguments.health_port, None)
        self._metrics = Exporter(self.keyring, tls=not (arguments.plaintext_metrics or tls.is_loopback(arguments.host)))

    async def start(self, *services: str) -> None:
        """Listen, but do not yet say that the service is ready. `services` are the full names, for reflection."""
        self._services = services
        for number in (signal.SIGTERM, signal.SIGINT):
            await on_signal(number, self._on_signal)
        await self._health.set(LIVENESS, _SERVING)
        await self.set_ready(False)
        reflection.enable_server_reflection((*services, health.SERVICE_NAME, reflection.SERVICE_NAME), self.server)
        for server in (self.server, self._health_server):
            health_pb2_grpc.add_HealthServicer_to_server(self._health, server)
            await server.start()
        metrics_port = await self._metrics.start(self._arguments.host, self._arguments.metrics_port)
        if self.keyring is None:
            logs.warning("insecure-plaintext")
        logs.info(
            "listening",
            host=self._arguments.host,
            port=self.port,
            health_port=self._health_port,
            metrics_port=metrics_port,
            identity=self.keyring and self.keyring.current.identity,
            pid=os.getpid(),
        )

    async def set_ready(self, ready: bool) -> None:
        """A service whose own certificate is void is never ready."""
        self._is_ready = ready
        for name in ("", *self._services):
            await self._health.set(name, _SERVING if ready and not self._flaw else _NOT_SERVING)

    async def _watch_certificates(self, keyring: Keyring) -> None:
        complaint = ""
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            try:
                if keyring.refresh():
                    self._metrics.reload()
                    until, revoked = keyring.current.certificate.not_valid_after_utc, sorted(keyring.current.revoked)
                    logs.info("certificates-reloaded", valid_until=until.isoformat(), revoked=revoked)
                complaint = ""
            except (InputError, OSError) as error:
                if str(error) != complaint:
                    logs.warning("certificates-not-reloaded", why=(complaint := str(error)))
            self.cert_check.review()
            if (flaw := keyring.current.flaw_in(keyring.current.certificate) or "") != self._flaw:
                self._flaw = flaw
                await self.set_ready(self._is_ready)
                if flaw:
                    logs.warning("certificate-void", why=f"this service's certificate {flaw}")

    async def run(self, work: Coroutine[Any, Any, None], drain: Callable[[], Awaitable[None]]) -> None:
        """Do `work` until a signal, then `drain` until it returns, time is up or a second signal comes."""
        working = asyncio.create_task(work)
        watching = [self._watch_certificates(self.keyring)] if self.keyring else []
        try:
            await _first_of(asyncio.shield(working), self._terminated.wait(), *watching)
            logs.info("draining")
            await _first_of(drain(), self._hurried.wait(), asyncio.sleep(self._arguments.drain_seconds))
        finally:
            working.cancel()
            await asyncio.wait([working])
            await asyncio.gather(self._metrics.close(), self.server.stop(0.5), self._health_server.stop(0))
            logs.info("stopped")

    def _on_signal(self) -> None:
        (self._hurried if self._terminated.is_set() else self._terminated).set()

    def _bind(self, server: grpc.aio.Server, port: int, keyring: Keyring | None) -> int:
        address = tls.join_address(self._arguments.host, port)
        try:
            if keyring:
                return server.add_secure_port(address, tls.server_credentials(keyring))
            return server.add_insecure_port(address)
        except RuntimeError:
            raise MabfwsError(f"cannot listen on {address}: it is in use, or not this machine's") from None


async def _first_of(*awaitables: Awaitable[object]) -> None:
    tasks = [asyncio.ensure_future(each) for each in awaitables]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        done.pop().result()
    finally:
        for task in tasks:
            task.cancel()
