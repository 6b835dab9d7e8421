"""The Python client of a coordinator, and of an owner's own agent.

```python
with Client("planner.example:7400", certs="certs/client") as client:
    job = client.submit("domain.pddl", "problem.pddl", time_limit=60)
    result = client.wait(job.id)
```
"""

import secrets
import time
import warnings
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from typing import Any

from mabfws._service import tls  # isort: skip  (first, as it quietens gRPC before gRPC starts)

import grpc

from mabfws._change import Change
from mabfws._errors import InputError
from mabfws._execution.settings import first_record
from mabfws._execution.statements import change_to_proto
from mabfws._fleet.model import Owner
from mabfws._fleet.task import FleetTask
from mabfws._local.models import are_fleets, check_options, read_fleets, read_task
from mabfws._options import Options, truth
from mabfws._pddl.task import Task
from mabfws._pddl.text import StrPath
from mabfws._plans.previous_plan import OldPlan, steps_of
from mabfws._privacy.identity import COORDINATOR_HOST, Role
from mabfws._privacy.sealing import pool_key
from mabfws._protocol.transport.wire import options_from_proto, options_to_proto
from mabfws._result import Progress, Result
from mabfws._service.connection import GONE, NOT_YET, RETRY_SECONDS, Connection, RetryPolicy, ServiceError
from mabfws._service.jobs import Job, JobDecoder, JobSummary, summary_of
from mabfws._service.own_steps import OwnSteps
from mabfws._service.owner_client import OwnerClient
from mabfws._service.submission import plain_task, sealed_task
from mabfws._service.vehicles import Outlook, VehicleProgress, Vocabulary
from mabfws.v1 import coordinator_pb2, coordinator_pb2_grpc

__all__ = [
    "Client",
    "Job",
    "JobSummary",
    "Outlook",
    "OwnSteps",
    "OwnerClient",
    "ServiceError",
    "VehicleProgress",
    "Vocabulary",
]

_RESTART_SECONDS = 60  # for a coordinator to come back
_AGENTS_SECONDS = 15  # for its agents to follow
_READ_SECONDS = 5
_TASKS_HELD = 64
_FLEETS_VERSION = 5
_SLOWEST_LINK = 32_000  # bytes a second


