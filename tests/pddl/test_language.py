"""What the reader makes of the language, and what it says of mistakes in it."""

import pickle

import pytest
from relay import COSTS, GOAL, STEPS, action, goal, task, texts

from mabfws._errors import InputError, UnsupportedError
from mabfws._formulas.printing import formula_text
from mabfws._pddl import limits
from mabfws._pddl.loading import load_texts
from mabfws._plans.validate import validate

WALK = "(stands ?c ?b)))"
TOLLS = {WALK: "(stands ?c ?b) (increase (total-cost) (toll ?a ?b))))"}
LASTS = ":duration (= ?duration 1)"


def durative(body):
    return {"(:action take": f"(:durative-action rest :agent ?c - courier {body})\n  (:action take"}


def added(body, *edits):
    loaded = task(action(f"new :agent ?c - courier {body}"), *edits)
    return loaded.factors[0], next(a for a in loaded.factors[0].actions if a.name == "new")


def test_conditions_come_in_negation_normal_form():
    body = "(not (forall (?p - parcel) (imply (lies ?p ?l) (or (carries ?c ?p) (= ?l hub)))))"
    _, new = added(f":parameters (?l - place) :precondition {body}")
    assert formula_text(new.precondition) == (
        "(exists (?p - parcel) (and (lies ?p ?l) (not (carries ?c ?p)) (not (= ?l hub))))"
    )


def test_a_quantifier_does_not_shadow():
    _, new = added(":parameters (?l - place) :precondition (and (exists (?l - place) (lies box ?l)) (stands ?c ?l))")
    inner, outer = new.precondition.parts
    assert outer.terms == ("?c", "?l")
    assert inner.parts[0].terms[1] == inner.variables[0].name != "?l"


def test_nested_effects_are_flattened():
    inner = "(forall (?l - place) (when (stands ?c ?l) (lies ?p ?l)))"
    _, new = added(f":effect (forall (?p - parcel) (when (carries ?c ?p) (and (not (carries ?c ?p)) {inner})))")
    assert [
        ([v.name for v in e.variables], formula_text(e.condition), *map(formula_text, e.literals)) for e in new.effects
    ] == [
        (["?p"], "(carries ?c ?p)", "(not (carries ?c ?p))"),
        (["?p", "?l"], "(and (carries ?c ?p) (stands ?c ?l))", "(lies ?p ?l)"),
    ]


def test_either_holds_the_objects_of_both():
    factor, new = added(":parameters (?x - (either parcel place))")
    assert factor.objects_of[new.parameters[1].type] == ("box", "west", "hub", "east")


def test_a_loosely_typed_argument_widens_its_predicate():
    factor, _ = added(
        ":parameters (?x) :effect (lies box ?x)",
        {"(:private red red - courier)": "red - courier"},
        {"(:private blue blue - courier)": "blue - courier"},
    )
    assert [parameter.type for parameter in factor.predicates["lies"]] == ["parcel", "object"]


def test_costs_are_numbers_functions_and_their_sums():
    values = "(= (toll west hub) 0.1) (= (toll east hub) 2) (= (toll hub east) 1e1)"
    edits = {WALK: "(stands ?c ?b) (increase (total-cost) (+ 0.5 (toll ?a ?b)))))", "(:init": f"(:init {values}"}
    assert validate(task(COSTS, edits), STEPS) == pytest.approx(13.6)


def test_without_a_metric_every_step_costs_one():
    assert validate(task({WALK: "(stands ?c ?b) (increase (total-cost) 9)))"}), STEPS) == 7


def test_a_task_can_be_pickled():
    assert pickle.loads(pickle.dumps(task())) == task()


