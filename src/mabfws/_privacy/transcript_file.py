"""The file of `--transcript`: a JSON object a line."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any

from mabfws._errors import InputError
from mabfws._files import AtomicFile, holds_data
from mabfws._privacy.policy import COORDINATOR


class TranscriptFile:
    """It says what lies under the masks, so only its owner may read it."""

    def __init__(self, path: str | os.PathLike[str], *, append: bool = False) -> None:
        self._replacement = AtomicFile(path, 0o600) if holds_data(path) and not append else None
        try:
            self._file = self._replacement.file if self._replacement else open(path, "ab", opener=_for_its_owner)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"{os.fspath(path)}: cannot be written: {error.strerror}") from None

    def write(self, entry: Mapping[str, Any], names: Sequence[str] = ()) -> None:
        """`names` replace the agents' indexes in `from` and `to`. Safe on any thread."""
        parties = {**dict(enumerate(names)), COORDINATOR: "coordinator"}
        named = {key: parties.get(entry[key], entry[key]) for key in ("from", "to")}
        self._file.write(json.dumps({**entry, **named}, ensure_ascii=False).encode() + b"\n")
        self._file.flush()

    def close(self, has_plan: bool = False) -> None:
        """It replaces an earlier transcript only if its job has a plan."""
        if self._replacement and has_plan:
            self._replacement.keep()
        (self._replacement or self._file).close()


def _for_its_owner(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)
