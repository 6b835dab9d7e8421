"""What every deployment's folder holds: keys for the shared services, and a folder for each owner.

certs/{authority,coordinator,client,monitor}/
owners/LABEL/certs/
owners/LABEL/model/{domain,problem}.pddl
monitoring/
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import yaml

from mabfws._errors import InputError
from mabfws._pddl.task import Task
from mabfws._pddl.writing import write_factor
from mabfws._privacy.certificates import issue, make_authority
from mabfws._privacy.identity import Identity, Role
from mabfws._privacy.policy import Consent

SHIPPED = Path(__file__).parent
_LABEL_LENGTH = 40  # leaves room in Kubernetes' 63 characters for what is put around it


@dataclass(frozen=True, slots=True)
class Owner:
    identity: Identity
    label: str  # the name as folders, containers and Kubernetes objects can have it
    domain: bytes
    problem: bytes


@dataclass(frozen=True, slots=True)
class Deployment:
    folder: Path
    owners: tuple[Owner, ...]
    image: str
    consent: Consent  # of each owner

    @property
    def names(self) -> list[str]:
        return [owner.identity.name for owner in self.owners]

    @property
    def owner_settings(self) -> dict[str, object]:
        """As the chart's values have them."""
        return {"share": self.consent.share, "hideCosts": self.consent.hide_costs}

    @property
    def owner_variables(self) -> dict[str, str]:
        table = yaml.safe_load((SHIPPED / "owner-settings.yaml").read_text(encoding="utf-8"))
        values = {row["variable"]: self.owner_settings.get(name, row.get("default")) for name, row in table.items()}
        return {variable: _variable_text(value) for variable, value in values.items()}


def _variable_text(value: object) -> str:
    return ",".join(value) if isinstance(value, list) else str(int(value) if isinstance(value, bool) else value)


def labels_of(names: Iterable[str]) -> list[str]:
    """A different DNS label for each name."""
    labels: list[str] = []
    for name in names:
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
        label = stem = re.sub("[^a-z0-9]+", "-", plain)[:_LABEL_LENGTH].strip("-") or "owner"
        number = 1
        while label in labels:
            number += 1
            label = f"{stem}-{number}"
        labels.append(label)
    return labels


def owners_of(task: Task) -> tuple[Owner, ...]:
    labels = labels_of(factor.agent for factor in task.factors)
    return tuple(
        Owner(Identity(Role.AGENT, factor.agent), label, *(text.encode() for text in write_factor(factor)))
        for factor, label in zip(task.factors, labels, strict=True)
    )


def write_common(deployment: Deployment, hosts: Sequence[str] = ()) -> None:
    """Write all that does not depend on the platform. `hosts` are further names of the coordinator."""
    folder = deployment.folder
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder, and keys are never overwritten; choose another with --out")
    folder.mkdir(parents=True, exist_ok=True)
    for private in ("certs", "owners"):
        (folder / private).mkdir(mode=0o700)
    write_text(folder / ".gitignore", "certs/\nmodel/\nstate/\n")
    authority = folder / "certs" / "authority"
    make_authority(authority)
    issue(authority, Identity(Role.COORDINATOR, "coordinator"), folder / "certs" / "coordinator", hosts)
    for role in (Role.CLIENT, Role.MONITOR):
        issue(authority, Identity(role, role.value), folder / "certs" / role)
    for owner in deployment.owners:
        home = folder / "owners" / owner.label
        issue(authority, owner.identity, home / "certs")
        (home / "model").mkdir()
        (home / "model" / "domain.pddl").write_bytes(owner.domain)
        (home / "model" / "problem.pddl").write_bytes(owner.problem)
    copy_shipped("monitoring", folder)


def copy_shipped(part: str, folder: Path) -> None:
    # Contents only: an installed package may be read-only, and these copies are the user's to edit.
    for path in (SHIPPED / part).iterdir():
        if path.suffix in (".yaml", ".yml", ".json"):
            write_text(folder / part / path.name, path.read_text(encoding="utf-8"))


def write_text(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
