"""`mabfws generate`: write generated benchmark tasks."""

import argparse
from pathlib import Path

from mabfws._bench.generators import FAMILIES, write_family, write_relay
from mabfws._errors import InputError
from mabfws._flag_types import whole_number


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    parser.add_argument("family", choices=["mbs", *FAMILIES, "relay"], help="mbs stands for the four that follow it")
    parser.add_argument("folder", type=Path, help="where to write; each task's folder is printed")
    parser.add_argument("--seed", type=whole_number(0), default=0, metavar="N", help="default 0")
    parser.add_argument("--count", type=whole_number(1, 10_000), metavar="N", help="tasks a family (default 20)")
    relay = parser.add_argument_group("relay", "One task is written for each combination of the values given.")
    for flag, least, meaning in (
        ("--agents", 2, "trucks in the line (default 10 30 100)"),
        ("--parcels", 1, "parcels, which all travel the whole line (default 3)"),
        ("--stops", 1, "private stops of each truck (default 3)"),
    ):
        relay.add_argument(flag, type=whole_number(least, 1000), nargs="+", metavar="N", help=meaning)


def run(name: str, arguments: argparse.Namespace) -> int:
    if arguments.family == "relay":
        if arguments.count:
            raise InputError("--count is not for relay; give several values to --agents, --parcels or --stops")
        for agents in arguments.agents or (10, 30, 100):
            for parcels in arguments.parcels or (3,):
                for stops in arguments.stops or (3,):
                    print(write_relay(arguments.folder, agents, parcels, stops, arguments.seed))
        return 0
    if arguments.agents or arguments.parcels or arguments.stops:
        raise InputError(f"--agents, --parcels and --stops are for relay; {arguments.family} has fixed sizes")
    for family in FAMILIES if arguments.family == "mbs" else [arguments.family]:
        for path in write_family(arguments.folder, family, arguments.count or 20, arguments.seed):
            print(path)
    return 0
