"""Samples of other people's data sets, which docs/bench-command.md says where to get.

MABFWS_TEST_DATA names the folder that holds `codmap15`, `timed` and `wild`. A set that is not there is skipped.
"""

import csv
import os
from pathlib import Path

import checker
import pytest
from factor_checks import assert_kept_apart, assert_survives_writing
from support import ROOT
from timed_checker import steps_and_makespan

from mabfws import solve
from mabfws._bench.single_goal import split_goals
from mabfws._bench.tasks import find_tasks
from mabfws._cli import main
from mabfws._grounding.together import ground_together
from mabfws._pddl.loading import load
from mabfws._plans.text import format_plan

SETS = Path(os.environ.get("MABFWS_TEST_DATA", ROOT.parent / "shared" / "data"))


def needs(name):
    reason = f"needs the public data set `{name}` in the folder MABFWS_TEST_DATA: see docs/bench-command.md"
    return pytest.mark.skipif(not (SETS / name).is_dir(), reason=reason)


def each_folder_of(name):
    folders = [pytest.param(path, id=path.name) for path in sorted(SETS.glob(f"{name}/*/"))]
    return pytest.mark.parametrize("folder", folders or [pytest.param(None, marks=needs(name))])


@needs("codmap15")
def test_codmap_splits_into_as_many_tasks_as_in_the_paper():
    tasks = find_tasks([SETS / "codmap15"])
    assert (len(tasks), len(list(split_goals(tasks)))) == (240, 3404)


@each_folder_of("codmap15")
def test_a_codmap_domain_splits_grounds_and_is_solved(folder):
    domain = folder / "domain.pddl"
    problems = sorted(set(folder.glob("*.pddl")) - {domain}, key=lambda path: (path.stat().st_size, path.name))
    for problem in problems[::9]:
        loaded = load(domain, problem)
        assert not loaded.warnings
        assert_kept_apart(loaded)
        assert_survives_writing(loaded)
        assert not any(task.unreachable_goals for task in ground_together(loaded.factors))
    problem = folder / "p01.pddl" if folder.name == "wireless" else problems[0]
    result = solve(domain, problem, in_process=True, time_limit=60)
    assert checker.Task(domain, problem).cost(format_plan(result.plan, 0)) == result.cost


@each_folder_of("wild")
def test_a_factored_task_as_its_author_wrote_it(folder, tmp_path):
    assert [task.paths for task in find_tasks([folder])] == [(folder.resolve(),)]
    assert_survives_writing(load(folder))
    result = solve(folder, in_process=True, time_limit=60)
    if folder.name.startswith("fmap"):  # which the checker cannot read until it is MA-PDDL
        assert main(["factor", str(folder), str(tmp_path)]) == 0
        folder = tmp_path
    assert checker.Task(folder).cost(format_plan(result.plan, 0)) == result.cost


@each_folder_of("timed")
def test_a_competition_task_with_agents_inferred(folder, tmp_path):
    agents = dict(csv.reader((folder.parent / "agents.tsv").read_text().splitlines(), delimiter="\t"))
    paths = folder / "domain.pddl", folder / "p03.pddl"
    result = solve(*paths, agents=agents[folder.name.split("-")[0]].split(), in_process=True, time_limit=60)
    (tmp_path / "plan").write_text(format_plan(result.plan, 0))
    duration = None if "numeric" in folder.name else pytest.approx(result.duration)
    assert steps_and_makespan(*paths, tmp_path / "plan") == (len(result.plan), duration)
