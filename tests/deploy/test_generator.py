"""What `mabfws deploy` writes, and what it refuses."""

import re

import pytest
import yaml
from deploy.containers import DELIVERY, OWNERS, helm, kubectl
from support import ROOT, mabfws

from mabfws._deploy.layout import labels_of
from mabfws._pddl.loading import load, load_factor
from mabfws._privacy.credentials import Credentials
from mabfws._privacy.identity import Role


def deploy(platform, folder, *flags, task=DELIVERY):
    done = mabfws("deploy", platform, *task, "--out", folder, *flags)
    assert done.returncode == 0, done.stderr
    return done.stdout


def task_with(folder, agents, things=1):
    (folder / "domain.pddl").write_text(
        """(define (domain d) (:requirements :typing :multi-agent :unfactored-privacy) (:types robot thing)
             (:predicates (done ?t - thing))
             (:action do :agent ?r - robot :parameters (?t - thing) :effect (done ?t)))"""
    )
    names = " ".join(f"{'t' * 100}{n}" for n in range(things))
    (folder / "problem.pddl").write_text(
        f"""(define (problem p) (:domain d) (:objects {" ".join(agents)} - robot t {names} - thing)
              (:init) (:goal (done t)))""",
        encoding="utf-8",
    )
    return folder / "domain.pddl", folder / "problem.pddl"


@pytest.mark.parametrize("platform", ["compose", "k8s"])
def test_an_owner_s_folder_has_its_own_factor_and_key(platform, tmp_path):
    deploy(platform, tmp_path)
    for factor in load(*DELIVERY).factors:
        home = tmp_path / "owners" / factor.agent
        written = load_factor(home / "model" / "domain.pddl", home / "model" / "problem.pddl", factor.agent)
        assert set(written.init) == set(factor.init)
        assert Credentials.load(home / "certs", Role.AGENT).identity.name == factor.agent
    telling = [path for path in tmp_path.rglob("*") if path.is_file() and b"garage" in path.read_bytes()]
    assert {path.parent for path in telling} == {tmp_path / "owners" / "van" / "model"}
    assert all(path.stat().st_mode & 0o077 == 0 for path in (tmp_path / "owners", *tmp_path.rglob("*.key")))


def test_compose_mounts_an_owner_s_folder_in_its_agent_alone(tmp_path):
    deploy("compose", tmp_path, "--share", "reachability", "--hide-costs")
    services = yaml.safe_load((tmp_path / "docker-compose.yml").read_text())["services"]
    for owner in OWNERS:
        agent = services.pop(f"agent-{owner}")
        assert all(volume.startswith(f"./owners/{owner}/") for volume in agent["volumes"])
        assert agent["environment"]["MABFWS_SHARE"] == "reachability"
        assert agent["environment"]["MABFWS_HIDE_COSTS"] == "1"
    assert not re.search("owners/|authority", str([service["volumes"] for service in services.values()]))
    assert not any(":-0:" in service["user"] for service in services.values())


def test_any_names_give_different_dns_labels():
    names = ["a_b", "a-b", "a-b-2", "café", "cafe", "机器", "机械", "_x_", "y" * 39 + "_z", "y" * 90, "y" * 91]
    labels = labels_of(names)
    assert len(set(labels)) == len(names)
    assert all(re.fullmatch("[a-z0-9]([a-z0-9-]{0,44}[a-z0-9])?", label) for label in labels)


def test_names_that_yaml_or_the_platform_would_misread(tmp_path):
    names = ["no", "null", "a_b", "a-b", "café", "coordinator", "y"]
    task = task_with(tmp_path, names)
    deploy("compose", tmp_path / "compose", task=task)
    services = yaml.safe_load((tmp_path / "compose" / "docker-compose.yml").read_text(encoding="utf-8"))["services"]
    assert sorted(services["client"]["command"][-len(names) :]) == sorted(names)
    assert len(services) == len(names) + 3

    deploy("k8s", tmp_path / "k8s", task=task)
    deployments = [found for found in kubectl("kustomize", tmp_path / "k8s") if found["kind"] == "Deployment"]
    instances = {found["spec"]["selector"]["matchLabels"].get("app.kubernetes.io/instance") for found in deployments}
    assert instances == {"no", "null", "a-b", "a-b-2", "cafe", "coordinator", "y", None}


@pytest.mark.parametrize("image", ["example.org:5000/plan/mabfws:1.0", "mabfws@sha256:" + "ab" * 32])
def test_k8s_takes_an_image_and_a_namespace_and_an_owner_can_be_applied_alone(image, tmp_path):
    deploy("k8s", tmp_path, "--image", image, "--namespace", "harbour")
    everything, alone = kubectl("kustomize", tmp_path), kubectl("kustomize", tmp_path / "owners" / "van")
    assert {found["metadata"].get("namespace", found["metadata"]["name"]) for found in everything} == {"harbour"}
    pods = [found["spec"]["template"]["spec"] for found in everything if found["kind"] == "Deployment"]
    assert [pod["containers"][0]["image"] for pod in pods].count(image) == len(OWNERS) + 1
    assert sorted(found["kind"] for found in alone) == ["Deployment", "PersistentVolumeClaim", "Secret", "Secret"]
    assert all(found in everything for found in alone)


def test_the_chart_and_the_kustomizations_give_an_owner_the_same_settings(tmp_path):
    def settings(objects):
        (agent,) = (
            found for found in objects if (found["kind"], found["metadata"]["name"]) == ("Deployment", "agent-van")
        )
        (container,) = agent["spec"]["template"]["spec"]["containers"]
        return container["image"], {each["name"]: each.get("value") for each in container["env"]}

    deploy("k8s", tmp_path, "--share", "reachability", "--hide-costs", "--image", "mabfws:2")
    charted = settings(helm("template", ROOT / "chart", "--kube-version", "1.27.0", "-f", tmp_path / "values.yaml"))
    assert charted == settings(kubectl("kustomize", tmp_path))
    assert [charted[1][f"MABFWS_{name}"] for name in ("SHARE", "HIDE_COSTS")] == ["reachability", "1"]


def test_a_folder_in_use_is_left_as_it_is(tmp_path):
    deploy("compose", tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    refused = mabfws("deploy", "k8s", *DELIVERY, "--out", tmp_path)
    assert refused.returncode == 31
    assert "not an empty folder" in refused.stderr
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["k8s", *DELIVERY, "--namespace", "Two Words"], "lower-case"),
        (["compose", *DELIVERY, "--namespace", "harbour"], "k8s"),
        (["compose", *DELIVERY, "--image", "mabfws:"], "not an image"),
        (["compose", DELIVERY[0], "absent.pddl"], "absent.pddl"),
        (["swarm", *DELIVERY], "invalid choice"),
    ],
)
def test_bad_arguments_write_nothing(words, cause, tmp_path):
    refused = mabfws("deploy", *words, cwd=tmp_path)
    assert refused.returncode == 31
    assert cause in refused.stderr
    assert not list(tmp_path.iterdir())


def test_a_model_too_large_for_a_secret_is_refused(tmp_path):
    refused = mabfws("deploy", "k8s", *task_with(tmp_path, ["robbie"], things=11_000), "--out", tmp_path / "out")
    assert refused.returncode == 31
    assert "Secret holds at most" in refused.stderr
    assert not (tmp_path / "out").exists()
