"""Every search against an exhaustive one, on random tiny tasks, with deliveries delayed and reordered."""

import os
import random
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jobs import BEST_FIRST, alone, only, own_steps_before, random_linearisation, simulate
from tiny_tasks import tiny_task

from mabfws import Status
from mabfws._costs import total
from mabfws._options import HEURISTICS, Options
from mabfws._plans.validate import validate
from mabfws._protocol.control import scheduler
from mabfws._search import strategies

COMPLETE = [
    {},
    {"share": "states"},
    {"share": "reachability"},
    {"filter_messages": True},
    {"filter_messages": True, "heuristic": "f6"},
    {"search": "mafs"},
    {"search": "mafsb"},
    *({"heuristic": name} for name in HEURISTICS),
]
EXAMPLES = int(os.environ.get("MABFWS_TEST_EXAMPLES", 80))
seeds = st.integers(0, 2**32)
cases = given(seed=seeds, rich=st.booleans(), held=st.booleans(), delay=st.integers(0, 12))
# Each set of options gets tasks of its own, and most of the code is common to all, so a few for each are many in all.
EXAMPLES_EACH = int(os.environ.get("MABFWS_TEST_EXAMPLES", 20))
seeded = settings(max_examples=EXAMPLES_EACH, derandomize=True, deadline=None, database=None)


def run(seed, rich, held, delay, agents=None, **options):
    """Check any plan, and any order that its schedule allows. Return the job and the least cost."""
    tiny = tiny_task(seed, rich, agents)
    task = tiny.task
    job = simulate(task.factors, held=held, delay=delay, seed=seed, **options)
    assert not any(agent.failure for agent in job.agents)
    if job.outcome.status is Status.SOLVED:
        assert validate(task, job.plan) == total(step.cost for step in job.plan) <= job.outcome.cost
        assert [step.position for step in job.plan] == list(range(len(job.plan)))
        assert validate(task, random_linearisation(job.plan, random.Random(seed))) == total(
            step.cost for step in job.plan
        )
        for step in job.plan if job.plan and job.plan[0].begins is not None else ():
            earlier = (job.plan[position] for position in (*step.waits, *own_steps_before(step, job.plan)))
            assert step.begins == max((other.begins + other.cost for other in earlier), default=0)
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


@pytest.mark.parametrize("number", range(1, len(BEST_FIRST)))
@seeded
@cases
def test_each_strategy_of_the_default_search_alone_is_complete_or_says_that_it_is_not(number, seed, rich, held, delay):
    with pytest.MonkeyPatch.context() as patch:
        only(patch, BEST_FIRST[number])
        job, least = run(seed, rich, held, delay)
    truth = Status.UNSOLVABLE if least is None else Status.SOLVED
    assert job.outcome.status in (truth, truth if BEST_FIRST[number].is_complete else Status.EXHAUSTED)


@pytest.mark.parametrize(
    ("kind", "share"),
    [("subgoals", "plans"), ("subgoals", "reachability"), ("subgoals", "states"), ("insertion", "plans")],
)
def test_subgoals_and_insertion_alone_solve_most_tasks_and_deny_none(kind, share, monkeypatch):
    alone(monkeypatch, kind)
    solvable = solved = 0
    for seed in range(4 * EXAMPLES_EACH):
        job, least = run(seed, seed % 2, seed % 3, seed % 7, share=share)
        assert job.outcome.status in (Status.EXHAUSTED, Status.UNSOLVABLE if least is None else Status.SOLVED), seed
        solvable += least is not None
        solved += job.outcome.status is Status.SOLVED
    assert solved > solvable / 2


@pytest.mark.parametrize("optimize", [False, True])
@seeded
@cases
def test_the_objective_makespan_ends_with_the_shortest_plan_found_and_claims_no_proof(
    optimize, seed, rich, held, delay
):
    job, least = run(seed, rich, held, delay, objective="makespan", optimize=optimize)
    assert job.outcome.status is (Status.UNSOLVABLE if least is None else Status.SOLVED)
    assert job.durations == sorted(set(job.durations), reverse=True)
    assert least is None or job.outcome.duration == max((total((s.begins, s.cost)) for s in job.plan), default=0)
    assert not job.outcome.optimal or job.outcome.duration == 0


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


@pytest.mark.parametrize("options", [{}, {"share": "states"}, {"optimize": True}], ids=str)
def test_teams_of_up_to_15_agree_with_exhaustive_search_with_every_search_running(options, monkeypatch):
    """All searches start with the first wave, waves come thick and fast, and agents are throttled altogether."""
    for name in ("DEFAULT", "RESTARTING"):
        monkeypatch.setattr(
            strategies, name, [replace(strategy, after_stalls=0) for strategy in getattr(strategies, name)]
        )
    monkeypatch.setattr(scheduler.Scheduler, "interval", 1e-4)
    monkeypatch.setattr(scheduler, "_NOT_NOVEL_A_WAVE", 0)
    monkeypatch.setattr(scheduler, "_STALLS_TO_JOIN", 0)
    worked, verdicts = Counter(), Counter()
    for seed in range(EXAMPLES // 2):
        job, least = run(seed, seed % 2, seed % 3, seed % 5, agents=15 - seed % 14, **options)
        assert job.outcome.status is (Status.UNSOLVABLE if least is None else Status.SOLVED), seed
        assert "optimize" not in options or (job.outcome.cost, job.outcome.optimal) == (least, least is not None), seed
        verdicts[job.outcome.status] += 1
        for agent in job.agents:
            worked.update(
                n
                for n, instance in (agent.portfolio.instances() if agent.portfolio else ())
                if instance.search.expanded
            )
    assert len(verdicts) == 2
    shares = "share" not in options
    assert len(worked) == 1 + len(strategies.portfolio_for(Options(**options), shares, shares))
