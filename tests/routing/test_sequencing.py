"""Sequencing against a plain evaluation of orders, and against exhaustive search."""

import random
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, pairwise, permutations, product

import pytest

from mabfws._routing.sequencing import Sequencing


@dataclass
class Shop:
    choices: list
    arcs: list
    releases: list
    tails: list
    resources: int

    def search(self, seed=0):
        return Sequencing(self.choices, self.arcs, self.releases, self.tails, self.resources, seed)

    def started(self, seed=0):
        """With each operation on its first choice, in the order of their numbers."""
        search, orders = self.search(seed), [[] for _ in range(self.resources)]
        for operation, choices in enumerate(self.choices):
            orders[choices[0][0]].append(operation)
        assert search.adopt(orders)
        return search

    def evaluate(self, orders):
        """The makespan and the begins, or None if there is a cycle."""
        operations = range(len(self.choices))
        assert sorted(each for order in orders for each in order) == list(operations)
        takes = {each: dict(self.choices[each])[resource] for resource, order in enumerate(orders) for each in order}
        before = {each: [] for each in operations}
        for earlier, later, lag in self.arcs + [(*pair, 0) for order in orders for pair in pairwise(order)]:
            before[later].append((earlier, lag))
        begins = list(self.releases)
        try:
            for each in TopologicalSorter({each: dict(arcs) for each, arcs in before.items()}).static_order():
                begins[each] = max([begins[each], *(begins[other] + takes[other] + lag for other, lag in before[each])])
        except CycleError:
            return None
        return max(begins[each] + takes[each] + self.tails[each] for each in operations), begins

    def all_orders(self):
        for chosen in product(*map(dict, self.choices)):
            users = [[each for each, used in enumerate(chosen) if used == one] for one in range(self.resources)]
            yield from product(*map(permutations, users))


def random_shop(seed, size, resources):
    rng = random.Random(seed)
    zeros, unit, flexibility = rng.choice([0, 0.3, 0.8]), rng.choice([1, 10**12]), rng.randint(1, 2)

    def time():
        return 0 if rng.random() < zeros else rng.randint(1, 9) * unit

    choices = [
        [(each, time()) for each in rng.sample(range(resources), rng.randint(1, flexibility))] for _ in range(size)
    ]
    arcs = [(*pair, time() // 2) for pair in combinations(range(size), 2) if rng.random() < 1.8 / size]
    return Shop(choices, arcs, [time() for _ in choices], [time() for _ in choices], resources)


TWO = Shop([[(0, 3)], [(0, 2), (1, 9)]], [(0, 1, 1)], [0, 0], [0, 0], 2)


def test_tiny_shops_reach_the_optimum():
    for seed in range(100):
        shop = random_shop(seed, 6, 3)
        optimum, _ = min(filter(None, map(shop.evaluate, shop.all_orders())))
        search = shop.started(seed)
        assert not search.is_optimal or search.makespan == optimum, seed
        for _ in range(100):
            search.improve(1_000_000 * (search.makespan > optimum))
        assert search.makespan == optimum, seed


def test_the_best_is_always_feasible_and_as_early_as_can_be():
    for seed in range(60):
        shop = random_shop(seed, 50, 4)
        search = shop.started(seed)
        for work in 0, 1, 30_000, 300_000, 5_000_000:
            before = search.makespan
            search.improve(work)
            assert shop.evaluate(search.orders()) == (search.makespan, search.begins()), seed
            assert search.makespan <= before


def test_orders_are_adopted_unless_they_have_a_cycle():
    for seed in range(10):
        shop = random_shop(seed, 5, 2)
        search, best = shop.search(), None
        for orders in shop.all_orders():
            times = shop.evaluate(orders)
            assert search.adopt(orders) == (times is not None)
            if times and (not best or times[0] <= best[0]):
                best = *times, list(map(list, orders))
            assert not best or (search.makespan, search.begins(), search.orders()) == best


def test_the_search_goes_on_where_it_stopped():
    rng = random.Random(0)
    choices = [[(resource, rng.randint(1, 99))] for _ in range(10) for resource in rng.sample(range(10), 10)]
    shop = Shop(choices, [(each - 1, each, 0) for each in range(100) if each % 10], [0] * 100, [0] * 100, 10)
    whole, parts = shop.started(), shop.started()
    for _ in range(50):
        before = parts.work
        parts.improve(1_000_000)
        assert 1_000_000 <= parts.work - before < 1_100_000
    whole.improve(parts.work - whole.work)
    assert (whole.work, whole.orders()) == (parts.work, parts.orders())


@pytest.mark.parametrize(
    ("shop", "makespan"),
    [
        (TWO, 6),
        (Shop([[(0, 3)], [(0, 4)]], [], [2, 1], [1, 1], 2), 9),
        (Shop([[(0, 3), (1, 3)]] * 4, [], [0] * 4, [0] * 4, 3), 6),
        (Shop([[(0, 5), (0, 2)]], [], [0], [0], 1), 2),
        (Shop([], [], [], [], 0), 0),
    ],
    ids=["chain", "own load", "mean load", "a resource twice", "empty"],
)
def test_the_search_ends_at_a_lower_bound(shop, makespan):
    search = shop.started()
    search.improve(10**8)
    assert (search.makespan, search.is_optimal) == (makespan, True)
    assert search.work < 10**6


@pytest.mark.parametrize(
    "change",
    [
        *(
            {"choices": [[(0, 1)], bad]}
            for bad in ([], [(2, 1)], [(-1, 1)], [(0, -1)], [(0, 2**70)], [(0, 0.5)], [(0,)])
        ),
        *({"arcs": [bad]} for bad in ((0, 2, 0), (-1, 1, 0), (0, 1, -1), (0, 0, 0), (0, 1))),
        *({name: bad} for name in ("releases", "tails") for bad in ([0], [0, 0, 0], [0, -1], [0, 2**63])),
        {"arcs": [(0, 1, 0), (1, 0, 0)]},
        {"arcs": [(0, 1, 2**59)] * 32},
        {"resources": -1},
        {"resources": 2**31},
    ],
    ids=str,
)
def test_a_bad_shop_is_refused(change):
    with pytest.raises(ValueError, match=r"must be|needs|cycle|unpack"):
        replace(TWO, **change).search()


@pytest.mark.parametrize(
    "orders",
    [[[1, 0], []], [[0], []], [[0, 1], [1]], [[0, 0], []], [[1], [0]], [[0, 1]], [[0, 2], []], [[0, -1], [2**70]]],
    ids=str,
)
def test_bad_orders_change_nothing(orders):
    search = TWO.search()
    assert search.adopt([[0], [1]])
    assert not search.adopt(orders)
    assert (search.makespan, search.orders(), search.begins()) == (13, [[0], [1]], [0, 4])


def test_there_is_no_search_before_orders_are_adopted():
    search = TWO.search()
    assert not search.is_optimal
    with pytest.raises(RuntimeError):
        search.improve(1)
