"""Joint grounding in one process, for whoever holds the whole task."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain, filterfalse

from mabfws._formulas.logic import all_effects
from mabfws._grounding.grounder import FactorGrounder, Grounder
from mabfws._grounding.layout import lay_out
from mabfws._grounding.tables import Facts
from mabfws._grounding.task import GroundTask, Layout, Summary, is_made_up
from mabfws._model import Fact, Factor
from mabfws._records import record


def _reach_together(grounders: Sequence[Grounder]) -> tuple[list[Summary], Layout]:
    pool = _all_of(facts for grounder in grounders for facts in (grounder.public_init(), grounder.grow(())))
    told = 0
    while fresh := pool.only(range(told, told := len(pool))):
        for grounder in grounders:
            pool.add(grounder.grow(fresh))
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


def _grounders(factors: Sequence[Factor], tells_times: bool, splits_all: bool = False) -> list[FactorGrounder]:
    if not splits_all and not any(factor.needs_timeline for factor in factors):
        return [FactorGrounder(factor, tells_times=lambda: tells_times) for factor in factors]
    from mabfws._grounding.timeline.grounder import TimelineGrounder
    from mabfws._grounding.timeline.notes import Splits, notes_of

    notes = [note for factor in factors for note in notes_of(factor)]
    return [TimelineGrounder(factor, notes, Splits.ALL * splits_all) for factor in factors]


def ground_together(factors: Sequence[Factor]) -> list[GroundTask]:
    _, layout = _reach_together(grounders := _grounders(factors, False))
    return [grounder.finish(layout) for grounder in grounders]


@record
class Usage:
    """Which public facts an agent uses: for inferring privacy, and for showing it."""

    facts: frozenset[Fact]  # the reachable ones that its reachable actions read or change
    terms: frozenset[Fact]  # the same of the function terms, public or not, whose functions somebody changes
    changed_terms: frozenset[Fact]
    arguments: set[str]  # the objects in those actions
    ground: Callable[[], GroundTask]


def usages(factors: Sequence[Factor], boxes: Sequence[Grounder] = (), splits_all: bool = False) -> list[Usage]:
    """The factors', and then the black boxes'. If it `splits_all`, steps count that can run only by overlapping."""
    grounders = _grounders(factors, True, splits_all)
    _, layout = _reach_together([*grounders, *boxes])
    effects = [effect for factor in factors for action in factor.actions for effect in all_effects(action)]
    changing = {literal.predicate for effect in effects for literal in effect.literals}
    changing.update(update.term[0] for effect in effects for update in effect.updates)
    changing.update(literal.atom[0] for factor in factors for literal in factor.timed_literals)
    found = []
    for factor, grounder in zip(factors, grounders, strict=True):
        folded = grounder.folded_reads(changing)
        read = chain(grounder.reads(), filterfalse(factor.is_private, folded.facts))
        facts = frozenset(filterfalse(is_made_up, (*grounder.deletes(), *grounder.adds(), *read)))
        changed = frozenset(grounder.changed_terms())
        terms = changed.union(grounder.read_terms(), folded.terms)
        found.append(Usage(facts, terms, changed, grounder.arguments(), partial(grounder.finish, layout)))
    none: frozenset[Fact] = frozenset()
    return found + [Usage(frozenset(box.reads()), none, none, set(), partial(box.finish, layout)) for box in boxes]