class Client(Connection):
    """A coordinator's client, safe to share between threads.

    `certs` is a client's folder from `mabfws certs`. Each call has `timeout` seconds, and keeps trying for `wait`
    seconds while the coordinator is not up or, for a submission, while agents are missing. By default that is long
    enough for a restart, but for `get` and `list`, which give up after 5 s.
    """

    def __init__(
        self,
        address: str = f"127.0.0.1:{tls.COORDINATOR_PORT}",
        *,
        certs: StrPath | None = None,
        insecure_plaintext: bool = False,
        timeout: float = 60,
        wait: float | None = None,
    ) -> None:
        credentials = tls.credentials_of(certs, insecure_plaintext, Role.CLIENT)
        address = tls.join_address(*tls.split_address(address, tls.COORDINATOR_PORT))
        super().__init__("the coordinator", address, credentials, COORDINATOR_HOST, timeout)
        self._seal_key = credentials.seal_key if credentials else None
        self._wait, self._is_current = wait, False
        self._tasks: deque[tuple[str, Task | FleetTask]] = deque(maxlen=_TASKS_HELD)  # by job, to check its plan

    @property
    def _stub(self) -> coordinator_pb2_grpc.CoordinatorStub:
        return coordinator_pb2_grpc.CoordinatorStub(self._channel)

    def submit(
        self,
        *task: StrPath | Task | Owner | FleetTask,
        agents: Sequence[str] = (),
        repair: OldPlan | None = None,
        blur: float | None = None,
        **options: Any,
    ) -> Job:
        """Run a task on the pool. `agents`, `repair` and `blur` are as in `solve`; the rest are fields of `Options`.

        The task is split here and its factors are sealed, except in plain text, where there is no key to trust.
        """
        request = _request(options)
        check_options(
            Options(**options), has_fleets := are_fleets(task), blur, agents=agents, repair=repair is not None
        )
        whole = read_fleets(task, blur) if has_fleets else read_task(task, agents, False)
        old = None if repair is None else steps_of(repair)
        assert whole
        for warning in whole.warnings if has_fleets else ():
            warnings.warn(warning, stacklevel=2)

        def send() -> coordinator_pb2.Job:
            if self._credentials and self._seal_key:
                pool = self._stub.GetPool(coordinator_pb2.GetPoolRequest(), timeout=self._timeout)
                key = pool_key(pool.certificate, self._credentials.authority, self._credentials.revoked)
                if key != request.sealed.pool_key:
                    request.sealed.CopyFrom(sealed_task(whole, Options(**options), key, self._seal_key, old))
            elif not request.HasField("plain"):
                request.plain.CopyFrom(plain_task(whole, old))
            seconds = self._timeout + request.ByteSize() / _SLOWEST_LINK
            job: coordinator_pb2.Job = self._stub.Submit(request, timeout=seconds)
            return job

        job = self._submitted(request, send, old is not None, whole)
        self._tasks.append((job.id, whole))
        return job

    def submit_owners(
        self,
        agents: Sequence[str],
        *,
        repair: str = "",
        execute: bool = False,
        linger: float = 0,
        drive_clock: bool = False,
        time_unit: float = 1,
        clock_start: float = 0,
        **options: Any,
    ) -> Job:
        """Start a job among agents that each keep their own model. `repair` is the id of an earlier such job.

        With `execute`, the job hands its steps to the owners' executors, and ends `linger` seconds after the last.
        A rolling plan's clock counts units of `time_unit` seconds from `clock_start`. With `drive_clock`, only
        `set_clock` moves it.
        """
        if isinstance(agents, str):
            raise InputError("give a list of agents' names, not one string")
        request = _request(options)
        request.owners.CopyFrom(
            coordinator_pb2.OwnersTask(agents=agents, repair=repair, execute=truth("execute", execute), linger=linger)
        )
        if truth("drive_clock", drive_clock) or time_unit != 1 or clock_start:
            first_record(linger, bool(drive_clock), time_unit, clock_start)
            request.owners.clock_start = clock_start
            self._require_version("a job's clock")
            request.owners.drives_clock, request.owners.time_unit = bool(drive_clock), time_unit
        return self._submitted(
            request, lambda: self._stub.Submit(request, timeout=self._timeout), execute or bool(repair)
        )

    def get(self, job: str) -> Job:
        """The job as it stands, with its result if it has ended."""
        return self._about("Get", job, self._read_policy())

    def cancel(self, job: str) -> Job:
        """Under `optimize`, a job that has a plan ends as solved."""
        return self._about("Cancel", job, self._restart_policy())

    def amend(self, job: str, change: Change) -> Job:
        """Change the public goals, facts or objects of a job that is executed. The coordinator sees the change."""
        request = coordinator_pb2.AmendRequest(id=job, change=change_to_proto(change), request_id=secrets.token_hex(16))
        if request.change.HasField("terms") or request.change.orders or change.vehicles_out or change.vehicles_in:
            self._require_version("orders and their terms")
        return self._change("Amend", request)

    def set_clock(self, job: str, now: float) -> Job:
        """Of a job that was submitted with `drive_clock`. It returns once the agents have done all that they can."""
        return self._change("SetClock", coordinator_pb2.SetClockRequest(id=job, now=now))

    def admit(self, job: str, owner: str) -> Job:
        """Let a new owner, or one that was taken out, join a job that is executed. It does once its agent is ready."""
        return self._change("Admit", coordinator_pb2.AdmitRequest(id=job, owner=owner))

    def _change(self, method: str, request: object) -> Job:
        def call() -> coordinator_pb2.Job:
            job: coordinator_pb2.Job = getattr(self._stub, method)(request, timeout=self._timeout)
            return job

        return JobDecoder(self._seal_key).open(self._with_retries(call, self._restart_policy(NOT_YET)))

    def _require_version(self, what: str) -> None:
        """An older coordinator would ignore it."""
        if not self._is_current:
            version = self._with_retries(self._version, self._restart_policy())
            if version < _FLEETS_VERSION:
                raise InputError(f"{self._server} speaks protocol version {version}, which lacks {what}; upgrade it")
            self._is_current = True

    def watch(self, job: str, *, outage: float = 120) -> Generator[Job, None, None]:
        """The job each time it changes, until it has finished. The coordinator may be away for `outage` seconds."""
        decoder = self._decoder(job)
        retry: RetryPolicy | None = self._restart_policy()
        while True:
            call = self._stub.Watch(coordinator_pb2.JobRequest(id=job))
            try:
                for message in call:
                    yield decoder.open(message)
                    if message.state == coordinator_pb2.STATE_FINISHED:
                        return
                    retry = None
                time.sleep(RETRY_SECONDS)
            except grpc.RpcError as error:
                retry = retry or RetryPolicy(outage)
                retry.pause_or_raise(self._explained(error))
            finally:
                call.cancel()

    def wait(self, job: str, progress: Callable[[Progress], None] | None = None) -> Result:
        """Until the job ends. `progress` is called with each report meanwhile."""
        for news in self.watch(job):
            if news.result:
                return news.result
            if progress:
                progress(news.progress)
        raise AssertionError("a watch ends only with a result")

    def list(self) -> Iterator[JobSummary]:
        """Your jobs, newest first."""
        request = coordinator_pb2.ListRequest()
        while True:
            page = self._with_retries(lambda: self._stub.List(request, timeout=self._timeout), self._read_policy())
            yield from map(summary_of, page.jobs)
            request.page_token = page.next_page_token
            if not request.page_token:
                return

    def _submitted(
        self,
        request: coordinator_pb2.SubmitRequest,
        send: Callable[[], coordinator_pb2.Job],
        repairs_or_executes: bool,
        task: Task | FleetTask | None = None,
    ) -> Job:
        """Refuse what the coordinator is too old for, and send the rest."""
        if repairs_or_executes:
            options_from_proto(request.options).check_can_repair()
        is_for_fleets = isinstance(task, FleetTask) or request.options.settle or request.options.share == "trades"
        if is_for_fleets and (version := self._with_retries(self._version, self._restart_policy())) < _FLEETS_VERSION:
            what = "has no fleet models, trades or settling"
            raise InputError(f"{self._server} speaks protocol version {version}, which {what}; upgrade it")
        is_new = repairs_or_executes or request.options.best_effort or request.options.hide_costs
        if is_new and self._with_retries(self._version, self._restart_policy()) == 1:
            what = "hide costs" if request.options.hide_costs else "repair or execute a plan, nor leave goals out"
            raise InputError(f"{self._server} speaks protocol version 1, which cannot {what}; upgrade it")
        return JobDecoder(self._seal_key, task).open(self._with_retries(send, self._restart_policy(NOT_YET)))

    def _version(self) -> int:
        try:
            return int(self._stub.GetVersion(coordinator_pb2.GetVersionRequest(), timeout=self._timeout).protocol)
        except grpc.RpcError as error:
            if error.code() is grpc.StatusCode.UNIMPLEMENTED:
                return 1
            raise

    def _about(self, method: str, job: str, retry: RetryPolicy) -> Job:
        request = coordinator_pb2.JobRequest(id=job)
        answer = self._with_retries(lambda: getattr(self._stub, method)(request, timeout=self._timeout), retry)
        return self._decoder(job).open(answer)

    def _decoder(self, job: str) -> JobDecoder:
        return JobDecoder(self._seal_key, dict(self._tasks.copy()).get(job))

    def _read_policy(self) -> RetryPolicy:
        return RetryPolicy(_READ_SECONDS if self._wait is None else self._wait)

    def _restart_policy(self, transient: Collection[grpc.StatusCode] = GONE) -> RetryPolicy:
        if self._wait is not None:
            return RetryPolicy(self._wait, transient)
        return RetryPolicy(_AGENTS_SECONDS, transient, _RESTART_SECONDS)


def _request(options: dict[str, Any]) -> coordinator_pb2.SubmitRequest:
    """Its id lets it be sent again, when it is not known whether it arrived."""
    chosen = Options(**options)
    request = coordinator_pb2.SubmitRequest(options=options_to_proto(chosen), request_id=secrets.token_hex(16))
    if chosen.share == Options().share and chosen.objective == "cost":
        request.options.ClearField("share")  # an older coordinator then takes its own default, which is stricter
    return request
