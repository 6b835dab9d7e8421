"""The peers of one attempt. Each end of a link checks the other's certificate against the assignment.

The replicas of a pool share a certificate, so the caller also shows a ticket that only the two of them were given.
"""

import hmac
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self, cast

import grpc

from mabfws._privacy.credentials import Credentials
from mabfws._privacy.identity import Identity
from mabfws._service import guard
from mabfws.v1 import agent_pb2
from mabfws_agent.channel_cache import ChannelCache

TICKET = "mabfws-ticket"


class _TicketedChannel:
    """Adds the ticket to a link's call. An interceptor would cost tasks for each write, and leak one for each call."""

    def __init__(self, channel: grpc.aio.Channel, ticket: str, give_back: Callable[[], None]) -> None:
        self._channel, self._ticket, self._give_back = channel, ticket, give_back
        self._calls: list[Any] = []

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        while self._calls:
            self._calls.pop().cancel()
        self._give_back()

    def stream_stream(self, *method: Any, **codecs: Any) -> Callable[..., object]:
        def start(metadata: Any) -> object:
            call = self._channel.stream_stream(*method, **codecs)(metadata=(*metadata, (TICKET, self._ticket)))
            self._calls.append(call)
            return call

        return start


class AttemptPeers:
    def __init__(
        self,
        contacts: Sequence[agent_pb2.Contact],
        credentials: Callable[[], Credentials | None],
        channels: ChannelCache,
    ) -> None:
        """A link may be opened long after the job began, so it takes the `credentials` of that moment."""
        self._contacts, self._credentials, self._channels = contacts, credentials, channels

    def dial(self, index: int) -> grpc.aio.Channel:
        contact, credentials = self._contacts[index], self._credentials()
        route = contact.address, Identity.parse(contact.identity).host, credentials and credentials.certificate
        channel = self._channels.take(route, credentials)
        give_back = partial(self._channels.give_back, route, channel)
        return cast(grpc.aio.Channel, _TicketedChannel(channel, contact.ticket, give_back))

    def is_peer(self, index: int, context: guard.Context) -> bool:
        if 0 <= index < len(self._contacts):
            contact = self._contacts[index]
            shown = next((str(value) for key, value in context.invocation_metadata() or () if key == TICKET), "")
            certified = self._credentials() is None or str(guard.identity_of(context)) == contact.identity
            if certified and hmac.compare_digest(shown.encode(), contact.ticket.encode()):
                return True
        guard.note_refusal("identity", context)
        return False
