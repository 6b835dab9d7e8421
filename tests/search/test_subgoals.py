"""The subgoal search at each level, with no other search to fall back on."""

import pytest
from jobs import alone, factor_files, fleet, simulate, task_of

from mabfws import Status
from mabfws._bench.generators import FLEETS, write_relay
from mabfws._options import SEARCH_SHARES
from mabfws._pddl.loading import load
from mabfws._plans.validate import validate

levels = pytest.mark.parametrize("share", SEARCH_SHARES)
joint_plans = pytest.mark.parametrize("share", SEARCH_SHARES[1:])


@pytest.fixture
def subgoals(monkeypatch):
    def run(task, share="plans"):
        alone(monkeypatch, "subgoals")
        job = simulate(task.factors, share=share, held=False)
        assert job.outcome.status is Status.SOLVED
        assert validate(task, job.plan) == job.outcome.cost
        return job

    return run


def actions(job):
    return [step.action for step in job.plan]


def states_sent(job):
    return sum(sum(counters.messages_to) for counters in job.coordinator.counters)


@levels
@pytest.mark.parametrize("family", FLEETS)
def test_subgoals_serve_each_kind_of_fleet(subgoals, family, share):
    job = subgoals(fleet(family, 4, 12), share)
    assert len({step.agent for step in job.plan}) > 1


@joint_plans
def test_the_states_sent_do_not_grow_with_the_orders(subgoals, share):
    few, many = (states_sent(subgoals(fleet("couriers", 4, orders), share)) for orders in (10, 80))
    assert many <= 2 * few <= 40


def test_a_van_carries_several_parcels_at_once(subgoals):
    aboard = most = 0
    for step in subgoals(fleet("couriers", 2, 20)).plan:
        if step.agent == "van1":
            aboard += {"collect": 1, "deliver": -1}.get(step.action, 0)
            most = max(most, aboard)
    assert most > 1


@joint_plans
def test_a_robot_charges_before_it_runs_flat(subgoals, share):
    assert "recharge" in actions(subgoals(fleet("robots", 2, 12), share))


def test_the_nearest_agent_gets_a_subgoal_where_distances_are_told(subgoals):
    for near, far in ("ab", "ba"):
        shared = {"public": "done", "private": "there", "goal": "(done)"}
        task = task_of(
            *(
                factor_files(agent, [("go", "", "(there)", cost), ("do", "(there)", "(done)", 1)], **shared)
                for agent, cost in ((near, 2), (far, 9))
            )
        )
        assert {step.agent for step in subgoals(task).plan} == {near}


@joint_plans
def test_a_peer_deletes_what_another_needs_false(subgoals, share):
    shared = {"public": "blocked through", "init": "blocked", "goal": "(through)"}
    clearing = [("walk", "", "(near)", 1), ("clear", "(near)", "(not (blocked))", 1)]
    task = task_of(
        factor_files("a", [("pass", "(not (blocked))", "(through)", 1)], **shared),
        factor_files("b", clearing, private="near", **shared),
    )
    assert actions(subgoals(task, share)) == ["walk", "clear", "pass"]


@joint_plans
def test_the_conditions_of_an_effect_are_met_first(subgoals, share):
    shared = {"public": "powered printed", "goal": "(printed)"}
    printing = [("fill", "", "(inked)", 1), ("press", "", "(when (and (inked) (powered)) (printed))", 1)]
    task = task_of(
        factor_files("a", printing, private="inked", **shared),
        factor_files("b", [("switch", "", "(powered)", 1)], **shared),
    )
    assert sorted(actions(subgoals(task, share))) == ["fill", "press", "switch"]


@levels
def test_a_private_goal_is_met_after_the_subgoals_that_would_undo_it(subgoals, share):
    moves = [
        ("leave", "(home)", "(away) (not (home))", 1),
        ("return", "(away)", "(home) (not (away))", 1),
        ("post", "(away) (stamp)", "(posted)", 1),
    ]
    task = task_of(
        factor_files("a", moves, public="stamp posted", private="home away", init="home", goal="(home) (posted)"),
        factor_files("b", [("sell", "", "(stamp)", 1)], public="stamp posted", goal="(posted)"),
    )
    assert actions(subgoals(task, share))[-2:] == ["post", "return"]


@joint_plans
def test_a_goal_that_is_a_negation(subgoals, share):
    shared = {"public": "litter swept", "init": "litter", "goal": "(not (litter))"}
    task = task_of(
        factor_files("a", [("sweep", "", "(swept) (not (litter))", 1)], **shared),
        factor_files("b", [("drop", "(swept)", "(litter)", 1)], **shared),
    )
    assert actions(subgoals(task, share)) == ["sweep"]


@levels
def test_subgoals_give_way_where_steps_undo_each_other(share):
    """A binary counter, whose bits belong to two agents in turn."""
    bits = [f"on{n}" for n in range(6)]
    shared = {"public": " ".join(bits), "goal": " ".join(f"({bit})" for bit in bits)}
    steps = [
        (
            f"set{n}",
            " ".join(f"({low})" for low in bits[:n]),
            f"({bit})" + "".join(f"(not ({low}))" for low in bits[:n]),
            1,
        )
        for n, bit in enumerate(bits)
    ]
    task = task_of(factor_files("a", steps[::2], **shared), factor_files("b", steps[1::2], **shared))
    job = simulate(task.factors, share=share)
    assert validate(task, job.plan) == 63
    first = [
        instance.search
        for agent in job.agents
        for _, instance in agent.portfolio.instances()
        if instance.strategy.runs_first
    ]
    assert any(search.given_up for search in first)
    assert sum(search.expanded for search in first) < 100


@joint_plans
def test_a_truck_loads_many_parcels_in_its_own_yard_on_one_trip(subgoals, tmp_path, share):
    job = subgoals(load(write_relay(tmp_path, 2, 200, 3, 0)), share)
    assert sum(step.action == "drive" for step in job.plan) < 30
