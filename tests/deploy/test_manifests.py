"""The Kubernetes objects that kustomize and Helm make, checked without running them."""

import importlib.metadata
from base64 import b64decode

import kubernetes_validate
import pytest
import yaml
from deploy.containers import DELIVERY, OWNERS, helm, kubectl, of_kind, offline
from support import ROOT, mabfws

COMPONENT = "app.kubernetes.io/component"


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    assert mabfws("deploy", "k8s", *DELIVERY, "--out", folder).returncode == 0
    return folder


def chart(*values):
    return helm("template", ROOT / "chart", "--kube-version=1.27.0", *(f"--set={value}" for value in values))


def selects(selector, labels):
    expressions = selector.get("matchExpressions", [])
    assert all(expression["operator"] == "In" for expression in expressions)
    return selector.get("matchLabels", {}).items() <= labels.items() and all(
        labels.get(expression["key"]) in expression["values"] for expression in expressions
    )


@pytest.fixture(scope="module", params=["pool", "owners", "generated", "chart", "chart with owners"])
def objects(request, generated):
    if request.param.startswith("chart"):
        return chart(*["owners.van.share=plans", "owners.no.hideCosts=true"] * ("owners" in request.param))
    return kubectl("kustomize", generated if request.param == "generated" else ROOT / "k8s/overlays" / request.param)


def templates(objects):
    return [found["spec"]["template"] for found in of_kind(objects, "Deployment").values()]


@pytest.mark.parametrize("version", ["1.27", "1.37"])
def test_every_object_fits_the_strict_schema(objects, version):
    assert len(objects) >= 12
    for found in objects:
        assert kubernetes_validate.validate(found, version, strict=True) == version


def test_the_manifests_are_those_of_the_chart(tmp_path):
    offline("helm", ROOT / "chart/render-k8s.sh", tmp_path)
    made = {path.relative_to(tmp_path): path.read_text() for path in tmp_path.rglob("*.yaml")}
    kept = (path for path in (ROOT / "k8s").rglob("*.yaml") if path.stem not in ("kustomization", "namespace"))
    assert made == {path.relative_to(ROOT / "k8s"): path.read_text() for path in kept}, "run 'make k8s'"
    about = yaml.safe_load((ROOT / "chart/Chart.yaml").read_text())
    assert about["appVersion"] == about["version"] == importlib.metadata.version("mabfws"), "run 'make k8s'"


def test_the_charts_values_reach_their_objects():
    objects = chart(
        "image=example.org/mabfws:2,drainSeconds=100,imagePullSecrets[0].name=registry,networkPolicies=false",
        "coordinator.env.MABFWS_KEEP_JOBS=1000000,coordinator.storage.class=fast,agent.nodeSelector.kind=large",
        "agent.tolerations[0].key=spot,prometheus.enabled=false,pool.autoscaler.enabled=true",
        "outside.enabled=true,outside.sourceRanges={192.0.2.0/24},outside.nodePort=30740",
    )
    for found in objects:
        kubernetes_validate.validate(found, "1.27", strict=True)
    pods = {name: found["spec"]["template"]["spec"] for name, found in of_kind(objects, "Deployment").items()}
    assert pods.keys() == {"agent", "coordinator"} and not of_kind(objects, "NetworkPolicy")
    for pod in pods.values():
        assert (pod["terminationGracePeriodSeconds"], pod["containers"][0]["image"]) == (110, "example.org/mabfws:2")
    assert (
        variables(pods["coordinator"]).items() >= {"MABFWS_KEEP_JOBS": "1000000", "MABFWS_DRAIN_SECONDS": "100"}.items()
    )
    assert (pods["agent"]["nodeSelector"], pods["agent"]["tolerations"][2]) == ({"kind": "large"}, {"key": "spot"})
    assert of_kind(objects, "PersistentVolumeClaim")["coordinator-state"]["spec"]["storageClassName"] == "fast"
    way_in = of_kind(objects, "Service")["coordinator-outside"]["spec"]
    assert way_in["ports"] == [{"name": "grpc", "port": 7400, "nodePort": 30740}]
    assert way_in["loadBalancerSourceRanges"] == ["192.0.2.0/24"] and of_kind(objects, "HorizontalPodAutoscaler")


