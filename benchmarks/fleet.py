"""Writes the 20 fleet tasks in unfactored MA-PDDL: FOLDER/FAMILY/domain.pddl, and p1.pddl to p5.pddl beside it.

    python benchmarks/fleet.py FOLDER [--seed 1]
    python benchmarks/fleet.py FOLDER --family freight --size 25 5 400

The published results are for these very tasks, so the order of the random draws must stay.
"""

import argparse
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import NamedTuple

DOMAINS = Path(__file__).with_name("domains")
Roads = dict[tuple[str, str], int]  # two-way, with their fares


class Carrier(NamedTuple):
    name: str
    start: str
    capacity: int
    roads: Roads

    @property
    def places(self) -> set[str]:
        return {place for road in self.roads for place in road}


def numbered(word: str, count: int) -> list[str]:
    return [f"{word}{number}" for number in range(count)]


def declared(**names: Iterable[str]) -> str:
    return " ".join(f"{' '.join(each)} - {kind}" for kind, each in names.items())


def problem_text(domain: str, objects: list[str], init: list[str], goals: list[str]) -> str:
    lines = [f"(define (problem p) (:domain {domain})", "(:objects " + "\n".join(objects) + ")", "(:init", *init]
    lines += ["(= (total-cost) 0))", f"(:goal (and {' '.join(goals)}))", "(:metric minimize (total-cost)))", ""]
    return "\n".join(lines)


def haulage(carriers: list[Carrier], trips: Sequence[Sequence[str]]) -> str:
    """A place is public if a trip starts or ends there, or if two carriers reach it."""
    visitors = Counter(place for carrier in carriers for place in carrier.places)
    public = {place for place, count in visitors.items() if count > 1}.union(*trips)
    counts = numbered("n", 1 + max(carrier.capacity for carrier in carriers))
    parcels = dict(zip(numbered("parcel", len(trips)), trips, strict=True))
    objects = [declared(carrier=[c.name for c in carriers], place=sorted(public), count=counts)]
    objects.append(declared(parcel=parcels))
    init = [f"(next {low} {high})" for low, high in pairwise(counts)]
    init += [f"(lies {parcel} {trip[0]})" for parcel, trip in parcels.items()]
    for carrier in carriers:
        name = carrier.name
        if private := carrier.places - public:
            objects.append(f"(:private {name} {declared(place=sorted(private))})")
        init.append(f"(at {name} {carrier.start}) (room {name} n{carrier.capacity})")
        for road, fare in carrier.roads.items():
            init += [f"(road {name} {way}) (= (fare {name} {way}) {fare})" for way in map(" ".join, (road, road[::-1]))]
    return problem_text("haulage", objects, init, [f"(lies {parcel} {trip[1]})" for parcel, trip in parcels.items()])


def scattered(rng: Random, places: list[str], side: int) -> Roads:
    """Each place falls at random on a square, and gets roads to the two nearest that are there already."""
    points: dict[str, tuple[float, float]] = {}
    roads: Roads = {}
    for place in places:
        point = side * rng.random(), side * rng.random()
        distances = {other: math.dist(point, there) for other, there in points.items()}
        for other in sorted(distances, key=distances.__getitem__)[:2]:
            roads[place, other] = round(distances[other]) + 1
        points[place] = point
    return roads


