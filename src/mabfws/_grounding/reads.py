"""What a step reads and deletes by its action's own text.

Grounding folds away a condition that makes no difference, such as the second in `(or (has-badge r1) (gate-open))` where
r1 has a badge for good. By the rules of PDDL 2.1 the step still reads it, and no other may change it at that moment.
Likewise a step may delete a fact that is never true, and so has no number. It gets a *hashed* one, for scheduling only.
"""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from mabfws._formulas.logic import Binding, all_effects, bind, bindings, terms_in
from mabfws._grounding.task import HASHED, RISES, Condition, GroundEffect, GroundStep, GroundTask
from mabfws._model import Action, Comparison, Derivation, Derived, Expression, Fact, Factor, Formula, Junction

_TRUE: Condition = (True, ())


@dataclass(slots=True)
class Mentions:
    """Of some steps of one agent."""

    factor: Factor
    facts: set[Fact] = field(default_factory=set)  # this and the next are read
    terms: set[Fact] = field(default_factory=set)
    deletes: set[Fact] = field(default_factory=set)

    def add_step(self, name: str, arguments: Sequence[str]) -> None:
        for action in self.factor.actions:
            if (action.name, len(action.parameters)) == (name, len(arguments)):
                self._add_action(action, dict(zip((p.name for p in action.parameters), arguments, strict=True)))

    def _add_action(self, action: Action, binding: Binding) -> None:
        conditions = [action.precondition]
        if timing := action.timing:
            conditions += (timing.over_all, timing.at_end, *timing.bounds, *timing.end_bounds)
        self.add_formulas(conditions, binding)
        for effect in all_effects(action):
            for inner in bindings(effect.variables, self.factor.objects_of, binding):
                self.add_formulas([effect.condition, effect.at_start, effect.over_all], inner)
                self._add_amounts([*effect.costs, *(update.value for update in effect.updates)], inner)
                self.deletes.update((e.predicate, *bind(e.terms, inner)) for e in effect.literals if not e.positive)

    def add_formulas(self, formulas: list[Formula], outer: Binding) -> None:
        pending = [(formula, outer) for formula in formulas]
        rules: dict[str, Derivation] = {}
        derived: set[Fact] = set()
        while pending:
            formula, binding = pending.pop()
            if isinstance(formula, Junction):
                cases = bindings(formula.variables, self.factor.objects_of, binding)
                pending += ((part, inner) for inner in cases for part in formula.parts)
            elif isinstance(formula, Comparison):
                self._add_amounts([formula.left, formula.right], binding)
            elif formula.predicate != "=":
                if isinstance(formula, Derived):
                    rules.update((rule.predicate, rule) for rule in formula.rules)
                fact = (formula.predicate, *bind(formula.terms, binding))
                if formula.predicate not in rules:
                    self.facts.add(fact)
                elif fact not in derived:
                    derived.add(fact)
                    rule = rules[formula.predicate]
                    pending.append((rule.body, dict(zip((p.name for p in rule.parameters), fact[1:], strict=True))))

    def _add_amounts(self, amounts: list[Expression], binding: Binding) -> None:
        self.terms.update(bind(term, binding) for term in terms_in(*amounts))


class WrittenReads:
    def __init__(self, task: GroundTask, factor: Factor) -> None:
        self._factor = factor
        self._public = {fact: number for number, fact in enumerate(task.public)}
        self._private = {fact: number for number, fact in enumerate(task.private, task.first_private)}
        self._init = frozenset(factor.init)
        self._known: dict[tuple[str, ...], tuple[list[int], list[int]]] = {}

    def added_to(self, step: GroundStep) -> GroundStep:
        """They join its precondition in a disjunction that always holds. A fluent is there as its first marker."""
        if (call := (step.action, *step.arguments)) not in self._known:
            (mentions := Mentions(self._factor)).add_step(step.action, step.arguments)
            reads = sorted((*self._numbers(mentions.facts), *self._markers(mentions.terms)))
            self._known[call] = reads, sorted(number for number in self._numbers(mentions.deletes) if number >= HASHED)
        reads, deletes = self._known[call]
        effects = [*step.effects, GroundEffect(_TRUE, (), deletes, 0)] if deletes else step.effects
        return step._replace(pre=(True, [step.pre, (False, [_TRUE, *reads])]), effects=effects)

    def _numbers(self, facts: set[Fact]) -> Iterator[int]:
        """Of those that do not hold for good."""
        for fact in facts:
            is_private = self._factor.is_private(fact)
            if fact in (numbers := self._private if is_private else self._public):
                yield numbers[fact]
            elif fact not in self._init:
                yield HASHED * (1 + is_private) + zlib.crc32(" ".join(fact).encode())

    def _markers(self, terms: set[Fact]) -> Iterator[int]:
        for term in terms:
            if (RISES, *term) in (numbers := self._private if self._factor.is_private_term(term) else self._public):
                yield numbers[RISES, *term]
