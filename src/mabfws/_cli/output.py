"""A result on standard output and in files."""

import argparse
import json
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from mabfws import _files
from mabfws._errors import InputError, Status
from mabfws._local.models import are_fleets
from mabfws._plans.text import format_result, violated_remarks
from mabfws._result import Result, Step

if TYPE_CHECKING:
    from mabfws._history import Execution


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--plan", metavar="FILE", help="write the plan here too")
    add("--output", metavar="FILE", help="for fleets: write the routes as VROOM's FILE.json, or as stops in FILE.csv")
    add("--bare", action="store_true", help="give the plan as steps without comments, for other tools")
    add("--json", action="store_true", help="print one JSON object in place of the plan, whatever the outcome")
    add("--report", metavar="FILE.html", help="write a page with the schedule, progress and traffic")


def add_transcript_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--transcript", metavar="FILE", help="write every message sent, decoded, as JSON lines")


def check_outputs(arguments: argparse.Namespace) -> None:
    """Of any command: no output may be one of its inputs."""

    def given(*names: str) -> list[str]:
        return [value for name in names if (value := getattr(arguments, name, None))]

    if outputs := given("plan", "report", "transcript", "output"):
        inputs = list(getattr(arguments, "task", []))
        if not are_fleets(inputs):
            from mabfws._pddl.folder import task_files

            inputs = task_files(*inputs)
        inputs += [model.partition("=")[2].rpartition(":")[0] for model in getattr(arguments, "model", [])]
        _files.check_outputs(outputs, [*inputs, *given("domain", "problem", "addresses", "repair", "certs")])


def check_routes_output(arguments: argparse.Namespace, has_fleets: bool) -> None:
    if arguments.output and not has_fleets:
        raise InputError("--output writes the routes of fleet models; for a task in PDDL, use --plan")
    if arguments.output:
        from mabfws._fleet.writing import check_suffix

        check_suffix(arguments.output)


def write_files(result: "Result | Execution", arguments: argparse.Namespace) -> int:
    """Return the exit code. A run without a plan replaces nothing."""
    plan, routes, report = getattr(arguments, "plan", None), getattr(arguments, "output", None), arguments.report
    if not result.status.has_plan:
        for name in filter(_files.holds_data, filter(None, (plan, routes, report))):
            print(f"{name} is left as it was", file=sys.stderr)
        plan, routes, report = None, None, None if not report or _files.holds_data(report) else report
    try:
        if plan and isinstance(result, Result):
            _files.write_whole(plan, format_result(result, arguments.bare))
        if routes and isinstance(result, Result):
            result.write_routes(routes)
        if report:
            result.write_report(report, _title_of(getattr(arguments, "task", None) or ()))
    except (OSError, InputError) as error:  # the result is on standard output, so this must not add another
        print(f"{error.filename}: {error.strerror}" if isinstance(error, OSError) else error, file=sys.stderr)
        return Status.BAD_INPUT.exit_code
    return result.status.exit_code


def _number(value: float | None) -> float | None:
    return int(value) if value is not None and float(value).is_integer() else value


def _step_as_json(step: Step) -> dict[str, object]:
    place = {"position": step.position, "step": str(step), "start": step.start, "waits": step.waits}
    return {**place, "after": step.after, "begins": _number(step.begins), "duration": _number(step.duration)}


def _as_json(result: Result) -> dict[str, object]:
    solved, routes = result.status.has_plan and (not result.has_fleets or result.makespan is not None), {}
    if result.has_fleets:
        from mabfws._cli.fleet_output import routes_as_json

        routes = routes_as_json(result)
    schedule = {agent: list(map(_step_as_json, steps)) for agent, steps in result.schedule.items()}
    loads = {agent: {"cost": _number(load.cost), "busy": _number(load.busy)} for agent, load in result.loads.items()}
    return {
        "status": result.status,
        "plan": [str(step) for step in result.plan] if solved else None,
        "cost": _number(result.cost),
        "steps": len(result.plan) if solved else None,
        "optimal": result.optimal,
        "seconds": round(result.seconds, 3),
        "expanded": result.expanded,
        "generated": result.generated,
        "messages": result.messages,
        "bytes": result.bytes,
        "agents": len(result.agents),
        "makespan": result.makespan,
        "duration": _number(result.duration),
        "loads": loads or None,
        "schedule": schedule if solved else None,
        "message": result.message,
        "disclosed": result.disclosed,
        "left_out": result.left_out,
        "violated": result.violated,
        "flow": _number(result.flow),
        "repaired": result.repaired,
        **routes,
    }


def print_failure(status: Status, message: str) -> None:
    print(json.dumps(_as_json(Result(status, message=message))))


def _title_of(task: Iterable[str]) -> str:
    paths = [Path(name).resolve() for name in task]
    return f"{paths[-1].parent.name} / {paths[-1].name.removesuffix('.pddl')}" if paths else "plan"


def show(result: Result, arguments: argparse.Namespace, extra: Mapping[str, object] | None = None) -> int:
    """Return the exit code. `extra` goes into the JSON object."""
    text = format_result(result, arguments.bare) if result.status.has_plan and not arguments.json else ""
    if result.message:
        print(result.message, *result.left_out, sep="\n  ", file=sys.stderr)
    if arguments.bare and not arguments.json:
        sys.stderr.writelines(f"{remark}\n" for remark in violated_remarks(result.violated))
    print(json.dumps({**_as_json(result), **(extra or {})}) + "\n" if arguments.json else text, end="", flush=True)
    return write_files(result, arguments)
