"""Routes, unserved orders and settlements as JSON."""

from dataclasses import fields, is_dataclass

from mabfws._plans.text import NO_TOTAL
from mabfws._result import Result
from mabfws._routes import OrderId


def routes_as_json(result: Result) -> dict[str, object]:
    """Each is null without a plan, and where only the owners have it."""
    served_by = [{"order": order, "owner": owner} for order, owner in result.served_by]
    lists = {
        "routes": result.routes,
        "unserved": result.unserved,
        "served_by": served_by,
        "settlements": result.settlements,
    }
    is_known = result.status.has_plan and result.makespan is not None
    why = {"why_no_cost": NO_TOTAL} if result.status.has_plan and result.cost is None else {}
    return {key: _plain(value) if is_known else None for key, value in lists.items()} | why


def _plain(value: object) -> object:
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, OrderId):
        return value._asdict()
    if isinstance(value, tuple | list):
        return list(map(_plain, value))
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    return {key: _plain(each) for key, each in value.items()} if isinstance(value, dict) else value
