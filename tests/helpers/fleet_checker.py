"""Checks a plan in VROOM's output format against its inputs in JSON, with fractions, and with no code of mabfws."""

import math
from fractions import Fraction

from fleet_inputs import stops_in

ALWAYS = [[0, math.inf]]


def metres(a, b):
    (x1, y1), (x2, y2) = (map(math.radians, place) for place in (a, b))
    haversine = math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    return round(2 * 6_371_008.8 * math.asin(math.sqrt(haversine)))


def orders_in(models):
    """By owner, kind and id. A common one has no owner, and maps each who lists it to its copy."""
    orders = {}
    for name, model in models.items():
        for kind in ("job", "shipment"):
            for order in model.get(f"{kind}s", []):
                sharing = order.get("sharing", model.get("sharing", "private"))
                key = ("" if sharing == "common" else name, kind, (order if kind == "job" else order["pickup"])["id"])
                orders.setdefault(key, {})[name] = order | {"sharing": sharing}
    return orders


def _depot(model, side, place):
    depots = [v[side] for v in model["vehicles"] if side in v]
    depots = depots or [v["end" if side == "start" else "start"] for v in model["vehicles"]]
    return min(sorted(depots), key=lambda depot: metres(depot, place))


def _tasks(models, key, listed, driver):
    """Of an order on that owner's vehicle, each as its type, its stop, what it loads, and what it unloads."""
    whose, kind, number = key
    order = listed.get(driver) or listed.get(whose)
    if driver not in listed and not (order and order["sharing"] == "offered"):
        return []
    if kind == "shipment":
        amount = order.get("amount", [])
        return [("pickup", order["pickup"], amount, []), ("delivery", order["delivery"], [], amount)]
    up, down = order.get("pickup", []), order.get("delivery", [])
    if driver in listed or not any(up + down):
        return [("job", order, up, down)]
    start, end = ({"id": number, "location": _depot(models[whose], s, order["location"])} for s in ("start", "end"))
    middle = ("job" if any(up) and any(down) else "pickup" if any(up) else "delivery", order, up, down)
    return [("pickup", start, down, [])] * any(down) + [middle] + [("delivery", end, [], up)] * any(up)


def _way(model, vehicle, a, b):
    """Its seconds, metres and cost. A place is its row in the owner's matrices, if it has one, and its coordinates."""
    if None in (a, b):
        return 0, 0, 0
    tables = model["matrices"][vehicle.get("profile", "car")] if None not in (a[0], b[0]) else {}
    cells = {name: table[a[0]][b[0]] for name, table in tables.items()}
    far = cells["distances"] if "distances" in cells else metres(a[1], b[1])
    plain = cells.get("durations", math.floor(far * 3.6 / model.get("speed", 50) + 0.5 + 1e-9))
    time = plain * Fraction(round(100 / vehicle.get("speed_factor", 1)), 100)
    if "costs" in model.get("matrices", {}).get(vehicle.get("profile", "car"), {}):
        return time, far, cells.get("costs", plain)
    prices = {"per_hour": 3600, "per_km": 0} | vehicle.get("costs", {})
    return time, far, time * prices["per_hour"] / 3600 + Fraction(far * prices["per_km"], 1000)


def _rows(model):
    rows = {tuple(stop["location"]): stop.get("location_index") for stop in stops_in(model)}
    for vehicle in model["vehicles"]:
        rows |= {tuple(vehicle[key]): vehicle.get(f"{key}_index") for key in ("start", "end") if key in vehicle}
    return rows


def _begin(now, item):
    begins = [max(now, opens) for opens, closes in item.get("time_windows", ALWAYS) if now <= closes]
    assert begins, f"too late for {item} at {now}"
    return min(begins)


def _plus(load, up, down):
    up, down = (amount or [0] * len(load) for amount in (up, down))
    return [a + b - c for a, b, c in zip(load, up, down, strict=True)]


