"""The /metrics endpoint, and the metrics that both services have.

It runs on the event loop, so a scrape sees the service's state at rest and costs no thread.
"""

import asyncio
import os
import ssl
import threading
from contextlib import suppress

import prometheus_client
from cryptography import x509
from prometheus_client import Gauge

from mabfws._privacy.identity import Credentials, Role, identity_in

SECONDS_BUCKETS = (0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300, 900, 3600)
_PATIENCE_SECONDS = 10


def _threads() -> int:
    """gRPC's own are not Python's, so ask the system where it can tell."""
    with suppress(OSError):
        return len(os.listdir("/proc/self/task"))
    return threading.active_count()


async def serve_metrics(host: str, port: int, credentials: Credentials | None, *, tls: bool) -> asyncio.Server:
    prometheus_client.disable_created_metrics()  # type: ignore[no-untyped-call]
    Gauge("mabfws_threads", "Threads in this process.").set_function(_threads)
    context = None
    if credentials:
        expiry = Gauge("mabfws_certificate_expiry_timestamp_seconds", "When this service's certificate ends.")
        expiry.set(credentials.certificate.not_valid_after_utc.timestamp())
        if tls:
            context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=credentials.folder / "ca.crt")
            context.load_cert_chain(credentials.folder / "tls.crt", credentials.folder / "tls.key")
            context.verify_mode = ssl.CERT_REQUIRED
    return await asyncio.start_server(_answer, host, port, ssl=context)


async def _answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    try:
        async with asyncio.timeout(_PATIENCE_SECONDS):
            request = (await reader.readuntil(b"\r\n\r\n")).split(b" ", 2)
            if not _may_scrape(writer.get_extra_info("ssl_object")):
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


def _may_scrape(connection: ssl.SSLObject | None) -> bool:
    if connection is None:
        return True
    identity = identity_in(x509.load_der_x509_certificate(connection.getpeercert(binary_form=True) or b""))
    return identity is not None and identity.role is Role.MONITOR
