"""Search progress over time, as line charts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mabfws._report.disclosure import is_routed
from mabfws._report.figures import short
from mabfws._report.markup import Html, badge, colour, section, tag
from mabfws._result import AgentProgress, Progress, Result

_WIDTH, _HEIGHT = 360, 170
_LEFT, _RIGHT, _TOP, _BOTTOM = 40, 346, 8, 148
_OF_SEARCH = (
    "States expanded",
    "Fewest goals left",
    "States sent",
    "Each agent searches with its own actions only, and passes states on to the others.",
)
_OF_ROUTING = (
    "Moves",
    "Requests without room",
    "Rounds of trades",
    "Each agent routes its own vehicles, and trades requests.",
)


@dataclass(frozen=True, slots=True)
class _Series:
    name: str
    colour: str
    points: Sequence[tuple[float, float]]


def progress(result: Result) -> Html:
    if not result.expanded:
        return section("progress", "Search progress", "The job ended before any state was expanded.")
    # Start-up can take most of a short job, so the charts begin where the search does.
    idle = [sample.seconds for sample in result.history if not any(agent.expanded for agent in sample.agents)]
    began = max(idle, default=0.0)
    ended = max([result.seconds, *(sample.seconds for sample in result.history)])
    samples = [*(sample for sample in result.history if sample.seconds > began), Progress(ended, result.agents)]

    def each_agent(value: Callable[[AgentProgress], int | None], origin: bool) -> list[_Series]:
        series = []
        for number, agent in enumerate(result.agents):
            seen = ((sample.seconds - began, value(sample.agents[number])) for sample in samples)
            points = [(time, amount) for time, amount in seen if amount is not None]
            series.append(_Series(agent.name, colour(number), [(0, 0), *points] if origin else points))
        return series

    seconds = ended - began
    work, left, sent, lead = _OF_ROUTING if is_routed(result) else _OF_SEARCH
    charts = [
        _chart(work, each_agent(lambda agent: agent.expanded, True), seconds),
        _chart(left, each_agent(lambda agent: agent.goals_left, False), seconds, stepped=True),
        _chart(sent, each_agent(lambda agent: agent.messages, True), seconds),
    ]
    costs = [(sample.seconds - began, sample.best_cost) for sample in samples if sample.best_cost is not None]
    if len({cost for _, cost in costs}) > 1:
        costs.append((seconds, costs[-1][1] if result.cost is None else result.cost))
        charts.append(_chart("Cost of the best plan", [_Series("cost", "ink", costs)], seconds, stepped=True))
    return section(
        "progress",
        "Search progress",
        f"{lead} Times leave out {began:.2f} s of start-up and grounding." if began else lead,
        tag("div", *charts, class_="charts"),
        tag("p", *(badge(number, agent.name) for number, agent in enumerate(result.agents)), class_="legend"),
    )


def trading_progress(result: Result) -> Html:
    """Nothing where no total was told before the last."""
    costs = [(sample.seconds, sample.best_cost) for sample in result.history if sample.best_cost is not None]
    if result.cost is None or len({result.cost, *(cost for _, cost in costs)}) < 2:
        return Html("")
    seconds = max(result.seconds, costs[-1][0])
    line = _Series("cost", "ink", [*costs, (seconds, result.cost)])
    chart = _chart("Cost of the best plan", [line], seconds, stepped=True)
    return section("progress", "Progress", "A plan that serves more orders may cost more.", chart)


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is at least this much."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _chart(title: str, series: Sequence[_Series], seconds: float, stepped: bool = False) -> Html:
    seconds = max(seconds, 0.001)
    values = [value for line in series for _, value in line.points]
    least, most = min([0, *values]), max([1, *values])
    rise, run = max(1, round_step((most - least) / 4)), round_step(seconds / 5)
    lowest, highest = math.floor(least / rise), math.ceil(most / rise)

    def x(time: float) -> str:
        return f"{_LEFT + (_RIGHT - _LEFT) * time / seconds:.1f}"

    def y(value: float) -> str:
        return f"{_BOTTOM - (_BOTTOM - _TOP) * (value - lowest * rise) / ((highest - lowest) * rise):.1f}"

    marks = []
    for value in (level * rise for level in range(lowest, highest + 1)):
        marks.append(tag("path", d=f"M{_LEFT} {y(value)}H{_RIGHT}", class_="grid"))
        marks.append(tag("text", short(value), x=_LEFT - 6, y=y(value), dy="0.32em", text_anchor="end"))
    for time in (number * run for number in range(int(seconds / run) + 1)):
        marks.append(tag("text", f"{time:g} s", x=x(time), y=_HEIGHT - 5, text_anchor="middle"))
    for line in series:
        if line.points:
            (time, value), *rest = line.points
            path = "".join(f"H{x(t)}V{y(v)}" if stepped else f"L{x(t)} {y(v)}" for t, v in rest) or "h0"
            name = tag("title", line.name)
            marks.append(tag("path", name, d=f"M{x(time)} {y(value)}{path}", class_=f"line {line.colour}"))
            time, value = line.points[-1]
            marks.append(tag("circle", name, cx=x(time), cy=y(value), r=2.5, class_=line.colour))
    picture = tag("svg", *marks, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img", aria_label=f"{title}, over time")
    return tag("figure", tag("figcaption", title), picture)
