"""A `Problem`, with what only it can have: timed effects and goals, trajectory constraints and metrics."""

from fractions import Fraction

import pytest

pytest.importorskip("unified_planning", reason="needs the `up` extra")

import unified_planning.shortcuts as up
from unified_planning.engines import PlanGenerationResultStatus as Outcome
from unified_planning.engines.plan_validator import TimeTriggeredPlanValidator
from unified_planning.plans import PartialOrderPlan, SequentialPlan, TimeTriggeredPlan

import mabfws
from mabfws.up import MabfwsEngine

BOT, ROOM = up.UserType("Bot"), up.UserType("Room")
ANN, BOB, HALL, LAB = up.Object("ann", BOT), up.Object("bob", BOT), up.Object("hall", ROOM), up.Object("Hall", ROOM)
OPEN, CLEAN = up.Fluent("always", room=ROOM), up.Fluent("clean", room=ROOM)
SERVES, STAYS = up.Fluent("serves", bot=BOT, room=ROOM), up.Fluent("stays", ROOM)
FEE, EARNED = up.Fluent("fee", up.RealType(), room=ROOM), up.Fluent("total-cost", up.RealType())
AT = up.GlobalStartTiming


def office(is_timed):
    """Each bot can clean one room, for a fee. In time that takes 3, and the room must be open."""
    problem = up.Problem("office")
    problem.add_objects([ANN, BOB, HALL, LAB])
    for fluent, value in ((OPEN, True), (CLEAN, False), (SERVES, False), (STAYS, HALL), (FEE, 2), (EARNED, 1)):
        problem.add_fluent(fluent, default_initial_value=value)
    for fluent, value in ((SERVES(ANN, HALL), True), (SERVES(BOB, LAB), True), (FEE(LAB), 7)):
        problem.set_initial_value(fluent, value)
    wipe = (up.DurativeAction if is_timed else up.InstantaneousAction)("wipe", bot=BOT, room=ROOM)
    needs, end = up.And(SERVES(wipe.bot, wipe.room), up.Not(CLEAN(wipe.room))), [up.EndTiming()] * is_timed
    if is_timed:
        wipe.set_fixed_duration(3)
        wipe.add_condition(up.StartTiming(), needs)
        wipe.add_condition(up.ClosedTimeInterval(up.StartTiming(), up.EndTiming()), OPEN(wipe.room))
    else:
        wipe.add_precondition(needs)
    wipe.add_effect(*end, CLEAN(wipe.room), True)
    wipe.add_increase_effect(*end, EARNED, FEE(wipe.room))
    problem.add_action(wipe)
    return problem, wipe(ANN, HALL), wipe(BOB, LAB)


def validated(problem, plan):
    assert MabfwsEngine.supports(problem.kind)
    result = MabfwsEngine().validate(problem, plan)
    assert result.status.name != "UNKNOWN", result.log_messages
    return result


@pytest.mark.parametrize(
    "interval",
    [
        AT(8),
        up.ClosedTimeInterval(AT(8), AT(12)),
        up.OpenTimeInterval(AT(8), AT(12)),
        up.ClosedTimeInterval(AT(0), AT(8)),
        up.ClosedTimeInterval(AT(8), up.GlobalEndTiming()),
    ],
    ids=str,
)
def test_timed_goals_and_effects_agree_with_the_librarys_validator(interval):
    verdicts = set()
    for goal in (CLEAN(HALL), up.Not(CLEAN(HALL))):
        problem, hall, _ = office(True)
        problem.add_timed_goal(interval, goal)
        problem.add_timed_effect(AT(1), OPEN(HALL), False)
        problem.add_timed_effect(AT(Fraction(7, 2)), OPEN(HALL), True)
        problem.add_timed_effect(AT(8), OPEN(LAB), False)  # it checks an open interval only from its first effect
        for start in (2, 4, 5, 6, 9, 10):
            plan = TimeTriggeredPlan([(Fraction(start), hall, Fraction(3))])
            verdicts.add(expected := bool(TimeTriggeredPlanValidator().validate(problem, plan)))
            assert bool(validated(problem, plan)) == expected, (goal, start)
    assert verdicts == {True, False}


def test_a_timed_effect_sets_a_number_or_an_object_for_every_argument():
    problem, hall, _ = office(True)
    room = up.Variable("room", ROOM)
    problem.add_timed_effect(AT(5), FEE(room), Fraction(1, 3), forall=[room])
    problem.add_timed_effect(AT(5), STAYS, LAB)
    problem.add_goal(up.And(up.Equals(STAYS, LAB), up.Not(up.Equals(STAYS, HALL)), up.Equals(EARNED, Fraction(4, 3))))
    plans = (TimeTriggeredPlan([(Fraction(start), hall, Fraction(3))]) for start in (0, 4))
    assert [bool(validated(problem, plan)) for plan in plans] == [False, True]


