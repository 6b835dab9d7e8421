"""A day's orders from a file, and how well they were served."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields
from itertools import accumulate
from statistics import fmean
from typing import Any, NamedTuple

from mabfws._change import Change
from mabfws._errors import InputError
from mabfws._execution.terms import check_time
from mabfws._fleet.json_file import parse_json, read_bytes
from mabfws._fleet.order_objects import orders_in
from mabfws._history import Execution
from mabfws._pddl.syntax import suggest

_OF_FLEETS = "jobs", "shipments"
_KEYS = "at", "agent", *_OF_FLEETS, *(each.name for each in fields(Change) if each.name != "orders")


class Arrival(NamedTuple):
    time: float
    change: Change
    agent: str  # whose owner reports it; empty for the client
    place: str = ""  # in its file


def read_day(path: str) -> list[Arrival]:
    """A JSON list of changes, each with its time in `at`."""
    if not isinstance(items := parse_json(read_bytes(path), path), list):
        raise InputError(f'{path}: must be a list of changes, such as [{{"at": 60, "goals": ["(delivered tea)"]}}]')
    arrivals = []
    for number, item in enumerate(items):
        try:
            arrivals.append(_arrival(item)._replace(place=f"{path}: change {number + 1}"))
        except InputError as error:
            raise InputError(f"{path}: change {number + 1}: {error}") from None
    return sorted(arrivals, key=lambda each: each.time)


def _arrival(item: Any) -> Arrival:
    if not isinstance(item, dict) or type(item.get("at")) not in (int, float):
        raise InputError("must be an object, with its time in 'at'")
    if unknown := [key for key in item if key not in _KEYS]:
        raise InputError(f"unknown key '{unknown[0]}'{suggest(unknown[0], _KEYS)}")
    check_time(item["at"], "'at'")
    listed = {key: item[key] for key in _OF_FLEETS if key in item}
    rest = {key: value for key, value in item.items() if key not in ("at", "agent", *_OF_FLEETS)}
    change = Change(**rest, orders=orders_in(json.dumps(listed)) if listed else ())
    return Arrival(item["at"], change, str(item.get("agent", "")))


def figures_of(run: Execution, vehicles: int) -> Mapping[str, float | None]:
    """Times are in the task's units. A lead time runs from an order's release until it is done."""
    wanted = [each for each in run.orders if each.state != "withdrawn"]
    done = [(each, each.expected) for each in wanted if each.state == "done" and each.expected is not None]
    leads = sorted(ended - each.release for each, ended in done)
    late = [max(ended - each.deadline, 0) for each, ended in done if each.deadline is not None]
    events = sorted([*((each.release, 1) for each in wanted), *((ended, -1) for _, ended in done)])
    end = max((each.ended or 0 for each in run.happened), default=0)
    busy = sum(each.ended - each.began for each in run.happened if each.ended is not None)
    figures = {
        "orders": len(wanted),
        "done": sum(each.state == "done" for each in wanted),
        "mean_lead_time": fmean(leads) if leads else None,
        "p95_lead_time": leads[math.ceil(0.95 * len(leads)) - 1] if leads else None,
        "with_deadlines": sum(each.deadline is not None for each in wanted),
        "on_time": late.count(0),
        "mean_lateness": fmean(late) if late else None,
        "most_backlog": max(accumulate(change for _, change in events), default=0),
        "utilisation": busy / end / vehicles if end and vehicles else None,
    }
    return {name: value and round(value, 3) for name, value in figures.items()}
