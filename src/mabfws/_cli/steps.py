"""`mabfws steps`: an owner's steps, from its own agent."""

import argparse
import dataclasses
import json
import sys

from mabfws._cli.connections import add_agent_flags, owner_client
from mabfws._errors import Status
from mabfws._flag_types import seconds
from mabfws._formulas.printing import number_text
from mabfws._plans.text import own_step_text
from mabfws._result import Step


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", nargs="?", default="", metavar="JOB", help="by default, the agent's latest")
    add_agent_flags(parser)
    parser.add_argument("--wait", type=seconds, default=0, metavar="S", help="for the job to finish")
    parser.add_argument("--json", action="store_true", help="print one object")


def run(name: str, arguments: argparse.Namespace) -> int:
    with owner_client(arguments) as client:
        own = client.steps(arguments.job, wait=arguments.wait)
    if arguments.json:
        print(json.dumps(dict(list(dataclasses.asdict(own).items())[:10])))
    elif own.load and own.cost is None:
        print(
            f"; the steps that {own.agent} did in job {own.job}; they cost {number_text(own.load.cost)}",
            *own.steps,
            sep="\n",
        )
    elif own.status.has_plan:
        print(
            f"; the steps of {own.agent} in job {own.job}, whose plan has cost {own.cost} and makespan {own.makespan}"
        )
        assert own.load
        lasts = "" if own.duration is None else f" of the plan's duration of {own.duration}"
        print(f"; they cost {number_text(own.load.cost)}, and keep it busy for {number_text(own.load.busy)}{lasts}")
        for step in own.steps:
            print(own_step_text(step) if step.duration is not None else f"{step.position}: {step}\n{_timing(step)}")
    if own.status is not Status.SOLVED and not arguments.json:
        print(own.message, *own.left_out, sep="\n  ", file=sys.stderr)
    return own.status.exit_code


def _timing(step: Step) -> str:
    waits = f", after others' steps {', '.join(map(str, step.waits))}" if step.waits else ""
    return f";   can start at time {step.start}{waits}"
