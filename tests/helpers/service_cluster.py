"""Real coordinator and agent processes on loopback, with certificates of their own."""

import json
import os
import pickle
import signal
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

from forked import Forked
from prometheus_client.parser import text_string_to_metric_families

from mabfws._pddl.writing import write_factor
from mabfws._privacy import certificates
from mabfws._privacy.credentials import Credentials
from mabfws._privacy.identity import COORDINATOR_HOST, Identity, Role
from mabfws._service import tls
from mabfws._service.probe import probe
from mabfws.client import Client, OwnerClient

_HASH_SEEDS = {"mabfws_coordinator": 1, "mabfws_agent": 3}


def until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


class Service:
    def __init__(self, package, words, log, environment=None):
        self.package, self.words, self.log, self.environment = package, [*map(str, words)], log, environment
        self.start()

    def start(self, *more):
        words, here = [*self.words, "--log-level", "debug", *map(str, more)], Path(__file__).parent
        with self.log.open("w") as log:
            if self.package in _HASH_SEEDS and not self.environment:
                imported, seeds = f"{self.package}.service", _HASH_SEEDS[self.package]
                self.process = Forked(self.package, words, imported, self.log, self.log, here, seeds)
            else:
                command = [sys.executable, "-m", self.package, *words]
                self.process = subprocess.Popen(command, stdout=log, stderr=log, cwd=here, env=self.environment)

    def restart(self):
        """On the same port, after it has ended."""
        self.start("--port", self.port)
        self.event("listening")

    def events(self, name):
        lines = self.log.read_text().split("\n")[:-1]
        return [line for line in (json.loads(text) for text in lines if text.startswith("{")) if line["event"] == name]

    def event(self, name):
        until(lambda: self.events(name) or self.process.poll() is not None)
        assert self.events(name), self.log.read_text()
        return self.events(name)[-1]

    @property
    def port(self):
        return self.event("listening")["port"]

    @property
    def address(self):
        return f"127.0.0.1:{self.port}"

    def is_ready(self, *flags):
        return probe(["--probe", "--health-port", str(self.event("listening")["health_port"]), *flags]) == 0

    def metrics_text(self, host="127.0.0.1"):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://{host}:{self.event('listening')['metrics_port']}/metrics") as answer:
            return answer.read().decode()

    def samples(self):
        return [sample for family in text_string_to_metric_families(self.metrics_text()) for sample in family.samples]

    def metric(self, name, **labels):
        found = [s.value for s in self.samples() if s.name == name and labels.items() <= s.labels.items()]
        assert found, name
        return sum(found)

    def signal(self, number):
        self.process.send_signal(number)

    def freeze(self):
        self.signal(signal.SIGSTOP)
        os.waitid(os.P_PID, self.process.pid, os.WSTOPPED)

    def kill(self):
        self.process.kill()
        self.process.wait()


class Cluster:
    def __init__(self, folder, *flags, secure=True, environment=None):
        """Services start in the `environment` that is set at the time."""
        self.folder, self.secure, self.environment = Path(folder), secure, environment
        self.services, self._open = [], []
        if not (self.folder / "authority").exists():
            self._certify(certificates.make_authority, self.folder / "authority")
        self.state = self.folder / "state"
        words = [*self.security(Role.COORDINATOR, "coordinator"), "--state", self.state, "--port", 0, *flags]
        self.coordinator = self._service("mabfws_coordinator", words)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        for service in self.services:
            print(f"--- {service.log.name}", *service.log.read_text().splitlines()[-25:], sep="\n")

    def stop(self):
        for each in self._open:
            each.close()
        for service in self.services:
            service.kill()

    def certs(self, role, name):
        folder = self.folder / f"{role}-{name}"
        if not folder.exists():
            self._certify(certificates.issue, self.folder / "authority", Identity(role, name), folder)
        return folder

    def _certify(self, function, *arguments):
        if not self.environment:
            return function(*arguments)
        code = "import pickle, sys; function, arguments = pickle.load(sys.stdin.buffer); function(*arguments)"
        data = pickle.dumps((function, arguments))
        return subprocess.run([sys.executable, "-c", code], input=data, env=self.environment, check=True)

    def credentials(self, role, name):
        return Credentials.load(self.certs(role, name), role)

    def security(self, role, name):
        return ["--certs", self.certs(role, name)] if self.secure else ["--insecure-plaintext"]

    def pool(self, size, *flags):
        return self.registered([self.agent(*self.security(Role.POOL, "pool"), *flags) for _ in range(size)])

    def until_idle(self):
        """An agent says that it is free a moment after its job has ended."""
        until(lambda: not self.coordinator.metric("mabfws_agents", state="busy"))

    def owners(self, task, *flags):
        return self.registered([self.owner(factor, *flags) for factor in task.factors])

    def owner(self, factor, *flags):
        home = self.folder / f"home-{factor.agent}"
        home.mkdir(exist_ok=True)
        words = [*self.security(Role.AGENT, factor.agent), "--name", factor.agent, "--state", home]
        for kind, text in zip(("domain", "problem"), write_factor(factor), strict=True):
            (home / f"{kind}.pddl").write_text(text)
            words += [f"--{kind}", home / f"{kind}.pddl"]
        return self.agent(*words, "--allow-client", "alice", *flags)

    def agent(self, *words):
        return self._service("mabfws_agent", ["--coordinator", self.coordinator.address, *words])

    def faulty_replacement(self, agent, damage):
        """In place of this agent, one that damages its batches."""
        agent.kill()
        return self.registered([self._service("service_faulty_agent", [damage, *agent.words])])[0]

    def registered(self, agents):
        for agent in agents:
            agent.event("registered")
        return agents

    def client(self, name="alice", **options):
        security = {"certs": self.certs(Role.CLIENT, name)} if self.secure else {"insecure_plaintext": True}
        return self._keep(Client(self.coordinator.address, **security, **{"wait": 0, **options}))

    def owner_client(self, agent, name):
        return self._keep(OwnerClient(agent.address, certs=self.certs(Role.AGENT, name)))

    def flags(self, name="alice"):
        """For `mabfws submit` and its siblings."""
        return ["--coordinator", self.coordinator.address, *self.security(Role.CLIENT, name)]

    def channel(self, role=Role.CLIENT, name="alice", address=None, host=COORDINATOR_HOST):
        credentials = self.credentials(role, name)
        return self._keep(tls.open_channel(address or self.coordinator.address, credentials, host, tls.SERVICE_CHANNEL))

    def _keep(self, thing):
        self._open.append(thing)
        return thing

    def _service(self, package, words):
        log = self.folder / f"{len(self.services)}-{package}.log"
        self.services.append(Service(package, words, log, self.environment))
        return self.services[-1]


def solve(client, task, **options):
    return client.wait(client.submit(task, **options).id)


def searching(client, job, attempt=1):
    """Wait until this attempt at the job has expanded states."""

    def under_way():
        now = client.get(job)
        assert now.result is None, now.result
        return now.attempts == attempt and now.state == "running" and sum(a.expanded for a in now.progress.agents)

    until(under_way)
