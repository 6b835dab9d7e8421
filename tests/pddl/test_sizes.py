"""Numbers, sums and names of any size are taken exactly or refused, and sections of PDDL's extensions by name."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import pytest
from jobs import simulate

from mabfws import Status, solve
from mabfws._errors import InputError, UnsupportedError
from mabfws._exact import exact
from mabfws._formulas.sizes import NAME_BYTES
from mabfws._grounding.black_box import fact_in
from mabfws._pddl.disclosure import disclosures
from mabfws._pddl.loading import load_texts, parse_factor
from mabfws._pddl.writing import write_factor
from mabfws._plans.validate import validate
from mabfws._result import Step

ACT = Step("agent", "act", ())


def task(pre="", effect="", init="(= (x) 1) (= (k) 1)", metric="(total-cost)", more="", goal="(done)", problem=""):
    return load_texts(
        {
            "task.pddl": f"(define (domain d) (:predicates (done)) (:functions (x) (k)) {more} "
            f"(:action act :parameters () :precondition (and {pre}) :effect (and (done) {effect})))"
            f"(define (problem p) (:domain d) (:init {init}) (:goal {goal}) (:metric minimize {metric}) {problem})"
        }
    )


@pytest.mark.parametrize(
    "number", ["1e-300", "1e23", "9007199254740993", "1.1e-307", "0." + "3" * 120, "1" + "0" * 150 + ".5", "-0e5"]
)
def test_a_number_is_read_and_written_exactly(number):
    (factor,) = task(init=f"(= (k) {number})").factors
    for each in (factor, parse_factor(*write_factor(factor), "agent")):
        assert exact(each.values["k",]) == Fraction(number)


@pytest.mark.parametrize(
    "number", ["1e-400", "4.9e-324", "1e400", "1e-999999999", "0." + "0" * 400 + "1", "(/ 1e-200 1e200)"]
)
def test_a_number_that_is_too_long_is_refused_at_its_place(number):
    with pytest.raises(InputError, match=r"task.pddl:1:\d+: the number .* (too many digits|too large)"):
        task(init=f"(= (k) {number})")


def test_constants_too_small_for_the_kernel_still_decide():
    tiny = task("(> (* (k) (k)) 0) (> (+ 1 (k)) 1)", init="(= (k) 1e-200)")
    assert solve(tiny, in_process=True).status is Status.SOLVED


SQUARE, HUGE = "(* (k) (k))", f"(* {'(k) ' * 5000})"


@pytest.mark.parametrize(
    "parts",
    [
        {"pre": f"(< (x) {SQUARE})", "effect": "(increase (x) 1)"},
        {"pre": f"(< (/ (x) {SQUARE}) 1)", "effect": "(increase (x) 1)"},
        {"pre": "(> (x) 0)", "effect": f"(assign (x) {SQUARE})"},
        {"effect": "(increase (x) 1)", "goal": f"(and (done) (< (x) {SQUARE}))"},
        {"effect": f"(increase (total-cost) {SQUARE})"},
        {"metric": f"(* {SQUARE} (total-cost))"},
        {"metric": f"(+ {SQUARE} (total-cost))"},
        {"metric": "(* (k) (total-time))"},
        {"metric": HUGE},
        {"pre": f"(> {HUGE} 0)"},
    ],
    ids=lambda parts: str(parts)[:50],
)
def test_arithmetic_on_constants_that_overflows_is_bad_input(parts):
    try:
        large = task(init="(= (x) 1) (= (k) 1e200)", **parts)
    except InputError as error:
        assert "digits" in str(error)
        return
    assert solve(large, in_process=True).status is Status.BAD_INPUT
    for command in (disclosures, lambda large: validate(large, [ACT])):
        with suppress(InputError):
            command(large)


def test_a_plan_whose_numbers_grow_without_end_is_bad_input():
    with pytest.raises(InputError, match="digits"):
        validate(task(effect="(scale-up (x) (x))", init="(= (x) 3)"), [ACT] * 60)


MANY = "(x) " * 1500


@pytest.mark.parametrize(
    ("parts", "cost"),
    [
        ({"effect": f"(increase (total-cost) (+ {MANY}))"}, 1500),
        ({"effect": "(increase (total-cost) (x)) " * 1500}, 1500),
        ({"effect": f"(when (> (x) 0) (increase (total-cost) (+ {MANY})))", "metric": "(total-time)"}, 1),
        ({"pre": f"(< (- {MANY}) (* {MANY}))", "metric": f"(+ {MANY})"}, 1500),
        ({"effect": f"(increase (total-cost) {'(+ (x) (x) ' * 70} 1 {')' * 70})"}, 141),
    ],
    ids=["sum", "effects", "uncounted", "metric", "nested"],
)
def test_a_long_sum_is_solved(parts, cost):
    long = task(**parts | {"effect": parts.get("effect", "") + "(increase (x) 1)"})
    job = simulate(long.factors)
    assert job.outcome.cost == validate(long, job.plan) - long.metric_offset == cost


def test_long_sums_in_one_another_are_refused():
    with pytest.raises(InputError, match="operations in depth"):
        task(pre=f"(> {('(+ ' + '(x) ' * 300) * 90} {')' * 90} 0)", effect="(increase (x) 1)")
    with pytest.raises(InputError, match="times at start"):
        task(more=f"(:durative-action go :duration 1 :effect (and {'(at start (increase (x) 1))' * 1500}))")


def test_many_actions_of_one_name_are_one():
    ways = " ".join(f"(:action go :parameters () :precondition (= (k) {n}) :effect (done))" for n in range(60, 80))
    assert [step.action for step in simulate(task("(< (k) 0)", init="(= (k) 77)", more=ways).factors).plan] == ["go"]


def wide(name):
    """One fact of as many names as a predicate can have."""
    fact = f"({name} {f'{name} ' * 100})"
    variables = " ".join(f"?x{n}" for n in range(100))
    domain = f"(define (domain d) (:constants {name}) (:predicates ({name} {variables})) (:action act :effect {fact}))"
    return load_texts({"task.pddl": f"{domain} (define (problem p) (:domain d) (:init) (:goal {fact}))"})


def test_the_longest_names_can_be_pooled_and_no_longer_one_is_read():
    assert simulate(wide("n" * NAME_BYTES).factors).outcome.status is Status.SOLVED
    with pytest.raises(InputError, match=r"task.pddl:1:32: 'é+…' is longer than the limit"):
        wide("é" * (NAME_BYTES // 2 + 1))


def test_a_name_is_too_long_also_where_no_file_has_it():
    (factor,) = task().factors
    job = simulate([replace(factor, objects_of={"object": ("n" * 500_000,)})])
    assert job.outcome.status is Status.BAD_INPUT
    with pytest.raises(InputError, match="longer than the limit"):
        fact_in(f"(lies {'n' * 500_000})")


@pytest.mark.parametrize(
    "parts",
    [
        {"more": "(:job paint :parameters () :duration (= ?duration 4) :effect (at end (done)))"},
        {"more": "(:timeless (done))"},
        {"more": "(:modules (reach ?x conditionchecker reach@lib.so))"},
        {"more": "(:action steer :parameters () :control (?angle - number) :effect (done))"},
        {"problem": "(:goal-reward 5)"},
        {"problem": "(:utility (= (done) 3))"},
    ],
)
def test_a_section_of_an_extension_is_refused_by_name(parts):
    with pytest.raises(UnsupportedError, match=r"\(':(job|timeless|modules|control|goal-reward|utility)'"):
        task(**parts)
