"""Durative actions: plans as users get them, and the validator's rules."""

import json
import re

import pytest
from checker import Rejected
from porters import PLAN, task, texts
from relay import write
from support import DATA, EXAMPLES, mabfws
from timed_checker import steps_and_makespan

from mabfws import Status, solve
from mabfws._pddl.loading import load, load_texts
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.text import format_plan, read_plan
from mabfws._plans.validate import validate_plan

STEP = re.compile(r"\d+\.\d{3,6}: \([\w -]+\) \[\d+\.\d{3,6}\] ; \w+")
BARE = re.sub(r" ; \w+", "", PLAN)
LPGS = re.sub(r"\[(.*)\]", r"[D:\1; C:0.10]", BARE).upper()
EARLIER = "0.000: (take ann crate west) [1.000]\n"
MATCH = {
    "domain.pddl": """(define (domain cellar) (:predicates (light) (match) (mended))
  (:durative-action strike :parameters () :duration (= ?duration 5) :condition (at start (match))
    :effect (and (at start (not (match))) (at start (light)) (at end (not (light)))))
  (:durative-action mend :parameters () :duration (= ?duration 2) :condition (over all (light))
    :effect (at end (mended))))""",
    "problem.pddl": "(define (problem fuse) (:domain cellar) (:init (match)) (:goal (mended)))",
}


def validated(folder, plan, *edits):
    return validate_plan(task(*edits), read_plan(*write(folder, {"plan": plan})))


def test_a_plan_over_grpc_has_times_and_steps_that_overlap(tmp_path):
    paths = write(tmp_path, texts())
    done = mabfws("solve", *paths, "--plan", tmp_path / "plan", "--report", tmp_path / "page.html", "--json")
    result, lines = json.loads(done.stdout), (tmp_path / "plan").read_text().splitlines()
    steps = [line for line in lines if line[0] != ";"]
    assert all(STEP.fullmatch(line) for line in steps)
    assert {*PLAN.splitlines()[:2], "1.002: (secret-go ann west hub) [2.500] ; ann"} < set(steps)
    assert [float(line.partition(":")[0]) for line in steps] == sorted(float(line.partition(":")[0]) for line in steps)
    expected = f"valid steps={len(steps)} cost={result['duration']} duration={result['duration']}\n"
    assert mabfws("validate", *paths, tmp_path / "plan").stdout == expected
    assert str(result["duration"]) in (tmp_path / "page.html").read_text()


def test_one_agents_independent_steps_overlap():
    result = solve(EXAMPLES / "campus", in_process=True, time_limit=60)
    assert validate_plan(load(EXAMPLES / "campus"), result.plan)[:2] == pytest.approx((result.cost, result.duration))
    assert len({step.arguments[0] for step in result.plan if step.begins == 0}) > 3
    assert sum(step.action == "deliver" for step in result.plan) == 50
    assert any(step.action == "recharge" for step in result.plan)


def test_a_durative_actions_agent_is_enough_to_make_a_task_unfactored():
    files = {
        "domain.pddl": """(define (domain lamps) (:types robot) (:predicates (lit ?r - robot))
  (:durative-action light :agent ?r - robot :parameters () :duration (= ?duration 1) :effect (at end (lit ?r))))""",
        "problem.pddl": "(define (problem two) (:domain lamps) (:objects a b - robot) (:goal (and (lit a) (lit b))))",
    }
    assert [factor.agent for factor in load_texts(files).factors] == ["a", "b"]


def test_the_metric_weighs_time_and_functions():
    metric = {
        "(:goal (lies crate east))": "(:goal (lies crate east)) (:metric minimize (+ (* 2 (total-time)) (lifts)))"
    }
    result = solve(task(metric), in_process=True)
    assert result.cost == pytest.approx(2 * result.duration + 2)
    assert validate_plan(task(metric), result.plan).cost == pytest.approx(result.cost)


def test_actions_that_must_overlap_are_not_called_hopeless(tmp_path):
    paths = write(tmp_path, MATCH)
    assert "0.002: (mend) [2.000]" in mabfws("solve", *paths, check=True).stdout
    done = mabfws("solve", *paths, "--heuristic", "f6")
    assert (done.returncode, "overlap" in done.stderr) == (12, True)
    write(tmp_path, {"plan": "0: (strike) [5]\n0.01: (mend) [2]"})
    assert mabfws("validate", *paths, tmp_path / "plan").stdout == "valid steps=2 cost=5 duration=5\n"


@pytest.mark.parametrize("options", [{}, {"share": "states"}, {"heuristic": "f6"}, {"optimize": True}], ids=str)
def test_running_dry_says_why(options):
    result = solve(task({"(< (lifts) 2)": "(< (lifts) 1)"}), in_process=True, **options)
    assert (result.status, "overlap" in result.message) == (Status.EXHAUSTED, True)


def test_factors_keep_durations_and_numbers_and_nobody_elses(tmp_path):
    mabfws("factor", *write(tmp_path, texts()), tmp_path / "factors", check=True)
    assert "2.5" not in (tmp_path / "factors" / "problem-bob.pddl").read_text()
    factored = load(tmp_path / "factors")
    assert validate_plan(factored, read_plan(*write(tmp_path, {"plan": PLAN})))[:2] == pytest.approx((18.003, 18.003))
    assert solve(factored, in_process=True).plan == solve(task(), in_process=True).plan


