"""Run one configuration on one task, and check what it returns."""

import json
import math
import tempfile
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mabfws._bench.configurations import Configuration
from mabfws._bench.measure import Measurement, measure
from mabfws._bench.runs import INVALID, STATUSES, Run, is_figure
from mabfws._bench.tasks import BenchTask
from mabfws._errors import MabfwsError, Status
from mabfws._pddl.loading import load
from mabfws._plans.text import read_plan
from mabfws._plans.validate import validate

_OWN_OVERRUN = 5  # seconds past the limit at which a command is killed
_EXTERNAL_OVERRUN = 60  # it times itself, and may prepare the task and check its plan off the clock
_CHECKER_SECONDS = 600
_COUNTS = ("steps", "cost", "expanded", "generated", "messages", "bytes", "agents", "makespan")


@dataclass(frozen=True, slots=True)
class Rules:
    time_limit: float
    grace: float
    checker: tuple[str, ...]  # a second validator's command, which takes the task's paths and the plan's
    rejected: Path  # the folder in which rejected plans are kept


def run_trial(configuration: Configuration, task: BenchTask, rules: Rules, stop: threading.Event) -> Run:
    run = Run(
        configuration=configuration.name,
        domain=task.domain,
        task=task.name,
        status=Status.UNSUPPORTED,
        time_limit=rules.time_limit,
        settings=configuration.settings,
    )
    with task.files() as paths:
        command = configuration.command(paths, rules.time_limit)
        if command is None:
            return replace(run, note="its command does not take this form of task")
        allowed = rules.time_limit + (rules.grace if configuration.runs_to_the_limit else 0)
        measured = measure(command, allowed + (_EXTERNAL_OVERRUN if configuration.external else _OWN_OVERRUN), stop)
        answer = _last_object(measured.output)
        run = _with_answer(run, measured, answer, configuration.external)
        if not run.solved:
            return run
        if not configuration.external or "plan" in answer:
            run = _with_plan_checked(run, answer.get("plan"), paths, rules, stop)
        if run.solved and not configuration.external and (run.seconds or 0) > allowed and _has_choices(paths):
            allowed = rules.time_limit + rules.grace
    if run.solved and (run.seconds or 0) > allowed:
        return replace(run, status=Status.TIME_LIMIT, note="the plan came after the limit")
    return run


def _has_choices(paths: Sequence[Path]) -> bool:
    """With preferences or gains even the default search goes on for better plans, so it may run to the limit."""
    factors = load(*paths).factors
    return any(f.can_gain or f.preferences or any(action.preferences for action in f.actions) for f in factors)


def _last_object(output: str) -> dict[str, Any]:
    for text in (output, *reversed(output.splitlines())):
        try:
            answer = json.loads(text)
        except ValueError:
            continue
        if isinstance(answer, dict) and "status" in answer:
            return answer
    return {}


def _number(answer: dict[str, Any], name: str) -> float | None:
    value = answer.get(name)
    return value if isinstance(value, int | float) and is_figure(name, value) else None


def _with_answer(run: Run, measured: Measurement, answer: dict[str, Any], external: bool) -> Run:
    said = answer.get("status")
    note = str(answer.get("message") or "")
    if measured.killed:
        status, note = str(Status.TIME_LIMIT), "killed: it did not stop at the limit"
    elif said == "timeout":
        status = Status.TIME_LIMIT
    elif said not in STATUSES or (said == Status.SOLVED and measured.exit_code):
        status, note = Status.FAILED, str(said) if said and said != Status.SOLVED else measured.last_line
    else:
        status = str(said)
    reported = _number(answer, "seconds") if external else None
    counts: dict[str, Any] = {name: _number(answer, name) for name in _COUNTS}
    return replace(
        run,
        status=status,
        seconds=round(measured.wall_seconds if reported is None else reported, 3),
        cpu_seconds=round(measured.cpu_seconds, 3),
        peak_megabytes=measured.peak_megabytes and round(measured.peak_megabytes, 1),
        note=note,
        **counts,
    )


def _with_plan_checked(run: Run, lines: object, paths: Sequence[Path], rules: Rules, stop: threading.Event) -> Run:
    if not isinstance(lines, list):
        return replace(run, status=INVALID, note="it gave no plan")
    text = "".join(f"{line}\n" for line in lines)
    with tempfile.TemporaryDirectory(prefix="mabfws-plan-") as folder:
        plan = Path(folder, "plan")
        plan.write_text(text or "; no steps\n", encoding="utf-8")
        try:
            steps, task = read_plan(plan), load(*paths)
            cost = validate(task, steps)
            if run.cost is not None and not math.isclose(run.cost, cost, rel_tol=1e-6):
                raise MabfwsError(f"the plan costs {cost:g}, not {run.cost:g}")
            if rules.checker:
                checked = measure([*rules.checker, *map(str, paths), str(plan)], _CHECKER_SECONDS, stop)
                if checked.exit_code:
                    raise MabfwsError(f"the checker says: {checked.last_line}")
        except MabfwsError as fault:
            kept = rules.rejected / run.configuration / run.domain / f"{run.task}.plan"
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.write_text(text, encoding="utf-8")
            return replace(run, status=INVALID, note=str(fault))
    return replace(run, steps=len(steps), cost=0 - cost if task.maximizes else cost)
