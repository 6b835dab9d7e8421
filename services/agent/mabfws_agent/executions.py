"""The jobs that an owner's agent carries out. They outlast its connections to the coordinator, and its process."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from mabfws._blackbox import BlackBox
from mabfws._errors import Status, UnsupportedError
from mabfws._execution.model import Model
from mabfws._execution.models import model_of
from mabfws._execution.state import ExecutionState
from mabfws._fleet.model import Owner
from mabfws._model import Factor
from mabfws._pddl.loading import parse_factor
from mabfws._service.convert import load_to_proto, status_to_proto, step_to_proto, with_notes
from mabfws.v1 import agent_pb2
from mabfws_agent.job_store import JobStore
from mabfws_agent.source import Source

_T = TypeVar("_T")


def check_can_execute(model: Factor | BlackBox | Owner) -> None:
    """Others read the message, so it does not say which of these the model has."""
    if isinstance(model, Factor) and model.needs_timeline:
        raise UnsupportedError(
            "--execute takes no task with timed literals, constraints, preferences or a metric that steps may improve"
        )


@dataclass(eq=False, slots=True)
class OpenExecution:
    """One job. Its state is used on the thread in which models run, or briefly here while that has no `users`."""

    job: str
    state: ExecutionState
    has_ended: bool = False
    users: int = 0
    wake_agent: asyncio.Event = field(default_factory=asyncio.Event)
    wake_executor: Callable[[], None] = lambda: None
    _told: object = None

    def tell_executor(self) -> None:
        if self._told is not self.state.dispatches:
            self._told = self.state.dispatches
            self.wake_executor()

    async def do(self, act: Callable[[ExecutionState], _T]) -> _T:
        def finish(_: object) -> None:
            self.users -= 1
            self.wake_agent.set()
            self.tell_executor()

        self.users += 1
        doing = asyncio.get_running_loop().run_in_executor(None, act, self.state)
        doing.add_done_callback(finish)
        return await asyncio.shield(doing)


class Executions:
    def __init__(self, name: str, source: Source, store: JobStore) -> None:
        self._name, self._source, self._store = name, source, store
        self._open: dict[str, OpenExecution] = {}

    async def begin(self, job: str, index: int) -> OpenExecution:
        """With the model of this moment, unless the job has begun before."""
        loaded = self._source.current
        if not self._store.execution(job):
            check_can_execute(loaded.model)  # it may have been reloaded since the job was accepted
            self._store.begin(job)
            self._store.begin_execution(job, index, loaded.domain, loaded.problem)
            state = ExecutionState(self._model_of(loaded.model), index, partial(self._store.add_entries, job))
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
        model = parse_factor(domain, problem, self._name) if domain else self._source.current.model
        store = partial(self._store.add_entries, job)
        return ExecutionState(self._model_of(model), index, store, self._store.entries(job))

    def _model_of(self, model: Factor | BlackBox | Owner) -> Model:
        if isinstance(model, Owner):
            raise UnsupportedError("this job was begun with another model, and a fleet model cannot carry it out")
        return model_of(self._name, model)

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
        steps, left_out = await found.do(lambda state: (list(state.done), state.not_reached(not verdict.is_out)))
        is_short = left_out and verdict.status == status_to_proto(Status.SOLVED)
        return agent_pb2.OwnSteps(
            job=found.job,
            agent=self._name,
            status=status_to_proto(Status.PARTIAL) if is_short else verdict.status,
            message=with_notes(verdict.message, [stored.note]),
            steps=map(step_to_proto, steps),
            load=load_to_proto(steps),
            left_out=left_out,
            was_executed=True,
        )
