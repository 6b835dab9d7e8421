"""A kustomization on top of k8s/, with one more for each owner."""

import json
import shlex

from mabfws._deploy.layout import Deployment, copy_shipped, write_common, write_text
from mabfws._errors import InputError
from mabfws._privacy import revocations

_SECRET_BYTES = 2**20  # Kubernetes refuses a larger Secret

_HEAD = """\
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: {namespace}
images:
  - {image}
"""

_ALL = """\
resources:
  - k8s/base
{owners}
  # - k8s/outside # a way in from outside the cluster
secretGenerator:
  - name: coordinator-certs
    files: [certs/coordinator/ca.crt, certs/coordinator/tls.crt, certs/coordinator/tls.key,
            certs/coordinator/revoked.txt]
    options: {{disableNameSuffixHash: true}} # so that new certificates restart no pod
  - name: monitor-certs
    files: [certs/monitor/ca.crt, certs/monitor/tls.crt, certs/monitor/tls.key]
    options: {{disableNameSuffixHash: true}}
"""

_OWNER = """\
resources:
  - ../../k8s/owner
nameSuffix: "-{label}"
labels:
  - pairs: {{app.kubernetes.io/instance: "{label}"}}
    includeSelectors: true
secretGenerator:
  - name: owner-certs
    files: [certs/ca.crt, certs/tls.crt, certs/tls.key, certs/revoked.txt]
    options: {{disableNameSuffixHash: true}} # so that new certificates restart no pod
  - name: owner-model
    files: [model/domain.pddl, model/problem.pddl]
patches:
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: {{name: agent, namespace: mabfws}}
      spec:
        template:
          spec:
            containers:
              - name: agent
                env:
                  - {{name: MABFWS_ALLOW_CLIENT, value: client}}
                  - {{name: MABFWS_SHARE, value: {consent.share}}}
                  - {{name: MABFWS_HIDE_COSTS, value: "{consent.hide_costs:d}"}}
"""


def write_kubernetes(deployment: Deployment, namespace: str) -> str:
    """Write the deployment's folder, and return the commands that run it."""
    for owner in deployment.owners:
        if (size := len(owner.domain) + len(owner.problem)) > _SECRET_BYTES:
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
    head = _HEAD.format(namespace=json.dumps(namespace), image=json.dumps(_image_rule(deployment.image)))
    for owner in deployment.owners:
        text = _OWNER.format(label=owner.label, consent=deployment.consent)
        write_text(folder / "owners" / owner.label / "kustomization.yaml", head + text)
    owners = "\n".join(f"  - owners/{owner.label}" for owner in deployment.owners)
    write_text(folder / "kustomization.yaml", head + _ALL.format(owners=owners))

    # A client-side apply would copy each model into an annotation, which holds less than a Secret does.
    return (
        f"cd {shlex.quote(str(folder))}\n"
        "kubectl apply --server-side -k .\n"
        f"kubectl -n {namespace} rollout status deployment\n"
        f"kubectl -n {namespace} port-forward service/coordinator 7400 &\n"
        f"mabfws submit --certs certs/client --owners {shlex.join(deployment.names)}\n"
        f"kubectl -n {namespace} exec deployment/agent-{deployment.owners[0].label} -- mabfws steps"
    )


def _image_rule(image: str) -> dict[str, str]:
    """Kustomize wants a reference in pieces. A colon before the last slash is a registry's port, not a tag."""
    name, _, digest = image.partition("@")
    tag = "latest"
    if ":" in name.rpartition("/")[2]:
        name, _, tag = name.rpartition(":")
    return {"name": "mabfws", "newName": name, **({"digest": digest} if digest else {"newTag": tag})}
