"""Takes some of a task's goals out, to arrive later as orders."""

import random
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from mabfws._change import Change
from mabfws._errors import InputError
from mabfws._exact import exact
from mabfws._execution.amendments import statement_text
from mabfws._execution.factor_model import FactorModel, objects_without, type_of
from mabfws._execution.object_pruning import settled_objects
from mabfws._execution.statements import change_to_proto, objects_in, statement_in
from mabfws._formulas.logic import conjuncts, join, literals, named_objects, quantified
from mabfws._formulas.printing import formula_text
from mabfws._grounding.task import show
from mabfws._model import Factor, Literal


class Order(NamedTuple):
    goal: str
    changes: dict[str, Change]  # what each owner reports when it arrives


def hold_back(factors: Sequence[Factor], count: int, rng: random.Random) -> tuple[list[Factor], list[Order]]:
    """Where a goal is about a thing of its own, such as a parcel, that thing does not exist until then either."""
    goals = list(dict.fromkeys(goal for factor in factors for goal in conjuncts(factor.goal)))
    plain = [goal for goal in goals if isinstance(goal, Literal)]
    subjects = settled_objects(goals, ()).difference(*(named_objects(factor.actions) for factor in factors))
    # A goal's quantifier is expanded once, over the objects that there are at first.
    subjects.difference_update(*(f.objects_of[variable.type] for f in factors for variable in quantified(f.goal)))
    # Orders arrive in any order, so none may name a thing that another brings.
    atoms = (atom for factor in factors for atom in (*factor.init, *factor.values))
    tied = [atom[1:] for atom in atoms if len(subjects.intersection(atom[1:])) > 1]
    factors, orders = list(factors), []
    for goal in rng.sample(plain, min(count, len(plain))):
        others = (literal.terms for other in goals if other != goal for literal in literals(other))
        things = subjects.intersection(goal.terms).difference(*others, *tied, (factor.agent for factor in factors))
        parted = [_part(factor, goal, things) for factor in factors]
        if not all(_restores(factor, *part) for factor, part in zip(factors, parted, strict=True)):
            parted = [_part(factor, goal, set()) for factor in factors]
        factors = [factor for factor, _ in parted]
        orders.append(Order(formula_text(goal), {f.agent: change for f, change in parted if change != Change()}))
    return factors, orders


def _part(factor: Factor, goal: Literal, things: set[str]) -> tuple[Factor, Change]:
    facts = [fact for fact in factor.init if not things.isdisjoint(fact[1:])]
    values = {term: value for term, value in factor.values.items() if not things.isdisjoint(term[1:])}
    goals = conjuncts(factor.goal)
    objects = {name: type_of(factor, name) for name in sorted(things) if name in factor.objects_of["object"]}
    change = Change(
        facts=[
            *(show(fact) for fact in facts),
            *(statement_text(term, exact(value)) for term, value in values.items()),
        ],
        goals=[formula_text(goal)] * (goal in goals),
        objects={name: kind for name, kind in objects.items() if name not in factor.private_objects},
        private_objects={name: kind for name, kind in objects.items() if name in factor.private_objects},
    )
    rest = replace(
        factor,
        objects_of=objects_without(factor, things),
        private_objects=factor.private_objects - things,
        init=tuple(fact for fact in factor.init if fact not in facts),
        values={term: value for term, value in factor.values.items() if term not in values},
        goal=join(True, [other for other in goals if other != goal]),
    )
    return rest, change


def _restores(whole: Factor, rest: Factor, change: Change) -> bool:
    """A task can say what no change can, such as an object of two types, or the only value of an unused function."""
    said = change_to_proto(change)
    try:
        objects = objects_in(said) | objects_in(said, "private_objects")
        model = FactorModel(rest).with_objects(objects)
        for atom, value in map(statement_in, change.facts):
            model.check_atom(atom, not isinstance(value, bool))
        for kind, names in whole.objects_of.items():
            for name in objects.keys() & names:
                model.check_object(name, kind)
    except InputError:
        return False
    return True
