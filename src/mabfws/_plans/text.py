"""Plans as text: writes ours, and reads ours and other planners'."""

import json
import math
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, cast

from mabfws._errors import InputError
from mabfws._exact import exact
from mabfws._formulas.printing import number_text
from mabfws._pddl.markdown import unfenced
from mabfws._pddl.syntax import show
from mabfws._pddl.text import StrPath, decode, fold, read_bytes
from mabfws._plans.logs import last_plan_in
from mabfws._result import Result, Step, bare_text, time_text

if TYPE_CHECKING:
    from mabfws._routes import Settlement

_TIME = r"(?:step\s*)?(?P<time>\d+(?:\.\d*)?(?:e[-+]?\d\d?)?)\s*[:.)]\s*"
_LASTS = r"\[(?:\s*(?:d:\s*)?(?P<lasts>(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d\d?)?)\s*|[^\[\]]*)\]\)?"  # LPG adds a bracket
_STEP = re.compile(rf"\s*(?:{_TIME})?\((?P<words>[^()]*)\)(?:\s*{_LASTS})?")
_BARE_STEP = re.compile(rf"\s*{_TIME}(?P<words>[^\W\d][^()\[\]]*)(?:{_LASTS})?$")  # as FF prints them
_STATISTIC = (
    r"(?:plan|total|final)?[ -]?(?:cost|length|makespan|metric|quality|value)[ :=]+[-+.\de]+(?: step\(?s\)?)?\.?"
)
_HEADING = re.compile(rf"\s*(?:solution plan|plan|solution)[\s:-]*|[\s-]*|\s*{_STATISTIC}\s*")
_LPGS_COST = re.compile(r"^([^;]*\[ ?d:[^;\]]*)(; ?c:[^;\]]*)(?=\])")  # its semicolon starts no comment
NO_TOTAL = (
    "no total cost is told, as it could give an owner's away: below the level plans, "
    "only a client hears one, and only at the end of a job in which three owners have routes"
)
_FLOAT_DIGITS, _MAX_DIGITS = 15, 100


class WrittenPlan(NamedTuple):
    steps: list[Step]
    places: list[str]  # the `file:line` of each step
    warnings: list[str]


def format_plan(steps: Sequence[Step], cost: float, remarks: Sequence[str] = ()) -> str:
    lines = [*map(str, steps), *(f"; {remark}" for remark in (*remarks, f"cost = {number_text(cost)}"))]
    return "".join(f"{line}\n" for line in lines)


def violated_remarks(violated: Sequence[str]) -> list[str]:
    return [f"violated: {preference}" for preference in violated]


def old_plan_text(steps: Sequence[Step], is_timed: bool) -> str:
    """For `parse_plan`. A step of a timed task keeps its time, even if it was written with no duration."""

    def line(step: Step) -> str:
        lacks_time = is_timed and step.begins is not None and step.duration is None
        return f"{time_text(step.begins or 0)}: {step}\n" if lacks_time else f"{step}\n"

    return "".join(map(line, steps))


def own_step_text(step: Step) -> str:
    """A step with a duration, for an owner that has only its own."""
    waits = f", after others' steps {', '.join(map(str, step.waits))}" if step.waits else ""
    return f"{step}\n;   step {step.position}{waits}"


def settlement_text(settlement: "Settlement") -> str:
    alone, now, payment = (number_text(round(x, 2)) for x in (settlement.alone, settlement.now, settlement.payment))
    paid = f"pays {payment[1:]}" if payment.startswith("-") else f"is paid {payment}"
    return f"{settlement.owner}: cost alone {alone}, cost now {now}, {paid}"


def format_result(result: Result, is_bare: bool = False) -> str:
    if is_bare:
        return "".join(f"{bare_text(step)}\n" for step in result.plan)
    if result.cost is None and (result.has_fleets or result.plan):
        return "".join(f"{step}\n" for step in result.plan) + f"; {NO_TOTAL}\n"
    remarks = [
        f"{agent}: cost {number_text(load.cost)}, busy {number_text(load.busy)}" for agent, load in result.loads.items()
    ]
    remarks += [] if result.duration is None else [f"duration = {number_text(result.duration)}"]
    remarks += [] if result.flow is None else [f"flow = {number_text(result.flow)}"]
    remarks += map(settlement_text, result.settlements)
    remarks += [f"left out: {goal}" for goal in result.left_out]
    remarks += violated_remarks(result.violated)
    return format_plan(result.plan, result.cost or 0, remarks + ["optimal: no plan is cheaper"] * result.optimal)


