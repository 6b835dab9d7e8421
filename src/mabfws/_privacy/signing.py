"""What a certificate, or a request for one, says. Nothing here reads or writes a file."""

import ipaddress
import os
import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from mabfws._errors import InputError
from mabfws._privacy.identity import (
    CLOCK_SKEW,
    METRICS_HOST,
    RESERVED_SUFFIX,
    SEAL_SCHEME,
    Identity,
    Role,
)

AUTHORITY_DAYS = 3650
_LOCAL_HOSTS = ("localhost", "127.0.0.1", "::1", "coordinator")
_SERVERS = (Role.COORDINATOR, Role.POOL, Role.AGENT)


def authority_certificate(key: ec.EllipticCurvePrivateKey) -> x509.Certificate:
    name = _subject("authority", os.urandom(8).hex())
    builder = _builder(name, name, key.public_key(), datetime.now(UTC), AUTHORITY_DAYS, authority=True)
    return builder.sign(key, hashes.SHA256())


def signing_request(
    identity: Identity, key: ec.EllipticCurvePrivateKey, seal_key: bytes
) -> x509.CertificateSigningRequest:
    builder = x509.CertificateSigningRequestBuilder().subject_name(_subject(identity.role, identity.name))
    builder = builder.add_extension(x509.SubjectAlternativeName(_uris(identity, seal_key)), critical=False)
    return builder.sign(key, hashes.SHA256())


def party_certificate(
    identity: Identity,
    key: ec.EllipticCurvePublicKey,
    names: x509.SubjectAlternativeName,
    signed: datetime,
    days: int,
    issuer: x509.Name,
    issuer_key: ec.EllipticCurvePrivateKey,
) -> x509.Certificate:
    uses = [ExtendedKeyUsageOID.SERVER_AUTH] if identity.role in _SERVERS else []
    uses += [] if identity.role is Role.COORDINATOR else [ExtendedKeyUsageOID.CLIENT_AUTH]
    return (
        _builder(_subject(identity.role, identity.name), issuer, key, signed, days, authority=False)
        .add_extension(names, critical=False)
        .add_extension(x509.ExtendedKeyUsage(uses), critical=False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(issuer_key.public_key()), critical=False)
        .sign(issuer_key, hashes.SHA256())
    )


def names_of(identity: Identity, seal_key: bytes, hosts: Sequence[str]) -> x509.SubjectAlternativeName:
    return x509.SubjectAlternativeName([*_uris(identity, seal_key), *host_names(identity, hosts)])


def _uris(identity: Identity, seal_key: bytes) -> list[x509.GeneralName]:
    uris = [identity.uri, SEAL_SCHEME + seal_key.hex()] if seal_key else [identity.uri]
    return [x509.UniformResourceIdentifier(uri) for uri in uris]


def host_names(identity: Identity, hosts: Sequence[str]) -> list[x509.GeneralName]:
    if hosts and identity.role not in _SERVERS:
        raise InputError(f"a {identity.role} serves nothing, so it has no host")
    if identity.role not in _SERVERS:
        return []
    names: list[x509.GeneralName] = [x509.DNSName(identity.host), x509.DNSName(METRICS_HOST)]
    for host in dict.fromkeys((*(_LOCAL_HOSTS if identity.role is Role.COORDINATOR else ()), *hosts)):
        try:
            names.append(x509.IPAddress(ipaddress.ip_address(host)))
        except ValueError:
            # A wildcard or a reserved name would let the holder pose as another identity.
            if not re.fullmatch(r"[\w-]+(\.[\w-]+)*", host, re.ASCII) or host.lower().endswith(RESERVED_SUFFIX):
                raise InputError(
                    f"{host!r} cannot be a host: give an address or a name, with no port, '*' or '{RESERVED_SUFFIX}'"
                ) from None
            names.append(x509.DNSName(host))
    return names


def _subject(unit: str, name: str) -> x509.Name:
    """For people to read. Programs go by the alternative names."""
    short = name.encode()[:64].decode(errors="ignore")
    parts = {NameOID.ORGANIZATION_NAME: "mabfws", NameOID.ORGANIZATIONAL_UNIT_NAME: unit, NameOID.COMMON_NAME: short}
    return x509.Name([x509.NameAttribute(oid, str(value)) for oid, value in parts.items()])


def _builder(
    subject: x509.Name, issuer: x509.Name, key: ec.EllipticCurvePublicKey, now: datetime, days: int, *, authority: bool
) -> x509.CertificateBuilder:
    usage = x509.KeyUsage(
        digital_signature=not authority,
        content_commitment=False,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=authority,
        crl_sign=authority,
        encipher_only=False,
        decipher_only=False,
    )
    return (
        x509.CertificateBuilder(issuer, subject, key, x509.random_serial_number())
        .not_valid_before(now - CLOCK_SKEW)
        .not_valid_after(now + timedelta(days=days))
        .add_extension(x509.BasicConstraints(authority, 0 if authority else None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key), critical=False)
    )
