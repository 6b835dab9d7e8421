"""The routing core against exhaustive search, on tiny problems with every constraint and arbitrary matrices."""

import math
import random
from array import array
from itertools import combinations_with_replacement, product

import pytest
from support import seeds

from mabfws._routing.core import LocalSearch, Menu, Problem, Solution, Table
from mabfws._routing.problem import FOREVER, Break, Network, Prices, Request, Vehicle, Visit

PLACES = 5


class Tiny:
    def __init__(self, seed, requests=4, vehicles=1):
        rng = self.rng = random.Random(seed)
        self.seconds, self.metres = ([rng.randrange(40) for _ in range(PLACES**2)] for _ in "ab")
        self.vehicles = [self._vehicle(kind) for kind in range(vehicles)]
        self.prices = [Prices(rng.randrange(50), rng.randrange(1, 4), rng.randrange(2)) for _ in self.vehicles]
        self.requests = [self._request() for _ in range(requests)]
        matrices = array("I", self.seconds), array("I", self.metres), None
        network = Network(range(-1, PLACES), PLACES, *matrices, [(0, 0, 0)] * (PLACES + 1), 1, 1, True)
        self.solution = Solution(Problem([network], self.vehicles, self.requests, 2), self.prices, seed)

    def _windows(self):
        ends = sorted(self.rng.sample(range(600), 2 * self.rng.choice([0, 0, 1, 3])))
        return list(zip(ends[::2], ends[1::2], strict=True))

    def _vehicle(self, kind):
        rng = self.rng
        breaks = [
            Break(self._windows(), rng.randrange(30), rng.choice([None, [3, 3]]))
            for _ in range(rng.choice([0, 0, 1, 2]))
        ]
        limits = (rng.choice([FOREVER, FOREVER, most]) for most in (5, 110, 110))
        ends = rng.randrange(PLACES + 1), rng.randrange(PLACES + 1)
        return Vehicle(kind, 0, *ends, [6, 7], (rng.randrange(20), 700), breaks, rng.choice([1, 2]), *limits)

    def _request(self):
        rng = self.rng
        a, b = ([rng.randrange(4), rng.randrange(4)] for _ in "ab")
        swap, less = [y - x for x, y in zip(a, b, strict=True)], [-x for x in b]
        aboard, changes = rng.choice([(a, [swap]), ([0, 0], [b, less]), ([0, 0], [a, swap, less])])
        visits = [
            Visit(rng.randint(1, PLACES), self._windows(), rng.choice([0, 25]), rng.randrange(9), each)
            for each in changes
        ]
        return Request(visits, aboard, [True] * len(self.vehicles), 0, 1)

    def cost(self, sequence, number=0):
        """Infinite if no placing of the breaks makes it feasible."""
        if not sequence:
            return 0
        vehicle, (charge, per_second, per_metre) = self.vehicles[number], self.prices[number][:3]
        visits = [self.requests[each].visits[sequence[:at].count(each)] for at, each in enumerate(sequence)]
        loads = [[sum(self.requests[each].aboard[d] for each in set(sequence)) for d in (0, 1)]]
        for visit in visits:
            loads.append([a + b for a, b in zip(loads[-1], visit.change, strict=True)])
        visits.append(Visit(vehicle.end, [vehicle.shift], 0, 0, ()))
        legs = list(
            zip([vehicle.start] + [each.place for each in visits], (each.place for each in visits), strict=False)
        )
        seconds, metres = (
            [a and b and cells[(a - 1) * PLACES + b - 1] for a, b in legs] for cells in (self.seconds, self.metres)
        )

        def within(load, most):
            return not most or all(a <= b for a, b in zip(load, most, strict=True))

        def begins(windows, now):
            return min((max(now, a) for a, b in windows or [(0, FOREVER)] if now <= b), default=math.inf)

        def is_in_time(placing):
            now = vehicle.shift[0]
            for at, visit in enumerate(visits):
                way = vehicle.pace * seconds[at]
                for pause in (each for each, leg in zip(vehicle.breaks, placing, strict=True) if leg == at):
                    start = begins(pause.windows, now) if within(loads[at], pause.max_load) else math.inf
                    if start == math.inf:
                        return False
                    way, now = max(0, way - (start - now)), start + pause.service
                now = begins(visit.windows, now + way) + visit.service + visit.setup * (legs[at][0] != visit.place)
            return now < math.inf

        is_feasible = (
            all(within(load, vehicle.capacity) for load in loads)
            and within((len(sequence), sum(seconds), sum(metres)), vehicle[8:11])
            and any(map(is_in_time, combinations_with_replacement(range(len(legs)), len(vehicle.breaks))))
        )
        return charge + per_second * sum(seconds) + per_metre * sum(metres) if is_feasible else math.inf

    def insertions(self, sequence, request):
        for positions in combinations_with_replacement(range(len(sequence) + 1), len(self.requests[request].visits)):
            longer = list(sequence)
            for position in reversed(positions):
                longer.insert(position, request)
            yield longer


