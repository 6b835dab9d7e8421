"""What the holder of a whole task gathers while its job runs, and the result that it makes of that."""

import math
import os
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from mabfws._costs import metric_value
from mabfws._errors import MabfwsError, Status
from mabfws._options import Options
from mabfws._pddl.task import Task
from mabfws._plans.assemble import Plan, assemble, makespan
from mabfws._plans.part import Part
from mabfws._protocol.control.outcome import Outcome
from mabfws._result import AgentProgress, Progress, Result

_MAX_SAMPLES = 300


class Record:
    def __init__(
        self,
        task: Task | None,
        names: Sequence[str],
        options: Options,
        check: Callable[[Plan], None],
        began: float,
        progress: Callable[[Progress], None] | None,
        transcript: str | os.PathLike[str] | None,
        on_plan: Callable[[Result], None] | None = None,
    ) -> None:
        """`began` is on the clock of `time.monotonic`. No plan leaves before it has passed the `check`."""
        self.names = names
        self.began = began
        self.failures: dict[int, MabfwsError] = {}
        self.unreachable_goals: dict[str, None] = {}
        self.breakdown: MabfwsError | None = None  # of the coordinator's process
        self.is_interrupted = False
        self._progress, self._on_plan = progress, on_plan
        self._options, self._check = options, check
        self._metric = (task.metric_offset, task.maximizes) if task else (0, False)
        self._best_until: dict[int, Plan] = {}  # by plan, where agents cannot tell which of them is the best
        self._told: tuple[int | None, tuple[float, ...]] = None, (math.inf,)
        self._fault: MabfwsError | None = None  # in making or checking a plan
        self._parts: list[dict[int, Part]] = [{} for _ in names]
        self._agents = tuple(AgentProgress(name) for name in names)
        self._history: list[Progress] = []
        self._samples, self._stride = 0, 1
        self._transcript = None
        if transcript:
            from mabfws._privacy.transcript_file import TranscriptFile

            self._transcript = TranscriptFile(transcript)

    @property
    def transcribes(self) -> bool:
        return self._transcript is not None

    def add_entry(self, entry: dict[str, Any]) -> None:
        assert self._transcript
        self._transcript.write(entry, self.names)

    def close(self, has_plan: bool) -> None:
        if self._transcript:
            self._transcript.close(has_plan)

    def add_part(self, agent: int, part: Part) -> None:
        """Only the latest plan, and the one before in case the latest is never completed, can be the result."""
        self._parts[agent] = dict([*self._parts[agent].items(), (part.plan, part)][-2:])
        agents_cannot_tell = part.time_weight and self._options.optimize and self._options.share != "plans"
        if agents_cannot_tell and self._is_complete(part.plan):
            with suppress(MabfwsError):  # it is raised again if this plan is the result
                candidates = [*self._best_until.values()][-1:]
                self._best_until[part.plan] = min([*candidates, self._plan(part.plan)], key=Plan.rank)

    def _is_complete(self, plan: int | None) -> bool:
        return all(plan in parts for parts in self._parts)

    def _plan(self, number: int) -> Plan:
        return self._best_until.get(number) or assemble([parts[number] for parts in self._parts], self.names)

    def _figures(self, best: Outcome) -> tuple[float, float | None]:
        plan = self._best_until.get(best.plan or 0) or next(reversed(self._best_until.values()), best)
        return metric_value(plan.cost or 0, *self._metric), plan.duration

    def sample(self, counters: Sequence[dict[str, Any]], best: Outcome | None, last: bool = False) -> None:
        """`counters` holds the fields of each agent's `AgentProgress`, but for its name."""
        self._agents = tuple(AgentProgress(n, **c) for n, c in zip(self.names, counters, strict=True))
        figures = self._figures(best) if best else ()
        progress = Progress(time.monotonic() - self.began, self._agents, *figures)
        if last or self._samples % self._stride == 0:
            self._history.append(progress)
        self._samples += 1
        if len(self._history) > _MAX_SAMPLES and not last:
            self._history, self._stride = self._history[::2], 2 * self._stride
        if self._progress:
            self._progress(progress)
        if self._on_plan and best and best.plan != self._told[0] and self._is_complete(best.plan):
            plan = self._checked_plan(best)
            rank = plan.rank(self._options.objective) if plan else self._told[1]
            if rank < self._told[1]:
                self._on_plan(self._result(best, plan))
            self._told = best.plan, min(rank, self._told[1])

    def _checked_plan(self, outcome: Outcome) -> Plan | None:
        if outcome.plan is None or self._fault:
            return None
        try:
            self._check(plan := self._plan(outcome.plan))
        except MabfwsError as fault:
            self._fault = fault
            return None
        return plan

    def result(self, outcome: Outcome) -> Result:
        plan = self._checked_plan(outcome)
        if self._fault:
            failure = Outcome(self._fault.status, share=outcome.share, disclosed=outcome.disclosed)
            return replace(self._result(failure, None), message=str(self._fault))
        return self._result(outcome, plan)

    def _result(self, outcome: Outcome, plan: Plan | None) -> Result:
        return Result(
            outcome.status,
            plan.steps if plan else (),
            cost=metric_value(plan.cost, *self._metric) if plan else None,
            makespan=makespan(plan.steps) if plan else None,
            duration=plan.duration if plan else None,
            optimal=outcome.optimal,
            seconds=time.monotonic() - self.began,
            agents=self._agents,
            history=tuple(self._history),
            share=outcome.share,
            disclosed=outcome.disclosed,
            message=outcome.message(self.names) if plan else self._explain(outcome),
            left_out=plan.left_out if plan else (),
            repaired=outcome.repaired,
        )

    def _explain(self, outcome: Outcome) -> str:
        """The holder of the whole task may know what only owners may."""
        if self.breakdown:
            return str(self.breakdown)
        if outcome.status is Status.UNSOLVABLE and self.unreachable_goals:
            return f"there is no plan: no agent can reach {', '.join(self.unreachable_goals)}"
        if outcome.status is Status.EXHAUSTED and self.unreachable_goals:
            goals = ", ".join(self.unreachable_goals)
            return f"{outcome.message(self.names)}; without overlaps no agent can reach {goals}"
        if outcome.culprit in self.failures and outcome.status is not Status.MEMORY_LIMIT:
            assert outcome.culprit is not None
            return f"agent '{self.names[outcome.culprit]}': {self.failures[outcome.culprit]}"
        return outcome.message(self.names)
