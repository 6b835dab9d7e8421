"""Blind trades in the simulation: the plans, and what happens when something goes wrong."""

import random
from collections import Counter
from dataclasses import is_dataclass, replace

import pytest
from support import EXAMPLES, seeds
from trades import carriers, check, trade

from mabfws import Options, Status
from mabfws._errors import MalformedError
from mabfws._pddl.loading import load
from mabfws._privacy.policy import COORDINATOR, Consent, Policy
from mabfws._protocol.agent import Agent
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._protocol.simulation import Simulation
from mabfws._protocol.trading.agent import TradingAgent
from mabfws._protocol.trading.partners import neighbours_of, pairing
from mabfws.fleet import Job, Owner, Reason, Stop, Vehicle
from mabfws.v1 import peer_pb2 as pb

HERE, THERE = (7.0, 50.0), (7.5, 50.0)


def van(at=HERE, **fields):
    return Vehicle(1, **{"start": at, "end": at, "capacity": (10,), **fields})


def job(number, at=THERE, sharing="common", windows=(), **fields):
    return Job(Stop(number, at, windows=windows), sharing=sharing, **fields)


def servers(traded):
    return {v.order.id: r.owner for part in traded.parts for r in part.routes for v in r.visits if v.order}


@pytest.mark.parametrize("seed", seeds(12))
def test_every_plan_that_is_handed_over_has_each_order_once(seed):
    rng = random.Random(seed)
    sizes = {"owners": rng.randint(1, 5), "orders": rng.randint(1, 4), "capacity": rng.choice([3, 10])}
    owners = carriers(seed, sharing=rng.choice(["common", "offered"]), vehicles=rng.randint(1, 2), **sizes)
    traded = trade(owners, seed=seed, delay=rng.choice([0, 3, 12]))
    assert traded.outcome.status.has_plan
    for parts in traded.plans.values():
        check(owners, list(parts.values()))
    assert (traded.outcome.status is Status.PARTIAL) == any(part.unserved for part in traded.parts)


def test_owners_who_trade_come_as_low_as_one_who_has_all_vehicles():
    owners = [replace(owner, blur=0) for owner in carriers(1, orders=5, sharing="common", private=0)]
    vehicles = [replace(each, id=f"{owner.name} {each.id}") for owner in owners for each in owner.vehicles]
    central = trade([Owner("all", tuple(vehicles), owners[0].orders)], optimize=True, time_limit=0.2)
    traded = trade(owners, optimize=True, time_limit=0.5)
    first = sum(route.cost for part in traded.plans[1].values() for route in part.routes)
    assert traded.cost < 1.02 * central.cost < 0.9 * first


def test_one_seed_gives_one_plan():
    first, second, other = (trade(carriers(2), seed=seed) for seed in (1, 1, 2))
    assert first.parts == second.parts
    assert first.bodies("menus") == second.bodies("menus") != other.bodies("menus")


@pytest.mark.parametrize("agents", range(2, 8))
def test_partners_agree_on_a_judge_who_is_neither(agents):
    for round in range(20):
        pairs = {me: pairing(b"secret", round, agents, me) for me in range(agents)}
        assert sum(pair is None for pair in pairs.values()) == agents % 2
        for me, (partner, judge) in ((me, pair) for me, pair in pairs.items() if pair):
            assert pairs[partner] == (me, judge)
            assert len({me, partner, judge}) == 3
            assert (judge == COORDINATOR) == (agents == 2)


def in_towns(towns, **sizes):
    """Three carriers in each, a degree apart."""

    def moved(node, east):
        if isinstance(node, tuple) and node and not isinstance(node[0], int | float | tuple):
            return tuple(moved(each, east) for each in node)
        names = ("vehicles", "orders", "stop", "pickup", "delivery") if is_dataclass(node) else ()
        changes = {name: moved(getattr(node, name), east) for name in names if hasattr(node, name)}
        places = {name: at for name in ("start", "end", "location") if (at := getattr(node, name, None))}
        return replace(node, **changes, **{name: (x + east, y) for name, (x, y) in places.items()}) if names else node

    return [moved(owner, at % towns) for at, owner in enumerate(carriers(5, owners=3 * towns, **sizes))]


def test_among_many_owners_most_rounds_pair_neighbours_and_some_any():
    owners = in_towns(6, orders=2)
    traded = trade(owners)
    check(owners, traded.parts)
    apart = Counter(abs(sender % 6 - to % 6) for sender, to, _ in traded.bodies("menus"))
    assert apart[0] > 0.25 * apart.total() and apart[5]  # at random, an eighth would be from one town
    assert traded.cost < sum(trade([owner]).cost for owner in owners)
    told = [(sender, to) for sender, to, _ in traded.bodies("terms") if COORDINATOR not in (sender, to)]
    assert all(told.index((to, sender)) < at for at, (sender, to) in enumerate(told) if to < sender)


