"""Reads JSON, with the place of any fault in it."""

import json
from collections import Counter
from typing import Any

from mabfws._errors import InputError

_FILE_BYTES = 512 * 2**20  # two matrices of 6,000 places


class Repeating(dict[str, Any]):
    """An object that has a key twice. Only its reader knows its place."""

    repeated: str


def read_bytes(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > _FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {_FILE_BYTES >> 20} MB a file")
    return data


def parse_json(data: str | bytes, source: str) -> Any:
    try:
        return json.loads(data.removeprefix("\ufeff") if isinstance(data, str) else data, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting") if error.doc.strip() else "the file is empty"
        raise InputError(f"{source}:{error.lineno}:{error.colno}: not JSON: {cause[0].lower()}{cause[1:]}") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}:{line}: not {error.encoding.upper()}; save it as UTF-8") from None
    except RecursionError:
        raise InputError(f"{source}: its brackets are nested too deeply") from None
    except ValueError:
        raise InputError(f"{source}: has a number with thousands of digits") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(plain := dict(pairs)) == len(pairs):
        return plain
    faulty = Repeating(plain)
    faulty.repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return faulty
