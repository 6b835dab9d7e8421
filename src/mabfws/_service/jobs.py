"""A job as its client sees it, with whatever was sealed for the client opened."""

import dataclasses
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from fractions import Fraction
from typing import Literal

from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey

from mabfws._change import OrderStatus
from mabfws._costs import metric_value, number
from mabfws._errors import MabfwsError, Status
from mabfws._fleet.stored import fleet_part_from_bytes
from mabfws._fleet.task import FleetTask
from mabfws._fleet.validate import check_routes
from mabfws._options import Options
from mabfws._pddl.task import Task
from mabfws._plans.assemble import Plan, assemble, makespan
from mabfws._plans.final_check import check_plan
from mabfws._plans.part import Part
from mabfws._plans.routes import with_routes
from mabfws._plans.stored import part_from_bytes
from mabfws._privacy.sealing import Purpose, unseal
from mabfws._protocol.transport.wire import counter_fields, options_from_proto
from mabfws._result import AgentProgress, Progress, Result, Step
from mabfws._routes import FleetPart
from mabfws._service.convert import mean_lead_time, order_from_proto, status_from_proto, step_from_proto, with_notes
from mabfws._service.submission import ClientContext
from mabfws.v1 import agent_pb2, coordinator_pb2, peer_pb2

State = Literal["queued", "running", "finished"]

_STATES: dict[int, State] = {coordinator_pb2.STATE_RUNNING: "running", coordinator_pb2.STATE_FINISHED: "finished"}


@dataclass(frozen=True, slots=True)
class JobSummary:
    id: str
    mode: str  # sealed, plain or owners
    state: State
    status: Status | None  # once it has finished
    options: Options
    agents: int
    attempts: int
    submitted: datetime
    finished: datetime | None


@dataclass(frozen=True, slots=True)
class Headway:
    """How far one agent has got with carrying a plan out."""

    done: int
    failed: int
    left: int
    under_way: tuple[int, ...]  # positions
    is_out: bool
    may_join: bool = False  # it is out, and joins when its agent is ready


@dataclass(frozen=True, slots=True)
class Job(JobSummary):
    progress: Progress
    best: tuple[Step, ...] | None  # the best plan so far
    result: Result | None  # once it has finished
    headway: dict[str, Headway] | None = None  # by agent, if the job is executed
    repairs: int = 0
    has_fleets: bool = False  # where owners keep their models, that is known only once there is a plan
    now: float | None = None  # on its clock, if it has a rolling plan
    orders: tuple[OrderStatus, ...] = ()  # then those that the client has given: the open ones, and the latest others
    orders_done: int = 0  # of all those, in the whole job
    lead_time: float | None = None  # their mean, from release until done


def summary_of(job: coordinator_pb2.Job) -> JobSummary:
    finished = job.state == coordinator_pb2.STATE_FINISHED
    return JobSummary(
        id=job.id,
        mode=coordinator_pb2.Mode.Name(job.mode).removeprefix("MODE_").lower(),
        state=_STATES.get(job.state, "queued"),
        status=status_from_proto(job.result.status) if finished else None,
        options=options_from_proto(job.options),
        agents=len(job.agents),
        attempts=job.attempts,
        submitted=job.submitted.ToDatetime(UTC),
        finished=job.finished.ToDatetime(UTC) if finished else None,
    )


