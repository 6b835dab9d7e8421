"""`mabfws submit`, `watch`, `get`, `list` and `cancel`: a coordinator's client."""

import argparse
import dataclasses
import json
import signal
import sys
from collections.abc import Iterator
from contextlib import closing

from mabfws._cli.arguments import add_agent_types, load_task
from mabfws._cli.live import Screen, live_progress
from mabfws._cli.output import add_output_flags, check_outputs, show
from mabfws._cli.search_flags import add_search_flags, options_of
from mabfws._errors import InputError, MabfwsError, Status
from mabfws._flag_types import seconds
from mabfws._result import Result
from mabfws._service import flags, tls
from mabfws.client import Client, Job, JobSummary


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    if name == "submit":
        parser.add_argument("task", nargs="*", metavar="TASK", help="a domain and a problem file, or a folder")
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
            "--linger", type=seconds, default=0, metavar="S", help="wait this long for changes after the last step"
        )
        add_search_flags(parser)
    elif name != "list":
        parser.add_argument("job", metavar="JOB")
    if name == "list":
        parser.add_argument("--json", action="store_true", help="print a list of objects")
    else:
        add_output_flags(parser)
    flags.value(parser, "--coordinator", "HOST:PORT", str, f"127.0.0.1:{tls.COORDINATOR_PORT}", "where it listens")
    flags.security(parser)
    usual = "5" if name in ("get", "list") else "60 for the coordinator, then 15 for agents"
    summary = f"keep trying this long while the coordinator or agents are missing (default {usual})"
    flags.value(parser, "--wait", "S", seconds, None, summary)


def run(name: str, arguments: argparse.Namespace) -> int:
    if name == "list":
        return _call(name, arguments)
    try:
        check_outputs(arguments)
        return _call(name, arguments)
    except MabfwsError as error:  # as under `solve`, --json prints an object whatever happens
        arguments.plan = arguments.report = None
        job = getattr(arguments, "job", None)
        # A call that failed says nothing of the job, which may be running or solved.
        is_unknown = job and error.status is Status.FAILED
        unknown = {"status": None, "job": job, "state": "unknown", "attempts": None} if is_unknown else {}
        hint = f"\njob {job} may be going on: try 'mabfws watch {job}'" if is_unknown and name == "submit" else ""
        return show(Result(error.status, message=f"{error}{hint}"), arguments, unknown)


def _call(name: str, arguments: argparse.Namespace) -> int:
    with Client(
        arguments.coordinator,
        certs=arguments.certs,
        insecure_plaintext=arguments.insecure_plaintext,
        wait=arguments.wait,
    ) as client:
        match name:
            case "submit":
                return _submit(client, arguments)
            case "watch":
                return _show(_follow(client, arguments.job), arguments)
            case "get":
                return _show(client.get(arguments.job), arguments)
            case "cancel":
                _show(client.cancel(arguments.job), arguments)
            case _:
                _list(list(client.list()), arguments.json)
    return 0


def _submit(client: Client, arguments: argparse.Namespace) -> int:
    if bool(arguments.task) == bool(arguments.owners) or (arguments.owners and arguments.agents):
        raise InputError("give either a task, or --owners NAME... for agents that keep their own models")
    if (arguments.execute or arguments.linger) and not arguments.owners:
        raise InputError("--execute needs --owners, as steps go to each owner's agent; or try 'mabfws simulate'")
    if arguments.execute and (arguments.plan or arguments.report):
        raise InputError("with --execute only the owners have steps: they get them from 'mabfws steps'")
    if arguments.detach and (arguments.plan or arguments.report):
        raise InputError("with --detach there is no plan yet: give --plan and --report to 'mabfws watch'")
    options = dataclasses.asdict(options_of(arguments))
    if arguments.owners:
        job = client.submit_owners(
            arguments.owners,
            repair=arguments.repair or "",
            execute=arguments.execute,
            linger=arguments.linger,
            **options,
        )
    else:
        job = client.submit(load_task(arguments), repair=arguments.repair, **options)
    if arguments.detach:
        print(json.dumps(_about(job)) if arguments.json else job.id)
        return 0
    arguments.job = job.id
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        print(f"job {job.id}", file=sys.stderr)
        job = _follow(client, job.id)
    except KeyboardInterrupt:  # as under `solve`: stop the search, and keep the best plan so far
        job = client.cancel(job.id)
    return _show(job, arguments)


