"""A request's id lets it be sent again. Its stamp, the id with a digest, tells that from an id that is used twice."""

import hashlib
from collections.abc import Iterable

from google.protobuf.message import Message

from mabfws._errors import InputError


def digest_of(request: Message) -> bytes:
    return hashlib.sha256(request.SerializeToString(deterministic=True)).digest()[:16]


def stamp_of(request_id: str, request: Message) -> str:
    return f"{request_id}/{digest_of(request).hex()}" if request_id else ""


def is_repeat(stamp: str, earlier: Iterable[str]) -> bool:
    same_id = [other for other in earlier if other.rpartition("/")[0] == stamp.rpartition("/")[0]] if stamp else []
    if same_id and stamp not in same_id:
        raise InputError("this request_id was used for another change; nothing was changed")
    return bool(same_id)
