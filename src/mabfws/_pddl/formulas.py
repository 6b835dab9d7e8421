"""Reads conditions and effects into the model's normal form, checking every name in them."""

import re
from collections.abc import Iterator
from dataclasses import replace

from mabfws._model import Effect, Fact, Formula, Junction, Literal, Variable
from mabfws._pddl import limits
from mabfws._pddl.logic import conjuncts, join
from mabfws._pddl.syntax import Node, Source, count, show, suggest
from mabfws._pddl.vocabulary import Symbol, Vocabulary

Scope = dict[str, Variable]
"""The variables that can be seen, by the names that the file gives them."""

NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?")
_ARITHMETIC = ("+", "-", "*", "/")
_REFUSED = {
    **dict.fromkeys(("<", ">", "<=", ">="), "numeric conditions"),
    **dict.fromkeys(("decrease", "scale-up", "scale-down"), "numeric effects"),
    **dict.fromkeys(("always", "sometime", "at-most-once", "sometime-before", "sometime-after"), "constraints"),
    **dict.fromkeys(("oneof", "probabilistic", "unknown"), "uncertain facts and effects"),
    "preference": "preferences",
}


class FormulaReader:
    """Reads one action, goal or initial state. `within` names it in errors."""

    def __init__(self, source: Source, vocabulary: Vocabulary, within: str, cost_name: str = "total-cost") -> None:
        self._source = source
        self._vocabulary = vocabulary
        self._within = within
        self._cost_name = cost_name
        self._taken: set[str] = set()

    def declare(self, variables: tuple[Variable, ...], scope: Scope, node: Node) -> tuple[tuple[Variable, ...], Scope]:
        """The variables under names of their own, and the scope that holds them."""
        inner: Scope = {}
        for variable in variables:
            if variable.name in inner:
                raise self._source.error(node, f"variable '{variable.name}' is declared twice in {self._within}")
            inner[variable.name] = self._fresh(variable)
        if len(scope) + len(inner) > limits.VARIABLES:
            raise self._source.error(node, f"more than the limit of {limits.VARIABLES} variables in {self._within}")
        return tuple(inner.values()), scope | inner

    def condition(self, parent: Node, index: int, scope: Scope, positive: bool = True) -> Formula:
        node = self.bracketed(parent, index)
        head = node[0] if node else "and"
        if head in ("and", "or"):
            parts = [self.condition(node, i, scope, positive) for i in range(1, len(node))]
            return join((head == "and") == positive, parts)
        if head == "not":
            self.expect(node, "(not CONDITION)")
            return self.condition(node, 1, scope, not positive)
        if head == "imply":
            self.expect(node, "(imply CONDITION CONDITION)")
            parts = [self.condition(node, 1, scope, not positive), self.condition(node, 2, scope, positive)]
            return join(not positive, parts)
        if head in ("forall", "exists"):
            variables, scope = self._quantified(node, scope)
            return join((head == "forall") == positive, [self.condition(node, 2, scope, positive)], variables)
        if head == "=" or (head == "member" and head not in self._vocabulary.predicates):
            return self._equality(node, scope, positive)
        return Literal(head, self.atom(node, scope), positive)

    def effects(self, parent: Node, index: int, scope: Scope, precondition: Formula) -> tuple[Effect, ...]:
        """One effect for each quantifier and condition, with those around it folded in."""
        merged: dict[int, tuple[Effect, list[Literal], list[float | Fact]]] = {}
        for context, change in self._changes(parent, index, scope, Effect(()), precondition):
            _, changed, costs = merged.setdefault(id(context), (context, [], []))
            if isinstance(change, Literal):
                changed.append(change)
            else:
                costs.append(change)
        return tuple(replace(e, literals=tuple(changed), costs=tuple(costs)) for e, changed, costs in merged.values())

    def atom(self, node: Node, scope: Scope) -> tuple[str, ...]:
        """The checked arguments of `(PREDICATE TERM…)`."""
        name = node[0]
        if name == "at" and len(node) == 3 and isinstance(node[2], list) and NUMBER.fullmatch(show(node[1])):
            raise self._source.unsupported(node, "timed facts ('at TIME')")
        symbol = self._vocabulary.predicates.get(name)
        if symbol is None or symbol.fluent:
            if name in _REFUSED:
                raise self._source.unsupported(node, f"{_REFUSED[name]} ('{name}')")
            if symbol or name in self._vocabulary.functions:
                raise self._source.error(node, f"'{name}' is a function; write '(= ({name} …) VALUE)'", 0)
            hint = suggest(name, self._vocabulary.predicates, "declare it in ':predicates'")
            raise self._source.error(node, f"unknown predicate '{show(name)}' in {self._within}{hint}")
        return self._arguments(node, symbol, scope)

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

    def function_term(self, parent: Node, index: int, scope: Scope) -> Fact:
        node = parent[index] if isinstance(parent[index], list) else [parent[index]]
        name = show(node[0]) if node and not isinstance(node[0], str) else "".join(node[:1])
        if name in _ARITHMETIC:
            raise self._source.unsupported(node, f"numeric expressions ('{name}')", "give the result as a function")
        if node == [self._cost_name]:
            return (name,)
        if name not in self._vocabulary.functions:
            hint = suggest(name, self._vocabulary.functions, "expected a number, or a name from ':functions'")
            raise self._source.error(parent, f"unknown function '{show(name)}' in {self._within}{hint}", index)
        return (name, *self._arguments(node, self._vocabulary.functions[name], scope))

    def cost(self, node: Node, index: int) -> float:
        word = node[index]
        if not isinstance(word, str) or not NUMBER.fullmatch(word):
            raise self._source.error(node, f"expected a number such as 2 or 0.5, not '{show(word)}'", index)
        if not 0 <= float(word) <= limits.COST:
            fault = "is negative" if float(word) < 0 else "is too large"
            cause = f"the cost {show(word)} {fault}; costs run from 0 to {limits.COST:,.0f}"
            raise self._source.error(node, cause, index)
        return abs(float(word))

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

    def _fresh(self, variable: Variable) -> Variable:
        name, number = variable.name, len(self._taken)
        while name in self._taken:
            name, number = f"{variable.name}-{number}", number + 1
        self._taken.add(name)
        return Variable(name, variable.type)

    def _quantified(self, node: Node, scope: Scope) -> tuple[tuple[Variable, ...], Scope]:
        self.expect(node, f"({node[0]} (VARIABLES) BODY)")
        if not isinstance(node[1], list):
            raise self._source.error(node, f"the variables of '{node[0]}' go in brackets", 1)
        return self.declare(self._vocabulary.variables(self._source, node[1]), scope, node[1])

    def _equality(self, node: Node, scope: Scope, positive: bool) -> Formula:
        self.expect(node, f"({node[0]} TERM TERM)")
        fluents = [i for i in (1, 2) if self.is_fluent(node[i])]
        if len(fluents) == 2:
            value = self._fresh(self._vocabulary.predicates[node[1][0]].parameters[-1])
            sides = [
                Literal(
                    side[0], (*self._arguments(side, self._vocabulary.predicates[side[0]], scope), value.name), positive
                )
                for side in node[1:]
            ]
            return Junction(not positive, (join(positive, sides),), (value,))
        if fluents:
            return replace(self.fluent(node, fluents[0], 3 - fluents[0], scope), positive=positive)
        for index in (1, 2):
            if isinstance(node[index], list):
                self.function_term(node, index, scope)
                raise self._source.unsupported(node, "numeric conditions ('=' on a number)")
        return Literal("=", (self._term(node, 1, scope), self._term(node, 2, scope)), positive)

    def _changes(
        self, parent: Node, index: int, scope: Scope, context: Effect, precondition: Formula
    ) -> Iterator[tuple[Effect, Literal | float | Fact]]:
        node = self.bracketed(parent, index)
        head = node[0] if node else "and"
        if head == "and":
            for i in range(1, len(node)):
                yield from self._changes(node, i, scope, context, precondition)
        elif head == "forall":
            variables, scope = self._quantified(node, scope)
            yield from self._changes(
                node, 2, scope, replace(context, variables=context.variables + variables), precondition
            )
        elif head == "when":
            self.expect(node, "(when CONDITION EFFECT)")
            condition = join(True, (context.condition, self.condition(node, 1, scope)))
            yield from self._changes(node, 2, scope, replace(context, condition=condition), precondition)
        elif head in ("increase", "assign") and head not in self._vocabulary.predicates:
            self.expect(node, f"({head} (FUNCTION) VALUE)")
            if head == "assign" and self.is_fluent(node[1]):
                yield from self._assignment(node, scope, context, precondition)
            elif self.function_term(node, 1, scope) == (self._cost_name,) and head == "increase":
                yield from ((context, cost) for cost in self._costs(node, 2, scope))
            else:
                hint = f"an action may only increase ({self._cost_name})"
                raise self._source.unsupported(node, f"numeric effects ('{head}' of '{show(node[1])}')", hint)
        else:
            if head == "not":
                self.expect(node, "(not ATOM)")
                node = self.bracketed(node, 1)
            if not node or node[0] in ("and", "or", "not", "imply", "exists", "forall", "when", "="):
                raise self._source.error(node, f"'{show(node)}' cannot be an effect of {self._within}")
            yield context, Literal(node[0], self.atom(node, scope), head != "not")

    def _assignment(
        self, node: Node, scope: Scope, context: Effect, precondition: Formula
    ) -> Iterator[tuple[Effect, Literal]]:
        """Deletes the old value: the one that the conditions name, or else every value."""
        name = node[1][0]
        symbol = self._vocabulary.predicates[name]
        arguments = self._arguments(node[1], symbol, scope)
        for old in conjuncts(join(True, (precondition, context.condition))):
            if isinstance(old, Literal) and old.positive and (old.predicate, old.terms[:-1]) == (name, arguments):
                yield context, replace(old, positive=False)
                break
        else:
            value = self._fresh(symbol.parameters[-1])
            yield (
                replace(context, variables=(*context.variables, value)),
                Literal(name, (*arguments, value.name), False),
            )
        if node[2] != "undefined":
            yield context, self.fluent(node, 1, 2, scope)

    def _costs(self, node: Node, index: int, scope: Scope) -> Iterator[float | Fact]:
        item = node[index]
        if item[:1] == ["+"]:
            for i in range(1, len(item)):
                yield from self._costs(item, i, scope)
        elif isinstance(item, str) and item not in self._vocabulary.functions:
            yield self.cost(node, index)
        elif (term := self.function_term(node, index, scope)) == (self._cost_name,):
            raise self._source.unsupported(node, "numeric effects (a cost that depends on the cost so far)")
        else:
            yield term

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
