"""Which comparisons become derived facts.

Each derived fact is worked out in every state, and is a feature for novelty. So where a fluent is compared with many
bounds, as fuel is with every distance, a few of them stand for all in relaxed graphs, and an action's own is tested
only when all its facts hold.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction

from mabfws._exact import Exact, fits, plain
from mabfws._grounding.amounts import fluents_of, helpers, outcome, side_of, value_of
from mabfws._grounding.axioms import Axioms
from mabfws._grounding.numeric_actions import NumericInstance
from mabfws._grounding.task import VALUE, Amount, Test
from mabfws._model import ANY_OUTCOME, EQUAL, LESS, MORE

_MOST_BOUNDS = 24  # for one side of one fluent
_MOST_OTHERS = 256  # tests that are no such bound
_RUNGS = 12
_CLEAR_MAJORITY = 1.5


def _is_bound(test: Test) -> bool:
    return isinstance(test.amount, tuple) and test.amount[0] == VALUE and bool(side_of(test))


def _rough(bound: Exact) -> float:
    """Floats sort faster. A bound that is too long for one is refused later."""
    return float(bound) if fits(bound) else 0


def _at_least(amount: Amount, side: int, bound: Exact) -> Test:
    """That `side` times the amount is at least the bound."""
    return Test(amount, (MORE if side > 0 else LESS) | EQUAL, side * bound)


class NumericConditions:
    def __init__(self, circuit: Axioms, instances: Iterable[Sequence[NumericInstance | None]]) -> None:
        self._circuit = circuit
        self._pulls: Counter[int] = Counter()  # by mark: the ground preconditions that it helps
        self._assigned: defaultdict[int, set[Exact]] = defaultdict(set)
        bounds: defaultdict[tuple[Amount, int], list[Exact]] = defaultdict(list)
        others: set[Test] = set()
        for rows in instances:
            counts = Counter(map(id, rows))
            for worked in filter(None, {id(worked): worked for worked in rows}.values()):
                for test in worked.figures.tests:
                    if _is_bound(test):
                        bounds[test.amount, side_of(test)].append(side_of(test) * test.bound)
                    else:
                        others.add(test)
                    self._pulls.update(dict.fromkeys(helpers(test), counts[id(worked)]))
                for change in worked.figures.sums.changes:
                    if change.assigns and change.amount is not None and not isinstance(change.amount, tuple):
                        self._assigned[change.fluent].add(change.amount)
        self._has_many_others = len(others) > _MOST_OTHERS
        self._levels: dict[tuple[Amount, int], list[Exact]] = {}
        for key, every in bounds.items():
            if len(ordered := sorted(set(every), key=_rough)) > _MOST_BOUNDS:
                self._levels[key] = [min(ordered), *ordered[1 :: -(-len(ordered) // _MOST_BOUNDS)]]

    def split(self, worked: NumericInstance) -> tuple[list[int], tuple[Test, ...]]:
        """The facts that an instance needs, and the tests that are left."""
        facts, left, reads = [], [], list(worked.reads)
        for test in worked.figures.tests:
            side = side_of(test)
            if _is_bound(test) and (levels := self._levels.get((test.amount, side))):
                level = levels[bisect_right(levels, _rough(side * test.bound), key=_rough) - 1]
                facts.append(self._circuit.test(_at_least(test.amount, side, min(level, side * test.bound))))
                left.append(test)
            elif _is_bound(test) or not self._has_many_others:
                facts.append(self._circuit.test(test))
            else:
                reads += fluents_of(test.amount)
                left.append(test)
        return facts + self.readings(reads), tuple(left)

    def readings(self, fluents: Iterable[int]) -> list[int]:
        """Facts that always hold, and show that the fluents are read."""
        return [self._circuit.test(Test((VALUE, fluent), ANY_OUTCOME, 0)) for fluent in fluents]

    def finish(self, initial: Mapping[int, Exact | None], goals: Sequence[Test]) -> list[int]:
        """Once all conditions have their numbers. Return each fluent's leaning."""
        wanted = {mark for goal in goals for mark in helpers(goal)}
        directions = {fluent: self._leaning(fluent, wanted) for fluent in initial}
        self._add_rungs(initial, directions)
        return list(directions.values())

    def _leaning(self, fluent: int, wanted: Set[int]) -> int:
        """Many steps need fuel and few need room in the tank, so the side that most conditions want is the better."""
        up, down = self._pulls[fluent], self._pulls[fluent + 1]
        sides = (
            {1} if up > _CLEAR_MAJORITY * down else {-1} if down > _CLEAR_MAJORITY * up else {1, -1} if up else set()
        )
        return sum(sides | {side for side, mark in ((1, fluent), (-1, fluent + 1)) if mark in wanted})

    def _add_rungs(self, initial: Mapping[int, Exact | None], directions: Mapping[int, int]) -> None:
        """Facts that nothing needs, at even steps towards the bounds, so that a state is novel for getting nearer."""
        spans: defaultdict[tuple[Amount, int], list[Exact]] = defaultdict(list)
        for test in self._circuit.tests():
            start = value_of(test.amount, initial)
            sides = [side_of(test)] if side_of(test) else [1, -1] * (test.outcomes == EQUAL)
            fluent = test.amount[1] if isinstance(test.amount, tuple) and test.amount[0] == VALUE else None
            for side in sides if fluent is not None or not test.outcomes & outcome(start, test.bound) else ():
                if fluent is None or directions[fluent] != -side:
                    marks = [test.bound, *self._assigned.get(-1 if fluent is None else fluent, ()), start]
                    spans[test.amount, side] += [side * end for end in marks if end is not None]
        for (amount, side), ends in spans.items():
            low, high = min(ends), max(ends)
            is_whole = all(end.denominator == 1 for end in ends)
            for rung in range(1, _RUNGS + 1) if low < high else ():
                level = low + Fraction((high - low) * rung, _RUNGS)
                if fits(level):
                    self._circuit.test(_at_least(amount, side, int(level) if is_whole else plain(level)))
