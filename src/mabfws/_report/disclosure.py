"""What each agent told the others."""

from collections.abc import Sequence

from mabfws._privacy.clauses import Clause, Level
from mabfws._privacy.routing_clauses import EVERY_CLAUSE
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


def disclosure(result: Result) -> Html:
    columns = _COLUMNS | _REACHABILITY if result.share in (Level.REACHABILITY, Level.PLANS) else _COLUMNS
    rows = (
        [badge(number, agent.name), *(exact(getattr(agent, field)) for field, _ in columns.values())]
        for number, agent in enumerate(result.agents)
    )
    clauses = [clause for clause in EVERY_CLAUSE if clause.name in result.disclosed]
    notes = (tag("li", tag("b", name.capitalize()), f": {meaning}.") for name, (_, meaning) in columns.items())
    return section(
        "disclosure",
        "What each agent disclosed",
        join(["The agents shared at the level ", tag("code", result.share), "."]),
        table(["agent", *columns], rows, "counts"),
        *([clause_table(clauses)] if clauses else []),
        tag(
            "ul",
            *notes,
            tag("li", "No agent sent its actions or private facts to another. A plan on this page does name them."),
            class_="notes",
        ),
    )


def clause_table(clauses: Sequence[Clause]) -> Html:
    rows = ([clause.name, clause.to.value, clause.text.replace("`", "")] for clause in clauses)
    return table(["clause", "to", "an agent could disclose"], rows, "clauses")
