import io
import os
import random
import re
import subprocess
import sys
import threading
from fractions import Fraction
from importlib.metadata import version
from itertools import islice, permutations
from pathlib import Path

import pytest

pytest.importorskip("unified_planning", reason="needs the `up` extra")

from unified_planning import shortcuts as up
from unified_planning.engines import FailedValidationReason, SequentialPlanValidator, ValidationResultStatus
from unified_planning.engines import PlanGenerationResultStatus as Outcome
from unified_planning.exceptions import UPUsageError
from unified_planning.model.htn import HierarchicalProblem
from unified_planning.model.multi_agent import Agent, MultiAgentProblem
from unified_planning.plans import ActionInstance, PartialOrderPlan, PlanKind, SequentialPlan, TimeTriggeredPlan
from unified_planning.test.examples.multi_agent import get_example_problems

import mabfws
from mabfws._grounding.together import ground_together
from mabfws._up.factors import task_of
from mabfws._up.vocabulary import Vocabulary
from mabfws.up import MabfwsEngine

EXAMPLES = get_example_problems()
ROOM = up.UserType("Room")
HALL, LAB, YARD = ROOMS = [up.Object(name, ROOM) for name in ("hall", "Hall", "back yard é")]


def is_valid(problem, plan):
    """The library validates single-agent plans only, so it gets the problem with every agent's things renamed apart."""
    flat = up.Problem("flat")
    flat.add_objects(problem.all_objects)
    fluents = {}
    for owner, holder in [(None, problem.ma_environment), *((agent.name, agent) for agent in problem.agents)]:
        for fluent in holder.fluents:
            copy = fluents[owner, fluent] = up.Fluent(f"{owner}.{fluent.name}", fluent.type, fluent.signature)
            flat.add_fluent(copy, default_initial_value=holder.fluents_defaults.get(fluent))

    def renamed(node, owner):
        if node.is_dot():
            return renamed(node.arg(0), node.agent())
        parts = tuple(renamed(part, owner) for part in node.args)
        if node.is_fluent_exp():
            return fluents.get((owner, node.fluent()), fluents.get((None, node.fluent())))(*parts)
        return flat.environment.expression_manager.create_node(node.node_type, parts, node._content.payload)

    for agent in problem.agents:
        for action in agent.actions:
            copy = up.InstantaneousAction(f"{agent.name}.{action.name}", **{p.name: p.type for p in action.parameters})
            for condition in action.preconditions:
                copy.add_precondition(renamed(condition, agent.name))
            for each in action.effects:
                copy.add_effect(
                    *(renamed(n, agent.name) for n in (each.fluent, each.value, each.condition)), each.forall
                )
            flat.add_action(copy)
        for goal in (*agent.public_goals, *agent.private_goals):
            flat.add_goal(renamed(goal, agent.name))
    for goal in problem.goals:
        flat.add_goal(renamed(goal, None))
    for fluent, value in problem.explicit_initial_values.items():
        flat.set_initial_value(renamed(fluent, None), value)
    steps = [ActionInstance(flat.action(f"{s.agent.name}.{s.action.name}"), s.actual_parameters) for s in plan.actions]
    return SequentialPlanValidator().validate(flat, SequentialPlan(steps)).status is ValidationResultStatus.VALID


def house():
    """Two walkers, each of whom knows only where it is itself. Either can light the room that it is in."""
    problem = MultiAgentProblem("house")
    problem.add_objects(ROOMS)
    lit = problem.ma_environment.add_fluent("lit", room=ROOM, default_initial_value=False)
    where = up.Fluent("where", ROOM)
    walk = up.InstantaneousAction("Walk", to=ROOM)
    walk.add_precondition(up.Not(up.Equals(where, walk.to)))
    walk.add_effect(where, walk.to)
    switch = up.InstantaneousAction("not", room=ROOM)
    switch.add_precondition(up.Equals(where, switch.room))
    switch.add_effect(lit(switch.room), up.Not(lit(switch.room)))
    for name in ("Ann", "ann"):
        agent = Agent(name, problem)
        agent.add_private_fluent(where, default_initial_value=HALL)
        agent.add_actions([walk, switch])
        problem.add_agent(agent)
    return problem, lit, where


