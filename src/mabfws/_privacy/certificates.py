"""The authority, and the certificates that it signs.

Every function can be run again: a key is never replaced, so what was sealed for it stays readable.
"""

import ipaddress
import os
import re
import tempfile
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from mabfws._errors import InputError
from mabfws._privacy.identity import (
    METRICS_HOST,
    RESERVED_SUFFIX,
    SEAL_SCHEME,
    SEALING_ROLES,
    Identity,
    Role,
    flaw_in,
    identity_in,
    read_certificate,
    read_seal_key,
    read_signing_key,
    seal_key_in,
)

DAYS = 825
_AUTHORITY_DAYS = 3650
_RENEW_WITHIN = timedelta(days=30)
_CLOCK_SKEW = timedelta(hours=1)
_LOCAL_HOSTS = ("localhost", "127.0.0.1", "::1", "coordinator")
_SERVERS = (Role.COORDINATOR, Role.POOL, Role.AGENT)


def make_authority(folder: Path) -> None:
    """Write ca.key and ca.crt, unless they are there."""
    if (folder / "ca.crt").exists():
        _authority(folder)
        return
    key = _signing_key(folder / "ca.key")
    name = _subject("authority", os.urandom(8).hex())
    builder = _builder(name, name, key.public_key(), _AUTHORITY_DAYS, authority=True)
    _write(folder / "ca.crt", builder.sign(key, hashes.SHA256()).public_bytes(Encoding.PEM))


def issue(authority: Path, identity: Identity, folder: Path, hosts: Sequence[str] = (), days: int = DAYS) -> None:
    """Make a party's whole folder, on the authority's machine."""
    _authority(authority)
    _host_names(identity, hosts)
    _sign(authority, identity, _request(identity, folder), folder, hosts, days)


def request(identity: Identity, folder: Path) -> Path:
    """Make a party's keys where they will stay, and the request that goes to the authority."""
    path = folder / "request.csr"
    _write(path, _request(identity, folder).public_bytes(Encoding.PEM))
    return path


def sign(
    authority: Path, identity: Identity, path: Path, folder: Path, hosts: Sequence[str] = (), days: int = DAYS
) -> None:
    """Answer a request with tls.crt and ca.crt. Only its keys are taken from it: the signer says who it is."""
    try:
        asked = x509.load_pem_x509_csr(path.read_bytes())
    except ValueError:
        raise InputError(f"{path}: not a PEM certificate request") from None
    if not asked.is_signature_valid:
        raise InputError(f"{path}: the request's signature is wrong")
    if identity_in(asked) != identity:
        raise InputError(f"{path} asks to be {identity_in(asked)}, not {identity}")
    _sign(authority, identity, asked, folder, hosts, days)


def _request(identity: Identity, folder: Path) -> x509.CertificateSigningRequest:
    _refuse_another(identity, folder)
    seal_key = b""
    if identity.role in SEALING_ROLES:
        if not (folder / "seal.key").exists():
            _write_key(folder / "seal.key", X25519PrivateKey.generate())
        seal_key = read_seal_key(folder / "seal.key").public_key().public_bytes_raw()
    builder = x509.CertificateSigningRequestBuilder().subject_name(_subject(identity.role, identity.name))
    builder = builder.add_extension(x509.SubjectAlternativeName(_uris(identity, seal_key)), critical=False)
    return builder.sign(_signing_key(folder / "tls.key"), hashes.SHA256())


def _sign(
    authority: Path,
    identity: Identity,
    asked: x509.CertificateSigningRequest,
    folder: Path,
    hosts: Sequence[str],
    days: int,
) -> None:
    root, root_key = _authority(authority)
    key, seal_key = asked.public_key(), seal_key_in(asked)
    if not isinstance(key, ec.EllipticCurvePublicKey) or bool(seal_key) != (identity.role in SEALING_ROLES):
        raise InputError("the request was not made by 'mabfws certs request'")
    if not 1 <= days <= _AUTHORITY_DAYS:
        raise InputError(f"a certificate lasts from 1 to {_AUTHORITY_DAYS} days, not {days}")
    names = x509.SubjectAlternativeName([*_uris(identity, seal_key), *_host_names(identity, hosts)])
    _refuse_another(identity, folder)
    if not _is_current(folder / "tls.crt", root, key, names):
        uses = [ExtendedKeyUsageOID.SERVER_AUTH] if identity.role in _SERVERS else []
        uses += [] if identity.role is Role.COORDINATOR else [ExtendedKeyUsageOID.CLIENT_AUTH]
        builder = (
            _builder(_subject(identity.role, identity.name), root.subject, key, days, authority=False)
            .add_extension(names, critical=False)
            .add_extension(x509.ExtendedKeyUsage(uses), critical=False)
            .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(root_key.public_key()), critical=False)
        )
        _write(folder / "tls.crt", builder.sign(root_key, hashes.SHA256()).public_bytes(Encoding.PEM))
    _write(folder / "ca.crt", root.public_bytes(Encoding.PEM))


def _authority(folder: Path) -> tuple[x509.Certificate, ec.EllipticCurvePrivateKey]:
    if not (folder / "ca.key").exists():
        raise InputError(f"{folder} holds no ca.key: name the authority's own folder")
    certificate, key = read_certificate(folder / "ca.crt"), read_signing_key(folder / "ca.key")
    if certificate.public_key() != key.public_key():
        raise InputError(f"{folder / 'ca.key'} is not the key of ca.crt")
    return certificate, key


def _refuse_another(identity: Identity, folder: Path) -> None:
    if (folder / "tls.crt").exists() and (held := identity_in(read_certificate(folder / "tls.crt"))) != identity:
        raise InputError(f"{folder} already holds the identity {held}; choose another folder for {identity}")


def _is_current(
    path: Path, root: x509.Certificate, key: ec.EllipticCurvePublicKey, names: x509.SubjectAlternativeName
) -> bool:
    if not path.exists():
        return False
    old = read_certificate(path)
    return (
        flaw_in(old, root) is None
        and old.not_valid_after_utc > datetime.now(UTC) + _RENEW_WITHIN
        and old.public_key() == key
        and old.extensions.get_extension_for_class(x509.SubjectAlternativeName).value == names
    )


def _uris(identity: Identity, seal_key: bytes) -> list[x509.GeneralName]:
    uris = [identity.uri, SEAL_SCHEME + seal_key.hex()] if seal_key else [identity.uri]
    return [x509.UniformResourceIdentifier(uri) for uri in uris]


def _host_names(identity: Identity, hosts: Sequence[str]) -> list[x509.GeneralName]:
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
    subject: x509.Name, issuer: x509.Name, key: ec.EllipticCurvePublicKey, days: int, *, authority: bool
) -> x509.CertificateBuilder:
    now = datetime.now(UTC)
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
        .not_valid_before(now - _CLOCK_SKEW)
        .not_valid_after(now + timedelta(days=days))
        .add_extension(x509.BasicConstraints(authority, 0 if authority else None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key), critical=False)
    )


def _signing_key(path: Path) -> ec.EllipticCurvePrivateKey:
    if not path.exists():
        _write_key(path, ec.generate_private_key(ec.SECP256R1()))
    return read_signing_key(path)


def _write_key(path: Path, key: ec.EllipticCurvePrivateKey | X25519PrivateKey) -> None:
    _write(path, key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()), 0o600)


def _write(path: Path, data: bytes, mode: int = 0o644) -> None:
    """All or nothing, and never for a moment more readable than `mode`."""
    if path.exists() and path.read_bytes() == data:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    os.chmod(file.name, mode)
    os.replace(file.name, path)
