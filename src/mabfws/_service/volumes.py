"""Whether a state folder is on a network filesystem, over which SQLite's write-ahead log does not work."""

import os
import re
from contextlib import suppress
from pathlib import Path

_MOUNTS = Path("/proc/self/mounts")
_NETWORK = re.compile(r"nfs4?|cifs|smb3|smbfs|ceph|lustre|afs|fuse\.(glusterfs|ceph-fuse|sshfs|s3fs|gcsfuse|juicefs)")


def doubt_about_volume(folder: Path) -> str:
    """Empty if there is none, or the system does not tell."""
    kinds = {}  # by mount point; a later mount hides an earlier one
    with suppress(OSError):
        for line in _MOUNTS.read_bytes().splitlines():
            _, point, kind, *_ = line.split(b" ")
            point = re.sub(rb"\\([0-3][0-7]{2})", lambda octal: bytes([int(octal[1], 8)]), point)
            kinds[Path(os.fsdecode(point))] = os.fsdecode(kind)
    folder = folder.resolve()
    kind_here = next((kinds[place] for place in (folder, *folder.parents) if place in kinds), "")
    if not _NETWORK.fullmatch(kind_here):
        return ""
    return f"{folder} is on {kind_here}, where SQLite can lose or damage its file; use a local disk or block storage"