def _follow(client: Client, job_id: str) -> Job:
    with closing(client.watch(job_id)) as news:
        job = next(news)
        if job.headway is not None:
            return _follow_execution(job, news)
        while job.result is None:
            attempt = job.attempts
            if attempt > 1:
                print(f"the job was interrupted; this is attempt {attempt}", file=sys.stderr)
            with live_progress(job.options) as progress:
                while job.result is None and job.attempts == attempt:
                    progress(job.progress)
                    job = next(news)
    return job


def _follow_execution(job: Job, news: Iterator[Job]) -> Job:
    screen = Screen()
    try:
        while job.result is None:
            if screen.is_terminal:
                screen.draw(_headway_table(job))
            job = next(news)
    finally:
        screen.clear()
    return job


def _headway_table(job: Job) -> list[str]:
    assert job.headway
    width = max(map(len, ("agent", *job.headway)))
    lines = [f"{'agent':<{width}} {'done':>6} {'failed':>6} {'left':>6}  under way"]
    for name, each in job.headway.items():
        now = "out" if each.is_out else " ".join(map(str, each.under_way))
        lines.append(f"{name:<{width}} {each.done:>6} {each.failed:>6} {each.left:>6}  {now}".rstrip())
    state = job.status or ("waiting for its agents" if job.state == "queued" else job.state)
    return [*lines, f"job {job.id} is {state}; repairs: {job.repairs}"]


def _show_execution(job: Job, as_json: bool) -> int:
    assert job.headway
    message, left_out = (job.result.message, job.result.left_out) if job.result else ("", ())
    if message:
        print(message, *left_out, sep="\n  ", file=sys.stderr)
    if as_json:
        headway = {name: dataclasses.asdict(each) for name, each in job.headway.items()}
        ending = {"status": job.status, "message": message, "left_out": left_out, "plan": None, "cost": None}
        print(json.dumps({**ending, "headway": headway, "repairs": job.repairs, **_about(job)}))
    else:
        print(*_headway_table(job), sep="\n")
    return job.status.exit_code if job.status else 0


def _show(job: Job, arguments: argparse.Namespace) -> int:
    if job.headway is not None:
        return _show_execution(job, arguments.json)
    if job.result:
        if job.mode == "owners":
            print(f"each owner can see more with 'mabfws steps {job.id}'", file=sys.stderr)
        return show(job.result, arguments, _about(job))
    expanded, best = sum(agent.expanded for agent in job.progress.agents), job.progress.best_cost
    if arguments.json:
        plan = None if job.best is None else [str(step) for step in job.best]
        print(json.dumps({"status": None, "plan": plan, "cost": best, "expanded": expanded, **_about(job)}))
    else:
        so_far = "" if best is None else f", best cost {best}"
        print(f"job {job.id} is {job.state}: attempt {job.attempts}, {expanded:,} states expanded{so_far}")
    return 0


def _about(job: JobSummary) -> dict[str, object]:
    return {"job": job.id, "state": job.state, "attempts": job.attempts}


def _list(jobs: list[JobSummary], as_json: bool) -> None:
    if as_json:
        rows = [
            _about(job) | {"status": job.status, "mode": job.mode, "agents": job.agents, "submitted": job.submitted}
            for job in jobs
        ]
        print(json.dumps(rows, default=lambda time: time.isoformat(timespec="seconds")))
        return
    print(f"{'JOB':<18}{'SUBMITTED':<21}{'MODE':<8}{'AGENTS':>6}  STATUS")
    for job in jobs:
        print(
            f"{job.id:<18}{job.submitted.astimezone():%F %T}  {job.mode:<8}{job.agents:>6}  {job.status or job.state}"
        )
