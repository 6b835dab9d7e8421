"""Time and memory against the ground task: each fleet family's largest task, with a quarter to ten times its orders.

    python benchmarks/curves.py PICTURE

Needs matplotlib, and 8 GB.
"""

import sys
import tempfile
import threading
from pathlib import Path

import fleet
from matplotlib.figure import Figure

from mabfws._bench.measure import measure, measure_memory
from mabfws._grounding.together import ground_together
from mabfws._pddl.loading import load

SCALES = (0.25, 0.5, 1, 2, 4, 10)
SECONDS = 120


def points(tasks: list[tuple[Path, Path]]) -> list[tuple[int, float, float]]:
    found = []
    for scale, paths in zip(SCALES, tasks, strict=True):
        actions = sum(len(block.costs) for task in ground_together(load(*paths).factors) for block in task.blocks)
        command = [sys.executable, "-m", "mabfws", "solve", *map(str, paths), "--time-limit", str(SECONDS)]
        run = measure(command, SECONDS + 60, threading.Event())
        peak = measure_memory(command, SECONDS + 60).peak_megabytes or 0
        said = f"exit {run.exit_code}, {run.wall_seconds:.1f} s, {peak:.0f} MB"
        print(f"{paths[0].parent.name} x{scale}: {actions:,} actions, {said}", flush=True)
        if not run.exit_code:
            found.append((actions, run.wall_seconds, peak))
    return found


def main(picture: str) -> None:
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    axes = figure.subplots(1, 2)
    for name, sizes in fleet.SIZES.items():
        *team, orders = sizes[-1]
        with tempfile.TemporaryDirectory() as folder:
            tasks = fleet.write(Path(folder), name, [(*team, int(scale * orders)) for scale in SCALES])
            actions, *measures = zip(*points(tasks), strict=True)
        for axis, values in zip(axes, measures, strict=True):
            axis.loglog(actions, values, "o-", label=name)
    for axis, label in zip(axes, ("seconds", "peak MB"), strict=True):
        axis.set(xlabel="ground actions", ylabel=label)
        axis.grid(which="both", alpha=0.2)
    axes[0].legend()
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    main(*sys.argv[1:])
