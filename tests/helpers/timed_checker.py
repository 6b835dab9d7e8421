"""Plans with times or numbers for plain PDDL 2.1 tasks, judged by unified-planning's validators."""

import re
from fractions import Fraction
from functools import lru_cache

import pytest
from checker import Rejected, read_lists

STEP = re.compile(r"^(?:([\d.]+): *)?\((.*?)\)(?: *\[([\d.]+)\])?", re.M)
ROUNDING = "0.001"  # of a printed duration


def adapted(node, functions):
    """As text that the library reads: it has no `either`, and no function without brackets."""
    match node:
        case str():
            return f"({node})" if node in functions else node
        case ["either", *_]:
            return "object"
        case [":metric", *_]:
            return ""
        case ["=", "?duration", value]:
            node = ["and", [">=", "?duration", ["-", value, ROUNDING]], ["<=", "?duration", ["+", value, ROUNDING]]]
        case [str(name)]:
            return f"({name})"
    return f"({' '.join(adapted(part, functions) for part in node)})"


@lru_cache(1)
def parsed(domain, problem):
    from unified_planning.io import PDDLReader

    return PDDLReader().parse_problem_string(domain, problem)


def steps_and_makespan(domain, problem, plan):
    """Raises `Rejected` if the plan is not valid. One without times has no makespan."""
    pytest.importorskip("unified_planning", reason="needs the `up` extra")
    from unified_planning.engines.plan_validator import SequentialPlanValidator, TimeTriggeredPlanValidator
    from unified_planning.plans import ActionInstance, SequentialPlan, TimeTriggeredPlan

    trees = read_lists(domain), read_lists(problem)
    functions = {item[0] for part in trees[0] if part[0] == ":functions" for item in part if len(item) == 1} - {"-"}
    task = parsed(*(adapted(tree, functions) for tree in trees))
    steps = []
    for start, words, duration in STEP.findall(plan.read_text()):
        name, *values = words.split()
        action = ActionInstance(task.action(name), [task.object(value) for value in values])
        steps.append((Fraction(start or 0), action, Fraction(duration) if hasattr(action.action, "duration") else None))
    if timed := task.kind.has_continuous_time():
        validator, whole = TimeTriggeredPlanValidator(), TimeTriggeredPlan(steps)
    else:
        validator, whole = SequentialPlanValidator(), SequentialPlan([action for _, action, _ in steps])
    validator.skip_checks = True  # of the task's kind: it declines functions that have no value for some arguments
    verdict = validator.validate(task, whole)
    if verdict.status.name != "VALID":
        raise Rejected(f"{verdict.reason}: {verdict.inapplicable_action}")
    return len(steps), float(max((start + (length or 0) for start, _, length in steps), default=0)) if timed else None
