"""What an owner's agent keeps of each job: its own part of the plan or of carrying it out, and how the job ended."""

import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from mabfws._service.database import Database, Migration, open_database
from mabfws.v1 import agent_pb2
from mabfws_agent.disk import Disk

_VERSION_1 = (
    "CREATE TABLE jobs (number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, note BLOB, verdict BLOB)",
    """CREATE TABLE parts (
    job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    attempt TEXT NOT NULL,
    plan TEXT NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (job, attempt, plan)
)""",
)
_VERSION_2 = (
    """CREATE TABLE executions (
    job TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    place INTEGER NOT NULL,
    domain BLOB NOT NULL,
    problem BLOB NOT NULL
)""",
    """CREATE TABLE entries (
    number INTEGER PRIMARY KEY,
    job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    data BLOB NOT NULL
)""",
    "CREATE INDEX entries_by_job ON entries (job, number)",
)
_VERSION_3 = (
    "ALTER TABLE parts ADD COLUMN model BLOB",
    "CREATE TABLE secrets (name TEXT PRIMARY KEY, value BLOB NOT NULL)",
)
_VERSION_4 = (
    """CREATE TABLE steps (
    number INTEGER PRIMARY KEY,
    job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    data BLOB NOT NULL
)""",
    "CREATE INDEX steps_by_job ON steps (job, number)",
    """CREATE TABLE finished (
    number INTEGER PRIMARY KEY,
    job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    data BLOB NOT NULL,
    UNIQUE (job, name)
)""",
    "CREATE INDEX finished_by_job ON finished (job, number)",
)
MIGRATIONS: tuple[Migration, ...] = (_VERSION_1, _VERSION_2, _VERSION_3, _VERSION_4)
_OF_EXECUTIONS = "entries", "steps", "finished", "executions"
# To go on from an old record could have steps done twice. The agent then says that it has lost its record.
_ON_RESTORE = tuple(
    f"DELETE FROM {table} WHERE job IN (SELECT id FROM jobs WHERE verdict IS NULL)" for table in _OF_EXECUTIONS
)
_ROOM_BYTES = 256 << 10


@dataclass(frozen=True, slots=True)
class StoredJob:
    job: str
    verdict: agent_pb2.Verdict | None  # None until the job has finished
    note: agent_pb2.Note
    part: bytes | None


