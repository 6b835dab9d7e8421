"""Copies of a service's database, taken and put back while the service runs."""

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import BinaryIO

from mabfws._errors import InputError, MabfwsError
from mabfws._service.database import RESTORED, staged

_MARKS = {"jobs.sqlite": "factors", "steps.sqlite": "parts"}  # each kind of file, and a table that it alone has


def database_in(state: Path) -> Path:
    found = [state] if state.is_file() else [state / name for name in _MARKS if (state / name).is_file()]
    if len(found) != 1:
        advice = "name one of them" if found else "name a service's --state folder"
        raise InputError(f"{state} holds {'both' if found else 'neither'} of {' and '.join(_MARKS)}; {advice}")
    return found[0]


@contextmanager
def snapshot(path: Path) -> Iterator[BinaryIO]:
    """The database as of one moment. It is made beside the original, as a container may write nowhere else."""
    with tempfile.TemporaryDirectory(prefix=".backup-", dir=path.parent) as scratch:
        copy = Path(scratch, path.name)
        try:
            with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", uri=True)) as database:
                database.execute("VACUUM INTO ?", (str(copy),))
        except sqlite3.Error as error:
            raise MabfwsError(f"{path} could not be copied: {error}") from None
        file = copy.open("rb")
    with file:
        yield file


def stage(backup: BinaryIO, name: str, state: Path) -> Path:
    """Check a backup, and leave it where the service takes it at its next start. Gives the file that it replaces."""
    state.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".restore-", dir=state) as scratch:
        copy = Path(scratch, "copy")
        copy.touch(0o600)
        with copy.open("wb") as file:
            shutil.copyfileobj(backup, file)
        try:
            kind = _check_and_mark(copy)
        except sqlite3.Error as error:
            raise InputError(f"{name} is not a whole backup: {error}") from None
        if not (state / kind).exists() and any((state / other).exists() for other in _MARKS):
            raise InputError(f"{name} is a copy of {kind}, and {state} belongs to the other kind of service")
        _give_to_service(copy, state / kind)
        os.replace(copy, staged(state / kind))
    return state / kind


def _give_to_service(copy: Path, database: Path) -> None:
    """Its user owns the database. Before there is one, the folder's owner is only a guess: a pod's volume is root's."""
    owner = (database if database.exists() else database.parent).stat()
    if owner.st_uid != copy.stat().st_uid:
        try:
            os.chown(copy, owner.st_uid, owner.st_gid, follow_symlinks=False)
        except OSError:
            if database.exists():
                raise InputError(f"{database} belongs to user {owner.st_uid}; restore as that user") from None


def _check_and_mark(copy: Path) -> str:
    with closing(sqlite3.connect(copy)) as database:
        if database.execute("PRAGMA integrity_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("it is damaged")
        tables = {table for (table,) in database.execute("SELECT name FROM sqlite_master")}
        if not (kind := next((kind for kind, mark in _MARKS.items() if {"jobs", mark} <= tables), None)):
            raise sqlite3.DatabaseError("it holds no jobs or steps")
        database.execute(f"CREATE TABLE IF NOT EXISTS {RESTORED} (unused)")
    return kind
