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


def check_whole_plan(states: Sequence[ExecutionState], truth: Mapping[Fact, bool | Exact] | None = None) -> None:
    """They must be at one revision, and none halted. Raises `CheckError`.

    With the `truth` of `PrivateCopies`, what one agent writes holds for all.
    """
    world, by_index = _agreed_world(states), {state.me: state for state in states}
    owners = ("", *(state.belief.model.name for state in states)) if truth is not None else ()

    def spread(atom: Fact, value: bool | Exact) -> None:
        for owner in owners:
            world.set((owner, atom), value)

    for atom, value in (truth or {}).items():
        spread(atom, value)
    for position, item in states[0].pending.items():
        state, events = by_index[item.actor], list[Event]()
        if position in state.under_way:
            carry_out(world, position, item, trial := state.trials[position])
            events = trial.events
        elif position in state.pending and (step := state.pending[position].step):
            try:
                state.belief.model.perform(step, world.state, events.append)
            except InvalidPlan as error:
                raise CheckError(error) from None
        for event in events if owners else ():
            for key in (*event.adds, *event.deletes):
                spread(key[1], key in world.state.facts)
            for key in (*event.increments, *event.assigns):
                spread(key[1], world.state.values[key])
    for state in states:
        own = () if state.lacks_steps else state.belief.goals
        for goals, model in ((state.belief.shared, ANYONE), (own, state.belief.model)):
            for goal in goals:
                if not world.holds(goal, model) and formula_text(goal) not in state.left_out:
                    raise CheckError(f"the goal {formula_text(goal)} does not hold after it")


def _agreed_world(states: Sequence[ExecutionState]) -> Belief:
    world, *others = (_caught_up(state, states) for state in states)
    for other in others:
        if odd := _differences(world.state, other.state):
            raise CheckError(f"the agents disagree about {atom_text(min(odd)[1])}")
        world.state.facts |= other.state.facts
        world.state.values |= other.state.values
    return world


def _caught_up(state: ExecutionState, states: Sequence[ExecutionState]) -> Belief:
    """With the steps that are done, and that it has yet to hear of."""
    belief, to_come = state.belief.copy(), {each.me: each.pending for each in states}
    for position, item in state.pending.items():
        if position not in to_come[item.actor]:
            belief.apply(position, item.effect)
    return belief


def _differences(one: State, other: State) -> list[Key]:
    values = (key for key in one.values.keys() & other.values.keys() if one.values[key] != other.values[key])
    return [key for key in (*(one.facts ^ other.facts), *values) if not key[0]]
