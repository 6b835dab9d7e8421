"""`mabfws.execute` and `mabfws simulate`, as a user calls them."""

import json
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from checker import plan_cost
from jobs import factor_files, task_of
from support import EXAMPLES, mabfws

from mabfws import Change, Control, InputError, Status, StepFailed, execute
from mabfws._options import SEARCH_SHARES
from mabfws._pddl.loading import load, load_texts
from mabfws._plans.validate import validate, validate_plan
from mabfws._protocol.control.coordinator import Coordinator

DELIVERY = EXAMPLES / "delivery"
TEA = Change(objects={"tea": "parcel"}, facts="(waiting tea town)", goals="(waiting tea farm)")


def calls(steps):
    return [" ".join((step.action, *step.arguments)) for step in steps]


def run_with(change, agent=None, task=DELIVERY, **how):
    """The change comes during the first step."""
    control, changes = Control(), [change]

    def on_step(_):
        while changes:
            control.amend(changes.pop(), agent)

    return execute(task, on_step=on_step, control=control, **how)


@pytest.mark.parametrize("share", SEARCH_SHARES)
def test_each_step_is_called_once_in_an_order_that_is_a_plan(share):
    steps = []
    run = execute(DELIVERY, on_step=steps.append, share=share)
    assert (run.status, run.repairs, run.left_out) == (Status.SOLVED, (), ())
    assert validate(load(DELIVERY), steps) == run.cost
    assert sorted(calls(steps)) == sorted(calls(run.planned))
    assert len({step.id for step in steps}) == len(steps)


@pytest.mark.parametrize(("share", "overlaps"), [("states", False), ("reachability", True)])
def test_futures_let_agents_act_at_once_where_the_level_allows(share, overlaps):
    with ThreadPoolExecutor(3) as pool:
        run = execute(DELIVERY, on_step=lambda _: pool.submit(lambda: not threading.Event().wait(0.02)), share=share)
    assert any(a.began < b.began < a.ended for a in run.happened for b in run.happened) == overlaps


def test_a_failed_step_is_tried_again_under_a_new_id_and_given_up_after_three_times():
    tries = []

    def on_step(step):
        if calls([step]) == ["load van books town"]:
            tries.append(step.id)
            return False

    run = execute(DELIVERY, on_step=on_step)
    assert (len(set(tries)), run.status, run.left_out) == (3, Status.PARTIAL, ("(waiting books lighthouse)",))
    assert "unload van honey town" in calls(run.done)


def test_a_closed_road_strands_a_goal_until_its_owner_opens_it_again():
    control, closed = Control(), []

    def on_step(step):
        if calls([step]) == ["travel bike farm lighthouse"] and not closed:
            closed.append(threading.Timer(0.3, control.amend, [Change(facts="(route bike farm lighthouse)"), "bike"]))
            closed[0].start()
            raise StepFailed("(not (route bike farm lighthouse))")

    run = execute(DELIVERY, on_step=on_step, control=control, linger=1)
    assert run.status is Status.SOLVED
    assert [bool(repair.dropped) for repair in run.repairs] == [True, False]
    validate(load(DELIVERY), run.done)


@pytest.mark.parametrize("agent", [None, "van"])
def test_a_new_order_adds_steps_and_changes_none(agent):
    run = run_with(TEA, agent)
    (repair,) = run.repairs
    assert (run.status, repair.dropped, repair.kept > 15) == (Status.SOLVED, 0, True)
    assert calls(run.done)[-1] in ("unload bike tea farm", "travel van town garage")
    assert "unload bike tea farm" in calls(run.done)


@pytest.mark.parametrize("agent", [None, "ferry"])
def test_a_withdrawn_order_is_not_carried_on(agent):
    run = run_with(Change(withdraw="(waiting books lighthouse)"), agent)
    assert run.status is Status.SOLVED
    assert not any("books" in call for call in calls(run.done))


def test_an_owner_adds_a_private_place_and_a_goal_that_is_a_formula():
    facts = ["(route van town shed)", "(= (price van town shed) 1.5)"]
    goals = {"withdraw": "(at van garage)", "goals": "(or (at van shed) (at van pier))"}
    run = run_with(Change(private_objects={"shed": "place"}, facts=facts, **goals), "van")
    last = [step for step in run.done if step.agent == "van"][-1]
    assert (run.status, calls([last]), last.cost) == (Status.SOLVED, ["travel van town shed"], 1.5)


