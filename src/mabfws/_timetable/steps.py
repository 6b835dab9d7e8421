"""A timetable as steps of the factor, which has the last word on them."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from mabfws._exact import Exact, exact
from mabfws._formulas.logic import join
from mabfws._model import Fact, Factor, Literal, TimedLiteral
from mabfws._pddl.task import Task
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.validate import validate_plan
from mabfws._recognition.driver import Driver
from mabfws._recognition.model import TICKS, NotRoutable
from mabfws._recognition.structure import goal_parts
from mabfws._result import Step
from mabfws._timetable.timetable import Timetable


class OwnStep(NamedTuple):
    begins: int
    vehicle: int
    action: str
    arguments: tuple[str, ...]
    duration: int | None
    cost: Exact
    lock: Fact | None = None
    takes: int | None = None
    gives: int | None = None
    shares: tuple[int, ...] = ()  # its own number for its lock


def checked_steps(factor: Factor, timetable: Timetable) -> tuple[list[OwnStep], set[str]]:
    """In order of time; and the preferences that these alone do not fulfil."""
    steps = sorted(_steps(factor, timetable), key=lambda step: step.begins)
    plan = [Step(factor.agent, step.action, step.arguments) for step in steps]
    if factor.is_timed:
        times = ((step.begins / TICKS, (step.duration or 0) / TICKS) for step in steps)
        plan = [replace(step, begins=begins, duration=lasts) for step, (begins, lasts) in zip(plan, times, strict=True)]
    try:
        verdict = validate_plan(Task((_own_share(factor, timetable, steps),)), plan)
    except InvalidPlan as fault:
        raise NotRoutable(f"its routes are no plan: {fault}") from None
    return steps, set(verdict.violated)


def _steps(factor: Factor, timetable: Timetable) -> Iterator[OwnStep]:
    per_step, locks = 0 if factor.is_timed else exact(factor.cost_of_time), dict[Fact, int]()
    for vehicle, journey in enumerate(timetable.journeys):
        driver = Driver(timetable.services.fleet, vehicle)
        for entry in journey.entries:
            calls, lock = driver.take(entry.operation, entry.begins), entry.operation.lock
            shares = (locks.setdefault(lock, len(locks)),) if lock else ()
            for number, call in enumerate(calls, 1):
                begins, cost = entry.begins + call.offset, call.cost + per_step
                ends = (entry.takes, entry.gives) if number == len(calls) else (None, None)
                yield OwnStep(begins, vehicle, call.action, call.arguments, call.duration, cost, lock, *ends, shares)


def _own_share(factor: Factor, timetable: Timetable, steps: list[OwnStep]) -> Factor:
    """Peers' hand-overs just happen in it, and it lacks the goals that they reach."""
    fleet, requests, given = timetable.services.fleet, timetable.services.requests, {step.gives for step in steps}
    taken = [s.takes for s in steps if s.takes is not None and requests[s.takes].before and s.takes - 1 not in given]
    theirs = {request.target for number, request in enumerate(requests) if number not in given and not request.after}
    theirs |= {goal for goal in fleet.goals if not factor.is_private(goal)}.difference(r.target for r in requests)
    goals = (
        g
        for g in goal_parts(factor, factor.goal, {})
        if not (isinstance(g, Literal) and (g.predicate, *g.terms) in theirs)
    )
    factor = replace(factor, goal=join(True, goals), constraints=())
    if not factor.is_timed:
        return replace(factor, init=(*factor.init, *(requests[each].source for each in taken)))
    handed = [
        TimedLiteral(Fraction(max(timetable.handed[each - 1], 1), TICKS), requests[each].source) for each in taken
    ]
    return replace(factor, timed_literals=tuple(sorted((*factor.timed_literals, *handed), key=lambda each: each.time)))
