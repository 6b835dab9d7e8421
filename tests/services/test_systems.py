"""What differs from one machine to the next: the system, its users, its volumes and the path of imports."""

import io
import os
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
import service_tasks as tasks
from mabfws_agent.job_store import MIGRATIONS, JobStore
from support import ROOT

import mabfws
from mabfws._service import backup, volumes
from mabfws._service.database import open_database
from mabfws._service.journal import Journal

SERVICE_USER, OTHER_USER = 10001, 10002
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as other users")


class Shouting(str):
    def __repr__(self):
        return "NOT PYTHON"


def test_a_job_runs_whatever_else_the_path_of_imports_holds(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, Path("."), b"bytes", None, Shouting("it's \udcff")])
    assert mabfws.solve(tasks.QUICK).cost == 4


@pytest.mark.parametrize("package", ["mabfws", "mabfws_agent", "mabfws_coordinator"])
def test_windows_is_refused_in_one_sentence(package):
    code = (
        "import os, runpy, sys; del os.fork; sys.modules['fcntl'] = None;"
        f"runpy.run_module({package!r}, run_name='__main__')"
    )
    ended = subprocess.run([sys.executable, "-c", code, "solve"], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr.count("\n")) == (34, 1) and "on Windows" in ended.stderr


def test_the_library_refuses_windows_too(monkeypatch, tmp_path):
    monkeypatch.delattr(os, "fork")
    for call in (lambda: mabfws.solve(tasks.QUICK), lambda: Journal(tmp_path, b"")):
        with pytest.raises(mabfws.UnsupportedError, match="on Windows"):
            call()


def altered(tmp_path, code):
    """The environment of processes that run this first."""
    (tmp_path / "sitecustomize.py").write_text(code)
    return {**os.environ, "PYTHONPATH": str(tmp_path)}


def test_a_memory_limit_that_cannot_be_measured_and_a_network_volume_are_warned_of(start, tmp_path):
    (tmp_path / "mounts").write_text(f"server:/export {tmp_path.resolve()} nfs4 rw 0 0\n")
    environment = altered(
        tmp_path,
        "import pathlib, mabfws._local.memory as memory, mabfws._service.volumes as volumes\n"
        f"memory.resident_bytes, volumes._MOUNTS = lambda _: 0, pathlib.Path({str(tmp_path / 'mounts')!r})",
    )
    cluster = start(secure=False, environment=environment)
    (agent,) = cluster.pool(1, "--memory-limit", 500)
    assert "is on nfs4" in cluster.coordinator.event("state-on-network-volume")["why"]
    assert agent.events("memory-not-measured") and not agent.events("state-on-network-volume")
    words = [sys.executable, "-m", "mabfws", "solve", *tasks.write(tmp_path / "task"), "--memory-limit", "500"]
    ended = subprocess.run(words, capture_output=True, text=True, env=environment)
    assert ended.returncode == 0 and "the memory limit counts only" in ended.stderr


def test_a_folder_is_judged_by_the_last_mount_nearest_above_it(monkeypatch, tmp_path):
    mounts = {"": "ext4", "far\\040away": "cifs", "far\\040away/disk": "xfs", "share": "ext4", "share/": "nfs"}
    root = tmp_path.resolve()
    (root / "mounts").write_text("".join(f"device {root}/{at} {kind} rw 0 0\n" for at, kind in mounts.items()))
    (root / "link").symlink_to("share")
    monkeypatch.setattr(volumes, "_MOUNTS", root / "mounts")
    folders = ("state", "far away/state", "far away/disk/state", "share", "shared", "link/state")
    assert [name for name in folders if volumes.doubt_about_volume(root / name)] == [
        "far away/state",
        "share",
        "link/state",
    ]
    with pytest.warns(UserWarning, match="is on cifs"):
        Journal(root / "far away", b"").close()


@contextmanager
def acting_as(user):
    os.seteuid(user)
    try:
        yield
    finally:
        os.seteuid(0)


@pytest.fixture
def saved():
    """The folder of a service that is not root, and a backup from before its second job."""
    with tempfile.TemporaryDirectory() as name:
        os.chown(state := Path(name), SERVICE_USER, SERVICE_USER)
        with acting_as(SERVICE_USER), closing(JobStore(state, 9)) as store:
            store.begin("first")
            with backup.snapshot(state / "steps.sqlite") as copy:
                data = io.BytesIO(copy.read())
            store.begin("second")
        yield state, data


def jobs_in(state):
    with acting_as(SERVICE_USER), closing(open_database(state / "steps.sqlite", MIGRATIONS)) as database:
        return [job for (job,) in database.execute("SELECT id FROM jobs ORDER BY number")]


@needs_root
@pytest.mark.parametrize("is_lost", [False, True])
def test_the_service_can_open_what_root_has_restored(saved, is_lost):
    state, data = saved
    for file in state.iterdir() if is_lost else ():
        file.unlink()
    backup.stage(data, "copy", state)
    assert jobs_in(state) == ["first"]


@needs_root
def test_a_backup_that_the_service_could_not_open_displaces_nothing(saved):
    state, data = saved
    state.chmod(0o777)
    with acting_as(OTHER_USER), pytest.raises(mabfws.InputError, match="restore as that user"):
        backup.stage(data, "copy", state)
    (waiting := state / "steps.sqlite.restore").touch(0o600)
    with pytest.raises(mabfws.InputError, match="give it to the service's user"):
        jobs_in(state)
    waiting.unlink()
    assert jobs_in(state) == ["first", "second"]


def test_a_service_stops_cleanly_while_a_scrape_is_open(start):
    coordinator = start(secure=False).coordinator
    with socket.create_connection(("127.0.0.1", coordinator.event("listening")["metrics_port"])):
        coordinator.metrics_text()  # so the earlier connection has been accepted
        coordinator.signal(signal.SIGTERM)
        assert coordinator.process.wait(30) == 0
    assert '"stopped"' in coordinator.log.read_text().splitlines()[-1]


def test_installing_on_windows_is_refused_in_one_sentence():
    code = "import os, runpy, Cython.Build, setuptools; del os.fork; runpy.run_path('setup.py')"
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert (ended.returncode, ended.stderr.count("\n")) == (1, 1) and "on Windows" in ended.stderr
