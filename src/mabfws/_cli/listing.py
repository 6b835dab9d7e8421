"""The wrapped lines of `mabfws check`."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

from mabfws._privacy.clauses import Clause, Level

SHOWN = 12


def wrapped(head: str, items: Iterable[object], between: str = " ") -> str:
    """No item is broken."""
    unbroken = between.join(str(item).replace(" ", "\0") for item in items)
    wrapper = textwrap.TextWrapper(118, head, " " * len(head), break_long_words=False, break_on_hyphens=False)
    return wrapper.fill(unbroken).replace("\0", " ") or head.rstrip()


def policy_lines(clauses: Sequence[Clause], headings: Mapping[Level, str]) -> Iterator[str]:
    for level, heading in headings.items():
        yield heading
        for clause in clauses:
            if clause.level is level:
                text = f"{clause.name}, to {clause.to}. {clause.text}."
                yield textwrap.fill(text, 118, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False)


def policy_as_json(clauses: Sequence[Clause]) -> list[dict[str, str]]:
    return [{"name": c.name, "level": c.level, "to": c.to, "discloses": c.text} for c in clauses]
