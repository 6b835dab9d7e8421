"""How orders change their itineraries, and groups of requests their owner.

For each leg, all agents draw the same few switches. At its end each prices them on its own routes, and the coordinator
adds the blinded prices. It tells which sums are below zero, and the next leg begins with those switches made.
"""

import math
from collections.abc import Container, Iterator, Sequence
from itertools import count
from random import Random

from mabfws._privacy.shared_secrets import Secrets, derive, fraction
from mabfws._protocol.trading.leg import Routes
from mabfws._protocol.transport.mailbox import require
from mabfws._routing.core import LocalSearch
from mabfws._timetable.itineraries import Choice, Itineraries, Replacement
from mabfws._timetable.requests import Request


class Switching:
    def __init__(
        self, itineraries: Itineraries, choice: Choice, kept: Container[int], secrets: Secrets, me: int, leg: int
    ) -> None:
        self.choice = choice
        self._secrets, self._me, self._leg = secrets, me, leg
        self._switches = itineraries.draw(choice, kept, Random(derive(secrets.common, f"switches {leg}")))

    @property
    def candidates(self) -> dict[int, Request]:
        """The new requests that it might take, by the number that each would get."""
        replacements = (each for switch in self._switches for each in switch.replacements)
        return {each.number: each.request for each in replacements if each.taker in (None, self._me)}

    def _takes(self, replacement: Replacement, held: Container[int]) -> bool:
        return replacement.number in held if replacement.taker is None else replacement.taker == self._me

    def blinded_prices(self, search: LocalSearch, routes: Routes, first: int, temperature: float) -> Iterator[bytes]:
        """The core has the `candidates` as its requests from `first` on."""
        held, numbers = routes.held, dict(zip(self.candidates, count(first), strict=False))
        for index, switch in enumerate(self._switches):
            gives = [each.number for each in switch.replacements if each.number in held]
            takes = [numbers[each.number] for each in switch.replacements if self._takes(each, held)]
            price, purpose = search.price(gives, takes), f"switch {self._leg} {index}"
            if price < math.inf and not set(gives).isdisjoint(routes.waiting):
                price = -math.inf
            threshold = -temperature / 2 * math.log(1 - fraction(self._secrets.own, purpose)) if gives else 0
            yield self._secrets.blinded(price - threshold, purpose)

    def carried_out(self, chosen: Sequence[int], routes: Routes) -> tuple[Choice, Routes]:
        """The new requests wait."""
        require(all(index < len(self._switches) for index in chosen), "a switch that nobody drew")
        switches, held = [self._switches[index] for index in set(chosen)], routes.held
        itineraries = {order: new for switch in switches for order, new in switch.itineraries.items()}
        replaced = {each.number: each for switch in switches for each in switch.replacements}
        *sequences, waiting = ([n for n in each if n not in replaced] for each in (*routes.sequences, routes.waiting))
        waiting += sorted(number for number, each in replaced.items() if self._takes(each, held))
        return tuple(itineraries.get(order, old) for order, old in enumerate(self.choice)), Routes(sequences, waiting)
