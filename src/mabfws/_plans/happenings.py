"""Checks a plan with times by the rules of PDDL 2.1.

Events at the same time make one *happening*. Each must be possible in the state before it, and none may change what
another of them reads or changes, though several may add to one value. What must hold over all of a step must hold
after each happening from its start until before its end.
"""

from __future__ import annotations

from bisect import insort
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import combinations
from operator import attrgetter
from typing import TYPE_CHECKING

from mabfws._exact import Exact, exact
from mabfws._formulas.durative import SEPARATION
from mabfws._formulas.logic import Binding
from mabfws._formulas.printing import atom_text, exact_text, formula_text
from mabfws._model import EQUAL, Action, Comparison, Effect, Timing
from mabfws._pddl.syntax import show
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.interpreter import Event, Fault, Interpreter, Key, State, StateView, by_any
from mabfws._result import Step

if TYPE_CHECKING:
    from mabfws._plans.box_interpreter import BoxInterpreter

TOLERANCE = Fraction(1, 1000)  # in a duration, since plans give only so many digits


@dataclass(slots=True)
class _Run:
    """A durative step that is under way."""

    position: int
    interpreter: Interpreter
    timing: Timing
    binding: Binding
    duration: Exact
    ends: Exact
    effects: list[tuple[Effect, Binding]]  # at its end, without those whose earlier conditions have failed
    watched: set[Key] | None = None  # what its conditions over all read, once they have been checked


class Timeline:
    def __init__(
        self,
        steps: Sequence[Step],
        interpreters_for: Callable[[Step], Sequence[Interpreter | BoxInterpreter]],
        state: State,
        witness: Callable[[Event], None] = lambda _: None,
    ) -> None:
        """Steps that have no times run one after another. `witness` sees each event before it takes effect."""
        self._witness = witness
        self.cost: Exact = 0
        self.time: Exact = 0
        self._steps, self._interpreters_for, self._state = steps, interpreters_for, state
        self._running: list[_Run] = []  # by their ends

    def run(self) -> None:
        steps = self._steps
        if any(step.begins is None for step in steps):
            for position in range(len(steps)):
                self._happen(self.time + SEPARATION * bool(position), [position])
                self._end_before(None)
            return
        starts: dict[Exact, list[int]] = {}
        for position, step in enumerate(steps):
            starts.setdefault(exact(step.begins or 0), []).append(position)
        for time, positions in sorted(starts.items()):
            self._end_before(time)
            self._happen(time, positions)
        self._end_before(None)

    def _end_before(self, time: Exact | None) -> None:
        """A step that lasts 0 ends here too, in a happening after that of its start."""
        while self._running and (time is None or self._running[0].ends < time):
            self._happen(self._running[0].ends, [])

    def _happen(self, time: Exact, starting: Sequence[int]) -> None:
        self.time, ending = time, []
        while self._running and self._running[0].ends == time:
            ending.append(self._running.pop(0))
        events = [(run.position, self._checked(run.position, partial(self._end, run))) for run in ending]
        for position in starting:
            start = partial(by_any, self._interpreters_for(self._steps[position]), partial(self._start, position))
            events.append((position, self._checked(position, start)))
        for (first, one), (second, other) in combinations(events, 2):
            if clash := next(clashes(one, other), None) or next(clashes(other, one), None):
                cause = f"it clashes with step {first + 1} over {atom_text(clash[1])}; they must not happen together"
                raise self._invalid(second, cause)
        changed: set[Key] = set()
        for _, event in events:
            event.apply(self._state)
            changed.update(event.adds, event.deletes, event.increments, event.assigns)
            self.cost += event.cost
        for run in self._running:
            if run.watched is None or not run.watched.isdisjoint(changed):
                self._checked(run.position, partial(self._go_on, run))

    def _checked(self, position: int, check: Callable[[], Event]) -> Event:
        try:
            event = check()
        except Fault as fault:
            raise self._invalid(position, str(fault)) from None
        self._witness(event)
        return event

    def _invalid(self, position: int, cause: str) -> InvalidPlan:
        step = self._steps[position]
        call = show([step.action, *step.arguments])
        return InvalidPlan(f"step {position + 1}, {call}, at time {exact_text(self.time)}: {cause}", position)

    def _start(self, position: int, interpreter: Interpreter | BoxInterpreter) -> Event:
        step = self._steps[position]
        if not isinstance(interpreter, Interpreter):
            return interpreter.take(step, self._state)
        action, binding = interpreter.bind(step)
        duration = self._duration(step, action, StateView(interpreter, self._state), binding)
        view = StateView(interpreter, self._state, duration)
        view.require(action.precondition, binding, "condition at start" if action.timing else "precondition")
        event = view.take_effects(view.instances(action.effects, binding))
        if timing := action.timing:
            _check_bounds(view, timing.bounds, binding, duration)
            ends = [
                each for each in view.instances(timing.effects, binding) if not view.unmet(each[0].at_start, each[1])
            ]
            run = _Run(position, interpreter, timing, binding, duration, self.time + duration, ends)
            insort(self._running, run, key=attrgetter("ends"))
        return event

    @staticmethod
    def _duration(step: Step, action: Action, view: StateView, binding: Binding) -> Exact:
        if not action.timing:
            return 0
        fixed = [bound.right for bound in action.timing.bounds if bound.outcomes == EQUAL]
        if step.duration is None and not fixed:
            raise Fault(4, "it has no duration; write '[DURATION]' after it")
        duration = view.defined(fixed[0], binding, "duration") if step.duration is None else exact(step.duration)
        if duration < 0:
            raise Fault(4, f"its duration of {exact_text(duration)} is negative")
        return duration

    def _go_on(self, run: _Run) -> Event:
        view = StateView(run.interpreter, self._state, run.duration)
        view.require(run.timing.over_all, run.binding, "condition over all")
        run.effects = [each for each in run.effects if not view.unmet(each[0].over_all, each[1])]
        run.watched = {*view.event.reads.facts, *view.event.reads.values}
        return view.event

    def _end(self, run: _Run) -> Event:
        view = StateView(run.interpreter, self._state, run.duration)
        view.require(run.timing.at_end, run.binding, "condition at end")
        _check_bounds(view, run.timing.end_bounds, run.binding, run.duration)
        return view.take_effects(run.effects)


def _check_bounds(view: StateView, bounds: Sequence[Comparison], binding: Binding, duration: Exact) -> None:
    for bound in bounds:
        limit = view.defined(bound.right, binding, "duration")
        is_near = bound.outcomes & EQUAL and -TOLERANCE <= duration - limit <= TOLERANCE
        if not is_near and view.unmet(replace(bound, right=limit), binding):
            raise Fault(4, f"the bound {formula_text(bound, binding)} does not hold{view.values_in(bound, binding)}")


def clashes(one: Event, other: Event) -> Iterator[Key]:
    yield from sorted((one.adds | one.deletes) & other.reads.facts | one.adds & other.deletes)
    yield from sorted((one.increments.keys() | one.assigns.keys()) & (other.reads.values.keys() | other.assigns.keys()))
