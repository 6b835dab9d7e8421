"""The page as a whole: the outcome in figures, and the sections in order."""

from collections.abc import Iterator

from mabfws._errors import Status
from mabfws._privacy.trading_clauses import TRADING_CLAUSES
from mabfws._report.charts import trading_progress
from mabfws._report.disclosure import clause_table
from mabfws._report.figures import exact, size
from mabfws._report.fleet.clock import Clock
from mabfws._report.fleet.names import owners_in
from mabfws._report.fleet.plane import plane
from mabfws._report.fleet.tables import money, orders_on, owner_figures, settlement, unserved_orders, who_serves
from mabfws._report.fleet.timeline import timeline
from mabfws._report.markup import Html, join, section, tag
from mabfws._report.page import header, page
from mabfws._report.traffic import traffic
from mabfws._result import Result

_VERDICTS = {Status.SOLVED: "Every order is served", Status.PARTIAL: "Some orders are not served"}
_NO_ROUTE = "There is none to show. Where owners keep their models, each gets only its own routes."


def render_fleets(result: Result, title: str) -> str:
    parts = [header(title, _VERDICTS.get(result.status), result.status, result.message, (), _figures(result))]
    if result.status.has_plan:
        parts += _plan(result)
    talk = [trading_progress(result), traffic(result, of_trades=True)] if result.bytes else [trading_progress(result)]
    return page(title, [*parts, _pair(*talk), _disclosure(result)])


def _plan(result: Result) -> Iterator[Html]:
    routes, owners, clock = result.routes, owners_in(result), Clock(result.routes)
    if routes or result.unserved:
        yield plane(routes, result.unserved, result._fleets, owners)
    else:
        yield section("routes", "Routes", _NO_ROUTE)
    yield unserved_orders(result.unserved, clock, owners)
    yield settlement(result.settlements, owners)
    known = {each.owner for each in routes} | {each.owner for each in result.settlements}
    known |= {owner.name for owner in result._fleets}
    figures = owner_figures(routes, sorted(known, key=owners.__getitem__), clock, owners) if routes else Html("")
    yield _pair(figures, who_serves(result, owners))
    if routes:
        yield timeline(routes, clock, owners)


def _pair(*sections: Html) -> Html:
    return tag("div", *sections, class_="pair") if any(sections) else Html("")


def _figures(result: Result) -> dict[str, str]:
    figures = {"owners": exact(len(result.agents))} if len(result.agents) > 1 else {}
    if result.routes or result.unserved:
        figures |= {"vehicles": exact(len(result.routes)), "orders served": exact(len(orders_on(result.routes)))}
    if result.unserved:
        figures["not served"] = exact(len(result.unserved))
    if result.cost is not None:
        figures["total cost"] = money(result.cost)
    if len(result.settlements) > 1:  # one alone is an owner's, which is not told the others'
        alone = sum(each.alone for each in result.settlements)
        saving = alone - sum(each.now for each in result.settlements)
        figures["saved by pooling"] = money(saving) + (f" ({saving / alone:z.1%})" if alone else "")
    if result.seconds:
        figures["seconds"] = f"{result.seconds:,.2f}"
    return figures | ({"traffic": size(result.bytes)} if result.bytes else {})


def _disclosure(result: Result) -> Html:
    if not (clauses := [clause for clause in TRADING_CLAUSES if clause.name in result.disclosed]):
        return Html("")
    level = tag("code", result.share)
    lead = join(["The owners shared at the level ", level, ". No agent sent another its vehicles or private orders."])
    return section("disclosure", "What each owner disclosed", lead, clause_table(clauses))
