"""The numeric side of ground actions. Instances with the same values for an action's terms are worked out once."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mabfws._costs import MOST_A_STEP, to_units
from mabfws._errors import InputError
from mabfws._exact import Written, exact
from mabfws._formulas.logic import conjuncts, fold, terms_in
from mabfws._grounding.amounts import Leaf, amount_of, as_test, combine, fluents_of, value_of
from mabfws._grounding.fluents import Fluents
from mabfws._grounding.reach import Rule
from mabfws._grounding.task import (
    NEVER,
    VALUE,
    Amount,
    Change,
    Layout,
    Numbers,
    NumericAction,
    NumericEffect,
    Test,
    initial_values,
)
from mabfws._model import Action, Comparison, Fact, Factor, Operation, Update

_Value = Written | tuple[str, int] | None


class NumericInstance(NamedTuple):
    """One instance of an action, or of a conditional effect."""

    figures: NumericAction  # with all its tests
    marks: tuple[int, ...]  # that it adds
    reads: tuple[int, ...]  # the fluents in its sums
    guide: int  # its cost, as far as that is known before the search


class NumericGrounder:
    def __init__(self, factor: Factor, fluents: Fluents, layout: Layout, for_makespan: bool) -> None:
        self._factor = factor
        own = fluents.private()
        private = [exact(factor.values[term]) if term in factor.values else None for term in own]
        prices_time = for_makespan and layout.time_weight is not None
        self.numbers = Numbers(layout.values, private, (), layout.time_weight, prices_time)
        self.initial = initial_values(self.numbers, layout.bits)
        marks = {term: 2 * n for term, n in fluents.public(layout).items()}
        marks |= {term: layout.bits + 2 * n for n, term in enumerate(own)}
        self._leaves: dict[Fact, _Value] = {**factor.values, **{term: (VALUE, mark) for term, mark in marks.items()}}
        self._leaves |= {term: 0 for term in fluents.changed if term not in self._leaves and fluents.has_value(term)}
        self.is_needed = (
            bool(self.initial) or layout.time_weight is not None or any(map(self._has_sums, factor.actions))
        )

    def _has_sums(self, action: Action) -> bool:
        """Whether it has more than costs that are numbers or terms."""
        updates = (update for effect in action.effects for update in effect.updates)
        costs = (cost for effect in action.effects for cost in effect.costs)
        return (
            any(update.term[0] not in self._factor.tallies for update in updates)
            or any(isinstance(cost, Operation) for cost in costs)
            or any(isinstance(part, Comparison) for part in conjuncts(action.precondition))
        )

    def leaf(self, term: Fact) -> Amount:
        return _as_amount(self._leaves.get(term))

    def work_out(self, action: Action, rule: Rule, is_main: bool) -> list[NumericInstance | None]:
        """For each of the rule's rows; None where a value is undefined or a comparison of constants fails."""
        tests = [part for part in conjuncts(action.precondition) if isinstance(part, Comparison)] if is_main else []
        costs = [cost for effect in rule.effects for cost in effect.costs]
        if not self._factor.has_costs:  # they need only have a value
            costs = [Operation("*", 0, cost) for cost in costs]
        price = fold("+", costs or [0])
        parts = [part for update in rule.updates for part in (update.term, update.value)]
        terms = list(dict.fromkeys(terms_in(*tests, *costs, *parts, action.duration if is_main else 0)))
        columns = [map([*map(self._leaves.get, some)].__getitem__, places) for some, places in map(rule.by_row, terms)]
        keys = list(zip(*columns, strict=True)) if columns else [()] * len(rule.rows)

        def work_out(key: Sequence[_Value]) -> NumericInstance | None:
            leaf = dict(zip(terms, map(_as_amount, key), strict=True)).__getitem__
            held = [test for test in (as_test(test, leaf) for test in tests) if test is not True]
            span = amount_of(action.duration, leaf) if is_main else 0
            cost = combine("+", self._price_of_time(span) if is_main else 0, amount_of(price, leaf))
            changes = [_change(update, leaf) for update in rule.updates]
            if False in held or None in (span, cost) or None in changes:
                return None
            kept = tuple(
                change for change in changes if change and (change.fluent >= 0 or isinstance(change.amount, tuple))
            )
            figures = NumericAction(
                tuple(test for test in held if isinstance(test, Test)), NumericEffect(kept, cost), span
            )
            return NumericInstance(figures, _marks(kept), self._reads(figures), self._guide(action, figures))

        worked = {key: work_out(key) for key in dict.fromkeys(keys)}
        return list(map(worked.__getitem__, keys))

    def _price_of_time(self, span: Amount) -> Amount:
        weight = self.numbers.time_weight
        return exact(self._factor.price_of_time) if weight is None else combine("*", span, weight) if weight else 0

    def _reads(self, figures: NumericAction) -> tuple[int, ...]:
        changes = figures.sums.changes
        amounts = (figures.span, figures.sums.cost, *(change.amount for change in changes))
        undefined = (c.fluent for c in changes if c.fluent >= 0 and not c.assigns and self.initial[c.fluent] is None)
        return tuple(sorted({*undefined, *(fluent for amount in amounts for fluent in fluents_of(amount))}))

    def _guide(self, action: Action, figures: NumericAction) -> int:
        for what, amount in (("cost", figures.sums.cost), ("duration", figures.span)):
            if not isinstance(amount, tuple) and not 0 <= (amount or 0) <= MOST_A_STEP:
                raise InputError(f"action '{action.name}' can have a {what} that is negative, or past {MOST_A_STEP:g}")
        price = figures.span if self.numbers.prices_time else figures.sums.cost
        return to_units(min(max(value_of(price, self.initial) or 0, 0), int(MOST_A_STEP)))


def _as_amount(value: _Value) -> Amount:
    return value if value is None or isinstance(value, tuple) else exact(value)


def _change(update: Update, leaf: Leaf) -> Change | None:
    old, amount, assigns = leaf(update.term), amount_of(update.value, leaf), update.kind not in ("increase", "decrease")
    if update.kind != "assign":
        operator = {"increase": "+", "decrease": "-", "scale-up": "*", "scale-down": "/"}[update.kind]
        amount = None if old is None else combine(operator, old if assigns else 0, amount)
    return (
        None if amount is None else Change(old[1] if isinstance(old, tuple) else NEVER, amount, assigns, update.is_late)
    )


def _marks(changes: Iterable[Change]) -> tuple[int, ...]:
    marks: set[int] = set()
    for fluent, amount, assigns, _ in changes:
        if fluent >= 0:
            marks.update(
                (fluent, fluent + 1) if assigns or isinstance(amount, tuple) else [fluent + ((amount or 0) < 0)]
            )
    return tuple(sorted(marks))
