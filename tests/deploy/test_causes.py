"""Faults of the machine, made inside a container that has no network. The log must name each."""

import json
import subprocess
from contextlib import contextmanager

import pytest
from deploy.containers import docker, eventually

pytestmark = pytest.mark.timeout(900)  # the first test may have to build the image

MUTE_DNS = "import socket, time; s = socket.socket(type=socket.SOCK_DGRAM); s.bind(('127.0.0.1', 53)); time.sleep(99)"


@contextmanager
def alone(image, script, *flags):
    container = docker(
        "run", "--detach", "--network=none", "--env=MABFWS_INSECURE_PLAINTEXT=1", *flags, image, "sh", "-c", script
    )
    try:
        yield container
    finally:
        docker("rm", "--force", container)


def events(container, name):
    lines = subprocess.run(["docker", "logs", container], capture_output=True, text=True).stderr.splitlines()
    return [event for line in lines if line.startswith("{") and (event := json.loads(line))["event"] == name]


def test_dns_that_does_not_answer(image):
    script = f'python3 -c "{MUTE_DNS}" & mabfws-agent --coordinator coordinator.test'
    with alone(image, script, "--dns=127.0.0.1", "--user=0") as container:
        first, *_ = eventually(lambda: events(container, "coordinator-unreachable"))
    assert first["how"].startswith("DNS gives no address") and "coordinator.test" in first["how"]


def test_a_full_disk_refuses_a_job_and_takes_it_once_there_is_room(image):
    script = "for n in 1 2 3; do mabfws-agent & done; mabfws-coordinator --state /disk"
    with alone(image, script, "--tmpfs=/disk:size=1m,mode=1777") as container:
        submit = ["exec", container, "mabfws", "submit", "examples/delivery"]
        docker(*submit)
        docker("exec", container, "sh", "-c", "cat /dev/zero >/disk/ballast; true")
        with pytest.raises(AssertionError, match="cannot store the job: the disk is full"):
            docker(*submit, "--wait=0")
        assert events(container, "store-failed")[0]["cause"] == "the disk is full"
        docker("exec", container, "rm", "/disk/ballast")
        docker(*submit)
