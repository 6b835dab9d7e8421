"""Run what a log still lacks."""

import threading
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from mabfws._bench.configurations import Configuration
from mabfws._bench.runs import Run, RunLog
from mabfws._bench.tasks import BenchTask
from mabfws._bench.trial import Rules, run_trial
from mabfws._errors import InputError

Trial = tuple[Configuration, BenchTask]


def missing_trials(
    log: RunLog,
    configurations: Sequence[Configuration],
    tasks: Sequence[BenchTask],
    time_limit: float,
    again: Collection[str],
) -> list[Trial]:
    """Task by task, so that a change in the machine's speed meets every configuration alike."""
    settings = {configuration.name: configuration.settings for configuration in configurations}
    for run in log.latest.values():
        wanted = settings.get(run.configuration)
        if wanted is not None and (run.settings, run.time_limit) != (wanted, time_limit):
            raise InputError(
                f"{log.path}: {run.configuration!r} ran as `{run.settings}` with a limit of {run.time_limit or 0:g} s; "
                "choose another name, or another folder with --out"
            )
    return [
        (configuration, task)
        for task in tasks
        for configuration in configurations
        if (done := log.latest.get((configuration.name, task.label))) is None or done.status in again
    ]


def run_trials(log: RunLog, trials: Sequence[Trial], rules: Rules, jobs: int, show: Callable[[int, Run], None]) -> None:
    """On any exception, Ctrl-C included, the commands under way are ended and leave no row."""
    stop = threading.Event()
    pool = ThreadPoolExecutor(jobs)
    try:
        futures = [pool.submit(run_trial, configuration, task, rules, stop) for configuration, task in trials]
        for number, future in enumerate(as_completed(futures), 1):
            run = future.result()
            log.add(run)
            show(number, run)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
