"""Checks a plan against a `MultiAgentProblem`."""

import networkx  # which unified-planning needs too
from unified_planning.engines import (
    FailedValidationReason,
    LogLevel,
    LogMessage,
    ValidationResult,
    ValidationResultStatus,
)
from unified_planning.model.multi_agent import MultiAgentProblem
from unified_planning.plans import PartialOrderPlan, Plan

from mabfws._errors import MabfwsError, UnsupportedError
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.orders import check_every_order
from mabfws._plans.validate import Interpreters, validate_plan
from mabfws._up.factors import task_of
from mabfws._up.job import multi_agent
from mabfws._up.plans import Timed, instances_in, step_of
from mabfws._up.vocabulary import Vocabulary


def validation(problem: MultiAgentProblem, plan: Plan, engine: str) -> ValidationResult:
    instances: list[Timed] = []
    try:
        instances = instances_in(plan)
        _check(problem, plan, instances)
    except InvalidPlan as fault:
        log, reason, culprit = [LogMessage(LogLevel.INFO, str(fault))], FailedValidationReason.UNSATISFIED_GOALS, None
        if fault.position is not None:
            reason, culprit = FailedValidationReason.INAPPLICABLE_ACTION, instances[fault.position][1]
        return ValidationResult(ValidationResultStatus.INVALID, engine, log, reason=reason, inapplicable_action=culprit)
    except MabfwsError as error:
        return ValidationResult(ValidationResultStatus.UNKNOWN, engine, [LogMessage(LogLevel.ERROR, str(error))])
    return ValidationResult(ValidationResultStatus.VALID, engine, [])


def _check(problem: MultiAgentProblem, plan: Plan, instances: list[Timed]) -> None:
    vocabulary = Vocabulary(multi_agent(problem), is_all_public=True)  # privacy has no bearing on validity
    task, steps = task_of(problem, vocabulary), []
    for position, timed in enumerate(instances):
        if (step := step_of(timed, vocabulary)) is None:
            raise InvalidPlan(f"step {position + 1}, {timed[1]}: the problem has no such agent or object", position)
        steps.append(step)
    if not isinstance(plan, PartialOrderPlan):
        validate_plan(task, steps)
        return
    if task.is_timed:
        raise UnsupportedError("a partial order gives durative actions no times; validate a TimeTriggeredPlan")
    graph, places = networkx.DiGraph(plan.get_adjacency_list), {each[1]: at for at, each in enumerate(instances)}
    earlier = [{places[other] for other in networkx.ancestors(graph, instance)} for instance in places]
    if not check_every_order(Interpreters(task, {}), steps, earlier):
        raise UnsupportedError("unordered steps depend on each other, and there are too many orders to try them all")
