"""Finds the arguments of an action that fit the facts that never change, and computes its numbers for them.

A *row* holds a value for each variable of an action, and then every name that the action uses, so that one
`itemgetter` makes a ground atom of it.
"""

from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import add, itemgetter, mul, sub, truediv
from typing import Any

from mabfws._exact import OPERATORS, Exact, exact
from mabfws._formulas.logic import action_literals, action_terms, terms_in
from mabfws._model import DURATION, EQUAL, LESS, MORE, Comparison, Expression, Fact, Factor, Operation
from mabfws._recognition.fluents import VEHICLE
from mabfws._recognition.schemas import Condition, Schema
from mabfws._recognition.stages import OPEN

Row = tuple[str, ...]
Getter = Callable[[Row], Row]
Values = Mapping[Fact, Any]
Formula = Callable[[Row, Values], Any]
UNBOUND = ""
_MOST_ROWS = 2_000_000
_ROUGH: dict[str, Callable[[Any, Any], Any]] = {"+": add, "-": sub, "*": mul, "/": truediv, "max": max, "min": min}


def getter(slots: Sequence[int]) -> Getter:
    if len(slots) > 1:
        return itemgetter(*slots)
    return itemgetter(slice(slots[0], slots[0] + 1) if slots else slice(0))


class ExactValues(dict[Fact, Exact]):
    """Converts each when it is first asked for."""

    def __init__(self, values: Values) -> None:
        self._values = values

    def __missing__(self, term: Fact) -> Exact:
        self[term] = value = exact(self._values[term])
        return value


class Tables:
    """The facts that ever hold without an action, and the terms that have a value."""

    def __init__(self, factor: Factor) -> None:
        self.factor = factor
        self.init = set(factor.init)
        timed = [each.atom for each in factor.timed_literals if each.holds and each.value is None]
        self.facts = _by_name(dict.fromkeys((*factor.init, *timed)))
        self.terms = _by_name(factor.values)
        self.when_full = ChainMap[Fact, Any]({}, factor.values)  # the values, with each load at its limit
        self._about: dict[tuple[bool, str, int], dict[str, list[Fact]]] = {}

    def about(self, is_term: bool, name: str, index: int) -> dict[str, list[Fact]]:
        """By one of their arguments."""
        if (key := (is_term, name, index)) not in self._about:
            found = self._about.setdefault(key, {})
            for fact in (self.terms if is_term else self.facts).get(name, ()):
                found.setdefault(fact[index], []).append(fact)
        return self._about[key]


def _by_name(facts: Iterable[Fact]) -> dict[str, list[Fact]]:
    found: dict[str, list[Fact]] = {}
    for fact in facts:
        found.setdefault(fact[0], []).append(fact)
    return found


class Layout:
    def __init__(self, schema: Schema, agent: str) -> None:
        self.schema = schema
        atoms = [
            *((each.predicate, *each.terms) for each in action_literals(schema.action)),
            *action_terms(schema.action),
        ]
        names = [name for atom in atoms for name in atom if name[0] != "?"]
        self.constants = tuple(dict.fromkeys([*names, agent, VEHICLE, OPEN, UNBOUND]))
        self.names = (*schema.domains, *self.constants)

    def getter(self, names: Iterable[str]) -> Getter:
        return getter([self.names.index(name) for name in names])

    def formula(self, expression: Expression, is_exact: bool = False) -> Formula:
        if isinstance(expression, Operation):
            operate = (OPERATORS if is_exact else _ROUGH)[expression.operator]
            left, right = self.formula(expression.left, is_exact), self.formula(expression.right, is_exact)
            return lambda row, values: operate(left(row, values), right(row, values))
        if expression == DURATION:
            return lambda row, values: values[DURATION]
        if isinstance(expression, tuple):
            term = self.getter(expression)
            return lambda row, values: values[term(row)]
        number = exact(expression) if is_exact else float(expression)
        return lambda row, values: number

    def test(self, comparison: Comparison, is_exact: bool = True) -> Callable[[Row, Values], bool]:
        left, right = self.formula(comparison.left, is_exact), self.formula(comparison.right, is_exact)
        less, equal, more = (bool(comparison.outcomes & outcome) for outcome in (LESS, EQUAL, MORE))

        def holds(row: Row, values: Values) -> bool:
            one, other = left(row, values), right(row, values)
            return equal if one == other else less if one < other else more

        return holds


