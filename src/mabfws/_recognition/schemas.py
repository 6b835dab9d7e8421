"""An action as lists of conditions and effects, with the agent's own name in place of the parameter that takes it."""

from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

from mabfws._formulas.logic import bind, bind_comparison, bind_expression, fold, terms_in
from mabfws._model import (
    AT_END,
    AT_START,
    DURATION,
    EQUAL,
    LESS,
    MORE,
    OVER_ALL,
    TRUE,
    Action,
    Comparison,
    Derived,
    Effect,
    Expression,
    Fact,
    Factor,
    Formula,
    Junction,
    Literal,
    Operation,
    Update,
)
from mabfws._recognition.model import NotRoutable

Objects = dict[str, None]  # a set that keeps its order
_ALTERNATIVES = 8
_MARGIN = 0.001  # by which a duration keeps a strict bound


class Condition(NamedTuple):
    atom: Fact
    positive: bool
    time: str


class Test(NamedTuple):
    comparison: Comparison
    time: str


class Mark(NamedTuple):
    """A conditional effect."""

    atom: Fact
    conditions: list[Condition]
    tests: list[Test]

    def opposite(self) -> tuple[list[Condition], list[Test]]:
        """Each condition, negated."""
        flipped = [(Comparison(c.outcomes ^ (LESS | EQUAL | MORE), c.left, c.right), time) for c, time in self.tests]
        return [c._replace(positive=not c.positive) for c in self.conditions], [Test(*each) for each in flipped]


class Domains:
    """The objects that a parameter can take. A type may also be spelt as a fact that never changes."""

    def __init__(self, factor: Factor, changing: set[str]) -> None:
        self._factor, self._changing = factor, changing
        self._known: dict[tuple[str, ...], Objects] = {}

    @cached_property
    def _unary(self) -> set[Fact]:
        return {fact for fact in self._factor.init if len(fact) == 2}

    def of(self, kind: str, name: str, conditions: list[Condition]) -> Objects:
        asked = [c.atom[0] for c in conditions if c.positive and c.atom[1:] == (name,)] if kind == "object" else []
        key = (kind, *(predicate for predicate in asked if predicate not in self._changing))
        if key not in self._known:
            objects = self._factor.objects_of[kind]
            for predicate in key[1:]:
                objects = tuple(each for each in objects if (predicate, each) in self._unary)
            self._known[key] = dict.fromkeys(objects)
        return self._known[key]


