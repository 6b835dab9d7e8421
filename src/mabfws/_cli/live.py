"""Progress on standard error: a table that is redrawn in place on a terminal. A pipe gets only each better cost."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mabfws._result import Progress

_REDRAW_SECONDS = 0.1


class _Display:
    def __init__(self, reports_plans: bool) -> None:
        self._reports_plans = reports_plans
        self._is_terminal = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._lines = 0
        self._drawn = -_REDRAW_SECONDS
        self._best: float | None = None

    def __call__(self, progress: Progress) -> None:
        if self._reports_plans and progress.best_cost not in (None, self._best):
            self._best = progress.best_cost
            self.clear()
            print(f"plan of cost {self._best:.12g} after {progress.seconds:.2f} s", file=sys.stderr)
        if self._is_terminal and progress.seconds >= self._drawn + _REDRAW_SECONDS:
            self._drawn = progress.seconds
            self._draw(progress)

    def _draw(self, progress: Progress) -> None:
        columns, height = os.get_terminal_size(sys.stderr.fileno())
        width = min(max(7, *(len(agent.name) for agent in progress.agents)), 30)
        lines = [f"{f'{progress.seconds:.1f} s':<{width}} {'expanded':>12} {'messages':>12} {'goals left':>11}"]
        for agent in progress.agents:
            goals = "grounding" if agent.goals_left is None else agent.goals_left
            lines.append(f"{agent.name[:width]:<{width}} {agent.expanded:>12,} {agent.messages:>12,} {goals:>11}")
        room = max((height or 24) - 2, 2)
        if len(lines) > room:
            lines[room - 1 :] = [f"and {len(lines) - room + 1} more"]
        self.clear()
        print("\n".join(line[: (columns or 80) - 1] for line in lines), file=sys.stderr, flush=True)
        self._lines = len(lines)

    def clear(self) -> None:
        if self._lines:
            print(f"\x1b[{self._lines}F\x1b[J", end="", file=sys.stderr, flush=True)
            self._lines = 0


@contextmanager
def live_progress(reports_plans: bool = False) -> Iterator[Callable[[Progress], None]]:
    display = _Display(reports_plans)
    try:
        yield display
    finally:
        display.clear()
