"""Copies of running services, put back after their folders are lost."""

import os
import shutil
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import service_tasks as tasks
from service_cluster import searching, solve, until
from support import MABFWS, mabfws

from mabfws._errors import Status
from mabfws._plans.validate import validate

NAMES = ("ann", "bob")
OWNED = tasks.task(agents=NAMES)


def ok(*words):
    done = mabfws(*words)
    assert done.returncode == 0, done.stderr


def test_finished_running_and_queued_jobs_come_back_in_an_empty_folder(start, tmp_path):
    cluster = start()
    cluster.pool(2)
    client = cluster.client(wait=20)
    done = client.submit(tasks.QUICK).id
    result = client.wait(done)
    running = client.submit(tasks.IMPROVABLE, optimize=True).id
    until(lambda: client.get(running).progress.best_cost == 4)
    queued = client.submit(tasks.QUICK).id
    ok("backup", cluster.state, tmp_path / "copy")
    assert (tmp_path / "copy").stat().st_mode & 0o077 == 0

    cluster.coordinator.kill()
    shutil.rmtree(cluster.state)
    ok("restore", tmp_path / "copy", cluster.state)
    cluster.coordinator.restart()
    assert client.get(done).result == result
    searching(client, running, attempt=2)
    assert validate(tasks.IMPROVABLE, client.cancel(running).result.plan) == 4
    assert validate(tasks.QUICK, client.wait(queued).plan) == 4


def test_copies_taken_while_jobs_come_and_go_are_whole_and_fail_none(shared, tmp_path):
    def take(number):
        ok("backup", shared.state, tmp_path / f"{number}")

    client = shared.client()
    with ThreadPoolExecutor(1) as thread:
        taking = [thread.submit(take, number) for number in range(4)]
        while not taking[-1].done():
            assert solve(client, tasks.QUICK).status is Status.SOLVED
    for number, taken in enumerate(taking):
        taken.result()
        with closing(sqlite3.connect(tmp_path / f"{number}")) as copy:
            assert copy.execute("PRAGMA integrity_check").fetchone() == ("ok",)
            counts = "SELECT (SELECT count(*) FROM factors), 2 * count(*) FROM jobs WHERE finished IS NULL"
            assert len(set(copy.execute(counts).fetchone())) == 1
    assert not list(shared.state.glob(".*"))


def test_an_owners_steps_go_through_pipes_and_the_replaced_file_is_kept(start):
    cluster = start()
    (ann, _), client, home = cluster.owners(OWNED), cluster.client(wait=20), cluster.folder / "home-ann"

    def run():
        job = client.submit_owners(NAMES).id
        return cluster.owner_client(ann, "ann").steps(job, wait=20)

    before = run()
    copy = subprocess.check_output([*MABFWS, "backup", home, "-"])
    later = run()
    subprocess.run([*MABFWS, "restore", "-", home], input=copy, check=True)
    assert cluster.owner_client(ann, "ann").steps() == later
    for _ in range(2):  # it is put back once
        ann.kill()
        ann.restart()
        assert cluster.owner_client(ann, "ann").steps() == before
    (aside,) = home.glob("steps.sqlite.replaced-?")
    with closing(sqlite3.connect(aside)) as old:
        assert old.execute("SELECT id FROM jobs ORDER BY rowid").fetchall() == [(before.job,), (later.job,)]


@pytest.mark.parametrize("whose", ["coordinator", "ann"])
def test_no_step_is_handed_out_again_from_an_old_record(start, tmp_path, whose):
    cluster = start("--agent-wait", 20)
    agents, client = cluster.owners(OWNED), cluster.client(wait=20)
    job = client.submit_owners(NAMES, execute=True).id
    until(lambda: client.get(job).headway["ann"].left)
    service, state = (agents[0], tmp_path / "home-ann") if whose == "ann" else (cluster.coordinator, cluster.state)
    ok("backup", state, tmp_path / "copy")
    service.kill()
    ok("restore", tmp_path / "copy", state)
    service.restart()
    if whose == "ann":
        until(lambda: client.get(job).headway["ann"].is_out or client.get(job).result)
        assert agents[0].event("job-refused")["reason"] == "input"
    else:
        result = client.wait(job)
        assert result.status is Status.FAILED and "restored from a backup" in result.message
        assert result.share == "states"
        assert cluster.owner_client(agents[0], "ann").steps(job, wait=20).message == result.message


def test_what_is_no_backup_or_of_the_other_kind_is_refused_and_changes_nothing(shared, tmp_path):
    ok("backup", shared.state, tmp_path / "copy")
    data = (tmp_path / "copy").read_bytes()
    with closing(sqlite3.connect(tmp_path / "other")) as other:
        other.execute("CREATE TABLE notes (text)")
    for name, content in (("empty", b""), ("cut", data[:-4096]), ("text", b"words " * 999)):
        (tmp_path / name).write_bytes(content)
    before = sorted(shared.state.iterdir())
    for name in ("empty", "cut", "text", "other"):
        refused = mabfws("restore", tmp_path / name, shared.state)
        assert refused.returncode == 31 and "is not a whole backup" in refused.stderr
    (tmp_path / "steps.sqlite").touch()
    assert "other kind of service" in mabfws("restore", tmp_path / "copy", tmp_path).stderr
    assert "outside the folder" in mabfws("backup", shared.state, shared.state / "jobs.sqlite").stderr
    assert "holds neither" in mabfws("backup", tmp_path / "absent", tmp_path / "copy").stderr
    assert (tmp_path / "copy").read_bytes() == data and sorted(shared.state.iterdir()) == before


def test_a_backup_goes_through_a_named_pipe_and_does_not_replace_it(tmp_path):
    (state := tmp_path / "state").mkdir()
    with closing(sqlite3.connect(state / "jobs.sqlite")) as database:
        database.execute("CREATE TABLE jobs (id)")
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        ok("backup", state, pipe)
        assert pipe.is_fifo() and reader.read().startswith(b"SQLite format 3")
