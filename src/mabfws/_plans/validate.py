"""Checks a plan against the factors' own formulas, and the black boxes' own moves."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from mabfws._blackbox import BlackBox
from mabfws._exact import Exact, exact
from mabfws._formulas.logic import changed_terms
from mabfws._formulas.printing import formula_text
from mabfws._pddl.syntax import count, show
from mabfws._pddl.task import Task
from mabfws._plans.actor import Actor, Event, Fault, Look, State, by_any
from mabfws._plans.box_actor import BoxActor
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.happenings import Timeline
from mabfws._result import Step


class Verdict(NamedTuple):
    cost: float  # the metric, without what it holds at first
    duration: float | None  # in a task with durative actions


def validate(task: Task, steps: Sequence[Step]) -> float:
    return judge(task, steps).cost


def judge(task: Task, steps: Sequence[Step], boxes: Mapping[str, BlackBox] | None = None) -> Verdict:
    """Raises `InvalidPlan`, naming the first step that cannot run or a goal that is not met."""
    cast = Cast(task, boxes or {})
    state = cast.start()
    if task.is_timed:
        timeline = Timeline(steps, cast.candidates, state)
        timeline.run()
        weight = max(exact(factor.price_of_time) for factor in task.factors if factor.is_timed)
        verdict = Verdict(float(timeline.cost + weight * timeline.time), float(timeline.time))
    else:
        cost: Exact = 0
        for position, step in enumerate(steps):
            (event := cast.take(step, position, state)).apply(state)
            cost += event.cost
        verdict = Verdict(float(cost), None)
    cast.check_goals(state, len(steps))
    return verdict


class Cast:
    """All the agents of a task."""

    def __init__(self, task: Task, boxes: Mapping[str, BlackBox]) -> None:
        actions = (action for factor in task.factors for action in factor.actions)
        self._changing = frozenset(term[0] for action in actions for term in changed_terms(action))
        self._actors = {factor.agent: Actor(factor, self._changing) for factor in task.factors}
        self._boxes = {name.lower(): BoxActor(name, box) for name, box in boxes.items()}
        self._all: dict[str, Actor | BoxActor] = {**self._actors, **self._boxes}

    def start(self) -> State:
        state = State(set().union(*(box.start() for box in self._boxes.values())))
        for actor in self._actors.values():
            values = actor.factor.values
            state.facts.update(map(actor.key, actor.factor.init))
            state.values |= {
                actor.key_of_term(term): exact(values[term]) for term in values if term[0] in self._changing
            }
        return state

    def candidates(self, step: Step) -> list[Actor | BoxActor]:
        """The agent that the plan names; or else all of them, those among the arguments first."""
        if step.agent in self._all:
            return [self._all[step.agent]]
        return [self._all[name] for name in dict.fromkeys((*step.arguments, *self._all)) if name in self._all]

    def take(self, step: Step, position: int, state: State) -> Event:
        """A step without a duration."""
        try:
            return by_any(self.candidates(step), partial(_take, step, state))
        except Fault as fault:
            call = show([step.action, *step.arguments])
            raise InvalidPlan(f"step {position + 1}, {call}: {fault}", position) from None

    def check_goals(self, state: State, steps: int) -> None:
        after = f"does not hold after {count(steps, 'step')}"
        for actor in self._actors.values():
            look = Look(actor, state)
            if unmet := look.unmet(actor.factor.goal, {}):
                raise InvalidPlan(f"the goal {formula_text(*unmet)} {after}{look.values_in(*unmet)}")
        for box in self._boxes.values():
            if goal := box.unmet(state):
                raise InvalidPlan(f"the goal {goal} {after}")


def _take(step: Step, state: State, actor: Actor | BoxActor) -> Event:
    if isinstance(actor, BoxActor):
        return actor.take(step, state)
    action, binding = actor.bind(step)
    look = Look(actor, state)
    look.require(action.precondition, binding, "precondition")
    look.event.cost = exact(actor.factor.price_of_time)
    return look.take_effects(look.instances(action.effects, binding))
