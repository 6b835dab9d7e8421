"""Deployments of carriers, with an agent for each."""

import json
from base64 import b64decode

import carriers
import pytest
import yaml
from carriers import NAMES, trading
from deploy.containers import Project, docker, helm, kubectl, of_kind, published
from service_cluster import until
from support import ROOT

from mabfws import Status
from mabfws._cli import main
from mabfws._fleet.loading import load_fleets, load_owner
from mabfws.client import Client

CONSENT = ["--share=trades", "--hide-costs", "--allow-settle"]


def test_kustomize_and_the_chart_give_each_owner_its_own_model_and_consent(tmp_path):
    task, out = tmp_path / "task", tmp_path / "out"
    task.mkdir()
    (task / "orders.csv").write_text("id,owner,lat,lon,sharing\n1,North Ltd,53.1,10,offered\n2,south,52,10,offered\n")
    for name in ("North Ltd", "south"):
        (task / f"{name}-vehicles.csv").write_text(f"id,start lat,start lon\n{name[0]},52.5,10\n")
    assert main(["deploy", "k8s", str(task), "--out", str(out), *CONSENT]) == 0
    objects, chart = (
        kubectl("kustomize", out),
        helm("template", ROOT / "chart", "--kube-version=1.27.0", "-f", out / "values.yaml"),
    )
    for label, owner in zip(("north-ltd", "south"), load_fleets(task).owners, strict=True):
        file = out / "owners" / label / "model" / "fleet.json"
        assert load_owner(owner.name, file)[0] == owner and len(owner.orders) == 1
        pods = [of_kind(each, "Deployment")[f"agent-{label}"]["spec"]["template"]["spec"] for each in (objects, chart)]
        (model,) = (volume["secret"]["secretName"] for volume in pods[0]["volumes"] if volume["name"] == "model")
        mounted = of_kind(objects, "Secret")[model]["data"]
        assert {name: b64decode(data) for name, data in mounted.items()} == {"fleet.json": file.read_bytes()}
        for pod in pods:
            given = {each["name"].removeprefix("MABFWS_"): each.get("value") for each in pod["containers"][0]["env"]}
            wanted = {"FLEET": "/model/fleet.json", "SHARE": "trades", "HIDE_COSTS": "1", "ALLOW_SETTLE": "1"}
            assert given.items() >= wanted.items() and given.keys().isdisjoint(("DOMAIN", "PROBLEM"))


@pytest.mark.timeout(900)  # it may have to build the image
def test_under_compose_an_owner_that_is_killed_in_mid_trade_loses_no_order(image, tmp_path):
    task, out = carriers.write(tmp_path / "task", orders=12), tmp_path / "out"
    assert main(["deploy", "compose", str(task), "--out", str(out), "--image", image, *CONSENT]) == 0
    deployment = yaml.safe_load((out / "docker-compose.yml").read_text())
    del deployment["services"]["prometheus"]
    submit = deployment["services"].pop("client")["command"][1:]  # it starts sooner here than in a container
    (out / "docker-compose.yml").write_text(yaml.safe_dump(deployment))
    with Project("v2", out).up() as project:
        address, certs = published(project.container("coordinator"), 7400), out / "certs" / "client"
        assert main([*submit, "--detach", "--coordinator", address, "--certs", str(certs)]) == 0
        with Client(address, certs=certs) as client:
            (first,) = client.list()
            assert "settlement" in client.wait(first.id).disclosed
            job = client.submit_owners(NAMES, share="trades", optimize=True, time_limit=600).id
            trading(client, job, attempt=1)
            docker("kill", victim := project.container("agent-bob"))
            until(lambda: client.get(job).state == "queued")
            docker("start", victim)
            trading(client, job, attempt=2)
            assert client.cancel(job).status is Status.SOLVED
        agents = [project.container(f"agent-{name}") for name in NAMES]
        owns = [json.loads(docker("exec", agent, "mabfws", "steps", job, "--json", "--wait=30")) for agent in agents]
        assert carriers.served(owns) == carriers.stops_of(12)
        assert "secret-" not in project("logs")
