"""Who a certificate says its holder is, and whether it is to be believed.

An identity is the URI `mabfws:ROLE/NAME` among a certificate's alternative names. gRPC lets a caller check only a host
name, so a server's certificate also has one that stands for its identity, under the reserved suffix `.mabfws`.
"""

import hashlib
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from functools import lru_cache
from urllib.parse import quote, unquote

from cryptography import x509
from cryptography.exceptions import InvalidSignature

from mabfws._errors import InputError
from mabfws._pddl.text import fold
from mabfws._privacy.revocations import Revocations

RESERVED_SUFFIX = ".mabfws"
COORDINATOR_HOST = "coordinator" + RESERVED_SUFFIX
METRICS_HOST = "metrics" + RESERVED_SUFFIX
SEAL_SCHEME = "mabfws-seal:"  # then an X25519 public key in hexadecimal
CLOCK_SKEW = timedelta(hours=1)  # a certificate is valid from this long before it is signed
REVOKED = "has been revoked"
_SCHEME = "mabfws:"


class Role(StrEnum):
    COORDINATOR = "coordinator"
    POOL = "pool"
    AGENT = "agent"  # one that keeps its owner's model
    CLIENT = "client"
    MONITOR = "monitor"


SEALING_ROLES = (Role.POOL, Role.CLIENT)


def checked_name(name: str) -> str:
    """The name as PDDL would read it, so that an agent has one name in its files and its certificate."""
    name = fold(name)
    if not re.fullmatch(r"\w[\w.@-]{0,127}", name):
        raise InputError(f"{name[:140]!r} is not a name: use up to 128 letters, digits and '_', '.', '@' or '-'")
    return name


@dataclass(frozen=True, slots=True)
class Identity:
    role: Role
    name: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", checked_name(self.name))

    def __str__(self) -> str:
        return f"{self.role}/{self.name}"

    @staticmethod
    def parse(text: str) -> "Identity":
        role, _, name = text.partition("/")
        if role not in tuple(Role):
            raise InputError(f"{role!r} is not a role")
        return Identity(Role(role), name)

    @property
    def uri(self) -> str:
        return _SCHEME + quote(str(self))

    @property
    def host(self) -> str:
        """The host name that a caller asks for, to be sure of reaching this identity."""
        if self.role is Role.COORDINATOR:
            return COORDINATOR_HOST
        return f"{hashlib.sha256(self.name.encode()).hexdigest()[:40]}.{self.role}{RESERVED_SUFFIX}"


Signed = x509.Certificate | x509.CertificateSigningRequest


def _uri(signed: Signed, scheme: str) -> str | None:
    try:
        names = signed.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except x509.ExtensionNotFound:
        return None
    found = [uri for uri in names.get_values_for_type(x509.UniformResourceIdentifier) if uri.startswith(scheme)]
    return found[0].removeprefix(scheme) if len(found) == 1 else None


def identity_in(signed: Signed) -> Identity | None:
    try:
        return Identity.parse(unquote(_uri(signed, _SCHEME) or ""))
    except InputError:
        return None


def seal_key_in(signed: Signed) -> bytes:
    """The public key for which others seal things for the holder; empty if it has none."""
    key = _uri(signed, SEAL_SCHEME) or ""
    return bytes.fromhex(key) if re.fullmatch("[0-9a-f]{64}", key) else b""


def is_revoked(certificate: x509.Certificate, revoked: Revocations) -> bool:
    until = revoked.get(str(identity_in(certificate))) if revoked else None
    return until is not None and certificate.not_valid_before_utc + CLOCK_SKEW <= until


@lru_cache(maxsize=1024)  # every call is checked
def _is_issued_by(certificate: x509.Certificate, authority: x509.Certificate) -> bool:
    try:
        certificate.verify_directly_issued_by(authority)
    except (ValueError, TypeError, InvalidSignature):
        return False
    return True


def flaw_in(
    certificate: x509.Certificate, authority: x509.Certificate, revoked: Revocations | None = None
) -> str | None:
    if not _is_issued_by(certificate, authority):
        return "was not signed by the authority in ca.crt"
    if not certificate.not_valid_before_utc <= datetime.now(UTC) <= certificate.not_valid_after_utc:
        return f"is valid only from {certificate.not_valid_before_utc:%F} to {certificate.not_valid_after_utc:%F}"
    return REVOKED if revoked and is_revoked(certificate, revoked) else None