def solve(problem, timeout=None, **parameters):
    return MabfwsEngine(in_process=True, **parameters).solve(problem, timeout=timeout)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_librarys_examples_by_the_engines_name(by_name, name):
    problem = EXAMPLES[name].problem
    stream = io.StringIO()
    with up.OneshotPlanner(name="mabfws") as planner:
        result = planner.solve(problem, timeout=60, output_stream=stream)
    assert result.status is Outcome.SOLVED_SATISFICING
    assert is_valid(problem, result.plan)
    assert not is_valid(problem, SequentialPlan(result.plan.actions[:-1]))
    assert int(result.metrics["expanded"]) > 0
    assert "solved" in stream.getvalue()


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_order_of_a_partial_order_plan_is_valid(name):
    problem = EXAMPLES[name].problem
    plan = solve(problem, partial_order=True).plan
    assert isinstance(plan, PartialOrderPlan)
    orders = list(islice(plan.all_sequential_plans(), 25))
    assert all(is_valid(problem, order) for order in orders)
    assert len(orders) > 1 or name != "ma_buttons"


def test_each_agents_own_goals_with_object_fluents_and_awkward_names():
    problem, lit, where = house()
    first, second = problem.agents
    first.add_private_goal(up.Equals(where, YARD))
    second.add_public_goal(lit(LAB))
    second.add_private_goal(lit(YARD))
    problem.add_goal(up.Equals(up.Dot(second, where), LAB))
    result = solve(problem, optimize=True)
    assert (result.status, result.metrics["optimal"], len(result.plan.actions)) == (
        Outcome.SOLVED_SATISFICING,
        "True",
        4,
    )
    assert is_valid(problem, result.plan)


def test_quantifiers_implication_and_universal_effects():
    problem, lit, where = house()
    room = up.Variable("room", ROOM)
    flood = up.InstantaneousAction("flood")
    flood.add_precondition(up.Exists(up.And(lit(room), up.Equals(room, YARD)), room))
    flood.add_effect(lit(room), True, up.Not(up.Equals(room, where)), forall=[room])
    problem.agents[0].add_action(flood)
    problem.add_goal(up.Forall(up.Implies(up.Not(up.Equals(room, HALL)), lit(room)), room))
    problem.add_goal(up.Iff(lit(HALL), lit(LAB)))
    plan = solve(problem, optimize=True).plan
    assert [step.action.name for step in plan.actions] == ["Walk", "not", "flood"]
    assert is_valid(problem, plan)


def test_a_fluent_keeps_the_bounds_of_its_type_and_stays_private():
    problem = MultiAgentProblem("tank")
    level = problem.ma_environment.add_fluent("level", up.RealType(), default_initial_value=0)
    bucket = up.Fluent("secret-bucket", up.IntType(0, 2))
    scoop, pour = up.InstantaneousAction("scoop"), up.InstantaneousAction("pour")
    scoop.add_increase_effect(bucket, 1)
    pour.add_increase_effect(level, up.Times(bucket, Fraction(1, 2)))
    pour.add_effect(bucket, 0)
    ann = Agent("ann", problem)
    ann.add_private_fluent(bucket, default_initial_value=0)
    ann.add_actions([scoop, pour])
    problem.add_agent(ann)
    problem.add_agent(Agent("bob", problem))
    problem.add_goal(up.Equals(level, 2))
    assert MabfwsEngine.supports(problem.kind)
    assert [step.action.name for step in solve(problem, 2, optimize=True).plan.actions] == [
        "scoop",
        "scoop",
        "pour",
    ] * 2
    assert "secret" not in repr(task_of(problem, Vocabulary(problem)).factors[1])


def test_durative_actions_give_a_plan_with_times():
    problem = MultiAgentProblem("rooms")
    problem.add_objects(ROOMS)
    clean = problem.ma_environment.add_fluent("clean", room=ROOM, default_initial_value=False)
    lit = problem.ma_environment.add_fluent("lit", default_initial_value=False)
    switch = up.InstantaneousAction("switch")
    switch.add_effect(lit, True)
    for name, room, minutes in (("ann", HALL, 3), ("bob", LAB, Fraction(9, 2))):
        agent, sweep = Agent(name, problem), up.DurativeAction("sweep")
        sweep.set_fixed_duration(agent.add_private_fluent("minutes", up.RealType(), default_initial_value=minutes)())
        sweep.add_condition(up.ClosedTimeInterval(up.StartTiming(), up.EndTiming()), lit)
        sweep.add_effect(up.EndTiming(), clean(room), True)
        agent.add_actions([sweep, switch] if name == "ann" else [sweep])
        problem.add_agent(agent)
        problem.add_goal(clean(room))
    assert MabfwsEngine.supports(problem.kind)
    result = solve(problem)
    assert sorted((start, step.agent.name, lasts) for start, step, lasts in result.plan.timed_actions) == [
        (0, "ann", None),
        (Fraction(2, 1000), "ann", 3),
        (Fraction(2, 1000), "bob", Fraction(9, 2)),
    ]
    assert result.metrics["duration"] == "4.502"
    assert MabfwsEngine().validate(problem, result.plan)
    too_soon = TimeTriggeredPlan(
        [(Fraction(lasts is None), step, lasts) for _, step, lasts in result.plan.timed_actions]
    )
    assert MabfwsEngine().validate(problem, too_soon).reason is FailedValidationReason.INAPPLICABLE_ACTION


