"""Timed literals, constraints, preferences and gains: what is read, whose it is, and what is written."""

import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from relay import GOAL, PUBLIC_AGENTS, RED_SHED, action, fmap, goal, task, texts, write

from mabfws._cli import main
from mabfws._errors import InputError, UnsupportedError
from mabfws._formulas.constraints import constraint_text, preference_text, timed_literal_text
from mabfws._formulas.logic import all_effects
from mabfws._formulas.printing import expression_text, formula_text
from mabfws._pddl import limits
from mabfws._pddl.disclosure import disclosures
from mabfws._pddl.loading import load_texts, parse_factor
from mabfws._pddl.writing import write_factor

DOMAIN = """(define (domain d) (:requirements :typing {privacy}) (:types van bay)
  (:constants b1 b2 - bay)
  (:predicates (at ?v - van ?b - bay) (open ?b - bay) (full ?b - bay) (always) (preference ?b - bay) {predicates})
  (:functions (x) (y) (fee ?b - bay) (load ?v - van) {functions} - number (dock ?v - van) - bay)
  {domain}
  (:action fill :parameters (?v - van ?b - bay) :precondition (and {pre}) :effect (and (full ?b) {effect})))"""
PROBLEM = """(define (problem p) (:domain d) (:objects ann bob - van {objects})
  (:init {init})
  (:goal (and {goal}))
  {rest})"""
SLOTS = dict.fromkeys(("privacy", "predicates", "functions", "domain", "pre", "effect", "objects", "init", "goal"), "")
NUMBERS = "(= (x) 3) (= (y) 0) (= (fee b1) 2) (= (fee b2) -4)"
RECURSIVE = "(:derived (far ?b - bay) (or (open ?b) (exists (?c - bay) (and (full ?c) (far ?c)))))"


def files(agent="", metric="", constraints="", **slots):
    rest = (constraints and f"(:constraints {constraints})") + (metric and f"(:metric {metric})")
    slots = SLOTS | slots | {"rest": rest}
    return {f"domain{agent}.pddl": DOMAIN.format(**slots), f"problem{agent}.pddl": PROBLEM.format(**slots)}


def read(**slots):
    return load_texts(files(**slots)).factors[0]


def timed(factor):
    return list(map(timed_literal_text, factor.timed_literals))


def hard(factor):
    return list(map(constraint_text, factor.constraints))


def soft(factor):
    return {preference_text(each): each.weight for each in factor.preferences}


def costs(factor):
    return [expression_text(cost) for each in factor.actions for effect in all_effects(each) for cost in effect.costs]


def durative(condition):
    return f"(:durative-action wait :parameters (?v - van) :duration (= ?duration 1) :condition {condition})"


def test_timed_literals_come_in_order_of_time_beside_a_predicate_named_at():
    factor = read(init="(at ann b1) (at 9 (at ann b2)) (at 0.1 (not (at ann b1))) (at 9 (at ann b2)) (at 2 (= (x) .5))")
    assert timed(factor) == ["(at 0.1 (not (at ann b1)))", "(at 2 (= (x) 0.5))", "(at 9 (at ann b2))"]
    assert (factor.init, factor.values) == ((("at", "ann", "b1"),), {})
    assert factor.timed_literals[0].time == Fraction(1, 10)


def test_a_timed_value_of_an_object_fluent_ends_its_other_values():
    assert timed(read(init="(at 4 (= (dock ann) b2))")) == ["(at 4 (dock ann b2))", "(at 4 (not (dock ann b1)))"]


def test_time_0_overrides_the_initial_state():
    zero = "(at 0 (not (open b1))) (at 0 (open b2)) (at 0 (= (x) 7)) (at 0.0 (= (dock ann) b2))"
    factor = read(init=f"{zero} (open b1) (= (x) 1) (= (dock ann) b1)")
    assert (set(factor.init), factor.values) == ({("open", "b2"), ("dock", "ann", "b2")}, {("x",): 7})
    assert not factor.needs_timeline


def test_a_function_with_a_timed_value_is_no_constant_of_a_cost():
    slots = {"effect": "(increase (total-cost) (x))", "metric": "minimize (total-cost)"}
    assert costs(read(init="(= (x) -1) (at 5 (= (x) 2))", **slots)) == ["(x)"]


