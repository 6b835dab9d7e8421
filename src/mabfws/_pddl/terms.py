"""Reads what stands inside an atom or a comparison: objects, variables, numbers and arithmetic."""

import math
import re
from fractions import Fraction

from mabfws._exact import Exact, Written, exact
from mabfws._formulas.logic import fold
from mabfws._formulas.sizes import can_be_written
from mabfws._model import DURATION, Expression, Fact, Literal, Operation, Variable
from mabfws._pddl import limits
from mabfws._pddl.syntax import Node, Source, count, show, suggest
from mabfws._pddl.vocabulary import Symbol, Vocabulary

Scope = dict[str, Variable]
"""The variables that can be seen, by the names that the file gives them."""

NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?")
_FLOAT_DIGITS = 15  # a float holds so many for certain
_EXPONENT_DIGITS = 4


def as_written(value: Exact) -> Written:
    """One form for each number, so that those of two files can be compared."""
    return float(value) if -(2**53) < value < 2**53 and value == exact(float(value)) else value


class TermReader:
    """`within` names what is being read, in errors."""

    def __init__(self, source: Source, vocabulary: Vocabulary, within: str, *, specials: tuple[Fact, ...] = ()) -> None:
        """`specials` are terms that need no declaration here, such as `DURATION`."""
        self._source = source
        self._vocabulary = vocabulary
        self._within = within
        self._specials = specials

    def bracketed(self, parent: Node, index: int) -> Node:
        node: Node = parent[index]
        if not isinstance(node, list):
            raise self._source.error(parent, f"expected '(' before '{show(node)}' in {self._within}", index)
        if node and not isinstance(node[0], str):
            raise self._source.error(node, f"expected a name after '(' in {self._within}; is an 'and' missing?")
        return node

    def expect(self, node: Node, form: str) -> None:
        if len(node) != len(form.split()):
            hint = "; join several parts with 'and'" if len(node) > len(form.split()) else ""
            raise self._source.error(node, f"expected '{form}' in {self._within}{hint}")

    def is_fluent(self, item: Node | str) -> bool:
        symbol = (
            isinstance(item, list)
            and item
            and self._vocabulary.predicates.get(item[0] if isinstance(item[0], str) else "")
        )
        return isinstance(symbol, Symbol) and symbol.fluent

    def fluent(self, node: Node, at: int, value: int, scope: Scope) -> Literal:
        """That the object fluent `node[at]` has the value `node[value]`."""
        name = node[at][0]
        symbol = self._vocabulary.predicates[name]
        last = len(symbol.parameters) - 1
        return Literal(name, (*self._arguments(node[at], symbol, scope), self._typed(node, value, symbol, last, scope)))

    def is_numeric(self, item: Node | str, scope: Scope) -> bool:
        """Whether a side of `=` that is no object fluent is a number."""
        if isinstance(item, list):
            return True
        if item in scope or item in self._vocabulary.objects:
            return False
        return item in self._vocabulary.functions or (item,) == DURATION or bool(NUMBER.fullmatch(item))

    def expression(self, parent: Node, index: int, scope: Scope, depth: int = 0) -> Expression:
        node = parent[index]
        if node == "#t":
            raise self._source.unsupported(parent, "continuous effects ('#t')")
        if isinstance(node, str) and node not in self._vocabulary.functions and NUMBER.fullmatch(node):
            return self.number(parent, index)
        if not isinstance(node, list) or not node or node[0] not in ("+", "-", "*", "/"):
            return self.function_term(parent, index, scope)
        if (depth := depth + max(len(node) - 2, 1).bit_length()) > limits.DEPTH:
            raise self._source.error(node, f"this arithmetic is past the limit of {limits.DEPTH} operations in depth")
        operator, operands = node[0], [self.expression(node, i, scope, depth) for i in range(1, len(node))]
        if not operands or (operator == "/" and len(operands) != 2):
            raise self._source.error(node, f"expected '({operator} NUMBER NUMBER)' in {self._within}")
        if operator in "+*":
            return fold(operator, operands)
        first, *rest = operands if operands[1:] else [0, *operands]
        return Operation(operator, first, fold("+", rest))

    def function_term(self, parent: Node, index: int, scope: Scope) -> Fact:
        node = parent[index] if isinstance(parent[index], list) else [parent[index]]
        name = show(node[0]) if node and not isinstance(node[0], str) else "".join(node[:1])
        if len(node) == 1 and (name,) in self._specials:
            return (name,)
        if name not in self._vocabulary.functions:
            hint = suggest(name, self._vocabulary.functions, "expected a number, or a name from ':functions'")
            hint = "; only a durative action has one" if (name,) == DURATION else hint
            raise self._source.error(parent, f"unknown function '{show(name)}' in {self._within}{hint}", index)
        return (name, *self._arguments(node, self._vocabulary.functions[name], scope))

    def number(self, node: Node, index: int) -> Written:
        word = node[index]
        if word[:1] == ["/"] and len(word) == 3 and (bottom := self.number(word, 2)):
            value = Fraction(exact(self.number(word, 1)), exact(bottom))
        elif not isinstance(word, str) or not NUMBER.fullmatch(word):
            raise self._source.error(node, f"expected a number such as 2 or 0.5, not '{show(word)}'", index)
        elif len(word) <= _FLOAT_DIGITS and "e" not in word:
            return float(word) + 0.0  # which makes zero positive
        elif math.isinf(float(word)):
            raise self._source.error(node, f"the number {show(word)} is too large", index)
        elif len(word.partition("e")[2].lstrip("+-0")) > _EXPONENT_DIGITS:
            raise self._source.error(node, f"the number {show(word)} has too many digits; round it", index)
        else:
            value = Fraction(word)
        if not can_be_written(value):
            raise self._source.error(node, f"the number {show(word)} has too many digits; round it", index)
        return as_written(value)

    def time(self, node: Node, index: int) -> Exact:
        if not 0 <= (time := exact(self.number(node, index))) <= limits.TIME:
            cause = f"the time {show(node[index])} {'is negative' if time < 0 else 'is too large'}"
            raise self._source.error(node, f"{cause}; times run from 0 to {limits.TIME:,.0f}", index)
        return time

    def _arguments(self, node: Node, symbol: Symbol, scope: Scope) -> tuple[str, ...]:
        wanted = len(symbol.parameters) - symbol.fluent
        if len(node) - 1 != wanted:
            cause = f"'{node[0]}' takes {count(wanted, 'argument')} but has {len(node) - 1} in {self._within}"
            raise self._source.error(node, f"{cause}; it is declared at {symbol.declared.place}")
        return tuple([self._typed(node, i + 1, symbol, i, scope) for i in range(wanted)])

    def _typed(self, node: Node, index: int, symbol: Symbol, position: int, scope: Scope) -> str:
        """A term that is an argument. Loose typing is common and harmless; a type that can never fit is a slip."""
        term, vocabulary = self._term(node, index, scope), self._vocabulary
        parameter = symbol.parameters[position]
        allowed = vocabulary.members(parameter.type)
        if node[index] in scope:
            kind = scope[node[index]].type
            values = vocabulary.members(kind)
        else:
            kind, values = vocabulary.objects[term].type, frozenset((term,))
        if kind == parameter.type or values <= allowed:
            return term
        if values.isdisjoint(allowed) and not vocabulary.related(kind, parameter.type):
            cause = (
                f"'{node[index]}' has type '{kind}', but '{show(node)}' in {self._within} needs a '{parameter.type}'"
            )
            raise self._source.error(node, f"{cause} there; check the order of the arguments", index)
        widened = Variable(parameter.name, "object")
        symbol.parameters = (*symbol.parameters[:position], widened, *symbol.parameters[position + 1 :])
        return term

    def _term(self, node: Node, index: int, scope: Scope) -> str:
        word = node[index]
        if not isinstance(word, str):
            if self.is_fluent(word):
                raise self._source.unsupported(word, "object fluents as arguments", "bind the value with '='")
            raise self._source.error(node, f"expected an object or variable, not '{show(word)}'", index)
        if word in scope:
            return scope[word].name
        if word in self._vocabulary.objects:
            return word
        if word[0] == "?":
            cause = f"unknown variable '{show(word)}' in {self._within}{suggest(word, scope)}"
        else:
            hint = suggest(word, [*scope, *self._vocabulary.objects], "declare it in ':objects' or ':constants'")
            cause = f"unknown object '{show(word)}' in {self._within}{hint}"
        raise self._source.error(node, cause, index)
