"""The numeric side of ground actions. Instances with the same values for an action's terms are worked out once."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mabfws._costs import MAX_STEP_COST, to_units
from mabfws._errors import InputError
from mabfws._exact import Written, exact
from mabfws._formulas.logic import conjuncts, fold, terms_in
from mabfws._grounding.arithmetic import Leaf, combine, fluents_of, ground_comparison, ground_expression, value_of
from mabfws._grounding.fluents import Fluents
from mabfws._grounding.reach import Rule
from mabfws._grounding.task import (
    NEVER,
    VALUE,
    Change,
    GroundComparison,
    GroundExpression,
    Layout,
    Numbers,
    NumericAction,
    NumericEffect,
    initial_values,
)
from mabfws._model import Action, Comparison, Fact, Factor, Operation, Update

_Value = Written | tuple[str, int] | None


class NumericInstance(NamedTuple):
    """One instance of an action, or of a conditional effect."""

    numeric: NumericAction  # with all its comparisons
    markers: tuple[int, ...]  # that it adds
    reads: tuple[int, ...]  # the fluents in its effects, cost and duration
    estimated_cost: int  # its cost, as far as that is known before the search


class NumericGrounder:
    def __init__(self, factor: Factor, fluents: Fluents, layout: Layout, for_makespan: bool) -> None:
        self._factor = factor
        own = fluents.private()
        private = [exact(factor.values[term]) if term in factor.values else None for term in own]
        time_is_cost = for_makespan and layout.time_weight is not None
        self.numbers = Numbers(layout.values, private, (), layout.time_weight, time_is_cost)
        self.initial = initial_values(self.numbers, layout.bits)
        self.markers = {term: 2 * n for term, n in fluents.public(layout).items()}
        self.markers |= {term: layout.bits + 2 * n for n, term in enumerate(own)}
        self._leaves: dict[Fact, _Value] = {
            **factor.values,
            **{term: (VALUE, marker) for term, marker in self.markers.items()},
        }
        self._leaves |= {term: 0 for term in fluents.changed if term not in self._leaves and fluents.has_value(term)}
        self.is_needed = (
            bool(self.initial) or layout.time_weight is not None or any(map(self._is_numeric, factor.actions))
        )

    def _is_numeric(self, action: Action) -> bool:
        """Whether it has more than costs that are numbers or terms."""
        updates = (update for effect in action.effects for update in effect.updates)
        costs = (cost for effect in action.effects for cost in effect.costs)
        return (
            any(update.term[0] not in self._factor.accumulators for update in updates)
            or any(isinstance(cost, Operation) for cost in costs)
            or any(isinstance(part, Comparison) for part in conjuncts(action.precondition))
        )

    def leaf(self, term: Fact) -> GroundExpression:
        return _as_expression(self._leaves.get(term))

    def instances(self, action: Action, rule: Rule, is_main: bool) -> list[NumericInstance | None]:
        """For each of the rule's rows; None where a value is undefined or a comparison of constants fails."""
        comparisons = (
            [part for part in conjuncts(action.precondition) if isinstance(part, Comparison)] if is_main else []
        )
        costs = [cost for effect in rule.effects for cost in effect.costs]
        if not self._factor.has_costs:  # they need only have a value
            costs = [Operation("*", 0, cost) for cost in costs]
        own_cost = fold("+", costs or [0])
        parts = [part for update in rule.updates for part in (update.term, update.value)]
        terms = list(dict.fromkeys(terms_in(*comparisons, *costs, *parts, action.duration if is_main else 0)))
        columns = [map([*map(self._leaves.get, some)].__getitem__, places) for some, places in map(rule.by_row, terms)]
        keys = list(zip(*columns, strict=True)) if columns else [()] * len(rule.rows)

        def instance_for(key: Sequence[_Value]) -> NumericInstance | None:
            leaf = dict(zip(terms, map(_as_expression, key), strict=True)).__getitem__
            held = [each for each in (ground_comparison(c, leaf) for c in comparisons) if each is not True]
            duration = ground_expression(action.duration, leaf) if is_main else 0
            cost = combine("+", self._cost_of_time(duration) if is_main else 0, ground_expression(own_cost, leaf))
            changes = [_change(update, leaf) for update in rule.updates]
            if False in held or None in (duration, cost) or None in changes:
                return None
            kept = tuple(
                change for change in changes if change and (change.fluent >= 0 or isinstance(change.amount, tuple))
            )
            numeric = NumericAction(
                tuple(each for each in held if isinstance(each, GroundComparison)), NumericEffect(kept, cost), duration
            )
            return NumericInstance(numeric, _markers(kept), self._reads(numeric), self._estimated_cost(action, numeric))

        by_key = {key: instance_for(key) for key in dict.fromkeys(keys)}
        return list(map(by_key.__getitem__, keys))

    def _cost_of_time(self, duration: GroundExpression) -> GroundExpression:
        weight = self.numbers.time_weight
        return exact(self._factor.cost_of_time) if weight is None else combine("*", duration, weight) if weight else 0

    def _reads(self, numeric: NumericAction) -> tuple[int, ...]:
        changes = numeric.numeric_effect.changes
        amounts = (numeric.duration, numeric.numeric_effect.cost, *(change.amount for change in changes))
        undefined = (c.fluent for c in changes if c.fluent >= 0 and not c.assigns and self.initial[c.fluent] is None)
        return tuple(sorted({*undefined, *(fluent for amount in amounts for fluent in fluents_of(amount))}))

    def _estimated_cost(self, action: Action, numeric: NumericAction) -> int:
        for what, amount in (("cost", numeric.numeric_effect.cost), ("duration", numeric.duration)):
            if not isinstance(amount, tuple) and not 0 <= (amount or 0) <= MAX_STEP_COST:
                raise InputError(
                    f"action '{action.name}' can have a {what} that is negative, or past {MAX_STEP_COST:g}"
                )
        cost = numeric.duration if self.numbers.time_is_cost else numeric.numeric_effect.cost
        return to_units(min(max(value_of(cost, self.initial) or 0, 0), int(MAX_STEP_COST)))


def _as_expression(value: _Value) -> GroundExpression:
    return value if value is None or isinstance(value, tuple) else exact(value)


def _change(update: Update, leaf: Leaf) -> Change | None:
    old, amount, assigns = (
        leaf(update.term),
        ground_expression(update.value, leaf),
        update.kind not in ("increase", "decrease"),
    )
    if update.kind != "assign":
        operator = {"increase": "+", "decrease": "-", "scale-up": "*", "scale-down": "/"}[update.kind]
        amount = None if old is None else combine(operator, old if assigns else 0, amount)
    return (
        None if amount is None else Change(old[1] if isinstance(old, tuple) else NEVER, amount, assigns, update.is_late)
    )


def _markers(changes: Iterable[Change]) -> tuple[int, ...]:
    markers: set[int] = set()
    for fluent, amount, assigns, _ in changes:
        if fluent >= 0:
            markers.update(
                (fluent, fluent + 1) if assigns or isinstance(amount, tuple) else [fluent + ((amount or 0) < 0)]
            )
    return tuple(sorted(markers))
