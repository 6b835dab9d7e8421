"""Plan a task that one party holds whole, and carry the plan out, in this process."""

import hashlib
import os
import queue
import secrets
import threading
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from mabfws._blackbox import BlackBox
from mabfws._change import Change, Dispatch, OnStep, OrderStatus, Report, ask
from mabfws._errors import InputError, Status
from mabfws._execution.settings import first_record
from mabfws._execution.state import NotNowError
from mabfws._fleet.loading import owner_to_text
from mabfws._fleet.model import Owner
from mabfws._history import Execution
from mabfws._local.execution import LocalExecution, Memory, Storage
from mabfws._local.inferred import PrivateCopies
from mabfws._local.models import models_to_execute
from mabfws._model import Factor, Offset
from mabfws._options import Options, truth
from mabfws._pddl.task import Task
from mabfws._pddl.writing import write_factor
from mabfws._service.journal import Journal

_POLL_SECONDS = 0.02


class Control:
    """Changes the job that it is given to, from a callback or from any thread. A call waits for the first plan.

    A change that does not fit the task, or comes after the job has ended, raises `InputError`.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._execution: LocalExecution | None = None
        self._is_cancelled = self._is_over = False

    def amend(self, change: Change, agent: str | None = None) -> None:
        """As this agent's owner. Without one, as a client: then all of the change must be public."""
        self._do(
            lambda execution: (
                execution.amend_as_client(change)
                if agent is None
                else execution.amend(execution.index_of(agent), change)
            )
        )

    def take_out(self, agent: str) -> None:
        """Its steps under way finish, and the others go on without it."""
        self._do(lambda execution: execution.amend(execution.index_of(agent), Change(), True))

    def admit(self, agent: str) -> None:
        """One that was taken out joins again."""

        def admit(execution: LocalExecution) -> None:
            if execution.states[index := execution.index_of(agent)].leaves:
                execution.admit(index)

        self._do(admit)

    def set_clock(self, now: float) -> None:
        self._do(lambda execution: execution.set_clock(now))

    def orders(self) -> tuple[OrderStatus, ...]:
        """Of a rolling plan."""
        with self._lock:
            return self._execution.event_log.orders() if self._execution else ()

    def cancel(self) -> None:
        """End the execution, from any thread."""
        self._is_cancelled = True

    def _do(self, act: Callable[[LocalExecution], None]) -> None:
        while True:
            with self._lock, suppress(NotNowError):
                if self._is_over or (self._execution and self._execution.has_ended):
                    raise InputError("the job has ended")
                if self._execution:
                    self._execution.advance()  # this may be the thread that would, and that the change is waiting for
                    act(self._execution)
                    self._execution.await_heard()
                    return
            time.sleep(0 if self._execution and not self._execution.is_quiet else _POLL_SECONDS)


def execute(
    *task: str | os.PathLike[str] | Task | Owner,
    on_step: OnStep,
    has_run: OnStep | None = None,
    control: Control | None = None,
    state: str | os.PathLike[str] | None = None,
    linger: float = 0,
    drive_clock: bool = False,
    time_unit: float = 1,
    clock_start: float = 0,
    raise_on_interrupt: bool = False,
    agents: Sequence[str] = (),
    models: Mapping[str, BlackBox | str] | None = None,
    **options: Any,
) -> Execution:
    """Plan, call `on_step` on this thread with each step once it may run, and repair the plan when it must be.

    `on_step` returns when its step has ended, with any facts and values that it observed, or raises `StepFailed`. If it
    returns a `concurrent.futures.Future` of that, steps overlap. Any other exception ends the call.

    With a `state` folder, progress is stored, and a later call goes on from there. `has_run` is then asked about each
    step that had no report: True if it ran, False to run it now. The job ends `linger` seconds after its last step, or
    on Ctrl-C. `raise_on_interrupt`, `agents` and `models` are as in `solve`. The rest are fields of `Options`, with
    the time limit that of each planning.

    A rolling plan's clock counts units of `time_unit` seconds from `clock_start`. With `drive_clock`, only
    `Control.set_clock` moves it.
    """
    first = first_record(linger, truth("drive_clock", drive_clock), time_unit, clock_start)
    if state and not has_run:
        raise InputError("with a state folder, give has_run, to be asked about steps that were under way")
    control, began = control or Control(), time.monotonic()
    with ExitStack() as resources:
        resources.callback(setattr, control, "_is_over", True)
        named = models_to_execute(task, Options(**options), agents, models or {})
        storage: Storage = Memory()
        job = secrets.token_hex(8)
        if state:
            storage = journal = resources.enter_context(closing(Journal(Path(state), _digest(named))))
            job = journal.job
        execution = LocalExecution(
            job, named, Options(**options), storage, lambda: time.monotonic() - began, first=first
        )
        execution.linger, execution.copies = linger, PrivateCopies() if agents else None
        execution.hand_out_singly()
        for index in range(len(named)):
            execution.attend(index)
        execution.connect()
        control._execution, control._is_over = execution, False
        return _drive(execution, control, on_step, has_run or on_step, truth("raise_on_interrupt", raise_on_interrupt))


def _digest(models: Mapping[str, Factor | BlackBox | Owner]) -> bytes:
    """Of what steps depend on, so without what the metric is worth at first."""
    texts = (
        (name, *write_factor(replace(each, offset=Offset(), weights=frozenset(), peer_accumulators=frozenset())))
        if isinstance(each, Factor)
        else (name, owner_to_text(each))
        if isinstance(each, Owner)
        else (name,)
        for name, each in models.items()
    )
    return hashlib.sha256(repr(list(texts)).encode()).digest()


def _drive(execution: LocalExecution, control: Control, on_step: OnStep, has_run: OnStep, raises: bool) -> Execution:
    reports: queue.SimpleQueue[tuple[int, Dispatch, Report | BaseException | None]] = queue.SimpleQueue()

    def keep(index: int, step: Dispatch, report: Report | BaseException | None) -> None:
        reports.put((index, step, report))

    def take_reports(timeout: float) -> None:
        with suppress(queue.Empty):
            while True:
                index, step, report = reports.get(timeout=timeout)
                timeout = 0
                if isinstance(report, BaseException):
                    raise report
                if report is None:
                    ask(on_step, step, partial(keep, index, step), False)
                else:
                    with control._lock:
                        refused = execution.report(index, step.position, *report)
                    for reason in refused:
                        warnings.warn(f"{reason}; the step's report was taken without it", stacklevel=4)

    try:
        while not (execution.has_ended or control._is_cancelled):
            with control._lock:
                due, is_quiet = execution.next_dispatch(), execution.is_quiet
            if due and not control._is_cancelled:
                index, step, is_in_doubt = due
                ask(has_run if is_in_doubt else on_step, step, partial(keep, index, step), is_in_doubt)
            take_reports(_POLL_SECONDS if is_quiet and not due else 0)
    except KeyboardInterrupt:
        if raises:
            _stop(execution, control)
            raise
    return _stop(execution, control)


def _stop(execution: LocalExecution, control: Control) -> Execution:
    with control._lock:
        assert execution.coordinator
        execution.coordinator.stop(Status.CANCELLED)
        return execution.result()