def test_a_parcel_that_is_seen_elsewhere_is_fetched_from_there():
    run = run_with(Change(facts=["(not (waiting books town))", "(waiting books pier)"]), "ferry")
    assert [call for call in calls(run.done) if "books" in call] == [
        "load bike books pier",
        "unload bike books lighthouse",
    ]


def test_a_clients_change_is_taken_though_the_agents_connect_anew_while_it_waits():
    control, parcels = Control(), ["mint", "sage", "thyme"]

    def on_step(_):
        if parcels:
            control.take_out("bike")
        while parcels:
            name = parcels.pop()
            control.amend(
                Change(objects={name: "parcel"}, facts=f"(waiting {name} town)", goals=f"(waiting {name} harbour)")
            )

    run = execute(DELIVERY, on_step=on_step, control=control, share="states")
    assert {f"unload van {name} harbour" for name in ("mint", "sage", "thyme")} <= set(calls(run.done))


def test_the_others_go_on_without_an_agent_that_is_taken_out():
    control, steps = Control(), []

    def on_step(step):
        steps.append(step)
        if step.agent == "ferry":
            control.take_out("ferry")

    run = execute(DELIVERY, on_step=on_step, control=control)
    assert (run.status, run.left_out) == (Status.PARTIAL, ("(waiting books lighthouse)", "(waiting honey town)"))
    assert sum(step.agent == "ferry" for step in steps) == 1


def battery_task(charge):
    domain = """(define (domain d) (:requirements :numeric-fluents) (:predicates (one) (two)) (:functions (charge))
      (:action first :precondition (>= (charge) 4) :effect (and (one) (decrease (charge) 4)))
      (:action second :precondition (and (one) (>= (charge) 4)) :effect (and (two) (decrease (charge) 4)))
      (:action plug :precondition (< (charge) 4) :effect (assign (charge) 10)))"""
    problem = f"(define (problem p) (:domain d) (:init (= (charge) {charge})) (:goal (two)))"
    return load_texts(
        {
            "domain.pddl": domain.replace("(:functions (charge))", "(:functions (:private (charge)))"),
            "problem.pddl": problem,
        }
    )


@pytest.mark.parametrize(("seen", "done"), [(4.5, ["first", "second"]), (3, ["first", "plug", "second"])])
def test_an_observed_value_causes_a_repair_only_if_the_plan_no_longer_fits(seen, done):
    run = execute(battery_task(10), on_step=lambda step: f"(= (charge) {seen})" if step.action == "first" else None)
    assert (calls(run.done), len(run.repairs)) == (done, len(done) - 2)


@pytest.mark.parametrize(
    ("change", "agent", "error"),
    [
        (Change(facts="(wating books town)"), "van", "did you mean 'waiting'"),
        (Change(facts="(waiting tea town)"), "van", "unknown object 'tea'"),
        (Change(facts="(waiting town books)"), "van", "not of the type 'parcel'"),
        (Change(facts="waiting books"), "van", "is not like"),
        (Change(facts="(= (price van) 3)"), "van", "takes 3 arguments"),
        (Change(goals="(or (at van moon))"), "van", "moon"),
        (Change(goals="(and (waiting books town)"), "van", "in the goal"),
        (Change(withdraw="(waiting books pier)"), "van", "is not a goal"),
        (Change(objects={"tea": "drink"}), "van", "unknown type"),
        (Change(objects={"garage": "place"}), "van", "is private"),
        (Change(private_objects={"town": "place"}), "van", "public already"),
        (TEA, "tram", "no agent 'tram'"),
        (Change(facts="(at van town)"), None, "fits no agent's public names"),
        (Change(goals="(waiting books garage)"), None, "fits no agent's public names"),
        (Change(goals="(waiting books moon)"), None, "fits no agent's public names"),
        (Change(withdraw="(at van garage)"), None, "is no public goal"),
        (Change(private_objects={"shed": "place"}), None, "only an owner"),
    ],
)
def test_a_change_that_does_not_fit_is_refused_and_changes_nothing(change, agent, error):
    control, errors = Control(), []

    def on_step(_):
        if not errors:
            with pytest.raises(InputError, match=error) as raised:
                control.amend(change, agent)
            errors.append(raised)

    run = execute(DELIVERY, on_step=on_step, control=control)
    assert (run.status, run.repairs, len(errors)) == (Status.SOLVED, (), 1)
    with pytest.raises(InputError, match="has ended"):
        control.amend(TEA)


