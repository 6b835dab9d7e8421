"""One executor's stream. See executor.proto."""

import asyncio
import time
from collections.abc import Iterator
from functools import partial

import grpc

from mabfws._errors import InputError
from mabfws._execution.look_ahead import Foresight, Outlook
from mabfws._execution.state import ExecutionState
from mabfws._execution.vehicle_progress import take_progress
from mabfws._pddl.text import fold
from mabfws._service import guard, logs
from mabfws._service.convert import step_to_proto
from mabfws.v1 import executor_pb2 as pb
from mabfws_agent import metrics
from mabfws_agent.executions import Executions, OpenExecution

_SECONDS_TO_BE_HEARD = 3  # after that, a link is broken, and peers stop as they notice
_POLL_SECONDS = 0.005
_MAX_VEHICLES = 10_000  # whose progress is kept


async def until_heard(found: OpenExecution) -> None:
    deadline = time.monotonic() + _SECONDS_TO_BE_HEARD
    while not (found.state.is_heard or found.has_ended) and time.monotonic() < deadline:
        await asyncio.sleep(_POLL_SECONDS)


class ExecutorStream:
    def __init__(self, found: OpenExecution, executions: Executions, context: guard.Context, looks_ahead: bool) -> None:
        self.looks_ahead = looks_ahead
        self._found, self._executions, self._context = found, executions, context
        self._wake = asyncio.Event()
        self._receipts: list[pb.Receipt] = []
        self._is_replaced = False
        self._sent, self._doubted = Foresight({}, {}, frozenset()), set[int]()
        self._refused = 0  # in its last progress

    def give_way(self) -> None:
        self._is_replaced = True
        self._wake.set()

    async def run(self) -> None:
        found, write = self._found, self._context.write

        def attend(state: ExecutionState) -> set[int]:
            state.attend(True, self.looks_ahead)
            return set(state.under_way)

        found.wake_executor, found.progress = self._wake.set, {}
        self._doubted = await found.do(attend)
        await write(pb.ToExecutor(job=found.job, takes_progress=True))
        reading = asyncio.create_task(self._read())
        reading.add_done_callback(lambda _: self._wake.set())
        try:
            while True:
                self._wake.clear()
                if self._is_replaced:
                    await self._context.abort(grpc.StatusCode.ABORTED, "another executor has connected to this job")
                while self._receipts:
                    await write(pb.ToExecutor(receipt=self._receipts.pop(0)))
                if found.has_ended:
                    await write(pb.ToExecutor(ending=await self._executions.ending(found)))
                    return
                if reading.done():
                    return reading.result()
                for message in self._news(found.look_ahead.latest):
                    await write(message)
                await self._wake.wait()
        finally:
            reading.cancel()

    def _news(self, latest: Foresight) -> Iterator[pb.ToExecutor]:
        sent, self._sent, prefix = self._sent, latest, self._found.state.id_prefix(self._found.job)
        for name in sorted({*sent.outlooks, *latest.outlooks}) if self.looks_ahead else ():
            after, fixed, planned = outlook = latest.outlooks.get(name, Outlook(None, (), ()))
            if outlook != sent.outlooks.get(name):
                told = pb.ToExecutor.Outlook(vehicle=name, after="" if after is None else f"{prefix}{after}")
                told.fixed.extend(map(step_to_proto, fixed))
                told.planned.extend(map(step_to_proto, planned))
                yield pb.ToExecutor(outlook=told)
        for position in sorted(latest.dispatches.keys() - sent.dispatches.keys()):
            step, is_in_doubt = step_to_proto(latest.dispatches[position]), position in self._doubted
            metrics.STEPS.labels("asked" if is_in_doubt else "handed-out").inc()
            dispatch = pb.ToExecutor.Dispatch(id=f"{prefix}{position}", step=step, is_in_doubt=is_in_doubt)
            yield pb.ToExecutor(dispatch=dispatch)
        for position in sorted(latest.unwanted - sent.unwanted) if self.looks_ahead else ():
            yield pb.ToExecutor(cancel=f"{prefix}{position}")

    async def _read(self) -> None:
        while isinstance(message := await self._context.read(), pb.FromExecutor):
            if message.HasField("progress"):
                await self._found.do(partial(self._take_progress, message.progress))
                continue
            receipt = pb.Receipt(id=message.report.id)
            try:
                receipt.refused.extend(await self._found.do(partial(self._take, message.report)))
            except InputError as error:
                receipt.error = str(error)
            if receipt.refused:
                logs.info("value-refused", job=self._found.job, count=len(receipt.refused))
            if message.report.observed:
                await until_heard(self._found)
            self._receipts.append(receipt)
            self._wake.set()

    def _take_progress(self, progress: pb.FromExecutor.Progress, state: ExecutionState) -> None:
        found = self._found
        for each in progress.vehicles if len(found.progress) < _MAX_VEHICLES else ():
            found.progress[fold(each.vehicle)] = pb.VehicleProgress.FromString(each.SerializeToString())
        refused = take_progress(state, state.id_prefix(found.job), progress.vehicles, time.time_ns())
        if refused > self._refused:
            logs.warning("progress-refused", job=found.job, vehicles=refused)
        self._refused = refused

    def _take(self, report: pb.FromExecutor.Report, state: ExecutionState) -> list[str]:
        job, _, position = report.id.rpartition("-")
        is_number = position.isascii() and position.isdigit() and len(position) <= 10
        if f"{job}-" != state.id_prefix(self._found.job) or not is_number:
            raise InputError("no step with this id has been handed out")
        is_news, is_cancelled = int(position) in state.under_way, report.has_failed and report.is_cancelled
        refused = state.report(int(position), report.has_failed, list(report.observed), time.time_ns(), is_cancelled)
        metrics.STEPS.labels("cancelled" if is_cancelled else "failed" if report.has_failed else "done").inc(is_news)
        return refused
