"""Fast Downward's `lama-first` as an `--external` planner of `mabfws bench`. Needs `pip install up-fast-downward`.

    python benchmarks/lama.py DOMAIN PROBLEM SECONDS

It gets the unfactored task without agents or privacy. The time that it takes to remove them is not counted.
"""

import importlib.util
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def classical(text: str) -> str:
    """An action's agent becomes its first parameter, and what a private block declares becomes public."""
    text = re.sub(r";.*|:multi-agent|:unfactored-privacy", "", text.lower())
    text = re.sub(r":agent\s+([^:]*?)\s*:parameters\s*\(", r":parameters (\1 ", text)
    return re.sub(r"\(:private\s+(?:\?[^()]*|\S+)((?:[^()]|\([^()]*\))*)\)", r"\1", text)


def run(seconds: float, folder: Path) -> dict[str, object]:
    package = importlib.util.find_spec("up_fast_downward")
    if not package or not package.origin:
        sys.exit("install up-fast-downward")
    driver = Path(package.origin).with_name("downward") / "fast-downward.py"
    command = [sys.executable, driver, "--alias", "lama-first", "domain.pddl", "problem.pddl"]
    began = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, start_new_session=True) as planner:
        try:
            planner.communicate(timeout=seconds)
        except subprocess.TimeoutExpired:
            os.killpg(planner.pid, signal.SIGKILL)
            return {"status": "timeout", "seconds": seconds}
    took = time.perf_counter() - began
    if planner.returncode:
        return {"status": "crashed", "seconds": took}
    *steps, total = (folder / "sas_plan").read_text().splitlines()
    return {"status": "solved", "seconds": took, "steps": len(steps), "cost": int(re.findall(r"\d+", total)[0])}


if __name__ == "__main__":
    domain, problem, limit = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        for name, path in (("domain.pddl", domain), ("problem.pddl", problem)):
            Path(scratch, name).write_text(classical(Path(path).read_text()))
        print(json.dumps(run(float(limit), Path(scratch))))
