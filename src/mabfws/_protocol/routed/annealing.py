"""An agent's routes from leg to leg, as it anneals and trades them. Each timetable changes what the core is told."""

from collections.abc import Callable
from dataclasses import replace
from random import Random
from typing import Any

from mabfws._privacy.shared_secrets import Blur, Secrets, derive
from mabfws._protocol.routed.timetabling import Timetabling
from mabfws._protocol.trading.leg import Leg, Routes
from mabfws._protocol.trading.pool import Pool
from mabfws._protocol.trading.rounds import Decided, Trader
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._routing.core import LocalSearch, Solution
from mabfws._timetable.routing import Routing
from mabfws.v1 import peer_pb2 as pb

_WORK_PER_UNIT = 15  # a unit of the core's work, in those of the simulation


class Annealing:
    def __init__(
        self,
        mailbox: Mailbox,
        secrets: Secrets,
        pool: Pool,
        routing: Routing,
        blur: Blur,
        on_table: Callable[[Decided], None] | None,
    ) -> None:
        """It begins leg 0, with the requests that it is dealt."""
        self._routing, self._blur, self._secrets = routing, blur, secrets
        self._past_work = self._past_moves = self._entries = 0
        self._tables_to = [0] * mailbox.agents
        self._trader = Trader(mailbox, secrets, pool, self._new_solution(0), on_table)
        self._search = LocalSearch(self._trader.solution)
        dealt = [request for request, agent in enumerate(pool.dealt_to) if agent == mailbox.me]
        self._trader.solution.take([*dealt, *range(pool.size, len(routing.services.requests))])
        self._search.insert_waiting()
        self._leg = Leg(self._trader, self._search, pb.Leg(begins=1, ends=1, is_alone=not pool.size), 0, 0)

    def _new_solution(self, leg: int) -> Solution:
        seed = int.from_bytes(derive(self._secrets.own, f"search {leg}", 8))
        return Solution(self._routing.problem(self._blur), self._routing.prices(self._blur), seed)

    @property
    def has_work(self) -> bool:
        return self._leg.has_work

    @property
    def work(self) -> int:
        return self._past_work + self._trader.solution.work * _WORK_PER_UNIT

    @property
    def routes(self) -> Routes | None:
        """Once the leg is over."""
        return Routes.of(self._trader.solution) if self._leg.is_over else None

    def count(self, counters: pb.Counters) -> None:
        counters.expanded, counters.generated = self._past_moves + self._search.moves, self._entries + self._leg.entries
        counters.goals_left = sum(each < self._trader.pool.size for each in self._trader.solution.waiting_requests())
        counters.messages_to.extend(map(sum, zip(self._tables_to, self._leg.tables_to, strict=True)))

    def step(self) -> None:
        self._leg.step()

    def take(self, sender: int, kind: str, body: Any) -> bool:
        if kind == "menus":
            return self._leg.on_menus(sender, body)
        if kind != "winners":  # it is for the search that comes after this one
            return False
        self._leg.on_winners(sender, body)
        return True

    def begin(self, given: pb.Leg, best: Routes, timed: Timetabling) -> None:
        require(given.is_alone or self._trader.pool.size, "a leg that cannot be")
        last = self._leg
        start = last.next_start(given, best)
        if self._routing.estimates.phases:  # they will suit the routes that were timed
            start = best if given.restores else Routes.of(self._trader.solution)
        if timed.has_failed:
            has_changed = self._routing.estimates.take_care(timed.timetable)
        else:
            draws = Random(derive(self._secrets.common, f"phases {given.number}"))
            has_changed = self._routing.estimates.learn(timed.lesson, timed.end, draws)
        if has_changed:
            self._past_work, self._past_moves = self.work, self._past_moves + self._search.moves
            self._trader = replace(self._trader, solution=self._new_solution(given.number))
            self._search = LocalSearch(self._trader.solution)
        self._trader.solution.set_prices(self._routing.prices(self._blur))
        self._restore(start)
        self._entries += last.entries
        self._tables_to = [a + b for a, b in zip(self._tables_to, last.tables_to, strict=True)]
        self._leg = Leg(self._trader, self._search, given, last.next_round, self._search.scale())

    def _restore(self, routes: Routes) -> None:
        """A route that no longer fits the estimates is made again."""
        solution = self._trader.solution
        if solution.restore(*routes):
            return
        kept: list[list[int]] = [[] for _ in routes.sequences]
        for vehicle, sequence in enumerate(routes.sequences):
            kept[vehicle] = sequence
            kept[vehicle] = sequence if solution.restore(kept, ()) else []
        held = {request for sequence in routes.sequences for request in sequence}.union(routes.waiting)
        solution.restore(kept, sorted(held.difference(*kept)))
        self._search.insert_waiting()
