"""What a step reads and deletes by its action's own text.

Grounding folds away a condition that makes no difference, such as the second in `(or (has-badge r1) (gate-open))` where
r1 has a badge for good. By the rules of PDDL 2.1 the step still reads it, and no other may change it at that moment.
Likewise a step may delete a fact that is never true, and so has no number. It gets a *hashed* one, for scheduling only.
"""

import zlib
from collections.abc import Iterator

from mabfws._formulas.logic import Binding, all_effects, bind, bindings, terms_in
from mabfws._grounding.task import HASHED, RISES, Condition, GroundEffect, GroundStep, GroundTask
from mabfws._model import Action, Comparison, Derivation, Derived, Expression, Fact, Factor, Formula, Junction

_TRUE: Condition = (True, ())


class WrittenReads:
    def __init__(self, task: GroundTask, factor: Factor) -> None:
        self._factor = factor
        self._public = {fact: number for number, fact in enumerate(task.public)}
        self._private = {fact: number for number, fact in enumerate(task.private, task.first_private)}
        self._init = frozenset(factor.init)
        self._known: dict[tuple[str, ...], tuple[list[int], list[int]]] = {}

    def added_to(self, step: GroundStep) -> GroundStep:
        """They join its precondition in a disjunction that always holds. A fluent is there as its first mark."""
        if (call := (step.action, *step.arguments)) not in self._known:
            shape = step.action, len(step.arguments)
            cases = [
                (action, dict(zip((parameter.name for parameter in action.parameters), call[1:], strict=True)))
                for action in self._factor.actions
                if (action.name, len(action.parameters)) == shape
            ]
            reads = {number for case in cases for number in self._reads(*case) if number is not None}
            deletes = {number for case in cases for number in self._deletes(*case) if number and number >= HASHED}
            self._known[call] = sorted(reads), sorted(deletes)
        read, deleted = self._known[call]
        effects = [*step.effects, GroundEffect(_TRUE, (), deleted, 0)] if deleted else step.effects
        return step._replace(pre=(True, [step.pre, (False, [_TRUE, *read])]), effects=effects)

    def _deletes(self, action: Action, binding: Binding) -> Iterator[int | None]:
        for effect in all_effects(action):
            for inner in bindings(effect.variables, self._factor.objects_of, binding):
                denied = (literal for literal in effect.literals if not literal.positive)
                yield from (self._number((literal.predicate, *bind(literal.terms, inner))) for literal in denied)

    def _reads(self, action: Action, binding: Binding) -> Iterator[int | None]:
        conditions = [action.precondition]
        if timing := action.timing:
            conditions += (timing.over_all, timing.at_end, *timing.bounds, *timing.end_bounds)
        yield from self._of_formulas(conditions, binding)
        for effect in all_effects(action):
            for inner in bindings(effect.variables, self._factor.objects_of, binding):
                yield from self._of_formulas([effect.condition, effect.at_start, effect.over_all], inner)
                yield from self._of_amounts([*effect.costs, *(update.value for update in effect.updates)], inner)

    def _of_formulas(self, formulas: list[Formula], outer: Binding) -> Iterator[int | None]:
        pending = [(formula, outer) for formula in formulas]
        rules: dict[str, Derivation] = {}
        derived: set[Fact] = set()
        while pending:
            formula, binding = pending.pop()
            if isinstance(formula, Junction):
                cases = bindings(formula.variables, self._factor.objects_of, binding)
                pending += ((part, inner) for inner in cases for part in formula.parts)
            elif isinstance(formula, Comparison):
                yield from self._of_amounts([formula.left, formula.right], binding)
            else:
                if isinstance(formula, Derived):
                    rules.update((rule.predicate, rule) for rule in formula.rules)
                fact = (formula.predicate, *bind(formula.terms, binding))
                if formula.predicate not in rules:
                    yield self._number(fact)
                elif fact not in derived:
                    derived.add(fact)
                    rule = rules[formula.predicate]
                    pending.append((rule.body, dict(zip((p.name for p in rule.parameters), fact[1:], strict=True))))

    def _of_amounts(self, amounts: list[Expression], binding: Binding) -> Iterator[int | None]:
        for lifted in terms_in(*amounts):
            term = bind(lifted, binding)
            yield (self._private if self._factor.is_private_term(term) else self._public).get((RISES, *term))

    def _number(self, fact: Fact) -> int | None:
        """None if it holds for good."""
        is_private = self._factor.is_private(fact)
        number = (self._private if is_private else self._public).get(fact)
        if number is not None or fact in self._init or fact[0] == "=":
            return number
        return HASHED * (1 + is_private) + zlib.crc32(" ".join(fact).encode())
