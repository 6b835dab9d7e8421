"""A service's SQLite file: versioned, durable, and used by one process at a time."""

import sqlite3
from collections.abc import Callable, Sequence
from pathlib import Path

from mabfws._errors import InputError

Migration = Sequence[str] | Callable[[sqlite3.Connection], None]
"""From one schema version to the next: SQL statements, or a function that does not commit."""


def open_database(path: Path | None, migrations: Sequence[Migration]) -> sqlite3.Connection:
    """The file at version `len(migrations)`. With no path, the data lasts as long as the process.

    A new file is at version 0, so it gets the same tables as an old one that was brought up to date. The migrations
    that a file lacks make one transaction: if one fails, or the process dies, the file stays as it was. Never change
    a migration that has been released; add another.
    """
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o600)
    database = sqlite3.connect(path or ":memory:", timeout=1, check_same_thread=False)
    try:
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        (found,) = database.execute("PRAGMA user_version").fetchone()
        if found > len(migrations):
            raise InputError(
                f"{path} has schema version {found}, from a newer mabfws; this one reads version {len(migrations)}. "
                "Upgrade mabfws, or use another --state folder"
            )
        if found < 0 or (not found and database.execute("SELECT 1 FROM sqlite_master").fetchone()):
            raise InputError(f"{path} is some other program's database; use another --state folder")
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "secure_delete = ON", "temp_store = MEMORY"):
            database.execute(f"PRAGMA {pragma}")
        with database:
            database.execute("BEGIN EXCLUSIVE")
            for version, migration in enumerate(migrations[found:], found + 1):
                try:
                    _migrate(database, migration, version)
                except Exception as error:  # of another kind than SQLite's, its text could quote what is stored
                    cause = error if isinstance(error, sqlite3.Error) else type(error).__name__
                    raise InputError(
                        f"{path} could not be brought to schema version {version} ({cause}); it is unchanged"
                    ) from None
    except sqlite3.Error as error:
        database.close()
        busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        raise InputError(f"{path}: {'another process is using it' if busy else error}") from None
    except InputError:
        database.close()
        raise
    return database


def _migrate(database: sqlite3.Connection, migration: Migration, version: int) -> None:
    if callable(migration):
        migration(database)
    else:
        for statement in migration:
            database.execute(statement)
    database.execute(f"PRAGMA user_version = {version}")
