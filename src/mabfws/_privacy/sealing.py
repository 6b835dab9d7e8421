"""HPKE, for what passes through the coordinator between a client and the pool."""

from typing import Literal

from cryptography import x509
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives import hpke
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey, X25519PublicKey

from mabfws._errors import MabfwsError
from mabfws._privacy.identity import Role, flaw_in, identity_in, seal_key_in
from mabfws._privacy.revocations import Revocations

Purpose = Literal["factor", "part", "note", "memo"]
"""Bound to the ciphertext, so that one kind of thing cannot be passed off as another."""

_SUITE = hpke.Suite(hpke.KEM.X25519, hpke.KDF.HKDF_SHA256, hpke.AEAD.AES_256_GCM)


def seal(data: bytes, public_key: bytes, purpose: Purpose) -> bytes:
    return _SUITE.encrypt(data, X25519PublicKey.from_public_bytes(public_key), info=_info(purpose))


def unseal(sealed: bytes, key: X25519PrivateKey, purpose: Purpose) -> bytes:
    try:
        return _SUITE.decrypt(sealed, key, info=_info(purpose))
    except (InvalidTag, ValueError):
        raise MabfwsError(f"a sealed {purpose} is damaged, or was sealed for another seal.key") from None


def pool_key(pem: bytes, authority: x509.Certificate, revoked: Revocations | None = None) -> bytes:
    """The pool's public key. The coordinator passes the certificate on, but cannot swap in a key of its own."""
    try:
        certificate = x509.load_pem_x509_certificate(pem)
    except ValueError:
        raise MabfwsError("the coordinator offered no certificate for the pool; nothing was sent") from None
    identity, key = identity_in(certificate), seal_key_in(certificate)
    flaw = flaw_in(certificate, authority, revoked)
    if flaw is None and (identity is None or identity.role is not Role.POOL or not key):
        flaw = f"belongs to {identity}"
    if flaw:
        raise MabfwsError(f"the certificate that the coordinator offered for the pool {flaw}; nothing was sent")
    return key


def _info(purpose: Purpose) -> bytes:
    return f"mabfws/v1 {purpose}".encode()
