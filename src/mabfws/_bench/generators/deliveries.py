"""Vehicles of different owners that fill orders: on one shared map, on batteries, or each in its own region."""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mabfws._bench.generators.files import GeneratedFactor, numbered
from mabfws._model import Fact

Roads = Mapping[tuple[str, str], int]  # both ways, with their lengths

_DOMAIN = """
  (:types order place count)
  (:predicates
    (waiting ?o - order ?p - place) (addressed ?o - order ?p - place) (delivered ?o - order) (depot ?p - place)
    (:private
      (here ?p - place) (road ?from ?to - place) (aboard ?o - order) (room ?n - count) (one-more ?m ?n - count){facts}))
  (:functions (total-cost) (minutes ?from ?to - place))
  (:action collect
    :parameters (?o - order ?p - place ?m ?n - count)
    :precondition (and (here ?p) (waiting ?o ?p) (room ?n) (one-more ?m ?n))
    :effect (and (not (waiting ?o ?p)) (aboard ?o) (not (room ?n)) (room ?m) (increase (total-cost) 1)))
  (:action deliver
    :parameters (?o - order ?p - place ?m ?n - count)
    :precondition (and (here ?p) (aboard ?o) (addressed ?o ?p) (room ?m) (one-more ?m ?n))
    :effect (and (not (aboard ?o)) (delivered ?o) (not (room ?m)) (room ?n) (increase (total-cost) 1)))
  (:action leave
    :parameters (?o - order ?p - place ?m ?n - count)
    :precondition (and (here ?p) (aboard ?o) (depot ?p) (room ?m) (one-more ?m ?n))
    :effect (and (not (aboard ?o)) (waiting ?o ?p) (not (room ?m)) (room ?n) (increase (total-cost) 1))){moves}"""

_WITH_FUEL = _DOMAIN.format(
    facts="",
    moves="""
  (:action drive
    :parameters (?from ?to - place)
    :precondition (and (here ?from) (road ?from ?to))
    :effect (and (not (here ?from)) (here ?to) (increase (total-cost) (minutes ?from ?to))))""",
)

_WITH_BATTERY = _DOMAIN.format(
    facts="\n      (charge ?n - count) (full ?n - count) (uses ?m ?n - count) (socket ?p - place)",
    moves="""
  (:action drive
    :parameters (?from ?to - place ?m ?n - count)
    :precondition (and (here ?from) (road ?from ?to) (charge ?n) (uses ?m ?n))
    :effect (and (not (here ?from)) (here ?to) (not (charge ?n)) (charge ?m)
                 (increase (total-cost) (minutes ?from ?to))))
  (:action recharge
    :parameters (?p - place ?m ?n - count)
    :precondition (and (here ?p) (socket ?p) (charge ?m) (full ?n) (not (= ?m ?n)))
    :effect (and (not (charge ?m)) (charge ?n) (increase (total-cost) 10)))""",
)

_TOWNS = 5  # in a region


def couriers(rng: random.Random, agents: int, orders: int) -> list[GeneratedFactor]:
    """Any van can fill any order. Each has its own speed and size."""
    places, roads = _grid(rng, 3 + math.isqrt(agents))
    jobs = {order: rng.sample(places, 2) for order in numbered("order", orders)}
    return [_vehicle(rng, van, roads, jobs, places, rng.randint(2, 4)) for van in numbered("van", agents)]


def robots(rng: random.Random, agents: int, orders: int) -> list[GeneratedFactor]:
    """As `couriers`, but a battery lasts only from the robot's own socket to the farthest place and back."""
    side = 2 + math.isqrt(agents)
    places, roads = _grid(rng, side)
    jobs = {order: rng.sample(places, 2) for order in numbered("order", orders)}
    levels = _counts(4 * (side - 1))
    factors = []
    for robot in numbered("robot", agents):
        factor = _vehicle(rng, robot, roads, jobs, places, 2)
        battery = [("socket", factor.init[0][1]), ("charge", levels[-1]), ("full", levels[-1]), *_steps("uses", levels)]
        factors.append(
            replace(factor, domain_body=_WITH_BATTERY, private={"count": levels}, init=[*factor.init, *battery])
        )
    return factors


def regions(rng: random.Random, agents: int, orders: int) -> list[GeneratedFactor]:
    """Each carrier has private towns around its depot, and a lorry serves the depots."""
    depots, carriers = numbered("depot", agents - 1), numbered("carrier", agents - 1)
    towns = [numbered(f"{carrier}-town", _TOWNS) for carrier in carriers]
    jobs = {order: rng.sample([town for own in towns for town in own], 2) for order in numbered("order", orders)}
    factors = [
        _vehicle(rng, carrier, _tree(rng, [depot, *own], 2, 6), jobs, [depot], 4, [depot])
        for carrier, depot, own in zip(carriers, depots, towns, strict=True)
    ]
    return [*factors, _vehicle(rng, "lorry", _tree(rng, depots, 10, 30), jobs, depots, 8, depots)]


def _vehicle(
    rng: random.Random,
    name: str,
    roads: Roads,
    jobs: Mapping[str, Sequence[str]],
    public: Sequence[str],
    room: int,
    depots: Sequence[str] = (),
) -> GeneratedFactor:
    """Its first fact says where it is."""
    places, counts, slowness = sorted({*public, *(place for place, _ in roads)}), _counts(room), rng.randint(2, 3)
    init: list[Fact] = [("here", rng.choice(places)), ("room", counts[-1]), *_steps("one-more", counts)]
    init += [*(("road", *road) for road in roads), *(("depot", depot) for depot in depots)]
    for order, ends in jobs.items():
        init += [(fact, order, end) for fact, end in zip(("waiting", "addressed"), ends, strict=True) if end in places]
    return GeneratedFactor(
        agent=name,
        domain_name="generated-deliveries",
        domain_body=_WITH_FUEL,
        public={"order": list(jobs), "place": public},
        private={"place": [place for place in places if place not in public], "count": counts},
        init=init,
        goal=[("delivered", order) for order, (_, end) in jobs.items() if end in places],
        prices={("minutes", *road): length * slowness // 2 for road, length in roads.items()},
    )


def _counts(most: int) -> list[str]:
    return [f"n{number}" for number in range(most + 1)]


def _steps(predicate: str, counts: Sequence[str]) -> list[Fact]:
    return [(predicate, counts[number - 1], counts[number]) for number in range(1, len(counts))]


def _two_way(rng: random.Random, links: Sequence[tuple[str, str]], least: int, most: int) -> Roads:
    lengths = {link: rng.randint(least, most) for link in links}
    return {road: length for (a, b), length in lengths.items() for road in ((a, b), (b, a))}


def _grid(rng: random.Random, side: int) -> tuple[list[str], Roads]:
    names = {(x, y): f"x{x}y{y}" for x in range(side) for y in range(side)}
    links = [
        (name, names[near]) for (x, y), name in names.items() for near in ((x + 1, y), (x, y + 1)) if near in names
    ]
    return list(names.values()), _two_way(rng, links, 2, 6)


def _tree(rng: random.Random, places: Sequence[str], least: int, most: int) -> Roads:
    return _two_way(rng, [(rng.choice(places[:n]), places[n]) for n in range(1, len(places))], least, most)
