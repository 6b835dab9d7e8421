"""The whole plan, for whoever holds every agent's part."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from mabfws._costs import total
from mabfws._errors import MabfwsError
from mabfws._grounding.task import GroundStep
from mabfws._plans.part import Part
from mabfws._plans.schedule import placed, renumbered, timed_footprints, timetable
from mabfws._plans.shorten import shorten
from mabfws._result import Step


def assemble(parts: Sequence[Part], names: Sequence[str]) -> tuple[Step, ...]:
    """Put the agents' steps in order, shorten the plan if its search allows that, and schedule it."""
    own = [part.steps for part in parts]
    if [step.position for _, step in _merged(own)] != list(range(sum(map(len, own)))):
        raise MabfwsError("the agents' steps do not make one plan")
    if all(part.shorten for part in parts):
        own = shorten(parts, [agent for agent, _ in _merged(own)])
        kept = [step.position for _, step in _merged(own)]
        own = [renumbered(steps, kept) for steps in own]
    actors = [agent for agent, _ in _merged(own)]
    footprints = [iter(timed_footprints(steps, parts[0].first_private)) for steps in own]
    table = timetable(actors, [next(footprints[agent]) for agent in actors], True)
    scheduled = [replace(part, steps=placed(steps, table)) for part, steps in zip(parts, own, strict=True)]
    steps = [step for part, name in zip(scheduled, names, strict=True) for step in part.own_steps(name)]
    return tuple(sorted(steps, key=lambda step: step.position))


def _merged(own: Sequence[Sequence[GroundStep]]) -> list[tuple[int, GroundStep]]:
    return sorted(((agent, step) for agent, steps in enumerate(own) for step in steps), key=lambda p: p[1].position)


def total_cost(steps: Iterable[Step]) -> float:
    return total(step.cost for step in steps)


def makespan(steps: Iterable[Step]) -> int:
    return max((step.start + 1 for step in steps), default=0)


def duration(steps: Iterable[Step]) -> float:
    """Of a whole plan that `assemble` has made."""
    return max((total((step.begins or 0, step.cost)) for step in steps), default=0)
