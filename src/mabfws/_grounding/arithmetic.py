"""Ground arithmetic: expressions and comparisons over numbered fluents."""

from collections.abc import Callable, Iterator, Mapping

from mabfws._exact import Exact, exact, operate
from mabfws._formulas.sizes import calculate
from mabfws._grounding.task import VALUE, GroundComparison, GroundExpression
from mabfws._model import EQUAL, LESS, MORE, UNDEFINED, Comparison, Expression, Fact, Operation

Leaf = Callable[[Fact], GroundExpression]


def ground_expression(expression: Expression, leaf: Leaf) -> GroundExpression:
    if isinstance(expression, Operation):
        return combine(
            expression.operator, ground_expression(expression.left, leaf), ground_expression(expression.right, leaf)
        )
    return leaf(expression) if isinstance(expression, tuple) else exact(expression)


def combine(operator: str, left: GroundExpression, right: GroundExpression) -> GroundExpression:
    if not isinstance(left, tuple) and not isinstance(right, tuple):
        return calculate(operator, left, right)
    if left is None or right is None or (operator == "/" and right == 0):
        return None
    if right == (operator in "*/") and operator in "+-*/":
        return left
    return right if (operator, left) in (("+", 0), ("*", 1)) else (operator, left, right)


def outcome(value: Exact | None, bound: Exact) -> int:
    return UNDEFINED if value is None else EQUAL if value == bound else LESS if value < bound else MORE


def value_of(expression: GroundExpression, values: Mapping[int, Exact | None]) -> Exact | None:
    if not isinstance(expression, tuple):
        return expression
    if expression[0] == VALUE:
        return values[expression[1]]
    return calculate(expression[0], value_of(expression[1], values), value_of(expression[2], values))


def fluents_of(expression: GroundExpression) -> Iterator[int]:
    if isinstance(expression, tuple):
        yield from (
            expression[1:] if expression[0] == VALUE else (*fluents_of(expression[1]), *fluents_of(expression[2]))
        )


def ground_comparison(comparison: Comparison, leaf: Leaf) -> GroundComparison | bool:
    """Where one fluent decides it, its expression is that fluent alone."""
    left, right = ground_expression(comparison.left, leaf), ground_expression(comparison.right, leaf)
    outcomes = comparison.outcomes
    if isinstance(left, tuple) and left[0] == VALUE and right is not None and not isinstance(right, tuple):
        return GroundComparison(left, outcomes, right)
    difference = combine("-", left, right)
    if not isinstance(difference, tuple):
        return bool(outcomes & outcome(difference, 0))
    slopes = _slopes(difference)
    if slopes is None or len(slopes) > 1 or not all(slopes.values()):
        return GroundComparison(difference, outcomes, 0)
    ((fluent, slope),) = slopes.items()
    bound = operate("/", value_of(difference, {fluent: 0}), -slope)
    assert bound is not None
    if slope < 0 and (outcomes & (LESS | MORE)) in (LESS, MORE):
        outcomes ^= LESS | MORE
    return GroundComparison((VALUE, fluent), outcomes, bound)


def _slopes(expression: GroundExpression) -> dict[int, Exact] | None:
    """By fluent, if it is linear."""
    if not isinstance(expression, tuple) or expression[0] == VALUE:
        return dict.fromkeys(fluents_of(expression), 1)
    operator, left, right = expression
    if operator == "*" and not isinstance(left, tuple):
        left, right = right, left
    first, second = _slopes(left), _slopes(right)
    if first is None or second is None:
        return None
    if operator in "+-":
        return {f: operate(operator, first.get(f, 0), second.get(f, 0)) or 0 for f in first | second}
    return (
        {f: calculate(operator, s, right) or 0 for f, s in first.items()} if operator in "*/" and not second else None
    )


def direction_of(comparison: GroundComparison) -> int:
    """1 if a larger value can only help it to hold, -1 if a smaller, and 0 otherwise."""
    return {MORE: 1, LESS: -1}.get(comparison.outcomes & (LESS | MORE), 0)


def achieving_markers(comparison: GroundComparison) -> tuple[int, ...]:
    """The markers of the changes that can make it true."""
    slopes, direction = _slopes(comparison.expression) or {}, direction_of(comparison)
    markers: set[int] = set()
    for fluent in fluents_of(comparison.expression):
        gain = direction * slopes.get(fluent, 0)
        markers.update([fluent + (gain < 0)] if gain else (fluent, fluent + 1))
    return tuple(sorted(markers))
