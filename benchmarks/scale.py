"""Time, memory, links and traffic of the default search, as a table with a row for each task.

python benchmarks/scale.py FOLDER [--in-process]
"""

import sys
import threading
from pathlib import Path

from mabfws._bench.measure import measure, measure_memory
from mabfws._bench.tasks import find_tasks

SECONDS = 120
SOLVE = f"""
import sys, mabfws
result = mabfws.solve(*sys.argv[2:], time_limit={SECONDS}, in_process=sys.argv[1] == "True")
agents = result.agents
links = {{frozenset((me, peer)) for me, agent in enumerate(agents) for peer, size in enumerate(agent.bytes_to) if size}}
print(result.status.name.lower(), len(agents), len(result.plan), len(links), result.bytes)
"""


def main(folder: str, *flags: str) -> None:
    print(f"{'task':40} {'status':>12} agents   steps  links  MB sent  seconds  peak MB")
    for task in find_tasks([Path(folder)]):
        command = [sys.executable, "-c", SOLVE, str("--in-process" in flags), *map(str, task.paths)]
        run = measure(command, SECONDS + 60, threading.Event())
        if run.exit_code:
            sys.exit(run.last_line)
        status, agents, steps, links, sent = run.output.split()
        counts = f"{agents:>6} {steps:>7} {links:>6} {int(sent) / 1e6:8.1f}"
        costs = f"{run.wall_seconds:8.1f} {measure_memory(command, SECONDS + 60).peak_megabytes or 0:8.0f}"
        print(f"{task.label:40} {status:>12} {counts} {costs}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