def test_the_other_agent_learns_no_private_fluent_or_goal():
    problem, lit, where = house()
    first, _ = problem.agents
    first.add_private_fluent("secret", default_initial_value=True)
    first.add_private_goal(lit(YARD))
    problem.add_goal(up.Equals(up.Dot(first, where), LAB))
    owner, other = task_of(problem, Vocabulary(problem)).factors
    assert "secret" in repr(owner)
    assert "secret" not in repr(other)
    grounded = ground_together([owner, other])[1]
    assert (grounded.public_goals, grounded.private_goals) == ([], [])


def test_no_plan_is_proved_only_by_a_complete_search():
    problem, _, where = house()
    problem.agents[0].add_private_goal(up.And(up.Equals(where, LAB), up.Equals(where, YARD)))
    assert (solve(problem).status, solve(problem).plan) == (Outcome.UNSOLVABLE_PROVEN, None)
    assert solve(problem, heuristic="g", width=1).status is Outcome.UNSOLVABLE_INCOMPLETELY


@pytest.mark.parametrize("timeout", [0, 0.5])
def test_timeout(timeout):
    problem, _, where = house()
    problem.add_objects(up.Object(f"room{number}", ROOM) for number in range(40))
    problem.agents[0].add_private_goal(up.And(up.Equals(where, LAB), up.Equals(where, YARD)))
    result = solve(problem, timeout)
    assert (result.status, result.plan) == (Outcome.TIMEOUT, None)


def test_a_failure_is_an_error_and_not_no_plan(monkeypatch):
    monkeypatch.setattr(mabfws, "solve", lambda *_, **__: mabfws.Result(mabfws.Status.FAILED, message="an agent died"))
    result = solve(EXAMPLES["ma-basic"].problem)
    assert (result.status, result.log_messages[0].message) == (Outcome.INTERNAL_ERROR, "an agent died")


def test_what_cannot_be_solved_privately_or_at_all_is_refused_by_name():
    def refusal(problem):
        engine = MabfwsEngine()
        engine.skip_checks = True
        result = engine.solve(problem)
        assert result.status is Outcome.UNSUPPORTED_PROBLEM
        return result.log_messages[0].message

    problem, _, where = house()
    peek = up.InstantaneousAction("peek")
    peek.add_precondition(up.Equals(up.Dot("ann", where), LAB))
    problem.agents[0].add_action(peek)
    assert "Ann's action 'peek' uses ann's private fluent 'where'" in refusal(problem)

    problem, _, where = house()
    problem.add_goal(up.Equals(where, LAB))
    assert "say whose is meant with Dot" in refusal(problem)

    problem, lit, _ = house()
    rest = up.DurativeAction("rest")
    rest.set_fixed_duration(2)
    rest.add_effect(up.StartTiming(1), lit(HALL), True)
    problem.agents[0].add_action(rest)
    assert "between its start and end" in refusal(problem)
    assert not MabfwsEngine.supports(HierarchicalProblem("tree").kind)
    assert "not a HierarchicalProblem" in refusal(HierarchicalProblem("tree"))


@pytest.mark.parametrize("parameters", [{"heuristic": "f9"}, {"optimise": True}])
def test_a_wrong_parameter_is_a_usage_error(parameters):
    with pytest.raises(UPUsageError, match=r"f9|optimise"):
        MabfwsEngine(**parameters)


@pytest.mark.skipif(version("unified-planning").startswith("1.2."), reason="warm starts need unified-planning 1.3")
@pytest.mark.parametrize("partial_order", [False, True])
def test_a_warm_start_keeps_the_old_plan_of_an_earlier_problem(partial_order, monkeypatch):
    problem, results, solve = EXAMPLES["ma-loader"].problem, [], mabfws.solve
    monkeypatch.setattr(mabfws, "solve", lambda *task, **how: results.append(solve(*task, **how)) or results[-1])
    engine = MabfwsEngine(in_process=True, partial_order=partial_order)
    old = engine.solve(problem).plan
    new = MabfwsEngine(in_process=True, seed=5).solve(problem.clone(), warm_start_plan=old).plan
    assert is_valid(problem, new)
    assert [result.repaired for result in results] == [None, True]
    assert sorted(map(str, results[0].plan)) == sorted(map(str, results[1].plan))


