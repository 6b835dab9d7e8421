import json
from collections import Counter
from itertools import combinations

import pytest
from checker import plan_cost
from support import EXAMPLES, mabfws

from mabfws._bench.generators import FAMILIES, FLEETS, write_family, write_fleet
from mabfws._cli import main
from mabfws._pddl.loading import load

SIZES = {  # agents, and packages or blocks
    "logistics": ({5, 6}, {10, 11, 12}),
    "logistics-large": ({10, 11, 12}, {10, 11, 12}),
    "blocks": ({6, 7}, {7, 8}),
    "blocks-large": ({10, 11, 12}, {7, 8}),
}


def contents(folder):
    return {path.relative_to(folder): path.read_text() for path in folder.rglob("*.pddl")}


def test_mbs_is_eighty_labelled_tasks_that_depend_on_the_seed_alone(tmp_path):
    folders = mabfws("generate", "mbs", tmp_path / "all").stdout.splitlines()
    assert len(set(folders)) == 80
    files = contents(tmp_path / "all")
    assert all(text.startswith("; Generated") and path.parts[0].startswith("generated") for path, text in files.items())

    mabfws("generate", "blocks", tmp_path / "two", "--count", 2)
    assert contents(tmp_path / "two").items() < files.items()
    mabfws("generate", "blocks", tmp_path / "other", "--count", 1, "--seed", 1)
    goals = [[text.partition(":goal")[2] for text in contents(tmp_path / name).values()] for name in ("two", "other")]
    assert not set(goals[1]) <= set(goals[0])


@pytest.mark.parametrize("family", FAMILIES)
def test_sizes_privacy_and_a_connected_map(tmp_path, family):
    place, thing = ("city", "package") if "logistics" in family else ("stack", "block")
    for folder in write_family(tmp_path, family, 4, seed=0):
        factors = load(folder).factors
        things = factors[0].objects_of[thing]
        assert len(factors) in SIZES[family][0]
        assert len(things) in SIZES[family][1]

        rows = [set(factor.objects_of[place]) for factor in factors]
        owners = Counter(name for row in rows for name in row)
        for factor, row in zip(factors, rows, strict=True):
            assert len(row) in (range(9, 16) if place == "city" else range(5, 8))
            assert factor.private_objects == {factor.agent} | {name for name in row if owners[name] == 1}
            assert len(factor.goal.parts if hasattr(factor.goal, "parts") else [factor.goal]) < len(things)

        reached = set(rows[0])
        for _ in rows:
            reached = reached.union(*(row for row in rows if row & reached))
        assert reached == set(owners)
        assert sum(bool(one & other) for one, other in combinations(rows, 2)) >= len(rows), "the map has a cycle"


@pytest.mark.parametrize("family", ["logistics", "blocks"])
def test_a_task_is_solved_and_the_checker_agrees(tmp_path, family):
    (folder,) = write_family(tmp_path, family, 1, seed=0)
    assert main(["solve", str(folder), "--in-process", "--plan", str(tmp_path / "plan"), "--time-limit", "60"]) == 0
    assert plan_cost(folder, tmp_path / "plan") > 0


@pytest.mark.parametrize("family", FLEETS)
@pytest.mark.parametrize(("agents", "orders"), [(2, 1), (5, 12)])
def test_a_fleet_task_has_its_size_and_a_plan_that_the_checker_accepts(tmp_path, family, agents, orders, capsys):
    folder = write_fleet(tmp_path, family, agents, orders, seed=3)
    assert main(["solve", str(folder), "--in-process", "--plan", str(tmp_path / "plan"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert plan_cost(folder, tmp_path / "plan") == result["cost"]
    assert result["agents"] == agents
    assert sum(step.startswith("(deliver") or "stage5" in step for step in result["plan"]) == orders


def test_fleet_stands_for_four_families_in_four_sizes(tmp_path):
    assert len(set(mabfws("generate", "fleet", tmp_path).stdout.splitlines())) == 16


def test_the_bundled_example_is_what_the_generator_writes(tmp_path):
    assert contents(write_fleet(tmp_path, "couriers", 6, 60, seed=0)) == contents(EXAMPLES / "couriers")


def test_every_agent_of_a_relay_must_act(tmp_path):
    folders = mabfws("generate", "relay", tmp_path, "--agents", 4, "--parcels", 2, 20).stdout.splitlines()
    assert [len(load(folder).factors[0].objects_of["package"]) for folder in folders] == [2, 20]
    plan = mabfws("solve", folders[0], "--in-process").stdout.splitlines()
    assert {line.partition("; ")[2] for line in plan if line[0] == "("} == {"truck1", "truck2", "truck3", "truck4"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["relay", "--agents", "1"], "from 2"),
        (["blocks", "--agents", "3"], "for relay"),
        (["couriers", "--parcels", "3"], "for relay"),
        (["fleet", "--count", "3"], "for mbs"),
        (["relay", "--orders", "3"], "for the fleets"),
        (["towers"], "invalid choice"),
    ],
)
def test_bad_arguments(tmp_path, words, cause):
    done = mabfws("generate", words[0], tmp_path, *words[1:])
    assert (done.returncode, list(tmp_path.iterdir())) == (31, [])
    assert cause in done.stderr
