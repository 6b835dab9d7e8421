"""Small carriers who offer their orders, and a count of who serves which. Each private word has `secret` in it."""

import json
import random
from collections import Counter

from service_cluster import until

NAMES = ("ann", "bob", "cid")


def model(name, orders=8, too_heavy=0):
    """All work in one town, from depots around it. The last order that fits is private."""
    draw, number = random.Random(name), NAMES.index(name)
    depot = [10 + 0.3 * number, 53 + 0.3 * (number % 2)]

    def stop(place):
        where = [round(draw.uniform(10, 10.6), 4), round(draw.uniform(53, 53.3), 4)]
        return {"id": place, "location": where, "service": 300, "description": f"secret-stop-{name}"}

    shipments = [
        {"pickup": stop(2 * n + 1), "delivery": stop(2 * n + 2), "amount": [1 if n < orders else 99]}
        for n in range(orders + too_heavy)
    ]
    shipments[orders - 1]["sharing"] = "private"
    vehicle = {"start": depot, "end": depot, "capacity": [4], "costs": {"fixed": 20, "per_hour": 40 + 5 * number}}
    vehicles = [{"id": n, **vehicle, "description": f"secret-van-{name}"} for n in range(1, orders // 4 + 2)]
    return {"sharing": "offered", "speed": 50, "vehicles": vehicles, "shipments": shipments}


def write(folder, names=NAMES, **sizes):
    folder.mkdir(exist_ok=True)
    for name in names:
        (folder / f"{name}.json").write_text(json.dumps(model(name, **sizes)))
    return folder


def stops_of(orders, names=NAMES):
    """What `served` gives for a plan that serves each order once."""
    return Counter((name, 2 * n + 1, kind) for name in names for n in range(orders) for kind in ("pickup", "delivery"))


def served(answers):
    """Over objects that `--json` printed."""
    visits = (visit for answer in answers for route in answer["routes"] for visit in route["visits"])
    return Counter((visit["order"]["owner"], visit["order"]["id"], visit["kind"]) for visit in visits if visit["order"])


def traded(answers):
    return sum(len(answer["served_by"]) for answer in answers)


def trading(client, job, attempt):
    """Wait until this attempt has a stored plan, and all have sent tables since."""

    def tables():
        now = client.get(job)
        assert now.result is None, now.result
        is_on = (now.state, now.attempts) == ("running", attempt) and now.best is not None
        return [agent.messages * is_on for agent in now.progress.agents]

    before = until(lambda: all(sent := tables()) and sent)
    until(lambda: all(now > then for now, then in zip(tables(), before, strict=True)))
