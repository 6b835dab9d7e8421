"""What the page calls owners, vehicles and stops."""

from collections.abc import Mapping

from mabfws._report.markup import Html, badge
from mabfws._result import Result
from mabfws._routes import Route, Visit

Owners = Mapping[str, int]
"""The number that gives each its colour."""


def owners_in(result: Result) -> Owners:
    names = [agent.name for agent in result.agents] + [owner.name for owner in result._fleets]
    names += [route.owner for route in result.routes]
    names += [each.owner for each in result.settlements] + [each.order.owner for each in result.unserved]
    names += [name for order, server in result.served_by for name in (order.owner, server)]
    names += [visit.order.owner for route in result.routes for visit in route.visits if visit.order]
    return {name: number for number, name in enumerate(dict.fromkeys(filter(None, names)))}


def owner_badge(name: str, owners: Owners) -> str | Html:
    return badge(owners[name], name) if name else "common"


def vehicle_name(route: Route) -> str:
    return f"{route.owner} {route.vehicle}" + f" ({route.description})" * bool(route.description)


def visit_name(visit: Visit) -> str:
    if visit.order:
        name = str(visit.order) if visit.kind == "job" else f"{visit.kind} for {visit.order}"
    else:
        name = visit.kind if visit.id is None else f"{visit.kind} {visit.id}"
    return name + f" ({visit.description})" * bool(visit.description)
