"""Which steps conflict: one writes what the other reads or writes, unless both only add to it."""

from collections.abc import Collection, Hashable
from typing import Generic, TypeVar

_Key = TypeVar("_Key", bound=Hashable)


class Conflicts(Generic[_Key]):
    """Takes a plan's steps in order."""

    def __init__(self) -> None:
        self.writer: dict[_Key, int] = {}  # the last step that writes each
        self._readers: dict[_Key, list[int]] = {}  # since the writer
        self._adders: dict[_Key, list[int]] = {}  # likewise

    def add(
        self, position: int, reads: Collection[_Key], writes: Collection[_Key], sums: Collection[_Key] = ()
    ) -> set[int]:
        """The earlier steps that it must wait for. It follows any others that it conflicts with through those.

        `sums` are those of its writes that only add to a value.
        """
        if not (reads or sums or self._readers or self._adders):
            earlier = {self.writer[key] for key in writes if key in self.writer}
            self.add_writer(position, writes)
            return earlier
        sums = {key for key in sums if key in writes and key not in reads}
        writes = [key for key in writes if key not in sums]
        earlier = {self.writer[key] for key in (*reads, *writes, *sums) if key in self.writer}
        earlier.update(reader for key in writes for reader in self._readers.pop(key, ()))
        earlier.update(adder for key in writes for adder in self._adders.pop(key, ()))
        earlier.update(adder for key in reads for adder in self._adders.get(key, ()))
        for key in sums:
            earlier.update(self._readers.get(key, ()))
            self._adders.setdefault(key, []).append(position)
        for key in reads:
            self._readers.setdefault(key, []).append(position)
        self.add_writer(position, writes)
        return earlier

    def add_writer(self, position: int, writes: Collection[_Key]) -> None:
        """A step whose own waits are decided elsewhere. The next writer so still waits for the readers before it."""
        self.writer.update(dict.fromkeys(writes, position))
