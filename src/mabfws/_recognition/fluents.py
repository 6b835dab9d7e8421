"""Tells the numbers that actions change apart: loads, batteries, clocks, and those that no condition reads."""

from enum import Enum
from typing import NamedTuple

from mabfws._exact import Exact, exact, operate
from mabfws._formulas.logic import bind_expression, fold, new_value, terms_in
from mabfws._model import AT_START, EQUAL, LESS, MORE, Expression, Fact, Operation
from mabfws._recognition.schemas import Schema, Test

VEHICLE = "?"  # in place of its name

Sum = dict[Expression, Exact]
"""The factor of each summand. That of 1 is the constant."""


class Use(Enum):
    LOAD = "load"
    BATTERY = "battery"
    CLOCK = "clock"
    OTHER = "other"


class Fluent(NamedTuple):
    term: Fact  # with `VEHICLE`
    use: Use
    sign: int  # times its value is what is left, but for a constant


class Bound(NamedTuple):
    """`sign` times a fluent, plus `rest`, must not be below zero."""

    sign: int
    rest: Sum
    is_strict: bool


def as_sum(expression: Expression) -> Sum:
    if isinstance(expression, tuple):
        return {expression: 1}
    if not isinstance(expression, Operation):
        return combined({}, {1: 1}, exact(expression))
    left, right = as_sum(expression.left), as_sum(expression.right)
    if expression.operator in "+-":
        return combined(left, right, 1 if expression.operator == "+" else -1)
    if expression.operator == "*" and left.keys() <= {1}:
        return combined({}, right, left.get(1, 0))
    if expression.operator in "*/" and right.keys() == {1}:
        return combined({}, left, operate(expression.operator, 1, right[1]) or 0)
    return {expression: 1}


def combined(one: Sum, other: Sum, factor: Exact) -> Sum:
    total = {key: one.get(key, 0) + factor * other.get(key, 0) for key in one | other}
    return {key: value for key, value in total.items() if value}


def as_expression(total: Sum) -> Expression:
    parts = [
        key if factor == 1 else factor if key == 1 else Operation("*", factor, key) for key, factor in total.items()
    ]
    return fold("+", parts or [0])


def abstracted(atom: Fact, vehicle: str) -> Fact:
    return (atom[0], *(VEHICLE if term == vehicle else term for term in atom[1:]))


def named(atom: Fact, vehicle: str) -> Fact:
    return tuple(vehicle if term == VEHICLE else term for term in atom)


def increase(schema: Schema, term: Fact) -> Sum | None:
    """None if the action sets it."""
    total: Sum = {}
    for update, _ in schema.updates:
        if update.term == term:
            total = combined(total, combined(as_sum(new_value(update)), {term: 1}, -1), 1)
    return None if term in terms_in(*total) else total


def bounds(schema: Schema, tests: list[Test], term: Fact) -> list[Bound]:
    """On its value before the step."""
    found = []
    for comparison, time in tests:
        rest = combined(as_sum(comparison.left), as_sum(comparison.right), -1)
        factor = rest.pop(term, 0)
        if term in terms_in(*rest) or (factor and comparison.outcomes & (LESS | MORE) == LESS | MORE):
            raise schema.refuse(f"has a condition on '{term[0]}' that is no plain bound")
        if time != AT_START and any(update.term == term and at == AT_START for update, at in schema.updates):
            rest = combined(rest, increase(schema, term) or {}, factor)
        for side, excluded in ((1, LESS), (-1, MORE)) if factor else ():
            if not comparison.outcomes & excluded:
                scaled = combined({}, rest, operate("/", side, max(factor, -factor)) or 0)
                found.append(Bound(side if factor > 0 else -side, scaled, not comparison.outcomes & EQUAL))
    return found


def limits(schema: Schema, tests: list[Test], vehicle: str, fluent: Fluent) -> list[tuple[Expression, bool]]:
    """What to add to the signed value so that the step keeps it at zero or above, and whether it must stay above."""
    term, found = named(fluent.term, vehicle), []
    if (change := increase(schema, term)) is None:
        return []
    for bound in bounds(schema, tests, term):
        if bound.sign != fluent.sign:
            continue
        rest = combined(bound.rest, change, -fluent.sign)
        varying = [key for key in rest if set(schema.variables(*terms_in(key))) - {vehicle}]
        if any(rest[key] < 0 or key not in change for key in varying):
            raise schema.refuse(f"has a bound on '{term[0]}' that depends on more than the vehicle")
        fixed = as_expression({key: factor for key, factor in rest.items() if key not in varying})
        found.append((bind_expression(fixed, {vehicle: VEHICLE}), bound.is_strict))
    return found


def _direction(change: Sum | None) -> int:
    """Values are taken not to be negative."""
    return 0 if not change else 1 if max(change.values()) > 0 else -1


def read_fluent(
    term: Fact, vehicles: dict[Schema, str], loading: list[Schema], stationary: list[Schema], is_timed: bool
) -> Fluent:
    """`loading` are the handlings that take an order in; `stationary`, the actions that only change numbers."""
    terms = {schema: named(term, vehicle) for schema, vehicle in vehicles.items()}
    changes = {s: increase(s, terms[s]) for s in terms if any(update.term == terms[s] for update, _ in s.updates)}
    working = {schema: change for schema, change in changes.items() if schema not in stationary}
    for schema, change in working.items():
        if change is None:
            raise schema.refuse(f"sets '{term[0]}', where it could only add to it or take from it")
    directions = {_direction(change) for change in working.values()} - {0}
    if len(directions) == 2:
        signs = {-_direction(changes[schema]) for schema in loading if schema in changes}
        if len(signs) != 1 or len(working) < len(changes):
            raise next(iter(changes)).refuse(f"changes '{term[0]}', which is no load, battery or clock")
        return Fluent(term, Use.LOAD, signs.pop())
    sign = -directions.pop() if directions else 1
    if sign < 0 and not is_timed:
        waits = [s for s in changes if s in stationary]
        if waits and all(_raises(schema, terms[schema]) for schema in waits):
            return Fluent(term, Use.CLOCK, sign)
        if not waits and any(_has_own_limit(s, terms[s], vehicles[s]) for s in terms):
            return Fluent(term, Use.CLOCK, sign)
    return Fluent(term, Use.BATTERY, sign)


def _raises(schema: Schema, term: Fact) -> bool:
    if (change := increase(schema, term)) is not None:
        return _direction(change) > 0
    return any(bound.sign < 0 for bound in bounds(schema, schema.tests, term))


def _has_own_limit(schema: Schema, term: Fact, vehicle: str) -> bool:
    """Whether the bound differs from step to step, as a deadline does."""
    tests = [*schema.tests, *(test for mark in schema.marks for test in mark.tests)]
    change = increase(schema, term) or {}
    rests = [key for bound in bounds(schema, tests, term) for key in bound.rest if key not in change]
    return bool(set(schema.variables(*terms_in(*rests))) - {vehicle})
