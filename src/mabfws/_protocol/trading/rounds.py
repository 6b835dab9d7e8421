"""One agent's part in one round of blind trades.

Each round pairs the agents anew. Two partners send each other a menu for each of a few orders, on routes that no other
menu has. Each prices the table of every swap between two menus, and sends it blinded to the judge. Both carry out the
swap with the lowest sum. That may be no trade, whose price each has raised by a private threshold.
"""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise

from mabfws._privacy.blinding import blind, entry_at, private_bytes, shared_bytes
from mabfws._privacy.shared_secrets import Secrets, derive, fraction
from mabfws._protocol.trading.judge import ENTRIES, MAX_BUNDLES
from mabfws._protocol.trading.pool import Pool
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._routing.core import Menu, Solution, Table
from mabfws.v1 import peer_pb2 as pb

_MAX_TABLES = 8  # in a round
_ROUTES = (2, 3, 5)  # in a menu, at most; drawn for each
_NONE = -1


@dataclass(frozen=True, slots=True)
class Decided:
    """What a partner knows of one table. Both have the entries in one order, with no trade first."""

    round: int
    partner: int
    number: int
    winner: int
    prices: Sequence[float]  # blurred, and without the threshold
    charges: Sequence[float]


@dataclass(frozen=True, slots=True)
class Trader:
    """What all of an agent's rounds use."""

    mailbox: Mailbox
    secrets: Secrets
    pool: Pool
    solution: Solution
    on_table: Callable[[Decided], None] | None
    unpack: Callable[[Iterable[int]], None] = lambda _: None  # before the solution hears of those pooled orders