def test_each_instance_of_a_preference_in_the_goal_counts():
    factor = read(
        goal="(forall (?b - bay) (and (open ?b) (preference p (full ?b)) (preference q (exists (?c - bay) (open ?c)))))"
        "(preference p (full b1)) (preference (always)) (preference b1) (preference idle (not (full b2)))"
        "(forall (?b ?c - bay) (preference r (or (= ?b ?c) (full ?b))))",
        init="(= (x) 2)",
        metric="maximize (- 9 (* 0.5 (+ (is-violated p) (* (x) (+ (is-violated q) (/ (is-violated r) 4))))))",
    )
    assert soft(factor) == {
        "p (full b1)": 1,
        "p (full b2)": Fraction(1, 2),
        "q (or (open b1) (open b2))": 2,
        "(always)": 0,
        "idle (not (full b2))": 0,
        "r (full b1)": Fraction(1, 4),
        "r (full b2)": Fraction(1, 4),
    }
    assert formula_text(factor.goal) == "(and (forall (?b - bay) (open ?b)) (preference b1))"
    assert (factor.has_costs, factor.cost_of_time, costs(factor), factor.offset.public) == (True, 0, [], {"": -9})


def test_preferences_in_conditions_keep_their_variables_and_times():
    inner = "(at end (and (always) (forall (?c - bay) (preference (full ?c)))))"
    factor = read(
        pre="(open ?b) (forall (?c - bay) (preference p (> (y) (fee ?c))))",
        effect="(increase (y) 1)",
        domain=durative(f"(and (forall (?b - bay) (and (preference q (over all (open ?b))) {inner})))"),
        init=NUMBERS,
        metric="minimize (+ (y) (* 2 (is-violated p)) (* 3 (is-violated q)))",
    )
    wait, fill = factor.actions
    assert [
        (each.name, each.weight, formula_text(each.condition), [v.name for v in each.variables], each.time)
        for each in wait.preferences + fill.preferences
    ] == [
        ("q", 3, "(open ?b)", ["?b"], "over all"),
        ("", 0, "(full ?c)", ["?b", "?c"], "at end"),
        ("p", 2, "(> (y) (fee ?c))", ["?c"], "at start"),
    ]
    assert formula_text(fill.precondition) == "(open ?b)"
    assert fill.effects[0].updates, "a preference reads (y), so it is more than a cost"


def test_constraints_are_ground_and_cut():
    factor = read(
        domain="(:constraints (and (at-most-once (always)) (at end (open b1))))",
        constraints="(and (always (and (< (y) 5) (forall (?b - bay) (imply (full ?b) (open ?b)))))"
        "(forall (?b - bay) (within 2.5 (full ?b))) (sometime (and (open b1) (open b2)))"
        "(sometime-before (full b1) (open b1)) (preference p (forall (?b - bay) (sometime-after (open ?b) (always)))))",
        effect="(increase (y) 1)",
        init=NUMBERS,
        metric="minimize (+ (y) (is-violated p))",
    )
    assert hard(factor) == [
        "(at-most-once (always))",
        "(always (< (y) 5))",
        "(always (or (not (full b1)) (open b1)))",
        "(always (or (not (full b2)) (open b2)))",
        "(within 2.5 (full b1))",
        "(within 2.5 (full b2))",
        "(sometime (and (open b1) (open b2)))",
        "(sometime-before (full b1) (open b1))",
    ]
    assert soft(factor) == {"p (and (sometime-after (open b1) (always)) (sometime-after (open b2) (always)))": 1}
    assert formula_text(factor.goal) == "(open b1)"
    assert factor.actions[0].effects[0].updates, "a constraint reads (y), so it is more than a cost"


