"""How far all of a job's processes together go past `--memory-limit`.

python benchmarks/overshoot.py MEGABYTES[,MEGABYTES...] DOMAIN PROBLEM [FLAG...]
"""

import sys

from mabfws._bench.measure import measure_memory

if __name__ == "__main__":
    for limit in sys.argv[1].split(","):
        command = [sys.executable, "-m", "mabfws", "solve", *sys.argv[2:], "--memory-limit", limit]
        run = measure_memory(command, 120)
        peak = run.peak_megabytes or 0
        print(f"limit {limit} MB: exit {run.exit_code} in {run.wall_seconds:.1f} s, {peak - int(limit):+.0f} MB")
