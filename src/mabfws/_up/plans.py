"""Our steps as unified-planning's plans."""

from collections.abc import Sequence
from fractions import Fraction

from unified_planning.model import DurativeAction
from unified_planning.model.multi_agent import MultiAgentProblem
from unified_planning.plans import ActionInstance, PartialOrderPlan, SequentialPlan, TimeTriggeredPlan

from mabfws._exact import exact
from mabfws._result import Step
from mabfws._up.vocabulary import Vocabulary


def sequential_plan(steps: Sequence[Step], problem: MultiAgentProblem, vocabulary: Vocabulary) -> SequentialPlan:
    things = vocabulary.names.things
    instances = []
    for step in steps:
        (_, agent_name), (_, action_name) = things[step.agent], things[step.action]
        agent = problem.agent(agent_name)
        instances.append(ActionInstance(agent.action(action_name), [things[name] for name in step.arguments], agent))
    return SequentialPlan(instances, problem.environment)


def partial_order_plan(steps: Sequence[Step], plan: SequentialPlan) -> PartialOrderPlan:
    """A step follows the steps that it waits for, its own agent's among them."""
    instances = {step.position: instance for step, instance in zip(steps, plan.actions, strict=True)}
    followers: dict[ActionInstance, list[ActionInstance]] = {instance: [] for instance in plan.actions}
    for step in steps:
        for position in (*(step.after or ()), *step.waits):
            followers[instances[position]].append(instances[step.position])
    return PartialOrderPlan(followers, plan.environment)


def timed_plan(steps: Sequence[Step], plan: SequentialPlan) -> TimeTriggeredPlan:
    timed = []
    for step, instance in zip(steps, plan.actions, strict=True):
        begins, lasts = (Fraction(exact(time or 0)) for time in (step.begins, step.duration))
        timed.append((begins, instance, lasts if isinstance(instance.action, DurativeAction) else None))
    return TimeTriggeredPlan(timed, plan.environment)
