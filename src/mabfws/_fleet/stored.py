"""An owner's part of a fleet's plan, as it is stored and sealed."""

import json
from dataclasses import fields
from typing import Any

from mabfws._errors import MabfwsError
from mabfws._routes import FleetPart, OrderId, Reason, Route, Settlement, Unserved, Visit

_FORMAT = 1
_MARK = b'{"fleet":'  # the part of a plan in PDDL is a list


def is_fleet_part(data: bytes) -> bool:
    return data.startswith(_MARK)


def fleet_part_to_bytes(part: FleetPart) -> bytes:
    return json.dumps({"fleet": _FORMAT, "part": part}, separators=(",", ":"), default=_set_fields).encode()


def _set_fields(item: Any) -> dict[str, Any]:
    return {field.name: value for field in fields(item) if (value := getattr(item, field.name)) != field.default}


def fleet_part_from_bytes(data: bytes) -> FleetPart:
    try:
        stored = json.loads(data)
        if stored["fleet"] != _FORMAT:
            raise MabfwsError(f"these routes are in format {stored['fleet']}; this mabfws reads up to {_FORMAT}")
        return _built(FleetPart, stored["part"])  # type: ignore[no-any-return]
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise MabfwsError("an agent's routes are damaged") from error


def _built(kind: type, item: dict[str, Any]) -> Any:
    return kind(**{name: _decoded(name, value) for name, value in item.items()})


def _decoded(name: str, value: Any) -> Any:
    match name:
        case "routes" | "unserved" | "visits" | "stops":
            return tuple(_built({"routes": Route, "unserved": Unserved}.get(name, Visit), item) for item in value)
        case "served_by":
            return tuple((OrderId(*order), owner) for order, owner in value)
        case "settlement":
            return _built(Settlement, value)
        case "order":
            return OrderId(*value)
        case "reason":
            return Reason(value)
    return tuple(_decoded("", item) for item in value) if isinstance(value, list) else value
