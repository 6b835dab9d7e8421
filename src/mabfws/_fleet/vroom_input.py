"""An owner's model in VROOM's input format, with our keys `sharing`, `penalty`, `speed` and `blur`."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, fields
from typing import Any

from mabfws._errors import InputError, UnsupportedError
from mabfws._fleet import values
from mabfws._fleet.checks import Draft
from mabfws._fleet.json_file import Repeating
from mabfws._fleet.model import Break, Job, Matrix, Owner, Shipment, Stop, Vehicle
from mabfws._fleet.values import BadValue, Path, path_text
from mabfws._pddl.syntax import suggest

LISTS = ("vehicles", "jobs", "shipments")
# Of each field whose key is not its name.
_KEYS = {"index": "location_index", "windows": "time_windows", "shift": "time_window"}
_PRICES = ("fixed", "per_hour", "per_km")
_TABLES = ("durations", "distances", "costs")
_PER_TYPE = dict.fromkeys(("setup_per_type", "service_per_type"), "times that depend on the vehicle's type")
_VEHICLE_LACKS = {"steps": "given routes", "type": "vehicle types, which only set times by type"}


def _keys_of(kind: type, *but: str) -> dict[str, str]:
    return {_KEYS.get(field.name, field.name): field.name for field in fields(kind) if field.name not in but}


_STOP, _JOB, _SHIPMENT, _BREAK = _keys_of(Stop), _keys_of(Job, "stop"), _keys_of(Shipment), _keys_of(Break)
_VEHICLE = _keys_of(Vehicle, *_PRICES)


def draft_of(document: object, name: str, source: str) -> Draft:
    reader = _Reader(source)
    try:
        owner = reader.owner(document, name)
    except BadValue as fault:
        raise InputError(f"{_place(source, fault.path)}: {fault}") from None
    jobs = sum(isinstance(order, Job) for order in owner.orders)
    return Draft(owner, source, lambda path: _place(source, _as_written(path, jobs)), reader.warnings())


def _place(source: str, path: Path) -> str:
    return f"{source}: {path_text(path)}" if path else source


def _as_written(path: Path, jobs: int) -> Path:
    if path[0] == "orders" and isinstance(number := path[1], int):
        path = ("jobs", number, *path[2:]) if number < jobs else ("shipments", number - jobs, *path[2:])
    keys = (f"costs.{key}" if key in _PRICES else _KEYS.get(str(key), key) for key in path if key != "stop")
    return () if path == ("name",) else tuple(keys)


def _given(item: Mapping[str, Any], keys: Mapping[str, str]) -> dict[str, Any]:
    return {name: item[key] for key, name in keys.items() if key in item}


def _with_id(item: Mapping[str, Any], keys: Mapping[str, str]) -> dict[str, Any]:
    return {"id": None, **_given(item, keys)}


class _Reader:
    """Follows the file's structure, and leaves its values to the checks that all models get."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._ignored: dict[tuple[Path, str], list[Path]] = {}

    def warnings(self) -> tuple[str, ...]:
        return tuple(
            f"{_place(self._source, first)}{f' and {len(more):,} more' * bool(more)}: {text}"
            for (_, text), (first, *more) in self._ignored.items()
        )

    def _warn(self, path: Path, text: str) -> None:
        self._ignored.setdefault((tuple(key for key in path if isinstance(key, str)), text), []).append(path)

    def _object(self, item: Any, path: Path, known: Iterable[str], lacks: Mapping[str, str] = {}) -> dict[str, Any]:
        """Without the keys that are null."""
        if not isinstance(item, dict):
            raise BadValue(str(values.expected("an object in { }", item)), *path)
        if isinstance(item, Repeating):
            raise BadValue(f"has the key {item.repeated!r} twice", *path)
        for key in (key for key in item if key not in known):
            if key not in lacks:
                self._warn(path, f"the unknown key {key[:80]!r} is ignored{suggest(key.lower(), known)}")
            elif item[key]:
                raise UnsupportedError(f"{_place(self._source, (*path, key))}: mabfws does not have {lacks[key]}")
        return {key: value for key, value in item.items() if value is not None}

    def _items(self, parent: Mapping[str, Any], *path: str | int) -> list[tuple[Any, Path]]:
        if not isinstance(items := parent.get(str(path[-1]), []), list):
            raise BadValue(str(values.expected("a list in [ ]", items)), *path)
        return [(item, (*path, number)) for number, item in enumerate(items)]

    def owner(self, document: object, name: str) -> Owner:
        top = self._object(document, (), (*LISTS, "matrices", "matrix", "sharing", "penalty", "speed", "blur"))
        if top.keys().isdisjoint(LISTS):
            is_plan = "routes" in top
            raise BadValue("is a plan, not a model" if is_plan else "has no 'vehicles', 'jobs' or 'shipments'")
        rules = {"sharing": values.sharing, "penalty": values.penalty}
        shared = {key: values.within(key, rule, top[key]) for key, rule in rules.items() if key in top}
        jobs = [self._job(*each, shared) for each in self._items(top, "jobs")]
        shipments = [self._shipment(*each, shared) for each in self._items(top, "shipments")]
        vehicles = tuple(self._vehicle(*each) for each in self._items(top, "vehicles"))
        settings = {key: top[key] for key in ("speed", "blur") if key in top}
        return Owner(name, vehicles, (*jobs, *shipments), matrices=self._matrices(top), **settings)

    def _job(self, item: Any, path: Path, shared: Mapping[str, Any]) -> Job:
        job = self._object(item, path, {*_STOP, *_JOB, "amount"}, _PER_TYPE)
        if "amount" in job and job.keys().isdisjoint(("delivery", "pickup")):
            try:
                job["delivery"] = values.amount(job["amount"])
            except BadValue as fault:
                raise BadValue(str(fault), *path, "amount", *fault.path) from None
        elif "amount" in job:
            self._warn(path, "'amount' is ignored beside 'delivery' or 'pickup'")
        return Job(_stop(job), **{**shared, **_given(job, _JOB)})

    def _shipment(self, item: Any, path: Path, shared: Mapping[str, Any]) -> Shipment:
        given = _given(self._object(item, path, _SHIPMENT), _SHIPMENT)
        for key in ("pickup", "delivery"):
            given[key] = _stop(self._object(given.get(key), (*path, key), _STOP, _PER_TYPE))
        return Shipment(**{**shared, **given})

    def _vehicle(self, item: Any, path: Path) -> Vehicle:
        vehicle = self._object(item, path, {*_VEHICLE, "costs"}, _VEHICLE_LACKS)
        lacks = {"per_task_hour": "a cost for the time at stops"}
        costs = self._object(vehicle.get("costs", {}), (*path, "costs"), _PRICES, lacks)
        given = _with_id(vehicle, _VEHICLE) | {key: costs[key] for key in _PRICES if key in costs}
        pauses = (self._object(*each, _BREAK) for each in self._items(vehicle, *path, "breaks"))
        given["breaks"] = [Break(**_with_id(pause, _BREAK)) for pause in pauses]
        return Vehicle(**given)

    def _matrices(self, top: Mapping[str, Any]) -> dict[str, Matrix]:
        if "matrix" in top and "matrices" in top:
            self._warn((), "'matrix' is ignored beside 'matrices'")
        elif "matrix" in top:
            try:
                return {"car": Matrix(top["matrix"])}
            except InputError as error:
                raise InputError(f"{self._source}: matrix{str(error).removeprefix('durations')}") from None
        profiles, matrices = top.get("matrices", {}), {}
        for profile, item in self._object(profiles, ("matrices",), profiles).items():
            tables = self._object(item, ("matrices", profile), _TABLES)
            if "durations" not in tables and "costs" in tables:
                place = _place(self._source, ("matrices", profile))
                raise UnsupportedError(f"{place}: has no 'durations', and mabfws does not ask a routing engine")
            try:
                matrices[profile] = Matrix(*map(tables.get, _TABLES))  # type: ignore[arg-type]
            except InputError as error:
                raise InputError(f"{self._source}: matrices.{profile}.{error}") from None
        return matrices


