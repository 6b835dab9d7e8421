"""The check that factors tell of one task."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, filterfalse

from mabfws._errors import InputError
from mabfws._exact import Exact, Written
from mabfws._formulas.constraints import (
    all_constraints,
    formulas_of,
    is_public,
    is_public_literal,
    preference_text,
    timed_literal_text,
)
from mabfws._formulas.logic import action_literals, changed_terms, deciding_terms, literals, terms_in
from mabfws._formulas.printing import atom_text, exact_text
from mabfws._model import Fact, Factor, Preference, TimedLiteral
from mabfws._pddl.derived import joining, symbols_under
from mabfws._pddl.description import Description
from mabfws._pddl.factored import ITSELF
from mabfws._pddl.syntax import count
from mabfws._pddl.timed_literals import moment_of
from mabfws._pddl.vocabulary import Declaration, Symbol


def check_agreement(tasks: Mapping[str, Description], factors: Sequence[Factor]) -> None:
    """Refuses factors that contradict each other."""
    _check_predicates(tasks, {factor.agent: factor.private_predicates for factor in factors})
    _check_derived(tasks, factors)
    _check_objects(tasks)
    _check_functions(tasks, factors)
    _check_timed_literals(tasks, factors)
    _check_preferences(tasks, factors)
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


def _check_timed_literals(tasks: Mapping[str, Description], factors: Sequence[Factor]) -> None:
    stated: dict[tuple[Exact, Fact, bool], tuple[str, TimedLiteral]] = {}
    for factor in factors:
        task = tasks[factor.agent]
        for mine in (each for each in factor.timed_literals if is_public_literal(factor, each)):
            other, theirs = stated.setdefault(moment_of(mine), (factor.agent, mine))
            if theirs != mine:
                place = tasks[other].problem.place(tasks[other].timed_literals[theirs])
                cause = (
                    f"'{factor.agent}' has {timed_literal_text(mine)}, but '{other}' has {timed_literal_text(theirs)}"
                )
                raise task.problem.error(
                    task.timed_literals[mine], f"{cause} at {place}; factors must agree on public facts"
                )


def _check_preferences(tasks: Mapping[str, Description], factors: Sequence[Factor]) -> None:
    stated: dict[str, tuple[str, Preference]] = {}
    for factor in factors:
        for mine in (each for each in factor.preferences if is_public(factor, each.constraints)):
            other, theirs = stated.setdefault(text := preference_text(mine), (factor.agent, mine))
            if theirs.weight != mine.weight:
                here, there = tasks[factor.agent].preferences[mine], tasks[other].preferences[theirs]
                raise (
                    tasks[factor.agent]
                    .source_of(here)
                    .error(
                        here,
                        f"preference '{text}' weighs {exact_text(mine.weight)} for '{factor.agent}', but "
                        f"{exact_text(theirs.weight)} for '{other}' at {tasks[other].source_of(there).place(there)}; "
                        "give it one weight in both metrics, or state it in one factor",
                    )
                )


def _used_predicates(task: Description) -> set[str]:
    used = {literal.predicate for schema in task.schemas for literal in action_literals(schema.action)}
    used.update(each.atom[0] for each in task.timed_literals if each.value is None)
    return used | {literal.predicate for literal in literals(*task.judged)} | {fact[0] for fact in task.init}


def _check_predicates(tasks: Mapping[str, Description], private: Mapping[str, frozenset[str]]) -> None:
    first_user: dict[str, str] = {}
    for agent, task in tasks.items():
        for name in sorted(_used_predicates(task) & task.vocabulary.predicates.keys()):
            other = first_user.setdefault(name, agent)
            mine, theirs = task.vocabulary.predicates[name], tasks[other].vocabulary.predicates[name]
            if mine.declared.private != theirs.declared.private:
                raise _privacy_clash(f"predicate '{name}'", agent, other, mine.declared, theirs.declared)
            if name not in private[agent]:
                _check_arguments(f"predicate '{name}'", agent, other, mine, theirs)


def _check_derived(tasks: Mapping[str, Description], factors: Sequence[Factor]) -> None:
    """An agent works a derived predicate out for itself, so a public one must mean the same to all that have it."""
    for factor in factors:
        vocabulary = tasks[factor.agent].vocabulary
        for name, derived in vocabulary.derived.items():
            if derived.symbol.declared.private:
                continue
            place, others = derived.symbol.declared.place, [agent for agent in tasks if agent != factor.agent]
            secrets = symbols_under(derived) & (factor.private_predicates | factor.private_functions)
            kinds = {each.type for each in derived.parameters}
            is_each_agents = any(factor.agent in vocabulary.members(kind) for kind in kinds)
            for other in others:
                theirs = tasks[other].vocabulary
                if name in theirs.predicates.keys() & _used_predicates(tasks[other]):
                    if theirs.predicates[name].declared.private:
                        continue
                    if secrets:
                        raise joining(place, name, f"'{other}' uses it, but '{min(secrets)}' is private")
                    raise InputError(f"{place}: '{name}' is derived, but '{other}' uses it without the rules; add them")
                if secrets and name in theirs.derived and not is_each_agents:
                    cause = f"'{factor.agent}' and '{other}' each have rules for it; if it is each one's own, say so"
                    raise joining(place, name, f"{cause} in a private block")


def _check_functions(tasks: Mapping[str, Description], factors: Sequence[Factor]) -> None:
    """Those that some agent changes in public. Any other is each agent's own."""
    changers = {
        term[0]: factor.agent
        for factor in factors
        for action in factor.actions
        for term in changed_terms(action)
        if term[0] not in factor.private_functions | factor.accumulators
    }
    changers |= {name: f.agent for f in factors for name in tasks[f.agent].timed_functions - f.private_functions}
    stated: dict[Fact, Factor] = {}
    for factor in factors:
        task = tasks[factor.agent]
        for name in sorted(changers.keys() & task.vocabulary.functions.keys()):
            other = changers[name]
            mine, theirs = task.vocabulary.functions[name], tasks[other].vocabulary.functions[name]
            if mine.declared.private:
                raise _privacy_clash(f"function '{name}'", factor.agent, other, mine.declared, theirs.declared)
            _check_arguments(f"function '{name}'", factor.agent, other, mine, theirs)
        for term, value in factor.values.items():
            first = (
                stated.setdefault(term, factor) if term[0] in changers and not factor.is_private_term(term) else factor
            )
            if first.values[term] != value:
                place = tasks[first.agent].problem.place(tasks[first.agent].valued[term])
                cause = f"{atom_text(term)} is {exact_text(value)} at first for '{factor.agent}'"
                cause += f", but {exact_text(first.values[term])} for '{first.agent}' at {place}"
                raise task.problem.error(task.valued[term], f"{cause}; factors must agree on public values")


