"""The longest names and numbers that a model may have, wherever it came from."""

from collections.abc import Iterable

from mabfws._errors import InputError
from mabfws._exact import Exact, bits, operate

NAME_BYTES = 4000  # a fact of a hundred such names still fits the table in which agents pool their facts
_WRITTEN_BITS = 1024  # of a numerator or denominator in a file
_WORKING_BITS = 8192  # of those of any result, so that no arithmetic takes long


def is_too_long(name: str) -> bool:
    return len(name.encode(errors="replace")) > NAME_BYTES


def check_names(names: Iterable[str]) -> None:
    if name := next(filter(is_too_long, names), ""):
        raise InputError(f"'{name[:40]}…' is longer than the limit of {NAME_BYTES:,} bytes")


def can_be_written(number: Exact) -> bool:
    return bits(number) <= _WRITTEN_BITS


def calculate(operator: str, left: Exact | None, right: Exact | None) -> Exact | None:
    """`operate`, on numbers that nothing else keeps short."""
    if (result := operate(operator, left, right)) and bits(result) > _WORKING_BITS:
        raise InputError("the result of some arithmetic has too many digits; round the numbers in it")
    return result
