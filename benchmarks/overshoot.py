"""How far all of a job's processes together go past `--memory-limit`.

python benchmarks/overshoot.py MEGABYTES[,MEGABYTES...] DOMAIN PROBLEM [FLAG...]
"""

import sys
import threading

from mabfws._bench import measure

if __name__ == "__main__":
    vars(measure)["_SAMPLING_SHARE"] = 0.5  # or the peak, which is brief, would be missed
    for limit in sys.argv[1].split(","):
        command = [sys.executable, "-m", "mabfws", "solve", *sys.argv[2:], "--memory-limit", limit]
        run = measure.measure(command, 120, threading.Event())
        peak = run.peak_megabytes or 0
        print(f"limit {limit} MB: exit {run.exit_code} in {run.wall_seconds:.1f} s, {peak - int(limit):+.0f} MB")
