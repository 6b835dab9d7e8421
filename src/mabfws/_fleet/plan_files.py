"""A fleet's plan as a file states it: in VROOM's output format, as our list of stops, or as `solve` prints it."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple, TypeVar, cast, get_args

from mabfws._errors import InputError
from mabfws._fleet import values
from mabfws._fleet.json_file import parse_json, read_bytes
from mabfws._fleet.model import Amount, Owner, Stop
from mabfws._fleet.sheets.table import records_in
from mabfws._fleet.task import FleetTask
from mabfws._pddl.text import decode
from mabfws._routes import VisitKind

_Value = TypeVar("_Value")

_KINDS = get_args(VisitKind)
_PRINTED = re.compile(rf"(?:([0-9]+(?:\.[0-9]*)?) *: *)?\(({'|'.join(_KINDS)}) (.*)\)(?: *\[.*?\])?(?: *; *(.*))?")
_LEFT_OUT = re.compile(r"; *left out: (job|shipment) (.*): [a-z ]+")
_any_number = values.number(0, 10**18)


class WrittenStep(NamedTuple):
    kind: VisitKind
    id: str
    place: str  # in the file
    owner: str = ""  # of its order, if that is said
    order_kind: str = ""
    arrival: float = math.nan
    waiting: float = math.nan
    stop: Stop | None = None  # this and the load are all that is known of an order whose owner is not in the task
    load: Amount = ()


@dataclass(slots=True)
class WrittenRoute:
    owner: str
    vehicle: str
    place: str
    steps: list[WrittenStep] = field(default_factory=list)
    cost: float | None = None


@dataclass(slots=True)
class WrittenRoutes:
    routes: list[WrittenRoute] = field(default_factory=list)
    unassigned: list[WrittenStep] = field(default_factory=list)
    served_by: list[tuple[WrittenStep, str]] = field(default_factory=list)

    def route_of(self, owner: str, vehicle: str, place: str) -> WrittenRoute:
        """For formats with a line a step."""
        if not (route := next((r for r in self.routes if (r.owner, r.vehicle) == (owner, vehicle)), None)):
            self.routes.append(route := WrittenRoute(owner, vehicle, place))
        return route


def read_routes(path: str, task: FleetTask) -> WrittenRoutes:
    data = read_bytes(path)
    if path.lower().endswith(".json") or data[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
        return _from_json(path, parse_json(data, path))
    text = decode(path, data)[0]
    return _from_stop_list(path, text) if path.lower().endswith(".csv") else _from_printed(path, text, task)


def _get(item: Any, key: str, rule: Callable[[Any], _Value], place: str) -> _Value:
    if not isinstance(item, dict):
        raise InputError(f"{place.rstrip(':. ')}: {values.expected('an object in { }', item)}")
    try:
        return values.within(key, rule, item.get(key))
    except values.BadValue as fault:
        raise InputError(f"{place}{values.path_text(fault.path)}: {fault}") from None


def _items(item: Any, key: str, place: str, otherwise: list[Any] | None = None) -> list[tuple[Any, str]]:
    items = _get(item, key, lambda value: values.listed(otherwise if value is None else value, "a list"), place)
    return [(each, f"{place}{key}[{number}].") for number, each in enumerate(items)]


def _from_json(path: str, document: Any) -> WrittenRoutes:
    top, plan = f"{path}: ", WrittenRoutes()
    if _get(document, "code", lambda code: code, top) or "routes" not in document or "status" in document:
        raise InputError(f"{path}: is not a plan in VROOM's output format, which `solve --output FILE.json` writes")
    for item, place in _items(document, "routes", top):
        owner, vehicle = _text(item, "owner", place), str(_get(item, "vehicle", values.identifier, place))
        steps = [_json_step(*each) for each in _items(item, "steps", place)]
        cost = _get(item, "cost", values.optional(_any_number), place)
        plan.routes.append(WrittenRoute(owner, vehicle, place.removesuffix("."), steps, cost))
    plan.unassigned = [_json_step(*each) for each in _items(document, "unassigned", top, [])]
    for item, place in _items(document, "served_by", top, []):
        order = _text(item, "type", place), str(_get(item, "id", values.identifier, place)), _text(item, "owner", place)
        plan.served_by.append((_order_step(*order, place.removesuffix(".")), _text(item, "by", place)))
    return plan


def _text(item: Any, key: str, place: str) -> str:
    return _get(item, key, values.optional(values.text), place) or ""


def _kind(value: Any) -> VisitKind:
    if value not in _KINDS:
        raise values.expected(f"one of {', '.join(_KINDS)}", value)
    return cast(VisitKind, value)


def _order_step(kind: str, name: str, owner: str, place: str) -> WrittenStep:
    return WrittenStep("job" if kind == "job" else "pickup", name, place, owner, kind)


def _json_step(item: Any, place: str) -> WrittenStep:
    def given(key: str, rule: Callable[[Any], _Value], otherwise: _Value) -> _Value:
        return _get(item, key, lambda value: otherwise if value is None else rule(value), place)

    kind = _get(item, "type", _kind, place)
    name = (
        ""
        if kind in ("start", "end")
        else _get(item, "job" if "job" in item and "id" not in item else "id", values.identifier, place)
    )
    setup, service = given("setup", values.seconds, 0), given("service", values.seconds, 0)
    return WrittenStep(
        kind,
        str(name),
        place.removesuffix("."),
        _text(item, "owner", place),
        "job" if kind == "job" else _text(item, "order", place) or "shipment",
        given("arrival", _any_number, math.nan),
        given("waiting_time", _any_number, math.nan),
        Stop(str(name), given("location", values.optional(values.location), None), setup=setup, service=service),
        given("load", values.amount, ()),
    )


def _from_stop_list(path: str, text: str) -> WrittenRoutes:
    separator = max(",;\t", key=text.partition("\n")[0].count)
    (_, titles), *records = [*records_in(path, text, separator)] or [(1, [])]
    if not {"vehicle", "type", "id"} <= set(titles := [title.lower() for title in titles]):
        raise InputError(f"{path}:1: is not a list of stops, which `solve --output FILE.csv` writes")
    plan = WrittenRoutes()
    for line, cells in records:
        row = dict.fromkeys(titles, "") | {
            key: cell.removeprefix("'") for key, cell in zip(titles, cells, strict=False)
        }
        place, note = f"{path}:{line}", row.get("note", "")
        order = row.get("order", "").partition(" ")[0], row["id"], row.get("order owner", "")
        if note.startswith("served by ") and not row["vehicle"]:
            plan.served_by.append((_order_step(*order, place), note.removeprefix("served by ")))
            continue
        arrival, begin = (_seconds(row, key, place) for key in ("arrival", "begin"))
        step = WrittenStep(_get(row, "type", _kind, f"{place}: "), row["id"], place, order[2], order[0])
        steps = plan.route_of(row.get("owner", ""), row["vehicle"], place).steps if row["vehicle"] else plan.unassigned
        steps.append(step._replace(arrival=arrival, waiting=begin - arrival))
    return plan


def _seconds(row: Mapping[str, str], key: str, place: str) -> float:
    if not (text := row.get(key)):
        return math.nan
    if match := re.fullmatch(r"([0-9]{1,9}):([0-9]{2}):([0-9]{2})", text):
        return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3])
    try:
        return datetime.strptime(text, "%Y-%m-%d %H:%M:%S").replace(tzinfo=UTC).timestamp()
    except ValueError:
        raise InputError(f"{place}: {key}: {text[:80]!r} is not a time as 08:30:00 or 2026-03-04 08:30:00") from None


def _from_printed(path: str, text: str, task: FleetTask) -> WrittenRoutes:
    """Names may have spaces, so only the task tells where one ends."""
    plan = WrittenRoutes()
    vehicles = [(owner.name, str(vehicle.id)) for owner in task.owners for vehicle in owner.vehicles]
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        place = f"{path}:{number}"
        if match := _LEFT_OUT.fullmatch(line):
            plan.unassigned.append(_order_step(match[1], *_id_and_owner(match[2], task.owners), place))
        elif match := _PRINTED.fullmatch(line):
            words, owner = match[3], match[4] or ""
            fitting = (name for whose, name in vehicles if owner in ("", whose) and f"{words} ".startswith(f"{name} "))
            vehicle = max(fitting, default=words.partition(" ")[0])
            name, whose = _id_and_owner(words.removeprefix(vehicle).strip(), task.owners)
            step = WrittenStep(_kind(match[2]), name, place, whose, arrival=float(match[1] or math.nan), waiting=0)
            plan.route_of(owner, vehicle, place).steps.append(step)
        elif line and not line.startswith(";"):
            raise InputError(f"{place}: expected a plan as `solve` prints it, or its --output FILE.json or FILE.csv")
    return plan


def _id_and_owner(words: str, owners: tuple[Owner, ...]) -> tuple[str, str]:
    name = next((owner.name for owner in owners if words.endswith(f" of {owner.name}")), "")
    return words.removesuffix(f" of {name}"), name
