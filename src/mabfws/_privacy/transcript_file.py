"""The file of `--transcript`: a JSON object a line."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any

from mabfws._errors import InputError
from mabfws._privacy.policy import COORDINATOR


class TranscriptFile:
    """It says what lies under the masks, so only its owner may read it."""

    def __init__(self, path: str | os.PathLike[str], *, append: bool = False) -> None:
        try:
            descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | (os.O_APPEND if append else os.O_TRUNC), 0o600)
        except OSError as error:
            raise InputError(f"{os.fspath(path)}: cannot be written: {error.strerror}") from None
        self._file = os.fdopen(descriptor, "wb")

    def write(self, entry: Mapping[str, Any], names: Sequence[str] = ()) -> None:
        """`names` replace the agents' indexes in `from` and `to`. Safe on any thread."""
        parties = {**dict(enumerate(names)), COORDINATOR: "coordinator"}
        named = {key: parties.get(entry[key], entry[key]) for key in ("from", "to")}
        self._file.write(json.dumps({**entry, **named}, ensure_ascii=False).encode() + b"\n")
        self._file.flush()

    def close(self) -> None:
        self._file.close()
