"""The metric as it is written: its value at first, and the metrics that have no meaning for us."""

from fractions import Fraction

import pytest
from jobs import simulate

from mabfws import Status
from mabfws._errors import InputError, UnsupportedError
from mabfws._pddl.loading import load_texts, parse_factor
from mabfws._pddl.task import Task
from mabfws._pddl.writing import write_factor


def files(effect, init, metric, agent="", functions="(x) (y) (k)", pre=""):
    suffix = agent and f"-{agent}"
    values = " ".join(f"(= ({term}) {value})" for term, value in init.items())
    return {
        f"domain{suffix}.pddl": f"(define (domain d) (:predicates (done)) (:functions {functions}) "
        f"(:action act :parameters () :precondition (and {pre}) :effect (and (done) {effect})))",
        f"problem{suffix}.pddl": f"(define (problem p) (:domain d) (:init {values}) (:goal (done)) "
        f"{metric and f'(:metric {metric})'})",
    }


def as_files(task):
    return {
        f"{kind}-{factor.agent}.pddl": text
        for factor in task.factors
        for kind, text in zip(("domain", "problem"), write_factor(factor), strict=True)
    }


def apart(texts):
    """As owners read them, each without the others."""
    agents = [name[7:-5] for name in sorted(texts) if name.startswith("domain-")]
    return Task(tuple(parse_factor(texts[f"domain-{a}.pddl"], texts[f"problem-{a}.pddl"], a) for a in agents))


def offset_of(task):
    """Once it is the same after the factors are written and read, together and apart."""
    again = load_texts(as_files(task))
    (found,) = {(each.metric_offset, each.maximizes) for each in (task, again, apart(as_files(task)))}
    assert load_texts(as_files(again)).metric_offset == task.metric_offset
    return found


@pytest.mark.parametrize(
    ("effect", "metric", "offset"),
    [
        ("(increase (total-cost) 7)", "", 0),
        ("(increase (total-cost) 7)", "minimize (total-cost)", 100),
        ("(increase (x) 6)", "minimize (+ (k) (* 2 (x)))", 46),
        ("(increase (x) 6)", "minimize (/ (* (k) (+ (x) 1)) (- (k) 10))", Fraction(16, 3)),
        ("(increase (x) 6)", "minimize (- (total-time) 0.1)", Fraction(-1, 10)),
        ("(decrease (x) 1)", "maximize (+ (x) (y) 2)", -10),
        ("", "maximize (- 9 (total-time))", -9),
    ],
)
def test_the_offset_is_the_metric_at_first(effect, metric, offset):
    task = load_texts(files(effect, {"x": 3, "y": 5, "k": 40, "total-cost": 100}, metric, pre="(> (x) 0)"))
    assert offset_of(task) == (offset, metric.startswith("max"))


def test_factors_count_what_is_public_once_and_what_is_private_each():
    metric, functions = "minimize (+ 1 (total-cost) (x) (* (k) (y)) (own))", "(x) (y) (k) (:private (own))"
    texts = files("(increase (x) 1)", {"x": 20, "own": 300, "k": 2, "total-cost": 4000}, metric, "ann", functions)
    texts |= files("(increase (y) 1) (increase (own) 1)", {"y": 25000, "k": 2, "own": 300}, metric, "bob", functions)
    assert offset_of(load_texts(texts)) == (54621, False)
    assert apart(texts).metric_offset == 54621
    assert [factor.offset.private for factor in load_texts(texts).factors] == [300, 300]


TEAM = """(define (domain d) (:requirements :typing {privacy}) (:types van) (:predicates (done))
  (:functions (x) {fuel})
  (:action act {parameters} :precondition (< (fuel ?v) 9999)
    :effect (and (done) (increase (fuel ?v) 1) (increase (x) 1))))
(define (problem p) (:domain d) (:objects ann bob - van) (:init (= (x) 5) (= (fuel ann) 7001) (= (fuel bob) 8002))
  (:goal (done)) (:metric minimize (+ (x) (fuel ann) (fuel bob) 1)))"""


