"""Where one agent's record of a job is stored."""

from collections.abc import Mapping, Sequence
from typing import Protocol


class Log(Protocol):
    """What it writes is durable, or it raises."""

    def entries(self) -> Sequence[bytes]: ...

    def add(self, entries: Sequence[bytes]) -> None: ...

    def cut(self, snapshot: bytes, steps: Sequence[bytes], finished: Mapping[str, bytes]) -> None:
        """All at once: the snapshot replaces the entries, and the others join those that are kept apart."""

    def steps(self) -> Sequence[bytes]:
        """Those done before the last cut, or the latest of them."""

    def finished(self, name: str) -> bytes | None:
        """What was known of this order's object, if that is still kept."""


class MemoryLog:
    def __init__(self) -> None:
        self._entries: list[bytes] = []
        self._steps: list[bytes] = []
        self._finished: dict[str, bytes] = {}

    def entries(self) -> Sequence[bytes]:
        return self._entries

    def add(self, entries: Sequence[bytes]) -> None:
        self._entries += entries

    def cut(self, snapshot: bytes, steps: Sequence[bytes], finished: Mapping[str, bytes]) -> None:
        self._entries = [snapshot]
        self._steps += steps
        self._finished |= finished

    def steps(self) -> Sequence[bytes]:
        return self._steps

    def finished(self, name: str) -> bytes | None:
        return self._finished.get(name)
