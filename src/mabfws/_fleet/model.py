"""One owner's vehicles and orders. The fields mean what VROOM's do: times are seconds, and distances metres."""

from array import array
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from typing import Literal

from mabfws._errors import InputError
from mabfws._fleet import values

Id = int | str
Location = tuple[float, float]
"""Longitude, then latitude."""
Window = tuple[int, int]
"""Both ends belong to it."""
Amount = tuple[float, ...]
"""One number for each dimension, with at most three decimals. An empty one is zero in all."""
Sharing = Literal["private", "offered", "common"]

SPEED = 50.0  # km/h, where there is no matrix
BLUR = 6.0  # percent
ORDER = "order:"  # in a job that is carried out, an order is an object whose type begins so


@dataclass(frozen=True, slots=True)
class Stop:
    """Where and when an order is collected or delivered. `index` is the place's row in the owner's matrices."""

    id: Id
    location: Location | None = None
    _: KW_ONLY
    index: int | None = None
    windows: tuple[Window, ...] = ()  # in one of which it must begin; in order, and apart
    setup: int = 0  # not for a vehicle that is at this place already
    service: int = 0
    description: str = ""


@dataclass(frozen=True, slots=True)
class Job:
    """An order with one stop. Its `delivery` is aboard from the vehicle's start, and its `pickup` until the end."""

    stop: Stop
    _: KW_ONLY
    delivery: Amount = ()
    pickup: Amount = ()
    skills: frozenset[Id] = frozenset()
    priority: int = 0
    sharing: Sharing = "private"
    penalty: float | None = None  # what it costs its owner if it is not served; only for settling


@dataclass(frozen=True, slots=True)
class Shipment:
    """An order that one vehicle takes from one stop to another. It is known by the id of its pickup."""

    pickup: Stop
    delivery: Stop
    _: KW_ONLY
    amount: Amount = ()
    skills: frozenset[Id] = frozenset()
    priority: int = 0
    sharing: Sharing = "private"
    penalty: float | None = None


Order = Job | Shipment


def stops_of(order: Order) -> dict[str, Stop]:
    """By the names of their fields."""
    return {"stop": order.stop} if isinstance(order, Job) else {"pickup": order.pickup, "delivery": order.delivery}


def amounts_of(order: Order) -> dict[str, Amount]:
    return {"delivery": order.delivery, "pickup": order.pickup} if isinstance(order, Job) else {"amount": order.amount}


@dataclass(frozen=True, slots=True)
class Break:
    """A used vehicle takes all its breaks, in the order of their first windows, and may do so on the road."""

    id: Id
    _: KW_ONLY
    windows: tuple[Window, ...] = ()
    service: int = 0
    max_load: Amount | None = None
    description: str = ""


@dataclass(frozen=True, slots=True)
class Vehicle:
    """Without a start its route begins at its first stop, and without an end it ends at its last."""

    id: Id
    _: KW_ONLY
    start: Location | None = None
    end: Location | None = None
    start_index: int | None = None
    end_index: int | None = None
    capacity: Amount = ()
    skills: frozenset[Id] = frozenset()
    shift: Window | None = None
    breaks: tuple[Break, ...] = ()
    fixed: float = 0  # its charge, if it is used
    per_hour: float = 3600  # of travel
    per_km: float = 0
    speed_factor: float = 1
    max_tasks: int | None = None
    max_travel_time: int | None = None
    max_distance: int | None = None
    profile: str = "car"
    description: str = ""

    @property
    def pace(self) -> int:
        """The hundredths of a second that it takes for a second of its matrix. VROOM rounds it so."""
        return int(100 / self.speed_factor + 0.5)


def kind_of(vehicle: Vehicle) -> Vehicle:
    """Equal for vehicles that differ only in what they are called."""
    return replace(vehicle, id=0, description="")


@dataclass(frozen=True, slots=True, init=False)
class Matrix:
    """Travel from each place (a row) to each other, for one profile. `costs` stand in for the cost of travel time."""

    size: int
    durations: "array[int]" = field(repr=False)  # row after row
    distances: "array[int] | None" = field(repr=False)
    costs: "array[int] | None" = field(repr=False)

    def __init__(
        self,
        durations: Sequence[Sequence[int]],
        distances: Sequence[Sequence[int]] | None = None,
        costs: Sequence[Sequence[int]] | None = None,
    ) -> None:
        try:
            rows = values.within("durations", _rows, durations)
            object.__setattr__(self, "size", len(rows))
            for name, given in (("durations", rows), ("distances", distances), ("costs", costs)):
                cells = values.within(name, values.optional(partial(_in_one_row, len(rows))), given)
                object.__setattr__(self, name, cells)
        except values.BadValue as fault:
            raise InputError(f"{values.path_text(fault.path)}: {fault}") from None


def _rows(given: object) -> list[object]:
    if not (rows := values.listed(given, "a list of rows")):
        raise values.BadValue("has no rows")
    return rows


def _in_one_row(size: int, given: object) -> "array[int]":
    if len(rows := _rows(given)) != size:
        raise values.BadValue(f"has {len(rows)} rows, and the durations have {size}")
    cells = array("I")
    for number, row in enumerate(rows):
        cells.extend(values.within(number, partial(_row, size), row))
    return cells


def _row(size: int, given: object) -> "array[int]":
    if len(row := values.listed(given.tolist() if hasattr(given, "tolist") else given, "a row of numbers")) != size:
        raise values.BadValue(f"has {len(row)} cells, but the matrix has {size} rows, and must be square")
    if set(map(type, row)) == {int}:
        with suppress(OverflowError):
            return array("I", row)
    return array("I", values.each(values.natural)(row))


@dataclass(frozen=True, slots=True)
class Owner:
    """All that one owner's agent knows."""

    name: str
    vehicles: tuple[Vehicle, ...] = ()
    orders: tuple[Order, ...] = ()
    _: KW_ONLY
    matrices: Mapping[str, Matrix] = field(default_factory=dict)  # by profile
    speed: float = SPEED  # km/h along the great circle, between places that no matrix has
    blur: float = BLUR  # at `trades`, each price is multiplied or divided by a secret factor of up to this many percent

    @property
    def dimensions(self) -> int:
        return max((len(vehicle.capacity) for vehicle in self.vehicles), default=0)
