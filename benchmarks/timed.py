"""Solves plain PDDL 2.1 tasks over gRPC, validates each plan, and compares its duration with another planner's.

    python benchmarks/timed.py FOLDER BASELINE PLANS --seconds 20 [--only GLOB] [--flags=--optimize]

FOLDER has a folder for each domain, and `agents.tsv`, with the agents' types by the first word of a domain's name.
BASELINE has the tab-separated columns `domain`, `task` and `makespan`. The plans are kept in PLANS.
"""

import argparse
import csv
import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import geometric_mean, median

from mabfws._pddl.loading import load
from mabfws._plans.text import read_plan
from mabfws._plans.validate import validate_plan


def rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("folder", "baseline", "plans"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--only", default="*/p*.pddl")
    parser.add_argument("--flags", default="")
    given = parser.parse_args()
    agents = {row["domain"]: row["agents"].split() for row in rows(given.folder / "agents.tsv")}
    theirs = {(row["domain"], row["task"]): row["makespan"] for row in rows(given.baseline)}
    given.plans.mkdir(parents=True, exist_ok=True)
    problems, times, ratios = sorted(given.folder.glob(given.only)), [], []
    for problem in problems:
        domain, name = problem.with_name("domain.pddl"), problem.parent.name
        plan = given.plans / f"{name}.{problem.stem}.plan"
        command = [sys.executable, "-m", "mabfws", "solve", domain, problem, "--json", "--plan", plan]
        command += ["--time-limit", str(given.seconds), *given.flags.split(), "--agents", *agents[name.split("-")[0]]]
        began = time.perf_counter()
        result = json.loads(subprocess.run(command, capture_output=True).stdout)
        seconds, ratio = time.perf_counter() - began, ""
        if result["status"] == "solved" and (seconds <= given.seconds or "--optimize" in given.flags):
            duration = validate_plan(load(domain, problem), read_plan(plan)).duration
            times.append(seconds)
            if duration and theirs.get((name, problem.stem)):
                ratios.append(duration / float(theirs[name, problem.stem]))
                ratio = f"{ratios[-1]:.3f}"
        print(name, problem.stem, result["status"], f"{seconds:.2f}", ratio, flush=True)
    print(f"solved {len(times)} of {len(problems)}, the median in {median(times or [0]):.2f} s")
    if ratios:
        print(f"duration against the baseline, over {len(ratios)} tasks: {geometric_mean(ratios):.3f}")


if __name__ == "__main__":
    main()
