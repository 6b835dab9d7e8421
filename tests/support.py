"""Helpers that tests of every part share."""

import os
import socket
import subprocess
import sys
from importlib import import_module
from itertools import cycle, islice
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
DATA = SHARED / "data"
EXAMPLES = ROOT / "examples"
MABFWS = [sys.executable, "-m", "mabfws"]

needs_shared = pytest.mark.skipif(not DATA.is_dir(), reason="needs the benchmark data and referee in ../shared")


def mabfws(*words, **options):
    """Run the command line to its end."""
    return subprocess.run([*MABFWS, *map(str, words)], capture_output=True, text=True, **options)


def referee(*words):
    """Run the independent plan checker."""
    command = [sys.executable, SHARED / "tools" / "referee.py", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True)


def timed_referee(domain, problem, plan):
    """The independent checker of plans with times or numbers: the steps and the makespan. It raises if it refuses."""
    pytest.importorskip("unified_planning", reason="needs the `up` extra")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(SHARED / "tools")
        return import_module("timed_referee").validate(str(domain), str(problem), str(plan))


def _is_free(port):
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True


_FIRST_PORT = 10_000 + 2_000 * int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:])
_PORTS = cycle(range(_FIRST_PORT, _FIRST_PORT + 2_000))


def free_ports(count):
    """From this worker's own range, below that of the system, which could give a port to another before it is used."""
    return list(islice(filter(_is_free, _PORTS), count))
