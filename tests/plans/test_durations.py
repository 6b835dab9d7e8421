"""Random tiny tasks with durative actions, checked by our validator and by the independent one."""

import os
import random
from dataclasses import replace
from functools import cache

import pytest
from jobs import simulate
from relay import write
from timed_checker import steps_and_makespan
from tiny_numbers import TinyTimed

from mabfws import Status
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.text import format_plan, read_plan
from mabfws._plans.validate import validate_plan

SEEDS = int(os.environ.get("MABFWS_TEST_EXAMPLES", 40))


def has_had_enough(agents):
    return sum(agent.work for agent in agents) > 10**7


@cache
def solved(rich, **options):
    found = []
    for seed in range(SEEDS):
        tiny = TinyTimed(seed, rich)
        job = simulate((task := tiny.task).factors, delay=seed % 5, seed=seed, until=has_had_enough, **options)
        assert not any(agent.failure for agent in job.agents), seed
        assert job.outcome.status in (Status.SOLVED, Status.EXHAUSTED, Status.TIME_LIMIT), seed
        if job.plan:
            found.append((seed, tiny, task, job))
    assert len(found) > SEEDS / 6
    return found


@pytest.mark.parametrize("rich", [False, True])
@pytest.mark.parametrize(
    "options",
    [{}, {"held": False}, {"share": "states"}, {"optimize": True}, {"objective": "makespan", "optimize": True}],
    ids=str,
)
def test_a_plan_is_valid_as_printed_and_never_called_optimal(rich, options, tmp_path):
    for seed, _, task, job in solved(rich, **options):
        validated = validate_plan(task, read_plan(*write(tmp_path, {"plan": format_plan(job.plan, 0)})))
        assert validated.duration == pytest.approx(max(step.begins + step.duration for step in job.plan)), seed
        if options.keys() & {"held", "optimize"}:
            assert (job.outcome.cost, job.outcome.duration) == pytest.approx(validated[:2]), seed
        assert not job.outcome.optimal, seed


@pytest.mark.parametrize("share", ["states", "reachability"])
def test_owners_who_allow_less_get_waits_without_times_and_any_pace_that_keeps_them_is_valid(share):
    for seed, _, task, job in solved(True, held=False, share=share):
        assert {step.begins for step in job.plan} == {None}
        chance, ends, timed = random.Random(seed), {}, []
        for step in job.plan:
            own = [other.position for other in job.plan[: step.position] if other.agent == step.agent]
            begins = max((ends[other] for other in (*step.waits, *own)), default=0) + chance.choice([0.25, 1])
            ends[step.position] = begins + step.duration
            timed.append(replace(step, begins=begins))
        assert validate_plan(task, timed).duration == pytest.approx(max(ends.values())), seed


def test_the_independent_validator_accepts_each_plan_and_each_moved_one_that_ours_does(tmp_path):
    refused = 0
    for seed, tiny, task, job in solved(False)[:15] + solved(False, optimize=True)[-10:]:
        chance = random.Random(seed)
        moved = [replace(step, begins=chance.randrange(8) / 2 + step.position / 100) for step in job.plan]
        for plan in (job.plan, moved):
            paths = write(tmp_path, {**tiny.files, "plan": format_plan(plan, 0)})
            try:
                duration = validate_plan(task, plan).duration
            except InvalidPlan:
                assert plan is moved, seed
                refused += 1
            else:
                assert steps_and_makespan(*paths) == (len(plan), pytest.approx(duration)), seed
    assert refused
