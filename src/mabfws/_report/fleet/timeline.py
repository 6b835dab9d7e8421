"""Each vehicle's day: a bar for what it does, and under that each stop's windows.

Positions are in thousandths of the whole time across, and in rows down, so the style sheet alone decides the scale.
"""

from collections.abc import Callable, Iterator, Sequence
from statistics import median

from mabfws._report.figures import exact
from mabfws._report.fleet.clock import Clock, ends
from mabfws._report.fleet.names import Owners, vehicle_name, visit_name
from mabfws._report.markup import Html, badge, colour, section, table, tag
from mabfws._report.schedule import ZOOM
from mabfws._routes import Route, Visit

_SPAN = 1000
_TOP, _BOTTOM = 0.12, 0.46  # of the bar, in a row
_TRACKS = (0.56, 0.66, 0.76, 0.86)  # for windows, which overlap
_KEY = {"travel": "travel", "waiting": "waiting", "service": "setup and service", "rest": "break", "window": "window"}


def timeline(routes: Sequence[Route], clock: Clock, owners: Owners) -> Html:
    margin = max(clock.last - clock.first, 1) / 40
    first, last = clock.first - margin, clock.last + margin

    def x(time: float) -> float:
        return round(_SPAN * (min(max(time, first), last) - first) / (last - first), 2)

    ticks = (time for time in clock.ticks(first, last) if x(time) < _SPAN * 0.96)  # the last label needs room
    rows = (
        tag("g", *_row(route, x, clock), class_=colour(owners[route.owner]), transform=f"translate(0 {row})")
        for row, route in enumerate(routes)
    )
    board = tag(
        "div",
        *(tag("span", clock.time(time), class_="tick", style=f"--at:{x(time)}") for time in ticks),
        tag("svg", *rows, viewBox=f"0 0 {_SPAN} {len(routes)}", preserveAspectRatio="none", aria_hidden="true"),
        class_="board",
    )
    names = (tag("div", badge(owners[route.owner], vehicle_name(route)), style="--rows:1") for route in routes)
    usual = median((x(ends(route.visits[-1])) - x(route.visits[0].arrival)) / len(route.visits) for route in routes)
    return section(
        "timeline",
        "Timeline",
        f"A row for each vehicle that is used. A pin joins each stop to its windows. {clock.note}",
        tag(
            "div",
            tag("div", *names, class_="names"),
            tag("div", board, class_="scroll"),
            class_="lanes days",
            style=f"--span:{_SPAN};--usual:{max(usual, 2):.2f};--lanes:{len(routes)}",
        ),
        tag("p", *(tag("span", text, class_=f"key {kind}") for kind, text in _KEY.items()), class_="legend"),
        tag("div", tag("p", "Point at a stop to see its times.", class_="detail"), ZOOM, class_="controls"),
        tag("details", tag("summary", "All stops, as a table"), _listing(routes, clock, owners)),
    )


def _row(route: Route, x: Callable[[float], float], clock: Clock) -> Iterator[Html]:
    def bar(kind: str, begins: float, until: float) -> str:
        return tag("path", d=f"M{x(begins)} {_TOP}H{x(until)}V{_BOTTOM}H{x(begins)}z", class_=kind)

    yield Html(bar("travel", route.visits[0].arrival, route.visits[-1].arrival))
    free = [-1.0] * len(_TRACKS)  # from where
    for visit in route.visits:
        begins = visit.arrival + visit.waiting
        marks = [bar("waiting", visit.arrival, begins)] if visit.waiting else []
        if visit.kind not in ("start", "end"):
            marks.append(bar("rest" if visit.kind == "break" else "service", begins, ends(visit)))
            if spans := [(x(opens), x(closes)) for opens, closes in visit.windows]:
                track = next((n for n, at in enumerate(free) if at < spans[0][0]), free.index(min(free)))
                free[track], y = spans[-1][1], _TRACKS[track]
                lines = "".join(f"M{opens} {y}H{closes}" for opens, closes in spans)
                marks.append(tag("path", d=lines, class_="window"))
                marks.append(tag("path", d=f"M{x(begins)} {_BOTTOM}V{y}", class_="pin"))
        if marks:
            yield tag("g", tag("title", _account(route, visit, clock)), *marks, class_="visit")


def _account(route: Route, visit: Visit, clock: Clock) -> str:
    times = [f"arrives {clock.time(visit.arrival)}"]
    times += [f"begins {clock.time(visit.arrival + visit.waiting)}"] * bool(visit.waiting)
    times += [f"leaves {clock.time(ends(visit))}"]
    times += [f"open {clock.windows(visit)}"] * bool(visit.windows)
    return f"{vehicle_name(route)}, {visit_name(visit)}: {'; '.join(times)}"


def _listing(routes: Sequence[Route], clock: Clock, owners: Owners) -> Html:
    rows = (
        [
            badge(owners[route.owner], vehicle_name(route)),
            visit_name(visit),
            *map(clock.time, (visit.arrival, visit.arrival + visit.waiting, ends(visit))),
            clock.windows(visit),
            " / ".join(map(exact, visit.load)),
        ]
        for route in routes
        for visit in route.visits
    )
    return table(["vehicle", "stop", "arrives", "begins", "leaves", "windows", "load"], rows, "counts worded")
