"""Progress on standard error: a table that is redrawn on a terminal. A pipe gets only a line for each better plan."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mabfws._options import Options
from mabfws._result import Progress

_REDRAW_SECONDS = 0.1
_SEARCH_WORDS = "expanded", "goals left", "grounding"


class Screen:
    def __init__(self) -> None:
        self.is_terminal = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._lines = 0

    def draw(self, lines: list[str]) -> None:
        columns, height = os.get_terminal_size(sys.stderr.fileno())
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


class _Display(Screen):
    def __init__(self, options: Options, has_fleets: bool) -> None:
        super().__init__()
        self._options, self._has_fleets = options, has_fleets
        self._drawn = -_REDRAW_SECONDS
        self._best = ""

    def __call__(self, progress: Progress) -> None:
        if self._options.improves and (best := self._best_text(progress)) not in ("", self._best):
            self._best = best
            self.clear()
            print(f"plan of {best} after {progress.seconds:.2f} s", file=sys.stderr)
        if self.is_terminal and progress.seconds >= self._drawn + _REDRAW_SECONDS:
            self._drawn = progress.seconds
            self._draw(progress)

    def _best_text(self, progress: Progress) -> str:
        cost = "" if progress.best_cost is None else f"cost {progress.best_cost:.12g}"
        is_timed = self._options.objective == "makespan" and progress.best_duration is not None
        return f"duration {progress.best_duration:.12g} and {cost}" if is_timed else cost

    def _draw(self, progress: Progress) -> None:
        width = min(max(7, *(len(agent.name) for agent in progress.agents)), 30)
        work, left, waiting = ("moves", "orders left", "starting") if self._has_fleets else _SEARCH_WORDS
        lines = [f"{f'{progress.seconds:.1f} s':<{width}} {work:>12} {'messages':>12} {left:>11}"]
        for agent in progress.agents:
            goals = waiting if agent.goals_left is None else agent.goals_left
            lines.append(f"{agent.name[:width]:<{width}} {agent.expanded:>12,} {agent.messages:>12,} {goals:>11}")
        self.draw(lines)


@contextmanager
def live_progress(options: Options, has_fleets: bool = False) -> Iterator[Callable[[Progress], None]]:
    display = _Display(options, has_fleets)
    try:
        yield display
    finally:
        display.clear()