class Round:
    def __init__(self, trader: Trader, number: int, partner: int, judge: int, temperature: float, spares: bool) -> None:
        """It sends its menus at once. While idle vehicles are spared, orders wait only with those who have routes."""
        self.number, self.partner = number, partner
        self.is_over = False
        self.entries = 0
        self._trader, self._judge, self._temperature = trader, judge, temperature
        self._spares = spares
        self._secret = trader.secrets.shared_with(partner)
        self._may_give = trader.pool.may_serve[partner]
        self._menus = self._choose_menus()
        self._takes: list[list[list[int]]] | None = None
        self._tables: list[Table] = []
        self._priced = 0
        waiting = [each for each in trader.solution.waiting_requests() if self._may_give[each : each + 1] == b"\1"]
        trader.solution.give(waiting)
        self._handed: Sequence[int] = waiting
        message = pb.Menus(round=number, waiting=waiting)
        for bundles in (menu.bundles[1:] for menu in self._menus):
            message.menus.add(sizes=map(len, bundles), orders=chain.from_iterable(bundles))
        trader.mailbox.send(partner, menus=message)

    def _choose_menus(self) -> list[Menu]:
        """Both draw the same orders, so that their menus lie near each other."""
        draws, menus = random.Random(derive(self._secret, f"menus {self.number}", 8)), []
        orders = self._trader.pool.to_draw(self._trader.mailbox.me, self.partner)
        for _ in range(_MAX_TABLES if orders else 0):
            seed, routes = draws.choice(orders), draws.choice(_ROUTES)
            self._trader.unpack([seed])
            menu = Menu(self._trader.solution, seed, self._may_give, routes, MAX_BUNDLES)
            if not menu.has_routes:
                menu.close()
                break
            menus.append(menu)
        return menus

    @property
    def has_menus(self) -> bool:
        return self._takes is not None

    @property
    def is_pricing(self) -> bool:
        return self._priced < len(self._tables)

    def on_menus(self, message: pb.Menus) -> None:
        solution, pool = self._trader.solution, self._trader.pool
        require(len(message.menus) <= _MAX_TABLES, "too many menus")
        takes = list(map(_bundles_in, message.menus))
        named = [*message.waiting, *chain.from_iterable({*menu.orders} for menu in message.menus)]
        mine = pool.may_serve[self._trader.mailbox.me]
        require(
            len(named) == len(set(named)) and all(each < pool.size and mine[each] for each in named), "other orders"
        )
        require(not solution.holds_any(named) and {*self._handed}.isdisjoint(named), "orders that are not the sender's")
        self._trader.unpack(named)
        comes_back = self._handed if self._spares and not takes else ()
        self._handed = [*comes_back, *(message.waiting if self._menus or not self._spares else ())]
        while len(self._menus) < len(takes):
            self._menus.append(Menu(solution, _NONE, b"", 0, 1))
        self._takes = takes + [[[]]] * (len(self._menus) - len(takes))
        self._tables = list(map(Table, self._menus, self._takes))
        if not self._tables:
            self._end()

    def price(self, work: int) -> None:
        until = self._trader.solution.work + work
        while self.is_pricing and (left := until - self._trader.solution.work) > 0:
            self._priced += self._tables[self._priced].price(left)
        if not self.is_pricing:
            blinded = b"".join(map(self._blinded, range(len(self._tables))))
            tables = pb.Tables(round=self.number, partner=self.partner, blinded=blinded)
            self._trader.mailbox.send(self._judge, tables=tables)

    @property
    def _is_first(self) -> bool:
        return self._trader.mailbox.me < self.partner

    def _in_common_order(self, number: int, entries: list[float]) -> list[float]:
        """A row for each bundle of the first partner."""
        assert self._takes
        columns = len(self._takes[number])
        return entries if self._is_first else [each for at in range(columns) for each in entries[at::columns]]

    def _shared(self, number: int) -> bytes:
        return derive(self._secret, f"table {self.number} {number}", shared_bytes(ENTRIES))

    def _blinded(self, number: int) -> bytes:
        own, purpose = self._trader.secrets.own, f"{self.number} {number}"
        prices = self._in_common_order(number, self._tables[number].prices)
        prices[0] = -self._temperature / 2 * math.log(1 - fraction(own, f"threshold {purpose}"))
        self.entries += len(prices)
        private = derive(own, f"table {purpose}", private_bytes(ENTRIES))
        return blind(prices, ENTRIES, self._shared(number), private, fraction(self._secret, "bias"), self._is_first)

    def on_winners(self, sender: int, winners: pb.Winners) -> None:
        is_due = sender == self._judge and winners.round == self.number and not self.is_pricing
        require(is_due and self._takes and len(winners.places) == len(self._tables), "a ruling that nobody asked for")
        assert self._takes
        for number, (table, place) in enumerate(zip(self._tables, winners.places, strict=True)):
            require(place < ENTRIES, "a place outside the table")
            winner, prices = entry_at(place, self._shared(number)), table.prices
            columns = len(self._takes[number])
            require(winner < len(prices), "a swap that is padding")
            row, column = divmod(winner, columns) if self._is_first else divmod(winner, len(prices) // columns)[::-1]
            require(prices[row * columns + column] < math.inf, "a swap that is not feasible")
            if winner:
                table.carry_out(row, column)
            if self._trader.on_table:
                seen = (self._in_common_order(number, each) for each in (prices, table.charges))
                self._trader.on_table(Decided(self.number, self.partner, number, winner, *seen))
        self._end()

    def _end(self) -> None:
        for menu in self._menus:
            menu.close()
        self._trader.solution.take(self._handed)
        self.is_over = True


def _bundles_in(menu: pb.Menus.Menu) -> list[list[int]]:
    orders = menu.orders[:]
    require(len(menu.sizes) < MAX_BUNDLES and sum(menu.sizes) == len(orders), "a menu of another size")
    bundles = [orders[start:end] for start, end in pairwise([0, *accumulate(menu.sizes)])]
    require(all(len(set(bundle)) == len(bundle) for bundle in bundles), "an order twice in a bundle")
    return [[], *bundles]
