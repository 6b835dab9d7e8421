"""The status of each order: as one agent knows it, and as it tells the coordinator."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from functools import lru_cache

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

_literal_in = lru_cache(4096)(literal_in)
_NOTICED = 0.02  # of the time that is left: a shift that the coordinator is told


def statuses_of(
    state: ExecutionState, held: Iterable[Held], over: Mapping[str, OrderStatus] = {}
) -> dict[str, OrderStatus]:
    """Those that are `over` stay as they are."""
    by_goal = defaultdict[str, list[Held]](list)
    for each in held:
        by_goal[each.request.goal].append(each)
    unplaced = {formula_text(goal) for each in state.amendments for goal in each.goals}
    return {
        goal: over.get(goal) or _status(state, goal, by_goal.get(goal, []), goal in unplaced)
        for goal in state.belief.terms
    }


def are_over(statuses: Mapping[str, OrderStatus]) -> dict[str, OrderStatus]:
    """Only a change can open them again."""
    return {goal: each for goal, each in statuses.items() if each.state in ("done", "withdrawn") and not each.vehicle}


def _status(state: ExecutionState, goal: str, own: list[Held], is_unplaced: bool) -> OrderStatus:
    terms, last = state.belief.terms[goal], next((each for each in own if not each.request.after), None)
    expected, vehicle = last.expected if last else None, min(own, key=_before).vehicle if own else ""
    name, reason, stage = "assigned", "", ""
    if (is_met := _is_met(state.belief, goal)) is None:
        stage = atom_text(last.request.target) if last and last.request.is_withdrawn else terms.put_down
        name, expected = "withdrawn", (terms.ended if terms.put_down else expected) if stage else None
    elif is_met:
        name, expected = "done", terms.ended
    elif reason := state.left_out.get(goal, ""):
        name = "set aside"
    elif (last and last.is_late) or (terms.deadline is not None and max(expected or 0, state.now) > terms.deadline):
        name = "late"
    elif any(each.is_aboard for each in own):
        name = "aboard"
    elif terms.release > state.now or is_unplaced:
        name = "waiting"
    return OrderStatus(goal, name, terms.release, terms.deadline, terms.priority, expected, reason, stage, vehicle)


def _is_met(belief: Belief, text: str) -> bool | None:
    """None if it is no goal."""
    literal = _literal_in(text)
    for goals, model in ((belief.shared, ANYONE), (belief.goals, belief.model)):
        found = [literal] * (literal in goals) if literal else [each for each in goals if formula_text(each) == text]
        if found:
            return belief.holds(found[0], model)
    return None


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
        self._seen: Mapping[str, OrderStatus] = {}

    def news(
        self, statuses: Mapping[str, OrderStatus], held: Iterable[Held], belief: Belief, now: float
    ) -> pb.Reply.Orders:
        news, own, told = pb.Reply.Orders(), {each.request.goal for each in held}, {}
        for goal in belief.of_the_client & statuses.keys():
            status, old = statuses[goal], self._told.get(goal)
            if old and status is self._seen.get(goal):
                told[goal] = old
            elif self._is_first or goal in own or status.put_down or (old and status.state == "done"):
                is_private = (stage := status.put_down and literal_in(status.put_down)) and belief.model.is_private(
                    fact_of(stage)
                )
                status = replace(status, vehicle="", put_down="" if is_private else status.put_down)
                told[goal] = old if old and _is_alike(old, status, now) else status
        news.changed.extend(
            status_to_proto(told[goal]) for goal in sorted(told) if told[goal] is not self._told.get(goal)
        )
        news.gone.extend(sorted(self._told.keys() - told.keys()))
        self._told, self._seen = told, statuses
        return news


def _is_alike(old: OrderStatus, new: OrderStatus, now: float) -> bool:
    if old == new or old.expected is None or new.expected is None:
        return old == new
    is_near = abs(new.expected - old.expected) <= _NOTICED * (new.expected - now)
    return is_near and replace(old, expected=new.expected) == new
