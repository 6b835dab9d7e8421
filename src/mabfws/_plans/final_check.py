"""The check that a finished plan gets before anybody sees it, wherever one party holds the whole task."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from mabfws._errors import MabfwsError
from mabfws._pddl.task import Task
from mabfws._plans.assemble import Plan
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.validate import validate_plan

if TYPE_CHECKING:
    from mabfws._blackbox import BlackBox


def check_plan(task: Task | None, plan: Plan, boxes: "Mapping[str, BlackBox] | None" = None) -> None:
    try:
        validate_plan(task or Task(()), plan.steps, boxes, plan.left_out)
    except InvalidPlan as fault:
        raise MabfwsError(f"mabfws made a plan that is not valid, which is a fault of its own: {fault}") from None
