"""Helpers that tests of every part share."""

import os
import socket
import subprocess
import sys
from itertools import cycle, islice
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
EXAMPLES = ROOT / "examples"
MABFWS = [sys.executable, "-m", "mabfws"]


def mabfws(*words, **options):
    """Run the command line to its end."""
    return subprocess.run([*MABFWS, *map(str, words)], capture_output=True, text=True, **options)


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
