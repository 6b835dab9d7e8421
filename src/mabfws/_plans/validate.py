"""Checks a plan against the factors' own formulas, and the black boxes' own moves."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence, Set
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from mabfws._costs import metric_value
from mabfws._exact import exact
from mabfws._formulas.constraints import preference_text
from mabfws._formulas.logic import changed_terms, conjuncts
from mabfws._formulas.printing import formula_text
from mabfws._grounding.formulas import Expander
from mabfws._model import AT_START
from mabfws._pddl.syntax import count, show
from mabfws._pddl.task import Task
from mabfws._plans.choices import Choices
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.interpreter import Event, Fault, Interpreter, Key, State, StateView, by_any
from mabfws._plans.trajectory import Trajectory
from mabfws._result import Step

if TYPE_CHECKING:  # `solve` checks every plan, and most tasks need neither these nor durations
    from mabfws._blackbox import BlackBox
    from mabfws._plans.box_interpreter import BoxInterpreter


class ValidationResult(NamedTuple):
    cost: float  # the metric's value
    duration: float | None  # in a timed task
    violated: tuple[str, ...] = ()  # preferences, sorted, once for each time


def validate(task: Task, steps: Sequence[Step]) -> float:
    return validate_plan(task, steps).cost


def validate_plan(
    task: Task, steps: Sequence[Step], boxes: Mapping[str, BlackBox] | None = None, left_out: Collection[str] = ()
) -> ValidationResult:
    """Raises `InvalidPlan`, naming the first step or constraint that fails, or an unmet goal that is not `left_out`."""
    interpreters, first_fault = Interpreters(task, boxes or {}), None
    while True:
        try:
            return _replay(task, interpreters, steps, left_out)
        except InvalidPlan as fault:
            first_fault = first_fault or fault
            if not interpreters.choices.backtrack():
                raise first_fault from None


def _replay(
    task: Task, interpreters: Interpreters, steps: Sequence[Step], left_out: Collection[str]
) -> ValidationResult:
    state = interpreters.start()
    if task.is_timed:
        from mabfws._plans.happenings import Timeline

        timeline = Timeline(steps, interpreters.candidates, state, agents=interpreters.of_factors)
        timeline.run()
        weight = max(exact(factor.cost_of_time) for factor in task.factors if factor.is_timed)
        cost, duration = timeline.cost + weight * timeline.duration, float(timeline.duration)
        trajectory, violated = timeline.trajectory, timeline.violated
        interpreters.check_goals(state, len(steps), frozenset(left_out), timeline.literals.remark)
    else:
        cost, duration, trajectory, violated = 0, None, Trajectory(interpreters.of_factors, state), []
        for position, step in enumerate(steps):
            (event := interpreters.take(step, position, state)).apply(state)
            cost += event.cost
            violated += event.violated
            trajectory.see(position + 1, [(position, event.changed)])
        interpreters.check_goals(state, len(steps), frozenset(left_out))
    for preference in trajectory.finish(len(steps)):
        cost += preference.weight
        violated.append(preference_text(preference))
    return ValidationResult(metric_value(cost, task.metric_offset, task.maximizes), duration, tuple(sorted(violated)))


class Interpreters:
    """All the agents of a task."""

    def __init__(self, task: Task, boxes: Mapping[str, BlackBox]) -> None:
        actions = (action for factor in task.factors for action in factor.actions)
        timed = (each.atom[0] for factor in task.factors for each in factor.timed_literals if each.value is not None)
        self._changing = frozenset(term[0] for action in actions for term in changed_terms(action)).union(timed)
        self._interpreters = {factor.agent: Interpreter(factor, self._changing) for factor in task.factors}
        self.of_factors = list(self._interpreters.values())
        self.choices = Choices()
        self._boxes: dict[str, BoxInterpreter] = {}
        for name, box in boxes.items():
            from mabfws._plans import box_interpreter

            self._boxes[name.lower()] = box_interpreter.BoxInterpreter(name, box, self.choices)
        self._all: dict[str, Interpreter | BoxInterpreter] = {**self._interpreters, **self._boxes}

    def start(self) -> State:
        state = State(set().union(*(box.start() for box in self._boxes.values())))
        for interpreter in self._interpreters.values():
            values = interpreter.factor.values
            state.facts.update(map(interpreter.key, interpreter.factor.init))
            state.values |= {
                interpreter.key_of_term(term): exact(values[term]) for term in values if term[0] in self._changing
            }
        return state

    def candidates(self, step: Step) -> list[Interpreter | BoxInterpreter]:
        """The agent that the plan names; or else all of them, those among the arguments first."""
        if step.agent in self._all:
            return [self._all[step.agent]]
        return [self._all[name] for name in dict.fromkeys((*step.arguments, *self._all)) if name in self._all]

    def take(self, step: Step, position: int, state: State) -> Event:
        """A step without a duration."""
        try:
            if named := self._all.get(step.agent):
                return _take(step, state, named)
            return by_any(self.candidates(step), partial(_take, step, state))
        except Fault as fault:
            call = show([step.action, *step.arguments])
            raise InvalidPlan(f"step {position + 1}, {call}: {fault}", position) from None

    def check_goals(
        self, state: State, steps: int, left_out: Collection[str] = (), remark: Callable[[Set[Key]], str] = lambda _: ""
    ) -> None:
        after = f"does not hold after {count(steps, 'step')}"
        for interpreter in self._interpreters.values():
            view, goals = StateView(interpreter, state), [interpreter.factor.goal]
            if left_out:
                goals = [
                    g for g in conjuncts(Expander(interpreter.factor)(goals[0], {})) if formula_text(g) not in left_out
                ]
            if unmet := next(filter(None, (view.unmet(goal, {}) for goal in goals)), None):
                why = view.values_in(*unmet) + remark(view.keys_in(*unmet))
                raise InvalidPlan(f"the goal {formula_text(*unmet)} {after}{why}")
        for box in self._boxes.values():
            if goal := box.unmet(state, left_out):
                raise InvalidPlan(f"the goal {goal} {after}")


def _take(step: Step, state: State, interpreter: Interpreter | BoxInterpreter) -> Event:
    if not isinstance(interpreter, Interpreter):
        return interpreter.take(step, state)
    action, binding = interpreter.bind(step)
    view = StateView(interpreter, state)
    view.require(action.precondition, binding, "precondition")
    view.event.cost = exact(interpreter.factor.cost_of_time)
    view.prefer(view.preferences(action, binding, AT_START), step)
    return view.take_effects(view.instances(action.effects, binding))
