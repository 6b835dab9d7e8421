"""Writing a fleet's plan, and the commands `validate`, `check` and `factor` on fleets."""

import copy
import csv
import json
import warnings
from dataclasses import replace
from pathlib import Path

import pytest
from fleet_inputs import write_models

import mabfws
from mabfws._cli import main
from mabfws._errors import MabfwsError
from mabfws._fleet.loading import load_fleets
from mabfws._fleet.stored import fleet_part_from_bytes, fleet_part_to_bytes, is_fleet_part
from mabfws._fleet.validate import check_routes
from mabfws._fleet.writing import write_routes
from mabfws._routes import FleetPart, OrderId, Route, Settlement, Visit

VAN = {"id": 1, "start_index": 0, "end_index": 0, "capacity": [5], "skills": [1], "time_window": [0, 1000]}
MODEL = {
    "vehicles": [VAN | {"breaks": [{"id": 9, "time_windows": [[40, 50]], "service": 20}]}, VAN | {"id": 2}],
    "jobs": [
        {"id": 1, "location_index": 1, "delivery": [3], "time_windows": [[0, 120]], "setup": 5, "skills": [1]},
        {"id": 2, "location_index": 1, "delivery": [6]},
    ],
    "shipments": [
        {"pickup": {"id": 3, "location_index": 1}, "delivery": {"id": 4, "location_index": 2}, "amount": [4]}
    ],
    "matrices": {"car": {"durations": [[0, 100, 50], [90, 0, 10], [70, 10, 0]]}},
}
GOOD = "break 9, job 1, pickup 3, delivery 4"
# The owner `far` serves the offered job of `near`, whose van is dear, and has the same ids.
POOL = {
    "near": {
        "vehicles": [{"id": 1, "start": [9, 48], "capacity": [5], "costs": {"fixed": 90_000}}],
        "jobs": [{"id": 1, "location": [9.1, 48], "delivery": [2], "sharing": "offered", "description": "secret"}],
    },
    "far": {
        "vehicles": [{"id": 1, "start": [9.2, 48], "capacity": [5]}],
        "shipments": [{"pickup": {"id": 1, "location": [9.2, 48]}, "delivery": {"id": 1, "location": [9.1, 48.1]}}],
        "jobs": [{"id": 2, "location": [9, 48], "skills": [7]}],
    },
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run(*words):
        code = main(list(map(str, words)))
        return code, *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    return run


@pytest.fixture(scope="module")
def pool(tmp_path_factory):
    folder = write_models(tmp_path_factory.mktemp("pool"), POOL)
    with warnings.catch_warnings(action="ignore"):
        return folder, mabfws.solve(folder, in_process=True)


def validated(run, steps=GOOD, vehicle=(), times=(), unassigned=(2,), second=None):
    model = copy.deepcopy(MODEL)
    model["vehicles"][0].update(vehicle)

    def route(number, steps):
        steps = [{"type": kind, "id": int(name)} for kind, name in map(str.split, steps.split(","))]
        return {"vehicle": number, "steps": [step | dict(times).get(step["id"], {}) for step in steps]}

    routes = [route(1, steps), *([route(2, second)] if second else [])]
    plan = {"routes": routes, "unassigned": [{"type": "job", "id": number} for number in unassigned]}
    write_models(Path(), {"a": model, "plan": plan})
    return run("validate", "a.json", "plan.json")


def test_a_break_may_interrupt_a_leg(run):
    times = {9: {"arrival": 45}, 1: {"arrival": 120}}
    assert validated(run, times=times) == (0, "valid steps=6 cost=180 routes=1 unserved=1\n", "")


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"steps": "job 1, break 9, pickup 3, delivery 4"}, "break 9: it can begin at 105 at best, but its window"),
        ({"steps": "break 9, pickup 3, job 1, delivery 4"}, "pickup 3: the load is [7], but the capacity is [5]"),
        ({"steps": "break 9, job 1, delivery 4, pickup 3"}, "delivery 4: pickup 3 must come first"),
        ({"steps": "break 9, job 1, pickup 3"}, "shipment 3 of a lacks its delivery 4"),
        ({"steps": "job 1, pickup 3, delivery 4"}, "break 9 is not taken"),
        ({"steps": f"{GOOD}, job 1"}, "job 1 of a is served already"),
        ({"steps": f"{GOOD}, job 8"}, "the task has no job 8"),
        ({"second": "job 1"}, "vehicle 2 of a, job 1: job 1 of a is served by vehicle 1 of a too"),
        ({"unassigned": ()}, "job 2 of a is neither served nor listed"),
        ({"unassigned": (1, 2)}, "job 1 of a is listed as not served, but is served"),
        ({"vehicle": {"id": 5}}, "the task has no vehicle 1"),
        ({"vehicle": {"skills": []}}, "job 1: the vehicle lacks the skill 1"),
        ({"vehicle": {"speed_factor": 0.99}}, "job 1: it can begin at 121 at best, but its window closes at 120"),
        ({"vehicle": {"time_window": [0, 204]}}, "the route can end at 205 at best, but the shift ends at 204"),
        ({"vehicle": {"max_tasks": 2}}, "the route has 3, but the vehicle's max_tasks is 2"),
        ({"vehicle": {"max_travel_time": 179}}, "the route has 180, but the vehicle's max_travel_time is 179"),
        ({"vehicle": {"breaks": [{"id": 9, "max_load": [2]}]}}, "the load is [3], but the break's max_load is [2]"),
        ({"times": {3: {"arrival": 125}, 4: {"arrival": 130}}}, "its arrival is 130, but 135 is the earliest"),
        ({"times": {1: {"arrival": 120, "waiting_time": 9}}}, "job 1: it begins at 129, outside its windows"),
    ],
)
def test_validate_names_the_first_fault(run, changes, fault):
    code, out, error = validated(run, **changes)
    assert (code, out) == (1, "") and error.startswith("plan.json") and fault in error


