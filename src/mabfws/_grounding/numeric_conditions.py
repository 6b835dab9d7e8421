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
from mabfws._grounding.arithmetic import achieving_markers, direction_of, fluents_of, outcome, value_of
from mabfws._grounding.axioms import Axioms
from mabfws._grounding.numeric_actions import NumericInstance
from mabfws._grounding.task import VALUE, GroundComparison, GroundExpression
from mabfws._model import ANY_OUTCOME, EQUAL, LESS, MORE

_MAX_BOUNDS = 24  # for one direction of one fluent
_MAX_OTHERS = 256  # comparisons that are no such bound
_THRESHOLDS = 12
_CLEAR_MAJORITY = 1.5


def _is_bound(comparison: GroundComparison) -> bool:
    return (
        isinstance(comparison.expression, tuple)
        and comparison.expression[0] == VALUE
        and bool(direction_of(comparison))
    )


def _approximate(bound: Exact) -> float:
    """Floats sort faster. A bound that is too long for one is refused later."""
    return float(bound) if fits(bound) else 0


def _at_least(expression: GroundExpression, direction: int, bound: Exact) -> GroundComparison:
    """That `direction` times the expression is at least the bound."""
    return GroundComparison(expression, (MORE if direction > 0 else LESS) | EQUAL, direction * bound)


class NumericConditions:
    def __init__(self, axioms: Axioms, instances: Iterable[Sequence[NumericInstance | None]]) -> None:
        self._axioms = axioms
        self._demand: Counter[int] = Counter()  # by marker: the ground preconditions that it helps
        self._assigned: defaultdict[int, set[Exact]] = defaultdict(set)
        bounds: defaultdict[tuple[GroundExpression, int], list[Exact]] = defaultdict(list)
        others: set[GroundComparison] = set()
        for rows in instances:
            counts = Counter(map(id, rows))
            for instance in filter(None, {id(instance): instance for instance in rows}.values()):
                for comparison in instance.numeric.comparisons:
                    if _is_bound(comparison):
                        bounds[comparison.expression, direction_of(comparison)].append(
                            direction_of(comparison) * comparison.bound
                        )
                    else:
                        others.add(comparison)
                    self._demand.update(dict.fromkeys(achieving_markers(comparison), counts[id(instance)]))
                for change in instance.numeric.numeric_effect.changes:
                    if change.assigns and change.amount is not None and not isinstance(change.amount, tuple):
                        self._assigned[change.fluent].add(change.amount)
        self._has_many_others = len(others) > _MAX_OTHERS
        self._levels: dict[tuple[GroundExpression, int], list[Exact]] = {}
        for key, every in bounds.items():
            if len(ordered := sorted(set(every), key=_approximate)) > _MAX_BOUNDS:
                self._levels[key] = [min(ordered), *ordered[1 :: -(-len(ordered) // _MAX_BOUNDS)]]

    def split(self, instance: NumericInstance) -> tuple[list[int], tuple[GroundComparison, ...]]:
        """The facts that an instance needs, and the comparisons that are left."""
        facts, left, reads = [], [], list(instance.reads)
        for comparison in instance.numeric.comparisons:
            direction = direction_of(comparison)
            if _is_bound(comparison) and (levels := self._levels.get((comparison.expression, direction))):
                level = levels[bisect_right(levels, _approximate(direction * comparison.bound), key=_approximate) - 1]
                facts.append(
                    self._axioms.comparison(
                        _at_least(comparison.expression, direction, min(level, direction * comparison.bound))
                    )
                )
                left.append(comparison)
            elif _is_bound(comparison) or not self._has_many_others:
                facts.append(self._axioms.comparison(comparison))
            else:
                reads += fluents_of(comparison.expression)
                left.append(comparison)
        return facts + self.readings(reads), tuple(left)

    def readings(self, fluents: Iterable[int]) -> list[int]:
        """Facts that always hold, and show that the fluents are read."""
        return [self._axioms.comparison(GroundComparison((VALUE, fluent), ANY_OUTCOME, 0)) for fluent in fluents]

    def finish(self, initial: Mapping[int, Exact | None], goals: Sequence[GroundComparison]) -> list[int]:
        """Once all conditions have their numbers. Return each fluent's direction."""
        wanted = {marker for goal in goals for marker in achieving_markers(goal)}
        directions = {fluent: self._direction(fluent, wanted) for fluent in initial}
        self._add_thresholds(initial, directions)
        return list(directions.values())

    def _direction(self, fluent: int, wanted: Set[int]) -> int:
        """Many steps need fuel and few need room in the tank, so the direction that most conditions want is better."""
        up, down = self._demand[fluent], self._demand[fluent + 1]
        candidates = (
            {1} if up > _CLEAR_MAJORITY * down else {-1} if down > _CLEAR_MAJORITY * up else {1, -1} if up else set()
        )
        return sum(
            candidates | {direction for direction, marker in ((1, fluent), (-1, fluent + 1)) if marker in wanted}
        )

    def _add_thresholds(self, initial: Mapping[int, Exact | None], directions: Mapping[int, int]) -> None:
        """Facts that nothing needs, at even steps towards the bounds, so that a state is novel for getting nearer."""
        ranges: defaultdict[tuple[GroundExpression, int], list[Exact]] = defaultdict(list)
        for comparison in self._axioms.comparisons():
            start = value_of(comparison.expression, initial)
            candidates = (
                [direction_of(comparison)] if direction_of(comparison) else [1, -1] * (comparison.outcomes == EQUAL)
            )
            fluent = (
                comparison.expression[1]
                if isinstance(comparison.expression, tuple) and comparison.expression[0] == VALUE
                else None
            )
            for direction in (
                candidates if fluent is not None or not comparison.outcomes & outcome(start, comparison.bound) else ()
            ):
                if fluent is None or directions[fluent] != -direction:
                    known = [comparison.bound, *self._assigned.get(-1 if fluent is None else fluent, ()), start]
                    ranges[comparison.expression, direction] += [direction * end for end in known if end is not None]
        for (expression, direction), ends in ranges.items():
            low, high = min(ends), max(ends)
            is_whole = all(end.denominator == 1 for end in ends)
            for step in range(1, _THRESHOLDS + 1) if low < high else ():
                level = low + Fraction((high - low) * step, _THRESHOLDS)
                if fits(level):
                    self._axioms.comparison(_at_least(expression, direction, int(level) if is_whole else plain(level)))
