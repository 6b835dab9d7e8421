"""`mabfws validate`: checks a plan against a task. Exits 0 if it is valid and 1 if it is not."""

import argparse
import os
import sys
from contextlib import redirect_stdout

from mabfws._cli.arguments import add_agent_types, add_models, boxes_of, load_task, warn
from mabfws._errors import InputError
from mabfws._fleet.loading import holds_fleets
from mabfws._formulas.printing import number_text
from mabfws._pddl.loading import definitions_in
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.text import read_written_plan, violated_remarks
from mabfws._plans.validate import validate_plan


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [DOMAIN PROBLEM | FOLDER | FLEET] PLAN... [--agents TYPE...] [--model AGENT=FILE.py:NAME]"
    parser.add_argument(
        "paths",
        nargs="+",
        metavar="PATH",
        help="the task, then the plan: one file, each agent's file of 'TIME: (action …)' lines, or a folder of those",
    )
    add_agent_types(parser)
    add_models(parser)


def run(name: str, arguments: argparse.Namespace) -> int:
    paths = arguments.paths
    if holds_fleets(paths[:1]):
        from mabfws._cli.fleets import validate_fleets

        return validate_fleets(arguments)
    cut = _length_of_task(paths, bool(arguments.model))
    if len(paths) <= cut:
        os.stat(paths[0])  # a mistyped folder looks like a missing argument
        raise InputError("mabfws validate: expected DOMAIN PROBLEM PLAN, or FOLDER PLAN")
    task = load_task(arguments, paths[:cut])
    plan = read_written_plan(*paths[cut:])
    warn(plan.warnings)
    try:
        with redirect_stdout(sys.stderr):  # a model may print
            cost, duration, violated = validate_plan(task, plan.steps, boxes_of(arguments, task))
    except InvalidPlan as fault:
        place = paths[-1] if fault.position is None else plan.places[fault.position]
        print(f"{place}: invalid plan: {fault}", file=sys.stderr)
        return 1
    lasts = "" if duration is None else f" duration={number_text(duration)}"
    print(f"valid steps={len(plan.steps)} cost={number_text(cost)}{lasts}", *violated_remarks(violated), sep="\n")
    return 0


def _length_of_task(paths: list[str], has_models: bool) -> int:
    if os.path.isdir(paths[0]):
        return 0 if has_models and len(paths) == 1 else 1
    found = definitions_in(paths[0])
    return 0 if has_models and not found else 1 if found > 1 else 2
