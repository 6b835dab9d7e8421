"""What vehicles are sent, and what each of their faults leads to."""

import json
import random

import pytest
from hospital import demo
from robot_site import Site
from support import seeds

from mabfws import Change
from mabfws._privacy.policy import COORDINATOR

FATAL = {"errorType": "laserDirty", "errorLevel": "FATAL"}


@pytest.fixture
def site(monkeypatch):
    return Site(monkeypatch)


def nodes_of(order, released):
    return [each["nodeId"] for each in order["nodes"] if each["released"] is released]


def is_in_lift(vehicle):
    return vehicle.node == "N6" and vehicle.is_driving and vehicle.nodes[0]["nodeId"] == "N7"


def steps_of(site, robot, has_failed=False):
    reported = (step for step, report in site.reported if report.has_failed == has_failed)
    return [" ".join((step.action, *step.arguments[1:])) for step in reported if step.arguments[0] == robot]


def stands(site, robot):
    return [fact[2] for _, fact in site.vendor_of(robot).state.belief.state.facts if fact[:2] == ("stands", robot)]


def test_a_vehicle_stops_only_to_handle_a_load_and_before_a_lift(site):
    vehicle, stops = site.vehicle("mule1"), []
    site.add("linen", "stores", "ward1", 30)
    site.until(lambda: stops.extend([vehicle.node] * (not vehicle.is_driving)) or site.status("linen").state == "done")
    assert list(dict.fromkeys(stops)) == ["N1", "N6", "N9"]
    assert vehicle.handled == [("pick", "linen", "N1"), ("drop", "linen", "N9")]
    assert not steps_of(site, "mule1", True) and "cancelOrder" not in site.actions_to("mule1")


def test_what_is_planned_after_the_base_is_the_horizon_with_its_actions(site):
    site.add("linen", "stores", "ward1", 30)
    site.until(lambda: len(site.orders_to("mule1")) == 2)
    pick, drive = site.orders_to("mule1")
    assert nodes_of(pick, True) == ["N1"] and nodes_of(pick, False)[2:] == ["N6", "N7", "N8", "N9"]
    assert [each["actionType"] for node in pick["nodes"] for each in node["actions"]] == ["pick", "drop"]
    assert (len(nodes_of(drive, True)), nodes_of(drive, False)) == (3, ["N6", "N7", "N8", "N9"])
    assert (drive["orderId"], drive["orderUpdateId"], drive["nodes"][0]) == (pick["orderId"], 1, pick["nodes"][0])


def test_a_lift_is_released_only_when_the_hook_has_called_it_and_to_one_vehicle_at_a_time(site):
    site.holds_hooks = True
    site.add("linen", "stores", "ward1", 30)
    site.add("pills", "pharmacy", "ward2", 1, owners=["swift"])
    site.until(lambda: site.vehicle("mule1").node == site.vehicle("swift1").node == "N6")
    site.run(30)
    assert [each[:3] for each in site.hooks] == [("call", "lift", "swift1")] and not site.world.released_locks()
    site.holds_hooks = False
    site.hooks[0][3].set_result(True)
    site.deliver("linen", "pills")
    calls = [(event, robot) for event, _, robot, _ in site.hooks]
    assert calls == [("call", "swift1"), ("release", "swift1"), ("call", "mule1"), ("release", "mule1")]


def test_a_hook_that_fails_fails_the_step_and_the_lift_is_called_again(site):
    site.holds_hooks = True
    site.add("linen", "stores", "ward1", 30)
    site.until(lambda: site.hooks)
    site.holds_hooks = False
    site.hooks[0][3].set_result(False)
    site.deliver("linen")
    assert steps_of(site, "mule1", True) == ["pass lift lobby landing"]


def test_a_changed_plan_replaces_the_horizon_and_leaves_the_base(site):
    site.add("linen", "stores", "ward1", 30)
    site.until(lambda: site.vehicle("mule1").is_driving)
    site.job.amend_as_client(Change(withdraw="(delivered linen)"))
    site.until(lambda: site.status("linen").put_down and not site.vehicle("mule1").loads)
    assert site.world.lies["linen"] == "N11" and "cancelOrder" not in site.actions_to("mule1")
    assert [nodes_of(each, False)[-1:] for each in site.orders_to("mule1")[1:3]] == [["N9"], ["N11"]]


