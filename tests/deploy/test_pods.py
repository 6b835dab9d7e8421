"""The Kubernetes manifests' own commands, variables and mounts, run as containers."""

import json
from contextlib import contextmanager
from functools import partial

import pytest
from deploy.containers import DELIVERY, OWNERS, check_plan, docker, eventually, inspect, kubectl, published, query
from deploy.pods import of_kind, passes, running
from support import ROOT, mabfws

pytestmark = pytest.mark.timeout(900)  # the first test may have to build the image


def secret(name, *sources):
    files = [f"--from-file={source}" for source in sources]
    return kubectl("create", "secret", "generic", name, *files, "--dry-run=client", "--output=yaml")


@contextmanager
def cluster(objects, image, folder):
    """Pods that pass all their probes, and that Prometheus has found."""
    with running(objects, image, folder) as pods:
        for name, deployment in of_kind(objects, "Deployment").items():
            (container,) = deployment["spec"]["template"]["spec"]["containers"]
            for pod in pods[name]:
                for probe in (value for key, value in container.items() if key.endswith("Probe")):
                    eventually(partial(passes, pod, probe))
        yield pods
        prometheus = published(pods["prometheus"][0], 9090)
        eventually(lambda: query(prometheus, "sum(up)") == [sum(map(len, pods.values())) - 1])


def client(pods, certs, *words):
    done = mabfws(*words, "--certs", certs / "client", "--coordinator", published(pods["coordinator"][0], 7400))
    assert done.returncode == 0, done.stderr
    return done.stdout


def owners_plan(pods, certs):
    client(pods, certs, "submit", "--owners", *OWNERS)
    return "\n".join(docker("exec", pods[f"agent-{owner}"][0], "mabfws", "steps") for owner in OWNERS)


def test_the_pool_overlay_solves_a_task_and_keeps_the_result_on_its_volume(image, tmp_path):
    certs = tmp_path / "certs"
    mabfws("certs", "init", certs)
    objects = kubectl("kustomize", ROOT / "k8s" / "overlays" / "pool")
    for party in ("coordinator", "monitor", "pool"):
        objects += secret(f"{party}-certs", certs / party)
    with cluster(objects, image, tmp_path) as pods:
        result = json.loads(client(pods, certs, "submit", *DELIVERY, "--json"))
        check_plan("\n".join(result["plan"]), tmp_path)

        (coordinator,) = pods["coordinator"]
        docker("stop", coordinator)
        assert inspect(coordinator)["State"]["ExitCode"] == 0
        docker("start", coordinator)
        eventually(partial(passes, coordinator, {"grpc": {"port": 7401}}))
        assert json.loads(client(pods, certs, "get", result["job"], "--json"))["plan"] == result["plan"]


def test_the_owners_overlay_gives_each_owner_its_steps(image, tmp_path):
    certs, factors = tmp_path / "certs", tmp_path / "factors"
    mabfws("certs", "init", certs, *(f"--agent={owner}" for owner in OWNERS))
    mabfws("factor", *DELIVERY, factors)
    objects = kubectl("kustomize", ROOT / "k8s" / "overlays" / "owners")
    for party in ("coordinator", "monitor"):
        objects += secret(f"{party}-certs", certs / party)
    for owner in OWNERS:
        objects += secret(f"{owner}-certs", certs / f"agent-{owner}")
        objects += secret(f"{owner}-model", *(f"{f}.pddl={factors}/{f}-{owner}.pddl" for f in ("domain", "problem")))
    with cluster(objects, image, tmp_path) as pods:
        check_plan(owners_plan(pods, certs), tmp_path)


def test_a_generated_deployment_gives_each_owner_its_steps(image, tmp_path):
    folder = tmp_path / "deployment"
    mabfws("deploy", "k8s", *DELIVERY, "--out", folder)
    with cluster(kubectl("kustomize", folder), image, tmp_path) as pods:
        check_plan(owners_plan(pods, folder / "certs"), tmp_path)
