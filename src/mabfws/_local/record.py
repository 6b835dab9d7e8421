"""The result of a job in PDDL, which the holder of the whole task makes of its agents' steps."""

import math
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from mabfws._costs import metric_value
from mabfws._errors import MabfwsError
from mabfws._local.base_record import BaseRecord
from mabfws._options import Options
from mabfws._pddl.task import Task
from mabfws._plans.assemble import Plan, assemble, makespan
from mabfws._plans.part import Part
from mabfws._protocol.control.outcome import Outcome
from mabfws._protocol.routed.suitability import may_route
from mabfws._result import Progress, Result


class Record(BaseRecord):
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
        """No plan leaves before it has passed the `check`."""
        super().__init__(names, began, progress, transcript)
        self.may_route = bool(task and any(may_route(factor, options, options.share) for factor in task.factors))
        self._on_plan = on_plan
        self._options, self._check = options, check
        self._metric = (task.metric_offset, task.maximizes) if task else (0, False)
        self._best_until: dict[int, Plan] = {}  # by plan, where agents cannot tell which of them is the best
        self._told: tuple[int | None, tuple[float, ...]] = None, (math.inf,)
        self._fault: MabfwsError | None = None  # in making or checking a plan

    def add_part(self, agent: int, part: Part) -> None:
        super().add_part(agent, part)
        options, counts_time = self._options, bool(part.time_weight) or self._options.objective == "makespan"
        shares_values = any(fluent < part.first_private for fluent in part.values)  # only here do all sums overlap
        agents_cannot_tell = counts_time and options.improves and (options.share != "plans" or shares_values)
        if agents_cannot_tell and self._is_complete(part.plan):
            with suppress(MabfwsError):  # it is raised again if this plan is the result
                candidates = [*[*self._best_until.values()][-1:], self._plan(part.plan)]
                self._best_until[part.plan] = min(candidates, key=lambda plan: plan.rank(options.objective))

    def _plan(self, number: int) -> Plan:
        return self._best_until.get(number) or assemble([parts[number] for parts in self._parts], self.names)

    def _figures(self, best: Outcome) -> tuple[float, float | None]:
        plan = self._best_until.get(best.plan or 0) or next(reversed(self._best_until.values()), best)
        return metric_value(plan.cost or 0, *self._metric), plan.duration

    def sample(self, counters: Sequence[dict[str, Any]], best: Outcome | None, last: bool = False) -> None:
        super().sample(counters, best, last)
        if self._on_plan and best and best.plan != self._told[0] and self._is_complete(best.plan):
            plan = self._checked_plan(best)
            rank = plan.rank(self._options.objective) if plan else self._told[1]
            if plan and rank < self._told[1]:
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
            return self._refused(outcome, self._fault)
        return self._result(outcome, plan) if plan else self._without_steps(outcome)

    def _result(self, outcome: Outcome, plan: Plan) -> Result:
        return replace(
            self._without_steps(outcome),
            plan=plan.steps,
            cost=metric_value(plan.cost, *self._metric),
            makespan=makespan(plan.steps),
            duration=plan.duration,
            left_out=plan.left_out,
            violated=plan.violated,
            flow=plan.flow,
        )
