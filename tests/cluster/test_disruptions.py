"""What a cluster does every day, done to a pool and to owners while their jobs run.

In the pool one job is being optimised, and small ones come in a stream. The owners search without end. Their client
is outside the cluster, at its defaults. The tests follow one another on the same jobs.
"""

import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import service_tasks as tasks
from cluster.nodes import NODES
from cluster.site import Site, commands_under
from deploy.containers import eventually

from mabfws import Status
from mabfws._plans.validate import validate

pytestmark = pytest.mark.timeout(900)

NAMES = ("ann", "bob")
# All of it then fits one node, and leaves the machine some time for Kubernetes. The coordinators keep their defaults.
LIGHTER = {
    "name": "agent",
    "resources": {"requests": {"cpu": "100m", "memory": "256Mi"}, "limits": {"cpu": "300m"}},
    "env": [{"name": "MABFWS_DRAIN_SECONDS", "value": "2"}],
}


class Traffic:
    def __init__(self, pool, owners):
        self.pool, self.owners, self.sites = pool, owners, (pool, owners)
        self.client, self.owners_client = pool.client(), owners.client()
        self.optimised = self.client.submit(tasks.IMPROVABLE, optimize=True).id
        self.endless = self.owners_client.submit_owners(NAMES).id
        self.best = next(job.best for job in self.client.watch(self.optimised) if job.progress.best_cost == 4)
        self.small, self.stop, self.flowing = [], threading.Event(), threading.Event()
        self.flowing.set()

    def stream(self):
        while not self.stop.wait(0.5):
            if self.flowing.is_set():
                self.small.append(self.client.submit(tasks.QUICK).id)
                self.client.wait(self.small[-1])

    def jobs(self):
        return self.client.get(self.optimised), self.owners_client.get(self.endless)

    def check(self):
        """Both long jobs search again, with nothing lost, and every small job has been solved."""

        def searches(client, job):
            for seen in client.watch(job):
                assert seen.result is None, seen.result
                if seen.state == "running" and sum(agent.expanded for agent in seen.progress.agents):
                    return seen

        assert searches(self.client, self.optimised).best == self.best
        assert searches(self.owners_client, self.endless)
        count = len(self.small)
        eventually(lambda: self.streaming.done() or len(self.small) > count + 1, 120)
        assert not self.streaming.done(), self.streaming.exception()
        for job in self.small[:-1]:
            assert validate(tasks.QUICK, self.client.get(job).result.plan) == 4

    def attempts(self):
        return [job.attempts for job in self.jobs()]


def lighten(site):
    for name in (found["metadata"]["name"] for found in site.get("deployments")["items"]):
        if name.startswith("agent"):
            patch = {"spec": {"template": {"spec": {"containers": [LIGHTER]}}}}
            site.kubectl("patch", "deployment", name, "--patch", json.dumps(patch))


def up_to_the_wait(commands):
    return commands[: commands.rindex("\n", 0, commands.index("rollout status"))]


