"""Ground formulas, with their quantifiers and derived predicates written out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod

from mabfws._errors import InputError
from mabfws._formulas.logic import FALSE, bind, bind_comparison, free_variables, literals, parts_of
from mabfws._grounding.fixpoints import atoms_in
from mabfws._grounding.joins import MAX_GROUND_ACTIONS
from mabfws._grounding.tables import Facts
from mabfws._model import TRUE, Comparison, Derivation, Derived, Fact, Factor, Formula, Junction, Literal


class _Quantifier:
    """Its *guard* is an atom over all its variables, without which a case makes no difference."""

    def __init__(self, formula: Junction, factor: Factor, reached: Facts | None) -> None:
        self.free = free_variables(formula)
        self.known: dict[tuple[str, ...], tuple[Formula, int]] = {}  # by those variables' values, with its size
        self._formula = formula  # which keeps its id its own
        self._domains = [factor.objects_of.get(variable.type, ()) for variable in formula.variables]
        self._guarded: dict[tuple[str, ...], list[tuple[str, ...]]] | None = None  # by the guard's other terms
        names = [variable.name for variable in formula.variables]
        if reached is None or not (guard := next((g for g in self._guards() if set(names) <= {*g.terms}), None)):
            return
        self._others, self._guarded = [term for term in guard.terms if term not in names], {}
        members = list(map(set, self._domains))
        for row in sorted(reached.table(guard.predicate, len(guard.terms))):
            case = tuple(row[guard.terms.index(name)] for name in names)
            if all(name in objects for name, objects in zip(case, members, strict=True)):
                others = tuple(name for term, name in zip(guard.terms, row, strict=True) if term not in names)
                self._guarded.setdefault(others, []).append(case)

    def _guards(self) -> Iterator[Literal]:
        body = self._formula.parts[0] if len(self._formula.parts) == 1 else TRUE
        is_opposite = isinstance(body, Junction) and body.every != self._formula.every and not body.variables
        for part in parts_of(body) if is_opposite else ():
            if isinstance(part, Literal) and part.predicate != "=" and part.positive != self._formula.every:
                yield part

    def cases(self, binding: Mapping[str, str]) -> tuple[int, Iterable[Sequence[str]]]:
        """With their number."""
        if self._guarded is None:
            return prod(map(len, self._domains)), product(*self._domains)
        cases = self._guarded.get(bind(self._others, binding), ())
        return len(cases), cases


class Expander:
    """Makes formulas ground and free of quantifiers and equality, up to a limit on their total size."""

    def __init__(self, factor: Factor, reached: Facts | None = None) -> None:
        """Given all facts that can be `reached`, a quantifier skips the cases that need another."""
        self._factor, self._reached = factor, reached
        self._quantifiers: dict[int, _Quantifier] = {}  # by id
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
            reached, self._reached = self._reached, None  # its rules call each other by literals that are no facts
            self._write_out((atom.predicate, *atom.terms), {rule.predicate: rule for rule in atom.rules})
            self._reached = reached
            return atom
        if not formula.variables:
            return self._junction(formula, binding, [()])
        if not (quantifier := self._quantifiers.get(id(formula))):
            quantifier = self._quantifiers[id(formula)] = _Quantifier(formula, self._factor, self._reached)
        if known := quantifier.known.get(key := bind(quantifier.free, binding)):
            self._count(known[1])
            return known[0]
        before, (count, cases) = self._size, quantifier.cases(binding)
        self._count(count)
        ground = self._junction(formula, binding, cases)
        quantifier.known[key] = ground, self._size - before
        return ground

    def _junction(self, formula: Junction, binding: Mapping[str, str], cases: Iterable[Sequence[str]]) -> Formula:
        names = [variable.name for variable in formula.variables]
        parts: list[Formula] = []
        for values in cases:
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
