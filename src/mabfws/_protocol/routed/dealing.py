"""Who can serve each request of each itinerary, and who has it at first: whoever had it in an old plan, or anyone."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import compress, count, pairwise
from random import Random
from typing import NamedTuple

from mabfws._model import Fact
from mabfws._privacy.shared_secrets import derive
from mabfws._protocol.routed.orders import Order
from mabfws._protocol.transport.mailbox import require, sent_by
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.model import NotRoutable
from mabfws._recognition.previous_routes import Served
from mabfws._timetable.itineraries import Choice, Itineraries, Itinerary
from mabfws._timetable.requests import Request, Services
from mabfws.v1 import peer_pb2 as pb

_MAX_POSITION = 1 << 24


class Deal(NamedTuple):
    itineraries: Itineraries
    choice: Choice
    dealt_to: list[int]  # by pooled request
    kept: dict[int, int]  # those of the old plan, each with the position of its hand-over
    sequences: list[list[int]]  # the agent's routes in the old plan, with what it keeps


class Dealing:
    def __init__(
        self, fleet: Fleet, orders: Sequence[Order], own: Mapping[Fact, Fact], old: Mapping[tuple[Fact, Fact], Served]
    ) -> None:
        """`own` has the first stage of each order that is not pooled, by its goal."""
        releases, numbers = {start.stage: start.release for start in fleet.starts}, count()
        self._orders = [[[next(numbers) for _ in path[1:]] for path in order.paths] for order in orders]
        told = [
            Request(source, target, 0 if n else releases.get(source, 0), n, len(path) - 2 - n, order.is_optional)
            for order in orders
            for path in order.paths
            for n, (source, target) in enumerate(pairwise(path))
        ]
        self._own = [Request(s, g, releases[s], is_optional=g in fleet.optional_goals) for g, s in own.items()]
        self.services = Services(fleet, [*told, *self._own])
        self._told = range(len(told))
        self._served = {
            number: served
            for number, request in enumerate(self.services.requests)
            if (served := old.get(request[:2]))
            and len(self.services.of(number, served.vehicle)) == len(served.positions)
        }

    def offer(self) -> pb.Survey:
        requests, served = self.services.requests, self._served
        kept = {n: served[n].positions[-1] * bool(requests[n].after) for n in served if n in self._told}
        return pb.Survey(serves=bytes(map(self.services.can_serve, self._told)), kept=kept)

    def deal(self, told: Sequence[pb.Survey], me: int, secret: bytes, has_phases: bool, may_switch: bool) -> Deal:
        """With phases, requests that are alike go to one agent, as it can then serve them together."""
        for agent, each in enumerate(told):
            with sent_by(agent):
                self._check(each)
        flags = [each.serves for each in told]
        able = [tuple(compress(count(), each)) for each in zip(*flags, strict=True)]
        keepers = {number: agent for agent, each in enumerate(told) for number in each.kept}
        orders, dealt_to, kept = [], list[int](), {}
        draws = Random(derive(secret, "deal"))
        shared_lot = cache(lambda agents: draws.choice(agents))
        visits: list[tuple[int, int, int]] = []  # each with its position, vehicle and request
        for paths in self._orders:
            paths = sorted(paths, key=lambda path: not all(number in keepers for number in path))
            if not (paths := [path for path in paths if all(able[number] for number in path)]):
                raise NotRoutable("nobody serves one of the requests")
            orders.append(self._itineraries(paths if may_switch else paths[:1], able))
            is_kept, is_alike = all(number in keepers for number in paths[0]), has_phases and len(paths[0]) > 1
            for number in paths[0]:
                if is_kept:
                    kept[len(dealt_to)] = told[keepers[number]].kept[number]
                    visits += self._visits(number, len(dealt_to)) if keepers[number] == me else []
                dealt_to.append(
                    keepers[number] if is_kept else (shared_lot if is_alike else draws.choice)(able[number])
                )
        for index in range(len(self._own)):
            visits += self._visits(len(self._told) + index, len(dealt_to) + index)
        sequences: list[list[int]] = [[] for _ in self.services.fleet.vehicles]
        for _, vehicle, request in sorted(visits):
            sequences[vehicle].append(request)
        return Deal(Itineraries(orders, self._own, has_phases), (0,) * len(orders), dealt_to, kept, sequences)

    def _check(self, told: pb.Survey) -> None:
        require(len(told.serves) == len(self._told) and set(told.serves) <= {0, 1}, "flags for other requests")
        are_served = all(number in self._told and told.serves[number] for number in told.kept)
        require(are_served and max(told.kept.values(), default=0) < _MAX_POSITION, "an old request that cannot be")

    def _itineraries(self, paths: Sequence[Sequence[int]], able: Sequence[tuple[int, ...]]) -> list[Itinerary]:
        """The core can leave out a single request by itself."""
        found = [Itinerary([self.services.requests[n] for n in path], [able[n] for n in path]) for path in paths]
        first = found[0].requests[0]
        return [*found, found[0].left_out()] if first.is_optional and first.after else found

    def _visits(self, number: int, request: int) -> list[tuple[int, int, int]]:
        served = self._served.get(number)
        return [(position, served.vehicle, request) for position in served.positions] if served else []
