"""One call of the engine, from a problem to our results."""

import math
import queue
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import asdict, replace
from typing import IO

from unified_planning.exceptions import UPUsageError
from unified_planning.model import AbstractProblem, Problem
from unified_planning.model.multi_agent import MultiAgentProblem
from unified_planning.plans import Plan

import mabfws
from mabfws._errors import InputError, MabfwsError, Status, UnsupportedError
from mabfws._local.launcher import Host
from mabfws._options import Options
from mabfws._pddl.task import Task
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.validate import validate_plan
from mabfws._result import Progress, Result, Step
from mabfws._solve import run
from mabfws._up.factors import task_of
from mabfws._up.plain import plain_task
from mabfws._up.plans import instances_in, partial_order_plan, sequential_plan, step_of, timed_plan
from mabfws._up.vocabulary import Vocabulary

_FMAPS_HEURISTICS = ("0", "1", "2", "3")


def translated(
    problem: AbstractProblem, agents: Sequence[str] = (), is_all_public: bool = False
) -> tuple[Task, Vocabulary]:
    if type(problem) is Problem:
        return plain_task(problem, agents)
    if not isinstance(problem, MultiAgentProblem):
        raise UnsupportedError(f"mabfws takes a MultiAgentProblem or a Problem, not a {type(problem).__name__}")
    if agents:
        raise InputError("agents is for a Problem; a MultiAgentProblem names its own")
    return task_of(problem, vocabulary := Vocabulary(problem, is_all_public=is_all_public)), vocabulary


class Job:
    def __init__(
        self,
        problem: AbstractProblem,
        agents: Sequence[str],
        options: Options,
        timeout: float | str | None,
        stream: IO[str] | None,
        old: Plan | None,
    ) -> None:
        deadline = time.monotonic() + _seconds(timeout)
        self._problem = problem
        self._task, self._vocabulary = translated(problem, agents)
        left = max(deadline - time.monotonic(), 1e-6)
        self._options = replace(options, time_limit=left) if left < (options.time_limit or math.inf) else options
        self._stream = stream
        self._old = None if old is None else self._steps_in(old)

    def solve(self, in_process: bool) -> Result:
        how, progress = asdict(self._options), self._report
        return self._ended(mabfws.solve(self._task, in_process=in_process, progress=progress, repair=self._old, **how))

    def improve(self, in_process: bool) -> Iterator[tuple[Result, bool]]:
        """Each better plan and then the end, with whether it is that. The search goes on while the caller looks."""
        updates: queue.SimpleQueue[Result | None] = queue.SimpleQueue()
        stop, progress = threading.Event(), self._report

        def search() -> Result:
            with nullcontext() if in_process else Host() as host:
                began = time.monotonic()
                return run(
                    self._task, {}, self._options, host, began, progress, stop.is_set, None, self._old, updates.put
                )

        with ThreadPoolExecutor(1) as thread:
            try:
                (ending := thread.submit(search)).add_done_callback(lambda _: updates.put(None))
                yield from ((result, False) for result in iter(updates.get, None))
            finally:
                stop.set()
        yield self._ended(ending.result()), True

    def plan_of(self, result: Result, is_partial_order: bool) -> Plan | None:
        if result.status is not Status.SOLVED:
            return None
        plan = sequential_plan(result.plan, self._problem, self._vocabulary)
        if is_partial_order and not self._needs_times(result.plan):
            return partial_order_plan(result.plan, plan, any(factor.constraints for factor in self._task.factors))
        return timed_plan(result.plan, plan) if self._task.is_timed else plan

    def _needs_times(self, steps: Sequence[Step]) -> bool:
        if not self._task.is_timed:
            return False
        try:
            validate_plan(self._task, [replace(step, begins=None) for step in steps])
        except InvalidPlan:
            return True
        return any(factor.needs_timeline for factor in self._task.factors)

    def _ended(self, result: Result) -> Result:
        if result.status is Status.CANCELLED:
            raise KeyboardInterrupt  # nothing else cancels here, and the library has no status for it
        self._say(f"{result.status} after {result.seconds:.2f} s")
        return result

    def _report(self, sample: Progress) -> None:
        expanded, sent = (sum(getattr(agent, name) for agent in sample.agents) for name in ("expanded", "messages"))
        self._say(f"{sample.seconds:.2f} s: {expanded} states expanded, {sent} sent")

    def _say(self, line: str) -> None:
        if self._stream is not None:
            print(line, file=self._stream)

    def _steps_in(self, plan: Plan) -> list[Step] | None:
        """It may be for an earlier problem, so steps with things that this one lacks are left out."""
        try:
            self._options.check_can_repair()
            steps = (
                step_of((None if begins is None else float(begins), each, lasts and float(lasts)), self._vocabulary)
                for begins, each, lasts in instances_in(plan)
            )
            return [step for step in steps if step and (step.agent or type(self._problem) is Problem)]
        except MabfwsError as error:
            warnings.warn(f"mabfws ignores warm_start_plan: {error}", stacklevel=5)
            return None


def _seconds(timeout: float | str | None) -> float:
    if timeout in _FMAPS_HEURISTICS:  # the library's notebook passes one in the timeout's place
        warnings.warn(f"mabfws ignores FMAP's heuristic {timeout!r}; a timeout is a number", stacklevel=5)
        return math.inf
    try:
        return math.inf if timeout is None else float(timeout)
    except (TypeError, ValueError):
        raise UPUsageError(f"mabfws: the timeout must be a number of seconds, not {timeout!r}") from None
