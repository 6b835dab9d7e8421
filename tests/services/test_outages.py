"""A link that is down, or a disk that is full, for a while: jobs wait."""

import resource
import socket
import threading
from contextlib import contextmanager, suppress

import pytest
import service_tasks as tasks
from mabfws_coordinator import failed_attempts
from mabfws_coordinator.endings import Ending
from service_cluster import Cluster, until

from mabfws import Status
from mabfws._plans.validate import validate
from mabfws.v1 import coordinator_pb2

NAMES = ("ann", "bob")
TASK = tasks.task(agents=NAMES)


class Link:
    """A loopback port that leads to an agent, unless it is down."""

    def __init__(self):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.port, self.is_down, self._ends = None, False, []
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while near := self.listener.accept()[0]:
                if self.is_down:
                    near.close()
                    continue
                self._ends += (ends := [near, socket.create_connection(("127.0.0.1", self.port))])
                for way in (ends, ends[::-1]):
                    threading.Thread(target=self._pass_on, args=way, daemon=True).start()

    @staticmethod
    def _pass_on(source, sink):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                sink.sendall(data)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)

    def cut(self):
        self.is_down = True
        while self._ends:
            with self._ends.pop() as end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """It gives up at the second loss that counts. Bob keeps a transcript."""
    with Cluster(folder := tmp_path_factory.mktemp("outages"), "--max-attempts", 2) as cluster:
        cluster.links, more = [Link(), Link()], [(), ("--transcript", folder / "sent.jsonl")]
        shapes = zip(TASK.factors, cluster.links, more, strict=True)
        cluster.agents = cluster.registered([cluster.owner(f, "--advertise", at.address, *m) for f, at, m in shapes])
        for link, agent in zip(cluster.links, cluster.agents, strict=True):
            link.port = agent.port
        client = cluster.client()
        assert client.wait(client.submit_owners(NAMES).id).status is Status.SOLVED
        yield cluster
        for link in cluster.links:
            link.cut()
            link.listener.close()


@contextmanager
def links_down(cluster):
    for link in cluster.links:
        link.cut()
    try:
        yield
    finally:
        for link in cluster.links:
            link.is_down = False


@contextmanager
def disk_full(agent):
    """Its log is a file too, so it shows only as not ready."""
    limits = resource.prlimit(agent.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(agent.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.prlimit(agent.process.pid, resource.RLIMIT_FSIZE, limits)


def attend(cluster, job):
    """Gives the steps done, which grows, and the threads of the executors."""
    done, owners = [], map(cluster.owner_client, cluster.agents, NAMES)
    threads = [
        threading.Thread(target=o.execute, args=[done.append, done.__contains__, job], daemon=True) for o in owners
    ]
    for thread in threads:
        thread.start()
    return done, threads


def planned(client):
    job = client.submit_owners(NAMES, execute=True).id
    until(lambda: all(each.left for each in client.get(job).headway.values()))
    return job


def assert_carried_out(client, job, done, threads):
    assert client.wait(job).status is Status.SOLVED
    for thread in threads:
        thread.join(30)
    assert validate(TASK, done) == 4 and not any(thread.is_alive() for thread in threads)


def test_a_job_waits_for_a_link_that_has_worked(cluster):
    client = cluster.client()
    with links_down(cluster):
        job = client.submit_owners(NAMES).id
        until(lambda: (now := client.get(job)).result or (now.attempts, now.state) == (2, "queued"))
    assert client.wait(job).status is Status.SOLVED


def test_an_execution_goes_on_when_its_link_is_back(cluster):
    job = planned(client := cluster.client())
    with links_down(cluster):
        executors = attend(cluster, job)
        until(lambda: (now := client.get(job)).result or (now.attempts, now.state) == (3, "queued"))
    assert_carried_out(client, job, *executors)


@pytest.mark.parametrize("index", [0, 1])
def test_an_execution_waits_for_an_agent_that_cannot_write(cluster, index):
    job, agent = planned(client := cluster.client()), cluster.agents[index]
    with disk_full(agent):
        executors = attend(cluster, job)
        until(lambda: client.get(job).state != "running" and not agent.is_ready())
    assert_carried_out(client, job, *executors)


def test_a_job_waits_for_an_agent_that_cannot_write(cluster):
    client, ann = cluster.client(wait=30), cluster.agents[0]
    with disk_full(ann):
        job = client.submit_owners(NAMES).id
        until(lambda: client.get(job).state != "running" and not ann.is_ready())
    assert client.wait(job).status is Status.SOLVED
    assert cluster.owner_client(ann, "ann").steps(job, wait=30).steps


def test_an_outage_is_one_loss_until_the_wait_is_over(monkeypatch):
    now, job = [0], failed_attempts.FailedAttempts()
    monkeypatch.setattr(failed_attempts, "time", type("Clock", (), {"monotonic": lambda: now[0]}))

    def fail(after, lasted=0, **progress):
        now[0] += after + lasted
        job.note_progress(lasted, **{"has_done_steps": False, "has_revised": False, "is_link": True} | progress)
        return job.note(Ending(coordinator_pb2.Result(), lost=True, pause=2), 60), len(job.losses)

    assert [fail(15) for _ in range(6)] == [(2, 1), (4, 1), (6, 1), (6, 1), (6, 2), (6, 3)]
    assert fail(5, has_revised=True) == (6, 4)  # a link between two others may still be down
    assert fail(5, has_revised=True, has_done_steps=True) == (2, 1)
    assert [fail(5, lasted=15, has_revised=True)[1] for _ in range(12)] == [1] * 11 + [2]
    assert fail(5, lasted=3600, has_revised=True) == (2, 1)
