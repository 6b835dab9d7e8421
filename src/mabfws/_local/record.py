"""What the holder of a whole task gathers while its job runs, and the result that it makes of that."""

import math
import os
import time
from collections.abc import Callable, Sequence
from typing import Any

from mabfws._errors import MabfwsError, Status
from mabfws._plans.assemble import assemble, makespan
from mabfws._plans.part import Part
from mabfws._protocol.outcome import Outcome
from mabfws._result import AgentProgress, Progress, Result

_MOST_SAMPLES = 300


class Record:
    def __init__(
        self,
        names: Sequence[str],
        began: float,
        progress: Callable[[Progress], None] | None,
        transcript: str | os.PathLike[str] | None,
        on_plan: Callable[[Result], None] | None = None,
    ) -> None:
        """`began` is on the clock of `time.monotonic`."""
        self.names = names
        self.began = began
        self.failures: dict[int, MabfwsError] = {}
        self.unreachable_goals: dict[str, None] = {}
        self.breakdown: MabfwsError | None = None  # of the coordinator's process
        self.is_interrupted = False
        self._progress, self._on_plan = progress, on_plan
        self._told: tuple[int | None, tuple[float, float]] = None, (math.inf, math.inf)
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

    def sample(self, counters: Sequence[dict[str, Any]], best: Outcome | None, last: bool = False) -> None:
        """`counters` holds the fields of each agent's `AgentProgress`, but for its name."""
        self._agents = tuple(AgentProgress(n, **c) for n, c in zip(self.names, counters, strict=True))
        figures = (best.cost, best.duration) if best else ()
        progress = Progress(time.monotonic() - self.began, self._agents, *figures)
        if last or self._samples % self._stride == 0:
            self._history.append(progress)
        self._samples += 1
        if len(self._history) > _MOST_SAMPLES and not last:
            self._history, self._stride = self._history[::2], 2 * self._stride
        if self._progress:
            self._progress(progress)
        if self._on_plan and best and best.plan != self._told[0] and all(best.plan in each for each in self._parts):
            result = self.result(best)
            figures = result.cost or 0, result.duration or 0
            if figures < self._told[1]:
                self._on_plan(result)
            self._told = best.plan, min(figures, self._told[1])

    def result(self, outcome: Outcome) -> Result:
        plan = None if outcome.plan is None else assemble([parts[outcome.plan] for parts in self._parts], self.names)
        return Result(
            outcome.status,
            plan.steps if plan else (),
            cost=plan.cost if plan else None,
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
