"""Shortest paths against Bellman and Ford's algorithm."""

import math
import random
from itertools import product

import pytest
from support import seeds

from mabfws._routing.problem import NO_WAY
from mabfws._routing.ways import Ways


@pytest.mark.parametrize("heaviest", [0, 3, 30])
def test_a_path_is_the_lightest_and_of_those_has_the_fewest_moves(heaviest):
    for seed in seeds(30):
        rng, size = random.Random(seed), 7
        count = rng.choice([0, 9, 20, 50, 2000 if seed % 5 == 0 else 14])
        origins, targets = ([rng.randrange(size) for _ in range(count)] for _ in "ab")
        weights, lengths = ([rng.randint(0, most) for _ in range(count)] for most in (heaviest, 99))
        ways = Ways(size, origins, targets, weights, [weights, lengths])
        matrix = ways.matrix(1, range(size), 2, False)
        for target in range(size):
            best = [(0 if each == target else math.inf, 0) for each in range(size)]
            for _, (a, b, weight) in product(range(size), zip(origins, targets, weights, strict=True)):
                best[a] = min(best[a], (best[b][0] + weight, best[b][1] + 1))
            assert ways.weights_to(target) == [weight for weight, _ in best], seed
            for origin in range(size):
                path, length = ways.path(origin, target), ways.total(1, origin, target)
                if path is None:
                    assert (best[origin][0], length, matrix[origin * size + target]) == (math.inf, math.inf, NO_WAY)
                    continue
                assert [origin, *(targets[each] for each in path)] == [*(origins[each] for each in path), target]
                assert (sum(weights[each] for each in path), len(path)) == best[origin], seed
                assert length == sum(lengths[each] for each in path) == matrix[origin * size + target] / 2


def test_a_matrix_is_rounded_and_capped():
    ways = Ways(4, [0, 1, 2], [1, 2, 3], [1, 1, 1], [[0.1, 0.2, 0.01]])
    assert list(ways.matrix(0, [0, 2, 3], 10, True)[:3]) == [0, 3, 4]
    assert list(ways.matrix(0, [0, 2, 3], 10, False)[:3]) == [0, 3, 3]
    assert list(ways.matrix(0, [0, 3], 1e20, True)) == [0, NO_WAY - 1, NO_WAY, 0]
    assert not ways.matrix(0, [], 1, True)


def test_what_does_not_exist_is_refused():
    ways = Ways(2, [0], [1], [1], [[1]])
    for call in (lambda: ways.path(2, 0), lambda: ways.total(1, 0, 1), lambda: Ways(1, [0], [1], [1], [])):
        with pytest.raises(IndexError):
            call()
    for weights in ([-1], [math.nan], []):
        with pytest.raises(ValueError, match="move"):
            Ways(2, [0], [1], weights, [])
