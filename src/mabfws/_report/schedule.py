"""The parallel plan: a lane for each agent, more where its steps overlap, and a line for each hand-over.

Positions are in units of one time step across and one lane down, so the style sheet alone decides the scale.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate

from mabfws._report.charts import round_step
from mabfws._report.figures import counted, exact
from mabfws._report.markup import Html, badge, colour, section, table, tag
from mabfws._result import Result, Step

_HALF_BOX = 0.32  # of a lane's height; report.css draws the boxes to match
_ZOOM = Html('<label class="zoom" hidden>Zoom <input type="range" min="0" max="100" value="0"></label>')


def schedule(result: Result) -> Html:
    if not result.plan:
        return section("schedule", "Schedule", "The goal holds from the start, so nobody has to act.")
    names = dict.fromkeys([*(agent.name for agent in result.agents), *(step.agent for step in result.plan)])
    agents = {name: number for number, name in enumerate(names)}
    lanes, heights = _lanes(result.plan, agents)
    steps = {step.position: step for step in result.plan}
    span = max(step.start for step in result.plan) + 1
    lines = [_hand_over(steps[wait], step, lanes, agents) for step in result.plan for wait in step.waits]
    ticks = range(0, span - span // 30, max(1, int(round_step(span / 12))))  # the last label needs room
    board = tag(
        "div",
        *(tag("span", str(time), class_="tick", style=f"--at:{time}") for time in ticks),
        tag("svg", *lines, viewBox=f"0 0 {span} {sum(heights)}", preserveAspectRatio="none", aria_hidden="true"),
        *(_box(step, lanes[step.position], agents[step.agent]) for step in result.plan),
        class_="board",
    )
    return section(
        "schedule",
        "Schedule",
        f"{counted(len(steps), 'step')} in {counted(span, 'unit')} of time, with {counted(len(lines), 'hand-over')}. "
        "A line ends in a dot at the step that must wait for the other agent.",
        tag(
            "div",
            tag(
                "div",
                *(tag("div", badge(n, name), style=f"--rows:{heights[n]}") for name, n in agents.items()),
                class_="names",
            ),
            tag("div", board, class_="scroll"),
            class_="lanes roomy" if sum(heights) <= 4 or span <= 14 else "lanes",
            style=f"--span:{span};--lanes:{sum(heights)}",
        ),
        tag("div", tag("p", "Point at a step to see what it waits for.", id="detail"), _ZOOM, class_="controls"),
        tag("details", tag("summary", "All steps, as a table"), _listing(result, agents)),
    )


def _lanes(plan: Sequence[Step], agents: Mapping[str, int]) -> tuple[dict[int, int], list[int]]:
    """Each step's lane, by position; and how many each agent has."""
    taken: Counter[tuple[str, int]] = Counter()
    heights, rows = [1] * len(agents), {}
    for step in plan:
        rows[step.position] = taken[step.agent, step.start]
        taken[step.agent, step.start] += 1
        heights[agents[step.agent]] = max(heights[agents[step.agent]], rows[step.position] + 1)
    tops = [0, *accumulate(heights)]
    return {step.position: tops[agents[step.agent]] + rows[step.position] for step in plan}, heights


def _call(step: Step) -> str:
    return " ".join((step.action, *step.arguments))


def _box(step: Step, lane: int, agent: int) -> Html:
    arguments = step.arguments[1:] if step.arguments[:1] == (step.agent,) else step.arguments
    return tag(
        "button",
        tag("b", step.action),
        tag("span", " ".join(arguments)),
        class_=f"step {colour(agent)}",
        style=f"--at:{step.start};--lane:{lane}",
        aria_label=f"step {step.position + 1}, {step.agent}: {_call(step)}",
        data_position=step.position,
    )


def _hand_over(giver: Step, taker: Step, lanes: Mapping[int, int], agents: Mapping[str, int]) -> Html:
    down = 1 if lanes[taker.position] > lanes[giver.position] else -1
    x1, y1 = giver.start + 0.75, lanes[giver.position] + 0.5 + down * _HALF_BOX
    x2, y2 = taker.start + 0.25, lanes[taker.position] + 0.5 - down * _HALF_BOX
    middle = (y1 + y2) / 2
    return tag(
        "g",
        tag("path", d=f"M{x1} {y1:.2f}C{x1} {middle:.2f} {x2} {middle:.2f} {x2} {y2:.2f}"),
        tag("path", d=f"M{x2} {y2:.2f}h0", class_="dot"),  # a round cap stays round at any scale; a circle would not
        class_=f"hand-over {colour(agents[giver.agent])}",
        data_giver=giver.position,
        data_taker=taker.position,
    )


def _listing(result: Result, agents: Mapping[str, int]) -> Html:
    rows = (
        [
            str(step.position + 1),
            str(step.start),
            badge(agents[step.agent], step.agent),
            tag("code", _call(step)),
            exact(step.cost),
            ", ".join(str(wait + 1) for wait in step.waits),
        ]
        for step in result.plan
    )
    return table(["step", "time", "agent", "action", "cost", "waits for"], rows, "listing")
