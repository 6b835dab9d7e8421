"""Numbers in many versions of a plan at once. `shorten.py` explains the versions."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from mabfws._exact import Exact, operate
from mabfws._grounding.arithmetic import outcome
from mabfws._grounding.task import VALUE, Change, GroundComparison, GroundExpression
from mabfws._model import UNDEFINED

VersionValues = dict[Exact, int]
"""For each value, a bit for each version that has it. In any other version it is undefined."""

Values = Callable[[int], VersionValues]


def members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def defined(by_value: VersionValues) -> int:
    return sum(by_value.values())


def evaluate(expression: GroundExpression, values: Values, versions: int) -> VersionValues:
    if not isinstance(expression, tuple):
        return {} if expression is None or not versions else {expression: versions}
    if expression[0] == VALUE:
        return _within(values(expression[1]), versions)
    return _combined(
        expression[0], evaluate(expression[1], values, versions), evaluate(expression[2], values, versions)
    )


def passing(comparison: GroundComparison, values: Values, versions: int) -> int:
    by_value = evaluate(comparison.expression, values, versions)
    found = sum(some for value, some in by_value.items() if comparison.outcomes & outcome(value, comparison.bound))
    return found | versions & ~defined(by_value) if comparison.outcomes & UNDEFINED else found


def results(
    changes: Iterable[tuple[Change, int]], values: Values, versions: int
) -> tuple[dict[int, VersionValues], int]:
    """Given each change with the versions in which it happens: the new values, and the versions in which it fails."""
    new: dict[int, VersionValues] = {}
    touched: defaultdict[tuple[int, bool], int] = defaultdict(int)  # by fluent and moment
    assigned: defaultdict[tuple[int, bool], int] = defaultdict(int)
    failed = 0
    for (fluent, expression, assigns, is_late), fired in sorted(changes, key=lambda pair: pair[0].is_late):
        result = evaluate(expression, values, fired)
        if fluent >= 0:
            old = new[fluent] if fluent in new else values(fluent)
            failed |= fired & (touched if assigns else assigned)[fluent, is_late]
            touched[fluent, is_late] |= fired
            assigned[fluent, is_late] |= fired * assigns
            result = result if assigns else _combined("+", old, result)
            new[fluent] = merged(_within(old, versions & ~fired), result)
        failed |= fired & ~defined(result)
    return new, failed


def kept_where(new: VersionValues, versions: int, old: VersionValues) -> VersionValues:
    return merged(_within(new, versions), _within(old, ~versions))


def merged(one: VersionValues, other: VersionValues) -> VersionValues:
    return {**one, **{value: some | one.get(value, 0) for value, some in other.items()}}


def _within(by_value: VersionValues, versions: int) -> VersionValues:
    return {value: both for value, some in by_value.items() if (both := some & versions)}


def _combined(operator: str, left: VersionValues, right: VersionValues) -> VersionValues:
    result: VersionValues = {}
    for first, some in left.items():
        for second, others in right.items():
            if (both := some & others) and (value := operate(operator, first, second)) is not None:
                result[value] = result.get(value, 0) | both
    return result
