"""What numbers mean, to the planner and to the validator alike."""

import pytest
from jobs import simulate
from relay import write
from tiny_numbers import Tiny, TooLargeError

from mabfws import Status, solve
from mabfws._errors import InputError, UnsupportedError
from mabfws._pddl.loading import load, load_texts
from mabfws._pddl.writing import write_factor
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.validate import validate
from mabfws._result import Step


def files(actions, init, goal, metric="", suffix="", functions="(x) (y) (z)"):
    """An action is its precondition and its effect."""
    body = " ".join(
        f"(:action act{n} :parameters () :precondition (and {pre}) :effect (and {effect}))"
        for n, (pre, effect) in enumerate(actions)
    )
    values = " ".join(f"(= ({name}) {value})" for name, value in init.items())
    return {
        f"domain{suffix}.pddl": f"(define (domain d) (:predicates (done)) (:functions {functions}) {body})",
        f"problem{suffix}.pddl": f"(define (problem p) (:domain d) (:init {values}) (:goal {goal}) {metric})",
    }


def best(*sections, **options):
    task = load_texts(files(*sections))
    result = solve(task, in_process=True, optimize=True, time_limit=60, **options)
    assert not result.plan or validate(task, result.plan) == result.cost
    return result


@pytest.mark.parametrize(
    ("effect", "goal", "steps"),
    [
        ("(increase (x) 0.1)", "(= (x) 1.3)", 3),
        ("(decrease (x) (/ 1 3))", "(= (x) 0)", 3),
        ("(scale-up (x) 3)", "(= (x) 81)", 4),
        ("(scale-down (x) 3)", "(= (* 27 (x)) 1)", 3),
        ("(assign (x) (y)) (assign (y) (+ (x) (y)))", "(= (y) 13)", 4),
        ("(increase (x) 1) (increase (x) 2)", "(> (x) 6)", 2),
        ("(increase (x) (- (y)))", "(not (>= (x) -3))", 3),
        ("(when (< (x) 3) (increase (x) 1)) (when (>= (x) 3) (done))", "(done)", 3),
    ],
)
def test_arithmetic_is_exact_and_effects_read_the_state_before(effect, goal, steps):
    result = best([("", effect)], {"x": 1, "y": 2}, goal)
    assert (len(result.plan), result.optimal) == (steps, True)


@pytest.mark.parametrize(
    ("pre", "effect", "message"),
    [
        ("(> (z) 0)", "", r"\(z\) has no value"),
        ("(not (> (z) 0))", "", r"\(z\) has no value"),
        ("", "(increase (z) 1)", r"changes \(z\), which has no value"),
        ("", "(assign (x) (z))", "has no value"),
        ("", "(assign (x) (/ 1 (y)))", "has no value"),
        ("", "(scale-down (x) (y))", "has no value"),
        ("(< (/ (x) (y)) 1)", "", "does not hold"),
        ("", "(assign (x) 1) (increase (x) 1)", "both sets and changes"),
    ],
)
def test_a_step_without_a_meaning_cannot_run(pre, effect, message):
    other = ("(> (x) 5) (> (z) 0)", "(increase (y) 1) (increase (x) 1) (increase (z) 1)")
    sections = [(pre, f"(done) {effect}"), other], {"x": 1, "y": 0}, "(done)"
    assert best(*sections).status is Status.UNSOLVABLE
    with pytest.raises(InvalidPlan, match=message):
        validate(load_texts(files(*sections)), [Step("agent", "act0", ())])


def test_a_value_can_be_given_later():
    assert len(best([("", "(assign (z) 2)"), ("(> (z) 1)", "(done)")], {}, "(done)").plan) == 2


def test_an_overflow_is_neither_a_plan_nor_a_proof():
    result = best([("", "(scale-up (x) 1000003) (decrease (y) 1)")], {"x": 1, "y": 9}, "(and (> (x) 1) (= (y) 0))")
    assert (result.status, "36 digits" in result.message) == (Status.EXHAUSTED, True)


