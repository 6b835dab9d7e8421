"""What every deployment's folder holds: keys for the shared services, and a folder for each owner.

certs/{authority,coordinator,client,monitor}/
owners/LABEL/certs/
owners/LABEL/model/{domain.pddl,problem.pddl} or model/fleet.json
monitoring/
"""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import yaml

from mabfws._errors import InputError
from mabfws._fleet.loading import owner_to_text
from mabfws._fleet.task import FleetTask
from mabfws._pddl.task import Task
from mabfws._pddl.writing import write_factor
from mabfws._privacy.certificates import issue, make_authority
from mabfws._privacy.identity import Identity, Role, checked_name
from mabfws._privacy.policy import Consent

SHIPPED = Path(__file__).parent
_FLEET = "fleet.json"
_LABEL_LENGTH = 40  # leaves room in Kubernetes' 63 characters for what is put around it


@dataclass(frozen=True, slots=True)
class Owner:
    identity: Identity
    label: str  # the name as folders, containers and Kubernetes objects can have it
    files: Mapping[str, bytes]  # of its model, by name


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
        fleet = {"fleet": [f"/model/{_FLEET}"], "allowSettle": self.consent.settles} if self.has_fleets else {}
        return {"share": self.consent.share, "hideCosts": self.consent.hide_costs, **fleet}

    @property
    def has_fleets(self) -> bool:
        return _FLEET in self.owners[0].files

    @property
    def job_flags(self) -> list[str]:
        """For a first job. Fleets pool their orders under --hide-costs only at a level that is named."""
        return [f"--share={self.consent.share}", *["--settle"] * self.consent.settles] if self.has_fleets else []

    @property
    def owner_variables(self) -> dict[str, str]:
        table = yaml.safe_load((SHIPPED / "owner-settings.yaml").read_text(encoding="utf-8"))
        values = {row["variable"]: self.owner_settings.get(name, row.get("default")) for name, row in table.items()}
        return {variable: _variable_text(value) for variable, value in values.items() if value is not None}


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


def owners_of(task: Task | FleetTask) -> tuple[Owner, ...]:
    if isinstance(task, FleetTask):  # an owner's name may be any that a file can have
        models = [(_agent_name(owner.name), {_FLEET: owner_to_text(owner)}) for owner in task.owners]
    else:
        models = [
            (f.agent, dict(zip(("domain.pddl", "problem.pddl"), write_factor(f), strict=True))) for f in task.factors
        ]
    names = [name for name, _ in models]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two owners' agents would both be called {twice[0]}; rename one")
    return tuple(
        Owner(Identity(Role.AGENT, name), label, {file: text.encode() for file, text in files.items()})
        for (name, files), label in zip(models, labels_of(names), strict=True)
    )


def _agent_name(owner: str) -> str:
    return checked_name(re.sub(r"[^\w.@]+", "-", owner).strip("-.@") or "owner")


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
        for name, data in owner.files.items():
            (home / "model" / name).write_bytes(data)
    copy_shipped("monitoring", folder)


def copy_shipped(part: str, folder: Path) -> None:
    # Contents only: an installed package may be read-only, and these copies are the user's to edit.
    for path in (SHIPPED / part).iterdir():
        if path.suffix in (".yaml", ".yml", ".json"):
            write_text(folder / part / path.name, path.read_text(encoding="utf-8"))


def write_text(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
