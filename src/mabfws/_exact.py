"""Numbers as exact fractions, so that every agent and the validator compute the same results."""

from collections.abc import Callable
from fractions import Fraction
from operator import add, mul, sub

Exact = int | Fraction
Written = float | Fraction
"""A float stands for the decimal that was written for it, not for the binary fraction nearest to that."""

MAX_BITS = 120  # of a numerator or denominator in the kernel


def exact(number: Written) -> Exact:
    if not isinstance(number, float):
        return plain(number)
    return int(number) if number.is_integer() and abs(number) < 1 << 53 else plain(Fraction(repr(number)))


def plain(number: Exact) -> Exact:
    """Whole numbers are much faster as such."""
    return number.numerator if number.denominator == 1 else number


def fits(number: Exact) -> bool:
    return bits(number) <= MAX_BITS


def bits(number: Exact) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _multiples(number: Exact, step: Exact) -> int:
    return number.numerator * step.denominator // (number.denominator * step.numerator)


OPERATORS: dict[str, Callable[[Exact, Exact], Exact]] = {
    "+": add,
    "-": sub,
    "*": mul,
    "/": Fraction,
    "max": max,  # these four are for choosing a duration, and are no part of PDDL
    "min": min,
    "down": lambda number, step: _multiples(number, step) * step,
    "up": lambda number, step: -_multiples(-number, step) * step,
}


def operate(operator: str, left: Exact | None, right: Exact | None) -> Exact | None:
    """None is undefined."""
    if left is None or right is None or (operator == "/" and not right):
        return None
    return plain(OPERATORS[operator](left, right))
