"""The page for a plan that was carried out: what was planned, what happened, and each repair."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from mabfws._errors import Status
from mabfws._history import Execution, Happening
from mabfws._pddl.syntax import count as counted
from mabfws._report.figures import exact
from mabfws._report.markup import Html, section, table, tag
from mabfws._report.page import header, page
from mabfws._report.schedule import lanes
from mabfws._result import Step

_VERDICTS = {Status.SOLVED: "All goals reached", Status.PARTIAL: "Some goals not reached"}


def render_execution(run: Execution, title: str) -> str:
    end = round(max((each.ended or each.began for each in run.happened), default=0), 2)
    planned = [replace(s, duration=s.cost if s.duration is None else s.duration) for s in run.planned]
    due = max(((step.begins or 0) + (step.duration or 0) for step in planned), default=0)
    failed = {each.step.position for each in run.happened if each.has_failed or each.ended is None}
    figures = {
        "agents": exact(len(run.agents)),
        "steps done": exact(len(run.done)),
        "failed": exact(sum(each.has_failed for each in run.happened)),
        "repairs": exact(len(run.repairs)),
        "cost": exact(run.cost),
        "finished at": exact(end),
        "first due at": exact(round(due, 2)),
    }
    happened = list(map(_as_it_ran, run.happened))
    span, marks = max(end, due), [repair.time for repair in run.repairs if repair.time < max(end, due)]
    parts = [header(title, _VERDICTS.get(run.status), run.status, run.message, run.left_out, figures)]
    lead = f"The first plan has {counted(len(planned), 'step')}. A line ends in a dot at a step that waits."
    parts += _board("planned", "What was planned", lead, planned, run, span)
    lead = "On the same scale. A step that failed or was never reported is striped, and a dashed line is a repair."
    parts += _board("happened", "What happened", lead, happened, run, span, failed, marks)
    return page(title, [*parts, _repairs(run)])


def _as_it_ran(each: Happening) -> Step:
    """Rounded inwards, so that steps in a row do not seem to overlap."""
    begins, ends = math.ceil(each.began * 1000), math.floor((each.ended or each.began) * 1000) - 1
    return replace(each.step, begins=begins / 1000, duration=max(ends - begins, 0) / 1000)


def _board(
    name: str,
    title: str,
    lead: str,
    steps: Sequence[Step],
    run: Execution,
    span: float,
    failed: Collection[int] = (),
    marks: Sequence[float] = (),
) -> list[Html]:
    return [section(name, title, lead, *lanes(steps, run.agents, span, failed, marks))] if steps else []


def _repairs(run: Execution) -> Html:
    if not run.repairs:
        return section("repairs", "Repairs", "None was needed.")
    rows = (
        [
            f"{repair.time:,.1f}",
            tag("code", "; ".join(repair.causes) or "goals were left"),
            "planned afresh" if repair.is_afresh else "repaired",
            *map(exact, (repair.kept, repair.dropped, repair.added)),
            f"{repair.seconds:.2f}",
        ]
        for repair in run.repairs
    )
    heads = ["time", "cause", "how", "kept", "dropped", "added", "seconds"]
    return section(
        "repairs", "Repairs", "Kept, dropped and added count the steps to come.", table(heads, rows, "repairs")
    )
