"""A routed job that is given an old plan."""

from dataclasses import replace

import pytest
from jobs import fleet
from routed_jobs import route
from sites import Order, random_site
from support import seeds

from mabfws._plans.validate import validate_plan


def without(requests, orders):
    return {robot: [each for each in own if each[1] not in orders] for robot, own in requests.items()}


@pytest.mark.parametrize("seed", seeds(4))
def test_each_robot_keeps_its_requests_in_order_when_orders_come_and_go(seed):
    site = random_site(seed, orders=10, shelves=1 + seed % 2)
    old = route(site.task, seed=seed, optimize=True, time_limit=0.3).plan
    before = without(site.requests(old), {"order0"})
    del site.orders["order0"]
    site.orders |= {"new0": Order("dock", "testing", 3), "new1": Order("stores", "dock", 3)}
    job = route(site.task, seed=seed + 1, repair=old, share=("trades", "plans")[seed % 2], held=seed < 2)
    site.check(job.plan)
    assert job.is_routed and job.outcome.repaired
    assert without(site.requests(job.plan), {"new0", "new1"}) == before


def test_a_new_order_goes_to_the_owner_for_whom_it_adds_least():
    site = random_site(0, vendors=2, orders=4, shelves=0)
    for robot in site.vendors["vendor1"].robots.values():
        robot.speed = 0.01
    old = route(site.task, optimize=True, time_limit=0.3).plan
    site.orders |= {f"new{n}": Order("dock", "stores", 1) for n in range(6)}
    assert {step.agent for step in route(site.task, repair=old).plan} == {"vendor0"}


def test_the_orders_of_a_robot_that_is_gone_go_to_others():
    site = random_site(3, vendors=2, orders=8, shelves=0)
    old = route(site.task).plan
    robots = site.vendors[old[0].agent].robots
    robots["spare"] = robots.pop(old[0].arguments[0])
    job = route(site.task, repair=old)
    site.check(job.plan)
    assert job.is_routed and job.outcome.repaired


def test_a_plan_of_which_nothing_is_kept_is_not_called_repaired():
    site = random_site(1)
    old = [replace(step, action="fly") for step in route(site.task).plan]
    assert route(site.task, repair=old).outcome.repaired is False
    assert route(site.task).outcome.repaired is None


@pytest.mark.parametrize("family", ["regions", "workshops"])
def test_without_durations_hand_overs_keep_their_order(family):
    task = fleet(family, 5, 12)
    old = route(task, optimize=True, time_limit=0.5)
    job = route(task, repair=old.plan, seed=1)
    validate_plan(task, job.plan)
    assert job.is_routed and job.outcome.repaired and job.outcome.cost == old.outcome.cost
