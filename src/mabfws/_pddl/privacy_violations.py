"""Finds the actions of an unfactored task that would touch another agent's private facts.

A factor lacks those facts, so such an action would mean something else in it. Most tasks are cleared by their types
alone. For the rest, the whole task is grounded with deletes ignored, to see whether a variable can take such a value.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from mabfws._errors import InputError
from mabfws._formulas.durative import compressed_actions
from mabfws._formulas.logic import action_literals, action_terms, conjuncts, join, negate
from mabfws._formulas.printing import atom_text
from mabfws._model import AT_START, TRUE, Action, Derived, Fact, Formula, Junction, Literal, Variable
from mabfws._pddl.actions import Schema
from mabfws._pddl.derived import refuse_if_derived, unfolded
from mabfws._pddl.description import Description
from mabfws._pddl.factored import own_factor
from mabfws._pddl.vocabulary import Symbol


class _Candidate(NamedTuple):
    """A variable whose type allows a value that is another agent's."""

    schema: Schema
    scope: tuple[Variable, ...]  # the parameters, and the quantified variables around it
    guard: Formula  # it matters only where this can hold
    variable: Variable
    owners: Mapping[str, str]  # of the values that are somebody's
    symbol: str | None  # the private predicate or function whose owner it names


class PrivacyViolations:
    def __init__(self, task: Description, actors: Mapping[int, list[str]], owner_of: Mapping[str, str]) -> None:
        """`actors` are the agents that can do each action, by its node's id; `owner_of` has the private objects."""
        self._task = task
        self._actors = actors
        self._owner_of = owner_of

    def refuse(self) -> None:
        """Raises where a factor could allow a wrong plan, or an action is plainly meant to reach another agent."""
        agents = {name: name for name, owner in self._owner_of.items() if name == owner}
        candidates: list[_Candidate] = []
        for schema in self._task.schemas:
            self._refuse_names(schema)
            candidates += self._owner_candidates(schema)
            for scope, guard, fresh in self._scopes(schema):
                owners = agents if fresh == schema.action.parameters else self._owner_of
                candidates += self._candidates(schema, scope, guard, fresh, owners)
        for candidate, cause in self._confirmed(candidates)[0] if candidates else ():
            self._refuse_if_derived(candidate.schema, {candidate.symbol or candidate.variable.name}, cause)
            found = f"{self._task.domain.place(candidate.schema.node)}: {cause}"
            raise InputError(f"{found}; make that public, or keep the variable from it by a type or a precondition")

    def excluded_steps(self) -> list[str]:
        """The actions that an agent could take if it knew another's private object, unless no plan exists even so."""
        candidates: list[_Candidate] = []
        for schema in self._task.schemas:
            for step in compressed_actions(schema.action, self._task.vocabulary.objects_of):
                candidates += self._candidates(schema, *next(_scopes(step)), self._owner_of)
        if not candidates:
            return []
        found, reached = self._confirmed(candidates)
        wanted = [g for g in conjuncts(self._task.goal) if isinstance(g, Literal) and g.positive and g.predicate != "="]
        steps = [f"{self._task.domain.place(candidate.schema.node)}: {cause}" for candidate, cause in found]
        return steps if all((goal.predicate, *goal.terms) in reached for goal in wanted) else []

    def _refuse_if_derived(self, schema: Schema, about: set[str], cause: str) -> None:
        refuse_if_derived(self._task.domain, self._task.vocabulary, schema.node, about, cause)

    def _atoms(self, action: Action) -> Iterator[tuple[Fact, Symbol | None]]:
        vocabulary = self._task.vocabulary
        for literal in action_literals(action):
            yield (literal.predicate, *literal.terms), vocabulary.predicates.get(literal.predicate)
        yield from ((term, vocabulary.functions[term[0]]) for term in action_terms(action))

    def _scopes(self, schema: Schema) -> Iterator["_Scope"]:
        for step in compressed_actions(schema.action, self._task.vocabulary.objects_of):
            yield from _scopes(step)
            for preference in schema.action.preferences:
                # A value matters if it can break the preference, which for a later time the start cannot tell.
                breaks = negate(preference.condition) if preference.time == AT_START else TRUE
                scope = step.parameters + preference.variables
                yield scope, join(True, (step.precondition, breaks)), preference.variables
                yield from _quantifiers(preference.condition, scope, step.precondition)

    def _refuse_names(self, schema: Schema) -> None:
        for atom, symbol in self._atoms(schema.action):
            owners = [self._owner_of[term] for term in atom[1:] if term in self._owner_of]
            if symbol and symbol.owner is not None and (term := atom[1 + symbol.owner])[0] != "?":
                owners.append(term)
            for agent in self._actors[id(schema.node)]:
                whose = next((f"'{owner}'" for owner in owners if owner != agent), None)
                if (
                    symbol
                    and symbol.owner is not None
                    and agent not in self._task.vocabulary.members(symbol.owner_type)
                ):
                    whose = whose or f"agents of type '{symbol.owner_type}'"
                if whose:
                    cause = f"action '{schema.action.name}' of '{agent}' uses {atom_text(atom)}, private to {whose}"
                    self._refuse_if_derived(schema, {atom[0]}, cause)
                    raise self._task.domain.error(
                        schema.node, f"{cause}; make it public, or give the action to its owner"
                    )

    def _owner_candidates(self, schema: Schema) -> Iterator[_Candidate]:
        named = {atom[1 + s.owner]: atom[0] for atom, s in self._atoms(schema.action) if s and s.owner is not None}
        for scope, guard, fresh in self._scopes(schema):
            for variable in fresh:
                if variable.name in named:
                    owners = {name: name for name in self._task.vocabulary.members(variable.type)}
                    for candidate in self._candidates(schema, scope, guard, (variable,), owners):
                        yield candidate._replace(symbol=named[variable.name])

    def _candidates(
        self,
        schema: Schema,
        scope: tuple[Variable, ...],
        guard: Formula,
        variables: tuple[Variable, ...],
        owners: Mapping[str, str],
    ) -> Iterator[_Candidate]:
        actors = self._actors[id(schema.node)]
        for variable in variables:
            if not (schema.has_agent and variable == scope[0]):
                values = self._task.vocabulary.members(variable.type).intersection(owners)
                if any(owners[value] != agent for value in values for agent in actors[:2]):
                    yield _Candidate(schema, scope, guard, variable, owners, None)

    def _confirmed(self, candidates: list[_Candidate]) -> tuple[list[tuple[_Candidate, str]], Sequence[Fact]]:
        """Each candidate that can really take another's value, with the cause, and the facts that can be reached."""
        from mabfws._grounding.reach import Reach

        def restricted(schema: Schema, action: Action) -> Action:
            same = [Literal("=", (action.parameters[0].name, schema.only))] if schema.only else []
            return replace(action, precondition=join(True, [action.precondition, *same]))

        probes = [restricted(s.schema, Action(s.schema.action.name, s.scope, s.guard, ())) for s in candidates]
        actions = [restricted(schema, schema.action) for schema in self._task.schemas]
        reach = Reach(replace(own_factor(self._task, "(all)"), actions=(*probes, *actions)))
        reach.grow(())
        causes = (
            (each, self._cause(each, rules[0].rows)) for each, rules in zip(candidates, reach.rules, strict=False)
        )
        return [(candidate, cause) for candidate, cause in causes if cause], reach.facts

    def _cause(self, candidate: _Candidate, rows: Iterable[tuple[str, ...]]) -> str | None:
        schema, column = candidate.schema, candidate.scope.index(candidate.variable)
        for row in rows:
            for agent in row[:1] if schema.has_agent else self._actors[id(schema.node)][:2]:
                if (owner := candidate.owners.get(row[column], agent)) != agent:
                    what = f"its '{candidate.symbol}'" if candidate.symbol else "that object"
                    return (
                        f"in action '{schema.action.name}' of '{agent}', "
                        f"{candidate.variable.name} can be '{row[column]}', but {what} is private to '{owner}'"
                    )
        return None


_Scope = tuple[tuple[Variable, ...], Formula, tuple[Variable, ...]]


def _scopes(action: Action) -> Iterator[_Scope]:
    """For the parameters and each quantifier: all variables there, when they matter, and those that it brings in."""
    yield action.parameters, action.precondition, action.parameters
    yield from _quantifiers(action.precondition, action.parameters, action.precondition)
    for effect in action.effects:
        scope, guard = action.parameters + effect.variables, join(True, (action.precondition, effect.condition))
        yield scope, guard, effect.variables
        yield from _quantifiers(effect.condition, scope, action.precondition)


def _quantifiers(formula: Formula, scope: tuple[Variable, ...], guard: Formula) -> Iterator[_Scope]:
    if isinstance(formula, Junction):
        if formula.variables:
            # A value matters to `exists` if it can make the body true, and to `forall` if it can make it false.
            body = Junction(formula.every, formula.parts)
            scope, guard = scope + formula.variables, join(True, (guard, negate(body) if formula.every else body))
            yield scope, guard, formula.variables
        for part in formula.parts:
            yield from _quantifiers(part, scope, guard)
    elif isinstance(formula, Derived):
        for rule in unfolded(formula):
            yield from _quantifiers(rule, scope, guard)
