"""What the first release stored opens whole, its programs keep working, and its agents are refused by name."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
import service_tasks as tasks
from mabfws_agent import job_store
from mabfws_coordinator import store
from service_cluster import Cluster, searching
from support import MABFWS, free_ports

from mabfws import InputError, Status
from mabfws._pddl.writing import write_factor
from mabfws._plans.validate import validate
from mabfws._protocol.transport.mailbox import VERSION
from mabfws._service.database import open_database

NAMES = ("ann", "bob")
OWNED = tasks.task(agents=NAMES)
FILES = {"state/jobs.sqlite": store.MIGRATIONS, "home-ann/steps.sqlite": job_store.MIGRATIONS}


def run_in(environment, *words):
    return subprocess.run([*MABFWS, *map(str, words)], env=environment, capture_output=True, text=True, timeout=60)


@pytest.fixture(scope="module")
def stored(release, tmp_path_factory):
    """The folders of the release's services, killed with two jobs finished and one running, and what they answered."""
    folder = tmp_path_factory.mktemp("stored") / "cluster"
    folder.mkdir()
    with Cluster(folder, environment=release) as cluster:
        cluster.pool(2)
        owners, client = cluster.owners(OWNED), cluster.client(wait=20)
        sealed = run_in(release, "submit", *tasks.write(folder / "task"), "--json", *cluster.flags())
        assert sealed.returncode == 0, sealed.stderr
        owned = client.submit_owners(NAMES).id
        client.wait(owned)
        steps = cluster.owner_client(owners[0], "ann").steps(owned, wait=20)
        finished = {job.id: client.get(job.id) for job in client.list()}
        running = client.submit(tasks.IMPROVABLE, optimize=True, time_limit=4).id
        searching(client, running)
    return folder, finished, json.loads(sealed.stdout), (owned, steps), running


@pytest.fixture
def copy(stored, tmp_path):
    return shutil.copytree(stored[0], tmp_path / "cluster")


def test_the_releases_jobs_steps_and_certificates_open_whole(stored, copy):
    _, finished, sealed, (owned, steps), running = stored
    with Cluster(copy) as cluster:
        cluster.pool(2)
        owners, client = cluster.owners(OWNED), cluster.client(wait=20)
        assert {job: client.get(job) for job in finished} == finished
        (result,) = (job.result for job in finished.values() if job.mode == "sealed")
        assert ([str(step) for step in result.plan], result.cost) == (sealed["plan"], sealed["cost"])
        assert cluster.owner_client(owners[0], "ann").steps(owned) == steps
        assert validate(tasks.IMPROVABLE, client.wait(running).plan) == 4


def dump(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0], list(database.iterdump())


def tables(database):
    return sorted(database.execute("SELECT name, sql FROM sqlite_master"))


@pytest.mark.parametrize("name", FILES)
def test_migrations_change_the_releases_tables_and_keep_their_rows(copy, name):
    def fill(database):
        database.execute("UPDATE jobs SET label = upper(id)")

    later = [*FILES[name], ["ALTER TABLE jobs ADD COLUMN label TEXT", "CREATE TABLE extra (job TEXT)"], fill]
    with closing(sqlite3.connect(copy / name)) as database:
        columns = ", ".join(row[1] for row in database.execute("PRAGMA table_info(jobs)"))
        rows = database.execute(f"SELECT {columns}, upper(id) FROM jobs").fetchall()
    for _ in range(2):  # the second time there is nothing to do
        with closing(open_database(copy / name, later)) as old, closing(open_database(None, later)) as new:
            assert rows and old.execute(f"SELECT {columns}, label FROM jobs").fetchall() == rows
            assert old.execute("PRAGMA user_version").fetchone() == (len(later),)
            assert tables(old) == tables(new)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("fault", [["no such statement"], lambda database: {}["secret"]])
def test_a_migration_that_fails_leaves_the_file_as_it_was(copy, name, fault):
    before = dump(copy / name)
    with pytest.raises(InputError, match="it is unchanged") as raised:
        open_database(copy / name, [*FILES[name], ["DELETE FROM jobs", "CREATE TABLE extra (job TEXT)"], fault])
    assert dump(copy / name) == before
    assert "secret" not in str(raised.value)


def test_the_releases_client_runs_jobs_on_todays_services(release, tmp_path):
    with Cluster(tmp_path) as cluster:
        cluster.pool(2)
        for flags in ([], ["--optimize"]):
            run = run_in(release, "submit", *tasks.write(tmp_path / "task"), "--json", *flags, *cluster.flags())
            assert (run.returncode, json.loads(run.stdout)["cost"]) == (0, 4)


def test_a_job_that_hides_costs_is_kept_from_the_releases_coordinator(release, tmp_path):
    with Cluster(tmp_path, environment=release) as cluster:
        cluster.pool(2)
        client = cluster.client(wait=20)
        with pytest.raises(InputError, match="cannot hide costs"):
            client.submit(tasks.QUICK, share="states", hide_costs=True)
        assert not list(client.list())
        assert client.wait(client.submit(tasks.QUICK, share="states").id).status is Status.SOLVED


@pytest.mark.parametrize("old", range(2))
def test_an_owners_agent_of_the_release_is_refused_by_name(release, tmp_path, old):
    with Cluster(tmp_path) as cluster:
        cluster.registered([cluster.owner(OWNED.factors[1 - old])])
        cluster.environment = release
        cluster.registered([cluster.owner(OWNED.factors[old])])
        client = cluster.client(wait=20)
        job = client.submit_owners(NAMES).id
        result = client.wait(job)
        assert (result.status, result.expanded, client.get(job).attempts) == (Status.FAILED, 0, 1)
        assert f"'{NAMES[old]}' speaks protocol version 1, and this job needs version {VERSION}" in result.message


def test_a_pool_that_is_being_upgraded_uses_its_new_replicas(release, tmp_path):
    with Cluster(tmp_path) as cluster:
        cluster.environment = release
        cluster.pool(1)
        cluster.environment = None
        cluster.pool(2)
        client = cluster.client(wait=20)
        jobs = [client.submit(tasks.QUICK).id for _ in range(3)]
        assert {client.wait(job).status for job in jobs} == {Status.SOLVED}
        assert cluster.coordinator.event("agent-of-another-version")["speaks"] == 1


@pytest.mark.parametrize("old", range(2))
def test_a_codmap_agent_of_the_release_is_refused_by_name(release, tmp_path, old):
    (tmp_path / "agents.txt").write_text(
        "".join(f"{n}\t127.0.0.1:{p}\n" for n, p in zip(NAMES, free_ports(2), strict=True))
    )
    processes = []
    for me, factor in enumerate(OWNED.factors):
        files = [tmp_path / f"{kind}-{factor.agent}.pddl" for kind in ("domain", "problem")]
        for file, text in zip(files, write_factor(factor), strict=True):
            file.write_text(text)
        words = [sys.executable, "-m", "mabfws", "codmap", *files, factor.agent, "agents.txt", f"{factor.agent}.out"]
        how = {"cwd": tmp_path, "env": release if me == old else None, "stderr": subprocess.PIPE, "text": True}
        processes.append(subprocess.Popen([*words, "--wait", "20"], **how))
    try:
        said = processes[1 - old].communicate(timeout=60)[1]
    finally:
        for process in processes:  # the release's agent may not end by itself
            process.kill()
        processes[old].communicate()
    assert processes[1 - old].returncode == 32 and not list(tmp_path.glob("*.out"))
    assert f"'{NAMES[old]}' speaks protocol version 1, and this" in said
    assert f"version {VERSION}" in said
