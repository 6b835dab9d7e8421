"""Where time is free, only the order of hand-overs matters: no two routes may wait for each other.

So each hand-over has a *phase*. The order is put down before that phase, and picked up in it or later, and steps take
no time. Routes that keep to that fit together, whoever plans them. Between legs the phases are numbered afresh, so that
other agents have room to change their routes.
"""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from random import Random
from typing import NamedTuple

from mabfws._timetable.requests import Request

_FOR_EACH_REQUEST = 4  # phases at first, of the longest order


class Event(NamedTuple):
    handover: int  # the request that ends in it
    puts_down: bool


class Phases:
    def __init__(self, requests: Sequence[Request], kept: Mapping[int, int]) -> None:
        """At first, each order's hand-overs are spread evenly over those of the longest, or `kept` at old positions."""
        self._requests = requests
        most = max(request.before + request.after for request in requests)
        apart = max(_FOR_EACH_REQUEST, (max([len(requests), *kept.values()]) + 1) // (most + 1) + 1)
        self.count = apart * (most + 1)
        self.of = {
            number: apart * (1 + round(each.before * (most - 1) / max(each.before + each.after - 1, 1)))
            for number, each in enumerate(requests)
            if each.after
        }
        self.of.update((number, position + 1) for number, position in kept.items() if number in self.of)

    def window(self, request: int) -> tuple[int, int]:
        """The first and the last phase of its visits."""
        return self.of[request - 1] if self._requests[request].before else 0, self.of.get(request, self.count) - 1

    def events(self, sequences: Sequence[Sequence[int]]) -> list[Event]:
        """Those of one agent's routes, in one order."""
        found = []
        for vehicle, sequence in enumerate(sequences):
            phases = list(accumulate((self.window(request)[0] for request in sequence), max))
            firsts = {request: place for place, request in reversed(list(enumerate(sequence)))}
            lasts = {request: place for place, request in enumerate(sequence)}
            for request, first in firsts.items():
                if self._requests[request].before:
                    found.append((phases[first], vehicle, first, False, request - 1))
                if self._requests[request].after:
                    found.append((phases[lasts[request]], vehicle, lasts[request], True, request))
        return [Event(handover, puts_down) for *_, puts_down, handover in sorted(found)]

    def allow(self, events: Sequence[Event]) -> bool:
        reached = 0
        for handover, puts_down in events:
            if handover not in self.of or (puts_down and self.of[handover] <= reached):
                return False
            reached = reached if puts_down else max(reached, self.of[handover])
        return True

    def move(self, by_agent: Sequence[Sequence[Event]], random: Random) -> None:
        """The agents get a random rank, and each goes on only while all before it are stuck.

        So the last may pick an order up at any point after which that could be there at all. Every other time this is
        done from the end, and it may put one down as late as can be.
        """
        forwards = random.random() < 0.5
        queues = [deque(each if forwards else reversed(each)) for each in random.sample(by_agent, len(by_agent))]
        self.arrange([[each] for each in _in_turn(queues, forwards)][:: 1 if forwards else -1])

    def arrange(self, groups: Sequence[Sequence[int]]) -> None:
        """All hand-overs, in this order."""
        groups = list(filter(None, groups))
        for number, group in enumerate(groups, 1):
            self.of.update(dict.fromkeys(group, number * self.count // (len(groups) + 1)))


def _in_turn(queues: Sequence[deque[Event]], forwards: bool) -> Iterator[int]:
    begun, rank = set[int](), 0
    while rank < len(queues):
        if not queues[rank] or not (queues[rank][0].puts_down == forwards or queues[rank][0].handover in begun):
            rank += 1
        elif (handover := queues[rank].popleft().handover) not in begun:
            begun.add(handover)
            rank = 0
            yield handover