def test_a_way_that_closes_in_the_base_cancels_the_order_and_the_vehicle_goes_round(site):
    vehicle = site.vehicle("mule1")
    site.add("linen", "stores", "ward1", 30)
    site.until(lambda: vehicle.is_driving)
    site.run(5)
    ahead = vehicle.nodes[1]["nodeId"]
    place = next(name for name, node in site.world.nodes.items() if node == ahead)
    site.job.amend(site.vendors["mule"].index, Change(facts=f"(not (corridor hall {place}))"))
    passed = set()
    site.until(lambda: passed.add(vehicle.node) or site.status("linen").state == "done")
    assert ahead not in passed and site.actions_to("mule1").count("cancelOrder") == 1


def test_a_pick_whose_order_is_withdrawn_before_it_is_sent_is_cancelled_and_is_no_failure(site):
    site.vendors["mule"].adapter._robots["mule1"].link.is_fresh = False
    site.cut_off.add("mule1")
    site.add("linen", "stores", "ward1", 30)
    site.until(lambda: site.vendors["mule"].state.under_way)
    site.job.amend_as_client(Change(withdraw="(delivered linen)"))
    site.run(3)
    assert steps_of(site, "mule1", True) == ["collect linen stores"] and not site.vendors["mule"].state.failures
    assert not site.orders_to("mule1")


def test_a_vehicle_that_is_cut_off_ends_its_base_and_keeps_its_lift_until_it_reports(site):
    vehicle = site.vehicle("swift1")
    site.add("pills", "pharmacy", "ward2", 1, owners=["swift"])
    site.until(lambda: is_in_lift(vehicle))
    site.cut("swift1")
    site.add("linen", "stores", "ward1", 30)
    site.add("tea", "kitchen", "stores")
    site.deliver("tea")
    site.run(200)
    assert [robot for robot in site.world.vehicles if site.is_out(robot)] == ["swift1"]
    assert (vehicle.node, vehicle.is_driving, site.status("linen").state) == ("N8", False, "aboard")
    site.cut_off.clear()
    site.deliver("pills", "linen")
    assert not site.is_out("swift1") and not steps_of(site, "swift1", True)
    assert steps_of(site, "swift1")[2:4] == ["pass lift lobby landing", "drive landing desk"]


def test_a_pick_of_a_vehicle_that_is_cut_off_goes_to_no_other(site):
    site.add("pills", "pharmacy", "stores")
    site.until(lambda: "RUNNING" in site.vehicle("swift1").actions.values())
    site.cut_off.add("swift1")
    site.run(200)
    assert site.is_out("swift1")
    assert {robot for robot, vehicle in site.world.vehicles.items() if vehicle.handled} == {"swift1"}
    site.cut_off.clear()
    site.deliver("pills")


def test_a_late_last_will_takes_nothing_out(site):
    site.say("swift1", "connection", site.vehicle("swift1").header(0) | {"connectionState": "CONNECTIONBROKEN"})
    site.run(10)
    assert not [each for each in site.logged if each["event"] == "vehicle-out"]


def test_a_vehicle_that_rejects_an_order_is_out_for_a_while_and_another_takes_the_load(site):
    site.vehicle("swift1").objects = True
    site.add("pills", "pharmacy", "stores")
    site.until(lambda: site.is_out("swift1"), 5)
    assert steps_of(site, "swift1", True) == ["collect pills pharmacy"]
    site.deliver("pills")
    assert (
        not site.vehicle("swift1").handled
        and next(each["vehicle"] for each in site.logged if "why" in each) == "swiftbot/S-001"
    )
    site.vehicle("swift1").objects = False
    site.until(lambda: not site.is_out("swift1"))


def test_a_rejected_update_leaves_the_base_that_the_vehicle_has(site):
    vehicle = site.vehicle("mule1")
    site.add("linen", "stores", "ward1", 30)
    site.until(lambda: vehicle.is_driving)
    vehicle.objects = True
    site.until(lambda: site.is_out("mule1"))
    vehicle.objects = False
    site.deliver("linen")
    assert not steps_of(site, "mule1", True) and stands(site, "mule1") == ["ward1"]


