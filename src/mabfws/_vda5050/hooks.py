"""Runs the site's own command, which calls a lift or opens a door."""

import subprocess
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from mabfws._vda5050.mapping import ROBOT, RobotMapping, Task


class Hooks:
    def __init__(
        self, command: Sequence[str], seconds: float, mapping: RobotMapping, on_failure: Callable[..., None]
    ) -> None:
        """Without a command, every call succeeds at once."""
        self._command, self._seconds, self._mapping, self._on_failure = command, seconds, mapping, on_failure
        self._threads = defaultdict[str, ThreadPoolExecutor](
            partial(ThreadPoolExecutor, 1)
        )  # by robot, to keep the order

    def call(self, event: str, task: Task) -> "Future[bool]":
        if not self._command:
            (done := Future[bool]()).set_result(True)
            return done
        robot = task.values[ROBOT]
        nodes = [self._mapping.places[place].id if place else "" for place in (task.origin, task.target)]
        return self._threads[robot].submit(self._run, event, task.lock, nodes, str(self._mapping.robots[robot]))

    def _run(self, event: str, lock: str, nodes: Sequence[str], vehicle: str) -> bool:
        try:
            words = [*self._command, event, lock, *nodes, vehicle]
            code = subprocess.run(words, stdin=subprocess.DEVNULL, timeout=self._seconds, check=False).returncode
            why = f"exit code {code}" if code else ""
        except subprocess.TimeoutExpired:
            why = f"no answer in {self._seconds:g} s"
        except OSError as error:
            why = error.strerror or "it cannot be run"
        if why:
            self._on_failure(call=event, vehicle=vehicle, why=why)
        return not why
