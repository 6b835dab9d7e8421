"""The folders of the authority and of each party: what `mabfws certs` writes there, and when it refuses to.

Every function can be run again: a key is never replaced, so what was sealed for it stays readable.
"""

import os
import tempfile
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from mabfws._errors import InputError
from mabfws._privacy import revocations, signing
from mabfws._privacy.credentials import read_certificate, read_seal_key, read_signing_key
from mabfws._privacy.identity import SEALING_ROLES, Identity, Role, flaw_in, identity_in, is_revoked, seal_key_in

DAYS = 825
_RENEW_WITHIN = timedelta(days=30)
_TICK = timedelta(seconds=1)  # of a certificate's times


class ShutOutError(InputError):
    pass


def make_authority(folder: Path) -> None:
    """Write ca.key and ca.crt, unless they are there."""
    if (folder / "ca.crt").exists():
        _authority(folder)
        return
    _write(folder / "ca.crt", signing.authority_certificate(_signing_key(folder / "ca.key")).public_bytes(Encoding.PEM))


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
    signing.host_names(identity, hosts)  # so that a bad one is refused before any key is made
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
    return signing.signing_request(identity, _signing_key(folder / "tls.key"), seal_key)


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
    if not 1 <= days <= signing.AUTHORITY_DAYS:
        raise InputError(f"a certificate lasts from 1 to {signing.AUTHORITY_DAYS} days, not {days}")
    names = signing.names_of(identity, seal_key, hosts)
    _refuse_another(identity, folder)
    revoked, now = revocations.read_revocations(authority), datetime.now(UTC)
    if not _is_current(folder / "tls.crt", root, key, names):
        signed = max(now, revoked[str(identity)] + _TICK) if str(identity) in revoked else now
        certificate = signing.party_certificate(identity, key, names, signed, days, root.subject, root_key)
        _write(folder / "tls.crt", certificate.public_bytes(Encoding.PEM))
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


def _signing_key(path: Path) -> ec.EllipticCurvePrivateKey:
    if not path.exists():
        _write_key(path, ec.generate_private_key(ec.SECP256R1()))
    return read_signing_key(path)


def _write_key(path: Path, key: ec.EllipticCurvePrivateKey | X25519PrivateKey) -> None:
    _write(path, key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()), 0o600)


def _write(path: Path, data: bytes, mode: int = 0o644) -> None:
    """All or nothing, and never for a moment more readable than `mode`.

    Root may renew in a folder that belongs to a container's user. So, unlike an `AtomicFile`, the file goes to the
    folder's owner, and a link in its place is replaced and not followed.
    """
    if path.exists() and path.read_bytes() == data:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor, draft = tempfile.mkstemp(dir=path.parent)
    try:
        with open(descriptor, "wb") as file:
            file.write(data)
            file.flush()
            os.fchmod(descriptor, mode)
            if not os.geteuid():
                os.fchown(descriptor, path.parent.stat().st_uid, path.parent.stat().st_gid)
            os.fsync(descriptor)
        os.replace(draft, path)
    except BaseException:
        Path(draft).unlink(missing_ok=True)
        raise
