import pytest
from recognition.simple_routes import fleet_of, plan_for, services_of
from recognition.spellings import (
    FITS,
    LOADS,
    PLUG_IN_AND_OUT,
    ROOMS,
    SHOP,
    SHOPS,
    SITE,
    SITES,
    TRANSPORT,
    UNLOADS,
    VANS,
    respelt,
    task_of,
)
from support import ROOT, seeds

from mabfws._pddl.loading import load, load_texts
from mabfws._plans.validate import validate_plan
from mabfws._recognition.model import ANYWHERE, TICKS


def place(fleet, position):
    ((_, *names),) = fleet.position_facts(position)
    return max(names, key=len)


def assert_routes_are_valid(task):
    for seed in seeds(3):
        plan = plan_for(task, seed)
        result = validate_plan(task, plan.steps)
        assert plan.steps
        assert not task.factors[0].has_costs or result.cost == float(plan.cost)


@pytest.mark.parametrize("spelling", SITES)
def test_a_site_is_the_same_however_it_is_spelt(spelling):
    task = task_of(respelt(SITE, *SITES[spelling]))
    fleet = fleet_of(task)
    vehicle = fleet.vehicles[0]
    moves, (recharge,) = fleet.networks[vehicle.network]
    assert (place(fleet, vehicle.start), vehicle.capacity, vehicle.battery) == ("hall", (9,), 400)
    ways = {
        (place(fleet, m.origin), place(fleet, m.target), m.duration / TICKS, m.use, m.lock and m.lock[1]) for m in moves
    }
    one_way = {("hall", "yard", 5, 10, None), ("top", "roof", 10, 20, None), ("hall", "top", 7, 0, "up")}
    assert ways == one_way | {(target, origin, *rest) for origin, target, *rest in one_way}
    assert (place(fleet, recharge.position), recharge.duration(100), recharge.level(100)) == ("yard", 40 * TICKS, 500)
    services = services_of(fleet)
    assert sorted(services) == [("done", "o1"), ("done", "o2"), ("done", "o3")]
    handlings = [
        (place(fleet, h.position), h.duration / TICKS, h.change, h.lock) for h in services["done", "o1"].handlings
    ]
    assert handlings == [("yard", 2, (4,), None), ("roof", 3, (-4,), None)]
    assert any(move.lock for network in fleet.networks for move in network.moves)
    assert not fleet.structure.has_windows
    assert_routes_are_valid(task)


@pytest.mark.parametrize("spelling", ROOMS)
def test_room_may_be_counted_or_flagged(spelling):
    room, changes = ROOMS[spelling]
    fleet = fleet_of(task := task_of(respelt(SITE, *changes)))
    assert [vehicle.capacity for vehicle in fleet.vehicles] == [(room,), (room,)]
    assert [handling.change for handling in services_of(fleet)["done", "o3"].handlings] == [(1,), (-1,)]
    assert_routes_are_valid(task)


def test_a_load_may_have_two_dimensions():
    task = task_of(
        respelt(
            SITE,
            (FITS, f"{FITS} (at start (>= (shelves ?r) 2))"),
            (LOADS, f"{LOADS} (at start (decrease (shelves ?r) 2))"),
            (UNLOADS, f"{UNLOADS} (at start (increase (shelves ?r) 2))"),
            (";own", "(shelves ?r - robot)"),
            (";init", "(= (shelves r1) 3) (= (shelves r2) 1)"),
        )
    )
    fleet = fleet_of(task)
    assert [(vehicle.capacity, vehicle.network) for vehicle in fleet.vehicles] == [((9, 3), 0), ((9, 1), 0)]
    assert services_of(fleet)["done", "o1"].handlings[0].change == (4, 2)
    assert services_of(fleet, kind=1)["done", "o1"] is None
    assert_routes_are_valid(task)


def test_plugging_in_recharging_and_plugging_out_are_one_recharge():
    task = task_of(
        respelt(
            SITE,
            ("(over all (at ?r ?p)) (at start (sited ?c ?p))", "(over all (plugged ?r ?c)) (at start (sited ?c ?p))"),
            (";actions", PLUG_IN_AND_OUT),
            (";public", "(used ?c - plug)"),
            (";private", "(plugged ?r - robot ?c - plug)"),
        )
    )
    fleet = fleet_of(task)
    (recharge,) = fleet.networks[0].recharges
    assert (place(fleet, recharge.position), recharge.lock) == ("yard", ("used", "wall"))
    assert recharge.duration(100) == 40 * TICKS + 2 * fleet.gap
    assert [step.action for step in plan_for(task).steps if "plug" in step.action][:2] == ["plug-in", "plug-out"]
    assert_routes_are_valid(task)


