"""The whole plan, for whoever holds every agent's part."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from mabfws._costs import from_units
from mabfws._errors import MabfwsError
from mabfws._grounding.task import GroundStep
from mabfws._plans.fixed_schedule import fixed_schedule
from mabfws._plans.part import Part
from mabfws._plans.schedule import (
    Schedule,
    build_schedule,
    check_durations,
    overlap_saving,
    placed,
    renumbered,
    timed_read_write_sets,
)
from mabfws._plans.shorten import shorten
from mabfws._result import Step


class Plan(NamedTuple):
    steps: tuple[Step, ...]
    cost: float  # what it adds to the quantity that is minimized
    duration: float
    left_out: tuple[str, ...] = ()
    violated: tuple[str, ...] = ()
    flow: float | None = None

    def rank(self, objective: str = "cost") -> tuple[float, ...]:
        """Lower is better."""
        keys = (self.cost, self.duration) if objective == "cost" else (self.duration, self.cost)
        return len(self.left_out), self.flow or 0, *keys


def assemble(parts: Sequence[Part], names: Sequence[str]) -> Plan:
    """Put the agents' steps in order, shorten the plan if its search allows that, and schedule it."""
    own, time_weight = [part.steps for part in parts], parts[0].time_weight
    if [step.position for _, step in _merged(own)] != list(range(sum(map(len, own)))):
        raise MabfwsError("the agents' steps do not make one plan")
    if all(part.shorten for part in parts):
        own = shorten(parts, [agent for agent, _ in _merged(own)])
        kept = [step.position for _, step in _merged(own)]
        own = [renumbered(steps, kept) for steps in own]
    check_durations(step for steps in own for step in steps)
    if any(part.has_fixed_times for part in parts):
        own = _in_order_of_time(own, [step.begins or 0 for _, step in _merged(own)])
        schedule = fixed_schedule(_merged(own), parts[0].first_private)
    else:
        schedule = _schedule_of(own, parts[0].first_private)
        if time_weight is not None:
            own = _in_order_of_time(own, schedule.begins)
            schedule = _schedule_of(own, parts[0].first_private)
    scheduled = [replace(part, steps=placed(steps, schedule)) for part, steps in zip(parts, own, strict=True)]
    steps = [step for part, name in zip(scheduled, names, strict=True) for step in own_steps(part, name)]
    saving = overlap_saving((step.duration or 0 for _, step in _merged(own)), schedule.duration or 0, time_weight)
    cost = sum(step.cost for _, step in _merged(own)) - saving + sum(part.penalty for part in parts)
    left_out = tuple(sorted({goal for part in parts for goal in part.left_out}))
    steps.sort(key=lambda step: step.position)
    flow = None if parts[0].flow is None else from_units(sum(part.flow or 0 for part in parts))
    return Plan(tuple(steps), from_units(cost), from_units(schedule.duration or 0), left_out, violated_in(*parts), flow)


def _in_order_of_time(own: Sequence[Sequence[GroundStep]], begins: Sequence[int]) -> list[list[GroundStep]]:
    """As readers of timed plans expect them."""
    by_time = sorted(range(len(begins)), key=begins.__getitem__)
    return [sorted(renumbered(steps, by_time), key=lambda step: step.position) for steps in own]


def own_steps(part: Part, name: str) -> tuple[Step, ...]:
    steps = sorted(part.steps, key=lambda step: step.begins or 0) if part.has_fixed_times else part.steps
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
            None if step.duration is None else from_units(step.duration),
        )
        for step in steps
    )


def violated_in(*parts: Part) -> tuple[str, ...]:
    return tuple(sorted((*parts[0].violated_in_public, *(each for part in parts for each in part.violated))))


def _schedule_of(own: Sequence[Sequence[GroundStep]], first_private: int) -> Schedule:
    actors = [agent for agent, _ in _merged(own)]
    read_write_sets = [iter(timed_read_write_sets(steps, first_private, True)) for steps in own]
    return build_schedule(actors, [next(read_write_sets[agent]) for agent in actors], True)


def _merged(own: Sequence[Sequence[GroundStep]]) -> list[tuple[int, GroundStep]]:
    return sorted(((agent, step) for agent, steps in enumerate(own) for step in steps), key=lambda p: p[1].position)


def makespan(steps: Iterable[Step]) -> int:
    return max((step.start + 1 for step in steps), default=0)