class Query:
    """For values of the `known` variables, the rows in which the conditions may hold and the terms have values."""

    def __init__(
        self,
        layout: Layout,
        tables: Tables,
        known: Sequence[str],
        wanted: Iterable[str],
        conditions: Sequence[Condition],
        terms: Iterable[Fact] = (),
        tests: Sequence[Comparison] = (),
    ) -> None:
        self._layout, self._tables, self._domains = layout, tables, layout.schema.domains
        self._names = [*layout.constants, *known]
        self._joins: list[tuple[Getter, dict[Row, list[Row]]]] = []
        atoms = [(False, each.atom) for each in conditions if each.positive and each.atom[0] != "="]
        atoms += [(True, term) for term in dict.fromkeys((*terms, *terms_in(*tests))) if term != DURATION]
        checked = []
        while atoms:
            atoms.remove(chosen := min(atoms, key=self._rank))
            if chosen[0] and all(name in self._names for name in chosen[1]):
                checked.append(chosen[1])
            else:
                self._join(*chosen)
        for name in wanted:
            if name not in self._names:
                self._joins.append((getter([]), {(): [(each,) for each in self._domains[name]]}))
                self._names.append(name)
        self._arrange = getter([self._names.index(n if n in self._names else UNBOUND) for n in layout.names])
        self._defined = [layout.getter(term) for term in checked]
        self._equal = [(layout.getter(c.atom[1:]), c.positive) for c in conditions if c.atom[0] == "="]
        self._absent = [layout.getter(c.atom) for c in conditions if not c.positive and c.atom[0] != "="]
        self._tests = [layout.test(test) for test in tests]
        self._exact = ExactValues(tables.factor.values)

    def _rank(self, entry: tuple[bool, Fact]) -> tuple[bool, bool, bool, int]:
        is_term, atom = entry
        new = [name for name in atom if name not in self._names]
        return bool(new), len(new) == len(self._layout.schema.variables(atom)), is_term, len(new)

    def _join(self, is_term: bool, atom: Fact) -> None:
        old = [index for index, name in enumerate(atom) if index and name in self._names]
        new = list(dict.fromkeys(name for name in atom if name not in self._names))
        facts = (self._tables.terms if is_term else self._tables.facts).get(atom[0], [])
        for index, name in enumerate(atom):
            if name in new:
                domain, first = self._domains[name], atom.index(name)
                facts = [fact for fact in facts if fact[index] in domain and fact[index] == fact[first]]
        key, rest = getter(old), getter([atom.index(name) for name in new])
        table: dict[Row, list[Row]] = {}
        for fact in facts:
            table.setdefault(key(fact), []).append(rest(fact))
        self._joins.append((getter([self._names.index(atom[index]) for index in old]), table))
        self._names += new

    def __call__(self, known: Row) -> list[Row]:
        rows = [self._layout.constants + known]
        for key, table in self._joins:
            if len(rows) > 1 and len(rows) * len(table.get(key(rows[0]), ())) > _MOST_ROWS:
                raise self._layout.schema.refuse("has too many ground steps")
            rows = [row + more for row in rows for more in table.get(key(row), ())]
        rows = list(map(self._arrange, rows))
        values, init = self._tables.factor.values, self._tables.init
        for term in self._defined:
            rows = [row for row in rows if term(row) in values]
        for pair, positive in self._equal:
            rows = [row for row in rows if ((both := pair(row))[0] == both[1]) == positive]
        for atom in self._absent:
            rows = [row for row in rows if atom(row) not in init]
        for test in self._tests:
            rows = [row for row in rows if self._passes(test, row)]
        return rows

    def _passes(self, test: Callable[[Row, Values], bool], row: Row) -> bool:
        try:
            return test(row, self._exact)
        except ZeroDivisionError:
            return False
