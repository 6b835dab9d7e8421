"""Processes that die, freeze or are asked to stop."""

import asyncio
import gc
import signal
import sqlite3
import subprocess
import sys
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import service_tasks as tasks
from mabfws_agent.memory import resident_mb
from mabfws_coordinator.attempt import overwrite
from mabfws_coordinator.connected_agents import ConnectedAgents, Member
from mabfws_coordinator.limits import Limits
from mabfws_coordinator.record import Record
from mabfws_coordinator.scheduler import Scheduler
from mabfws_coordinator.store import Store
from service_cluster import searching, solve, until

from mabfws._errors import Status
from mabfws._options import Options
from mabfws._plans.validate import validate
from mabfws._privacy.identity import Identity, Role
from mabfws._protocol.transport.mailbox import VERSION
from mabfws._protocol.transport.wire import options_to_proto
from mabfws.v1 import coordinator_pb2, peer_pb2


def test_results_and_accepted_jobs_outlive_kill_9_of_the_coordinator(start):
    cluster = start()
    agents, client = cluster.pool(2), cluster.client(wait=20)
    done = client.submit(tasks.QUICK).id
    result = client.wait(done)
    cluster.until_idle()
    agents[0].freeze()  # holds the next job in its running state
    running, queued = (client.submit(tasks.QUICK).id for _ in range(2))
    assert [client.get(job).state for job in (running, queued)] == ["running", "queued"]
    news = client.watch(running)
    next(news)
    cluster.coordinator.kill()
    agents[0].signal(signal.SIGCONT)
    cluster.coordinator.restart()
    *_, last = news
    assert last.attempts == 2 and validate(tasks.QUICK, last.result.plan) == 4
    assert validate(tasks.QUICK, client.wait(queued).plan) == 4
    assert client.get(done).result == result


def test_a_job_starts_again_when_an_agent_dies_and_another_comes(start):
    cluster = start()
    agents, client = cluster.pool(2), cluster.client()
    job = client.submit(tasks.ENDLESS).id
    searching(client, job)
    agents[0].kill()
    until(lambda: client.get(job).state == "queued", 10)
    cluster.pool(1)
    searching(client, job, attempt=2)
    assert client.cancel(job).status is Status.CANCELLED
    assert cluster.coordinator.metric("mabfws_agents_lost_total") == 1
    assert cluster.coordinator.metric("mabfws_job_restarts_total") == 1


def test_a_silent_agent_is_noticed_within_ten_seconds_named_and_let_back(start):
    cluster = start("--agent-wait", 1)
    agents, client = cluster.pool(2), cluster.client(wait=20)
    job = client.submit(tasks.ENDLESS).id
    searching(client, job)
    agents[1].freeze()
    until(lambda: client.get(job).state != "running", 10)
    result = client.wait(job)
    assert result.status is Status.FAILED
    assert "agent secret-" in result.message and agents[1].address in result.message
    assert "look for a dead node" in result.message and "scale" not in result.message
    agents[1].signal(signal.SIGCONT)
    assert solve(client, tasks.QUICK).status is Status.SOLVED


def test_agents_leave_a_job_within_ten_seconds_of_the_coordinator_falling_silent(start):
    cluster = start()
    agents, client = cluster.pool(2), cluster.client()
    job = client.submit(tasks.ENDLESS).id
    searching(client, job)
    cluster.coordinator.freeze()
    until(lambda: not any(agent.metric("mabfws_agent_busy") for agent in agents), 10)
    assert agents[0].metric("mabfws_agent_jobs_total", status="abandoned") == 1
    cluster.coordinator.signal(signal.SIGCONT)
    searching(client, job, attempt=2)


def test_an_agent_that_peers_cannot_reach_fails_the_job_by_name(start):
    cluster = start("--max-attempts", 2)
    health_port = cluster.coordinator.event("listening")["health_port"]  # answers, but as no peer would
    cluster.pool(2, "--advertise", f"127.0.0.1:{health_port}")
    client = cluster.client()
    job = client.submit(tasks.QUICK).id
    result = client.wait(job)
    assert result.status is Status.FAILED and client.get(job).attempts == 2
    assert "agent secret-" in result.message and "could not be reached" in result.message


