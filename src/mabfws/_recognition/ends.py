"""Where and by when a vehicle must be done."""

from mabfws._formulas.logic import terms_in
from mabfws._formulas.printing import atom_text, formula_text
from mabfws._model import AT_START, Fact
from mabfws._recognition.fluents import Use, abstracted, as_expression, bounds, named
from mabfws._recognition.goals import Goals
from mabfws._recognition.model import FOREVER, TICKS, NotRoutable, Windows
from mabfws._recognition.networks import Positions
from mabfws._recognition.operators import Operator
from mabfws._recognition.schemas import Condition, Test
from mabfws._recognition.vehicles import VehicleState
from mabfws._recognition.windows import TimedFacts, intersection


def end_positions(
    goals: Goals, state: VehicleState, positions: Positions, reach: frozenset[int]
) -> tuple[int, ...] | None:
    if not (own := [(abstracted(fact, state.name), holds) for fact, holds in goals.positions if state.owns(fact)]):
        return None
    needs, forbids = ([fact for fact, holds in own if holds == side] for side in (True, False))
    if not (ends := positions.where(needs, forbids, reach)):
        raise NotRoutable(f"the goal on {atom_text(named(own[0][0], state.name))} is out of its vehicle's reach")
    return tuple(ends)


def shift(
    goals: Goals, state: VehicleState, conditions: dict[Operator, list[Condition]], timed: TimedFacts
) -> tuple[Windows, bool]:
    """Its windows, and whether steps must also end in them."""
    windows: Windows = None
    covers = False
    for operator in (steps.operator for steps in state.steps):
        for atom, positive, time in conditions[operator]:
            fact = named(abstracted(atom, operator.vehicle), state.name)
            windows = intersection(windows, timed.windows(fact, positive, AT_START, 0))
            covers |= time != AT_START
    if state.clock:
        tests = [Test(goal, AT_START) for goal in goals.comparisons]
        for bound in bounds(state.steps[0].schema, tests, named(state.clock.term, state.name)):
            if bound.sign > 0 or (latest := state.value(as_expression(bound.rest))) is None:
                raise NotRoutable(f"a goal on '{state.clock.term[0]}' is no deadline")
            last = min(FOREVER, round(latest * TICKS) - bound.is_strict)
            windows, covers = intersection(windows, ((0, last),)), True
    return windows, covers


def check_goals(goals: Goals, states: list[VehicleState], init: set[Fact]) -> None:
    """A load is at the end what it was at first, so a goal on one is left to the validator."""
    known = {named(f.term, state.name) for state in states for f in state.fluents if f.use is not Use.BATTERY}
    for goal in goals.comparisons:
        if len(known.intersection(terms_in(goal))) != 1:
            raise NotRoutable(f"the goal {formula_text(goal, {})} is no deadline")
    for fact, holds in goals.positions:
        if (fact in init) != holds and not any(state.owns(fact) for state in states):
            raise NotRoutable(f"the goal on {atom_text(fact)} is about no vehicle")
