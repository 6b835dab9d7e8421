"""The relaxation of an action as conjunctive rules, which joins can evaluate.

Deletes, negated and derived atoms and comparisons are left out, so the rules reach every fact that a plan can reach,
and perhaps more.
"""

from mabfws._formulas.logic import conjuncts, terms_in
from mabfws._model import UNDEFINED, Action, Comparison, Derived, Effect, Expression, Formula, Literal, Variable
from mabfws._records import record

_MAX_BODIES = 64  # a disjunction that would make more is left out, which only widens the relaxation


@record
class Body:
    """Atoms that must all be reachable, inequalities that must hold, and the existential variables among them."""

    literals: tuple[Literal, ...] = ()
    variables: tuple[Variable, ...] = ()

    def __add__(self, other: "Body") -> "Body":
        return Body(self.literals + other.literals, self.variables + other.variables)

    def without_values(self) -> "Body":
        return Body(tuple(literal for literal in self.literals if literal.predicate[0] != "("), self.variables)


def valued(name: str) -> str:
    """The relation that lists where a function can have a value. No PDDL name holds a bracket."""
    return f"({name})"


def is_plain(effect: Effect) -> bool:
    """Whether an effect happens exactly once, whenever its action runs."""
    return not effect.variables and not conjuncts(effect.condition)


def action_bodies(action: Action) -> list[Body]:
    """The action is reachable for a binding if any of these bodies is."""
    plain = list(filter(is_plain, action.effects))
    costs = (cost for effect in plain for cost in effect.costs)
    defined = _defined(*costs, *(update.value for effect in plain for update in effect.updates))
    return [body + defined for body in _bodies(action.precondition)]


def _defined(*parts: Expression | Comparison) -> Body:
    return Body(tuple(Literal(valued(term[0]), term[1:]) for term in dict.fromkeys(terms_in(*parts))))


def effect_bodies(action: Action, effect: Effect) -> list[Body]:
    return _product(action_bodies(action), _bodies(effect.condition))


def _bodies(formula: Formula) -> list[Body]:
    if isinstance(formula, Literal):
        return [Body((formula,))] if formula.positive or formula.predicate == "=" else [Body()]
    if isinstance(formula, Comparison):
        return [Body() if formula.outcomes & UNDEFINED else _defined(formula)]
    if isinstance(formula, Derived):
        return [Body()]
    if not formula.every:
        return [Body((), formula.variables) + body for part in formula.parts for body in _bodies(part)]
    bodies = [Body()]
    if not formula.variables:
        for part in formula.parts:
            bodies = _product(bodies, _bodies(part))
    return bodies


def _product(left: list[Body], right: list[Body]) -> list[Body]:
    if len(right) > 1 and len(left) * len(right) > _MAX_BODIES:
        return left
    return [first + second for first in left for second in right]