@pytest.mark.parametrize(
    ("effect", "metric", "expected", "can_gain"),
    [
        ("(increase (x) 2) (increase (y) 1)", "maximize (- (x) (y))", ["-2", "1"], True),
        ("(decrease (total-cost) (x))", "minimize (total-cost)", ["(* -1 (x))"], True),
        ("(increase (fee ?b) 1)", "minimize (- (fee b1) (fee b2))", ["(* (fee-weight ?b) -1)"], True),
        ("(increase (y) -1)", "minimize (y)", ["-1"], True),
        ("(increase (y) (- 1))", "minimize (y)", ["(- 0 1)"], True),
        ("(increase (y) (fee ?b))", "minimize (y)", ["(fee ?b)"], True),
        ("(increase (y) (fee ?b))", "minimize (* 2 (y))", ["(* 2 (fee ?b))"], True),
        ("(increase (y) (+ 4 (fee ?b)))", "minimize (* 2 (y))", ["(* 2 (+ 4 (fee ?b)))"], False),
        ("(assign (x) 1)", "minimize (* 2 (x))", ["(* 2 (- 1 (x)))"], True),
        ("(scale-up (x) 2)", "maximize (x)", ["(* -1 (- (* (x) 2) (x)))"], True),
        ("(decrease (x) 1)", "maximize (x)", ["1"], False),
        ("(decrease (total-cost) 1)", "", [], False),
    ],
)
def test_a_step_may_improve_the_metric(effect, metric, expected, can_gain):
    factor = read(effect=effect, metric=metric, init=NUMBERS)
    assert (costs(factor), factor.can_gain) == (expected, can_gain)
    assert bool(factor.actions[0].effects[0].updates) == effect.startswith(("(assign", "(scale"))
    again = parse_factor(*write_factor(factor), factor.agent)
    assert (again.can_gain, again.actions) == (can_gain, factor.actions)


def test_an_object_under_two_types_has_both():
    factor = read(objects="b3 - bay b3 b1 - van", init="(at b3 b3)")
    assert (factor.objects_of["van"], factor.objects_of["bay"]) == (("b1", "ann", "bob", "b3"), ("b1", "b2", "b3"))
    again = parse_factor(*write_factor(factor), factor.agent)
    assert set(again.objects_of["van"]) & set(again.objects_of["bay"]) == {"b1", "b3"}
    assert len(load_texts(files("-ann", objects="b1 - van") | files("-bob")).factors) == 2


@pytest.mark.parametrize(
    ("slots", "message"),
    [
        ({"init": "(at -1 (open b1))"}, r"problem.pddl:2:14: the time -1 is negative"),
        ({"init": "(at 1e16 (open b1))"}, "the time 1e16 is too large"),
        ({"init": "(at 1 (open b1)) (at 1.0 (not (open b1)))"}, r"2:27: .* contradicts .* at problem.pddl:2:10"),
        ({"init": "(at 0 (= (x) 1)) (at 0 (= (x) 2))"}, "contradicts"),
        ({"init": "(at 1 (= (dock ann) b1)) (at 1 (= (dock ann) b2))"}, "contradicts"),
        ({"init": "(at 1 (or (open b1)))"}, "a timed literal is a fact, its negation or a value"),
        ({"init": "(at 1 (opne b1))"}, "unknown predicate 'opne'"),
        ({"goal": "(preference tidy (always))", "metric": "minimize (is-violated tidi)"}, "did you mean 'tidy'"),
        ({"goal": "(preference a b (always))"}, r"expected '\(preference NAME CONDITION\)'"),
        ({"constraints": "(open b1)"}, "does not say when"),
        ({"constraints": "(sometimes (open b1))"}, "did you mean 'sometime'"),
        ({"constraints": "(within (open b1))"}, r"expected '\(within TIME CONDITION\)'"),
        ({"domain": "(:constraints (within -2 (always)))"}, "domain.pddl:5:25: the time -2 is negative"),
        ({"objects": "Box - van box - bay"}, "PDDL ignores letter case"),
        ({"objects": "B1 - van"}, "PDDL ignores letter case"),
        ({"effect": "(increase (total-cost) -1)", "metric": "minimize (total-cost)"}, "the cost -1 is negative"),
        ({"effect": "(decrease (x) -2e9)", "metric": "minimize (x)", "init": NUMBERS}, "is too large"),
    ],
)
def test_a_mistake_has_its_place(slots, message):
    with pytest.raises(InputError, match=message) as caught:
        read(**slots)
    assert ".pddl:" in str(caught.value)


