"""Our steps as unified-planning's plans."""

from collections.abc import Sequence

from unified_planning.model.multi_agent import MultiAgentProblem
from unified_planning.plans import ActionInstance, PartialOrderPlan, SequentialPlan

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