ANY_ROOM = up.Variable("any", ROOM)


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        (up.Always(up.Implies(CLEAN(LAB), CLEAN(HALL))), [True, False, True]),
        (up.Forall(up.Sometime(CLEAN(ANY_ROOM)), ANY_ROOM), [True, True, False]),
        (up.SometimeBefore(CLEAN(HALL), CLEAN(LAB)), [False, True, False]),
        (up.SometimeAfter(CLEAN(HALL), CLEAN(LAB)), [True, True, False]),
        (up.AtMostOnce(up.Iff(CLEAN(HALL), CLEAN(LAB))), [False, False, True]),
    ],
    ids=str,
)
def test_trajectory_constraints_hold_in_every_order(constraint, expected):
    problem, hall, lab = office(False)
    problem.add_trajectory_constraint(constraint)
    assert [bool(validated(problem, SequentialPlan(steps))) for steps in ([hall, lab], [lab, hall], [hall])] == expected
    assert bool(validated(problem, PartialOrderPlan({hall: [], lab: []}))) == all(expected[:2])


@pytest.mark.parametrize(
    ("metric", "value"),
    [
        (lambda _: up.MinimizeSequentialPlanLength(), 1),
        (lambda wipe: up.MinimizeActionCosts({wipe: 1 - FEE(wipe.room)}), -6),
        (lambda _: up.MaximizeExpressionOnFinalState(2 * EARNED), 16),
        (lambda _: up.MinimizeExpressionOnFinalState(0 - EARNED), -8),
        (lambda _: up.Oversubscription({CLEAN(LAB): 5, CLEAN(HALL): 9, OPEN(HALL): -1, up.Not(OPEN(LAB)): -2}), 4),
    ],
)
def test_the_validator_gives_the_metrics_value(metric, value):
    problem, _, lab = office(False)
    problem.add_quality_metric(metric(lab.action))
    assert list(validated(problem, SequentialPlan([lab])).metric_evaluations.values()) == [value]


def test_no_partial_order_frees_steps_from_their_times_or_from_a_constraint(monkeypatch):
    def plan_for(problem, **times):
        calls = enumerate((("ann", "hall"), ("ann", "hall")))
        steps = tuple(mabfws.Step("agent", "wipe", call, position=n, after=(), **times) for n, call in calls)
        monkeypatch.setattr(mabfws, "solve", lambda *_, **__: mabfws.Result(mabfws.Status.SOLVED, steps))
        return MabfwsEngine(partial_order=True).solve(problem).plan

    (timed := office(True)[0]).add_timed_effect(AT(5), OPEN(HALL), True)
    assert [start for start, *_ in plan_for(timed, begins=5.002, duration=3).timed_actions] == [Fraction("5.002")] * 2
    (untimed := office(False)[0]).add_state_invariant(OPEN(HALL))
    assert len(list(plan_for(untimed).all_sequential_plans())) == 1


@pytest.mark.parametrize("agents", [(), ["Bot"]])
def test_it_waits_for_a_timed_effect_and_leaves_out_a_goal_that_cannot_be_had(agents):
    problem, hall, _ = office(True)
    problem.set_initial_value(OPEN(HALL), False)
    problem.add_timed_effect(AT(5), OPEN(HALL), True)
    problem.add_timed_effect(AT(2), OPEN(LAB), False)
    problem.add_quality_metric(up.Oversubscription({CLEAN(HALL): 5, CLEAN(LAB): 9}))
    plan = MabfwsEngine(in_process=True, agents=agents).solve(problem).plan
    assert [(start, str(step)) for start, step, _ in plan.timed_actions] == [(Fraction("5.002"), str(hall))]
    assert list(validated(problem, plan).metric_evaluations.values()) == [5]


def test_agents_divide_a_problem():
    problem, *_ = office(False)
    problem.add_goal(up.And(CLEAN(HALL), CLEAN(LAB)))
    result = MabfwsEngine(in_process=True, agents=["Bot"]).solve(problem)
    assert sorted(map(str, result.plan.actions)) == ["wipe(ann, hall)", "wipe(bob, Hall)"]
    assert "'Robot', which is no type" in MabfwsEngine(agents="Robot").solve(problem).log_messages[0].message


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda problem: problem.add_increase_effect(AT(2), EARNED, 1), "the timed effect"),
        (lambda problem: problem.add_timed_effect(AT(2), OPEN(LAB), False, CLEAN(LAB)), "the timed effect"),
        (lambda problem: problem.add_timed_goal(up.OpenTimeInterval(AT(0), AT(2)), OPEN(LAB)), "the timed goal"),
        (lambda problem: problem.add_quality_metric(up.MinimizeExpressionOnFinalState(EARNED * EARNED)), "metrics"),
    ],
)
def test_what_does_not_map_is_refused_by_name(spoil, said):
    spoil(problem := office(True)[0])
    result = MabfwsEngine().solve(problem)
    assert result.status is Outcome.UNSUPPORTED_PROBLEM
    assert result.log_messages[0].message.startswith(said)
