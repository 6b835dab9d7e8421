"""One try at planning a job, on one set of agents."""

import asyncio
import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial

from mabfws._errors import MabfwsError, Status
from mabfws._net.coordinator import run_coordinator
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._protocol.control.outcome import Outcome
from mabfws._protocol.transport.wire import options_from_proto
from mabfws._service.convert import with_notes
from mabfws.v1 import agent_pb2, coordinator_pb2
from mabfws_coordinator import metrics
from mabfws_coordinator.base_attempt import PROGRESS_SECONDS, BaseAttempt
from mabfws_coordinator.connected_agents import Member
from mabfws_coordinator.endings import Ending, result_of
from mabfws_coordinator.incumbent import Incumbent
from mabfws_coordinator.plans import Plans, Published
from mabfws_coordinator.record import Record
from mabfws_coordinator.store import Store

_MAX_HISTORY = 200


class _PlanRefused(Exception):
    def __init__(self, fault: MabfwsError) -> None:
        super().__init__(str(fault))
        self.status = fault.status


class Attempt(BaseAttempt):
    def __init__(self, record: Record, members: Sequence[Member], publish: Callable[[], None], store: Store) -> None:
        """It assigns the job at once."""
        super().__init__(record, members, record.job.agents, publish)
        options, incumbent = options_from_proto(record.job.options), record.incumbent
        self._ends_at = incumbent.ends_at if incumbent else time.time() + record.job.options.time_limit
        if incumbent:
            options = replace(options, time_limit=max(incumbent.ends_at - time.time(), PROGRESS_SECONDS))
        self._store = store
        self._protocol = Coordinator(len(members), options, incumbent.outcome if incumbent else None)
        self._inbox: asyncio.Queue[tuple[int, bytes]] = asyncio.Queue()
        self._parts: defaultdict[int, dict[int, bytes]] = defaultdict(dict)
        self._best = self._protocol.best
        self._better: deque[Outcome] = deque()  # found, and not yet published
        self._plan = 0  # the number of the one that the job has
        self._history: list[coordinator_pb2.Progress] = []
        self._history_step = 0.0
        self._started = time.monotonic()
        factors = store.factors(record.job.id)
        self._plans = Plans(record.job.mode, self._names, factors)
        self._assign(partial(self._add_model, factors))

    def _add_model(self, factors: Sequence[bytes], assignment: agent_pb2.Assignment) -> None:
        if self._job.mode == coordinator_pb2.MODE_SEALED:
            assignment.sealed_factor = factors[assignment.index]
        elif self._job.mode == coordinator_pb2.MODE_PLAIN:
            assignment.factor.ParseFromString(factors[assignment.index])
        elif factors:
            assignment.repair.MergeFromString(factors[assignment.index])
        if incumbent := self._record.incumbent:
            assignment.kept_attempt, assignment.kept_plan = incumbent.attempt, incumbent.plan
            if self._job.plan.fleet_parts:
                assignment.kept_part = self._job.plan.fleet_parts[assignment.index]

    def _take(self, index: int, message: agent_pb2.FromAgent) -> None:
        match message.WhichOneof("body"):
            case "envelope":
                self._inbox.put_nowait((index, message.envelope))
            case "part":
                self._parts[message.part.plan][index] = message.part.data

    def _stop(self, status: Status, culprit: int | None = None) -> None:
        self._protocol.stop(status, culprit)

    async def run(self) -> Ending:
        try:
            return await self._search()
        except _PlanRefused as refused:
            self._drop_plan()
            return Ending(
                self._result(
                    replace(self._best or Outcome(refused.status), optimal=False), refused.status, str(refused)
                )
            )

    async def _search(self) -> Ending:
        search = asyncio.create_task(
            run_coordinator(self._protocol, from_agents=self._inbox, to_agent=self._send, on_progress=self._note_best)
        )
        try:
            while not search.done():
                await asyncio.wait([search], timeout=PROGRESS_SECONDS)
                self._note_best()
                self._sample()
                while self._better and not search.done():
                    await self._adopt(self._better.popleft())
                self._publish()
        finally:
            search.cancel()
        outcome = search.result()
        self._sample()
        if outcome.status.has_plan:
            first_may_be_better = outcome.duration is None and outcome.unserved is None
            if self._better and first_may_be_better and not self._plan:
                await self._adopt(self._better[0], is_last=True)
            await self._adopt(outcome, is_last=not outcome.lost)
            if not outcome.lost:
                return Ending(self._result(outcome, outcome.status, outcome.message(self._names)))
        ending = await self._without_plan(outcome)
        is_void = outcome.plan == 0 and any(departure.lacks_plan for departure in self._departures.values())
        return self._start_over(outcome) if is_void else ending

    def _drop_plan(self) -> None:
        self._record.incumbent = None
        self._job.ClearField("plan")
        self._job.progress.ClearField("best_cost")

    def _start_over(self, outcome: Outcome) -> Ending:
        self._drop_plan()
        self._store.update(self._record)
        result = self._result(outcome, Status.FAILED, "an agent no longer has its steps of the best plan")
        return Ending(result, lost=True, is_orderly=True)

    def _send(self, index: int, envelope: bytes) -> None:
        self._note_best()
        super()._send(index, envelope)

    def _note_best(self) -> None:
        if (best := self._protocol.best) is not None and best is not self._best:
            self._best = best
            self._better.append(best)

    async def _adopt(self, outcome: Outcome, is_last: bool = False) -> None:
        """A plan is stored before anyone can see it. The last is stored with the job's end, which follows at once."""
        number = outcome.plan or 0
        if number == self._plan:
            return
        earlier = Published(copy(self._job.plan), self._record.incumbent.left_out) if self._record.incumbent else None
        try:
            plan, left_out = await asyncio.to_thread(self._plans.after, earlier, outcome, self._parts.pop(number, {}))
        except MabfwsError as fault:
            raise _PlanRefused(fault) from None
        self._plan, self._record.incumbent = number, Incumbent.of(outcome, self.id, self._ends_at, list(left_out))
        self._job.plan.CopyFrom(plan)
        self._job.has_fleets = outcome.unserved is not None
        self._show_cost(self._job.progress)
        if not is_last:
            self._store.update(self._record)
            self._publish()

    def _show_cost(self, progress: coordinator_pb2.Progress) -> None:
        if self._job.HasField("plan") and not self._job.plan.lacks_cost:
            progress.best_cost = self._job.plan.cost
        else:
            progress.ClearField("best_cost")

    def _sample(self) -> None:
        before = sum(counters.expanded for counters in self._job.progress.agents)
        progress = coordinator_pb2.Progress(seconds=time.monotonic() - self._started, agents=self._protocol.counters)
        self._show_cost(progress)
        metrics.EXPANSIONS.inc(max(0, sum(counters.expanded for counters in progress.agents) - before))
        overwrite(self._job.progress, progress)
        if not self._history or progress.seconds >= self._history[-1].seconds + self._history_step:
            self._history.append(progress)
        if len(self._history) > _MAX_HISTORY:
            del self._history[1::2]
            self._history_step = progress.seconds / len(self._history)

    def _result(self, outcome: Outcome, status: Status, message: str) -> coordinator_pb2.Result:
        result = result_of(outcome, status, message, self._record.incumbent.left_out if self._record.incumbent else ())
        result.history.extend(self._history)
        notes = [
            departure.note
            for _, departure in sorted(self._departures.items())
            if departure.note and not status.has_plan
        ]
        if self._job.mode == coordinator_pb2.MODE_SEALED:
            result.sealed_notes.extend(notes)
        elif self._job.mode == coordinator_pb2.MODE_PLAIN:
            message = with_notes(message, [agent_pb2.Note.FromString(note) for note in notes])
        result.message = message
        return result


def overwrite(shown: coordinator_pb2.Progress, sample: coordinator_pb2.Progress) -> None:
    """In place. `CopyFrom` takes new memory each time, which protobuf frees only with the whole job."""
    for _ in range(len(shown.agents), len(sample.agents)):
        shown.agents.add()
    for old, new in zip(shown.agents, sample.agents, strict=True):
        for field, value in old.ListFields():
            if field.is_repeated:
                del value[:]
            else:
                old.ClearField(field.name)
        old.MergeFrom(new)
    shown.seconds, shown.best_cost = sample.seconds, sample.best_cost
    if not sample.HasField("best_cost"):
        shown.ClearField("best_cost")
