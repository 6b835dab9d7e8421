"""Models in VROOM's JSON, each alone and together."""

import copy
import json
import subprocess
import sys
from array import array
from functools import reduce
from operator import getitem

import pytest
from fleet_inputs import write_models

from mabfws._errors import InputError, UnsupportedError
from mabfws._fleet.loading import holds_fleets, load_fleets, load_owner
from mabfws.fleet import Break, Job, Matrix, Owner, Shipment, Stop, Vehicle

SQUARE = [[0, 5, 7], [6, 0, 2], [9, 3, 0]]
MODEL = {
    "vehicles": [{"id": 1, "start_index": 0, "capacity": [4], "breaks": [{"id": 1}], "costs": {"fixed": 3}}],
    "jobs": [{"id": 1, "location_index": 1, "delivery": [2]}, {"id": 2, "location_index": 2}],
    "shipments": [{"pickup": {"id": 1, "location_index": 1}, "delivery": {"id": 1, "location_index": 2}}],
    "matrices": {"car": {"durations": SQUARE}},
}
ON_EARTH = {"vehicles": [{"id": 1, "start": [9, 48], "capacity": [4]}], "jobs": [{"id": 1, "location": [9.1, 48]}]}


def changed(changes, model=MODEL):
    model = copy.deepcopy(model)
    for path, value in changes.items():
        *parents, key = (int(key) if key.isdigit() else key for key in path.split())
        reduce(getitem, parents, model)[key] = value
    return model


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda **models: load_fleets(*(f"{name}.json" for name in models if write_models(tmp_path, models)))


def test_every_key_is_read(load):
    stop = {"location": [1, 2], "location_index": 1, "setup": 3, "service": 4.0, "description": "door"}
    pauses = [{"id": 2, "time_windows": [[50, 60]]}, {"id": 1, "time_windows": [[5, 6]], "service": 7, "max_load": [1]}]
    vehicle = {"id": "van", "start_index": 0, "end": [3, 4], "end_index": 2, "capacity": [9], "skills": [1, "lift"]}
    vehicle |= {"time_window": [0, 99], "breaks": pauses, "costs": {"fixed": 1.5, "per_km": 2, "per_task_hour": 0}}
    vehicle |= {"speed_factor": 0.5, "max_tasks": 3, "max_travel_time": 8, "max_distance": 9, "profile": "bike"}
    task = load(
        a={
            **{"sharing": "common", "penalty": 5, "speed": 20, "blur": 0, "vehicles": [vehicle]},
            "jobs": [{"id": 2**64 - 1, **stop, "amount": [0.125], "time_windows": [[8, 9], [0, 4], [3, 5]]}],
            "shipments": [{"pickup": {"id": 1, **stop}, "delivery": {"id": 2, **stop}, "sharing": "private"}],
            "matrices": {"bike": {"durations": SQUARE, "distances": SQUARE[::-1], "costs": SQUARE}},
        }
    )
    door = {"index": 1, "setup": 3, "service": 4, "description": "door"}
    breaks = (Break(1, windows=((5, 6),), service=7, max_load=(1,)), Break(2, windows=((50, 60),)))
    van = {"start_index": 0, "end": (3, 4), "end_index": 2, "capacity": (9,), "skills": {1, "lift"}, "shift": (0, 99)}
    van |= {"fixed": 1.5, "per_km": 2, "speed_factor": 0.5, "max_tasks": 3, "max_travel_time": 8, "max_distance": 9}
    job = Job(Stop(2**64 - 1, (1, 2), windows=((0, 5), (8, 9)), **door), delivery=(0.125,), sharing="common", penalty=5)
    orders = (job, Shipment(Stop(1, (1, 2), **door), Stop(2, (1, 2), **door), penalty=5))
    matrices = {"bike": Matrix(SQUARE, SQUARE[::-1], SQUARE)}
    vehicles = (Vehicle("van", breaks=breaks, profile="bike", **van),)
    assert (task.owners, task.warnings) == ((Owner("a", vehicles, orders, matrices=matrices, speed=20, blur=0),), ())


