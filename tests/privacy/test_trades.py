"""What blind trades send, and to whom."""

import math
import random
from dataclasses import replace

import pytest
from trades import carriers, trade

from mabfws import Options, Status
from mabfws._privacy import blinding
from mabfws._privacy.policy import COORDINATOR, Consent, Policy
from mabfws._privacy.shared_secrets import Blur, Secrets, sum_of
from mabfws.v1 import peer_pb2 as pb

ENTRIES = 20


def blinded(rng, first, second):
    shared, bias = rng.randbytes(blinding.shared_bytes(ENTRIES)), rng.random()
    own = (rng.randbytes(blinding.private_bytes(ENTRIES)) for _ in "ab")
    return shared, [blinding.blind(each, ENTRIES, shared, next(own), bias, each is first) for each in (first, second)]


def test_the_judge_finds_the_lowest_sum_at_any_size_of_prices():
    rng = random.Random(0)
    for _ in range(400):
        size, count = 10 ** rng.randint(1, 9), rng.randint(1, ENTRIES)
        first, second = (
            [0.0] + [rng.choice([math.inf, 1e30, *[rng.uniform(-size, size)] * 4]) for _ in range(count - 1)]
            for _ in "ab"
        )
        shared, halves = blinded(rng, first, second)
        sums = [a + b for a, b in zip(first, second, strict=True)]
        assert sums[blinding.entry_at(blinding.lowest_sum(*halves), shared)] < min(sums) + 4 / 256


def test_what_the_judge_gets_has_one_size_and_hides_place_scale_and_each_half():
    rng, first, second = random.Random(1), [0.0, -8.0, 4.0], [0.0, 2.0, 6.0]
    tables = [blinded(rng, first, second)[1] for _ in range(300)]
    assert {len(half) for halves in tables for half in halves} == {16 * ENTRIES}
    assert len({blinding.lowest_sum(*halves) for halves in tables}) == ENTRIES
    for side in (0, 1):
        bits = [int.from_bytes(halves[side]).bit_count() for halves in tables]
        assert sum(bits) / len(bits) == pytest.approx(64 * ENTRIES, rel=0.01)
    seen = [sorted(blinding.seen_by_judge(*halves)) for halves in tables]
    scales, infeasible = (
        [math.log2(s[1] - s[0]) for s in seen],
        [math.log2((s[3] - s[0]) / (s[1] - s[0])) for s in seen],
    )
    assert max(scales) - min(scales) > 30
    assert max(infeasible) - min(infeasible) > 10
    assert max(math.gcd(*(each - s[0] for each in s)) for s in seen) < 100


def test_masks_cancel_and_a_blinded_sum_keeps_only_its_sign():
    agents = [Secrets(bytes([me]), me) for me in range(3)]
    for me, own in enumerate(agents):
        own.common = b"common"
        for peer in {0, 1, 2} - {me}:
            own.take_seed(peer, agents[peer].seed_for(me))
    terms = [own.masked(number, "sum") for own, number in zip(agents, (5, -9, 1), strict=True)]
    assert sum_of(terms) == -3
    assert min(abs(sum_of(terms[:count])) for count in (1, 2)) > 2**100
    sums = [sum_of(own.blinded(a, f"{n}") for own, a in zip(agents, (5, -9, 1), strict=True)) for n in range(50)]
    assert min(sums) < max(sums) * 2**20 < 0


def test_no_number_of_blinded_sums_shows_the_size_of_a_change():
    """The coordinator's best guess is from the least and the greatest sum. The bias must move both together."""
    lows, highs = [], []
    for job in range(40):
        own = Secrets(b"own", 0)
        own.common = bytes([job])
        sizes = [math.log2(sum_of([own.blinded(1, f"change {leg}")])) - 16 for leg in range(300)]
        lows.append(min(sizes))
        highs.append(max(sizes))
    assert max(lows) - min(lows) > 8 and max(highs) - min(highs) > 8
    assert min(lows) >= 20 and max(highs) < 60.1


def test_the_blur_fills_its_range_and_is_fixed_by_its_secret():
    factors = [factor for secret in range(200) for factor in Blur.of(bytes([secret]), 10)]
    assert 1 / 1.1 <= min(factors) < 0.915 < 1.095 < max(factors) <= 1.1
    assert len(set(factors)) == 600
    assert Blur.of(b"secret", 10) == Blur.of(b"secret", 10)
    assert Blur.of(b"secret", 0) == Blur()


def test_a_partner_gets_the_same_messages_from_all_prices_that_blur_alike():
    """So nothing that it gets can tell them apart."""
    owners = carriers(1)
    traded = trade(owners)
    blurs = [agent.blur for agent in traded.agents]
    assert all(abs(factor - 1) > 1e-4 for blur in blurs for factor in blur)

    def as_blurred(owner, blur):
        vehicles = (replace(v, fixed=v.fixed * blur.charge, per_hour=v.per_hour * blur.time) for v in owner.vehicles)
        return replace(owner, vehicles=tuple(vehicles), blur=0)

    other = trade(list(map(as_blurred, owners, blurs)))
    for kind in ("menus", "winners", "leg"):
        assert traded.bodies(kind)[:60] == other.bodies(kind)[:60]
    assert {agent.blur for agent in trade(owners, share="plans").agents} == {Blur()}


