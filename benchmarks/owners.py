"""Many carriers who offer each other their orders, as fleet models with coordinates, trading blindly over gRPC.

    python benchmarks/owners.py [--owners 100] [--orders 10000] [--seconds 60 180] [--seed 1] [--keep FOLDER]

The first row is the first plan, and each other has `--optimize` for so many seconds. `mabfws validate` checks each.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

from mabfws._bench.measure import measure

MABFWS = [sys.executable, "-m", "mabfws"]
HOUR = 3600
ORDERS_A_VEHICLE = 10


def near(rng: random.Random, place: list[float], degrees: float) -> list[float]:
    return [round(rng.gauss(value, degrees), 4) for value in place]


def carrier(rng: random.Random, orders: int) -> dict[str, object]:
    """Its depot is in a region of 200 km by 200 km, and its customers lie among those of its neighbours."""
    depot = [round(rng.uniform(9, 12), 4), round(rng.uniform(51, 52.8), 4)]
    vehicle = {"start": depot, "end": depot, "capacity": [rng.randint(10, 20)], "time_window": [6 * HOUR, 20 * HOUR]}
    costs = {"fixed": rng.randint(50, 100), "per_hour": rng.randint(50, 80)}
    shipments = []
    for order in range(orders):
        opens, source = rng.randint(8, 13) * HOUR, near(rng, depot, 0.2)
        pickup = {"id": 2 * order, "location": source, "service": 300, "time_windows": [[opens, opens + 3 * HOUR]]}
        delivery = {"id": 2 * order + 1, "location": near(rng, source, 0.1), "service": 300}
        shipments.append({"amount": [rng.randint(1, 4)], "pickup": pickup, "delivery": delivery})
    vehicles = [{"id": number, **vehicle, "costs": costs} for number in range(orders // ORDERS_A_VEHICLE + 2)]
    return {"sharing": "offered", "speed": 50, "vehicles": vehicles, "shipments": shipments}


def run(task: Path, plan: Path, seconds: int, flags: list[str]) -> str:
    solve = [*MABFWS, "solve", str(task), "--share", "trades", "--hide-costs", "--time-limit", str(seconds), *flags]
    done = measure([*solve, "--output", str(plan), "--json"], seconds + 120, threading.Event())
    if done.exit_code:
        return f"exit {done.exit_code} after {done.wall_seconds:.1f} s: {done.last_line}"
    result = json.loads(done.output)
    subprocess.run([*MABFWS, "validate", task, plan], check=True, capture_output=True)
    left_out = len(json.loads(plan.read_text())["unassigned"])
    return f"{done.wall_seconds:8.1f}{done.peak_megabytes or 0:9.0f}{result['cost']:12.0f}{left_out:10}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--owners", type=int, default=100)
    parser.add_argument("--orders", type=int, default=10_000)
    parser.add_argument("--seconds", type=int, nargs="*", default=[60, 180])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="only write the task, into this folder")
    given = parser.parse_args()
    rng = random.Random(given.seed)
    with tempfile.TemporaryDirectory() as scratch:
        task, plan = given.keep or Path(scratch, "task"), Path(scratch, "plan.json")
        task.mkdir(parents=True)
        for owner in range(given.owners):
            (task / f"carrier{owner}.json").write_text(json.dumps(carrier(rng, given.orders // given.owners)))
        if given.keep:
            return
        print(f"{'':14}{'seconds':>8}{'peak MB':>9}{'cost':>12}{'left out':>10}")
        print(f"{'first plan':14}{run(task, plan, 300, [])}", flush=True)
        for seconds in given.seconds:
            print(f"{f'limit {seconds} s':14}{run(task, plan, seconds, ['--optimize'])}", flush=True)


if __name__ == "__main__":
    main()
