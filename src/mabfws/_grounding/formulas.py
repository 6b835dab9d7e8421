"""Ground formulas, with their quantifiers and derived predicates written out."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from math import prod

from mabfws._errors import InputError
from mabfws._formulas.logic import FALSE, bind, bind_comparison, literals
from mabfws._grounding.fixpoints import atoms_in
from mabfws._grounding.joins import MAX_GROUND_ACTIONS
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
        if self._size > MAX_GROUND_ACTIONS:
            raise InputError(
                f"the quantifiers of agent '{self._factor.agent}' are past the limit of "
                f"{MAX_GROUND_ACTIONS:,} ground instances; give their variables narrower types"
            )


def fact_of(literal: Literal) -> Fact:
    return (literal.predicate, *literal.terms)


def facts_in(*formulas: Formula) -> Iterator[Fact]:
    return map(fact_of, literals(*formulas))
