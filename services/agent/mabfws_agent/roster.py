"""The peers of one attempt. Each end of a link checks the other's certificate against the roster.

The replicas of a pool share a certificate, so the caller also shows a ticket that only the two of them were given.
"""

import hmac
from collections.abc import Callable, Sequence
from typing import Any, Self, cast

import grpc

from mabfws._net.peers import CHANNEL_OPTIONS
from mabfws._privacy.identity import Credentials, Identity
from mabfws._service import guard, tls
from mabfws.v1 import agent_pb2

TICKET = "mabfws-ticket"
_OPTIONS = (*CHANNEL_OPTIONS, ("grpc.min_reconnect_backoff_ms", 6000))  # despite its name, the time to connect


class _TicketedChannel:
    """Adds the ticket to a link's call. An interceptor would cost tasks for each write, and leak one for each call."""

    def __init__(self, channel: grpc.aio.Channel, ticket: str) -> None:
        self._channel, self._ticket = channel, ticket

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._channel.close()

    def stream_stream(self, *method: Any, **codecs: Any) -> Callable[..., object]:
        start = self._channel.stream_stream(*method, **codecs)
        # No `wait_for_ready`: a registered peer is already listening, so waiting would only hide that it is at fault.
        return lambda metadata, **_: start(metadata=(*metadata, (TICKET, self._ticket)))


class Roster:
    def __init__(self, contacts: Sequence[agent_pb2.Contact], credentials: Credentials | None) -> None:
        self._contacts, self._credentials = contacts, credentials

    def dial(self, index: int) -> grpc.aio.Channel:
        contact = self._contacts[index]
        host = Identity.parse(contact.identity).host
        channel = tls.open_aio_channel(contact.address, self._credentials, host, _OPTIONS)
        return cast(grpc.aio.Channel, _TicketedChannel(channel, contact.ticket))

    def is_peer(self, index: int, context: guard.Context) -> bool:
        if 0 <= index < len(self._contacts):
            contact = self._contacts[index]
            shown = next((str(value) for key, value in context.invocation_metadata() or () if key == TICKET), "")
            certified = self._credentials is None or str(guard.identity_of(context)) == contact.identity
            if certified and hmac.compare_digest(shown.encode(), contact.ticket.encode()):
                return True
        guard.note_refusal("identity", context)
        return False
