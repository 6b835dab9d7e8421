"""PDDL's brackets as nested lists, and errors that point into the file.

The lists hold no positions, which keeps reading fast. An error finds its place by counting tokens again.
"""

import copy
import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, islice
from typing import Any

from mabfws._errors import InputError, UnsupportedError
from mabfws._formulas.sizes import NAME_BYTES, is_too_long
from mabfws._pddl import limits
from mabfws._pddl.markdown import unfenced
from mabfws._pddl.text import decode
from mabfws._pddl.up_text import repaired_text

Node = list[Any]
"""What one pair of brackets holds: words in lower case, and nodes."""

_COMMENT = re.compile(r";.*")
_TOKEN = re.compile(r"[(){}]|-(?=[^\W\d])|[^\s(){}][^\s(){}?]*")
KINDS = ("domain", "problem")
DEFINITION = re.compile(r"(?i)\(\s*define\b")
_SECTIONS = {
    *(":types", ":constants", ":predicates", ":functions", ":action", ":durative-action"),
    *(":derived", ":objects", ":init", ":goal", ":metric"),
}


class Source:
    """One definition in a file: `(define (KIND TITLE) SECTION…)`. Get them from `sources_in`."""

    def __init__(self, name: str, data: str | bytes) -> None:
        self.name = name
        text, guess = decode(name, data)
        self.warnings = [guess] if guess else []
        self._text = _COMMENT.sub("", unfenced(repaired_text(text), DEFINITION.search))
        self.size = 0  # in tokens
        self._pinned: dict[int, tuple[int, Node]] = {}  # by a node's identity: the tokens before it
        self._top = self._nest()
        self.roots = self._definitions()
        self.root = self.roots[0]

    @property
    def kind(self) -> str:
        return str(self.root[1][0])

    @property
    def title(self) -> str:
        return " ".join(map(show, self.root[1][1:]))

    def pin(self) -> None:
        """Call before nodes are added or removed, so that the others keep their places."""
        if not self._pinned:
            nodes = enumerate(_walk(self._top), -1)
            self._pinned.update((id(item), (index, item)) for index, item in nodes if isinstance(item, list))

    def in_place_of(self, old: Node, new: Node) -> Node:
        self.pin()
        self._pinned[id(new)] = self._pinned[id(old)][0], new
        return new

    def warn(self, warning: str) -> None:
        self.warnings += [warning] * (warning not in self.warnings)

    def sections(self, *keys: str) -> list[Node]:
        return [section for section in self.root[2:] if section[0] in keys]

    def place(self, node: Node, child: int | None = None) -> str:
        """`file:line:column` of a node's bracket, or of its child with that index."""
        before = self._before(node)
        if child is not None:
            before += 1 + sum(map(_size, node[:child]))
        return self._place(before)

    def spellings(self, node: Node) -> list[str]:
        """The first token of each of a node's children, in the file's letter case."""
        before, tokens = self._before(node), _TOKEN.findall(self._text)
        return [tokens[min(at, len(tokens) - 1)] for at in accumulate(map(_size, node[:-1]), initial=before + 1)]

    def error(self, node: Node, cause: str, child: int | None = None) -> InputError:
        return InputError("\n".join((f"{self.place(node, child)}: {cause}", *self.warnings)))

    def unsupported(self, node: Node, feature: str, hint: str = "") -> UnsupportedError:
        return UnsupportedError(f"{self.place(node)}: {feature} are not supported{hint and '; '}{hint}")

    def _before(self, node: Node) -> int:
        return self._pinned.get(id(node), (0,))[0] if self._pinned else _tokens_before(self._top, node)

    def _place(self, token: int) -> str:
        match = next(islice(_TOKEN.finditer(self._text), token, None), None)
        offset = match.start() if match else len(self._text)
        line, column = self._text.count("\n", 0, offset) + 1, offset - self._text.rfind("\n", 0, offset)
        return f"{self.name}:{line}:{column}"

    def _nest(self) -> Node:
        text = self._text.lower()
        if len(text) > limits.TOKENS and next(islice(_TOKEN.finditer(text), limits.TOKENS, None), None):
            raise InputError(f"{self.name}: more than the limit of {limits.TOKENS:,} words and brackets a file")
        tokens = _TOKEN.findall(text)
        self.size = len(tokens)
        if word := next(filter(is_too_long, tokens if max(map(len, tokens), default=0) > NAME_BYTES // 4 else ()), ""):
            cause = f"'{show(word)}' is longer than the limit of {NAME_BYTES:,} bytes"
            raise InputError(f"{self._place(tokens.index(word))}: {cause}")
        node: Node = []
        outer: list[Node] = []
        for token in tokens[: len(tokens) - self._spare_brackets(tokens)]:
            if token == "(":
                outer.append(node)
                node.append(node := [])
                if len(outer) > limits.NESTING:
                    raise self._bracket_fault(tokens)
            elif token != ")":
                node.append(token)
            elif outer:
                node = outer.pop()
            else:
                raise self._bracket_fault(tokens)
        if outer:
            raise self._bracket_fault(tokens)
        return node

    def _spare_brackets(self, tokens: list[str]) -> int:
        """Those at the very end that close nothing, unless a section shows that the slip is earlier."""
        spare = tokens.count(")") - tokens.count("(")
        if spare <= 0 or set(tokens[-spare:]) != {")"}:
            return 0
        place = self._place(len(tokens) - spare)
        if not str(self._bracket_fault(tokens)).startswith(f"{place}: this ')' closes nothing"):
            return 0
        self.warn(
            f"{place}: this ')' closes nothing, and is ignored; check that it is not an earlier one that is spare"
        )
        return spare

    def _bracket_fault(self, tokens: list[str]) -> InputError:
        """A section that starts too deep or too shallow shows where the bracket was lost; the file's end does not."""
        opened: list[int] = []
        closed = 0
        for index, token in enumerate(tokens):
            if token == "(":
                opened.append(index)
                if len(opened) > limits.NESTING:
                    return InputError(f"{self._place(index)}: brackets nest deeper than the limit of {limits.NESTING}")
            elif token == ")":
                if not opened:
                    return InputError(f"{self._place(index)}: this ')' closes nothing; remove it or an earlier one")
                opened.pop()
                closed = index
            elif token in _SECTIONS and len(opened) > 2:
                cause = f"this '(' is still open where '{token}' starts; add a ')' before that"
                return InputError(f"{self._place(opened[-2])}: {cause}")
            elif len(opened) == 1 and (token in _SECTIONS or token in (":precondition", ":condition", ":effect")):
                return InputError(f"{self._place(closed)}: a ')' too many here or earlier leaves '{token}' outside")
        return InputError(f"{self._place(opened[-1])}: this '(' is never closed; add the missing ')'")

    def _definitions(self) -> list[Node]:
        roots: list[Node] = []
        for at, form in enumerate(self._top):
            if form[:1] == ["in-package"]:
                continue
            header = form[1] if form[:1] == ["define"] and len(form) > 1 else []
            if header[:1] not in (["domain"], ["problem"]) or any(root[1][0] == header[0] for root in roots):
                cause = "expected '(define (domain NAME) …)' or '(define (problem NAME) …)'"
                if roots:
                    cause = "text after the end of the definition; a file holds a domain, a problem, or one of each"
                raise InputError(f"{self._place(sum(map(_size, self._top[:at])))}: {cause}")
            for index, section in enumerate(form[2:], 2):
                if not isinstance(section, list) or not section or not isinstance(section[0], str):
                    raise self.error(form, f"expected a section such as '(:init …)', not '{show(section)}'", index)
            roots.append(form)
        if not roots:
            raise InputError(f"{self.name}:1:1: the file is empty; expected '(define …)'")
        return roots


def sources_in(name: str, data: str | bytes) -> list[Source]:
    first = Source(name, data)
    others = [copy.copy(first) for _ in first.roots[1:]]
    for source, root in zip(others, first.roots[1:], strict=True):
        source.root, source.size = root, 0
    return [first, *others]


def nodes_in(item: Node | str) -> Iterator[Node]:
    """Itself too, but none that is empty. Each may be changed before those in it are found."""
    pending = [item]
    while pending:
        if isinstance(item := pending.pop(), list) and item:
            yield item
            pending += reversed(item)


def heads_in(item: Node | str) -> set[str]:
    return {node[0] for node in nodes_in(item) if isinstance(node[0], str)}


def _walk(item: Node | str) -> Iterator[Node | str]:
    """One item for each token: a node stands for its opening bracket."""
    pending = [item]
    while pending:
        yield (item := pending.pop())
        if isinstance(item, list):
            pending.append(")")
            pending += reversed(item)


def _size(item: Node | str) -> int:
    return sum(1 for _ in _walk(item))


def _tokens_before(top: Node, node: Node) -> int:
    return next((index for index, item in enumerate(_walk(top), -1) if item is node), 0)


def show(item: Node | str) -> str:
    """An item for a message, cut short if it is long."""
    text = " ".join("(" if isinstance(part, list) else part for part in islice(_walk(item), 40))
    text = "".join(c if c.isprintable() else "?" for c in text.replace("( ", "(").replace(" )", ")")[:81])
    return text if len(text) <= 80 else text[:79] + "…"


def suggest(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """The hint that ends a message about an unknown name."""
    from difflib import get_close_matches

    if close := get_close_matches(word[:80], [name for name in islice(known, 5000) if len(name) < 200], n=1):
        return f"; did you mean '{close[0]}'?"
    return otherwise and f"; {otherwise}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
