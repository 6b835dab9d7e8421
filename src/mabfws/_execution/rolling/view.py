"""What a rolling plan needs of either kind of model: the fleet and its orders at one moment, and the tours."""

import math
from collections.abc import Callable, Collection, Generator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from mabfws._execution.belief import Belief
from mabfws._execution.model import Call
from mabfws._execution.record import Request
from mabfws._model import Fact
from mabfws._privacy.shared_secrets import Blur
from mabfws._result import Step
from mabfws._routing.problem import Parts, Prices
from mabfws.v1 import peer_pb2 as pb

# Why an order is set aside. The client is told these.
NO_VEHICLE = "no vehicle can take it from where it is to its goal"
NO_ROOM = "no vehicle has the room, the time or the charge for it"
NOWHERE = "it is aboard a vehicle that cannot go on, or its place is not known"
NO_ORDER = "it is no order, so it waits until the fleet is idle"


class Handover(NamedTuple):
    expected: float
    is_next: bool


@dataclass(slots=True)
class Site:
    """What an agent has learnt since the agents connected. None of it is stored."""

    objective: str
    charges_when_idle: bool = False
    handovers: dict[Fact, Handover] = field(default_factory=dict)  # anyone's, by the stage that each brings about
    queues: dict[Fact, float] = field(default_factory=dict)  # its own usual wait at each lock
    refused: set[tuple[str, Fact]] = field(default_factory=set)  # vehicles that a request's target would strand
    subjects: dict[str, str] = field(default_factory=dict)  # by goal: the object of its order, if it may be set apart
    vehicles: Set[str] = frozenset()
    locks: dict[Fact, bool | None] = field(default_factory=dict)  # as in `ExecutionState`
    is_unroutable: bool = False  # as its model now stands


class Situation(NamedTuple):
    belief: Belief  # once the steps that are fixed have ended
    now: float
    ready: Mapping[str, float]  # when that is, for each vehicle that has any
    out: Set[str]
    banned: Set[Call]
    seats: Collection[int]
    leaves: bool


class Traffic(NamedTuple):
    now: float
    claims: Mapping[Fact, int]  # how many steps hold each lock, or wait for it
    released: Callable[[Request], float]  # no step may take its order before that
    available: Callable[[Request], float]  # when one probably can


class Move(NamedTuple):
    """What a vehicle does next. It has several steps only where it holds a lock over them."""

    steps: Sequence[Step]
    begins: float  # at the earliest
    may_begin: Callable[[float], bool]  # later, as far as windows go
    carry_out: Callable[[], None]  # on the tour
    lock: Fact | None = None
    request: Request | None = None  # that it handles
    takes: bool = False  # it picks that order up
    gives: bool = False
    drives: bool = False  # it changes the vehicle's position


class Outlook(NamedTuple):
    steps: int
    until_visit: int  # steps before the first handling
    completes: Mapping[Fact, float]  # when each request ends, by its target
    is_stranded: bool
    late: Collection[Fact] = ()  # the targets of those that miss a deadline of the model's


class Tour(Protocol):
    """One vehicle's, from the end of its fixed steps."""

    visits: list[Request]  # still to come; a caller may move all those of a request that has not begun to the end

    def has_begun(self, request: Request) -> bool: ...

    def next_move(self, traffic: Traffic) -> Move | None: ...

    def outlook(self, ready: float, traffic: Traffic) -> Outlook: ...

    def steps(self, ready: float, traffic: Traffic, most: float = math.inf) -> list[Step]:
        """It may leave out those after the `most`."""


class Priced(NamedTuple):
    """At blurred prices. The core's time 0 is the view's `now`. A vehicle that leaves orders out comes last."""

    parts: Parts
    prices: Sequence[Prices]
    tick: float  # the core's, in units of time
    durations: Sequence[float]  # this and the next are of each request, with nothing in between
    costs: Sequence[float]


class View(Protocol):
    now: float
    vehicles: list[str]
    unrouted: dict[str, str]  # goals that it cannot take as orders; why, or nothing if its tours see to them anyway

    def survey(self, me: int) -> Generator[pb.Survey, list[pb.Survey], tuple[list[Request], int]]:
        """The requests, of which so many come first, are pooled, and are the same for all."""

    def why_not(self, goal: str) -> str:
        """Of a goal for which nobody can serve a request."""

    def resume(self, request: Request, vehicle: int) -> Request | None:
        """What is left of a request that the vehicle was given; None if it can no longer serve that."""

    def visits(self, request: Request, vehicle: int) -> int:
        """0 if it cannot serve it."""

    def is_aboard(self, request: Request) -> bool: ...

    def priced(self, requests: Sequence[Request], blur: Blur, is_lenient: bool) -> Priced:
        """If it `is_lenient`, orders that are aboard may miss windows and limits, where the model can do that."""

    def tour(self, vehicle: int, visits: list[Request]) -> Tour: ...


def resumed_route(view: View, vehicle: int, route: Sequence[Request]) -> list[Request]:
    """Without the visits that have been made, and the requests that it can no longer serve."""
    resumed = {each.target: view.resume(each, vehicle) for each in dict.fromkeys(route)}
    return trimmed_route(view, vehicle, [new for old in route if (new := resumed[old.target])])


def trimmed_route(view: View, vehicle: int, route: Sequence[Request]) -> list[Request]:
    """Each request keeps as many of its last visits as it has left, or none if it has more."""
    left = {each: view.visits(each, vehicle) for each in dict.fromkeys(route)}
    kept = []
    for request in reversed(route):
        kept += [request] * (left[request] > 0)
        left[request] -= 1
    return [each for each in reversed(kept) if left[each] <= 0]