@pytest.mark.parametrize("seed", seeds(6))
def test_orders_that_are_unpacked_when_needed_are_traded_and_explained_alike(seed, monkeypatch):
    owners = carriers(seed, owners=4, orders=5)
    unfit = job(900, sharing="offered", skills=frozenset({"crane"}))
    owners[0] = replace(owners[0], orders=(*owners[0].orders, unfit))
    owners[1] = replace(owners[1], vehicles=(), orders=(job(901, (7.1, 50.1), "offered"),))
    owners[2] = replace(owners[2], vehicles=(*owners[2].vehicles, replace(van(), id=9, skills=frozenset({"crane"}))))
    owners[3] = replace(owners[3], orders=(*owners[3].orders, replace(unfit, skills=frozenset({"boat"}))))
    monkeypatch.setattr("mabfws._protocol.trading.pool.Pool.to_draw", lambda *_: [0])  # or draws soon unpack all
    whole = trade(owners, seed=seed)
    monkeypatch.setattr("mabfws._protocol.trading.pool._UNPACKED_AT_ONCE", 0)
    traded = trade(owners, seed=seed)
    assert all(agent.pool.packed for agent in traded.agents)
    for parts in traded.plans.values():
        check(owners, list(parts.values()))
    assert [part.unserved for part in traded.parts] == [part.unserved for part in whole.parts]
    assert traded.parts[3].unserved and not traded.parts[0].unserved and traded.cost < 1.1 * whole.cost
    resumed = {
        order for _, _, told in trade(owners, kept=traded.parts).bodies("holdings")[:12] for order in told.served
    }
    assert len(resumed) == traded.agents[0].pool.size - 1


def test_an_order_that_is_still_packed_gets_its_true_reason(monkeypatch):
    monkeypatch.setattr("mabfws._protocol.trading.pool._UNPACKED_AT_ONCE", 0)
    monkeypatch.setattr("mabfws._protocol.trading.leg.pairing", lambda *_: None)
    orders = job(1, sharing="offered"), job(2, sharing="offered", skills=frozenset({"crane"}))
    traded = trade([Owner("a", (van(),), orders), Owner("b", (van(skills=frozenset({"crane"})),), ())])
    assert [each.reason for each in traded.parts[0].unserved] == [Reason.NO_ROOM]


def test_a_common_order_goes_to_the_cheapest_of_those_who_list_it():
    owners = [
        Owner("dear", (van(per_hour=9000),), (job(1), job(2))),
        Owner("fair", (van(per_hour=5000),), (job(1), job(2))),
        Owner("near", (van(THERE),), (job(2), job(3))),
    ]
    owners[1] = replace(owners[1], vehicles=(van(per_hour=5000, max_tasks=1),))
    for seed in range(3):
        assert servers(trade(owners, seed=seed)) == {1: "fair", 2: "near", 3: "near"}


def test_the_order_with_the_lowest_priority_is_left_out_whoever_has_it():
    def orders(*priorities):
        return tuple(job(each, sharing="offered", priority=each) for each in priorities)

    owners = [Owner(name, (van(max_tasks=1),), orders(*own)) for name, own in (("a", (90, 80, 5)), ("b", (10,)))]
    traded = trade(owners)
    assert sorted(servers(traded)) == [80, 90]
    assert [[str(each) for each in part.unserved] for part in traded.parts] == [
        ["job 5 of a: no room"],
        ["job 10 of b: no room"],
    ]


def test_the_reason_is_the_furthest_that_any_owner_gets():
    orders = (
        job(1, skills=frozenset([9])),
        job(2, skills=frozenset([1]), delivery=(11,)),
        job(3, skills=frozenset([1]), windows=((0, 60),)),
    )
    shipper = Owner("c", (), (job(4, sharing="private"),))
    traded = trade([Owner("a", (van(),), orders), Owner("b", (van(skills=frozenset([1])),), orders), shipper])
    reasons = [Reason.NO_SKILL, Reason.TOO_HEAVY, Reason.OUT_OF_REACH]
    assert [[each.reason for each in part.unserved] for part in traded.parts] == [reasons, reasons, [Reason.NO_VEHICLE]]


def test_a_job_that_another_owner_takes_is_fetched_from_its_depot_and_brought_back():
    order = job(1, sharing="offered", delivery=(2,), pickup=(3,))
    owners = [Owner("a", (van(fixed=10**6),), (order,)), Owner("b", (van((7.2, 50.1)),))]
    traded = trade(owners)
    assert [(str(order), name) for order, name in traded.parts[0].served_by] == [("job 1 of a", "b")]
    visits = [(each.kind, each.location, each.load) for each in traded.parts[1].routes[0].visits[1:-1]]
    assert visits == [("pickup", HERE, (2,)), ("job", THERE, (3,)), ("delivery", HERE, (0,))]


