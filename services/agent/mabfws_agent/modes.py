"""The two kinds of agent: where the model comes from, and where the private results go."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey
from google.protobuf.message import DecodeError

from mabfws._blackbox import BlackBox
from mabfws._errors import MabfwsError, UnsupportedError
from mabfws._execution.models import check_can_execute, model_of
from mabfws._fleet.loading import owner_from_text
from mabfws._fleet.model import Owner
from mabfws._fleet.stored import is_fleet_part
from mabfws._local.models import check_options
from mabfws._model import Factor
from mabfws._options import SHARES
from mabfws._pddl.loading import parse_factor
from mabfws._plans.assemble import own_steps
from mabfws._plans.part import PreviousPlan
from mabfws._plans.stored import part_from_bytes
from mabfws._privacy.policy import Consent, Policy
from mabfws._privacy.sealing import Purpose, seal, unseal
from mabfws._protocol.transport.wire import options_from_proto
from mabfws._service.convert import old_plan_from_proto
from mabfws._service.guard import Refusal
from mabfws.v1 import agent_pb2
from mabfws_agent.executions import Executions
from mabfws_agent.job_store import JobStore
from mabfws_agent.source import Source


@dataclass(frozen=True, slots=True)
class AttemptInput:
    """What one attempt works with."""

    model: Callable[[], Factor | BlackBox | Owner]  # may be slow, and its errors may name private things
    consent: Consent
    whole_task_held: bool
    # Each takes private data where it belongs, and gives what the coordinator gets of it: possibly nothing.
    keep_part: Callable[[int, bytes], bytes]
    keep_note: Callable[[agent_pb2.Note], bytes]
    previous_plan: PreviousPlan | None = None
    executions: Executions | None = None  # if the job is carried out
    has_fleet: bool = False
    kept: bytes | None = None  # its part of the best plan so far, from which a fleet goes on
    blur_secret: bytes | None = None


class PlanLostError(Refusal):
    def __init__(self) -> None:
        super().__init__("input", "no longer has its steps of the best plan so far")


class UnsuitedError(Refusal):
    """The job asks for what this kind of model does not have."""

    def __init__(self, error: MabfwsError) -> None:
        super().__init__("input", f"cannot take this job: {error}")
        self.status = error.status


def _check_suits(assignment: agent_pb2.Assignment, has_fleet: bool) -> None:
    try:
        if assignment.options.settle and assignment.HasField("executes_as"):
            raise UnsupportedError("a job that is carried out does not settle")
        check_options(options_from_proto(assignment.options), has_fleet, repair=assignment.HasField("repair"))
    except MabfwsError as error:
        raise UnsuitedError(error) from None


class AgentMode(Protocol):
    def describe(self, registration: agent_pb2.Registration) -> None: ...

    def accept(self, attempt: str, assignment: agent_pb2.Assignment) -> AttemptInput:
        """Or raise a `Refusal`, whose text is public and follows the agent's name."""

    def settle(self, verdict: agent_pb2.Verdict) -> None: ...


@dataclass(frozen=True, slots=True)
class PoolMode:
    """Takes any factor that it is sent, and keeps nothing."""

    seal_key: X25519PrivateKey | None

    def describe(self, registration: agent_pb2.Registration) -> None:
        pass

    def accept(self, attempt: str, assignment: agent_pb2.Assignment) -> AttemptInput:
        if assignment.HasField("factor"):
            opened = agent_pb2.SealedFactor(factor=assignment.factor, share=SHARES[-1], settles=True)
        else:
            opened = self._open(assignment.sealed_factor)

        def for_client(data: bytes, purpose: Purpose) -> bytes:
            return data if assignment.HasField("factor") else seal(data, opened.reply_key, purpose)

        def model() -> Factor | Owner:
            if text.fleet:
                return owner_from_text(text.fleet, text.agent)
            return parse_factor(text.domain, text.problem, text.agent)

        text = opened.factor
        _check_suits(assignment, bool(text.fleet))
        return AttemptInput(
            model=model,
            consent=Consent(opened.share if opened.share in SHARES else SHARES[0], opened.hide_costs, opened.settles),
            whole_task_held=True,
            keep_part=lambda _, data: for_client(data, "part"),
            keep_note=lambda note: for_client(note.SerializeToString(), "note"),
            previous_plan=old_plan_from_proto(text.repair) if text.HasField("repair") else None,
            has_fleet=bool(text.fleet),
            kept=assignment.kept_part or None,
        )

    def settle(self, verdict: agent_pb2.Verdict) -> None:
        pass

    def _open(self, sealed: bytes) -> agent_pb2.SealedFactor:
        if self.seal_key is None:
            raise Refusal("input", "has no key for a sealed factor")
        try:
            opened = agent_pb2.SealedFactor.FromString(unseal(sealed, self.seal_key, "factor"))
            seal(b"", opened.reply_key, "note")  # fail now if there is no way to answer
        except (MabfwsError, DecodeError, ValueError):
            raise Refusal("input", "could not open its sealed factor") from None
        return opened


