"""The gRPC API for clients. proto/mabfws/v1/coordinator.proto describes it."""

import sqlite3
from functools import partial

import grpc

from mabfws._errors import InputError
from mabfws._execution.requests import digest_of, is_repeat, stamp_of
from mabfws._execution.statements import items_of
from mabfws._privacy.identity import Role, checked_name
from mabfws._protocol.transport.mailbox import VERSION
from mabfws._service import guard, logs
from mabfws._service.certificate_check import CertificateCheck
from mabfws._service.guard import Context, Refusal
from mabfws.v1 import coordinator_pb2, coordinator_pb2_grpc
from mabfws.v1.coordinator_pb2 import Job
from mabfws_coordinator.admission import admit
from mabfws_coordinator.connected_agents import ConnectedAgents
from mabfws_coordinator.execution_attempt import LARGE_CHANGE_BYTES, ExecutionAttempt
from mabfws_coordinator.limits import MAX_REQUEST_ID, Limits
from mabfws_coordinator.queue import Entry, Watcher
from mabfws_coordinator.readers import Readers
from mabfws_coordinator.scheduler import Scheduler
from mabfws_coordinator.store import Store, summary_of

_PAGE, _MAX_PAGE = 100, 1000


class Api(coordinator_pb2_grpc.CoordinatorServicer):
    def __init__(
        self,
        scheduler: Scheduler,
        store: Store,
        agents: ConnectedAgents,
        limits: Limits,
        readers: Readers,
        cert_check: CertificateCheck,
    ) -> None:
        self._scheduler, self._store, self._agents, self._limits = scheduler, store, agents, limits
        self._readers, self._cert_check = readers, cert_check

    async def Submit(self, request: coordinator_pb2.SubmitRequest, context: Context) -> Job:
        client = await self._client(context)
        try:
            job = await self._accept(request, client)
        except Refusal as refusal:
            await guard.refuse(context, refusal)
        except sqlite3.Error as error:
            logs.error("store-failed", error)
            await context.abort(
                grpc.StatusCode.UNAVAILABLE, f"the coordinator cannot store the job: {logs.cause_of(error) or error}"
            )
        except Exception as error:
            logs.error("submit-crashed", error)
            await context.abort(grpc.StatusCode.INTERNAL, f"the coordinator failed with {type(error).__name__}")
        return await self._find(job, client, context)

    async def Watch(self, request: coordinator_pb2.JobRequest, context: Context) -> None:
        job = await self.Get(request, context)
        if not (entry := self._scheduler.entries.get(job.id)):
            await context.write(job)
            return
        watcher = Watcher()
        entry.watchers.add(watcher)
        try:
            entry.publish()
            async with self._cert_check.holding(context):
                while True:
                    await context.write(job := await watcher.next())
                    if job.state == coordinator_pb2.STATE_FINISHED:
                        return
        finally:
            entry.watchers.remove(watcher)

    async def Get(self, request: coordinator_pb2.JobRequest, context: Context) -> Job:
        return await self._find(request.id, await self._client(context), context)

    async def List(self, request: coordinator_pb2.ListRequest, context: Context) -> coordinator_pb2.ListResponse:
        size = min(request.page_size or _PAGE, _MAX_PAGE)
        jobs = self._store.summaries(await self._client(context), request.page_token, size + 1)
        live = self._scheduler.entries
        return coordinator_pb2.ListResponse(
            jobs=[summary_of(live[job.id].record.job) if job.id in live else job for job in jobs[:size]],
            next_page_token=jobs[size - 1].id if len(jobs) > size else "",
        )

    async def Cancel(self, request: coordinator_pb2.JobRequest, context: Context) -> Job:
        job = await self.Get(request, context)
        if entry := self._scheduler.entries.get(job.id):
            self._scheduler.cancel(entry)
            await entry.finished.wait()
        return entry.record.job if entry else job

    async def Amend(self, request: coordinator_pb2.AmendRequest, context: Context) -> Job:
        job = await self._find(request.id, await self._client(context), context)
        stamp = stamp_of(request.request_id, request.change)
        entry = self._scheduler.entries.get(job.id)
        attempt = entry.attempt if entry and isinstance(entry.attempt, ExecutionAttempt) else None
        try:
            with guard.bad_input_refused():
                if is_repeat(stamp, job.execution.requests) and (not attempt or await attempt.has_stored()):
                    return job
                if not job.HasField("execution") or not entry:
                    raise InputError("only a job that is being executed can be amended; this is none, or has ended")
                if request.ByteSize() > self._limits.max_request_bytes or len(request.request_id) > MAX_REQUEST_ID:
                    raise InputError("the change or its request_id is too long")
                if unknown := set(request.change.terms.owners).difference(job.agents):
                    raise InputError(
                        f"'{min(unknown)[:64]}' is no owner in this job; those are {', '.join(job.agents)}"
                    )
                if not attempt and request.ByteSize() < LARGE_CHANGE_BYTES:  # so that it is not sent again in vain
                    items_of(request.change)
                error = await attempt.amend(request.change, stamp) if attempt else None
        except Refusal as refusal:
            await guard.refuse(context, refusal)
        await _abort_on(error, context)
        return entry.record.job if entry else job

    async def SetClock(self, request: coordinator_pb2.SetClockRequest, context: Context) -> Job:
        entry = await self._executed(request.id, context)
        error = await entry.attempt.set_clock(request.now) if isinstance(entry.attempt, ExecutionAttempt) else None
        await _abort_on(error, context)
        return entry.record.job

    async def Admit(self, request: coordinator_pb2.AdmitRequest, context: Context) -> Job:
        entry = await self._executed(request.id, context)
        if not entry.record.is_under_way:
            await context.abort(grpc.StatusCode.FAILED_PRECONDITION, "the job has no plan yet; try again")
        try:
            with guard.bad_input_refused():
                self._scheduler.admit(entry, checked_name(request.owner))
        except Refusal as refusal:
            await guard.refuse(context, refusal)
        return entry.record.job

    async def _executed(self, job: str, context: Context) -> Entry:
        found = await self._find(job, await self._client(context), context)
        if not found.HasField("execution") or job not in self._scheduler.entries:
            await guard.refuse(context, Refusal("input", "that is only for a job that is being executed"))
        return self._scheduler.entries[job]

    async def GetPool(self, request: coordinator_pb2.GetPoolRequest, context: Context) -> coordinator_pb2.Pool:
        await self._client(context)
        if not (pool := self._agents.largest_pool()):
            await guard.refuse(context, Refusal("agents", f"the pool has no agents: {self._agents.advice()}"))
        return coordinator_pb2.Pool(certificate=pool[-1].certificate, agents=len(pool))

    async def GetVersion(self, request: coordinator_pb2.GetVersionRequest, context: Context) -> coordinator_pb2.Version:
        await self._client(context)
        return coordinator_pb2.Version(protocol=VERSION)

    async def _client(self, context: Context) -> str:
        identity = await self._cert_check.require(context, Role.CLIENT)
        return identity.name if identity else guard.ANONYMOUS

    async def _accept(self, request: coordinator_pb2.SubmitRequest, client: str) -> str:
        digest = digest_of(request)
        if repeated := self._earlier_job(request.request_id, digest, client):
            return repeated
        self._scheduler.queue.check_room(client)
        earlier = self._store.get(request.owners.repair, client) if request.owners.repair else None
        check = partial(admit, request, client, self._limits, earlier)
        record, factors = await self._readers.read(check) if request.HasField("plain") else check()
        if repeated := self._earlier_job(request.request_id, digest, client):  # sent again while it was being read
            return repeated
        self._scheduler.accept(record, request.request_id, digest, factors)
        return record.job.id

    def _earlier_job(self, request_id: str, digest: bytes, client: str) -> str:
        job, earlier = self._store.job_of_request(request_id, client) or ("", None)
        if earlier not in (None, digest):
            raise Refusal("input", f"this request_id belongs to job {job}, whose task or options differ; use a new one")
        return job

    async def _find(self, job: str, client: str, context: Context) -> Job:
        """An unfinished job is given as the live message, which goes on changing until it is renewed."""
        entry = self._scheduler.entries.get(job)
        found = entry.record.job if entry and entry.record.client == client else self._store.get(job, client)
        if found is None:
            await context.abort(grpc.StatusCode.NOT_FOUND, f"you have no job {job[:64]!r}; 'mabfws list' shows yours")
        return found


async def _abort_on(error: str | None, context: Context) -> None:
    """As an `ExecutionAttempt` answers."""
    if error:
        await guard.refuse(context, Refusal("input", error))
    if error is None:
        await context.abort(grpc.StatusCode.FAILED_PRECONDITION, "the job is waiting for its agents; try again")
