"""No plan leaves unchecked, and none is worse or valued otherwise than it should be."""

import json
from dataclasses import replace

import pytest
from jobs import simulate
from metric_tasks import CLEANING, taxi
from relay import task, texts, write
from support import mabfws

from mabfws import BlackBox, Move, Status, solve
from mabfws._local import record
from mabfws._options import Options
from mabfws._pddl.loading import load_texts
from mabfws._plans.assemble import assemble
from mabfws._plans.validate import validate_plan
from mabfws._solve import run

COUNTER = """from mabfws import BlackBox, Move
print("loading")
box = BlackBox(facts=["(done)"], goals=["(done)"], initial=0,
               successors=lambda n, _: [Move("count", n + 1) if n < 2 else Move("finish", n, add="(done)")])
"""


@pytest.fixture
def first_step_lost(monkeypatch):
    def damaged(parts, names):
        plan = assemble(parts, names)
        return plan._replace(steps=plan.steps[1:])

    monkeypatch.setattr(record, "assemble", damaged)


@pytest.mark.parametrize("options", [{"in_process": True}, {}, {"in_process": True, "best_effort": True}], ids=str)
def test_an_invalid_plan_of_ours_is_a_failure(options, first_step_lost):
    result = solve(task(), **options)
    assert (result.status, result.plan, result.cost, result.optimal) == (Status.FAILED, (), None, False)
    assert "a fault of its own: step " in result.message


def test_no_invalid_plan_is_told_on_the_way(first_step_lost):
    told = []
    result = run(task(), {}, Options(optimize=True), None, 0, None, lambda: False, None, None, told.append)
    assert (result.status, told) == (Status.FAILED, [])


def test_a_partial_plan_must_reach_every_goal_that_it_does_not_name(monkeypatch):
    files = {
        "domain.pddl": "(define (domain d) (:predicates (a) (b) (c)) (:action go :effect (a)))",
        "problem.pddl": "(define (problem p) (:domain d) (:goal (and (a) (b) (or (b) (c)))))",
    }
    assert solve(load_texts(files), in_process=True, best_effort=True).left_out == ("(b)", "(or (b) (c))")
    monkeypatch.setattr(record, "assemble", lambda *given: assemble(*given)._replace(left_out=("(b)",)))
    assert solve(load_texts(files), in_process=True, best_effort=True).status is Status.FAILED


@pytest.mark.parametrize("in_process", [True, False])
def test_a_black_boxs_steps_are_checked_where_it_may_run(in_process, tmp_path, first_step_lost, capsys):
    (path,) = write(tmp_path, {"counter.py": COUNTER})
    result = solve(models={"c": f"{path}:box"}, in_process=in_process)
    assert (result.status, "has no such move here" in result.message) == (Status.FAILED, True)
    assert capsys.readouterr().out == "loading\n" * in_process


def test_moves_of_one_name_are_all_tried():
    def successors(place, _):
        return [Move("step", place + by) for by in (-1, 0, 1) if abs(place + by) <= 12]

    box = BlackBox(facts=[], initial=0, successors=successors, is_goal=lambda place: place == 12)
    assert len(solve(models={"walker": box}).plan) == 12


@pytest.mark.parametrize(
    ("metric", "value"),
    [("minimize (+ (fee) (* 2 (litres)))", 54), ("minimize (- (litres) 10)", -3), ("maximize (tank)", -3.5)],
)
def test_the_cost_is_the_metrics_value(metric, value, tmp_path):
    seen, paths = [], write(tmp_path, taxi(metric))
    result = solve(*paths, in_process=True, progress=seen.append)
    result.write_plan(tmp_path / "plan")
    assert result.cost == seen[-1].best_cost == value
    assert (tmp_path / "plan").read_text().endswith(f"; cost = {value}\n")
    assert mabfws("validate", *paths, tmp_path / "plan").stdout == f"valid steps=1 cost={value}\n"


@pytest.mark.parametrize("share", ["states", "reachability"])
def test_optimize_never_ends_with_a_plan_that_is_worse_than_its_first(share):
    result = solve(load_texts(CLEANING, agents=["bot"]), in_process=True, optimize=True, share=share)
    assert (result.cost, result.duration, result.history[-1].best_cost) == (20, 20, 20)


def test_owners_who_cannot_time_a_plan_keep_one_whose_steps_overlap():
    cleaning = load_texts(CLEANING, agents=["bot"])
    job = simulate(cleaning.factors, held=False, optimize=True, share="reachability")
    assert validate_plan(cleaning, [replace(step, begins=20.5 * step.start) for step in job.plan]).cost == 20
    assert simulate(cleaning.factors, held=False, optimize=True, share="states").costs[-1] == 36


def test_bare_steps_have_no_comment(tmp_path):
    paths = write(tmp_path, texts())
    done = mabfws("solve", *paths, "--in-process", "--bare", "--plan", tmp_path / "plan")
    usual = json.loads(mabfws("solve", *paths, "--in-process", "--bare", "--json").stdout)["plan"]
    assert done.stdout == (tmp_path / "plan").read_text() == "".join(f"{line.split(' ; ')[0]}\n" for line in usual)
    assert all(" ; " in line for line in usual)
