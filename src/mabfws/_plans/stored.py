"""A part of a plan as it is stored and sealed."""

import json
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from mabfws._costs import from_units, to_units
from mabfws._errors import MabfwsError
from mabfws._grounding.task import (
    AxiomGraph,
    Change,
    Condition,
    GroundComparison,
    GroundEffect,
    GroundStep,
    NumericEffect,
)
from mabfws._plans.part import Part

# Format 1 is for tasks without numbers or durations. It leaves out the fields that clients of the first release lack.
# Format 3 is for a plan that leaves goals out, and 4 for one with fixed times or violated preferences.
# Format 5 is for the objective flow.
_FORMATS = (1, 2, 3, 4, 5)
_FIRST_FIELDS, _TIMED_FIELDS, _EFFECT_FIELDS = 8, 10, 4


def part_to_bytes(part: Part) -> bytes:
    steps = [_with_costs(step, from_units) for step in part.steps]
    fields: list[Any] = [part.plan, steps, part.init, part.goal, part.first_private, part.shorten]
    added = [part.has_fixed_times, part.violated, part.violated_in_public, from_units(part.penalty)]
    if part.flow is not None:
        fields = [5, *fields, list(part.values.items()), part.time_weight, part.left_out, *added, part.flow]
    elif any(added):
        fields = [4, *fields, list(part.values.items()), part.time_weight, part.left_out, *added]
    elif part.left_out:
        fields = [3, *fields, list(part.values.items()), part.time_weight, part.left_out]
    elif part.values or part.time_weight is not None:
        fields = [2, *fields, list(part.values.items()), part.time_weight]
    else:
        fields = [1, part.plan, list(map(_in_format_1, steps)), *fields[2:]]
    return json.dumps(fields, separators=(",", ":"), default=lambda number: {"/": str(number)}).encode()


def part_from_bytes(data: bytes) -> Part:
    try:
        version, *fields = json.loads(data, object_hook=lambda number: Fraction(number["/"]))
        if version not in _FORMATS:
            raise MabfwsError(f"these steps are in format {version}; this mabfws reads up to {_FORMATS[-1]}")
        part = Part(*fields)
        part.steps = [_with_costs(GroundStep(*step), to_units) for step in part.steps]
        part.steps, part.goal = list(map(_decoded_step, part.steps)), _decoded_condition(part.goal)
        part.values, part.penalty = dict(part.values), to_units(part.penalty)
        return part
    except (ValueError, TypeError, LookupError, ArithmeticError) as error:
        raise MabfwsError("an agent's steps are damaged") from error


def _with_costs(step: GroundStep, convert: Callable[[Any], Any]) -> GroundStep:
    """Stored costs and times are plain numbers."""
    effects = [GroundEffect(*effect) for effect in step.effects]
    effects = [effect._replace(cost=convert(effect.cost)) for effect in effects]
    begins, duration = (time and convert(time) for time in (step.begins, step.duration))
    return step._replace(cost=convert(step.cost), effects=effects, begins=begins, duration=duration)


def _in_format_1(step: GroundStep) -> list[Any]:
    fields = step._asdict() | {"effects": [effect[:_EFFECT_FIELDS] for effect in step.effects]}
    return list(fields.values())[: _FIRST_FIELDS if step.begins is None else _TIMED_FIELDS]


def _decoded_step(step: GroundStep) -> GroundStep:
    """JSON has only lists."""

    def decoded(effect: GroundEffect) -> GroundEffect:
        numeric_effect = effect.numeric_effect and NumericEffect(
            [Change(*_as_tuples(change)) for change in effect.numeric_effect[0]], _as_tuples(effect.numeric_effect[1])
        )
        return effect._replace(condition=_decoded_condition(effect.condition), numeric_effect=numeric_effect)

    effects = list(map(decoded, step.effects))
    return step._replace(
        pre=_decoded_condition(step.pre), effects=effects, duration_expression=_as_tuples(step.duration_expression)
    )


def _decoded_condition(item: Any) -> Condition:
    if isinstance(item, int):
        return item
    if len(item) == len(AxiomGraph._fields):
        return AxiomGraph(list(map(_decoded_condition, item[0])), *item[1:])
    return (
        GroundComparison(*_as_tuples(item))
        if len(item) == len(GroundComparison._fields)
        else (item[0], list(map(_decoded_condition, item[1])))
    )


def _as_tuples(item: Any) -> Any:
    return tuple(map(_as_tuples, item)) if isinstance(item, list) else item
