"""`mabfws solve`."""

import argparse
import gc
import signal
import time
from contextlib import nullcontext

from mabfws._cli.arguments import add_task, load_task, models_of
from mabfws._cli.live import live_progress
from mabfws._cli.output import add_output_flags, add_transcript_flag, check_outputs, show
from mabfws._cli.search_flags import add_search_flags, options_of
from mabfws._errors import MabfwsError, Status
from mabfws._local.launcher import Host
from mabfws._net.interruption import Interrupted
from mabfws._result import Result
from mabfws._solve import broken_off, within_limit
from mabfws._solve import run as run_job


def configure(_: str, parser: argparse.ArgumentParser) -> None:
    add_task(parser, takes_models=True)
    parser.add_argument("--in-process", action="store_true", help="simulate the agents: the same plan for one seed")
    parser.add_argument("--repair", metavar="PLAN", help="keep what still works of a plan for an earlier task")
    add_search_flags(parser)
    add_output_flags(parser)
    add_transcript_flag(parser)


def run(_: str, arguments: argparse.Namespace) -> int:
    began = time.monotonic()
    gc.set_threshold(200_000)  # reading and grounding make many tuples and no cycles
    try:
        check_outputs(arguments)
        with nullcontext() if arguments.in_process else Host.take() as host:
            result = _solve(arguments, host, began)
    except MabfwsError as error:
        arguments.plan = arguments.report = None
        result = Result(error.status, seconds=time.monotonic() - began, message=str(error))
    except KeyboardInterrupt:
        result = Result(Status.CANCELLED, seconds=time.monotonic() - began, message="cancelled")
    return show(result, arguments)


def _solve(arguments: argparse.Namespace, host: Host | None, began: float) -> Result:
    options = options_of(arguments)
    models = models_of(arguments)
    try:
        with within_limit(options, began, lambda: False):
            task = load_task(arguments)
    except Interrupted:
        arguments.report = None
        return broken_off(began, False)
    interrupted = []

    def interrupt(number: int, _: object) -> None:
        """The first one ends the job in good order; a second ends the command."""
        interrupted.append(number)
        signal.signal(number, signal.default_int_handler)

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, interrupt)
    with live_progress(options) as progress:
        return run_job(
            task,
            models,
            options,
            host,
            began,
            progress,
            lambda: bool(interrupted),
            arguments.transcript,
            arguments.repair,
        )
