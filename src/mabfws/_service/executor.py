"""The executor's end of its stream to an owner's agent. executor.proto describes the stream."""

import queue
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from functools import partial
from typing import Any

import grpc

from mabfws._change import Dispatch, OnStep, Report, ask
from mabfws._errors import InputError
from mabfws._service.convert import step_from_proto
from mabfws._service.vehicles import Outlook, VehicleProgress, outlook_from_proto, progress_to_proto
from mabfws.v1 import agent_pb2
from mabfws.v1 import executor_pb2 as pb

VERSION = 1


class StreamBroke(Exception):
    """Apart from any gRPC error that a callback raises."""

    def __init__(self, error: grpc.RpcError) -> None:
        self.error = error


class Executor:
    """It outlasts its streams, so it neither runs nor asks about a step that it knows."""

    def __init__(
        self,
        job: str,
        on_step: OnStep,
        has_run: OnStep,
        on_outlook: Callable[[Outlook], object] | None = None,
        on_cancel: Callable[[str], object] | None = None,
    ) -> None:
        self.job = job
        self.welcomes = 0
        self._error: BaseException | None = None  # of a callback
        self._on_step, self._has_run, self._on_outlook, self._on_cancel = on_step, has_run, on_outlook, on_cancel
        self._takes_progress = False
        self._pending: dict[str, pb.FromExecutor | None] = {}  # by id, until the receipt: the report, once there is one
        self._events: queue.SimpleQueue[tuple[object, Any]] = queue.SimpleQueue()  # each with its stream or its step
        self._outbox: queue.SimpleQueue[pb.FromExecutor | None] = queue.SimpleQueue()

    def attend(self, start: Any) -> agent_pb2.OwnSteps:
        """Serve one stream, which `start` opens, until the job ends."""
        outbox: queue.SimpleQueue[pb.FromExecutor | None] = queue.SimpleQueue()
        looks_ahead = bool(self._on_outlook or self._on_cancel)
        outbox.put(pb.FromExecutor(hello=pb.FromExecutor.Hello(version=VERSION, job=self.job, looks_ahead=looks_ahead)))
        self._outbox = outbox
        for report in filter(None, list(self._pending.values())):
            outbox.put(report)
        call = start(iter(outbox.get, None))
        threading.Thread(target=self._read, args=[call], daemon=True).start()
        try:
            while True:
                source, event = self._events.get()
                if self._error:
                    raise self._error
                if isinstance(source, Dispatch):  # it has not run
                    self._ask(source, False)
                elif source is call:
                    if isinstance(event, grpc.RpcError):
                        raise StreamBroke(event)
                    if event.HasField("ending"):
                        ending: agent_pb2.OwnSteps = event.ending
                        return ending
                    self._take(event)
        finally:
            self._takes_progress = False
            outbox.put(None)
            call.cancel()

    def send_progress(self, vehicles: Iterable[VehicleProgress]) -> None:
        """From any thread."""
        if self._takes_progress:
            progress = pb.FromExecutor.Progress(vehicles=map(progress_to_proto, vehicles))
            self._outbox.put(pb.FromExecutor(progress=progress))

    def _read(self, call: Iterator[pb.ToExecutor]) -> None:
        try:
            for message in call:
                self._events.put((call, message))
        except grpc.RpcError as error:
            self._events.put((call, error))

    def _take(self, message: pb.ToExecutor) -> None:
        match message.WhichOneof("body"):
            case "job":
                self.job, self.welcomes = message.job, self.welcomes + 1
                self._takes_progress = message.takes_progress
            case "outlook" if self._on_outlook:
                self._on_outlook(outlook_from_proto(message.outlook))
            case "cancel" if self._on_cancel:
                self._on_cancel(message.cancel)
            case "dispatch" if message.dispatch.id not in self._pending:
                self._pending[message.dispatch.id] = None
                step = Dispatch(**asdict(step_from_proto(message.dispatch.step)), id=message.dispatch.id)
                self._ask(step, message.dispatch.is_in_doubt)
            case "receipt" if message.receipt.error:
                raise InputError(f"the report on step {message.receipt.id} was refused: {message.receipt.error}")
            case "receipt":
                self._pending.pop(message.receipt.id, None)
                for reason in message.receipt.refused:
                    warnings.warn(f"{reason}; the step's report was taken without it", stacklevel=1)

    def _ask(self, step: Dispatch, is_in_doubt: bool) -> None:
        ask(self._has_run if is_in_doubt else self._on_step, step, partial(self._keep, step), is_in_doubt)

    def _keep(self, step: Dispatch, outcome: Report | BaseException | None) -> None:
        """From any thread. A report leaves at once, though the callback may be busy with the next step."""
        if isinstance(outcome, Report):
            report = pb.FromExecutor.Report(id=step.id, has_failed=outcome.has_failed, observed=outcome.observed)
            report.is_cancelled = outcome.is_cancelled
            message = self._pending[step.id] = pb.FromExecutor(report=report)
            self._outbox.put(message)
        else:
            self._error = self._error or outcome
            self._events.put((step, None))