def read_plan(*paths: StrPath) -> list[Step]:
    """The steps of one file, or of several merged by their times. A folder stands for the files in it.

    A step's agent is the word in the comment after it, or else empty.
    """
    return read_written_plan(*paths).steps


def read_written_plan(*paths: StrPath) -> WrittenPlan:
    texts = {file: decode(file, read_bytes(file)) for path in paths for file in _files(os.fspath(path))}
    rows = [row for file, (text, _) in texts.items() for row in _rows(file, _lines_in(file, text))]
    untimed = [place for step, place in rows if step.begins is None]
    if not untimed:
        rows.sort(key=lambda row: row[0].begins or 0)
    elif len(untimed) < len(rows) or len({place.rpartition(":")[0] for place in untimed}) > 1:
        raise InputError(f"{untimed[0]}:1: this step has no time to order it among the rest; write 'TIME: (action …)'")
    return WrittenPlan(
        steps=[replace(step, position=position) for position, (step, _) in enumerate(rows)],
        places=[place for _, place in rows],
        warnings=[guess for _, guess in texts.values() if guess],
    )


def parse_plan(text: str) -> list[Step]:
    """In the order written."""
    return [step for step, _ in _rows("the old plan", text)]


def _files(path: str) -> list[str]:
    if not os.path.isdir(path):
        return [path]
    names = [name for name in sorted(os.listdir(path)) if not re.search(r"(?i)^[.#]|~$|\.(pddl|md|log|bak)$", name)]
    files = [file for name in names if os.path.isfile(file := os.path.join(path, name))]
    if not files:
        raise InputError(f"{path}: no plan files in this folder")
    return files


def _lines_in(file: str, text: str) -> str:
    """Of what `--json` wrote, a Markdown code block or a planner's whole output."""
    if not text.lstrip().startswith("{"):
        return last_plan_in(unfenced(fold(text), _STEP.search))
    try:
        answer = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: starts as JSON, but is not: {error}") from None
    if not isinstance(lines := answer.get("plan"), list) or not all(isinstance(line, str) for line in lines):
        raise InputError(f"{file}: holds no 'plan'; its status is {show(str(answer.get('status')))}")
    return "\n".join(lines)


def _rows(file: str, text: str) -> Iterator[tuple[Step, str]]:
    for number, line in enumerate(fold(text).split("\n"), 1):
        code, _, comment = _LPGS_COST.sub(r"\1", " ".join(line.split())).partition(";")
        if _HEADING.fullmatch(code):
            continue
        agent = comment.strip() if re.fullmatch(r"[^\s;=]+", comment.strip()) else ""
        start, code = 0, code.rstrip()
        while start < len(code):
            match = _STEP.match(code, start) or _BARE_STEP.match(code, start)
            if not match or not match["words"].split():
                cause = f"expected a step such as '(action argument …)', not '{show(code[start:].strip())}'"
                raise InputError(f"{file}:{number}:{len(line) - len(line.lstrip()) + start + 1}: {cause}")
            action, *arguments = match["words"].split()
            begins, lasts = (_time(match[name]) if match[name] else None for name in ("time", "lasts"))
            if math.inf in (begins, lasts):
                raise InputError(f"{file}:{number}:1: this time is too large")
            yield Step(agent, action, tuple(arguments), begins=begins, duration=lasts), f"{file}:{number}"
            start = match.end()


def _time(text: str) -> float:
    """A fraction where a float would lose digits, and with them the gap between two steps."""
    time = float(text)
    if len(text) <= _FLOAT_DIGITS or len(text) > _MAX_DIGITS or time == math.inf or exact(time) == Fraction(text):
        return time
    return cast(float, Fraction(text))
