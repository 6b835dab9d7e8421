"""The flags that say how to search, for every command that starts a job."""

import argparse
from dataclasses import fields

from mabfws._options import HEURISTICS, OBJECTIVES, SEARCHES, SHARES, Options


def add_search_flags(parser: argparse.ArgumentParser, levels: str = "") -> None:
    """With `levels`, `--share` has no default and means that."""
    add = parser.add_argument_group("search").add_argument
    add("--time-limit", type=float, metavar="S", help="give up after this many seconds")
    add("--memory-limit", type=int, metavar="MB", help="give up at this much memory, all agents together")
    add("--heuristic", choices=HEURISTICS, help="MA-BFWS as published, in place of the default search; discloses costs")
    add("--width", type=int, choices=(1, 2), help="drop states of a higher cost novelty; incomplete; discloses costs")
    add("--search", choices=SEARCHES, help="a search to compare with, in place of the default one; discloses costs")
    share = levels or "the most that agents disclose (default: %(default)s)"
    add("--share", choices=SHARES, default=None if levels else Options().share, help=share)
    add("--hide-costs", action="store_true", help="refuse the searches that disclose costs, and so private prices")
    add("--filter-messages", action="store_true", help="withhold states that are not novel until they are needed")
    add(
        "--optimize",
        action="store_true",
        help="go on for better plans until a limit or a proof; discloses costs, unless fleets trade blindly",
    )
    add(
        "--objective",
        choices=OBJECTIVES,
        help="total cost (the default); or, in PDDL, the plan's duration (makespan) or the sum of goals' times (flow)",
    )
    add("--best-effort", action="store_true", help="if need be, leave out goals that cannot be reached, or not in time")
    add("--settle", action="store_true", help="for fleets: share the saving by payments, so that no owner loses")
    add("--seed", type=int, default=0, metavar="N", help="for tie-breaking, and the simulation's deliveries")


def options_of(arguments: argparse.Namespace) -> Options:
    given = {field.name: getattr(arguments, field.name) for field in fields(Options)}
    return Options(**{name: value for name, value in given.items() if value is not None})
