"""A submitted job on the screen: while it runs, as it stands, and in a list."""

import argparse
import dataclasses
import json
import sys
from collections.abc import Iterator
from contextlib import closing

from mabfws._cli.live import Screen, live_progress
from mabfws._cli.output import show
from mabfws._errors import InputError
from mabfws.client import Client, Job, JobSummary


def follow(client: Client, job_id: str) -> Job:
    with closing(client.watch(job_id)) as updates:
        job = next(updates)
        if job.headway is not None:
            return _follow_execution(job, updates)
        while job.result is None:
            attempt = job.attempts
            if attempt > 1:
                print(f"the job was interrupted; this is attempt {attempt}", file=sys.stderr)
            with live_progress(job.options, job.has_fleets) as progress:
                while job.result is None and job.attempts == attempt:
                    progress(job.progress)
                    job = next(updates)
    return job


def _follow_execution(job: Job, updates: Iterator[Job]) -> Job:
    screen = Screen()
    try:
        while job.result is None:
            if screen.is_terminal:
                screen.draw(_headway_table(job))
            job = next(updates)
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
        rolling = {"now": job.now, "orders": list(map(dataclasses.asdict, job.orders))}
        print(json.dumps({**ending, "headway": headway, "repairs": job.repairs, **rolling, **job_as_json(job)}))
    else:
        print(*_headway_table(job), sep="\n")
    return job.status.exit_code if job.status else 0


def show_job(job: Job, arguments: argparse.Namespace) -> int:
    """Return the exit code."""
    if job.headway is not None:
        return _show_execution(job, arguments.json)
    if job.result:
        if job.mode == "owners":
            print(f"each owner can see more with 'mabfws steps {job.id}'", file=sys.stderr)
        if arguments.output and job.result.status.has_plan and (job.mode == "owners" or not job.has_fleets):
            why = "only its owners have its routes" if job.has_fleets else "it is a task in PDDL, so use --plan"
            raise InputError(f"--output has nothing to write for job {job.id}: {why}")
        return show(job.result, arguments, job_as_json(job))
    expanded, best = sum(agent.expanded for agent in job.progress.agents), job.progress.best_cost
    if arguments.json:
        plan = None if job.best is None else [str(step) for step in job.best]
        print(json.dumps({"status": None, "plan": plan, "cost": best, "expanded": expanded, **job_as_json(job)}))
    else:
        so_far = "" if best is None else f", best cost {best}"
        work = "moves" if job.has_fleets else "states expanded"
        print(f"job {job.id} is {job.state}: attempt {job.attempts}, {expanded:,} {work}{so_far}")
    return 0


def job_as_json(job: JobSummary) -> dict[str, object]:
    return {"job": job.id, "state": job.state, "attempts": job.attempts}


def show_list(jobs: list[JobSummary], as_json: bool) -> None:
    if as_json:
        rows = [
            job_as_json(job)
            | {"status": job.status, "mode": job.mode, "agents": job.agents, "submitted": job.submitted}
            for job in jobs
        ]
        print(json.dumps(rows, default=lambda time: time.isoformat(timespec="seconds")))
        return
    print(f"{'JOB':<18}{'SUBMITTED':<21}{'MODE':<8}{'AGENTS':>6}  STATUS")
    for job in jobs:
        print(
            f"{job.id:<18}{job.submitted.astimezone():%F %T}  {job.mode:<8}{job.agents:>6}  {job.status or job.state}"
        )
