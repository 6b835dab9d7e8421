"""Run one command, and measure it together with every process that it starts."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_SAMPLING_SHARE = 0.02  # of one core: reading a large process's memory map is slow, and must not slow the planner


class Interrupted(Exception):
    """The benchmark was stopped during this command, which therefore has no result."""


@dataclass(frozen=True, slots=True)
class Measurement:
    exit_code: int
    killed: bool  # by us, for overrunning
    wall_seconds: float
    cpu_seconds: float
    peak_megabytes: float | None
    output: str
    errors: str

    @property
    def last_line(self) -> str:
        lines = (self.errors.strip() or self.output.strip()).splitlines()
        return lines[-1][:300] if lines else f"exit code {self.exit_code}"


def measure(
    command: Sequence[str], kill_after: float, stop: threading.Event, sampling: float = _SAMPLING_SHARE
) -> Measurement:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, start_new_session=True
        )
        watcher = _Watcher(process.pid, start + kill_after, stop, sampling)
        watcher.start()
        _, status, usage = os.wait4(process.pid, 0)
        wall_seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        watcher.finish()
        if stop.is_set():
            raise Interrupted
        output.seek(0)
        errors.seek(0)
        return Measurement(
            exit_code=process.returncode,
            killed=watcher.killed,
            wall_seconds=wall_seconds,
            # The kernel's total is exact but leaves out children that nobody waited for; the samples have those.
            cpu_seconds=max(usage.ru_utime + usage.ru_stime, sum(watcher.cpu_seconds.values())),
            peak_megabytes=watcher.peak_kilobytes / 1024 or None,
            output=output.read().decode(errors="replace"),
            errors=errors.read().decode(errors="replace"),
        )


def measure_memory(command: Sequence[str], kill_after: float) -> Measurement:
    """It samples so often that it finds a brief peak, and slows the command down."""
    return measure(command, kill_after, threading.Event(), 1)


class _Watcher(threading.Thread):
    """Samples a process tree through /proc, and ends it at the deadline or when the benchmark stops."""

    def __init__(self, root: int, deadline: float, stop: threading.Event, sampling: float) -> None:
        super().__init__()
        self._root, self._deadline, self._stopping, self._sampling = root, deadline, stop, sampling
        self._ended = threading.Event()
        self.killed = False
        self.peak_kilobytes = 0
        self.cpu_seconds: dict[int, float] = {}

    def run(self) -> None:
        next_sample = 0.0
        while not self._ended.wait(0.025):
            now = time.perf_counter()
            if now > self._deadline or self._stopping.is_set():
                self.killed = True
                self._kill_group()
                return
            if now >= next_sample and sys.platform == "linux":
                before = time.thread_time()
                self._sample()
                next_sample = now + (time.thread_time() - before) / self._sampling

    def finish(self) -> None:
        """The command has ended. What it left running would take CPU time from the next one."""
        self._ended.set()
        self._kill_group()
        self.join()

    def _kill_group(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._root, signal.SIGKILL)

    def _sample(self) -> None:
        kilobytes = 0
        for pid in _tree(self._root):
            with suppress(OSError, IndexError):  # it has just ended
                fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
                self.cpu_seconds[pid] = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
                # The proportional set size counts a page that forked agents share once, not once for each.
                kilobytes += int(Path(f"/proc/{pid}/smaps_rollup").read_bytes().partition(b"\nPss:")[2].split()[0])
        self.peak_kilobytes = max(self.peak_kilobytes, kilobytes)


def _tree(pid: int) -> Iterator[int]:
    yield pid
    with suppress(OSError):
        for thread in os.listdir(f"/proc/{pid}/task"):
            with suppress(OSError):
                for child in Path(f"/proc/{pid}/task/{thread}/children").read_bytes().split():
                    yield from _tree(int(child))
