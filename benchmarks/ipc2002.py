"""Picks the 140 tasks for `timed.py` from a clone of potassco/pddl-instances: the odd ones to 19, of 14 domains.

python benchmarks/ipc2002.py CLONE FOLDER
"""

import shutil
import sys
from itertools import product
from pathlib import Path

AGENTS = {
    "depots": "truck hoist",
    "driverlog": "driver",
    "rovers": "rover",
    "satellite": "satellite",
    "zenotravel": "aircraft",
}


def main(clone: Path, folder: Path) -> None:
    for name in map("-".join, product(AGENTS, ("numeric", "time", "time-simple"))):
        if name == "rovers-time":
            continue
        source = clone / "ipc-2002" / "domains" / f"{name}-automatic"
        (folder / name).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / "domain.pddl", folder / name / "domain.pddl")
        for number in range(1, 20, 2):
            shutil.copyfile(source / "instances" / f"instance-{number}.pddl", folder / name / f"p{number:02}.pddl")
    rows = {"domain": "agents", **AGENTS}.items()
    (folder / "agents.tsv").write_text("".join(f"{domain}\t{types}\n" for domain, types in rows))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
