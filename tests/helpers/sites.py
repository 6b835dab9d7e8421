"""Random sites in the domain of `examples/site`, and a checker for their plans that shares no code with mabfws.

Two floors have a lift between them. The last vendor alone enters the clean room, and takes orders over at shelves.
Every private name has `SECRET` in it.
"""

import math
from dataclasses import dataclass, field
from itertools import combinations, pairwise, permutations
from random import Random

from support import EXAMPLES

from mabfws._pddl.loading import load_texts

SECRET = "zq"
GROUND, UPPER, CLEAN = ["dock", "stores", "lobby"], ["landing", "assembly", "testing"], ["cleanroom"]
DOMAIN = (EXAMPLES / "site/domain.pddl").read_text().replace(":numeric-fluents", ":numeric-fluents :preferences")
HEAVY = [  # a load of 20 kilograms doubles the time and the charge of a drive
    ("(/ (metres ?from ?to) (speed ?r))", "(/ METRES (speed ?r))"),
    ("(charge ?r) (metres ?from ?to)", "(charge ?r) METRES"),
    ("METRES", "(* (metres ?from ?to) (+ 1 (/ (load ?r) 20)))"),
]
ROUNDING = 1e-4


@dataclass
class Robot:
    place: str
    speed: float
    handling: int
    payload: int
    range: int


@dataclass
class Order:
    source: str  # a place, or the robot that has it aboard
    sink: str
    kilograms: int
    worth: int | None = None  # if it is optional


@dataclass
class Vendor:
    robots: dict
    aisles: dict  # in one direction, with their metres
    rides: bool


