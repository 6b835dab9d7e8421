"""Solve a task that one party holds whole, on this machine."""

import os
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING

from mabfws._errors import InputError, Status
from mabfws._local.launcher import Host
from mabfws._local.record import Record
from mabfws._options import Options
from mabfws._pddl.loading import load
from mabfws._pddl.task import Task
from mabfws._result import Progress, Result

if TYPE_CHECKING:
    from threading import Event

    from mabfws._blackbox import BlackBox


def solve(
    *task: str | os.PathLike[str] | Task,
    agents: Sequence[str] = (),
    models: "Mapping[str, BlackBox | str] | None" = None,
    heuristic: str | None = None,
    width: int | None = None,
    search: str | None = None,
    share: str = "plans",
    filter_messages: bool = False,
    optimize: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    hide_costs: bool = False,
    objective: str = "cost",
    in_process: bool = False,
    transcript: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: "Event | None" = None,
) -> Result:
    """Find a plan for a domain and problem file, or a folder of factors. The options are the flags of `mabfws solve`.

    `models` adds black-box agents by name, each a `BlackBox` or its place as `file.py:attribute`. With a `BlackBox`
    object the job runs in this process. `progress` is called on this thread several times a second, and with each
    better plan. Setting `cancel`, or Ctrl-C, ends the job.

    A task that cannot be read raises `InputError` or `UnsupportedError`. Every other outcome is the result's `status`.
    """
    began = time.monotonic()
    options = Options(
        heuristic=heuristic,
        width=width,
        search=search,
        share=share,
        filter_messages=filter_messages,
        optimize=optimize,
        seed=seed,
        time_limit=time_limit,
        memory_limit=memory_limit,
        hide_costs=hide_costs,
        objective=objective,
    )
    models = models or {}
    in_process = in_process or not all(isinstance(model, str) for model in models.values())
    with nullcontext() if in_process else Host() as host:
        whole = _read(task, agents, bool(models))
        is_cancelled = cancel.is_set if cancel else lambda: False
        return run(whole, models, options, host, began, progress, is_cancelled, transcript)


def _read(task: Sequence[str | os.PathLike[str] | Task], agents: Sequence[str], partial: bool) -> Task | None:
    if len(task) == 1 and isinstance(task[0], Task):
        return task[0]
    if partial and not task:
        return None
    whole = load(*(path for path in task if not isinstance(path, Task)), agents=agents, partial=partial)
    for warning in whole.warnings:
        warnings.warn(warning, stacklevel=3)
    return whole


def run(
    task: Task | None,
    boxes: "Mapping[str, BlackBox | str]",
    options: Options,
    host: Host | None,
    began: float,
    progress: Callable[[Progress], None] | None,
    is_cancelled: Callable[[], bool],
    transcript: str | os.PathLike[str] | None,
) -> Result:
    """Over gRPC under this host, or without one as a simulation."""
    factors = task.factors if task else ()
    names = [factor.agent for factor in factors]
    if twice := [name for name in boxes if name.lower() in names]:
        raise InputError(f"agent '{twice[0]}' has both a factor and a Python model")
    with closing(Record([*names, *boxes], began, progress, transcript)) as record:
        if host:
            from mabfws._local.holder import run_over_grpc

            outcome = run_over_grpc(host, [*factors, *map(str, boxes.values())], options, record, is_cancelled)
        else:
            from mabfws._local.in_process import run_in_process

            outcome = run_in_process([*factors, *boxes.values()], options, record, is_cancelled)
    if outcome.status is Status.UNSOLVABLE and task:
        task.confirm_unsolvable()
    if outcome.lost and outcome.culprit in record.failures:  # it could not load its model
        assert outcome.culprit is not None
        outcome = replace(outcome, status=record.failures[outcome.culprit].status)
    return record.result(outcome)