class Schema:
    """One way to meet an action's conditions."""

    def __init__(self, action: Action, parts: list[tuple[Formula, str]], domains: Domains, agent: str) -> None:
        self.action, self.name = action, action.name
        self._binding: dict[str, str] = {}
        unbound, _ = self._split(parts)
        self.domains = {each.name: domains.of(each.type, each.name, unbound) for each in action.parameters}
        self._binding = {name: agent for name, objects in self.domains.items() if objects.keys() == {agent}}
        self.arguments = bind(self.domains, self._binding)
        self.domains = {name: objects for name, objects in self.domains.items() if name not in self._binding}
        self.conditions, self.tests = self._split(parts)
        self.adds: dict[Fact, str] = {}  # each with its time
        self.deletes: dict[Fact, str] = {}
        self.updates: list[tuple[Update, str]] = []
        self.costs: list[Expression] = []
        self.marks: list[Mark] = []
        for effects, time in ((action.effects, AT_START), (action.timing.effects if action.timing else (), AT_END)):
            for effect in effects:
                self._read(effect, time)
        self.borrowed = self._cancel()
        self.counters = self._cancel_updates()
        self.takes = self.releases = False  # a lock that is held over several steps
        self.lasts_longest = False
        self.duration = self._duration()

    def refuse(self, why: str) -> NotRoutable:
        return NotRoutable(why, self.name)

    def variables(self, *atoms: Fact) -> list[str]:
        return list(dict.fromkeys(term for atom in atoms for term in atom[1:] if term in self.domains))

    @property
    def consumed(self) -> list[Fact]:
        return [atom for atom in self.deletes if self.requires(atom)]

    def requires(self, atom: Fact, positive: bool = True) -> bool:
        return any(each.atom == atom and each.positive == positive for each in self.conditions)

    def read_terms(self) -> list[Fact]:
        tests = [*self.tests, *(test for mark in self.marks for test in mark.tests)]
        terms = terms_in(self.duration, *self.costs, *(test.comparison for test in tests))
        return [term for term in terms if term != DURATION]

    def _atom(self, literal: Literal) -> Fact:
        return (literal.predicate, *bind(literal.terms, self._binding))

    def _split(self, parts: list[tuple[Formula, str]]) -> tuple[list[Condition], list[Test]]:
        conditions = [Condition(self._atom(p), p.positive, time) for p, time in parts if isinstance(p, Literal)]
        tests = [Test(bind_comparison(p, self._binding), time) for p, time in parts if isinstance(p, Comparison)]
        return conditions, tests

    def _read(self, effect: Effect, time: str) -> None:
        if effect.variables:
            raise self.refuse("has a quantified effect")
        if (effect.condition, effect.at_start, effect.over_all) != (TRUE, TRUE, TRUE):
            timed = ((effect.condition, time), (effect.at_start, AT_START), (effect.over_all, OVER_ALL))
            ways = _alternatives(self.name, timed)
            if len(ways) != 1 or effect.costs or effect.updates or not all(each.positive for each in effect.literals):
                raise self.refuse("has a conditional effect that does more than note a fact")
            self.marks += [Mark(self._atom(literal), *self._split(ways[0])) for literal in effect.literals]
            return
        for literal in effect.literals:
            (self.adds if literal.positive else self.deletes)[self._atom(literal)] = time
        self.costs += [bind_expression(cost, self._binding) for cost in effect.costs]
        for update in effect.updates:
            term = (update.term[0], *bind(update.term[1:], self._binding))
            self.updates.append((Update(update.kind, term, bind_expression(update.value, self._binding)), time))

    def _cancel(self) -> list[Fact]:
        """Takes out the effects that leave a fact as it was, and gives the facts that differ meanwhile."""
        borrowed = []
        for atom in [atom for atom in self.adds if atom in self.deletes]:
            holds_after = self.adds[atom] == AT_END or self.deletes[atom] == AT_START
            if self.adds[atom] != self.deletes[atom]:
                del self.adds[atom], self.deletes[atom]
                borrowed.append(atom)
                self.conditions = [c for c in self.conditions if (c.atom, c.positive) != (atom, not holds_after)]
            elif self.requires(atom):
                del self.adds[atom], self.deletes[atom]
            else:
                del self.deletes[atom]
        for atom in [atom for atom in self.adds if Condition(atom, True, AT_START) in self.conditions]:
            del self.adds[atom]
        return borrowed

    def _cancel_updates(self) -> list[Fact]:
        """The same for numbers that count who is using something."""
        first, last = ([update for update, time in self.updates if time == when] for when in (AT_START, AT_END))
        terms = [
            one.term
            for one, other in product(first, last)
            if one.term == other.term
            and (
                ({one.kind, other.kind} == {"increase", "decrease"} and one.value == other.value)
                or (one.kind == other.kind == "assign" and not any(terms_in(one.value, other.value)))
            )
        ]
        self.updates = [(update, time) for update, time in self.updates if update.term not in terms]
        return terms

    def _duration(self) -> Expression:
        """The shortest that is allowed, or the longest if an effect grows with it."""
        if not (timing := self.action.timing):
            return 0
        bounds = [bind_comparison(bound, self._binding) for bound in timing.bounds + timing.end_bounds]
        if fixed := [bound.right for bound in bounds if bound.outcomes == EQUAL]:
            return fixed[0]
        lower, upper = (
            [b.right if b.outcomes & EQUAL else Operation(sign, b.right, _MARGIN) for b in bounds if b.outcomes & side]
            for side, sign in ((MORE, "+"), (LESS, "-"))
        )
        if upper and DURATION in terms_in(*(update.value for update, _ in self.updates)):
            self.lasts_longest = True
            return fold("min", upper)
        return fold("max", [*lower, _MARGIN])


def _alternatives(name: str, timed: tuple[tuple[Formula, str], ...]) -> list[list[tuple[Formula, str]]]:
    def ways(formula: Formula, time: str) -> list[list[tuple[Formula, str]]]:
        if isinstance(formula, Derived):
            raise NotRoutable("reads a derived predicate", name)
        if not isinstance(formula, Junction):
            return [[(formula, time)]]
        if formula.variables:
            raise NotRoutable("has a quantified condition", name)
        parts = [ways(part, time) for part in formula.parts]
        return every(parts) if formula.every else [way for part in parts for way in part]

    def every(parts: list[list[list[tuple[Formula, str]]]]) -> list[list[tuple[Formula, str]]]:
        found = []
        for choice in product(*parts):
            found.append([part for way in choice for part in way])
            if len(found) > _ALTERNATIVES:
                raise NotRoutable("has too many alternative conditions", name)
        return found

    return every([ways(formula, time) for formula, time in timed])


def read_schemas(factor: Factor) -> Iterator[Schema]:
    """Without those that have no object for some parameter."""
    effects = [e for action in factor.actions for e in (*action.effects, *(action.timing or action).effects)]
    changing = {literal.predicate for effect in effects for literal in effect.literals}
    domains = Domains(factor, changing | {literal.atom[0] for literal in factor.timed_literals})
    for action in factor.actions:
        if not all(factor.objects_of[parameter.type] for parameter in action.parameters):
            continue
        if action.preferences:
            raise NotRoutable("has a preference among its conditions", action.name)
        later = ((action.timing.over_all, OVER_ALL), (action.timing.at_end, AT_END)) if action.timing else ()
        for parts in _alternatives(action.name, ((action.precondition, AT_START), *later)):
            if all((schema := Schema(action, parts, domains, factor.agent)).domains.values()):
                yield schema
