"""Carriers who trade blindly, over gRPC, beside PyVRP and VROOM, which see everything.

    python benchmarks/carriers.py TOOLS SECONDS INSTANCE... [--runs trades one plans delay first] [--peers pyvrp vroom]

TOOLS is a folder with `carrier_tasks.py`, which writes Li and Lim's instances for four owners and checks each plan, and
`carrier_peer.py`, which runs the peers. Each instance is run as `alike` and as `rival`. PyVRP uses one core, so
those two run side by side. Ratios are to the better peer.

trades  --share trades --hide-costs --optimize       one    the same, with one owner who has all vehicles
plans   --share plans --optimize                     delay  as trades, with 50 ms each way and three times as long
first   no --optimize: the seconds of the whole command, and the most memory of any agent
"""

import argparse
import math
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from statistics import geometric_mean, median

KINDS = ("alike", "rival")
BLIND = ["--share", "trades", "--hide-costs"]
SOLVE = [sys.executable, "-m", "mabfws", "solve"]
DELAYED = [sys.executable, str(Path(__file__).with_name("delay.py")), "50"]


def children(pid: int | str) -> list[str]:
    return Path(f"/proc/{pid}/task/{pid}/children").read_text().split()


def timed(command: list[object]) -> tuple[float, float]:
    """Its seconds, and the peak resident megabytes of its largest agent."""
    began, peak = time.perf_counter(), 0
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(OSError, IndexError):
            for agent in (agent for host in children(process.pid) for agent in children(host)):
                peak = max(peak, int(Path(f"/proc/{agent}/status").read_text().partition("VmHWM:")[2].split()[0]))
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.1)
    return time.perf_counter() - began, peak / 1024


def tool(path: Path, *arguments: object) -> subprocess.Popen[str]:
    return subprocess.Popen([sys.executable, "-B", path, *map(str, arguments)], stdout=subprocess.PIPE, text=True)


def peers_costs(tools: Path, instance: Path, seconds: float, peers: list[str]) -> dict[str, dict[str, float]]:
    costs: dict[str, dict[str, float]] = {kind: {} for kind in KINDS}
    running = {kind: tool(tools / "carrier_peer.py", instance, kind, seconds) for kind in KINDS if "pyvrp" in peers}
    for kind, process in running.items():
        costs[kind]["pyvrp"] = float(process.communicate()[0])
    for kind in KINDS if "vroom" in peers else ():
        costs[kind]["vroom"] = float(tool(tools / "carrier_peer.py", instance, kind, "vroom").communicate()[0])
    return costs


def command_for(run: str, folder: Path, seconds: float) -> list[object]:
    optimize = ["--optimize", "--time-limit", seconds * (3 if run == "delay" else 1)]
    return {
        "trades": [*SOLVE, folder, *BLIND, *optimize],
        "one": [*SOLVE, folder / "whole/all.json", *BLIND, *optimize],
        "plans": [*SOLVE, folder, *optimize],
        "delay": [*DELAYED, folder, *BLIND, *optimize],
        "first": [*SOLVE, folder, *BLIND],
    }[run]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tools", type=Path)
    parser.add_argument("seconds", type=float)
    parser.add_argument("instances", type=Path, nargs="+")
    parser.add_argument("--runs", nargs="+", default=["trades"])
    parser.add_argument("--peers", nargs="*", default=["pyvrp", "vroom"])
    given = parser.parse_args()
    rows: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
    for instance in given.instances:
        for kind, theirs in peers_costs(given.tools, instance, given.seconds, given.peers).items():
            with tempfile.TemporaryDirectory() as scratch:
                folder, line = Path(scratch, "task"), [instance.stem, kind, *(f"{k}={v}" for k, v in theirs.items())]
                tool(given.tools / "carrier_tasks.py", "write", instance, kind, "vroom", folder).wait()
                for run in given.runs:
                    plan = Path(scratch, f"{run}.json")
                    seconds, megabytes = timed([*command_for(run, folder, given.seconds), "--output", plan])
                    said = tool(given.tools / "carrier_tasks.py", "check", instance, kind, "vroom", plan).communicate()
                    cost = float(said[0].split()[1].removeprefix("cost=")) if said[0] else math.inf
                    rows[run].append((cost / min(theirs.values(), default=math.inf), seconds, megabytes))
                    line.append(f"{run}={cost} ({seconds:.2f} s, {megabytes:.0f} MB)")
                print(*line, sep="\t", flush=True)
    for run, figures in rows.items():
        ratios, seconds, megabytes = zip(*figures, strict=True)
        both = [ratio for ratio in ratios if 0 < ratio < math.inf]
        compared = f"ratio {geometric_mean(both):.4f} on {len(both)}, at worst {max(both):.3f}; " if both else ""
        failed = sum(not ratio < math.inf for ratio in ratios)
        print(
            f"{run}: {len(ratios) - failed} of {len(ratios)} valid; {compared}"
            f"median {median(seconds):.2f} s, at most {max(seconds):.2f} s and {max(megabytes):.0f} MB"
        )


if __name__ == "__main__":
    main()
