"""Which vehicle takes each step, as far as a plan alone shows that."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import pairwise

from mabfws._result import Step

_Spans = Mapping[int, tuple[float, float]]
"""Each step's begin and end, by position."""


def vehicles_of(plan: Sequence[Step], spans: _Spans) -> dict[int, str]:
    """By position, for the agents that have vehicles: the fewest words that no other agent's steps have, of which each
    step has one, and that are in one step at a time.
    """
    by_agent = defaultdict[str, list[Step]](list)
    for step in plan:
        by_agent[step.agent].append(step)
    users = Counter(word for steps in by_agent.values() for word in {w for step in steps for w in step.arguments})
    shared, vehicles = {word for word, count in users.items() if count > 1}, dict[int, str]()
    for steps in by_agent.values():
        fitting = (each for each in _candidates(steps, shared) if not _overlap_by_word(each, spans))
        best = min(fitting, key=lambda each: len(set(each.values())), default={})
        is_telling = len(set(best.values())) == 1 or _overlap([spans[step.position] for step in steps])
        vehicles |= best if is_telling else {}
    return vehicles


def _candidates(steps: Sequence[Step], shared: Set[str]) -> Iterator[dict[int, str]]:
    """One for each argument of the commonest action. In the others, it is the argument that has most of its words."""
    by_action = defaultdict[tuple[str, int], list[Step]](list)
    for step in steps:
        by_action[step.action, len(step.arguments)].append(step)
    groups = sorted(by_action.values(), key=len, reverse=True)
    for first in range(len(groups[0][0].arguments)):
        words, chosen = {step.arguments[first] for step in groups[0]}, dict[int, str]()
        for group in groups:
            columns = list(zip(*(step.arguments for step in group), strict=True))
            column = (
                columns[first]
                if group is groups[0]
                else max(columns, key=lambda each: len(words & {*each}), default=())
            )
            if words.isdisjoint(column) or not shared.isdisjoint(column):
                break
            words.update(column)
            chosen.update(zip((step.position for step in group), column, strict=True))
        else:
            yield chosen


def _overlap_by_word(chosen: Mapping[int, str], spans: _Spans) -> bool:
    by_word = defaultdict[str, list[tuple[float, float]]](list)
    for position, word in chosen.items():
        by_word[word].append(spans[position])
    return any(map(_overlap, by_word.values()))


def _overlap(spans: Sequence[tuple[float, float]]) -> bool:
    return any(later[0] < earlier[1] for earlier, later in pairwise(sorted(spans)))
