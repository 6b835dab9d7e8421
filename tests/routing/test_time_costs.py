"""The routing core's costs of time, and its kinds of vehicle, against a plain evaluation."""

import math
import random
from array import array
from itertools import combinations_with_replacement, product

import pytest
from support import seeds

from mabfws._routing.core import LocalSearch, Menu, Problem, Solution, Table
from mabfws._routing.problem import FOREVER, NO_WAY, NOWHERE, Network, Prices, Request, Vehicle, Visit

PLACES = 6


def solution_of(seconds, vehicles, requests, prices, seed=0):
    size = math.isqrt(len(seconds))
    matrix = array("I", seconds) or None
    network = Network(range(-1, size), size, matrix, None, None, [(0, 0, 0)] * (size + 1), 1, 1, False)
    return Solution(Problem([network], vehicles, requests, 1), prices, seed)


def vehicle_of(kind, start=NOWHERE, end=NOWHERE, opens=0):
    return Vehicle(kind, 0, start, end, [4], (opens, FOREVER), [], 1, FOREVER, FOREVER, FOREVER)


class Timed:
    """If it `is_metric`, no visit makes a route quicker. If not, some legs have no way."""

    def __init__(self, seed, requests, vehicles, is_metric):
        rng = self.rng = random.Random(seed)
        self.is_metric, self.span = is_metric, 700 if is_metric else 250
        self.uses = {each for each in ("flow", "late", "finish", "windows") if rng.random() < 0.6} or {"finish"}
        points = [(rng.randrange(25), rng.randrange(25)) for _ in range(PLACES)]
        self.seconds = [
            abs(a - c) + abs(b - d) if is_metric else NO_WAY if rng.random() < 0.1 else rng.randrange(40)
            for (a, b), (c, d) in product(points, repeat=2)
        ]
        self.vehicles = [
            vehicle_of(kind, rng.randrange(PLACES + 1), rng.randrange(PLACES + 1), rng.randrange(20))
            for kind in range(vehicles)
        ]
        finish = 3 * ("finish" in self.uses), *rng.choice([(self.span / 2, 4), (self.span / 2, 1), (self.span, 16)])
        self.prices = [Prices(rng.randrange(50), rng.choice([0, 0.25, 1]), 0, 2, *finish) for _ in self.vehicles]
        self.requests = [self._request() for _ in range(requests)]
        self.solution = solution_of(self.seconds, self.vehicles, self.requests, self.prices, seed)

    def _by_kind(self, most):
        return self.rng.choice([(), [self.rng.randrange(most) for _ in self.vehicles]])

    def _visit(self, change):
        rng = self.rng
        ends = [*sorted(rng.sample(range(self.span), rng.choice([1, 1, 3]))), rng.choice([self.span, FOREVER])]
        windows = list(zip(ends[::2], ends[1::2], strict=True)) * ("windows" in self.uses and rng.random() < 0.5)
        setup = 0 if self.is_metric else rng.choice([0, 25])
        visit = Visit(rng.randint(1, PLACES), windows, setup, rng.randrange(9), [change], self._by_kind(20))
        if "late" in self.uses:
            due = rng.randrange(self.span)
            visit = visit._replace(due=due, per_tick_late=rng.choice([0, 0.5]), if_late=rng.choice([0, 60]))
        return visit._replace(per_tick=rng.choice([0, 0.125, 0.5]) * ("flow" in self.uses))

    def _request(self):
        visits = [self._visit(each) for each in self.rng.choice([[0], [1, -1], [2, -2], [1, 1, -2]])]
        return Request(visits, [0], [True] * len(self.vehicles), 0, 1, self._by_kind(30))

    def cost(self, sequence, kind):
        if not sequence:
            return 0
        vehicle, prices = self.vehicles[kind], self.prices[kind]
        costs = (self.requests[each].costs for each in set(sequence))
        cost = prices.charge + prices.per_request * sum(each[kind] for each in costs if each)
        visits = [self.requests[each].visits[sequence[:at].count(each)] for at, each in enumerate(sequence)]
        place, now, load = vehicle.start, vehicle.shift[0], 0
        for visit in [*visits, Visit(vehicle.end, [], 0, 0, [0])]:
            way = place and visit.place and self.seconds[(place - 1) * PLACES + visit.place - 1]
            begins = [max(now + way, a) for a, b in visit.windows or [(0, FOREVER)] if now + way <= b]
            load += visit.change[0]
            if way == NO_WAY or not begins or load > vehicle.capacity[0]:
                return math.inf
            now = begins[0] + (visit.services[kind] if visit.services else visit.service)
            now, place = now + visit.setup * (place != visit.place), visit.place
            cost += prices.per_second * way + visit.per_tick * now
            cost += (visit.if_late + visit.per_tick_late * (begins[0] - visit.due)) * (begins[0] > visit.due)
        return cost + prices.per_finish * prices.horizon / prices.power * (now / prices.horizon) ** prices.power

    def total(self):
        return sum(self.cost(sequence, kind) for kind, sequence in enumerate(self.solution.sequences()))

    def least_addition(self, request):
        least = math.inf
        for kind, sequence in enumerate(self.solution.sequences()):
            before, visits = self.cost(sequence, kind), len(self.requests[request].visits)
            for positions in combinations_with_replacement(range(len(sequence) + 1), visits):
                longer = list(sequence)
                for position in reversed(positions):
                    longer.insert(position, request)
                least = min(least, self.cost(longer, kind) - before)
        return least


