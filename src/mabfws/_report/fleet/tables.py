"""The figures of owners and orders. An owner of whom the result knows nothing has no row, rather than one of zeros."""

from collections import Counter
from collections.abc import Sequence

from mabfws._report.figures import exact
from mabfws._report.fleet.clock import Clock
from mabfws._report.fleet.names import Owners, owner_badge
from mabfws._report.markup import Html, section, table, tag
from mabfws._result import Result
from mabfws._routes import OrderId, Route, Settlement, Unserved


def money(amount: float, sign: str = "") -> str:
    return f"{amount:{sign}z,.2f}"


def orders_on(routes: Sequence[Route]) -> dict[OrderId, str]:
    """Each with the owner who serves it."""
    return {visit.order: route.owner for route in routes for visit in route.visits if visit.order}


def owner_figures(routes: Sequence[Route], known: Sequence[str], clock: Clock, owners: Owners) -> Html:
    has_distances = any(route.visits[-1].distance is not None for route in routes)

    def row(name: str) -> list[str]:
        own = [route for route in routes if route.owner == name]
        visits, lasts = [visit for route in own for visit in route.visits], [route.visits[-1] for route in own]
        metres = [last.distance for last in lasts if last.distance is not None]
        return [
            owner_badge(name, owners),
            exact(len(own)),
            exact(len(orders_on(own))),
            *[f"{sum(metres) / 1000:,.1f} km" if len(metres) == len(own) else ""] * has_distances,
            clock.length(sum(last.travel for last in lasts)),
            clock.length(sum(visit.waiting for visit in visits)),
            clock.length(sum(visit.setup + visit.service for visit in visits if visit.order)),
            money(sum(route.cost for route in own)),
        ]

    heads = ["owner", "vehicles", "orders", *["distance"] * has_distances, "travel", "waiting", "service", "cost"]
    return section("owners", "Owners", "What each one's routes add up to.", table(heads, map(row, known), "counts"))


def who_serves(result: Result, owners: Owners) -> Html:
    servers = dict(result.served_by) | orders_on(result.routes)
    counts = Counter((order.owner, server) for order, server in servers.items())
    if all(whose == server for whose, server in counts):
        return Html("")
    columns = [name for name in owners if any(name == server for _, server in counts)]
    most = max(counts.values())

    def cell(count: int) -> Html:
        return tag("td", exact(count), style=f"--heat:{count / most:.2f}") if count else tag("td", class_="self")

    heads = (tag("th", owner_badge(name, owners), scope="col") for name in columns)
    rows = (
        tag("tr", tag("th", owner_badge(name, owners), scope="row"), *(cell(counts[name, to]) for to in columns))
        for name in (*owners, "")
        if any(name == whose for whose, _ in counts)
    )
    head = tag("thead", tag("tr", tag("th", "orders of ↓ served by →"), *heads))
    matrix = tag("div", tag("table", head, tag("tbody", *rows), class_="matrix"), class_="scroll")
    return section("servers", "Who serves whose orders", "As far as this page's reader is told.", matrix)


def unserved_orders(unserved: Sequence[Unserved], clock: Clock, owners: Owners) -> Html:
    if not unserved:
        return Html("")
    rows = (
        [
            owner_badge(each.order.owner, owners),
            f"{each.order.kind} {each.order.id}",
            each.reason,
            "; ".join(stop.description for stop in each.stops if stop.description),
            "; ".join(clock.windows(stop) for stop in each.stops if stop.windows),
        ]
        for each in unserved
    )
    listing = table(["owner", "order", "reason", "description", "windows"], rows, "clauses")
    return section(
        "unserved",
        "Orders that are not served",
        "Where there is no room for all, those of the highest priority are served.",
        listing,
    )


def settlement(settlements: Sequence[Settlement], owners: Owners) -> Html:
    if not settlements:
        return Html("")
    rows = (
        [
            owner_badge(each.owner, owners),
            money(each.alone),
            money(each.now),
            money(each.payment, "+"),
            money(each.alone - each.now + each.payment),
        ]
        for each in settlements
    )
    lead = (
        "The owners who gave or took an order share the saving equally. A payment comes from the clearing party, "
        "and a negative one goes to it. Costs count the penalties of orders that are not served."
    )
    heads = ["owner", "cost alone", "cost now", "payment", "better off by"]
    return section("settlement", "Settlement", lead, table(heads, rows, "counts"))
