"""`mabfws bench`: run a folder of tasks under several configurations, and tabulate the runs."""

import argparse
import signal
import sys
from collections.abc import Mapping
from pathlib import Path

from mabfws._bench.configurations import (
    PAPER,
    WIDTH_EXPERIMENT,
    Configuration,
    command_words,
    external_configuration,
    own_configuration,
    split_name,
)
from mabfws._bench.runner import missing_trials, run_trials
from mabfws._bench.runs import INVALID, STATUSES, Run, RunLog, open_log, read_baseline
from mabfws._bench.scores import Runs, by_configuration
from mabfws._bench.single_goal import split_goals
from mabfws._bench.tables import coverage_table, write_tables
from mabfws._bench.tasks import BenchTask, find_tasks, matching, read_list
from mabfws._bench.trial import Rules
from mabfws._cli.search_flags import options_of
from mabfws._cli.solve import configure as configure_solve
from mabfws._errors import InputError, Status
from mabfws._files import check_outputs, write_whole
from mabfws._flag_types import seconds, whole_number
from mabfws._local.models import refuse_fleets


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="FOLDER", help="with none, only the tables are written again")
    add("--out", type=Path, required=True, metavar="FOLDER", help="for runs.csv, tables.md and coverage.png")

    add = parser.add_argument_group("planners").add_argument
    add("--config", action="append", default=[], metavar="NAME=FLAGS", help="flags of `mabfws solve`, in quotes")
    add("--paper", action="store_true", help="add the paper's seven heuristics")
    add("--external", action="append", default=[], metavar="NAME=COMMAND", help="with {domain} {problem} {limit}")
    add("--baseline", action="append", default=[], metavar="NAME=FILE", help="tab-separated costs to compare with")

    add = parser.add_argument_group("tasks").add_argument
    add("--only", action="append", default=[], metavar="GLOB", help="keep the DOMAIN or DOMAIN/TASK that matches")
    add("--skip", action="append", default=[], metavar="GLOB", help="leave out those that match")
    add("--list", type=Path, metavar="FILE", help="keep those named in this file, one a line")
    add("--every", type=whole_number(1), default=1, metavar="N", help="keep every Nth")
    add("--single-goal", action="store_true", help="the width experiment: one task for each goal, with unit costs")
    add("--dry-run", action="store_true", help="print the chosen tasks and stop")

    add = parser.add_argument_group("running").add_argument
    add("--time-limit", type=seconds, default=20.0, metavar="S", help="for each whole command (default 20)")
    add("--grace", type=seconds, default=1.0, metavar="S", help="more for --optimize and --external (default 1)")
    add("--jobs", type=whole_number(1, 1000), default=1, metavar="N", help="commands at once (default 1)")
    add("--checker", metavar="COMMAND", help="a second validator; the task's paths and the plan's are appended")
    add("--again", action="append", default=[], choices=STATUSES, metavar="STATUS", help="repeat runs that ended so")


def run(name: str, arguments: argparse.Namespace) -> int:
    configurations = _configurations(arguments)
    baselines = _baselines(arguments.baseline)
    checker = command_words(arguments.checker) if arguments.checker is not None else ()
    rules = Rules(arguments.time_limit, arguments.grace, checker, arguments.out / "rejected")
    tasks = _tasks(arguments) if arguments.folders else []
    if arguments.dry_run:
        print(*(task.label for task in tasks), sep="\n")
        return 0
    path = arguments.out / "runs.csv"
    if not tasks and not path.is_file():
        raise InputError(f"{path} does not exist yet; name a folder of tasks to run")
    arguments.out.mkdir(parents=True, exist_ok=True)
    inputs = [arguments.list, *(text.partition("=")[2] or text for text in arguments.baseline)]
    check_outputs([path, path.with_name("tables.md"), path.with_name("coverage.png")], inputs)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with open_log(path) as log:
        trials = missing_trials(log, configurations, tasks, rules.time_limit, arguments.again) if tasks else []
        try:
            run_trials(log, trials, rules, arguments.jobs, lambda number, run: _show(number, len(trials), run))
        except KeyboardInterrupt:
            print("interrupted; the same command goes on from here", file=sys.stderr)
            raise
        finally:
            _summarise(log, baselines)
        if rejected := sum(run.status == INVALID for run in log.latest.values()):
            print(f"invalid plans: {rejected}; see {arguments.out / 'tables.md'}", file=sys.stderr)
            return Status.FAILED.exit_code
    return 0


def _configurations(arguments: argparse.Namespace) -> list[Configuration]:
    texts = [*arguments.config, *(PAPER if arguments.paper else ())]
    if not texts and not arguments.external:
        texts = list(WIDTH_EXPERIMENT) if arguments.single_goal else ["default"]
    own = [own_configuration(text) for text in texts]
    for configuration in own:
        _check_flags(configuration, arguments.time_limit)
    configurations = [*own, *map(external_configuration, arguments.external)]
    names = [configuration.name for configuration in configurations]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two configurations are called {name!r}")
    return configurations


def _check_flags(configuration: Configuration, time_limit: float) -> None:
    """A misspelt flag is better found now than once for each task."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    configure_solve("solve", parser)
    try:
        flags, unknown = parser.parse_known_args(["TASK", "--time-limit", str(time_limit), *configuration.words])
        if unknown:
            raise InputError(f"`mabfws solve` does not take {unknown[0]}")
        options_of(flags)
    except (argparse.ArgumentError, InputError) as error:
        raise InputError(f"configuration {configuration.name!r}: {error}") from None


def _baselines(texts: list[str]) -> dict[str, Runs]:
    runs = []
    for text in texts:
        name, path = split_name(text) if "=" in text else (Path(text).stem, text)
        runs += read_baseline(name, Path(path))
    return by_configuration(runs)


def _tasks(arguments: argparse.Namespace) -> list[BenchTask]:
    for folder in arguments.folders:
        refuse_fleets([folder], "bench")
    tasks = matching(find_tasks(arguments.folders), arguments.only, arguments.skip)
    if tasks and arguments.list:
        tasks = matching(tasks, read_list(arguments.list), ())
    if arguments.single_goal:
        tasks = list(split_goals(tasks))
    if not tasks:
        raise InputError("no task is left to run")
    return tasks[:: arguments.every]


def _show(number: int, total: int, run: Run) -> None:
    outcome = f"cost {run.cost:g}" if run.solved and run.cost is not None else run.note
    print(
        f"[{number}/{total}] {run.label} {run.configuration}: {run.status} {run.seconds or 0:.2f} s {outcome}".rstrip(),
        file=sys.stderr,
    )


def _summarise(log: RunLog, baselines: Mapping[str, Runs]) -> None:
    if not (results := by_configuration(log.latest.values())):
        return
    write_whole(log.path.with_name("tables.md"), write_tables(results, baselines))
    print(coverage_table(results))
    try:
        from mabfws._bench.plot import plot_coverage
    except ImportError:
        print("no plot without matplotlib: pip install 'mabfws[bench]'", file=sys.stderr)
    else:
        plot_coverage(results, log.path.with_name("coverage.png"))
