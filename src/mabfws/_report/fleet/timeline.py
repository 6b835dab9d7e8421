"""Each vehicle's day: a bar for what it does, and under that each stop's windows.

Positions are in thousandths of the whole time across, and in pixels down.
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
_TOP, _BOTTOM = 4, 18  # of the bar, in a row
_TRACK, _MAX_TRACKS = 4, 12  # windows that overlap lie on tracks below each other
_KEY = {"travel": "travel", "waiting": "waiting", "service": "setup and service", "rest": "break", "window": "window"}


def timeline(routes: Sequence[Route], clock: Clock, owners: Owners) -> Html:
    margin = max(clock.last - clock.first, 1) / 40
    first, last = clock.first - margin, clock.last + margin

    def x(time: float) -> float:
        return round(_SPAN * (min(max(time, first), last) - first) / (last - first), 2)

    ticks = (time for time in clock.ticks(first, last) if x(time) < _SPAN * 0.96)  # the last label needs room
    tracks = [list(_tracks(route)) for route in routes]
    height = _BOTTOM + _TRACK * (1 + max(map(max, tracks)))
    rows = (
        tag(
            "g", *_row(route, own, x, clock), class_=colour(owners[route.owner]), transform=f"translate(0 {n * height})"
        )
        for n, (route, own) in enumerate(zip(routes, tracks, strict=True))
    )
    board = tag(
        "div",
        *(tag("span", clock.time(time), class_="tick", style=f"--at:{x(time)}") for time in ticks),
        tag(
            "svg", *rows, viewBox=f"0 0 {_SPAN} {len(routes) * height}", preserveAspectRatio="none", aria_hidden="true"
        ),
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
            style=f"--span:{_SPAN};--usual:{max(usual, 2):.2f};--lanes:{len(routes)};--height:{height}px",
        ),
        tag("p", *(tag("span", text, class_=f"key {kind}") for kind, text in _KEY.items()), class_="legend"),
        tag("div", tag("p", "Point at a stop to see its times.", class_="detail"), ZOOM, class_="controls"),
        tag("details", tag("summary", "All stops, as a table"), _listing(routes, clock, owners)),
    )


def _tracks(route: Route) -> Iterator[int]:
    """Of each visit, from 1; or 0 if it has no window to draw."""
    free = [-1] * _MAX_TRACKS  # from when
    for visit in route.visits:
        if not visit.windows or visit.kind in ("start", "end"):
            yield 0
            continue
        track = next((n for n, time in enumerate(free) if time < visit.windows[0][0]), free.index(min(free)))
        free[track] = visit.windows[-1][1]
        yield track + 1


def _row(route: Route, tracks: Sequence[int], x: Callable[[float], float], clock: Clock) -> Iterator[Html]:
    def bar(kind: str, begins: float, until: float) -> Html:
        return tag("path", d=f"M{x(begins)} {_TOP}H{x(until)}V{_BOTTOM}H{x(begins)}z", class_=kind)

    yield bar("travel", route.visits[0].arrival, route.visits[-1].arrival)
    for visit, track in zip(route.visits, tracks, strict=True):
        begins = visit.arrival + visit.waiting
        marks = [bar("waiting", visit.arrival, begins)] if visit.waiting else []
        if visit.kind not in ("start", "end"):
            marks.append(bar("rest" if visit.kind == "break" else "service", begins, ends(visit)))
        if track:
            y = _BOTTOM + _TRACK * track
            lines = "".join(f"M{x(opens)} {y}H{x(closes)}" for opens, closes in visit.windows)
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
