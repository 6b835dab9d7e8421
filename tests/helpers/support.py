"""Helpers that tests of every part share."""

import os
import socket
import subprocess
import sys
from itertools import cycle, islice
from pathlib import Path

import forked

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
EXAMPLES = ROOT / "examples"
MABFWS = [sys.executable, "-m", "mabfws"]
# Most of their time goes to importing gRPC and cryptography. The manual's tests start them afresh.
_FORKED_COMMANDS = {"submit", "watch", "get", "list", "cancel", "steps", "amend", "tell", "reload", "certs", "deploy"}


def mabfws(*words, **options):
    """Run the command line to its end."""
    if words and words[0] in _FORKED_COMMANDS and options.keys() <= {"cwd", "timeout"}:
        return forked.run("mabfws", words, "mabfws.client", **options)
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


def seeds(usual):
    return range(int(os.environ.get("MABFWS_TEST_EXAMPLES", usual)))
