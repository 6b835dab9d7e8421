"""From files, or from Python's classes, to a checked task. `solve` imports this for any task, so it loads little."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from mabfws._errors import InputError
from mabfws._fleet.suffixes import MODELS, WORKBOOKS

if TYPE_CHECKING:
    from mabfws._fleet.model import Owner
    from mabfws._fleet.task import FleetTask

_Name = str | os.PathLike[str]


def holds_fleets(paths: Sequence[_Name]) -> bool:
    """By the files' names. A folder that has a task in PDDL is that task, whatever else lies in it."""
    if not paths or not os.path.isdir(paths[0]):
        return any(os.fspath(path).lower().endswith(MODELS + WORKBOOKS) for path in paths)
    try:
        if not any(name.lower().endswith(MODELS + WORKBOOKS) for name in os.listdir(paths[0])):
            return False
    except OSError:
        return False
    from mabfws._pddl.folder import task_files

    return not task_files(os.fspath(paths[0]))


def load_fleets(*paths: _Name) -> "FleetTask":
    from mabfws._fleet.folder import read_drafts
    from mabfws._fleet.pooling import pooled

    return pooled(*read_drafts([os.fspath(path) for path in paths]))


def load_owner(name: str, *paths: _Name) -> "tuple[Owner, tuple[str, ...]]":
    """Of a folder, it opens no other owner's file."""
    from mabfws._fleet.checks import checked
    from mabfws._fleet.folder import read_own_draft

    draft = checked(read_own_draft(name, [os.fspath(path) for path in paths]))
    return draft.owner, draft.warnings


def fleet_task(owners: "Sequence[Owner]") -> "FleetTask":
    from mabfws._fleet.checks import Draft
    from mabfws._fleet.model import Owner
    from mabfws._fleet.pooling import pooled
    from mabfws._fleet.values import path_text

    def draft(owner: Owner) -> Draft:
        source = f"owner {owner.name!r}"
        return Draft(owner, source, lambda path: f"{source}: {path_text(path)}")

    if not owners or not all(isinstance(owner, Owner) for owner in owners):
        raise InputError("expected one mabfws.fleet.Owner or more, and nothing else beside them")
    return pooled(list(map(draft, owners)))


def owner_to_text(owner: "Owner") -> str:
    """Of an owner that has been checked."""
    from mabfws._fleet.vroom_input import text_of

    return text_of(owner)


def owner_from_text(text: str | bytes, name: str) -> "Owner":
    from mabfws._fleet.checks import checked
    from mabfws._fleet.json_file import parse_json
    from mabfws._fleet.vroom_input import draft_of

    return checked(draft_of(parse_json(text, f"{name}.json"), name, f"{name}.json")).owner