def test_integer_and_boolean_parameters():
    problem = MultiAgentProblem("ladder")
    rung = problem.ma_environment.add_fluent("rung", n=up.IntType(-1, 3), default_initial_value=False)
    flag = problem.ma_environment.add_fluent("flag", up=up.BoolType(), default_initial_value=False)
    tired = up.Fluent("tired", up.IntType())
    climb = up.InstantaneousAction("climb", n=up.IntType(-1, 3), fast=up.BoolType())
    climb.add_precondition(rung(climb.n))
    climb.add_precondition(up.Implies(climb.fast, up.LE(tired, 0)))
    climb.add_effect(rung(up.Plus(climb.n, 1)), True, up.Not(climb.fast))
    climb.add_effect(rung(up.Plus(climb.n, 2)), True, climb.fast)
    climb.add_increase_effect(tired, up.Plus(climb.n, 2))
    wave = up.InstantaneousAction("wave", high=up.BoolType())
    wave.add_precondition(rung(3))
    wave.add_effect(flag(up.Not(wave.high)), True)
    ann = Agent("ann", problem)
    ann.add_private_fluent(tired, default_initial_value=0)
    ann.add_actions([climb, wave])
    problem.add_agent(ann)
    problem.set_initial_value(rung(-1), True)
    problem.add_goal(flag(True))
    assert MabfwsEngine.supports(problem.kind)
    plan = solve(problem, optimize=True).plan
    steps = ["ann.climb(-1, true)", "ann.climb(1, false)", "ann.climb(2, false)", "ann.wave(false)"]
    assert list(map(str, plan.actions)) == steps
    assert MabfwsEngine().validate(problem, plan)
    off_the_top = SequentialPlan([*plan.actions, ActionInstance(climb, (3, False), ann)])
    assert MabfwsEngine().validate(problem, off_the_top).inapplicable_action is off_the_top.actions[-1]

    ann.add_action(up.InstantaneousAction("jump", far=up.IntType()))
    assert "'far' has the type integer; a parameter's must be finite" in solve(problem).log_messages[0].message


@pytest.fixture
def by_name():
    environment = up.get_environment()
    if "mabfws" not in environment.factory.engines:
        environment.factory.add_engine("mabfws", "mabfws.up", "MabfwsEngine")


def detour(rooms):
    """Lighting the rooms one by one looks better at every step than fetching the key that lights them all."""
    problem = MultiAgentProblem("detour")
    problem.add_objects(up.Object(f"room{number}", ROOM) for number in range(rooms))
    add = problem.ma_environment.add_fluent
    lit, *steps = (
        add("lit", room=ROOM, default_initial_value=False),
        *(add(f"s{n}", default_initial_value=n < 1) for n in range(4)),
    )
    ann, light, room = Agent("ann", problem), up.InstantaneousAction("light", room=ROOM), up.Variable("room", ROOM)
    light.add_effect(lit(light.room), True)
    for before, after in zip(steps, [*steps[1:], None], strict=True):
        walk = up.InstantaneousAction(f"past_{before.name}")
        walk.add_precondition(before)
        walk.add_effect(*((after, True) if after else (lit(room), True, True, [room])))
        ann.add_action(walk)
    ann.add_action(light)
    problem.add_agent(ann)
    problem.add_agent(Agent("bob", problem))
    for each in problem.all_objects:
        problem.add_goal(lit(each))
    return problem


@pytest.mark.parametrize("in_process", [False, True])
def test_anytime_gives_better_and_better_plans(by_name, in_process):
    problem = detour(7)
    with up.AnytimePlanner(name="mabfws", params={"in_process": in_process, "heuristic": "f1"}) as planner:
        *earlier, last = planner.get_solutions(problem, timeout=60)
    lengths = [len(result.plan.actions) for result in earlier]
    assert {result.status for result in earlier} == {Outcome.INTERMEDIATE}
    assert lengths == sorted(set(lengths), reverse=True) and (len(lengths) > 1 or not in_process)
    assert (last.status, last.metrics["optimal"], len(last.plan.actions)) == (Outcome.SOLVED_SATISFICING, "True", 4)
    assert all(is_valid(problem, result.plan) for result in (*earlier, last))


