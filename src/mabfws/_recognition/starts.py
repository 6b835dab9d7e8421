"""The stages in which orders begin."""

from itertools import product

from mabfws._formulas.printing import atom_text
from mabfws._model import Fact
from mabfws._recognition.families import Role
from mabfws._recognition.model import NotRoutable, Start
from mabfws._recognition.stages import OPEN
from mabfws._recognition.structure import Structure
from mabfws._recognition.windows import GAP, TimedFacts


def find_starts(
    structure: Structure, stages: list[Fact], timed: TimedFacts, init: set[Fact]
) -> tuple[list[Start], list[Start]]:
    """Those that are, and those that are only if some service takes them. `stages` hold at first."""
    families = structure.families
    handlings = [operator for operator in structure.operators if operator.source]
    starts = [Start(stage, 0) for stage in stages]
    for fact, changes in timed.changes.items():
        role, times = families.role_of_fact(fact), [time for time, holds in changes if holds]
        if role is Role.STAGE and len(times) + (fact in init) <= 1 and (changes[0][1] or not times):
            starts += [Start(fact, time + GAP) for time in times]
        elif role not in (None, Role.LOCK):
            raise NotRoutable(f"both actions and timed literals change {atom_text(fact)}")
    beside = {atom[0] for each in handlings for atom in each.schema.deletes if atom != each.source}
    made_up: dict[Fact, None] = {}
    for operator in handlings:
        if operator.source[0] == OPEN:
            facts = product(*(operator.schema.domains.get(name, (name,)) for name in operator.source[1:]))
            made_up.update(((OPEN, *fact), None) for fact in facts if fact not in init)
    possible = [*(start for start in starts if start.stage[0] in beside), *(Start(stage, 0) for stage in made_up)]
    return [start for start in starts if start.stage[0] not in beside], possible
