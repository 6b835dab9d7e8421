"""The life of a job: queued, started when its agents are free, started again when one is lost, and finished."""

import asyncio
import sqlite3
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial

from mabfws._errors import Status
from mabfws._service import logs
from mabfws._service.convert import status_from_proto
from mabfws._service.guard import Refusal
from mabfws.v1 import agent_pb2, coordinator_pb2
from mabfws_coordinator import metrics
from mabfws_coordinator.attempt import Attempt
from mabfws_coordinator.base_attempt import BaseAttempt
from mabfws_coordinator.connected_agents import ConnectedAgents, Member
from mabfws_coordinator.endings import Ending, conclude, plain_ending, verdict_for_one_out, verdict_on
from mabfws_coordinator.execution_attempt import ExecutionAttempt
from mabfws_coordinator.limits import MAX_AGENTS, Limits
from mabfws_coordinator.queue import Entry, Queue
from mabfws_coordinator.record import Record
from mabfws_coordinator.store import Store


class Scheduler:
    def __init__(self, store: Store, agents: ConnectedAgents, limits: Limits) -> None:
        self._store, self._agents, self._limits = store, agents, limits
        self.queue = Queue(limits)
        self.entries = self.queue.entries
        self._draining = self.stopped = False
        for record in store.unfinished():
            record.job.state = coordinator_pb2.STATE_QUEUED
            self.entries[record.job.id] = Entry(record)
            logs.info("job-recovered", job=record.job.id)
        for state, running in (("queued", False), ("running", True)):
            metrics.JOBS.labels(state).set_function(partial(self.queue.count, running))

    def accept(self, record: Record, request_id: str, digest: bytes, factors: Sequence[bytes]) -> None:
        job = record.job
        self.queue.check_room(record.client)
        if job.mode == coordinator_pb2.MODE_OWNERS:
            owners = filter(None, map(self._agents.owner, job.agents))
            if closed := [owner.label for owner in owners if not owner.allows(record.client)]:
                raise Refusal(
                    "permission",
                    f"the client {record.client} may not start jobs with {', '.join(closed)}: "
                    f"an owner gives leave with --allow-client {record.client}",
                )
        if shortfall := self._agents.shortfall(record):
            is_pool = job.mode != coordinator_pb2.MODE_OWNERS
            raise Refusal("agents", f"{shortfall}: {self._agents.advice(len(job.agents))}" if is_pool else shortfall)
        self._store.add(record, request_id, digest, factors)
        self.entries[job.id] = Entry(record)
        self._agents.changed.set()
        mode = metrics.MODES[job.mode]
        metrics.SUBMITTED.labels(mode).inc()
        logs.info("job-accepted", job=job.id, client=record.client, mode=mode, agents=len(job.agents))

    def cancel(self, entry: Entry) -> None:
        entry.cancelled = True
        if entry.attempt:
            entry.attempt.cancel()
        self._agents.changed.set()

    def settle(self, member: Member, jobs: Iterable[str]) -> None:
        """Tell an owner's agent how the jobs ended that ended while it was away."""
        for job in jobs:
            entry, name = self.entries.get(job), member.identity.name
            if entry and entry.record.is_out(name) and not entry.record.may_join(name):
                member.outbox.put_nowait(agent_pb2.ToAgent(verdict=verdict_for_one_out(job)))
            elif job not in self.entries:
                verdict = self._store.verdict(job, member.identity.name) or agent_pb2.Verdict(
                    job=job, status=coordinator_pb2.STATUS_FAILED, message="the coordinator no longer keeps this job"
                )
                member.outbox.put_nowait(agent_pb2.ToAgent(verdict=verdict))

    def admit(self, entry: Entry, owner: str) -> None:
        """Raises `Refusal`."""
        record, job = entry.record, entry.record.job
        if (member := self._agents.owner(owner)) and not member.allows(record.client):
            raise Refusal("permission", f"{owner} gives leave to join your jobs with --allow-client {record.client}")
        if owner not in job.agents:
            if len(job.agents) >= MAX_AGENTS:
                raise Refusal("input", f"a job has at most {MAX_AGENTS} agents")
            job.agents.append(owner)
            job.execution.agents.add(is_out=True)
        party = record.party(owner)
        party.is_admitted = party.is_out
        entry.quitters.discard(owner)
        self._store.update(record)
        self._agents.changed.set()

    def take_readiness(self, member: Member, readiness: agent_pb2.Readiness) -> None:
        entry = self.entries.get(readiness.job)
        if entry and entry.joining.take(member, readiness) and readiness.refusal:
            logs.warning("agent-cannot-join", job=readiness.job, agent=member.label, why=readiness.refusal[:300])
            party = entry.record.party(member.identity.name)
            party.was_lost = party.is_admitted = False
            self.settle(member, [readiness.job])
            entry.publish()
        self._agents.changed.set()

    async def run(self) -> None:
        """A failure to write ends the process: what is on disk is whole, and the next start goes on from there."""
        try:
            async with asyncio.TaskGroup() as attempts:
                while True:
                    self._agents.changed.clear()
                    for entry in [each for each in self.entries.values() if each.cancelled and not each.attempt]:
                        self._finish(entry, plain_ending(Status.CANCELLED, "cancelled"))
                    if not self._draining:
                        self._dispatch(attempts)
                    self._store.tidy()
                    with suppress(TimeoutError):
                        async with asyncio.timeout(0.5):
                            await self._agents.changed.wait()
        except ExceptionGroup as group:
            raise group.exceptions[0] from None
        finally:
            self.stopped = True

    async def drain(self) -> None:
        """Let running searches end. Whatever is left, or accepted meanwhile, stays on disk for the next start."""
        self._draining = True
        while any(isinstance(entry.attempt, Attempt) for entry in self.entries.values()):
            await asyncio.sleep(0.05)

    def _dispatch(self, attempts: asyncio.TaskGroup) -> None:
        taken: set[Member] = set()
        now = time.monotonic()
        for entry in (each for each in self.entries.values() if each.record.is_under_way):
            for name in entry.quitters:
                entry.record.party(name).was_lost = False
            entry.joining.invite(entry.record, self._agents)
            if isinstance(entry.attempt, ExecutionAttempt) and entry.joining.ready:
                entry.attempt.reconnect()
        for entry in self.queue.in_turn():
            members = (self._claim_to_execute if entry.record.is_under_way else self._claim_to_plan)(entry, taken, now)
            if members:
                attempts.create_task(self._run_attempt(entry, self._start(entry, members)))

    def _claim_to_plan(self, entry: Entry, taken: set[Member], now: float) -> list[Member] | None:
        """For a job that is to be planned: its agents, once they are free. It ends if it has waited too long."""
        record, shortfall = entry.record, self._agents.shortfall(entry.record)
        entry.short_since = (entry.short_since or now) if shortfall else None
        max_wait = self._limits.brief_agent_wait if record.incumbent else self._limits.agent_wait
        if record.incumbent and time.time() >= record.incumbent.ends_at:
            self._finish(entry, plain_ending(Status.TIME_LIMIT, ""))
        elif entry.short_since and now - entry.short_since >= max_wait:
            reasons = [*entry.failed_attempts.losses[-1:], f"after {max_wait} s, {shortfall}"]
            if record.job.mode != coordinator_pb2.MODE_OWNERS:
                reasons.append(
                    "it had enough at first, so look for a dead node, or agents that cannot start or connect"
                )
            self._finish(entry, plain_ending(Status.FAILED, "; ".join(reasons)))
        elif not shortfall and now >= entry.not_before and len(taken) < len(self._agents.members):
            return self._agents.claim(record, taken)
        return None

    def _claim_to_execute(self, entry: Entry, taken: set[Member], now: float) -> list[Member] | None:
        """For a job that is being carried out: its agents, once all are free or the rest have been waited for.

        The wait does not run while all are away, as the coordinator is then the one that is cut off.
        """
        members = [each for each in self._agents.present(entry.record) if each.identity.name not in entry.quitters]
        is_free = taken.isdisjoint(members) and all(member.is_free for member in members)
        taken.update(members)
        is_short = not entry.quitters.issuperset(self._agents.absent(entry.record))
        entry.short_since = (entry.short_since or now) if is_short and members else None
        if is_short and now < (entry.short_since or now) + self._limits.brief_agent_wait:
            return None
        if not (members and is_free and now >= entry.not_before):
            return None
        members += (each for each in entry.joining.ready if each not in taken)
        taken.update(members)
        return sorted(members, key=lambda member: list(entry.record.job.agents).index(member.identity.name))

    def _start(self, entry: Entry, members: Sequence[Member]) -> BaseAttempt:
        job = entry.record.job
        job.state = coordinator_pb2.STATE_RUNNING
        job.attempts += 1
        job.ClearField("progress")
        self._store.update(entry.record)
        self.queue.note_turn(entry)
        entry.short_since = None
        if job.HasField("execution"):
            entry.attempt = ExecutionAttempt(
                entry.record, members, entry.publish, partial(self._store.update, entry.record)
            )
        else:
            entry.attempt = Attempt(entry.record, members, entry.publish, self._store)
        entry.publish()
        metrics.QUEUED.observe(time.monotonic() - entry.queued_at)
        metrics.RESTARTS.inc(job.attempts > 1)
        logs.info("job-started", job=job.id, attempt=job.attempts, on=[member.label for member in members])
        return entry.attempt

    async def _run_attempt(self, entry: Entry, attempt: BaseAttempt) -> None:
        job = entry.record.job
        revision, steps, began = job.execution.revision, entry.record.steps_done, time.monotonic()
        joining = entry.joining.begin(attempt.members)
        try:
            ending = await attempt.run()
        except Exception as error:
            if isinstance(error, sqlite3.Error):
                raise
            logs.error("job-crashed", error, job=job.id)
            ending = plain_ending(
                Status.FAILED, f"the coordinator failed with {type(error).__name__}; its log says where"
            )
        job = entry.record.job  # the attempt may have renewed it
        has_revised = job.execution.revision > revision
        if len(attempt.members) > 1 and (has_revised or any(each.expanded for each in job.progress.agents)):
            for member in attempt.members:
                member.has_met_peers = True
        for member in joining:
            entry.joining.end(member, has_revised)
        if has_revised:
            for member in filter(None, map(self._agents.owner, job.agents)):
                self.settle(member, [job.id])
        if joining and not has_revised:  # the job went on without them before
            ending = Ending(ending.result, lost=True, is_orderly=True)
        elif ending.quitter and entry.record.is_under_way and len(attempt.members) > 1:
            entry.quitters.add(ending.quitter)
        elif not ending.lost:
            self._finish(entry, ending)
            return
        entry.failed_attempts.note_progress(
            time.monotonic() - began,
            has_done_steps=entry.record.steps_done > steps,
            has_revised=has_revised,
            is_link=bool(ending.pause),
        )
        pause = (
            0 if ending.is_orderly else entry.failed_attempts.note(ending, self._outage_wait(entry, attempt, ending))
        )
        if entry.cancelled:
            self._finish(entry, plain_ending(Status.CANCELLED, "cancelled"))
        elif len(entry.failed_attempts.losses) >= self._limits.max_attempts + entry.record.is_under_way:
            ending.result.message += f"; gave up after attempt {job.attempts}"
            self._finish(entry, ending)
        else:
            (logs.info if ending.is_orderly else logs.warning)("job-interrupted", job=job.id, attempt=job.attempts)
            for member in attempt.members:
                member.outbox.put_nowait(agent_pb2.ToAgent(attempt=attempt.id, abandon=True))
            job.state, entry.attempt, entry.queued_at = coordinator_pb2.STATE_QUEUED, None, time.monotonic()
            entry.not_before = entry.queued_at + pause
            entry.publish()
            self._agents.changed.set()

    def _outage_wait(self, entry: Entry, attempt: BaseAttempt, ending: Ending) -> float:
        """For attempts that fail one after another. A link is waited for as an agent is, unless it has never worked."""
        record, limits = entry.record, self._limits
        if record.is_under_way or (ending.pause and (record.incumbent or record.job.HasField("execution"))):
            return limits.brief_agent_wait
        return limits.agent_wait if ending.pause and all(each.has_met_peers for each in attempt.members) else 0

    def _finish(self, entry: Entry, ending: Ending) -> None:
        conclude(entry.record, ending.result)
        job, verdict = entry.record.job, verdict_on(entry.record)
        attempt, status = entry.attempt.id if entry.attempt else "", status_from_proto(job.result.status)
        told = set(entry.attempt.members if entry.attempt else ())
        if job.mode == coordinator_pb2.MODE_OWNERS:
            told.update(filter(None, map(self._agents.owner, job.agents)))
        self._store.finish(job, verdict)
        del self.entries[job.id]
        entry.attempt = None  # it refers to the entry, so both would stay until a full collection
        for member in (member for member in told if not entry.record.is_out(member.identity.name)):
            member.outbox.put_nowait(agent_pb2.ToAgent(attempt=attempt, verdict=verdict))
        for member in (member for member in told if entry.record.may_join(member.identity.name)):
            self.settle(member, [job.id])
        entry.publish()
        entry.finished.set()
        self._agents.changed.set()
        seconds = max(0, job.finished.ToMilliseconds() - job.submitted.ToMilliseconds()) / 1000
        metrics.FINISHED.labels(status).inc()
        metrics.DURATION.observe(seconds)
        logs.info("job-finished", job=job.id, status=status, seconds=seconds, attempts=job.attempts)
