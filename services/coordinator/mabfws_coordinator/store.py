"""Jobs on disk. A job's factors are kept only until it finishes."""

import sqlite3
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from mabfws._errors import Status
from mabfws._service.database import Migration, open_database
from mabfws.v1 import agent_pb2, coordinator_pb2
from mabfws_coordinator.endings import conclude, plain_ending, verdict_for_one_out, verdict_on
from mabfws_coordinator.incumbent import Incumbent
from mabfws_coordinator.limits import Limits
from mabfws_coordinator.record import Record

_VERSION_1 = (
    """CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    client TEXT NOT NULL,
    request_id TEXT,
    pool_key BLOB NOT NULL,
    doubt TEXT NOT NULL,
    finished REAL,
    summary BLOB NOT NULL,
    verdict BLOB,
    job BLOB NOT NULL,
    UNIQUE (client, request_id)
)""",
    "CREATE INDEX jobs_by_client ON jobs (client, number)",
    "CREATE INDEX jobs_by_end ON jobs (finished)",
    "CREATE TABLE factors (job TEXT NOT NULL, agent INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (job, agent))",
)
_VERSION_2 = ("ALTER TABLE jobs ADD COLUMN digest BLOB", "ALTER TABLE jobs ADD COLUMN kept TEXT")
MIGRATIONS: tuple[Migration, ...] = (_VERSION_1, _VERSION_2)
_PRUNE_SECONDS = 600
_SCRUB_SECONDS = 1
_RESTORED = "the coordinator was restored from a backup, which may lack steps that were done since; start a new job"


def summary_of(job: coordinator_pb2.Job) -> coordinator_pb2.Job:
    summary = coordinator_pb2.Job()
    summary.CopyFrom(job)
    summary.ClearField("plan")
    summary.ClearField("memo")
    for name in ("amendments", "requests", "latest") if summary.HasField("execution") else ():
        summary.execution.ClearField(name)
    if summary.HasField("result"):
        summary.result.ClearField("history")
        summary.result.ClearField("sealed_notes")
    return summary


