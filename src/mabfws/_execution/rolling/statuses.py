"""The status of each order: as one agent knows it, and as it tells the coordinator."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace

from mabfws._change import OrderStatus
from mabfws._execution.belief import Belief
from mabfws._execution.public_goals import ANYONE
from mabfws._execution.rolling.tours import Held
from mabfws._execution.state import ExecutionState
from mabfws._execution.statements import literal_in
from mabfws._formulas.printing import atom_text, formula_text
from mabfws._grounding.formulas import fact_of
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

_NOTICED = 0.02  # of the time that is left: a shift that the coordinator is told


def statuses_of(state: ExecutionState, held: Iterable[Held]) -> dict[str, OrderStatus]:
    belief, by_goal = state.belief, defaultdict[str, list[Held]](list)
    for each in held:
        by_goal[each.request.goal].append(each)
    are_met = {formula_text(goal): belief.holds(goal, ANYONE) for goal in belief.shared}
    unplaced = {formula_text(goal) for each in state.amendments for goal in each.goals}
    are_met |= {formula_text(goal): belief.holds(goal, belief.model) for goal in belief.goals}
    statuses = {}
    for goal, terms in belief.terms.items():
        own = by_goal.get(goal, [])
        last = next((each for each in own if not each.request.after), None)
        expected, vehicle = last.expected if last else None, min(own, key=_before).vehicle if own else ""
        status = OrderStatus(goal, "assigned", terms.release, terms.deadline, terms.priority, expected, vehicle=vehicle)
        if goal not in are_met:
            stage = atom_text(last.request.target) if last and last.request.is_withdrawn else terms.put_down
            expected = (terms.ended if terms.put_down else expected) if stage else None
            status = replace(status, state="withdrawn", put_down=stage, expected=expected)
        elif are_met[goal]:
            status = replace(status, state="done", expected=terms.ended)
        elif reason := state.left_out.get(goal):
            status = replace(status, state="set aside", reason=reason)
        elif (last and last.is_late) or (terms.deadline is not None and max(expected or 0, state.now) > terms.deadline):
            status = replace(status, state="late")
        elif any(each.is_aboard for each in own):
            status = replace(status, state="aboard")
        elif terms.release > state.now or goal in unplaced:
            status = replace(status, state="waiting")
        statuses[goal] = status
    return statuses


def _before(held: Held) -> int:
    return held.request.before


def status_to_proto(status: OrderStatus) -> api.OrderStatus:
    fields = asdict(status)
    fields["state"] = status.state.upper().replace(" ", "_")
    return api.OrderStatus(**fields)


class StatusReports:
    """The first active agent reports on all the client's orders, and each other on those that it has had a part in."""

    def __init__(self, is_first: bool) -> None:
        self._is_first = is_first
        self._told: dict[str, OrderStatus] = {}

    def news(
        self, statuses: Mapping[str, OrderStatus], held: Iterable[Held], belief: Belief, now: float
    ) -> pb.Reply.Orders:
        news, own, told = pb.Reply.Orders(), {each.request.goal for each in held}, {}
        for goal in belief.of_the_client & statuses.keys():
            status, old = statuses[goal], self._told.get(goal)
            if self._is_first or goal in own or status.put_down or (old and status.state == "done"):
                is_private = (stage := status.put_down and literal_in(status.put_down)) and belief.model.is_private(
                    fact_of(stage)
                )
                status = replace(status, vehicle="", put_down="" if is_private else status.put_down)
                told[goal] = old if old and _is_alike(old, status, now) else status
        news.changed.extend(
            status_to_proto(told[goal]) for goal in sorted(told) if told[goal] is not self._told.get(goal)
        )
        news.gone.extend(sorted(self._told.keys() - told.keys()))
        self._told = told
        return news


def _is_alike(old: OrderStatus, new: OrderStatus, now: float) -> bool:
    if old == new or old.expected is None or new.expected is None:
        return old == new
    is_near = abs(new.expected - old.expected) <= _NOTICED * (new.expected - now)
    return is_near and replace(old, expected=new.expected) == new
