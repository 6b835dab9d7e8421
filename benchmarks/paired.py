"""Runs `mabfws solve` of two installations in turn on each task, and compares what they solve and how fast.

    python benchmarks/paired.py OTHER_PYTHON FOLDER [--every 4] [--seconds 20] [--runs 3]

A task's time is that of the whole command, the least of its runs. One that takes over three seconds gets one run.
FOLDER may have an `agents.tsv`, as for `timed.py`.
"""

import argparse
import csv
import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import geometric_mean

from mabfws._bench.tasks import find_tasks

LONG_SECONDS = 3


def solve(python: str, words: list[Path | str], seconds: float) -> tuple[float, float] | None:
    """The time and the cost."""
    command = [python, "-m", "mabfws", "solve", *words, "--json", "--time-limit", str(seconds)]
    began = time.perf_counter()
    result = json.loads(subprocess.run(command, capture_output=True).stdout)
    return (time.perf_counter() - began, result["cost"]) if result["status"] == "solved" else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--runs", type=int, default=3)
    given, rows = parser.parse_args(), []
    table = given.folder / "agents.tsv"
    lines = table.read_text().splitlines() if table.exists() else []
    agents = {row["domain"]: ["--agents", *row["agents"].split()] for row in csv.DictReader(lines, delimiter="\t")}
    for task in find_tasks([given.folder])[:: given.every]:
        words = [*task.paths, *agents.get(task.paths[-1].parent.name.split("-")[0], ())]
        found: dict[str, list[tuple[float, float]]] = {sys.executable: [], given.other: []}
        for run in range(given.runs):
            for python in list(found)[:: -1 if (run + len(rows)) % 2 else 1]:
                found[python] += filter(None, [solve(python, words, given.seconds)])
            if not all(runs and runs[-1][0] < LONG_SECONDS for runs in found.values()):
                break
        rows.append([min(runs, default=None) for runs in found.values()])
        print(task.paths[-1], *(f"{each[0]:.2f}" if each else "-" for each in rows[-1]), flush=True)
    ours, theirs = (sum(bool(row[side]) for row in rows) for side in (0, 1))
    both = [(one, other) for one, other in rows if one and other]
    time_ratio, cost_ratio = (geometric_mean((a[n] or 1) / (b[n] or 1) for a, b in both) for n in (0, 1))
    print(f"of {len(rows)} tasks this one solves {ours}, the other {theirs}, and both {len(both)}")
    print(f"against the other: time {time_ratio:.3f}, cost {cost_ratio:.3f}")


if __name__ == "__main__":
    main()
