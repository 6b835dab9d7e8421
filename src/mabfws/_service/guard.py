"""Who is calling, and turning callers away."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, NoReturn, get_args

import grpc
from cryptography import x509
from prometheus_client import Counter

from mabfws._errors import MabfwsError, UnsupportedError
from mabfws._privacy.identity import Identity, identity_in
from mabfws._service import logs

Context = grpc.aio.ServicerContext[Any, Any]
Reason = Literal["identity", "permission", "size", "queue", "input", "agents"]

ANONYMOUS = "anonymous"  # every client's name in plain text
_MAX_DETAILS = 1500  # bytes; details travel in a header, at up to three bytes for each, and headers stop at 8 kB
_CODES: dict[Reason, grpc.StatusCode] = {
    "identity": grpc.StatusCode.PERMISSION_DENIED,
    "permission": grpc.StatusCode.PERMISSION_DENIED,
    "size": grpc.StatusCode.RESOURCE_EXHAUSTED,
    "queue": grpc.StatusCode.RESOURCE_EXHAUSTED,
    "input": grpc.StatusCode.INVALID_ARGUMENT,
    "agents": grpc.StatusCode.FAILED_PRECONDITION,
}
_REFUSED = Counter("mabfws_refused", "Calls that were turned away.", ["reason"])
for _reason in get_args(Reason):
    _REFUSED.labels(_reason)


class Refusal(Exception):
    """The text goes to the caller alone, and is never logged."""

    def __init__(self, reason: Reason, text: str, code: grpc.StatusCode | None = None) -> None:
        super().__init__(text)
        self.reason, self.code = reason, code or _CODES[reason]

    def __reduce__(self) -> tuple[Any, ...]:
        return Refusal, (self.reason, str(self), self.code)


@contextmanager
def bad_input_refused() -> Iterator[None]:
    try:
        yield
    except UnsupportedError as error:
        raise Refusal("input", str(error), grpc.StatusCode.UNIMPLEMENTED) from None
    except MabfwsError as error:
        raise Refusal("input", str(error)) from None


def certificate_of(context: Context) -> x509.Certificate | None:
    """The caller's. TLS has already checked it against the authority."""
    pem = next(iter(context.auth_context().get("x509_pem_cert", ())), b"")
    return x509.load_pem_x509_certificate(pem) if pem else None


def identity_of(context: Context) -> Identity | None:
    certificate = certificate_of(context)
    return identity_in(certificate) if certificate else None


def note_refusal(reason: Reason, context: Context) -> None:
    _REFUSED.labels(reason).inc()
    log = logs.debug if reason == "agents" else logs.warning  # clients ask again and again while agents start
    log("refused", reason=reason, caller=identity_of(context), address=context.peer())


async def refuse(context: Context, refusal: Refusal) -> NoReturn:
    note_refusal(refusal.reason, context)
    await context.abort(refusal.code, str(refusal).encode(errors="replace")[:_MAX_DETAILS].decode(errors="ignore"))
