"""Running Docker, Compose and kubectl from tests."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
import urllib.parse
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml
from support import EXAMPLES, ROOT, mabfws

BASE_IMAGE = os.environ.get("MABFWS_BASE_IMAGE", "mabfws-ci-python")
PROMETHEUS_IMAGE = os.environ.get("PROMETHEUS_IMAGE", "mabfws-ci-prometheus")
MOSQUITTO_IMAGE = os.environ.get("MOSQUITTO_IMAGE", "mabfws-ci-mosquitto")
TOOLS = Path(os.environ.get("MABFWS_TEST_TOOLS", "/opt/mabfws-tools"))  # from conda-forge
PATH = os.pathsep.join([str(TOOLS / "bin"), *os.get_exec_path()])
DELIVERY = (EXAMPLES / "delivery" / "domain.pddl", EXAMPLES / "delivery" / "problem.pddl")
OWNERS = ("bike", "ferry", "van")


def require(present, what):
    """Skip where a tool is absent, except in CI, where a skip would hide that nothing was tested."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}; .ci/prepare provides it")


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{words}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done.stdout


def succeeds(*words, **options):
    try:
        return subprocess.run(words, capture_output=True, **options).returncode == 0
    except FileNotFoundError:
        return False


def project_image():
    """Its tag is left in place, as a cache for the next run."""
    require(succeeds("docker", "info"), "Docker")
    for needed in (BASE_IMAGE, PROMETHEUS_IMAGE, MOSQUITTO_IMAGE):
        require(succeeds("docker", "image", "inspect", needed), f"the image {needed}")
    docker("build", "--force-rm", "--build-arg", f"BASE_IMAGE={BASE_IMAGE}", "--tag", "mabfws:test", ROOT)
    return "mabfws:test"


def docker(*words):
    return run("docker", *words).strip()


def inspect(name):
    return json.loads(docker("inspect", name))[0]


def published(container, port):
    return docker("port", container, port)


def unique_name():
    return f"mabfws-test-{secrets.token_hex(4)}"


def eventually(look, seconds=60):
    """The first true value that `look` gives. A server that is not up yet counts as a false one."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            if seen := look():
                return seen
        except OSError as error:
            seen = error
        assert time.monotonic() < deadline, f"still {seen!r} after {seconds} s"
        time.sleep(0.3)


def http_get(address, path):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://{address}{path}", timeout=10) as response:
        return response.read()


def query(prometheus, expression):
    """The values of a PromQL expression, one for each series."""
    answer = json.loads(http_get(prometheus, "/api/v1/query?" + urllib.parse.urlencode({"query": expression})))
    return [float(series["value"][1]) for series in answer["data"]["result"]]


def check_plan(text, folder, task=DELIVERY):
    (folder / "found.plan").write_text(text)
    checked = mabfws("validate", *task, folder / "found.plan")
    assert checked.returncode == 0, f"{text}\n{checked.stdout}{checked.stderr}"


def kubectl(*words):
    return list(yaml.safe_load_all(offline("kubectl", "kubectl", *words)))


def helm(*words):
    return list(filter(None, yaml.safe_load_all(offline("helm", "helm", *words))))


def offline(tool, *words):
    """Run a command that uses this tool. Its cluster is a port that refuses, so it never reaches the developer's."""
    require(shutil.which(tool, path=PATH), tool)
    with socket.socket() as refusing, tempfile.TemporaryDirectory() as home:
        refusing.bind(("127.0.0.1", 0))
        config = {
            "clusters": [{"name": "none", "cluster": {"server": f"http://127.0.0.1:{refusing.getsockname()[1]}"}}],
            "contexts": [{"name": "none", "context": {"cluster": "none"}}],
            "current-context": "none",
        }
        Path(home, "config").write_text(json.dumps(config))
        environment = {"PATH": PATH, "HOME": home, "KUBECONFIG": f"{home}/config"}
        return run(*words, env=environment)


def of_kind(objects, kind):
    return {found["metadata"]["name"]: found for found in objects if found["kind"] == kind}


def compose_command(version):
    choices = {"v1": [["docker-compose"]], "v2": [[TOOLS / "bin/docker-compose"], ["docker", "compose"]]}[version]
    for command in choices:
        if succeeds(*command, "version") and run(*command, "version", "--short").startswith("1.") == (version == "v1"):
            return command
    return require(False, f"Compose {version}")


class Project:
    """One Compose project, under a name of its own and on ports that the system chooses."""

    def __init__(self, version, folder, **variables):
        self.name = unique_name()
        self._command = [*compose_command(version), "--project-name", self.name]
        self._folder = folder
        self._environment = {
            **os.environ,
            "MABFWS_BASE_IMAGE": BASE_IMAGE,
            "PROMETHEUS_IMAGE": PROMETHEUS_IMAGE,
            "MOSQUITTO_IMAGE": MOSQUITTO_IMAGE,
            "COORDINATOR_PORT": "0",
            "PROMETHEUS_PORT": "0",
            **variables,
        }
        if not succeeds("docker", "buildx", "version"):
            self._environment |= {"DOCKER_BUILDKIT": "0", "COMPOSE_BAKE": "false"}

    def __call__(self, *words):
        return run(*self._command, *words, cwd=self._folder, env=self._environment, stdin=subprocess.DEVNULL)

    def containers(self, service=None):
        labels = [f"project={self.name}", *([f"service={service}"] if service else [])]
        return docker("ps", "--all", "--quiet", *(f"--filter=label=com.docker.compose.{x}" for x in labels)).split()

    def container(self, service):
        (only,) = self.containers(service)
        return only

    def client_output(self):
        """What the `client` service printed, once it has succeeded."""
        client = self.container("client")
        assert docker("wait", client) == "0"
        return docker("logs", client)

    @contextmanager
    def up(self):
        try:
            self("up", "--detach")
            yield self
        finally:
            print(self("logs", "--no-color", "--tail=40"))  # pytest shows it if a test failed
            self("down", "--volumes", "--timeout=0")