def test_check_lists_whose_each_value_is(tmp_path):
    ann, _ = json.loads(mabfws("check", *write(tmp_path, texts()), "--json").stdout)["agents"]
    assert (ann["private_values"], ann["public_values"]) == (["(secret-charge ann)"], ["(lifts)"])


@pytest.mark.parametrize(
    "text",
    [
        PLAN,
        "; LPG-td\n; MakeSpan 18.00\n\n" + re.sub(r" ; \w+", "", PLAN).upper().replace(":", ":   "),
        "".join(reversed(PLAN.splitlines(keepends=True))).replace(" [0.000]", "").replace(") [", ")  ["),
        PLAN.replace("[2.500]", "[2.4996]"),
        LPGS,
        f"Parsing... done.\nPlan computed:\n   Time: (ACTION) [action Duration; action Cost]\n{LPGS}\nActions: 8",
        f"Number of literals: 6\nb (2.000 | 2.000)b (1.000 | 8.020);;;; Solution Found\n; Cost: 18.003\n{BARE}",
        f"(G)\n; Plan found with metric 30\n{EARLIER}\n * All goal deadlines now no later than 30\n"
        f"; Plan found with metric 18.003\n{BARE}\nResorting to best-first search\n(G)b (1.000 | 9.000)",
        f"Timeout: 0 seconds\nFound new plan:\n{EARLIER}Rescheduled Plan:\n{BARE}Makespan: 18\nFound new plan:",
    ],
    ids=["ours", "lpg", "unsorted", "rounded", "lpg's costs", "lpg's output", "popf's", "optic's", "tfd's"],
)
def test_other_planners_plans(text, tmp_path):
    assert validated(tmp_path, text)[:2] == pytest.approx((18.003, 18.003))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.001:", "0.5:", "step 1, (take ann crate west), at time 0.5: the condition over all (secret-at ann west)"),
        ("3.502:", "3.4:", "step 4, (leave ann crate hub), at time 3.4: the precondition (secret-at ann hub)"),
        ("3.502:", "3.501:", "at time 3.501: the precondition (secret-at ann hub)"),
        ("[2.500]", "[2.4]", "at time 1.001: the bound (= ?duration (secret-minutes ann west hub)) does not hold"),
        ("[2.500]", "[D:2.4; C:2.5]", "step 3, (secret-go ann west hub), at time 1.001: the bound (= ?duration"),
        ("[4.000]", "[4.5]", "step 6, (secret-rest bob), at time 7.001: the bound (<= ?duration 4)"),
        ("[4.000]", "[3]", "at time 11.002: the condition at start (>= (secret-charge bob) (secret-minutes bob hub"),
        ("[4.000]", "[3]", "(secret-charge bob) is 6"),
        (" [4.000]", "", "it has no duration"),
        ("18.003: (leave bob crate east) [0.000]", "", "the goal (lies crate east) does not hold"),
        ("11.002:", "11.001: (secret-rest bob) [1]\n12.002:", "clashes with step 6 over (secret-charge bob)"),
    ],
)
def test_a_fault_is_named_with_its_step_and_time(old, new, message, tmp_path):
    with pytest.raises(InvalidPlan, match=re.escape(message)):
        validated(tmp_path, PLAN.replace(old, new))


def test_a_condition_at_end_is_checked_at_the_end(tmp_path):
    with pytest.raises(InvalidPlan, match=r"step 5, .* at time 8.001: the condition at end \(< \(lifts\) 2\)"):
        validated(tmp_path, PLAN, {"(= (lifts) 0)": "(= (lifts) 1)"})


def test_increases_may_happen_together_but_two_takers_may_not(tmp_path):
    assert validated(tmp_path, PLAN.replace("7.001: (secret-rest bob) [4.000]", "7.001: (secret-rest bob) [2]\n" * 2))
    with pytest.raises(InvalidPlan, match=r"clashes with step 1 over \(lies crate west\)"):
        validated(tmp_path, PLAN.splitlines(keepends=True)[0] + PLAN)


def test_over_all_need_not_hold_at_either_end(tmp_path):
    assert validate_plan(load_texts(MATCH), read_plan(*write(tmp_path, {"plan": "0: (strike) [5]\n3: (mend) [2]"})))
    with pytest.raises(InvalidPlan, match="at time 5: the condition over all"):
        validate_plan(load_texts(MATCH), read_plan(*write(tmp_path, {"plan": "0: (strike) [5]\n3.1: (mend) [2]"})))


@pytest.mark.parametrize("kind", ["durative", "numeric"])
def test_a_plain_task_with_agents_inferred_satisfies_the_independent_validator(kind, tmp_path):
    paths = DATA / "survey" / f"domain-{kind}.pddl", DATA / "survey" / "problem.pddl"
    result = solve(*paths, agents=["drone"], in_process=True)
    lines = format_plan(result.plan, 0).splitlines(keepends=True)
    whole, flat = write(tmp_path, {"whole": "".join(lines), "flat": "".join(s for s in lines if "(recharge" not in s)})
    assert len(result.agents) == 2
    duration = pytest.approx(result.duration) if kind == "durative" else None
    assert steps_and_makespan(*paths, whole) == (len(result.plan), duration)
    with pytest.raises(Rejected):
        steps_and_makespan(*paths, flat)


@pytest.mark.parametrize("kind", ["durative", "numeric"])
def test_the_hospitals(kind):
    hospital = load(DATA / "models" / f"hospital-6x30-{kind}")
    result = solve(hospital, time_limit=60)
    assert validate_plan(hospital, result.plan).cost == pytest.approx(result.cost)
