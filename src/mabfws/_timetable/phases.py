"""Where time is free, only the order of hand-overs matters: no two routes may wait for each other.

So each hand-over has a *phase*. The order is put down before that phase, and picked up in it or later, and steps take
no time. Routes that keep to that fit together, whoever plans them. Between legs, each phase moves as far as
the two routes leave it room.
"""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from random import Random

from mabfws._timetable.requests import Request

_FOR_EACH_REQUEST = 4  # phases, of the longest order


class Phases:
    def __init__(self, requests: Sequence[Request], kept: Mapping[int, int]) -> None:
        """At first, each order's hand-overs are spread evenly over those of the longest, or `kept` at old positions."""
        self._requests = requests
        most = max(request.before + request.after for request in requests)
        apart = max(_FOR_EACH_REQUEST, (max(kept.values(), default=0) + 1) // (most + 1) + 1)
        self.count = apart * (most + 1)
        self.of = {  # by the request that ends in it
            number: apart * (1 + round(each.before * (most - 1) / max(each.before + each.after - 1, 1)))
            for number, each in enumerate(requests)
            if each.after
        }
        self.of.update((number, position + 1) for number, position in kept.items() if number in self.of)

    def window(self, request: int) -> tuple[int, int]:
        """The first and the last phase of its visits."""
        return self.of[request - 1] if self._requests[request].before else 0, self.of.get(request, self.count) - 1

    def spread(self, sequence: Sequence[int], random: Random) -> tuple[dict[int, int], dict[int, int]]:
        """Phases for a route's visits, as evenly as they can be: in which it puts orders down, and picks them up."""
        firsts = {request: place for place, request in reversed(list(enumerate(sequence)))}
        lasts = {request: place for place, request in enumerate(sequence)}
        opens, closes = ([self.window(each)[side] for each in sequence] for side in (0, 1))
        earliest, latest = accumulate(opens, max), reversed(list(accumulate(reversed(closes), min)))
        draws = sorted(random.randrange(self.count) for _ in sequence)
        phases = [min(max(draw, low), high) for draw, low, high in zip(draws, earliest, latest, strict=True)]
        put_down = {each: phases[place] for each, place in lasts.items() if self._requests[each].after}
        return put_down, {each - 1: phases[place] for each, place in firsts.items() if self._requests[each].before}

    def allow(self, put_down: Mapping[int, int], picked_up: Mapping[int, int]) -> bool:
        are_before = all(phase < self.of.get(each, 0) for each, phase in put_down.items())
        return are_before and all(self.of.get(each, self.count) <= p < self.count for each, p in picked_up.items())

    def move(self, put_down: Mapping[int, int], picked_up: Mapping[int, int], random: Random) -> None:
        share = random.random()
        self.of.update((each, phase + 1 + int(share * (picked_up[each] - phase))) for each, phase in put_down.items())
