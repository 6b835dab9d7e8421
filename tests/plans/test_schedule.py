"""Durations, loads and overlapping steps, as a user gets them."""

import json

import pytest
from jobs import factor_files, simulate, task_of
from support import DATA, mabfws

from mabfws import Load, solve

SHARED = {"public": "dug wired laid", "goal": "(laid) (wired)"}
# The builder's two crews work side by side, and one must wait for the digger.
FACTORS = (
    factor_files("builder", [("wire", "", "(wired)", 5), ("lay", "(dug)", "(laid)", 4)], **SHARED),
    factor_files("digger", [("dig", "", "(dug)", 2.5)], **SHARED),
)


@pytest.fixture
def site(tmp_path):
    for files in FACTORS:
        for name, text in files.items():
            (tmp_path / name).write_text(text)
    return tmp_path


def test_python(site):
    result = solve(site)
    assert (result.cost, result.makespan, result.duration) == (11.5, 2, 6.5)
    assert result.loads == {"builder": Load(cost=9, busy=6.5), "digger": Load(cost=2.5, busy=2.5)}
    assert {step.action: (step.begins, step.after) for step in result.plan} == {
        "wire": (0, ()),
        "dig": (0, ()),
        "lay": (2.5, ()),
    }


def test_json(site):
    result = json.loads(mabfws("solve", site, "--json").stdout)
    assert (result["makespan"], result["duration"]) == (2, 6.5)
    assert result["loads"] == {"builder": {"cost": 9, "busy": 6.5}, "digger": {"cost": 2.5, "busy": 2.5}}
    assert sorted(step["begins"] for step in result["schedule"]["builder"]) == [0, 2.5]


@pytest.mark.parametrize(("flags", "proof"), [([], []), (["--optimize"], ["; optimal: no plan is cheaper"])])
def test_text(site, flags, proof):
    loads = ["; builder: cost 9, busy 6.5", "; digger: cost 2.5, busy 2.5", "; duration = 6.5"]
    assert mabfws("solve", site, *flags).stdout.splitlines()[3:] == [*loads, *proof, "; cost = 11.5"]


@pytest.mark.parametrize(("share", "duration"), [("plans", 6.5), ("reachability", None), ("states", None)])
def test_owners_get_times_only_where_all_share_plans(share, duration):
    job = simulate(task_of(*FACTORS).factors, held=False, share=share)
    assert job.outcome.duration == duration
    assert {step.begins is None for step in job.plan} == {duration is None}


def test_own_steps_that_touch_one_private_fact_stay_in_order():
    steps = [("sand", "(free)", "(sanded) (not (free)) (dusty)", 2), ("coat", "(dusty)", "(coated)", 3)]
    shared = {"public": "sanded coated", "private": "free dusty", "init": "free", "goal": "(sanded) (coated)"}
    plan = simulate(task_of(factor_files("a", steps, **shared)).factors).plan
    assert [(step.begins, step.after) for step in plan] == [(0, ()), (2, (0,))]


def test_two_robots_of_one_owner_drive_at_once():
    result = solve(DATA / "models" / "two-robots-one-owner", in_process=True)
    assert (result.makespan, result.duration, result.loads) == (1, 1, {"acme": Load(cost=2, busy=1)})
