"""The values that a task leaves out and that could help, to explain why there is no plan.

The task is grounded again as if every term had a value. With deletes ignored, the way to each goal that lacks the
fewest values is the one to name. If no way lacks any, something else forbids it, and any step towards a goal may help.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import suppress
from heapq import heappop, heappush
from itertools import count, islice
from typing import NamedTuple

from mabfws._errors import InputError
from mabfws._exact import exact
from mabfws._formulas.logic import action_terms, changed_terms, conjuncts, literals, terms_in
from mabfws._grounding.arithmetic import ground_comparison
from mabfws._grounding.formulas import Expander, fact_of
from mabfws._grounding.reach import Reach, Rule
from mabfws._grounding.rules import is_plain
from mabfws._grounding.tables import Facts
from mabfws._grounding.task import show
from mabfws._model import Action, Comparison, Fact, Factor, Formula, Literal

_SHOWN = 3
_MAX_STEPS = 300_000  # of one action, that are looked at

_Key = tuple[str, Fact]  # a fact with its owner, who is empty if it is public
_Use = tuple[str, bool | None]  # a predicate and whether it is to be true, or a function


class _Step(NamedTuple):
    call: Fact
    needs: frozenset[_Key]
    adds: list[_Key]
    lacks: list[Fact]
    reads: Set[_Use]  # beyond `needs`
    writes: Set[_Use]


def missing_values_in(factors: Sequence[Factor]) -> list[str]:
    """For whoever holds the whole task."""
    if any(action_terms(action) for factor in factors for action in factor.actions):
        with suppress(InputError):  # with all values it may be too large
            real, full = (_grown([Reach(factor, assumes) for factor in factors]) for assumes in (False, True))
            changing = _changing(factors)
            steps = [step for pair in zip(real, full, strict=True) for step in _steps(*pair, changing)]
            supporters = _best_supporters(steps, (_key(factor, fact) for factor in factors for fact in factor.init))
            goals = [(factor, goal) for factor in factors for goal in conjuncts(Expander(factor)(factor.goal, {}))]
            wanted = [_key(factor, fact) for factor, goal in goals for fact in _needs(goal)]
            if all(key in supporters for key in wanted):
                uses = {use for _, goal in goals for use in _reads(goal)}
                return _named(_on_the_way(wanted, supporters)) or _named(_towards(wanted, uses, steps, supporters))
    return []


def own_missing_values(real: Reach, goals: Iterable[Formula], is_alone: bool) -> list[str]:
    """For one agent, of goals out of reach. A peer may go on from a new public fact about a goal's objects."""
    factor = real.factor
    if any(map(action_terms, factor.actions)):
        with suppress(InputError):
            (full := Reach(factor, True)).facts.add(real.facts)
            full.grow(())
            if len(full.facts) == len(real.facts):  # as in most tasks, so no step need be looked at
                return []
            steps = list(_steps(real, full, real.fluents.changing() | _changing([factor])))
            supporters = _best_supporters(steps, (_key(factor, fact) for fact in real.facts))
            wanted = [_key(factor, fact) for goal in goals for fact in _needs(goal)]
            objects = {name for _, fact in wanted for name in fact[1:]}
            shared = (key for key in supporters if not key[0] and not (objects and objects.isdisjoint(key[1][1:])))
            return _named(_on_the_way(wanted, supporters)) or _named(
                _on_the_way(() if is_alone else shared, supporters)
            )
    return []


def _grown(reaches: list[Reach]) -> list[Reach]:
    pool, told = Facts(), 0
    for reach in reaches:
        pool.add(reach.public(range(reach.at_first)))
        pool.add(reach.grow(()))
    while fresh := pool.only(range(told, told := len(pool))):
        for reach in reaches:
            pool.add(reach.grow(fresh))
    return reaches


def _changing(factors: Iterable[Factor]) -> set[str]:
    return {term[0] for factor in factors for action in factor.actions for term in changed_terms(action)}


def _key(factor: Factor, fact: Fact) -> _Key:
    return factor.agent if factor.is_private(fact) else "", fact


def _is_needed(part: Formula) -> bool:
    return isinstance(part, Literal) and part.positive and part.predicate != "="


def _needs(*conditions: Formula) -> list[Fact]:
    return [fact_of(each) for each in literals(*filter(_is_needed, (p for c in conditions for p in conjuncts(c))))]


def _reads(*conditions: Formula) -> set[_Use]:
    rest = [part for condition in conditions for part in conjuncts(condition) if not _is_needed(part)]
    return {(each.predicate, each.positive) for each in literals(*rest)} | {(t[0], None) for t in terms_in(*rest)}


