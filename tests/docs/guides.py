"""Run the three guides, each in an empty folder, against an installed mabfws: python tests/docs/guides.py BIN_FOLDER

It needs only the standard library. The install must have the extra `vda5050`.
"""

import csv
import os
import re
import socket
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).resolve().parents[1])

from docs.pages import blocks

from docs import shell

_SETTLEMENT = re.compile(r"^; (\w+): cost alone ([\d.]+), cost now ([\d.]+), (pays|is paid) ([\d.]+)$", re.M)


def _rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _settlements(text):
    """By owner: what it gains in the end, and what it is paid."""
    found = {}
    for owner, alone, now, verb, amount in _SETTLEMENT.findall(text):
        paid = float(amount) * (-1 if verb == "pays" else 1)
        found[owner] = float(alone) - float(now) + paid, paid
    return found


def _check_carriers(home, printed):
    _, trial, client, east = printed
    gains, payments = zip(*_settlements(trial).values(), strict=True)
    assert len(gains) == 3 and min(gains) > 10 and max(gains) - min(gains) < 0.05, trial
    assert abs(sum(payments)) < 0.05, trial
    assert "unserved=0" in trial and "<svg" in (home / "routes.html").read_text()
    assert not _settlements(client), client
    assert list(_settlements(east)) == ["east"] and _settlements(east)["east"][0] > 10, east
    own = _rows(home / "east.csv")
    assert {row["owner"] for row in own if row["vehicle"]} == {"east"}, own
    assert {"E2", "N1"} <= {row["id"] for row in own if row["type"] == "delivery"}, own


def _check_robots(home, printed):
    models, day, _, order, mapping = printed
    assert all(f"routing of agent {vendor}\n  vehicles: {vendor}1" in models for vendor in ("swift", "mule", "clean"))
    assert re.search(r"\(deliver mule\d linen ward1\)", day) and "(deliver clean1 gowns theatre)" in day, day
    assert "clean1" in (home / "day.html").read_text()
    assert re.search(r"\(delivered lunch\).*(waiting|assigned)", order), order
    assert "robots-swift.json" in mapping and "swift1" in mapping and "robots-mule.json fits" in mapping, mapping


def _check_paper(home, printed):
    runs = _rows(home / "heuristics/runs.csv")
    assert [(run["configuration"], run["status"]) for run in runs] == [
        (name, "solved") for name in ("hff", "f1", "f2", "f3", "f4", "f5", "f6")
    ]
    assert "IPC time score" in (home / "heuristics/tables.md").read_text()
    widths = _rows(home / "width/runs.csv")
    assert len({run["configuration"] for run in widths}) == 3 and any(run["status"] == "solved" for run in widths), (
        widths
    )
    prices = re.findall(r"^  (?:bike|ferry|van) .*?  (\d+) of \d+.*?  (\d+) of (\d+)", printed[-1], re.M)
    assert len(prices) == 3 and all(2 * int(rebuilt) > int(of) for _, rebuilt, of in prices), printed[-1]


GUIDES = {
    "docs/guides/carriers.md": _check_carriers,
    "docs/guides/robots.md": _check_robots,
    "docs/guides/paper.md": _check_paper,
}


def follow(page, folder, programs, port):
    home = folder / "home"
    home.mkdir()
    GUIDES[page](home, shell.run(blocks(page), home, programs, port))


def _first_of_free_ports():
    """Below the range from which Linux gives ports to callers."""
    for first in range(12000, 20000, shell.PORTS):
        with suppress(OSError), ExitStack() as stack:
            for port in range(first, first + shell.PORTS):
                stack.enter_context(socket.create_server(("127.0.0.1", port)))
            return first
    sys.exit("no ports are free")


def main(words):
    if len(words) != 1:
        sys.exit(__doc__)
    programs = Path(words[0]).absolute()
    for name in ("mabfws", "mabfws-agent", "mabfws-coordinator"):
        if not (programs / name).exists():
            sys.exit(f"{programs} has no {name}")
    os.environ.pop("PYTHONPATH", None)  # it could put a checkout in the install's place
    for page in GUIDES:
        began = time.monotonic()
        with tempfile.TemporaryDirectory() as folder:
            follow(page, Path(folder), programs, _first_of_free_ports())
        print(f"{page}: passed in {time.monotonic() - began:.1f} s", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
