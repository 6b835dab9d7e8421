"""Checks a submission, and turns it into a job and its factors."""

import dataclasses
import math
import secrets
from collections.abc import Sized

from mabfws._errors import InputError
from mabfws._execution.replan_options import PLANNING_SECONDS
from mabfws._execution.settings import first_record
from mabfws._local.models import check_options
from mabfws._pddl.loading import load_texts
from mabfws._plans.text import parse_plan
from mabfws._privacy.identity import checked_name
from mabfws._protocol.transport.wire import options_from_proto, options_to_proto
from mabfws._service.guard import Refusal, bad_input_refused
from mabfws._service.submission import doubt_about, factor_texts, fleets_of
from mabfws.v1 import agent_pb2, coordinator_pb2, peer_pb2
from mabfws_coordinator.limits import MAX_AGENTS, MAX_REQUEST_ID, Limits
from mabfws_coordinator.record import Record

_X25519_BYTES = 32


def admit(
    request: coordinator_pb2.SubmitRequest, client: str, limits: Limits, earlier: coordinator_pb2.Job | None
) -> tuple[Record, list[bytes]]:
    """Quick, but for a plain task, which a reader must take. `earlier` is the job that owners repair."""
    if request.ByteSize() > limits.max_request_bytes:
        raise Refusal("size", f"the request is larger than the coordinator's --max-request-mb {limits.max_request_mb}")
    with bad_input_refused():
        if len(request.request_id) > MAX_REQUEST_ID:
            raise InputError(f"request_id has more than {MAX_REQUEST_ID} characters")
        job = coordinator_pb2.Job(
            id=secrets.token_hex(8), state=coordinator_pb2.STATE_QUEUED, options=_options(request, limits)
        )
        factors, doubt = _fill(job, request)
        if request.owners.execute or request.owners.repair or request.plain.HasField("repair"):
            options_from_proto(job.options).check_can_repair()
        if request.owners.repair:
            factors = [_old_plan(earlier, job).SerializeToString()] * len(job.agents)
    job.submitted.GetCurrentTime()
    return Record(client, job, request.sealed.pool_key, doubt), factors


def _check_count(agents: Sized) -> None:
    if not 0 < len(agents) <= MAX_AGENTS:
        raise InputError(f"a job has from 1 to {MAX_AGENTS} agents, not {len(agents)}")


def _old_plan(earlier: coordinator_pb2.Job | None, job: coordinator_pb2.Job) -> agent_pb2.OldPlan:
    has_final_plan = earlier and earlier.state == coordinator_pb2.STATE_FINISHED and earlier.HasField("plan")
    if not earlier or earlier.mode != coordinator_pb2.MODE_OWNERS or not has_final_plan:
        raise InputError("among owners, repair takes the id of a finished job of yours that owners made a plan for")
    if earlier.has_fleets:
        raise InputError("repair is for tasks in PDDL, and not for fleet models")
    index = {name: number for number, name in enumerate(job.agents)}
    return agent_pb2.OldPlan(actors=[index[s.agent] for s in earlier.plan.steps if s.agent in index], job=earlier.id)


def _options(request: coordinator_pb2.SubmitRequest, limits: Limits) -> peer_pb2.Options:
    options = options_from_proto(request.options)
    seconds = options.time_limit or min(limits.max_time_limit, PLANNING_SECONDS if request.owners.execute else math.inf)
    if seconds > limits.max_time_limit:
        raise InputError(f"the time limit is above the coordinator's --max-time-limit {limits.max_time_limit}")
    return options_to_proto(dataclasses.replace(options, time_limit=seconds))


def _fill(job: coordinator_pb2.Job, request: coordinator_pb2.SubmitRequest) -> tuple[list[bytes], str]:
    """Set the job's mode and agents, and give its factors and its `Record.doubt`."""
    match request.WhichOneof("task"):
        case "plain" if request.plain.fleets:
            if len(request.plain.ListFields()) > 1:
                raise InputError("a task of fleets has no files, agent_types, doubt or repair")
            _check_count(request.plain.fleets)
            check_options(options_from_proto(job.options), has_fleets=True)
            fleets = fleets_of(request.plain.fleets.items())
            job.mode, job.has_fleets = coordinator_pb2.MODE_PLAIN, True
            job.agents.extend(owner.name for owner in fleets.owners)
            return [text.SerializeToString() for text in factor_texts(fleets)], ""
        case "plain":
            check_options(options_from_proto(job.options), has_fleets=False)
            job.mode = coordinator_pb2.MODE_PLAIN
            task = load_texts(dict(sorted(request.plain.files.items())), agents=list(request.plain.agent_types))
            _check_count(task.factors)
            job.agents.extend(factor.agent for factor in task.factors)
            old = parse_plan(request.plain.repair) if request.plain.HasField("repair") else None
            factors = [text.SerializeToString() for text in factor_texts(task, old)]
            return factors, request.plain.doubt or doubt_about(task)
        case "sealed":
            if len(request.sealed.pool_key) != _X25519_BYTES:
                raise InputError("pool_key must be the X25519 key in the certificate that GetPool gives")
            _check_count(request.sealed.factors)
            job.mode, job.memo = coordinator_pb2.MODE_SEALED, request.sealed.memo
            job.agents.extend(f"#{index}" for index in range(len(request.sealed.factors)))
            return list(request.sealed.factors), ""
        case "owners":
            job.mode = coordinator_pb2.MODE_OWNERS
            _check_count(request.owners.agents)
            job.agents.extend(checked_name(name) for name in request.owners.agents)
            if len(set(job.agents)) < len(job.agents):
                raise InputError("an agent is named twice")
            if not request.owners.linger >= 0 or (request.owners.linger and not request.owners.execute):
                raise InputError("linger is a number of seconds, for a job that is executed")
            if request.owners.execute and request.owners.repair:
                raise InputError("a job that is executed repairs its own plan, and takes no earlier one")
            owners = request.owners
            if owners.execute:
                job.execution.MergeFrom(
                    first_record(
                        owners.linger, owners.drives_clock, owners.time_unit or 1, owners.clock_start, len(job.agents)
                    )
                )
            elif owners.drives_clock or owners.time_unit or owners.clock_start:
                raise InputError("only a job that is executed has a clock")
            return [], ""
    raise InputError("the request holds no task: set plain, sealed or owners")