def test_a_fatal_error_takes_that_robot_out_and_its_lift_stays_held_until_it_goes_on(site):
    vehicle = site.vehicle("swift1")
    site.add("pills", "pharmacy", "ward2", 1, owners=["swift"])
    site.until(lambda: is_in_lift(vehicle))
    vehicle.errors = [FATAL]
    site.add("linen", "stores", "ward1", 30)
    site.run(300)
    assert [robot for robot in site.world.vehicles if site.is_out(robot)] == ["swift1"]
    assert (site.vehicle("mule1").node, site.logged[-1]["why"]) == ("N6", "fatal error: laserDirty")
    vehicle.errors = []
    site.deliver("pills", "linen")


def test_manual_mode_frees_the_lift_and_the_robot_comes_back_where_it_was_put(site):
    vehicle = site.vehicle("swift1")
    site.add("pills", "pharmacy", "ward2", 1, owners=["swift"])
    site.until(lambda: is_in_lift(vehicle))
    vehicle.mode = "MANUAL"
    vehicle.clear_order()
    site.run(6)
    told = len(site.orders_to("swift1")), len(site.actions_to("swift1"))
    site.add("linen", "stores", "ward1", 30)
    site.deliver("linen")
    assert site.is_out("swift1") and (len(site.orders_to("swift1")), len(site.actions_to("swift1"))) == told
    vehicle.mode, vehicle.position = "AUTOMATIC", {"x": 9, "y": 9, "mapId": "ground"}
    site.run(10)
    assert site.logged[-1]["why"] == "at no known node"
    vehicle.position = {"x": 0.3, "y": 24, "mapId": "ground"}
    site.deliver("pills")
    assert "drive kitchen hall" in steps_of(site, "swift1") and stands(site, "swift1") == ["ward2"]


def test_a_robot_that_its_owner_has_taken_out_stays_so_when_its_fault_ends(site):
    site.job.amend(site.vendors["swift"].index, Change(vehicles_out="swift1"))
    site.vehicle("swift1").errors = [FATAL]
    site.run(10)
    site.vehicle("swift1").errors = []
    site.vendors["swift"].restart_adapter()
    site.run(10)
    assert site.is_out("swift1") and not site.vendors["swift"].state.with_faults


def test_a_robot_that_is_marked_as_out_gives_up_its_lift(monkeypatch):
    site = Site(monkeypatch)
    site.add("pills", "pharmacy", "ward2", 1, owners=["swift"])
    site.until(lambda: is_in_lift(site.vehicle("swift1")))
    site.cut("swift1")
    site.vehicle("swift1").clear_order()
    vendor = site.vendors["swift"]
    vendor.mapping.robots["swift1"] = vendor.mapping.robots["swift1"]._replace(is_out=True)
    vendor.restart_adapter()
    site.add("linen", "stores", "ward1", 30)
    site.deliver("linen")


def test_an_error_is_told_as_the_facts_that_the_mapping_gives_it(monkeypatch):
    errors = {"noLoad": {"observed": "(not (waiting ?order ?place))"}}
    errors["blocked"] = {"observed": ["(not (may-pass lift))"], "cleared": ["(may-pass lift)"]}
    site = Site(monkeypatch, errors=errors)
    facts, vehicle = lambda: {fact for _, fact in site.vendors["mule"].state.belief.state.facts}, site.vehicle("mule1")
    site.add("linen", "stores", "ward1", 30)
    site.until(lambda: "RUNNING" in vehicle.actions.values())
    vehicle.clear_order()
    vehicle.errors, vehicle.has_news = [{"errorType": kind, "errorLevel": "WARNING"} for kind in errors], True
    site.run(10)
    assert (
        not {("waiting", "linen", "stores"), ("may-pass", "lift")} & facts()
        and site.status("linen").state == "set aside"
    )
    vehicle.errors = []
    site.run(10)
    assert ("may-pass", "lift") in facts() and not site.is_out("mule1")


def test_an_action_that_a_vehicle_never_begins_is_put_at_a_second_node_and_then_fails(site):
    vehicle = site.vehicle("mule1")
    vehicle._act = lambda *_: None
    site.add("linen", "stores", "hall", 30)
    site.until(lambda: len(steps_of(site, "mule1", True)) == 2, 30)
    assert [nodes_of(each, True) for each in site.orders_to("mule1")[:2]] == [["N1"], ["N1", "N1"]]
    assert [report.is_cancelled for step, report in site.reported if step.arguments[0] == "mule1"] == [True, False]


def test_a_failed_pick_is_tried_again(site):
    site.world.fails.add(("pick", "linen"))
    site.add("linen", "stores", "hall", 30)
    site.until(lambda: steps_of(site, "mule1", True))
    site.world.fails.clear()
    site.deliver("linen")


