"""The plan of a fleet: who drives where and when, which orders are left out, and who pays whom."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, NamedTuple


class OrderId(NamedTuple):
    kind: Literal["job", "shipment"]
    id: int | str  # of a shipment, that of its pickup
    owner: str = ""  # empty for a common order

    def __str__(self) -> str:
        return f"{self.kind} {self.id}" + f" of {self.owner}" * bool(self.owner)


VisitKind = Literal["start", "job", "pickup", "delivery", "break", "end"]


@dataclass(frozen=True, slots=True)
class Visit:
    """One step of a route. Times are seconds, exact to a hundredth. It begins at `arrival + waiting`."""

    kind: VisitKind
    id: int | str | None = None  # of its stop or break
    order: OrderId | None = None
    location: tuple[float, float] | None = None
    index: int | None = None  # in the matrices of the route's owner
    description: str = ""
    windows: tuple[tuple[int, int], ...] = ()  # at the start and the end, the shift
    arrival: float = 0
    waiting: float = 0
    setup: float = 0
    service: float = 0
    load: tuple[float, ...] = ()  # afterwards
    travel: float = 0  # this and the next two add up from the start
    distance: float | None = None  # None where the owner has no distances
    cost: float = 0  # with the vehicle's charge


@dataclass(frozen=True, slots=True)
class Route:
    """Of a vehicle that is used. It has a `start` and an `end` visit only where the vehicle has that place."""

    owner: str
    vehicle: int | str
    visits: tuple[Visit, ...]
    description: str = ""
    priority: int = 0  # the sum over its tasks, as VROOM gives it: a shipment counts twice
    aboard: tuple[float, ...] = ()  # before its first visit

    @property
    def cost(self) -> float:
        return self.visits[-1].cost


class Reason(StrEnum):
    """Why an order is left out: the furthest that any vehicle gets in this list."""

    NO_VEHICLE = "no vehicle"
    NO_SKILL = "no skill"
    TOO_HEAVY = "too heavy"
    OUT_OF_REACH = "window out of reach"
    NO_ROOM = "no room"


@dataclass(frozen=True, slots=True)
class Unserved:
    order: OrderId
    reason: Reason
    stops: tuple[Visit, ...]  # without times

    def __str__(self) -> str:
        return f"{self.order}: {self.reason}"


@dataclass(frozen=True, slots=True)
class Settlement:
    """One owner's. Its costs count the penalties of its orders that are not served."""

    owner: str
    alone: float
    now: float
    payment: float  # from the clearing party; a negative one goes to it


@dataclass(frozen=True, slots=True)
class FleetPart:
    """One owner's part of a plan. It is private, as a `Part` is."""

    plan: int  # which of the job's plans
    owner: str
    routes: tuple[Route, ...] = ()
    unserved: tuple[Unserved, ...] = ()  # of the orders in its model; so a common one is in several parts
    served_by: tuple[tuple[OrderId, str], ...] = ()  # those of them that another owner serves, and its name
    settlement: Settlement | None = None
