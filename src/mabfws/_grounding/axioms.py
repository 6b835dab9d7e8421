"""Ground formulas as derived facts, so that every condition in the kernel is a list of facts."""

from collections.abc import Callable, Sequence

from mabfws._errors import InputError
from mabfws._formulas.logic import negate
from mabfws._grounding.amounts import Leaf, as_test, helpers
from mabfws._grounding.fixpoints import sweeps
from mabfws._grounding.formulas import fact_of
from mabfws._grounding.joins import MOST_GROUND_ACTIONS
from mabfws._grounding.task import ALWAYS, NEVER, Gate, Test
from mabfws._model import Comparison, Derived, Fact, Formula, Junction, Literal


class Axioms:
    """Gives each distinct negation, conjunction, disjunction and test the number of a derived fact."""

    def __init__(self, number_of: Callable[[Fact], int], first: int, leaf: Leaf = lambda _: None) -> None:
        self.gates: dict[tuple[Gate | Test, tuple[int, ...]], int] = {}
        self._number_of = number_of
        self._first = first
        self._leaf = leaf
        self._tests: dict[Test, int] = {}
        self.unrolled: dict[Literal, int] = {}  # the atoms of recursive derived predicates, and their negations

    def number(self, formula: Formula) -> int:
        if isinstance(formula, Junction):
            return self._junction(formula.every, [self.number(part) for part in formula.parts])
        if isinstance(formula, Comparison):
            test = as_test(formula, self._leaf)
            return self.test(test) if isinstance(test, Test) else ALWAYS if test else NEVER
        if isinstance(formula, Derived):
            return self._unroll(formula)
        if self.unrolled and formula in self.unrolled:
            return self.unrolled[formula]
        fact = self._number_of(fact_of(formula))
        return fact if formula.positive else self.negation(fact)

    def _unroll(self, derived: Derived) -> int:
        """A negation gets gates of its own, from the negated rules, as only a plain fact may be negated."""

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
                if len(self.gates) > MOST_GROUND_ACTIONS:
                    raise InputError(f"'{derived.predicate}' is past the limit of {MOST_GROUND_ACTIONS:,} ground rules")
                if before == list(map(known.get, rules)):
                    break
        return known[literal(first)]

    def _is_possible(self, fact: Fact) -> bool:
        return self._number_of(fact) != NEVER

    def test(self, test: Test) -> int:
        if (number := self._tests.get(test)) is None:
            number = self._tests[test] = self._gate(test, helpers(test))
        return number

    def tests(self) -> list[Test]:
        return list(self._tests)

    def negation(self, fact: int) -> int:
        if fact < 0:
            return ALWAYS if fact == NEVER else NEVER
        return self._gate(Gate.NOT, (fact,))

    def _junction(self, every: bool, facts: Sequence[int]) -> int:
        neutral, decisive = (ALWAYS, NEVER) if every else (NEVER, ALWAYS)
        if decisive in facts:
            return decisive
        inputs = tuple(sorted(set(facts) - {neutral}))
        if len(inputs) < 2:
            return inputs[0] if inputs else neutral
        return self._gate(Gate.AND if every else Gate.OR, inputs)

    def _gate(self, gate: Gate | Test, inputs: tuple[int, ...]) -> int:
        return self.gates.setdefault((gate, inputs), self._first + len(self.gates))
