"""Gives each family of atoms its role, and each action the stages between which it takes an order."""

from collections.abc import Iterable

from mabfws._model import Fact
from mabfws._recognition.families import Families, Family, Role
from mabfws._recognition.schemas import Schema

OPEN = "(open)"  # before a fact, it makes up the stage of an order that has none until that fact holds


def assign_roles(schemas: list[Schema], families: Families, goals: dict[Family, list[Fact]], init: set[Fact]) -> None:
    """Carried stages are not yet told from others."""
    changed = {family for s in schemas for family in families.among(s, (*s.adds, *s.deletes))}
    read = {family for s in schemas for family in families.among(s, (each.atom for each in s.conditions))}
    for schema in schemas:
        for family in families.among(schema, (mark.atom for mark in schema.marks)):
            if family in read:
                raise schema.refuse(f"changes '{family.predicate}' in a conditional effect, and an action reads that")
            family.role = Role.MARK
    for family in families.all:
        if family.role:
            continue
        if family not in changed:
            family.role = Role.LOCK
        elif family not in read and family not in goals and is_beside_goal(family, schemas, families, goals):
            family.role = Role.MARK
        elif not family.is_own:
            family.role = Role.STAGE
    _spread(schemas, families)
    kept = {f for s in schemas for f in families.among(s, _kept(s)) if f.role is None and f.is_deleted}
    for schema in schemas:
        if not kept.isdisjoint(families.among(schema, schema.consumed)):
            kept.update(families.among(schema, schema.adds) if len(schema.adds) == 1 else ())
    for family, facts in goals.items():
        if family.role is None and family not in kept and not init.issuperset(facts):
            family.role = Role.STAGE
    _spread(schemas, families)
    for family in families.all:
        if family.role is None and family not in read and family not in goals:
            family.role = Role.MARK
    for schema in schemas:
        if Role.STAGE not in (family.role for family in families.among(schema, (*schema.adds, *schema.deletes))):
            for family in families.among(schema, (*schema.adds, *schema.deletes)):
                family.role = family.role or Role.POSITION
    for family in families.all:
        family.role = family.role or (Role.ROOM if family.is_added else Role.STAGE)
    for family in families.all:
        if family.role is Role.POSITION and family not in goals and _is_level(family, schemas, families):
            family.role = Role.LEVEL


def is_beside_goal(family: Family, schemas: list[Schema], families: Families, goals: dict[Family, list[Fact]]) -> bool:
    added = [families.among(schema, schema.adds) for schema in schemas]
    return not family.is_deleted and all(any(each in goals for each in group) for group in added if family in group)


def _is_level(family: Family, schemas: list[Schema], families: Families) -> bool:
    """Whether moves count it down beside the position, and nothing reads it without changing it."""
    is_counted = False
    for schema in schemas:
        old, new, read = (
            [atom for atom in atoms if families.of(schema, atom) is family]
            for atoms in (schema.consumed, schema.adds, {each.atom for each in schema.conditions})
        )
        if not (len(old) == len(new) == len(read) <= 1):
            return False
        others = [a for a in with_role(schema, families, schema.adds, Role.POSITION) if a not in new]
        if old and others:
            counts = set(schema.variables(*old)) ^ set(schema.variables(*new))
            links = [set(schema.variables(c.atom)) for c in schema.conditions if not counts.isdisjoint(c.atom)]
            if counts not in links or not all(names.issubset((*old[0], *new[0])) for names in links):
                return False
            is_counted = True
    return is_counted


def _kept(schema: Schema) -> list[Fact]:
    return [each.atom for each in schema.conditions if each.positive and each.atom not in schema.deletes]


def _spread(schemas: list[Schema], families: Families) -> None:
    """An action that has a stage on one side has one on the other: the atom that shares most with it."""
    while True:
        found: list[tuple[int, Family]] = []
        for schema in schemas:
            sides = schema.consumed, list(schema.adds)
            for known, other in (sides, sides[::-1]):
                stages = with_role(schema, families, known, Role.STAGE)
                if not stages or with_role(schema, families, other, Role.STAGE):
                    continue
                names, free = set(schema.variables(*stages)), with_role(schema, families, other, None)
                shared = {atom: len(names.intersection(atom[1:])) for atom in free}
                best = [atom for atom in free if shared[atom] == max(shared.values()) and (shared[atom] or not names)]
                found += [(len(best), family) for family in families.among(schema, best[:1])]
        if not found:
            return
        min(found, key=lambda each: each[0])[1].role = Role.STAGE