class JobDecoder:
    """Reads successive messages about one job, and assembles each of its plans only once."""

    def __init__(self, key: X25519PrivateKey | None, task: Task | FleetTask | None = None) -> None:
        """With the job's `task`, each plan is checked against it."""
        self._key, self._task = key, task
        self._fault: MabfwsError | None = None  # in assembling or checking the plan
        self._plan: coordinator_pb2.Plan | None = None
        self._opened = Plan((), 0, 0)
        self._fleet_parts: list[FleetPart] = []

    def open(self, job: coordinator_pb2.Job) -> Job:
        sealed = job.mode == coordinator_pb2.MODE_SEALED
        context = (
            ClientContext(**json.loads(self._unseal(job.memo, "memo"))) if sealed else ClientContext(list(job.agents))
        )
        steps: tuple[Step, ...] | None = None
        names, cost, span, length = context.names, None, None, None
        metric = Fraction(context.offset), context.maximizes
        has_fleets = job.has_fleets or context.has_fleets
        if job.HasField("plan") and has_fleets and not (job.plan.sealed_parts or job.plan.fleet_parts):
            steps, cost = (), None if job.plan.lacks_cost else number(job.plan.cost)
        elif job.HasField("plan") and (plan := self._open_plan(job.plan, names, has_fleets)):
            steps, cost, span = plan.steps, number(metric_value(plan.cost, *metric)), makespan(plan.steps)
            cost = None if job.plan.lacks_cost and not (sealed or has_fleets) else cost
            length = number(plan.duration) if sealed or job.plan.HasField("duration") else None
        progress = dataclasses.replace(_progress(job.progress, names, metric), best_cost=cost, best_duration=length)
        summary, result = summary_of(job), None
        if summary.status:
            result = Result(
                status=summary.status,
                plan=steps or (),
                cost=cost,
                makespan=span,
                duration=length,
                optimal=job.result.optimal,
                seconds=progress.seconds,
                agents=progress.agents,
                history=tuple(_progress(sample, names, metric) for sample in job.result.history),
                share=job.result.share,
                disclosed=tuple(job.result.disclosed),
                message=self._message(job.result, names) if sealed else job.result.message,
                left_out=self._opened.left_out if sealed and steps is not None else tuple(job.result.left_out),
                violated=self._opened.violated if steps is not None else (),
                flow=self._opened.flow if steps is not None else None,
                repaired=job.result.repaired if job.result.HasField("repaired") else None,
                has_fleets=has_fleets,
            )
            if self._fleet_parts and steps is not None:
                result = with_routes(result, self._fleet_parts)
                if isinstance(self._task, FleetTask):
                    result = dataclasses.replace(result, _fleets=self._task.owners)
            if result.status is Status.UNSOLVABLE and context.doubt:
                result = dataclasses.replace(result, status=Status.BAD_INPUT, message=context.doubt)
            if self._fault:
                result = dataclasses.replace(result, status=self._fault.status, message=str(self._fault), optimal=False)
            summary = dataclasses.replace(summary, status=result.status)
        shared = {field.name: getattr(summary, field.name) for field in dataclasses.fields(summary)}
        shared |= {"headway": _headway(job), "repairs": job.execution.repairs, "has_fleets": has_fleets}
        if job.execution.rolls:
            shared |= {"now": job.execution.clock.now, "orders": tuple(map(order_from_proto, job.execution.orders))}
            done = job.execution.lead_times
            shared |= {"orders_done": done.orders, "lead_time": mean_lead_time(done)}
        return Job(**shared, progress=progress, best=steps, result=result)

    def _open_plan(self, plan: coordinator_pb2.Plan, names: list[str], has_fleets: bool) -> Plan | None:
        if plan != self._plan and not self._fault:
            try:
                self._plan, self._opened = plan, self._routes(plan) if has_fleets else self._steps(plan, names)
            except MabfwsError as fault:
                self._fault = fault
        return None if self._fault else self._opened

    def _steps(self, plan: coordinator_pb2.Plan, names: list[str]) -> Plan:
        parts = [self._parts(sealed) for sealed in (plan.sealed_parts, plan.first_sealed_parts) if sealed]
        if not parts:  # the coordinator has checked it
            return Plan(
                tuple(map(step_from_proto, plan.steps)), plan.cost, plan.duration, violated=tuple(plan.violated)
            )
        best = min((assemble(each, names) for each in parts), key=Plan.rank)
        if isinstance(self._task, Task):
            check_plan(self._task, best)
        return best

    def _routes(self, plan: coordinator_pb2.Plan) -> Plan:
        stored = plan.fleet_parts or [self._unseal(part, "part") for part in plan.sealed_parts]
        self._fleet_parts = list(map(fleet_part_from_bytes, stored))
        whole = with_routes(Result(Status.SOLVED), self._fleet_parts)
        if isinstance(self._task, FleetTask) and plan.sealed_parts:
            check_routes(self._task, whole.routes, whole.unserved)
        return Plan(whole.plan, whole.cost or 0, whole.duration or 0, whole.left_out)

    def _parts(self, sealed: Sequence[bytes]) -> list[Part]:
        return [part_from_bytes(self._unseal(part, "part")) for part in sealed]

    def _message(self, result: coordinator_pb2.Result, names: list[str]) -> str:
        known = {f"#{index}": name for index, name in enumerate(names)}
        message = re.sub(r"#\d+", lambda match: known.get(match[0], match[0]), result.message)
        return with_notes(message, [agent_pb2.Note.FromString(self._unseal(n, "note")) for n in result.sealed_notes])

    def _unseal(self, data: bytes, purpose: Purpose) -> bytes:
        if self._key is None:
            raise MabfwsError("this job is sealed: it takes the certificate folder with which it was submitted")
        return unseal(data, self._key, purpose)


def _headway(job: coordinator_pb2.Job) -> dict[str, Headway] | None:
    def of(party: coordinator_pb2.Execution.Party) -> Headway:
        said = party.headway
        left, may_join = 0 if party.is_out else said.left, party.was_lost or party.is_admitted
        return Headway(said.done, said.failed, left, tuple(said.under_way), party.is_out, may_join)

    return dict(zip(job.agents, map(of, job.execution.agents), strict=True)) if job.HasField("execution") else None


def _progress(progress: coordinator_pb2.Progress, names: list[str], metric: tuple[Fraction, bool]) -> Progress:
    counters = progress.agents or [peer_pb2.Counters()] * len(names)
    best = number(metric_value(progress.best_cost, *metric)) if progress.HasField("best_cost") else None
    agents = (AgentProgress(name, **counter_fields(each)) for name, each in zip(names, counters, strict=False))
    return Progress(progress.seconds, tuple(agents), best)