def with_public_constants(factors: Sequence[Factor]) -> tuple[Factor, ...]:
    """Give each factor the public values that its conditions may read, where only the others state them, and agree."""
    stated: dict[Fact, set[Written]] = {}
    wanted = [
        {term[0] for term in chain(terms_in(f.goal, *formulas_of(all_constraints(f))), *map(deciding_terms, f.actions))}
        for f in factors
    ]
    for factor in factors if any(wanted) else ():
        for term in filterfalse(factor.is_private_term, factor.values):
            stated.setdefault(term, set()).add(factor.values[term])
    completed = []
    for factor, names in zip(factors, wanted, strict=True):
        objects = set(factor.objects_of["object"])
        known = (t for t in stated if t[0] in names and objects.issuperset(t[1:]) and not factor.is_private_term(t))
        agreed = {term: min(stated[term]) for term in known if len(stated[term]) == 1}
        completed.append(replace(factor, values=agreed | factor.values))
    return tuple(completed)


def _check_arguments(what: str, agent: str, other: str, mine: Symbol, theirs: Symbol) -> None:
    if len(mine.parameters) != len(theirs.parameters):
        raise InputError(
            f"{mine.declared.place}: public {what} has {count(len(mine.parameters), 'argument')} "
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
                    f"but '{theirs.type}' for '{other}' at {theirs.declared.place}; to have both, declare both"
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
        kinds = task.vocabulary.parents.get(kind, []) if kind.startswith(agent + ITSELF) else [kind]
        for name, entry in objects.items():
            if entry.type in kinds and entry.type != "object" and name not in tasks and not entry.declared.private:
                cause = f"'{name}' is a '{entry.type}' like agent '{agent}', but has no factor and so never acts"
                absent.setdefault(name, f"{task.problem.name}: {cause}; are its files missing?")
    return list(absent.values())
