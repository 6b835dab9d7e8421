"""Reported values that would make a cost or a duration negative, or too large to plan with."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from mabfws._costs import MAX_STEP_COST
from mabfws._exact import Exact, exact
from mabfws._formulas.logic import all_conditions, all_effects, bind, changed_terms, fold, join, leaves, terms_in
from mabfws._grounding.arithmetic import ground_expression
from mabfws._grounding.task import GroundExpression
from mabfws._model import EQUAL, LESS, MORE, Action, Comparison, Effect, Expression, Fact, Factor, Operation

_MAX_PART_COST = int(MAX_STEP_COST) // 1000  # so that a step's parts, and its time at some weight, still fit


class Prices:
    """It objects only where it is sure without grounding. `within_range` is for the rest."""

    def __init__(self, factor: Factor) -> None:
        changed = {term[0] for action in factor.actions for term in changed_terms(action)}
        negative = {term[0] for term, value in factor.values.items() if value < 0}
        self._uses: dict[str, list[tuple[Expression, Fact]]] = {}  # by function
        self._factors: set[str] = set()  # functions that are a price, or a factor of one
        for action in factor.actions:
            comparisons = (leaf for leaf in leaves(*all_conditions(action)) if isinstance(leaf, Comparison))
            compared = [{term[0] for term in terms_in(each)} for each in comparisons]
            for price in _prices(action, factor.has_costs):
                names = {term[0] for term in terms_in(price)}
                if any(each <= names for each in compared):  # that may be there to keep the step from running
                    continue
                if _is_product(price) and negative.isdisjoint(names):
                    self._factors |= names - changed
                for term in terms_in(price) if changed.isdisjoint(names) else ():
                    self._uses.setdefault(term[0], []).append((price, term))

    def is_bad_factor(self, term: Fact, value: Exact) -> bool:
        return term[0] in self._factors and not 0 <= value <= MAX_STEP_COST

    def is_bad(self, term: Fact, value_of: Callable[[Fact], Exact | None]) -> bool:
        """In a price that its own arguments settle."""
        amounts = (_amount(price, pattern, term, value_of) for price, pattern in self._uses.get(term[0], ()))
        return any(isinstance(amount, int | Fraction) and not 0 <= amount <= MAX_STEP_COST for amount in amounts)


def _amount(price: Expression, pattern: Fact, term: Fact, value_of: Callable[[Fact], Exact | None]) -> GroundExpression:
    binding = {name: word for name, word in zip(pattern, term, strict=False) if name[0] == "?"}
    return (
        ground_expression(price, lambda each: value_of(bind(each, binding))) if bind(pattern, binding) == term else None
    )


def _prices(action: Action, has_costs: bool) -> Iterator[Expression]:
    if has_costs and (costs := [cost for effect in all_effects(action) for cost in effect.costs]):
        yield fold("+", costs)
    yield from (bound.right for bound in (action.timing.bounds if action.timing else ()) if bound.outcomes == EQUAL)


def _is_product(price: Expression) -> bool:
    if isinstance(price, Operation):
        return price.operator in "*/" and _is_product(price.left) and _is_product(price.right)
    return isinstance(price, tuple) or exact(price) > 0


def within_range(factor: Factor) -> Factor:
    """A cost out of range counts as the nearest in range. A step whose duration would be out of range cannot run."""

    def clamped(effects: tuple[Effect, ...]) -> tuple[Effect, ...]:
        def clamp(costs: tuple[Expression, ...]) -> Expression:
            return Operation("max", 0, Operation("min", fold("+", costs), _MAX_PART_COST))

        return tuple(replace(e, costs=(clamp(e.costs),)) if any(terms_in(*e.costs)) else e for e in effects)

    def guarded(action: Action) -> Action:
        action = replace(action, effects=clamped(action.effects))
        if not (timing := action.timing):
            return action
        bounds = [bound for bound in timing.bounds + timing.end_bounds if any(terms_in(bound.right))]
        guards = [Comparison(LESS | EQUAL, bound.right, _MAX_PART_COST) for bound in bounds]
        guards += [Comparison(MORE | EQUAL, bound.right, 0) for bound in bounds if not bound.outcomes & MORE]
        timing = replace(timing, effects=clamped(timing.effects))
        return replace(action, precondition=join(True, (action.precondition, *guards)), timing=timing)

    return replace(factor, actions=tuple(map(guarded, factor.actions)))
