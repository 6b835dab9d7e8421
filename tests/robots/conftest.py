import subprocess
import sys
from contextlib import ExitStack

import hospital
import pytest
from service_cluster import Cluster, Service, until

from mabfws._privacy.identity import Role


class Services:
    """Some of the hospital's agents, with a job that waits for orders."""

    def __init__(self, folder, stack, vendors, pace):
        self.folder, self._stack = folder, stack
        self.cluster = cluster = stack.enter_context(Cluster(folder))
        started = [cluster.owner(hospital.models()[name], "--share", "trades", "--hide-costs") for name in vendors]
        self.agents, self.client = dict(zip(vendors, cluster.registered(started), strict=True)), cluster.client(wait=30)
        options = {"share": "trades", "objective": "flow", "linger": 600, "time_unit": 1 / pace}
        self.job = self.client.submit_owners(vendors, execute=True, **options).id
        until(lambda: self.client.get(self.job).now is not None)

    def flags(self, vendor):
        return ["--agent", self.agents[vendor].address, "--certs", self.cluster.certs(Role.AGENT, vendor)]

    def adapter(self, vendor, *flags, mapping=None):
        words = ["vda5050", mapping or hospital.demo.mapping_path(vendor), *self.flags(vendor), *flags]
        adapter = Adapter("mabfws", words, self.folder / f"adapter-{len(self.cluster.services)}.log")
        self.cluster.services.append(adapter)
        return adapter

    def amend(self, change):
        self.client.amend(self.job, change)

    def status(self, name):
        return next(each for each in self.client.get(self.job).orders if each.goal == f"(delivered {name})")

    def deliver(self, *names):
        until(lambda: all(self.status(name).state == "done" for name in names), 60)

    def vehicles_out(self, vendor):
        return self.agents[vendor].metric("mabfws_agent_vehicles", state="out")


class Adapter(Service):
    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen([sys.executable, "-m", self.package, *self.words], stdout=log, stderr=log)


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def services(tmp_path, stack):
    return lambda *vendors, pace=40: Services(tmp_path, stack, vendors, pace)
