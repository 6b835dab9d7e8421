"""The objects that more steps can probably do without: the orders that the plan sees to already."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence, Set

from mabfws._formulas.logic import terms_in
from mabfws._grounding.fluents import is_note
from mabfws._grounding.formulas import fact_of, facts_in
from mabfws._model import Fact, Formula, Literal

_SAMPLES = 2


def settled_objects(goals: Iterable[Formula], open_goals: Collection[Formula]) -> set[str]:
    """The *subjects* of all goals but the open ones. Among the goals with one predicate, those are the first argument
    in which they all differ: the parcels, and not the places. It is a guess, so a plan made with it is checked.
    """
    by_predicate: defaultdict[str, list[Fact]] = defaultdict(list)
    needed = list(open_goals)
    for goal in goals:
        if isinstance(goal, Literal):
            by_predicate[goal.predicate].append(fact_of(goal)[1:])
        else:
            needed.append(goal)
    subjects: set[str] = set()
    for rows in by_predicate.values():
        columns = map(set, zip(*rows, strict=False))
        subjects |= next((column for column in columns if len(column) == len(rows) > 1), set())
    return subjects.difference(*(atom[1:] for goal in needed for atom in (*facts_in(goal), *terms_in(goal))))


def likely_facts(pooled: Sequence[Fact], settled: set[str], new: Set[str]) -> list[Fact]:
    """What a few of the settled objects could once reach, said of the new ones."""
    samples = set(sorted(settled)[:_SAMPLES])
    facts = (fact for fact in pooled if not samples.isdisjoint(fact) and not is_note(fact))
    alone = (fact for fact in facts if len(settled.intersection(fact[1:])) == 1)
    return sorted({(f[0], *(name if word in samples else word for word in f[1:])) for f in alone for name in new})