def test_anytime_stops_when_its_caller_does_and_reports_no_plan(by_name):
    threads = threading.active_count()
    with up.AnytimePlanner(problem_kind=(problem := detour(40)).kind, params={"heuristic": "f1"}) as planner:
        solutions = planner.get_solutions(problem)
        assert next(solutions).status is Outcome.INTERMEDIATE
        solutions.close()
        assert threading.active_count() == threads
        problem, _, where = house()
        problem.agents[0].add_private_goal(up.And(up.Equals(where, LAB), up.Equals(where, YARD)))
        assert [result.status for result in planner.get_solutions(problem)] == [Outcome.UNSOLVABLE_PROVEN]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_validator_agrees_with_the_librarys_own_on_damaged_plans(by_name, name):
    problem, rng = EXAMPLES[name].problem, random.Random(0)
    steps = solve(problem).plan.actions
    plans = [steps, steps[::-1], *(rng.sample(steps, len(steps)) for _ in range(5))]
    plans += [steps[:at] + steps[at + 1 :] for at in range(len(steps))]
    with up.PlanValidator(problem_kind=problem.kind, plan_kind=PlanKind.SEQUENTIAL_PLAN) as validator:
        outcomes = [bool(validator.validate(problem, SequentialPlan(plan))) for plan in plans]
        assert outcomes == [is_valid(problem, SequentialPlan(plan)) for plan in plans] and len(set(outcomes)) == 2
        assert validator.validate(problem, solve(problem, partial_order=True).plan)


def test_the_validator_names_the_fault_and_tries_every_order():
    problem, lit, where = house()
    ann, other = problem.agents
    problem.add_goal(up.Or(up.Equals(up.Dot(other, where), YARD), up.And(lit(LAB), up.Equals(up.Dot(ann, where), LAB))))
    walk, switch = (ActionInstance(action, [LAB], ann) for action in ann.actions)
    validate = MabfwsEngine().validate
    assert validate(problem, SequentialPlan([walk, switch])) and validate(problem, PartialOrderPlan({walk: [switch]}))
    assert validate(problem, SequentialPlan([walk])).reason is FailedValidationReason.UNSATISFIED_GOALS
    for plan in (
        SequentialPlan([switch, walk]),
        *(PartialOrderPlan({a: [], b: []}) for a, b in permutations([walk, switch])),
    ):
        outcome = validate(problem, plan)
        assert (outcome.status, outcome.inapplicable_action) == (ValidationResultStatus.INVALID, switch)
    again = [ActionInstance(switch.action, [LAB], ann) for _ in range(2)]  # they clash, but every order works
    assert validate(problem, PartialOrderPlan({walk: [switch, *again]}))
    stranger = ActionInstance(walk.action, [up.Object("attic", ROOM)], ann)
    assert validate(problem, SequentialPlan([stranger])).inapplicable_action is stranger


def test_the_librarys_own_checker_finds_no_fault(tmp_path):
    report = Path(up.__file__).parents[1] / "up_test_cases" / "report.py"
    if not report.exists():
        pytest.skip("this release of unified-planning ships no checker")
    (tmp_path / "up.ini").write_text("[engine mabfws]\nmodule_name: mabfws.up\nclass_name: MabfwsEngine\n")
    command = [
        sys.executable,
        report,
        "mabfws",
        "-m",
        "oneshot",
        "anytime",
        "validation",
        "-t",
        "3",
        "--packages",
        "builtin.multiagent",
    ]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"HOME": str(tmp_path)})
    assert done.returncode == 0 and done.stdout.count("SOLVED_SATISFICING") > 5, done.stdout + done.stderr
    assert not re.search("Err|Warn|CRASH", done.stdout)


def test_the_calls_of_the_librarys_notebooks_work_with_one_parameter(by_name, monkeypatch):
    problem, params = EXAMPLES["ma_buttons"].problem, {"partial_order": True}
    monkeypatch.setattr(up.get_environment(), "credits_stream", credits := io.StringIO())
    with (
        up.OneshotPlanner(name="mabfws", params=params) as planner,
        pytest.warns(UserWarning, match="FMAP's heuristic"),
    ):
        result = planner.solve(problem, None, "1")
    assert result.status is Outcome.SOLVED_SATISFICING and result.plan.get_adjacency_list
    with up.OneshotPlanner(problem_kind=problem.kind, params=params) as planner:
        assert is_valid(problem, next(planner.solve(problem).plan.all_sequential_plans()))
    assert "The mabfws authors" in credits.getvalue()
