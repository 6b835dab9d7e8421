"""A service's SQLite file: versioned, durable, and written by one process at a time. Others may read it to copy it."""

import os
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from mabfws import _check_system
from mabfws._errors import InputError

Migration = Sequence[str] | Callable[[sqlite3.Connection], None]
"""From one schema version to the next: SQL statements, or a function that does not commit."""

RESTORED = "restored"  # a table that marks a backup which has been put back, until the service has seen that
_BUSY_MS = 1000
_CACHE_KB = 256  # finished jobs are seldom read again, and the system caches the file too


class InUseError(InputError):
    def __init__(self, path: Path | None) -> None:
        super().__init__(f"{path}: another process is using it")


class Database(sqlite3.Connection):
    lock: BinaryIO | None = None
    is_scrubbed = False

    def scrub(self) -> None:
        """Leave no copy of what has been deleted, which the write-ahead log holds until it is emptied.

        That cannot be done while a backup reads the log or the disk is full, and `is_scrubbed` then stays false.
        """
        self.is_scrubbed = False
        self.execute("PRAGMA busy_timeout = 0")
        try:
            with suppress(sqlite3.OperationalError):
                self.is_scrubbed = not self.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
        finally:
            self.execute(f"PRAGMA busy_timeout = {_BUSY_MS}")

    def close(self) -> None:
        super().close()
        if self.lock:
            self.lock.close()


def staged(path: Path) -> Path:
    """Where a backup waits to take this file's place."""
    return path.with_name(path.name + ".restore")


def open_database(path: Path | None, migrations: Sequence[Migration], on_restore: Migration = ()) -> Database:
    """The file at version `len(migrations)`. With no path, the data lasts as long as the process.

    A new file is at version 0, so it gets the same tables as an old one that was brought up to date. The migrations
    that a file lacks make one transaction: if one fails, or the process dies, the file stays as it was. Never change
    a migration that has been released; add another. `on_restore` follows them in a backup that has been put back.
    """
    lock = _lock(path) if path else None
    database = sqlite3.connect(path or ":memory:", timeout=_BUSY_MS / 1000, check_same_thread=False, factory=Database)
    database.lock = lock
    try:
        _prepare(database, path, migrations, on_restore)
    except sqlite3.Error as error:
        database.close()
        is_busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY  # the first release locks the database itself
        raise (InUseError(path) if is_busy else InputError(f"{path}: {error}")) from None
    except InputError:
        database.close()
        raise
    return database


def _lock(path: Path) -> BinaryIO:
    """Take the file for this process, and put any backup that is waiting in its place."""
    _check_system()
    import fcntl

    path.parent.mkdir(parents=True, exist_ok=True)
    lock = path.with_name(path.name + ".lock").open("ab")
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        lock.close()
        raise InUseError(path) from None
    if staged(path).exists():
        try:
            staged(path).open("r+b").close()
        except OSError as error:
            lock.close()
            advice = f"give it to the service's user, or delete it to go on with {path.name}, which is unchanged"
            raise InputError(f"{staged(path)}: {error.strerror}; {advice}") from None
        _set_aside(path)
        os.replace(staged(path), path)
    path.touch(0o600)
    return lock


def _set_aside(path: Path) -> None:
    """The database goes last, so that a run which is cut short picks the same name again."""
    number = 1
    while (aside := path.with_name(f"{path.name}.replaced-{number}")).exists():
        number += 1
    for suffix in ("-shm", "-wal", ""):
        with suppress(FileNotFoundError):
            os.replace(f"{path}{suffix}", f"{aside}{suffix}")


def _prepare(database: Database, path: Path | None, migrations: Sequence[Migration], on_restore: Migration) -> None:
    (found,) = database.execute("PRAGMA user_version").fetchone()
    if found > len(migrations):
        raise InputError(
            f"{path} has schema version {found}, from a newer mabfws; this one reads version {len(migrations)}. "
            "Upgrade mabfws, or use another --state folder"
        )
    tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    if found < 0 or (not found and tables):
        raise InputError(f"{path} is some other program's database; use another --state folder")
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "secure_delete = ON", "temp_store = MEMORY"):
        database.execute(f"PRAGMA {pragma}")
    database.execute(f"PRAGMA cache_size = -{_CACHE_KB}")
    steps = list(enumerate(migrations[found:], found + 1))
    if RESTORED in tables:
        steps += [(len(migrations), on_restore), (len(migrations), [f"DROP TABLE {RESTORED}"])]
    with database:
        database.execute("BEGIN EXCLUSIVE")
        for version, migration in steps:
            try:
                _migrate(database, migration, version)
            except Exception as error:  # of another kind than SQLite's, its text could quote what is stored
                cause = error if isinstance(error, sqlite3.Error) else type(error).__name__
                raise InputError(
                    f"{path} could not be brought to schema version {version} ({cause}); it is unchanged"
                ) from None
    database.scrub()


def _migrate(database: sqlite3.Connection, migration: Migration, version: int) -> None:
    if callable(migration):
        migration(database)
    else:
        for statement in migration:
            database.execute(statement)
    database.execute(f"PRAGMA user_version = {version}")
