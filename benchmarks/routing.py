"""Fleets and shops in PDDL, over gRPC. Each plan goes to a checker that shares no code with mabfws.

    python benchmarks/routing.py carriers TOOLS INSTANCE...   the forms `windows` and `clock` against `vroom`, 10 s each
    python benchmarks/routing.py shops TOOLS FOLDER           against the makespans in FOLDER/best.tsv, 10 s each
    python benchmarks/routing.py hospital SITE KAIROS         first plans, and plans after 20 s
    python benchmarks/routing.py fleets TOOLS FOLDER PYTHON   10 s at `trades`, against another installation at `plans`
    python benchmarks/routing.py warehouse TOOLS              a first plan for 1,200 orders

TOOLS has `carrier_tasks.py`, `shop_tasks.py` and `referee.py`, and SITE has `hospital.py`.
KAIROS is the command of `kairos-planner`.
"""

import csv
import json
import math
import re
import subprocess
import sys
import time
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from typing import Any

import fleet

from mabfws._bench.measure import measure_memory

BLIND = ["--share", "trades", "--hide-costs"]
PER_ROBOT = re.compile(r"\((path|metres|may-use) ")  # the hospital's private facts that name no robot


def python(*words: object) -> str:
    return subprocess.run([sys.executable, "-B", *map(str, words)], capture_output=True, text=True).stdout


def solve(*words: object, seconds: int = 0) -> dict[str, Any]:
    began, limit = time.perf_counter(), ["--optimize", "--time-limit", seconds] * bool(seconds)
    result: dict[str, Any] = json.loads(python("-m", "mabfws", "solve", *words, "--json", *limit))
    return result | {"seconds": time.perf_counter() - began}


def figure(verdict: str) -> float:
    return float(found[1]) if (found := re.match(r"valid \w+=(\S+)", verdict)) else math.inf


def carriers(scratch: Path, tools: Path, *instances: Path) -> None:
    ratios: dict[str, list[float]] = {"windows": [], "clock": []}
    for number, instance in enumerate(instances):
        kind, costs = ("alike", "rival")[number % 2], {}
        for form in ("vroom", *ratios):
            folder, plan = scratch / f"{number}-{form}", scratch / f"{number}-{form}.json"
            python(tools / "carrier_tasks.py", "write", instance, kind, form, folder)
            solve(folder, *BLIND, "--output" if form == "vroom" else "--plan", plan, seconds=10)
            costs[form] = figure(python(tools / "carrier_tasks.py", "check", instance, kind, form, plan))
        print(instance.stem, kind, costs, flush=True)
        for form, some in ratios.items():
            some.append(costs[form] / costs["vroom"])
    for form, some in ratios.items():
        print(f"{form}: {geometric_mean(some):.3f}, at worst {max(some):.3f}")


def shops(scratch: Path, tools: Path, folder: Path) -> None:
    ratios = []
    for row in csv.DictReader((folder / "best.tsv").read_text().splitlines(), delimiter="\t"):
        instance, task, plan = folder / f"{row['task']}.txt", scratch / row["task"], scratch / f"{row['task']}.plan"
        python(tools / "shop_tasks.py", "write", instance, task)
        solve(task, "--plan", plan, seconds=10)
        ratios.append(figure(python(tools / "shop_tasks.py", "check", instance, plan)) / int(row["best_known"]))
        print(row["task"], f"{ratios[-1]:.3f}", flush=True)
    print(f"{geometric_mean(ratios):.3f}, at worst {max(ratios):.3f}")


def refereed(tools: Path, *paths: Path) -> str:
    return python(tools / "referee.py", "validate", *paths).strip()


