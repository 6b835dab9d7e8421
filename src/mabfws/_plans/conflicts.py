"""Which steps conflict: one writes what the other reads or writes."""

from collections.abc import Collection, Hashable
from typing import Generic, TypeVar

_Key = TypeVar("_Key", bound=Hashable)


class Conflicts(Generic[_Key]):
    """Takes a plan's steps in order."""

    def __init__(self) -> None:
        self.writer: dict[_Key, int] = {}  # the last step that writes each
        self._readers: dict[_Key, list[int]] = {}  # since the writer

    def add(self, position: int, reads: Collection[_Key], writes: Collection[_Key]) -> set[int]:
        """The earlier steps that it must wait for. It follows any others that it conflicts with through those."""
        earlier = {self.writer[key] for key in (*reads, *writes) if key in self.writer}
        earlier.update(reader for key in writes for reader in self._readers.pop(key, ()))
        for key in reads:
            self._readers.setdefault(key, []).append(position)
        self.add_writer(position, writes)
        return earlier

    def add_writer(self, position: int, writes: Collection[_Key]) -> None:
        """A step whose own waits are decided elsewhere. The next writer so still waits for the readers before it."""
        self.writer.update(dict.fromkeys(writes, position))
