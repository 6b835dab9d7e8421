"""From the metric to the costs of effects.

A metric is a weighted sum of total-time and of functions. What a step adds to one of those is a cost. If nothing reads
the function, it is no more than that, and its updates are dropped.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from math import prod

from mabfws._exact import Exact, Written, exact, operate
from mabfws._formulas.logic import all_effects, changed_terms, read_terms, terms_in
from mabfws._formulas.printing import exact_text
from mabfws._model import Action, Effect, Expression, Fact, Formula, Operation, Update
from mabfws._pddl import limits
from mabfws._pddl.actions import Schema
from mabfws._pddl.syntax import Node, Source, heads_in, show
from mabfws._pddl.terms import TermReader
from mabfws._pddl.vocabulary import TOTAL_COST, Vocabulary
from mabfws._records import record

_TIME: Fact = ("total-time",)
_CONSTANT: Fact = ()
_SIGNS = {"increase": 1, "decrease": -1}


@record
class Metric:
    """`Factor` explains these."""

    has_costs: bool = False
    time_weight: Written = 0
    tallies: frozenset[str] = frozenset()


class Pricing:
    def __init__(
        self,
        domain: Source,
        problem: Source,
        vocabulary: Vocabulary,
        values: dict[Fact, Written],
        valued: Mapping[Fact, Node],
    ) -> None:
        """It drops the `values` of functions that are only costs, and adds those of weights that depend on objects."""
        self._domain, self._problem, self._vocabulary = domain, problem, vocabulary
        self._values, self._valued = values, valued
        self._changed: set[str] = set()
        self._signs: dict[str, int] = {}  # by function in the metric
        self._weights: dict[str, Exact | str] = {}  # its size, or the function that gives that

    def apply(self, schemas: list[Schema], goal: Formula, is_whole: bool) -> tuple[list[Schema], Metric]:
        actions = [schema.action for schema in schemas]
        self._changed = {TOTAL_COST, *(term[0] for action in actions for term in changed_terms(action))}
        weights = self._read()
        has_costs, time_weight = weights != {_TIME: 1}, weights.pop(_TIME, 0)
        self._weigh(weights if has_costs else {(TOTAL_COST,): 1})
        for schema in schemas:
            for update, node in schema.updates:
                self._check(update, node, has_costs)
        read = {term[0] for action in actions for term in read_terms(action)}
        read.update(term[0] for term in terms_in(goal))
        if TOTAL_COST in read and not is_whole:
            hint = "it holds other agents' costs too, so count in a function of another name"
            raise self._domain.unsupported(self._domain.root, f"factors that read ({TOTAL_COST})", hint)
        unread, functions = {TOTAL_COST, *self._signs} - read, self._vocabulary.functions
        dropped = {name for name in unread if is_whole or name == TOTAL_COST or functions[name].declared.private}
        for term in [term for term in self._values if term[0] in dropped]:
            del self._values[term]
        if TOTAL_COST in read:
            self._values.setdefault((TOTAL_COST,), 0)
        tallies = frozenset(name for name in unread - dropped if not functions[name].parameters)
        priced = [schema._replace(action=self._priced(schema.action, dropped)) for schema in schemas]
        self._check_prices([schema.action for schema in priced])
        return priced, Metric(has_costs, time_weight if has_costs else 0, tallies)

    def _read(self) -> dict[Fact, Exact]:
        weights: dict[Fact, Exact] = {_TIME: 1}
        reader = TermReader(self._problem, self._vocabulary, "':metric'", specials=(_TIME,))
        for section in self._problem.sections(":metric"):
            if "is-violated" in heads_in(section):
                raise self._problem.unsupported(section, "preferences ('is-violated')")
            if len(section) != 3 or section[1] not in ("minimize", "maximize"):
                raise self._problem.error(section, "expected '(:metric minimize EXPRESSION)'")
            sign = 1 if section[1] == "minimize" else -1
            terms = self._linear(reader.expression(section, 2, {}), section)
            weights = {term: sign * weight for term, weight in terms.items() if term != _CONSTANT}
            if weights.get(_TIME, 0) < 0:
                raise self._problem.unsupported(section, "metrics that a longer plan improves")
        return weights

    def _linear(self, expression: Expression, section: Node) -> dict[Fact, Exact]:
        if isinstance(expression, tuple):
            is_fixed = expression != _TIME and expression[0] not in self._changed
            return {_CONSTANT: exact(self._values.get(expression, 0))} if is_fixed else {expression: 1}
        if not isinstance(expression, Operation):
            return {_CONSTANT: exact(expression)}
        operator = expression.operator
        left, right = self._linear(expression.left, section), self._linear(expression.right, section)
        if operator in "+-":
            return {term: operate(operator, left.get(term, 0), right.get(term, 0)) or 0 for term in left | right}
        if operator == "*" and left.keys() == {_CONSTANT}:
            left, right = right, left
        if right.keys() != {_CONSTANT} or (operator == "/" and not right[_CONSTANT]):
            raise self._problem.unsupported(section, "metrics other than a weighted sum of functions and total-time")
        return {term: operate(operator, weight, right[_CONSTANT]) or 0 for term, weight in left.items()}

    def _weigh(self, weights: Mapping[Fact, Exact]) -> None:
        functions = self._vocabulary.functions
        for name in dict.fromkeys(term[0] for term in weights):
            own = {term[1:]: weight for term, weight in weights.items() if term[0] == name}
            ranges = [self._vocabulary.objects_of[parameter.type] for parameter in functions[name].parameters]
            if min(own.values()) < 0 < max(own.values()) or prod(map(len, ranges)) > limits.EXPANSION:
                feature = f"metrics with weights of both signs for '{name}', or with so many of its terms,"
                raise self._problem.unsupported(self._problem.sections(":metric")[-1], feature)
            self._signs[name] = -1 if min(own.values()) < 0 else 1
            if not ranges:
                self._weights[name] = self._signs[name] * own[()]
                continue
            table = f"{name}-weight"
            while table in functions:
                table += "_"
            self._weights[name], functions[table] = table, replace(functions[name])
            self._values.update({(table, *o): self._signs[name] * own.get(o, 0) for o in product(*ranges)})

    def _check(self, update: Update, node: Node, has_costs: bool) -> None:
        name = update.term[0]
        if not self._weights.get(name):
            return
        if _SIGNS.get(update.kind) != self._signs[name]:
            if has_costs:
                feature = f"metrics that a step can improve ('{update.kind}' of '{show(node[1])}')"
                raise self._domain.unsupported(node, feature, "let steps add what they use up to a function of its own")
            return
        for part in _summands(update.value):
            if not isinstance(part, tuple | Operation):
                _check_cost(self._domain, node, part)

    def _check_prices(self, actions: list[Action]) -> None:
        costs = (cost for action in actions for effect in all_effects(action) for cost in effect.costs)
        prices = {cost[0] for cost in costs if isinstance(cost, tuple)} - self._changed
        for term, value in self._values.items():
            if not 0 <= value <= limits.COST and term[0] in prices:
                _check_cost(self._problem, self._valued[term], value)

    def _priced(self, action: Action, dropped: set[str]) -> Action:
        def priced(effect: Effect) -> Effect:
            costs = tuple(cost for update in effect.updates for cost in self._costs(update))
            updates = tuple(update for update in effect.updates if update.term[0] not in dropped)
            return replace(effect, costs=costs, updates=updates)

        timing = action.timing and replace(action.timing, effects=tuple(map(priced, action.timing.effects)))
        return replace(action, effects=tuple(map(priced, action.effects)), timing=timing)

    def _costs(self, update: Update) -> Iterator[Expression]:
        weight = self._weights.get(update.term[0])
        if not weight or _SIGNS.get(update.kind) != self._signs[update.term[0]]:
            return
        if weight == 1:
            yield from _summands(update.value)
        else:
            yield Operation("*", (weight, *update.term[1:]) if isinstance(weight, str) else weight, update.value)


def _summands(expression: Expression) -> Iterator[Expression]:
    if isinstance(expression, Operation) and expression.operator == "+":
        yield from _summands(expression.left)
        yield from _summands(expression.right)
    else:
        yield expression


def _check_cost(source: Source, node: Node, cost: Written) -> None:
    if not 0 <= cost <= limits.COST:
        text = show(node[2]) if isinstance(node[2], str) else show(exact_text(cost))
        fault = "is negative" if cost < 0 else "is too large"
        raise source.error(node, f"the cost {text} {fault}; costs run from 0 to {limits.COST:,.0f}", 2)
