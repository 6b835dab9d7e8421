"""The requests of a job, and how one fleet's vehicles serve them."""

from collections.abc import Sequence
from copy import copy
from itertools import accumulate
from typing import NamedTuple

from mabfws._model import Fact
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.model import ANYWHERE, Handling, Operation


class Request(NamedTuple):
    """One vehicle takes an order from one stage to another. An order that is handed over has several, in a row."""

    source: Fact
    target: Fact
    release: int = 0
    before: int = 0  # how many of its order's requests come before it
    after: int = 0
    is_optional: bool = False  # its order is
    is_left_out: bool = False  # with the rest of its order

    @property
    def may_be_left_out(self) -> bool:
        return self.is_optional and not (self.before or self.after)


def positions_of(handlings: Sequence[Handling]) -> list[int]:
    """One that can be done anywhere is done where the last was, as a vehicle cannot travel by way of nowhere."""
    positions = [each.position for each in handlings]
    first = next((each for each in positions if each != ANYWHERE), ANYWHERE)
    return list(accumulate(positions, lambda last, this: last if this == ANYWHERE else this, initial=first))[1:]


class Services:
    def __init__(self, fleet: Fleet, requests: Sequence[Request]) -> None:
        self.fleet, self.requests = fleet, requests
        self._kinds = range(max((vehicle.kind + 1 for vehicle in fleet.vehicles), default=0))
        self._known: dict[tuple[Fact, Fact, bool], list[tuple[Handling, ...]]] = {}
        self.by_kind = list(map(self.handlings, requests))

    def handlings(self, request: Request) -> list[tuple[Handling, ...]]:
        """By kind of vehicle."""
        if (key := (request.source, request.target, request.is_left_out)) not in self._known:
            services = (None if request.is_left_out else self.fleet.service(kind, *request[:2]) for kind in self._kinds)
            self._known[key] = [service.handlings if service else () for service in services]
        return self._known[key]

    def only(self, requests: Sequence[Request]) -> "Services":
        other = copy(self)
        other.requests, other.by_kind = requests, list(map(self.handlings, requests))
        return other

    def forgone(self, request: Request) -> set[int]:
        """The factor's preferences that are broken if it is left out."""
        handlings = (each for service in self.handlings(request._replace(is_left_out=False)) for each in service)
        deadlines = {deadline.preference for each in handlings for deadline in each.deadlines}
        return deadlines.union(self.fleet.optional_goals.get(request.target, ()))

    def of(self, request: int, vehicle: int) -> tuple[Handling, ...]:
        return self.by_kind[request][self.fleet.vehicles[vehicle].kind]

    def can_serve(self, request: int) -> bool:
        return any(self.by_kind[request])

    def locks(self) -> set[Fact]:
        handlings = (handling for kinds in self.by_kind for each in kinds for handling in each)
        operations: list[Operation] = [*handlings]
        for network in self.fleet.networks:
            operations += [*network.moves, *network.recharges]
        return {each.lock for each in operations if each.lock}

    def are_machines(self, counts_costs: bool) -> bool:
        """Whether nothing but durations tells one order of its requests from another."""
        served = [each for kinds in self.by_kind for each in kinds if each]
        firsts = (each[0] for each in served)
        return (
            not any(network.moves for network in self.fleet.networks)
            and not (self.fleet.structure.is_replayed or any(request.is_optional for request in self.requests))
            and all(each.windows is None and not each.ready for each in self.fleet.vehicles)
            and all(len(each) == 1 for each in served)
            and not any(
                h.lock or h.use or h.deadlines or h.windows is not None or h.cost * counts_costs for h in firsts
            )
        )
