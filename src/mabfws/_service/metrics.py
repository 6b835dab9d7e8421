"""The /metrics endpoint, and the metrics that both services have.

It runs on the event loop, so a scrape sees the service's state at rest and costs no thread.
"""

import asyncio
import os
import socket
import ssl
import threading
from contextlib import suppress
from importlib.metadata import version

import prometheus_client
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from prometheus_client import Gauge

from mabfws._privacy.identity import Role, identity_in
from mabfws._protocol.transport.mailbox import VERSION
from mabfws._service.keyring import Keyring
from mabfws._service.tls import is_wildcard

SECONDS_BUCKETS = (0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300, 900, 3600)
_TIMEOUT_SECONDS = 10


def _threads() -> int:
    """gRPC's own are not Python's, so ask the system where it can tell."""
    with suppress(OSError):
        return len(os.listdir("/proc/self/task"))
    return threading.active_count()


class Exporter:
    def __init__(self, keyring: Keyring | None, *, tls: bool) -> None:
        self._keyring, self._context = keyring, None
        self._answers: set[asyncio.Task[None]] = set()
        prometheus_client.disable_created_metrics()  # type: ignore[no-untyped-call]
        Gauge("mabfws_threads", "Threads in this process.").set_function(_threads)
        about = Gauge("mabfws_build_info", "The pod or host, and what it runs.", ["pod", "version", "protocol"])
        about.labels(socket.gethostname(), version("mabfws"), VERSION).set(1)
        if keyring:
            expiry = Gauge("mabfws_certificate_expiry_timestamp_seconds", "When this service's certificate ends.")
            expiry.set_function(lambda: keyring.current.certificate.not_valid_after_utc.timestamp())
        if keyring and tls:
            self._context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            self._context.verify_mode = ssl.CERT_REQUIRED
            self.reload()

    async def start(self, host: str, port: int) -> int:
        """Gives the port. Like gRPC, it takes either wildcard address for all addresses of both families."""
        if is_wildcard(host) and socket.has_dualstack_ipv6():
            both = socket.create_server(("::", port), family=socket.AF_INET6, dualstack_ipv6=True)
            self._server = await asyncio.start_server(self._accept, sock=both, ssl=self._context)
        else:
            self._server = await asyncio.start_server(self._accept, host, port, ssl=self._context)
        return int(self._server.sockets[0].getsockname()[1])

    async def close(self) -> None:
        self._server.close()
        for answer in self._answers:
            answer.cancel()
        await asyncio.gather(*self._answers, return_exceptions=True)

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """The task is ours, as some releases of Python log an error when one that the server made is cancelled."""
        self._answers.add(answer := asyncio.create_task(self._answer(reader, writer)))
        answer.add_done_callback(self._answers.discard)

    def reload(self) -> None:
        if self._keyring and self._context:
            credentials = self._keyring.current
            self._context.load_verify_locations(cadata=credentials.authority.public_bytes(Encoding.DER))
            self._context.load_cert_chain(credentials.folder / "tls.crt", credentials.folder / "tls.key")

    def _may_scrape(self, connection: ssl.SSLObject | None) -> bool:
        if connection is None or self._keyring is None:
            return True
        certificate = x509.load_der_x509_certificate(connection.getpeercert(binary_form=True) or b"")
        identity = identity_in(certificate)
        return bool(identity and identity.role is Role.MONITOR and not self._keyring.current.flaw_in(certificate))

    async def _answer(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            async with asyncio.timeout(_TIMEOUT_SECONDS):
                request = (await reader.readuntil(b"\r\n\r\n")).split(b" ", 2)
                if not self._may_scrape(writer.get_extra_info("ssl_object")):
                    status, body = "403 Forbidden", b"metrics are for the role monitor\n"
                elif len(request) < 3 or request[0] != b"GET" or request[1].partition(b"?")[0] != b"/metrics":
                    status, body = "404 Not Found", b"try GET /metrics\n"
                else:
                    status, body = "200 OK", prometheus_client.generate_latest()
                headers = f"Content-Type: text/plain; version=0.0.4; charset=utf-8\r\nContent-Length: {len(body)}"
                writer.write(f"HTTP/1.1 {status}\r\n{headers}\r\nConnection: close\r\n\r\n".encode() + body)
                await writer.drain()
        except (OSError, EOFError, asyncio.LimitOverrunError):
            pass  # the caller left, stalled, or does not speak HTTP
        finally:
            writer.close()
