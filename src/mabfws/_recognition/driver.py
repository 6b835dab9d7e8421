"""Turns a vehicle's operations into the ground steps of its model, and follows its private state through them."""

from collections.abc import Iterator
from copy import copy
from fractions import Fraction
from math import floor
from typing import NamedTuple, cast

from mabfws._exact import Exact, plain
from mabfws._formulas.logic import new_value, terms_in
from mabfws._formulas.printing import atom_text
from mabfws._model import AT_END, AT_START, DURATION, Fact
from mabfws._recognition.families import Role
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.fluents import named
from mabfws._recognition.handlings import Choice
from mabfws._recognition.model import TICKS, Operation, Recharge
from mabfws._recognition.operators import Purpose
from mabfws._recognition.queries import ExactValues, Row
from mabfws._recognition.rooms import Transition
from mabfws._recognition.steps import Steps

_MOST_WAITS = 10_000  # before one step


class Call(NamedTuple):
    action: str
    arguments: tuple[str, ...]
    duration: int | None  # None in a task that is not timed
    cost: Exact  # without what time adds
    offset: int = 0  # from the operation's begin to its own, where a lock is held over several steps


class _Action:
    """One action of one vehicle, with exact numbers."""

    def __init__(self, steps: Steps, vehicle: str) -> None:
        schema, layout = steps.schema, steps.layout
        self.steps, self.arguments = steps, layout.getter(schema.arguments)
        self.transition = Transition(steps, vehicle, Role.POSITION, Role.ROOM, Role.LEVEL, Role.CARRIED)
        self.duration, self.cost = layout.formula(schema.duration, True), layout.formula(steps.cost_expression, True)
        fluents = {named(fluent.term, steps.operator.vehicle) for fluent in steps.operator.fluents}
        tests = [test for test in schema.tests if not fluents.isdisjoint(terms_in(test.comparison))]
        self.tests = [layout.test(comparison) for comparison, time in tests if time == AT_START]
        self.later_tests = [layout.test(comparison) for comparison, time in tests if time != AT_START]
        self.first_updates, self.last_updates = (
            [
                (layout.getter(update.term), layout.formula(new_value(update), True))
                for update, time in schema.updates
                if time == when and update.term in fluents
            ]
            for when in (AT_START, AT_END)
        )
        amounts = [*schema.costs, *(update.value for update, _ in schema.updates)]
        self.reads_duration = DURATION in terms_in(*amounts, *(test.comparison for test in tests))


class Driver:
    def __init__(self, fleet: Fleet, vehicle: int) -> None:
        self._state, factor = fleet.states[vehicle], fleet.structure.factor
        self._is_timed, self._gap = factor.is_timed, fleet.gap
        self._facts = {*self._state.facts, *self._state.aboard}
        self._values, self._first_values = ExactValues(factor.values), factor.values
        self._actions: dict[Steps, _Action] = {}
        self._waits: dict[Fact, list[tuple[_Action, Row]]] | None = None  # by a fact of the position

    def take(self, operation: Operation, begins: int) -> list[Call]:
        """Raises `NotRoutable` if the model refuses. A numeric clock goes on only as far as the step needs."""
        if isinstance(operation.call, Choice):
            timely, late = operation.call
            return self.take(timely if any(a <= begins <= b for a, b in timely.windows or ()) else late, begins)
        if isinstance(operation.call, list):
            return list(self._take_in_turn(operation.call, begins))
        steps, row = cast(tuple[Steps, Row], operation.call)
        action, calls = self._action(steps), []
        if self._state.clock and action.tests:
            calls = list(self._wait(action, action.transition.with_vehicle(row)))
        if (whole := action.transition.take(row, self._facts)) is None:
            raise steps.schema.refuse("does not fit its vehicle's position, load or battery")
        return [*calls, self._call(action, whole, isinstance(operation, Recharge))]

    def copy(self) -> "Driver":
        other = copy(self)
        other._facts, other._values = set(self._facts), ExactValues(self._first_values)
        other._values.update(self._values)
        return other

    @property
    def level(self) -> float | None:
        """Of its battery, if that is a number."""
        battery, offset = self._state.battery, self._state.offset
        return battery and battery.sign * float(self._values[named(battery.term, self._state.name)]) + offset

    def _take_in_turn(self, parts: list[Operation], begins: int) -> Iterator[Call]:
        offset = 0
        for part in parts:
            for call in self.take(part, begins + offset):
                yield call._replace(offset=offset)
                offset += (call.duration or 0) + self._gap

    def _action(self, steps: Steps) -> _Action:
        if steps not in self._actions:
            self._actions[steps] = _Action(steps, self._state.name)
        return self._actions[steps]

    def _call(self, action: _Action, row: Row, is_recharge: bool = False) -> Call:
        steps, values, ticks = action.steps, self._values, None
        if self._is_timed:
            if is_recharge or steps.schema.lasts_longest or steps.operator.is_replayed:
                ticks = (floor if steps.schema.lasts_longest else round)(action.duration(row, values) * TICKS)
            else:
                ticks = round(steps.duration(row, steps.tables.factor.values) * TICKS)
            if action.reads_duration:
                values[DURATION] = plain(Fraction(ticks, TICKS))
        fits = all(test(row, values) for test in action.tests)
        cost = plain(action.cost(row, values))
        values.update([(term(row), value(row, values)) for term, value in action.first_updates])
        if not fits or not all(test(row, values) for test in action.later_tests):
            step = atom_text((steps.schema.name, *action.arguments(row)))
            raise steps.schema.refuse(f"has a condition on numbers that does not hold in {step}")
        if action.last_updates:
            values.update([(term(row), value(row, values)) for term, value in action.last_updates])
        return Call(steps.schema.name, action.arguments(row), ticks, cost)

    def _wait(self, action: _Action, row: Row) -> Iterator[Call]:
        """Takes the shortest wait after which the step's conditions hold, or else the longest that falls short."""
        assert self._state.clock
        values, clock = self._values, named(self._state.clock.term, self._state.name)
        for _ in range(_MOST_WAITS):
            if not (failing := [test for test in action.tests if not test(row, values)]):
                return
            now, passing = values[clock], [test for test in action.tests if test not in failing]
            options = []
            for wait, wait_row, then in list(self._possible_waits()):
                values[clock] = then
                if then > now and all(test(row, values) for test in passing):
                    is_enough = all(test(row, values) for test in failing)
                    options.append(((not is_enough, then if is_enough else -then), wait, wait_row))
            values[clock] = now
            if not options:
                return
            _, wait, wait_row = min(options, key=lambda option: option[0])
            yield self._call(wait, wait_row)

    def _possible_waits(self) -> Iterator[tuple[_Action, Row, Exact]]:
        if self._waits is None:
            self._waits, name = {}, self._state.name
            for steps in self._state.steps:
                for row in steps.query(())((name,)) if steps.operator.purpose is Purpose.WAIT else ():
                    key = named(steps.needs[0](row), name) if steps.needs else ()
                    self._waits.setdefault(key, []).append((self._action(steps), row))
        for fact in ((), *sorted(self._facts)):
            for wait, row in self._waits.get(fact, ()):
                whole = wait.transition.take(row, self._facts)
                if whole and all(test(whole, self._values) for test in wait.tests):
                    yield wait, whole, wait.first_updates[0][1](whole, self._values)
