"""One order of one vehicle, and the messages that begin and extend it.

An order has the id of the step with which it begins. An action at a node always begins an order, since a node that has
been released cannot change (§6.6.2). So however often that step is sent, the vehicle takes it for the same (§6.6.4.3).
"""

import math
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any

from mabfws._vda5050.mapping import RobotMapping, Task
from mabfws._vda5050.states import State

Body = dict[str, Any]
"""A message without its header."""

_MOST_IN_HORIZON = 8  # steps
_EXACT, _MARGIN = 0.05, 0.5  # metres


def action_body(action_id: str, kind: str, blocking: str = "NONE", parameters: Mapping[str, Any] = {}) -> Body:
    listed = [{"key": key, "value": value} for key, value in parameters.items()]
    body = {"actionType": kind, "actionId": action_id, "blockingType": blocking}
    return body | ({"actionParameters": listed} if listed else {})


def distance(point: tuple[float, float, str] | None, position: Mapping[str, Any] | None) -> float | None:
    """None unless both are known, and on one map."""
    if not (point and position) or point[2] != position["mapId"]:
        return None
    return math.dist(point[:2], (position["x"], position["y"]))


def horizon_from(place: str, planned: Sequence[Task], mapping: RobotMapping) -> list[Task]:
    """It is empty if an action is due at that place, as the vehicle could then take no new order for it."""
    horizon: list[Task] = []
    for task in takewhile(mapping.has_places_of, planned):
        if task.origin not in (place, None) or (task.rule.action and not task.rule.is_move and not horizon):
            break
        if task.rule.is_move or task.rule.action:
            horizon.append(task)
        place = task.target or place
    return horizon[:_MOST_IN_HORIZON]


class Order:
    def __init__(self, mapping: RobotMapping, order_id: str, place: str, state: State) -> None:
        """A vehicle that has stopped between nodes begins from the last, under a wide enough deviation (§6.6.3.1)."""
        self.id, self.place = order_id, place  # the second is the end of its base
        self.update = -1  # of its latest message
        self.horizon: Sequence[Task] = ()
        self._mapping, self._edge_ids = mapping, set[str]()
        self._last = self._node(place, 0, True)
        self._node_ids = {0: self._last["nodeId"]}  # of its base, by sequence id
        position = self._last.get("nodePosition", {})
        if (away := distance(state.point, position) or 0) > position.get("allowedDeviationXY", _EXACT):
            position["allowedDeviationXY"] = round(away + _MARGIN, 3)
        self._lead_in: tuple[list[Body], list[Body]] = [], []  # nodes and edges that come before it

    def begin_with(self, action: Task, is_twice: bool) -> None:
        """Its node `is_twice` for a vehicle that takes a first node for one that it has already passed."""
        if is_twice:
            self._lead_in = [self._last], [self._edge((self.place, self.place), 1, True, self._edge_ids)]
            self._last, self._node_ids[2] = self._node(self.place, 2, True), self._last["nodeId"]
        self._last["actions"] = [action_body(self.id, action.rule.action, "HARD", action.parameters)]

    @property
    def sequence(self) -> int:
        """Of the last node of its base."""
        return int(self._last["sequenceId"])

    def is_passed(self, sequence: int, state: State) -> bool:
        """A vehicle may go on telling the last node of an earlier order until it has passed the first of this."""
        is_on_base = self._node_ids.get(state.last_sequence) == state.last_node
        return (
            state.order == self.id and is_on_base and sequence <= state.last_sequence and sequence not in state.released
        )

    def extended(self, moves: Sequence[Task], horizon: Sequence[Task]) -> Body:
        """The next message. Each of the `moves` adds two to the `sequence`."""
        self.update, self.horizon = self.update + 1, horizon
        (nodes, edges), self._lead_in, place, edge_ids = self._lead_in, ([], []), self.place, set(self._edge_ids)
        nodes.append(self._last)
        for number, task in enumerate([*moves, *horizon]):
            is_released, sequence = number < len(moves), nodes[-1]["sequenceId"]
            name = f"{self.id}.{sequence + task.rule.is_move}.{task.rule.action}"
            if not task.rule.is_move:
                planned = action_body(f"{name}.{len(nodes[-1]['actions'])}", task.rule.action, "HARD", task.parameters)
                nodes[-1]["actions"].append(planned)
                continue
            assert task.target
            ends, place = (place, task.target), task.target
            nodes.append(self._node(place, sequence + 2, is_released))
            edges.append(self._edge(ends, sequence + 1, is_released, edge_ids))
            if task.rule.action:
                edges[-1]["actions"].append(action_body(name, task.rule.action, "NONE", task.parameters))
            if is_released:
                self._last, self.place, self._node_ids[sequence + 2] = nodes[-1], place, nodes[-1]["nodeId"]
                self._edge_ids.add(edges[-1]["edgeId"])
        return {"orderId": self.id, "orderUpdateId": self.update, "nodes": nodes, "edges": edges}

    def _node(self, place: str, sequence: int, is_released: bool) -> Body:
        node = self._mapping.places[place]
        position = {"nodePosition": dict(node.position)} if node.position else {}
        return {"nodeId": node.id, "sequenceId": sequence, "released": is_released, **position, "actions": []}

    def _edge(self, ends: tuple[str, str], sequence: int, is_released: bool, used: set[str]) -> Body:
        """Some vehicles refuse an order that has an edge's id twice, so only one from the mapping may recur."""
        start, end = (self._mapping.places[each].id for each in ends)
        name = f"{start}-{end}"
        used.add(name := self._mapping.edges.get(ends) or name + f".{sequence}" * (name in used))
        edge = {"edgeId": name, "sequenceId": sequence, "released": is_released}
        return edge | {"startNodeId": start, "endNodeId": end, "actions": []}