@pytest.mark.parametrize(
    ("privacy", "fuel", "parameters", "agents"),
    [
        (":unfactored-privacy", "(:private ?v - van (fuel ?v - van))", ":agent ?v - van :parameters ()", []),
        ("", "(fuel ?v - van)", ":parameters (?v - van)", ["van"]),
    ],
)
def test_a_private_value_at_first_stays_with_its_owner(privacy, fuel, parameters, agents):
    task = load_texts({"task.pddl": TEAM.format(privacy=privacy, fuel=fuel, parameters=parameters)}, agents)
    assert offset_of(task) == (15009, False)
    assert [(sum(f.offset.public.values()), f.offset.private) for f in task.factors] == [(6, 7001), (6, 8002)]


def test_factors_must_agree_on_where_the_total_cost_starts():
    def team(*starts):
        texts = [files("", {"total-cost": n}, "minimize (total-cost)", f"a{n}") for n in starts]
        return load_texts(texts[0] | texts[1])

    assert team(0, 9).metric_offset == 9
    with pytest.raises(InputError, match=r"give \(total-cost\) different values"):
        team(8, 9)


@pytest.mark.parametrize("agent", ["", "ann"])
@pytest.mark.parametrize("metric", ["(* (k) (x))", "(/ (x) (k))", "(+ (x) (k))", "(* (k) (total-time))", "(y)"])
def test_a_metric_without_a_value_is_refused_by_the_term(metric, agent):
    texts = files("(increase (x) 1) (increase (y) 1)", {"x": 0}, f"minimize {metric}", agent)
    with pytest.raises(InputError, match=r"the metric reads \([ky]\), which has no value"):
        load_texts(texts | (files("", {}, "", "bob") if agent else {}))


@pytest.mark.parametrize("metric", ["(* (x) (y))", "(/ (x) (y))", "(* (+ (x) 1) (- (k) (y)))", "(* (x) (y) 2)"])
def test_a_product_of_what_two_agents_change_is_refused(metric):
    init = {"x": 1, "y": 1, "k": 9}
    texts = files("(increase (x) 1)", init, f"minimize {metric}", "ann")
    with pytest.raises(UnsupportedError, match=r"weighted sum.*'bob' changes 'y'"):
        load_texts(texts | files("(increase (y) 1)", init, "minimize (total-cost)", "bob"))


@pytest.mark.parametrize("share", ["states", "plans"])
@pytest.mark.parametrize("rewritten", [False, True])
def test_owners_find_that_a_weight_changes_before_they_search(share, rewritten):
    def job(second):
        init, metric = {"x": 1, "y": 1, "k": 9}, "minimize (* (x) (y))"
        task = apart(files("(increase (x) 1)", init, metric, "ann") | files(second, init, metric, "bob"))
        return simulate((apart(as_files(task)) if rewritten else task).factors, held=False, share=share, optimize=True)

    assert job("(increase (y) 1)").outcome.status is Status.UNSUPPORTED
    constant = job("(increase (x) 2)")
    assert (constant.outcome.cost, constant.outcome.optimal) == (1, True)
    assert [note for note in constant.agents[0].fact_union.facts if note != ("done",)] == [("(read)", "y")]


def test_checked_factors_pool_nothing_about_their_weights():
    texts = [files("(increase (x) 1)", {"x": 1, "k": 9}, "minimize (* (k) (x))", agent) for agent in ("ann", "bob")]
    job = simulate(apart(as_files(load_texts(texts[0] | texts[1]))).factors)
    assert (job.outcome.cost, list(job.agents[0].fact_union.facts)) == (9, [("done",)])


@pytest.mark.parametrize("read", [load_texts, apart, lambda texts: apart(as_files(apart(texts)))])
def test_a_cost_sees_what_a_peer_adds_to_a_function_of_the_metric(read):
    init, metric = {"x": 0, "y": 0}, "minimize (+ (total-cost) (x))"
    texts = files("(increase (x) 5) (increase (y) 1)", init, metric, "ann", pre="(= (y) 0)")
    texts |= files("(increase (total-cost) (x)) (increase (y) 1)", init, metric, "bob", pre="(= (y) 1)")
    texts = {name: text.replace("(:goal (done))", "(:goal (= (y) 2))") for name, text in texts.items()}
    assert simulate(read(texts).factors, optimize=True).outcome.cost == 10
