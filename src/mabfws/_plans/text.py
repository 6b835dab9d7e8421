"""Plans as text: writes ours, and reads ours and other planners'."""

import os
import re
from collections.abc import Iterator, Sequence

from mabfws._errors import InputError
from mabfws._pddl.logic import number_text
from mabfws._pddl.syntax import show
from mabfws._pddl.text import StrPath, decode, fold, read_bytes
from mabfws._result import Step

_TIME = r"(?:step\s*)?(?P<time>\d+(?:\.\d*)?)\s*[:.)]\s*"
_STEP = re.compile(rf"\s*(?:{_TIME})?\((?P<words>[^()]*)\)(?:\s*\[[^\[\]]*\])?")
_BARE_STEP = re.compile(rf"\s*{_TIME}(?P<words>[^\W\d][^()\[\]]*)(?:\[[^\[\]]*\])?$")  # as FF prints them
_HEADING = re.compile(r"\s*(?:solution plan|plan|solution|ff: found legal plan as follows)[\s:-]*|[\s-]*")


def format_plan(steps: Sequence[Step], cost: float) -> str:
    return "".join(f"{step}\n" for step in steps) + f"; cost = {number_text(cost)}\n"


def read_plan(*paths: StrPath) -> list[Step]:
    """The steps of one file, or of several merged by their times. A folder stands for the files in it.

    A step's agent is the word in the comment after it, or else empty.
    """
    return [step for step, _ in read_placed_plan(*paths)]


def read_placed_plan(*paths: StrPath) -> list[tuple[Step, str]]:
    """Each step with the `file:line` that it came from."""
    files = [file for path in paths for file in _files(os.fspath(path))]
    rows = [row for file in files for row in _rows(file)]
    untimed = [place for time, _, _, place in rows if time is None]
    if not untimed:
        rows.sort(key=lambda row: row[0] or 0)
    elif len(untimed) < len(rows) or len({place.rpartition(":")[0] for place in untimed}) > 1:
        raise InputError(
            f"{untimed[0]}:1: this step has no time to order it among the others; write 'TIME: (action …)'"
        )
    return [
        (Step(agent, words[0], tuple(words[1:]), position=position), place)
        for position, (_, words, agent, place) in enumerate(rows)
    ]


def _files(path: str) -> list[str]:
    if not os.path.isdir(path):
        return [path]
    names = [name for name in sorted(os.listdir(path)) if not re.search(r"(?i)^[.#]|~$|\.(pddl|md|log|bak)$", name)]
    files = [file for name in names if os.path.isfile(file := os.path.join(path, name))]
    if not files:
        raise InputError(f"{path}: no plan files in this folder")
    return files


def _rows(file: str) -> Iterator[tuple[float | None, list[str], str, str]]:
    for number, line in enumerate(fold(decode(file, read_bytes(file))[0]).split("\n"), 1):
        code, _, comment = " ".join(line.split()).partition(";")
        if _HEADING.fullmatch(code):
            continue
        agent = comment.strip() if re.fullmatch(r"[^\s;=]+", comment.strip()) else ""
        start, code = 0, code.rstrip()
        while start < len(code):
            match = _STEP.match(code, start) or _BARE_STEP.match(code, start)
            if not match or not match["words"].split():
                cause = f"expected a step such as '(action argument …)', not '{show(code[start:].strip())}'"
                raise InputError(f"{file}:{number}:{len(line) - len(line.lstrip()) + start + 1}: {cause}")
            yield float(match["time"]) if match["time"] else None, match["words"].split(), agent, f"{file}:{number}"
            start = match.end()