def _steps(real: Reach, full: Reach, changing: Set[str]) -> Iterator[_Step]:
    """Each conditional effect counts as a step of its own."""
    for action, rules in zip(full.actions, full.rules, strict=True):
        for rule in rules:
            yield from _instances(real, action, rule, changing)


def _instances(real: Reach, action: Action, rule: Rule, changing: Set[str]) -> Iterator[_Step]:
    factor, conditions = real.factor, [action.precondition, *(effect.condition for effect in rule.effects)]
    comparisons = [part for condition in conditions for part in conjuncts(condition) if isinstance(part, Comparison)]
    fixed = [comparison for comparison in comparisons if changing.isdisjoint(term[0] for term in terms_in(comparison))]
    effects = [*rule.effects, *filter(is_plain, action.effects)]
    updates = [update for effect in effects for update in effect.updates]
    amounts = [*(cost for effect in effects for cost in effect.costs), *(update.value for update in updates)]
    amounts += [u.term for u in updates if u.kind != "assign" and u.term[0] not in factor.accumulators]
    terms = dict.fromkeys(terms_in(*conditions, action.duration, *amounts))
    bound = [term for term in terms if all(word[0] != "?" or word in rule.names for word in term[1:])]
    needs, adds = _needs(*conditions), [fact_of(literal) for literal in rule.literals if literal.positive]
    reads = _reads(*conditions) | {(term[0], None) for term in terms_in(*(update.value for update in updates))}
    writes: set[_Use] = {(literal.predicate, literal.positive) for literal in rule.literals}
    writes.update((update.term[0], None) for update in rule.updates)

    def fails(comparison: Comparison, row: tuple[str, ...]) -> bool:
        values = {term: factor.values.get(rule.instance(term, row)) for term in terms_in(comparison)}
        return None not in values.values() and not ground_comparison(comparison, lambda term: exact(values[term] or 0))

    for row in islice(rule.rows, _MAX_STEPS):
        if not any(fails(comparison, row) for comparison in fixed):
            yield _Step(
                (action.name, *row[: len(action.parameters)]),
                frozenset(_key(factor, rule.instance(fact, row)) for fact in needs),
                [_key(factor, rule.instance(fact, row)) for fact in adds],
                [term for term in (rule.instance(each, row) for each in bound) if not real.has_value(term)],
                reads,
                writes,
            )


def _best_supporters(steps: Sequence[_Step], start: Iterable[_Key]) -> dict[_Key, _Step | None]:
    """For each fact in reach, its last step on the way that lacks the fewest values."""
    waiting, lacks = [len(step.needs) for step in steps], [len(step.lacks) for step in steps]
    users: defaultdict[_Key, list[int]] = defaultdict(list)
    queue: list[tuple[int, int, _Key, _Step | None]] = [(0, -1, key, None) for key in sorted(set(start))]
    supporters: dict[_Key, _Step | None] = {}
    order = count()

    def take(number: int) -> None:
        for key in steps[number].adds if not waiting[number] else ():
            heappush(queue, (lacks[number], next(order), key, steps[number]))

    for number, step in enumerate(steps):
        take(number)
        for key in step.needs:
            users[key].append(number)
    while queue:
        lacking, _, key, last = heappop(queue)
        if key not in supporters:
            supporters[key] = last
            for number in users[key]:
                waiting[number] -= 1
                lacks[number] += lacking
                take(number)
    return supporters


def _on_the_way(wanted: Iterable[_Key], supporters: dict[_Key, _Step | None]) -> list[_Step]:
    """In the order in which they can run."""
    pending, seen = list(wanted), set()
    while pending:
        if (key := pending.pop()) not in seen and (step := supporters.get(key)):
            seen.add(key)
            pending += step.needs
    return [step for key, step in supporters.items() if step and key in seen]


def _towards(
    wanted: list[_Key], uses: Set[_Use], steps: list[_Step], supporters: dict[_Key, _Step | None]
) -> Iterator[_Step]:
    """Those that give what a goal needs, or what such a step does. The nearest to a goal come first."""
    achievers: defaultdict[object, list[_Step]] = defaultdict(list)
    for step in (step for step in steps if step.needs <= supporters.keys()):
        for given in (*step.adds, *step.writes):
            achievers[given].append(step)
    pending: list[object] = [*wanted, *sorted(uses, key=str)]
    for need in pending:
        for step in achievers.pop(need, ()):
            yield step
            pending += [each for each in (*sorted(step.needs), *sorted(step.reads, key=str)) if each in achievers]


def _named(steps: Iterable[_Step]) -> list[str]:
    calls: dict[Fact, Fact] = {}
    for step in steps:
        calls |= {term: step.call for term in step.lacks if term not in calls}
    return [f"{show(term)} has no value, which {show(call)} needs" for term, call in islice(calls.items(), _SHOWN)]
