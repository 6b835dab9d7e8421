"""Build HTML so that text is escaped unless it is already markup."""

from collections.abc import Iterable, Sequence
from html import escape

_COLOURS = 10  # as many as report.css has


class Html(str):
    """Markup that is safe to put in the page as it is."""


def join(children: Iterable[str]) -> Html:
    return Html("".join(child if isinstance(child, Html) else escape(child) for child in children))


def tag(name: str, /, *children: str, **attributes: object) -> Html:
    """`class_` becomes `class`, `data_at` becomes `data-at`, and an attribute that is None is left out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{name}{written}>{join(children)}</{name}>")


def section(identifier: str, title: str, lead: str, *children: str) -> Html:
    return tag("section", tag("h2", title), tag("p", lead, class_="lead"), *children, id=identifier)


def table(heads: Sequence[str], rows: Iterable[Sequence[str]], kind: str) -> Html:
    head = tag("thead", tag("tr", *(tag("th", text, scope="col") for text in heads)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body, class_=kind), class_="scroll")


def colour(agent: int) -> str:
    """The class that gives an element this agent's colour."""
    return f"c{agent % _COLOURS}"


def badge(agent: int, name: str) -> Html:
    return tag("span", name, class_=f"agent {colour(agent)}", title=name)