def _stop(item: Mapping[str, Any]) -> Stop:
    return Stop(**_with_id(item, _STOP))


def text_of(owner: Owner) -> str:
    """With a line for each vehicle, order and row."""
    parts = {key: json.dumps(value) for key, value in _written(owner, {"speed": "speed", "blur": "blur"}).items()}
    parts["vehicles"] = _lines(map(_vehicle_object, owner.vehicles))
    if jobs := [order for order in owner.orders if isinstance(order, Job)]:
        parts["jobs"] = _lines(_written(job.stop, _STOP) | _written(job, _JOB) for job in jobs)
    if shipments := [order for order in owner.orders if isinstance(order, Shipment)]:
        parts["shipments"] = _lines(_written(shipment, _SHIPMENT) for shipment in shipments)
    if owner.matrices:
        parts["matrices"] = _members({profile: _matrix_text(matrix) for profile, matrix in owner.matrices.items()})
    return _members(parts) + "\n"


def _written(item: Any, keys: Mapping[str, str]) -> dict[str, Any]:
    defaults = {field.name: field.default for field in fields(item)}
    return {key: value for key, name in keys.items() if (value := getattr(item, name)) != defaults.get(name, MISSING)}


def _vehicle_object(vehicle: Vehicle) -> dict[str, Any]:
    costs = _written(vehicle, {key: key for key in _PRICES})
    return _written(vehicle, _VEHICLE) | ({"costs": costs} if costs else {})


def _plain(item: object) -> object:
    if isinstance(item, frozenset):
        return sorted(item, key=lambda skill: (isinstance(skill, str), skill))
    return _written(item, _STOP if isinstance(item, Stop) else _BREAK)


def _lines(items: Iterable[object], comma: str = ", ") -> str:
    lines = (json.dumps(item, default=_plain, ensure_ascii=False, separators=(comma, ": ")) for item in items)
    return "[" + ",".join(f"\n  {line}" for line in lines) + "\n]"


def _members(parts: Mapping[str, str]) -> str:
    return "{" + ",\n".join(f"{json.dumps(key)}: {text}" for key, text in parts.items()) + "}"


def _matrix_text(matrix: Matrix) -> str:
    size, tables = matrix.size, {key: cells for key in _TABLES if (cells := getattr(matrix, key)) is not None}
    starts = range(0, size * size, size)
    return _members({key: _lines((cells[n : n + size].tolist() for n in starts), ",") for key, cells in tables.items()})
