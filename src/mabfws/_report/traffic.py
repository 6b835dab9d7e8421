"""Who sent how much to whom, as a shaded table."""

from collections.abc import Sequence

from mabfws._pddl.syntax import count as counted
from mabfws._report.figures import short, size
from mabfws._report.markup import Html, badge, section, tag
from mabfws._result import Result

_MAX_WITH_FIGURES = 14  # agents; beyond that a cell has room for its shade only


def traffic(result: Result, of_trades: bool = False) -> Html:
    agents, unit = result.agents, "round" if of_trades else "state"
    if len(agents) == 1:
        return section("traffic", "Who sent how much to whom", f"There is one agent, so no {unit} was sent.")
    most = max([1, *(count for agent in agents for count in agent.messages_to)])
    dense = len(agents) > _MAX_WITH_FIGURES

    def cell(sender: int, receiver: int) -> Html:
        if sender == receiver:
            return tag("td", class_="self")
        states, sent = _at(agents[sender].messages_to, receiver), _at(agents[sender].bytes_to, receiver)
        return tag(
            "td",
            *(() if dense else (short(states), tag("small", size(sent)))),
            style=f"--heat:{states / most:.2f}",
            title=f"{agents[sender].name} to {agents[receiver].name}: {counted(states, unit)}, {size(sent)}",
        )

    badges = [badge(number, agent.name) for number, agent in enumerate(agents)]
    head = tag("tr", tag("th", "from ↓ to →"), *(tag("th", name, scope="col") for name in badges))
    rows = (
        tag("tr", tag("th", name, scope="row"), *(cell(sender, receiver) for receiver in range(len(agents))))
        for sender, name in enumerate(badges)
    )
    matrix = tag("table", tag("thead", head), tag("tbody", *rows), class_="matrix dense" if dense else "matrix")
    lead = (
        f"The strongest shade stands for {counted(most, unit)}. Point at a cell for its figures."
        if dense
        else "Rounds of trades between the two, and below them all bytes on that link."
        if of_trades
        else "States, and below them all bytes on that link. States go from agent to agent, never to the coordinator."
    )
    return section("traffic", "Who sent how much to whom", lead, tag("div", matrix, class_="scroll"))


def _at(counts: Sequence[int], agent: int) -> int:
    """An agent that has not yet reported has no counts."""
    return counts[agent] if agent < len(counts) else 0
