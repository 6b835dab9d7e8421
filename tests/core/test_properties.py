"""Every search against an exhaustive one, on random tiny tasks, with deliveries delayed and reordered."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import random_linearisation, simulate
from tiny_tasks import tiny_task

from mabfws import Status
from mabfws._options import HEURISTICS
from mabfws._plans.assemble import total_cost
from mabfws._plans.validate import validate
from mabfws._search import strategies

COMPLETE = [
    {},
    {"share": "states"},
    {"filter_messages": True},
    {"filter_messages": True, "heuristic": "f6"},
    {"search": "mafs"},
    {"search": "mafsb"},
    *({"heuristic": name} for name in HEURISTICS),
]
seeds = st.integers(0, 2**32)
cases = given(seed=seeds, rich=st.booleans(), held=st.booleans(), delay=st.integers(0, 12))
seeded = settings(max_examples=80, derandomize=True, deadline=None, database=None)


def run(seed, rich, held, delay, **options):
    """Check any plan, and any order that its schedule allows. Return the job and the least cost."""
    tiny = tiny_task(seed, rich)
    task = tiny.task
    job = simulate(task.factors, held=held, delay=delay, seed=seed, **options)
    assert not any(agent.failure for agent in job.agents)
    if job.outcome.status is Status.SOLVED:
        assert validate(task, job.plan) == total_cost(job.plan) <= job.outcome.cost
        assert [step.position for step in job.plan] == list(range(len(job.plan)))
        assert validate(task, random_linearisation(job.plan, random.Random(seed))) == total_cost(job.plan)
    return job, tiny.least_cost()


def test_the_tasks_are_a_fair_mix():
    costs = [tiny_task(seed, seed % 2).least_cost() for seed in range(200)]
    assert costs.count(None) > 40
    assert sum(cost is not None and cost > 1 for cost in costs) > 40


@pytest.mark.parametrize("options", COMPLETE, ids=str)
@seeded
@cases
def test_a_complete_search_finds_a_plan_exactly_when_there_is_one(options, seed, rich, held, delay):
    job, least = run(seed, rich, held, delay, **options)
    assert job.outcome.status is (Status.UNSOLVABLE if least is None else Status.SOLVED)


@pytest.mark.parametrize("lane", range(1, len(strategies.DEFAULT["reachability"])))
@seeded
@cases
def test_each_lane_of_the_default_search_alone_is_complete_or_says_that_it_is_not(lane, seed, rich, held, delay):
    alone = (replace(strategies.DEFAULT["reachability"][lane], after_stalls=0),)
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(strategies.DEFAULT, "reachability", alone)
        job, least = run(seed, rich, held, delay)
    truth = Status.UNSOLVABLE if least is None else Status.SOLVED
    assert job.outcome.status in (truth, truth if alone[0].is_complete else Status.EXHAUSTED)


@pytest.mark.parametrize("options", [{}, {"share": "states"}, {"heuristic": "f4"}, {"filter_messages": True}], ids=str)
@seeded
@cases
def test_optimize_ends_with_the_least_cost(options, seed, rich, held, delay):
    job, least = run(seed, rich, held, delay, optimize=True, **options)
    assert (job.outcome.cost, job.outcome.optimal) == (least, least is not None)
    assert job.costs == sorted(set(job.costs), reverse=True)


@pytest.mark.parametrize("options", [{"search": "siw"}, {"heuristic": "g", "width": 1}, {"width": 2}], ids=str)
@seeded
@cases
def test_an_incomplete_search_never_denies_a_plan_that_exists(options, seed, rich, held, delay):
    job, least = run(seed, rich, held, delay, **options)
    assert job.outcome.status in (Status.EXHAUSTED, Status.UNSOLVABLE if least is None else Status.SOLVED)


@pytest.mark.parametrize("options", [{}, {"optimize": True}], ids=str)
@seeded
@cases
def test_the_rules_for_large_teams_keep_the_search_complete(options, seed, rich, held, delay):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(strategies, "LARGE_TEAM", 0)
        job, least = run(seed, rich, held, delay, **options)
    assert job.outcome.status is (Status.UNSOLVABLE if least is None else Status.SOLVED)
    assert not options or job.outcome.cost == least
