"""Ground formulas: quantifiers expanded, and then each formula numbered as one fact."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod

from mabfws._errors import InputError
from mabfws._grounding.joins import MOST_GROUND_ACTIONS
from mabfws._grounding.task import ALWAYS, NEVER, Gate, show
from mabfws._model import TRUE, Fact, Factor, Formula, Junction, Literal

_FALSE = Junction(False, ())


class Expander:
    """Makes formulas ground and free of quantifiers and equality, up to a limit on their total size."""

    def __init__(self, factor: Factor) -> None:
        self._factor = factor
        self._size = 0

    def __call__(self, formula: Formula, binding: Mapping[str, str]) -> Formula:
        if isinstance(formula, Literal):
            terms = tuple(binding.get(term, term) for term in formula.terms)
            if formula.predicate == "=":
                return TRUE if (terms[0] == terms[1]) == formula.positive else _FALSE
            return Literal(formula.predicate, terms, formula.positive)
        names = [variable.name for variable in formula.variables]
        domains = [self._factor.objects_of.get(variable.type, ()) for variable in formula.variables]
        self._size += prod(map(len, domains)) if names else 0
        if self._size > MOST_GROUND_ACTIONS:
            raise InputError(
                f"the quantifiers of agent '{self._factor.agent}' are past the limit of "
                f"{MOST_GROUND_ACTIONS:,} ground instances; give their variables narrower types"
            )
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


def fact_of(literal: Literal) -> Fact:
    return (literal.predicate, *literal.terms)


def facts_in(formula: Formula) -> Iterator[Fact]:
    if isinstance(formula, Literal):
        yield fact_of(formula)
    else:
        for part in formula.parts:
            yield from facts_in(part)


def describe(formula: Formula) -> str:
    if isinstance(formula, Literal):
        return show(fact_of(formula), formula.positive)
    return f"({' '.join(['and' if formula.every else 'or', *map(describe, formula.parts)])})"


class Circuit:
    """Gives each distinct negation, conjunction and disjunction the number of a derived fact."""

    def __init__(self, numbers: Mapping[Fact, int], first: int) -> None:
        self.gates: dict[tuple[Gate, tuple[int, ...]], int] = {}
        self._numbers = numbers  # a fact that is missing is never true
        self._first = first

    def number(self, formula: Formula) -> int:
        if isinstance(formula, Junction):
            return self._junction(formula.every, [self.number(part) for part in formula.parts])
        fact = self._numbers.get(fact_of(formula), NEVER)
        return fact if formula.positive else self.negation(fact)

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

    def _gate(self, gate: Gate, inputs: tuple[int, ...]) -> int:
        return self.gates.setdefault((gate, inputs), self._first + len(self.gates))
