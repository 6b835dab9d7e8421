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
from mabfws._privacy import revocations
from mabfws._privacy.identity import (
    CLOCK_SKEW,
    METRICS_HOST,
    RESERVED_SUFFIX,
    SEAL_SCHEME,
    SEALING_ROLES,
    Identity,
    Role,
    flaw_in,
    identity_in,
    is_revoked,
    read_certificate,
    read_seal_key,
    read_signing_key,
    seal_key_in,
)

DAYS = 825
_AUTHORITY_DAYS = 3650
_RENEW_WITHIN = timedelta(days=30)
_TICK = timedelta(seconds=1)  # of a certificate's times
_LOCAL_HOSTS = ("localhost", "127.0.0.1", "::1", "coordinator")
_SERVERS = (Role.COORDINATOR, Role.POOL, Role.AGENT)


def make_authority(folder: Path) -> None:
    """Write ca.key and ca.crt, unless they are there."""
    if (folder / "ca.crt").exists():
        _authority(folder)
        return
    key = _signing_key(folder / "ca.key")
    name = _subject("authority", os.urandom(8).hex())
    builder = _builder(name, name, key.public_key(), datetime.now(UTC), _AUTHORITY_DAYS, authority=True)
    _write(folder / "ca.crt", builder.sign(key, hashes.SHA256()).public_bytes(Encoding.PEM))


class ShutOutError(InputError):
    pass


def issue(
    authority: Path,
    identity: Identity,
    folder: Path,
    hosts: Sequence[str] = (),
    days: int = DAYS,
    readmit: bool = False,
) -> None:
    """Make a party's whole folder, on the authority's machine."""
    _authority(authority)
    _host_names(identity, hosts)
    _refuse_revoked(authority, identity, folder, readmit)
    _sign(authority, identity, _request(identity, folder), folder, hosts, days)


def request(identity: Identity, folder: Path) -> Path:
    """Make a party's keys where they will stay, and the request that goes to the authority."""
    path = folder / "request.csr"
    _write(path, _request(identity, folder).public_bytes(Encoding.PEM))
    return path


def sign(
    authority: Path,
    identity: Identity,
    path: Path,
    folder: Path,
    hosts: Sequence[str] = (),
    days: int = DAYS,
    readmit: bool = False,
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
    _refuse_revoked(authority, identity, folder, readmit)
    _sign(authority, identity, asked, folder, hosts, days)


def revoke(authority: Path, identity: Identity) -> list[Path]:
    """Void all of a party's certificates so far. The list goes to the parties' folders beside the authority's."""
    root, _ = _authority(authority)
    if identity.role is Role.COORDINATOR:
        raise InputError(
            "its callers cannot check a coordinator against a list; to replace its key, make a new authority"
        )
    revoked = revocations.read_revocations(authority)
    # One that was readmitted in this very second has a certificate of the next.
    earlier = revoked.get(str(identity), datetime.min.replace(tzinfo=UTC))
    revoked[str(identity)] = max(datetime.now(UTC), earlier + _TICK)
    beside = (path.parent for path in sorted(authority.resolve().parent.glob("*/ca.crt")))
    pem = root.public_bytes(Encoding.PEM)
    folders = [f for f in beside if (f / "ca.crt").read_bytes() == pem and not f.samefile(authority)]
    for folder in (authority, *folders):
        _write(folder / revocations.FILE, revocations.revocations_text(revoked).encode())
    return folders


def _refuse_revoked(authority: Path, identity: Identity, folder: Path, readmit: bool) -> None:
    """Or a routine renewal would let the party back in, and with it whoever has stolen its key."""
    if str(identity) in (revoked := revocations.read_revocations(authority)):
        held = (folder / "tls.crt").exists()
        if is_revoked(read_certificate(folder / "tls.crt"), revoked) if held else not readmit:
            raise ShutOutError(
                f"{identity} is shut out; to let it back in, with new keys, name an empty folder and give --readmit"
            )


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
    revoked, now = revocations.read_revocations(authority), datetime.now(UTC)
    if not _is_current(folder / "tls.crt", root, key, names):
        signed = max(now, revoked[str(identity)] + _TICK) if str(identity) in revoked else now
        uses = [ExtendedKeyUsageOID.SERVER_AUTH] if identity.role in _SERVERS else []
        uses += [] if identity.role is Role.COORDINATOR else [ExtendedKeyUsageOID.CLIENT_AUTH]
        builder = (
            _builder(_subject(identity.role, identity.name), root.subject, key, signed, days, authority=False)
            .add_extension(names, critical=False)
            .add_extension(x509.ExtendedKeyUsage(uses), critical=False)
            .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(root_key.public_key()), critical=False)
        )
        _write(folder / "tls.crt", builder.sign(root_key, hashes.SHA256()).public_bytes(Encoding.PEM))
    _write(folder / "ca.crt", root.public_bytes(Encoding.PEM))
    if revoked:
        _write(folder / revocations.FILE, revocations.revocations_text(revoked).encode())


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
    if not os.geteuid():  # root may renew in a folder that belongs to a container's user
        os.chown(file.name, path.parent.stat().st_uid, path.parent.stat().st_gid)
    os.replace(file.name, path)
