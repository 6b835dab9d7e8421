"""The Kubernetes objects that kustomize makes, checked without running them."""

from base64 import b64decode

import kubernetes_validate
import pytest
from deploy.containers import DELIVERY, OWNERS, kubectl
from deploy.pods import of_kind, selects
from support import ROOT, mabfws

COMPONENT = "app.kubernetes.io/component"


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    assert mabfws("deploy", "k8s", *DELIVERY, "--out", folder).returncode == 0
    return folder


@pytest.fixture(scope="module", params=["pool", "owners", "generated"])
def objects(request, generated):
    return kubectl("kustomize", generated if request.param == "generated" else ROOT / "k8s/overlays" / request.param)


def templates(objects):
    return [found["spec"]["template"] for found in of_kind(objects, "Deployment").values()]


@pytest.mark.parametrize("version", ["1.27", "1.37"])
def test_every_object_fits_the_strict_schema(objects, version):
    assert len(objects) >= 12
    for found in objects:
        assert kubernetes_validate.validate(found, version, strict=True) == version


def test_the_strict_schema_refuses_a_misspelt_field():
    (agent,) = kubectl("kustomize", ROOT / "k8s" / "agent")
    agent["spec"]["template"]["spec"]["containers"][0]["readynessProbe"] = {}
    with pytest.raises(kubernetes_validate.utils.ValidationError):
        kubernetes_validate.validate(agent, "1.37", strict=True)


def test_pods_are_restricted_probed_and_bounded(objects):
    for pod in (template["spec"] for template in templates(objects)):
        assert pod["securityContext"]["runAsNonRoot"]
        assert pod["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert pod["automountServiceAccountToken"] is False
        for container in pod["containers"]:
            assert container["securityContext"]["allowPrivilegeEscalation"] is False
            assert container["securityContext"]["capabilities"] == {"drop": ["ALL"]}
            assert {"livenessProbe", "readinessProbe"} <= container.keys()
            assert container["resources"]["requests"].keys() == {"cpu", "memory"}
            assert "memory" in container["resources"]["limits"]


def test_no_two_deployments_share_pods_a_secret_or_a_volume(objects):
    for deployment in of_kind(objects, "Deployment").values():
        chosen = [t for t in templates(objects) if selects(deployment["spec"]["selector"], t["metadata"]["labels"])]
        assert chosen == [deployment["spec"]["template"]]
    volumes = [volume for template in templates(objects) for volume in template["spec"]["volumes"]]
    secrets = [volume["secret"]["secretName"] for volume in volumes if "secret" in volume]
    claims = [volume["persistentVolumeClaim"]["claimName"] for volume in volumes if "persistentVolumeClaim" in volume]
    assert len(secrets) == len(set(secrets))
    assert sorted(claims) == sorted(of_kind(objects, "PersistentVolumeClaim"))


def test_all_agents_are_spread_over_nodes_together(objects):
    labels = [template["metadata"]["labels"] for template in templates(objects)]
    agents = [template for template in templates(objects) if template["metadata"]["labels"][COMPONENT] == "agent"]
    assert agents
    for agent in agents:
        (spread,) = agent["spec"]["topologySpreadConstraints"]
        assert spread["topologyKey"] == "kubernetes.io/hostname"
        assert sum(selects(spread["labelSelector"], each) for each in labels) == len(agents)


def test_network_policies_allow_the_needed_links_and_no_other(objects):
    policies = [policy["spec"] for policy in of_kind(objects, "NetworkPolicy").values()]

    def lets(pod, direction, side, peer, port):
        binding = [p for p in policies if direction in p["policyTypes"] and selects(p["podSelector"], pod)]
        return not binding or any(
            port in [allowed["port"] for allowed in rule["ports"]]
            and (side not in rule or any(selects(other["podSelector"], peer) for other in rule[side]))
            for policy in binding
            for rule in policy.get(direction.lower(), [])
        )

    ours = [template["metadata"]["labels"] for template in templates(objects)]
    others = [{COMPONENT: "stranger"}, {COMPONENT: "client", "mabfws/client": "true"}]
    links = {
        (source[COMPONENT], target[COMPONENT], port["containerPort"])
        for source in ours + others
        for target, template in zip(ours, templates(objects), strict=True)
        for port in template["spec"]["containers"][0]["ports"]
        if lets(source, "Egress", "to", target, port["containerPort"])
        and lets(target, "Ingress", "from", source, port["containerPort"])
    }
    assert links == {
        ("client", "coordinator", 7400),
        ("agent", "coordinator", 7400),
        ("agent", "agent", 7410),
        ("prometheus", "coordinator", 7402),
        ("prometheus", "agent", 7412),
    }
    assert all(lets(pod, "Egress", "to", {}, 53) and not lets(pod, "Egress", "to", {}, 443) for pod in ours)


def test_a_generated_agent_mounts_its_own_factor_and_key_alone(generated):
    objects = kubectl("kustomize", generated)
    secrets = {name: secret["data"] for name, secret in of_kind(objects, "Secret").items()}
    assert not any("ca.key" in files for files in secrets.values())
    for owner in OWNERS:
        volumes = of_kind(objects, "Deployment")[f"agent-{owner}"]["spec"]["template"]["spec"]["volumes"]
        mounted = [secrets[volume["secret"]["secretName"]] for volume in volumes if "secret" in volume]
        own = {path.name: path.read_bytes() for path in (generated / "owners" / owner).glob("*/*")}
        assert {name: b64decode(data) for files in mounted for name, data in files.items()} == own
