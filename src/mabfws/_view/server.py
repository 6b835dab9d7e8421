"""Serves the page on loopback.

Whoever can use it acts with the party's certificate. So a request must name this host and come from this page, and one
for data must have the token that only the printed address has.
"""

import hmac
import json
import secrets
import threading
import time
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.resources import files
from typing import Any

from mabfws._errors import InputError, MabfwsError, Status
from mabfws._view.changes import OrderTemplate, change_for
from mabfws._view.parties import Json, Party

_HOST = "127.0.0.1"
_FILES = {
    "/": ("text/html", "_view/page.html"),
    "/view.css": ("text/css", "_report/report.css", "_view/view.css"),
    "/view.js": ("text/javascript", "_view/view.js"),
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}
_FRESH_SECONDS = 0.5  # so that more windows cost the agent no more
_MAX_BODY = 1 << 20


class View(ThreadingHTTPServer):
    def __init__(self, party: Party, port: int, template: OrderTemplate | None = None) -> None:
        try:
            super().__init__((_HOST, port), _Handler)
        except OSError as error:
            raise InputError(f"cannot listen on port {port}: {error.strerror}") from None
        self.token = secrets.token_urlsafe(24)
        self._party, self._template = party, template
        self._lock, self._page, self._seen_at = threading.Lock(), Json(), -_FRESH_SECONDS

    @property
    def address(self) -> str:
        """A browser sends no fragment, so the token is in no log or referrer."""
        return f"http://{_HOST}:{self.server_port}/#{self.token}"

    def look(self) -> Json:
        with self._lock:
            if time.monotonic() >= self._seen_at + _FRESH_SECONDS:
                self._page = self._party.look() | {"fields": self._template.fields if self._template else None}
                self._seen_at = time.monotonic()
            return self._page

    def change(self, request: Any) -> Json:
        self._party.amend(change_for(request, self.look(), self._template))
        self._seen_at = -_FRESH_SECONDS
        return {}

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A browser may hang up at any time, and an exception's text may have private names."""


class _Handler(BaseHTTPRequestHandler):
    server: View
    timeout = 30

    def do_GET(self) -> None:
        if not self._is_admitted(self.path not in _FILES):
            return
        if self.path in _FILES:
            kind, *paths = _FILES[self.path]
            self._send(HTTPStatus.OK, kind, b"".join(files("mabfws").joinpath(path).read_bytes() for path in paths))
        else:
            self._answer("/state", self.server.look)

    def do_POST(self) -> None:
        if self._is_admitted(True):
            self._answer("/change", lambda: self.server.change(self._body()))

    def _is_admitted(self, needs_token: bool) -> bool:
        hosts, header = [f"{name}:{self.server.server_port}" for name in (_HOST, "localhost")], self.headers.get
        is_ours = header("Host") in hosts and header("Origin") in (None, *(f"http://{each}" for each in hosts))
        is_ours &= not needs_token or header("Sec-Fetch-Site", "same-origin") == "same-origin"
        token = header("Authorization", "").removeprefix("Bearer ").encode(errors="replace")
        if not is_ours:
            self._send_json(HTTPStatus.FORBIDDEN, {"error": "only this page, on this machine, may ask"})
        elif needs_token and not hmac.compare_digest(token, self.server.token.encode()):
            self._send_json(HTTPStatus.UNAUTHORIZED, {"error": "open the whole address that 'mabfws view' has printed"})
        else:
            return True
        return False

    def _body(self) -> Any:
        try:
            if not 0 < (size := int(self.headers.get("Content-Length", ""))) <= _MAX_BODY:
                raise ValueError
            return json.loads(self.rfile.read(size))
        except (ValueError, RecursionError):
            raise InputError("the request must be JSON, of at most 1 MB") from None

    def _answer(self, path: str, work: Callable[[], Json]) -> None:
        try:
            status, answer = (
                (HTTPStatus.OK, work()) if self.path == path else (HTTPStatus.NOT_FOUND, {"error": "no such page"})
            )
        except MabfwsError as error:
            is_bad = error.status is Status.BAD_INPUT
            status, answer = HTTPStatus.BAD_REQUEST if is_bad else HTTPStatus.BAD_GATEWAY, {"error": str(error)}
        self._send_json(status, answer)

    def _send_json(self, status: HTTPStatus, answer: Json) -> None:
        self._send(status, "application/json", json.dumps(answer, separators=(",", ":")).encode())

    def _send(self, status: HTTPStatus, kind: str, body: bytes) -> None:
        self.send_response(status)
        for name, value in {**_HEADERS, "Content-Type": f"{kind}; charset=utf-8", "Content-Length": len(body)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        pass