def test_an_insertion_is_the_cheapest_of_all_that_are_feasible():
    outcomes = set()
    for seed in seeds(150):
        tiny = Tiny(seed)
        for request in range(4):
            (before,) = tiny.solution.sequences()
            least = min(map(tiny.cost, tiny.insertions(before, request)))
            tiny.solution.take([request])
            LocalSearch(tiny.solution).insert_waiting()
            outcomes.add(least < math.inf)
            if least < math.inf:
                assert tiny.solution.cost == least == tiny.cost(tiny.solution.sequences()[0]), seed
            else:
                assert tiny.solution.waiting_requests() == [request], seed
                tiny.solution.give([request])
    assert outcomes == {True, False}


def test_a_route_is_restored_only_if_it_is_feasible():
    for seed in seeds(150):
        tiny = Tiny(seed, 3)
        sequence = [number for number, request in enumerate(tiny.requests) for _ in request.visits]
        tiny.rng.shuffle(sequence)
        assert tiny.solution.restore([sequence], ()) == (tiny.cost(sequence) < math.inf), seed
        assert len(sequence) == 3 or not tiny.solution.restore([[*sequence, sequence[0]]], ())


def test_ruin_and_recreate_keeps_routes_feasible_and_nearly_always_finds_the_best():
    found = []
    for seed in seeds(20):
        tiny, best = Tiny(seed, 3, 2), []
        for owners in product((None, 0, 1), repeat=3):
            cost = 0
            for vehicle in (0, 1):
                sequences = [[]]
                for request in (each for each, owner in enumerate(owners) if owner == vehicle):
                    sequences = [longer for each in sequences[:200] for longer in tiny.insertions(each, request)]
                cost += min(tiny.cost(each, vehicle) for each in sequences)
            best += [(owners.count(None), cost)] * (cost < math.inf)
        tiny.solution.take(range(3))
        (search := LocalSearch(tiny.solution)).begin_record()
        search.improve(100_000, 30)
        search.end_record()
        assert tiny.solution.cost == sum(map(tiny.cost, tiny.solution.sequences(), (0, 1))), seed
        found.append((len(tiny.solution.waiting_requests()), tiny.solution.cost) <= min(best))
    assert sum(found) >= 0.95 * len(found)


@pytest.mark.parametrize("seed", seeds(10))
def test_each_entry_of_a_table_is_what_carrying_it_out_costs(seed):
    tiny = Tiny(seed, 9, 3)
    solution = tiny.solution
    solution.take(range(6))
    LocalSearch(solution).insert_waiting()
    before, waiting, cost = solution.sequences(), solution.waiting_requests(), solution.cost
    menu, takes = Menu(solution, 0, b"\1\1\1\1", 2, 6), [[], [6], [7, 8], [6, 7, 8]]
    table = Table(menu, takes)
    while not table.price(10):
        pass
    assert table.prices[0] == 0
    assert all(request < 4 for bundle in menu.bundles for request in bundle)
    for (row, column), price in zip(product(range(len(menu.bundles)), range(4)), table.prices, strict=True):
        if price < math.inf:
            table.carry_out(row, column)
            assert sum(map(tiny.cost, solution.sequences(), range(3))) == solution.cost == cost + price
            served = {each for sequence in before for each in sequence} - {*menu.bundles[row]} | {*takes[column]}
            assert solution.served_requests() == sorted(served)
            assert solution.restore(before, waiting)


def test_local_search_leaves_the_routes_of_an_open_menu_alone():
    tiny = Tiny(3, 9, 3)
    tiny.solution.take(range(9))
    (search := LocalSearch(tiny.solution)).insert_waiting()
    before, menu = tiny.solution.sequences(), Menu(tiny.solution, 0, b"", 3, 2)
    search.improve(50_000, 1000)
    assert tiny.solution.sequences() == before
    menu.close()
    search.improve(50_000, 1000)
    assert tiny.solution.sequences() != before


def test_the_price_of_a_change_is_that_of_making_it_and_leaves_the_routes_alone():
    priced = 0
    for seed in seeds(60):
        tiny = Tiny(seed, requests=3)
        solution, search = tiny.solution, LocalSearch(tiny.solution)
        solution.take([0, 1])
        search.insert_waiting()
        (before,), cost = solution.sequences(), solution.cost
        price = search.price([0], [2])
        assert (solution.sequences(), solution.cost) == ([before], cost)
        if price < math.inf:
            assert solution.restore([[each for each in before if each != 0]], [2])
            search.insert_waiting()
            assert price == pytest.approx(tiny.cost(solution.sequences()[0]) - cost)
            priced += 1
    assert priced
