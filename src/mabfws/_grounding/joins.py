"""Incremental joins: the bindings of a rule's variables under which all its atoms are among the facts reached.

Each binding is found once: an atom's new rows are joined with the rows that the other atoms have already taken in.
This plans the joins, and `tables.pyx` runs them.
"""

from array import array
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from math import prod

from mabfws._grounding.rules import Body
from mabfws._grounding.tables import Facts, Matches, Rows, Sink, Step
from mabfws._model import Fact, Variable

Row = tuple[str, ...]

MAX_GROUND_ACTIONS = 2_000_000  # of one agent, ground conditional effects included


def listing(facts: Facts, width: int, rows: Iterable[Row] = ()) -> Rows:
    """A table of its own, which numbers objects as the facts do."""
    (table := Rows(facts.names, width)).add(rows, 0)
    return table


class Bindings:
    """The values that some variables take together."""

    def __init__(self, variables: Sequence[Variable], facts: Facts) -> None:
        self.names = [variable.name for variable in variables]
        self.rows = listing(facts, len(variables))
        self.facts = facts

    def pattern(self, terms: Iterable[str], more: Sequence[str] = ()) -> list[int]:
        names = [*self.names, *more]
        return [names.index(term) if term in names else ~self.facts.names.number(term) for term in terms]

    def instances(self, atom: Fact, first: int = 0) -> list[Fact]:
        """The distinct ones, in the rows from `first` on."""
        return listing(self.facts, len(atom) - 1).add_from(self.rows, self.pattern(atom[1:]), first, atom[0])

    def by_row(self, atom: Fact) -> "tuple[list[Fact], array[int]]":
        """Its distinct instances, and which of them each row has."""
        found, pattern = listing(self.facts, len(atom) - 1), self.pattern(atom[1:])
        return found.add_from(self.rows, pattern, 0, atom[0]), found.places_for(self.rows, pattern)

    def instance(self, atom: Fact, row: Row) -> Fact:
        return atom[0], *(row[self.names.index(term)] if term in self.names else term for term in atom[1:])


class _Atom:
    def __init__(self, terms: Row, table: Rows, domains: Mapping[str, Collection[str]], changes: bool) -> None:
        self.columns = {term: terms.index(term) for term in terms if term in domains}  # by variable
        self.changes = changes
        self.matches = Matches(table, [domains.get(term, (term,)) for term in terms], list(map(terms.index, terms)))


class Join:
    """One rule's body over relations that only grow. What it finds goes into the bindings."""

    def __init__(
        self,
        body: Body,
        parameters: Sequence[Variable],
        found: Bindings,
        objects_of: Mapping[str, Sequence[str]],
        relation: Callable[[str, int], Rows],
        changing: Collection[str],
        banned: Rows,
        is_alone: bool,
    ) -> None:
        """If it `is_alone`, no other join adds to the bindings."""
        self._domains = domains = {each.name: objects_of.get(each.type, ()) for each in (*parameters, *body.variables)}
        self._atoms: list[_Atom] = []
        facts = found.facts
        for literal in dict.fromkeys(literal for literal in body.literals if literal.positive):
            terms, table = literal.terms, relation(literal.predicate, len(literal.terms))
            if literal.predicate == "=":
                table = listing(facts, 2, ((name, name) for name in domains.get(terms[0], terms[:1])))
            self._atoms.append(_Atom(terms, table, domains, literal.predicate in changing))
        joined = {variable for atom in self._atoms for variable in atom.columns}
        for name in (name for name in domains if name not in joined):
            self._atoms.append(_Atom((name,), listing(facts, 1, zip(domains[name])), domains, False))
        if not self._atoms:
            self._atoms.append(_Atom((), listing(facts, 0, [()]), {}, False))
        unequal = [term for literal in body.literals if not literal.positive for term in literal.terms]
        pairs = found.pattern(unequal, list(domains)[len(parameters) :])
        self._sink = Sink(found.rows, len(domains), pairs, banned, is_alone)
        self._plans: dict[_Atom, Step] = {}

    def catch_up(self, most: int) -> None:
        """With the facts added since the last call. Raises `OverflowError` past `most` bindings in all."""
        fresh = [(atom, count) for atom in self._atoms if (count := atom.matches.scan())]
        fresh.sort(key=lambda new: (new[0].changes, -new[1]))  # the last one starts the first whole join
        for atom, count in fresh:
            atom.matches.take_in()
            if all(other.matches.taken for other in self._atoms):
                if atom not in self._plans:
                    self._plans[atom] = self._plan(atom, [other for other in self._atoms if other is not atom], set())
                self._plans[atom].run(count, self._sink, most)

    def _plan(self, atom: _Atom, waiting: list[_Atom], known: set[str]) -> Step:
        """Greedily, the atom next that should multiply the rows least."""

        def growth(other: _Atom) -> float:
            rows = prod(len(self._domains[v]) for v in other.columns) if other.changes else other.matches.taken
            keys = prod(len(self._domains[v]) for v in other.columns if v in known)
            return 0 if known.issuperset(other.columns) else rows / keys

        numbers = {name: number for number, name in enumerate(self._domains)}
        turns = []
        while True:
            pairs = [(name in known, (column, numbers[name])) for name, column in atom.columns.items()]
            turns.append((atom.matches, [pair for old, pair in pairs if old], [pair for old, pair in pairs if not old]))
            known.update(atom.columns)
            if not waiting:
                break
            waiting.remove(atom := min(waiting, key=growth))
        step = None
        for turn in reversed(turns):
            step = Step(*turn, step)
        assert step
        return step
