"""Plans for as many goals as can be reached."""

import json
import threading
from dataclasses import replace
from itertools import combinations

import pytest
import service_tasks as tasks
from jobs import simulate
from support import mabfws
from tiny_tasks import tiny_task
from world import World

from mabfws import BlackBox, Dispatch, Move, Status, solve
from mabfws._formulas.logic import conjuncts
from mabfws._formulas.printing import formula_text
from mabfws._grounding.formulas import Expander
from mabfws._options import SEARCH_SHARES


def false_goals(task, plan):
    """By agent."""
    world = World(task.factors, task.factors)
    for step in plan:
        for event in ("start", "done"):
            world.see(event, step.agent, Dispatch(step.agent, step.action, step.arguments, id=str(step.position)))
    goals = ((f.agent, conjuncts(Expander(f)(f.goal, {}))) for f in task.factors)
    return [{formula_text(goal) for goal in own if not world.holds(agent, goal, {})} for agent, own in goals]


def most_goals(tiny):
    goals = list(dict.fromkeys(tiny.goal[1:]))
    some = (each for size in range(len(goals), -1, -1) for each in combinations(goals, size))
    return len(goals), next(len(each) for each in some if replace(tiny, goal=("and", *each)).least_cost() is not None)


@pytest.mark.parametrize("share", SEARCH_SHARES)
@pytest.mark.parametrize("rich", [False, True])
def test_it_names_just_the_goals_that_do_not_hold_and_no_plan_reaches_more(share, rich):
    partial = 0
    for seed in range(50):
        tiny = tiny_task(seed, rich)
        job = simulate(tiny.task.factors, best_effort=True, share=share, seed=seed, held=seed % 2, delay=seed % 5)
        false = false_goals(tiny.task, job.plan)
        assert job.outcome.status is (Status.PARTIAL if tiny.least_cost() is None else Status.SOLVED), seed
        assert set().union(*false) == set().union(*job.left_out), seed
        for factor, own, told in zip(tiny.task.factors, false, job.left_out, strict=True):
            assert own <= set(told)
            assert all("-q" not in goal or factor.agent in goal for goal in told)  # none that is private to another
        if not rich:
            count, most = most_goals(tiny)
            assert len(set().union(*false)) == count - most, seed
        partial += job.outcome.status is Status.PARTIAL
    assert partial > 8


def test_at_the_time_limit_the_command_gives_the_nearest_plan_with_a_status_of_its_own(tmp_path):
    paths = tasks.write(tmp_path, goal="(reached finish) (reached s0) (secret-rested secret-bob)", levers=40)
    done = mabfws("solve", *paths, "--best-effort", "--time-limit", 3, "--json", "--plan", tmp_path / "plan")
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], result["optimal"]) == (4, "partial", False)
    assert result["left_out"] in (["(reached finish)"], ["(reached s0)"])
    assert "(secret-rest secret-bob) ; secret-bob" in result["plan"]
    assert f"; left out: {result['left_out'][0]}" in (tmp_path / "plan").read_text()
    assert result["left_out"][0] in done.stderr


def test_a_cancelled_search_settles_too_and_without_the_flag_nothing_changes():
    cancel = threading.Event()

    def progress(now):
        if all(agent.expanded for agent in now.agents):
            cancel.set()

    result = solve(tasks.ENDLESS, best_effort=True, in_process=True, cancel=cancel, progress=progress)
    assert (result.status, len(result.left_out)) == (Status.PARTIAL, 1)
    assert solve(tasks.task(goal="(reached nowhere)"), in_process=True).status is Status.UNSOLVABLE


def test_a_plan_for_the_goals_in_reach_can_be_improved_and_is_never_called_optimal():
    result = solve(
        tasks.task(goal="(reached finish) (reached nowhere)", shortcut=True),
        best_effort=True,
        optimize=True,
        in_process=True,
    )
    assert (result.status, result.cost, result.optimal, result.left_out) == (
        Status.PARTIAL,
        4,
        False,
        ("(reached nowhere)",),
    )


def test_a_black_box_is_told_that_its_own_goal_is_left_out():
    moves = lambda state, _: [Move("light", 1, add=["(lit)"])] * (state == 0)  # noqa: E731
    box = BlackBox(facts=["(lit)"], initial=0, successors=moves, is_goal=lambda state: state == 2, goals=["(lit)"])
    result = solve(models={"lamp": box}, best_effort=True)
    assert (result.status, [step.action for step in result.plan]) == (Status.PARTIAL, ["light"])
    assert result.left_out == ("(its own goal)",)