def test_the_deprecated_matrix_is_that_of_cars(load):
    (owner,) = load(a=changed({"matrices": None, "matrix": SQUARE})).owners
    assert owner.matrices["car"].durations == array("I", [0, 5, 7, 6, 0, 2, 9, 3, 0])


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("jobs", {}, "jobs: expected a list"),
        ("jobs 1", 7, "jobs[1]: expected an object"),
        ("jobs 1 id", 1, "jobs[1].id: an earlier job has the id 1"),
        ("jobs 1 id", None, "jobs[1].id: is missing"),
        ("jobs 1 id", -1, "jobs[1].id: expected text or a whole number"),
        ("jobs 1 id", 2**64, "jobs[1].id: expected"),
        ("jobs 1 id", "a\nb", "jobs[1].id: expected 1 to 200 printable"),
        ("jobs 0 service", True, "jobs[0].service: expected whole seconds"),
        ("jobs 0 service", "60", "jobs[0].service: expected whole seconds"),
        ("jobs 0 service", 1.5, "jobs[0].service: expected whole seconds"),
        ("jobs 0 setup", 2**32, "jobs[0].setup: expected whole seconds from 0 to 4,294,967,295"),
        ("jobs 0 priority", 101, "jobs[0].priority: expected"),
        ("jobs 0 time_windows", [0, 9], "jobs[0].time_windows: expected a list of windows"),
        ("jobs 0 time_windows", [[9, 0]], "jobs[0].time_windows[0]: the window [9, 0] ends before"),
        ("jobs 0 delivery", 2, "jobs[0].delivery: expected a list"),
        ("jobs 0 delivery", [1, 2], "jobs[0].delivery: has 2 numbers, but other amounts have 1"),
        ("jobs 0 delivery", [0.0001], "jobs[0].delivery[0]: expected at most three decimals"),
        ("jobs 1 amount", [10**12 + 1], "jobs[1].amount[0]: expected a number from 0"),
        ("jobs 0 location", [1], "jobs[0].location: expected [longitude, latitude]"),
        ("jobs 0 location_index", None, "jobs[0].location_index: is missing"),
        ("jobs 0 sharing", "offered", "jobs[0].location: is missing; an offered order needs coordinates"),
        ("sharing", "all", "sharing: expected 'private', 'offered' or 'common'"),
        ("shipments 0 delivery", None, "shipments[0].delivery: is missing"),
        ("shipments 0 delivery location_index", 3, "shipments[0].delivery.location_index: is 3, but the matrix"),
        ("vehicles 0 start_index", None, "vehicles[0]: a vehicle needs a start, an end, or both"),
        ("vehicles 0 capacity", None, "vehicles[0].capacity: is missing, but other amounts"),
        ("vehicles 0 profile", "Car", "vehicles[0].profile: no matrix for the profile 'Car'; did you mean 'car'?"),
        ("vehicles 0 speed_factor", 0, "vehicles[0].speed_factor: expected"),
        ("vehicles 0 time_window", [[0, 9]], "vehicles[0].time_window: expected a window"),
        ("vehicles 0 costs fixed", float("nan"), "vehicles[0].costs.fixed: expected a number"),
        ("vehicles 0 costs per_km", 1, "vehicles[0].start: is missing; vehicle 1 has per_km"),
        ("vehicles 0 max_distance", 0, "vehicles[0].start: is missing; vehicle 1 has max_distance"),
        ("vehicles 0 breaks 0 max_load", [1, 1], "vehicles[0].breaks[0].max_load: has 2 numbers"),
        ("matrices", None, "vehicles[0].start: is missing; there is no matrix"),
        ("matrices car durations", None, "matrices.car.durations: is missing"),
        ("matrices car durations 1", [1, 2], "matrices.car.durations[1]: has 2 cells"),
        ("matrices car durations 1 2", True, "matrices.car.durations[1][2]: expected a whole number"),
        ("matrices car durations 1 2", -1, "matrices.car.durations[1][2]: expected a whole number"),
        ("matrices car distances", [[0]], "matrices.car.distances: has 1 rows"),
        ("blur", 51, "blur: expected a percentage from 0 to 50"),
    ],
)
def test_an_error_names_its_file_and_place(load, path, value, message):
    with pytest.raises(InputError) as error:
        load(a=changed({path: value}))
    assert str(error.value).startswith(f"a.json: {message}")


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (changed({"matrices car costs": SQUARE, "vehicles 0 costs per_hour": 1}), "per_hour: cannot be set beside"),
        (changed({"jobs 0 sharing": "offered", "jobs 0 location": [1, 2]}), "jobs.0.: an offered job's goods"),
        (changed({"jobs 0 location": [48, 99]}, ON_EARTH), "not on Earth.*swapped"),
        ({"code": 0, "routes": []}, "is a plan, not a model"),
    ],
)
def test_fields_that_do_not_go_together(load, model, message):
    with pytest.raises(InputError, match=message):
        load(a=model)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b'{"jobs": [{"id": 1, "id": 2}]}', r"a.json: jobs\[0\]: has the key 'id' twice"),
        (b'{"jobs": [],\n "vehicles": [,]}', "a.json:2:15: not JSON"),
        (b'{"jobs": [{"description": "caf\xe9"}]}', "a.json:1: not UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        (b"9" * 5000, "thousands of digits"),
        (b"", "the file is empty"),
    ],
    ids=range(6),
)
def test_text_that_is_not_plain_json(tmp_path, text, message):
    (tmp_path / "a.json").write_bytes(text)
    with pytest.raises(InputError, match=message):
        load_fleets(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("vehicles 0 steps", [{"type": "start"}]),
        ("vehicles 0 type", "van"),
        ("vehicles 0 costs per_task_hour", 1),
        ("jobs 0 service_per_type", {"van": 1}),
        ("shipments 0 pickup setup_per_type", {"van": 1}),
    ],
)
def test_the_rest_of_vrooms_format_is_refused_by_name(load, path, value):
    with pytest.raises(UnsupportedError, match=rf"a.json: .*\.{path.split()[-1]}: mabfws does not have"):
        load(a=changed({path: value}))


