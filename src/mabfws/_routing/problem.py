"""What the routing core is told: one owner's vehicles and requests, all by number.

Times are ticks, and amounts whole numbers. Place 0 is nowhere: a route that is open at one end starts or ends there,
and the way to it and from it is free.

A leg of NO_WAY seconds is never driven: where a network has one, each shift ends before such a leg could. Costs of time
are those of a vehicle that does everything as early as it can, and takes no break. No cost or price may be negative.
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

NOWHERE = 0
FOREVER = 1 << 50
NO_WAY = 0xFFFFFFFF  # in a matrix
Windows = Sequence[tuple[int, int]]  # in order; none means always


class Visit(NamedTuple):
    place: int
    windows: Windows
    setup: int
    service: int
    change: Sequence[int]  # of the load
    services: Sequence[int] = ()  # by kind of vehicle, in place of `service`
    due: int = FOREVER  # if it begins later, that costs the next two
    per_tick_late: float = 0
    if_late: float = 0
    per_tick: float = 0  # from tick 0 until it ends


class Request(NamedTuple):
    """One vehicle makes all its visits, in order. It has none if this owner cannot serve it."""

    visits: Sequence[Visit]
    aboard: Sequence[int]  # from the vehicle's start
    kinds: Sequence[bool]  # by kind of vehicle: whether that has the skills and the capacity
    priority: int
    tasks: int  # that count as left out if it is
    costs: Sequence[float] = ()  # of serving it, by kind of vehicle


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
    leaves_out: bool = False  # it stands for not serving a request, at that one's cost. It and its kind come last


class Prices(NamedTuple):
    """One vehicle's. If it is used, its end costs `per_finish * horizon / power * (end / horizon) ** power`.

    The sum of these stands in for the makespan. At the horizon, a further tick costs `per_finish`. A higher power comes
    closer to the makespan, but needs a horizon that is closer to the latest end.
    """

    charge: float
    per_second: float  # of its network, or for each unit of that network's own costs
    per_metre: float
    per_request: float = 1  # for each unit of a request's `costs`
    per_finish: float = 0
    horizon: float = 1
    power: int = 4  # 1, 2, 4, 8 or 16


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
    grows: bool = False  # places may be added, so its legs are not worked out beforehand


class Parts(NamedTuple):
    """The arguments of a `Problem`."""

    networks: Sequence[Network]
    vehicles: Sequence[Vehicle]
    requests: Sequence[Request]
    dimensions: int
