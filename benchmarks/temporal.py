"""Solves tasks with a clock or preferences over gRPC, beside Kairos, which validates every plan.

    python benchmarks/temporal.py FOLDER KAIROS --seconds 10 [--alone] [--flags='--share reachability']

FOLDER has a folder for each domain, and `domains.tsv`, with the columns `domain`, `needs` and `agents`. KAIROS is the
command of the package `kairos-planner`. A ratio is above 1 where our plan is worse.
"""

import argparse
import csv
import re
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory


def last_value(command: list[str | Path], kairos: str, task: list[Path], folder: Path) -> float | None:
    """Of the last plan that a planner writes into the folder."""
    subprocess.run(command, capture_output=True)
    plans = sorted(folder.iterdir(), key=lambda plan: plan.stat().st_mtime_ns)
    if not plans:
        return None
    verdict = subprocess.run([kairos, "validate", *task, plans[-1]], capture_output=True, text=True, check=True)
    for plan in plans:
        plan.unlink()
    return float(re.findall(r"(?:makespan|metric) (\S*\d)", verdict.stdout + verdict.stderr)[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("kairos")
    parser.add_argument("--seconds", default="10")
    parser.add_argument("--flags", default="--optimize")
    parser.add_argument("--alone", action="store_true", help="Kairos only validates")
    given, solved, ratios = parser.parse_args(), Counter[tuple[str, str]](), defaultdict(list)
    for row in csv.DictReader((given.folder / "domains.tsv").read_text().splitlines(), delimiter="\t"):
        for problem in sorted((given.folder / row["domain"]).glob("p*.pddl")):
            task, agents = [problem.with_name("domain.pddl"), problem], row["agents"].split()
            with TemporaryDirectory() as name:
                solve = [sys.executable, "-m", "mabfws", "solve", *task, "--time-limit", given.seconds]
                solve += [*given.flags.split(), "--plan", f"{name}/plan", *["--agents", *agents] * bool(agents)]
                ours = last_value(solve, given.kairos, task, Path(name))
                solve = [given.kairos, *task, "--timeout", given.seconds, "--output", f"{name}/plan"]
                theirs = None if given.alone else last_value(solve, given.kairos, task, Path(name))
            solved.update((row["needs"], who) for who, v in (("mabfws", ours), ("Kairos", theirs)) if v is not None)
            if ours is not None and theirs is not None:
                worse, better = (theirs, ours) if "maximize" in problem.read_text().lower() else (ours, theirs)
                ratios[row["domain"]].append((worse + 1) / (max(better, 0) + 1))
            print(row["domain"], problem.stem, ours, theirs, flush=True)
    for (needs, who), count in sorted(solved.items()):
        print(f"{needs}: {who} solves {count}")
    if ratios:
        ratios["all"] = [ratio for some in ratios.values() for ratio in some]
    for domain, some in ratios.items():
        print(f"{domain}: {geometric_mean(some):.3f} over {len(some)} tasks")


if __name__ == "__main__":
    main()
