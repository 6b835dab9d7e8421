"""The state of `mabfws.execute` on disk."""

import secrets
import warnings
from pathlib import Path

from mabfws._errors import InputError
from mabfws._privacy.policy import COORDINATOR
from mabfws._service.database import Migration, open_database
from mabfws._service.volumes import doubt_about_volume

_VERSION_1 = (
    "CREATE TABLE job (id TEXT NOT NULL, task BLOB NOT NULL)",
    "CREATE TABLE entries (number INTEGER PRIMARY KEY AUTOINCREMENT, party INTEGER NOT NULL, data BLOB NOT NULL)",
    "CREATE INDEX entries_by_party ON entries (party, number)",
)
MIGRATIONS: tuple[Migration, ...] = (_VERSION_1,)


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

    def add(self, party: int, entries: list[bytes]) -> None:
        with self._database as database:
            if party == COORDINATOR:
                database.execute("DELETE FROM entries WHERE party = ?", (party,))
            database.executemany("INSERT INTO entries (party, data) VALUES (?, ?)", ((party, data) for data in entries))

    def read(self, party: int) -> list[bytes]:
        rows = self._database.execute("SELECT data FROM entries WHERE party = ? ORDER BY number", (party,))
        return [data for (data,) in rows]