def variables(pod):
    return {each["name"]: each.get("value") for each in pod["containers"][0]["env"]}


def test_one_owners_consent_is_no_others_and_a_misspelt_one_is_refused():
    deployments = of_kind(chart("owners.ann.share=plans", "owners.bob.hideCosts=true"), "Deployment")
    ann, bob = (variables(deployments[f"agent-{name}"]["spec"]["template"]["spec"]) for name in ("ann", "bob"))
    assert ann.items() ^ bob.items() == {("MABFWS_SHARE", "plans"), ("MABFWS_HIDE_COSTS", "1")}
    for value in ("owners.ann.hidecosts=true", "owners.ann.share=all", "owners.Truck_1.share=plans"):
        with pytest.raises(AssertionError, match="schema"):
            chart(value)


def test_a_budget_covers_each_service_and_no_pod_stays_long_on_a_dead_node(objects):
    budgets = [budget["spec"]["selector"] for budget in of_kind(objects, "PodDisruptionBudget").values()]
    for template in templates(objects):
        labels = template["metadata"]["labels"]
        assert sum(selects(budget, labels) for budget in budgets) == (labels[COMPONENT] != "prometheus")
        assert [each["tolerationSeconds"] for each in template["spec"]["tolerations"]] == [20, 20]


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


def test_no_selector_takes_in_another_applications_component_of_the_same_name():
    def selectors(part):
        if isinstance(part, dict):
            yield from (part[key] for key in ("podSelector", "labelSelector") if key in part)
        for inner in part.values() if isinstance(part, dict) else part if isinstance(part, list) else ():
            yield from selectors(inner)

    found = list(selectors(list(chart("outside.enabled=true"))))
    theirs = [{"app.kubernetes.io/name": "other", COMPONENT: name} for name in ("agent", "coordinator", "prometheus")]
    assert len(found) > 12 and not [selector for selector in found for labels in theirs if selects(selector, labels)]


def test_a_generated_agent_mounts_its_own_factor_and_key_alone(generated):
    objects = kubectl("kustomize", generated)
    secrets = {name: secret["data"] for name, secret in of_kind(objects, "Secret").items()}
    assert not any("ca.key" in files for files in secrets.values())
    for owner in OWNERS:
        volumes = of_kind(objects, "Deployment")[f"agent-{owner}"]["spec"]["template"]["spec"]["volumes"]
        mounted = [secrets[volume["secret"]["secretName"]] for volume in volumes if "secret" in volume]
        own = {path.name: path.read_bytes() for path in (generated / "owners" / owner).glob("*/*")}
        assert {name: b64decode(data) for files in mounted for name, data in files.items()} == own


def test_an_owner_can_have_an_adapter_that_alone_gets_the_brokers_secret_and_may_reach_it():
    given = "broker=mqtt.example:8883", "user=ann", "hasAuthority=true", "hookPorts={443}", "env.MABFWS_HOOK_SECONDS=9"
    objects = chart(*(f"owners.ann.vda5050.{each}" for each in given), "owners.bob.share=trades")
    for found in objects:
        kubernetes_validate.validate(found, "1.37", strict=True)
    ann, bob = (of_kind(objects, "Deployment")[f"agent-{name}"]["spec"]["template"] for name in ("ann", "bob"))
    (agent, adapter), policy = ann["spec"]["containers"], of_kind(objects, "NetworkPolicy")["broker-ann"]["spec"]
    assert len(bob["spec"]["containers"]) == 1 and adapter["securityContext"] == agent["securityContext"]
    assert [{mount["name"] for mount in each["volumeMounts"]} for each in (agent, adapter)] == [
        {"certs", "model", "state"},
        {"certs", "model", "broker"},
    ]
    assert ann["spec"]["volumes"][-1]["secret"]["secretName"] == "ann-broker"
    assert [selects(policy["podSelector"], each["metadata"]["labels"]) for each in (ann, bob)] == [True, False]
    assert policy["egress"] == [{"ports": [{"port": 8883}, {"port": 443}]}]
    flags = mabfws("vda5050", "--help").stdout
    for variable in adapter["env"]:
        assert f"--{variable['name'].removeprefix('MABFWS_').lower().replace('_', '-')} " in flags
    with pytest.raises(AssertionError, match="schema"):
        chart("owners.ann.vda5050.broker=no-port")
