"""An agent's factor as it stands at a moment of a rolling plan, which becomes its time 0."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from fractions import Fraction

from mabfws._exact import plain
from mabfws._execution.factor_model import FactorModel
from mabfws._execution.rolling.view import Situation
from mabfws._formulas.logic import conjuncts, join, literals
from mabfws._grounding.formulas import fact_of
from mabfws._model import WITHIN, Constraint, Fact, Factor, Literal
from mabfws._recognition.families import Role
from mabfws._recognition.model import TICKS
from mabfws._recognition.operators import Purpose
from mabfws._recognition.structure import Structure

_SAMPLE = "(sample)"


def with_samples(factor: Factor) -> Factor:
    """An action is recognised only if each parameter has an object, and a day may begin without an order."""
    kinds = {each.type for action in factor.actions for each in action.parameters if not factor.objects_of[each.type]}
    samples = {f"{_SAMPLE}{kind}": kind for kind in sorted(kinds)}
    return FactorModel(factor).with_objects(samples).factor if samples else factor


def first_values_of_held_locks(structure: Structure) -> dict[str, set[Fact]]:
    """By predicate, the facts that hold while the locks are free which one step takes and another gives back."""
    names = {each.lock[0] for each in structure.operators if each.lock and each.schema.takes}
    return {name: {fact for fact in structure.factor.init if fact[0] == name} for name in names}


def factor_at(situation: Situation, goals: Iterable[Literal], without: Set[str], locks: dict[str, set[Fact]]) -> Factor:
    """With only what names its own objects. Locks that steps hold for the moment are free in it."""
    belief = situation.belief
    factor = belief.model.to_plan(belief.state, (), (), without)
    assert isinstance(factor, Factor)
    objects, init = set(factor.objects_of["object"]), dict.fromkeys(factor.init)
    now = plain(Fraction(round(situation.now * TICKS), TICKS))

    def is_known(fact: Fact) -> bool:
        return len(factor.predicates.get(fact[0], fact)) == len(fact) - 1 and objects.issuperset(fact[1:])

    def are_known(constraints: Sequence[Constraint]) -> bool:
        return all(is_known(fact_of(literal)) for each in constraints for literal in literals(each.first))

    def from_now(constraints: Sequence[Constraint]) -> tuple[Constraint, ...]:
        return tuple(
            replace(each, deadline=each.deadline - now) if each.kind == WITHIN else each for each in constraints
        )

    for key in (key for key in belief.written if key[1][0] in locks) if locks else ():
        is_held = (
            belief.ended.get(key, 0) >= belief.reported.get(key, 0) and belief.writers.get(key, -1) in situation.seats
        )
        if is_held or key in belief.doubted or key not in belief.writers:
            init.pop(key[1], None)
            init.update({key[1]: None} if (key[1] in locks[key[1][0]]) != (key in belief.doubted) else {})
    wanted = [goal for goal in goals if is_known(fact_of(goal))]
    unmet = {goal for goal in wanted if fact_of(goal) not in init}
    later = (each for each in factor.timed_literals if each.time > now and objects.issuperset(each.atom[1:]))
    preferences = (each for each in factor.preferences if are_known(each.constraints))
    rest = replace(
        factor,
        init=tuple(filter(is_known, init)),
        goal=join(True, wanted),
        timed_literals=tuple(replace(each, time=each.time - now) for each in later),
        constraints=from_now([each for each in factor.constraints if not unmet.isdisjoint(conjuncts(each.first))]),
        preferences=tuple(replace(each, constraints=from_now(each.constraints)) for each in preferences),
    )
    return with_samples(rest)


def subject_of(structure: Structure, goal: Fact) -> str | None:
    """The object of the order that has this goal, unless vehicles need that to move or recharge."""
    if structure.families.role_of_fact(goal) is not Role.STAGE:
        return None
    others = [each.schema.domains for each in structure.operators if each.purpose is not Purpose.HANDLING]
    for operator in (each for each in structure.operators if each.target[:1] == goal[:1] and not each.to_vehicle):
        placed = {operator.vehicle, *(word for each in operator.position for word in each.atom)}
        for word, name in zip(operator.target[1:], goal[1:], strict=True):
            is_order = word in operator.source and word in operator.schema.domains and word not in placed
            if is_order and not any(name in objects for domains in others for objects in domains.values()):
                return name
    return None
