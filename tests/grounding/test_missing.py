"""A step cannot run without the values that it needs, and those are named only where they could help."""

import re

import pytest
from jobs import simulate

from mabfws import Status, solve
from mabfws._pddl.loading import load_texts, parse_factor
from mabfws._pddl.writing import write_factor
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.validate import validate
from mabfws._result import Step

PAYS = "(increase (total-cost) (toll ?a ?b))"


def roads(tolls, goal="(at island)", metric="(total-cost)", effect=PAYS, pre="", init=""):
    """A road is two places, and its toll if it has one."""
    ways = [road.split() for road in tolls.split(",")]
    facts = " ".join(f"(road {a} {b}) " + "".join(f"(= (toll {a} {b}) {n})" for n in toll) for a, b, *toll in ways)
    return load_texts(
        {
            "task.pddl": "(define (domain d) (:predicates (at ?p) (road ?a ?b)) "
            "(:functions (toll ?a ?b) (legs) (paid ?p) (height ?p)) (:action drive :parameters (?a ?b) "
            f":precondition (and (at ?a) (road ?a ?b) {pre}) :effect (and (not (at ?a)) (at ?b) {effect})))"
            "(define (problem p) (:domain d) (:objects home town farm mill island) "
            f"(:init (at home) (= (legs) 0) {facts} {init}) (:goal {goal}) {metric and f'(:metric minimize {metric})'})"
        }
    )


@pytest.mark.parametrize(
    ("metric", "effect"),
    [
        ("", PAYS),
        ("(total-time)", PAYS),
        ("(legs)", f"{PAYS} (increase (legs) 1)"),
        ("", f"(when (at home) {PAYS})"),
        ("", "(decrease (total-cost) (toll ?a ?b))"),
        ("", "(increase (total-cost) (/ 1 (legs)))"),
        ("(+ (total-cost) (* 0 (legs)))", "(increase (legs) (toll ?a ?b))"),
        ("(paid home)", "(increase (paid ?b) 1)"),
    ],
)
def test_a_step_needs_its_values_even_where_the_metric_does_not_count_them(metric, effect):
    task = roads("home island", metric=metric, effect=effect, init="(= (paid home) 0)")
    for factors in (task.factors, [parse_factor(*write_factor(task.factors[0]), "agent")]):
        assert simulate(factors).outcome.status is Status.UNSOLVABLE
    with pytest.raises(InvalidPlan, match="has no value"):
        validate(task, [Step("agent", "drive", ("home", "island"))])


def named(texts):
    return [re.match(r"\((.*?)\)", text)[1] for text in texts]


@pytest.mark.parametrize(
    ("tolls", "helps"),
    [
        ("home town 2, town home, town farm", []),
        ("home town 2, town home, town farm, town island", ["toll town island"]),
        ("home town, town farm, farm town, town island", ["toll home town", "toll town island"]),
        ("home farm, farm island, home town 1, town mill, mill island 1", ["toll town mill"]),
        ("home town 2, farm island", []),
    ],
)
def test_only_the_values_on_a_way_to_the_goal_are_named(tolls, helps):
    task = roads(tolls)
    assert named(task.missing_values()) == helps
    assert named(simulate(task.factors, held=False).agents[0].missing_values) == helps


def test_no_value_is_named_while_another_goal_is_hopeless():
    assert roads("home island", "(and (at island) (at mill))").missing_values() == []


def test_no_value_is_named_where_constants_forbid_the_way():
    heights = "(= (height town) 1) (= (height island) 9)"
    assert roads("home town, town island", pre="(< (height ?b) 5)", init=heights).missing_values() == []


def test_a_shortcut_is_named_where_the_known_way_is_too_long():
    task = roads("home town 1, town island 1, home island", pre="(< (legs) 1)", effect=f"{PAYS} (increase (legs) 1)")
    assert simulate(task.factors).outcome.status is Status.UNSOLVABLE
    assert named(task.missing_values()) == ["toll home island"]
    assert roads("home town 1, town island 1, home farm", pre="(> (legs) 0)", effect=PAYS).missing_values() == []


def test_a_value_that_a_peer_assigns_counts_for_an_agent_that_changes_it_too():
    domain = """(define (domain d) (:types setter user) (:predicates (done)) (:functions (x))
      (:action set :parameters (?s - setter) :effect (assign (x) 1))
      (:action bump :parameters (?u - user) :effect (increase (x) 1))
      (:action use :parameters (?u - user) :precondition (> (x) 0) :effect (done)))"""
    problem = "(define (problem p) (:domain d) (:objects s - setter u - user) (:goal (done)))"
    task = load_texts({"domain.pddl": domain, "problem.pddl": problem}, ["setter", "user"])
    assert [step.action for step in solve(task, in_process=True).plan] == ["set", "use"]
