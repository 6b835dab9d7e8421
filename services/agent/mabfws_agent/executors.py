"""Hands steps to the owner's executor, and takes its reports and the owner's changes. See executor.proto."""

import asyncio
import sqlite3
import time
from collections.abc import AsyncIterator
from functools import partial

import grpc

from mabfws._errors import InputError
from mabfws._execution.requests import stamp_of
from mabfws._execution.state import ExecutionState, NotNowError
from mabfws._service import guard, logs
from mabfws._service.convert import step_to_proto
from mabfws._service.executor import VERSION
from mabfws.v1 import executor_pb2 as pb
from mabfws.v1 import executor_pb2_grpc
from mabfws_agent import metrics
from mabfws_agent.executions import Executions, OpenExecution
from mabfws_agent.owner_auth import OwnerAuth

_Code = grpc.StatusCode
_SECONDS_TO_BE_HEARD = 3  # after that, a link is broken, and peers stop as they notice
_POLL_SECONDS = 0.005


async def _until_heard(found: OpenExecution) -> None:
    deadline = time.monotonic() + _SECONDS_TO_BE_HEARD
    while not (found.state.is_heard or found.has_ended) and time.monotonic() < deadline:
        await asyncio.sleep(_POLL_SECONDS)


class Executors(executor_pb2_grpc.ExecutorServicer):
    def __init__(self, auth: OwnerAuth, executions: Executions) -> None:
        self._auth, self._executions = auth, executions
        self._attending: dict[str, _Stream] = {}  # by job

    async def _find(self, job: str, context: guard.Context) -> OpenExecution:
        if not (found := await self._executions.find(job)):
            which = f"job {job[:64]!r}" if job else "job"
            await context.abort(_Code.NOT_FOUND, f"the agent {self._auth.name} is carrying out no {which}")
        return found

    async def Attend(self, _: AsyncIterator[pb.FromExecutor], context: guard.Context) -> None:
        await self._auth.admit(context)
        first = await context.read()
        if not isinstance(first, pb.FromExecutor) or not first.HasField("hello"):
            await guard.refuse(context, guard.Refusal("input", "the stream must start with a hello"))
        if first.hello.version != VERSION:
            text = f"this agent speaks version {VERSION} to executors, not {first.hello.version}"
            await guard.refuse(context, guard.Refusal("input", text, _Code.UNIMPLEMENTED))
        found = await self._find(first.hello.job, context)
        if earlier := self._attending.get(found.job):
            earlier.give_way()
        stream = self._attending[found.job] = _Stream(found, self._executions, context)
        logs.info("executor-connected", job=found.job)
        try:
            with metrics.EXECUTORS.track_inprogress():
                async with self._auth.cert_check.holding(context):
                    await stream.run()
        except sqlite3.Error as error:
            logs.error("store-failed", error)
            await context.abort(_Code.UNAVAILABLE, f"the agent cannot store the report: {error}")
        finally:
            if self._attending.get(found.job) is stream:
                del self._attending[found.job]
                await found.do(lambda state: state.attend(found.job in self._attending))

    async def Amend(self, request: pb.OwnerAmendment, context: guard.Context) -> pb.Receipt:
        await self._auth.admit(context)
        found = await self._find(request.job, context)
        try:
            if found.has_ended:
                raise InputError("the job has ended")
            what = pb.OwnerAmendment(change=request.change, takes_out=request.takes_out)
            stamp = stamp_of(request.request_id, what)
            await found.do(lambda state: state.amend(request.change, request.takes_out, stamp, time.time_ns()))
        except InputError as error:
            await guard.refuse(context, guard.Refusal("input", str(error)))
        except NotNowError as error:
            await context.abort(_Code.FAILED_PRECONDITION, str(error))
        except sqlite3.Error as error:
            logs.error("store-failed", error)
            await context.abort(_Code.UNAVAILABLE, f"the agent cannot store the change: {error}")
        await _until_heard(found)
        return pb.Receipt()

    async def GetOrders(self, request: pb.GetOrdersRequest, context: guard.Context) -> pb.OwnOrders:
        from mabfws._execution.rolling.statuses import status_to_proto, statuses_of

        await self._auth.admit(context)
        found = await self._find(request.job, context)
        statuses = found.state.statuses or await found.do(lambda state: statuses_of(state, ()))
        return pb.OwnOrders(now=found.state.now, orders=map(status_to_proto, statuses.values()))


class _Stream:
    def __init__(self, found: OpenExecution, executions: Executions, context: guard.Context) -> None:
        self._found, self._executions, self._context = found, executions, context
        self._wake = asyncio.Event()
        self._receipts: list[pb.Receipt] = []
        self._is_replaced = False

    def give_way(self) -> None:
        self._is_replaced = True
        self._wake.set()

    async def run(self) -> None:
        found, write = self._found, self._context.write

        def attend(state: ExecutionState) -> set[int]:
            state.attend(True)
            return set(state.under_way)

        found.wake_executor = self._wake.set
        doubted, sent = await found.do(attend), set[int]()
        await write(pb.ToExecutor(job=found.job))
        reading = asyncio.create_task(self._read())
        reading.add_done_callback(lambda _: self._wake.set())
        try:
            while True:
                self._wake.clear()
                if self._is_replaced:
                    await self._context.abort(_Code.ABORTED, "another executor has connected to this job")
                while self._receipts:
                    await write(pb.ToExecutor(receipt=self._receipts.pop(0)))
                if found.has_ended:
                    await write(pb.ToExecutor(ending=await self._executions.ending(found)))
                    return
                if reading.done():
                    return reading.result()
                due = found.state.dispatches
                for position in sorted(due.keys() - sent):
                    step, is_in_doubt = step_to_proto(due[position]), position in doubted
                    metrics.STEPS.labels("asked" if is_in_doubt else "handed-out").inc()
                    name = f"{found.state.id_prefix(found.job)}{position}"
                    dispatch = pb.ToExecutor.Dispatch(id=name, step=step, is_in_doubt=is_in_doubt)
                    await write(pb.ToExecutor(dispatch=dispatch))
                sent = set(due)
                await self._wake.wait()
        finally:
            reading.cancel()

    async def _read(self) -> None:
        while isinstance(message := await self._context.read(), pb.FromExecutor):
            receipt = pb.Receipt(id=message.report.id)
            try:
                receipt.refused.extend(await self._found.do(partial(self._take, message.report)))
            except InputError as error:
                receipt.error = str(error)
            if receipt.refused:
                logs.info("value-refused", job=self._found.job, count=len(receipt.refused))
            if message.report.observed:
                await _until_heard(self._found)
            self._receipts.append(receipt)
            self._wake.set()

    def _take(self, report: pb.FromExecutor.Report, state: ExecutionState) -> list[str]:
        job, _, position = report.id.rpartition("-")
        is_number = position.isascii() and position.isdigit() and len(position) <= 10
        if f"{job}-" != state.id_prefix(self._found.job) or not is_number:
            raise InputError("no step with this id has been handed out")
        is_news = int(position) in state.under_way
        refused = state.report(int(position), report.has_failed, list(report.observed), time.time_ns())
        metrics.STEPS.labels("failed" if report.has_failed else "done").inc(is_news)
        return refused
