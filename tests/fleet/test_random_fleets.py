"""Random inputs with every field, against an independent checker and against VROOM itself."""

import copy
import json
import os
import random
import warnings

import pytest
from fleet_checker import check_plan
from fleet_inputs import random_models, write_models

import mabfws
from mabfws._fleet.loading import load_fleets, owner_from_text, owner_to_text
from mabfws._fleet.validate import InvalidRoutes
from mabfws._fleet.written_routes import validate_files

SEEDS = int(os.environ.get("MABFWS_TEST_EXAMPLES", 10))
BY_A_DETOUR = "out of reach"  # VROOM refuses a stop that is in time only by way of another


def solved(folder, models, **options):
    with warnings.catch_warnings(action="ignore"):
        result = mabfws.solve(write_models(folder, models), in_process=True, **options)
    assert result.status.has_plan, result.message
    result.write_routes(folder / "plan.json")
    return result, json.loads((folder / "plan.json").read_text())


def vroom_plan(folder, model):
    """With every matrix given, it asks no routing engine."""
    vroom = pytest.importorskip("vroom", reason="pyvroom, of the extra `dev`, is not installed")
    (path := folder / "vroom.in").write_text(json.dumps(model))
    return vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=1).to_dict()


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_plan_passes_the_independent_checker_and_validate(seed, tmp_path):
    models = random_models(seed, owners=1 + seed % 3, orders=5)
    result, plan = solved(tmp_path, models, share=("trades", "plans")[seed % 2], seed=seed)
    cost, _, left_out = check_plan(models, plan)
    assert result.cost == pytest.approx(float(cost)) and result.status == ("partial" if left_out else "solved")
    task = load_fleets(tmp_path)
    result.write_routes(tmp_path / "plan.csv")
    for name in ("plan.json", "plan.csv"):
        verdict = validate_files(task, [str(tmp_path / name)])
        assert (verdict.cost, verdict.warnings) == (pytest.approx(float(cost)), [])
    assert all(owner_from_text(owner_to_text(owner), owner.name) == owner for owner in task.owners)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_vroom_agrees_on_what_is_feasible(seed, tmp_path):
    models = random_models(1000 + seed, orders=5, has_matrices=True)
    theirs, (_, ours) = vroom_plan(tmp_path, models["ash"]), solved(tmp_path, models)
    (tmp_path / "theirs.json").write_text(json.dumps(theirs))
    verdict = validate_files(load_fleets(tmp_path), [str(tmp_path / "theirs.json")])
    assert verdict.warnings == []
    orders = [*models["ash"]["jobs"], *models["ash"]["shipments"]]
    tasks = {("job", job["id"]): job for job in models["ash"]["jobs"]}
    tasks |= {("pickup", order["pickup"]["id"]): order for order in orders if "location" not in order}
    lost = sum(tasks.get((task["type"], task["id"]), {}).get("priority", 0) for task in theirs["unassigned"])
    assert check_plan(models, ours)[1:] <= (lost, len(theirs["unassigned"]))
    refusal = vroom_refusal(tmp_path, models["ash"], ours["routes"])
    assert not refusal or BY_A_DETOUR in refusal


def vroom_refusal(folder, model, routes):
    """Of the routes as `steps`. Without breaks, which it would place anew, by a rule that misses some ways."""
    model = copy.deepcopy(model)
    for route in routes:
        (vehicle,) = (vehicle for vehicle in model["vehicles"] if vehicle["id"] == route["vehicle"])
        vehicle["steps"] = [step for step in route["steps"][1:-1] if step["type"] != "break"]
        vehicle["breaks"] = []
    try:
        vroom_plan(folder, model)
    except Exception as error:
        assert type(error).__name__ == "VroomInputException"
        return str(error)


@pytest.mark.parametrize("seed", range(5 * SEEDS))
def test_validate_accepts_just_the_routes_that_vroom_does(seed, tmp_path):
    rng, model = random.Random(seed), random_models(2000 + seed, orders=2, has_matrices=True)["ash"]
    model["vehicles"] = [model["vehicles"][0] | {"breaks": [], "skills": [1, 2, 3]}]
    steps = [{"type": "job", "id": job["id"]} for job in model["jobs"]]
    steps += [{"type": key, "id": each[key]["id"]} for each in model["shipments"] for key in ("pickup", "delivery")]
    steps.insert(rng.randrange(len(steps)), steps.pop())
    routes = [{"vehicle": 1, "steps": [{"type": "start"}, *steps, {"type": "end"}]}]
    (tmp_path / "plan.json").write_text(json.dumps({"routes": routes}))
    try:
        is_valid = bool(validate_files(load_fleets(write_models(tmp_path, {"ash": model})), [f"{tmp_path}/plan.json"]))
    except InvalidRoutes:
        is_valid = False
    refusal = vroom_refusal(tmp_path, model, routes)
    assert is_valid == (not refusal) or BY_A_DETOUR in (refusal or "")