def check_route(models, route, orders, served):
    """Its exact cost."""
    driver = route.get("owner") or next(iter(models))
    model, first, *steps, last = models[driver], *route["steps"]
    (vehicle,) = (vehicle for vehicle in model["vehicles"] if vehicle["id"] == route["vehicle"])
    assert (first["type"], last["type"]) == ("start", "end")
    breaks = sorted(vehicle.get("breaks", []), key=lambda pause: min(pause.get("time_windows", ALWAYS)))
    assert [step["id"] for step in steps if step["type"] == "break"] == [pause["id"] for pause in breaks]
    todo, tasks, capacity = {}, [], vehicle.get("capacity", [])
    load, pauses = [0] * len(capacity), iter(breaks)
    for step in steps:
        if step["type"] == "break":
            tasks.append(("break", next(pauses), [], []))
            continue
        kind = step.get("order", "job" if step["type"] == "job" else "shipment")
        whose = step.get("owner", "" if "owner" in route else driver)
        ahead = {key: _tasks(models, key, orders[key], driver) for key in orders if key not in served} | todo
        (key,) = (
            key
            for key, rest in ahead.items()
            if rest and (*key[:2], rest[0][0], rest[0][1]["id"]) == (whose, kind, step["type"], step["id"])
        )
        order = orders[key].get(driver) or orders[key][whose]
        assert set(order.get("skills", [])) <= set(vehicle.get("skills", []))
        if kind == "job" and driver in orders[key]:
            load = _plus(load, order.get("delivery", []), [])
        served[key], (task, *todo[key]) = driver, ahead[key]
        tasks.append(task)
    assert not any(todo.values()), "an order is not finished"
    rows = _rows(model)

    def place(location):
        return location and (rows.get(tuple(location)), tuple(location))

    (now, closing), here = vehicle.get("time_window", ALWAYS[0]), place(vehicle.get("start"))
    travel = distance = cost = 0
    waiting_breaks, stated = [], first["arrival"]
    assert first.get("load", []) == load and stated >= now
    for step, (kind, stop, up, down) in zip([*steps, last], [*tasks, ("end", {}, [], [])], strict=True):
        assert all(a <= b for a, b in zip(load, capacity, strict=True)), f"the load is {load}"
        load = _plus(load, up, down)
        assert step.get("load", []) == load
        begins = step["arrival"] + step["waiting_time"]
        assert step["arrival"] >= stated and _begin(begins, stop) == begins and step["waiting_time"] >= 0
        stated = begins + step["setup"] + step["service"]
        if kind == "break":
            assert all(a <= b for a, b in zip(load, stop.get("max_load", capacity), strict=True))
            waiting_breaks.append(stop)
            continue
        there = place(vehicle.get("end") if kind == "end" else stop["location"])
        time, far, price = _way(model, vehicle, here, there)
        travel, distance, cost = travel + time, distance + far, cost + price
        for pause in waiting_breaks:
            time, now = max(0, time - (_begin(now, pause) - now)), _begin(now, pause) + pause.get("service", 0)
        setup = stop.get("setup", 0) * (here != there)
        assert (step["setup"], step["service"]) == (setup, stop.get("service", 0))
        assert step["arrival"] >= now + time - 0.5 and abs(step["duration"] - travel) <= 0.5
        now, here, waiting_breaks = _begin(now + time, stop) + setup + stop.get("service", 0), there, []
    assert max(now, stated) <= closing and route["distance"] == distance
    used = {"max_tasks": sum(task[0] != "break" for task in tasks), "max_travel_time": travel, "max_distance": distance}
    assert all(amount <= vehicle.get(key, math.inf) for key, amount in used.items()), used
    return cost + vehicle.get("costs", {}).get("fixed", 0)


def check_plan(models, plan):
    """Its exact cost, and the sum of the priorities and the number of the tasks that it leaves out."""
    orders, served = orders_in(models), {}
    assert len({(route.get("owner"), route["vehicle"]) for route in plan["routes"]}) == len(plan["routes"])
    costs = [check_route(models, route, orders, served) for route in plan["routes"]]
    assert all(abs(route["cost"] - cost) < 1 for route, cost in zip(plan["routes"], costs, strict=True))
    assert plan["summary"]["cost"] == sum(route["cost"] for route in plan["routes"])
    assert abs(plan["summary"]["cost"] - sum(costs)) <= 0.5001
    left = {key: next(iter(listed.items())) for key, listed in orders.items() if key not in served}
    tasks = [(key[0], *task[:2]) for key, (name, _) in left.items() for task in _tasks(models, key, orders[key], name)]
    listed = sorted((task.get("owner", ""), task["type"], task["id"]) for task in plan["unassigned"])
    assert listed == sorted((whose, kind, stop["id"]) for whose, kind, stop in tasks)
    priorities = [next(iter(orders[key].values())).get("priority", 0) * (1 + (key[1] != "job")) for key in served]
    assert plan["summary"]["priority"] == sum(priorities)
    assert plan["summary"]["unassigned"] == len(tasks)
    return sum(costs), sum(order.get("priority", 0) for _, order in left.values()), len(tasks)
