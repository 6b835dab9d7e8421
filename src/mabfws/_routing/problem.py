"""What the routing core is told: one owner's vehicles and requests, all by number.

Times are ticks, and amounts whole numbers. Place 0 is nowhere: a route that is open at one end starts or ends there,
and the way to it and from it is free.
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

NOWHERE = 0
FOREVER = 1 << 50
Windows = Sequence[tuple[int, int]]  # in order; none means always


class Visit(NamedTuple):
    place: int
    windows: Windows
    setup: int
    service: int
    change: Sequence[int]  # of the load


class Request(NamedTuple):
    """One vehicle makes all its visits, in order. It has none if this owner cannot serve it."""

    visits: Sequence[Visit]
    aboard: Sequence[int]  # from the vehicle's start
    kinds: Sequence[bool]  # by kind of vehicle: whether that has the skills and the capacity
    priority: int
    tasks: int  # that count as left out if it is


class Break(NamedTuple):
    windows: Windows
    service: int
    max_load: Sequence[int] | None


class Vehicle(NamedTuple):
    kind: int  # vehicles of one kind differ in nothing
    network: int
    start: int
    end: int
    capacity: Sequence[int]
    shift: tuple[int, int]
    breaks: Sequence[Break]
    pace: int  # ticks for a second of its network
    max_tasks: int
    max_seconds: int  # of its network
    max_metres: int


class Prices(NamedTuple):
    """One vehicle's."""

    charge: float
    per_second: float  # of its network, or for each unit of that network's own costs
    per_metre: float


class Network(NamedTuple):
    """A leg comes from the matrices if both its places have a row, and otherwise follows the great circle."""

    rows: Sequence[int]  # by place; -1 for none
    size: int  # of the matrices
    seconds: "array[int] | None"
    metres: "array[int] | None"
    costs: "array[int] | None"
    points: Sequence[tuple[float, float, float]]  # by place, on the unit sphere
    radius: float
    seconds_per_metre: float
    needs_metres: bool