@pytest.mark.parametrize("ran", [False, True])
def test_with_a_state_folder_a_later_call_goes_on_and_asks_about_the_step_in_doubt(tmp_path, ran):
    steps, asked = [], []

    def crash(step):
        if len(steps) == 9:
            asked.append(step)
            steps.extend([step] * ran)
            raise RuntimeError
        steps.append(step)

    with pytest.raises(RuntimeError):
        execute(DELIVERY, on_step=crash, has_run=crash, state=tmp_path, share="states")
    with pytest.raises(InputError, match="must say whether"):
        execute(DELIVERY, on_step=steps.append, has_run=lambda _: None, state=tmp_path, share="states")
    run = execute(
        DELIVERY, on_step=steps.append, has_run=lambda s: asked.append(s) or ran, state=tmp_path, share="states"
    )
    assert (run.status, asked[0]) == (Status.SOLVED, asked[1])
    assert len({step.id for step in steps}) == len(steps)
    validate(load(DELIVERY), steps)
    with pytest.raises(InputError, match="another task"):
        execute(EXAMPLES / "warehouse", on_step=print, has_run=print, state=tmp_path)


def test_an_impossible_task_runs_no_step_unless_best_effort_is_asked_for():
    task = task_of(factor_files("a", [("go", "", "(near)", 1)], public="near far", goal="(near) (far)"))
    run = execute(task, on_step=lambda _: 1 / 0)
    assert (run.status, "(far)" in run.message) == (Status.UNSOLVABLE, True)
    run = execute(task, on_step=lambda _: None, best_effort=True)
    assert (run.status, calls(run.done), run.left_out) == (Status.PARTIAL, ["go"], ("(far)",))


def test_a_black_box_goes_on_from_the_private_state_that_it_has_reached():
    failed = []

    def on_step(step):
        if step.action == "drop" and not failed:
            failed.append(step)
            return False

    run = execute(EXAMPLES / "drone", models={"drone": f"{EXAMPLES / 'drone' / 'drone.py'}:MODEL"}, on_step=on_step)
    assert (run.status, len(run.repairs)) == (Status.SOLVED, 1)
    assert sorted(calls(run.done)) == sorted(calls(run.planned))


def test_robots_with_durations_and_batteries_do_their_plan():
    steps = []
    run = execute(EXAMPLES / "campus", on_step=steps.append)
    assert run.status is Status.SOLVED
    validate_plan(load(EXAMPLES / "campus"), steps)


def test_simulate_gives_one_run_for_a_seed_and_the_checker_accepts_what_was_done(tmp_path):
    words = ["simulate", DELIVERY, "--orders", 0, "--failures", 0, "--delays", 2, "--crashes", 4, "--seed", 3, "--json"]
    first, second = (json.loads(mabfws(*words).stdout) for _ in range(2))
    assert first["happened"] == second["happened"]
    done = sorted(first["happened"], key=lambda each: each["ended"])
    (tmp_path / "plan").write_text("".join(f"{each['step']}\n" for each in done))
    assert plan_cost(DELIVERY, tmp_path / "plan") >= 50


def test_simulate_names_the_goals_that_a_lost_agent_strands():
    done = mabfws("simulate", DELIVERY, "--losses", 2, "--orders", 0)
    assert (done.returncode, "; left out: (waiting" in done.stdout) == (4, True)
    assert mabfws("simulate", DELIVERY, "--failures", 2).returncode == 31


def test_a_goal_that_takes_a_search_to_rule_out_holds_up_only_the_first_plan_and_the_end(monkeypatch):
    searches, settle = [], Coordinator._pause
    monkeypatch.setattr(
        Coordinator, "_pause", lambda *given, **named: searches.append(given[2:] == (True,)) or settle(*given, **named)
    )
    steps = [(f"go{n}", f"(at{n})", f"(at{n + 1})", 1) for n in range(3)]
    flips = [("up", "", "(high) (not (low))", 1), ("down", "", "(low) (not (high))", 1)]
    task = task_of(
        factor_files("a", steps + flips, public="at0 at1 at2 at3 high low", init="at0", goal="(at3) (high) (low)")
    )
    tries = Counter()
    run = execute(task, on_step=lambda step: tries.update([step.action]) or tries[step.action] > 1, best_effort=True)
    assert (run.status, len(run.left_out), len(run.done)) == (Status.PARTIAL, 1, 4)
    assert searches == [True, *[False] * (len(run.repairs) - 1), True]
