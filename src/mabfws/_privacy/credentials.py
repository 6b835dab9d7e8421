"""The folder in which a party keeps its certificate and keys."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePrivateKey
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey
from cryptography.hazmat.primitives.serialization import load_pem_private_key

from mabfws._errors import InputError
from mabfws._privacy.identity import SEALING_ROLES, Identity, Role, flaw_in, identity_in, seal_key_in
from mabfws._privacy.revocations import Revocations, read_revocations


def read_certificate(path: Path) -> x509.Certificate:
    try:
        return x509.load_pem_x509_certificate(path.read_bytes())
    except ValueError:
        raise InputError(f"{path}: not a PEM certificate") from None


def read_signing_key(path: Path) -> EllipticCurvePrivateKey:
    if not isinstance(key := _read_key(path), EllipticCurvePrivateKey):
        raise InputError(f"{path}: not a signing key that 'mabfws certs' made")
    return key


def read_seal_key(path: Path) -> X25519PrivateKey:
    if not isinstance(key := _read_key(path), X25519PrivateKey):
        raise InputError(f"{path}: not a sealing key that 'mabfws certs' made")
    return key


def _read_key(path: Path) -> object:
    try:
        return load_pem_private_key(path.read_bytes(), None)
    except (ValueError, TypeError):
        return None


@dataclass(frozen=True, slots=True)
class Credentials:
    """One party's folder: ca.crt, tls.crt, tls.key, any revoked.txt and, for a pool or a client, seal.key."""

    folder: Path
    identity: Identity
    authority: x509.Certificate
    certificate: x509.Certificate
    key_pem: bytes = field(repr=False)
    seal_key: X25519PrivateKey | None = field(repr=False)
    revoked: Revocations

    def flaw_in(self, certificate: x509.Certificate) -> str | None:
        return flaw_in(certificate, self.authority, self.revoked)

    @staticmethod
    def load(where: str | os.PathLike[str], *roles: Role) -> "Credentials":
        """Check the folder now, since all that TLS says later is that the handshake failed."""
        folder = Path(where)
        try:
            authority, certificate = read_certificate(folder / "ca.crt"), read_certificate(folder / "tls.crt")
            identity = identity_in(certificate)
            if identity is None or identity.role not in roles:
                wanted = " or ".join(roles)
                raise InputError(f"{folder} holds the identity {identity}, but this needs the role {wanted}")
            if flaw := flaw_in(certificate, authority):
                raise InputError(f"{folder / 'tls.crt'} {flaw}; renew it with 'mabfws certs'")
            if read_signing_key(folder / "tls.key").public_key() != certificate.public_key():
                raise InputError(f"{folder / 'tls.key'} is not the key of tls.crt")
            seal_key = read_seal_key(folder / "seal.key") if identity.role in SEALING_ROLES else None
            if seal_key and seal_key.public_key().public_bytes_raw() != seal_key_in(certificate):
                raise InputError(f"{folder / 'seal.key'} is not the sealing key of tls.crt")
            key_pem = (folder / "tls.key").read_bytes()
            return Credentials(folder, identity, authority, certificate, key_pem, seal_key, read_revocations(folder))
        except OSError as error:
            raise InputError(f"{error.filename}: {error.strerror}; 'mabfws certs' makes such a folder") from None
