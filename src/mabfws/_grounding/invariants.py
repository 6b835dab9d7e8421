"""Durative actions that can never run, as their condition `over all` is false as soon as they have started."""

from collections.abc import Mapping, Sequence
from itertools import islice

from mabfws._errors import MabfwsError
from mabfws._formulas.durative import regress
from mabfws._formulas.logic import Binding, bind, bind_comparison, bindings, conjuncts, terms_in
from mabfws._grounding.arithmetic import ground_comparison
from mabfws._model import DURATION, TRUE, Action, Comparison, Fact, Factor, Formula, Junction, Literal

_MAX_CASES = 2000  # of one action, that are looked at


def broken_invariants(factors: Sequence[Factor]) -> list[str]:
    names = (action.name for factor in factors for action in factor.actions if _is_broken(action, factor))
    cause = "can never run: its condition 'over all' is false once its own start has happened"
    return [f"action '{name}' {cause}" for name in dict.fromkeys(names)]


def _is_broken(action: Action, factor: Factor) -> bool:
    invariant = action.timing.over_all if action.timing else TRUE
    if not conjuncts(invariant) or DURATION in terms_in(invariant):
        return False
    try:
        before = regress(invariant, action, factor.objects_of)
    except MabfwsError:  # grounding refuses this action
        return False
    given = [part for part in conjuncts(action.precondition) if isinstance(part, Literal)]
    cases = islice(bindings(action.parameters, factor.objects_of, {}), _MAX_CASES)
    return all(factor.objects_of[parameter.type] for parameter in action.parameters) and all(
        _is_false(before, case, {(each.predicate, *bind(each.terms, case)): each.positive for each in given}, factor)
        for case in cases
    )


def _is_false(formula: Formula, binding: Binding, given: Mapping[Fact, bool], factor: Factor) -> bool:
    """In every state in which the `given` facts are as said."""
    if isinstance(formula, Junction):
        cases = list(islice(bindings(formula.variables, factor.objects_of, binding), _MAX_CASES + 1))
        parts = (_is_false(part, case, given, factor) for case in cases for part in formula.parts)
        return any(parts) if formula.every else len(cases) <= _MAX_CASES and all(parts)
    if isinstance(formula, Comparison):
        return (
            not any(terms_in(formula)) and ground_comparison(bind_comparison(formula, binding), lambda _: None) is False
        )
    fact = (formula.predicate, *bind(formula.terms, binding))
    holds = fact[1] == fact[2] if formula.predicate == "=" else given.get(fact)
    return holds is not None and holds != formula.positive
