"""Factors as their owners wrote them, and the check that they tell of one task."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import filterfalse

from mabfws._errors import InputError
from mabfws._model import Action, Fact, Factor, Variable
from mabfws._pddl.description import Description, Schema
from mabfws._pddl.logic import action_literals, atom_text, literals
from mabfws._pddl.syntax import count
from mabfws._pddl.vocabulary import Declaration

_ITSELF = "-itself"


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
        has_costs=task.has_costs,
        private_facts=frozenset(task.private_facts),
    )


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
    kind = agent + _ITSELF
    while objects_of.setdefault(kind, only) != only:
        kind += "_"
    parameters = (*action.parameters[:index], Variable(parameter.name, kind), *action.parameters[index + 1 :])
    return replace(action, parameters=parameters)


def check_agreement(tasks: Mapping[str, Description], factors: Sequence[Factor]) -> None:
    """Refuses factors that contradict each other."""
    _check_predicates(tasks, {factor.agent: factor.private_predicates for factor in factors})
    _check_objects(tasks)
    stated: dict[Fact, tuple[str, Fact]] = {}  # by fact, and by object fluent: who says so, and the whole fact
    for factor in factors:
        task = tasks[factor.agent]
        for fact in filterfalse(factor.is_private, factor.init):
            key = fact[:-1] if task.vocabulary.predicates[fact[0]].single_valued else fact
            other, theirs = stated.setdefault(key, (factor.agent, fact))
            stated.setdefault(fact, (factor.agent, fact))
            if theirs != fact:
                place = tasks[other].problem.place(tasks[other].init[theirs])
                cause = f"{atom_text(key)} is '{fact[-1]}' for '{factor.agent}', but '{theirs[-1]}' for '{other}'"
                raise task.problem.error(task.init[fact], f"{cause} at {place}; factors must agree on public facts")
    for factor in factors:
        task = tasks[factor.agent]
        for fact, node in task.denied.items():
            if fact in stated and not factor.is_private(fact):
                other, theirs = stated[fact]
                place = tasks[other].problem.place(tasks[other].init[theirs])
                cause = f"{atom_text(fact)} is false at first for '{factor.agent}', but true for '{other}' at {place}"
                raise task.problem.error(node, f"{cause}; factors must agree on public facts")


def _used_predicates(task: Description) -> set[str]:
    used = {literal.predicate for schema in task.schemas for literal in action_literals(schema.action)}
    return used | {literal.predicate for literal in literals(task.goal)} | {fact[0] for fact in task.init}


def _check_predicates(tasks: Mapping[str, Description], private: Mapping[str, frozenset[str]]) -> None:
    first_user: dict[str, str] = {}
    for agent, task in tasks.items():
        for name in sorted(_used_predicates(task) & task.vocabulary.predicates.keys()):
            other = first_user.setdefault(name, agent)
            mine, theirs = task.vocabulary.predicates[name], tasks[other].vocabulary.predicates[name]
            if mine.declared.private != theirs.declared.private:
                raise _privacy_clash(f"predicate '{name}'", agent, other, mine.declared, theirs.declared)
            if name not in private[agent] and len(mine.parameters) != len(theirs.parameters):
                raise InputError(
                    f"{mine.declared.place}: public predicate '{name}' has {count(len(mine.parameters), 'argument')} "
                    f"for '{agent}', but {len(theirs.parameters)} for '{other}' at {theirs.declared.place}"
                )


def _check_objects(tasks: Mapping[str, Description]) -> None:
    first_user: dict[str, str] = {}
    for agent, task in tasks.items():
        for name, mine in task.vocabulary.objects.items():
            other = first_user.setdefault(name, agent)
            theirs = tasks[other].vocabulary.objects[name]
            if mine.declared.private != theirs.declared.private:
                raise _privacy_clash(f"object '{name}'", agent, other, mine.declared, theirs.declared)
            if mine.declared.private or mine.type == theirs.type:
                continue
            # Owners may name their types as they like, so only two types that both know can contradict.
            both = (task.vocabulary, tasks[other].vocabulary)
            if all(
                {mine.type, theirs.type} <= v.parents.keys() and not v.related(mine.type, theirs.type) for v in both
            ):
                raise InputError(
                    f"{mine.declared.place}: public object '{name}' has type '{mine.type}' for '{agent}', "
                    f"but '{theirs.type}' for '{other}' at {theirs.declared.place}"
                )


def _privacy_clash(what: str, agent: str, other: str, mine: Declaration, theirs: Declaration) -> InputError:
    here, there = ("private to", "public for") if mine.private else ("public for", "private to")
    return InputError(
        f"{mine.place}: {what} is {here} '{agent}', but {there} '{other}' at {theirs.place}; "
        "make it public in both, or rename the private one"
    )


def absent_agents(tasks: Mapping[str, Description]) -> list[str]:
    """Warnings of public objects that have an agent's own type and no factor."""
    absent: dict[str, str] = {}
    for agent, task in tasks.items():
        objects = task.vocabulary.objects
        if agent not in objects:
            continue
        kind = objects[agent].type
        kinds = task.vocabulary.parents.get(kind, []) if kind.startswith(agent + _ITSELF) else [kind]
        for name, entry in objects.items():
            if entry.type in kinds and entry.type != "object" and name not in tasks and not entry.declared.private:
                cause = f"'{name}' is a '{entry.type}' like agent '{agent}', but has no factor and so never acts"
                absent.setdefault(name, f"{task.problem.name}: {cause}; are its files missing?")
    return list(absent.values())
