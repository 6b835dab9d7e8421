"""The changes that an operator asks for on the page."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mabfws._change import MAX_PRIORITY, Change
from mabfws._errors import InputError
from mabfws._execution.terms import MAX_TIME
from mabfws._fleet.json_file import parse_json, read_bytes
from mabfws._fleet.order_objects import orders_in
from mabfws._pddl.syntax import suggest

_VARIABLE = re.compile(r"\?[^\s()]+")
_WORD = re.compile(r"[^\s();?]{1,200}")
_KEYS = "objects", "private_objects", "facts", "goals"
_HURRIED = 10  # a priority, and each further time so much more


class OrderTemplate:
    """A change whose variables become the fields of the form."""

    def __init__(self, path: str) -> None:
        given = parse_json(read_bytes(path), path)
        try:
            if not isinstance(given, dict) or not given.get("goals"):
                raise InputError('must be like {"objects": {"?name": "order"}, "facts": […], "goals": […]}')
            for key in given.keys() - _KEYS:
                raise InputError(f"unknown key '{key}'{suggest(key, _KEYS)}")
            change = self._change = Change(**given)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        texts = *change.objects, *change.private_objects, *change.facts, *change.goals
        self.fields = list(dict.fromkeys(variable[1:] for text in texts for variable in _VARIABLE.findall(text)))

    def filled(self, values: Mapping[str, str]) -> Change:
        for name in self.fields:
            if not _WORD.fullmatch(values.get(name, "").strip()):
                raise InputError(f"give one word for '{name}'")

        def fill(text: str) -> str:
            return _VARIABLE.sub(lambda found: values[found[0][1:]].strip(), text)

        change = self._change
        return Change(
            objects={fill(name): kind for name, kind in change.objects.items()},
            private_objects={fill(name): kind for name, kind in change.private_objects.items()},
            facts=list(map(fill, change.facts)),
            goals=list(map(fill, change.goals)),
        )


def change_for(request: Any, page: Mapping[str, Any], template: OrderTemplate | None) -> Change:
    """`page` is what the party now sees. Raises `InputError`."""
    values = request.get("values") if isinstance(request, dict) else None
    if not isinstance(values, dict) or not all(isinstance(each, str) for each in values.values()):
        raise InputError("not a request of this page")
    if request.get("do") == "add":
        return _with_terms(template.filled(values) if template else _written_out(values), request, page["now"])
    order = next((each for each in page["orders"] if each["goal"] == values.get("goal") and each["is_open"]), None)
    if not order or request.get("do") not in ("withdraw", "hurry"):
        raise InputError("that is no open order")
    if request["do"] == "withdraw":
        return Change(withdraw=[order["goal"]])
    return Change(goals=[order["goal"]], priority=min(order["priority"] + _HURRIED, MAX_PRIORITY))


def _written_out(values: Mapping[str, str]) -> Change:
    if "orders" in values:
        return Change(orders=orders_in(values["orders"]))
    pairs = [word.partition("=") for word in values.get("objects", "").split()]
    if not all(name and kind for name, _, kind in pairs):
        raise InputError("write a new object as NAME=TYPE")
    if not values.get("goal", "").strip():
        raise InputError("an order needs a goal")
    facts = [line for line in values.get("facts", "").splitlines() if line.strip()]
    return Change(objects={name: kind for name, _, kind in pairs}, facts=facts, goals=[values["goal"]])


def _with_terms(change: Change, request: Mapping[str, Any], now: float | None) -> Change:
    due, priority = request.get("due"), request.get("priority")
    if due is not None and (type(due) not in (int, float) or not 0 <= due < MAX_TIME):
        raise InputError("an order is due in a time from 0 on")
    return replace(change, deadline=None if due is None else (now or 0) + due, priority=priority or None)
