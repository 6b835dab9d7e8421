"""One agent's routes in one revision of a rolling plan.

Each agent keeps the requests that it has. Each other goes to whoever adds least, by a knock-out in which only the
winner of each pair shows. Trades may follow. An order that is not served from end to end is set aside.
"""

import math
from collections.abc import Generator, Mapping, Sequence, Set
from itertools import compress, count
from typing import Any, TypeVar

from mabfws._execution.record import Request
from mabfws._execution.rolling.exchange import Exchange
from mabfws._execution.rolling.pricing import Pricing
from mabfws._execution.rolling.view import NO_ROOM, Handover, Outlook, Site, Situation, Traffic, View, trimmed_route
from mabfws._execution.statements import literal_in
from mabfws._execution.terms import Terms
from mabfws._model import Fact
from mabfws._privacy.shared_secrets import Blur, derive
from mabfws._protocol.trading.leg import Leg, Routes
from mabfws._protocol.trading.pool import Pool
from mabfws._protocol.trading.rounds import Trader
from mabfws._protocol.transport.mailbox import require, sent_by
from mabfws._routing.core import LocalSearch
from mabfws.v1 import peer_pb2 as pb

_T = TypeVar("_T")
_Rounds = Generator[Any, Any, _T]
_GROWTH = 3  # a batch has one request, and another for so many that have been placed
_HORIZON, _BITS = 1.5, 3  # times an even share of the work; and how much of that is told
_MAX_ROUNDS = 1 << 10  # in a leg


