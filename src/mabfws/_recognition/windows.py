"""When a step may begin, given the timed literals on the facts that it needs."""

from mabfws._formulas.durative import SEPARATION
from mabfws._model import AT_END, AT_START, Fact, Factor
from mabfws._recognition.model import FOREVER, TICKS, Windows

GAP = int(SEPARATION * TICKS)
Spans = tuple[tuple[int, int], ...]
ALWAYS: Spans = ((0, FOREVER),)


def intersection(one: Windows, other: Windows) -> Windows:
    if one is None or other is None:
        return other if one is None else one
    return tuple((max(a, c), min(b, d)) for a, b in one for c, d in other if max(a, c) <= min(b, d))


class TimedFacts:
    def __init__(self, factor: Factor, init: set[Fact]) -> None:
        self._init = init
        self.changes: dict[Fact, list[tuple[int, bool]]] = {}
        for literal in factor.timed_literals:
            if literal.value is None:
                self.changes.setdefault(literal.atom, []).append((round(literal.time * TICKS), literal.holds))
        self._spans: dict[tuple[Fact, bool], Spans] = {}

    def spans(self, fact: Fact, positive: bool = True) -> Spans:
        """In which it holds, or does not, at a distance from the literals that change it."""
        if (key := (fact, positive)) not in self._spans:
            spans, since = [], 0 if (fact in self._init) == positive else None
            for time, holds in self.changes.get(fact, ()):
                if holds == positive and since is None:
                    since = time + GAP
                elif holds != positive and since is not None:
                    spans += [(since, time - GAP)] * (since <= time - GAP)
                    since = None
            self._spans[key] = tuple(spans if since is None else [*spans, (since, FOREVER)])
        return self._spans[key]

    def windows(self, fact: Fact, positive: bool, time: str, duration: int) -> Windows:
        if (spans := self.spans(fact, positive)) == ALWAYS:
            return None
        if time == AT_START:
            return spans
        earlier = duration if time == AT_END else 0
        moved = ((max(0, first - earlier), last if last == FOREVER else last - duration) for first, last in spans)
        return tuple((first, last) for first, last in moved if first <= last)
