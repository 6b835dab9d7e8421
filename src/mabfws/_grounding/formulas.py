"""Ground formulas: quantifiers expanded, and then each formula numbered as one fact."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod

from mabfws._errors import InputError
from mabfws._formulas.logic import FALSE, bind, bind_comparison, literals, negate
from mabfws._grounding.amounts import Leaf, as_test, helpers
from mabfws._grounding.fixpoints import atoms_in, sweeps
from mabfws._grounding.joins import MOST_GROUND_ACTIONS
from mabfws._grounding.task import ALWAYS, NEVER, Gate, Test
from mabfws._model import TRUE, Comparison, Derivation, Derived, Fact, Factor, Formula, Junction, Literal


class Expander:
    """Makes formulas ground and free of quantifiers and equality, up to a limit on their total size."""

    def __init__(self, factor: Factor) -> None:
        self._factor = factor
        self._size = 0
        self._equations: dict[Fact, Formula] = {}

    def __call__(self, formula: Formula, binding: Mapping[str, str]) -> Formula:
        if isinstance(formula, Literal):
            terms = tuple(binding.get(term, term) for term in formula.terms)
            if formula.predicate == "=":
                return TRUE if (terms[0] == terms[1]) == formula.positive else FALSE
            return Literal(formula.predicate, terms, formula.positive)
        if isinstance(formula, Comparison):
            return bind_comparison(formula, binding)
        if isinstance(formula, Derived):
            atom = replace(formula, terms=bind(formula.terms, binding), equations=self._equations)
            self._write_out((atom.predicate, *atom.terms), {rule.predicate: rule for rule in atom.rules})
            return atom
        names = [variable.name for variable in formula.variables]
        domains = [self._factor.objects_of.get(variable.type, ()) for variable in formula.variables]
        self._count(prod(map(len, domains)) if names else 0)
        parts: list[Formula] = []
        for values in product(*domains):
            inner = {**binding, **dict(zip(names, values, strict=True))}
            for part in formula.parts:
                ground = self(part, inner)
                if isinstance(ground, Junction) and ground.every == formula.every:
                    parts += ground.parts
                elif isinstance(ground, Junction) and not ground.parts:
                    return ground
                else:
                    parts.append(ground)
        parts = list(dict.fromkeys(parts))
        return parts[0] if len(parts) == 1 else Junction(formula.every, tuple(parts))

    def _write_out(self, first: Fact, rules: Mapping[str, Derivation]) -> None:
        pending = [first]
        while pending:
            if (atom := pending.pop()) not in self._equations:
                rule = rules[atom[0]]
                self._count(1)
                binding = dict(zip((parameter.name for parameter in rule.parameters), atom[1:], strict=True))
                body = self._equations[atom] = self(rule.body, binding)
                pending += (atom for atom in atoms_in(body) if atom[0] in rules)

    def _count(self, instances: int) -> None:
        self._size += instances
        if self._size > MOST_GROUND_ACTIONS:
            raise InputError(
                f"the quantifiers of agent '{self._factor.agent}' are past the limit of "
                f"{MOST_GROUND_ACTIONS:,} ground instances; give their variables narrower types"
            )


def fact_of(literal: Literal) -> Fact:
    return (literal.predicate, *literal.terms)


def facts_in(*formulas: Formula) -> Iterator[Fact]:
    return map(fact_of, literals(*formulas))


class Circuit:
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
