"""Checks the steps to come against the whole task, where one process holds it.

Each agent has tried its own steps, and taken its peers' word for theirs. Here all run in one state.
"""

from collections.abc import Mapping, Sequence

from mabfws._exact import Exact
from mabfws._execution.belief import Belief
from mabfws._execution.plan_monitor import carry_out
from mabfws._execution.planning import CheckError
from mabfws._execution.public_goals import ANYONE
from mabfws._execution.state import ExecutionState
from mabfws._formulas.printing import atom_text, formula_text
from mabfws._model import Fact
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.interpreter import Event, Key, State


def check_whole_plan(courses: Sequence[ExecutionState], truth: Mapping[Fact, bool | Exact] | None = None) -> None:
    """They must be at one revision, and none halted. Raises `CheckError`.

    With the `truth` of `PrivateCopies`, what one agent writes holds for all.
    """
    world, by_index = _agreed_world(courses), {course.me: course for course in courses}
    owners = ("", *(course.known.model.name for course in courses)) if truth is not None else ()

    def spread(atom: Fact, value: bool | Exact) -> None:
        for owner in owners:
            world.set((owner, atom), value)

    for atom, value in (truth or {}).items():
        spread(atom, value)
    for position, item in courses[0].items.items():
        course, events = by_index[item.actor], list[Event]()
        if position in course.under_way:
            carry_out(world, position, item, trial := course.trials[position])
            events = trial.events
        elif position in course.items and (step := course.items[position].step):
            try:
                course.known.model.perform(step, world.state, events.append)
            except InvalidPlan as error:
                raise CheckError(error) from None
        for event in events if owners else ():
            for key in (*event.adds, *event.deletes):
                spread(key[1], key in world.state.facts)
            for key in (*event.sums, *event.assigns):
                spread(key[1], world.state.values[key])
    for course in courses:
        own = () if course.lacks_steps else course.known.goals
        for goals, model in ((course.known.shared, ANYONE), (own, course.known.model)):
            for goal in goals:
                if not world.holds(goal, model) and formula_text(goal) not in course.left_out:
                    raise CheckError(f"the goal {formula_text(goal)} does not hold after it")


def _agreed_world(courses: Sequence[ExecutionState]) -> Belief:
    world, *others = (_caught_up(course, courses) for course in courses)
    for other in others:
        if odd := _differences(world.state, other.state):
            raise CheckError(f"the agents disagree about {atom_text(min(odd)[1])}")
        world.state.facts |= other.state.facts
        world.state.values |= other.state.values
    return world


def _caught_up(course: ExecutionState, courses: Sequence[ExecutionState]) -> Belief:
    """With the steps that are done, and that it has yet to hear of."""
    known, to_come = course.known.copy(), {each.me: each.items for each in courses}
    for position, item in course.items.items():
        if position not in to_come[item.actor]:
            known.apply(position, item.effect)
    return known


def _differences(one: State, other: State) -> list[Key]:
    values = (key for key in one.values.keys() & other.values.keys() if one.values[key] != other.values[key])
    return [key for key in (*(one.facts ^ other.facts), *values) if not key[0]]
