"""The recipes of docs/deployment.md, run as they stand."""

import json
import subprocess

import pytest
from cluster.load_meter import busy_agents
from cluster.site import MANUAL, commands_under
from deploy.containers import DELIVERY, OWNERS, eventually
from support import ROOT

from mabfws import Status
from mabfws.client import ServiceError

pytestmark = pytest.mark.timeout(900)  # the first test may have to build the image


def quoted(command):
    assert f"`{command}`" in MANUAL
    return command


def test_a_pool_with_its_way_in_its_backups_and_a_party_shut_out(site):
    site.check_printed_plan(site.shell(commands_under("A pool")))
    site.shell("kubectl apply -k k8s/overlays/pool")
    assert site.pool_size() == 4
    site.check_that_prometheus_knows_every_pod()

    site.shell(commands_under("From outside the cluster") + "mabfws certs init certs --client mallory")
    client, mallory = site.client(), site.client("node1", "client-mallory")
    assert mallory.wait(mallory.submit(*DELIVERY).id).status is Status.SOLVED
    before = site.pods()
    site.shell(commands_under("New certificates, and shutting a party out"))
    with pytest.raises(ServiceError, match="revoked"):
        eventually(lambda: not list(mallory.list()))
    job = client.submit(*DELIVERY).id
    result = client.wait(job)
    assert site.pods().keys() == before.keys()

    site.shell(commands_under("Backups"))
    site.kubectl("delete", "deployment/coordinator", "pvc/coordinator-state")
    site.shell("kubectl apply -k k8s/overlays/pool")
    site.settle()
    assert not list(client.list())
    site.shell(commands_under("Backups", 1))
    assert client.wait(job) == result


def test_owners_who_create_their_own_secrets(site):
    assert "garage" in site.shell(commands_under("Owners"))
    steps = site.steps()
    site.check_printed_plan("\n".join(_in_order(steps)))
    site.kubectl("delete", "pod", "--selector=app.kubernetes.io/instance=van")
    site.settle()
    assert site.steps() == steps


def _in_order(steps):
    numbered = (line.partition(": ") for line in steps.splitlines() if line[:1].isdigit())
    return [step for _, step in sorted((int(position), step) for position, _, step in numbered)]


def test_a_generated_deployment(site):
    commands = site.shell("mabfws deploy k8s examples/delivery --image mabfws:local")
    assert "; the steps of bike" in site.shell(commands)
    site.check_printed_plan("\n".join(_in_order(site.steps())))
    site.check_that_prometheus_knows_every_pod()

    before = site.pods()
    site.shell("cd deployment; mabfws certs revoke certs/authority agent van; kubectl apply --server-side -k .")
    eventually(lambda: not site.get("deployment/agent-van")["status"].get("readyReplicas"))
    assert site.pods().keys() == before.keys() and site.get("deployment/agent-bike")["status"]["readyReplicas"] == 1


def test_the_chart_installs_upgrades_scales_and_turns_to_owners(site):
    site.check_printed_plan(site.shell(commands_under("Helm")))
    upgrade = "helm upgrade mabfws ./chart -n mabfws --reuse-values "
    site.kubectl("scale", "deployment/agent", "--replicas=5")
    site.shell(upgrade + "--set outside.enabled=true,outside.type=NodePort")
    assert site.pool_size() == 5
    site.check_that_prometheus_knows_every_pod()
    client = site.client()
    (first,) = client.list()

    with busy_agents(site):
        site.shell(upgrade + "--set pool.autoscaler.enabled=true,pool.autoscaler.maxReplicas=6")
        eventually(lambda: site.pool_size() == 6, 120)

    lines = commands_under("Owners").splitlines(keepends=True)
    secrets = lines[next(n for n, line in enumerate(lines) if line.startswith("for owner")) :][:5]
    site.shell("".join([*lines[:2], *secrets, upgrade, *(f"--set owners.{name}.share=plans " for name in OWNERS)]))
    site.settle()
    assert client.wait(client.submit_owners(OWNERS).id).share == "plans"
    site.check_printed_plan("\n".join(_in_order(site.steps())))
    assert client.get(first.id).status is Status.SOLVED

    site.shell("helm uninstall mabfws -n mabfws")
    claims = site.get("pvc")["items"]
    assert len(claims) == 4 and not any("deletionTimestamp" in claim["metadata"] for claim in claims)


def test_the_first_releases_manifests_are_upgraded_in_place_and_keep_the_pools_size(site):
    old = subprocess.run(["git", "archive", "87f72de", "k8s", "monitoring"], cwd=ROOT, capture_output=True)
    if old.returncode:
        pytest.skip("needs commit 87f72de in the git history")
    (site.folder / "old").mkdir()
    subprocess.run(["tar", "-x", "-C", site.folder / "old"], input=old.stdout, check=True)
    site.shell("kubectl apply -k old/k8s/overlays/pool")
    site.shell(quoted("kubectl apply set-last-applied -f <(kubectl kustomize k8s/agent)"))
    site.shell("kubectl apply -k k8s/overlays/pool")
    assert site.pool_size() == 4
    assert "MABFWS_STATE_WAIT" in json.dumps(site.get("deployment/coordinator")["spec"])
    site.shell(quoted("kubectl apply -k k8s/autoscaler"))
    assert site.get("hpa/agent")["spec"]["scaleTargetRef"]["name"] == "agent"
