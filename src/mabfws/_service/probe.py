"""`--probe`: one gRPC health check, written straight to a socket.

A container's probe starts a new process each time, and importing gRPC costs that many times more than all of this.
"""

import argparse
import socket
import struct
from collections.abc import Sequence

from mabfws._errors import InputError
from mabfws._flag_types import Parser
from mabfws._service import flags

_TIMEOUT_SECONDS = 3
_PREFACE = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
_DATA, _HEADERS, _RESET, _SETTINGS, _GO_AWAY = 0, 1, 3, 4, 7
_END_STREAM, _END_HEADERS = 1, 4
_FIELDS = {
    ":method": "POST",
    ":scheme": "http",
    ":path": "/grpc.health.v1.Health/Check",
    ":authority": "localhost",
    "content-type": "application/grpc",
    "te": "trailers",
}
_EMPTY_REQUEST, _SERVING = b"\0\0\0\0\0", b"\0\0\0\0\x02\x08\x01"  # each a flag, a length and a message


def probe(words: Sequence[str]) -> int | None:
    """The exit code; None if these words are for the service itself, whose parser also explains any mistake."""
    if "--probe" not in words or {"-h", "--help"} & set(words):
        return None
    parser = Parser(add_help=False, allow_abbrev=False)
    add_flags(parser)
    try:
        arguments, _ = parser.parse_known_args(words)
    except InputError:
        return None
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(arguments.host, arguments.host)
    try:
        return 0 if _is_ready(host, arguments.health_port) else 1
    except OSError:
        return 1


def add_flags(parser: argparse.ArgumentParser) -> None:
    flags.value(parser, "--host", "ADDRESS", str, "127.0.0.1", "the address to listen on")
    flags.value(parser, "--health-port", "N", flags.port, 0, "for gRPC health checks without TLS")
    parser.add_argument("--probe", action="store_true", help="exit with 0 if the service at --health-port is ready")


def _frame(kind: int, bits: int, stream: int, payload: bytes) -> bytes:
    return len(payload).to_bytes(3) + struct.pack(">BBI", kind, bits, stream) + payload


def _is_ready(host: str, port: int) -> bool:
    fields = b"".join(b"\0" + bytes([len(k), *k.encode(), len(v), *v.encode()]) for k, v in _FIELDS.items())
    request = _frame(_HEADERS, _END_HEADERS, 1, fields) + _frame(_DATA, _END_STREAM, 1, _EMPTY_REQUEST)
    with socket.create_connection((host, port), _TIMEOUT_SECONDS) as link, link.makefile("rb") as answer:
        link.sendall(_PREFACE + _frame(_SETTINGS, 0, 0, b"") + request)
        while len(head := answer.read(9)) == 9:
            payload, kind, bits = answer.read(int.from_bytes(head[:3])), head[3], head[4]
            if kind in (_DATA, _RESET, _GO_AWAY) or (kind == _HEADERS and bits & _END_STREAM):
                return kind == _DATA and payload == _SERVING
    return False