def test_a_battery_may_be_spelt_with_objects():
    levels = " ".join(f"(next n{n} n{n + 1})" for n in range(9))
    changes = "(at start (not (level ?r ?n))) (at end (level ?r ?m))"
    task = task_of(
        respelt(
            SITE,
            ("drive :parameters (", "drive :parameters (?m ?n - count "),
            ("(at start (>= (charge ?r) (metres ?a ?b)))", "(at start (level ?r ?n)) (at start (next ?m ?n))"),
            ("(at start (decrease (charge ?r) (metres ?a ?b)))", changes),
            ("refill :parameters (", "refill :parameters (?m ?n - count "),
            ("(at start (sited ?c ?p))", "(at start (sited ?c ?p)) (at start (level ?r ?n)) (at start (top ?m))"),
            ("(at end (assign (charge ?r) 500))", changes),
            ("(/ (- 500 (charge ?r)) 10)", "30"),
            ("n0 n1 n2", " ".join(f"n{n}" for n in range(10))),
            (";private", "(level ?r - robot ?n - count) (next ?m ?n - count) (top ?n - count)"),
            (";init", f"(level r1 n4) (level r2 n6) (top n9) {levels}"),
        )
    )
    fleet = fleet_of(task)
    ((moves, (recharge,)),) = fleet.networks
    assert (fleet.positions, [vehicle.battery for vehicle in fleet.vehicles]) == (4, [4, 6])
    assert {(move.use, bool(move.lock)) for move in moves} == {(1, False), (0, True)}
    assert (recharge.level(2), recharge.level(9)) == (9, None)
    assert_routes_are_valid(task)


@pytest.mark.parametrize("spelling", SHOPS)
def test_a_shop_is_the_same_however_it_is_spelt(spelling):
    fleet = fleet_of(task := task_of(respelt(SHOP, *SHOPS[spelling])))
    assert [(vehicle.name, vehicle.start) for vehicle in fleet.vehicles] == [("saw", ANYWHERE), ("drill", ANYWHERE)]
    assert (fleet.goals, len(fleet.starts)) == ([("ready", "a2"), ("ready", "b1")], 2)
    (first,) = [start.stage for start in fleet.starts if ("ready", "a1") in fleet.targets(start.stage)]
    handlings = [fleet.service(vehicle.kind, first, ("ready", "a1")).handlings for vehicle in fleet.vehicles]
    assert [(each.duration / TICKS, each.lock) for (each,) in handlings] == [(3, None), (4, None)]
    assert fleet.service(fleet.vehicles[0].kind, ("ready", "a1"), ("ready", "a2")) is None
    assert_routes_are_valid(task)


def test_a_public_machine_is_a_vehicle_and_a_lock():
    changes = [("(idle ?m - machine)", ""), (";public", "(idle ?m - machine)")]
    fleet = fleet_of(
        task := task_of(respelt(SHOP, *changes, ("(:private saw drill - machine)", "saw drill - machine")))
    )
    locks = [fleet.service(v.kind, ("ready", "a0"), ("ready", "a1")).handlings[0].lock for v in fleet.vehicles]
    assert locks == [("idle", "saw"), ("idle", "drill")]
    assert_routes_are_valid(task)


WAITS = {
    "until it opens": [],
    "by the difference": [("(assign (clock ?v) (opens ?p))", "(increase (clock ?v) (- (opens ?p) (clock ?v)))")],
    "minute by minute": [("(assign (clock ?v) (opens ?p))", "(increase (clock ?v) 1)")],
}


@pytest.mark.parametrize("spelling", WAITS)
def test_a_numeric_clock_gives_durations_and_windows(spelling):
    fleet = fleet_of(task := task_of(respelt(VANS, *WAITS[spelling])))
    assert (fleet.structure.has_clock, fleet.gap, [v.ready for v in fleet.vehicles]) == (True, 0, [0, TICKS, 0])
    take, give = services_of(fleet)["done", "flour"].handlings
    assert (take.duration, take.windows) == (2 * TICKS, ((5 * TICKS, 8 * TICKS),))
    assert give.windows == ((20 * TICKS, 30 * TICKS - 1),)
    assert "wait" in [step.action for step in plan_for(task).steps]
    assert_routes_are_valid(task)


def test_types_may_be_facts_in_a_plain_task():
    typed = {
        name: text.replace("(?t ", "(?t - lorry ").replace("t1 t2 p1", "t1 t2 - lorry p1")
        for name, text in TRANSPORT.items()
    }
    typed["domain.pddl"] = typed["domain.pddl"].replace(":strips)", ":typing) (:types lorry)")
    task = load_texts(typed, agents=["lorry"])
    fleet = fleet_of(task)
    assert [fleet.position_facts(end) for end in fleet.vehicles[0].ends] == [(("at", "t1", "b"),)]
    assert sorted(start.stage for start in fleet.starts) == [("at", "p1", "a"), ("at", "p2", "c")]
    assert list(fleet.targets(("at", "p1", "b"))) == [("at", "p1", "a"), ("at", "p1", "c")]
    assert {move.cost for move in fleet.networks[0].moves} == {1}
    assert_routes_are_valid(task)


@pytest.mark.parametrize("example", ["delivery", "couriers"])
def test_routes_in_the_examples_are_valid(example):
    task = load(ROOT / "src" / "mabfws" / "_examples" / example)
    plan = plan_for(task, seed=1)
    assert validate_plan(task, plan.steps).cost == plan.cost > 0
