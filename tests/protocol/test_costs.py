"""Cost arithmetic is exact."""

from fractions import Fraction

import pytest
from jobs import factor_files, simulate, task_of
from support import DATA

from mabfws import BlackBox, Move, Status
from mabfws._costs import ONE, to_units
from mabfws._grounding.task import GroundEffect, GroundStep
from mabfws._pddl.loading import load
from mabfws._plans.part import Part
from mabfws._plans.shorten import EliminationState, Replayer, route
from mabfws._plans.text import format_plan
from mabfws._plans.validate import validate


@pytest.mark.parametrize("text", ["0", "7", "0.1", "14.142135623730951", "1e-05", "2.5e-17", "1000000000", "1e+18"])
def test_a_cost_is_the_decimal_that_was_written(text):
    assert Fraction(to_units(float(text)), ONE) == Fraction(text)


def test_only_zero_is_free():
    assert to_units(1e-300) == 1


def two_ways(first, second):
    """Each way is a list of costs. Agents `a` and `b` take its steps in turn."""
    steps, facts = {"a": [], "b": []}, ["start", "done"]
    for way, costs in (("x", first), ("y", second)):
        stages = ["start", *(f"{way}{n}" for n in range(1, len(costs))), "done"]
        facts += stages[1:-1]
        for n, cost in enumerate(costs):
            steps["ab"[n % 2]].append((f"{way}-{n}", f"({stages[n]})", f"(not ({stages[n]})) ({stages[n + 1]})", cost))
    shared = {"public": " ".join(facts), "init": "start", "goal": "(done)"}
    return task_of(*(factor_files(agent, actions, **shared) for agent, actions in steps.items()))


@pytest.mark.parametrize("held", [True, False])
@pytest.mark.parametrize(
    ("dear", "cheap", "text"),
    [
        (["0.300000000000001"], ["0.1", "0.2"], "0.3"),
        (["0.000000000002"], ["0", "0.000000000001"], "0.000000000001"),
        (["1000000000"] * 40 + ["0.00001"], ["1000000000"] * 40 + ["0", "0"], "40000000000"),
    ],
)
def test_the_least_difference_counts(dear, cheap, text, held):
    task = two_ways(dear, cheap)
    job = simulate(task.factors, optimize=True, held=held)
    assert job.outcome.optimal
    assert {step.action[0] for step in job.plan} == {"y"}
    assert format_plan(job.plan, job.outcome.cost).endswith(f"; cost = {text}\n")
    assert validate(task, job.plan) == job.outcome.cost


def test_the_same_total_in_another_order_is_no_better():
    job = simulate(two_ways(["0.1", "0.2", "0.3"], ["0.3", "0.2", "0.1"]).factors, optimize=True)
    assert (job.costs, job.outcome.plan, job.outcome.optimal) == ([0.6], 1, True)


@pytest.mark.parametrize("seed", range(3))
def test_optimizing_ends(seed):
    outcome = simulate(load(DATA / "faults" / "optimize-never-ends").factors, optimize=True, seed=seed).outcome
    assert (outcome.cost, outcome.optimal) == (3, True)


def test_a_cost_of_one_still_counts_after_a_million_million():
    actions = [(f"s{n}", f"(c{n})", f"(c{n + 1}) (not (c{n}))", 10**9) for n in range(1100)]
    actions += [("dear", "(c1100)", "(g) (not (c1100))", 1)]
    actions += [("x", "(c1100)", "(m) (not (c1100))", 0), ("y", "(m)", "(g) (not (m))", 0)]
    facts = " ".join(f"c{n}" for n in range(1101))
    task = task_of(factor_files("a", actions, public=f"g m {facts}", init="c0", goal="(g)"))
    outcome = simulate(task.factors, optimize=True).outcome
    assert (outcome.cost, outcome.optimal) == (1100 * 10**9, True)


def test_a_total_past_the_limit_is_an_error_and_not_no_plan():
    model = BlackBox(
        facts=[], initial=0, successors=lambda n, _: [Move("pay", n + 1, cost=1e18)], is_goal=lambda n: n == 200
    )
    job = simulate([model], names=["a"])
    assert job.outcome.status is Status.BAD_INPUT
    assert "costs more than 10^20" in str(job.agents[0].failure)


@pytest.mark.parametrize(("fine", "kept"), [(0, ["drive"]), (50, ["oil", "drive"])])
def test_agents_that_hide_costs_never_shorten_a_plan_into_a_dearer_one(fine, kept):
    """Without `oil`, `drive` still runs, but pays a fine."""
    oiled, there, always = 0, 1, (True, [])
    steps = [
        GroundStep("oil", (), 1, always, [GroundEffect(always, [oiled], [], 1)], 0),
        GroundStep(
            "drive", (), 1, always, [GroundEffect(always, [there], [], 1), GroundEffect(~oiled, [], [], fine)], 1
        ),
    ]
    replayer, elimination = Replayer(Part(1, steps, [], there, 64, True), 2, tells_costs=False), EliminationState()
    while elimination:
        for _, stage, positions in route([0, 0], 1):
            replayer.visit(elimination, stage, positions)
        assert not elimination.saved
        elimination = elimination.next_pass(2)
    assert [step.action for step in replayer.steps.values()] == kept
