"""The values that a task leaves out and that steps need, to explain why there is no plan."""

from collections.abc import Iterable, Set
from contextlib import suppress

from mabfws._formulas.logic import action_terms
from mabfws._grounding.formulas import fact_of
from mabfws._grounding.joins import Row
from mabfws._grounding.reach import Reach, Rule
from mabfws._grounding.rules import Body, action_bodies, valued
from mabfws._grounding.task import show
from mabfws._model import Action, Fact

_SHOWN = 3
_MOST_STEPS = 50_000  # of one action, that are looked at


def missing_values(reach: Reach, goals: Set[Fact]) -> list[str]:
    """First those of steps that would reach a goal, then of steps that would reach anything new."""
    ranks: dict[Fact, tuple[int, Fact]] = {}
    for action, (rule, *_) in zip(reach.actions, reach.rules, strict=True):
        assigned = {update.term for update in rule.updates if update.kind == "assign"}
        terms = [t for t in action_terms(action) if t not in assigned and t[0] not in reach.factor.tallies]
        terms = [term for term in terms if all(word[0] != "?" or word in rule.names for word in term[1:])]
        for row in _steps(reach, action, terms) if terms else ():
            for term in (rule.instance(each, row) for each in terms):
                if not reach.has_value(term):
                    found = _rank(reach, rule, row, goals), (action.name, *row)
                    ranks[term] = min(found, ranks.get(term, found))
    best = sorted(ranks, key=ranks.__getitem__)[:_SHOWN]
    return [f"{show(term)} has no value, which {show(ranks[term][1])} needs" for term in best]


def _steps(reach: Reach, action: Action, terms: list[Fact]) -> Iterable[Row]:
    """Those that could run if every term had a value."""
    functions = {valued(term[0]) for term in terms}
    bodies = (
        Body(tuple(each for each in body.literals if each.predicate not in functions), body.variables)
        for body in action_bodies(action, reach.factor.has_costs)
    )
    rule = reach.rule(action.parameters, (), bodies)
    with suppress(OverflowError):
        for join in rule.joins:
            join.catch_up(_MOST_STEPS)
    return rule.rows


def _rank(reach: Reach, rule: Rule, row: Row, goals: Set[Fact]) -> int:
    added = (rule.instance(fact_of(literal), row) for literal in rule.literals if literal.positive)
    new = {fact for fact in added if fact not in reach.facts}
    return 0 if new & goals else 1 if new else 2
