"""Finds the files of fleet models, and tells from their names whose they are."""

import os
import re
import unicodedata
from collections.abc import Sequence

from mabfws._errors import InputError
from mabfws._fleet.checks import Draft
from mabfws._fleet.json_file import parse_json, read_bytes
from mabfws._fleet.suffixes import MODELS, SHEETS, WORKBOOKS
from mabfws._fleet.vroom_input import LISTS, draft_of

_VEHICLES = re.compile(r"(?i)(.*?)[-_. ]*vehicles|vehicles[-_. ]+(.*)")
_OF_OUTPUTS = ("routes", "code", "status", "policy")
_EXPECTED = "OWNER.json for each owner, or orders.csv and OWNER-vehicles.csv"


def read_drafts(paths: Sequence[str]) -> tuple[list[Draft], list[str]]:
    """The owners, and warnings about the files that are passed over."""
    files, warnings = _files(paths)
    drafts = []
    for path in (path for path in files if not _is_sheet(path)):
        if path in paths:
            drafts.append(draft_of(parse_json(read_bytes(path), path), _stem(path), path))
        elif _is_model(document := _document(path)):
            drafts.append(draft_of(document, _stem(path), path))
        elif document.keys().isdisjoint(_OF_OUTPUTS):
            warnings.append(f"{path}: is passed over, as it has no 'vehicles', 'jobs' or 'shipments'")
    if sheets := list(filter(_is_sheet, files)):
        from mabfws._fleet.sheets.owners import read_sheets

        fleets = [(name, path) for path in sheets if (name := _fleet_name(path))]
        drafts += read_sheets(_orders_among(sheets), fleets)
    if not drafts:
        raise InputError("\n".join([f"{paths[0]}: no fleet model here; expected {_EXPECTED}", *warnings]))
    return drafts, warnings


def read_own_draft(name: str, paths: Sequence[str]) -> Draft:
    files = _files(paths)[0]
    models = [path for path in files if not _is_sheet(path) or _fleet_name(path)]
    own = [path for path in models if (_fleet_name(path) or _stem(path)).casefold() == name.casefold()]
    if not own and len(models) == 1 and (models[0] in paths or _stem(models[0]).lower() == "vehicles"):
        own = models
    if len(own) > 1:
        raise InputError(f"{own[0]} and {own[1]}: two models of the owner '{name}'")
    if own and not _is_sheet(own[0]):
        return draft_of(parse_json(read_bytes(own[0]), own[0]), name, own[0])
    if not (orders := _orders_among(list(filter(_is_sheet, files)))) and not own:
        raise InputError(f"{paths[0]}: no model of '{name}'; expected {name}.json, or orders.csv and its vehicles")
    from mabfws._fleet.sheets.owners import read_own_sheets

    return read_own_sheets(name, orders, own[0] if own else None)


def models_in(folder: str) -> list[str]:
    """The files that a task would be read from."""
    return [path for path in _files_in(folder)[0] if _is_sheet(path) or _is_model(_document(path))]


def _files(paths: Sequence[str]) -> tuple[list[str], list[str]]:
    if not paths:
        raise InputError(f"name a task: {_EXPECTED}, or their folder")
    if len(paths) == 1 and os.path.isdir(paths[0]):
        return _files_in(paths[0])
    for path in paths:
        if os.path.isdir(path):
            raise InputError(f"{path}: a folder among other paths; give the files, or one folder")
        if path.lower().endswith(WORKBOOKS):
            raise InputError(f"{path}: is a workbook; save each sheet as CSV")
        if not path.lower().endswith(MODELS):
            raise InputError(f"{path}: is not part of a fleet model; expected {_EXPECTED}")
    return list(paths), []


def _files_in(folder: str) -> tuple[list[str], list[str]]:
    try:
        names = sorted(name for name in os.listdir(folder) if not name.startswith((".", "~", "#", "__")))
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    paths = [path for name in names if not os.path.isdir(path := os.path.join(folder, name))]
    files, warnings = [], []
    for path in paths:
        is_named = _stem(path).lower() == "orders" or _VEHICLES.fullmatch(_stem(path))
        if path.lower().endswith(".json") or (_is_sheet(path) and is_named):
            files.append(path)
        elif _is_sheet(path) and not _is_stop_list(path):
            warnings.append(f"{path}: is passed over, as it is neither orders.csv nor OWNER-vehicles.csv")
        elif path.lower().endswith(WORKBOOKS) and not any(_is_sheet(p) and _stem(p) == _stem(path) for p in paths):
            warnings.append(f"{path}: is passed over, as it is a workbook; save each sheet as CSV")
    return files, warnings


def _document(path: str) -> dict[str, object]:
    """A file that is broken is not passed over, as an owner would be lost with it."""
    data = read_bytes(path)
    document = parse_json(data, path) if data and not data.isspace() else None
    return document if isinstance(document, dict) else {}


def _is_model(document: dict[str, object]) -> bool:
    return not document.keys().isdisjoint(LISTS) and "status" not in document


def _is_stop_list(path: str) -> bool:
    try:
        with open(path, "rb") as file:
            return b"owner,vehicle,stop," in file.read(100)
    except OSError:
        return False


def _is_sheet(path: str) -> bool:
    return path.lower().endswith(SHEETS)


def _stem(path: str) -> str:
    return unicodedata.normalize("NFC", os.path.splitext(os.path.basename(path))[0]).strip()


def _fleet_name(path: str) -> str | None:
    """OWNER of OWNER-vehicles.csv."""
    match = _VEHICLES.fullmatch(_stem(path)) if _is_sheet(path) else None
    return match and ("".join(match.groups("")) or "fleet")


def _orders_among(sheets: Sequence[str]) -> str | None:
    if len(orders := [path for path in sheets if not _fleet_name(path)]) > 1:
        raise InputError(f"{orders[0]} and {orders[1]}: two files of orders; one of vehicles is OWNER-vehicles.csv")
    return orders[0] if orders else None
