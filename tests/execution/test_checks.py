"""No step is handed out from a plan that does not fit the model, and such a plan is never taken for no plan."""

from dataclasses import replace

import pytest
import yard

from mabfws import Change, Control, Options, Status, execute
from mabfws._execution.belief import Belief
from mabfws._execution.factor_model import FactorModel
from mabfws._local import execution
from mabfws._model import TRUE
from mabfws._simulator.simulator import Disturbances, Simulator

TASK = yard.task_with(("(through cat south)",))  # bob raises the gate, and cat passes


def without_conditions(factor):
    return replace(factor, actions=tuple(replace(action, precondition=TRUE) for action in factor.actions))


@pytest.mark.parametrize("is_repair", [False, True])
@pytest.mark.parametrize(
    ("misread", "cause"), [(without_conditions, "precondition"), (lambda f: replace(f, goal=TRUE), "the goal")]
)
def test_a_plan_for_a_misread_model_fails_the_job(monkeypatch, misread, cause, is_repair):
    steps, to_plan = [], FactorModel.to_plan
    monkeypatch.setattr(
        FactorModel, "to_plan", lambda *given: misread(to_plan(*given)) if len(steps) >= is_repair else to_plan(*given)
    )
    run = execute(TASK, on_step=lambda step: steps.append(step) or False, best_effort=True)
    assert (run.status, run.status.exit_code, len(steps)) == (Status.FAILED, 32, is_repair)
    assert cause in run.message


def test_a_plan_that_each_agent_passes_is_still_checked_against_the_whole_task(monkeypatch):
    """The gate's keeper has forecast what its step does not do."""
    check, perform = execution.check_whole_plan, FactorModel.perform

    def perform_but_raise(model, step, *rest):
        return None if step.action == "raise" else perform(model, step, *rest)

    monkeypatch.setattr(
        execution,
        "check_whole_plan",
        lambda *given: monkeypatch.setattr(FactorModel, "perform", perform_but_raise) or check(*given),
    )
    run = execute(TASK, on_step=lambda _: 1 / 0)
    assert (run.status, "(open south) does not hold" in run.message) == (Status.FAILED, True)


@pytest.mark.parametrize(("paint", "status"), [(9, Status.FAILED), (10, Status.SOLVED)])
def test_a_plain_task_is_checked_as_written_though_a_change_has_outgrown_what_was_inferred(tmp_path, paint, status):
    """No step could use paint at first, so each robot takes it for its own."""
    (tmp_path / "task.pddl").write_text("""(define (domain d) (:requirements :typing :numeric-fluents) (:types robot)
      (:predicates (up ?r - robot) (asked ?r - robot) (painted ?r - robot)) (:functions (paint))
      (:action rise :parameters (?r - robot) :effect (up ?r))
      (:action coat :parameters (?r - robot) :precondition (and (up ?r) (asked ?r) (>= (paint) 5))
        :effect (and (painted ?r) (decrease (paint) 5))))
    (define (problem p) (:domain d) (:objects r1 r2 - robot) (:init (= (paint) 2)) (:goal (and (up r1) (up r2))))""")
    control, robots = Control(), ["r1", "r2"]

    def on_step(_):
        while robots:
            name = robots.pop()
            control.amend(Change(facts=[f"(= (paint) {paint})", f"(asked {name})"], goals=f"(painted {name})"), name)

    run = execute(tmp_path / "task.pddl", agents=["robot"], on_step=on_step, control=control)
    assert run.status is status
    assert sum(step.action == "coat" for step in run.done) <= paint // 5


def test_agents_that_disagree_about_the_world_fail_a_simulation(monkeypatch):
    take = Belief.take_fluents

    def take_fluents(belief, *given):
        take(belief, *given)
        belief.set(("", ("primed", "shed")), belief.model.name == "cat")

    monkeypatch.setattr(Belief, "take_fluents", take_fluents)
    run = Simulator({factor.agent: factor for factor in TASK.factors}, Options(), Disturbances()).run()
    assert (run.status, run.happened, "disagree about (primed shed)" in run.message) == (Status.FAILED, (), True)