@pytest.mark.parametrize("seed", seeds(6))
def test_losing_an_agent_in_mid_trade_leaves_a_whole_plan_from_which_the_next_attempt_goes_on(seed):
    owners, tables = carriers(seed, sharing=("common", "offered")[seed % 2]), 40 + 7 * seed % 30

    def lose(sent):
        return sent[-1][0] if sum(each.HasField("tables") for *_, each in sent) > tables and sent[-1][0] >= 0 else None

    broken = trade(owners, seed=seed, optimize=True, until=lose)
    assert broken.outcome.lost
    check(owners, broken.parts)
    again = trade(owners, seed=seed, kept=broken.parts, earlier=broken.outcome)
    first = [part for _, part in sorted(again.plans[1].items())]
    assert [{v.order for r in part.routes for v in r.visits} for part in first] == [
        {v.order for r in part.routes for v in r.visits} for part in broken.parts
    ]
    check(owners, again.parts)


def test_routes_that_no_longer_fit_a_model_are_dealt_again():
    owners = carriers(3, sharing="common", private=0)
    before = trade(owners)
    busiest = max(range(3), key=lambda agent: len(before.parts[agent].routes))
    owners[busiest] = replace(owners[busiest], vehicles=(van(max_tasks=1),))
    again = trade(owners, kept=before.parts)
    assert again.outcome.status is Status.SOLVED
    check(owners, again.parts)


def test_a_cancelled_job_closes_with_its_best_plan():
    owners = carriers(4)
    traded = trade(owners, optimize=True, until=lambda sent: Status.CANCELLED if len(sent) > 300 else None)
    assert traded.outcome.status is Status.SOLVED
    assert traded.bodies("leg")[-1][2].closes
    check(owners, traded.parts)


@pytest.mark.parametrize(
    ("change", "what"),
    [
        ({"priority": 3}, "stops, amounts"),
        ({"delivery": (1,)}, "stops, amounts"),
        ({"windows": ((0, 99999),)}, "stops, amounts"),
        ({"at": (7.5, 50.001)}, "coordinates"),
    ],
)
def test_owners_who_disagree_about_a_common_order_are_told_which_and_the_coordinator_is_not(change, what):
    traded = trade([Owner("a", (van(),), (job(77),)), Owner("b", (van(),), (job(77, **change),))])
    assert traded.outcome.status is Status.BAD_INPUT
    assert "77" not in traded.outcome.reason
    assert f"lists job 77 with other {what}" in str(traded.agents[traded.outcome.culprit].failure)


def test_a_fleet_and_a_factor_cannot_plan_together():
    options = Options()
    fleet = Policy(options, Consent(), whole_task_held=False, has_fleets=True)
    factor = load(EXAMPLES / "delivery").factors[0]
    for at in (0, 1):
        agents = [Agent(factor, 1 - at, 2, Policy(options, Consent(), whole_task_held=False), on_part=print)]
        agents.insert(at, TradingAgent(carriers(0)[0], at, 2, fleet, on_part=print))
        simulation = Simulation(coordinator := Coordinator(2, options), agents, 0)
        for _ in range(20):
            simulation.advance()
        assert (coordinator.outcome.status, coordinator.outcome.culprit) == (Status.BAD_INPUT, at)


def _forge_order(body):
    body.waiting.append(10**6)


def _repeat_order(body):
    body.served.extend(body.served[:1] or [0])


DAMAGE = {
    "menus": [
        _forge_order,
        lambda body: body.menus.add(sizes=[2], orders=[0]),
        lambda body: body.waiting.extend(range(12)),
    ],
    "tables": [lambda body: setattr(body, "blinded", body.blinded[:-1]), lambda body: setattr(body, "partner", 9)],
    "winners": [lambda body: body.places.append(0), lambda body: body.places.__setitem__(0, 10**6)],
    "holdings": [_repeat_order, lambda body: body.ClearField("served")],
    "listing": [
        lambda body: body.offered[0].calls[0].windows.append(1),
        lambda body: body.offered[0].ClearField("calls"),
    ],
    "terms": [lambda body: body.ClearField("seed")],
    "leg_end": [lambda body: setattr(body, "leg", 99)],
}


@pytest.mark.parametrize(("kind", "damage"), [(kind, each) for kind, some in DAMAGE.items() for each in some])
def test_a_malformed_message_ends_the_search_and_spoils_no_plan(kind, damage):
    owners = carriers(5)
    traded = trade(owners, tap=lambda _, __, each: each.HasField(kind) and damage(getattr(each, kind)))
    assert "malformed" in traded.outcome.reason
    if traded.outcome.status.has_plan:
        check(owners, traded.parts)
    else:
        assert traded.outcome.status is Status.FAILED


def test_among_many_owners_a_listing_without_a_place_is_blamed_on_its_sender():
    listings = [pb.Listing(offered=[pb.Listing.Offered(calls=[{"longitude": n}] * (n != 7))]) for n in range(20)]
    with pytest.raises(MalformedError) as raised:
        neighbours_of(listings)
    assert raised.value.culprit == 7
