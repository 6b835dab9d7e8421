"""A result in a file, or in a notebook."""

import html
import os

from mabfws._errors import InputError
from mabfws._files import check_outputs, write_whole
from mabfws._history import Execution
from mabfws._plans.text import format_result
from mabfws._report.execution import render_execution
from mabfws._report.page import render
from mabfws._result import Result


def write_plan(result: Result, path: str | os.PathLike[str], is_bare: bool) -> None:
    if not result.status.has_plan:
        raise InputError(f"there is no plan to write: the status is {result.status}")
    check_outputs([path])
    write_whole(path, format_result(result, is_bare))


def write_report(result: Result | Execution, path: str | os.PathLike[str], title: str) -> None:
    check_outputs([path])
    write_whole(path, _page(result, title))


def framed(result: Result | Execution) -> str:
    """The frame keeps the page's style and script from the notebook's."""
    page = html.escape(_page(result, "plan" if isinstance(result, Result) else "execution"))
    height = 640 if result.agents or result.status.has_plan else 200
    size = f"width: 100%; height: {height}px; border: 0; resize: vertical"
    return f'<iframe sandbox="allow-scripts" title="mabfws" style="{size}" srcdoc="{page}"></iframe>'


def _page(result: Result | Execution, title: str) -> str:
    if not isinstance(result, Result):
        return render_execution(result, title)
    if result.has_fleets:
        from mabfws._report.fleet.page import render_fleets  # a task in PDDL loads no code for fleets

        return render_fleets(result, title)
    return render(result, title)
