"""A drone whose range depends on its load, the wind and its battery: easy to say in Python, and hard in PDDL.

mabfws solve examples/drone --model drone=examples/drone/drone.py:MODEL
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from mabfws import BlackBox, Move

SPOTS = {"harbour": (0, 0), "reef": (4, 1), "lighthouse": (9, 0)}  # kilometres east and north
CHARGERS = {"harbour", "reef"}
WAITING = {spot: f"(waiting medicine {spot})" for spot in ("harbour", "lighthouse")}  # the reef stays private


@dataclass(frozen=True)
class Drone:
    spot: str = "harbour"
    charge: int = 40  # per cent
    laden: bool = False


def energy(drone: Drone, target: str) -> int:
    """Power grows with weight to the power of 1.5, and the wind blows from the east."""
    headwind = 1.25 if SPOTS[target][0] > SPOTS[drone.spot][0] else 0.8
    return math.ceil(5.5 * math.dist(SPOTS[drone.spot], SPOTS[target]) * (1.6 if drone.laden else 1) ** 1.5 * headwind)


def moves(drone: Drone, public: frozenset[str]) -> Iterator[Move]:
    for target in SPOTS:
        if target != drone.spot and (needed := energy(drone, target)) <= drone.charge:
            yield Move(f"fly {drone.spot} {target}", replace(drone, spot=target, charge=drone.charge - needed), cost=2)
    if drone.spot in CHARGERS and drone.charge < 100:
        yield Move(f"charge {drone.spot}", replace(drone, charge=100), cost=round((100 - drone.charge) / 10, 1))
    if fact := WAITING.get(drone.spot):
        if drone.laden:
            yield Move(f"drop medicine {drone.spot}", replace(drone, laden=False), add=[fact])
        elif fact in public:
            yield Move(f"lift medicine {drone.spot}", replace(drone, laden=True), delete=[fact])


MODEL = BlackBox(
    facts=WAITING.values(),
    initial=Drone(),
    successors=moves,
    is_goal=lambda drone: drone.spot in CHARGERS,  # it must not end up stranded
)
