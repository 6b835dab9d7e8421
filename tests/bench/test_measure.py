import sys
import threading
import time
from pathlib import Path

import pytest

from mabfws._bench.measure import measure

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="process trees are sampled through /proc")

# Two children, never waited for, each hold 60 MB of their own and burn 0.3 s; all three share another 60 MB.
FAMILY = """
import os, time
shared = b"x" * 60_000_000
done, tell = os.pipe()
for _ in range(2):
    if (child := os.fork()) == 0:
        own = b"y" * 60_000_000
        while time.process_time() < 0.3:
            pass
        os.write(tell, b".")
        time.sleep(60)
        os._exit(0)
    print(child, flush=True)
os.read(done, 1), os.read(done, 1)
time.sleep(1.5)
"""


def ends(pid):
    for _ in range(200):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z":
                return True
        except OSError:
            return True
        time.sleep(0.02)
    return False


def test_the_whole_tree_is_measured_and_nothing_outlives_it():
    measured = measure([sys.executable, "-c", FAMILY], 60, threading.Event())
    assert (measured.exit_code, measured.killed) == (0, False)
    assert measured.cpu_seconds > 0.55
    assert 170 < measured.peak_megabytes < 230
    assert [ends(pid) for pid in measured.output.split()] == [True, True]


def test_a_command_that_overruns_is_killed():
    measured = measure(["sleep", "600"], 0.1, threading.Event())
    assert (measured.exit_code, measured.killed) == (-9, True)
