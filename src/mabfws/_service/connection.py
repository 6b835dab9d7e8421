"""What every client does with its channel: it retries, and turns gRPC's errors into ours."""

import logging
import math
import threading
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from typing import Self, TypeVar

import grpc

from mabfws._errors import InputError, MabfwsError, Status
from mabfws._privacy.credentials import Credentials
from mabfws._service import tls
from mabfws._service.keyring import Keyring

_Answer = TypeVar("_Answer")
_Code = grpc.StatusCode

RETRY_SECONDS = 0.2
_QUIET_SECONDS = 3  # of trying, before the user is told why
_REFRESH_SECONDS = 1
_logger = logging.getLogger("mabfws.client")
_CHANNEL = (
    *tls.SERVICE_CHANNEL,
    # A watcher must notice a coordinator that has gone without a word.
    ("grpc.keepalive_time_ms", 5000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.ping_timeout_ms", 30_000),  # a ping may wait behind a large task or plan
    ("grpc.http2.max_pings_without_data", 0),
)
_STATUSES = {
    _Code.INVALID_ARGUMENT: Status.BAD_INPUT,
    _Code.NOT_FOUND: Status.BAD_INPUT,
    _Code.UNIMPLEMENTED: Status.UNSUPPORTED,
}
GONE = (_Code.UNAVAILABLE, _Code.CANCELLED)  # a server that stops cancels its calls
NOT_YET = (*GONE, _Code.FAILED_PRECONDITION)
NO_JOB_YET = (*NOT_YET, _Code.NOT_FOUND)


class ServiceError(MabfwsError):
    """A call failed or was refused. `code` is its gRPC status code."""

    def __init__(self, code: grpc.StatusCode, message: str) -> None:
        super().__init__(message)
        self.code = code
        self.status = _STATUSES.get(code, Status.FAILED)


class RetryPolicy:
    """For how long a call is tried again: `seconds` for the codes that are `transient`.

    With an `outage`, the server may be away that long instead, and the `seconds` start anew when it is back.
    """

    def __init__(self, seconds: float, transient: Collection[_Code] = GONE, outage: float = 0) -> None:
        self._seconds, self._transient, self._outage = seconds, transient, outage
        self._began = self._last_away = time.monotonic()
        self._told: set[bool] = set()

    def pause_or_raise(self, error: ServiceError) -> None:
        now, is_away = time.monotonic(), error.code in GONE
        if self._outage and _is_distrust(error):
            deadline = self._began + _QUIET_SECONDS
        elif is_away and self._outage:
            deadline, self._last_away = self._began + self._outage, now
        else:
            deadline = self._last_away + self._seconds
        if error.code not in self._transient or now >= deadline:
            raise error from None
        is_worth_telling = self._began + _QUIET_SECONDS < now < deadline - _QUIET_SECONDS
        if is_worth_telling and is_away not in self._told and error.code is not _Code.NOT_FOUND:
            self._told.add(is_away)
            how_long = "" if deadline == math.inf else f" for up to {deadline - now:.0f} s"
            _logger.warning("%s; trying again%s", error, how_long)
        time.sleep(RETRY_SECONDS)


def _is_distrust(error: ServiceError) -> bool:
    """Waiting does not cure a certificate of another authority."""
    return "CERTIFICATE_VERIFY_FAILED" in str(error)


class Connection:
    def __init__(self, what: str, address: str, credentials: Credentials | None, host: str, timeout: float) -> None:
        self._server, self._timeout = f"{what} at {address}", timeout
        self._keyring = Keyring(credentials) if credentials else None
        self._open = partial(tls.open_channel, address, host=host, options=_CHANNEL)
        self._channels = [self._open(credentials)]  # calls may still be under way on the earlier ones
        self._lock, self._refresh_at = threading.Lock(), time.monotonic() + _REFRESH_SECONDS

    @property
    def _credentials(self) -> Credentials | None:
        return self._keyring.current if self._keyring else None

    @property
    def _channel(self) -> grpc.Channel:
        """With the certificate that the folder now holds, as a program may run for longer than one lasts."""
        with self._lock, suppress(InputError):
            if self._keyring and time.monotonic() >= self._refresh_at:
                self._refresh_at = time.monotonic() + _REFRESH_SECONDS
                if self._keyring.refresh():
                    self._channels.append(self._open(self._credentials))
        return self._channels[-1]

    def close(self) -> None:
        with self._lock:
            self._refresh_at = math.inf
        for channel in self._channels:
            channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _with_retries(self, call: Callable[[], _Answer], retry: RetryPolicy) -> _Answer:
        while True:
            try:
                return call()
            except grpc.RpcError as error:
                retry.pause_or_raise(self._explained(error))

    def _explained(self, error: grpc.RpcError) -> ServiceError:
        code, message = error.code(), error.details() or ""
        if code in GONE:
            also = "and does it have certificates from the same authority" if self._keyring else "in plain text"
            message = f"cannot reach {self._server}; is it running, {also}? ({message})"
        elif code is _Code.DEADLINE_EXCEEDED:
            message = f"{self._server} did not answer within {self._timeout:g} s"
        elif code is _Code.UNIMPLEMENTED and message.startswith("Method not found"):
            raise ServiceError(_Code.UNAVAILABLE, f"something else answered in place of {self._server}") from None
        return ServiceError(code, message)
