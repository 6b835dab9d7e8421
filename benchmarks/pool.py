"""A warm pool of four agents on loopback, with TLS and sealed jobs: its speed, and what many jobs leave behind.

python benchmarks/pool.py speed [NAME=CHECKOUT...]    this checkout beside others, whose kernels must be built
python benchmarks/pool.py soak [JOBS]
"""

import os
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests" / "helpers"))

from service_cluster import Cluster, solve  # noqa: E402

from mabfws import Status  # noqa: E402
from mabfws._pddl.loading import load  # noqa: E402

TASK = load(ROOT / "examples/delivery")
AGENTS, CLIENTS, ROUNDS, JOBS_A_ROUND = 4, 4, 7, 60
KEPT_JOBS = 1000


def start(stack: ExitStack, checkout: Path, *flags: object) -> Cluster:
    sources = [checkout / part for part in ("src", "services/agent", "services/coordinator")]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sources))}
    cluster = Cluster(stack.enter_context(tempfile.TemporaryDirectory()), *flags, environment=environment)
    stack.callback(cluster.stop)
    cluster.pool(AGENTS)
    return cluster


def run(cluster: Cluster, jobs: int, at_once: int) -> list[float]:
    """Each job's seconds, from before it is sealed until its plan is open."""

    def one(_: int) -> float:
        began = time.perf_counter()
        assert solve(client, TASK).status is Status.SOLVED
        return time.perf_counter() - began

    with cluster.client() as client, ThreadPoolExecutor(at_once) as threads:
        return list(threads.map(one, range(jobs)))


def speed(stack: ExitStack, others: list[str]) -> None:
    checkouts = {"this": ROOT} | {name: Path(path) for name, _, path in (word.partition("=") for word in others)}
    clusters = {name: start(stack, checkout) for name, checkout in checkouts.items()}
    waits: dict[str, list[float]] = {name: [] for name in clusters}
    rates: dict[str, list[float]] = {name: [] for name in clusters}
    for cluster in clusters.values():
        run(cluster, JOBS_A_ROUND, CLIENTS)
    for _ in range(ROUNDS):  # in turns, so that a slow spell of the machine falls on all
        for name, cluster in clusters.items():
            waits[name] += run(cluster, JOBS_A_ROUND, 1)
            began = time.perf_counter()
            run(cluster, JOBS_A_ROUND, CLIENTS)
            rates[name].append(JOBS_A_ROUND / (time.perf_counter() - began))
    print(f"{'':10}{'median ms':>10}{'95% ms':>8}{'jobs/s':>8}{'this: time':>12}{'rate':>6}")
    for name in clusters:
        wait, rate = statistics.median(waits[name]), statistics.median(rates[name])
        ratios = f"{statistics.median(waits['this']) / wait:12.2f}{statistics.median(rates['this']) / rate:6.2f}"
        print(
            f"{name:10}{1000 * wait:10.1f}{1000 * statistics.quantiles(waits[name], n=20)[-1]:8.1f}{rate:8.1f}{ratios}"
        )


def soak(stack: ExitStack, jobs: int) -> None:
    cluster = start(stack, ROOT, "--keep-jobs", KEPT_JOBS)
    coordinator, *agents = cluster.services
    print("Of the agents, the largest figure.")
    print(
        f"{'jobs':>6}{'jobs/s':>8}{'disk MB':>9}",
        *(f"{who + ' MB':>16}{'files':>7}" for who in ("coordinator", "agent")),
    )
    for done in range(KEPT_JOBS, jobs + 1, KEPT_JOBS):
        began = time.perf_counter()
        run(cluster, KEPT_JOBS, CLIENTS)
        rate, disk = KEPT_JOBS / (time.perf_counter() - began), sum(f.stat().st_size for f in cluster.state.iterdir())
        numbers = (
            f"{max(each.metric('process_resident_memory_bytes') for each in group) / 1e6:16.1f}"
            f"{max(each.metric('process_open_fds') for each in group):7.0f}"
            for group in ([coordinator], agents)
        )
        print(f"{done:6}{rate:8.1f}{disk / 1e6:9.2f}", *numbers, flush=True)


if __name__ == "__main__":
    with ExitStack() as resources:
        match sys.argv[1:]:
            case ["speed", *words]:
                speed(resources, words)
            case ["soak", *words]:
                soak(resources, int(words[0]) if words else 10_000)
            case _:
                sys.exit(__doc__)