@dataclass
class Site:
    vendors: dict
    orders: dict
    shelves: list
    is_heavy: bool = False
    plugs: dict = field(default_factory=lambda: {"plug": "lobby"})

    @property
    def task(self):
        domain = DOMAIN
        for old, new in HEAVY if self.is_heavy else ():
            domain = domain.replace(old, new)
        return load_texts(
            {"domain.pddl": domain} | {f"problem-{name}.pddl": self._problem(name) for name in self.vendors}
        )

    def _problem(self, name):
        vendor, places = self.vendors[name], [*GROUND, *UPPER, *CLEAN, *self.shelves]
        own = sorted({place for aisle in vendor.aisles for place in aisle} - set(places))
        init = ["(free up) (links up lobby landing) (links up landing lobby)", *(f"(shelf {s})" for s in self.shelves)]
        init += [f"(free {plug}) (mounted {plug} {place})" for plug, place in self.plugs.items()]
        for aisle, metres in vendor.aisles.items():
            init += [f"(aisle {a} {b}) (= (metres {a} {b}) {metres})" for a, b in permutations(aisle)]
        for robot, each in vendor.robots.items():
            numbers = {**vars(each), "charge": each.range, "load": self._load(robot)}
            init += [f"(stands {robot} {numbers.pop('place')})", *[f"(fits {robot} up)"] * vendor.rides]
            init += [f"(= ({function} {robot}) {value})" for function, value in numbers.items()]
        goals, metric = [], "(total-time)"
        for order, each in self.orders.items():
            init.append(f"(addressed {order} {each.sink}) (= (kilograms {order}) {each.kilograms})")
            if each.source in places or each.source in vendor.robots:
                init.append(f"({'waiting' if each.source in places else 'aboard'} {order} {each.source})")
            if each.worth is None:
                goals.append(f"(delivered {order})")
            else:
                goals.append(f"(preference wants-{order} (delivered {order}))")
                metric = f"(+ {metric} (* {each.worth} (is-violated wants-{order})))"
        return f"""(define (problem {name}) (:domain site)
            (:objects {" ".join(places)} - place up - lift {" ".join(self.plugs)} - charger
              {" ".join(self.orders)} - order (:private {" ".join(vendor.robots)} - robot {" ".join(own)} - place))
            (:init {" ".join(init)}) (:goal (and {" ".join(goals)})) (:metric minimize {metric}))"""

    def _load(self, robot):
        return sum(each.kilograms for each in self.orders.values() if each.source == robot)

    def check(self, plan):
        """Return the metric's value, and when each order is delivered."""
        where = {order: (each.source, -1) for order, each in self.orders.items()}  # and since when
        free, delivered = {}, {}
        robots = {name: each for vendor in self.vendors.values() for name, each in vendor.robots.items()}
        state = {name: (each.place, each.range, self._load(name)) for name, each in robots.items()}
        for step in sorted(plan, key=lambda step: step.begins):
            name, *words = step.arguments
            vendor, (place, charge, load), ends = self.vendors[step.agent], state[name], step.begins + step.duration
            robot = vendor.robots[name]
            for thing in [name, *words[: step.action in ("ride", "recharge")]]:
                assert free.get(thing, -1) < step.begins, f"{thing} is busy at {step}"
                free[thing] = ends
            assert place == words[-2 if step.action in ("drive", "ride") else -1], step
            if step.action == "drive":
                metres = vendor.aisles.get(tuple(words)) or vendor.aisles[tuple(words[::-1])]
                metres *= 1 + self.is_heavy * load / 20
                lasts, charge = metres / robot.speed, charge - metres
            elif step.action == "ride":
                assert vendor.rides and set(words) == {"up", "lobby", "landing"}, step
                lasts = 30
            elif step.action == "recharge":
                assert self.plugs[words[0]] == place, step
                lasts, charge = (robot.range - charge) / 5, robot.range
            else:
                order, lasts, collects = words[0], robot.handling, step.action == "collect"
                assert where[order][0] == (place if collects else name) and where[order][1] < step.begins, step
                assert collects or place in ([self.orders[order].sink] if step.action == "deliver" else self.shelves)
                where[order] = {"collect": name, "hand-over": place, "deliver": None}[step.action], ends
                load += self.orders[order].kilograms * (1 if collects else -1)
                delivered |= {order: ends} if step.action == "deliver" else {}
            assert abs(step.duration - lasts) < ROUNDING and charge > -ROUNDING and load <= robot.payload, step
            state[name] = words[-1], charge, load
        forgone = [each.worth for order, each in self.orders.items() if order not in delivered]
        assert None not in forgone, "an order is not delivered"
        return max(free.values(), default=0) + sum(forgone), delivered

    def requests(self, plan):
        """By robot, its handlings in order."""
        steps = [step for step in sorted(plan, key=lambda step: step.begins) if step.arguments[1] in self.orders]
        robots = {name for vendor in self.vendors.values() for name in vendor.robots}
        return {name: [(s.action, *s.arguments[1:]) for s in steps if s.arguments[0] == name] for name in robots}


def random_site(seed, vendors=3, orders=6, shelves=1, is_heavy=False):
    random, hubs = Random(seed), [f"shelf{number}" for number in range(shelves)]
    made = {}
    for number in range(vendors):
        rides = number < vendors - bool(hubs)
        zones = [GROUND, UPPER + hubs] if rides else [CLEAN + hubs]
        aisles = {}
        for floor, zone in enumerate(zones):
            aisles |= {(place, f"{SECRET}-hall{number}{floor}"): random.randint(10, 40) for place in zone}
            aisles |= {pair: random.randint(20, 60) for pair in combinations(zone, 2) if random.random() < 0.3}
        robots = {
            f"{SECRET}-robot{number}{each}": Robot(
                random.choice([place for zone in zones for place in zone]),
                random.choice([0.5, 1, 2]),
                random.randint(3, 12),
                random.choice([12, 20]),
                random.choice([900, 1500]) if rides else 10**5,
            )
            for each in range(random.randint(1, 2))
        }
        made[f"vendor{number}"] = Vendor(robots, aisles, rides)
    places = GROUND + UPPER + CLEAN * 2 * bool(hubs)
    trips = (ends for ends in pairwise(iter(lambda: random.choice(places), math.inf)) if ends[0] != ends[1])
    wanted = {f"order{number}": Order(*next(trips), random.randint(1, 12)) for number in range(orders)}
    return Site(made, wanted, hubs, is_heavy)
