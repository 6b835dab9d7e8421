"""The share of `mabfws solve`'s time that goes on checking the finished plan.

    python benchmarks/final_check.py PROBLEM... [--runs 3]

Each problem's domain is the `domain.pddl` beside it.
"""

import argparse
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

# The command as it is, with a clock around the check.
COMMAND = """
import sys, time
from mabfws import __main__, _solve

def timed(*given, check=_solve._check):
    began = time.perf_counter()
    check(*given)
    print(time.perf_counter() - began, file=sys.stderr, flush=True)

_solve._check = timed
__main__.main()
"""


def share_of(problem: Path) -> tuple[float, float]:
    command = [sys.executable, "-c", COMMAND, "solve", problem.with_name("domain.pddl"), problem]
    began = time.perf_counter()
    ended = subprocess.run(command, capture_output=True, text=True, check=True)
    seconds = time.perf_counter() - began
    return float(ended.stderr.split()[-1]) / seconds, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    given, shares = parser.parse_args(), []
    for problem in given.problems:
        share, seconds = sorted(share_of(problem) for _ in range(given.runs))[given.runs // 2]
        shares.append(share)
        print(f"{problem} {share:.1%} of {seconds:.2f} s", flush=True)
    print(f"the check takes {median(shares):.1%} of the median task's time, and at most {max(shares):.1%}")


if __name__ == "__main__":
    main()
