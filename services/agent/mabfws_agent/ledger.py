"""What an owner's agent keeps of each job: its own part of the plan, and how the job ended."""

import threading
from dataclasses import dataclass
from pathlib import Path

from mabfws._service.database import Migration, open_database
from mabfws.v1 import agent_pb2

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
MIGRATIONS: tuple[Migration, ...] = (_VERSION_1,)


@dataclass(frozen=True, slots=True)
class Page:
    job: str
    verdict: agent_pb2.Verdict | None  # None until the job has finished
    note: agent_pb2.Note
    part: bytes | None


class Ledger:
    """A part is written before the coordinator hears of its plan, so a solved job's steps are never lost.

    Parts come from the search's thread, and all else from the event loop.
    """

    def __init__(self, folder: Path | None, keep_jobs: int) -> None:
        self._database = open_database(folder / "steps.sqlite" if folder else None, MIGRATIONS)
        self._database.execute("PRAGMA foreign_keys = ON")
        self._keep_jobs = keep_jobs
        self._lock = threading.Lock()

    def close(self) -> None:
        with self._lock:
            self._database.close()

    def begin(self, job: str) -> None:
        with self._lock, self._database as database:
            database.execute("DELETE FROM jobs WHERE id = ?", (job,))  # an earlier attempt at it
            database.execute("INSERT INTO jobs (id) VALUES (?)", (job,))
            database.execute(
                "DELETE FROM jobs WHERE number IN (SELECT number FROM jobs ORDER BY number DESC LIMIT -1 OFFSET ?)",
                (self._keep_jobs,),
            )

    def add_part(self, job: str, attempt: str, plan: int, data: bytes) -> None:
        with self._lock, self._database as database:
            database.execute("INSERT OR REPLACE INTO parts VALUES (?, ?, ?, ?)", (job, attempt, str(plan), data))

    def add_note(self, job: str, note: agent_pb2.Note) -> None:
        with self._lock, self._database as database:
            database.execute("UPDATE jobs SET note = ? WHERE id = ?", (note.SerializeToString(), job))

    def settle(self, verdict: agent_pb2.Verdict) -> None:
        with self._lock, self._database as database:
            database.execute("UPDATE jobs SET verdict = ? WHERE id = ?", (verdict.SerializeToString(), verdict.job))
            database.execute(
                "DELETE FROM parts WHERE job = ? AND NOT (attempt = ? AND plan = ?)",
                (verdict.job, verdict.attempt, str(verdict.plan)),
            )

    def unsettled(self) -> list[str]:
        with self._lock:
            return [job for (job,) in self._database.execute("SELECT id FROM jobs WHERE verdict IS NULL")]

    def page(self, job: str) -> Page | None:
        """Of the latest job, if `job` is empty."""
        with self._lock:
            query = "SELECT id, verdict, note FROM jobs WHERE ? IN ('', id) ORDER BY number DESC LIMIT 1"
            if not (row := self._database.execute(query, (job,)).fetchone()):
                return None
            note = agent_pb2.Note.FromString(row[2] or b"")
            if row[1] is None:
                return Page(row[0], None, note, None)
            verdict = agent_pb2.Verdict.FromString(row[1])
            query = "SELECT data FROM parts WHERE job = ? AND attempt = ? AND plan = ?"
            part = self._database.execute(query, (row[0], verdict.attempt, str(verdict.plan))).fetchone()
            return Page(row[0], verdict, note, part and part[0])
