"""Finds the public facts that one action takes and another gives back, and makes them locks like any other."""

from mabfws._model import Fact
from mabfws._recognition.families import Families, Family, Role
from mabfws._recognition.schemas import Schema


def find_held_locks(schemas: list[Schema], families: Families, goals: set[Family], init: list[Fact]) -> None:
    """Unlike a stage, such a fact comes back as it was: meanwhile a private fact names all its objects."""
    changes = {s: [(atom, families.among(s, [atom])[0]) for atom in (*s.adds, *s.deletes)] for s in schemas}
    holders = {
        family: found
        for family in families.all
        if not family.is_own and family not in goals and (found := _holders(family, changes))
    }
    for family, held_in in holders.items():
        changed = [{each for _, each in pairs} for pairs in changes.values()]
        if all(each.is_own or each in holders for group in changed if group & held_in for each in group):
            is_free = any(fact[0] == family.predicate and family.has(fact) for fact in init)
            for schema in schemas:
                _make_lock(schema, families, family, is_free)


def _holders(family: Family, changes: dict[Schema, list[tuple[Fact, Family]]]) -> set[Family]:
    found, directions = set(), set()
    for schema, pairs in changes.items():
        for atom in (atom for atom, each in pairs if each is family):
            names = set(schema.variables(atom))
            if not (naming := {each for other, each in pairs if each.is_own and names.issubset(other)}):
                return set()
            found |= naming
            directions.add(atom in schema.adds)
    return found if len(directions) == 2 else set()


def _make_lock(schema: Schema, families: Families, family: Family, is_free: bool) -> None:
    taking, giving = (schema.deletes, schema.adds) if is_free else (schema.adds, schema.deletes)
    taken, given = ([atom for atom in atoms if families.of(schema, atom) is family] for atoms in (taking, giving))
    if len(taken) + len(given) + schema.takes + schema.releases > 1:
        raise schema.refuse(f"takes or gives back several locks, among them '{family.predicate}'")
    for atom in taken:
        del taking[atom]
        schema.borrowed.append(atom)
        schema.takes = True
    for atom in given:
        del giving[atom]
        schema.releases = True
    schema.conditions = [
        c for c in schema.conditions if c.positive == is_free or families.of(schema, c.atom) is not family
    ]


def check_locks(schemas: list[Schema], families: Families) -> None:
    wanted: dict[Family, bool] = {}
    for schema in schemas:
        for atom, positive, _ in schema.conditions:
            family = families.of(schema, atom)
            if family and family.role is Role.LOCK and wanted.setdefault(family, positive) != positive:
                raise schema.refuse(f"must overlap with another, because of '{atom[0]}'")
