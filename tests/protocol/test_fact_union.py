"""The masked union of lists."""

import os
import random

import pytest
from jobs import simulate

from mabfws._cli import main
from mabfws._errors import MalformedError
from mabfws._grounding.tables import Facts
from mabfws._grounding.task import Summary, show
from mabfws._pddl.loading import load
from mabfws._privacy.masks import Masks
from mabfws._privacy.shared_secrets import sum_of
from mabfws._privacy.sketch import ShortFlags
from mabfws._protocol.startup import fact_union, layouts
from mabfws._protocol.startup.fact_union import PublicFactUnion
from mabfws._protocol.transcript.transcriber import Transcriber
from mabfws._protocol.transport.wire import pack, unpack


def ring(count):
    masks = [Masks() for _ in range(count)]
    for me, each in enumerate(masks):
        each.take_seed(masks[me - 1].seed)
    return masks


def new_union():
    return PublicFactUnion(os.urandom(32))


def unite(lists, unions=None):
    """Return the agents' unions, and each round's offers. Those that are given hold some facts already."""
    unions, masks, rounds = unions or [new_union() for _ in lists], ring(len(lists)), []
    for union, facts in zip(unions, lists, strict=True):
        union.shape = fact_union.Shape()
        union.give(facts)
    while unions[0].shape:
        total = unions[0].empty_offer()
        rounds.append([])
        for mask, union in zip(masks, unions, strict=True):
            total.add(offer := union.offer().hidden(mask, union.round))
            rounds[-1].append(offer.masked + offer.masked_axes + offer.masked_grid)
        answer = unions[0].announce(total)
        for union in unions:
            union.learn(answer)
    return unions, rounds


def test_agent_0_can_read_the_others_union_and_no_more_of_their_offers():
    """As the clause `offers` says. Its own term is known to it, and the table is linear."""
    lists = [[("a",), ("b",)], [("b",), ("c",)], [("c",), ("d",)]]
    unions, masks = [new_union() for _ in lists], ring(len(lists))
    for union, facts in zip(unions, lists, strict=True):
        union.give(facts)
    own = bytes((rows := [union.offer().facts.row for union in unions])[0])
    offers = [mask.hide_row(row, "round") for mask, row in zip(masks, rows, strict=True)]
    others, alone = (unions[0].empty_offer().facts for _ in range(2))
    for offer in offers:
        others.row.add(offer)
    others.row.add(own, negated=True)
    alone.row.add(offers[1])
    assert (sorted(others.extract()), alone.extract()) == ([b"b", b"c", b"d"], [])


def parcels_at(places):
    return [("lies", f"parcel{parcel}", f"place{place}") for parcel in range(200) for place in places]


def three_carriers():
    """Every parcel and place is known from some fact, and then each carrier reaches its own places with any parcel."""
    unions, _ = unite([[("lies", f"parcel{n}", f"place{n % 90}") for n in range(200)], [], [("open",)]])
    strangers = [("lies", "parcel7", "nowhere"), ("lies", "parcel7"), ("lost", "parcel7", "place1")]
    lists = [parcels_at(range(40)), parcels_at(range(30, 60)) + strangers, parcels_at(range(60, 80))]
    expected = set(unions[0].facts).union(*lists)
    unions, rounds = unite(lists, unions)
    assert {tuple(union.facts) for union in unions} == {tuple(unions[0].facts)}
    assert sorted(unions[0].facts) == sorted(expected)
    return rounds


def test_facts_like_those_in_the_union_take_a_few_bytes_each():
    rounds = three_carriers()
    assert all(len(set(map(len, offers))) == 1 for offers in rounds)
    assert sum(len(offers[0]) for offers in rounds) < 8 * 16_000


def test_facts_that_look_like_nothing_yet_take_a_few_bytes_each_once_their_axes_are_known():
    """Flags are then so short that thousands are lost, and must be raised again."""
    lists = [parcels_at(range(300)), parcels_at(range(200, 500)), []]
    unions, rounds = unite(lists)
    assert sorted(unions[2].facts) == sorted(parcels_at(range(500)))
    assert sum(len(offers[0]) for offers in rounds) < 3 * 100_000


def test_a_round_in_which_every_flag_is_lost_is_not_the_last(monkeypatch):
    real = fact_union.derive

    def no_weights_at_first(secret, purpose, size):
        weights = real(secret, purpose, size)
        return weights[:8].ljust(size, b"\0") if int(purpose.split()[1]) < 7 else weights

    monkeypatch.setattr(fact_union, "derive", no_weights_at_first)
    with_loss = len(three_carriers())
    monkeypatch.undo()
    assert with_loss > len(three_carriers())


@pytest.mark.parametrize("bits", [4, 8, 16, 32])
def test_a_sum_of_short_flags_does_not_show_how_many_raised_each(bits):
    """It is zero as often for one party as for two, and never anything else where nobody raised it."""
    draw, total = random.Random(bits), ShortFlags(60_001, bits)
    for places in (range(0, 60_001, 3), [*range(0, 60_001, 3), *range(1, 60_001, 3)]):
        (flags := ShortFlags(60_001, bits)).raise_flags(places, draw.randbytes(flags.size))
        total.add(bytes(flags))
    twice, once, never = (sum(place % 3 == rest for place in total.flags()) for rest in range(3))
    assert (twice, once, never) == pytest.approx((20_000 * (1 - 0.5**bits),) * 2 + (0,), abs=120)
    assert total.has_any and not ShortFlags(5, bits).has_any


def test_a_round_after_few_facts_takes_few_bytes():
    _, rounds = unite([parcels_at([1])[:3], []])
    assert len(rounds[-1][0]) < 4000


