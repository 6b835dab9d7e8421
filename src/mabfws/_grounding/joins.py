"""Incremental joins: the bindings of a rule's variables under which all its atoms are among the facts reached.

Work is done a set at a time, so that the inner loops are comprehensions and `itemgetter`s. Each binding is found once:
an atom's new rows are joined with the rows that the other atoms have already taken in.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import repeat
from math import prod
from operator import itemgetter

from mabfws._grounding.rules import Body
from mabfws._model import Fact, Literal, Variable

Row = tuple[str, ...]
Picker = Callable[[Row], Row]

MOST_GROUND_ACTIONS = 2_000_000  # of one agent, ground conditional effects included
_CHUNK = 200_000  # rows of a join that are held at once


def picker(columns: Sequence[int]) -> Picker:
    """A function that makes a tuple of these columns, however few they are."""
    if len(columns) > 1:
        return itemgetter(*columns)
    return itemgetter(slice(columns[0], columns[0] + 1) if columns else slice(0))


class _Atom:
    """One atom of a rule: the rows of values that its variables take in the facts that match it."""

    def __init__(self, terms: Row, facts: Sequence[Fact], domains: Mapping[str, frozenset[str]], changes: bool) -> None:
        self.variables = tuple(dict.fromkeys(term for term in terms if term in domains))
        self.changes = changes
        self.rows: list[Row] = []
        self._facts = facts
        self._read = 0
        self._length = len(terms) + 1
        self._allowed = [(i, domains.get(term, frozenset((term,)))) for i, term in enumerate(terms, 1)]
        self._repeats = [(i, first) for i, term in enumerate(terms, 1) if (first := terms.index(term) + 1) != i]
        self._project = picker([terms.index(variable) + 1 for variable in self.variables])
        self._indexes: dict[Row, tuple[dict[Row, list[Row]], int]] = {}

    def fresh_rows(self) -> list[Row]:
        if self._read == len(self._facts):
            return []
        length = self._length
        facts = [fact for fact in self._facts[self._read :] if len(fact) == length]
        self._read = len(self._facts)
        for column, allowed in self._allowed:
            facts = [fact for fact in facts if fact[column] in allowed]
        for column, first in self._repeats:
            facts = [fact for fact in facts if fact[column] == fact[first]]
        return list(map(self._project, facts))

    def index(self, known: Row) -> dict[Row, list[Row]]:
        """The values of the other variables, by those of the `known` ones."""
        index, done = self._indexes.get(known) or ({}, 0)
        if done < len(self.rows):
            key = picker([self.variables.index(variable) for variable in known])
            rest = picker([i for i, variable in enumerate(self.variables) if variable not in known])
            for row in self.rows[done:]:
                index.setdefault(key(row), []).append(rest(row))
            self._indexes[known] = index, len(self.rows)
        return index


_Plan = tuple[list[tuple[_Atom, Row, Picker]], Row]  # the steps of a join, and the order of the variables after it


class Join:
    """One rule's body over relations that only grow."""

    def __init__(
        self,
        body: Body,
        parameters: Sequence[Variable],
        objects_of: Mapping[str, Sequence[str]],
        relation: Callable[[str], Sequence[Fact]],
        changing: frozenset[str],
    ) -> None:
        values = {variable.name: objects_of.get(variable.type, ()) for variable in (*parameters, *body.variables)}
        self._domains = {name: frozenset(objects) for name, objects in values.items()}
        self._parameters = [parameter.name for parameter in parameters]
        self._unequal = [literal.terms for literal in body.literals if not literal.positive]
        self._atoms: list[_Atom] = []
        for literal in dict.fromkeys(literal for literal in body.literals if literal.positive):
            facts = _identity(literal, values) if literal.predicate == "=" else relation(literal.predicate)
            self._atoms.append(_Atom(literal.terms, facts, self._domains, literal.predicate in changing))
        joined = {variable for atom in self._atoms for variable in atom.variables}
        for name, objects in values.items():
            if name not in joined:
                self._atoms.append(_Atom((name,), [("", value) for value in objects], self._domains, False))
        if not self._atoms:
            self._atoms.append(_Atom((), [("",)], {}, False))
        self._plans: dict[_Atom, _Plan] = {}

    def fresh_bindings(self) -> Iterator[list[Row]]:
        """The parameters' values in the matches that the facts added since the last call allow, in chunks."""
        news = [(atom, rows) for atom in self._atoms if (rows := atom.fresh_rows())]
        news.sort(key=lambda new: (new[0].changes, -len(new[1])))  # the last one starts the first whole join
        for atom, rows in news:
            atom.rows += rows
            if all(other.rows for other in self._atoms):
                if atom not in self._plans:
                    self._plans[atom] = self._plan(atom)
                yield from self._extend(rows, self._plans[atom], 0)

    def _plan(self, first: _Atom) -> _Plan:
        """Greedily, the atom next that should multiply the rows least."""
        order = list(first.variables)

        def growth(atom: _Atom) -> float:
            rows = prod(len(self._domains[v]) for v in atom.variables) if atom.changes else len(atom.rows)
            keys = prod(len(self._domains[v]) for v in atom.variables if v in order)
            return 0 if all(v in order for v in atom.variables) else rows / keys

        steps = []
        waiting = [atom for atom in self._atoms if atom is not first]
        while waiting:
            atom = min(waiting, key=growth)
            waiting.remove(atom)
            known = tuple(variable for variable in atom.variables if variable in order)
            steps.append((atom, known, picker([order.index(variable) for variable in known])))
            order += [variable for variable in atom.variables if variable not in known]
        return steps, tuple(order)

    def _is_sure_to_overflow(self, rows: int, plan: _Plan, done: int) -> bool:
        """Whether all that is left is a cross product, far too large for any inequality to rescue."""
        rest = plan[0][done:]
        is_product = len(plan[1]) == len(self._parameters) and not any(known for _, known, _ in rest)
        most = MOST_GROUND_ACTIONS << len(self._unequal)
        return is_product and rows * prod(len(atom.rows) for atom, _, _ in rest) > most

    def _extend(self, rows: list[Row], plan: _Plan, done: int) -> Iterator[list[Row]]:
        steps, order = plan
        for number in range(done, len(steps)):
            atom, known, key = steps[number]
            if not known and self._is_sure_to_overflow(len(rows), plan, number):
                raise OverflowError
            matches = list(map(atom.index(known).get, map(key, rows), repeat(())))
            if len(rows) > 1 and (total := sum(map(len, matches))) > _CHUNK:
                size = max(len(rows) * _CHUNK // (2 * total), 1)
                for start in range(0, len(rows), size):
                    yield from self._extend(rows[start : start + size], plan, number)
                return
            rows = [row + rest for row, rests in zip(rows, matches, strict=True) for rest in rests]
            if not rows:
                return
        for terms in self._unequal:
            constants = tuple(term for term in terms if term not in order)
            left, right = ((order + constants).index(term) for term in terms)
            rows = [row for row in rows if (full := row + constants)[left] != full[right]]
        yield list(map(picker([order.index(name) for name in self._parameters]), rows))


def _identity(equality: Literal, values: Mapping[str, Sequence[str]]) -> list[Fact]:
    first = equality.terms[0]
    return [("=", value, value) for value in values.get(first, (first,))]