@dataclass(frozen=True, slots=True)
class OwnerMode:
    """Plans with its owner's model only, and keeps its steps for its owner."""

    name: str
    source: Source
    allowed_clients: frozenset[str]
    consent: Consent
    store: JobStore
    executions: Executions
    blur_secret: bytes | None = field(default=None, repr=False)

    def describe(self, registration: agent_pb2.Registration) -> None:
        registration.owner = self.name
        registration.allowed_clients.extend(sorted(self.allowed_clients))
        registration.unsettled_jobs.extend(self.store.unsettled())

    def accept(self, attempt: str, assignment: agent_pb2.Assignment) -> AttemptInput:
        job = assignment.job
        if assignment.WhichOneof("model"):
            raise Refusal("permission", "plans with its owner's model only")
        if self.allowed_clients.isdisjoint(("*", assignment.client)):
            raise Refusal("permission", f"does not let the client {assignment.client} start jobs")
        loaded = self.source.current
        _check_suits(assignment, has_fleet := isinstance(loaded.model, Owner))
        previous_plan = self._previous_plan(assignment.repair) if assignment.HasField("repair") else None
        kept = self.store.part(job, assignment.kept_attempt, assignment.kept_plan, loaded.digest)
        if assignment.kept_attempt and not kept:  # routes for a model that has changed since could lose an order
            raise PlanLostError
        if not (executes := assignment.HasField("executes_as")):
            self.store.begin(job)
        elif not self.store.is_durable:
            raise Refusal("input", "cannot carry a plan out without --state, where it stores its progress")
        elif assignment.revision and not (assignment.joins or self.store.execution(job)):
            raise Refusal("input", "has lost its record of this job")
        elif not self.store.execution(job):  # one that has begun goes on with the model of that time
            try:
                check_can_execute(model_of(self.name, loaded.model), self.share_in(assignment))
            except UnsupportedError as error:
                raise UnsuitedError(error) from None

        def keep_part(plan: int, data: bytes) -> bytes:
            self.store.add_part(job, attempt, plan, data, loaded.digest)
            return b""

        def keep_note(note: agent_pb2.Note) -> bytes:
            self.store.add_note(job, note)
            return b""

        return AttemptInput(
            lambda: loaded.model,
            self.consent,
            False,
            keep_part,
            keep_note,
            previous_plan,
            self.executions if executes else None,
            has_fleet,
            kept,
            self.blur_secret,
        )

    def share_in(self, job: agent_pb2.Assignment | agent_pb2.Invitation) -> str:
        return Policy(options_from_proto(job.options), self.consent, whole_task_held=False).consent.share

    async def answer(self, invitation: agent_pb2.Invitation) -> agent_pb2.Readiness:
        refusal = f"does not let the client {invitation.client} start jobs"
        if not self.allowed_clients.isdisjoint(("*", invitation.client)):
            refusal = await self.executions.await_ready(invitation, self.share_in(invitation))
        return agent_pb2.Readiness(job=invitation.job, refusal=refusal)

    def _previous_plan(self, old: agent_pb2.OldPlan) -> PreviousPlan:
        """If it no longer has its steps, the repair does without them."""
        stored = self.store.get(old.job)
        part = stored.part if stored and stored.part and not is_fleet_part(stored.part) else None
        return PreviousPlan(list(old.actors), own_steps(part_from_bytes(part), self.name) if part else ())

    def settle(self, verdict: agent_pb2.Verdict) -> None:
        self.store.settle(verdict)
        self.executions.close(verdict.job)
