"""A service's SQLite file: versioned, durable, and used by one process at a time."""

import sqlite3
from pathlib import Path

from mabfws._errors import InputError


def open_database(path: Path | None, schema: str, version: int) -> sqlite3.Connection:
    """With no path, the data lasts as long as the process."""
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o600)
    database = sqlite3.connect(path or ":memory:", timeout=1, check_same_thread=False)
    try:
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        (found,) = database.execute("PRAGMA user_version").fetchone()
        if found > version:
            raise InputError(
                f"{path} has schema version {found}, from a newer mabfws; this one reads version {version}. "
                "Upgrade mabfws, or use another --state folder"
            )
        if not found and database.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise InputError(f"{path} is some other program's database; use another --state folder")
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "secure_delete = ON", "temp_store = MEMORY"):
            database.execute(f"PRAGMA {pragma}")
        database.executescript(f"BEGIN EXCLUSIVE; {'' if found else schema} PRAGMA user_version = {version}; COMMIT;")
    except sqlite3.Error as error:
        database.close()
        busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        raise InputError(f"{path}: {'another process is using it' if busy else error}") from None
    except InputError:
        database.close()
        raise
    return database
