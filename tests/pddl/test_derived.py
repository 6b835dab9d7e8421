"""Derived predicates, against a search that works them out by plain means."""

import random
from itertools import permutations

import pytest
from relay import PUBLIC_AGENTS, action, goal, task

import mabfws
from mabfws import InputError, Status, UnsupportedError
from mabfws._pddl.loading import load_texts, parse_factor
from mabfws._pddl.task import Task
from mabfws._pddl.writing import write_factor
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.stored import part_from_bytes, part_to_bytes
from mabfws._plans.validate import validate

PIPES = """
(define (domain pipes) (:requirements :unfactored-privacy :derived-predicates) (:types joint fitter)
  (:constants j0 - joint)
  (:predicates (open ?a ?b - joint) (wet ?a - joint) (feeds ?a ?b - joint) (odd ?a - joint) (even ?a - joint)
    (dry ?a - joint) (sealed ?a - joint) (:private ?f - fitter (tends ?f - fitter ?a ?b - joint)))
  (:derived (feeds ?a ?b - joint) (open ?a ?b))
  (:derived (feeds ?x ?y) (exists (?c - joint) (and (open ?x ?c) (feeds ?c ?y))))
  (:derived (wet ?a) (or (= ?a j0) (feeds j0 ?a)))
  (:derived (even ?a) (or (= ?a j0) (exists (?b - joint) (and (odd ?b) (open ?b ?a)))))
  (:derived (odd ?a) (exists (?b - joint) (and (even ?b) (open ?b ?a))))
  (:derived (dry ?a) (not (wet ?a)))
  (:action open :agent ?f - fitter :parameters (?a ?b - joint)
    :precondition (and (tends ?f ?a ?b) (wet ?a) (not (open ?a ?b))) :effect (open ?a ?b))
  (:action shut :agent ?f - fitter :parameters (?a ?b - joint)
    :precondition (and (tends ?f ?a ?b) (open ?a ?b)) :effect (and (not (open ?a ?b)) (when (dry ?a) (sealed ?b)))))
"""


def holding(opened, sealed):
    walks, last = {(0, 0)}, None
    while walks != last:
        last, walks = walks, walks | {(b, 1 - parity) for a, b in opened for at, parity in walks if at == a}
    facts = {("odd" if parity else "even", at) for at, parity in walks} | {("sealed", at) for at in sealed}
    wet = {at for at, _ in walks}
    return facts | {("wet" if at in wet else "dry", at) for at in range(5)}


def fewest_steps(valves, opened, goals):
    layer = seen = {(frozenset(opened), frozenset())}
    for steps in range(99):
        following = set()
        for opened, sealed in layer:
            facts = holding(opened, sealed)
            if all(((name, at) in facts) == wanted for name, at, wanted in goals):
                return steps
            for a, b in valves:
                if (a, b) in opened:
                    following.add((opened - {(a, b)}, sealed | {b} if ("dry", a) in facts else sealed))
                elif ("wet", a) in facts:
                    following.add((opened | {(a, b)}, sealed))
        layer, seen = following - seen, seen | following
    return None


def pipes(seed):
    rng = random.Random(seed)
    joints = rng.sample(list(permutations(range(5), 2)), 9)
    valves, opened = joints[:7], rng.sample(joints, 4)
    goals = [
        (rng.choice(["wet", "dry", "odd", "even", "sealed"]), at, rng.random() < 0.8)
        for at in rng.sample([1, 2, 3, 4], 2)
    ]
    init = [f"(tends {rng.choice(['ann', 'bob'])} j{a} j{b})" for a, b in valves] + [
        f"(open j{a} j{b})" for a, b in opened
    ]
    wanted = [f"({name} j{at})" if holds else f"(not ({name} j{at}))" for name, at, holds in goals]
    problem = f"""(define (problem p) (:domain pipes) (:objects j1 j2 j3 j4 - joint ann bob - fitter)
        (:init {" ".join(init)}) (:goal (and {" ".join(wanted)})))"""
    return {"domain.pddl": PIPES, "problem.pddl": problem}, fewest_steps(valves, opened, goals)


def test_random_tasks_get_the_shortest_plan_or_none():
    lengths = set()
    for seed in range(80):
        files, fewest = pipes(seed)
        whole = load_texts(files)
        rewritten = Task(tuple(parse_factor(*write_factor(factor), factor.agent) for factor in whole.factors))
        result = mabfws.solve(rewritten if seed % 2 else whole, in_process=True, optimize=True)
        assert (result.cost, result.status) == (fewest, Status.UNSOLVABLE if fewest is None else Status.SOLVED), seed
        if fewest:
            assert validate(whole, result.plan) == fewest
            with pytest.raises(InvalidPlan):
                validate(whole, result.plan[1:])
            assert validate(whole, mabfws.solve(whole, in_process=True, seed=seed).plan) >= fewest
        lengths.add(fewest)
    assert lengths >= {None, 0, 1, 2, 3, 4}


def long_pipes():
    return next(files for files, fewest in map(pipes, range(80)) if (fewest or 0) >= 4)


