"""Factors as their owners wrote them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from mabfws._formulas.constraints import all_constraints
from mabfws._formulas.logic import all_effects
from mabfws._model import WITHIN, Action, Factor, Variable
from mabfws._pddl.actions import Schema
from mabfws._pddl.description import Description
from mabfws._pddl.summands import offset_of

ITSELF = "-itself"


def own_factor(task: Description, agent: str) -> Factor:
    """The whole of a description as one agent's model."""
    vocabulary = task.vocabulary
    objects_of = {kind: tuple(names) for kind, names in vocabulary.objects_of.items()}
    actions = [_own_action(schema, agent, objects_of) for schema in task.schemas if schema.only in (None, agent)]
    return Factor(
        agent=agent,
        objects_of=objects_of,
        predicates={name: symbol.parameters for name, symbol in vocabulary.predicates.items()},
        private_predicates=frozenset(name for name, symbol in vocabulary.predicates.items() if symbol.declared.private),
        private_objects=frozenset(name for name, entry in vocabulary.objects.items() if entry.declared.private),
        actions=tuple(actions),
        init=tuple(task.init),
        values=task.values,
        goal=task.goal,
        has_costs=task.metric.has_costs,
        private_facts=frozenset(task.private_facts),
        private_functions=frozenset(name for name, symbol in vocabulary.functions.items() if symbol.declared.private),
        private_terms=frozenset(task.private_terms),
        time_weight=task.metric.time_weight,
        accumulators=task.metric.accumulators,
        supertypes=vocabulary.supertypes,
        offset=offset_of(task.metric.public, task.metric.private, task.metric.maximizes),
        weights=task.metric.weights,
        peer_accumulators=task.metric.peer_accumulators,
        timed_literals=tuple(task.timed_literals),
        constraints=tuple(task.constraints),
        preferences=tuple(task.preferences),
        can_gain=task.metric.can_gain and have_costs(actions),
    )


def check_deadlines(task: Description, factors: Sequence[Factor]) -> None:
    """Without any timed literal, `within` would count steps."""
    kinds = {each.kind for factor in factors for each in all_constraints(factor)}
    if task.timed_literals and WITHIN in kinds and not any(factor.is_timed for factor in factors):
        feature = "deadlines in a task that is timed only by literals that no agent uses"
        raise task.problem.unsupported(next(iter(task.timed_literals.values())), feature, "remove those")


def have_costs(actions: Iterable[Action]) -> bool:
    return any(effect.costs for action in actions for effect in all_effects(action))


def _own_action(schema: Schema, agent: str, objects_of: dict[str, tuple[str, ...]]) -> Action:
    if schema.has_agent and agent in objects_of["object"]:
        return acting_as(schema.action, 0, agent, objects_of)
    return schema.action


def acting_as(action: Action, index: int, agent: str, objects_of: dict[str, tuple[str, ...]]) -> Action:
    """The action with one parameter held to the agent itself, by a type that is added to `objects_of` if need be."""
    parameter = action.parameters[index]
    if objects_of[parameter.type] == (agent,):
        return action
    only = (agent,) if agent in objects_of[parameter.type] else ()
    kind = agent + ITSELF
    while objects_of.setdefault(kind, only) != only:
        kind += "_"
    parameters = (*action.parameters[:index], Variable(parameter.name, kind), *action.parameters[index + 1 :])
    return replace(action, parameters=parameters)
