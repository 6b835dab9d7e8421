"""`mabfws solve`."""

import argparse
import gc
import signal
import time
from collections.abc import Callable
from contextlib import nullcontext

from mabfws._cli.arguments import add_blur, add_task, load_task, models_of, warn
from mabfws._cli.live import live_progress
from mabfws._cli.output import add_output_flags, add_transcript_flag, check_outputs, check_routes_output, show
from mabfws._cli.search_flags import add_search_flags, options_of
from mabfws._errors import MabfwsError, Status
from mabfws._local.launcher import Host
from mabfws._local.models import are_fleets, check_options, read_fleets
from mabfws._options import Options
from mabfws._result import Result


def configure(_: str, parser: argparse.ArgumentParser) -> None:
    add_task(parser, takes_models=True, takes_fleets=True)
    parser.add_argument("--in-process", action="store_true", help="simulate the agents: the same plan for one seed")
    parser.add_argument("--repair", metavar="PLAN", help="keep what still works of a plan for an earlier task")
    add_search_flags(parser)
    add_blur(parser)
    add_output_flags(parser)
    add_transcript_flag(parser)


def run(_: str, arguments: argparse.Namespace) -> int:
    began = time.monotonic()
    gc.set_threshold(200_000)  # reading and grounding make many tuples and no cycles
    has_fleets = False
    try:
        has_fleets = are_fleets(arguments.task)
        with nullcontext() if arguments.in_process else Host.take(has_fleets) as host:
            check_outputs(arguments)
            check_routes_output(arguments, has_fleets)
            options = options_of(arguments)
            only_for_pddl = {name: getattr(arguments, name) for name in ("agents", "model", "repair")}
            check_options(options, has_fleets, arguments.blur, **only_for_pddl)
            result = (_route if has_fleets else _solve)(arguments, options, host, began)
    except MabfwsError as error:
        arguments.plan = arguments.report = arguments.output = None
        result = Result(error.status, seconds=time.monotonic() - began, message=str(error), has_fleets=has_fleets)
    except KeyboardInterrupt:
        result = Result(Status.CANCELLED, seconds=time.monotonic() - began, message="cancelled", has_fleets=has_fleets)
    return show(result, arguments)


def _route(arguments: argparse.Namespace, options: Options, host: Host | None, began: float) -> Result:
    from mabfws._local.fleet_job import run_fleets

    task = read_fleets(arguments.task, arguments.blur)
    warn(task.warnings)
    with live_progress(options, has_fleets=True) as progress:
        return run_fleets(task, options, host, began, progress, _catch_signals(), arguments.transcript)


def _solve(arguments: argparse.Namespace, options: Options, host: Host | None, began: float) -> Result:
    from mabfws._net.interruption import Interrupted
    from mabfws._solve import broken_off, within_limit
    from mabfws._solve import run as run_job

    models = models_of(arguments)
    try:
        with within_limit(options, began, lambda: False):
            task = load_task(arguments)
    except Interrupted:
        arguments.report = None
        return broken_off(began, False)
    with live_progress(options) as progress:
        is_cancelled = _catch_signals()
        return run_job(
            task, models, options, host, began, progress, is_cancelled, arguments.transcript, arguments.repair
        )


def _catch_signals() -> Callable[[], bool]:
    """Gives whether one has come."""
    interrupted = []

    def interrupt(number: int, _: object) -> None:
        """The first one ends the job in good order; a second ends the command."""
        interrupted.append(number)
        signal.signal(number, signal.default_int_handler)

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, interrupt)
    return lambda: bool(interrupted)
