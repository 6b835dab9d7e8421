"""The timeline search on random tiny tasks, judged by a checker that shares no code with it."""

from contextlib import suppress

import pytest
from jobs import simulate
from support import seeds
from tiny_durations import Invalid
from tiny_timelines import TinyTimeline

from mabfws import Status
from mabfws._pddl.loading import load_texts
from mabfws._plans.validate import validate_plan

_GAPS = 0.1  # what the gaps between steps may add to a cost


def best_sampled(tiny):
    costs = []
    for plan in tiny.sample_plans(40):
        with suppress(Invalid):
            costs.append(tiny.sign * tiny.judge(plan).cost)
    return min(costs, default=None)


def check(seed, **options):
    """Return the plan's cost and the best sampled one, each None where there is none."""
    tiny = TinyTimeline(seed)
    task = load_texts(tiny.files, agents=["agent"])
    job, sampled = simulate(task.factors, seed=seed, **options), best_sampled(tiny)
    needs_timeline = any(factor.needs_timeline for factor in task.factors)
    if not job.outcome.status.has_plan:
        assert job.outcome.status is Status.EXHAUSTED or (job.outcome.status is Status.UNSOLVABLE and sampled is None)
        return None, sampled
    if tiny.shape != "untimed" and any(step.begins is None for step in job.plan):  # owners' steps that run in turn
        assert not needs_timeline
        return None, None
    verdict = tiny.judge("".join(f"{step}\n" for step in job.plan))
    cost = float(tiny.sign * verdict.cost)
    assert validate_plan(task, job.plan).cost == pytest.approx(float(verdict.cost))
    if needs_timeline:
        assert job.outcome.cost + task.metric_offset == pytest.approx(cost)
    assert not job.outcome.optimal or sampled is None or cost <= sampled
    return cost, sampled


@pytest.mark.parametrize(
    ("first", "options"),
    [(0, {}), (100, {"share": "reachability", "held": False}), (200, {"share": "states", "held": False})],
    ids=str,
)
def test_plans_are_valid_cost_what_is_said_and_are_seldom_worse_than_a_sampled_one(first, options):
    results = [check(first + seed, optimize=True, **options) for seed in seeds(40)]
    known = [(cost, sampled) for cost, sampled in results if sampled is not None]
    assert len(known) > len(results) / 5
    assert sum(cost is None or cost > sampled + _GAPS for cost, sampled in known) <= 1 + len(known) / 20


def test_without_costs_plans_are_valid_too():
    assert any([check(300 + seed, share="states", hide_costs=True)[0] is not None for seed in seeds(25)])  # noqa: C419
