"""Reads what vehicles publish. A message that lacks something that we rely on is no message."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple, TypeVar

from mabfws._vda5050.mapping import Vehicle

_T = TypeVar("_T")
MAX_BYTES = 1 << 20
FINISHED, FAILED, WAITING = "FINISHED", "FAILED", "WAITING"
_ACTION_STATES = {FINISHED, FAILED, WAITING, "INITIALIZING", "RUNNING", "PAUSED"}  # §6.11; the schema lacks the last
_COMMANDED = "AUTOMATIC", "SEMIAUTOMATIC"  # §6.10.6
_MODES = {*_COMMANDED, "MANUAL", "SERVICE", "TEACHIN"}
_CONNECTION_STATES = {"ONLINE", "OFFLINE", "CONNECTIONBROKEN"}
_MALFORMED = KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError


class Error(NamedTuple):
    type: str
    is_fatal: bool
    references: tuple[tuple[str, str], ...]


@dataclass(frozen=True, slots=True)
class State:
    header: int
    time: datetime
    order: str
    update: int
    last_node: str
    last_sequence: int
    released: frozenset[int]  # the sequence ids of the nodes of its base that it has yet to pass
    has_horizon: bool
    is_driving: bool
    actions: Mapping[str, str]  # statuses, by id
    battery: float
    is_charging: bool
    mode: str
    errors: tuple[Error, ...]
    point: tuple[float, float, str] | None
    loads: tuple[str, ...] | None  # their ids, which may be empty. None if it cannot tell
    hindrance: str

    @property
    def is_commanded(self) -> bool:
        return self.mode in _COMMANDED

    @property
    def is_at_end_of_base(self) -> bool:
        is_acting = any(status not in (FINISHED, FAILED, WAITING) for status in self.actions.values())
        return not (self.released or self.is_driving or is_acting)

    @property
    def takes_new_order(self) -> bool:
        """§6.6.2, step 3."""
        return self.is_at_end_of_base and not self.has_horizon and WAITING not in self.actions.values()

    def follows(self, other: "State") -> bool:
        """A vehicle's counter begins again when it restarts, and its clock may be set back."""
        return (self.time, self.header) > (other.time, other.header) or self.header == other.header + 1


def _typed(value: object, kind: type[_T]) -> _T:
    if type(value) is not kind:
        raise TypeError
    return value


def _number(value: Any) -> float:
    if type(value) not in (int, float) or not math.isfinite(value):
        raise TypeError
    return float(value)


def _count(value: Any) -> int:
    if _number(value) != int(value):
        raise ValueError
    return int(value)


def _one_of(value: object, known: set[str]) -> str:
    if value not in known:
        raise ValueError
    return str(value)


def _message_from(payload: bytes, vehicle: Vehicle) -> Any:
    if len(payload) > MAX_BYTES:
        raise ValueError
    message = json.loads(payload)
    is_its_own = (message["manufacturer"], message["serialNumber"]) == (vehicle.manufacturer, vehicle.serial)
    if not is_its_own or not message["version"].startswith("2."):
        raise ValueError
    return message


def is_online_in(payload: bytes, vehicle: Vehicle) -> bool | None:
    try:
        return _one_of(_message_from(payload, vehicle)["connectionState"], _CONNECTION_STATES) == "ONLINE"
    except _MALFORMED:
        return None


def state_in(payload: bytes, vehicle: Vehicle) -> State | None:
    try:
        return _state(_message_from(payload, vehicle))
    except _MALFORMED:
        return None


def _state(message: Any) -> State:
    time = datetime.fromisoformat(message["timestamp"])
    nodes = [(_count(n["sequenceId"]), _typed(n["released"], bool)) for n in _typed(message["nodeStates"], list)]
    actions = _typed(message["actionStates"], list)
    position, loads, battery = message.get("agvPosition"), message.get("loads"), message["batteryState"]
    point = None
    if position and _typed(position["positionInitialized"], bool):
        point = _number(position["x"]), _number(position["y"]), _typed(position["mapId"], str)
    safety = message.get("safetyState") or {}
    hindrances = {
        "emergency stop": safety.get("eStop", "NONE") != "NONE",
        "obstacle": safety.get("fieldViolation"),
        "paused": message.get("paused"),
    }
    return State(
        header=_count(message["headerId"]),
        time=time if time.tzinfo else time.replace(tzinfo=UTC),
        order=_typed(message["orderId"], str),
        update=_count(message["orderUpdateId"]),
        last_node=_typed(message["lastNodeId"], str),
        last_sequence=_count(message["lastNodeSequenceId"]),
        released=frozenset(sequence for sequence, is_released in nodes if is_released),
        has_horizon=not all(is_released for _, is_released in nodes),
        is_driving=_typed(message["driving"], bool),
        actions={_typed(each["actionId"], str): _one_of(each["actionStatus"], _ACTION_STATES) for each in actions},
        battery=_number(battery["batteryCharge"]),
        is_charging=_typed(battery["charging"], bool),
        mode=_one_of(message["operatingMode"], _MODES),
        errors=tuple(map(_error, _typed(message["errors"], list))),
        point=point,
        loads=None if loads is None else tuple(str(each.get("loadId", "")) for each in _typed(loads, list)),
        hindrance=", ".join(name for name, holds in hindrances.items() if holds),
    )


def _error(said: Any) -> Error:
    references = (
        (str(each["referenceKey"]), str(each["referenceValue"])) for each in said.get("errorReferences") or ()
    )
    is_fatal = _one_of(said["errorLevel"], {"WARNING", "FATAL"}) == "FATAL"
    return Error(_typed(said["errorType"], str), is_fatal, tuple(references))
