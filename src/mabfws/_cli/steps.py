"""`mabfws steps`: an owner's steps, from its own agent."""

import argparse
import dataclasses
import json
import sys

from mabfws._cli.connections import add_agent_flags, owner_client
from mabfws._cli.fleet_output import routes_as_json
from mabfws._cli.order_output import HELP, show_orders
from mabfws._cli.output import check_outputs, check_routes_output, write_files
from mabfws._errors import InputError, Status
from mabfws._flag_types import seconds
from mabfws._formulas.printing import number_text
from mabfws._plans.text import NO_TOTAL, format_result, own_step_text, violated_remarks
from mabfws._result import Step
from mabfws._service.own_steps import OwnSteps, own_result

_KEYS = "job", "agent", "status", "steps", "cost", "makespan", "message", "duration", "load", "left_out", "violated"


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", nargs="?", default="", metavar="JOB", help="by default, the agent's latest")
    add_agent_flags(parser)
    parser.add_argument("--wait", type=seconds, default=0, metavar="S", help="for the job to finish")
    parser.add_argument("--json", action="store_true", help="print one object")
    parser.add_argument("--orders", action="store_true", help=f"{HELP}, while the job runs")
    parser.add_argument("--output", metavar="FILE", help="for fleets: write your routes to FILE.json or FILE.csv")
    parser.add_argument("--report", metavar="FILE.html", help="for fleets: write a page with your routes")


def run(name: str, arguments: argparse.Namespace) -> int:
    check_outputs(arguments)
    check_routes_output(arguments, has_fleets=True)
    with owner_client(arguments) as client:
        if arguments.orders:
            return show_orders(client.orders(arguments.job), arguments.json)
        own = client.steps(arguments.job, wait=arguments.wait)
    if own.has_fleets:
        return _show_routes(own, arguments)
    if own.status.has_plan and (arguments.output or arguments.report):
        raise InputError(f"--output and --report are for the routes of fleets, and job {own.job} has none")
    if arguments.json:
        print(json.dumps(_as_json(own)))
    elif own.load and own.makespan is None:
        print(
            f"; the steps that {own.agent} did in job {own.job}; they cost {number_text(own.load.cost)}",
            *own.steps,
            sep="\n",
        )
    elif own.status.has_plan:
        cost = "" if own.cost is None else f"cost {own.cost} and "
        print(f"; the steps of {own.agent} in job {own.job}, whose plan has {cost}makespan {own.makespan}")
        assert own.load
        lasts = "" if own.duration is None else f" of the plan's duration of {own.duration}"
        print(f"; they cost {number_text(own.load.cost)}, and keep it busy for {number_text(own.load.busy)}{lasts}")
        for step in own.steps:
            print(own_step_text(step) if step.duration is not None else f"{step.position}: {step}\n{_timing(step)}")
        for remark in violated_remarks(own.violated):
            print(f"; {remark}")
    if own.status is not Status.SOLVED and not arguments.json:
        print(own.message, *own.left_out, sep="\n  ", file=sys.stderr)
    return own.status.exit_code


def _as_json(own: OwnSteps) -> dict[str, object]:
    answer = {key: getattr(own, key) for key in _KEYS}
    return answer | {
        "steps": list(map(dataclasses.asdict, own.steps)),
        "load": own.load and dataclasses.asdict(own.load),
    }


def _show_routes(own: OwnSteps, arguments: argparse.Namespace) -> int:
    result = own_result(own)
    if arguments.json:
        why = {"why_no_cost": NO_TOTAL} if own.status.has_plan and own.cost is None else {}
        print(json.dumps(_as_json(own) | routes_as_json(result) | why))
    elif own.status.has_plan:
        total = NO_TOTAL if own.cost is None else f"all owners' routes cost {number_text(own.cost)}"
        taken = [f"; {order} is served by {owner}" for order, owner in own.served_by]
        print(f"; the routes of {own.agent} in job {own.job}", f"; {total}", *taken, sep="\n")
        print(format_result(result), end="")
    if own.message and not arguments.json:
        print(own.message, *own.left_out, sep="\n  ", file=sys.stderr)
    return write_files(result, arguments)


def _timing(step: Step) -> str:
    waits = f", after others' steps {', '.join(map(str, step.waits))}" if step.waits else ""
    return f";   can start at time {step.start}{waits}"
