"""Ground formulas as derived facts, so that every condition in the kernel is a list of facts."""

from collections.abc import Callable, Sequence

from mabfws._errors import InputError
from mabfws._formulas.logic import negate
from mabfws._grounding.arithmetic import Leaf, achieving_markers, ground_comparison
from mabfws._grounding.fixpoints import sweeps
from mabfws._grounding.formulas import fact_of
from mabfws._grounding.joins import MAX_GROUND_ACTIONS
from mabfws._grounding.task import ALWAYS, EITHER, NEVER, Connective, GroundComparison
from mabfws._model import Comparison, Derived, Fact, Formula, Junction, Literal


class Axioms:
    """Gives each distinct negation, conjunction, disjunction and comparison the number of a derived fact."""

    def __init__(self, number_of: Callable[[Fact], int], first: int, leaf: Leaf = lambda _: None) -> None:
        self.definitions: dict[tuple[Connective | GroundComparison, tuple[int, ...]], int] = {}
        self._number_of = number_of
        self._first = first
        self._leaf = leaf
        self._comparisons: dict[GroundComparison, int] = {}
        self.unrolled: dict[Literal, int] = {}  # the atoms of recursive derived predicates, and their negations

    def number(self, formula: Formula) -> int:
        if isinstance(formula, Junction):
            return self._junction(formula.every, [self.number(part) for part in formula.parts])
        if isinstance(formula, Comparison):
            comparison = ground_comparison(formula, self._leaf)
            return (
                self.comparison(comparison)
                if isinstance(comparison, GroundComparison)
                else ALWAYS
                if comparison
                else NEVER
            )
        if isinstance(formula, Derived):
            return self._unroll(formula)
        if self.unrolled and formula in self.unrolled:
            return self.unrolled[formula]
        fact = self._number_of(fact_of(formula))
        return self.negation(fact) if not formula.positive else ALWAYS if fact == EITHER else fact

    def _unroll(self, derived: Derived) -> int:
        """A negation gets axioms of its own, from the negated rules, as only a plain fact may be negated."""

        def literal(atom: Fact) -> Literal:
            return Literal(atom[0], atom[1:], derived.positive)

        first, known = (derived.predicate, *derived.terms), self.unrolled
        if literal(first) not in known:
            assert derived.equations
            bodies, most = sweeps(first, derived.equations, self._is_possible, lambda atom: literal(atom) in known)
            rules = {literal(atom): body if derived.positive else negate(body) for atom, body in bodies.items()}
            known.update(dict.fromkeys(rules, NEVER if derived.positive else ALWAYS))
            for _ in range(most):
                before = list(map(known.get, rules))
                for atom, body in rules.items():
                    known[atom] = self.number(body)
                if len(self.definitions) > MAX_GROUND_ACTIONS:
                    raise InputError(f"'{derived.predicate}' is past the limit of {MAX_GROUND_ACTIONS:,} ground rules")
                if before == list(map(known.get, rules)):
                    break
        return known[literal(first)]

    def _is_possible(self, fact: Fact) -> bool:
        return self._number_of(fact) != NEVER

    def comparison(self, comparison: GroundComparison) -> int:
        if (number := self._comparisons.get(comparison)) is None:
            number = self._comparisons[comparison] = self._axiom(comparison, achieving_markers(comparison))
        return number

    def comparisons(self) -> list[GroundComparison]:
        return list(self._comparisons)

    def negation(self, fact: int) -> int:
        if fact < 0:
            return NEVER if fact == ALWAYS else ALWAYS
        return self._axiom(Connective.NOT, (fact,))

    def _junction(self, every: bool, facts: Sequence[int]) -> int:
        neutral, decisive = (ALWAYS, NEVER) if every else (NEVER, ALWAYS)
        if decisive in facts:
            return decisive
        inputs = tuple(sorted(set(facts) - {neutral}))
        if len(inputs) < 2:
            return inputs[0] if inputs else neutral
        return self._axiom(Connective.AND if every else Connective.OR, inputs)

    def _axiom(self, connective: Connective | GroundComparison, inputs: tuple[int, ...]) -> int:
        return self.definitions.setdefault((connective, inputs), self._first + len(self.definitions))