def test_an_unknown_key_gets_one_warning(load):
    assert load(a=changed({"jobs 0 time_window": [0, 1], "jobs 1 time_window": [0, 1]})).warnings == (
        "a.json: jobs[0] and 1 more: the unknown key 'time_window' is ignored; did you mean 'time_windows'?",
    )


def test_a_warning_that_many_models_get_is_given_once(load):
    said = [each for each in load(**dict.fromkeys("abcdef", ON_EARTH)).warnings if "great-circle" in each]
    assert said == [
        "a.json and 5 more: no matrix, so travel is by great-circle distance at 50 km/h, which 'speed' sets"
    ]


def test_without_a_matrix_the_speed_is_said(load):
    (warning,) = load(a=ON_EARTH | {"speed": 35}).warnings
    assert "great-circle distance at 35 km/h" in warning


def test_common_orders_are_known_by_kind_and_id(load):
    common = MODEL | {"sharing": "common"}
    own = {"jobs 0 location_index": 2, "jobs 0 description": "x", "jobs 0 penalty": 4, "jobs 1 pickup": [0]}
    assert load(a=common, b=changed({**own, "jobs 0 location": [1, 2]}, common)).warnings == ()
    with pytest.raises(InputError, match=r"a.json and b.json disagree about the common shipment 1: its delivery.setup"):
        load(a=common, b=changed({"shipments 0 delivery setup": 1}, common))
    with pytest.raises(InputError, match=r"b.json and c.json disagree about the common job 1: its location"):
        load(a=common, b=changed({"jobs 0 location": [1, 2]}, common), c=changed({"jobs 0 location": [2, 2]}, common))


def test_owners_who_pool_nothing_are_warned(load):
    nothing, same = load(a=MODEL, b=MODEL).warnings
    assert "nothing to pool" in nothing and same.startswith("job 1 looks the same in a.json and b.json, as do 2 other")


def test_those_who_may_take_an_offered_order(load):
    giver = changed({"sharing": "offered", "jobs 0 delivery": [1]}, ON_EARTH)
    assert "cannot take those orders" in load(a=giver, b=MODEL).warnings[-1]
    located = changed({"vehicles 0 start_index": 0, "jobs": [], "matrix": SQUARE}, ON_EARTH)
    assert "to and from those is by great-circle distance at 50 km/h" in load(a=giver, b=located).warnings[-1]
    with pytest.raises(InputError, match="amounts have 1 dimension in the first and 2 in the second"):
        load(a=giver, b=changed({"vehicles 0 capacity": [1, 1]}, ON_EARTH))


def test_a_folder_may_hold_outputs_and_other_things(tmp_path):
    shipper = {"jobs": ON_EARTH["jobs"], "sharing": "offered"}
    others = {"plan": {"code": 0, "routes": []}, "result": {"status": "solved", "vehicles": []}, "notes": [1]}
    write_models(write_models(tmp_path, {"a": MODEL, "Shop": shipper, **others}) / "whole", {"all": MODEL})
    task = load_fleets(tmp_path)
    assert [owner.name for owner in task.owners] == ["Shop", "a"]
    assert [warning for warning in task.warnings if "passed over" in warning] == [
        f"{tmp_path}/notes.json: is passed over, as it has no 'vehicles', 'jobs' or 'shipments'"
    ]
    (tmp_path / "b.json").write_text('{"jobs": [')
    assert load_owner("shop", tmp_path)[0].orders == task.owners[0].orders
    with pytest.raises(InputError, match=r"b.json:1:11: not JSON"):
        load_fleets(tmp_path)


def test_a_folder_with_pddl_is_a_task_in_pddl(tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(MODEL))
    assert holds_fleets([tmp_path]) and holds_fleets(["ORDERS.CSV"]) and not holds_fleets(["d.pddl", "p.pddl"])
    (tmp_path / "domain-a.pddl").touch()
    assert not holds_fleets([tmp_path])


def test_asking_whether_a_task_has_fleets_loads_none_of_their_code():
    code = "import sys, mabfws._fleet.loading as m; m.holds_fleets(['d.pddl']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    names = {name.removeprefix("mabfws.") for name in loaded if "._fleet." in name or "._pddl" in name}
    assert names == {"_fleet.loading", "_fleet.suffixes"}
