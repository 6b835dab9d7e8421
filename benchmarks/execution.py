"""How much faster a running job takes in one new order than it was first planned.

Each owner's agent is a service on loopback, with mutual TLS and its state on disk.

python benchmarks/execution.py PROBLEM... [--share LEVEL] [--jobs N]
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Any

from mabfws import Change, Dispatch
from mabfws._formulas.logic import conjuncts
from mabfws._grounding.task import show
from mabfws._model import Factor, Literal
from mabfws._pddl.loading import load
from mabfws._privacy import certificates
from mabfws._privacy.identity import Identity, Role
from mabfws.client import Client, OwnerClient

STEPS_DONE = 10  # by each executor at most, before its robot stays busy with the next


class Service:
    def __init__(self, stack: ExitStack, home: Path, package: str, *words: object) -> None:
        command = [sys.executable, "-m", package, "--certs", home, "--state", home / "state", "--port", 0, *words]
        self._process = subprocess.Popen(list(map(str, command)), stderr=subprocess.PIPE, text=True)
        stack.callback(self._process.wait)
        stack.callback(self._process.kill)

    def events(self, name: str) -> Iterator[dict[str, Any]]:
        assert self._process.stderr
        return (event for event in map(json.loads, self._process.stderr) if event["event"] == name)


def new_order(factor: Factor, name: str, rng: random.Random) -> Change:
    """A new thing that starts as one order's does, and must end as another's."""
    starts, ends = (rng.choice(conjuncts(factor.goal)) for _ in range(2))
    assert isinstance(starts, Literal)
    assert isinstance(ends, Literal)
    like = starts.terms[0]
    kind = max((k for k in factor.supertypes if like in factor.objects_of[k]), key=lambda k: len(factor.supertypes[k]))
    facts = [show(tuple(name if word == like else word for word in fact)) for fact in factor.init if like in fact]
    goal = show((ends.predicate, name, *ends.terms[1:]))
    return new_order(factor, name, rng) if goal in facts else Change(objects={name: kind}, facts=facts, goals=goal)


def attend(owner: OwnerClient, job: str) -> None:
    steps: list[Dispatch] = []

    def on_step(step: Dispatch) -> Future[None] | None:
        steps.append(step)
        return None if len(steps) <= STEPS_DONE else Future()

    owner.execute(on_step, on_step, job)


def measure(problem: Path, share: str, jobs: int) -> Iterator[tuple[float, float, str]]:
    """For each job: the seconds from the client's call until the first plan, the same for the repair, and its kind."""
    domain = problem.with_name("domain.pddl")
    factors = load(domain, problem).factors
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        certificates.make_authority(folder / "authority")

        def home(role: Role, name: str) -> Path:
            certificates.issue(folder / "authority", Identity(role, name), folder / name)
            return folder / name

        coordinator = Service(stack, home(Role.COORDINATOR, "coordinator"), "mabfws_coordinator")
        address = f"127.0.0.1:{next(coordinator.events('listening'))['port']}"
        flags = ["--coordinator", address, "--domain", domain, "--problem", problem, "--share", share]
        owners = []
        for factor in factors:
            agent = Service(stack, home(Role.AGENT, factor.agent), "mabfws_agent", *flags, "--allow-client", "client")
            place = f"127.0.0.1:{next(agent.events('listening'))['port']}"
            owners.append(stack.enter_context(OwnerClient(place, certs=folder / factor.agent)))
        client = stack.enter_context(Client(address, certs=home(Role.CLIENT, "client"), wait=60))
        planned = coordinator.events("job-planned")
        for number in range(-1, jobs):  # the first only warms the services up
            began = time.monotonic()
            job = client.submit_owners([factor.agent for factor in factors], execute=True).id
            next(planned)
            first = time.monotonic() - began
            executors = [threading.Thread(target=attend, args=[owner, job]) for owner in owners]
            for executor in executors:
                executor.start()
            time.sleep(1)
            order, began = new_order(factors[0], "new-order", random.Random(number)), time.monotonic()
            client.amend(job, order)
            how, seconds = next(planned)["how"], time.monotonic() - began
            client.cancel(job)
            for executor in executors:
                executor.join()
            if number >= 0:
                yield first, seconds, how


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+", type=Path)
    parser.add_argument("--share", default="plans")
    parser.add_argument("--jobs", type=int, default=5)
    arguments = parser.parse_args()
    print("task\tfirst plan\trepair\tratio\tleast ratio\thow")
    for problem in arguments.problems:
        firsts, repairs, hows = zip(*measure(problem, arguments.share, arguments.jobs), strict=True)
        ratios = [first / repair for first, repair in zip(firsts, repairs, strict=True)]
        numbers = f"{median(firsts):.3f}\t{median(repairs):.3f}\t{median(ratios):.1f}\t{min(ratios):.1f}"
        print(f"{problem.parent.name}/{problem.stem}\t{numbers}\t{' '.join(sorted(set(hows)))}", flush=True)


if __name__ == "__main__":
    main()