@pytest.mark.parametrize(
    ("slots", "feature"),
    [
        ({"constraints": "(always-within 3 (open b1) (full b1))"}, "constraints of the kind 'always-within'"),
        ({"constraints": "(preference p (hold-during 1 2 (open b1)))"}, "constraints of the kind 'hold-during'"),
        ({"constraints": "(hold-after 1 (open b1))"}, "constraints of the kind 'hold-after'"),
        ({"constraints": "(always (sometime (open b1)))"}, "nested constraints"),
        ({"constraints": "(not (at end (open b1)))"}, "nested constraints"),
        ({"constraints": "(preference p (preference q (always (always))))"}, "preferences inside preferences"),
        ({"goal": "(preference p (sometime (open b1)))"}, r"constraints \('sometime'\) in the goal"),
        ({"goal": "(or (always) (preference p (always)))"}, "preferences at this place"),
        ({"pre": "(not (and (preference p (always))))"}, "preferences at this place"),
        ({"effect": "(when (preference p (always)) (always))"}, "preferences at this place"),
        ({"domain": durative("(preference (and (at start (always)) (at end (always))))")}, "preferences over several"),
        ({"domain": RECURSIVE, "constraints": "(always (far b1))"}, r"recursive derived predicates \('far'\)"),
        ({"domain": RECURSIVE, "constraints": "(preference (at end (far b1)))"}, "recursive derived"),
        ({"domain": RECURSIVE, "pre": "(preference (far ?b))"}, "recursive derived"),
        ({"goal": "(preference p (always))", "metric": "maximize (is-violated p)"}, "metrics that reward"),
        ({"goal": "(preference p (always))", "metric": "minimize (* (total-time) (is-violated p))"}, "metrics other"),
        ({"init": "(= (x) 1) (at 1 (= (x) 2))", "metric": "minimize (* (x) (total-time))"}, "metrics that read"),
        ({"init": "(at 1 (= (total-cost) 2))"}, "timed values of"),
        ({"init": "(= (fee b1) 1)", "effect": "(assign (fee ?b) 2)", "metric": "minimize (fee b1)"}, "metrics over"),
    ],
)
def test_the_rest_is_refused_by_name(slots, feature):
    with pytest.raises(UnsupportedError, match=rf"^\w+\.pddl:\d+:\d+: {feature}"):
        read(**slots)


