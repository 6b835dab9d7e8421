"""A factor as routing.

An order passes through *stages*, which are facts such as `(waiting o1 dock)` and `(delivered o1)`. A *service* takes it
from one stage to another, by *handlings* of one vehicle. Between those the vehicle makes *moves*, which change its
*position*: a place, or what a machine is set up for. A *lock* is a fact that a step takes at its start, and gives back
at its end. Times are ticks. Costs are those of the metric, without what time adds to it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from mabfws._model import Fact

TICKS = 10**6  # in a unit of time
ANYWHERE = -1  # in place of a position
FOREVER = 1 << 60  # the end of a window that never closes

Windows = tuple[tuple[int, int], ...] | None
"""In one of which a step must begin, both ends included. They are in order and apart, and allow for the step's duration
and for its separation from timed literals. None is always."""


class Move(NamedTuple):
    origin: int
    target: int
    duration: int
    cost: float
    use: float  # of the battery
    lock: Fact | None
    windows: Windows
    call: object  # which ground step it is, for the `Driver`


class Deadline(NamedTuple):
    latest: int  # begin of the handling
    preference: int  # in the factor's: it is broken by a later begin


class Handling(NamedTuple):
    position: int
    duration: int
    cost: float
    use: float
    lock: Fact | None
    windows: Windows
    change: tuple[float, ...]  # of the load, in each of the fleet's dimensions; above zero where it takes up room
    deadlines: tuple[Deadline, ...]
    call: object


class Recharge(NamedTuple):
    """Each function takes the battery's level before it."""

    position: int
    duration: Callable[[float], int]
    cost: Callable[[float], float]
    level: Callable[[float], float | None]  # after it; None if it cannot be done
    lock: Fact | None
    windows: Windows
    call: object


Operation = Move | Handling | Recharge


class Service(NamedTuple):
    """Its first handling takes the source stage away at its start, and its last brings the target about at its end."""

    handlings: tuple[Handling, ...]  # at most three. Their changes add up to nothing, unless it is aboard at first


class Network(NamedTuple):
    moves: Sequence[Move]
    recharges: Sequence[Recharge]


class Vehicle(NamedTuple):
    name: str  # of its object; empty if the agent itself is the vehicle
    network: int
    kind: int  # vehicles of one kind have one network and capacity, and the same services
    start: int  # ANYWHERE if it has no position
    ends: tuple[int, ...] | None  # the positions at which its goals hold; None for all
    capacity: tuple[float, ...]  # the room that it has at first
    battery: float  # the level at first, which must never fall below zero; infinite if there is none
    ready: int  # its own clock at first, where the model has one
    windows: Windows  # that each of its steps needs, as in a shift
    shift_covers_steps: bool  # each step must also end within the window in which it begins


class Start(NamedTuple):
    stage: Fact
    release: int  # the earliest begin of a step that takes it; above zero if a timed literal brings it about


class NotRoutable(Exception):
    """It may name private things, so it is for the owner only."""

    def __init__(self, why: str, action: str = "") -> None:
        super().__init__(f"the action '{action}' {why}" if action else why)
        self.action = action
