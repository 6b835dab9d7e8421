"""Repairing a plan for an earlier version of a task."""

import json
import random
from dataclasses import replace

import pytest
from jobs import factor_files, fleet, simulate, task_of
from support import EXAMPLES, mabfws
from tiny_tasks import tiny_task

from mabfws import InputError, Status, Step, solve
from mabfws._formulas.logic import conjuncts, join
from mabfws._options import SEARCH_SHARES
from mabfws._pddl.loading import load, load_texts
from mabfws._pddl.task import Task
from mabfws._plans.validate import validate, validate_plan

levels = pytest.mark.parametrize("share", SEARCH_SHARES)
DELIVERY = EXAMPLES / "delivery"


def without_goal(task, order):
    def change(factor):
        return replace(factor, goal=join(True, [g for g in conjuncts(factor.goal) if order not in g.terms]))

    return Task(tuple(map(change, task.factors)))


def public_steps(plan, agent):
    return [
        (s.action, *s.arguments[:2]) for s in plan if s.agent == agent and s.action in ("collect", "deliver", "leave")
    ]


def repaired(task, old, share, **how):
    job = simulate(task.factors, repair=old, share=share, **how)
    assert (job.outcome.status, job.outcome.repaired) == (Status.SOLVED, True)
    return job.plan, validate_plan(task, job.plan).cost


@levels
@pytest.mark.parametrize("family", ["couriers", "robots", "regions"])
def test_a_new_order_leaves_the_old_public_steps_with_their_agents_and_in_their_order(family, share):
    task = fleet(family, 4, 16)
    old = simulate((earlier := without_goal(task, "order07")).factors, share="reachability").plan
    assert not any("order07" in step.arguments for step in old)
    new, cost = repaired(task, old, share)
    for factor in task.factors:
        assert [each for each in public_steps(new, factor.agent) if "order07" not in each] == public_steps(
            old, factor.agent
        )
    assert cost <= 1.2 * validate(earlier, old)


@levels
@pytest.mark.parametrize("family", ["couriers", "regions"])
def test_the_steps_for_a_withdrawn_order_are_dropped(family, share):
    task = fleet(family, 4, 16)
    old = simulate(task.factors).plan
    new, cost = repaired(without_goal(task, "order03"), old, share)
    assert not any("order03" in step.arguments for step in new)
    assert cost < validate(task, old)


def delivery(*changes):
    files = {path.name: path.read_text() for path in DELIVERY.glob("*.pddl")}
    for old, new in changes:
        assert old in files["problem.pddl"]
        files["problem.pddl"] = files["problem.pddl"].replace(old, new)
    return load_texts(files)


@levels
def test_a_new_parcel_rides_along_on_the_trips_that_there_are(share):
    old = simulate(delivery().factors, optimize=True).plan
    more = [("books honey", "books honey tea"), ("(waiting books town)", "(waiting books town) (waiting tea town)")]
    _, cost = repaired(delivery(*more, ("(waiting honey town)", "(waiting honey town) (waiting tea farm)")), old, share)
    assert cost == validate(delivery(), old) + 6


@levels
def test_a_closed_road_is_driven_round(share):
    old = simulate(delivery().factors).plan
    detour = "(route bike pier lighthouse) (= (price bike pier lighthouse) 7) (= (price bike pier farm) 3)"
    new, _ = repaired(delivery(("(route bike pier farm)       (= (price bike pier farm) 3)", detour)), old, share)
    public = [[str(step) for step in plan if step.action != "travel"] for plan in (old, new)]
    assert public[0] == public[1]
    assert ("bike", "pier", "lighthouse") in [step.arguments for step in new]


def test_a_plan_that_still_works_is_kept_as_it_is_with_durations_and_batteries():
    task = load(EXAMPLES / "campus")
    old = simulate(task.factors).plan
    new, _ = repaired(task, old, "plans")
    assert sorted(str(replace(step, begins=None)) for step in new) == sorted(str(replace(s, begins=None)) for s in old)


def test_a_step_that_only_seems_to_be_of_no_use_stays():
    ways = [("open", "", "(open)", 5), ("force", "", "(open) (dent)", 1), ("wave", "", "(waved)", 1)]
    opener = factor_files("a", ways, public="open dent waved")
    steps = [("pass", "(open)", "(through)", 1), ("mend", "(dent)", "(not (dent))", 1)]
    walker = factor_files("b", steps, public="open dent through", goal="(through)")
    old = [Step("a", "wave", ()), Step("a", "open", ()), Step("b", "pass", ())]
    new, _ = repaired(task_of(opener, walker), old, "plans")
    assert [step.action for step in new] == ["open", "pass"]


def test_an_old_plan_that_leads_into_a_dead_end_gives_a_fresh_one_and_says_so():
    actions = [("burn", "(wood)", "(not (wood)) (warm)", 1), ("gather", "", "(sticks)", 1)]
    actions += [("weave", "(sticks) (wood)", "(hut) (not (wood))", 1), ("light", "(hut)", "(warm)", 1)]
    task = task_of(factor_files("a", actions, public="wood warm hut sticks", init="wood", goal="(warm) (hut)"))
    result = solve(task, repair=[Step("a", "burn", ())], in_process=True)
    assert (result.status, result.repaired) == (Status.SOLVED, False)
    assert "planned afresh" in result.message
    assert solve(DELIVERY, repair=result, in_process=True).repaired is False  # another task's plan


@levels
def test_any_steps_at_all_give_the_verdict_of_a_plain_search(share):
    seen = set()
    for seed in range(60):
        tiny, dice = tiny_task(seed, seed % 2), random.Random(seed)
        steps = [Step(f.agent, action.name, ()) for f in tiny.task.factors for action in f.actions]
        old = dice.choices([*steps, Step("nobody", "jump", ()), Step("a00", "jump", ("high",))], k=dice.randint(0, 8))
        job = simulate(tiny.task.factors, repair=old, share=share, seed=seed, held=seed % 3 > 0, delay=seed % 7)
        assert job.outcome.status is (Status.UNSOLVABLE if tiny.least_cost() is None else Status.SOLVED), seed
        if job.outcome.status is Status.SOLVED:
            validate(tiny.task, job.plan)
        seen.add(job.outcome.repaired)
    assert seen == {None, False, True}


def test_the_command_takes_a_plan_without_agents_and_a_black_boxs_steps(tmp_path):
    plan = tmp_path / "old.plan"
    old = solve(DELIVERY, in_process=True).plan
    plan.write_text("".join(f"({step.action} {' '.join(step.arguments)})\n" for step in old))
    result = json.loads(mabfws("solve", DELIVERY, "--repair", plan, "--json").stdout)
    assert (result["repaired"], result["plan"]) == (True, list(map(str, old)))
    models = {"drone": f"{EXAMPLES / 'drone' / 'drone.py'}:MODEL"}
    first = solve(EXAMPLES / "drone", models=models, in_process=True)
    again = solve(EXAMPLES / "drone", models=models, in_process=True, repair=first)
    assert (again.repaired, again.plan) == (True, first.plan)


@pytest.mark.parametrize("how", [{"repair": "no-such.plan"}, {"repair": [], "heuristic": "f6"}, {"repair": ["(go)"]}])
def test_what_cannot_be_repaired_from_is_bad_input(how):
    with pytest.raises(InputError):
        solve(DELIVERY, in_process=True, **how)