@pytest.mark.parametrize(
    "plan", [[], {"code": 2}, {"routes": [3]}, {"routes": [{"vehicle": 1, "steps": [{"type": 1}]}]}]
)
def test_a_plan_that_cannot_be_read_is_bad_input(run, plan):
    write_models(Path(), {"a": MODEL, "plan": plan})
    code, _, error = run("validate", "a.json", "plan.json")
    assert code == 31 and error.startswith("plan.json: ")


def test_every_form_of_our_plan_is_valid(run, pool):
    folder, result = pool
    assert run("solve", folder, "--in-process", "--plan", "plan.txt", "--output", "plan.json")[0] == 4
    result.write_routes("plan.csv")
    said = {run("validate", folder, name)[:2] for name in ("plan.txt", "plan.json", "plan.csv")}
    assert said == {(0, f"valid steps=5 cost={result.cost:g} routes=1 unserved=1\n")}
    plan = json.loads(Path("plan.json").read_text())
    taken = [
        (step["type"], step["id"], step["order"]) for step in plan["routes"][0]["steps"] if step.get("owner") == "near"
    ]
    assert taken == [("pickup", 1, "job"), ("delivery", 1, "job")]
    assert plan["served_by"] == [{"type": "job", "id": 1, "owner": "near", "by": "far"}]
    assert plan["unassigned"] == [{"type": "job", "id": 2, "owner": "far", "location": [9, 48], "reason": "no skill"}]
    del plan["routes"][0]["owner"]
    Path("plan.json").write_text(json.dumps(plan))
    code, _, error = run("validate", folder, "plan.json")
    assert code == 31 and "far and near have a vehicle 1" in error


def test_an_owner_validates_its_own_routes_against_its_own_file(run, pool):
    folder, result = pool
    write_routes("far.json", result.routes, result.unserved)
    write_routes("near.json", (), (), result.served_by)
    code, out, error = run("validate", folder / "far.json", "far.json")
    assert (code, out) == (
        0,
        f"valid steps=5 cost={result.cost:g} routes=1 unserved=1\n",
    ) and "windows unknown" in error
    assert run("validate", folder / "near.json", "near.json")[:2] == (0, "valid steps=0 cost=0 routes=0 unserved=0\n")
    assert [run("validate", folder, *plans)[0] for plans in (["far.json", "near.json"], ["near.json"])] == [0, 1]
    write_models(Path("private"), POOL | {"near": POOL["near"] | {"jobs": [{"id": 1, "location": [9.1, 48]}]}})
    assert run("validate", "private", "far.json")[0] == 1


