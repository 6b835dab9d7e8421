"""The `Model` of an agent that has a factor."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from functools import cached_property
from typing import NoReturn, Self

from mabfws._errors import InputError, MabfwsError
from mabfws._exact import Exact, exact
from mabfws._execution.model import NO_FLEET, Call
from mabfws._execution.prices import Prices
from mabfws._execution.statements import literal_in
from mabfws._formulas.logic import (
    action_terms,
    all_conditions,
    all_effects,
    changed_terms,
    conjuncts,
    join,
    named_objects,
    quantified,
    terms_in,
)
from mabfws._grounding.formulas import Expander, fact_of
from mabfws._model import TRUE, WITHIN, Fact, Factor, Formula, TimedLiteral
from mabfws._pddl.loading import parse_factor
from mabfws._pddl.syntax import count, show, suggest
from mabfws._pddl.writing import write_factor
from mabfws._plans.happenings import Timeline
from mabfws._plans.interpreter import Event, Interpreter, Key, State, StateView
from mabfws._result import Step


def objects_without(factor: Factor, dropped: Set[str]) -> dict[str, tuple[str, ...]]:
    return {kind: tuple(name for name in names if name not in dropped) for kind, names in factor.objects_of.items()}


def type_of(factor: Factor, name: str) -> str:
    kinds = (kind for kind in factor.supertypes if name in factor.objects_of[kind])
    return max(kinds, key=lambda kind: len(factor.supertypes[kind]), default="object")


class FactorModel:
    is_declared = True

    def __init__(self, factor: Factor, fluents: Set[str] = frozenset()) -> None:
        self.name = factor.agent
        self._factor, self._fluents = factor, fluents
        self.timed_literals: Sequence[TimedLiteral] = factor.timed_literals
        self._interpreter = Interpreter(replace(factor, values={}), frozenset(fluents))

    @property
    def factor(self) -> Factor:
        """With its first state and goals."""
        return self._factor

    @cached_property
    def objects(self) -> Set[str]:
        return frozenset(self._factor.objects_of["object"])

    @cached_property
    def constants(self) -> Set[str]:
        return named_objects(self._factor.actions)

    def owner(self) -> NoReturn:
        raise InputError(NO_FLEET)

    def type_of(self, name: str) -> str:
        return type_of(self._factor, name)

    def is_private(self, fact: Fact) -> bool:
        return self._factor.is_private(fact)

    def is_private_term(self, term: Fact) -> bool:
        return self._factor.is_private_term(term)

    def is_listed(self, atom: Fact) -> bool:
        factor = self._factor
        if atom not in factor.private_facts and atom not in factor.private_terms:
            return False
        names = factor.private_predicates if atom in factor.private_facts else factor.private_functions
        return atom[0] not in names and factor.private_objects.isdisjoint(atom[1:])

    def key_of_term(self, term: Fact) -> Key:
        return self._interpreter.key_of_term(term)

    @cached_property
    def has_quantifiers(self) -> bool:
        actions = self._factor.actions
        conditions = (condition for action in actions for condition in all_conditions(action))
        return any(e.variables for a in actions for e in all_effects(a)) or any(quantified(*conditions))

    @cached_property
    def changed_functions(self) -> Set[str]:
        factor, names = self._factor, set()
        for action in factor.actions:
            ranges = {each.name: factor.objects_of[each.type] for each in action.parameters}
            for name, *words in changed_terms(action):
                choices = (ranges.get(word, (word,)) for word in words)
                if not any(objects and factor.private_objects.issuperset(objects) for objects in choices):
                    names.add(name)
        return names - factor.private_functions - factor.accumulators

    @property
    def changed_predicates(self) -> Set[str]:
        effects = (effect for action in self._factor.actions for effect in all_effects(action))
        return {literal.predicate for effect in effects for literal in effect.literals}

    def start(self) -> tuple[State, list[Formula]]:
        factor = self._factor
        values = {self.key_of_term(term): exact(value) for term, value in factor.values.items()}
        goals = conjuncts(Expander(factor)(factor.goal, {}))
        goals += (goal for each in factor.constraints if each.kind == WITHIN for goal in conjuncts(each.first))
        return State(set(map(self._interpreter.key, factor.init)), values), goals

    def with_objects(self, objects: Mapping[str, str], are_private: bool = False) -> Self:
        factor, objects_of = self._factor, dict(self._factor.objects_of)
        new = {name: kind for name, kind in objects.items() if name not in objects_of["object"] and kind in objects_of}
        for name, kind in new.items():
            above = {"object", *factor.supertypes.get(kind, (kind,))}
            for key, names in objects_of.items():
                if key in above or (key[0] == "(" and not above.isdisjoint(key[1:-1].split()[1:])):
                    objects_of[key] = (*names, name)
        private = factor.private_objects.union(new) if are_private else factor.private_objects
        return (
            type(self)(replace(factor, objects_of=objects_of, private_objects=private), self._fluents) if new else self
        )

    def without_objects(self, names: Set[str]) -> Self:
        factor = self._factor
        rest = replace(
            factor, objects_of=objects_without(factor, names), private_objects=factor.private_objects - names
        )
        return type(self)(rest, self._fluents) if names else self

    def with_fluents(self, functions: Set[str]) -> Self:
        return type(self)(self._factor, functions)

    def public_part(self) -> Self:
        factor, hidden = self._factor, self._factor.private_objects
        functions = {(name, *["?"] * arity): 0 for name, arity in self._functions.items()}
        public = replace(
            factor,
            objects_of=objects_without(factor, hidden),
            predicates={
                name: each for name, each in factor.predicates.items() if name not in factor.private_predicates
            },
            actions=(),
            init=(),
            values={term: 0 for term in functions if term[0] not in factor.private_functions},
            goal=TRUE,
            private_objects=frozenset(),
            private_facts=frozenset(),
            private_terms=frozenset(),
        )
        return type(self)(public, self._fluents)

    @cached_property
    def _functions(self) -> dict[str, int]:
        """Each with its number of arguments."""
        factor = self._factor
        terms = (
            *factor.values,
            *terms_in(factor.goal),
            *(t for action in factor.actions for t in action_terms(action)),
        )
        return {term[0]: len(term) - 1 for term in terms}

    def check_object(self, name: str, kind: str) -> None:
        objects_of = self._factor.objects_of
        if kind not in objects_of:
            raise InputError(f"unknown type '{show(kind)}'{suggest(kind, objects_of)}")
        if name in objects_of["object"] and name not in objects_of[kind]:
            raise InputError(f"there is an object '{name}' already, of another type than '{kind}'")

    def check_vehicle(self, name: str) -> None:
        factor = self._factor
        if name == self.name or name in self.constants:
            raise InputError(f"this agent's actions cannot do without '{show(name)}'; take the whole agent out")
        if name not in (names := factor.private_objects or self.objects):
            raise InputError(f"'{show(name)}' is no vehicle of this agent's{suggest(name, names)}")

    def check_atom(self, atom: Fact, is_term: bool) -> None:
        (name, *arguments), factor = atom, self._factor
        declared: Collection[str] = self._functions if is_term else factor.predicates
        if name not in declared:
            raise InputError(
                f"unknown {'function' if is_term else 'predicate'} '{show(name)}'{suggest(name, declared)}"
            )
        kinds = ["object"] * self._functions[name] if is_term else [each.type for each in factor.predicates[name]]
        if len(arguments) != len(kinds):
            raise InputError(f"'{name}' takes {count(len(kinds), 'argument')}, not {len(arguments)}")
        for argument, kind in zip(arguments, kinds, strict=True):
            if argument not in factor.objects_of["object"]:
                hint = suggest(argument, factor.objects_of["object"], "add it as a new object")
                raise InputError(f"unknown object '{show(argument)}'{hint}")
            if argument not in factor.objects_of[kind]:
                raise InputError(f"'{argument}' is not of the type '{kind}' that '{name}' needs")

    @cached_property
    def _prices(self) -> Prices:
        return Prices(self._factor)

    def bad_values(self, values: Mapping[Fact, Exact], state: State | None) -> list[Fact]:
        def value_of(term: Fact) -> Exact | None:
            return values[term] if term in values else state.values.get(self.key_of_term(term)) if state else None

        constants = (term for term in values if term[0] not in self._fluents)
        prices = self._prices
        return [t for t in constants if prices.is_bad_factor(t, values[t]) or (state and prices.is_bad(t, value_of))]

    def read_goal(self, text: str) -> list[Formula]:
        if literal := literal_in(text):
            self.check_atom(fact_of(literal), False)
            return [literal]
        values = {term: value for term, value in self._factor.values.items() if "?" not in term}
        anything = self._factor.objects_of["object"][:1]
        values |= {(name, *anything * arity): 0 for name, arity in self._functions.items()}
        domain, problem = write_factor(replace(self._factor, init=(), values=values, goal=TRUE))
        try:
            read = parse_factor(domain, problem.replace("(:goal (and))", f"(:goal (and {text}\n))"), self.name)
        except MabfwsError as error:
            raise InputError(f"in the goal '{show(text)}': {re.sub(r'^[a-z]+:[0-9:]+ ', '', str(error))}") from None
        if read.preferences:
            raise InputError(f"in the goal '{show(text)}': a job that is carried out takes no preferences")
        return conjuncts(Expander(read)(read.goal, {}))

    def perform(self, step: Step, state: State, observer: Callable[[Event], None]) -> None:
        Timeline([step], lambda _: [self._interpreter], state, observer).run()

    def reads_if_met(self, goal: Formula, state: State) -> Iterable[Key] | None:
        view = StateView(self._interpreter, state)
        return None if view.unmet(goal, {}) else [*view.event.reads.facts, *view.event.reads.values]

    def to_plan(
        self, state: State, goals: Sequence[Formula], banned: Collection[Call] | None, without: Set[str]
    ) -> Factor:
        factor = self._factor
        without = without - self.constants if without else without
        facts = [key for key in state.facts if without.isdisjoint(key[1])]
        values = [key for key in state.values if without.isdisjoint(key[1])]
        return replace(
            factor,
            objects_of=objects_without(factor, without),
            actions=() if banned is None else factor.actions,
            banned=frozenset(banned or ()),
            init=tuple(sorted(fact for owner, fact in facts if owner or not factor.is_private(fact))),
            values={key[1]: state.values[key] for key in sorted(values) if key == self.key_of_term(key[1])},
            goal=join(True, goals),
        )
