"""Seeded inputs in VROOM's format that use every field. They are tight, so that windows, loads and limits bind."""

import json
import random

HORIZON = 6000


def _windows(rng, begin):
    edges = sorted(rng.sample(range(begin, begin + HORIZON), 2 * rng.choice((1, 1, 2, 3))))
    return [edges[n : n + 2] for n in range(0, len(edges), 2)]


class _Maker:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.dimensions, self.begin = rng.choice((0, 1, 1, 2, 3)), rng.choice((0, 0, 28_800, 1_790_000_000))
        self.spots = [[round(rng.uniform(9, 9.1), 4), round(rng.uniform(48, 48.06), 4)] for _ in range(7)]

    def maybe(self, chance, **fields):
        return {key: value for key, value in fields.items() if self.rng.random() < chance}

    def amounts(self, chance, least, most, *keys):
        amounts = {key: [self.rng.randint(least, most) for _ in range(self.dimensions)] for key in keys}
        return self.maybe(chance if self.dimensions else 0, **amounts)

    def stop(self, number):
        rng = self.rng
        stop = {"id": number, "location": rng.choice(self.spots)}
        times = {"setup": rng.randint(1, 200), "service": rng.randint(1, 300), "description": f"stop {number}"}
        return stop | self.maybe(0.5, time_windows=_windows(rng, self.begin), **times)

    def order(self, number):
        rng = self.rng
        terms = self.maybe(0.3, skills=[rng.randint(1, 3)], priority=rng.randint(0, 100))
        if rng.random() < 0.55:
            return "jobs", self.stop(number) | self.amounts(0.6, 0, 5, "delivery", "pickup") | terms
        ends = {"pickup": self.stop(number), "delivery": self.stop(number + rng.choice((0, 500)))}
        return "shipments", ends | self.amounts(0.8, 0, 6, "amount") | terms

    def pause(self, number, count):
        rng, share = self.rng, HORIZON // (count + 1)
        opens = self.begin + number * share + rng.randrange(share // 2)
        windows = [[opens, opens + rng.randrange(600)], [opens + 700, opens + 900]][: rng.randint(1, 2)]
        pause = {"id": number + 1, "service": rng.randint(0, 200)} | self.amounts(0.3, 0, 6, "max_load")
        return pause | self.maybe(0.8, time_windows=windows)

    def vehicle(self, number):
        rng, count = self.rng, self.rng.choice((0, 0, 1, 2))
        vehicle = {key: rng.choice(self.spots) for key in rng.choice((("start", "end"),) * 3 + (("start",), ("end",)))}
        vehicle |= {"id": number, "skills": rng.sample((1, 2, 3), rng.randint(0, 3))}
        vehicle |= self.amounts(1, 4, 12, "capacity") | {"breaks": [self.pause(n, count) for n in range(count)]}
        prices = {"fixed": rng.randint(0, 900), "per_hour": rng.randint(0, 9000), "per_km": rng.randint(1, 90)}
        limits = {"max_tasks": rng.randint(1, 6), "max_travel_time": rng.randint(300, 3000)}
        limits |= {"max_distance": rng.randint(4000, 30_000), "speed_factor": rng.choice((0.5, 0.85, 1.3, 2, 3.33))}
        vehicle |= self.maybe(0.8, time_window=[self.begin, self.begin + rng.randint(HORIZON * 3 // 4, HORIZON + 900)])
        return vehicle | {"costs": self.maybe(0.5, **prices)} | self.maybe(0.25, description="a van", **limits)

    def give_matrices(self, model):
        """They are asymmetric, break the triangle rule, and have the places in an order of the owner's own."""
        rng, spots = self.rng, self.rng.sample(self.spots, len(self.spots))

        def table(most):
            return [[rng.randint(1, most) * (a != b) for b in spots] for a in spots]

        model["matrices"] = {"car": {"durations": table(700), "distances": table(8000)}}
        model["matrices"]["bike"] = {"durations": table(1200), "distances": table(6000), "costs": table(300)}
        for stop in stops_in(model):
            stop["location_index"] = spots.index(stop["location"])
        for vehicle in model["vehicles"]:
            vehicle |= {f"{key}_index": spots.index(vehicle[key]) for key in ("start", "end") if key in vehicle}
            if rng.random() < 0.25:
                vehicle |= {"profile": "bike", "costs": {"fixed": vehicle["costs"].get("fixed", 0)}}


def stops_in(model):
    return [*model["jobs"], *(shipment[key] for shipment in model["shipments"] for key in ("pickup", "delivery"))]


def random_models(seed, owners=1, orders=6, has_matrices=None):
    """By their owners' names. With several, orders are private, offered and common, and ids repeat between them."""
    maker = _Maker(seed)
    rng, models = maker.rng, {}
    common = [maker.order(100 + number) for number in range(rng.randint(0, orders) * (owners > 1))]
    for name in ("ash", "birch", "cedar", "elm")[:owners]:
        vehicles = [maker.vehicle(number + 1) for number in range(rng.randint(1, 3))]
        model = {"vehicles": vehicles, "jobs": [], "shipments": []}
        for number in range(rng.randint(1, orders)):
            kind, order = maker.order(number + 1)
            model[kind].append(order | maker.maybe(0.7 * (owners > 1), sharing="offered"))
        for kind, order in common:
            model[kind] += [json.loads(json.dumps(order)) | {"sharing": "common"}] * (rng.random() < 0.8)
        if has_matrices or (has_matrices is None and rng.random() < 0.6):
            maker.give_matrices(model)
        models[name] = model | maker.maybe(0.3, speed=rng.choice((30, 72.5)))
    return models


def write_models(folder, models):
    folder.mkdir(parents=True, exist_ok=True)
    for name, model in models.items():
        (folder / f"{name}.json").write_text(json.dumps(model))
    return folder
