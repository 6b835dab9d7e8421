"""Runs Kubernetes objects as Docker containers, as far as one machine can stand in for a cluster.

Commands, variables, mounts, users, memory limits, probes and Service names all come from the objects. Scheduling and
network policies have no counterpart here.
"""

import ipaddress
import os
import subprocess
from base64 import b64decode
from contextlib import ExitStack, contextmanager

import grpc
from deploy.containers import PROMETHEUS_IMAGE, docker, http_get, inspect, published, unique_name
from grpc_health.v1 import health_pb2, health_pb2_grpc


def of_kind(objects, kind):
    return {found["metadata"]["name"]: found for found in objects if found["kind"] == kind}


def selects(selector, labels):
    expressions = selector.get("matchExpressions", [])
    assert all(expression["operator"] == "In" for expression in expressions)
    return selector.get("matchLabels", {}).items() <= labels.items() and all(
        labels.get(expression["key"]) in expression["values"] for expression in expressions
    )


def passes(container, probe):
    """Ask as the kubelet does: in plain text, with no certificate."""
    if "httpGet" in probe:
        return bool(http_get(published(container, probe["httpGet"]["port"]), probe["httpGet"]["path"]))
    request = health_pb2.HealthCheckRequest(service=probe["grpc"].get("service", ""))
    address = published(container, probe["grpc"]["port"])
    with grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)]) as channel:
        try:
            answer = health_pb2_grpc.HealthStub(channel).Check(request, timeout=probe.get("timeoutSeconds", 1))
        except grpc.RpcError:
            return False
    return answer.status == health_pb2.HealthCheckResponse.SERVING


@contextmanager
def running(objects, image, folder):
    """Start every Deployment's pods, and give their containers by the Deployment's name."""
    network = unique_name()
    # A pod's address is in its variables, and Docker lets us choose one only in a subnet that we named.
    docker("network", "create", network)
    subnet = inspect(network)["IPAM"]["Config"][0]["Subnet"]
    docker("network", "rm", network)
    addresses = (str(ipaddress.ip_network(subnet)[n]) for n in range(10, 100))

    with ExitStack() as undo:
        docker("network", "create", "--subnet", subnet, network)
        undo.callback(docker, "network", "rm", network)
        pods = {}
        for name, deployment in of_kind(objects, "Deployment").items():
            for replica in range(deployment["spec"]["replicas"]):
                pod = f"{network}-{name}-{replica}"
                words = _arguments(objects, deployment["spec"]["template"], next(addresses), image, folder / pod)
                docker("create", "--name", pod, "--network", network, *words)
                undo.callback(docker, "rm", "--force", "--volumes", pod)
                undo.callback(subprocess.run, ["docker", "logs", "--tail=30", pod])  # shown if the test failed
                docker("start", pod)
                pods.setdefault(name, []).append(pod)
        yield pods


def _arguments(objects, template, address, image, folder):
    pod = template["spec"]
    (container,) = pod["containers"]
    user, confined = pod["securityContext"], container["securityContext"]
    words = [
        f"--ip={address}",
        f"--user={user['runAsUser']}:{user['runAsGroup']}",
        f"--memory={container['resources']['limits']['memory'].removesuffix('i')}",
        f"--stop-timeout={pod['terminationGracePeriodSeconds']}",
        f"--read-only={confined['readOnlyRootFilesystem']}",
        f"--security-opt=no-new-privileges:{not confined['allowPrivilegeEscalation']}",
        *(f"--cap-drop={capability}" for capability in confined["capabilities"]["drop"]),
        *(f"--publish=127.0.0.1::{port['containerPort']}" for port in container["ports"]),
    ]
    if "fsGroup" in user:
        words.append(f"--group-add={os.getgid()}")  # the group of the files that _volume writes
    for name, service in of_kind(objects, "Service").items():
        if service["spec"]["selector"].items() <= template["metadata"]["labels"].items():
            assert {p["port"] for p in service["spec"]["ports"]} <= {p["containerPort"] for p in container["ports"]}
            words.append(f"--network-alias={name}")
    for variable in container.get("env", []):
        if "valueFrom" in variable:
            assert variable["valueFrom"] == {"fieldRef": {"fieldPath": "status.podIP"}}
        words.append(f"--env={variable['name']}={variable.get('value', address)}")
    volumes = {volume["name"]: volume for volume in pod["volumes"]}
    for mount in container["volumeMounts"]:
        source = _volume(objects, volumes[mount["name"]], folder / mount["name"])
        words.append(f"--volume={source}:{mount['mountPath']}:{'ro' if mount.get('readOnly') else 'rw'}")
    images = {"mabfws": image, "prom/prometheus": PROMETHEUS_IMAGE}
    words.append(images[container["image"].partition(":")[0]])
    return [*words, *container.get("command", []), *container.get("args", [])]


def _volume(objects, volume, folder):
    folder.mkdir(parents=True)
    folder.chmod(0o770)
    files, mode = {}, 0o644
    if "secret" in volume:
        secret = of_kind(objects, "Secret")[volume["secret"]["secretName"]]
        files = {name: b64decode(data) for name, data in secret["data"].items()}
        mode = volume["secret"]["defaultMode"]
    elif "configMap" in volume:
        data = of_kind(objects, "ConfigMap")[volume["configMap"]["name"]]["data"]
        files = {name: text.encode() for name, text in data.items()}
    elif "emptyDir" not in volume:
        assert volume["persistentVolumeClaim"]["claimName"] in of_kind(objects, "PersistentVolumeClaim")
    for name, data in files.items():
        (folder / name).write_bytes(data)
        (folder / name).chmod(mode)
    return folder
