"""The list of parties that are shut out, which lies beside ca.crt and is trusted as that is.

It goes by identity and time, not by serial number, as the authority keeps no record of what it has signed.
"""

import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from mabfws._errors import InputError

FILE = "revoked.txt"

Revocations = Mapping[str, datetime]
"""By `ROLE/NAME`: the time up to which that party's certificates are void."""

_HEAD = "# Parties that are shut out: each one's certificates that were signed up to the time beside it are void.\n"


def read_revocations(folder: Path) -> dict[str, datetime]:
    path, found = folder / FILE, {}
    text = path.read_text(encoding="utf-8-sig", errors="replace") if path.exists() else ""
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line and not line.startswith("#"):
            match = re.fullmatch(r"((?:pool|agent|client|monitor)/\S+)\s+(\S+(?:Z|[+-]\d\d:\d\d))", line)
            try:
                found[match[1].lower() if match else ""] = datetime.fromisoformat(match[2] if match else "")
            except ValueError:
                raise InputError(f"{path}:{number}: not a line that 'mabfws certs revoke' wrote") from None
    return found


def revocations_text(revoked: Revocations) -> str:
    return _HEAD + "".join(f"{party} {time.isoformat(timespec='seconds')}\n" for party, time in sorted(revoked.items()))