def test_over_grpc_stored_and_carried_out(monkeypatch):
    whole, parts = load_texts(long_pipes()), []
    monkeypatch.setattr("mabfws._local.record.assemble", lambda found, names: assemble(stored(found), names))
    from mabfws._plans.assemble import assemble

    def stored(found):
        parts.extend(found)
        return [part_from_bytes(part_to_bytes(part)) for part in found]

    assert validate(whole, mabfws.solve(whole).plan) >= 4 and "AxiomGraph" in repr(parts)
    done = mabfws.execute(whole, on_step=lambda step: None)
    assert done.status is Status.SOLVED and validate(whole, done.done) >= 4


@pytest.mark.filterwarnings("ignore")
def test_in_plain_pddl_with_inferred_agents():
    files = long_pipes()
    domain = (
        files["domain.pddl"]
        .replace(":unfactored-privacy", "")
        .replace(":agent ?f - fitter :parameters (", ":parameters (?f - fitter ")
    )
    files["domain.pddl"] = domain.replace(
        "(:private ?f - fitter (tends ?f - fitter ?a ?b - joint))", "(tends ?f - fitter ?a ?b - joint)"
    )
    plan = mabfws.solve(load_texts(files, ["fitter"]), in_process=True).plan
    assert validate(load_texts(long_pipes()), plan) >= 4


def rules(text):
    return {"(:action walk": f"{text}\n  (:action walk"}


REACH = """(:derived (reach ?c - courier ?a ?b - place)
    (or (path ?c ?a ?b) (exists (?m - place) (and (path ?c ?a ?m) (reach ?c ?m ?b)))))"""
ANYONE = "(:derived (manned ?l - place) (exists (?c - courier) (stands ?c ?l)))"


@pytest.mark.parametrize("agents", [{}, PUBLIC_AGENTS])
def test_one_over_an_agents_own_private_facts_stays_with_it(agents):
    hop = "hop :agent ?c - courier :parameters (?a ?b - place) :precondition (and (stands ?c ?a) (reach ?c ?a ?b))"
    edits = {"(path red hub west)": "(path red hub east)"}
    whole = task(agents, edits, rules(REACH), action(f"{hop} :effect (and (not (stands ?c ?a)) (stands ?c ?b)))"[:-1]))
    assert mabfws.solve(whole, in_process=True, optimize=True).cost == 3
    assert "'path', 'red'" not in repr(whole.factors[0])


@pytest.mark.parametrize(
    ("edits", "name"),
    [
        ([rules(ANYONE), goal("(manned hub)")], "manned"),
        ([PUBLIC_AGENTS, rules(ANYONE), goal("(manned hub)")], "manned"),
        (
            [rules(ANYONE), action("call :agent ?c - courier :precondition (manned hub) :effect (lies box hub)")],
            "manned",
        ),
        (
            [
                PUBLIC_AGENTS,
                rules(REACH),
                action("ask :agent ?c - courier :parameters (?o - courier) :precondition (reach ?o hub west)"),
            ],
            "reach",
        ),
        (
            [PUBLIC_AGENTS, rules(REACH), action("ask :agent ?c - courier :precondition (not (reach red hub west))")],
            "reach",
        ),
    ],
)
def test_one_that_joins_two_agents_private_facts_is_refused_by_name(edits, name):
    with pytest.raises(UnsupportedError, match=f"derived predicate '{name}' joins two agents' private facts"):
        task(*edits)


def factor(agent, rule, wanted="(and)"):
    domain = f"(define (domain d) (:predicates (busy) (done) (:private ({agent}-works))) {rule}"
    return {
        f"domain-{agent}.pddl": f"{domain} (:action go :effect ({agent}-works)))",
        f"problem-{agent}.pddl": f"(define (problem p) (:domain d) (:init) (:goal {wanted}))",
    }


def test_factors_must_agree_on_a_public_one():
    ann = factor("ann", "(:derived (busy) (ann-works))")
    for bob in (factor("bob", "", "(busy)"), factor("bob", "(:derived (busy) (bob-works))")):
        with pytest.raises(UnsupportedError, match="derived predicate 'busy' joins"):
            load_texts(ann | bob)
    with pytest.raises(InputError, match="'bob' uses it without the rules"):
        load_texts(factor("ann", "(:derived (busy) (done))") | factor("bob", "", "(busy)"))


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ([rules("(:derived (liar) (not (liar)))")], "depends on its own negation"),
        ([rules("(:derived (a) (b)) (:derived (b) (imply (a) (lies box hub)))")], "depends on its own negation"),
        ([rules("(:derived (lies ?p ?l) (and))")], "'lies' is derived by its rules, so action 'take' cannot state it"),
        ([rules("(:derived (lies ?p) (and))")], "is declared with 2 arguments"),
        ([rules("(:derived (a))")], "expected '(:derived"),
        (
            [
                rules(
                    "(:derived (p0) (lies box hub))"
                    + "".join(f"(:derived (p{n + 1}) (and (p{n}) (p{n})))" for n in range(40))
                )
            ],
            "limit",
        ),
    ],
)
def test_a_mistake_in_one_is_named(edits, message):
    with pytest.raises(InputError) as caught:
        task(*edits)
    assert message in str(caught.value)


def test_an_argument_outside_its_type_makes_it_false():
    edits = (
        rules("(:derived (is-place ?l - place) (and))"),
        goal("(forall (?x) (imply (is-place ?x) (not (= ?x box))))"),
    )
    assert validate(task(PUBLIC_AGENTS, *edits), []) == 0