def test_sigterm_lets_an_agent_finish_its_job_and_take_no_other(start):
    cluster = start()
    agents, client = cluster.pool(2), cluster.client()
    agents[1].freeze()
    first, second = (client.submit(tasks.QUICK).id for _ in range(2))
    agents[0].event("job-started")
    agents[0].signal(signal.SIGTERM)
    agents[0].event("draining")
    agents[1].signal(signal.SIGCONT)
    assert client.wait(first).status is Status.SOLVED and client.get(first).attempts == 1
    assert agents[0].process.wait(10) == 0
    assert (client.get(second).state, client.get(second).attempts) == ("queued", 0)
    assert cluster.coordinator.metric("mabfws_agents_lost_total") == 0


def test_sigterm_lets_the_coordinator_finish_running_jobs_and_keep_the_rest(start):
    cluster = start()
    agents, client, coordinator = cluster.pool(2), cluster.client(), cluster.coordinator
    agents[0].freeze()
    running, queued = (client.submit(tasks.QUICK).id for _ in range(2))
    news = client.watch(running, outage=0)
    next(news)
    coordinator.signal(signal.SIGTERM)
    coordinator.event("draining")
    late = client.submit(tasks.QUICK).id
    agents[0].signal(signal.SIGCONT)
    assert list(news)[-1].status is Status.SOLVED
    assert coordinator.process.wait(10) == 0 and len(coordinator.events("job-started")) == 1
    coordinator.restart()
    assert {cluster.client().wait(job).status for job in (queued, late)} == {Status.SOLVED}


def test_draining_ends_on_time_and_the_job_is_not_lost(start):
    cluster = start("--drain-seconds", 0.2)
    agents, client = cluster.pool(3, "--drain-seconds", 0.2), cluster.client(wait=20)
    job = client.submit(tasks.ENDLESS).id
    searching(client, job)
    busy = next(agent for agent in agents if agent.metric("mabfws_agent_busy"))
    busy.signal(signal.SIGTERM)
    assert busy.process.wait(10) == 0
    searching(client, job, attempt=2)
    cluster.coordinator.signal(signal.SIGTERM)
    assert cluster.coordinator.process.wait(10) == 0
    cluster.coordinator.restart()
    searching(client, job, attempt=3)


def test_a_job_gets_the_coordinators_time_limit_and_an_agents_memory_limit(start):
    cluster = start("--max-time-limit", 1)
    agents = cluster.pool(2)
    assert solve(cluster.client(), tasks.ENDLESS).status is Status.TIME_LIMIT
    agents[0].kill()
    (small,) = cluster.pool(1, "--memory-limit", 1)
    result = solve(cluster.client(), tasks.ENDLESS)
    assert result.status is Status.MEMORY_LIMIT and small.address in result.message
    assert small.process.poll() is None


def test_only_so_many_finished_jobs_are_kept_and_only_for_so_long(start):
    cluster = start("--keep-jobs", 2)
    cluster.pool(2)
    client = cluster.client(wait=20)
    jobs = [client.submit(tasks.QUICK).id for _ in range(3)]
    client.wait(jobs[-1])
    assert [job.id for job in client.list()] == [jobs[2], jobs[1]]
    cluster.coordinator.kill()
    with closing(sqlite3.connect(cluster.state / "jobs.sqlite")) as database, database:
        assert database.execute("SELECT count(*) FROM factors").fetchone() == (0,)
        database.execute("UPDATE jobs SET finished = ? WHERE id = ?", (time.time() - 31 * 86400, jobs[1]))
    cluster.coordinator.restart()
    assert [job.id for job in client.list()] == [jobs[2]]