def with_role(schema: Schema, families: Families, atoms: Iterable[Fact], *roles: Role | None) -> list[Fact]:
    return [atom for atom in atoms if (family := families.of(schema, atom)) and family.role in roles]


def stages_of(schema: Schema, families: Families, goals: dict[Family, list[Fact]]) -> tuple[Fact, Fact] | None:
    """The source and the target of a handling. It may have other stages, which add nothing to these."""
    deleted = with_role(schema, families, schema.deletes, Role.STAGE)
    added = with_role(schema, families, schema.adds, Role.STAGE)
    if not deleted and not added:
        return None
    kept = with_role(schema, families, _kept(schema), Role.STAGE)
    family = dict(zip(atoms := [*deleted, *added, *kept], families.among(schema, atoms), strict=True))
    lasting = [atom for atom in added if not family[atom].is_deleted]
    recurring = [atom for atom in deleted if family[atom].is_added]
    earlier = [atom for atom in dict.fromkeys(kept) if any(family[atom] is family[each] for each in lasting)]
    sources = _fullest(schema, recurring or earlier or [atom for atom in deleted if schema.requires(atom)])
    if not sources:
        guards = [atom for atom in lasting if schema.requires(atom, False)] or lasting * (len(added) == 1)
        if not guards:
            raise schema.refuse(f"changes {_names(added or deleted)}, but needs no earlier stage")
        sources = [(OPEN, *guards[0])]
    elif len(sources) > 1 or not schema.requires(sources[0]):
        raise schema.refuse(f"takes away {_names(sources)}, which is not one stage of one order")
    wanted = [atom for atom in added if family[atom] in goals]
    targets = wanted or _fullest(schema, [atom for atom in added if atom not in lasting] or added)
    if len(targets) != 1:
        raise schema.refuse(f"does not take {_names(sources)} to exactly one next stage")
    shared = set(sources[0]).intersection(targets[0])
    for atom in (atom for atom in deleted if atom != sources[0]):
        if not set(schema.variables(atom)) <= (shared if family[atom].is_added else set(targets[0])):
            raise schema.refuse(f"takes away '{atom[0]}', which other orders may need")
    return sources[0], targets[0]


def _fullest(schema: Schema, atoms: list[Fact]) -> list[Fact]:
    """Without those that say less of the same objects, as `(unloaded o)` does beside `(at o p)`."""
    names = [set(schema.variables(atom)) for atom in atoms]
    return [atom for atom, own in zip(atoms, names, strict=True) if not (own and any(own < each for each in names))]


def _names(atoms: list[Fact]) -> str:
    return " and ".join(f"'{atom[atom[0] == OPEN]}'" for atom in atoms)


def find_carried(
    stages: dict[Schema, tuple[Fact, Fact]],
    vehicles: dict[Schema, str],
    families: Families,
    goals: dict[Family, list[Fact]],
    at_first: set[Family],
) -> None:
    """Marks the stages in which an order is with one vehicle."""
    steps = [(families.of(s, source), families.of(s, target)) for s, (source, target) in stages.items()]
    carried = {target for source, target in steps if target and target.is_own and target not in goals}
    carried &= {source for source, _ in steps}
    carried -= {source for source, target in steps if source is target}
    unnamed = set()
    for schema, atoms in stages.items():
        for atom, family in ((atom, families.of(schema, atom)) for atom in atoms):
            if family and vehicles[schema] and vehicles[schema] not in atom:
                carried.discard(family)
            elif family and not vehicles[schema]:
                unnamed.add(family)
    loaded = {target for source, target in steps if target in carried and (source not in carried or source in at_first)}
    for family in unnamed - loaded:  # where no name shows it, a stage from which orders are loaded is not carried
        if any(source is family and target in loaded for source, target in steps):
            carried.discard(family)
    for family in carried:
        family.role = Role.CARRIED
