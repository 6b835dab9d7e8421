"""This process's memory. A job that outgrows it should end as `memory-limit`, and not by killing the container."""

import ctypes
import gc
import os
from contextlib import suppress
from pathlib import Path

from mabfws._local.memory import resident_bytes

_CONTAINER_LIMITS = (Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"))
_UNLIMITED = 2**60
_SHARE = 0.8  # a table that grows needs room beyond what was last measured
_SELDOM, _OFTEN = (50_000, 10, 10), (5_000, 1, 1)  # thresholds of the garbage collector


def container_limit_mb() -> int | None:
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            if (limit := int(path.read_text())) < _UNLIMITED:
                return int(limit * _SHARE) >> 20
    return None


def resident_mb() -> int:
    """Zero where the system does not tell."""
    return resident_bytes(os.getpid()) >> 20


def collect_seldom() -> None:
    """Grounding makes many tuples and no cycles, and a full collection takes tens of ms."""
    gc.freeze()
    gc.set_threshold(*_SELDOM)


def set_rolling(is_rolling: bool) -> None:
    """Each revision of a rolling plan leaves cycles, and steps would wait while those of hundreds are collected."""
    gc.set_threshold(*(_OFTEN if is_rolling else _SELDOM))


def give_back() -> None:
    """glibc keeps freed memory, and it would count against the next job's limit."""
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
