"""The jobs that an owner's agent carries out. They outlast its connections to the coordinator, and its process."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from mabfws._errors import MabfwsError, Status, UnsupportedError
from mabfws._execution.look_ahead import LookAhead
from mabfws._execution.models import check_can_execute, model_of
from mabfws._execution.owner_model import OwnerModel
from mabfws._execution.state import ExecutionState
from mabfws._fleet.loading import owner_from_text, owner_to_text
from mabfws._fleet.model import Owner
from mabfws._pddl.loading import parse_factor
from mabfws._service.convert import load_to_proto, status_to_proto, step_to_proto, with_notes
from mabfws.v1 import agent_pb2, executor_pb2
from mabfws_agent.job_store import JobLog, JobStore
from mabfws_agent.source import Source
from mabfws_agent.vocabulary import vocabulary_of

_T = TypeVar("_T")
_POLL_SECONDS = 0.05
_FLEET = b"fleet"  # in place of a domain


@dataclass(eq=False, slots=True)
class OpenExecution:
    """One job. Its state is used on the thread in which models run, or briefly here while that has no `users`."""

    job: str
    state: ExecutionState
    has_ended: bool = False
    users: int = 0
    wake_agent: asyncio.Event = field(default_factory=asyncio.Event)
    wake_executor: Callable[[], None] = lambda: None
    owners: Sequence[str] = ()  # of the agents that are connected, by active index
    progress: dict[str, executor_pb2.VehicleProgress] = field(default_factory=dict)
    look_ahead: LookAhead = field(init=False)
    _told: object = None

    def __post_init__(self) -> None:
        self.look_ahead = LookAhead(self.state)

    def tell_executor(self) -> None:
        if self._told is not self.look_ahead.latest:
            self._told = self.look_ahead.latest
            self.wake_executor()

    async def do(self, act: Callable[[ExecutionState], _T]) -> _T:
        def finish(_: object) -> None:
            self.users -= 1
            self.wake_agent.set()
            self.tell_executor()

        def work() -> _T:
            result = act(self.state)
            self.look_ahead.update()
            return result

        self.users += 1
        doing = asyncio.get_running_loop().run_in_executor(None, work)
        doing.add_done_callback(finish)
        return await asyncio.shield(doing)


class Executions:
    def __init__(self, name: str, source: Source, store: JobStore) -> None:
        self._name, self._source, self._store = name, source, store
        self._open: dict[str, OpenExecution] = {}

    def vocabulary(self) -> executor_pb2.Vocabulary:
        return vocabulary_of(self._source.current.model)

    async def begin(self, job: str, index: int) -> OpenExecution:
        """With the model of this moment, unless the job has begun before."""
        loaded = self._source.current
        if not self._store.execution(job):
            texts = loaded.domain, loaded.problem
            texts = (_FLEET, owner_to_text(loaded.model).encode()) if isinstance(loaded.model, Owner) else texts
            self._store.begin(job)
            self._store.begin_execution(job, index, *texts)
            state = ExecutionState(model_of(self._name, loaded.model), index, JobLog(self._store, job))
            self._open[job] = OpenExecution(job, state)
        found = await self.find(job)
        assert found
        return found

    async def find(self, job: str) -> OpenExecution | None:
        """If `job` is empty, the latest that has not ended."""
        job = job or self._store.latest_execution()
        if job not in self._open and self._store.execution(job):
            found = OpenExecution(job, await asyncio.to_thread(self._restore, job), self._store.is_settled(job))
            return found if found.has_ended else self._open.setdefault(job, found)
        return self._open.get(job)

    def _restore(self, job: str) -> ExecutionState:
        stored = self._store.execution(job)
        assert stored
        index, domain, problem = stored
        model = self._source.current.model
        if domain:
            model = (
                owner_from_text(problem, self._name) if domain == _FLEET else parse_factor(domain, problem, self._name)
            )
        elif isinstance(model, Owner):
            raise UnsupportedError("this job was begun with another model, and a fleet model cannot carry it out")
        return ExecutionState(model_of(self._name, model), index, JobLog(self._store, job))

    async def await_ready(self, invitation: agent_pb2.Invitation, share: str) -> str:
        """To join a job: until it has no step under way. Return why it cannot, if so."""
        job, store = invitation.job, self._store
        if not store.is_durable:
            return "cannot carry a plan out without --state, where it stores its progress"
        if not invitation.is_admitted and (not store.execution(job) or store.is_settled(job)):
            return "has lost its record of this job, or has left it"
        try:
            found = await self.find(job)
            model = found.state.first_model if found else model_of(self._name, self._source.current.model)
            await asyncio.to_thread(check_can_execute, model, share, invitation.rolls)
        except MabfwsError as error:
            return str(error) if isinstance(error, UnsupportedError) else "could not use its model"
        if isinstance(model, OwnerModel) != invitation.has_fleets or (model.timed_literals and not invitation.rolls):
            return "has another kind of model than the job's agents"
        if found and found.has_ended:
            store.reopen(job)
            found = await self.find(job)
        while found and found.state.dispatches and not found.has_ended:
            await asyncio.sleep(_POLL_SECONDS)
        return ""

    def close(self, job: str) -> None:
        """Once the store has its verdict."""
        if found := self._open.pop(job, None):
            found.has_ended = True
            found.wake_executor()

    async def ending(self, found: OpenExecution) -> agent_pb2.OwnSteps:
        stored = self._store.get(found.job)
        assert stored
        assert stored.verdict
        verdict = stored.verdict
        steps, left_out = await found.do(lambda state: (state.kept_steps(), state.not_reached(not verdict.is_out)))
        steps = steps[-(self._store.keep_steps or 0) :]
        remarks = [verdict.message]
        if dropped := found.state.steps_done - len(steps):
            remarks.append(f"the first {dropped:,} steps are no longer kept, under --keep-steps")
        is_short = left_out and verdict.status == status_to_proto(Status.SOLVED)
        return agent_pb2.OwnSteps(
            job=found.job,
            agent=self._name,
            status=status_to_proto(Status.PARTIAL) if is_short else verdict.status,
            message=with_notes("; ".join(filter(None, remarks)), [stored.note]),
            steps=map(step_to_proto, steps),
            load=load_to_proto(steps),
            left_out=left_out,
            was_executed=True,
        )