@pytest.mark.parametrize(("is_metric", "requests", "inserted", "count"), [(False, 6, 6, 80), (True, 41, 9, 50)])
def test_an_insertion_is_the_cheapest(is_metric, requests, inserted, count):
    """With few visits all positions are tried, and with many the bounds rule some out."""
    for seed in seeds(count):
        timed = Timed(seed, requests, 1 + seed % 2, is_metric)
        for request in range(inserted):
            least = timed.total() + timed.least_addition(request)
            timed.solution.take([request])
            LocalSearch(timed.solution).insert_waiting()
            if least < math.inf:
                assert timed.solution.cost == pytest.approx(least) == timed.total(), seed
            else:
                assert timed.solution.waiting_requests() == [request], seed
                timed.solution.give([request])


@pytest.mark.parametrize("is_metric", [False, True])
def test_the_search_and_the_entries_of_a_table_keep_to_the_true_cost(is_metric):
    for seed in seeds(8):
        timed = Timed(seed, 25, 4, is_metric)
        solution, takes = timed.solution, [[], [12], [13, 14], [12, 13, 14]]
        solution.take(range(12))
        (search := LocalSearch(solution)).insert_waiting()
        assert 0 < search.scale() < 1000
        search.improve(30_000, search.scale())
        before, waiting, cost = solution.sequences(), solution.waiting_requests(), timed.total()
        assert solution.cost == pytest.approx(cost)
        table = Table(Menu(solution, 0, b"\1" * 12, 2, 6), takes)
        assert table.price(1 << 30)
        for entry, price in enumerate(table.prices):
            if price < math.inf:
                table.carry_out(*divmod(entry, len(takes)))
                assert timed.total() == pytest.approx(cost + price), seed
                assert solution.restore(before, waiting)


def machines(services, able):
    kinds = range(len(able))
    requests = [Request([Visit(NOWHERE, [], 0, 0, [0], each)], [0], able, 0, 1) for each in services]
    return solution_of([], [vehicle_of(kind) for kind in kinds], requests, [Prices(0, 0, 0, 1, 1, 30) for _ in kinds])


def test_machines_of_two_speeds_end_together():
    sizes = [9, 8, 7, 6, 5, 4, 3, 2, 1]
    solution = machines([(size, 2 * size) for size in sizes], [True, True])
    solution.take(range(9))
    (search := LocalSearch(solution)).insert_waiting()
    assert search.scale() > 0
    search.improve(50_000, search.scale() / 10)
    assert sum(sizes[each] for each in solution.sequences()[0]) in (31, 32, 33)


def test_a_menu_has_the_able_vehicle_that_ends_first():
    solution = machines([(5, 5, 5, 5)] * 9, [True, True, True, False])
    assert solution.restore([[0, 1, 2, 3], [4, 5, 6], [7], []], ())
    for _ in range(10):
        table = Table(menu := Menu(solution, 0, b"", 1, 1), [[], [8]])
        table.price(1 << 30)
        assert table.prices[1] == pytest.approx((10**4 - 5**4) / 4 / 30**3)
        menu.close()


@pytest.mark.parametrize("prices", [Prices(0, 0, 0, horizon=0), Prices(0, 0, 0, power=3)])
def test_a_horizon_is_positive_and_a_power_is_one_of_few(prices):
    with pytest.raises(ValueError, match="horizon"):
        solution_of([], [vehicle_of(0)], [], [prices])


def test_services_and_costs_are_for_each_kind():
    visit = Visit(NOWHERE, [], 0, 0, [0])
    for visits, costs in [([visit._replace(services=[1, 2])], ()), ([visit], [1, 2])]:
        with pytest.raises(ValueError, match="other vehicles"):
            solution_of([], [vehicle_of(0)], [Request(visits, [0], [True], 0, 1, costs)], [Prices(0, 0, 0)])