def test_the_battery_that_a_vehicle_reports_sends_it_to_charge_until_it_is_full(site):
    vehicle = site.vehicle("swift1")
    vehicle.battery = 12
    site.until(lambda: "recharge plug bay" in steps_of(site, "swift1"))
    assert (vehicle.battery, vehicle.is_charging) == (100, False)
    assert site.vendors["swift"].state.belief.state.values["swift", ("charge", "swift1")] == 1000


def test_a_vehicle_that_is_held_up_is_expected_later_before_its_step_is_overdue(site):
    vehicle = site.vehicle("mule1")
    site.add("linen", "stores", "hall", 30)
    site.until(lambda: vehicle.is_driving)
    expected, vehicle.speed = site.status("linen").expected, 0.001
    site.run(20)
    assert site.status("linen").expected > expected + 8


def test_a_vehicle_that_restarts_after_a_pick_does_not_repeat_it_and_is_heard_again(site):
    vehicle = site.vehicle("mule1")
    site.add("linen", "stores", "hall", 30)
    site.until(lambda: "RUNNING" in vehicle.actions.values())
    site.cut_off.add("mule1")
    site.until(lambda: vehicle.loads)
    vehicle.clear_order()
    vehicle.order, vehicle.actions, vehicle.headers, real = "", {}, 0, vehicle.header
    vehicle.header = lambda number: real(number) | {"timestamp": "1970-01-01T00:00:09.00Z"}
    site.cut_off.clear()
    site.deliver("linen")
    assert [kind for kind, _, _ in vehicle.handled] == ["pick", "drop"]


def test_old_foreign_and_malformed_states_change_nothing(site):
    vehicle, link = site.vehicle("mule1"), site.vendors["mule"].adapter._robots["mule1"].link
    old = vehicle.state() | {"operatingMode": "MANUAL"}
    site.run(20)
    known, fresh = link.state, vehicle.state() | {"operatingMode": "MANUAL"}
    broken = [{key: value for key, value in fresh.items() if key != lacking} for lacking in ("errors", "orderId")]
    changes = {"serialNumber": "M-002", "version": "3.0.0", "timestamp": "noon", "headerId": "7", "nodeStates": [3]}
    changes |= {"batteryState": {"batteryCharge": float("nan"), "charging": False}, "lastNodeSequenceId": 10**400}
    for message in (
        old,
        *broken,
        *(fresh | {key: value} for key, value in changes.items()),
        [],
        7,
        b"\xff",
        b"[" * 10**5,
    ):
        site.say("mule1", "state", message)
        site.say("mule1", "connection", message)
    assert link.state is known and link.is_fresh
    assert [each["event"] for each in site.logged].count("message-malformed") == 1
    site.say("mule1", "state", fresh)
    assert link.state.mode == "MANUAL"


@pytest.mark.parametrize("seed", seeds(6))
def test_a_day_with_a_bad_radio_and_restarts_repeats_no_pick_and_loses_no_order(seed, monkeypatch):
    site, dice = Site(monkeypatch, seed, loss=0.15), random.Random(seed)
    orders = dice.sample(demo.ORDERS, 5)
    for _, *order, _ in orders:
        site.add(*order)
        for _ in range(4):
            site.run(dice.uniform(1, 25))
            vendor, robot = dice.choice(list(site.vendors.values())), dice.choice(list(site.world.vehicles))
            match dice.randrange(5):
                case 0 | 1:
                    vendor.restart_adapter()
                case 2:
                    site.job.crash(party := dice.choice([vendor.index, COORDINATOR]))
                    site.run(dice.uniform(0, 40))
                    if party != COORDINATOR:
                        vendor.attend()
                    site.connect()
                case 3:
                    site.cut(robot)
                case 4:
                    site.cut_off.clear()
    site.cut_off.clear()
    site.deliver(*(name for _, name, *_ in orders), seconds=3000)
    assert site.world.lies == {name: site.world.nodes[sink] for _, name, _, sink, *_ in orders}
    done = [step for step, report in site.reported if not report.has_failed]
    handled = sum(len(each.handled) for each in site.world.vehicles.values())
    assert handled == sum(step.action in ("collect", "deliver", "hand-over") for step in done)
    assert not [each for each in site.logged if "rejected" in each.get("why", "")], json.dumps(site.logged)
