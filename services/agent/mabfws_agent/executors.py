"""Hands steps to the owner's executor, and takes its reports and the owner's changes. See executor.proto."""

import sqlite3
import time
from collections.abc import AsyncIterator
from functools import partial

import grpc

from mabfws._errors import InputError
from mabfws._execution.requests import stamp_of
from mabfws._execution.state import ExecutionState, NotNowError
from mabfws._service import guard, logs
from mabfws._service.executor import VERSION
from mabfws.v1 import executor_pb2 as pb
from mabfws.v1 import executor_pb2_grpc
from mabfws_agent import metrics
from mabfws_agent.executions import Executions, OpenExecution
from mabfws_agent.executor_stream import ExecutorStream, until_heard
from mabfws_agent.owner_auth import OwnerAuth

_Code = grpc.StatusCode


class Executors(executor_pb2_grpc.ExecutorServicer):
    def __init__(self, auth: OwnerAuth, executions: Executions) -> None:
        self._auth, self._executions = auth, executions
        self._attending: dict[str, ExecutorStream] = {}  # by job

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
        stream = self._attending[found.job] = ExecutorStream(found, self._executions, context, first.hello.looks_ahead)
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
                await found.do(partial(self._note_attendance, found.job))

    def _note_attendance(self, job: str, state: ExecutionState) -> None:
        stream = self._attending.get(job)
        state.attend(bool(stream), bool(stream and stream.looks_ahead))

    async def Amend(self, request: pb.OwnerAmendment, context: guard.Context) -> pb.Receipt:
        await self._auth.admit(context)
        found = await self._find(request.job, context)
        try:
            if found.has_ended:
                raise InputError("the job has ended")
            request.change.ClearField("is_for_faults")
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
        await until_heard(found)
        return pb.Receipt()

    async def GetOrders(self, request: pb.GetOrdersRequest, context: guard.Context) -> pb.OwnOrders:
        from mabfws_agent.site import orders_of  # most jobs have no rolling plan, and start sooner without it

        await self._auth.admit(context)
        found = await self._find(request.job, context)
        return orders_of(found.state) if found.state.statuses else await found.do(orders_of)

    async def GetSite(self, request: pb.GetOrdersRequest, context: guard.Context) -> pb.Site:
        from mabfws_agent.site import site_of

        await self._auth.admit(context)
        found = await self._find(request.job, context)
        return await found.do(partial(site_of, found))

    async def GetVocabulary(self, _: pb.GetVocabularyRequest, context: guard.Context) -> pb.Vocabulary:
        await self._auth.admit(context)
        return self._executions.vocabulary()
