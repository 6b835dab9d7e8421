"""One namespace, and the folder from which an operator deploys to it."""

import os
import re
import signal
import subprocess
from contextlib import ExitStack, suppress

from deploy.containers import OWNERS, check_plan, eventually, query
from support import ROOT, free_ports

from mabfws.client import Client

MANUAL = (ROOT / "docs/deployment.md").read_text()


def commands_under(heading, number=0):
    return re.findall(r"```sh\n(.*?)```", MANUAL.partition(f"\n### {heading}\n")[2], re.S)[number]


class Site(ExitStack):
    def __init__(self, cluster, folder, namespace="mabfws"):
        super().__init__()
        self.cluster, self.folder, self.namespace, self.certs = cluster, folder, namespace, folder / "certs"
        folder.mkdir(exist_ok=True)
        for name in ("k8s", "chart", "examples"):
            (folder / name).symlink_to(ROOT / name)
        self.callback(self._remove)

    def _remove(self):
        print(self.kubectl("get", "pods", "--output=wide"), self.kubectl("get", "events")[-4000:])  # shown on a failure
        for pod in self.pods():
            with suppress(AssertionError):
                print(pod, self.kubectl("logs", pod, "--tail=25"), sep="\n")
        self.kubectl("delete", "deployments", "--all")
        self.kubectl("delete", "pods", "--all", "--grace-period=1", "--wait=false")
        self.kubectl("delete", "namespace", self.namespace, "--timeout=120s")

    def kubectl(self, *words, **options):
        return self.cluster.kubectl("--namespace", self.namespace, *words, **options)

    def get(self, *words):
        return self.cluster.get("--namespace", self.namespace, *words)

    def shell(self, script):
        """What a recipe prints. Its forwarded port is a free one, and ends with it."""
        (port,) = free_ports(1)
        script = script.replace("coordinator 7400 &", f"coordinator {port}:7400 >/dev/null &")
        environment = self.cluster.environment | {"MABFWS_COORDINATOR": f"127.0.0.1:{port}"}
        with (self.folder / "printed").open("w+") as printed:
            command = ["bash", "-euo", "pipefail", "-c", script]
            process = subprocess.Popen(command, cwd=self.folder, env=environment, stdout=printed, process_group=0)
            try:
                code = process.wait(240)
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
            printed.seek(0)
            assert code == 0, f"{script}\n{printed.read()}"
            return printed.read()

    def pods(self, component=None):
        """By name, without those that are being deleted."""
        chosen = [f"--selector=app.kubernetes.io/component={component}"] if component else []
        found = self.get("pods", *chosen)["items"]
        return {pod["metadata"]["name"]: pod for pod in found if "deletionTimestamp" not in pod["metadata"]}

    def settle(self):
        self.kubectl("rollout", "status", "deployment", "--timeout=200s")

    def pool_size(self):
        return self.get("deployment/agent")["spec"]["replicas"]

    def client(self, node="node2", name="client"):
        """From outside, and at its defaults."""
        port = self.get("service/coordinator-outside")["spec"]["ports"][0]["nodePort"]
        return self.enter_context(Client(f"{self.cluster.address(node)}:{port}", certs=self.certs / name))

    def check_printed_plan(self, printed):
        check_plan("\n".join(re.findall(r"^\(.*", printed, re.M)), self.folder)

    def steps(self, owners=OWNERS):
        return "".join(self.kubectl("exec", f"deployment/agent-{owner}", "--", "mabfws", "steps") for owner in owners)

    def check_that_prometheus_knows_every_pod(self):
        (port,) = free_ports(1)
        command = ["kubectl", "-n", self.namespace, "port-forward", "deployment/prometheus", f"{port}:9090"]
        with subprocess.Popen(command, env=self.cluster.environment, stdout=subprocess.DEVNULL) as forward:
            try:
                for pod in (*self.pods("agent"), *self.pods("coordinator")):
                    expression = f'mabfws_build_info{{pod="{pod}", version=~".+"}}'
                    eventually(lambda expression=expression: query(f"127.0.0.1:{port}", expression) == [1])
            finally:
                forward.kill()
