"""How an attempt or a job ends, and what its client and its agents are told of that."""

from collections.abc import Container, Sequence
from dataclasses import dataclass

from mabfws._errors import Status
from mabfws._privacy.clauses import POOL
from mabfws._privacy.routing_clauses import SURVEY
from mabfws._protocol.control.outcome import BROKEN_OFF, Outcome
from mabfws._service.convert import status_from_proto, status_to_proto
from mabfws.v1 import agent_pb2, coordinator_pb2
from mabfws_coordinator.record import Record


@dataclass(frozen=True, slots=True)
class Ending:
    result: coordinator_pb2.Result
    lost: bool = False  # an agent or a link was lost, so another attempt may do better
    is_orderly: bool = False  # that was no fault, and does not count against the job
    pause: float = 0  # before that attempt, if a link was lost: one that has just failed would fail again at once
    quitter: str = ""  # an agent that gave up


def plain_ending(status: Status, message: str) -> Ending:
    return Ending(coordinator_pb2.Result(status=status_to_proto(status), message=message, share="states"))


def result_of(outcome: Outcome, status: Status, message: str, left_out: Sequence[str]) -> coordinator_pb2.Result:
    return coordinator_pb2.Result(
        status=status_to_proto(status),
        message=message,
        optimal=outcome.optimal,
        share=outcome.share,
        disclosed=outcome.disclosed,
        left_out=left_out,
        repaired=outcome.repaired,
    )


def conclude(record: Record, result: coordinator_pb2.Result) -> None:
    """Mark the job as finished. One that has a plan ends with it, whatever happened afterwards."""
    job, status = record.job, status_from_proto(result.status)
    job.state = coordinator_pb2.STATE_FINISHED
    job.finished.GetCurrentTime()
    job.result.CopyFrom(result)
    if record.incumbent and not status.has_plan:
        best = record.incumbent.outcome
        broke_off = "" if status in (Status.CANCELLED, Status.TIME_LIMIT) else BROKEN_OFF + result.message
        message = "; ".join(filter(None, [broke_off, best.message(job.agents)]))
        job.result.CopyFrom(result_of(best, best.status, message, record.incumbent.left_out))
        job.result.history.extend(result.history)
    elif not status.has_plan:
        job.ClearField("plan")


def verdict_on(record: Record) -> agent_pb2.Verdict:
    job = record.job
    verdict = agent_pb2.Verdict(job=job.id, status=job.result.status)
    if job.mode == coordinator_pb2.MODE_OWNERS:  # a pool hears only the status: the message can name any agent's goal
        verdict.message, verdict.cost, verdict.makespan = job.result.message, job.plan.cost, job.plan.makespan
        if record.incumbent:
            verdict.attempt, verdict.plan = record.incumbent.attempt, record.incumbent.plan
        if job.plan.HasField("duration"):
            verdict.duration = job.plan.duration
        if job.has_fleets:
            verdict.share = job.result.share
            verdict.disclosed.extend(job.result.disclosed)
        is_blind = (job.has_fleets or _is_routed(job.result.disclosed)) and job.result.share != "plans"
        if job.plan.lacks_cost or is_blind:  # less its own cost, the total says much of the others'
            verdict.cost, verdict.lacks_cost = 0, True
    return verdict


def _is_routed(disclosed: Container[str]) -> bool:
    return SURVEY.name in disclosed and POOL.name not in disclosed


def verdict_for_one_out(job: str) -> agent_pb2.Verdict:
    message = "this agent was taken out of the job, or away for too long, and the others went on without it"
    return agent_pb2.Verdict(job=job, status=coordinator_pb2.STATUS_CANCELLED, message=message, is_out=True)