def fleets(scratch: Path, tools: Path, folder: Path, other: Path) -> None:
    ratios: dict[str, list[float]] = {}
    for problem in sorted(folder.glob("*/p?.pddl")):
        task, plan = (problem.with_name("domain.pddl"), problem), scratch / "plan"
        ours = solve(*task, *BLIND, "--plan", plan, seconds=10)
        command = [other, "-m", "mabfws", "solve", *task, "--json", "--optimize", "--time-limit", "10"]
        theirs = json.loads(subprocess.run(command, capture_output=True).stdout)
        ratios.setdefault(problem.parent.name, []).append(ours["cost"] / theirs["cost"])
        figures = f"{ours['cost']} in {ours['seconds']:.1f} s, against {theirs['cost']}"
        print(problem.parent.name, problem.stem, figures, refereed(tools, *task, plan), flush=True)
    ratios["all"] = [each for some in ratios.values() for each in some]
    for family, some in ratios.items():
        print(f"{family}: {geometric_mean(some):.3f}, at worst {max(some):.3f}")


def warehouse(scratch: Path, tools: Path) -> None:
    (task,), plan = fleet.write(scratch, "warehouse", [(12, 12, 1200)]), scratch / "plan"
    seconds = sorted(solve(*task, *BLIND, "--plan", plan)["seconds"] for _ in range(5))
    peak = measure_memory([sys.executable, "-m", "mabfws", "solve", *map(str, task), *BLIND], 60).peak_megabytes
    print(*(f"{each:.1f}" for each in seconds), f"s, {peak:.0f} MB,", refereed(tools, *task, plan))


def as_one_task(folder: Path) -> list[Path]:
    """The hospital in plain PDDL, where each robot has its vendor's map."""
    domain = (folder / "domain.pddl").read_text().replace(":factored-privacy", "")
    declarations, actions = domain.split("(:durative-action", 1)
    declarations = re.sub(r"\(:private((?:\s*\([^()]*\))*)\)", r"\1", PER_ROBOT.sub(r"(\1 ?r - robot ", declarations))
    objects, facts = [], dict[str, None]()
    for problem in sorted(folder.glob("problem-*.pddl")):
        head, own, rest = re.split(r"\(:private (.*)\)\)", re.sub(";.*", "", problem.read_text()))
        init, goal = rest.split("(:init")[1].split("(:goal")
        objects.append(own)
        for fact in re.findall(r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)", init):
            facts |= dict.fromkeys(PER_ROBOT.sub(rf"(\1 {robot} ", fact) for robot in own.split(" - ")[0].split())
    whole = folder / "domain.txt", folder / "problem.txt"
    whole[0].write_text(declarations + "(:durative-action" + PER_ROBOT.sub(r"(\1 ?r ", actions))
    whole[1].write_text(f"{head} {' '.join(objects)}) (:init {' '.join(facts)}) (:goal {goal}")
    return list(whole)


def hospital(scratch: Path, site: Path, kairos: Path) -> None:
    for orders, wishes, seconds in ((100, False, 0), (400, False, 0), (100, False, 20), (100, True, 20)):
        for level in ("trades", "plans"):
            folder, plan = scratch / f"{orders}-{wishes}-{seconds}-{level}", scratch / "plan"
            python(site / "hospital.py", folder, orders, *["--wish"] * wishes)
            result = solve(folder, *BLIND * (level == "trades"), "--plan", plan, seconds=seconds)
            verdict = subprocess.run([kairos, "validate", *as_one_task(folder), plan], capture_output=True, text=True)
            figures = f"{result['seconds']:.1f} s, duration {result['duration']}, {len(result['violated'])} late"
            said = (verdict.stdout + verdict.stderr).strip() or f"Kairos exits {verdict.returncode}"
            print(orders, "orders", *["with wishes"] * wishes, level, figures, said, flush=True)


if __name__ == "__main__":
    by_name = {each.__name__: each for each in (carriers, shops, hospital, fleets, warehouse)}
    if not (benchmark := by_name.get("".join(sys.argv[1:2]))):
        sys.exit(__doc__)
    with TemporaryDirectory() as name:
        benchmark(Path(name), *map(Path, sys.argv[2:]))
