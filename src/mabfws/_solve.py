"""Solve a task that one party holds whole, on this machine."""

import math
import os
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from mabfws._errors import Status
from mabfws._local.launcher import Host
from mabfws._local.models import are_fleets, check_options, loaded_boxes, names_of, read_fleets, read_task
from mabfws._net.interruption import Interrupted, interruptible
from mabfws._options import Options, truth
from mabfws._pddl.task import Task
from mabfws._plans.final_check import check_plan
from mabfws._result import Progress, Result

if TYPE_CHECKING:
    from threading import Event

    from mabfws._blackbox import BlackBox
    from mabfws._fleet.model import Owner
    from mabfws._plans.assemble import Plan
    from mabfws._plans.part import PreviousPlan
    from mabfws._plans.previous_plan import OldPlan


def solve(
    *task: "str | os.PathLike[str] | Task | Owner",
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
    best_effort: bool = False,
    settle: bool = False,
    blur: float | None = None,
    repair: "OldPlan | None" = None,
    in_process: bool = False,
    transcript: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: "Event | None" = None,
    raise_on_interrupt: bool = False,
) -> Result:
    """Find a plan for a domain and problem file, a folder of factors, or fleet models: their files, or an `Owner` each.

    The options are named after `solve`'s flags.

    `models` adds black-box agents by name, each a `BlackBox` or its place as `file.py:attribute`. With a `BlackBox`
    object the job runs in this process. `progress` is called on this thread several times a second, and with each
    better plan. `repair` is a plan for an earlier version of the task: a file, a `Result`, or steps.

    Setting `cancel`, or Ctrl-C, ends the job and returns its result. With `raise_on_interrupt`, Ctrl-C ends the job and
    then raises `KeyboardInterrupt`.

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
        best_effort=best_effort,
        settle=settle,
    )
    models, has_fleets = models or {}, are_fleets(task)
    check_options(options, has_fleets, blur, agents=agents, models=models, repair=repair is not None)
    raises = truth("raise_on_interrupt", raise_on_interrupt)
    if transcript:
        from mabfws._files import check_outputs

        check_outputs(
            [transcript], [path for path in (repair, *task * has_fleets) if isinstance(path, str | os.PathLike)]
        )
    in_process = truth("in_process", in_process) or not all(isinstance(model, str) for model in models.values())
    with nullcontext() if in_process else Host(has_fleets=has_fleets) as host:
        is_cancelled = cancel.is_set if cancel else lambda: False
        if has_fleets:
            from mabfws._local.fleet_job import run_fleets

            fleets = read_fleets(task, blur)
            for warning in fleets.warnings:
                warnings.warn(warning, stacklevel=2)
            return run_fleets(fleets, options, host, began, progress, is_cancelled, transcript, raises)
        try:
            with within_limit(options, began, is_cancelled):
                whole = read_task(task, agents, bool(models))
        except Interrupted:
            return broken_off(began, is_cancelled())
        return run(whole, models, options, host, began, progress, is_cancelled, transcript, repair, raises=raises)


def within_limit(options: Options, began: float, is_cancelled: Callable[[], bool]) -> AbstractContextManager[None]:
    """For grounding that the task's holder does itself, as it must to split plain PDDL. It raises `Interrupted`."""
    return interruptible(lambda: is_cancelled() or time.monotonic() > began + (options.time_limit or math.inf))


def broken_off(began: float, is_cancelled: bool) -> Result:
    from mabfws._protocol.control.outcome import Outcome

    status = Status.CANCELLED if is_cancelled else Status.TIME_LIMIT
    return Result(status, seconds=time.monotonic() - began, message=Outcome(status).message(()))


def run(
    task: Task | None,
    boxes: "Mapping[str, BlackBox | str]",
    options: Options,
    host: Host | None,
    began: float,
    progress: Callable[[Progress], None] | None,
    is_cancelled: Callable[[], bool],
    transcript: str | os.PathLike[str] | None,
    repair: "OldPlan | None" = None,
    on_plan: Callable[[Result], None] | None = None,
    raises: bool = False,
) -> Result:
    """Over gRPC under this host, or without one as a simulation."""
    from mabfws._local.record import Record

    factors = (task if boxes else task.with_own_goals_private()).factors if task else ()
    names = names_of(task, boxes)
    old: Sequence[PreviousPlan | None] = [None] * len(names)
    if repair is not None:
        from mabfws._plans.previous_plan import split_by_agent, steps_of

        options.check_can_repair()
        old = split_by_agent(steps_of(repair), factors, names)
    loaded = {} if host else loaded_boxes(boxes)
    check = partial(_check, task, loaded, {name: str(place) for name, place in boxes.items()} if host else {})
    record, outcome = Record(task, names, options, check, began, progress, transcript, on_plan), None
    try:
        if host:
            from mabfws._local.holder import run_over_grpc

            given = list(zip([*factors, *map(str, boxes.values())], old, strict=True))
            outcome = run_over_grpc(host, given, options, record, is_cancelled)
        else:
            from mabfws._local.in_process import run_in_process
            from mabfws._local.search_agent import new_agent

            given = list(zip([*factors, *loaded.values()], old, strict=True))
            outcome = run_in_process(new_agent, given, options, record, is_cancelled)
    finally:
        record.close(bool(outcome and outcome.status.has_plan))
    if raises and record.is_interrupted:
        raise KeyboardInterrupt
    if outcome.status is Status.UNSOLVABLE and task:
        try:
            with within_limit(options, began, is_cancelled):
                task.confirm_unsolvable()
        except Interrupted:
            outcome = replace(outcome, status=Status.CANCELLED if is_cancelled() else Status.TIME_LIMIT, reason="")
    if outcome.lost and outcome.culprit in record.failures:  # it could not load its model
        assert outcome.culprit is not None
        outcome = replace(outcome, status=record.failures[outcome.culprit].status)
    result = record.result(outcome)
    if task and outcome.status in (Status.UNSOLVABLE, Status.EXHAUSTED):
        causes = [result.message, *task.broken_invariants()]
        with suppress(Interrupted), within_limit(options, began, is_cancelled):
            causes += task.missing_values()
        result = replace(result, message="; ".join(causes))
    return result


def _check(task: Task | None, loaded: "Mapping[str, BlackBox]", places: Mapping[str, str], plan: "Plan") -> None:
    if places:
        from mabfws._local.checker import check_plan_apart

        check_plan_apart(task, plan, places)
    else:
        check_plan(task, plan, loaded)
