"""What the holder of a whole task gathers while any kind of job runs."""

import os
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from mabfws._errors import MabfwsError, Status
from mabfws._protocol.control.outcome import Outcome, too_late_for
from mabfws._result import AgentProgress, Progress, Result

_MAX_SAMPLES = 300


class BaseRecord:
    may_route = False  # so that what that takes is loaded early

    def __init__(
        self,
        names: Sequence[str],
        began: float,
        progress: Callable[[Progress], None] | None,
        transcript: str | os.PathLike[str] | None,
    ) -> None:
        """`began` is on the clock of `time.monotonic`."""
        self.names = names
        self.began = began
        self.failures: dict[int, MabfwsError] = {}
        self._unreachable_goals: dict[int, Collection[str]] = {}  # this and the next by agent
        self._missed_deadlines: dict[int, Collection[str]] = {}
        self.breakdown: MabfwsError | None = None  # of the coordinator's process
        self.is_interrupted = False
        self._progress = progress
        self._parts: list[dict[int, Any]] = [{} for _ in names]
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

    def add_part(self, agent: int, part: Any) -> None:
        """Only the latest plan, and the one before in case the latest is never completed, can be the result."""
        self._parts[agent] = dict([*self._parts[agent].items(), (part.plan, part)][-2:])

    def note_causes(self, agent: int, unreachable_goals: Collection[str], missed_deadlines: Collection[str]) -> None:
        """Why there may be no plan, as far as an agent knows now."""
        self._unreachable_goals[agent], self._missed_deadlines[agent] = unreachable_goals, missed_deadlines

    def _is_complete(self, plan: int | None) -> bool:
        return all(plan in parts for parts in self._parts)

    def _figures(self, best: Outcome) -> tuple[float | None, float | None]:
        """Its cost and duration."""
        raise NotImplementedError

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

    def _without_steps(self, outcome: Outcome) -> Result:
        return Result(
            outcome.status,
            optimal=outcome.optimal,
            seconds=time.monotonic() - self.began,
            agents=self._agents,
            history=tuple(self._history),
            share=outcome.share,
            disclosed=outcome.disclosed,
            message=outcome.message(self.names) if outcome.status.has_plan else self._explain(outcome),
            repaired=outcome.repaired,
        )

    def _refused(self, outcome: Outcome, fault: MabfwsError) -> Result:
        """For a plan that could not be made, or failed its check."""
        reason = Outcome(fault.status, share=outcome.share, disclosed=outcome.disclosed)
        return replace(self._without_steps(reason), message=str(fault))

    def _explain(self, outcome: Outcome) -> str:
        """The holder of the whole task may know what only owners may."""
        if self.breakdown:
            return str(self.breakdown)
        goals = ", ".join(dict.fromkeys(chain(*self._unreachable_goals.values())))
        if outcome.status is Status.UNSOLVABLE and goals:
            return f"there is no plan: no agent can reach {goals}"
        if outcome.status is Status.EXHAUSTED and goals:
            return f"{outcome.message(self.names)}; no agent can reach {goals}"
        if outcome.culprit in self.failures and outcome.status is not Status.MEMORY_LIMIT:
            assert outcome.culprit is not None
            return f"agent '{self.names[outcome.culprit]}': {self.failures[outcome.culprit]}"
        return "; ".join([outcome.message(self.names), *too_late_for(chain(*self._missed_deadlines.values()))])