def test_nothing_private_is_in_any_message_and_bundles_are_sorted():
    owners = carriers(2, private=3)
    secret = "unspeakable"
    for at, owner in enumerate(owners):
        vehicles = (replace(each, id=f"{secret}{each.id}", description=secret) for each in owner.vehicles)
        owners[at] = replace(owner, vehicles=tuple(vehicles))
    traded = trade(owners, settle=True)
    text = "".join(str(envelope) for *_, envelope in traded.sent)
    stops = [getattr(order, "stop", None) or order.pickup for owner in owners for order in owner.orders]
    private = [str(value) for stop in stops if stop.id >= 7_000_000 for value in (stop.id, stop.location[0])]
    assert str(stops[0].location[0]) in text
    assert not [each for each in (secret, *private) if f": {each}\n" in text or secret in text]
    menus = [menu for *_, body in traded.bodies("menus") for menu in body.menus]
    for menu in menus:
        orders = iter(menu.orders)
        bundles = [[next(orders) for _ in range(size)] for size in menu.sizes]
        assert bundles == sorted(map(sorted, bundles))
    assert max(order for menu in menus for order in menu.orders) == 11


@pytest.mark.parametrize("owners", [2, 3, 4])
def test_tables_go_to_a_third_party_only(owners):
    tables = trade(carriers(3, owners)).bodies("tables")
    assert tables
    assert all(to not in (sender, body.partner) and (to == COORDINATOR) == (owners == 2) for sender, to, body in tables)


@pytest.mark.parametrize(
    ("owners", "idle", "how", "told"),
    [
        (1, 0, {}, "none"),
        (2, 0, {}, "none"),
        (3, 1, {}, "none"),
        (3, 0, {}, "last"),
        (2, 0, {"share": "plans"}, "all"),
        (2, 0, {"held": True}, "all"),
    ],
)
def test_a_total_is_told_only_where_it_gives_no_cost_away(owners, idle, how, told):
    models = carriers(4, owners)
    models[:idle] = [replace(owner, vehicles=(), orders=()) for owner in models[:idle]]
    traded = trade(models, **how)
    plans = {body.plan for *_, body in traded.bodies("routed") if body.masked_cost}
    assert len(traded.plans) > 1
    assert plans == {"none": set(), "last": {traded.outcome.plan}, "all": set(traded.plans)}[told]
    assert traded.outcome.cost == (pytest.approx(traded.cost, abs=0.006) if plans else None)


@pytest.mark.parametrize(
    ("job", "owner", "level"),
    [
        (("trades", True), ("trades", True), "trades"),
        (("plans", False), ("trades", True), "trades"),
        (("trades", True), ("plans", False), "trades"),
        (("plans", True), ("trades", True), "reachability"),
        (("trades", False), ("plans", True), "reachability"),
        (("plans", False), ("states", False), "states"),
    ],
)
def test_trades_must_be_named_by_whoever_hides_costs(job, owner, level):
    options = Options(share=job[0], hide_costs=job[1])
    assert Policy(options, Consent(*owner), whole_task_held=False, has_fleets=True).consent.share == level


def test_no_order_is_listed_unless_every_owner_allows_trades():
    consents = [Consent("trades"), Consent("reachability"), Consent("trades")]
    refused = trade(carriers(5), consents=consents)
    assert (refused.outcome.status, refused.outcome.culprit) == (Status.BAD_INPUT, 1)
    assert {each.WhichOneof("body") for sender, to, each in refused.sent if COORDINATOR not in (sender, to)} == {
        "terms"
    }
    apart = trade(carriers(5, sharing="private"), consents=consents)
    assert (apart.outcome.status, apart.outcome.share) == (Status.SOLVED, "states")
    assert "listing" not in apart.outcome.disclosed
    assert "nothing to pool" in apart.outcome.message(())


def test_the_gate_holds_back_a_table_below_trades_and_a_gain_without_consent():
    for consent, body in ((Consent("reachability", settles=True), "tables"), (Consent("plans"), "gain")):
        envelope = pb.Envelope()
        getattr(envelope, body).SetInParent()
        strict, lenient = (
            Policy(Options(settle=True), each, whole_task_held=False, has_fleets=True)
            for each in (consent, Consent(settles=True))
        )
        for policy in (strict, lenient):
            policy.agree("plans")
        lenient.check(envelope, COORDINATOR)
        with pytest.raises(Exception, match="disclosure policy"):
            strict.check(envelope, COORDINATOR)
