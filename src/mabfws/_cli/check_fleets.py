"""`mabfws check` for fleet models: what each owner keeps private, and what it will disclose."""

import argparse
import json
from collections.abc import Iterator, Mapping
from typing import Any

from mabfws._cli.fleets import fleets_of
from mabfws._cli.listing import SHOWN, policy_as_json, policy_lines, wrapped
from mabfws._fleet.model import Job, Owner
from mabfws._fleet.requests import offered_request, order_id
from mabfws._fleet.servable import hopeless_orders
from mabfws._privacy.clauses import Level
from mabfws._privacy.rolling_clauses import ROLLING_CLAUSES
from mabfws._privacy.trading_clauses import TRADING_CLAUSES
from mabfws._routes import OrderId, Reason

_HEADINGS = {
    Level.STATES: "At every level, an agent discloses:",
    Level.TRADES: "With --share trades, which pooling orders needs, also:",
    Level.PLANS: "With --share plans, the default where one party holds the task, also:",
    Level.SETTLEMENT: "If its owner allows settling, also:",
}
_LEGEND = """\
It sends no vehicle, rate, matrix, description, penalty or private order. Yet from the trades that win, a partner can
estimate its blurred prices. 'mabfws audit' measures this for your task."""


def check_fleets(arguments: argparse.Namespace) -> int:
    task = fleets_of(arguments, arguments.task)
    owners, hopeless = list(map(_disclosure, task.owners)), hopeless_orders(task)
    if arguments.json:
        left = [{**order._asdict(), "reason": reason} for order, reason in hopeless.items()]
        policy = policy_as_json(TRADING_CLAUSES)
        report = {"agents": owners, "warnings": task.warnings, "unservable": left, "policy": policy}
        report["rolling_policy"] = policy_as_json(ROLLING_CLAUSES)
        print(json.dumps(report, indent=2, ensure_ascii=False))
    else:
        print("\n".join(_lines(owners, hopeless, arguments.all)))
    return 0


def _disclosure(owner: Owner) -> dict[str, Any]:
    orders: dict[str, list[str]] = {"private": [], "offered": [], "common": []}
    depots = set()
    for order in owner.orders:
        orders[order.sharing].append(str(order_id(order, owner)._replace(owner="")))
        if order.sharing == "offered" and isinstance(order, Job):
            depots |= {call.stop.location for call in offered_request(order, owner).calls} - {order.stop.location}
    return {
        "agent": owner.name,
        "private_vehicles": [vehicle.id for vehicle in owner.vehicles],
        "private_matrices": list(owner.matrices),
        **{f"{sharing}_orders": names for sharing, names in orders.items()},
        "disclosed_depots": [list(depot) for depot in sorted(filter(None, depots))],
        "blur": owner.blur,
    }


def _lines(owners: list[dict[str, Any]], hopeless: Mapping[OrderId, Reason], whole: bool) -> Iterator[str]:
    for owner in owners:
        yield f"owner {owner['agent']}, who blurs its prices by up to {owner['blur']:g}%"
        for key, items in owner.items():
            if isinstance(items, list):
                yield _listing(f"  {key.replace('_', ' '):<16}{len(items):>6,}  ", items, whole)
        yield ""
    yield from policy_lines(TRADING_CLAUSES, _HEADINGS)
    yield _LEGEND
    for reason in Reason:
        if orders := [order for order in hopeless if hopeless[order] is reason]:
            yield f"\nwarning: no vehicle here can serve these, even alone ({reason}):"
            yield _listing("  ", orders, whole)


def _listing(head: str, items: list[Any], whole: bool) -> str:
    if not whole and len(items) > SHOWN:
        items = [*items[:SHOWN], f"and {len(items) - SHOWN:,} more (--all)"]
    return wrapped(head, items, ", ")
