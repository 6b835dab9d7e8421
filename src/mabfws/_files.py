"""Writes outputs so that no file of the user's is lost: not an input, and not an earlier output."""

import os
import re
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

from mabfws._errors import InputError

_Name = str | os.PathLike[str]

_PDDL = re.compile(rb"(?i)\(\s*define\s*\(\s*(?:domain|problem)\b")
_FLEET_JSON = re.compile(rb'"(?:vehicles|jobs|shipments)"\s*:\s*\[|"matrices"\s*:')
_FLEET_CSV = re.compile(r"(?i)^orders\.csv$|vehicles\.csv$")
_LOOKED_AT = 1 << 16


def check_outputs(outputs: Iterable[_Name | None], inputs: Iterable[_Name | None] = ()) -> None:
    """Refuse them now, and not after a long search. An input that is a folder stands for the files in it."""
    paths, read = [Path(name) for name in outputs if name], [Path(name) for name in inputs if name]
    read += [file for folder in read if folder.is_dir() for file in folder.iterdir()]
    for path in paths:
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"{path}: cannot be written; name a file in a folder that exists and is writable")
        if holds_data(path) and any(file.exists() and path.samefile(file) for file in read):
            raise InputError(f"{path}: is an input, and would be overwritten; name another file")
        if holds_data(path) and _is_a_model(path):
            raise InputError(f"{path}: is part of a task, and would be overwritten; name another file")
    files = [os.path.realpath(path) for path in paths if not is_stream(path)]
    if len(set(files)) < len(files):
        raise InputError("two outputs name the same file; give each its own")


def _is_a_model(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        start = file.read(_LOOKED_AT).replace(b"\0", b"")
        is_fleet = _FLEET_CSV.search(path.name) or (path.suffix.lower() == ".json" and _FLEET_JSON.search(start))
        return path.suffix == ".py" or bool(is_fleet or _PDDL.search(start))
    return False


def is_stream(path: Path) -> bool:
    """Whether it is a pipe, a device or a descriptor, which is written to and never replaced."""
    is_descriptor = re.match(r"/dev/(std|fd/)|/proc/", os.path.abspath(path))
    return bool(is_descriptor) or (path.exists() and not path.is_file())


def holds_data(path: _Name) -> bool:
    return not is_stream(path := Path(path)) and path.exists() and path.stat().st_size > 0


class AtomicFile:
    """A file that takes another's place only once it is whole. Unless `mode` says otherwise, it keeps that one's."""

    def __init__(self, path: _Name, mode: int | None = None) -> None:
        self._target = Path(os.path.realpath(path))
        self._path = self._target.with_name(f".{self._target.name[:100]}.{os.urandom(6).hex()}")
        old = self._target.stat() if self._target.exists() else None
        try:
            descriptor = os.open(self._path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode or (0o600 if old else 0o666))
        except OSError as error:
            raise InputError(f"{os.fspath(path)}: cannot be written: {error.strerror}") from None
        self.file = os.fdopen(descriptor, "wb")
        if old:
            _inherit(descriptor, old, mode or old.st_mode & 0o777)

    def keep(self) -> None:
        self.file.flush()
        if self._target.exists():  # or a power cut could leave neither
            os.fsync(self.file.fileno())
        os.replace(self._path, self._target)

    def close(self) -> None:
        self._path.unlink(missing_ok=True)
        with suppress(OSError):  # what could not be written is not wanted now
            self.file.close()


def _inherit(descriptor: int, old: os.stat_result, mode: int) -> None:
    """The group and the owner, each if it can be given. Under another group, nobody gains a permission."""
    for ids in ((-1, old.st_gid), (old.st_uid, -1)):
        with suppress(OSError):
            os.fchown(descriptor, *ids)
    if os.fstat(descriptor).st_gid != old.st_gid:
        common = mode >> 3 & mode & 0o7  # to the old group and to all others
        mode = mode & 0o700 | common << 3 | common
    with suppress(PermissionError):
        os.fchmod(descriptor, mode)


def write_whole(path: _Name, data: str | bytes) -> None:
    data = data.encode() if isinstance(data, str) else data
    try:
        if is_stream(path := Path(path)) or (path.exists() and not os.access(path.resolve().parent, os.W_OK)):
            with path.open("ab" if is_stream(path) else "wb") as file:
                file.write(data)
            return
        with closing(AtomicFile(path)) as output:
            output.file.write(data)
            output.keep()
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
