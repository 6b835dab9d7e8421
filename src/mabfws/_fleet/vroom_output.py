"""A plan in VROOM's output format, whose times and costs are whole numbers."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from itertools import pairwise, zip_longest
from typing import Any

from mabfws._routes import OrderId, Route, Settlement, Unserved, Visit

_SUMMED = ("cost", "setup", "service", "duration", "waiting_time", "priority", "distance")


def vroom_output(
    routes: Sequence[Route],
    unserved: Sequence[Unserved],
    served_by: Sequence[tuple[OrderId, str]] = (),
    settlements: Sequence[Settlement] = (),
) -> str:
    written = list(map(_route, routes, _shares([route.cost for route in routes])))
    unassigned = [_task(stop, left.order) | {"reason": left.reason} for left in unserved for stop in left.stops]
    summary: dict[str, Any] = {"cost": 0, "routes": len(routes), "unassigned": len(unassigned)}
    for key in (*_SUMMED, "delivery", "amount", "pickup"):
        if all(key in route for route in written) and (written or key in _SUMMED[:-1]):
            summary[key] = (sum if key in _SUMMED else _total)(route[key] for route in written)
    plan = {"code": 0, "summary": summary | {"violations": []}, "unassigned": unassigned, "routes": written}
    if served_by:
        plan["served_by"] = [{"type": o.kind, "id": o.id, **_whose(o), "by": name} for o, name in served_by]
    if settlements:
        plan["settlements"] = list(map(asdict, settlements))
    return json.dumps(plan, indent=1, ensure_ascii=False) + "\n"


def nearest(value: float) -> int:
    """A half goes up. As windows have whole ends, a time that is in one stays in it."""
    return math.floor(round(value, 6) + 0.5)


def _shares(costs: Sequence[float]) -> list[int]:
    """Each rounded down or up, so that they add up to the total rounded."""
    shares = [math.floor(cost) for cost in costs]
    by_remainder = sorted(range(len(costs)), key=lambda number: shares[number] - costs[number])
    for number in by_remainder[: nearest(math.fsum(costs)) - sum(shares)]:
        shares[number] += 1
    return shares


def _amount(amount: Iterable[float]) -> list[float]:
    return [int(part) if part == int(part) else part for part in (round(part, 3) for part in amount)]


def _total(amounts: Iterable[Sequence[float]]) -> list[float]:
    return _amount(map(sum, zip_longest(*amounts, fillvalue=0)))


def _change(before: Visit, after: Visit) -> list[float]:
    return [b - a for a, b in zip_longest(before.load, after.load, fillvalue=0)]


def _whose(order: OrderId | None) -> dict[str, str]:
    return {"owner": order.owner} if order and order.owner else {}


def _task(visit: Visit, order: OrderId | None) -> dict[str, Any]:
    task: dict[str, Any] = {"type": visit.kind, "id": visit.id, "description": visit.description or None}
    task |= _whose(order)
    if order and order.kind == "job" and visit.kind != "job":
        task["order"] = "job"  # its owner may have a shipment with the same id
    task |= {"location": visit.location, "location_index": visit.index}
    return {key: value for key, value in task.items() if value is not None}


def _step(visit: Visit) -> dict[str, Any]:
    arrival = nearest(visit.arrival)
    step = _task(visit, visit.order) | {"setup": nearest(visit.setup), "service": nearest(visit.service)}
    step["waiting_time"] = nearest(visit.arrival + visit.waiting) - arrival
    if visit.kind == "job":
        step["job"] = visit.id
    if visit.load:
        step["load"] = _amount(visit.load)
    step |= {"arrival": arrival, "duration": nearest(visit.travel), "violations": []}
    return step if visit.distance is None else step | {"distance": nearest(visit.distance)}


def _with_ends(route: Route) -> list[Visit]:
    """VROOM gives an open route a start and an end too, at its first and last stop."""
    visits = list(route.visits)
    placed = [visit for visit in visits if visit.kind != "break"]
    if (first := visits[0]).kind != "start":
        at, distance = placed[0], None if first.distance is None else 0
        start = Visit("start", location=at.location, index=at.index, arrival=first.arrival, distance=distance)
        visits.insert(0, replace(start, load=route.aboard))
    if (last := visits[-1]).kind != "end":
        at, done = placed[-1], last.arrival + last.waiting + last.setup + last.service
        so_far: dict[str, Any] = {"load": last.load, "travel": last.travel, "distance": last.distance}
        visits.append(Visit("end", location=at.location, index=at.index, arrival=done, **so_far))
    return visits


def _route(route: Route, cost: int) -> dict[str, Any]:
    visits = _with_ends(route)
    steps = list(map(_step, visits))
    written: dict[str, Any] = {"vehicle": route.vehicle, "owner": route.owner, "cost": cost, "priority": route.priority}
    if route.description:
        written["description"] = route.description
    if visits[0].load:
        delivery = _total([visits[0].load, *(_change(*pair) for pair in pairwise(visits) if pair[1].kind == "pickup")])
        pickup = _total([delivery, _change(visits[0], visits[-1])])
        written |= {"delivery": delivery, "amount": delivery, "pickup": pickup}
    written |= {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
    written |= {key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]}
    return written | {"steps": steps, "violations": []}
