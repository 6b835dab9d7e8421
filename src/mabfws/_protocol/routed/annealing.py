"""An agent's routes from leg to leg, as it anneals and trades them. Each timetable changes what the core is told.

In a repair, the first cycle only inserts and trades what the old plan lacks.
"""

from collections.abc import Callable, Container, Mapping
from functools import lru_cache
from random import Random
from typing import Any, NamedTuple

from mabfws._privacy.shared_secrets import Blur, Secrets, derive
from mabfws._protocol.routed.dealing import Deal
from mabfws._protocol.routed.switching import Switching
from mabfws._protocol.routed.timetabling import Timetabling
from mabfws._protocol.trading.leg import Leg, Routes
from mabfws._protocol.trading.pool import Pool
from mabfws._protocol.trading.rounds import Decided, Trader
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._routing.core import LocalSearch, Problem, Solution
from mabfws._timetable.convoys import SIZES, Convoys
from mabfws._timetable.itineraries import Choice
from mabfws._timetable.routing import Routing
from mabfws.v1 import peer_pb2 as pb

_WORK_PER_UNIT = 15  # a unit of the core's work, in those of the simulation


class Tried(NamedTuple):
    """What a leg has ended with."""

    choice: Choice
    worth: float
    routes: Routes
    timetabling: Timetabling


class Annealing:
    def __init__(
        self,
        mailbox: Mailbox,
        secrets: Secrets,
        deal: Deal,
        routing: Routing,
        blur: Blur,
        on_table: Callable[[Decided], None] | None,
    ) -> None:
        """It begins leg 0, with the requests that it is dealt."""
        self._mailbox, self._secrets, self._deal = mailbox, secrets, deal
        self._routing, self._blur, self._on_table = routing, blur, on_table
        self._past_work = self._past_moves = self._entries = self._cycles = 0
        self._tables_to = [0] * mailbox.agents
        self._has_tried_convoys = False  # in the last leg
        self._switching = Switching(deal.itineraries, deal.choice, deal.kept, secrets, mailbox.me, 0)
        dealt = {request for request, agent in enumerate(deal.dealt_to) if agent == mailbox.me}
        dealt.update(range(len(deal.dealt_to), len(deal.itineraries.requests(deal.choice))))
        self._pool = lru_cache(1)(self._new_pool)
        self._trader = self._new_trader(0, dealt)
        self._search = LocalSearch(self._trader.solution)
        sequences = deal.sequences + [[]] * routing.may_leave_out
        self._restore(Routes(sequences, sorted(dealt.difference(*sequences))), True)
        first = pb.Leg(begins=1, ends=1, is_alone=not deal.dealt_to)
        self._leg = Leg(self._trader, self._search, first, 0, 0, not self.keeps_routes)

    @property
    def keeps_routes(self) -> bool:
        return self._cycles < 2 and any(self._deal.sequences)

    @property
    def _kept(self) -> Mapping[int, int]:
        return self._deal.kept if self._cycles < 2 else {}

    @property
    def choice(self) -> Choice:
        return self._switching.choice

    def _new_pool(self, choice: Choice, keeps: bool) -> Pool:
        deal, may_serve = self._deal, [bytearray(len(self._deal.dealt_to)) for _ in range(self._mailbox.agents)]
        for request, able in enumerate(deal.itineraries.able(choice)):
            for agent in [deal.dealt_to[request]] if keeps and request in deal.kept else able:
                may_serve[agent][request] = True
        return Pool((), [], {}, deal.dealt_to, list(map(bytes, may_serve)))

    def _new_trader(self, leg: int, only: Container[int] | None = None) -> Trader:
        """Leg 0 has no trades, and a first plan comes sooner if the core is told `only` of the requests it holds."""
        routing, pool = self._routing, self._pool(self.choice, bool(self._kept))
        routing.choose(self._deal.itineraries.requests(self.choice))
        problem = Problem(*routing.parts(self._blur, self._switching.candidates, only))
        seed = int.from_bytes(derive(self._secrets.own, f"search {leg}", 8))
        solution = Solution(problem, routing.prices(self._blur), seed)
        return Trader(self._mailbox, self._secrets, pool, solution, self._on_table)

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

    def blinded_switches(self, routes: Routes) -> list[bytes]:
        first = len(self._routing.services.requests)
        return list(self._switching.blinded_prices(self._search, routes, first, self._leg.last_temperature))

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

    def begin(self, given: pb.Leg, best: Tried, last: Tried) -> None:
        require(given.is_alone or self._trader.pool.size, "a leg that cannot be")
        leg, estimates, restores = self._leg, self._routing.estimates, given.restores or self._has_tried_convoys
        timed = (best if restores else last).timetabling
        if restores:
            choice, start = best.choice, best.routes
        else:  # phases will suit the routes that were timed
            start = last.routes if estimates.phases else leg.next_start(given, best.routes)
            choice, start = self._switching.carried_out(given.switches, start)
        if timed.has_failed:
            has_changed = estimates.take_care(timed.timetable)
        else:
            draws = Random(derive(self._secrets.common, f"phases {given.number}"))
            has_changed = estimates.learn(timed.lesson, timed.end, draws)
        if self._routing.weighs_time:
            draws = Random(derive(self._secrets.common, f"worth {given.number}"))
            estimates.draw_worth(best.worth, self._mailbox.agents, draws)
        self._cycles += given.restores
        has_changed |= self._try_convoys(given, choice)
        has_changed |= given.number == 1 or self._pool(choice, bool(self._kept)) is not self._trader.pool
        itineraries, me = self._deal.itineraries, self._mailbox.me
        self._switching = Switching(itineraries, choice, self._kept, self._secrets, me, given.number)
        if has_changed or self._switching.candidates:
            self._past_work, self._past_moves = self.work, self._past_moves + self._search.moves
            self._trader = self._new_trader(given.number)
            self._search = LocalSearch(self._trader.solution)
        self._trader.solution.set_prices(self._routing.prices(self._blur))
        self._restore(start, bool(given.switches))
        self._entries += leg.entries
        self._tables_to = [a + b for a, b in zip(self._tables_to, leg.tables_to, strict=True)]
        self._leg = Leg(self._trader, self._search, given, leg.next_round, self._search.scale(), not self.keeps_routes)

    def _try_convoys(self, given: pb.Leg, choice: Choice) -> bool:
        """The first legs each begin from the best plan, with convoys of another size. Return whether this one does."""
        phases, itineraries = self._routing.estimates.phases, self._deal.itineraries
        size = SIZES[given.number - 1] if given.number <= len(SIZES) else 0
        is_due = size and (self._has_tried_convoys or given.number == 1) and not self.keeps_routes
        convoys = Convoys(itineraries.requests(choice), itineraries.able(choice)) if phases and is_due else None
        self._has_tried_convoys = bool(convoys and convoys.are_worth_trying)
        if phases and convoys and self._has_tried_convoys:
            phases.arrange(list(convoys.handovers(size)))
        return self._has_tried_convoys

    def _restore(self, routes: Routes, has_new: bool) -> None:
        """A route that no longer fits the estimates is made again."""
        solution = self._trader.solution
        if not (fits := solution.restore(*routes)):
            kept: list[list[int]] = [[] for _ in routes.sequences]
            for vehicle, sequence in enumerate(routes.sequences):
                kept[vehicle] = sequence
                kept[vehicle] = sequence if solution.restore(kept, ()) else []
            solution.restore(kept, sorted(routes.held.difference(*kept)))
        if has_new or not fits:
            self._search.insert_waiting()
