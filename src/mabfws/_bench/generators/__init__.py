"""Seeded generators of factored tasks. Every task has a plan.

The `FAMILIES` follow the description of Maliah, Brafman and Shani's benchmark (MBS), whose own instances are
not public. Folder names and file headers say "generated", so that results on them are not taken for results on those.
"""

import random
from collections.abc import Callable, Iterator
from pathlib import Path

from mabfws._bench.generators.blocks import blocks
from mabfws._bench.generators.deliveries import couriers, regions, robots
from mabfws._bench.generators.files import GeneratedFactor, write_task
from mabfws._bench.generators.logistics import logistics, relay
from mabfws._bench.generators.workshops import workshops

FAMILIES: dict[str, Callable[[random.Random], list[GeneratedFactor]]] = {
    "logistics": lambda rng: logistics(rng, rng.randint(5, 6), rng.randint(10, 13), rng.randint(10, 12)),
    "logistics-large": lambda rng: logistics(rng, rng.randint(10, 12), rng.randint(10, 13), rng.randint(10, 12)),
    "blocks": lambda rng: blocks(rng, rng.randint(6, 7), rng.randint(5, 7), rng.randint(7, 8)),
    "blocks-large": lambda rng: blocks(rng, rng.randint(10, 12), rng.randint(5, 7), rng.randint(7, 8)),
}
FLEETS = {"couriers": couriers, "robots": robots, "regions": regions, "workshops": workshops}


def write_family(folder: Path, family: str, count: int, seed: int) -> Iterator[Path]:
    """Write `count` tasks, a folder each. A task depends on its family, seed and number alone."""
    for number in range(1, count + 1):
        factors = FAMILIES[family](random.Random(f"{family} {seed} {number}"))
        path = folder / f"generated-{family}" / f"seed{seed}-{number:02}"
        write_task(path, factors, f"{family}, seed {seed}, task {number}")
        yield path


def write_relay(folder: Path, agents: int, parcels: int, stops: int, seed: int) -> Path:
    factors = relay(random.Random(f"relay {seed}"), agents, parcels, stops)
    path = folder / "generated-relay" / f"seed{seed}-agents{agents}-parcels{parcels}-stops{stops}"
    write_task(path, factors, f"relay, seed {seed}")
    return path


def write_fleet(folder: Path, family: str, agents: int, orders: int, seed: int) -> Path:
    factors = FLEETS[family](random.Random(f"{family} {seed}"), agents, orders)
    path = folder / f"generated-{family}" / f"seed{seed}-agents{agents}-orders{orders}"
    write_task(path, factors, f"{family}, seed {seed}")
    return path
