"""Sorts the atoms that actions change. One predicate may serve two ends, as `at` does for both trucks and parcels."""

from collections.abc import Iterable
from enum import Enum

from mabfws._model import Fact, Factor
from mabfws._recognition.schemas import Objects, Schema


class Role(Enum):
    STAGE = "stage"  # of an order that no vehicle has
    CARRIED = "carried"  # the stage of an order in a vehicle
    POSITION = "position"
    ROOM = "room"
    LEVEL = "level"  # of a battery that is spelt with objects
    LOCK = "lock"
    MARK = "mark"  # no action depends on it


class Family:
    """Atoms of one predicate that may stand for the same facts."""

    def __init__(self, predicate: str) -> None:
        self.predicate = predicate
        self.shapes: list[list[Objects]] = []
        self.role: Role | None = None
        self.is_own = True  # private, or about the agent itself
        self.is_private = True
        self.is_added = self.is_deleted = False

    def overlaps(self, shape: list[Objects]) -> bool:
        return any(
            all(one is other or not one.keys().isdisjoint(other) for one, other in zip(shape, known, strict=True))
            for known in self.shapes
        )

    def has(self, fact: Fact) -> bool:
        return any(all(map(dict.__contains__, shape, fact[1:])) for shape in self.shapes)


class Families:
    def __init__(self, factor: Factor, schemas: list[Schema]) -> None:
        self._factor = factor
        self._by_predicate: dict[str, list[Family]] = {}
        self._of_atom: dict[tuple[Schema, Fact], Family | None] = {}
        for schema in schemas:
            for atom in (*schema.adds, *schema.deletes, *schema.borrowed, *(mark.atom for mark in schema.marks)):
                self._add(schema, atom)
        for schema in schemas:
            for condition in schema.conditions:
                if self._overlapping(schema, condition.atom):
                    self._add(schema, condition.atom)
        self.all = [family for families in self._by_predicate.values() for family in families]
        for schema in schemas:
            for family in self.among(schema, schema.adds):
                family.is_added = True
            for family in self.among(schema, schema.deletes):
                family.is_deleted = True
        for family in self.all if factor.private_facts else ():
            facts = [fact for fact in factor.init if fact[0] == family.predicate and family.has(fact)]
            listed = any(fact[0] == family.predicate and family.has(fact) for fact in factor.private_facts)
            if listed and all(map(factor.is_private, facts)):
                family.is_own = True

    def of(self, schema: Schema, atom: Fact) -> Family | None:
        """None if no action changes it."""
        if (key := (schema, atom)) not in self._of_atom:
            self._of_atom[key] = next(iter(self._overlapping(schema, atom)), None)
        return self._of_atom[key]

    def among(self, schema: Schema, atoms: Iterable[Fact]) -> list[Family]:
        return [family for atom in atoms if (family := self.of(schema, atom))]

    def role(self, schema: Schema, atom: Fact) -> Role | None:
        return family.role if (family := self.of(schema, atom)) else None

    def is_spent(self, schema: Schema, atom: Fact) -> bool:
        """Whether no action brings it back."""
        return not any(family.is_added for family in self.among(schema, [atom]))

    def is_own_term(self, schema: Schema, term: Fact) -> bool:
        factor = self._factor
        is_listed = any(each[0] == term[0] for each in factor.private_terms)
        return is_listed or factor.agent in term[1:] or is_private(factor, schema, term, factor.private_functions)

    def of_fact(self, fact: Fact) -> Family | None:
        for family in self._by_predicate.get(fact[0], ()):
            if family.has(fact):
                return family
        return None

    def role_of_fact(self, fact: Fact) -> Role | None:
        return family.role if (family := self.of_fact(fact)) else None

    def _overlapping(self, schema: Schema, atom: Fact) -> list[Family]:
        families = self._by_predicate.get(atom[0], ())
        return [family for family in families if family.overlaps(_shape(schema, atom))]

    def _add(self, schema: Schema, atom: Fact) -> None:
        family, *others = self._overlapping(schema, atom) or [Family(atom[0])]
        families = self._by_predicate.setdefault(atom[0], [])
        families[:] = [*(each for each in families if each is not family and each not in others), family]
        for other in others:
            family.shapes += other.shapes
            family.is_own &= other.is_own
            family.is_private &= other.is_private
        shape = _shape(schema, atom)
        if not any(all(one is other for one, other in zip(shape, known, strict=True)) for known in family.shapes):
            family.shapes.append(shape)
        private = is_private(self._factor, schema, atom, self._factor.private_predicates)
        family.is_private &= private
        family.is_own &= private or self._factor.agent in atom[1:]


def _shape(schema: Schema, atom: Fact) -> list[Objects]:
    return [schema.domains.get(term) or {term: None} for term in atom[1:]]


def is_private(factor: Factor, schema: Schema, atom: Fact, private_names: frozenset[str]) -> bool:
    """Whatever its variables stand for."""
    return atom[0] in private_names or any(map(factor.private_objects.issuperset, _shape(schema, atom)))