class JobStore:
    """A part is written before the coordinator hears of its plan, so a solved job's steps are never lost.

    The event loop and the thread in which models run both use it.
    """

    def __init__(
        self, folder: Path | None, keep_jobs: int, disk: Disk | None = None, keep_steps: int | None = None
    ) -> None:
        """`keep_steps` limits a job's steps done, and its finished orders to a tenth as many."""
        self.keep_steps = keep_steps
        self._database = open_database(folder / "steps.sqlite" if folder else None, MIGRATIONS, _ON_RESTORE)
        self._database.execute("PRAGMA foreign_keys = ON")
        self.is_durable = folder is not None
        self._keep_jobs, self._disk = keep_jobs, disk or Disk()
        self._lock = threading.Lock()

    def close(self) -> None:
        with self._lock:
            self._database.close()

    @contextmanager
    def _writing(self) -> Iterator[Database]:
        with self._disk.writing(), self._lock, self._database:
            yield self._database

    def check_room(self) -> None:
        """Raises if there is next to none."""
        with self._writing() as database:
            database.execute("INSERT INTO jobs (id, note) VALUES ('', zeroblob(?))", (_ROOM_BYTES,))
            database.execute("DELETE FROM jobs WHERE id = ''")

    def blur_secret(self, offered: bytes) -> bytes:
        """The first that it was ever offered."""
        with self._writing() as database:
            database.execute("INSERT OR IGNORE INTO secrets VALUES ('blur', ?)", (offered,))
            return bytes(database.execute("SELECT value FROM secrets WHERE name = 'blur'").fetchone()[0])

    def begin(self, job: str) -> None:
        """The parts of earlier attempts stay until the verdict, as one of them may be of the best plan."""
        with self._writing() as database:
            database.execute(
                "INSERT INTO jobs (id) VALUES (?) ON CONFLICT (id)"
                " DO UPDATE SET number = (SELECT max(number) + 1 FROM jobs), note = NULL, verdict = NULL",
                (job,),
            )
            for table in _OF_EXECUTIONS:
                database.execute(f"DELETE FROM {table} WHERE job = ?", (job,))
            database.execute(
                "DELETE FROM jobs WHERE verdict IS NOT NULL"
                " AND number IN (SELECT number FROM jobs ORDER BY number DESC LIMIT -1 OFFSET ?)",
                (self._keep_jobs,),
            )

    def add_part(self, job: str, attempt: str, plan: int, data: bytes, model: bytes = b"") -> None:
        """`model` is a digest of the fleet model that it is for."""
        row = job, attempt, str(plan), data, model
        with self._writing() as database:
            database.execute("INSERT OR REPLACE INTO parts VALUES (?, ?, ?, ?, ?)", row)

    def part(self, job: str, attempt: str, plan: int, model: bytes) -> bytes | None:
        query = "SELECT data, model FROM parts WHERE job = ? AND attempt = ? AND plan = ?"
        return next((data for data, of in self._rows(query, job, attempt, str(plan)) if (of or b"") == model), None)

    def add_note(self, job: str, note: agent_pb2.Note) -> None:
        with self._writing() as database:
            database.execute("UPDATE jobs SET note = ? WHERE id = ?", (note.SerializeToString(), job))

    def settle(self, verdict: agent_pb2.Verdict) -> None:
        with self._writing() as database:
            database.execute("UPDATE jobs SET verdict = ? WHERE id = ?", (verdict.SerializeToString(), verdict.job))
            database.execute(
                "DELETE FROM parts WHERE job = ? AND NOT (attempt = ? AND plan = ?)",
                (verdict.job, verdict.attempt, str(verdict.plan)),
            )
        with self._lock:
            self._database.scrub()

    def begin_execution(self, job: str, index: int, domain: bytes, problem: bytes) -> None:
        with self._writing() as database:
            database.execute("INSERT INTO executions VALUES (?, ?, ?, ?)", (job, index, domain, problem))

    def execution(self, job: str) -> tuple[int, bytes, bytes] | None:
        """What it began with, if this job is carried out."""
        return next(iter(self._rows("SELECT place, domain, problem FROM executions WHERE job = ?", job)), None)

    def latest_execution(self) -> str:
        """That has not ended; empty if there is none."""
        query = "SELECT id FROM jobs JOIN executions ON job = id WHERE verdict IS NULL ORDER BY number DESC LIMIT 1"
        return next((job for (job,) in self._rows(query)), "")

    def reopen(self, job: str) -> None:
        with self._writing() as database:
            database.execute("UPDATE jobs SET note = NULL, verdict = NULL WHERE id = ?", (job,))

    def cut_entries(self, job: str, snapshot: bytes, steps: Iterable[bytes], finished: Mapping[str, bytes]) -> None:
        with self._writing() as database:
            database.execute("DELETE FROM entries WHERE job = ?", (job,))
            database.execute("INSERT INTO entries (job, data) VALUES (?, ?)", (job, snapshot))
            database.executemany("INSERT INTO steps (job, data) VALUES (?, ?)", ((job, data) for data in steps))
            rows = ((job, *each) for each in finished.items())
            database.executemany("INSERT OR REPLACE INTO finished (job, name, data) VALUES (?, ?, ?)", rows)
            limits = {"steps": self.keep_steps, "finished": self.keep_steps // 10} if self.keep_steps else {}
            for table, most in limits.items():
                older = f"SELECT number FROM {table} WHERE job = ? ORDER BY number DESC LIMIT -1 OFFSET ?"
                database.execute(f"DELETE FROM {table} WHERE number IN ({older})", (job, most))

    def steps(self, job: str) -> list[bytes]:
        return [data for (data,) in self._rows("SELECT data FROM steps WHERE job = ? ORDER BY number", job)]

    def finished(self, job: str, name: str) -> bytes | None:
        query = "SELECT data FROM finished WHERE job = ? AND name = ?"
        return next((data for (data,) in self._rows(query, job, name)), None)

    def add_entries(self, job: str, entries: Iterable[bytes]) -> None:
        with self._writing() as database:
            database.executemany("INSERT INTO entries (job, data) VALUES (?, ?)", ((job, data) for data in entries))

    def entries(self, job: str) -> list[bytes]:
        return [data for (data,) in self._rows("SELECT data FROM entries WHERE job = ? ORDER BY number", job)]

    def is_settled(self, job: str) -> bool:
        return not self._rows("SELECT 1 FROM jobs WHERE id = ? AND verdict IS NULL", job)

    def _rows(self, query: str, *values: str) -> list[Any]:
        with self._lock:
            return self._database.execute(query, values).fetchall()

    def unsettled(self) -> list[str]:
        return [job for (job,) in self._rows("SELECT id FROM jobs WHERE verdict IS NULL")]

    def get(self, job: str) -> StoredJob | None:
        """Of the latest job, if `job` is empty."""
        with self._lock:
            query = "SELECT id, verdict, note FROM jobs WHERE ? IN ('', id) ORDER BY number DESC LIMIT 1"
            if not (row := self._database.execute(query, (job,)).fetchone()):
                return None
            note = agent_pb2.Note.FromString(row[2] or b"")
            if row[1] is None:
                return StoredJob(row[0], None, note, None)
            verdict = agent_pb2.Verdict.FromString(row[1])
            query = "SELECT data FROM parts WHERE job = ? AND attempt = ? AND plan = ?"
            part = self._database.execute(query, (row[0], verdict.attempt, str(verdict.plan))).fetchone()
            return StoredJob(row[0], verdict, note, part and part[0])


class JobLog:
    """One job's `Log`."""

    def __init__(self, store: JobStore, job: str) -> None:
        self.entries, self.add = partial(store.entries, job), partial(store.add_entries, job)
        self.steps, self.finished = partial(store.steps, job), partial(store.finished, job)
        self.cut = partial(store.cut_entries, job)
