"""Times reading and joint grounding, in one process, and prints the slowest tasks.

python benchmarks/grounding.py FOLDER
"""

import gc
import sys
import time
from pathlib import Path

from mabfws._bench.tasks import find_tasks
from mabfws._core.task import Relaxation, Task
from mabfws._grounding.together import ground_together
from mabfws._pddl.loading import load


def main(folder: str) -> None:
    gc.set_threshold(200_000)  # as `mabfws solve` does
    rows = []
    for task in find_tasks([Path(folder)]):
        began = time.perf_counter()
        grounds = ground_together(load(*task.paths).factors)
        for ground in grounds:
            Relaxation(Task(ground))
        actions = sum(len(block.costs) for ground in grounds for block in ground.blocks)
        rows.append((time.perf_counter() - began, actions, task.label))
    print(f"{len(rows)} tasks; the largest has {max(row[1] for row in rows)} ground actions")
    for seconds, actions, label in sorted(rows, reverse=True)[:20]:
        print(f"{seconds:6.2f} s {actions:8} actions  {label}")


if __name__ == "__main__":
    main(*sys.argv[1:])
