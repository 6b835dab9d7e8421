"""The state of `mabfws.execute` on disk."""

import secrets
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from mabfws._errors import InputError
from mabfws._service.database import Database, Migration, open_database
from mabfws._service.volumes import doubt_about_volume

_VERSION_1 = (
    "CREATE TABLE job (id TEXT NOT NULL, task BLOB NOT NULL)",
    "CREATE TABLE entries (number INTEGER PRIMARY KEY AUTOINCREMENT, party INTEGER NOT NULL, data BLOB NOT NULL)",
    "CREATE INDEX entries_by_party ON entries (party, number)",
)
_VERSION_2 = (
    "CREATE TABLE steps (number INTEGER PRIMARY KEY, party INTEGER NOT NULL, data BLOB NOT NULL)",
    "CREATE TABLE finished (party INTEGER NOT NULL, name TEXT NOT NULL, data BLOB NOT NULL, PRIMARY KEY (party, name))",
)
MIGRATIONS: tuple[Migration, ...] = (_VERSION_1, _VERSION_2)


class Journal:
    def __init__(self, folder: Path, task: bytes) -> None:
        """`task` is a digest of the task, which must be the one that the job began with."""
        if doubt := doubt_about_volume(folder):
            warnings.warn(doubt, stacklevel=2)
        self._database = open_database(folder / "execution.sqlite", MIGRATIONS)
        with self._database as database:
            row = database.execute("SELECT id, task FROM job").fetchone()
            self.job: str = row[0] if row else secrets.token_hex(8)
            if not row:
                database.execute("INSERT INTO job VALUES (?, ?)", (self.job, task))
        if row and row[1] != task:
            self.close()
            raise InputError(f"{folder}: holds the progress of another task; give that task, or another folder")

    def close(self) -> None:
        self._database.close()

    def log(self, party: int) -> "_Log":
        return _Log(self._database, party)


class _Log:
    def __init__(self, database: Database, party: int) -> None:
        self._database, self._party = database, party

    def _column(self, table: str) -> list[bytes]:
        query = f"SELECT data FROM {table} WHERE party = ? ORDER BY number"
        return [data for (data,) in self._database.execute(query, (self._party,))]

    def _insert(self, table: str, rows: Sequence[bytes]) -> None:
        self._database.executemany(f"INSERT INTO {table} (party, data) VALUES (?, ?)", ((self._party, r) for r in rows))

    def entries(self) -> list[bytes]:
        return self._column("entries")

    def add(self, entries: Sequence[bytes]) -> None:
        with self._database:
            self._insert("entries", entries)

    def cut(self, snapshot: bytes, steps: Sequence[bytes], finished: Mapping[str, bytes]) -> None:
        with self._database as database:
            database.execute("DELETE FROM entries WHERE party = ?", (self._party,))
            self._insert("entries", [snapshot])
            self._insert("steps", steps)
            rows = ((self._party, *each) for each in finished.items())
            database.executemany("INSERT OR REPLACE INTO finished VALUES (?, ?, ?)", rows)

    def steps(self) -> list[bytes]:
        return self._column("steps")

    def finished(self, name: str) -> bytes | None:
        query = "SELECT data FROM finished WHERE party = ? AND name = ?"
        return next((data for (data,) in self._database.execute(query, (self._party, name))), None)
