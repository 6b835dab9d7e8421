"""What factored files do in public collections, each on a small task: a baker needs the miller's flour."""

import checker
import pytest
from factor_checks import assert_survives_writing
from relay import write

from mabfws import solve
from mabfws._pddl.loading import load
from mabfws._plans.text import format_plan

FILES = {
    "domain-miller.pddl": """(define (domain bread) (:requirements :factored-privacy :typing) (:types sack tool)
      (:constants rye - sack) (:predicates (milled ?s - sack) (baked ?s - sack) (:private (ready ?t - tool)))
      (:action set :parameters (?t - tool) :effect (ready ?t))
      (:action grind :parameters (?t - tool ?s - sack) :precondition (ready ?t) :effect (milled ?s)))""",
    "problem-miller.pddl": """(define (problem loaf) (:domain bread) (:objects (:private stone - tool))
      (:init) (:goal (baked rye)))""",
    "domain-baker.pddl": """(define (domain bread) (:requirements :factored-privacy :typing) (:types sack tool)
      (:constants rye - sack) (:predicates (milled ?s - sack) (baked ?s - sack) (:private (hot ?t - tool)))
      (:action heat :parameters (?t - tool) :effect (hot ?t))
      (:action bake :parameters (?t - tool ?s - sack) :precondition (and (hot ?t) (milled ?s)) :effect (baked ?s)))""",
    "problem-baker.pddl": """(define (problem loaf) (:domain bread) (:objects (:private oven - tool))
      (:init ) (:goal (baked rye) ))""",
}
QUIRKS = {  # the edits, and the least cost
    "no action has an agent parameter": ({}, 4),
    "several private blocks": ({"(:private (hot": "(:private (spare)) (:private (hot"}, 4),
    "private constants, and no objects": (
        {
            "(:objects (:private stone - tool))": "",
            "(:objects (:private oven - tool))": "",
            "(:constants rye - sack)": "(:constants rye - sack (:private kit - tool))",
        },
        4,
    ),
    "one private name for two things": ({"(hot": "(ready", "oven": "stone"}, 4),
    "no requirements": ({"(:requirements :factored-privacy :typing)": ""}, 4),
    "the domains' names differ": ({"bread) (:objects (:private oven": "bakery) (:objects (:private oven"}, 4),
    "only one knows a public fact": ({"(:init)": "(:init (milled rye))"}, 2),
    "each knows a part of the goal": (
        {"rye - sack": "rye oats - sack", "(:goal (baked rye) )": "(:goal (milled oats))"},
        5,
    ),
    "a negation in the initial state": ({"(:init)": "(:init (not (milled rye)) (not (ready stone)))"}, 4),
    "a type and a predicate of one name": ({"(milled": "(sack"}, 4),
}


@pytest.mark.parametrize("naming", ["{0}-{1}.pddl", "{1}_{0}.pddl"])
@pytest.mark.parametrize("quirk", QUIRKS)
def test_the_task_has_its_least_cost(quirk, naming, tmp_path):
    files, (edits, least) = FILES, QUIRKS[quirk]
    for old, new in edits.items():
        assert any(old in text for text in files.values()), old
        files = {name: text.replace(old, new) for name, text in files.items()}
    if "bakery" in files["problem-baker.pddl"]:
        files["domain-baker.pddl"] = files["domain-baker.pddl"].replace("bread", "bakery")
    write(tmp_path, {naming.format(*name.removesuffix(".pddl").split("-")): text for name, text in files.items()})
    result, independent = solve(tmp_path, optimize=True, in_process=True), checker.Task(tmp_path)
    assert result.cost == independent.cost(format_plan(result.plan, 0)) == independent.least_cost() == least
    assert_survives_writing(load(tmp_path))
