"""Ground arithmetic: from expressions to amounts, and from comparisons to tests."""

from collections.abc import Callable, Iterator, Mapping

from mabfws._exact import Exact, exact, operate
from mabfws._formulas.sizes import calculate
from mabfws._grounding.task import VALUE, Amount, Test
from mabfws._model import EQUAL, LESS, MORE, UNDEFINED, Comparison, Expression, Fact, Operation

Leaf = Callable[[Fact], Amount]


def amount_of(expression: Expression, leaf: Leaf) -> Amount:
    if isinstance(expression, Operation):
        return combine(expression.operator, amount_of(expression.left, leaf), amount_of(expression.right, leaf))
    return leaf(expression) if isinstance(expression, tuple) else exact(expression)


def combine(operator: str, left: Amount, right: Amount) -> Amount:
    if not isinstance(left, tuple) and not isinstance(right, tuple):
        return calculate(operator, left, right)
    if left is None or right is None or (operator == "/" and right == 0):
        return None
    if right == (operator in "*/") and operator in "+-*/":
        return left
    return right if (operator, left) in (("+", 0), ("*", 1)) else (operator, left, right)


def outcome(value: Exact | None, bound: Exact) -> int:
    return UNDEFINED if value is None else EQUAL if value == bound else LESS if value < bound else MORE


def value_of(amount: Amount, values: Mapping[int, Exact | None]) -> Exact | None:
    if not isinstance(amount, tuple):
        return amount
    if amount[0] == VALUE:
        return values[amount[1]]
    return calculate(amount[0], value_of(amount[1], values), value_of(amount[2], values))


def fluents_of(amount: Amount) -> Iterator[int]:
    if isinstance(amount, tuple):
        yield from amount[1:] if amount[0] == VALUE else (*fluents_of(amount[1]), *fluents_of(amount[2]))


def as_test(comparison: Comparison, leaf: Leaf) -> Test | bool:
    """Where one fluent decides it, the amount is that fluent alone."""
    left, right = amount_of(comparison.left, leaf), amount_of(comparison.right, leaf)
    outcomes = comparison.outcomes
    if isinstance(left, tuple) and left[0] == VALUE and right is not None and not isinstance(right, tuple):
        return Test(left, outcomes, right)
    difference = combine("-", left, right)
    if not isinstance(difference, tuple):
        return bool(outcomes & outcome(difference, 0))
    slopes = _slopes(difference)
    if slopes is None or len(slopes) > 1 or not all(slopes.values()):
        return Test(difference, outcomes, 0)
    ((fluent, slope),) = slopes.items()
    bound = operate("/", value_of(difference, {fluent: 0}), -slope)
    assert bound is not None
    if slope < 0 and (outcomes & (LESS | MORE)) in (LESS, MORE):
        outcomes ^= LESS | MORE
    return Test((VALUE, fluent), outcomes, bound)


def _slopes(amount: Amount) -> dict[int, Exact] | None:
    """By fluent, if the amount is linear."""
    if not isinstance(amount, tuple) or amount[0] == VALUE:
        return dict.fromkeys(fluents_of(amount), 1)
    operator, left, right = amount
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


def side_of(test: Test) -> int:
    """1 if a larger amount can only help it to hold, -1 if a smaller, and 0 otherwise."""
    return {MORE: 1, LESS: -1}.get(test.outcomes & (LESS | MORE), 0)


def helpers(test: Test) -> tuple[int, ...]:
    """The marks of the changes that can make it true."""
    slopes, side = _slopes(test.amount) or {}, side_of(test)
    marks: set[int] = set()
    for fluent in fluents_of(test.amount):
        pull = side * slopes.get(fluent, 0)
        marks.update([fluent + (pull < 0)] if pull else (fluent, fluent + 1))
    return tuple(sorted(marks))
