"""The manual's pages, cut into prose and fenced blocks."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]  # not from `support`, as `guides.py` runs without pytest
PAGES = ["README.md", "CONTRIBUTING.md", *sorted(str(path.relative_to(ROOT)) for path in ROOT.glob("docs/**/*.md"))]
FENCED = re.compile(r"^ *```(.*)\n((?s:.*?))^ *```$", re.M)
_OUTPUT = re.compile(r"\s*```text\n(.*?)```", re.S)


@dataclass(frozen=True)
class Block:
    page: str
    line: int
    language: str
    text: str
    shown: str | None  # what it prints, if a `text` block follows at once

    def __str__(self):
        return f"{self.page}:{self.line}"

    def fits(self, printed):
        """In what the page shows, … stands for anything."""
        return re.fullmatch(".*".join(map(re.escape, self.shown.split("…"))), printed, re.S) is not None


def blocks(page):
    """Those that are commands or programs."""
    text = (ROOT / page).read_text()
    found = []
    for fence in FENCED.finditer(text):
        if fence[1] in ("sh", "python"):
            output = _OUTPUT.match(text, fence.end())
            found.append(Block(page, text.count("\n", 0, fence.start()) + 1, fence[1], fence[2], output and output[1]))
    return found


def block_with(page, words):
    found = [block for block in blocks(page) if words in block.text]
    assert len(found) == 1, f"{len(found)} blocks of {page} have {words!r}"
    return found[0]


def prose(page):
    return FENCED.sub("", (ROOT / page).read_text())


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    names = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    return {f"{name}-{before}" if (before := names[:n].count(name)) else name for n, name in enumerate(names)}