@pytest.fixture(scope="module")
def traffic(cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("disruptions")
    with Site(cluster, folder / "pool") as pool, Site(cluster, folder / "owners", "harbour") as owners:
        tasks.write(owners.folder / "task", agents=NAMES, goal="(reached finish) (reached s0)", levers=40)
        commands = owners.shell("mabfws deploy k8s task --namespace harbour")
        owners.certs, listing = owners.folder / "deployment/certs", owners.folder / "deployment/kustomization.yaml"
        listing.write_text(listing.read_text().replace("# - k8s/outside", "- k8s/outside"))
        owners.shell(up_to_the_wait(commands))
        pool.shell(up_to_the_wait(commands_under("A pool")) + "\n" + commands_under("From outside the cluster"))
        for site in (pool, owners):
            site.kubectl("scale", "deployment/prometheus", "--replicas=0")
            lighten(site)
        for site in (pool, owners):
            site.settle()
        flow = Traffic(pool, owners)
        with ThreadPoolExecutor(1) as thread:
            flow.streaming = thread.submit(flow.stream)
            try:
                flow.check()
                yield flow
            finally:
                flow.stop.set()
                flow.client.cancel(flow.optimised)


def nodes_of(site, component=None):
    return {pod["spec"].get("nodeName") for pod in site.pods(component).values()}


def went_on(before, after):
    return all(earlier < later for earlier, later in zip(before, after, strict=True))


def test_a_pod_is_deleted(traffic):
    """Both coordinators are busy, so each replacement starts while the old pod still holds the volume."""
    before = traffic.attempts()
    for site in traffic.sites:
        site.kubectl("delete", "pod", *site.pods("coordinator"), "--wait=false")
    for site in traffic.sites:
        eventually(lambda site=site: site.pods("coordinator"))
        site.kubectl("wait", "pod", *site.pods("coordinator"), "--for=condition=Ready", "--timeout=120s")
        ((name, pod),) = site.pods("coordinator").items()
        assert pod["status"]["containerStatuses"][0]["restartCount"] == 0
        assert "state-in-use" in site.kubectl("logs", name)
    traffic.check()
    assert went_on(before, traffic.attempts())


def test_everything_restarts_in_turn(traffic):
    before = traffic.attempts()
    rounds = zip(("agent", "agent", "coordinator"), ("agent-ann", "agent-bob", "coordinator"), strict=True)
    for names in rounds:
        for verb in (["restart"], ["status", "--timeout=200s"]):
            for site, name in zip(traffic.sites, names, strict=True):
                site.kubectl("rollout", *verb, f"deployment/{name}")
        traffic.check()
    assert went_on([count + 2 for count in before], traffic.attempts())  # more than --max-attempts allows


def test_a_node_is_drained_one_agent_at_a_time(traffic, cluster):
    eviction = {"apiVersion": "policy/v1", "kind": "Eviction"}
    traffic.pool.settle()
    first, second, *_ = traffic.pool.pods("agent")

    def evict(pod):
        body = json.dumps(eviction | {"metadata": {"name": pod}})
        cluster.kubectl("create", f"--raw=/api/v1/namespaces/mabfws/pods/{pod}/eviction", "-f", "-", input=body)

    eventually(lambda: traffic.pool.get("pdb/agent")["status"]["disruptionsAllowed"] == 1)
    evict(first)
    with pytest.raises(AssertionError, match="disruption budget"):
        evict(second)

    (node,) = nodes_of(traffic.pool, "coordinator")
    cluster.kubectl("drain", node, "--timeout=220s")
    for site in traffic.sites:
        site.settle()
        assert nodes_of(site) == set(NODES) - {node}
    cluster.kubectl("uncordon", node)
    traffic.check()


def test_a_node_freezes(traffic, cluster):
    """It holds the whole pool and one owner. The pool is replaced; the owner waits, as its volume is still held."""
    (safe,) = nodes_of(traffic.pool, "coordinator")
    (doomed,) = set(NODES) - {safe}
    assert nodes_of(traffic.owners, "coordinator") == {safe}
    traffic.client, traffic.owners_client = traffic.pool.client(safe), traffic.owners.client(safe)
    cluster.kubectl("cordon", safe)
    for site, name in zip(traffic.sites, ("agent", "agent-ann"), strict=True):
        site.kubectl("rollout", "restart", f"deployment/{name}")
    for site in traffic.sites:
        site.settle()
    cluster.kubectl("uncordon", safe)
    eventually(lambda: len(traffic.pool.get("pods", "--selector=app.kubernetes.io/component=agent")["items"]) == 4)
    assert nodes_of(traffic.pool, "agent") == {doomed}
    traffic.check()

    before = traffic.attempts()
    traffic.flowing.clear()  # a new job is refused while the pool has no agents
    traffic.client.wait(traffic.small[-1])
    time.sleep(1)
    with cluster.frozen(doomed):
        caught = traffic.client.submit(tasks.QUICK).id
        eventually(lambda: {job.state for job in traffic.jobs()} == {"queued"})
        assert validate(tasks.QUICK, traffic.client.wait(caught).plan) == 4
        assert cluster.ready_nodes() == (safe,) and nodes_of(traffic.pool, "agent") == {safe}
        assert traffic.jobs()[1].state == "queued"
    traffic.flowing.set()
    traffic.check()
    assert went_on(before, traffic.attempts())
    result = traffic.client.cancel(traffic.optimised).result
    assert (result.status, result.plan) == (Status.SOLVED, traffic.best)
    eventually(lambda: cluster.ready_nodes() == NODES)
