"""Checks the steps to come against the whole task, where one process holds it.

Each agent has tried its own steps, and taken its peers' word for theirs. Here all run in one state.
"""

from collections.abc import Sequence

from mabfws._execution.course import Course
from mabfws._execution.knowledge import Knowledge
from mabfws._execution.planning import CheckError
from mabfws._execution.public_goals import ANYONE
from mabfws._execution.rehearsal import carry_out
from mabfws._formulas.printing import atom_text, formula_text
from mabfws._plans.actor import Key, State
from mabfws._plans.faults import InvalidPlan


def check_whole_plan(courses: Sequence[Course]) -> None:
    """They must be at one revision, and none halted. Raises `CheckError`."""
    worlds = [_caught_up(course, courses) for course in courses]
    world, by_index = worlds[0], {course.me: course for course in courses}
    for other in worlds[1:]:
        if odd := _differences(world.state, other.state):
            raise CheckError(f"the agents disagree about {atom_text(min(odd)[1])}")
        world.state.facts |= other.state.facts
        world.state.values |= other.state.values
    for position, item in courses[0].items.items():
        course = by_index[item.actor]
        if position in course.under_way:
            carry_out(world, position, item, course.trials[position])
        elif position in course.items and (step := course.items[position].step):
            try:
                course.known.model.perform(step, world.state, lambda _: None)
            except InvalidPlan as error:
                raise CheckError(error) from None
    for course in courses:
        own = () if course.lacks_steps else course.known.goals
        for goals, model in ((course.known.shared, ANYONE), (own, course.known.model)):
            for goal in goals:
                if not world.holds(goal, model) and formula_text(goal) not in course.left_out:
                    raise CheckError(f"the goal {formula_text(goal)} does not hold after it")


def _caught_up(course: Course, courses: Sequence[Course]) -> Knowledge:
    """With the steps that are done, and that it has yet to hear of."""
    known, to_come = course.known.copy(), {each.me: each.items for each in courses}
    for position, item in course.items.items():
        if position not in to_come[item.actor]:
            known.apply(position, item.effect)
    return known


def _differences(one: State, other: State) -> list[Key]:
    values = (key for key in one.values.keys() & other.values.keys() if one.values[key] != other.values[key])
    return [key for key in (*(one.facts ^ other.facts), *values) if not key[0]]