@pytest.mark.parametrize("field", ["arrival", "travel", "distance", "cost", "service", "load"])
def test_the_final_check_finds_what_is_misstated(pool, field):
    task, (route,), unserved = load_fleets(pool[0]), pool[1].routes, pool[1].unserved
    check_routes(task, [route], unserved)
    *visits, last = route.visits
    wrong = replace(last, **{field: (1,) if field == "load" else getattr(last, field) - 0.01})
    with pytest.raises(MabfwsError, match=f"a fault of its own: .*its {field} is"):
        check_routes(task, [replace(route, visits=(*visits, wrong))], unserved)


def test_a_part_is_stored_whole(pool):
    part = FleetPart(3, "far", pool[1].routes, pool[1].unserved, pool[1].served_by, Settlement("far", 1.5, 2, -3))
    data = fleet_part_to_bytes(part)
    assert is_fleet_part(data) and not is_fleet_part(b"[1,2]")
    assert fleet_part_from_bytes(data) == part
    with pytest.raises(MabfwsError, match="damaged"):
        fleet_part_from_bytes(data.replace(b"visits", b"stays"))


def test_rounded_costs_add_up_and_rounded_times_stay_in_their_windows(tmp_path):
    visit = Visit("job", 1, OrderId("job", 1), arrival=9.5, waiting=0.5, cost=0.4)
    write_routes(tmp_path / "plan.json", [Route("a", number, (visit,)) for number in range(5)], [])
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert (plan["summary"]["cost"], [route["cost"] for route in plan["routes"]]) == (2, [1, 1, 0, 0, 0])
    steps = [(step["type"], step["arrival"], step["waiting_time"]) for step in plan["routes"][0]["steps"]]
    assert steps == [("start", 10, 0), ("job", 10, 0), ("end", 10, 0)]


def test_the_list_of_stops_has_clock_times_and_no_formula(tmp_path):
    order = OrderId("job", "+1")
    early = Visit("job", "+1", order, (-3.5, 40), description="=HYPERLINK()", arrival=90_000, waiting=60, service=5)
    write_routes(tmp_path / "plan.csv", [Route("@a", 1, (early, replace(early, arrival=1_772_611_200)))], [])
    first, second = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    assert [first[key] for key in ("owner", "id", "description", "longitude")] == [
        "'@a",
        "'+1",
        "'=HYPERLINK()",
        "-3.5",
    ]
    assert (first["arrival"], first["departure"], second["begin"]) == ("25:00:00", "25:01:05", "2026-03-04 08:01:00")


def test_check_shows_what_each_owner_discloses(run, pool):
    code, out, _ = run("check", pool[0], "--json")
    report = json.loads(out)
    assert code == 0 and "tables" in [clause["name"] for clause in report["policy"]]
    far, near = report["agents"]
    assert (far["private_orders"], far["disclosed_depots"]) == (["job 2", "shipment 1"], [])
    assert (near["offered_orders"], near["disclosed_depots"]) == (["job 1"], [[9, 48]])
    assert report["unservable"] == [{"kind": "job", "id": 2, "owner": "far", "reason": "no skill"}]
    assert all(f"  {clause['name']}, to " in run("check", pool[0])[1] for clause in report["policy"])


def test_check_finds_orders_that_no_vehicle_can_serve(run):
    late = {"id": 3, "location_index": 2, "time_windows": [[0, 49]]}
    write_models(Path(), {"a": MODEL | {"vehicles": MODEL["vehicles"][:1], "jobs": [*MODEL["jobs"], late]}})
    reasons = {order["id"]: order["reason"] for order in json.loads(run("check", "a.json", "--json")[1])["unservable"]}
    assert reasons == {2: "too heavy", 3: "window out of reach"}
    assert "(too heavy):\n  job 2 of a\n" in run("check", "a.json")[1]


def test_factor_gives_each_owner_only_its_own(run):
    Path("orders.csv").write_text("id,owner,name,lat,lon\n1,a,for a,48,9\n2,b,for b,48,9\n3,,for all,48,9\n")
    for name in "ab":
        Path(f"{name}-vehicles.csv").write_text(f"id,lat,lon\nvan of {name},48,9\n")
    assert run("factor", ".", "out")[:2] == (0, "out/a.json\nout/b.json\n")
    assert load_fleets("out").owners == load_fleets(".").owners
    assert "for all" in (text := Path("out/a.json").read_text()) and "for b" not in text and "of b" not in text
    assert "would be read as another part" in run("factor", ".", ".")[2]
    write_models(Path("in"), {"a": MODEL})
    assert "is an input" in run("factor", "in", "in", "--force")[2]
    assert json.loads(Path("in/a.json").read_text()) == MODEL
