"""Runs `mabfws solve` and the paper's authors' planner in turn, on tasks that a recorded run of theirs solves.

    pip install --no-deps up-ma-bfws==0.0.4
    python benchmarks/authors.py TOOLS codmap15 [--every 3]

Our time is that of the whole command. Theirs leaves out splitting the task, and `TOOLS/authors_planner.py` takes it.
"""

import argparse
import csv
import json
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

from paired import solve

SECONDS, HARD_SECONDS = 20, 3
RECORDED = Path(__file__).parent / "recorded/authors-ma-bfws.tsv"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tools", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=3)
    parser.add_argument("--python", default=sys.executable, help="the one that has their planner")
    given, rows = parser.parse_args(), []
    solved = [row for row in csv.DictReader(RECORDED.open(), delimiter="\t") if row["status"] == "solved"]
    for row in solved[:: given.every]:
        paths = [given.folder / row["domain"] / f"{name}.pddl" for name in ("domain", row["task"])]
        command = [given.python, given.tools / "authors_planner.py", *paths, str(SECONDS)]
        theirs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        ours = solve(sys.executable, [*paths], SECONDS)
        print(row["domain"], row["task"], f"{ours[0]:.2f}" if ours else "-", theirs["seconds"], theirs["status"])
        if ours and theirs["status"] == "solved":
            rows.append((theirs["seconds"], theirs["seconds"] / ours[0], ours[1] / theirs["cost"]))
    for name, some in (("all", rows), ("hard", [row for row in rows if row[0] > HARD_SECONDS])):
        speed, cost = (geometric_mean(row[n] for row in some) for n in (1, 2))
        print(f"{name}: {len(some)} tasks, {speed:.2f} times as fast, cost {cost:.2f}")


if __name__ == "__main__":
    main()
