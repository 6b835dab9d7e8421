"""The relaxation of an action as conjunctive rules, which joins can evaluate.

Deletes and negated atoms are left out, so the rules reach every fact that a plan can reach, and perhaps more.
"""

from dataclasses import dataclass

from mabfws._model import Action, Effect, Formula, Literal, Variable

_MOST_BODIES = 64  # a disjunction that would make more is left out, which only widens the relaxation


@dataclass(frozen=True, slots=True)
class Body:
    """Atoms that must all be reachable, inequalities that must hold, and the existential variables among them."""

    literals: tuple[Literal, ...] = ()
    variables: tuple[Variable, ...] = ()

    def __add__(self, other: "Body") -> "Body":
        return Body(self.literals + other.literals, self.variables + other.variables)


def valued(name: str) -> str:
    """The relation that lists where a cost function has a value. No PDDL name holds a bracket."""
    return f"({name})"


def is_plain(effect: Effect) -> bool:
    """Whether an effect happens exactly once, whenever its action runs."""
    return not effect.variables and not conjuncts(effect.condition)


def conjuncts(formula: Formula) -> list[Formula]:
    if isinstance(formula, Literal) or not formula.every or formula.variables:
        return [formula]
    return [conjunct for part in formula.parts for conjunct in conjuncts(part)]


def action_bodies(action: Action, has_costs: bool) -> list[Body]:
    """The action is reachable for a binding if any of these bodies is."""
    terms = [cost for effect in action.effects if has_costs and is_plain(effect) for cost in effect.costs]
    priced = Body(tuple(Literal(valued(term[0]), term[1:]) for term in terms if isinstance(term, tuple)))
    return [body + priced for body in _bodies(action.precondition)]


def effect_bodies(action: Action, effect: Effect, has_costs: bool) -> list[Body]:
    return _product(action_bodies(action, has_costs), _bodies(effect.condition))


def _bodies(formula: Formula) -> list[Body]:
    if isinstance(formula, Literal):
        return [Body((formula,))] if formula.positive or formula.predicate == "=" else [Body()]
    if not formula.every:
        return [Body((), formula.variables) + body for part in formula.parts for body in _bodies(part)]
    bodies = [Body()]
    if not formula.variables:
        for part in formula.parts:
            bodies = _product(bodies, _bodies(part))
    return bodies


def _product(left: list[Body], right: list[Body]) -> list[Body]:
    if len(right) > 1 and len(left) * len(right) > _MOST_BODIES:
        return left
    return [first + second for first in left for second in right]
