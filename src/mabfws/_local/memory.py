"""How much memory some processes use. Where the system does not say, only the kernel's own count limits a job."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path


def resident_bytes(pid: int) -> int:
    with suppress(OSError):
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    return 0


def warn_if_unmeasured() -> None:
    """For a job that has a memory limit."""
    if not resident_bytes(os.getpid()):
        print("warning: this system has no /proc, so the memory limit counts only the search's states", file=sys.stderr)


def _proportional_bytes(pid: int) -> int:
    with suppress(OSError, IndexError):
        return int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) * 1024
    return resident_bytes(pid)


def exceeds(pids: Sequence[int], megabytes: int) -> bool:
    """Pages that the processes share count once. That is slow to find out, so it is asked only when it matters."""
    limit = megabytes * 2**20
    return sum(map(resident_bytes, pids)) > limit and sum(map(_proportional_bytes, pids)) > limit
