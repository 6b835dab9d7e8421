"""One agent's work in one leg: rounds of local search, each followed by a round of trades unless it plans alone."""

from typing import NamedTuple

from mabfws._privacy.shared_secrets import fraction
from mabfws._protocol.trading.partners import pairing
from mabfws._protocol.trading.rounds import Round, Trader
from mabfws._protocol.transport.mailbox import require
from mabfws._routing.core import LocalSearch, Solution
from mabfws.v1 import peer_pb2 as pb

_STEP_WORK = 100_000  # between two looks at the mail
_WORK_PER_REQUEST = 1_200  # of local search in a round
_FEWEST_REQUESTS, _MOST_REQUESTS = 4, 700
_TIMES_ALONE, _TIMES_PRESSED = 2, 4  # that much, where nobody trades; and where orders wait as a vehicle is spared
_HOT, _COLD = 2, 0.05  # temperatures, as multiples of the search's scale


class Routes(NamedTuple):
    """A solution, as it can be restored."""

    sequences: list[list[int]]
    waiting: list[int]

    @staticmethod
    def of(solution: Solution) -> "Routes":
        return Routes(solution.sequences(), solution.waiting_requests())

    @property
    def held(self) -> set[int]:
        return set(self.waiting).union(*self.sequences)


class Leg:
    def __init__(
        self, trader: Trader, search: LocalSearch, given: pb.Leg, first_round: int, scale: float, reorders: bool = True
    ) -> None:
        self.given, self.next_round, self.entries = given, first_round, 0
        self.tables_to = [0] * trader.mailbox.agents
        self._trader, self._search, self._scale, self._reorders = trader, search, scale, reorders
        self._rounds = range(first_round, first_round + given.rounds)
        self._round: Round | None = None
        self._early: dict[int, tuple[int, pb.Menus]] = {}  # by round; holding up their link would hold up its tables
        self.first = self.last = Routes.of(trader.solution)  # of the annealing; the leg ends on its best routes
        if given.spares_vehicle:
            self._dissolve_route()
        trader.solution.spare_idle_vehicles(given.spares_vehicle)
        self._owed = self._round_work()  # of local search, before the next round
        self._meanwhile = 0  # more, on the other routes, while it waits for a trade
        self._is_cooling = self.is_over = False
        if given.is_alone:
            search.begin_record()

    @property
    def has_work(self) -> bool:
        return not self.is_over and (not self._round or self._round.is_pricing or self._meanwhile > 0)

    @property
    def _progress(self) -> float:
        share = (self.next_round - self._rounds.start) / max(self.given.rounds, 1)
        return self.given.begins + share * (self.given.ends - self.given.begins)

    @property
    def last_temperature(self) -> float:
        return float(self._scale * _HOT * (_COLD / _HOT) ** self._progress) * self._reorders

    @property
    def _temperature(self) -> float:
        return 0 if self._is_cooling else self.last_temperature

    def next_start(self, given: pb.Leg, best: Routes) -> Routes:
        """Of the leg that follows it."""
        has_failed = self.given.spares_vehicle and len(self.last.waiting) > len(self.first.waiting)
        reverts = has_failed if self.given.is_alone else given.reverts
        return best if given.restores else self.first if reverts else self.last

    def _dissolve_route(self) -> None:
        trader = self._trader
        drawn = int(trader.pool.size * fraction(trader.secrets.common, f"dissolve {self.given.number}"))
        if self.given.is_alone or drawn in trader.solution.served_requests():
            trader.solution.dissolve_shortest_route()

    def _round_work(self) -> int:
        solution = self._trader.solution
        requests = min(max(round(solution.size), _FEWEST_REQUESTS), _MOST_REQUESTS) * (
            _TIMES_ALONE if self.given.is_alone else 1
        )
        is_pressed = self.given.spares_vehicle and solution.waiting_requests()
        return _WORK_PER_REQUEST * requests * (_TIMES_PRESSED if is_pressed else 1)

    def _improve(self, work: int) -> int:
        if self._reorders:
            self._search.improve(work := min(work, _STEP_WORK), self._temperature, self.given.insists)
        return work

    def step(self) -> None:
        if self._round and self._round.is_pricing:
            self._round.price(_STEP_WORK)
        elif self._round:
            self._meanwhile -= self._improve(self._meanwhile)
        else:
            self._owed -= self._improve(self._owed)
            if self._owed <= 0:
                self._go_on()

    def _go_on(self) -> None:
        if self._is_cooling:
            self.last = Routes.of(self._trader.solution)
            self._search.end_record()
            self.is_over = True
        elif self.next_round == self._rounds.stop:  # what is compared with the best plan is the nearest local optimum
            if not self.given.is_alone:
                self._search.begin_record()
            self._is_cooling, self._owed = True, self._round_work()
        else:
            self._begin_round()

    def _begin_round(self) -> None:
        mailbox, number = self._trader.mailbox, self.next_round
        self.next_round += 1
        self._owed = self._round_work()
        secret, pool = self._trader.secrets.common, self._trader.pool
        pair = None if self.given.is_alone else pairing(secret, number, mailbox.agents, mailbox.me, pool.neighbours)
        if pair and pool.for_both(mailbox.me, pair[0]):
            self._round = Round(self._trader, number, *pair, self._temperature, self.given.spares_vehicle)
            self._meanwhile = self._owed // 4
            self.tables_to[pair[0]] += 1
            if number in self._early:
                self.on_menus(*self._early.pop(number))

    def on_menus(self, sender: int, menus: pb.Menus) -> bool:
        """False if they are of a later leg."""
        if menus.round >= self._rounds.stop:
            return False
        if menus.round >= self.next_round:
            require(menus.round not in self._early, "menus for another's round")
            self._early[menus.round] = sender, menus
            return True
        round = self._round
        require(round and (round.number, round.partner, round.has_menus) == (menus.round, sender, False), "late menus")
        assert round
        round.on_menus(menus)
        self._note_end(round)
        return True

    def on_winners(self, sender: int, winners: pb.Winners) -> None:
        require(self._round, "a ruling that nobody asked for")
        assert self._round
        self._round.on_winners(sender, winners)
        self._note_end(self._round)

    def _note_end(self, round: Round) -> None:
        if round.is_over:
            self._round, self.entries = None, self.entries + round.entries
            self._search.insert_waiting()
