"""`python -m PACKAGE`, forked from a process that has made its imports, which take longer than most tests.

It is a child of the test like any other, and ends as Python does. Run as a script, this file is the process that forks.
"""

import atexit
import ctypes
import gc
import importlib
import json
import os
import runpy
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from functools import cache
from tempfile import NamedTemporaryFile

_PR_SET_CHILD_SUBREAPER = 36
_lock, _starts = threading.Lock(), Counter()


class Forked:
    """The part of `subprocess.Popen` that tests use. `out` and `err` are paths, which it appends to."""

    def __init__(self, package, words, imported, out, err, cwd, hash_seeds=1):
        """Forks share a hash seed, so programs that must agree without one take turns among `hash_seeds` parents."""
        self.args, self.returncode = [package, *map(str, words)], None
        environment = tuple(sorted(each for each in os.environ.items() if each[0] != "PYTEST_CURRENT_TEST"))
        with _lock:
            _starts[imported] += 1
            parent = _parent(imported, environment, _starts[imported] % hash_seeds)
            _adopt_orphans(True)
            try:
                print(json.dumps([self.args, *map(os.path.abspath, (out, err, cwd))]), file=parent.stdin, flush=True)
                self.pid = int(parent.stdout.readline())
                parent.stdout.readline()  # by now it is an orphan, and so ours
            finally:
                _adopt_orphans(False)

    def poll(self):
        with _lock:
            if self.returncode is None and (ended := os.waitpid(self.pid, os.WNOHANG))[0]:
                self.returncode = os.waitstatus_to_exitcode(ended[1])
        return self.returncode

    def wait(self, timeout=None):
        deadline = None if timeout is None else time.monotonic() + timeout
        while self.poll() is None:
            if deadline and time.monotonic() > deadline:
                raise subprocess.TimeoutExpired(self.args, timeout)
            time.sleep(0.005)
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def run(package, words, imported, cwd=".", timeout=None):
    """As `subprocess.run` does with `capture_output` and `text`."""
    with NamedTemporaryFile("r") as out, NamedTemporaryFile("r") as err:
        process = Forked(package, words, imported, out.name, err.name, cwd)
        try:
            return subprocess.CompletedProcess(process.args, process.wait(timeout), out.read(), err.read())
        finally:
            process.kill()
            process.wait()


def _adopt_orphans(does):
    assert ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, ctypes.c_ulong(does), 0, 0, 0) == 0


@cache
def _parent(imported, environment, _turn):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    parent = subprocess.Popen([sys.executable, "-P", __file__, imported], env=dict(environment), **pipes)
    atexit.register(lambda: (parent.kill(), parent.wait()))
    return parent


def _next_request():
    """Returns only in a new process, whose parent has ended."""
    while line := sys.stdin.readline():
        if not (between := os.fork()):
            if not (pid := os.fork()):
                return json.loads(line)
            os.write(1, b"%d\n" % pid)
            os._exit(0)
        os.waitpid(between, 0)
        os.write(1, b"\n")
    sys.exit()


if __name__ == "__main__":
    importlib.import_module(sys.argv[1])
    gc.freeze()  # or each fork's collector would copy every page
    sys.argv, out, err, cwd = _next_request()
    for number, path in enumerate((os.devnull, out, err)):
        os.dup2(opened := os.open(path, os.O_RDWR | os.O_APPEND), number)
        os.close(opened)
    os.chdir(cwd)
    sys.path.insert(0, cwd)
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