def test_the_same_secrets_give_the_same_union():
    lists = [parcels_at(range(300)), parcels_at(range(200, 500))]
    runs = [unite(lists, [PublicFactUnion(b"a" + salt), PublicFactUnion(b"b")])[0] for salt in (b"", b"", b"other")]
    one, same, other = (list(unions[0].facts) for unions in runs)
    assert one == same != other


def test_marks_that_overflow_their_table_are_offered_again():
    facts = Facts(parcels_at(range(50)))
    sides = [layouts.Layouts(facts) for _ in range(2)]
    summaries = [Summary(facts[:900], facts[800:5000], facts[-700:], [], False), Summary([], [], [], facts[5:6], True)]
    while sides[0].third:
        total = sides[0].empty_marks()
        for side, summary in zip(sides, summaries, strict=True):
            total.row.add(bytes(side.marks(summary)))
        answer = sides[0].announce_blocks(total)
        for side in sides:
            side.narrow(answer)
    total = sides[0].empty_flags()
    for side, summary in zip(sides, summaries, strict=True):
        total.add(bytes(side.flags(summary)))
    merged = sides[0].merged(total)
    assert sides[0].tries > 1 and merged.closes
    lists = merged.init, merged.deletes, merged.goals, merged.negated_goals
    assert list(map(list, lists)) == [facts[:900], facts[800:904], facts[-700:], facts[5:6]]


def test_an_offer_for_a_grid_looks_random_wherever_the_facts_are():
    for offer in three_carriers()[1]:
        assert len(offer) > 2 * 17_000
        assert 0.49 < int.from_bytes(offer[-2 * 17_000 :]).bit_count() / (16 * 17_000) < 0.51


@pytest.mark.parametrize("numbers", [[], [0], [5, 2, 9], list(range(0, 5000, 3))], ids=len)
def test_a_packed_list_comes_back_and_a_damaged_one_is_refused(numbers):
    data = pack(numbers)
    assert list(unpack(data, 5000)) == numbers
    for damaged, limit in [(data[:-1], 5000), (data + b"0", 5000), (data, max(numbers))] if numbers else [(b"0", 1)]:
        with pytest.raises(MalformedError):
            unpack(damaged, limit)


def test_a_packed_list_cannot_swell_past_its_limit():
    with pytest.raises(MalformedError):
        unpack(pack([0] * 10**6), 100)


@pytest.mark.parametrize("share", ["states", "plans"])
def test_the_shortcuts_for_a_large_union_change_neither_the_layout_nor_the_plan(share, monkeypatch, tmp_path):
    assert main(["generate", "regions", str(tmp_path), "--agents", "5", "--orders", "150"]) == 0
    (folder,) = {path.parent for path in tmp_path.rglob("*.pddl")}

    def run():
        sent = []
        job = simulate(load(folder).factors, watch=lambda agent: Transcriber(agent, sent.append), share=share)
        layout = job.agents[1].startup_result.layout
        answers = [entry for entry in sent if entry["kind"] == "pooled" and entry["to"] == 1]
        assert sorted(fact for answer in answers for fact in answer["facts"]) == sorted(
            map(show, job.agents[1].fact_union.facts)
        )
        seen = list(layout.facts), layout.init, layout.goals, list(map(list, layout.reads)), job.outcome.cost
        return seen, {name for answer in answers for name in ("most_cells", "blocks") if name in answer}

    monkeypatch.setattr(fact_union, "_FEWEST_FOR_GRID", 10**9)
    monkeypatch.setattr(layouts, "_LARGE", 10**9)
    plain, used = run()
    assert not used and plain[-1]
    monkeypatch.setattr(fact_union, "_FEWEST_FOR_GRID", 1)
    monkeypatch.setattr(layouts, "_LARGE", 0)
    assert run() == (plain, {"most_cells", "blocks"})


@pytest.mark.parametrize("seed", range(24))
def test_every_agent_gets_the_union_and_all_offers_of_a_round_have_one_size(seed):
    chance = random.Random(seed)
    words = ["a", "é" * 3, "x\0", "y\1", "seven77", "w" * chance.choice([5, 40, 900])]
    every = [(chance.choice(words), str(n)) for n in range(chance.choice([0, 1, 30, 700, 6000]))]
    lists = [chance.sample(every, chance.choice([0, len(every) // 3, len(every)])) for _ in range(chance.randint(1, 5))]
    unions, rounds = unite(lists)
    assert {tuple(union.facts) for union in unions} == {tuple(unions[0].facts)}
    assert set(unions[0].facts) == set().union(*lists)
    assert all(len(set(map(len, offers))) == 1 for offers in rounds)
    assert len(rounds) <= 6


def test_a_union_too_large_for_one_table_comes_in_samples(monkeypatch):
    monkeypatch.setattr(fact_union, "_MAX_NUMBERS", 4000)
    facts = [("fact", str(n)) for n in range(5000)]
    unions, rounds = unite([facts[:3000], facts[2000:], []])
    assert sorted(unions[2].facts) == sorted(facts)
    assert max(len(offers[0]) for offers in rounds[1:]) < 8 * 4700


def test_an_empty_list_looks_as_random_as_a_full_one():
    _, rounds = unite([[], [("fact", str(n)) for n in range(300)], []])
    for offer in rounds[0]:
        numbers = memoryview(offer).cast("Q")
        assert len(set(numbers)) == len(numbers)
        assert 0.45 < sum(numbers) / len(numbers) / 2**61 < 0.55


@pytest.mark.parametrize("count", [1, 2, 5])
def test_masked_numbers_add_up(count):
    terms = [mask.hide_number(10**30 + me, "sum") for me, mask in enumerate(ring(count))]
    assert sum_of(terms) == count * 10**30 + sum(range(count))
    assert count == 1 or all(abs(sum_of([term])) > 2**140 for term in terms)
