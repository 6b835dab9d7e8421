"""Kubernetes in three containers, on a Docker network of their own that leads nowhere: a control plane and two nodes.

Both nodes mount one volume, which stands in for storage that can move between them.
"""

import json
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from deploy.containers import PROMETHEUS_IMAGE, TOOLS, docker, eventually, inspect, run, succeeds, unique_name

NODES = ("node1", "node2")
NODE_IMAGE, PAUSE_IMAGE = "mabfws-ci-node", "mabfws-ci-pause"
HERE = Path(__file__).parent
VOLUMES = 24
NODE_RIGHTS = [
    *(f"--cap-add={name}" for name in ("SYS_ADMIN", "NET_ADMIN", "SYS_PTRACE", "DAC_READ_SEARCH")),
    *(f"--security-opt={name}=unconfined" for name in ("seccomp", "systempaths", "apparmor")),
    "--cgroupns=private",
    "--sysctl=net.ipv4.ip_forward=1",
]


class Kubernetes:
    def __init__(self, name, net, folder):
        self.name, self.net = name, net
        path = [Path(sys.executable).parent, TOOLS / "bin", *os.get_exec_path()]
        self.environment = {
            "PATH": os.pathsep.join(map(str, path)),
            "HOME": str(folder),
            "KUBECONFIG": str(folder / "kubeconfig"),
        }

    def address(self, node):
        return f"{self.net}.0.{11 + NODES.index(node)}"

    def kubectl(self, *words, **options):
        return run("kubectl", *words, env=self.environment, timeout=240, **options)

    def get(self, *words):
        return json.loads(self.kubectl("get", *words, "--output=json"))

    def apply(self, *objects):
        self.kubectl("apply", "--filename=-", input=json.dumps({"apiVersion": "v1", "kind": "List", "items": objects}))

    def ready_nodes(self):
        states = [
            (node["metadata"]["name"], node["status"].get("conditions", [])) for node in self.get("nodes")["items"]
        ]
        return tuple(name for name, seen in states if {"type": "Ready", "status": "True"} in map(_verdict, seen))

    @contextmanager
    def frozen(self, node):
        docker("pause", f"{self.name}-{node}")
        try:
            yield
        finally:
            docker("unpause", f"{self.name}-{node}")


def _verdict(condition):
    return {key: condition[key] for key in ("type", "status")}


def _free_subnet(name):
    """Docker hands out its 31 ranges in rotation, and 16 of them are too small."""
    for _ in range(31):
        docker("network", "create", "--internal", name)
        subnet = inspect(name)["IPAM"]["Config"][0]["Subnet"]
        docker("network", "rm", name)
        if subnet.endswith("/16"):
            return subnet
    raise AssertionError("Docker has no /16 left; remove some of its networks")


@contextmanager
def kubernetes(image, folder):
    name = unique_name()
    subnet = _free_subnet(name)
    cluster = Kubernetes(name, subnet.removesuffix(".0.0/16"), folder)
    _configure(cluster, image, folder)

    with ExitStack() as undo:

        def start(host, number, script, *flags):
            mounts = [f"--volume={each}:ro" for each in (f"{TOOLS}:/tools", f"{folder}:/config", f"{HERE}:/scripts")]
            place = [
                f"--name={name}-{host}",
                f"--hostname={host}",
                f"--network={name}",
                f"--ip={cluster.net}.0.{number}",
            ]
            words = ["--init", "--pull=never", f"--env=NET={cluster.net}", *place, *mounts, *flags]
            docker("create", *words, NODE_IMAGE, "bash", f"/scripts/{script}")
            undo.callback(docker, "rm", "--force", "--volumes", f"{name}-{host}")
            undo.callback(subprocess.run, ["docker", "logs", "--tail=20", f"{name}-{host}"])  # shown on a failure
            docker("start", f"{name}-{host}")

        docker("network", "create", "--internal", f"--subnet={subnet}", name)
        undo.callback(docker, "network", "rm", name)
        docker("volume", "create", name)
        undo.callback(docker, "volume", "rm", name)
        start("control", 10, "control.sh", "--cap-add=NET_ADMIN", "--tmpfs=/tmp")
        for number, node in enumerate(NODES, 1):
            disks = ["--volume=/var/lib/containerd", "--volume=/var/lib/kubelet", f"--volume={name}:/volumes"]
            start(node, 10 + number, "node.sh", f"--env=NODE={number}", *NODE_RIGHTS, *disks)
        docker("exec", f"{name}-{NODES[0]}", "mkdir", *(f"/volumes/{number}" for number in range(VOLUMES)))
        eventually(lambda: succeeds("kubectl", "get", "--raw=/readyz", env=cluster.environment), 120)
        cluster.apply(*_storage())
        eventually(lambda: cluster.ready_nodes() == NODES, 180)
        yield cluster


def _configure(cluster, image, folder):
    """One certificate is the authority, the API server's, and everyone's as its caller."""
    server = f"{cluster.net}.0.10"
    key = ["-newkey", "rsa:2048", "-nodes", "-keyout", folder / "admin.key", "-out", folder / "admin.crt"]
    names = ["-subj", "/O=system:masters/CN=admin", "-addext", f"subjectAltName=IP:{server}"]
    run("openssl", "req", "-x509", "-days", 1, *key, *names)
    config = {
        "apiVersion": "v1",
        "kind": "Config",
        "clusters": [
            {"name": "test", "cluster": {"server": f"https://{server}:6443", "certificate-authority": "admin.crt"}}
        ],
        "users": [{"name": "admin", "user": {"client-certificate": "admin.crt", "client-key": "admin.key"}}],
        "contexts": [{"name": "test", "context": {"cluster": "test", "user": "admin"}}],
        "current-context": "test",
    }
    (folder / "kubeconfig").write_text(json.dumps(config))
    (folder / "kubeconfig").chmod(0o600)
    docker("save", "--output", folder / "images.tar", image, PROMETHEUS_IMAGE, PAUSE_IMAGE)
    (folder / "tags").write_text(f"{image} library/mabfws:local\n{PROMETHEUS_IMAGE}:latest prom/prometheus:v3.5.0\n")


def _storage():
    yield {
        "apiVersion": "storage.k8s.io/v1",
        "kind": "StorageClass",
        "metadata": {"name": "shared", "annotations": {"storageclass.kubernetes.io/is-default-class": "true"}},
        "provisioner": "kubernetes.io/no-provisioner",
    }
    either = {"matchExpressions": [{"key": "kubernetes.io/hostname", "operator": "In", "values": NODES}]}
    for number in range(VOLUMES):
        yield {
            "apiVersion": "v1",
            "kind": "PersistentVolume",
            "metadata": {"name": f"volume-{number}"},
            "spec": {
                "storageClassName": "shared",
                "capacity": {"storage": "5Gi"},
                "accessModes": ["ReadWriteOnce"],
                "local": {"path": f"/volumes/{number}"},
                "nodeAffinity": {"required": {"nodeSelectorTerms": [either]}},
            },
        }
