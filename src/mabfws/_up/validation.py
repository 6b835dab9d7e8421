"""Checks a plan against a problem."""

from itertools import islice

import networkx  # which unified-planning needs too
from unified_planning.engines import (
    FailedValidationReason,
    LogLevel,
    LogMessage,
    ValidationResult,
    ValidationResultStatus,
)
from unified_planning.model import AbstractProblem
from unified_planning.plans import PartialOrderPlan, Plan

from mabfws._errors import MabfwsError, UnsupportedError
from mabfws._exact import exact
from mabfws._pddl.task import Task
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.orders import check_every_order
from mabfws._plans.validate import Interpreters, validate_plan
from mabfws._result import Step
from mabfws._up.job import translated
from mabfws._up.plans import Timed, instances_in, step_of

_MAX_ORDERS = 1000


def validation(problem: AbstractProblem, plan: Plan, engine: str) -> ValidationResult:
    instances: list[Timed] = []
    try:
        instances = instances_in(plan)
        value = _check(problem, plan, instances)
    except InvalidPlan as fault:
        log, reason, culprit = [LogMessage(LogLevel.INFO, str(fault))], FailedValidationReason.UNSATISFIED_GOALS, None
        if fault.position is not None:
            reason, culprit = FailedValidationReason.INAPPLICABLE_ACTION, instances[fault.position][1]
        return ValidationResult(ValidationResultStatus.INVALID, engine, log, reason=reason, inapplicable_action=culprit)
    except MabfwsError as error:
        return ValidationResult(ValidationResultStatus.UNKNOWN, engine, [LogMessage(LogLevel.ERROR, str(error))])
    values = {metric: exact(value) for metric in getattr(problem, "quality_metrics", ()) if value is not None}
    return ValidationResult(ValidationResultStatus.VALID, engine, [], values or None)


def _check(problem: AbstractProblem, plan: Plan, instances: list[Timed]) -> float | None:
    """The metric's value, unless the order is partial."""
    (task, vocabulary), steps = translated(problem, is_all_public=True), []  # privacy has no bearing on validity
    for position, timed in enumerate(instances):
        if (step := step_of(timed, vocabulary)) is None:
            raise InvalidPlan(f"step {position + 1}, {timed[1]}: the problem has no such agent or object", position)
        steps.append(step)
    if not isinstance(plan, PartialOrderPlan):
        return validate_plan(task, steps).cost
    if task.is_timed:
        raise UnsupportedError("a partial order gives steps no times; validate a TimeTriggeredPlan")
    graph, places = networkx.DiGraph(plan.get_adjacency_list), {each[1]: at for at, each in enumerate(instances)}
    if any(factor.constraints for factor in task.factors):
        _check_each_order(task, steps, networkx.relabel_nodes(graph, places))
        return None
    earlier = [{places[other] for other in networkx.ancestors(graph, instance)} for instance in places]
    if not check_every_order(Interpreters(task, {}), steps, earlier):
        raise UnsupportedError("unordered steps depend on each other, and there are too many orders to try them all")
    return None


def _check_each_order(task: Task, steps: list[Step], graph: networkx.DiGraph) -> None:
    """A constraint can tell apart orders that lead to one state."""
    orders = networkx.all_topological_sorts(graph)
    for order in islice(orders, _MAX_ORDERS):
        try:
            validate_plan(task, [steps[position] for position in order])
        except InvalidPlan as fault:
            raise InvalidPlan(str(fault), None if fault.position is None else order[fault.position]) from None
    if next(orders, None):
        raise UnsupportedError("the problem has constraints, and there are too many orders to try them all")