def test_a_constant_that_is_too_long_is_an_error():
    result = best([("(< (x) 5)", "(increase (x) 1e60)")], {"x": 1}, "(> (x) 2)")
    assert (result.status, "digits" in result.message) == (Status.BAD_INPUT, True)


def test_a_function_that_only_feeds_the_metric_makes_no_state():
    actions = [("(< (x) 3)", "(increase (x) 1) (increase (z) 4)"), ("(> (x) 0)", "(decrease (x) 1) (increase (z) 1)")]
    metric = "(:metric minimize (+ 7 (* 0.5 (z)) (/ (total-time) 4)))"
    assert best(actions, {"x": 0, "z": 9}, "(= (x) 2)", metric).cost == 16
    assert best(actions, {"x": 0, "z": 9}, "(= (x) 1.5)", metric).status is Status.UNSOLVABLE


def test_a_preference_is_found_anywhere_in_a_metric_and_by_its_whole_name():
    actions, long = [("", "(done) (increase (is-violated-count) 2)")], "(is-violated-count) " * 9

    def sections(metric):
        return actions, {"is-violated-count": 0}, "(done)", f"(:metric minimize {metric})", "", "(is-violated-count)"

    assert best(*sections("(is-violated-count)")).cost == 2
    with pytest.raises(InputError, match="unknown preference 'tidy'"):
        load_texts(files(*sections(f"(+ {long} (is-violated tidy))")))


def test_a_metric_may_maximise_what_steps_use_up():
    actions = [("(>= (x) 5)", "(decrease (x) 5) (done)"), ("(>= (x) 2)", "(decrease (x) 2) (done)")]
    assert [step.action for step in best(actions, {"x": 6}, "(done)", "(:metric maximize (x))").plan] == ["act1"]


def owners(first=3, second=3, functions="(x) (:private (y))"):
    """Both draw on the public x, each by its own y."""
    return load_texts(
        files([("(>= (x) (y))", "(decrease (x) (y))")], {"x": first, "y": 2}, "(= (x) 0)", "", "-ann", functions)
        | files(
            [("(> (y) 0)", "(decrease (x) 1) (decrease (y) 1)")], {"x": second, "y": 1}, "(and)", "", "-bob", functions
        )
    )


@pytest.mark.parametrize("share", ["states", "reachability", "plans"])
def test_owners_share_a_public_fluent_and_may_use_one_private_name(share):
    job = simulate(owners().factors, held=False, share=share)
    assert sorted(step.agent for step in job.plan) == ["ann", "bob"]
    assert validate(owners(), job.plan) == 2
    assert {"x", "y"} & {word for note in job.agents[0].fact_union.facts for word in note} == {"x"}


def test_factors_must_agree_on_a_public_value(tmp_path):
    with pytest.raises(InputError, match=r"\(x\) is 4 at first for 'bob', but 3 for 'ann'"):
        owners(3, 4)
    apart = [
        load(*write(tmp_path / name, files([("(> (x) 0)", "(decrease (x) 1)")], {"x": first}, "(= (x) 0)"))).factors[0]
        for name, first in (("ann", 3), ("bob", 4))
    ]
    assert simulate(apart, held=False).outcome.status is Status.BAD_INPUT


def test_a_factor_cannot_read_the_total_cost():
    with pytest.raises(UnsupportedError, match="total-cost"):
        load_texts(
            files([("(< (total-cost) 3)", "(done)")], {}, "(done)", "", "-ann", "(total-cost)")
            | files([], {}, "(done)", "", "-bob")
        )


def test_random_tasks_keep_their_meaning_as_factor_files():
    solved = 0
    for seed in range(40):
        tiny = Tiny(seed, rich=seed % 2)
        try:
            least = tiny.least_cost()
        except TooLargeError:
            continue
        written = {
            f"{kind}-{factor.agent}.pddl": text
            for factor in tiny.task.factors
            for kind, text in zip(("domain", "problem"), write_factor(factor), strict=True)
        }
        assert solve(load_texts(written), in_process=True, optimize=True).cost == least, seed
        solved += least is not None
    assert solved > 8
