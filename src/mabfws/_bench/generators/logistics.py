"""Trucks that each drive one two-way road, and hand packages over where roads meet."""

import random
from collections.abc import Sequence

from mabfws._bench.generators.files import GeneratedFactor, numbered
from mabfws._bench.generators.territory import Territory, both_ways, chain

_DOMAIN = """
  (:types truck package city)
  (:predicates
    (at ?p - package ?c - city)
    (:private (parked ?t - truck ?c - city) (in ?p - package ?t - truck) (road ?from ?to - city)))
  (:action drive
    :parameters (?t - truck ?from ?to - city)
    :precondition (and (parked ?t ?from) (road ?from ?to))
    :effect (and (not (parked ?t ?from)) (parked ?t ?to)))
  (:action load
    :parameters (?t - truck ?p - package ?c - city)
    :precondition (and (parked ?t ?c) (at ?p ?c))
    :effect (and (not (at ?p ?c)) (in ?p ?t)))
  (:action unload
    :parameters (?t - truck ?p - package ?c - city)
    :precondition (and (parked ?t ?c) (in ?p ?t))
    :effect (and (not (in ?p ?t)) (at ?p ?c)))"""


def logistics(rng: random.Random, areas: int, longest: int, packages: int) -> list[GeneratedFactor]:
    """MA-Logistics: areas of up to `longest` + 1 cities in a line, the middle one also reaching the very first city."""
    rows = chain("city", [rng.randint(max(2, longest - 2), longest) for _ in range(areas)])
    rows[areas // 2].append(rows[0][0])
    territory = Territory(rows)
    starts = territory.scatter(rng, packages)
    while True:
        ends = territory.scatter(rng, packages)
        if ends != starts and not territory.one_agent_sees(ends):
            return _factors(rng, territory, starts, ends)


def relay(rng: random.Random, agents: int, parcels: int, stops: int) -> list[GeneratedFactor]:
    """Every parcel goes from a private stop of the first truck to one of the last, so every agent must act."""
    rows = chain("city", [stops + 1] * agents)
    starts, ends = (rng.choices(row[1:-1], k=parcels) for row in (rows[0], rows[-1]))
    return _factors(rng, Territory(rows), starts, ends)


def _factors(
    rng: random.Random, territory: Territory, starts: Sequence[str], ends: Sequence[str]
) -> list[GeneratedFactor]:
    packages = [f"package{number}" for number in range(1, len(starts) + 1)]
    factors = []
    for truck, row in zip(numbered("truck", len(territory.rows)), territory.rows, strict=True):
        waiting, wanted = (
            [("at", package, city) for package, city in zip(packages, cities, strict=True) if city in row]
            for cities in (starts, ends)
        )
        factors.append(
            GeneratedFactor(
                agent=truck,
                domain_name="generated-logistics",
                domain_body=_DOMAIN,
                public={"package": packages, "city": territory.shared(row)},
                private={"truck": [truck], "city": territory.private(row)},
                init=[("parked", truck, rng.choice(row)), *(("road", *link) for link in both_ways(row)), *waiting],
                goal=wanted,
            )
        )
    return factors
