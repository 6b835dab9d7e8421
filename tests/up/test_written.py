"""What the library's own writer gives must get the outcome that the engine gives on the same problem."""

import os
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

pytest.importorskip("unified_planning", reason="needs the `up` extra")

from unified_planning.io.ma_pddl_writer import MAPDDLWriter
from unified_planning.test.examples.multi_agent import get_example_problems
from up.generated import problem_of, write

import mabfws
from mabfws._pddl.loading import load, load_factor, parse_factor
from mabfws._pddl.task import Task
from mabfws._pddl.writing import write_factor
from mabfws._up.factors import task_of
from mabfws._up.vocabulary import Vocabulary

PROBLEMS = int(os.environ.get("MABFWS_TEST_PROBLEMS", 60))


def outcome(read):
    try:
        task = read()
        result = mabfws.solve(task, in_process=True, optimize=not task.is_timed)
    except (mabfws.InputError, mabfws.UnsupportedError) as error:
        print(error)
        return "refused", None
    return result.status, None if task.is_timed else result.cost


@cache
def engines(seed):
    problem = problem_of(seed)
    return outcome(lambda: task_of(problem, Vocabulary(problem)))


def _domain_in(folder):
    return (folder / "domain.pddl").read_text()


def as_pool_gets_it(folder):
    return Task(tuple(parse_factor(*write_factor(factor), factor.agent) for factor in load(folder).factors))


def as_owners_read_it(folder):
    names = sorted(path.name.removesuffix("_domain.pddl") for path in folder.glob("*_domain.pddl"))
    return Task(tuple(load_factor(folder / f"{n}_domain.pddl", folder / f"{n}_problem.pddl", n) for n in names))


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0", "1.2.0", "installed"])
def test_generated_problems(release, tmp_path):
    if release != "installed":
        pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--retries=0", "--target", tmp_path / "library"]
        if subprocess.run([*pip, f"unified-planning=={release}"], capture_output=True).returncode:
            pytest.skip(f"pip cannot get unified-planning {release}")
    script = [sys.executable, Path(__file__).with_name("generated.py"), tmp_path / "written", str(PROBLEMS)]
    subprocess.run(script, env=os.environ | {"PYTHONPATH": str(tmp_path / "library")}, check=True)
    seen, wrong = Counter(), []
    for folder in sorted(tmp_path.glob("written/*/*")):
        expected = engines(int(folder.parent.name))
        seen[expected[0]] += 1
        if expected[0] == "refused" and folder.name == "unfactored" and ":durative" in _domain_in(folder):
            continue  # the writer does not say whose a durative action is, so a fault in it need not show
        readers = [load, as_pool_gets_it] if release == "installed" else [load]
        if release == "installed" and folder.name == "factored" and expected[0] != "refused":
            readers.append(as_owners_read_it)
        for read in readers:
            found = outcome(lambda read=read, folder=folder: read(folder))
            if found[0] == "refused" and read is as_owners_read_it:
                seen["too little to go by"] += 1  # a goal names another's fluent without Dot
            elif found != expected:
                wrong.append(f"{folder} by {read.__name__}: {found}, not {expected}")
                print("so", wrong[-1])
    assert not wrong
    assert min(seen["solved"], seen["unsolvable"]) > PROBLEMS / 12 and seen["refused"]
    assert seen["too little to go by"] < PROBLEMS / 8


@pytest.mark.parametrize("unfactored", [False, True])
@pytest.mark.parametrize("name", get_example_problems())
def test_the_librarys_examples(name, unfactored, tmp_path):
    writer = MAPDDLWriter(get_example_problems()[name].problem, unfactored=unfactored)
    if writer.problem_kind.has_object_fluents():
        pytest.skip("the writer refuses object fluents")
    writer.write_ma_domain(tmp_path)
    writer.write_ma_problem(tmp_path)
    assert mabfws.solve(load(tmp_path), in_process=True).status is mabfws.Status.SOLVED


def test_an_owner_may_replace_what_the_writer_gave_it_by_files_without_types(tmp_path):
    writer = MAPDDLWriter(get_example_problems()["ma-loader"].problem)
    writer.write_ma_domain(tmp_path)
    writer.write_ma_problem(tmp_path)
    (tmp_path / "robot2_domain.pddl").write_text("(define (domain mine) (:predicates (idle)))")
    (tmp_path / "robot2_problem.pddl").write_text("(define (problem mine) (:domain mine) (:goal (and)))")
    assert [(factor.agent, bool(factor.actions)) for factor in load(tmp_path).factors] == [
        ("robot1", True),
        ("robot2", False),
    ]


def test_no_factor_keeps_what_the_writer_told_it_of_anothers_private_fluents(tmp_path):
    checked = 0
    for seed in range(30):
        problem = problem_of(seed)
        writer = MAPDDLWriter(problem, rewrite_bool_assignments=True)
        write(seed, tmp_path)
        if engines(seed)[0] == "refused" or not (folder := tmp_path / str(seed) / "factored").exists():
            continue
        writer.get_ma_domains()
        factors = {factor.agent: repr(factor) for factor in load(folder).factors}
        for agent in problem.agents:
            owner = writer.get_ma_pddl_name(agent)
            for name in (f"a_{writer.get_ma_pddl_name(each)}" for each in agent.private_fluents):
                for text in (text for other, text in factors.items() if other != owner):
                    assert f"'{name}', '{owner}'" not in text and f"'{name}', ('{owner}'" not in text
                    assert f"{name}_{owner}'" not in text
                    checked += 1
    assert checked > 50
