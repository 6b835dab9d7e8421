"""What all agents know in joint grounding, and that grounding in one process for whoever holds the whole task."""

from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import filterfalse

from mabfws._formulas.logic import action_terms
from mabfws._grounding.fluents import is_note, marks_in, notes_in, time_weight_in, values_in
from mabfws._grounding.grounder import FactorGrounder, Grounder
from mabfws._grounding.tables import Facts, union
from mabfws._grounding.task import CLOSING, GroundTask, Layout, Summary, fluents_in
from mabfws._model import Fact, Factor
from mabfws._records import record


def lay_out(
    pool: Facts,
    merged: Summary,
    reads: Sequence[Sequence[Fact]] = (),
    adds: Sequence[Sequence[Fact]] = (),
    keeps_all: bool = False,
) -> Layout:
    """Number those facts of the pool that can change. Where all say what they read, leave out those that nobody needs.

    `merged` is the union of all agents' summaries. If it `keeps_all`, any other fact of the pool holds for good.
    """

    def numbered(facts: Facts, *some: Iterable[Fact]) -> "array[int]":
        return union(map(facts.ids_of, some))

    notes, fixed = notes_in(pool), union([pool.ids_of(merged.init)], [pool.ids_of(merged.deletes)])
    keeps_all |= not reads or time_weight_in(notes) is not None  # two writers of a fact must not overlap
    kept = range(len(pool)) if keeps_all else numbered(pool, merged.goals, merged.negated_goals, *reads)
    facts = Facts(marks_in(notes), pool.names)
    facts.add(pool.only(pool.in_order(union([kept], [fixed, pool.ids_of(notes)]))))
    facts.add([CLOSING] * merged.closes)
    init, goals, negated = (list(numbered(facts, each)) for each in (merged.init, merged.goals, merged.negated_goals))
    reading, adding = ([numbered(facts, each) for each in lists] for lists in (reads, adds))
    return with_numbers(Layout(facts, init, goals, negated, reading, adding), notes)


def with_numbers(layout: Layout, notes: Sequence[Fact]) -> Layout:
    """Every agent works these out from the pool's notes for itself."""
    return replace(layout, values=values_in(notes, fluents_in(marks_in(notes))), time_weight=time_weight_in(notes))


def _reach_together(grounders: Sequence[Grounder]) -> tuple[list[Summary], Layout]:
    pool = _all_of(facts for grounder in grounders for facts in (grounder.public_init(), grounder.grow(())))
    told = 0
    while news := pool.only(range(told, told := len(pool))):
        for grounder in grounders:
            pool.add(grounder.grow(news))
    summaries = [grounder.summarise() for grounder in grounders]
    merged = Summary(
        init=_all_of(summary.init for summary in summaries),
        deletes=_all_of(summary.deletes for summary in summaries),
        goals=_all_of(summary.goals for summary in summaries),
        negated_goals=_all_of(summary.negated_goals for summary in summaries),
        closes=any(summary.closes for summary in summaries),
    )
    return summaries, lay_out(pool, merged)


def _all_of(sets: Iterable[Iterable[Fact]]) -> Facts:
    merged = Facts()
    for facts in sets:
        merged.add(facts)
    return merged


def ground_together(factors: Sequence[Factor]) -> list[GroundTask]:
    _, layout = _reach_together(grounders := list(map(FactorGrounder, factors)))
    return [grounder.finish(layout) for grounder in grounders]


def missing_values_in(factors: Sequence[Factor]) -> list[str]:
    if not any(map(action_terms, (action for factor in factors for action in factor.actions))):
        return []
    _reach_together(grounders := list(map(FactorGrounder, factors)))
    return list(dict.fromkeys(text for grounder in grounders for text in grounder.missing_values()))


@record
class Usage:
    """Which public facts an agent uses: for inferring privacy, and for showing it."""

    facts: frozenset[Fact]  # the reachable ones that its reachable actions read or change
    terms: frozenset[Fact]  # the same of the function terms, public or not, whose functions somebody changes
    changed_terms: frozenset[Fact]
    arguments: set[str]  # the objects in those actions
    ground: Callable[[], GroundTask]


def usages(factors: Sequence[Factor], boxes: Sequence[Grounder] = ()) -> list[Usage]:
    """The factors', and then the black boxes'."""
    grounders = list(map(FactorGrounder, factors))
    summaries, layout = _reach_together([*grounders, *boxes])
    found = []
    for grounder, summary in zip(grounders, summaries, strict=False):
        facts = frozenset(filterfalse(is_note, (*summary.deletes, *grounder.adds(), *grounder.reads())))
        changed = frozenset(grounder.changed_terms())
        terms = changed.union(grounder.read_terms())
        found.append(Usage(facts, terms, changed, grounder.arguments(), partial(grounder.finish, layout)))
    none: frozenset[Fact] = frozenset()
    return found + [Usage(frozenset(box.reads()), none, none, set(), partial(box.finish, layout)) for box in boxes]
