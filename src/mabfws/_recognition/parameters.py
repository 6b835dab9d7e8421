"""Which parameter of each action stands for its vehicle."""

from mabfws._model import Fact
from mabfws._recognition.families import Families, Family, Role
from mabfws._recognition.schemas import Schema
from mabfws._recognition.stages import with_role


def find_vehicles(schemas: list[Schema], families: Families, fluents: set[str]) -> dict[Schema, str]:
    """The variable that stands for each action's vehicle; empty if that is the agent."""
    found: dict[Schema, str] = {}
    index: dict[Family, int] = {}  # of the vehicle in a position's atoms; 0 if it is not there
    positions = {
        s: with_role(s, families, (*s.adds, *s.deletes, *(c.atom for c in s.conditions)), Role.POSITION)
        for s in schemas
    }
    for schema in sorted(schemas, key=lambda s: -len(set(positions[s]))):
        if atoms := positions[schema]:
            pairs = list(zip(atoms, families.among(schema, atoms), strict=True))
            known = [atom[index[family]] if index[family] else "" for atom, family in pairs if family in index]
            found[schema] = name = (known or _in_all(schema, atoms) or [""])[0]
            for atom, family in pairs:
                at = atom.index(name) if name in atom else 0
                if index.setdefault(family, at) != at or (name and not at):
                    raise schema.refuse("depends on the positions of several vehicles")
    moving = {each for schema, name in found.items() for each in schema.domains.get(name, (name,))}
    for schema in schemas:
        if schema not in found:
            found[schema] = _vehicle_without_position(schema, families, fluents, moving)
    return found


def _vehicle_without_position(schema: Schema, families: Families, fluents: set[str], moving: set[str]) -> str:
    changed = [*schema.adds, *schema.deletes]
    own = [atom for atom in (*changed, *schema.borrowed) if (f := families.of(schema, atom)) and f.is_own]
    terms = [update.term for update, _ in schema.updates if update.term[0] in fluents]
    for name in schema.variables(*own, *terms):
        if not moving.isdisjoint(schema.domains[name]):
            return name
    locks = [*with_role(schema, families, schema.borrowed, Role.LOCK), *schema.counters]
    own += [term for term in schema.counters if families.is_own_term(schema, term)]
    if "" in moving and not schema.variables(*locks):
        return ""
    if state := [*with_role(schema, families, changed, Role.ROOM), *terms]:
        return next(iter(_in_all(schema, state)), "")
    stages = with_role(schema, families, changed, Role.STAGE)
    of_order = _in_all(schema, stages) if stages else []
    for atoms in ([atom for atom in locks if atom in own], locks):
        if names := [name for name in schema.variables(*atoms) if name not in of_order]:
            return names[0]
        if any(not schema.variables(atom) for atom in atoms):
            return ""
    return ""


def _in_all(schema: Schema, atoms: list[Fact]) -> list[str]:
    return [name for name in schema.variables(atoms[0]) if all(name in atom for atom in atoms)]
