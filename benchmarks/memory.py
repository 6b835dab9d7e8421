"""Bytes for each stored state: all processes' peak memory, the interpreters included, over all agents' states.

python benchmarks/memory.py SECONDS DOMAIN PROBLEM [HEURISTIC]
"""

import sys

from mabfws._bench.measure import measure_memory

SOLVE = """
import sys, mabfws
seconds, domain, problem, *heuristic = sys.argv[1:]
result = mabfws.solve(domain, problem, time_limit=float(seconds), heuristic="".join(heuristic) or None)
print(max(sum(agent.stored_states for agent in moment.agents) for moment in result.history))
"""

if __name__ == "__main__":
    run = measure_memory([sys.executable, "-c", SOLVE, *sys.argv[1:]], float(sys.argv[1]) + 60)
    if run.exit_code or not run.peak_megabytes:
        sys.exit(run.last_line)
    states = int(run.output)
    print(f"{states} states, {run.peak_megabytes:.0f} MB, {run.peak_megabytes * 2**20 / states:.0f} bytes a state")