def test_a_state_folder_that_is_in_use_newer_or_damaged_is_refused_untouched(start):
    cluster = start()
    path = cluster.state / "jobs.sqlite"

    def refusal():
        before = path.read_bytes()
        command = [sys.executable, "-m", "mabfws_coordinator", *cluster.coordinator.words]
        ended = subprocess.run(command, capture_output=True, text=True, timeout=30)
        assert ended.returncode == 31 and path.read_bytes() == before
        return ended.stderr

    cluster.coordinator.event("listening")
    assert "another process is using it" in refusal()
    cluster.coordinator.kill()
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 99")
    assert "schema version 99, from a newer mabfws" in refusal()
    path.write_bytes(b"not a database" * 100)
    assert "not a database" in refusal()


def test_200_jobs_in_a_row_and_20_clients_at_once_lose_and_leak_nothing(start, unforked):
    cluster = start()
    services, client = [cluster.coordinator, *cluster.pool(2)], cluster.client()

    def in_a_row(count):
        for _ in range(count):
            assert validate(tasks.QUICK, solve(client, tasks.QUICK).plan) == 4

    def one_client(number):
        # A task of its own, so that a result that reached the wrong client would not be valid.
        task = tasks.task(agents=(f"ann{number}", f"bob{number}"))
        with cluster.client(f"client{number}") as own:
            jobs = [own.submit(task).id for _ in range(2)]
            return [validate(task, own.wait(job).plan) for job in jobs]

    def at_once():
        with ThreadPoolExecutor(20) as threads:
            assert list(threads.map(one_client, range(20))) == [[4, 4]] * 20

    def usage():
        names = ("process_resident_memory_bytes", "mabfws_threads", "process_open_fds")
        return [[service.metric(name) for name in names] for service in services]

    at_once()  # caches and thread pools fill first
    in_a_row(50)
    before = usage()
    in_a_row(200)
    at_once()
    after = usage()
    print("memory, threads and descriptors:", before, after)
    for (memory, threads, files), (memory_after, threads_after, files_after) in zip(before, after, strict=True):
        assert memory_after - memory < 3 * 2**20
        assert threads_after - threads <= 4 and files_after - files <= 4
    assert [job.attempts for job in client.list()] == [1] * 250
    assert cluster.coordinator.metric("mabfws_jobs_finished_total", status="solved") == 330
    assert not [line for service in services for line in service.log.open() if '"level": "info"' not in line]


def test_a_long_search_takes_no_more_of_the_coordinators_memory_with_each_sample():
    job, before = coordinator_pb2.Job(), resident_mb()
    for second in range(1, 601):
        counters = peer_pb2.Counters(expanded=second % 2, goals_left=second % 3 or None, bytes_to=[second] * 128)
        sample = coordinator_pb2.Progress(seconds=second, agents=[counters] * 64, best_cost=second % 5 or None)
        overwrite(job.progress, sample)
        assert job.progress == sample
    assert resident_mb() - before < 8


def test_a_finished_job_is_freed_without_the_garbage_collector(tmp_path):
    async def cancel_one(store):
        agents = ConnectedAgents()
        agents.join(ann := Member(Identity(Role.AGENT, "ann"), "", "", "", b"", b"", frozenset("*"), VERSION))
        scheduler, options = Scheduler(store, agents, Limits()), options_to_proto(Options())
        job = coordinator_pb2.Job(id="job", mode=coordinator_pb2.MODE_OWNERS, agents=["ann"], options=options)
        scheduler.accept(Record("alice", job), "", b"", [])
        running, entry = asyncio.create_task(scheduler.run()), scheduler.entries["job"]
        await ann.outbox.get()
        attempt = weakref.ref(entry.attempt)
        scheduler.cancel(entry)
        agents.leave(ann)
        await entry.finished.wait()
        del entry
        running.cancel()
        return attempt

    gc.disable()
    try:
        with closing(Store(tmp_path, Limits())) as store:
            assert asyncio.run(cancel_one(store))() is None
    finally:
        gc.enable()
