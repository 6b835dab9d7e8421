"""Checks a plan with times by the rules of PDDL 2.2.

Events at the same time make one *happening*. Each must be possible in the state before it, and none may change what
another of them reads or changes, though several may add to one value. What must hold over all of a step must hold
after each happening from its start until before its end. A timed literal is an event with no condition, and happens
even after the last step.
"""

from __future__ import annotations

from bisect import insort
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import combinations, product
from operator import attrgetter
from typing import TYPE_CHECKING

from mabfws._exact import Exact, exact
from mabfws._formulas.constraints import timed_literal_text
from mabfws._formulas.durative import SEPARATION
from mabfws._formulas.logic import Binding
from mabfws._formulas.printing import atom_text, exact_text, formula_text
from mabfws._model import AT_END, AT_START, EQUAL, OVER_ALL, Action, Comparison, Effect, StepPreference, Timing
from mabfws._pddl.syntax import show
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.interpreter import Event, Fault, Interpreter, Key, State, StateView, by_any
from mabfws._plans.timed_literals import TimedLiterals
from mabfws._plans.trajectory import Trajectory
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
    preferred_over_all: list[tuple[StepPreference, Binding]]  # those that have held so far
    preferred_at_end: list[tuple[StepPreference, Binding]]
    watched: set[Key] | None = None  # what its conditions over all read, once they have been checked


class Timeline:
    def __init__(
        self,
        steps: Sequence[Step],
        interpreters_for: Callable[[Step], Sequence[Interpreter | BoxInterpreter]],
        state: State,
        witness: Callable[[Event], None] = lambda _: None,
        agents: Collection[Interpreter] = (),
    ) -> None:
        """Steps that have no times run one after another. `witness` sees each step's events before they take effect.

        The timed literals, constraints and preferences are those of `agents`.
        """
        self._witness = witness
        self.cost: Exact = 0
        self.violated: list[str] = []  # the steps' preferences
        self.time: Exact = 0
        self.duration: Exact = 0  # until the last step ends
        self.literals = TimedLiterals(agents, state)
        self.trajectory = Trajectory(agents, state, self.literals.remark)
        self._steps, self._interpreters_for, self._state = steps, interpreters_for, state
        self._running: list[_Run] = []  # by their ends

    def run(self) -> None:
        steps = self._steps
        if any(step.begins is None for step in steps):
            for position in range(len(steps)):
                time: Exact = self.duration + SEPARATION * bool(position)
                self._pass_until(time)
                self._happen(time, [position])
        else:
            starts: dict[Exact, list[int]] = {}
            for position, step in enumerate(steps):
                starts.setdefault(exact(step.begins or 0), []).append(position)
            for time, positions in sorted(starts.items()):
                self._pass_until(time)
                self._happen(time, positions)
        self._pass_until(None)

    def _pass_until(self, time: Exact | None) -> None:
        """A step that lasts 0 ends here too, in a happening after that of its start."""
        while True:
            times = (self.literals.next_time, self._running[0].ends if self._running else None)
            first = min((each for each in times if each is not None), default=None)
            if first is None or (time is not None and first >= time):
                return
            self._happen(first, [])

    def _happen(self, time: Exact, starting: Sequence[int]) -> None:
        self.time, ending = time, []
        while self._running and self._running[0].ends == time:
            ending.append(self._running.pop(0))
        events = [(run.position, self._checked(run.position, partial(self._end, run))) for run in ending]
        for position in starting:
            start = partial(by_any, self._interpreters_for(self._steps[position]), partial(self._start, position))
            events.append((position, self._checked(position, start)))
        due = self.literals.due(time)
        for (first, one), (second, other) in combinations(events, 2):
            self._check_apart(second, other, f"step {first + 1}", one)
        for (position, one), (literal, other) in product(events, due):
            self._check_apart(position, one, f"the timed literal {timed_literal_text(literal)}", other)
        for _, event in (*events, *due):
            event.apply(self._state)
        self.literals.pass_over(time)
        changes = [*((position, event.changed) for position, event in events), *((None, e.changed) for _, e in due)]
        changed = {key for _, keys in changes for key in keys}
        for run in self._running:
            if run.watched is None or not run.watched.isdisjoint(changed):
                self._checked(run.position, partial(self._go_on, run))
        self.trajectory.see(time, changes)

    def _check_apart(self, position: int, event: Event, name: str, other: Event) -> None:
        if clash := next(clashes(other, event), None) or next(clashes(event, other), None):
            cause = f"it clashes with {name} over {atom_text(clash[1])}; they must not happen together"
            raise self._invalid(position, cause)

    def _checked(self, position: int, check: Callable[[], Event]) -> Event:
        try:
            event = check()
        except Fault as fault:
            raise self._invalid(position, f"{fault}{self.literals.remark(fault.keys)}") from None
        self._witness(event)
        self.cost += event.cost
        self.violated += event.violated
        return event

    def _invalid(self, position: int, cause: str) -> InvalidPlan:
        step = self._steps[position]
        call = show([step.action, *step.arguments])
        return InvalidPlan(f"step {position + 1}, {call}, at time {exact_text(self.time)}: {cause}", position)

    def _start(self, position: int, interpreter: Interpreter | BoxInterpreter) -> Event:
        step = self._steps[position]
        self.duration = max(self.duration, self.time)
        if not isinstance(interpreter, Interpreter):
            return interpreter.take(step, self._state)
        action, binding = interpreter.bind(step)
        duration = self._duration(step, action, StateView(interpreter, self._state), binding)
        view = StateView(interpreter, self._state, duration)
        view.require(action.precondition, binding, "condition at start" if action.timing else "precondition")
        view.prefer(view.preferences(action, binding, AT_START), step)
        event = view.take_effects(view.instances(action.effects, binding))
        if timing := action.timing:
            _check_bounds(view, timing.bounds, binding, duration)
            ends = [
                each for each in view.instances(timing.effects, binding) if not view.unmet(each[0].at_start, each[1])
            ]
            over_all, at_end = (view.preferences(action, binding, time) for time in (OVER_ALL, AT_END))
            run = _Run(position, interpreter, timing, binding, duration, self.time + duration, ends, over_all, at_end)
            self.duration = max(self.duration, run.ends)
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
        run.preferred_over_all = view.prefer(run.preferred_over_all, self._steps[run.position])
        run.watched = view.event.read
        return view.event

    def _end(self, run: _Run) -> Event:
        view = StateView(run.interpreter, self._state, run.duration)
        view.require(run.timing.at_end, run.binding, "condition at end")
        _check_bounds(view, run.timing.end_bounds, run.binding, run.duration)
        view.prefer(run.preferred_at_end, self._steps[run.position])
        return view.take_effects(run.effects)


def _check_bounds(view: StateView, bounds: Sequence[Comparison], binding: Binding, duration: Exact) -> None:
    for bound in bounds:
        limit = view.defined(bound.right, binding, "duration")
        is_near = bound.outcomes & EQUAL and -TOLERANCE <= duration - limit <= TOLERANCE
        if not is_near and view.unmet(replace(bound, right=limit), binding):
            cause = f"the bound {formula_text(bound, binding)} does not hold{view.values_in(bound, binding)}"
            raise Fault(4, cause, view.keys_in(bound, binding))


def clashes(one: Event, other: Event) -> Iterator[Key]:
    yield from sorted((one.adds | one.deletes) & other.reads.facts | one.adds & other.deletes)
    yield from sorted((one.increments.keys() | one.assigns.keys()) & (other.reads.values.keys() | other.assigns.keys()))
