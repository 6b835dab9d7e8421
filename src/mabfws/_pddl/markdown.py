"""PDDL inside Markdown, as a chat or a web page gives it."""

import re
from collections.abc import Callable

_FENCED = re.compile(r"^[ \t]*(```+|~~~+)[^\n`]*$(.*?)(?:^[ \t]*\1[`~]*[ \t]*$|\1[ \t]*\Z|\Z)", re.M | re.S)


def unfenced(text: str, is_wanted: Callable[[str], object]) -> str:
    """Only the code blocks that are wanted, each on its own lines. A text without one is left as it is."""
    kept, end = [], 0
    for block in _FENCED.finditer(text) if "```" in text or "~~~" in text else ():
        if is_wanted(block[2]):
            kept += ["\n" * text.count("\n", end, block.start(2)), block[2]]
            end = block.end(2)
    return "".join(kept) or text
