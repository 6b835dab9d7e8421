"""`mabfws submit`, `watch`, `get`, `list` and `cancel`: a coordinator's client."""

import argparse
import dataclasses
import json
import signal
import sys

from mabfws._cli.arguments import add_agent_types, add_blur, load_task, warn
from mabfws._cli.connections import add_coordinator_flags, coordinator_client
from mabfws._cli.job_output import follow, job_as_json, show_job, show_list
from mabfws._cli.order_output import HELP, show_orders
from mabfws._cli.output import add_output_flags, check_outputs, check_routes_output, show
from mabfws._cli.search_flags import add_search_flags, options_of
from mabfws._errors import InputError, MabfwsError, Status
from mabfws._flag_types import moment, patience, seconds
from mabfws._local.models import are_fleets, read_fleets
from mabfws._result import Result
from mabfws._service import flags
from mabfws.client import Client


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    if name == "submit":
        parser.add_argument(
            "task", nargs="*", metavar="TASK", help="a domain and a problem file, a folder, or fleet models"
        )
        add_agent_types(parser)
        parser.add_argument(
            "--owners", nargs="+", metavar="NAME", help="in place of TASK: agents with their own models"
        )
        parser.add_argument("--detach", action="store_true", help="print the job's id and leave it running")
        parser.add_argument(
            "--repair", metavar="PLAN", help="keep what still works of this plan; with --owners, of this job's plan"
        )
        parser.add_argument("--execute", action="store_true", help="with --owners: hand the steps to their executors")
        parser.add_argument(
            "--linger", type=patience, default=0, metavar="S", help="wait this long for changes after the last step"
        )
        parser.add_argument("--drive-clock", action="store_true", help="its clock moves only by 'mabfws amend --now'")
        parser.add_argument(
            "--time-unit", type=seconds, default=1, metavar="S", help="of the models, on the real clock"
        )
        parser.add_argument("--clock-start", type=moment, default=0, metavar="T", help="what its clock shows at first")
        add_search_flags(parser)
        add_blur(parser)
    elif name != "list":
        parser.add_argument("job", metavar="JOB", help="the id that `submit` printed")
    if name == "get":
        parser.add_argument("--orders", action="store_true", help=HELP)
    if name == "list":
        parser.add_argument("--json", action="store_true", help="print a list of objects")
    else:
        add_output_flags(parser)
    add_coordinator_flags(parser)
    usual = "5" if name in ("get", "list") else "60 for the coordinator, then 15 for agents"
    summary = f"keep trying this long while the coordinator or agents are missing (default {usual})"
    flags.value(parser, "--wait", "S", seconds, None, summary)


def run(name: str, arguments: argparse.Namespace) -> int:
    if name == "list":
        return _call(name, arguments)
    try:
        check_outputs(arguments)
        task = getattr(arguments, "task", None)
        check_routes_output(arguments, not task or are_fleets(task))
        return _call(name, arguments)
    except MabfwsError as error:  # as under `solve`, --json prints an object whatever happens
        arguments.plan = arguments.report = arguments.output = None
        job = getattr(arguments, "job", None)
        # A call that failed says nothing of the job, which may be running or solved.
        is_unknown = job and error.status is Status.FAILED
        unknown = {"status": None, "job": job, "state": "unknown", "attempts": None} if is_unknown else {}
        hint = f"\njob {job} may be going on: try 'mabfws watch {job}'" if is_unknown and name == "submit" else ""
        return show(Result(error.status, message=f"{error}{hint}"), arguments, unknown)


def _call(name: str, arguments: argparse.Namespace) -> int:
    with coordinator_client(arguments) as client:
        match name:
            case "submit":
                return _submit(client, arguments)
            case "watch":
                return show_job(follow(client, arguments.job), arguments)
            case "get" if arguments.orders:
                return show_orders(client.get(arguments.job).orders, arguments.json)
            case "get":
                return show_job(client.get(arguments.job), arguments)
            case "cancel":
                show_job(client.cancel(arguments.job), arguments)
            case _:
                show_list(list(client.list()), arguments.json)
    return 0


def _submit(client: Client, arguments: argparse.Namespace) -> int:
    if bool(arguments.task) == bool(arguments.owners) or (arguments.owners and arguments.agents):
        raise InputError("give either a task, or --owners NAME... for agents that keep their own models")
    if arguments.owners and arguments.output:
        raise InputError("with --owners only they have routes: give --output to 'mabfws steps'")
    if arguments.owners and arguments.blur is not None:
        raise InputError("with --owners each chooses its own blur: give --blur to its mabfws-agent")
    has_clock = arguments.drive_clock or arguments.time_unit != 1 or arguments.clock_start
    if (arguments.execute or arguments.linger or has_clock) and not arguments.owners:
        raise InputError("--execute needs --owners, as steps go to each owner's agent; or try 'mabfws simulate'")
    if arguments.execute and (arguments.plan or arguments.report):
        raise InputError("with --execute only the owners have steps: they get them from 'mabfws steps'")
    if arguments.detach and (arguments.plan or arguments.report or arguments.output):
        raise InputError("with --detach there is no plan yet: give --plan, --output and --report to 'mabfws watch'")
    options = dataclasses.asdict(options_of(arguments))
    if arguments.owners:
        job = client.submit_owners(
            arguments.owners,
            repair=arguments.repair or "",
            execute=arguments.execute,
            linger=arguments.linger,
            drive_clock=arguments.drive_clock,
            time_unit=arguments.time_unit,
            clock_start=arguments.clock_start,
            **options,
        )
    elif are_fleets(arguments.task):
        warn((fleets := read_fleets(arguments.task)).warnings)
        job = client.submit(fleets, agents=arguments.agents, repair=arguments.repair, blur=arguments.blur, **options)
    else:
        job = client.submit(load_task(arguments), repair=arguments.repair, blur=arguments.blur, **options)
    if arguments.detach:
        print(json.dumps(job_as_json(job)) if arguments.json else job.id)
        return 0
    arguments.job = job.id
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        print(f"job {job.id}", file=sys.stderr)
        job = follow(client, job.id)
    except KeyboardInterrupt:  # as under `solve`: stop the search, and keep the best plan so far
        job = client.cancel(job.id)
    return show_job(job, arguments)
