"""What each agent told the others."""

from collections.abc import Sequence

from mabfws._options import SHARES
from mabfws._privacy.clauses import POOL, Clause, Level
from mabfws._privacy.routing_clauses import EVERY_CLAUSE, SURVEY
from mabfws._report.figures import exact
from mabfws._report.markup import Html, badge, join, section, table, tag
from mabfws._result import Result

_COLUMNS = {
    "public facts": ("public_facts", "those that it gave to the pool"),
    "public goals": ("public_goals", "those that it knows of"),
    "private goals": ("private_goals", "their number, and with each state how many are unmet; never what they are"),
    "states": ("messages", "those that it sent, counted once for each recipient"),
    "tokens": ("tokens", "its private facts, encrypted together; others can tell only whether two tokens are equal"),
}
_REACHABILITY = {
    "dead-end checks": (
        "reachability_answers",
        "states from which it told the public facts that it could reach, and whether its private goals were in reach",
    ),
}
_ROUTED = " They planned routes and traded requests, and sent no states."
_ROUTED_AT_FIRST = " They began with routing, and a search took over. The counts are those of the search."


def disclosure(result: Result) -> Html:
    clauses = [clause for clause in EVERY_CLAUSE if clause.name in result.disclosed]
    level = max([result.share, *(each.level.value for each in clauses if each.level in SHARES)], key=SHARES.index)
    columns = {} if is_routed(result) else _COLUMNS if result.share == Level.STATES else _COLUMNS | _REACHABILITY
    rows = (
        [badge(number, agent.name), *(exact(getattr(agent, field)) for field, _ in columns.values())]
        for number, agent in enumerate(result.agents)
    )
    routing = _ROUTED if is_routed(result) else _ROUTED_AT_FIRST if SURVEY.name in result.disclosed else ""
    notes = (tag("li", tag("b", name.capitalize()), f": {meaning}.") for name, (_, meaning) in columns.items())
    return section(
        "disclosure",
        "What each agent disclosed",
        join(["The agents shared at the level ", tag("code", level), f".{routing}"]),
        *([table(["agent", *columns], rows, "counts")] if columns else []),
        *([clause_table(clauses)] if clauses else []),
        tag(
            "ul",
            *notes,
            tag("li", "No agent sent its actions or private facts to another. A plan on this page does name them."),
            class_="notes",
        ),
    )


def is_routed(result: Result) -> bool:
    """From start to end."""
    return SURVEY.name in result.disclosed and POOL.name not in result.disclosed


def clause_table(clauses: Sequence[Clause]) -> Html:
    rows = ([clause.name, clause.to.value, clause.text.replace("`", "")] for clause in clauses)
    return table(["clause", "to", "an agent could disclose"], rows, "clauses")
