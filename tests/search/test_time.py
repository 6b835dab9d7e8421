"""What the timeline search must do, each on a small task of its own. Every plan is validated."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest
from jobs import simulate
from support import ROOT

from mabfws import Status
from mabfws._options import SEARCH_SHARES
from mabfws._pddl.loading import load_texts
from mabfws._plans.text import parse_plan
from mabfws._plans.validate import validate_plan
from mabfws._protocol.control.attempts import Attempts
from mabfws._protocol.control.scheduler import Scheduler
from mabfws._protocol.timeline import planning
from mabfws._protocol.timeline.styles import first_style, later_style

WARD = {path.name: path.read_text() for path in (ROOT / "examples/ward").iterdir()}


def durative(name, duration, condition, effect):
    bounds = duration if isinstance(duration, str) else f"(= ?duration {duration})"
    parts = f":duration {bounds} :condition (and {condition}) :effect (and {effect})"
    return f"(:durative-action {name} :parameters () {parts})"


def factor(agent, *actions, public="", private="", functions="", init="", goal="", more="", metric="(total-time)"):
    def atoms(words):
        return " ".join(f"({word})" for word in words.split())

    return {
        f"domain-{agent}.pddl": f"(define (domain d) (:requirements :factored-privacy) (:predicates {atoms(public)} "
        f"(:private {atoms(private)})) (:functions {atoms(functions)}) {' '.join(actions)})",
        f"problem-{agent}.pddl": f"(define (problem p) (:domain d) (:init {init}) (:goal (and {goal})) {more} "
        f"(:metric minimize {metric}))",
    }


def task_of(*factors):
    return load_texts({name: text for files in factors for name, text in files.items()})


def ward(*edits):
    files = WARD
    for old, new in edits:
        assert any(old in text for text in files.values()), old
        files = {name: text.replace(old, new) for name, text in files.items()}
    return load_texts(files)


def solved(task, **options):
    job = simulate(task.factors, **options)
    assert job.outcome.status is Status.SOLVED, (job.outcome, [agent.failure for agent in job.agents])
    verdict = validate_plan(task, job.plan)
    assert job.outcome.cost + task.metric_offset == pytest.approx(verdict.cost)
    return job, verdict


def times(job):
    return {step.action: (step.begins, round(step.begins + step.duration, 6)) for step in job.plan}


def missed(job):
    return {deadline for agent in job.agents for deadline in agent.missed_deadlines}


@pytest.mark.parametrize("held", [True, False])
@pytest.mark.parametrize("share", SEARCH_SHARES)
def test_the_example_is_solved_at_every_level(share, held):
    job, _ = solved(ward(), share=share, held=held)
    assert ("stamps" in job.outcome.disclosed) == (share != "states")


def test_a_preference_is_met_only_where_it_is_worth_its_price():
    assert solved(ward())[1].violated == ("dessert (served cake)",)
    assert solved(ward(("(* 15 ", "(* 150 ")))[1].violated == ()


def test_a_deadline_that_cannot_be_met_is_named_and_is_no_proof():
    job = simulate(ward(("(within 14", "(within 12")).factors, until=lambda agents: agents[0].work > 10**7)
    assert job.outcome.status in (Status.EXHAUSTED, Status.TIME_LIMIT)
    assert "(within 12 (served soup))" in missed(job)
    assert "(at 60 (not (visiting-hours)))" not in missed(job)


@pytest.mark.parametrize(
    ("moment", "expected"),
    [("over all", (20, 25)), ("at start", (2.002, 7.002)), ("at end", (0, 5))],
)
def test_a_step_takes_the_first_window_that_it_fits(moment, expected):
    init = "(at 2 (open)) (at 6 (not (open))) (at 20 (open)) (at 25 (not (open)))"
    work = durative("work", 5, f"({moment} (open))", "(at end (done))")
    job, _ = solved(task_of(factor("a", work, private="open done", init=init, goal="(done)")))
    assert times(job) == {"work": expected}


def test_a_timed_literal_that_one_factor_has_binds_the_others():
    work = durative("work", 5, "(over all (open))", "(at end (done))")
    task = task_of(
        factor("keeper", public="open done", init="(at 7 (open))"),
        factor("worker", work, public="open done", goal="(done)"),
    )
    assert times(solved(task, held=False)[0]) == {"work": (7, 12)}


def test_a_step_waits_for_a_timed_price_where_that_pays():
    buy = durative("buy", 1, "", "(at start (increase (total-cost) (price))) (at end (done))")

    def plan(weight):
        init, metric = "(= (price) 9) (at 10 (= (price) 2))", f"(+ (total-cost) (* {weight} (total-time)))"
        files = factor("a", buy, public="done", functions="total-cost price", init=init, goal="(done)", metric=metric)
        return times(solved(task_of(files), optimize=True)[0])

    assert (plan(0.5), plan(1)) == ({"buy": (10.002, 11.002)}, {"buy": (0, 1)})


def test_a_goal_that_a_timed_literal_undoes_is_reached_after_it():
    sweep = durative("sweep", 6, "", "(at end (clean))")
    job, _ = solved(task_of(factor("a", sweep, public="clean", init="(at 25 (not (clean)))", goal="(clean)")))
    assert job.plan[-1].begins == pytest.approx(19.002)


HOLD = "(at start (held)) (at end (not (held)))"
PREPARE = durative("prepare", 30, "", "(at end (ready))")
CARRY = durative("carry", 5, "(at start (ready)) (over all (held))", "(at end (done))")


@pytest.mark.parametrize("share", SEARCH_SHARES)
@pytest.mark.parametrize("is_shared", [False, True])
def test_a_start_is_put_off_until_what_it_must_outlast_can_run(is_shared, share):
    hold, names = durative("hold", 6, "", HOLD), {"public": "held done", "private": "ready", "goal": "(done)"}
    factors = [factor("a", hold, public="held done"), factor("b", PREPARE, CARRY, **names)]
    task = task_of(*factors) if is_shared else task_of(factor("a", hold, PREPARE, CARRY, **names))
    job, verdict = solved(task, share=share, held=False)
    assert times(job)["hold"][0] > 29
    assert verdict.duration < 42


def test_a_hold_lasts_as_long_as_it_must_within_its_bounds():
    def job(most):
        hold = durative("hold", f"(and (>= ?duration 1) (<= ?duration {most}))", "", HOLD)
        return task_of(factor("a", hold, CARRY, public="held done ready", init="(ready)", goal="(done)"))

    assert times(solved(job(9))[0]) == {"hold": (0, 5.004), "carry": (0.002, 5.002)}
    assert simulate(job(4).factors).outcome.status is Status.EXHAUSTED


def test_two_steps_overlap_that_each_take_away_what_the_other_starts_with():
    def step(name):
        return durative(name, 2, "(at start (fresh))", f"(at end (not (fresh))) (at end ({name}-done))")

    names = {"public": "fresh a-done b-done", "init": "(fresh)", "goal": "(a-done) (b-done)"}
    _, verdict = solved(task_of(factor("a", step("a"), **names), factor("b", step("b"), **names)))
    assert verdict.duration == pytest.approx(2.002)


def test_no_peer_changes_what_an_open_step_needs():
    watch = durative("watch", 9, "(over all (calm))", f"{HOLD} (at end (watched))")
    shout = durative("shout", 1, "(over all (held))", "(at start (not (calm))) (at end (calm)) (at end (done))")
    names = {"public": "calm held watched done", "init": "(calm)", "goal": "(watched) (done)"}
    for share in SEARCH_SHARES:
        job = simulate(task_of(factor("a", watch, **names), factor("b", shout, **names)).factors, share=share)
        assert job.outcome.status is Status.EXHAUSTED


def test_steps_share_a_capacity_to_fit_one_window():
    def robot(name, plugs):
        needs = "(at start (>= (plugs) 1)) (over all (cheap))"
        charge = durative(
            name, 8, needs, "(at start (decrease (plugs) 1)) (at end (increase (plugs) 1)) (at end (full))"
        )
        init = f"(= (plugs) {plugs}) (at 2 (cheap)) (at 12 (not (cheap)))"
        return factor(name, charge, public="cheap", private="full", functions="plugs", init=init, goal="(full)")

    assert solved(task_of(robot("a", 2), robot("b", 2)))[1].duration < 10.1
    job = simulate(task_of(robot("a", 1), robot("b", 1)).factors)
    assert (job.outcome.status, missed(job)) == (Status.EXHAUSTED, {"(at 12 (not (cheap)))"})


def test_whole_steps_are_searched_as_before_where_they_are_enough():
    hold = durative("hold", 6, "", f"{HOLD} (at end (done))")
    job, _ = solved(task_of(factor("a", hold, public="held done", goal="(done)"), factor("b", public="done")))
    assert {"rules", "timelines", "clock", "stamps", "attempts"}.isdisjoint(job.outcome.disclosed)


@pytest.mark.parametrize("seed", range(4))
def test_a_private_constraint_sees_what_a_peer_does_in_public(seed):
    """The lamp must be lit, and go out again, while the robot is not in the room."""
    robot = factor(
        "robot",
        durative("enter", 1, "", "(at end (inside))"),
        public="lit flashed",
        private="inside",
        goal="(inside) (flashed)",
        more="(:constraints (always (not (and (inside) (lit)))))",
    )
    lamp = factor(
        "lamp",
        durative("flash", 4, "", "(at start (lit)) (at end (not (lit))) (at end (flashed))"),
        public="lit flashed",
    )
    job, _ = solved(task_of(robot, lamp, factor("other", public="lit")), seed=seed, held=False)
    assert times(job)["enter"][1] > times(job)["flash"][1]


def test_hidden_costs_are_not_weighed_against_a_preference():
    task = ward(
        ("(* 15 ", "(* 30 ")
    )  # which is more than the time that the cake takes, and less than that with its cost
    assert solved(task, share="reachability", hide_costs=True)[1].violated == ()
    assert solved(task, share="reachability", optimize=True)[1].violated != ()


def test_a_repair_keeps_the_old_steps_and_moves_them_in_time():
    rich = ("(* 15 ", "(* 150 ")
    old, _ = solved(ward(rich))
    new, _ = solved(ward(rich, ("(at 12 (cooked stew))", "(at 14 (cooked stew))")), repair=old.plan)
    assert new.outcome.repaired
    assert sorted(map(str, map(untimed, new.plan))) == sorted(map(str, map(untimed, old.plan)))


def test_a_repair_keeps_a_step_that_waited_for_a_price():
    buys = [durative(name, 1, "", "(at end (has)) (at start (increase (paid) (price)))") for name in ("buy", "order")]
    init = "(= (paid) 0) (= (price) 3) (at 20 (= (price) 1))"
    task = task_of(factor("a", *buys, private="has", functions="paid price", init=init, goal="(has)", metric="(paid)"))
    for name in ("buy", "order"):
        old = [replace(step, position=0) for step in parse_plan(f"20.002: ({name}) [1] ; a")]
        job, _ = solved(task, repair=old)
        assert [(step.action, step.begins) for step in job.plan] == [(name, 20.002)]


def untimed(step):
    return replace(step, duration=None)


def test_best_effort_leaves_out_the_goal_that_comes_too_late():
    task = ward(("(at 12 (cooked stew))", "(at 70 (cooked stew))"))
    job = simulate(task.factors, best_effort=True, until=lambda agents: agents[0].work > 10**7)
    assert (job.outcome.status, {goal for own in job.left_out for goal in own}) == (Status.PARTIAL, {"(served stew)"})
    validate_plan(task, job.plan, left_out=["(served stew)"])


def test_best_effort_still_finds_a_plan_that_needs_an_overlap():
    hold = durative("hold", 6, "", HOLD)
    solved(task_of(factor("a", hold, PREPARE, CARRY, private="held ready done", goal="(done)")), best_effort=True)


def test_a_published_search_refuses_the_task_by_name():
    job = simulate(ward().factors, heuristic="f4")
    assert job.outcome.status is Status.UNSUPPORTED
    assert any("need the default search" in str(agent.failure) for agent in job.agents)


def test_a_report_from_before_a_plan_does_not_have_it_traced_again(monkeypatch):
    monkeypatch.setattr(Attempts, "interval", 0)
    for seed in range(6):
        solved(ward(("(* 15 ", "(* 150 ")), seed=seed, delay=6)


def test_a_hold_stretches_only_as_far_as_its_own_window():
    def task(closes):
        hold = durative("hold", "(and (>= ?duration 1) (<= ?duration 9))", "(over all (shift))", HOLD)
        init = f"(ready) (shift) (at {closes} (not (shift)))"
        return task_of(factor("a", hold, CARRY, public="held done ready shift", init=init, goal="(done)"))

    assert times(solved(task(6))[0])["hold"] == (0, 5.004)
    assert simulate(task(5).factors).outcome.status is Status.EXHAUSTED


def instant(name, condition, effect):
    return f"(:action {name} :parameters () :precondition (and {condition}) :effect (and {effect}))"


@pytest.mark.parametrize(("steps", "status"), [(3, Status.SOLVED), (2, Status.EXHAUSTED)])
def test_a_private_deadline_counts_the_steps_of_every_agent(steps, status):
    first = factor("a", instant("one", "", "(x)"), instant("two", "(x)", "(y)"), public="y", private="x")
    deadline = f"(:constraints (within {steps} (z)))"
    second = factor("b", instant("three", "(y)", "(z)"), public="y", private="z", goal="(z)", more=deadline)
    assert simulate(task_of(first, second).factors).outcome.status is status


def test_agents_draw_alike_though_only_one_has_a_preference():
    for seed in range(20):
        draws = [Random(seed), Random(seed)]
        for random, has_options in zip(draws, (False, True), strict=True):
            later_style(first_style(0, True, has_options, False), random, True)
        assert draws[0].random() == draws[1].random()


@pytest.mark.parametrize(("weight", "violated"), [(2, ("tidy (swept)",)), (20, ())])
def test_an_owner_weighs_its_own_preference_against_its_hidden_costs(weight, violated):
    sweep = instant("sweep", "", "(swept) (increase (total-cost) 9)")
    metric = f"(+ (total-cost) (* {weight} (is-violated tidy)))"
    own = factor("a", sweep, private="swept", functions="total-cost", goal="(preference tidy (swept))", metric=metric)
    assert solved(task_of(own, factor("b")), share="reachability")[1].violated == violated


def test_a_constraint_that_the_initial_state_breaks_is_named():
    job = simulate(
        task_of(
            factor("a", instant("mend", "", "(safe)"), public="safe", more="(:constraints (always (safe)))")
        ).factors
    )
    assert (job.outcome.status, job.agents[0].unreachable_goals) == (Status.UNSOLVABLE, ("(always (safe))",))


def test_a_long_relaxed_plan_is_taken_at_once(monkeypatch):
    names = [f"p{n}" for n in range(60)]
    steps = [durative(f"to-{new}", 1, f"(at start ({old}))", f"(at end ({new}))") for old, new in pairwise(names)]
    task = task_of(factor("a", *steps, private=" ".join(names), init="(at 1 (p0))", goal="(p59)"))
    assert solved(task)[0].coordinator.counters[0].expanded >= 59
    monkeypatch.setattr(planning, "first_style", lambda *given: first_style(*given) | {"patience": 0})
    assert solved(task)[0].coordinator.counters[0].expanded < 9


def test_an_agent_that_has_given_up_does_not_hold_up_the_waves_after_a_restart(monkeypatch):
    monkeypatch.setattr(Scheduler, "interval", 0)
    own = factor("a", durative("hold", 6, "", HOLD), PREPARE, CARRY, private="held ready done", goal="(done)")
    for seed in range(4):
        solved(task_of(own, factor("b"), factor("c")), seed=seed, delay=6, optimize=True)


@pytest.mark.parametrize("side", ["public", "private"])
def test_best_effort_does_not_count_a_goal_that_a_timed_literal_undoes(side):
    names = {side: "clean never", "init": "(clean) (at 25 (not (clean)))", "goal": "(clean) (never)"}
    task = task_of(factor("a", **names), factor("b"))
    job = simulate(task.factors, best_effort=True)
    assert sorted(job.left_out[0]) == ["(clean)", "(never)"]


def test_looking_ahead_gives_up_where_many_open_steps_must_be_put_off(monkeypatch):
    def holding(name, duration, condition, held, result):
        effect = f"(at start ({held})) (at end (not ({held}))) (at end ({result}))"
        return durative(name, duration, condition, effect)

    pieces, steps = range(60), [holding(f"fire-{long}", long, "", "hot", "used") for long in (20, 8)]
    for n in pieces:
        steps.append(holding(f"bake-{n}", 5 + n % 3 * 5, "(over all (hot))", f"in-{n}", f"baked-{n}"))
        steps.append(durative(f"treat-{n}", 3, f"(over all (in-{n}))", f"(at end (treated-{n}))"))
        steps.append(
            durative(f"glaze-{n}", 1, f"(over all (baked-{n})) (over all (treated-{n}))", f"(at end (wet-{n}))")
        )
        steps.append(durative(f"dry-{n}", 3, f"(over all (hot)) (over all (wet-{n}))", f"(at end (done-{n}))"))
    private = "hot used " + " ".join(
        f"{word}-{n}" for n in pieces for word in ("in", "baked", "treated", "wet", "done")
    )
    task = task_of(factor("a", *steps, private=private, goal=" ".join(f"(done-{n})" for n in pieces)))
    monkeypatch.setattr(planning, "first_style", lambda *given: first_style(*given) | {"patience": 0})
    assert solved(task)[0].agents[0].work < 1e9
