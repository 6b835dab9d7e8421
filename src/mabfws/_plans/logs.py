"""The last plan in a planner's whole output. Lines are blanked and never removed, so that a fault keeps its place."""

import re

_FF_LOG = re.compile(r"\A.*ff: found legal plan as follows|^[ \t]*time spent:.*", re.S | re.M)
_BEFORE_A_PLAN = re.compile(
    r";;;; solution found"  # POPF
    r"|; plan found with metric"  # OPTIC
    r"|^(?:found new|rescheduled) plan:"  # Temporal Fast Downward
    r"|^plan computed:"  # LPG
    r"|^found plan:"  # ENHSP
    r"|^(?:\[t=.*\] )?solution found!"  # Fast Downward
)
_STEP = re.compile(r"\s*(?:\d[-+.\de]*\s*:\s*\(|\((?!g\)))")  # OPTIC marks a goal state with (G)
_DOWNWARDS_STEP = re.compile(r"([^\W\d][^\s():]*(?: [^\s():]+)*) +\(\d+\)\s*")


def last_plan_in(text: str) -> str:
    """`text` is in lower case. Anything but a known planner's output is left as it is."""
    lines = _FF_LOG.sub(lambda log: "\n" * log[0].count("\n"), text).split("\n")
    steps = [""] * len(lines)
    has_steps = False
    for number in reversed(range(len(lines))):
        if has_steps and _BEFORE_A_PLAN.search(lines[number]):
            return "\n".join(steps)
        steps[number] = _step_in(lines[number])
        has_steps |= bool(steps[number])
    return "\n".join(lines)


def _step_in(line: str) -> str:
    if match := _DOWNWARDS_STEP.fullmatch(line):
        return f"({match[1]})"
    return line if _STEP.match(line) else ""
