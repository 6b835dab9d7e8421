"""The flags that say how to search, for every command that starts a job."""

import argparse
from dataclasses import fields

from mabfws._options import HEURISTICS, SEARCHES, SHARES, Options


def add_search_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("search").add_argument
    add("--time-limit", type=float, metavar="S", help="give up after this many seconds")
    add("--memory-limit", type=int, metavar="MB", help="give up at this much memory, all agents together")
    add("--heuristic", choices=HEURISTICS, help="MA-BFWS as published, in place of the default search")
    add("--width", type=int, choices=(1, 2), help="drop states of a higher cost novelty; incomplete")
    add("--search", choices=SEARCHES, help="a search to compare with, in place of the default one")
    add("--share", choices=SHARES, default="reachability", help="the most that agents disclose (default: %(default)s)")
    add("--filter-messages", action="store_true", help="withhold states that are not novel until they are needed")
    add("--optimize", action="store_true", help="go on for cheaper plans until a limit, Ctrl-C or a proof")
    add("--seed", type=int, default=0, metavar="N", help="for tie-breaking, and the simulation's deliveries")


def options_of(arguments: argparse.Namespace) -> Options:
    return Options(**{field.name: getattr(arguments, field.name) for field in fields(Options)})
