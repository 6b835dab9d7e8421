"""Checks a plan against the factors' own formulas."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from mabfws._exact import Exact, exact
from mabfws._formulas.logic import changed_terms
from mabfws._formulas.printing import formula_text
from mabfws._pddl.syntax import count, show
from mabfws._pddl.task import Task
from mabfws._plans.actor import Actor, Event, Fault, Look, State
from mabfws._plans.faults import InvalidPlan, by_any_actor
from mabfws._plans.happenings import Timeline
from mabfws._result import Step


class Verdict(NamedTuple):
    cost: float  # the metric, without what it holds at first
    duration: float | None  # in a task with durative actions


def validate(task: Task, steps: Sequence[Step]) -> float:
    return judge(task, steps).cost


def judge(task: Task, steps: Sequence[Step]) -> Verdict:
    """Raises `InvalidPlan`, naming the first step that cannot run or a goal that is not met."""
    changing = frozenset(term[0] for f in task.factors for action in f.actions for term in changed_terms(action))
    actors = {factor.agent: Actor(factor, changing) for factor in task.factors}
    state = State({actor.key(fact) for actor in actors.values() for fact in actor.factor.init})
    for actor in actors.values():
        values = actor.factor.values
        state.values |= {actor.key_of_term(term): exact(values[term]) for term in values if term[0] in changing}
    if task.is_timed:
        timeline = Timeline(steps, partial(_candidates, actors), state)
        timeline.run()
        weight = max(exact(factor.price_of_time) for factor in task.factors if factor.is_timed)
        verdict = Verdict(float(timeline.cost + weight * timeline.time), float(timeline.time))
    else:
        verdict = Verdict(float(_run_in_turn(steps, actors, state)), None)
    for actor in actors.values():
        look = Look(actor, state)
        if unmet := look.unmet(actor.factor.goal, {}):
            after = count(len(steps), "step")
            raise InvalidPlan(f"the goal {formula_text(*unmet)} does not hold after {after}{look.values_in(*unmet)}")
    return verdict


def _run_in_turn(steps: Sequence[Step], actors: dict[str, Actor], state: State) -> Exact:
    def take(step: Step, actor: Actor) -> Event:
        action, binding = actor.bind(step)
        look = Look(actor, state)
        look.require(action.precondition, binding, "precondition")
        look.event.cost = exact(actor.factor.price_of_time)
        return look.take_effects(look.instances(action.effects, binding))

    cost: Exact = 0
    for position, step in enumerate(steps):
        try:
            event = by_any_actor(_candidates(actors, step), partial(take, step))
        except Fault as fault:
            call = show([step.action, *step.arguments])
            raise InvalidPlan(f"step {position + 1}, {call}: {fault}", position) from None
        event.apply(state)
        cost += event.cost
    return cost


def _candidates(actors: dict[str, Actor], step: Step) -> list[Actor]:
    """The agent that the plan names; or else all of them, those among the arguments first."""
    if step.agent in actors:
        return [actors[step.agent]]
    return [actors[name] for name in dict.fromkeys((*step.arguments, *actors)) if name in actors]
