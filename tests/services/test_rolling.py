"""A rolling plan among real services."""

import json
import queue
import signal
import threading
from concurrent.futures import Future
from contextlib import suppress

import pytest
from days import models_of, order_change, two_vendors
from service_cluster import Cluster, until
from sites import Order
from support import mabfws

from mabfws import Change, Status
from mabfws._privacy.identity import Role
from mabfws.client import ServiceError

MODELS = models_of(two_vendors(late={"l1": "testing"}))


class Site:
    """Each step ends at once, a unit of time later, unless the test holds it."""

    def __init__(self, cluster):
        self.cluster, self.client, self.now = cluster, cluster.client(wait=30), 0
        flags = "--share", "trades", "--hide-costs", "--keep-steps", 20
        started = [
            cluster.owner(factor, *flags, "--transcript", cluster.folder / name) for name, factor in MODELS.items()
        ]
        self.agents = dict(zip(MODELS, cluster.registered(started), strict=True))
        self.owners = {name: cluster.owner_client(agent, name) for name, agent in self.agents.items()}
        self.handed, self.done, self.endings = queue.SimpleQueue(), [], {}
        options = {"objective": "flow", "linger": 600, "drive_clock": True}
        self.job = self.client.submit_owners(["far", "near"], execute=True, **options).id
        self.attend("far")
        self.attend("near")

    def attend(self, name):
        def on_step(step):
            self.handed.put((step, future := Future()))
            return future

        def serve():
            with suppress(ServiceError, ValueError):  # the second, once the test has closed its channel
                ending.set_result(self.owners[name].execute(on_step, self.done.__contains__, self.job, wait=30))

        ending = self.endings[name] = Future()
        threading.Thread(target=serve, daemon=True).start()

    def add(self, name, source, sink, **terms):
        self.client.amend(self.job, order_change(name, Order(source, sink, 1), **terms))

    def status(self, name):
        return next(each for each in self.client.get(self.job).orders if each.goal == f"(delivered {name})")

    def play(self, stop):
        """Return the first step for which that holds, which stays under way."""
        while not stop((held := self.handed.get(timeout=30))[0]):
            self.end(*held)
        return held

    def end(self, step, future):
        self.done.append(step)
        future.set_result(None)

    def deliver(self, name):
        self.end(*(held := self.play(lambda step: step.action == "deliver" and name in step.arguments)))
        until(lambda: self.status(name).state == "done")
        return held[0].agent

    def is_out(self, name):
        return self.client.get(self.job).headway[name].is_out

    def flags(self, name):
        return ["--agent", self.agents[name].address, "--certs", self.cluster.certs(Role.AGENT, name)]


@pytest.fixture
def site(tmp_path):
    with Cluster(tmp_path, "--agent-wait", 1) as cluster:
        yield Site(cluster)


def test_orders_have_terms_statuses_and_metrics_and_the_clock_outlasts_a_restart(site):
    client, coordinator, flags = site.client, site.cluster.coordinator, site.cluster.flags()
    facts = order_change("tea", Order("dock", "stores", 1)).facts
    words = [
        "--object",
        "tea=order",
        *(word for fact in facts for word in ("--fact", fact)),
        "--goal",
        "(delivered tea)",
    ]
    terms = ["--now", 10, "--release", 100, "--deadline", 120, "--priority", 2, "--only", "near"]
    assert mabfws("amend", site.job, *words, *terms, *flags).returncode == 0
    with pytest.raises(ServiceError, match="'nobody' is no owner in this job"):
        site.add("cake", "dock", "stores", owners="nobody")
    until(lambda: site.status("tea").state == "late")
    until(lambda: coordinator.metric("mabfws_orders", state="late") == 1)
    site.end(*site.play(lambda step: step.action == "deliver"))
    coordinator.signal(signal.SIGKILL)
    coordinator.process.wait()
    coordinator.restart()
    assert client.set_clock(site.job, 99).now == 99 and site.handed.empty()
    client.set_clock(site.job, 100)
    held = site.play(lambda step: step.action == "drive")
    until(lambda: site.agents["near"].metric("mabfws_agent_vehicles", state="busy") == 1)
    own = json.loads(mabfws("steps", "--orders", "--json", *site.flags("near")).stdout)
    assert [(each["goal"], each["vehicle"]) for each in own] == [("(delivered first)", ""), ("(delivered tea)", "n1")]
    client.set_clock(site.job, 150)
    site.end(*held)
    site.deliver("tea")
    assert mabfws("get", site.job, "--orders", *flags).stdout.split()[-4:] == ["done", "100.0", "120.0", "150.0"]
    until(lambda: coordinator.metric("mabfws_order_lead_time_sum") == 50)
    assert coordinator.metric("mabfws_order_lateness_sum") == 30
    until(lambda: site.agents["far"].metric("mabfws_agent_order_lateness_sum") == 30)
    told = (site.cluster.folder / "near").read_text()
    assert '"bids"' in told and '"n1"' not in told and " n1" not in told and "hall0" not in told
    result = client.cancel(site.job).result
    assert result.share == "trades" and {"open orders", "announcements", "bids", "statuses"} <= set(result.disclosed)


def test_a_lost_owner_comes_back_by_itself_and_others_join_when_they_are_admitted(site):
    site.add("upward", "dock", "testing", owners="near")
    step, future = site.play(lambda step: step.action == "ride")
    site.agents["near"].kill()
    until(lambda: site.is_out("near"))
    site.add("downward", "assembly", "dock", owners="far")
    until(lambda: site.status("downward").state == "set aside")  # the lift is in doubt
    site.agents["near"].restart()
    site.end(step, future)
    assert {site.deliver("upward"), site.deliver("downward")} == {"near", "far"}

    site.owners["far"].take_out(site.job)
    assert site.endings["far"].result(30).status is Status.CANCELLED
    for name in ("far", "late"):
        site.client.admit(site.job, name)
        until(lambda name=name: not site.is_out(name))
        site.attend(name)
        site.add(f"for-{name}", "testing", "assembly", owners=name)
        assert site.deliver(f"for-{name}") == name
    site.client.amend(site.job, Change(withdraw="(delivered upward)"))
    for number in range(4):
        site.add(f"o{number}", "dock", "stores", owners="near")
        site.deliver(f"o{number}")
    site.client.cancel(site.job)
    ending, own = site.endings["near"].result(30), [step for step in site.done if step.agent == "near"]
    assert len({step.id for step in site.done}) == len(site.done)
    assert [step.position for step in ending.steps] == [step.position for step in own[-20:]]
    assert f"the first {len(own) - 20} steps are no longer kept" in ending.message
