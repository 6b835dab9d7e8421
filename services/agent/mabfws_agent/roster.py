"""The peers of one attempt. Each end of a link checks the other's certificate against the roster.

The replicas of a pool share a certificate, so the caller also shows a ticket that only the two of them were given.
"""

import hmac
from collections.abc import Sequence
from typing import Any

import grpc

from mabfws._net.peers import CHANNEL_OPTIONS
from mabfws._privacy.identity import Credentials, Identity
from mabfws._service import guard, tls
from mabfws.v1 import agent_pb2

TICKET = "mabfws-ticket"
_OPTIONS = (*CHANNEL_OPTIONS, ("grpc.min_reconnect_backoff_ms", 6000))  # despite its name, the time to connect


class _ShowTicket(grpc.aio.StreamStreamClientInterceptor):
    def __init__(self, ticket: str) -> None:
        self._ticket = ticket

    async def intercept_stream_stream(self, continuation: Any, client_call_details: Any, request_iterator: Any) -> Any:
        metadata = grpc.aio.Metadata(*client_call_details.metadata or (), (TICKET, self._ticket))
        # A registered peer is already listening, so waiting for it would only hide whose fault a refusal is.
        details = client_call_details._replace(metadata=metadata, wait_for_ready=False)
        return await continuation(details, request_iterator)


class Roster:
    def __init__(self, contacts: Sequence[agent_pb2.Contact], credentials: Credentials | None) -> None:
        self._contacts, self._credentials = contacts, credentials

    def dial(self, index: int) -> grpc.aio.Channel:
        contact = self._contacts[index]
        host = Identity.parse(contact.identity).host
        return tls.open_aio_channel(contact.address, self._credentials, host, _OPTIONS, [_ShowTicket(contact.ticket)])

    def is_peer(self, index: int, context: guard.Context) -> bool:
        if 0 <= index < len(self._contacts):
            contact = self._contacts[index]
            shown = next((str(value) for key, value in context.invocation_metadata() or () if key == TICKET), "")
            certified = self._credentials is None or str(guard.identity_of(context)) == contact.identity
            if certified and hmac.compare_digest(shown.encode(), contact.ticket.encode()):
                return True
        guard.note_refusal("identity", context)
        return False