def warehouse(rng: Random, robots: int, side: int, orders: int) -> str:
    """Aisles that are joined at both ends and in the middle. Every third has a packing station at its mouth."""
    aisles = [numbered(f"c{x}-", side) for x in range(side)]
    roads = {road: 1 for aisle in aisles for road in pairwise(aisle)}
    roads |= {(left[y], right[y]): 1 for left, right in pairwise(aisles) for y in (0, side // 2, -1)}
    shelves, stations = [cell for aisle in aisles for cell in aisle[1:]], [aisle[0] for aisle in aisles[::3]]
    trips = [(rng.choice(shelves), rng.choice(stations)) for _ in range(orders)]
    floor = [cell for aisle in aisles for cell in aisle]
    return haulage([Carrier(name, rng.choice(floor), 2, roads) for name in numbered("robot", robots)], trips)


def freight(rng: Random, regions: int, lines: int, parcels: int) -> str:
    """A van for each region of eight towns, half of which have customers, and trunk lines between the hubs."""
    hubs, carriers, customers = numbered("hub", regions), [], []
    for region, hub in enumerate(hubs):
        towns = numbered(f"town{region}-", 8)
        carriers.append(Carrier(f"van{region}", hub, 4, scattered(rng, [hub, *towns], 10)))
        customers += towns[:4]
    for line in range(lines):
        stops = hubs[:1] + hubs[1:][line::lines]
        stops.append(rng.choice([hub for hub in hubs if hub not in stops]))
        carriers.append(Carrier(f"trunk{line}", hubs[0], 8, scattered(rng, stops, 40)))
    return haulage(carriers, [rng.sample(customers, 2) for _ in range(parcels)])


def relay(rng: Random, legs: int, parcels: int) -> str:
    """One long road, a leg for each carrier. Parcels travel between its first and its last third."""
    gates, carriers, trips = numbered("gate", legs + 1), [], []
    for leg, (first, last) in enumerate(pairwise(gates)):
        road = [first, *numbered(f"stop{leg}-", rng.randint(2, 5)), last]
        carriers.append(Carrier(f"leg{leg}", first, 4, {part: rng.randint(1, 5) for part in pairwise(road)}))
    for _ in range(parcels):
        near, far = rng.choice(gates[: legs // 3]), rng.choice(gates[::-1][: legs // 3])
        trips.append(rng.choice([(near, far), (far, near)]))
    return haulage(carriers, trips)


def factory(rng: Random, firm_count: int, stage_count: int, part_count: int) -> str:
    """Each firm offers two processes of its own and up to two more. Each part needs one at each stage."""
    firms, processes = numbered("firm", firm_count), numbered("process", 2 * firm_count)
    parts, stages = numbered("part", part_count), numbered("stage", stage_count + 1)
    init = [f"(after {stage} {following})" for stage, following in pairwise(stages)]
    for firm, *own in zip(firms, processes[::2], processes[1::2], strict=True):
        offers = sorted(set(own + rng.sample(processes, 2)))
        init.append(f"(empty {firm}) (set-for {firm} {offers[0]})")
        for pair in (f"{firm} {process}" for process in offers):
            change_over, price = rng.randint(5, 20), rng.randint(1, 9)
            init.append(f"(offers {pair}) (= (change-over {pair}) {change_over}) (= (price {pair}) {price})")
    for part in parts:
        init.append(f"(ready {part} {stages[0]})")
        init += [f"(needs {part} {stage} {rng.choice(processes)})" for stage in stages[:-1]]
    objects = [declared(firm=firms, process=processes), declared(part=parts, stage=stages)]
    return problem_text("factory", objects, init, [f"(ready {part} {stages[-1]})" for part in parts])


MAKERS = {"warehouse": warehouse, "freight": freight, "relay": relay, "factory": factory}
SIZES = {  # the makers' arguments, of which the last is the number of orders
    "warehouse": [(4, 6, 15), (6, 8, 30), (8, 9, 50), (10, 10, 80), (12, 12, 120)],
    "freight": [(4, 2, 15), (6, 2, 30), (9, 3, 60), (12, 3, 100), (18, 4, 200)],
    "relay": [(6, 10), (8, 20), (10, 30), (12, 60), (20, 100)],
    "factory": [(4, 4, 15), (6, 5, 30), (8, 6, 50), (10, 8, 100), (16, 10, 200)],
}


def write(folder: Path, family: str, sizes: Sequence[Sequence[int]], seed: int = 1) -> list[tuple[Path, Path]]:
    """Returns each task's domain and problem."""
    domain = folder / family / "domain.pddl"
    domain.parent.mkdir(parents=True, exist_ok=True)
    domain.write_text((DOMAINS / ("factory.pddl" if family == "factory" else "haulage.pddl")).read_text())
    tasks = []
    for number, size in enumerate(sizes, 1):
        problem = domain.with_name(f"p{number}.pddl")
        problem.write_text(MAKERS[family](Random(f"{seed} {family} {number}"), *size))
        tasks.append((domain, problem))
    return tasks


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--family", choices=SIZES)
    parser.add_argument("--size", type=int, nargs="+", help="one task of the family, with these arguments of its maker")
    given = parser.parse_args()
    if given.size and (not given.family or len(given.size) != len(SIZES[given.family][0])):
        parser.error("--size needs --family, and three numbers, or two for relay")
    for name in [given.family] if given.family else SIZES:
        write(given.folder, name, [given.size] if given.size else SIZES[name], given.seed)
