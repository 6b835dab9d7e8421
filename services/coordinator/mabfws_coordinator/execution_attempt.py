"""A job that is being carried out, for as long as one set of its agents stays connected.

Its coordinator runs on the event loop, but on a thread while it holds a large change, which takes seconds to read.
Either way it does one thing at a time, and what that leads to is stored and sent from the loop.
"""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

from mabfws._errors import InputError, Status
from mabfws._execution.client_changes import ChangeRequest
from mabfws._execution.coordinator import ExecutionCoordinator
from mabfws._protocol.control.outcome import Outcome
from mabfws._protocol.transport.wire import options_from_proto
from mabfws._service import logs
from mabfws._service.convert import order_from_proto
from mabfws._service.order_metrics import OrderMeter
from mabfws.v1 import agent_pb2, coordinator_pb2
from mabfws_coordinator import metrics
from mabfws_coordinator.base_attempt import PROGRESS_SECONDS, BaseAttempt
from mabfws_coordinator.connected_agents import Member
from mabfws_coordinator.endings import Ending, result_of
from mabfws_coordinator.record import Record

LARGE_CHANGE_BYTES = 32 << 10


class ExecutionAttempt(BaseAttempt):
    def __init__(
        self, record: Record, members: Sequence[Member], publish: Callable[[], None], store: Callable[[], None]
    ) -> None:
        """It assigns the job at once. `store` writes it to disk."""
        super().__init__(record, members, [member.identity.name for member in members], publish)
        self._store, self._execution = store, record.job.execution
        active = [list(self._job.agents).index(name) for name in self._names]
        self._calls: deque[Callable[[], None]] = deque()
        self._unsaved: list[coordinator_pb2.Execution.Repair | None] = []
        self._answers: list[Callable[[], None]] = []
        self._large_changes = 0
        self._thread = ThreadPoolExecutor(1)
        self._on_thread: asyncio.Future[None] | None = None
        self._coordinator = ExecutionCoordinator(
            self._execution,
            options_from_proto(self._job.options),
            active,
            time.monotonic,
            self._unsaved.append,
            time.time,
        )
        self._orders = OrderMeter(metrics.ORDERS, map(order_from_proto, self._execution.orders))
        self._interval = self._coordinator.interval
        self._counted = self._counts()
        self._ended = asyncio.Event()
        self._error: Exception | None = None
        self._assign(lambda assignment: assignment.MergeFrom(self._part_for(active[assignment.index])))
        self._drive(lambda: None)

    def _part_for(self, index: int) -> agent_pb2.Assignment:
        return agent_pb2.Assignment(
            executes_as=index, revision=self._execution.revision, joins=self._execution.agents[index].is_out
        )

    def _save(self) -> None:
        self._store()
        for repair in filter(None, self._unsaved):
            way = metrics.WAYS[repair.way] if not repair.is_afresh else "afresh"
            logs.info(
                "job-planned", job=self._job.id, revision=repair.revision, how=way, seconds=round(repair.seconds, 3)
            )
            if repair.revision > 1:
                metrics.REPAIRS.labels(way).inc()
                metrics.REPAIR_TIME.observe(repair.seconds)
        self._unsaved.clear()

    def _drive(self, act: Callable[[], None]) -> None:
        if not self._ended.is_set():
            self._calls.append(act)
            self._run_calls()

    def _run_calls(self) -> None:
        while self._calls and not self._on_thread and not self._ended.is_set():
            if self._large_changes:
                self._on_thread = asyncio.wrap_future(self._thread.submit(self._calls.popleft()))
                self._on_thread.add_done_callback(self._on_thread_done)
            else:
                self._conclude(self._calls.popleft())

    def _on_thread_done(self, done: asyncio.Future[None]) -> None:
        self._on_thread = None
        self._conclude(done.result)
        self._run_calls()

    def _conclude(self, act: Callable[[], None]) -> None:
        """Nothing leaves after a failure to store."""
        coordinator = self._coordinator
        try:
            act()
            if self._unsaved:
                self._save()
            for index, envelope in coordinator.mailbox.take_outbox():
                self._send(index, envelope)
            while self._answers:
                self._answers.pop(0)()
        except Exception as error:
            self._error = error
        self._interval = coordinator.interval
        if self._error or coordinator.outcome or coordinator.must_reconnect:
            self._ended.set()

    def _take(self, index: int, message: agent_pb2.FromAgent) -> None:
        if message.HasField("envelope"):
            self._drive(lambda: self._coordinator.receive(index, message.envelope))
        elif message.HasField("departure") and not message.departure.status and not self._ended.is_set():
            self._lost.append(index)  # it is shutting down
            self._stop(Status.FAILED, index)

    def _stop(self, status: Status, culprit: int | None = None) -> None:
        self._drive(lambda: self._coordinator.stop(status, culprit))

    async def amend(self, change: coordinator_pb2.Change, request: str) -> str | None:
        """An error, or an empty text once the change is stored. None if the attempt has ended first."""
        is_large = change.ByteSize() >= LARGE_CHANGE_BYTES
        return await self._ask(lambda reply: self._coordinator.amend(ChangeRequest(change, request, reply)), is_large)

    async def set_clock(self, now: float) -> str | None:
        return await self._ask(partial(self._coordinator.set_clock, now), False)

    def reconnect(self) -> None:
        self._drive(self._coordinator.reconnect)

    async def _ask(self, ask: Callable[[Callable[[str], None]], None], is_large: bool) -> str | None:
        answer: asyncio.Future[str] = asyncio.get_running_loop().create_future()

        def settle(error: str) -> None:
            self._large_changes -= is_large
            answer.set_result(error)

        def reply(error: str) -> None:
            self._answers.append(partial(settle, error))

        def hand_over() -> None:
            try:
                ask(reply)
            except InputError as error:
                reply(str(error))

        self._large_changes += is_large
        self._drive(hand_over)
        ending = asyncio.create_task(self._ended.wait())
        try:
            either: list[asyncio.Future[Any]] = [answer, ending]
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        finally:
            ending.cancel()
        return answer.result() if answer.done() else None

    async def has_stored(self) -> bool:
        """Whether what the job's record now shows has reached the disk. The thread may be ahead of that."""
        if self._on_thread:
            await asyncio.wait([self._on_thread])
        return not self._error

    def _counts(self) -> tuple[int, int]:
        headways = [party.headway for party in self._execution.agents]
        return sum(each.done for each in headways), sum(each.failed for each in headways)

    def _show_progress(self) -> None:
        counts = self._counts()
        for outcome, now, before in zip(("done", "failed"), counts, self._counted, strict=True):
            metrics.STEPS.labels(outcome).inc(max(now - before, 0))
        self._counted = counts
        self._orders.update(map(order_from_proto, self._execution.orders))
        self._job.progress.seconds = max(time.time() - self._job.submitted.ToMilliseconds() / 1000, 0)
        self._publish()

    def _renew_record(self) -> None:
        if not self._on_thread:
            self._record.renew()
            self._job, self._execution = self._record.job, self._record.job.execution
            self._coordinator.move_to(self._execution)

    async def run(self) -> Ending:
        coordinator, shown = self._coordinator, 0.0
        while not self._ended.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(self._ended.wait(), self._interval)
            if self._on_thread:
                continue
            self._drive(coordinator.tick)
            if time.monotonic() > shown + PROGRESS_SECONDS or self._ended.is_set():
                shown = time.monotonic()
                self._show_progress()
                self._renew_record()
        self._thread.shutdown(wait=False)
        self._show_progress()
        self._orders.update(())
        if self._error:
            raise self._error
        if not (outcome := coordinator.outcome):
            return Ending(
                coordinator_pb2.Result(message="an agent has left, or is to join"), lost=True, is_orderly=True
            )
        if outcome.status.has_plan:
            gone = [name for name in self._job.agents if name not in self._names]
            said = [outcome.message(self._names), *[f"the job went on without {', '.join(gone)}"] * bool(gone)]
            return Ending(self._result(outcome, outcome.status, "; ".join(filter(None, said))))
        return await self._without_plan(outcome)

    def _result(self, outcome: Outcome, status: Status, message: str) -> coordinator_pb2.Result:
        return result_of(outcome, status, message, self._coordinator.left_out)
