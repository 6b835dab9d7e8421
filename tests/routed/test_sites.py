"""Sites with a lift, a charger and hand-overs, planned by the whole protocol."""

from itertools import permutations

import pytest
from routed_jobs import route
from sites import SECRET, Order, Robot, Site, Vendor, random_site
from support import seeds

from mabfws._costs import from_units
from mabfws._errors import Status


def checked(site, **options):
    job = route(site.task, **options)
    assert job.outcome.status is Status.SOLVED and job.is_routed, [agent.why_not_routed for agent in job.agents]
    return job, *site.check(job.plan)


def robot(place, payload=20, reach=10**5):
    return Robot(place, 1, 5, payload, reach)


def corridor(orders, **changes):
    """One robot at the dock, 100 metres from the stores and 300 from the lobby."""
    aisles = {("dock", f"{SECRET}-bend"): 50, (f"{SECRET}-bend", "stores"): 50, ("stores", "lobby"): 200}
    return Site({"alone": Vendor({"r": robot("dock", **changes)}, aisles, True)}, orders, [])


def two_shelves(near, far, orders=4):
    """The second shelf is nearer to the clean room, and `far` from the landing."""
    outer = {("landing", "shelf0"): near, ("landing", "shelf1"): far, ("landing", f"{SECRET}-nook"): 1}
    inner = {("shelf0", "cleanroom"): 30, ("shelf1", "cleanroom"): 20, ("cleanroom", f"{SECRET}-niche"): 1}
    vendors = {
        "outer": Vendor({"r": robot("landing")}, outer, True),
        "inner": Vendor({"s": robot("cleanroom")}, inner, False),
    }
    return Site(vendors, {f"order{n}": Order("landing", "cleanroom", 1) for n in range(orders)}, ["shelf0", "shelf1"])


@pytest.mark.parametrize("seed", seeds(12))
def test_a_random_site_gets_a_valid_plan_whatever_the_delays(seed):
    site = random_site(seed, vendors=2 + seed % 3, orders=8, shelves=seed % 3, is_heavy=seed % 4 == 3)
    options = [{}, {"share": "plans"}, {"held": False}][seed // 3 % 3]
    job, value, _ = checked(site, seed=seed, delay=seed % 7, **options)
    assert job.outcome.duration == pytest.approx(value, abs=0.05)


def test_lifts_chargers_and_hand_overs_all_occur_in_those_sites():
    site = random_site(1, orders=14, is_heavy=True)
    for each in (*site.vendors["vendor0"].robots.values(), *site.vendors["vendor1"].robots.values()):
        each.range = 320
    job, _, _ = checked(site)
    assert len({step.agent for step in job.plan if step.action == "ride"}) == 2
    assert {"recharge", "hand-over"} <= {step.action for step in job.plan}


def test_more_time_gives_a_shorter_plan():
    site = random_site(2, orders=16)
    assert checked(site, optimize=True, time_limit=1.5)[1] < checked(site, time_limit=0.02)[1]


def test_flow_delivers_the_near_order_first_where_the_makespan_would_take_both_along():
    site = corridor(
        {"near": Order("dock", "stores", 1), "back": Order("stores", "dock", 1), "far": Order("stores", "lobby", 1)}
    )
    _, makespan, quick = checked(site, objective="makespan")
    job, longer, soon = checked(site, objective="flow")
    assert makespan == pytest.approx(530, abs=0.1) and max(quick, key=quick.get) == "far"
    assert sum(soon.values()) <= sum(quick.values()) and longer >= makespan
    assert from_units(job.outcome.total) == pytest.approx(sum(soon.values()), abs=0.01)


def test_orders_go_through_the_hub_that_suits_both_owners_and_not_only_the_last():
    for near, far, best in ((10, 400, "shelf0"), (400, 10, "shelf1")):
        site = two_shelves(near, far)
        job, value, _ = checked(site, optimize=True, time_limit=0.5)
        assert {step.arguments[-1] for step in job.plan if step.action == "hand-over"} == {best}
        assert value < 200


@pytest.mark.parametrize(("worth", "served"), [(50, set()), (150, {"near"}), (400, {"near", "far"})])
def test_an_optional_order_is_left_out_where_it_costs_more_than_it_is_worth(worth, served):
    orders = {"near": Order("dock", "stores", 1, worth), "far": Order("stores", "lobby", 1, worth)}
    job, value, delivered = checked(corridor(orders))
    assert set(delivered) == served
    assert from_units(job.outcome.total) == pytest.approx(value, abs=0.05)


def test_orders_that_pay_only_together_are_served():
    orders = {f"order{n}": Order("stores", "lobby", 1, 100) for n in range(5)}
    assert len(checked(corridor(orders), optimize=True, time_limit=0.3)[2]) == 5


@pytest.mark.parametrize(("worth", "count"), [(5, 0), (500, 4)])
def test_an_optional_order_that_needs_a_hand_over_is_served_whole_or_not_at_all(worth, count):
    site = two_shelves(10, 10)
    for order in site.orders.values():
        order.worth = worth
    job, _, delivered = checked(site, optimize=True, time_limit=0.5)
    assert len(delivered) == count == sum(step.action == "hand-over" for step in job.plan)


def test_an_optional_order_that_nobody_can_lift_does_not_stop_the_others():
    orders = {"anvil": Order("dock", "stores", 99, 1000), "letter": Order("dock", "stores", 1)}
    assert set(checked(corridor(orders))[2]) == {"letter"}


def test_an_order_that_is_aboard_is_delivered_by_its_robot_and_makes_room():
    orders = {
        "aboard": Order("r", "lobby", 15),
        "heavy": Order("dock", "stores", 18),
        "light": Order("dock", "stores", 5),
    }
    _, _, delivered = checked(corridor(orders))
    assert sorted(delivered, key=delivered.get) == ["light", "aboard", "heavy"]


@pytest.mark.parametrize("seed", seeds(3))
def test_orders_that_are_aboard_are_also_handed_over(seed):
    site = random_site(seed, orders=6)
    for name, sink in zip(site.vendors["vendor0"].robots, ("cleanroom", "testing"), strict=False):
        site.orders[f"for-{sink}"] = Order(name, sink, 9)
    checked(site, seed=seed, held=False)


def test_a_load_that_slows_a_robot_and_drains_it_is_replayed():
    site = corridor(
        {name: Order(a, b, 20) for name, (a, b) in zip("xy", permutations(("dock", "lobby")), strict=True)}, reach=700
    )
    site.is_heavy = True
    job, value, _ = checked(site)
    assert [step.duration for step in job.plan if step.action == "recharge"] == [120]
    assert value == pytest.approx(600 + 120 + 600 + 4 * 5, abs=0.1)
