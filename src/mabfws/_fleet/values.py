"""What one field of a fleet model may hold. Each rule gives the value as the model keeps it, or raises `BadValue`.

The bounds are VROOM's, where it has any. Within them no sum in the routing core overflows.
"""

import math
import re
import reprlib
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeVar

Path = tuple[str | int, ...]
"""From an owner to a field, by the names of the model's classes."""
_Value = TypeVar("_Value")

MOST_SECONDS = 2**32 - 1
MOST_AMOUNT = 10**12
DIMENSIONS = 16
_ID_LENGTH = 200
CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


class BadValue(Exception):
    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.path: Path = path


def path_text(path: Path) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).removeprefix(".")


def expected(what: str, value: object) -> BadValue:
    return BadValue(f"is missing; expected {what}" if value is None else f"expected {what}, not {reprlib.repr(value)}")


def within(key: str | int, rule: Callable[[Any], _Value], value: object) -> _Value:
    try:
        return rule(value)
    except BadValue as fault:
        fault.path = (key, *fault.path)
        raise


def optional(rule: Callable[[Any], _Value]) -> Callable[[Any], _Value | None]:
    return lambda value: None if value is None else rule(value)


def each(rule: Callable[[Any], _Value], what: str = "a list") -> Callable[[Any], tuple[_Value, ...]]:
    return lambda value: tuple(within(number, rule, item) for number, item in enumerate(listed(value, what)))


def listed(value: Any, what: str) -> list[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise expected(what, value)
    return list(value)


def number(least: float, most: float, what: str = "a number") -> Callable[[Any], float]:
    def rule(value: Any) -> float:
        if type(value) not in (int, float) and isinstance(value, Real | Decimal) and not isinstance(value, bool):
            plain = int(value) if isinstance(value, Integral) else float(value)
        else:
            plain = value
        if type(plain) not in (int, float) or not least <= plain <= most:
            raise expected(f"{what} from {least:,} to {most:,}", value)
        return int(plain) if plain == int(plain) else plain

    return rule


def whole(most: int, what: str = "a whole number") -> Callable[[Any], int]:
    in_range = number(0, most, what)

    def rule(value: Any) -> int:
        if not isinstance(plain := in_range(value), int):
            raise expected(what, value)
        return plain

    return rule


seconds = whole(MOST_SECONDS, "whole seconds")
natural = whole(MOST_SECONDS)
price = number(0, MOST_SECONDS)
penalty = number(0, 10**12)
_whole_id = whole(2**64 - 1, "text or a whole number")
_quantity = number(0, MOST_AMOUNT)
_coordinate = number(-(10**9), 10**9, "a coordinate")  # beside a matrix they may be those of a plane


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise expected("text", value)
    return value.encode(errors="replace").decode()


def identifier(value: Any) -> int | str:
    if not isinstance(value, str):
        return _whole_id(value)
    if not (value.strip() and len(value) <= _ID_LENGTH and not CONTROL.search(value)):
        raise expected(f"1 to {_ID_LENGTH} printable characters", value)
    return str(value)


def skills(value: Any) -> frozenset[int | str]:
    return frozenset(each(identifier, "a list of skills")(value))


def sharing(value: Any) -> str:
    if not isinstance(value, str) or value not in ("private", "offered", "common"):
        raise expected("'private', 'offered' or 'common'", value)
    return value


def _thousandths(value: Any) -> float:
    rounded = round(plain := _quantity(value), 3)
    if not math.isclose(rounded, plain, rel_tol=1e-14, abs_tol=1e-9):
        raise expected("at most three decimals", value)
    return rounded


def amount(value: Any) -> tuple[float, ...]:
    parts = each(_thousandths, "a list with a number for each dimension, such as [5]")(value)
    if len(parts) > DIMENSIONS:
        raise BadValue(f"has {len(parts)} dimensions, and the limit is {DIMENSIONS}")
    return parts


def _pair(rule: Callable[[Any], _Value], what: str, value: Any) -> tuple[_Value, _Value]:
    if len(parts := listed(value, what)) != 2:
        raise expected(what, value)
    return within(0, rule, parts[0]), within(1, rule, parts[1])


def location(value: Any) -> tuple[float, float]:
    longitude, latitude = _pair(_coordinate, "[longitude, latitude]", value)
    return float(longitude), float(latitude)


def is_on_earth(place: tuple[float, float]) -> bool:
    return abs(place[0]) <= 180 and abs(place[1]) <= 90


def window(value: Any) -> tuple[int, int]:
    opens, closes = _pair(seconds, "a window [start, end]", value)
    if closes < opens:
        raise BadValue(f"the window [{opens}, {closes}] ends before it begins")
    return opens, closes


def windows(value: Any) -> tuple[tuple[int, int], ...]:
    """In order, and those that overlap as one."""
    given = listed(value, what := "a list of windows, such as [[0, 3600]]")
    if given and not isinstance(given[0], Iterable):
        raise expected(what, value)
    merged: list[tuple[int, int]] = []
    for opens, closes in sorted(each(window)(given)):
        if merged and opens <= merged[-1][1]:
            opens, closes = merged[-1][0], max(merged.pop()[1], closes)
        merged.append((opens, closes))
    return tuple(merged)
