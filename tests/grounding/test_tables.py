"""The tables in which facts are kept and joined, against plain lists."""

import random
from itertools import product

import pytest

from mabfws._grounding.tables import Facts, Grid, axes_of, union


def some_facts(draw, count):
    words = ["a", "ab", "b", "é", *(f"o{n}" for n in range(draw.randrange(12)))]
    return [(draw.choice(["at", "a", "in"]), *draw.choices(words, k=draw.randrange(4))) for _ in range(count)]


@pytest.mark.parametrize("seed", range(30))
def test_a_set_of_facts_is_a_list_without_repeats(seed):
    draw = random.Random(seed)
    given, others = some_facts(draw, draw.randrange(400)), list(dict.fromkeys(some_facts(draw, 60)))
    facts, listed = Facts(given), list(dict.fromkeys(given))
    ids = draw.sample(range(len(listed)), len(listed) // 3)
    assert list(facts) == listed
    assert list(facts.only(ids)) == [listed[n] for n in ids]
    assert list(facts.but([-1, *ids])) == [fact for n, fact in enumerate(listed) if n not in ids]
    assert list(facts.in_order(ids)) == sorted(ids, key=listed.__getitem__)
    assert list(union([ids, [-1], range(3, 9)], [range(5, 20)])) == sorted({*ids, 3, 4} - set(range(5, 20)))
    assert facts.about({"in"}, {"b"}) == [n for n, fact in enumerate(listed) if fact[0] == "in" or "b" in fact[1:]]
    places = [listed.index(fact) if fact in listed else -1 for fact in others]
    assert list(facts.ids_of(Facts(others))) == list(map(facts.id_of, others)) == places
    shuffled = facts.only(draw.choices(range(len(listed)), k=len(listed)))
    assert [listed[n] for n in facts.ids_of(shuffled)] == list(shuffled) == list(dict.fromkeys(shuffled))
    assert list(facts.only(ids).ids_of(facts)) == [ids.index(n) if n in ids else -1 for n in range(len(listed))]
    facts.add(Facts(others))
    assert list(facts) == list(dict.fromkeys(listed + others))


@pytest.mark.parametrize("seed", range(30))
def test_facts_are_read_back_from_their_lines(seed):
    draw = random.Random(seed)
    facts, read = Facts(some_facts(draw, draw.randrange(200))), Facts()
    read.add_lines(b"\n".join(sorted(facts.texts())))
    assert list(read) == sorted(facts, key=lambda fact: " ".join(fact).encode())


@pytest.mark.parametrize("seed", range(30))
def test_a_grid_has_the_other_combinations_of_arguments_whatever_the_order_of_the_facts(seed):
    draw = random.Random(seed)
    given, others = sorted(set(some_facts(draw, draw.randrange(60)))), Facts(some_facts(draw, 200))
    kinds = [[fact for fact in given if (fact[0], len(fact)) == kind] for kind in {(f[0], len(f)) for f in given}]
    expected = {cell for kind in kinds for cell in product(*map(set, zip(*kind, strict=True)))} - set(given)

    def cells(facts, most):
        grid, found = Grid(facts, axes_of(facts), most, 10**6), Facts((), facts.names)
        grid.add_to(found, range(len(grid)))
        assert list(grid.numbers_of(others)) == list(found.ids_of(others))
        with pytest.raises(IndexError):
            grid.add_to(found, [len(grid)])
        return list(found)

    assert sorted(cells(Facts(given), 10**6)) == sorted(expected)
    assert cells(Facts(given), 50) == cells(Facts(draw.sample(given, len(given))), 50)
    assert len(cells(Facts(given), 50)) <= 50


@pytest.mark.parametrize("text", [b"\n", b" ", b"a  b", b"a b \n\n c", b"a\0b c", b"a b\n"])
def test_odd_lines_stay_within_their_text(text):
    facts = Facts()
    facts.add_lines(text)
    assert set(facts.texts()) == set(text.removesuffix(b"\n").split(b"\n"))


@pytest.mark.parametrize("number", [-1, 1])
def test_an_id_that_no_fact_has_is_refused(number):
    with pytest.raises(IndexError):
        Facts([("at", "a")]).only([number])
