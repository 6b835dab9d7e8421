import random
from dataclasses import replace

import pytest
from support import seeds
from trades import carriers, check, trade

from mabfws import Status
from mabfws._privacy.policy import Consent
from mabfws.fleet import Job, Owner, Stop, Vehicle

HERE, THERE = (7.0, 50.0), (7.5, 50.0)


@pytest.mark.parametrize("seed", seeds(8))
def test_nobody_loses_and_the_payments_add_up_to_zero(seed):
    rng = random.Random(seed)
    owners = carriers(
        seed, rng.randint(2, 4), rng.randint(1, 4), vehicles=rng.randint(1, 2), capacity=rng.choice([3, 9])
    )
    traded = trade(owners, seed=seed, settle=True)
    check(owners, traded.parts)
    settlements = [part.settlement for part in traded.parts]
    assert sum(round(100 * each.payment) for each in settlements) == 0
    shares = [round(100 * (each.alone - each.now + each.payment)) for each in settlements]
    assert min(shares) >= 0
    assert max(shares) - min(filter(None, shares), default=0) <= 1
    for part in traded.parts:
        assert part.unserved or part.settlement.now == pytest.approx(sum(r.cost for r in part.routes), abs=0.006)
    for number, parts in traded.plans.items():
        assert number == traded.outcome.plan or not any(part.served_by for part in parts.values())


def test_the_cost_alone_is_what_each_owner_gets_by_itself():
    owners = carriers(1)
    settlements = [part.settlement for part in trade(owners, settle=True).parts]
    assert [each.alone for each in settlements] == pytest.approx([trade([each]).cost for each in owners], abs=0.006)
    assert sum(each.now for each in settlements) < 0.9 * sum(each.alone for each in settlements)


def needs_help(penalty):
    order = Job(Stop(1, THERE), skills=frozenset([1]), sharing="offered", penalty=penalty)
    vehicles = [Vehicle(1, start=HERE, end=HERE, skills=frozenset(skills)) for skills in ([], [1])]
    return trade([Owner("a", (vehicles[0],), (order,)), Owner("b", (vehicles[1],))], settle=True)


@pytest.mark.parametrize("penalty", [9000, None])
def test_an_order_that_is_not_served_counts_at_its_penalty(penalty):
    traded = needs_help(penalty)
    a, b = (part.settlement for part in traded.parts)
    assert (a.alone, a.now, b.alone, b.now) == (penalty or 2 * traded.cost, 0, 0, traded.cost)
    assert b.payment == -a.payment == (a.alone + b.now) / 2


def test_if_nothing_is_saved_each_keeps_its_plan_alone():
    traded = needs_help(100)
    assert traded.outcome.status is Status.PARTIAL
    assert [(part.routes, part.served_by) for part in traded.parts] == [((), ())] * 2
    assert [(s.alone, s.now, s.payment) for s in (part.settlement for part in traded.parts)] == [
        (100, 100, 0),
        (0, 0, 0),
    ]


@pytest.mark.parametrize("messages", [10, 60, 300])
def test_a_job_that_is_cut_short_is_settled_too(messages):
    owners = carriers(2)

    def cancel(sent):
        return Status.CANCELLED if len(sent) > messages and any(each.HasField("leg_end") for *_, each in sent) else None

    traded = trade(owners, settle=True, until=cancel)
    check(owners, traded.parts)
    assert all(s.now - s.payment <= s.alone + 1e-9 for s in (part.settlement for part in traded.parts))


def test_every_owner_must_allow_it_and_common_orders_are_nobodys():
    consents = [Consent(settles=agent != 1) for agent in range(3)]
    refused = trade(carriers(0), settle=True, consents=consents)
    assert (refused.outcome.status, refused.outcome.culprit) == (Status.BAD_INPUT, 1)
    assert not refused.bodies("listing")
    assert "common" in trade(carriers(0, sharing="common"), settle=True).outcome.reason
    assert not trade([replace(owner, blur=0) for owner in carriers(0)]).bodies("gain")
