"""How the work is shared out."""

from mabfws._report.figures import exact
from mabfws._report.markup import Html, badge, colour, section, table, tag
from mabfws._result import Result


def loads(result: Result) -> Html:
    if not result.duration or not result.loads:
        return Html("")
    schedule = result.schedule
    rows = (
        [
            badge(number, name),
            exact(len(schedule[name])),
            exact(load.cost),
            exact(load.busy),
            tag("div", class_=f"busy {colour(number)}", style=f"width:{load.busy / result.duration:.1%}"),
        ]
        for number, (name, load) in enumerate(result.loads.items())
    )
    opening = "If a step lasts as long as it costs, the" if result.plan[0].duration is None else "The"
    lead = f"{opening} last agent finishes at {exact(result.duration)}."
    return section(
        "loads", "Loads", lead, table(["agent", "steps", "cost", "busy", "share of the time"], rows, "loads")
    )
