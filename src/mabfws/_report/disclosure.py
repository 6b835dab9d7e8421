"""What each agent told the others."""

from mabfws._report.figures import exact
from mabfws._report.markup import Html, badge, join, section, table, tag
from mabfws._result import Result

_COLUMNS = {
    "public facts": ("public_facts", "those that it knows to hold or can reach, and which of them it can change"),
    "public goals": ("public_goals", "those that it knows of"),
    "private goals": ("private_goals", "their number, and with each state how many are unmet; never what they are"),
    "states": ("messages", "each one's public facts and its cost so far, counted once for each recipient"),
    "tokens": ("tokens", "its private facts, encrypted together; others can tell only whether two tokens are equal"),
}
_REACHABILITY = {
    "dead-end checks": (
        "reachability_answers",
        "states from which it told the public facts that it could reach, and whether its private goals were in reach",
    ),
}


def disclosure(result: Result) -> Html:
    more = result.share == "reachability"
    columns = _COLUMNS | _REACHABILITY if more else _COLUMNS
    rows = (
        [badge(number, agent.name), *(exact(getattr(agent, field)) for field, _ in columns.values())]
        for number, agent in enumerate(result.agents)
    )
    level = (
        "Each also told which public facts it reads."
        if more
        else "They told nothing of the public facts that they read, and made no joint dead-end check."
    )
    notes = (tag("li", tag("b", name.capitalize()), f": {meaning}.") for name, (_, meaning) in columns.items())
    return section(
        "disclosure",
        "What each agent disclosed",
        join(["The agents shared at the level ", tag("code", result.share), f". {level}"]),
        table(["agent", *columns], rows, "counts"),
        tag(
            "ul",
            *notes,
            tag("li", "No agent sent its actions or private facts to another. A plan on this page does name them."),
            class_="notes",
        ),
    )
