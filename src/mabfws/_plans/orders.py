"""Checks a partially ordered plan, which is valid only if every order of it is."""

from collections.abc import Sequence, Set
from itertools import permutations

from mabfws._plans.happenings import clashes
from mabfws._plans.interpreter import State
from mabfws._plans.validate import Interpreters
from mabfws._result import Step

_MAX_STATES = 50_000


def check_every_order(interpreters: Interpreters, steps: Sequence[Step], earlier: Sequence[Set[int]]) -> bool:
    """The steps are in one allowed order, each with all that must precede it. False if there are too many to try."""
    state, events = interpreters.start(), []
    for position, step in enumerate(steps):
        events.append(interpreters.take(step, position, state))
        events[-1].apply(state)
    interpreters.check_goals(state, len(steps))
    unordered = ((a, b) for a, b in permutations(range(len(steps)), 2) if a not in earlier[b] and b not in earlier[a])
    if not any(next(clashes(events[a], events[b]), None) for a, b in unordered):
        return True

    pending: list[tuple[frozenset[int], State]] = [(frozenset(), interpreters.start())]
    seen, first = set(), pending[0][1].facts
    while pending:
        done, state = pending.pop()
        if len(done) == len(steps):
            interpreters.check_goals(state, len(steps))
        for position in (each for each in range(len(steps)) if each not in done and earlier[each] <= done):
            after = State(set(state.facts), dict(state.values))
            interpreters.take(steps[position], position, state).apply(after)
            key = done | {position}, frozenset(after.facts ^ first), frozenset(after.values.items())
            if key not in seen:
                seen.add(key)
                pending.append((done | {position}, after))
        if len(seen) > _MAX_STATES:
            return False
    return True
