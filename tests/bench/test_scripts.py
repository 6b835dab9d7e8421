"""The scripts that prepare the manual's benchmarks."""

import hashlib
import runpy
import subprocess
import sys

import pytest
from checker import Task
from relay import write
from support import DATA, EXAMPLES, ROOT

from mabfws import solve
from mabfws._pddl.loading import load
from mabfws._plans.text import format_plan


def test_the_fleet_tasks_are_those_of_the_published_results(tmp_path):
    subprocess.run([sys.executable, ROOT / "benchmarks" / "fleet.py", tmp_path], check=True)
    digest = hashlib.sha256("".join(path.read_text() for path in sorted(tmp_path.glob("*/*"))).encode())
    assert digest.hexdigest() == "0c7a119f6b604530c2028cc7039979e1081714afbddf2196b1be2f6e5d51447d"


@pytest.mark.parametrize("folder", [EXAMPLES / "delivery", DATA / "joinery"], ids=lambda folder: folder.name)
def test_a_classical_planner_gets_the_same_task_without_agents(folder, tmp_path):
    classical = runpy.run_path(str(ROOT / "benchmarks" / "lama.py"))["classical"]
    write(tmp_path, {path.name: classical(path.read_text()) for path in folder.glob("*.pddl")})
    assert [factor.agent for factor in load(tmp_path).factors] == ["agent"]
    result = solve(tmp_path, in_process=True)
    assert Task(folder).cost(format_plan(result.plan, 0)) == result.cost


def test_the_benchmark_of_many_owners_reports_a_checked_plan():
    command = [sys.executable, ROOT / "benchmarks/owners.py", "--owners", "3", "--orders", "12", "--seconds"]
    *_, cost, left_out = subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()
    assert float(cost) > 150 and left_out == "0"
