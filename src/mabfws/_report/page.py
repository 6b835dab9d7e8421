"""The page as a whole: its head, the outcome in figures, and the sections in order."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from importlib.resources import files

from mabfws._errors import Status
from mabfws._report.charts import progress
from mabfws._report.disclosure import disclosure, is_routed
from mabfws._report.figures import exact, short, size
from mabfws._report.loads import loads
from mabfws._report.markup import Html, tag
from mabfws._report.schedule import schedule
from mabfws._report.traffic import traffic
from mabfws._result import Result

_ASSETS = ("report.css", "report.js")
_VERDICTS = {
    Status.SOLVED: "Plan found",
    Status.PARTIAL: "A plan for some of the goals",
    Status.UNSOLVABLE: "Proved to have no plan",
    Status.EXHAUSTED: "An incomplete search ran dry: a plan may still exist",
    Status.MEMORY_LIMIT: "Stopped at the memory limit: a plan may still exist",
    Status.TIME_LIMIT: "Stopped at the time limit: a plan may still exist",
    Status.CANCELLED: "Cancelled: a plan may still exist",
    Status.FAILED: "The job failed: a plan may still exist",
    Status.BAD_INPUT: "The input is faulty",
    Status.UNSUPPORTED: "The task uses an unsupported feature",
}


def render(result: Result, title: str) -> str:
    verdict = "Optimal plan found" if result.status is Status.SOLVED and result.optimal else None
    parts = [header(title, verdict, result.status, result.message, result.left_out, _figures(result), result.violated)]
    if result.status.has_plan:
        parts += [schedule(result), loads(result)]
    if result.agents:
        parts += [progress(result), tag("div", traffic(result, is_routed(result)), disclosure(result), class_="pair")]
    return page(title, parts)


def page(title: str, parts: Sequence[Html]) -> str:
    style, script = (Html(files("mabfws._report").joinpath(name).read_text("utf-8")) for name in _ASSETS)
    # The browser itself then refuses any request, and any script but ours.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = tag(
        "head",
        Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'),
        Html(f'<meta http-equiv="Content-Security-Policy" content="{policy}">'),
        tag("title", f"{title} · mabfws"),
        tag("style", style),
    )
    whole = tag("html", head, tag("body", tag("main", *parts), tag("script", script)), lang="en")
    return f"<!DOCTYPE html>\n{whole}\n".encode(errors="replace").decode()  # a title may be an undecodable file name


def _figures(result: Result) -> dict[str, str]:
    figures = {"agents": exact(len(result.agents))}
    if result.status.has_plan:
        figures |= {"steps": exact(len(result.plan)), "cost": exact(result.cost or 0)}
        if result.makespan is not None:
            figures["makespan"] = exact(result.makespan)
        if result.duration is not None:
            figures["duration"] = exact(result.duration)
        if result.flow is not None:
            figures["flow"] = exact(result.flow)
    return figures | {
        "seconds": f"{result.seconds:,.2f}",
        "moves" if is_routed(result) else "states expanded": short(result.expanded),
        "rounds of trades" if is_routed(result) else "states sent": short(result.messages),
        "traffic": size(result.bytes),
    }


def header(
    title: str,
    verdict: str | None,
    status: Status,
    message: str,
    left_out: Sequence[str],
    figures: Mapping[str, str],
    violated: Sequence[str] = (),
) -> Html:
    kind = "verdict good" if status is Status.SOLVED else "verdict"
    return tag(
        "header",
        tag("div", tag("h1", title), tag("p", verdict or _VERDICTS[status], class_=kind), class_="top"),
        tag("p", message, class_="message") if message else "",
        tag("p", f"Left out: {' '.join(left_out)}", class_="message") if left_out else "",
        tag("p", f"Violated: {'; '.join(violated)}", class_="message") if violated else "",
        tag("dl", *(tag("div", tag("dt", name), tag("dd", value)) for name, value in figures.items())),
    )
