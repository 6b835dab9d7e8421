"""PDDL's brackets as nested lists, and errors that point into the file.

The lists hold no positions, which keeps reading fast. An error finds its place by counting tokens again.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from mabfws._errors import InputError, UnsupportedError
from mabfws._pddl import limits
from mabfws._pddl.text import decode

Node = list[Any]
"""What one pair of brackets holds: words in lower case, and nodes."""

_COMMENT = re.compile(r";.*")
_TOKEN = re.compile(r"[(){}]|-(?=[^\W\d])|[^\s(){}][^\s(){}?]*")
_SECTIONS = {
    *(":types", ":constants", ":predicates", ":functions", ":action", ":durative-action"),
    *(":objects", ":init", ":goal", ":metric"),
}


class Source:
    """One file: `(define (KIND TITLE) SECTION…)`."""

    def __init__(self, name: str, data: str | bytes) -> None:
        self.name = name
        text, guess = decode(name, data)
        self.warnings = [guess] if guess else []
        self._text = _COMMENT.sub("", text)
        self.size = 0  # in tokens
        self._top = self._nest()
        self.root = self._definition()
        self.kind: str = self.root[1][0]
        self.title = " ".join(map(show, self.root[1][1:]))

    def sections(self, *keys: str) -> list[Node]:
        return [section for section in self.root[2:] if section[0] in keys]

    def place(self, node: Node, child: int | None = None) -> str:
        """`file:line:column` of a node's bracket, or of its child with that index."""
        before = _tokens_before(self._top, node)
        if child is not None:
            before += 1 + sum(map(_size, node[:child]))
        return self._place(before)

    def error(self, node: Node, cause: str, child: int | None = None) -> InputError:
        return InputError("\n".join((f"{self.place(node, child)}: {cause}", *self.warnings)))

    def unsupported(self, node: Node, feature: str, hint: str = "") -> UnsupportedError:
        return UnsupportedError(f"{self.place(node)}: {feature} are not supported{hint and '; '}{hint}")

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
        node: Node = []
        outer: list[Node] = []
        for token in tokens:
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

    def _definition(self) -> Node:
        forms = [form for form in self._top if form[:1] != ["in-package"]]
        if not forms:
            raise InputError(f"{self.name}:1:1: the file is empty; expected '(define …)'")
        root: Node = forms[0]
        header = root[1] if root[:1] == ["define"] and len(root) > 1 else []
        if header[:1] not in (["domain"], ["problem"]):
            raise InputError(f"{self._place(0)}: expected '(define (domain NAME) …)' or '(define (problem NAME) …)'")
        if len(forms) > 1:
            place = self._place(sum(map(_size, self._top[: self._top.index(root) + 1])))
            raise InputError(f"{place}: text after the end of the definition; a file holds one domain or one problem")
        for index, section in enumerate(root[2:], 2):
            if not isinstance(section, list) or not section or not isinstance(section[0], str):
                raise self.error(root, f"expected a section such as '(:init …)', not '{show(section)}'", index)
        return root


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
