"""A plan's times and durations, as other tools must be able to read them."""

import re
from fractions import Fraction

import pytest
from jobs import simulate
from relay import write

from mabfws import Status, solve
from mabfws._pddl.loading import load_texts
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.text import format_result, read_plan
from mabfws._plans.validate import validate_plan


def files(*actions, init="", goal="(and (a) (b))"):
    """An action is its duration, condition and effect, or its precondition and effect. Each has an agent of its own."""
    texts = [
        "(:durative-action do{0} :parameters (?r - r{0}) :duration {1} :condition {2} :effect {3})".format(n, *parts)
        if len(parts) == 3
        else f"(:action do{n} :parameters (?r - r{n}) :precondition {parts[0]} :effect {parts[1]})"
        for n, parts in enumerate(actions)
    ]
    return {
        "domain.pddl": "(define (domain d) (:requirements :adl :typing :numeric-fluents :durative-actions) "
        "(:types r0 r1 - robot) (:predicates (a) (b) (p) (yes) (held ?r - robot)) "
        f"(:functions (x)) {' '.join(texts)})",
        "problem.pddl": f"(define (problem p) (:domain d)\n"
        f"(:objects u - r0 v - r1) (:init (yes) {init}) (:goal {goal}))",
    }


def task(*actions, **problem):
    return load_texts(files(*actions, **problem), agents=["robot"])


def chain(duration):
    return (duration, "(and)", "(at end (a))"), ("(= ?duration 2)", "(at start (a))", "(at end (b))")


def times(result):
    rows = re.findall(r"^(\S+): .* \[(\S+)\]", format_result(result), re.M)
    return [(Fraction(start), Fraction(lasts)) for start, lasts in rows]


@pytest.mark.parametrize(
    ("duration", "second"),
    [
        ("0", "0.002"),
        ("0.0005", "0.0025"),
        ("5", "5.002"),
        ("123456789012.345", "123456789012.347"),
        ("100000000000000", "100000000000001"),
        ("999999999999999999", None),
        ("123456789012.345678", None),
    ],
)
def test_a_duration_is_written_as_it_is_and_the_next_step_stands_apart(duration, second):
    result = solve(task(*chain(f"(= ?duration {duration})")), in_process=True)
    if second:
        assert times(result) == [(0, Fraction(duration)), (Fraction(second), 2)]
    else:
        assert (result.status, "(do0 u) has more than the 15 digits" in result.message) == (Status.BAD_INPUT, True)


@pytest.mark.parametrize(
    ("bounds", "chosen"),
    [
        ("(and (= ?duration 0) (< ?duration 0.001))", "0"),
        ("(<= ?duration 0)", "0"),
        ("(and (>= ?duration (x)) (<= ?duration 0.0005))", "0.0005"),
        ("(>= ?duration (x))", "0.002"),
        ("(and (= ?duration (/ 1 3)) (<= ?duration (/ 1 3)))", "0.333334"),
        ("(and (= ?duration (/ 1 3)) (< ?duration 0.3333335))", None),
    ],
)
def test_a_written_duration_keeps_its_bounds(bounds, chosen):
    result = solve(task(*chain(bounds), init="(= (x) 0)"), in_process=True)
    assert [lasts for _, lasts in times(result)[:1]] == [Fraction(each) for each in filter(None, [chosen])]


def test_a_step_that_lasts_nothing_adds_nothing():
    timed = ("(= ?duration 0)", "(and)", "(at end (and (a) (increase (x) ?duration)))")
    assert solve(task(timed, init="(= (x) 0)", goal="(and (a) (= (x) 0))"), in_process=True).status is Status.SOLVED


def test_a_plans_times_are_read_with_all_their_digits(tmp_path):
    plan, long = "0: (do0 u) [100000000000000]\n100000000000000.{}: (do1 v) [2]", task(*chain("(= ?duration 1e14)"))
    assert validate_plan(long, read_plan(*write(tmp_path, {"plan": plan.format("001")})))
    with pytest.raises(InvalidPlan):
        validate_plan(long, read_plan(*write(tmp_path, {"plan": plan.format("000")})))


@pytest.mark.parametrize("held", [True, False])
@pytest.mark.parametrize(
    ("condition", "other"),
    [
        ("(at start (or (yes) (p)))", ("(= ?duration 1)", "(and)", "(and (at start (p)) (at end (b)))")),
        ("(at start (or (= ?r ?r) (p)))", ("(and)", "(and (p) (b))")),
        ("(at start (or (yes) (exists (?s - robot) (held ?s))))", ("(and)", "(and (held ?r) (b))")),
        ("(at start (>= (* 0 (x)) 0))", ("(and)", "(and (increase (x) 1) (b))")),
        ("(at end (or (a) (> (x) 0)))", ("(= ?duration 1)", "(and)", "(at end (and (increase (x) 1) (b)))")),
        ("(at start (not (p)))", ("(and)", "(and (not (p)) (b))")),
    ],
)
def test_a_read_or_a_write_that_makes_no_difference_still_keeps_steps_apart(condition, other, held):
    both = task(("(= ?duration 1)", condition, "(at start (a))"), other, init="(= (x) 0)")
    first, second = simulate(both.factors, held=held).plan
    assert second.begins > first.begins + first.duration


@pytest.mark.parametrize(
    ("condition", "start", "is_named"),
    [
        ("(over all (p))", "(not (p))", True),
        ("(over all (not (held ?r)))", "(held ?r)", True),
        ("(over all (forall (?s - robot) (not (held ?s))))", "(held ?r)", True),
        ("(over all (not (held ?r)))", "(forall (?s - robot) (held ?s))", True),
        ("(and (at start (yes)) (over all (p)))", "(when (yes) (not (p)))", True),
        ("(over all (> (x) 0))", "(assign (x) 0)", True),
        ("(over all (> (x) 0))", "(decrease (x) 5)", False),
        ("(at end (p))", "(not (p))", False),
    ],
)
def test_an_action_whose_start_breaks_its_own_invariant_is_named(condition, start, is_named):
    broken = task(
        ("(= ?duration 8)", condition, f"(and (at start {start}) (at end (a)))"), init="(p) (= (x) 1)", goal="(a)"
    )
    result = solve(broken, in_process=True)
    assert result.status is Status.EXHAUSTED
    assert ["'do0' can never run" in text for text in (result.message, " ".join(broken.warnings))] == [is_named] * 2


def test_unified_planning_reads_bare_steps(tmp_path):
    reader = pytest.importorskip("unified_planning.io", reason="needs the `up` extra").PDDLReader()
    from unified_planning.engines.plan_validator import TimeTriggeredPlanValidator

    paths = write(tmp_path, files(chain("(= ?duration 5)")[0], ("(a)", "(b)")))
    solve(*paths, in_process=True).write_plan(tmp_path / "plan", bare=True)
    assert (tmp_path / "plan").read_text() == "0.000: (do0 u) [5.000]\n5.002: (do1 v) [0.000]\n"
    problem = reader.parse_problem(*map(str, paths))
    plan = reader.parse_plan(problem, str(tmp_path / "plan"))
    validator = TimeTriggeredPlanValidator()
    validator.skip_checks = True
    assert validator.validate(problem, plan).status.name == "VALID"
