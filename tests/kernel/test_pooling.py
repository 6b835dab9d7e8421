"""The masked union of lists."""

import random

import pytest

from mabfws._privacy.masks import Masks, add_numbers
from mabfws._protocol import pooling
from mabfws._protocol.pooling import Pool


def ring(count):
    masks = [Masks() for _ in range(count)]
    for me, each in enumerate(masks):
        each.take_seed(masks[me - 1].seed)
    return masks


def pool_together(lists):
    """Return the agents' pools, and each round's offers."""
    pools, masks, rounds = [Pool() for _ in lists], ring(len(lists)), []
    for pool, facts in zip(pools, lists, strict=True):
        pool.give(facts)
    while pools[0].shape:
        rounds.append([mask.hide_row(pool.table(), str(pool.round)) for mask, pool in zip(masks, pools, strict=True)])
        total = pools[0].empty_table()
        for offer in rounds[-1]:
            total.row.add(offer)
        answer = pools[0].announce(total)
        for pool in pools:
            pool.learn(answer)
    return pools, rounds


@pytest.mark.parametrize("seed", range(24))
def test_the_pool_is_the_union_and_all_offers_of_a_round_have_one_size(seed):
    chance = random.Random(seed)
    words = ["a", "é" * 3, "x\0", "y\1", "seven77", "w" * chance.choice([5, 40, 900])]
    every = [(chance.choice(words), str(n)) for n in range(chance.choice([0, 1, 30, 700, 6000]))]
    lists = [chance.sample(every, chance.choice([0, len(every) // 3, len(every)])) for _ in range(chance.randint(1, 5))]
    pools, rounds = pool_together(lists)
    assert {tuple(pool.facts) for pool in pools} == {tuple(pools[0].facts)}
    assert set(pools[0].facts) == set().union(*lists)
    assert all(len(set(map(len, offers))) == 1 for offers in rounds)
    assert len(rounds) <= 5


def test_a_union_too_large_for_one_table_comes_in_samples(monkeypatch):
    monkeypatch.setattr(pooling, "_MOST_NUMBERS", 4000)
    facts = [("fact", str(n)) for n in range(5000)]
    pools, rounds = pool_together([facts[:3000], facts[2000:], []])
    assert sorted(pools[2].facts) == sorted(facts)
    assert max(len(offers[0]) for offers in rounds[1:]) < 8 * 4400


def test_an_empty_list_looks_as_random_as_a_full_one():
    _, rounds = pool_together([[], [("fact", str(n)) for n in range(300)], []])
    for offer in rounds[0]:
        numbers = memoryview(offer).cast("Q")
        assert len(set(numbers)) == len(numbers)
        assert 0.45 < sum(numbers) / len(numbers) / 2**61 < 0.55


@pytest.mark.parametrize("count", [1, 2, 5])
def test_masked_numbers_add_up(count):
    terms = [mask.hide_number(10**30 + me, "sum") for me, mask in enumerate(ring(count))]
    assert add_numbers(terms) == count * 10**30 + sum(range(count))
    assert count == 1 or all(add_numbers([term]) > 2**140 for term in terms)
