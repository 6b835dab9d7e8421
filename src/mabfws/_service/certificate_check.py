"""Lets callers in by their certificates. TLS checks those only when it connects, and knows of no revocation."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import grpc
from cryptography import x509

from mabfws._privacy.identity import REVOKED, Identity, Role, identity_in
from mabfws._service import guard
from mabfws._service.guard import Context, Refusal
from mabfws._service.keyring import Keyring


class CertificateCheck:
    def __init__(self, keyring: Keyring | None) -> None:
        """Without a keyring all is plain text: everyone is let in, and nobody has an identity."""
        self.is_secure = keyring is not None
        self._keyring = keyring
        self._held: dict[asyncio.Timeout, x509.Certificate] = {}

    async def identify(self, context: Context) -> Identity | None:
        if not (certificate := guard.certificate_of(context)):
            return None
        if refusal := self._refusal(certificate):
            await guard.refuse(context, refusal)
        return identity_in(certificate)

    async def require(self, context: Context, *roles: Role) -> Identity | None:
        identity = await self.identify(context)
        if self.is_secure and (identity is None or identity.role not in roles):
            text = f"this call is for the role {' or '.join(roles)}, and you are {identity}"
            await guard.refuse(context, Refusal("identity", text))
        return identity

    @asynccontextmanager
    async def holding(self, context: Context) -> AsyncIterator[None]:
        """Around a long call, which then ends when the caller's certificate does."""
        certificate, cutoff = guard.certificate_of(context), asyncio.timeout(None)
        try:
            async with cutoff:
                if certificate:
                    self._held[cutoff] = certificate
                yield
        except TimeoutError:
            if not cutoff.expired():
                raise
            await self.identify(context)
            await context.abort(grpc.StatusCode.UNAVAILABLE, "call again")  # it was let back in at once
        finally:
            self._held.pop(cutoff, None)

    def review(self) -> None:
        for cutoff, certificate in list(self._held.items()):
            if self._refusal(certificate):
                del self._held[cutoff]
                cutoff.reschedule(0)

    def _refusal(self, certificate: x509.Certificate) -> Refusal | None:
        if not (flaw := self._keyring and self._keyring.current.flaw_in(certificate)):
            return None
        # With any other flaw, the caller may already have a new certificate, and need only connect again.
        code = grpc.StatusCode.PERMISSION_DENIED if flaw == REVOKED else grpc.StatusCode.UNAVAILABLE
        return Refusal("identity", f"your certificate {flaw}", code)
