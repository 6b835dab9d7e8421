"""What a model's robots, places and actions are to the vehicles. docs/robots.md describes its file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mabfws import Step

ROBOT, FROM, TO, PLACE = "?robot", "?from", "?to", "?place"
CHARGING = "startCharging"
_BATTERY_STEP = 5  # percent. Each new level that the agent is told has it check the routes again


class Vehicle(NamedTuple):
    manufacturer: str
    serial: str
    full: float | None = None  # the model's value for a full battery
    is_out: bool = False

    def __str__(self) -> str:
        return f"{self.manufacturer}/{self.serial}"


class Node(NamedTuple):
    id: str
    position: Mapping[str, Any] | None = None  # its `nodePosition`


class Rule(NamedTuple):
    """For the steps of one action."""

    variables: tuple[str, ...]
    action: str = ""  # of VDA 5050: on a move's edge, or else at the node
    parameters: Mapping[str, Any] = {}
    lock: str = ""  # what the hook calls
    until: float = 100  # percent, for `CHARGING`

    @property
    def is_move(self) -> bool:
        return TO in self.variables


class Task(NamedTuple):
    """One step, as its rule reads it."""

    call: tuple[str, ...]
    rule: Rule
    values: Mapping[str, str]  # by variable

    @property
    def origin(self) -> str | None:
        return self.values.get(FROM, self.values.get(PLACE))

    @property
    def target(self) -> str | None:
        return self.values.get(TO, self.origin)

    @property
    def lock(self) -> str:
        return self.values.get(self.rule.lock, self.rule.lock)

    @property
    def parameters(self) -> dict[str, Any]:
        given = self.rule.parameters.items()
        return {key: self.values.get(value, value) if isinstance(value, str) else value for key, value in given}


class ErrorRule(NamedTuple):
    observed: Sequence[str] = ()  # when a vehicle begins to report the error
    cleared: Sequence[str] = ()  # and when it stops


@dataclass(frozen=True, slots=True)
class RobotMapping:
    robots: Mapping[str, Vehicle]
    places: Mapping[str, Node]
    rules: Mapping[str, Rule]  # by action
    position: str  # a fact, with ROBOT and PLACE
    battery: str = ""  # a term, with ROBOT
    errors: Mapping[str, ErrorRule] = field(default_factory=dict)  # by `errorType`
    edges: Mapping[tuple[str, str], str] = field(default_factory=dict)  # ids, by their places
    topic: str = "uagv/v2"

    def task_of(self, step: Step) -> Task | None:
        rule = self.rules.get(step.action)
        if not rule or len(rule.variables) != len(step.arguments):
            return None
        return Task((step.action, *step.arguments), rule, dict(zip(rule.variables, step.arguments, strict=True)))

    def has_places_of(self, task: Task) -> bool:
        return all(place in self.places for place in (task.origin, task.target) if place)

    def position_fact(self, robot: str, place: str) -> str:
        return filled(self.position, {ROBOT: robot, PLACE: place})

    def battery_value(self, robot: str, percent: float) -> str:
        """Rounded down. Empty if the model has no battery."""
        if not self.battery or not (full := self.robots[robot].full):
            return ""
        level = min(max(percent, 0), 100) // _BATTERY_STEP * _BATTERY_STEP
        return f"(= {filled(self.battery, {ROBOT: robot})} {full * level / 100:.6f})"


def words_of(text: str) -> list[str]:
    """With each bracket as one."""
    return text.replace("(", " ( ").replace(")", " ) ").split()


def filled(template: str, values: Mapping[str, str]) -> str:
    return " ".join(values.get(word, word) for word in words_of(template)).replace("( ", "(").replace(" )", ")")
