"""A party's credentials, as its folder now has them."""

from pathlib import Path

from mabfws._errors import InputError
from mabfws._privacy import revocations
from mabfws._privacy.credentials import Credentials
from mabfws._privacy.identity import seal_key_in

_FILES = ("ca.crt", "tls.crt", "tls.key", "seal.key", revocations.FILE)


def _contents(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


class Keyring:
    def __init__(self, credentials: Credentials) -> None:
        self.current = credentials
        self._seen: list[bytes | None] = []

    def refresh(self) -> bool:
        """Return whether anything has changed. A folder that is not whole raises `InputError`, and changes nothing."""
        old = self.current
        contents = [_contents(old.folder / name) for name in _FILES]
        if contents == self._seen:
            return False
        new = Credentials.load(old.folder, old.identity.role)
        if new.identity != old.identity or seal_key_in(new.certificate) != seal_key_in(old.certificate):
            raise InputError(f"{old.folder} now holds another identity or seal.key, which takes a restart")
        self._seen = contents
        if (new.authority, new.certificate, new.revoked) != (old.authority, old.certificate, old.revoked):
            self.current = new
        return self.current is not old
