"""Our steps as unified-planning's plans, and back."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from unified_planning.model import DurativeAction, Problem
from unified_planning.model.multi_agent import MultiAgentProblem
from unified_planning.plans import ActionInstance, PartialOrderPlan, Plan, SequentialPlan, TimeTriggeredPlan

from mabfws._errors import UnsupportedError
from mabfws._exact import exact
from mabfws._result import Step
from mabfws._up.vocabulary import Vocabulary

Timed = tuple[Any, ActionInstance, Any]  # between its start and its duration, each a fraction or None


def sequential_plan(
    steps: Sequence[Step], problem: MultiAgentProblem | Problem, vocabulary: Vocabulary
) -> SequentialPlan:
    things = vocabulary.names.things
    instances = []
    for step in steps:
        agent = problem.agent(things[step.agent][1]) if isinstance(problem, MultiAgentProblem) else None
        action = (problem if agent is None else agent).action(things[step.action][1])
        instances.append(ActionInstance(action, list(map(vocabulary.value_of, step.arguments)), agent))
    return SequentialPlan(instances, problem.environment)


def partial_order_plan(steps: Sequence[Step], plan: SequentialPlan, in_turn: bool) -> PartialOrderPlan:
    """A step follows the steps that it waits for, its own agent's among them; or `in_turn`, the one before it."""
    instances = {step.position: instance for step, instance in zip(steps, plan.actions, strict=True)}
    followers: dict[ActionInstance, list[ActionInstance]] = {instance: [] for instance in plan.actions}
    for step in steps:
        for position in range(step.position)[-1:] if in_turn else (*(step.after or ()), *step.waits):
            followers[instances[position]].append(instances[step.position])
    return PartialOrderPlan(followers, plan.environment)


def timed_plan(steps: Sequence[Step], plan: SequentialPlan) -> TimeTriggeredPlan:
    timed = []
    for step, instance in zip(steps, plan.actions, strict=True):
        begins, lasts = (Fraction(exact(time or 0)) for time in (step.begins, step.duration))
        timed.append((begins, instance, lasts if isinstance(instance.action, DurativeAction) else None))
    return TimeTriggeredPlan(timed, plan.environment)


def instances_in(plan: Plan) -> list[Timed]:
    """In an order in which they can start."""
    if isinstance(plan, TimeTriggeredPlan):
        return sorted(plan.timed_actions, key=lambda timed: timed[0])
    if isinstance(plan, SequentialPlan):
        return [(None, each, None) for each in plan.actions]
    if isinstance(plan, PartialOrderPlan):
        return [(None, each, None) for each in next(plan.all_sequential_plans()).actions]
    raise UnsupportedError(f"a {type(plan).__name__} is not supported")


def step_of(timed: Timed, vocabulary: Vocabulary) -> Step | None:
    """Things are matched by name. None if the problem lacks one."""
    begins, instance, lasts = timed
    agent = vocabulary.agents.get(instance.agent.name) if instance.agent else ""
    arguments = [vocabulary.known_constant(each) for each in instance.actual_parameters]
    if agent is None or None in arguments:
        return None
    action = vocabulary.names.of(("action", instance.action.name), instance.action.name)
    return Step(agent, action, tuple(filter(None, arguments)), begins=begins, duration=lasts)
