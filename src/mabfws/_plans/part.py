"""One agent's part of a plan. It is private: it goes to that agent's owner, or to whoever holds the whole task."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from mabfws._costs import from_units, to_units
from mabfws._errors import MabfwsError
from mabfws._grounding.task import Condition, GroundEffect, GroundStep
from mabfws._result import Step

_FORMAT = 1  # a step's last two fields are left out where they are not set, as clients of any release read these


@dataclass(slots=True)
class Part:
    plan: int  # which of the job's plans
    steps: list[GroundStep]
    init: Sequence[int]
    goal: Condition
    first_private: int  # facts below this are public, and have the same number in every part
    shorten: bool  # whether whoever gets all the parts should shorten the plan

    def own_steps(self, name: str) -> tuple[Step, ...]:
        return tuple(
            Step(
                name,
                step.action,
                tuple(step.arguments),
                from_units(step.cost),
                step.position,
                step.start,
                tuple(step.waits),
                None if step.after is None else tuple(step.after),
                None if step.begins is None else from_units(step.begins),
            )
            for step in self.steps
        )

    def to_bytes(self) -> bytes:
        steps = [_with_costs(step, from_units)[: -2 if step.begins is None else None] for step in self.steps]
        fields = [_FORMAT, self.plan, steps, self.init, self.goal, self.first_private, self.shorten]
        return json.dumps(fields, separators=(",", ":")).encode()

    @staticmethod
    def from_bytes(data: bytes) -> "Part":
        try:
            version, plan, steps, *rest = json.loads(data)
            if version != _FORMAT:
                raise MabfwsError(f"these steps are in format {version}; this mabfws reads format {_FORMAT}")
            return Part(plan, [_with_costs(GroundStep(*fields), to_units) for fields in steps], *rest)
        except (ValueError, TypeError, OverflowError) as error:
            raise MabfwsError("an agent's steps are damaged") from error


def _with_costs(step: GroundStep, convert: Callable[[Any], Any]) -> GroundStep:
    """Stored costs are plain numbers."""
    effects = [GroundEffect(*effect) for effect in step.effects]
    effects = [effect._replace(cost=convert(effect.cost)) for effect in effects]
    return step._replace(cost=convert(step.cost), effects=effects, begins=step.begins and convert(step.begins))


def facts_read(condition: Condition) -> Iterator[int]:
    if isinstance(condition, int):
        yield max(condition, ~condition)
    else:
        for inner in condition[1]:
            yield from facts_read(inner)