class Store:
    def __init__(self, folder: Path, limits: Limits) -> None:
        self._database = open_database(folder / "jobs.sqlite", MIGRATIONS, _end_executions)
        self._limits = limits
        self._scrub_at = 0.0
        self._prune()

    def close(self) -> None:
        self._database.close()

    def add(self, record: Record, request_id: str, digest: bytes, factors: Sequence[bytes]) -> None:
        job = record.job
        with self._database:
            self._database.execute(
                "INSERT INTO jobs (id, client, request_id, digest, pool_key, doubt, summary, job)"
                " VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                (job.id, record.client, request_id or None, digest, record.pool_key, record.doubt, *_blobs(job)),
            )
            self._database.executemany(
                "INSERT INTO factors VALUES (?, ?, ?)", ((job.id, *each) for each in enumerate(factors))
            )

    def update(self, record: Record) -> None:
        values = *_blobs(record.job), record.incumbent and record.incumbent.text(), record.job.id
        with self._database:
            self._database.execute("UPDATE jobs SET summary = ?, job = ?, kept = ? WHERE id = ?", values)

    def finish(self, job: coordinator_pb2.Job, verdict: agent_pb2.Verdict) -> None:
        with self._database:
            _finish(self._database, job, verdict)
            self._delete_old()
        if job.mode == coordinator_pb2.MODE_PLAIN:
            self._database.scrub()
        elif self._database.is_scrubbed:  # nothing of this job is readable, so its client need not wait for that
            self._database.is_scrubbed, self._scrub_at = False, time.monotonic() + _SCRUB_SECONDS

    def tidy(self) -> None:
        """Call it often."""
        if time.monotonic() > self._prune_at:
            self._prune()
        elif not self._database.is_scrubbed and time.monotonic() > self._scrub_at:
            self._database.scrub()

    def get(self, job: str, client: str) -> coordinator_pb2.Job | None:
        row = self._database.execute("SELECT job FROM jobs WHERE id = ? AND client = ?", (job, client)).fetchone()
        return coordinator_pb2.Job.FromString(row[0]) if row else None

    def job_of_request(self, request_id: str, client: str) -> tuple[str, bytes | None] | None:
        """Its id and the request's digest, which version 1 did not keep."""
        query = "SELECT id, digest FROM jobs WHERE client = ? AND request_id = ?"
        row = self._database.execute(query, (client, request_id)).fetchone()
        return (row[0], row[1]) if row else None

    def summaries(self, client: str, before: str, count: int) -> list[coordinator_pb2.Job]:
        """Newest first, from the job after the one whose id is `before`."""
        rows = self._database.execute(
            "SELECT summary FROM jobs WHERE client = :client"
            " AND (:before = '' OR number < (SELECT number FROM jobs WHERE id = :before AND client = :client))"
            " ORDER BY number DESC LIMIT :count",
            {"client": client, "before": before, "count": count},
        )
        return [coordinator_pb2.Job.FromString(summary) for (summary,) in rows]

    def verdict(self, job: str, owner: str) -> agent_pb2.Verdict | None:
        """Of a finished job, if this owner's agent took part in it."""
        query = "SELECT client, summary, verdict FROM jobs WHERE id = ? AND finished IS NOT NULL"
        if row := self._database.execute(query, (job,)).fetchone():
            record = Record(row[0], coordinator_pb2.Job.FromString(row[1]))
            if record.job.mode == coordinator_pb2.MODE_OWNERS and owner in record.job.agents:
                return verdict_for_one_out(job) if record.is_out(owner) else agent_pb2.Verdict.FromString(row[2])
        return None

    def factors(self, job: str) -> list[bytes]:
        rows = self._database.execute("SELECT data FROM factors WHERE job = ? ORDER BY agent", (job,))
        return [data for (data,) in rows]

    def unfinished(self) -> list[Record]:
        query = "SELECT client, job, pool_key, doubt, kept FROM jobs WHERE finished IS NULL ORDER BY number"
        return [
            Record(
                client,
                coordinator_pb2.Job.FromString(job),
                key,
                doubt,
                Incumbent.from_text(incumbent) if incumbent else None,
            )
            for client, job, key, doubt, incumbent in self._database.execute(query)
        ]

    def _prune(self) -> None:
        with suppress(sqlite3.OperationalError), self._database:  # it can wait until the disk has room
            self._delete_old()
        self._database.scrub()
        self._prune_at = time.monotonic() + _PRUNE_SECONDS

    def _delete_old(self) -> None:
        self._database.execute("DELETE FROM jobs WHERE finished < ?", (time.time() - self._limits.keep_days * 86400,))
        self._database.execute(
            "DELETE FROM jobs WHERE number IN"
            " (SELECT number FROM jobs WHERE finished IS NOT NULL ORDER BY finished DESC LIMIT -1 OFFSET ?)",
            (self._limits.keep_jobs,),
        )


def _finish(database: sqlite3.Connection, job: coordinator_pb2.Job, verdict: agent_pb2.Verdict) -> None:
    database.execute(
        "UPDATE jobs SET summary = ?, job = ?, verdict = ?, finished = ?, doubt = '', kept = NULL WHERE id = ?",
        (*_blobs(job), verdict.SerializeToString(), time.time(), job.id),
    )
    database.execute("DELETE FROM factors WHERE job = ?", (job.id,))


def _end_executions(database: sqlite3.Connection) -> None:
    """To go on from an old record could have steps done twice."""
    for client, data in database.execute("SELECT client, job FROM jobs WHERE finished IS NULL").fetchall():
        record = Record(client, coordinator_pb2.Job.FromString(data))
        if record.job.HasField("execution"):
            conclude(record, plain_ending(Status.FAILED, _RESTORED).result)
            _finish(database, record.job, verdict_on(record))


def _blobs(job: coordinator_pb2.Job) -> tuple[bytes, bytes]:
    return summary_of(job).SerializeToString(), job.SerializeToString()
