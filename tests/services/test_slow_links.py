"""Parties behind links of 1 Mbit/s, with 100 ms of delay each way."""

import secrets
from contextlib import ExitStack, closing

import pytest
import service_tasks as tasks
from mabfws_coordinator.queue import Watcher
from service_cluster import solve
from slow_link import SlowLink
from support import free_ports

from mabfws._bench.generators import write_fleet
from mabfws._errors import Status
from mabfws._pddl.loading import load, load_texts
from mabfws._plans.validate import validate
from mabfws._privacy.identity import Role
from mabfws._service.submission import factor_texts
from mabfws.client import Client
from mabfws.v1 import coordinator_pb2


@pytest.fixture
def new_link():
    with ExitStack() as stack:
        yield lambda: stack.enter_context(closing(SlowLink()))


def behind(link, cluster):
    """An agent's flags."""
    (port,) = free_ports(1)
    coordinator = link.relay(cluster.coordinator.port, "out")
    return "--port", port, "--advertise", link.relay(port, "in"), "--coordinator", coordinator


def assert_nobody_was_lost(cluster, client):
    assert [job.attempts for job in client.list()] == [1]
    assert cluster.coordinator.metric("mabfws_agents_lost_total") == 0


def test_a_factor_of_1_4_mb_comes_from_a_far_client_to_a_far_agent_while_a_near_one_waits(start, new_link):
    cluster, files = start(), tasks.files()
    ballast = " ".join(f"x{secrets.token_hex(500)}" for _ in range(1400))
    files["problem.pddl"] = files["problem.pddl"].replace("nowhere - stage", f"nowhere {ballast} - stage")
    task, link = load_texts(files), new_link()
    assert min(text.ByteSize() for text in factor_texts(task)) > 1.4e6
    cluster.pool(1)
    cluster.pool(1, *behind(link, cluster))
    address = new_link().relay(cluster.coordinator.port, "out")
    with Client(address, certs=cluster.certs(Role.CLIENT, "alice"), timeout=10) as client:
        result = solve(client, task)
        assert result.status is Status.SOLVED, result.message
        assert validate(task, result.plan) == 4 and link.carried > 1.4e6
        assert_nobody_was_lost(cluster, client)


def test_a_megabyte_between_two_far_peers_breaks_no_link(start, new_link):
    cluster, link, names = start(), new_link(), ("ann", "bob")
    ballast = [f"x{secrets.token_hex(500)}" for _ in range(300)]
    files = tasks.files(agents=names)
    files["problem.pddl"] = (
        files["problem.pddl"]
        .replace("nowhere - stage", f"nowhere {' '.join(ballast)} - stage")
        .replace("(:init", f"(:init {' '.join(f'(reached {name})' for name in ballast)}")
    )
    ann, bob = load_texts(files).factors
    cluster.registered([cluster.owner(ann, *behind(link, cluster)), cluster.owner(bob)])
    client = cluster.client()
    result = client.wait(client.submit_owners(names).id)
    assert result.status is Status.SOLVED, result.message
    assert link.carried > 1e6
    assert_nobody_was_lost(cluster, client)


@pytest.mark.parametrize(("family", "share"), [("couriers", "plans"), ("regions", "states")])
def test_far_owners_plan_200_orders(start, new_link, tmp_path, family, share):
    cluster, task = start(), load(write_fleet(tmp_path, family, agents=4, orders=200, seed=1))
    agents = cluster.registered(
        [cluster.owner(factor, "--share", share, *behind(new_link(), cluster)) for factor in task.factors]
    )
    client, names = cluster.client(), [factor.agent for factor in task.factors]
    job = client.submit_owners(names, time_limit=200).id
    result = client.wait(job)
    assert result.status is Status.SOLVED, result.message
    owners = map(cluster.owner_client, agents, names)
    steps = [step for owner in owners for step in owner.steps(job, wait=10).steps]
    assert validate(task, sorted(steps, key=lambda step: step.position)) == pytest.approx(result.cost)
    assert_nobody_was_lost(cluster, client)


def test_a_watcher_on_a_slow_link_is_never_far_behind():
    watcher = Watcher()
    for number in range(200):
        watcher.tell(coordinator_pb2.Job(attempts=number), 100_000)
    with pytest.raises(StopIteration) as first:
        watcher.next().send(None)
    assert first.value.value.attempts == 199
