"""Costs as whole numbers of units, so that sums and comparisons are exact and the same in every agent.

A cost is the decimal that was written for it, not the binary fraction nearest to that: 0.1 and 0.2 make 0.3.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from mabfws._exact import Exact, Written, exact

_PLACES = 18
ONE: int = 10**_PLACES
MAX_STEP_COST = 1e18  # a hundred such steps fit the kernel's 128 bits


@lru_cache(maxsize=4096, typed=True)
def to_units(cost: Written) -> int:
    """What lies beyond the last place is rounded up, so that only zero is free."""
    if cost == int(cost):
        return int(cost) * ONE
    if isinstance(cost, Fraction):
        return int(-(-cost.numerator * ONE // cost.denominator))
    mantissa, _, exponent = repr(float(cost)).partition("e")
    whole, _, fraction = mantissa.partition(".")
    shift = _PLACES + int(exponent or 0) - len(fraction)
    return -(-int(whole + fraction) * int(10 ** max(shift, 0)) // int(10 ** max(-shift, 0)))


def from_units(units: int) -> float:
    return units / ONE


def total(costs: Iterable[float]) -> float:
    return from_units(sum(map(to_units, costs)))


def metric_value(cost: Written, offset: Exact, maximizes: bool) -> float:
    """From what a plan adds to the quantity that is minimized, and what that is at first."""
    return float((exact(cost) + offset) * (-1 if maximizes else 1))


def number(value: float) -> float:
    """Protobuf gives 7.0 for 7, and JSON would show it."""
    return int(value) if float(value).is_integer() else value
