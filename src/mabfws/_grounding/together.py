"""What all agents know in joint grounding, and that grounding in one process for whoever holds the whole task."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import filterfalse

from mabfws._formulas.logic import action_terms
from mabfws._grounding.fluents import is_note, marks_in, time_weight_in, values_in
from mabfws._grounding.grounder import FactorGrounder, Grounder
from mabfws._grounding.task import CLOSING, GroundTask, Layout, Summary, fluents_in
from mabfws._model import Fact, Factor
from mabfws._records import record


def lay_out(
    pool: Collection[Fact],
    merged: Summary,
    reads: Sequence[Sequence[Fact]] = (),
    adds: Sequence[Sequence[Fact]] = (),
    keeps_all: bool = False,
) -> Layout:
    """Number those facts of the pool that can change. Where all say what they read, leave out those that nobody needs.

    `merged` is the union of all agents' summaries. If it `keeps_all`, any other fact of the pool holds for good.
    """
    fixed = set(merged.init).difference(merged.deletes)
    needed = {*merged.goals, *merged.negated_goals}.union(*reads)
    keeps_all |= not reads or time_weight_in(pool) is not None  # two writers of a fact must not overlap
    facts = marks_in(pool)
    facts += sorted(fact for fact in pool if fact not in fixed and (keeps_all or fact in needed) and not is_note(fact))
    facts += [CLOSING] if merged.closes else []
    numbers = {fact: number for number, fact in enumerate(facts)}

    def numbered(some: Iterable[Fact]) -> list[int]:
        return sorted({numbers[fact] for fact in some if fact in numbers})

    goals, negated = numbered(merged.goals), numbered(merged.negated_goals)
    layout = Layout(facts, numbered(merged.init), goals, negated, list(map(numbered, reads)), list(map(numbered, adds)))
    return with_numbers(layout, pool)


def with_numbers(layout: Layout, pool: Collection[Fact]) -> Layout:
    """Every agent works these out from the pool for itself."""
    return replace(layout, values=values_in(pool, fluents_in(layout.facts)), time_weight=time_weight_in(pool))


def _reach_together(grounders: Sequence[Grounder]) -> tuple[list[Summary], Layout]:
    pool: set[Fact] = set()
    news = {fact for grounder in grounders for fact in (*grounder.public_init(), *grounder.grow(()))}
    while news:
        pool |= news
        ordered = sorted(news)
        news = {fact for grounder in grounders for fact in grounder.grow(ordered)} - pool
    summaries = [grounder.summarise() for grounder in grounders]
    merged = Summary(
        init=[fact for summary in summaries for fact in summary.init],
        deletes=[fact for summary in summaries for fact in summary.deletes],
        goals=[fact for summary in summaries for fact in summary.goals],
        negated_goals=[fact for summary in summaries for fact in summary.negated_goals],
        closes=any(summary.closes for summary in summaries),
    )
    return summaries, lay_out(pool, merged)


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
