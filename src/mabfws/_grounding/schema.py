"""All reachable instances of one action, first in the agent's own fact ids and then in the agreed numbers."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress, repeat
from operator import add, ne

from mabfws._costs import ONE, to_units
from mabfws._grounding.formulas import Circuit, Expander, facts_in
from mabfws._grounding.reach import Reach, Rule, instances
from mabfws._grounding.rules import conjuncts
from mabfws._grounding.task import ALWAYS, NEVER, Block, When
from mabfws._model import Action, Fact, Formula, Junction, Literal

_UNREACHED = -1  # as an id; it indexes the last entry of a table of numbers


class Schema:
    def __init__(self, action: Action, rules: Sequence[Rule], reach: Reach, expand: Expander) -> None:
        self._name = action.name
        self._ids = reach.ids
        self._factor = reach.factor
        self._rule = rules[0]
        self._rows = list(self._rule.rows)
        self._positive: list[list[int]] = []
        self._negative: list[list[int]] = []
        self._formulas: list[list[Formula]] = []
        for part in conjuncts(action.precondition):
            if isinstance(part, Junction):
                self._formulas.append([expand(part, self._binding(self._rule, row)) for row in self._rows])
            elif part.predicate != "=":
                (self._positive if part.positive else self._negative).append(self._column(part))
        self._adds = [(lit.predicate, self._column(lit)) for lit in self._rule.literals if lit.positive]
        self._deletes = [(lit.predicate, self._column(lit)) for lit in self._rule.literals if not lit.positive]
        self._whens = [when for rule in rules[1:] for when in self._ground_effects(rule, expand)]

    @staticmethod
    def _binding(rule: Rule, row: tuple[str, ...]) -> dict[str, str]:
        return dict(zip(rule.names, row, strict=True))

    def _column(self, literal: Literal) -> list[int]:
        return list(map(self._ids.get, self._rule.facts(literal, self._rows), repeat(_UNREACHED)))

    def _ground_effects(
        self, rule: Rule, expand: Expander
    ) -> Iterator[tuple[int, Formula, list[int], list[int], int | None]]:
        """The action's row, condition, adds, deletes and cost of each instance of a conditional effect."""
        (effect,) = rule.effects
        row_numbers = {row: number for number, row in enumerate(self._rows)}
        for row in rule.rows:
            binding = self._binding(rule, row)
            changes: dict[bool, list[int]] = {True: [], False: []}
            for literal in effect.literals:
                changes[literal.positive].append(self._ids.get(next(rule.facts(literal, [row])), _UNREACHED))
            costs = [
                self._factor.values.get(next(instances(cost, rule.names, [row]))) if isinstance(cost, tuple) else cost
                for cost in effect.costs
                if self._factor.has_costs
            ]
            cost = None if None in costs else sum(map(to_units, filter(None, costs)))
            number = row_numbers[row[: len(self._rule.names)]]
            yield number, expand(effect.condition, binding), changes[True], changes[False], cost

    def deleted(self) -> set[int]:
        """The facts that it can make false. One that a step both deletes and adds stays true."""
        found = {fact for _, _, _, deletes, _ in self._whens for fact in deletes}
        for predicate, column in self._deletes:
            kept = [map(ne, column, added) for other, added in self._adds if other == predicate]
            found.update(compress(column, map(all, zip(*kept, strict=True))) if kept else column)
        return found - {_UNREACHED}

    def added(self) -> set[int]:
        return set().union(*(column for _, column in self._adds), *(when[2] for when in self._whens))

    def read(self) -> set[int]:
        formulas = [formula for column in self._formulas for formula in column] + [when[1] for when in self._whens]
        found = {self._ids.get(fact, _UNREACHED) for formula in formulas for fact in facts_in(formula)}
        return found.union(*self._positive, *self._negative) - {_UNREACHED}

    def block(self, numbers: Sequence[int], circuit: Circuit) -> Block:
        """`numbers` gives each id's number, ALWAYS or NEVER, and ends with NEVER."""

        def renumber(column: Sequence[int]) -> list[int]:
            return list(map(numbers.__getitem__, column))

        pre = [renumber(column) for column in self._positive]
        pre += [list(map(circuit.negation, renumber(column))) for column in self._negative]
        pre += [list(map(circuit.number, column)) for column in self._formulas]
        adds, deletes = ([renumber(column) for _, column in columns] for columns in (self._adds, self._deletes))
        block = Block(self._name, self._rows, pre, adds, deletes, self._costs())
        for row, formula, added, deleted, cost in self._whens:
            if cost is None:  # it cannot be priced, so the action must not run where the effect would happen
                guard = [ALWAYS] * len(self._rows)
                guard[row] = circuit.number(_negated(formula))
                block.pre.append(guard)
                continue
            condition = [circuit.number(part) for part in conjuncts(formula)]
            if NEVER not in condition:
                block.whens.setdefault(row, []).append(When(condition, renumber(added), renumber(deleted), cost))
        return block

    def _costs(self) -> list[int]:
        if not self._factor.has_costs:
            return [ONE] * len(self._rows)
        terms = [cost for effect in self._rule.effects for cost in effect.costs]
        costs = [sum(to_units(term) for term in terms if not isinstance(term, tuple))] * len(self._rows)
        values: Mapping[Fact, float] = self._factor.values
        for term in terms:
            if isinstance(term, tuple):
                prices = map(values.__getitem__, instances(term, self._rule.names, self._rows))
                costs = list(map(add, costs, map(to_units, prices)))
        return costs


def _negated(formula: Formula) -> Formula:
    if isinstance(formula, Literal):
        return Literal(formula.predicate, formula.terms, not formula.positive)
    return Junction(not formula.every, tuple(map(_negated, formula.parts)))
