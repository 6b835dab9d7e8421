"""A kustomization on top of k8s/, with one more for each owner, and the same as values for the chart."""

import shlex
from collections.abc import Mapping, Sequence

import yaml

from mabfws._deploy.layout import Deployment, Owner, copy_shipped, write_common, write_text
from mabfws._errors import InputError
from mabfws._privacy import revocations

_SECRET_BYTES = 2**20  # Kubernetes refuses a larger Secret
_CERTIFICATE_FILES = ("ca.crt", "tls.crt", "tls.key")
_WAY_IN = "# - k8s/outside # a way in from outside the cluster\n"


def write_kubernetes(deployment: Deployment, namespace: str) -> str:
    """Write the deployment's folder, and return the commands that run it."""
    for owner in deployment.owners:
        if (size := sum(map(len, owner.files.values()))) > _SECRET_BYTES:
            raise InputError(
                f"the model of {owner.identity.name} has {size:,} bytes, and a Kubernetes Secret holds at most "
                f"{_SECRET_BYTES:,}; mount it from a volume in an overlay of your own, or use 'mabfws deploy compose'"
            )
    write_common(deployment, hosts=[f"coordinator.{namespace}.svc", f"coordinator.{namespace}.svc.cluster.local"])
    folder = deployment.folder
    for certs in (folder / "certs" / "coordinator", *folder.glob("owners/*/certs")):
        write_text(certs / revocations.FILE, revocations.revocations_text({}))
    for part in ("base", "owner", "outside"):
        copy_shipped(f"k8s/{part}", folder)

    # An owner's kustomization repeats the namespace and image, so that it can be applied alone.
    head = {
        "apiVersion": "kustomize.config.k8s.io/v1beta1",
        "kind": "Kustomization",
        "namespace": namespace,
        "images": [_image_rule(deployment.image)],
    }
    labels = [owner.label for owner in deployment.owners]
    for owner in deployment.owners:
        write_text(folder / "owners" / owner.label / "kustomization.yaml", _text(head | _owner(owner, deployment)))
    write_text(folder / "kustomization.yaml", _text(head | _everyone(labels)) + _WAY_IN)
    values = {"image": deployment.image, "owners": dict.fromkeys(labels, deployment.owner_settings)}
    write_text(folder / "values.yaml", _text(values))

    # A client-side apply would copy each model into an annotation, which holds less than a Secret does.
    return (
        f"cd {shlex.quote(str(folder))}\n"
        "kubectl apply --server-side -k .\n"
        f"kubectl -n {namespace} rollout status deployment\n"
        f"kubectl -n {namespace} port-forward service/coordinator 7400 &\n"
        f"mabfws submit --certs certs/client {shlex.join([*deployment.job_flags, '--owners', *deployment.names])}\n"
        f"kubectl -n {namespace} exec deployment/agent-{deployment.owners[0].label} -- mabfws steps"
    )


class _Dumper(yaml.SafeDumper):
    def represent_scalar(self, tag: str, value: str, style: str | None = None) -> yaml.ScalarNode:
        """A patch stays readable, as a block. Kubernetes would take names such as `y` and `1e3` for no strings."""
        needs_quotes = tag.endswith(":str") and (len(value) == 1 or value[:1].isdigit())
        return super().represent_scalar(tag, value, "|" if "\n" in value else '"' if needs_quotes else style)

    def ignore_aliases(self, data: object) -> bool:
        return True


def _text(data: Mapping[str, object]) -> str:
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False)


def _everyone(labels: Sequence[str]) -> dict[str, object]:
    """Its resources come last, so that `_WAY_IN` can join them."""
    return {
        "secretGenerator": [
            _certificates("coordinator-certs", "certs/coordinator", revocations.FILE),
            _certificates("monitor-certs", "certs/monitor"),
        ],
        "resources": ["k8s/base", *(f"owners/{label}" for label in labels)],
    }


def _owner(owner: Owner, deployment: Deployment) -> dict[str, object]:
    label = owner.label
    variables = [{"name": name, "value": value} for name, value in deployment.owner_variables.items()]
    if deployment.has_fleets:
        variables += [{"name": name, "$patch": "delete"} for name in ("MABFWS_DOMAIN", "MABFWS_PROBLEM")]
    patch = {
        "apiVersion": "apps/v1",
        "kind": "Deployment",
        "metadata": {"name": "agent", "namespace": "mabfws"},
        "spec": {"template": {"spec": {"containers": [{"name": "agent", "env": variables}]}}},
    }
    return {
        "resources": ["../../k8s/owner"],
        "nameSuffix": f"-{label}",
        "labels": [{"pairs": {"app.kubernetes.io/instance": label}, "includeSelectors": True}],
        "secretGenerator": [
            _certificates("owner-certs", "certs", revocations.FILE),
            {"name": "owner-model", "files": [f"model/{name}" for name in owner.files]},
        ],
        "patches": [{"patch": _text(patch)}],
    }


def _certificates(name: str, folder: str, *more: str) -> dict[str, object]:
    """A Secret whose name stays the same, so that new certificates restart no pod."""
    files = [f"{folder}/{file}" for file in (*_CERTIFICATE_FILES, *more)]
    return {"name": name, "files": files, "options": {"disableNameSuffixHash": True}}


def _image_rule(image: str) -> dict[str, str]:
    """Kustomize wants a reference in pieces. A colon before the last slash is a registry's port, not a tag."""
    name, _, digest = image.partition("@")
    tag = "latest"
    if ":" in name.rpartition("/")[2]:
        name, _, tag = name.rpartition(":")
    return {"name": "mabfws", "newName": name, **({"digest": digest} if digest else {"newTag": tag})}
