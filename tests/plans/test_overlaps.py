"""Which steps of a timed plan overlap, and that improvement knows it."""

import pytest
from jobs import alone, simulate

from mabfws import solve
from mabfws._pddl.loading import load_texts
from mabfws._plans.conflicts import Conflicts
from mabfws._plans.validate import validate_plan
from mabfws._service.submission import factor_texts, files_of


def action(name, lasts, needs, does, parameters="?r - robot ?j - job"):
    return f"(:durative-action {name} :parameters ({parameters}) :duration (= ?duration {lasts})" + (
        f" :condition (at start (and {needs})) :effect (and {does}))"
    )


def task(actions, robots, jobs, init="", goal="", metric="(total-time)"):
    names = [f"j{n}" for n in range(jobs)]
    domain = f"""(define (domain shop) (:types robot job)
      (:predicates (free ?r - robot) (out ?r - robot) (home ?r - robot) (done ?j - job) (seen ?j - job) (checked))
      (:functions (count) (fuel) (time ?r - robot) (thirst ?r - robot)) {" ".join(actions)})"""
    problem = f"""(define (problem p) (:domain shop) (:objects {" ".join(robots)} - robot {" ".join(names)} - job)
      (:init (= (count) 0) (= (fuel) 0) {" ".join(f"(free {r}) (home {r})" for r in robots)} {init})
      (:goal (and {" ".join(f"(done {name})" for name in names)} {goal})) (:metric minimize {metric}))"""
    return load_texts({"domain.pddl": domain, "problem.pddl": problem}, ["robot"])


def work(also="", lasts=10, needs=""):
    does = f"(at start (not (free ?r))) (at end (free ?r)) (at end (done ?j)) {also}"
    return action("work", lasts, f"(free ?r) {needs}", does)


def has_given_up(agents):
    instances = (instance for agent in agents if agent.portfolio for _, instance in agent.portfolio.instances())
    return any(instance.strategy.improves and instance.search.given_up for instance in instances)


@pytest.fixture
def improved(monkeypatch):
    """The metric and the duration that owners reach, with no best-first search."""

    def run(whole):
        alone(monkeypatch, "subgoals", "improvement")
        job = simulate(whole.factors, held=False, optimize=True, until=has_given_up)
        assert validate_plan(whole, job.plan)[:2] == pytest.approx((job.outcome.cost, job.outcome.duration))
        return round(job.outcome.cost), round(job.outcome.duration)

    return run


def check(count):
    return action("check", 1, f"(>= (count) {count})", "(at end (checked))", "")


def test_a_reader_or_an_assigner_waits_for_all_that_add_and_they_wait_for_it():
    add, read, assign, both = ((), "x", "x"), ("x", (), ()), ((), "x", ()), ("x", "x", "x")
    conflicts, steps = Conflicts(), [add, add, read, read, add, assign, add, add, both, add]
    waits = [sorted(conflicts.add(position, *step)) for position, step in enumerate(steps)]
    assert waits == [[], [], [0, 1], [0, 1], [2, 3], [0, 1, 2, 3, 4], [5], [5], [5, 6, 7], [8]]


@pytest.mark.parametrize(("change", "duration"), [("increase", 11), ("assign", 21)])
def test_a_holders_steps_overlap_if_they_only_add_to_a_public_value(change, duration):
    actions = [work(f"(at end ({change} (count) {1 if change == 'increase' else 2}))"), check(2)]
    result = solve(task(actions, ["a", "b"], 2, goal="(checked)"), in_process=True, objective="makespan")
    assert round(result.duration) == duration


@pytest.mark.parametrize(("change", "duration"), [("increase (time ?r) 1", 11.002), ("assign (time ?r) 3", 31.006)])
def test_an_owners_steps_overlap_if_they_only_add_to_its_private_value(change, duration):
    counts = action("work", 10, "", f"(at end (done ?j)) (at end ({change}))")
    reads = action("check", 1, "(>= (time ?r) 3)", "(at end (checked))", "?r - robot")
    whole = task([counts, reads], ["a"], 3, "(= (time a) 0)", "(checked)")
    job = simulate(whole.factors, held=False)
    assert job.outcome.duration == validate_plan(whole, job.plan).duration == duration


def test_improvement_shares_out_steps_that_add_to_a_public_value(improved):
    actions = [work("(at end (increase (count) 1))"), check(6)]
    assert improved(task(actions, ["a", "b", "c"], 6, goal="(checked)")) == (21, 21)


@pytest.mark.parametrize(("weight", "best"), [(1, (660, 60)), (2, (696, 30))])
def test_improvement_weighs_time_against_costs(improved, weight, best):
    """A job that goes to b saves 10 of time, and burns 12 more."""
    init = "(= (thirst a) 100) (= (thirst b) 112)"
    metric = f"(+ (* {weight} (total-time)) (fuel))"
    assert improved(task([work("(at end (increase (fuel) (thirst ?r)))")], ["a", "b"], 6, init, "", metric)) == best


def test_improvement_leaves_with_one_robot_the_steps_that_it_can_take_at_once(improved):
    """Taken in turn, they would be worth the slow robot's trip."""
    leave = action("leave", "(time ?r)", "(home ?r)", "(at start (not (home ?r))) (at end (out ?r))", "?r - robot")
    look = action("look", 10, "(out ?r)", "(at end (done ?j))")
    note = action("note", 1, "(done ?j)", "(at end (seen ?j))", "?j - job")
    init = "(= (time a) 1) (= (time b) 3)"
    assert improved(task([leave, look, note], ["a", "b"], 8, init, "(seen j0)")) == (12, 12)


def test_a_robot_that_must_end_at_home_goes_there_only_when_its_work_is_done(tmp_path):
    leave = action("leave", 1, "(home ?r)", "(at start (not (home ?r))) (at end (out ?r))", "?r - robot")
    back = action("back", 1, "(out ?r)", "(at start (not (out ?r))) (at end (home ?r))", "?r - robot")
    whole = task([leave, back, work(needs="(out ?r)")], ["a", "b"], 4, goal="(home a) (home b)")
    assert not task([leave, back.replace("(at end", "(at end (checked)) (at end")], ["a"], 0, goal="(home a)").own_goals
    a, b = whole.with_own_goals_private().factors
    assert [factor.is_private(("home", "a")) for factor in (a, whole.factors[0])] == [True, False]
    assert ("home", "a") not in b.init
    assert load_texts(files_of(factor_texts(whole))).factors[0].is_private(("home", "a"))
    result = solve(whole, in_process=True, transcript=(transcript := tmp_path / "transcript"))
    assert [step.action for step in result.plan if step.agent == "a"].count("back") == 1
    assert "(home a)" not in transcript.read_text()
