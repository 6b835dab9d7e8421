"""The parallel plan: a lane for each vehicle, or as many as an agent has steps at once, and a line for each hand-over.

Positions are in units of time across and one lane down, so the style sheet alone decides the scale.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate, count, takewhile
from statistics import median
from typing import NamedTuple

from mabfws._errors import Status
from mabfws._pddl.syntax import count as counted
from mabfws._report.charts import round_step
from mabfws._report.figures import exact
from mabfws._report.markup import Html, badge, colour, section, table, tag
from mabfws._report.vehicles import vehicles_of
from mabfws._result import Result, Step

_HALF_BOX = 0.32  # of a lane's height; report.css draws the boxes to match
_GAPS = 0.01  # more than what only keeps two events apart
ZOOM = Html('<label class="zoom" hidden>Zoom <input type="range" min="0" max="100" value="0"></label>')


class _Box(NamedTuple):
    at: float
    lasts: float
    lane: int = 0
    vehicle: str = ""


def schedule(result: Result) -> Html:
    if not result.plan:
        is_done = result.status is Status.SOLVED and not result.violated
        why = "The goal needs no step" if is_done else "No step was found to help"
        return section("schedule", "Schedule", f"{why}, so nobody has to act.")
    plan = result.plan
    names = list(dict.fromkeys([*(agent.name for agent in result.agents), *(step.agent for step in plan)]))
    span = round(max(box.at + box.lasts for box in _boxes(plan).values()), 6) or 1
    length = f"{exact(span)} units" if _is_timed(plan) else counted(int(span), "unit")
    hand_overs = counted(sum(len(step.waits) for step in plan), "hand-over")
    idle = _idle_since(plan)
    if result.duration is None or _is_timed(plan):
        summary = f"{counted(len(plan), 'step')} in {length} of time, with {hand_overs}."
    else:
        summary = f"{counted(len(plan), 'step')}. Only their owners know when they run, so the board shows no times."
    summary += " A line ends in a dot at the step that must wait for the other agent."
    summary += " A dotted line leads to a step that must wait for its time." * bool(idle)
    return section("schedule", "Schedule", summary, *lanes(plan, names, span, idle=idle))


def lanes(
    plan: Sequence[Step],
    names: Sequence[str],
    span: float,
    failed: Collection[int] = (),
    marks: Sequence[float] = (),
    idle: Mapping[int, float] | None = None,
) -> list[Html]:
    """The board for a `span` of time, its controls and its table. `failed` are positions, and `marks` are times.

    `idle` has the time since which a step waits for nothing but its own time, by position.
    """
    agents, span = {name: number for number, name in enumerate(names)}, span or 1
    boxes, rows = _lay_out(plan, agents)
    heights = list(map(len, rows))
    steps = {step.position: step for step in plan}
    usual = median([box.lasts for box in boxes.values() if box.lasts] or [span])
    lines = [_hand_over(steps[wait], step, boxes, agents) for step in plan for wait in step.waits]
    lines += [_idling(since, boxes[position]) for position, since in (idle or {}).items()]
    gap = round_step(span / 12) if _is_timed(plan) else max(1, int(round_step(span / 12)))
    ticks = takewhile(lambda time: time < span * 29 / 30, (gap * n for n in count()))  # the last label needs room
    board = tag(
        "div",
        *(tag("span", f"{time:.10g}", class_="tick", style=f"--at:{time:.10g}") for time in ticks),
        *(tag("span", class_="tick mark", style=f"--at:{time:.10g}") for time in marks),
        tag("svg", *lines, viewBox=f"0 0 {span} {sum(heights)}", preserveAspectRatio="none", aria_hidden="true"),
        *(_button(step, boxes[step.position], agents[step.agent], step.position in failed) for step in plan),
        class_="board",
    )
    return [
        tag(
            "div",
            tag(
                "div",
                *(_names(n, name, rows[n]) for name, n in agents.items()),
                class_="names",
            ),
            tag("div", board, class_="scroll"),
            class_="lanes roomy" if sum(heights) <= 4 or span <= 14 * usual else "lanes",
            style=f"--span:{span};--usual:{usual};--lanes:{sum(heights)}",
        ),
        tag("div", tag("p", "Point at a step to see what it waits for.", class_="detail"), ZOOM, class_="controls"),
        tag("details", tag("summary", "All steps, as a table"), _listing(plan, agents)),
    ]


def _is_timed(plan: Sequence[Step]) -> bool:
    return all(step.duration is not None and step.begins is not None for step in plan)


def _idle_since(plan: Sequence[Step]) -> dict[int, float]:
    if not _is_timed(plan):
        return {}
    ends = {step.position: (step.begins or 0) + (step.duration or 0) for step in plan}
    ready = {s.position: max((ends[each] for each in (*s.waits, *(s.after or ()))), default=0) for s in plan}
    least = max(_GAPS, max(ends.values()) / 1000)  # that can be seen
    return {s.position: ready[s.position] for s in plan if (s.begins or 0) - ready[s.position] > least}


def _idling(since: float, box: _Box) -> Html:
    return tag("path", d=f"M{round(since, 6)} {box.lane + 0.5}H{box.at}", class_="idle")


def _boxes(plan: Sequence[Step]) -> dict[int, _Box]:
    is_timed = _is_timed(plan)
    return {s.position: _Box(s.begins or 0, s.duration or 0) if is_timed else _Box(s.start, 1) for s in plan}


def _lay_out(plan: Sequence[Step], agents: Mapping[str, int]) -> tuple[dict[int, _Box], list[list[str]]]:
    """Each step's box, by position; and for each agent its lanes' vehicles, which are empty if they are not known."""
    boxes = _boxes(plan)
    spans = {position: (box.at, round(box.at + box.lasts, 6)) for position, box in boxes.items()}
    vehicles, named = vehicles_of(plan, spans), [set[str]() for _ in agents]
    for step in (step for step in plan if step.position in vehicles):
        named[agents[step.agent]].add(vehicles[step.position])
    rows = [sorted(each, key=lambda name: (len(name), name)) for each in named]
    free: list[list[float]] = [[0] for _ in agents]  # by agent and lane: from when
    for step in sorted(plan, key=lambda step: boxes[step.position].at):
        box, lanes, vehicle = boxes[step.position], free[agents[step.agent]], vehicles.get(step.position, "")
        if vehicle:
            lane = rows[agents[step.agent]].index(vehicle)
        else:
            lane = next((lane for lane, time in enumerate(lanes) if time <= box.at), len(lanes))
            lanes[lane : lane + 1] = [spans[step.position][1]]
        boxes[step.position] = box._replace(lane=lane, vehicle=vehicle)
    rows = [names or [""] * len(lanes) for names, lanes in zip(rows, free, strict=True)]
    tops = [0, *accumulate(map(len, rows))]
    for step in plan:
        boxes[step.position] = boxes[step.position]._replace(lane=tops[agents[step.agent]] + boxes[step.position].lane)
    return boxes, rows


def _names(agent: int, name: str, vehicles: Sequence[str]) -> Html:
    labels = (tag("span", each, class_="vehicle", title=each) for each in vehicles if each not in ("", name))
    return tag("div", badge(agent, name), tag("div", *labels), style=f"--rows:{len(vehicles)}")


def _call(step: Step) -> str:
    return " ".join((step.action, *step.arguments))


def _button(step: Step, box: _Box, agent: int, has_failed: bool) -> Html:
    arguments = step.arguments[1:] if step.arguments[:1] in ((step.agent,), (box.vehicle,)) else step.arguments
    return tag(
        "button",
        tag("b", step.action),
        tag("span", " ".join(arguments)),
        class_=f"step {colour(agent)}" + " failed" * has_failed,
        style=f"--at:{box.at};--lane:{box.lane}" + f";--lasts:{box.lasts}" * (box.lasts != 1),
        aria_label=f"step {step.position + 1}, {step.agent}: {_call(step)}" + ", not done" * has_failed,
        data_position=step.position,
    )


def _hand_over(giver: Step, taker: Step, boxes: Mapping[int, _Box], agents: Mapping[str, int]) -> Html:
    first, second = boxes[giver.position], boxes[taker.position]
    down = 1 if second.lane > first.lane else -1
    x1, y1 = round(first.at + 0.75 * first.lasts, 6), first.lane + 0.5 + down * _HALF_BOX
    x2, y2 = round(second.at + 0.25 * second.lasts, 6), second.lane + 0.5 - down * _HALF_BOX
    middle = (y1 + y2) / 2
    return tag(
        "g",
        tag("path", d=f"M{x1} {y1:.2f}C{x1} {middle:.2f} {x2} {middle:.2f} {x2} {y2:.2f}"),
        tag("path", d=f"M{x2} {y2:.2f}h0", class_="dot"),  # a round cap stays round at any scale; a circle would not
        class_=f"hand-over {colour(agents[giver.agent])}",
        data_giver=giver.position,
        data_taker=taker.position,
    )


def _listing(plan: Sequence[Step], agents: Mapping[str, int]) -> Html:
    is_timed = _is_timed(plan)
    rows = (
        [
            str(step.position + 1),
            f"{exact(step.begins or 0)} + {exact(step.duration or 0)}" if is_timed else str(step.start),
            badge(agents[step.agent], step.agent),
            tag("code", _call(step)),
            exact(step.cost),
            ", ".join(str(wait + 1) for wait in step.waits),
        ]
        for step in plan
    )
    return table(["step", "time", "agent", "action", "cost", "waits for"], rows, "listing")
