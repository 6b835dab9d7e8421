"""The ways in which each pooled order can be cut into requests: through other hubs, or not at all.

All *itineraries* of an order have as many requests, so each request keeps its number when the order *switches*.
"""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from random import Random
from typing import NamedTuple

from mabfws._timetable.requests import Request

_MAX_SWITCHES = 16  # in a leg
_MAX_DOUBLINGS = 5  # of the number of orders in a switch

Choice = tuple[int, ...]
"""The itinerary of each order."""


class Itinerary(NamedTuple):
    requests: Sequence[Request]
    able: Sequence[tuple[int, ...]]  # the agents that can serve each

    def left_out(self) -> "Itinerary":
        requests = [Request(each.source, each.target, is_optional=True, is_left_out=True) for each in self.requests]
        return Itinerary(requests, self.able)


class Replacement(NamedTuple):
    number: int
    request: Request
    taker: int | None  # None if whoever holds the old request can serve this one


class Switch(NamedTuple):
    itineraries: dict[int, int]  # by order
    replacements: list[Replacement]


class Itineraries:
    def __init__(self, orders: Sequence[Sequence[Itinerary]], own: Sequence[Request], may_transfer: bool) -> None:
        """`own` are the requests that are not pooled, and come last."""
        self.orders, self._own, self._may_transfer = orders, own, may_transfer
        self.firsts = [0, *accumulate(len(each[0].requests) for each in orders)]  # the number of each one's first
        self._difference = cache(self._difference_between)

    def requests(self, choice: Choice) -> list[Request]:
        return [*(request for each in self._chosen(choice) for request in each.requests), *self._own]

    def able(self, choice: Choice) -> list[tuple[int, ...]]:
        return [agents for each in self._chosen(choice) for agents in each.able]

    def _chosen(self, choice: Choice) -> Iterator[Itinerary]:
        return (each[number] for each, number in zip(self.orders, choice, strict=True))

    def draw(self, choice: Choice, kept: Container[int], random: Random) -> list[Switch]:
        """Each has other orders, none of whose requests is `kept`.

        A way to another hub seldom pays for one order, so some switch many between the same hubs.
        """
        alike = defaultdict[Hashable, list[tuple[int, int]]](list)
        for order, (itineraries, old) in enumerate(zip(self.orders, choice, strict=True)):
            for new in range(len(itineraries) * (self.firsts[order] not in kept)):
                if new != old:
                    alike[self._difference(order, old, new)].append((order, new))
        groups, switches, drawn = [group for group in alike.values() for _ in group], [], set[int]()
        for group in random.sample(groups, min(len(groups), _MAX_SWITCHES)):
            size = 1 if random.random() < 0.5 else round(2 ** (_MAX_DOUBLINGS * random.random()))
            if some := {o: new for o, new in random.sample(group, min(size, len(group))) if o not in drawn}:
                drawn.update(some)
                switches.append(Switch(some, list(self._replacements(choice, some, random.getrandbits(30)))))
        return switches + list(self._transfers(choice, drawn, kept, random))[: _MAX_SWITCHES - len(switches)]

    def _transfers(self, choice: Choice, drawn: set[int], kept: Container[int], random: Random) -> Iterator[Switch]:
        """Each gives one agent all the requests that the same agents can serve, which trades take many rounds for."""
        members = defaultdict[tuple[int, ...], list[tuple[int, Request]]](list)
        for order in range(len(self.orders) * self._may_transfer):
            if order not in drawn and self.firsts[order] not in kept:
                requests, able = self.orders[order][choice[order]]
                for index, request in enumerate(requests):
                    members[able[index]].append((self.firsts[order] + index, request))
        choices = [agents for agents in members if len(agents) > 1]
        for agents in random.sample(choices, len(choices)):
            taker = random.choice(agents)
            yield Switch({}, [Replacement(*each, taker) for each in members[agents]])

    def _difference_between(self, order: int, old: int, new: int) -> Hashable:
        one, other = (self.orders[order][each].requests for each in (old, new))
        words, others = ({word for request in each for word in request.target} for each in (one, other))
        return frozenset(words - others), frozenset(others - words), one[0].is_left_out, other[0].is_left_out

    def _replacements(self, choice: Choice, itineraries: dict[int, int], lot: int) -> Iterator[Replacement]:
        for order, number in itineraries.items():
            old, new = self.orders[order][choice[order]], self.orders[order][number]
            for index, (request, able) in enumerate(zip(*new, strict=True)):
                if request != old.requests[index]:
                    taker = None if set(old.able[index]) <= set(able) else able[lot % len(able)]
                    yield Replacement(self.firsts[order] + index, request, taker)
