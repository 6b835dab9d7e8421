"""From the metric to the costs of effects.

A metric is a weighted sum of total-time and of functions. What a step adds to one of those is a cost. If nothing reads
the function, it is no more than that, and its updates are dropped. What `is-violated` weighs is a preference's weight.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import field, replace
from itertools import product
from math import prod

from mabfws._errors import InputError
from mabfws._exact import Exact, Written, plain
from mabfws._formulas.logic import all_effects, changed_terms, cost_terms, new_value, opposite, read_terms, terms_in
from mabfws._formulas.printing import atom_text, exact_text
from mabfws._formulas.sizes import can_be_written
from mabfws._model import Action, Effect, Expression, Fact, Formula, Operation, Update
from mabfws._pddl import limits
from mabfws._pddl.actions import Schema
from mabfws._pddl.summands import Summand, multiplied_out
from mabfws._pddl.syntax import Node, Source, show, suggest
from mabfws._pddl.terms import Scope, TermReader
from mabfws._pddl.vocabulary import TOTAL_COST, Vocabulary
from mabfws._records import record

_TIME: Fact = ("total-time",)
VIOLATED = "is-violated"
OFFSET = "metric-offset"  # the private function in which a written factor keeps its own part of that
NOT_LINEAR = "metrics other than a weighted sum of functions and total-time"
TIMED_METRIC = "metrics that read a function with timed values"
_SIGNS = {"increase": 1, "decrease": -1}


@record
class Metric:
    """`Factor` explains these."""

    has_costs: bool = False
    time_weight: Written = 0
    accumulators: frozenset[str] = frozenset()
    weights: frozenset[Fact] = frozenset()
    peer_accumulators: frozenset[str] = frozenset()
    maximizes: bool = False
    public: tuple[Summand, ...] = ()
    private: tuple[Summand, ...] = ()
    penalties: dict[str, Exact] = field(default_factory=dict)  # by the name of a preference
    can_gain: bool = False
    has_credits: bool = False  # a cost has a negative constant in it, which may never make a step's cost negative


class _MetricReader(TermReader):
    """It takes `(is-violated NAME)` for a term."""

    def __init__(self, problem: Source, vocabulary: Vocabulary, preferences: Collection[str]) -> None:
        super().__init__(problem, vocabulary, "':metric'", specials=(_TIME,))
        self._preferences = preferences

    def function_term(self, parent: Node, index: int, scope: Scope) -> Fact:
        if (node := parent[index])[:1] != [VIOLATED]:
            return super().function_term(parent, index, scope)
        self.expect(node, f"({VIOLATED} NAME)")
        if not isinstance(node[1], str) or node[1] not in self._preferences:
            hint = suggest(show(node[1]), sorted(self._preferences), "this domain and problem have none of that name")
            raise self._source.error(node, f"unknown preference '{show(node[1])}' in ':metric'{hint}", 1)
        return VIOLATED, node[1]


class MetricCompiler:
    def __init__(
        self,
        domain: Source,
        problem: Source,
        vocabulary: Vocabulary,
        values: dict[Fact, Written],
        valued: Mapping[Fact, Node],
        is_private: Callable[[Fact], bool],
    ) -> None:
        """It drops the `values` of functions that are only costs, and adds those of weights that depend on objects."""
        self._domain, self._problem, self._vocabulary = domain, problem, vocabulary
        self._values, self._valued, self._is_private = values, valued, is_private
        self._changed: set[str] = set()
        self._signs: dict[str, int] = {}  # by function in the metric
        self._weights: dict[str, Exact | str] = {}  # times its sign, or the function that gives that
        self._has_costs = self._can_gain = self._has_credits = False
        self._takes_negatives = False  # not where the metric is total-cost alone: there such an amount is a slip

    def apply(
        self, schemas: list[Schema], judged: list[Formula], timed: set[str], preferences: set[str], is_whole: bool
    ) -> tuple[list[Schema], Metric]:
        """`judged` are the formulas outside actions, `timed` the functions with timed values, `preferences` names."""
        actions = [schema.action for schema in schemas]
        self._changed = {TOTAL_COST, VIOLATED, *timed, *(term[0] for a in actions for term in changed_terms(a))}
        maximizes, summands = self._read(timed, preferences, is_whole)
        weights, constants = self._weights_in(summands)
        self._has_costs = has_costs = weights != {_TIME: 1}
        self._takes_negatives = has_costs and (maximizes or weights != {(TOTAL_COST,): 1})
        time_weight = weights.pop(_TIME, 0)
        penalties = {term[1]: plain(weights.pop(term)) for term in list(weights) if term[0] == VIOLATED}
        if name := next((name for name, weight in penalties.items() if weight < 0), ""):
            feature = f"metrics that reward the violation of a preference ('{name}')"
            raise self._problem.unsupported(metric_in(self._problem), feature, "prefer its negation")
        self._weigh(weights if has_costs else {(TOTAL_COST,): 1})
        read = {term[0] for action in actions for term in read_terms(action)}
        read.update(term[0] for term in terms_in(*judged))
        updates = [each for schema in schemas for each in schema.updates]
        self._can_gain |= has_costs and any(self._may_lower(update) for update, _ in updates)
        for update, node in updates:
            self._check(update, node)
        if TOTAL_COST in read and not is_whole:
            hint = "it holds other agents' costs too, so count in a function of another name"
            raise self._domain.unsupported(self._domain.root, f"factors that read ({TOTAL_COST})", hint)
        unread, functions = {TOTAL_COST, *self._signs} - read, self._vocabulary.functions
        own = {name for name in unread if is_whole or name == TOTAL_COST or functions[name].declared.private}
        dropped = set(filter(self._has_values, own))
        own_offset = None if OFFSET in read | self._changed else (OFFSET,)
        for term in [term for term in self._values if term[0] in dropped or term == own_offset]:
            del self._values[term]
        if TOTAL_COST in read:
            self._values.setdefault((TOTAL_COST,), 0)
        accumulators = frozenset(name for name in unread - own if not functions[name].parameters)
        compiled = [schema._replace(action=self._with_costs(schema.action, dropped)) for schema in schemas]
        self._check_cost_values([schema.action for schema in compiled])
        fixed = (term for summand in summands for term in summand.terms if not self._changes(term))
        unchecked = {term for term in fixed if not is_whole and not self._is_private(term)}
        summands = [each for each in summands if not any(term[0] == VIOLATED for term in each.terms)]
        return compiled, Metric(
            has_costs,
            time_weight if has_costs else 0,
            accumulators,
            frozenset(constants & unchecked),
            frozenset(term[0] for s in compiled for term in cost_terms(s.action) if term in unchecked and not term[1:]),
            maximizes,
            tuple(each for each in summands if not any(map(self._is_private, each.terms))),
            tuple(each for each in summands if any(map(self._is_private, each.terms))),
            penalties,
            self._can_gain,
            self._has_credits and self._takes_negatives,
        )

    def _read(self, timed: set[str], preferences: set[str], is_whole: bool) -> tuple[bool, list[Summand]]:
        """Whether it maximizes, and the summands of what is to be least."""
        problem, maximizes = self._problem, False
        expression: Expression = _TIME
        reader = _MetricReader(problem, self._vocabulary, preferences)
        for section in problem.sections(":metric"):
            if len(section) != 3 or section[1] not in ("minimize", "maximize"):
                raise problem.error(section, "expected '(:metric minimize EXPRESSION)'")
            maximizes, expression = section[1] == "maximize", reader.expression(section, 2, {})
        if name := min(timed.intersection(term[0] for term in terms_in(expression)), default=""):
            raise problem.unsupported(metric_in(problem), f"{TIMED_METRIC} ('{name}')", "let a step's cost read it")
        try:
            products = multiplied_out(Operation("-", 0, expression) if maximizes else expression)
        except OverflowError:
            cause = f"the metric has more than the limit of {limits.EXPANSION:,} parts, once multiplied out"
            raise problem.error(metric_in(problem), cause) from None
        values, summands = {(TOTAL_COST,): 0, **self._values, _TIME: 0}, []
        values.update(((VIOLATED, name), 0) for name in preferences)
        for parts, coefficient in products.items():
            changing = [term for term in terms_in(*parts) if self._changes(term)]
            if changing[1:] or (changing and changing[0] not in parts):
                raise problem.unsupported(metric_in(problem), NOT_LINEAR)
            value = (summand := Summand(coefficient, parts)).value_in(values)
            if value is None and (is_whole or any(map(self._is_private, summand.terms))):
                raise valueless(problem, summand, values)
            if value and not (-limits.TOTAL < value < limits.TOTAL and can_be_written(value)):
                raise problem.error(metric_in(problem), "the metric's value at first has too many digits; round it")
            summands.append(replace(summand, at_first=value))
        return maximizes, summands

    def _has_values(self, name: str) -> bool:
        """Whether a step can change any term of it."""
        ranges = (self._vocabulary.objects_of[each.type] for each in self._vocabulary.functions[name].parameters)
        return name == TOTAL_COST or all((name, *objects) in self._values for objects in product(*ranges))

    def _changes(self, term: Fact) -> bool:
        return term == _TIME or term[0] in self._changed

    def _weights_in(self, summands: list[Summand]) -> tuple[dict[Fact, Exact], set[Fact]]:
        """Of the terms that change, and the constants that those weights are made of."""
        weights: dict[Fact, Exact] = {}
        constants: set[Fact] = set()
        for summand in summands:
            for term in filter(self._changes, summand.terms):
                rest = Summand(summand.coefficient, tuple(part for part in summand.parts if part != term))
                if (weight := rest.value_in(self._values)) is None:
                    raise valueless(self._problem, rest, self._values)
                weights[term] = weights.get(term, 0) + weight
                constants.update(rest.terms)
        if not all(map(can_be_written, weights.values())):
            raise self._problem.error(metric_in(self._problem), "a weight of the metric has too many digits; round it")
        if weights.get(_TIME, 0) < 0:
            raise self._problem.unsupported(metric_in(self._problem), "metrics that a longer plan improves")
        return weights, constants

    def _weigh(self, weights: Mapping[Fact, Exact]) -> None:
        functions = self._vocabulary.functions
        for name in dict.fromkeys(term[0] for term in weights):
            own = {term[1:]: weight for term, weight in weights.items() if term[0] == name}
            ranges = [self._vocabulary.objects_of[parameter.type] for parameter in functions[name].parameters]
            if prod(map(len, ranges)) > limits.EXPANSION:
                feature = f"metrics over a function with as many terms as '{name}'"
                raise self._problem.unsupported(metric_in(self._problem), feature)
            self._can_gain |= min(own.values()) < 0 < max(own.values())
            self._signs[name] = -1 if min(own.values()) < 0 else 1
            if not ranges:
                self._weights[name] = self._signs[name] * own[()]
                continue
            table = f"{name}-weight"
            while table in functions:
                table += "_"
            self._weights[name], functions[table] = table, replace(functions[name])
            self._values.update({(table, *o): self._signs[name] * own.get(o, 0) for o in product(*ranges)})

    def _may_lower(self, update: Update) -> bool:
        return bool(self._weights.get(update.term[0])) and _SIGNS.get(update.kind) != self._signs[update.term[0]]

    def _check(self, update: Update, node: Node) -> None:
        name = update.term[0]
        if not self._weights.get(name) or (self._may_lower(update) and not self._has_costs):
            return
        if update.kind == "assign" and not self._has_values(name):
            feature = f"metrics over a function that a step assigns, where some of its terms have no value ('{name}'),"
            raise self._domain.unsupported(node, feature, "give each a value in ':init'")
        for part in _summands(update.value) if update.kind in _SIGNS else ():
            if not isinstance(part, tuple | Operation):
                self._check_cost(self._domain, node, part)
            elif isinstance(part, Operation) and not any(terms_in(part)):
                self._has_credits |= multiplied_out(part).get((), 0) < 0

    def _check_cost_values(self, actions: list[Action]) -> None:
        costs = [cost for action in actions for effect in all_effects(action) for cost in effect.costs]
        read = {term[0] for term in terms_in(*costs)} - self._changed
        cost_functions = {cost[0] for cost in costs if isinstance(cost, tuple)} - self._changed
        for term, value in self._values.items():
            self._has_credits |= value < 0 and term[0] in read
            if not 0 <= value <= limits.COST and term[0] in cost_functions:
                self._check_cost(self._problem, self._valued[term], value)

    def _check_cost(self, source: Source, node: Node, cost: Written) -> None:
        least = -limits.COST if self._takes_negatives or self._can_gain else 0
        if not least <= cost <= limits.COST:
            text = show(node[2]) if isinstance(node[2], str) else show(exact_text(cost))
            fault = "is negative" if cost < 0 == least else "is too large"
            raise source.error(node, f"the cost {text} {fault}; costs run from {least:,.0f} to {limits.COST:,.0f}", 2)
        self._can_gain |= cost < 0

    def _with_costs(self, action: Action, dropped: set[str]) -> Action:
        def with_costs(effect: Effect) -> Effect:
            costs = tuple(cost for update in effect.updates for cost in self._costs(update, update.term[0] in dropped))
            updates = tuple(update for update in effect.updates if update.term[0] not in dropped)
            return replace(effect, costs=costs, updates=updates)

        timing = action.timing and replace(action.timing, effects=tuple(map(with_costs, action.timing.effects)))
        return replace(action, effects=tuple(map(with_costs, action.effects)), timing=timing)

    def _costs(self, update: Update, is_dropped: bool) -> Iterator[Expression]:
        weight, sign = self._weights.get(update.term[0]), self._signs.get(update.term[0])
        if not weight or (self._may_lower(update) and not self._has_costs):
            if is_dropped and isinstance(update.value, tuple | Operation):  # it must have a value all the same
                yield Operation("*", 0, update.value)
            return
        change = update.value if update.kind in _SIGNS else Operation("-", new_value(update), update.term)
        amount = change if _SIGNS.get(update.kind, 1) == sign else opposite(change)
        if weight == 1:
            yield from _summands(amount)
        else:
            yield Operation("*", (weight, *update.term[1:]) if isinstance(weight, str) else weight, amount)


def metric_in(problem: Source) -> Node:
    return problem.sections(":metric")[-1]


def valueless(problem: Source, summand: Summand, values: Mapping[Fact, Written]) -> InputError:
    missing = [term for term in summand.terms if term not in values and term not in (_TIME, (TOTAL_COST,))]
    cause = f"reads {atom_text(missing[0])}, which has no value; give it one in ':init'" if missing else "divides by 0"
    return problem.error(metric_in(problem), f"the metric {cause}")


def _summands(expression: Expression) -> Iterator[Expression]:
    if isinstance(expression, Operation) and expression.operator == "+":
        yield from _summands(expression.left)
        yield from _summands(expression.right)
    else:
        yield expression