class Placement:
    def __init__(
        self,
        exchange: Exchange,
        view: View,
        situation: Situation,
        site: Site,
        traffic: Traffic,
        requests: list[Request],
    ) -> None:
        self.has_refusals = False  # that are new, so that others should get a chance at those requests
        self._exchange, self._view, self._situation, self._site, self._traffic = (
            exchange,
            view,
            situation,
            site,
            traffic,
        )
        self._requests, self._me = requests, exchange.mailbox.me
        self._pooled = 0
        self._able: list[tuple[int, ...]] = []  # by pooled request
        self._holders: dict[int, int | None] = {}
        self._horizon = 1.0
        self._pricing: Pricing
        self._search: LocalSearch

    @property
    def work(self) -> int:
        return self._solution.work if hasattr(self, "_solution") else 0

    def run(
        self, pooled: int, old: Mapping[str, Sequence[Request]], pinned: Set[Fact], blur: Blur, trades: bool
    ) -> _Rounds[tuple[dict[str, list[Request]], dict[str, str]]]:
        """Return its routes; and by the goal of each request, why that is not served, or nothing if it is."""
        self._pooled = pooled
        unplaced, may_serve = yield from self._keep(old, pinned, blur)
        for before in sorted({self._requests[each].before for each in unplaced}):
            if before:
                yield from self._tell_handovers()
            yield from self._place([each for each in unplaced if self._requests[each].before == before])
        trader = Trader(
            self._exchange.mailbox,
            self._exchange.secrets,
            Pool((), [], {}, range(pooled), may_serve),
            self._solution,
            None,
        )
        leg = Leg(trader, self._search, pb.Leg(begins=1, ends=1, is_alone=True), 0, 0)
        yield leg
        while trades and not (given := (yield pb.LegEnd(leg=leg.given.number, pooled=pooled))).closes:
            require(given.rounds < _MAX_ROUNDS and 0 <= given.begins <= given.ends <= 1, "a leg that cannot be")
            leg = Leg(trader, self._search, given, leg.next_round, self._search.scale() * (given.begins < 1))
            yield leg
        return (yield from self._finish())

    def _keep(
        self, old: Mapping[str, Sequence[Request]], pinned: Set[Fact], blur: Blur
    ) -> _Rounds[tuple[list[int], list[bytes]]]:
        """Return the pooled requests that nobody has, and by agent, flags for those that it may have."""
        view, requests, numbers = self._view, self._requests, {each.target: n for n, each in enumerate(self._requests)}
        sequences = []
        for vehicle, name in enumerate(view.vehicles):
            route = [requests[numbers[each.target]] for each in old.get(name, ()) if each.target in numbers]
            sequences.append([numbers[each.target] for each in trimmed_route(view, vehicle, route)])
        self._holders = {number: vehicle for vehicle, sequence in enumerate(sequences) for number in sequence}
        begun = {
            n
            for n, each in enumerate(requests)
            if view.is_aboard(each) or (n in self._holders and each.target in pinned)
        }
        able = [
            [self._may_have(number, vehicle, number in begun) for vehicle in range(len(view.vehicles))]
            for number in range(len(requests))
        ]
        terms = [self._situation.belief.terms.get(each.goal, Terms()) for each in requests]
        own = {*self._holders, *begun, *range(self._pooled, len(requests))}
        for is_lenient in (False, True):
            priced = view.priced(requests, blur, is_lenient)
            self._pricing = Pricing(priced, view.now, requests, terms, able, begun)
            work = sum(compress(priced.durations, map(self._pricing.can_serve, count())))
            self._horizon = _HORIZON * work / max(len(view.vehicles), 1) / self._exchange.mailbox.agents or 1
            sequences += [[]] * (len(priced.parts.vehicles) - len(sequences))
            self._start_from(Routes(sequences, sorted(own.difference(*sequences))))
            if not any(any(able[n]) and view.is_aboard(requests[n]) for n in self._solution.waiting_requests()):
                break
        serves = bytes(map(self._pricing.can_serve, range(self._pooled)))
        self._solution.give(each for each in self._solution.waiting_requests() if each < self._pooled)
        offer = pb.Survey(serves=serves, kept={n: int(n in begun) for n in self._served() if n < self._pooled})
        if any(each.per_finish for each in priced.prices):
            ends = [time - view.now for outlook in self._outlooks() for time in outlook.completes.values()]
            fraction, exponent = math.frexp(max([self._horizon, *ends]))
            offer.horizon = math.ldexp(math.ceil(fraction * 2**_BITS), exponent - _BITS)
        return self._take_offers((yield offer))

    def _may_have(self, number: int, vehicle: int, has_begun: bool) -> bool:
        request = self._requests[number]
        if has_begun and self._holders.get(number, vehicle) != vehicle:
            return False
        is_refused = (self._view.vehicles[vehicle], request.target) in self._site.refused
        return not is_refused and self._view.visits(request, vehicle) > 0

    def _take_offers(self, told: Sequence[pb.Survey]) -> tuple[list[int], list[bytes]]:
        """Of two that have one request, as after an outage, one keeps it."""
        for agent, each in enumerate(told):
            with sent_by(agent):
                require(len(each.serves) == self._pooled and set(each.serves) <= {0, 1}, "flags for other requests")
                require(all(n < self._pooled and each.serves[n] for n in each.kept), "a request that cannot be kept")
                require(0 <= each.horizon < math.inf, "a horizon that cannot be")
        claims = sorted(
            (has_begun, agent, number) for agent, each in enumerate(told) for number, has_begun in each.kept.items()
        )
        keepers = {number: (agent, has_begun) for has_begun, agent, number in claims}
        self._able = [tuple(compress(count(), each)) for each in zip(*(each.serves for each in told), strict=True)]
        self._able = [(keepers[n][0],) if keepers.get(n, (0, 0))[1] else each for n, each in enumerate(self._able)]
        theirs = {number for number, (agent, _) in keepers.items() if agent != self._me}
        self._holders |= dict.fromkeys(theirs)
        self._horizon = max(each.horizon for each in told) or 1
        routes = Routes.of(self._solution)
        self._start_from(Routes([[n for n in each if n not in theirs] for each in routes.sequences], routes.waiting))
        unplaced = [
            n for n in range(self._pooled) if n not in keepers and all(map(self._able.__getitem__, self._order_of(n)))
        ]
        return unplaced, [bytes(agent in each for each in self._able) for agent in range(len(told))]

    def _order_of(self, number: int) -> range:
        return range(number - self._requests[number].before, number + self._requests[number].after + 1)

    def _start_from(self, routes: Routes) -> None:
        """With the times as they are now known. A route that no longer fits is made again."""
        seed = int.from_bytes(derive(self._exchange.secrets.own, "search", 8))

        def available(request: Request) -> float:
            return 0 if self._view.is_aboard(request) else self._traffic.available(request)

        self._solution = solution = self._pricing.solution(available, self._holders, self._horizon, seed)
        self._search = LocalSearch(solution)
        if not solution.restore(*routes):
            kept: list[list[int]] = [[] for _ in routes.sequences]
            for vehicle, sequence in enumerate(routes.sequences):
                kept[vehicle] = sequence
                kept[vehicle] = sequence if solution.restore(kept, ()) else []
            solution.restore(kept, sorted(routes.held.difference(*kept)))
        self._search.insert_waiting()

    def _served(self) -> set[int]:
        return set[int]().union(*self._solution.sequences()[: len(self._view.vehicles)])

    def _outlook(self, vehicle: int, sequence: Sequence[int], traffic: Traffic) -> Outlook:
        ready = self._situation.ready.get(self._view.vehicles[vehicle], self._view.now)
        return self._view.tour(vehicle, [self._requests[each] for each in sequence]).outlook(ready, traffic)

    def _outlooks(self) -> list[Outlook]:
        sequences = enumerate(self._solution.sequences()[: len(self._view.vehicles)])
        return [self._outlook(vehicle, sequence, self._traffic) for vehicle, sequence in sequences if sequence]

    def _tell_handovers(self) -> _Rounds[None]:
        ends = {target: time for outlook in self._outlooks() for target, time in outlook.completes.items()}
        handed = ((n, each.target) for n, each in enumerate(self._requests[: self._pooled]) if each.after)
        told = yield pb.Survey(handed_at={number: ends[target] for number, target in handed if target in ends})
        for number, time in (each for survey in told for each in survey.handed_at.items()):
            require(number < self._pooled and math.isfinite(time), "a hand-over that cannot be")
            old = self._site.handovers.get(stage := self._requests[number].target)
            self._site.handovers[stage] = Handover(time, bool(old and old.is_next))
        self._start_from(Routes.of(self._solution))

    def _place(self, numbers: list[int]) -> _Rounds[None]:
        """The most urgent first. Those of one batch are priced as if each were alone."""
        terms, placed = self._situation.belief.terms, 0
        shared = {each: terms.get(self._requests[each].goal, Terms()) for each in numbers if self._is_shared(each)}
        numbers.sort(key=lambda each: -shared.get(each, Terms()).priority)
        while batch := numbers[placed : placed + 1 + placed // _GROWTH]:
            rivals = {each: list(self._able[each]) for each in batch}
            prices = {each: self._search.price((), [each]) for each in batch if self._me in rivals[each]}
            while pairs := [(n, *each[at : at + 2]) for n, each in rivals.items() for at in range(0, len(each) - 1, 2)]:
                amounts = (prices[n] if self._me == a else -prices[n] if self._me == b else 0 for n, a, b in pairs)
                blinded = map(self._exchange.secrets.blinded, amounts, (f"bid {pair}" for pair in pairs))
                awards = yield pb.Bids(terms=blinded)
                require(len(awards.first_wins) == len(pairs), "awards for other requests")
                for (number, first, second), first_wins in zip(pairs, awards.first_wins, strict=True):
                    rivals[number].remove(second if first_wins else first)
            self._solution.take(each for each in batch if rivals[each] == [self._me])
            self._search.insert_waiting()
            placed += len(batch)

    def _is_shared(self, number: int) -> bool:
        """Whether all agents know its terms."""
        return literal_in(self._requests[number].goal) in self._situation.belief.shared

    def _finish(self) -> _Rounds[tuple[dict[str, list[Request]], dict[str, str]]]:
        view, requests = self._view, self._requests
        sequences = list(map(self._drivable, count(), self._solution.sequences()[: len(view.vehicles)]))
        own = set[int]().union(*sequences)
        told = yield pb.Survey(served=sorted(each for each in own if each < self._pooled))
        served = own.union(*(each.served for each in told))
        whole = {number for number in range(len(requests)) if served.issuperset(self._order_of(number))}
        reasons = {}
        for number, request in enumerate(requests):
            pooled = (
                self._able[each] if each < self._pooled else self._pricing.can_serve(each)
                for each in self._order_of(number)
            )
            reasons[request.goal] = "" if number in whole else NO_ROOM if all(pooled) else view.why_not(request.goal)
        kept = ([requests[n] for n in each if n in whole or view.is_aboard(requests[n])] for each in sequences)
        return dict(zip(view.vehicles, kept, strict=True)), reasons

    def _drivable(self, vehicle: int, sequence: list[int]) -> list[int]:
        """The core knows nothing of recharging, or of windows on the way."""
        traffic = self._traffic._replace(claims={})
        while sequence and (outlook := self._outlook(vehicle, sequence, traffic)).is_stranded:
            unserved = [each for each in sequence if self._requests[each].target not in outlook.completes] or sequence
            last = max(reversed(unserved), key=lambda each: not self._view.is_aboard(self._requests[each]))
            self._site.refused.add((self._view.vehicles[vehicle], self._requests[last].target))
            sequence, self.has_refusals = [each for each in sequence if each != last], True
        return sequence
