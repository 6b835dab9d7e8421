"""unified-planning's conditions and effects as formulas in negation normal form."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import Any

from unified_planning.model import Effect as UpEffect
from unified_planning.model import FNode

from mabfws._errors import UnsupportedError
from mabfws._formulas.logic import fold
from mabfws._model import (
    EQUAL,
    LESS,
    MORE,
    Comparison,
    Effect,
    Expression,
    Formula,
    Junction,
    Literal,
    Operation,
    Update,
    Variable,
)
from mabfws._up.vocabulary import NUMBER, Predicate, Vocabulary, is_numeric

Bindings = Mapping[Any, str]
"""Our names for the parameters and quantified variables in scope."""


@dataclass(slots=True)
class _Values:
    """Variables that stand for arguments that must be worked out, and the conditions that give them those values."""

    variables: list[Variable] = field(default_factory=list)
    facts: list[Formula] = field(default_factory=list)


class Translator:
    """Translates one action or goal as the agent `scope` means it, and notes the predicates that it uses."""

    def __init__(self, vocabulary: Vocabulary, scope: str | None) -> None:
        self._vocabulary, self._scope = vocabulary, scope
        self._numbers = count()
        self.used: list[Predicate] = []
        self.in_range: list[Formula] = []  # that the arguments of the effects' fluents fit their types

    def bind(self, declared: Iterable[Any], outer: Bindings) -> tuple[tuple[Variable, ...], Bindings]:
        fresh = {
            each: Variable(f"?v{next(self._numbers)}", self._vocabulary.type(each.type, f"the parameter '{each.name}'"))
            for each in declared
        }
        return tuple(fresh.values()), {**outer, **{each: variable.name for each, variable in fresh.items()}}

    def formula(self, node: FNode, bindings: Bindings, positive: bool = True) -> Formula:
        if node.is_bool_constant():
            return Junction(node.is_true() == positive, ())
        if node.is_parameter_exp() or node.is_variable_exp():
            return Literal("=", (self._term(node, bindings, _Values()), self._vocabulary.stand_in(True)), positive)
        if node.is_not():
            return self.formula(node.arg(0), bindings, not positive)
        if node.is_and() or node.is_or():
            return junction(node.is_and() == positive, [self.formula(part, bindings, positive) for part in node.args])
        if node.is_implies():
            return self._implication(node.arg(0), node.arg(1), bindings, positive)
        if node.is_iff():
            ways = (node.args, node.args[::-1])
            return junction(positive, [self._implication(first, then, bindings, positive) for first, then in ways])
        if node.is_forall() or node.is_exists():
            variables, inner = self.bind(node.variables(), bindings)
            return Junction(node.is_forall() == positive, (self.formula(node.arg(0), inner, positive),), variables)
        values = _Values()
        literal: Formula
        if node.is_le() or node.is_lt() or (node.is_equals() and is_numeric(node.arg(0).type)):
            outcomes = LESS if node.is_lt() else EQUAL if node.is_equals() else LESS | EQUAL
            left, right = (self._expression(side, bindings, values) for side in node.args)
            literal = Comparison(outcomes if positive else outcomes ^ (LESS | EQUAL | MORE), left, right)
        elif node.is_equals():
            literal = Literal("=", tuple(self._term(side, bindings, values) for side in node.args), positive)
        else:
            predicate, terms = self._application(node, bindings, values)
            literal = Literal(predicate.name, terms, positive)
        if not values.variables:
            return literal
        return Junction(False, (Junction(True, (*values.facts, literal)),), tuple(values.variables))

    def effects(self, effect: UpEffect, outer: Bindings) -> Iterator[Effect]:
        variables, bindings = self.bind(effect.forall, outer)
        values = _Values()
        predicate, terms = self._application(effect.fluent, bindings, values)
        if any(isinstance(fact, Comparison) for fact in values.facts):
            fits = Junction(False, (junction(True, values.facts),), tuple(values.variables))
            either = junction(False, (self.formula(effect.condition, bindings, False), fits))
            self.in_range.append(Junction(True, (either,), variables))

        def setting(literal: Literal, *more: Formula, extra: tuple[Variable, ...] = ()) -> Effect:
            condition = junction(True, [self.formula(effect.condition, bindings), *values.facts, *more])
            return Effect((literal,), (), condition, (*variables, *values.variables, *extra))

        if predicate.is_numeric:
            kind = "increase" if effect.is_increase() else "decrease" if effect.is_decrease() else "assign"
            update = Update(kind, (predicate.name, *terms), self._expression(effect.value, bindings, values))
            condition = junction(True, [self.formula(effect.condition, bindings), *values.facts])
            yield Effect((), (), condition, (*variables, *values.variables), (update,))
        elif not predicate.fluent.type.is_bool_type():
            yield setting(Literal(predicate.name, (*terms, self._term(effect.value, bindings, values))))
            old = self._value_of(predicate)  # deletes apply first, so the new value survives
            yield setting(Literal(predicate.name, (*terms, old.name), False), extra=(old,))
        elif effect.value.is_bool_constant():
            yield setting(Literal(predicate.name, terms, effect.value.is_true()))
        else:
            for truth in (True, False):
                yield setting(Literal(predicate.name, terms, truth), self.formula(effect.value, bindings, truth))

    def fluent(self, node: FNode) -> tuple[Predicate, tuple[FNode, ...]]:
        scope, explicit = self._scope, node.is_dot()
        if explicit:
            scope, node = node.agent(), node.arg(0)
        if not node.is_fluent_exp():
            raise UnsupportedError(f"the expression '{node}' is not supported")
        self.used.append(self._vocabulary.predicate(node.fluent(), scope, explicit))
        return self.used[-1], tuple(node.args)

    def number(self, node: FNode, bindings: Bindings, what: str) -> Expression:
        values = _Values()
        expression = self._expression(node, bindings, values)
        if values.variables:
            raise UnsupportedError(f"the {what} '{node}' has an object fluent in it; give that value as a parameter")
        return expression

    def _expression(self, node: FNode, bindings: Bindings, values: _Values) -> Expression:
        if node.is_int_constant() or node.is_real_constant():
            return Fraction(node.constant_value())
        if node.is_parameter_exp() or node.is_variable_exp():
            return NUMBER, self._term(node, bindings, values)
        if node.is_plus() or node.is_times():
            return fold("+" if node.is_plus() else "*", [self._expression(p, bindings, values) for p in node.args])
        if node.is_minus() or node.is_div():
            left, right = (self._expression(part, bindings, values) for part in node.args)
            return Operation("-" if node.is_minus() else "/", left, right)
        predicate, terms = self._application(node, bindings, values)
        return (predicate.name, *terms)

    def _implication(self, first: FNode, then: FNode, bindings: Bindings, positive: bool) -> Formula:
        parts = [self.formula(first, bindings, not positive), self.formula(then, bindings, positive)]
        return junction(not positive, parts)

    def _application(self, node: FNode, bindings: Bindings, values: _Values) -> tuple[Predicate, tuple[str, ...]]:
        predicate, arguments = self.fluent(node)
        kinds = (parameter.type for parameter in predicate.parameters)
        return predicate, tuple(self._argument(*each, bindings, values) for each in zip(arguments, kinds, strict=False))

    def _argument(self, node: FNode, kind: str, bindings: Bindings, values: _Values) -> str:
        if node.type.is_user_type():
            return self._term(node, bindings, values)
        if node.is_parameter_exp() and self._vocabulary.type(node.type, f"the parameter '{node}'") == kind:
            return self._term(node, bindings, values)
        if node.is_constant() and self._vocabulary.known_constant(node) in self._vocabulary.objects_of[kind]:
            return self._vocabulary.stand_in(node.constant_value())
        value = Variable(f"?v{next(self._numbers)}", kind)
        if node.type.is_bool_type():
            is_true = [Literal("=", (value.name, self._vocabulary.stand_in(truth))) for truth in (False, True)]
            ways = [junction(True, (is_true[truth], self.formula(node, bindings, truth))) for truth in (False, True)]
            values.facts.append(junction(False, ways))
        else:
            values.facts.append(Comparison(EQUAL, (NUMBER, value.name), self._expression(node, bindings, values)))
        values.variables.append(value)
        return value.name

    def _term(self, node: FNode, bindings: Bindings, values: _Values) -> str:
        if node.is_object_exp():
            return self._vocabulary.names.of(node.object(), node.object().name)
        if node.is_parameter_exp():
            return bindings[node.parameter()]
        if node.is_variable_exp():
            return bindings[node.variable()]
        predicate, terms = self._application(node, bindings, values)
        value = self._value_of(predicate)
        values.variables.append(value)
        values.facts.append(Literal(predicate.name, (*terms, value.name)))
        return value.name

    def _value_of(self, predicate: Predicate) -> Variable:
        return Variable(f"?v{next(self._numbers)}", predicate.parameters[-1].type)


def junction(every: bool, parts: Iterable[Formula]) -> Formula:
    """`and` or `or`, with nested ones of the same kind opened up."""
    flat: list[Formula] = []
    for part in parts:
        same = isinstance(part, Junction) and part.every == every and not part.variables
        flat += part.parts if isinstance(part, Junction) and same else [part]
    return Junction(every, tuple(flat))
