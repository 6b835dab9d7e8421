"""`mabfws generate`: write generated benchmark tasks."""

import argparse
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from mabfws._bench.generators import FAMILIES, FLEETS, write_family, write_fleet, write_relay
from mabfws._errors import InputError
from mabfws._flag_types import whole_number

_GROUPS = {"mbs": list(FAMILIES), "fleet": list(FLEETS)}
_SIZES = {  # the families that each flag is for
    "count": ("mbs and its families", FAMILIES),
    "agents": ("relay and the fleets", ["relay", *FLEETS]),
    "orders": ("the fleets", FLEETS),
    "parcels": ("relay", ["relay"]),
    "stops": ("relay", ["relay"]),
}


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    choices = ["mbs", *FAMILIES, "fleet", *FLEETS, "relay"]
    parser.add_argument("family", choices=choices, help="mbs and fleet each stand for the four that follow")
    parser.add_argument("folder", type=Path, help="where to write; each task's folder is printed")
    parser.add_argument("--seed", type=whole_number(0), default=0, metavar="N", help="default 0")
    parser.add_argument("--count", type=whole_number(1, 10_000), metavar="N", help="tasks an mbs family (default 20)")
    sizes = parser.add_argument_group("fleets and relay", "One task is written for each combination of the values.")
    for flag, least, meaning in (
        ("--agents", 2, "in a fleet (default 4 16), or trucks in a relay's line (default 10 30 100)"),
        ("--orders", 1, "a fleet's (default 30 200)"),
        ("--parcels", 1, "a relay's, which all travel the whole line (default 3)"),
        ("--stops", 1, "private stops of each truck in a relay (default 3)"),
    ):
        sizes.add_argument(flag, type=whole_number(least, 1000), nargs="+", metavar="N", help=meaning)


def run(name: str, arguments: argparse.Namespace) -> int:
    families = _GROUPS.get(arguments.family, [arguments.family])
    for flag, (words, takers) in _SIZES.items():
        if getattr(arguments, flag) and families[0] not in takers:
            raise InputError(f"--{flag} is for {words}, not {arguments.family}")
    for family in families:
        for path in _write(family, arguments):
            print(path)
    return 0


def _write(family: str, arguments: argparse.Namespace) -> Iterator[Path]:
    folder, seed = arguments.folder, arguments.seed
    if family in FAMILIES:
        yield from write_family(folder, family, arguments.count or 20, seed)
    elif family in FLEETS:
        for agents, orders in product(arguments.agents or (4, 16), arguments.orders or (30, 200)):
            yield write_fleet(folder, family, agents, orders, seed)
    else:
        lines = product(arguments.agents or (10, 30, 100), arguments.parcels or (3,), arguments.stops or (3,))
        for agents, parcels, stops in lines:
            yield write_relay(folder, agents, parcels, stops, seed)