def deep(levels):
    return "(not " * levels + "(lies box east)" + ")" * levels


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"(stands ?c ?l) (lies": "(stand ?c ?l) (lies"},
         "domain.pddl:14:24: unknown predicate 'stand' in action 'take'; did you mean 'stands'?"),
        (goal("(lies box)"), "problem.pddl:8:10: 'lies' takes 2 arguments but has 1 in the goal"),
        (goal("(lies box eastt)"), "problem.pddl:8:20: unknown object 'eastt' in the goal; did you mean 'east'?"),
        (goal("(lies box ?l)"), "problem.pddl:8:20: unknown variable '?l'"),
        (goal("((lies box east) (lies box hub))"), "is an 'and' missing?"),
        (goal("(not (lies box east) (lies box hub))"), "expected '(not CONDITION)'"),
        (goal(deep(limits.NESTING)), "deeper than the limit of 100"),
        ({GOAL: ""}, "problem.pddl:1:1: the problem has no ':goal'"),
        ({"(lies box west)": "(lies west box)"}, "problem.pddl:5:16: 'west' has type 'place'"),
        ({"(lies box west)": "(lies box west) (not (lies box west))"}, "false here but true at problem.pddl:5:10"),
        ({"(lies box west)": "(or (lies box west))"}, "':init' lists plain facts"),
        ({"box - parcel": "box - parsel"}, "problem.pddl:2:41: unknown type 'parsel'; did you mean 'parcel'?"),
        ({"box - parcel": "box - parcel BOX - place"}, "PDDL ignores letter case"),
        ({"box - parcel": "box - parcel (:private red box - parcel)"}, "an object is public or has one owner"),
        ({"(:private red red": "(:private rad red"}, "unknown agent 'rad'; did you mean 'red'?"),
        ({"(:private red red": "(:private red"}, "name the agent that owns these"),
        ({"(:private red red": "(:private blue red"}, "agent 'red' is private to 'blue'"),
        ({"courier - object": "courier - object a - b b - a"}, "is its own supertype"),
        ({"(:init": "(:inti"}, "problem.pddl:5:4: unknown section ':inti' in a problem; did you mean ':init'?"),
        ({":precondition": ":precond"}, "did you mean ':precondition'?"),
        ({"(?a ?b - place)": "(?a ?a - place)"}, "variable '?a' is declared twice"),
        ({WALK: "(stands ?c ?b))"}, "domain.pddl:10:3: this '(' is still open where ':action' starts"),
        ({WALK: WALK + ")"}, "domain.pddl:12:55: a ')' too many"),
        ({GOAL: GOAL + ")) x ("}, "problem.pddl:8:33: this ')' closes nothing"),
        ({WALK: "(or (stands ?c ?b))))"}, "cannot be an effect of action 'walk'"),
        ({WALK: "(increase (total-cost) -1)))"}, "the cost -1 is negative"),
        ({WALK: "(increase (total-cost) 1e999)))"}, "is too large"),
        ({WALK: "(increase (total-cost) nan)))"}, "expected a number"),
        ({**COSTS, **TOLLS, "(:init": "(:init (= (toll hub east) -2)"}, "the cost -2 is negative"),
        ({"(:action walk": "(:durative-action walk"}, "unexpected ':precondition' in action 'walk'"),
        (durative(":effect (at end (lies box hub))"), "action 'rest' has no ':duration'"),
        (durative(f"{LASTS} :condition (lies box hub)"), "at start"),
        (durative(f"{LASTS} :effect (lies box hub)"), "at end"),
        (durative(f"{LASTS} :effect (over all (lies box hub))"), "at end"),
        (durative(":duration (= 3 4)"), "?duration"),
        ({**COSTS, WALK: "(increase (toll ?a ?b) ?duration)))"}, "only a durative action has one"),
        ({**COSTS, "(path ?c ?a ?b))": "(< (tol ?a ?b) 3))"}, "unknown function 'tol' in action 'walk'; did you mean"),
        ({**COSTS, "(path ?c ?a ?b))": "(< (/ 3) 3))"}, "expected '(/ NUMBER NUMBER)'"),
        ({**COSTS, "(:init": "(:init (= (toll hub east) 1,5)"}, "expected a number such as 2 or 0.5, not '1,5'"),
        ({**COSTS, "(:init": "(:init (= (toll hub east) 1) (= (toll hub east) 2)"}, "already has the value 1"),
    ],
)  # fmt: skip
def test_a_mistake_is_named_with_its_place(edit, message):
    with pytest.raises(InputError) as caught:
        task(edit)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("edit", "feature"),
    [
        ({"(:action walk": "(:axiom :vars (?p) :context (and) :implies (and)) (:action walk"}, "the axioms"),
        (action("peek :agent ?c - courier :observe (lies box hub)"), "sensing actions"),
        (action("peek :agent ?c - courier :vars (?l - place)"), "local variables"),
        (action("lift :agent ?c - courier :precondition (not (walk ?c west hub))"), "concurrent actions"),
        (action("lift :agent ?c - courier :effect (when (lift ?c) (lies box hub))"), "concurrent actions"),
        ({**COSTS, **durative(f"{LASTS} :effect (increase (total-cost) (* #t 2))")}, "continuous effects"),
        ({"(:action walk": "(:process walk"}, "processes"),
        ({"(:action walk": "(:event walk"}, "events"),
        ({GOAL: f"{GOAL} (:metric maximize (total-time))"}, "metrics that a longer plan improves"),
        ({GOAL: f"{GOAL} (:metric minimize (* (total-time) (total-cost)))"}, "metrics other than a weighted sum"),
        (goal("(at 10 (lies box hub))"), "timed facts"),
        ({WALK: "(oneof (stands ?c ?b) (and))))"}, "uncertain"),
    ],
)
def test_a_feature_that_we_lack_is_refused_by_name(edit, feature):
    with pytest.raises(UnsupportedError, match=rf"^\w+\.pddl:\d+:\d+: {feature}"):
        task(edit)


def test_a_requirement_that_is_not_used_does_no_harm():
    assert task({":typing": ":typing :durative-actions :fluents :constraints"}) == task()


def test_nesting_up_to_the_limit_is_read():
    assert task(goal(deep(limits.NESTING - 4))) == task()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lambda: " " * (limits.FILE_BYTES + 1), "limit of 16 MB"),
        (lambda: "()" * limits.TOKENS, "words and brackets"),
        (lambda: "(" * 1_000_000, "nest deeper"),
    ],
)
def test_a_file_past_a_limit_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        load_texts({**texts(), "problem.pddl": text()})


def test_a_goal_with_too_many_cases_is_refused():
    with pytest.raises(InputError, match="limit of 200,000 cases"):
        task(goal(f"(forall ({' '.join(f'?v{i}' for i in range(40))} - place) (lies box ?v0))"))