def test_the_cases_of_constraints_are_limited(monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION", 20)
    with pytest.raises(InputError, match=r"problem\.pddl:4:.* more than the limit of 20 cases"):
        read(constraints="(forall (?a ?b ?c - bay) (sometime (exists (?d ?e - bay) (open ?d))))")


@pytest.mark.parametrize(
    ("old", "new", "feature"),
    [
        ("(:init", "(:init (at 3 (= (pos box) hub))", "timed initial literals"),
        ("(:global-goal", "(:constraints (sometime (= (pos box) hub))) (:global-goal", "constraints"),
        ("(= (pos box) east)", "(preference (= (pos box) east))", "preferences"),
        ("(= (pos ?p) ?l))", "(preference (= (pos ?p) ?l)))", "preferences"),
    ],
)
def test_fmaps_dialect_has_none_of_it(old, new, feature):
    with pytest.raises(UnsupportedError, match=rf"\.pddl:\d+:\d+: {feature} in FMAP's dialect"):
        load_texts({name: text.replace(old, new) for name, text in fmap().items()})


def test_two_actions_of_one_name_stay_apart_if_they_have_preferences():
    twin = "(:action fill :parameters (?v - van ?b - bay) :precondition (preference (open ?b)) :effect (and (full ?b)))"
    assert [(each.name, len(each.preferences)) for each in read(domain=twin).actions] == [("fill", 1), ("fill-2", 0)]


SHARED_AND_OWN = {
    "(:init": "(:init (at 3 (lies box hub)) (at 5 (not (path red west hub))) (at 6 (lies box shed))"
    "(at 7 (path blue hub shed))",
    GOAL: "(:goal (and (preference far (lies box east)) (forall (?c - courier) (preference home (stands ?c hub)))))"
    "(:constraints (and (within 9 (lies box hub)) (always (forall (?c - courier) (not (carries ?c box))))))",
}


def test_an_unfactored_task_gives_each_to_its_owner():
    blue, red = task(RED_SHED, SHARED_AND_OWN).factors
    assert timed(blue) == ["(at 3 (lies box hub))"]
    assert timed(red) == [*timed(blue), "(at 5 (not (path red west hub)))", "(at 6 (lies box shed))"]
    for factor in (blue, red):
        assert hard(factor) == ["(within 9 (lies box hub))", f"(always (not (carries {factor.agent} box)))"]
        assert list(soft(factor)) == ["far (lies box east)", f"home (stands {factor.agent} hub)"]


@pytest.mark.parametrize(
    ("edit", "error", "message"),
    [
        (goal("(preference (exists (?c - courier) (stands ?c hub)))"), UnsupportedError, "this preference joins"),
        (
            {"(:action walk": "(:constraints (at-most-once (forall (?c - courier) (stands ?c hub)))) (:action walk"}
            | {"(:types": "(:constants hub - place) (:types"},
            UnsupportedError,
            r"domain.pddl:10:17: this constraint joins private facts of 'blue' and 'red'",
        ),
        (
            action("rest :agent ?c - courier :precondition (forall (?d - courier) (preference (path ?d ?d ?d)))")
            | {"(path ?d ?d ?d)": "(exists (?l - place) (not (stands ?d ?l)))"}
            | PUBLIC_AGENTS,
            InputError,
            r"\?d can be",
        ),
    ],
)
def test_nobody_can_judge_two_agents_private_facts(edit, error, message):
    with pytest.raises(error, match=message):
        task(edit)


def test_inference_makes_public_what_is_judged_and_leaves_a_shift_private():
    sources = files(
        predicates="(shift ?v - van)",
        pre="(shift ?v) (open ?b) (< (load ?v) (x)) (preference (at ?v ?b))",
        effect="(at ?v ?b)",
        init="(= (x) 1) (= (y) 4) (= (load ann) 0) (= (load bob) 0) (at 1 (shift ann)) (shift bob) (at 2 (open b1))"
        "(at 3 (not (shift bob))) (at 4 (= (load bob) 7)) (at 5 (= (x) 2)) (at 6 (always)) (at 7 (preference b1))",
        goal="(not (always))",
        constraints="(sometime (or (at ann b1) (> (y) 5)))",
    )
    ann, bob = load_texts(sources, ["van"]).factors
    public = {"(at 2 (open b1))", "(at 5 (= (x) 2))", "(at 6 (always))", "(at 7 (preference b1))"}
    assert set(timed(ann)) == {*public, "(at 1 (shift ann))"}
    assert set(timed(bob)) == {*public, "(at 3 (not (shift bob)))", "(at 4 (= (load bob) 7))"}
    assert ann.is_private(("shift", "ann"))
    assert bob.is_private_term(("load", "bob"))
    assert ("load", "bob") not in ann.values
    for factor in (ann, bob):
        assert hard(factor) == ["(sometime (or (at ann b1) (> (y) 5)))"]
        assert not any((factor.is_private(("at", "ann", "b1")), *map(factor.is_private_term, (("x",), ("y",)))))


def test_inference_counts_a_preference_in_a_condition_as_a_use():
    sources = files(pre="(forall (?w - van) (preference (at ?w ?b)))", init="(at ann b1)")
    for factor in load_texts(sources, ["van"]).factors:
        assert ("at", "ann", "b1") in factor.init
        assert not factor.is_private(("at", "ann", "b1"))


@pytest.mark.parametrize("wanted", ["(always)", "(preference (always))"])
def test_steps_that_run_only_by_overlapping_count_where_the_goal_needs_them(wanted):
    hold = """(:durative-action hold :parameters (?v - van) :duration (= ?duration 5)
      :condition (and (at start (at ?v b1)) (at end (full b1))) :effect (and (at start (open b1)) (at end (always))))"""
    sources = files(domain=hold, pre="(open ?b) (at ?v b2)", init="(at ann b1) (at bob b2)", goal=wanted)
    loaded = load_texts(sources, ["van"])
    assert not any(factor.is_private(("open", "b1")) for factor in loaded.factors)
    ann, bob = disclosures(loaded)
    assert (ann.public_actions, bob.public_actions, ann.unreachable_goals) == (["(hold ann)"], ["(fill bob b1)"], [])


def test_a_deadline_never_turns_into_a_number_of_steps():
    deadline = {GOAL: f"{GOAL} (:constraints (within 2 (lies box hub)))"}
    with pytest.raises(UnsupportedError, match="timed only by literals that no agent uses"):
        task(RED_SHED, deadline, {"(:init": "(:init (at 7 (path blue hub shed))"})
    assert load_texts(files(init="(at 7 (always))", constraints="(within 2 (full b1))"), ["van"]).is_timed


PREFERS = {"goal": "(preference p (open b1))"}


@pytest.mark.parametrize(
    ("ann", "bob", "error", "message"),
    [
        ({"init": "(at 2 (open b1))"}, {"init": "(at 2 (not (open b1)))"}, InputError, "but 'ann' has"),
        ({"init": "(at 2 (= (x) 1))"}, {"init": "(at 2 (= (x) 3))"}, InputError, "but 'ann' has"),
        ({"init": "(= (x) 1) (at 2 (= (x) 5))"}, {"init": "(= (x) 3)"}, InputError, "but 1 for 'ann'"),
        (PREFERS | {"metric": "minimize (is-violated p)"}, PREFERS, InputError, "weighs 0 for 'bob', but 1 for 'ann'"),
    ],
)
def test_factors_must_agree(ann, bob, error, message):
    with pytest.raises(error, match=rf"^problem-bob.pddl:\d+:\d+: .*{message}.* at problem-ann.pddl:\d+:\d+"):
        load_texts(files("-ann", **ann) | files("-bob", **bob))


def test_factors_may_differ_in_what_is_private():
    own = {"predicates": "(:private (awake))", "goal": "(preference p (awake))"}
    sources = files("-ann", init="(at 2 (awake))", metric="minimize (is-violated p)", **own)
    ann, bob = load_texts(sources | files("-bob", init="(at 2 (not (awake)))", **own)).factors
    assert (soft(ann), soft(bob)) == ({"p (awake)": 1}, {"p (awake)": 0})


@pytest.mark.parametrize("metric", ["(+ (x) (total-time))", "(* (x) (total-time))"])
def test_no_metric_reads_what_a_peer_gives_a_timed_value(metric):
    sources = files("-ann", init="(= (x) 1)", metric=f"minimize {metric}") | files("-bob", init="(at 2 (= (x) 5))")
    with pytest.raises(UnsupportedError, match=r"problem-ann.pddl:4:3: metrics that read .*'bob' gives 'x' one"):
        load_texts(sources)


def test_unified_plannings_copies_stay_only_with_their_owners():
    domain = """(define (domain job-domain) (:requirements :multi-agent :factored-privacy :typing)
      (:types bay ag - object tug_type cart_type - ag) (:predicates (:private (a_{name} ?agent - ag ?b - bay)))
      (:durative-action roll :parameters (?{me} - {me}_type ?b - bay) :duration (= ?duration 1)
        :effect (at start (a_{name} ?{me} ?b))))"""
    problem = """(define (problem job-problem) (:domain job-domain)
      (:objects dock - bay tug - tug_type cart - cart_type)
      (:init (at 3 (a_at tug dock))) (:goal (and (preference p (a_in cart dock))))
      (:constraints (within 5 (a_at tug dock))) (:metric minimize (* 2 (is-violated p))))"""
    sources = {f"{me}_domain.pddl": domain.format(me=me, name=name) for me, name in (("tug", "at"), ("cart", "in"))}
    cart, tug = load_texts(sources | {"tug_problem.pddl": problem, "cart_problem.pddl": problem}).factors
    assert (timed(cart), hard(cart), soft(cart)) == ([], [], {"p (a_in cart dock)": 2})
    assert (timed(tug), hard(tug), soft(tug)) == (["(at 3 (a_at tug dock))"], ["(within 5 (a_at tug dock))"], {})


def random_slots(rng):
    def condition(*bays, depth=2):
        bay = rng.choice(["b1", "b2", *bays])
        if not depth or rng.random() < 0.4:
            return rng.choice([f"(open {bay})", f"(not (full {bay}))", f"(< (y) (fee {bay}))", f"(= {bay} b1)"])
        if (kind := rng.choice(["and", "or", "imply", "forall", "exists"])) in ("forall", "exists"):
            return f"({kind} (?q{depth} - bay) {condition(*bays, f'?q{depth}', depth=depth - 1)})"
        return f"({kind} {condition(*bays, depth=depth - 1)} {condition(*bays, depth=depth - 1)})"

    def constraint(*bays):
        kind = rng.choice(["always", "sometime", "at-most-once", "at end", "within 2.5", "sometime-after (always)"])
        return f"({kind} {condition(*bays)})"

    def some(make):
        parts = (rng.choice([make(), f"(forall (?z - bay) {make('?z')})"]) for _ in range(rng.randrange(3)))
        return " ".join(parts)

    def preference(body):
        return f"(preference {rng.choice(['p', 'q', ''])} {body})"

    softly = some(lambda *bays: preference(f"(and {constraint(*bays)} {constraint(*bays)})"))
    time = rng.choice(["at start", "over all", "at end"])
    changes = ["(open b1)", "(not (full b2))", "(= (load ann) 0.1)", "(= (dock bob) b1)", "(at ann b2)"]
    return {
        "init": NUMBERS + "".join(f"(at {rng.choice(['0', '1.5', '(/ 7 3)'])} {c})" for c in rng.sample(changes, 2)),
        "pre": "(preference p (at ?v ?b)) (preference q (always))",
        "effect": rng.choice(["(increase (y) 1)", "(decrease (y) (fee ?b))", "(assign (y) 1)"]) + "(at ?v ?b)",
        "domain": durative(f"(forall (?w - bay) {preference(f'({time} (at ?v ?w))')})"),
        "goal": some(lambda *bays: preference(condition(*bays))),
        "constraints": f"(and {some(constraint)} {softly})",
        "metric": rng.choice(["minimize (+ 0 {})", "maximize (- 7 (+ {}))"]).format(
            f"(* 0.3 (is-violated p)) (* {rng.randrange(3)} (is-violated q)) {rng.choice(['(y)', '(total-time)'])}"
        ),
    }


@pytest.mark.parametrize("agents", [[], ["van"]])
def test_written_factors_are_the_same_task(agents):
    for seed in range(25):
        loaded = load_texts(files(**random_slots(random.Random(seed))), agents)
        written = {
            f"{kind}-{factor.agent}.pddl": text
            for factor in loaded.factors
            for kind, text in zip(("domain", "problem"), write_factor(factor), strict=True)
        }
        again = load_texts(written)
        assert (again.metric_offset, again.maximizes) == (loaded.metric_offset, loaded.maximizes)
        for one, other in zip(loaded.factors, again.factors, strict=True):
            assert soft(one) == soft(other), seed
            assert formula_text(one.goal) == formula_text(other.goal) or "?" in formula_text(one.goal), seed
            for field in ("actions", "timed_literals", "constraints", "can_gain", "has_costs", "time_weight", "values"):
                assert getattr(one, field) == getattr(other, field), (seed, field)


def test_weights_that_no_file_gave_are_written_too():
    factor = read(goal="(preference (open b1)) (preference p (open b2)) (preference p (always))")
    weighed = (replace(each, weight=w) for each, w in zip(factor.preferences, (Fraction(1, 3), 0, 5), strict=True))
    again = parse_factor(*write_factor(replace(factor, preferences=tuple(weighed))), "agent")
    assert soft(again) == {"worth-1-over-3 (open b1)": Fraction(1, 3), "p (open b2)": 0, "p-5 (always)": 5}


def test_check_lists_them_only_for_a_task_that_has_some(tmp_path, capsys):
    def check(*edits, flags=()):
        assert main(["check", *map(str, write(tmp_path, texts(*edits))), *flags]) == 0
        return capsys.readouterr().out

    edits = RED_SHED, SHARED_AND_OWN, {"(and (stands ?c ?a)": "(and (preference calm (carries ?c box)) (stands ?c ?a)"}
    blue = json.loads(check(*edits, flags=["--json"]))["agents"][0]
    assert (len(blue["private_actions"]), len(blue["public_actions"]), blue["private_values"]) == (2, 4, [])
    assert {key: blue[key] for key in list(blue)[-6:]} == {
        "private_timed_literals": [],
        "public_timed_literals": ["(at 3 (lies box hub))"],
        "private_constraints": ["(always (not (carries blue box)))"],
        "public_constraints": ["(within 9 (lies box hub))"],
        "private_preferences": ["home (stands blue hub)", "calm (walk ?c ?a ?b)"],
        "public_preferences": ["far (lies box east)"],
    }
    assert "\n  private timed literals     2  (at 5 (not (path red west hub))) (at 6 (lies box shed))\n" in check(
        *edits
    )
    assert list(json.loads(check(flags=["--json"]))["agents"][0])[-1] == "is_black_box"
    assert "\n  private goals        0\n  private actions " in check()
