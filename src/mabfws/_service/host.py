"""The shell of a service: its three ports, its health, and its signals."""

import argparse
import asyncio
import ipaddress
import os
import signal
import sys
from collections.abc import Awaitable, Callable, Coroutine, Sequence
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from mabfws._errors import MabfwsError, Status
from mabfws._flag_types import seconds
from mabfws._privacy.identity import Credentials
from mabfws._service import flags, logs, tls
from mabfws._service.metrics import serve_metrics

LIVENESS = "liveness"
_EXCLUSIVE_PORT = ("grpc.so_reuseport", 0)  # or a second service would silently share the first one's calls
_CLIENT_PINGS = (("grpc.http2.min_ping_interval_without_data_ms", 1000), ("grpc.http2.max_ping_strikes", 0))
_SERVING, _NOT_SERVING = health_pb2.HealthCheckResponse.SERVING, health_pb2.HealthCheckResponse.NOT_SERVING


def service_parser(program: str, summary: str, port: int) -> argparse.ArgumentParser:
    epilog = "Each flag can also be given as a variable: --health-port is MABFWS_HEALTH_PORT."
    parser = flags.Parser(prog=program, description=summary, epilog=epilog, allow_abbrev=False)
    flags.security(parser)
    flags.value(parser, "--host", "ADDRESS", str, "127.0.0.1", "the address to listen on")
    flags.value(parser, "--port", "N", flags.port, port, "for gRPC; 0 is any free port")
    flags.value(parser, "--health-port", "N", flags.port, 0, "for gRPC health checks without TLS")
    flags.value(parser, "--metrics-port", "N", flags.port, 0, "for Prometheus; with mutual TLS unless on loopback")
    flags.switch(parser, "--plaintext-metrics", "serve metrics without TLS even off loopback")
    flags.value(parser, "--drain-seconds", "S", seconds, 25, "how long running jobs may go on after SIGTERM")
    levels = ("debug", "info", "warning", "error")
    flags.value(parser, "--log-level", "LEVEL", flags.one_of(levels), "info", ", ".join(levels))
    parser.add_argument("--probe", action="store_true", help="exit with 0 if the service at --health-port is ready")
    return parser


def run_service(
    make_parser: Callable[[], argparse.ArgumentParser],
    serve: Callable[[argparse.Namespace], Coroutine[Any, Any, None]],
    words: Sequence[str] | None,
) -> int:
    try:
        arguments = make_parser().parse_args(words)
        if arguments.probe:
            return _probe(arguments.host, arguments.health_port)
        logs.start(arguments.log_level)
        asyncio.run(serve(arguments))
    except MabfwsError as error:
        print(error, file=sys.stderr)
        return error.status.exit_code
    except OSError as error:
        print(f"{error.filename}: {error.strerror}" if error.filename else error, file=sys.stderr)
        return (Status.BAD_INPUT if error.filename else Status.FAILED).exit_code
    except KeyboardInterrupt:
        return Status.CANCELLED.exit_code
    except Exception as error:
        logs.error("crashed", error)
        return Status.FAILED.exit_code
    return 0


def is_wildcard(host: str) -> bool:
    return host in ("0.0.0.0", "::")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _probe(host: str, port: int) -> int:
    address = tls.join_address("127.0.0.1" if is_wildcard(host) else host, port)
    with tls.open_channel(address, None, "", tls.SERVICE_CHANNEL) as channel:
        try:
            answer = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(), timeout=3)
        except grpc.RpcError:
            return 1
    return 0 if answer.status == _SERVING else 1


class Host:
    """Add servicers to `server`, then `start`, then `run`."""

    def __init__(
        self, arguments: argparse.Namespace, credentials: Credentials | None, options: tls.ChannelOptions
    ) -> None:
        self._arguments, self._credentials = arguments, credentials
        self.server = grpc.aio.server(options=tuple(dict((*_CLIENT_PINGS, *options, _EXCLUSIVE_PORT)).items()))
        self._health_server = grpc.aio.server(options=(_EXCLUSIVE_PORT,))
        self._health = health.aio.HealthServicer()
        self._services: tuple[str, ...] = ()
        self._terminated, self._hurried = asyncio.Event(), asyncio.Event()
        self.port = self._bind(self.server, arguments.port, credentials)
        self._health_port = self._bind(self._health_server, arguments.health_port, None)

    async def start(self, *services: str) -> None:
        """Listen, but do not yet say that the service is ready. `services` are the full names, for reflection."""
        self._services = services
        for number in (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(number, self._on_signal)
        await self._health.set(LIVENESS, _SERVING)
        await self.set_ready(False)
        for server, offered in ((self.server, services), (self._health_server, ())):
            health_pb2_grpc.add_HealthServicer_to_server(self._health, server)
            reflection.enable_server_reflection((*offered, health.SERVICE_NAME, reflection.SERVICE_NAME), server)
            await server.start()
        host = self._arguments.host
        protected = not (self._arguments.plaintext_metrics or _is_loopback(host))
        self._metrics = await serve_metrics(host, self._arguments.metrics_port, self._credentials, tls=protected)
        if self._credentials is None:
            logs.warning("insecure-plaintext")
        logs.info(
            "listening",
            host=host,
            port=self.port,
            health_port=self._health_port,
            metrics_port=self._metrics.sockets[0].getsockname()[1],
            identity=self._credentials and self._credentials.identity,
            pid=os.getpid(),
        )

    async def set_ready(self, ready: bool) -> None:
        for name in ("", *self._services):
            await self._health.set(name, _SERVING if ready and not self._terminated.is_set() else _NOT_SERVING)

    async def run(self, work: Coroutine[Any, Any, None], drain: Callable[[], Awaitable[None]]) -> None:
        """Do `work` until a signal, then `drain` until it returns, time is up or a second signal comes."""
        working = asyncio.create_task(work)
        try:
            await _first_of(asyncio.shield(working), self._terminated.wait())
            await self.set_ready(False)
            logs.info("draining")
            await _first_of(drain(), self._hurried.wait(), asyncio.sleep(self._arguments.drain_seconds))
        finally:
            working.cancel()
            await asyncio.wait([working])
            self._metrics.close()
            await asyncio.gather(self.server.stop(0.5), self._health_server.stop(0))
            logs.info("stopped")

    def _on_signal(self) -> None:
        (self._hurried if self._terminated.is_set() else self._terminated).set()

    def _bind(self, server: grpc.aio.Server, port: int, credentials: Credentials | None) -> int:
        address = tls.join_address(self._arguments.host, port)
        try:
            if credentials:
                return server.add_secure_port(address, tls.server_credentials(credentials))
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
