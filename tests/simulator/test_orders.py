"""Whatever `simulate` holds back must come back, in any order."""

import random

import pytest

from mabfws import Options, Status
from mabfws._pddl.loading import load_texts, parse_factor
from mabfws._pddl.writing import write_factor
from mabfws._simulator.orders import hold_back
from mabfws._simulator.simulator import Disturbances, Simulator

WELLS = ("north", "south", "east")
DOMAIN = """(define (domain wells) (:requirements :adl :action-costs :multi-agent :unfactored-privacy)
  (:types rover well)
  (:predicates (sampled ?w - well) (capped ?w - well) (:private ?r - rover (at ?r - rover ?w - well)))
  (:functions (total-cost) (track ?a ?b - well) (depth ?w - well) (age ?w - well) - number)
  (:action sample :agent ?r - rover :parameters (?a ?b - well) :precondition (at ?r ?a)
    :effect (and (not (at ?r ?a)) (at ?r ?b) (sampled ?b) (increase (total-cost) COST)))
  (:action cap :agent ?r - rover :parameters (?w - well) :precondition (at ?r ?w) :effect (capped ?w)))"""
DEPTHS = " ".join(f"(= (depth {well}) 2)" for well in WELLS)
TRACKS = " ".join(f"(= (track {a} {b}) 3)" for a in ("camp", *WELLS) for b in WELLS if a != b)


def wells(cost="(depth ?b)", init=DEPTHS):
    problem = f"""(define (problem field) (:domain wells) (:objects r1 r2 - rover camp {" ".join(WELLS)} - well)
      (:init (at r1 camp) (at r2 camp) (= (depth camp) 1) {init})
      (:goal (and {" ".join(f"(sampled {well})" for well in WELLS)})) (:metric minimize (total-cost)))"""
    return load_texts({"domain.pddl": DOMAIN.replace("COST", cost), "problem.pddl": problem})


SHAPES = {
    "values between two orders": {"cost": "(track ?a ?b)", "init": TRACKS},
    "the only value of a function": {"init": f"{DEPTHS} (= (age north) 7)"},
    "a value that no change can spell": {"init": DEPTHS.replace("north) 2", f"north) 2.{'1' * 50}")},
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_goal_is_reached_when_all_are_held_back(shape):
    models = {factor.agent: factor for factor in wells(**SHAPES[shape]).factors}
    for seed in range(2):
        result = Simulator(models, Options(seed=seed, time_limit=10), Disturbances(failures=0, orders=3)).run()
        assert result.status is Status.SOLVED, result.message
        assert {step.arguments[-1] for step in result.done} >= set(WELLS)


def test_a_goal_for_all_wells_is_about_those_held_back_too():
    domain, problem = write_factor(wells().factors[0])
    factor = parse_factor(domain, problem.replace("(:goal (and", "(:goal (and (forall (?w - well) (capped ?w))"), "r1")
    result = Simulator({"r1": factor}, Options(time_limit=10), Disturbances(failures=0, orders=3)).run()
    assert {step.arguments[-1] for step in result.done if step.action == "cap"} == {"camp", *WELLS}


def test_a_thing_of_its_own_arrives_with_its_order():
    factors, orders = hold_back(wells().factors, 3, random.Random(0))
    assert not set(WELLS) & set(factors[0].objects_of["object"])
    assert {name for order in orders for name in order.changes["r1"].objects} == set(WELLS)
