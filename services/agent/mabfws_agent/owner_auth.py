"""Lets only the owner in."""

from collections.abc import Collection

from mabfws._privacy.identity import Identity
from mabfws._service import guard
from mabfws._service.certificate_check import CertificateCheck


class OwnerAuth:
    def __init__(self, name: str, cert_check: CertificateCheck, owners: Collection[Identity]) -> None:
        self.name, self.cert_check, self._owners = name, cert_check, owners

    async def admit(self, context: guard.Context) -> None:
        if self.cert_check.is_secure and await self.cert_check.identify(context) not in self._owners:
            await guard.refuse(context, guard.Refusal("identity", f"only the owner of {self.name} may do this"))
