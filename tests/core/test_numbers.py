"""Every search on random tiny tasks with numbers, against an exhaustive one."""

import os
import random
from collections import Counter
from functools import cache

import pytest
from jobs import BEST_FIRST, alone, only, random_linearisation, simulate
from tiny_numbers import Tiny, TooLargeError

from mabfws import Status
from mabfws._plans.validate import validate

SEEDS = 2 * int(os.environ.get("MABFWS_TEST_EXAMPLES", 80))


@cache
def finite_tasks():
    found = []
    for seed in range(SEEDS):
        tiny = Tiny(seed, rich=seed % 2)
        try:
            found.append((seed, tiny.least_cost(), tiny.task))
        except TooLargeError:
            continue
    return found


def jobs(**options):
    """Each with its seed and the least cost, once any plan, and an order that its schedule allows, is checked."""
    for seed, least, task in finite_tasks():
        job = simulate(task.factors, held=seed % 3, delay=seed % 5, seed=seed, **options)
        assert not any(agent.failure for agent in job.agents), seed
        if job.outcome.status is Status.SOLVED:
            assert least <= validate(task, job.plan) <= job.outcome.cost, seed
            assert validate(task, random_linearisation(job.plan, random.Random(seed))) == validate(task, job.plan), seed
        yield seed, least, job.outcome


def test_the_tasks_are_a_fair_mix():
    kinds = Counter(least is None for _, least, _ in finite_tasks())
    assert min(kinds[True], kinds[False]) > SEEDS / 6
    assert sum(any(factor.private_functions for factor in task.factors) for *_, task in finite_tasks()) > SEEDS / 6


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"share": "states"},
        {"share": "reachability"},
        {"filter_messages": True},
        {"search": "mafsb"},
        *({"heuristic": name} for name in ("hff", "f2", "f5", "f6")),
    ],
    ids=str,
)
def test_a_complete_search_finds_a_plan_exactly_when_there_is_one(options):
    for seed, least, outcome in jobs(**options):
        assert outcome.status is (Status.UNSOLVABLE if least is None else Status.SOLVED), seed


@pytest.mark.parametrize("options", [{}, {"share": "states"}], ids=str)
def test_optimize_ends_with_the_least_cost(options):
    for seed, least, outcome in jobs(optimize=True, **options):
        assert (outcome.cost, outcome.optimal) == (least, least is not None), seed


@pytest.mark.parametrize("number", range(1, len(BEST_FIRST)))
def test_each_search_alone_is_complete_or_says_that_it_is_not(number, monkeypatch):
    only(monkeypatch, BEST_FIRST[number])
    for seed, least, outcome in jobs():
        truth = Status.UNSOLVABLE if least is None else Status.SOLVED
        assert outcome.status in (truth, truth if BEST_FIRST[number].is_complete else Status.EXHAUSTED), seed


@pytest.mark.parametrize(("kind", "share"), [("subgoals", "plans"), ("subgoals", "states"), ("insertion", "plans")])
def test_subgoals_and_insertion_alone_solve_many_tasks_and_deny_none(kind, share, monkeypatch):
    alone(monkeypatch, kind)
    solvable = solved = 0
    for seed, least, outcome in jobs(share=share):
        assert outcome.status in (Status.EXHAUSTED, Status.UNSOLVABLE if least is None else Status.SOLVED), seed
        solvable += least is not None
        solved += outcome.status is Status.SOLVED
    assert solved > solvable / 3
