"""Reports and changes count, whoever gives them, and in the order in which they were given."""

import porters
import pytest
import yard
from jobs import factor_files, task_of

from mabfws import BlackBox, Change, Control, InputError, Move, Options, Status, execute
from mabfws._execution.public_goals import told_goal
from mabfws._formulas.printing import formula_text
from mabfws._local.execution import LocalExecution, Memory
from mabfws._options import SEARCH_SHARES
from mabfws._pddl.loading import load_texts
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

THROUGH = ("(through ann north)", "(through bob north)", "(through cat north)")


def calls(steps):
    return [" ".join((step.action, *step.arguments)) for step in steps]


def run_with(task, *changes, **how):
    """The changes come during the first step, each as (who, change). One of None takes that agent out."""
    control, waiting = Control(), list(changes)

    def on_step(_):
        while waiting:
            who, change = waiting.pop(0)
            control.amend(change, who) if change else control.take_out(who)

    return execute(task, on_step=on_step, control=control, **how)


def edited(*edits):
    """Two hands who warm up first, and so give time for a change."""
    text = """(define (domain d) (:requirements :typing :adl :numeric-fluents :multi-agent :unfactored-privacy)
      (:types hand job)
      (:predicates (due ?j - job) (did ?j - job) (:private ?h - hand (warm ?h - hand) (able ?h - hand)))
      (:functions (total-cost) (fee ?j - job) (rate) (tickets))
      (:action warm-up :agent ?h - hand :parameters () :precondition (and) :effect (warm ?h))
      (:action work :agent ?h - hand :parameters (?j - job) :precondition (and (warm ?h) (able ?h) (due ?j))
        :effect (and (did ?j) (increase (total-cost) (fee ?j)))))
    (define (problem p) (:domain d) (:objects ann bob - hand one two - job)
      (:init (able bob) (due one) (due two) (= (fee one) 1) (= (fee two) 1)
        (= (rate) 2) (= (tickets) 0) (= (total-cost) 0))
      (:goal (and (did one))) (:metric minimize (total-cost)))"""
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return load_texts({"task.pddl": text})


def settled(task, sent):
    models = {factor.agent: factor for factor in task.factors}
    execution = LocalExecution(
        "job", models, Options(), Memory(), lambda: 0, 3, lambda *mail: sent.append(mail[-1]) or mail[-1]
    )
    execution.linger = 1000
    execution.connect()
    while not execution.record.revision or not execution.is_quiet:
        execution.advance()
    return execution


# The order of reports.


@pytest.mark.parametrize("share", SEARCH_SHARES)
@pytest.mark.parametrize(("first", "second"), [("ann", "bob"), ("bob", "ann"), (None, "ann"), ("bob", None)])
def test_the_later_of_two_reports_stands(first, second, share):
    shut, due = Change(facts="(not (due one))"), Change(facts="(due one)")
    assert run_with(edited(), (first, shut), (second, due), share=share).status is Status.SOLVED
    run = run_with(edited(), (first, due), (second, shut), share=share)
    assert (run.left_out, calls(run.done)) == (("(did one)",), ["warm-up bob"])


@pytest.mark.parametrize(("first", "second"), [("ann", "bob"), ("bob", "ann"), (None, "ann"), ("bob", None)])
def test_the_later_word_on_a_goal_stands(first, second):
    add, drop = Change(goals="(did two)"), Change(withdraw="(did two)")
    assert "work bob two" not in calls(run_with(edited(), (first, add), (second, drop)).done)
    assert "work bob two" in calls(run_with(edited(), (first, add), (second, drop), (first, add)).done)


def test_an_owner_can_report_on_an_object_that_the_client_has_just_added():
    order = Change(objects={"three": "job"}, facts="(= (fee three) 1)", goals="(did three)")
    assert run_with(edited(), (None, order), ("ann", Change(facts="(due three)"))).status is Status.SOLVED


@pytest.mark.parametrize("who", [None, "ann", "cat"])
def test_steps_that_were_ready_together_wait_for_a_report_that_comes_during_the_first(who):
    run = run_with(yard.task_with(THROUGH), (who, Change(facts="(not (open north))")))
    assert (run.status, calls(run.done)[1]) == (Status.SOLVED, "raise ann north")


@pytest.mark.parametrize("share", SEARCH_SHARES)
@pytest.mark.parametrize(
    ("goal", "action", "seen", "then"),
    [
        ("(through cat south)", "raise", "(not (open south))", "pass"),
        ("(built barn)", "fill", "(= (stock) 1)", "build"),
    ],
)
def test_what_is_observed_at_a_steps_end_comes_before_any_step_that_waits_for_it(goal, action, seen, then, share):
    sights = [seen, seen]
    run = execute(yard.task_with((goal,)), on_step=lambda _: sights and sights.pop(), share=share)
    assert [step.action for step in run.done] == [action] * 3 + [then]


def test_a_step_adds_to_a_value_that_is_reported_while_it_runs():
    task = yard.task_with(("(>= (stock) 4)",))
    assert [step.action for step in run_with(task, ("bob", Change(facts="(= (stock) 0)"))).done] == ["fill"] * 2


def test_a_step_sets_a_fact_that_held_when_it_was_planned_and_was_denied_while_it_ran():
    control = Control()

    def on_step(step):
        if step.action == "build":
            control.amend(Change(facts="(not (open north))"))

    run = execute(yard.task_with(("(built barn)", "(open north)")), on_step=on_step, control=control)
    assert (run.status, [step.action for step in run.done]) == (Status.SOLVED, ["fill", "build"])


def test_a_report_that_follows_one_that_was_heard_is_later_though_its_clock_is_behind():
    execution = settled(edited(), [])
    for index, now, fact in [(1, 10**18, "(not (due two))"), (0, 5, "(due two)")]:
        execution.states[index].amend(api.Change(facts=[fact]), now=now)
        while not execution.is_quiet:
            execution.advance()
    assert all(state.belief.believes(("", ("due", "two")), True) for state in execution.states)


def test_the_clients_value_follows_an_owners_own_and_the_time_of_that_is_not_told():
    sent = []
    execution = settled(edited(), sent)
    execution.states[1].amend(api.Change(facts=["(= (fee two) 7)"]), now=10**18)
    execution.amend_as_client(Change(facts="(= (fee two) 8)"))
    while execution.record.revision < 2 or not execution.is_quiet:
        execution.advance()
    assert execution.states[1].belief.believes(("bob", ("fee", "two")), 8)
    assert 0 < max(pb.Letter.FromString(data).standing.paused for data in sent) < 10**18


def test_a_black_box_hears_the_later_report_too():
    def moves(state, facts):
        if state < 2 or "(lit)" in facts:
            yield Move(f"go {state}", state + 1)

    box = BlackBox(facts=["(lit)"], holds=["(lit)"], initial=0, successors=moves, is_goal=lambda state: state == 3)
    task = task_of(factor_files("a", [("idle", "", "(x)", 1)], public="lit x", init="lit"))
    dark, lit = Change(facts="(not (lit))"), Change(facts="(lit)")
    assert run_with(task, ("a", dark), ("box", lit), models={"box": box}).status is Status.SOLVED
    assert len(run_with(task, ("box", lit), ("a", dark), models={"box": box}).done) == 1


# Values that no step can change as yet.


@pytest.mark.parametrize("who", [None, "ann", "bob"])
def test_a_value_that_a_step_may_come_to_change_is_for_all_whoever_reports_it(who):
    spender = factor_files(
        "ann", [("spend", "(sale) (>= (cash) 5)", "(bought) (decrease (cash) 5)", 1)], public="sale bought"
    )
    reader = factor_files(
        "bob", [("wake", "", "(up)", 1), ("nod", "(> (cash) 99)", "(up)", 1)], public="sale bought up", goal="(up)"
    )
    files = {
        name: text.replace("(:functions", "(:functions (cash)").replace("(:init", "(:init (= (cash) 2)")
        for name, text in (spender | reader).items()
    }
    order = Change(facts="(sale)", goals="(bought)")
    run = run_with(task_of(files), (who, Change(facts="(= (cash) 9)")), (None, order))
    assert (run.status, calls(run.done)) == (Status.SOLVED, ["wake", "spend"])


# What was inferred to be private.

PLAIN = """(define (domain d) (:requirements :typing :numeric-fluents) (:types robot room)
  (:predicates (ready ?r - robot) (assigned ?r - robot ?x - room) (unlocked ?x - room) (clean ?x - room))
  (:functions (soap ?x - room))
  (:action start :parameters (?r - robot) :effect (ready ?r))
  (:action clean :parameters (?r - robot ?x - room)
    :precondition (and (ready ?r) (assigned ?r ?x) (unlocked ?x) (>= (soap ?x) 1))
    :effect (and (clean ?x) (decrease (soap ?x) 1))))
(define (problem p) (:domain d) (:objects r1 r2 - robot hall vault - room)
  (:init (assigned r1 hall) SHARED (assigned r2 vault) (unlocked hall) (unlocked vault)
    (= (soap hall) 1) (= (soap vault) 1))
  (:goal (and (clean hall) (clean vault))))"""


@pytest.fixture
def plain(tmp_path, request):
    (tmp_path / "task.pddl").write_text(PLAIN.replace("SHARED", getattr(request, "param", "(assigned r2 hall)")))
    return tmp_path / "task.pddl"


@pytest.mark.parametrize("fact", ["(not (unlocked vault))", "(= (soap vault) 0)"])
@pytest.mark.parametrize(
    ("plain", "who"), [("(assigned r2 hall)", None), ("(assigned r2 hall)", "r1"), ("", "r1")], indirect=["plain"]
)
def test_a_report_on_what_was_inferred_to_be_another_agents_takes_effect(plain, who, fact):
    run = run_with(plain, (who, Change(facts=fact)), agents=["robot"])
    assert (run.left_out, "clean r2 vault" in calls(run.done)) == (("(clean vault)",), False)


@pytest.mark.parametrize("who", [None, "r1"])
def test_a_goal_on_it_is_refused_from_all_but_its_agent(plain, who):
    goal = Change(goals="(unlocked vault)")
    with pytest.raises(InputError, match="give this goal as agent 'r2'"):
        run_with(plain, (who, goal), agents=["robot"])
    assert run_with(plain, ("r2", goal), agents=["robot"]).status is Status.SOLVED


def test_its_agents_own_later_report_stands(plain):
    shut, opened = Change(facts="(not (unlocked vault))"), Change(facts="(unlocked vault)")
    assert run_with(plain, (None, shut), ("r2", opened), agents=["robot"]).status is Status.SOLVED


def test_its_agents_step_adds_to_a_value_that_another_reports_while_it_runs(plain):
    control = Control()

    def on_step(step):
        if calls([step]) == ["clean r2 vault"]:
            control.amend(Change(facts="(= (soap vault) 7)"))

    assert execute(plain, agents=["robot"], on_step=on_step, control=control).status is Status.SOLVED
    assert control._execution.states[1].belief.state.values["r2", ("soap", "vault")] == 6


# Values out of range.

TIMES_RATE = ("(increase (total-cost) (fee ?j))", "(increase (total-cost) (* (rate) (fee ?j)))")
SURCHARGE = ("(fee ?j)))))", "(fee ?j)) (when (did ?j) (increase (total-cost) (rate))))))")
LESS_RATE = ("(increase (total-cost) (fee ?j))", "(increase (total-cost) (- (rate) (fee ?j)))")


@pytest.mark.parametrize(
    ("task", "who", "fact"),
    [
        (edited(), "bob", "(= (fee one) -3)"),
        (edited(), None, "(= (fee one) -3)"),
        (edited(), None, "(= (fee one) 1e30)"),
        (edited(TIMES_RATE), None, "(= (rate) -1)"),
        (edited(LESS_RATE), "bob", "(= (fee one) 3)"),
        (porters.task(), "bob", "(= (secret-minutes bob hub east) -1)"),
    ],
)
def test_a_value_that_puts_a_price_out_of_range_is_refused(task, who, fact):
    control, errors = Control(), []

    def on_step(_):
        if not errors:
            with pytest.raises(InputError, match="negative, or too large") as raised:
                control.amend(Change(facts=fact), who)
            errors.append(raised)
            return False

    assert execute(task, on_step=on_step, control=control).status is Status.SOLVED


@pytest.mark.parametrize("share", ["states", "reachability"])
def test_below_plans_no_refusal_tells_a_client_what_is_a_price(share):
    control, told = Control(), []

    def on_step(_):
        if not told:
            told.append(control.amend(Change(facts="(= (fee two) -3)", goals="(did two)")))

    run = execute(edited(), on_step=on_step, control=control, share=share)
    assert (run.status, {step.arguments[-1]: step.cost for step in run.done}["two"]) == (Status.SOLVED, 0)


def test_a_step_is_done_though_a_value_that_it_observed_is_refused():
    sights = [["(= (fee one) -3)", "(did two)"]]
    with pytest.warns(UserWarning, match=r"\(fee one\) -3.* negative"):
        run = execute(
            edited(("(did one))) (:m", "(did one) (did two))) (:m")), on_step=lambda _: sights and sights.pop()
        )
    assert (run.status, calls(run.done), run.cost) == (Status.SOLVED, ["warm-up bob", "work bob one"], 1)


@pytest.mark.parametrize(
    ("task", "fact"),
    [
        (edited(LESS_RATE), "(= (fee two) 3)"),  # to refuse it would tell the client the rate
        (edited(SURCHARGE), "(= (fee two) -3)"),
        (edited(LESS_RATE, ("(due two)", ""), ("(= (fee two) 1)", "(= (fee two) 3)")), "(due two)"),
    ],
)
def test_a_cost_that_gets_out_of_range_unseen_counts_as_the_nearest_in_range(task, fact):
    run = run_with(task, (None, Change(facts=fact, goals="(did two)")))
    assert (run.status, {step.arguments[-1]: step.cost for step in run.done}["two"]) == (Status.SOLVED, 0)


def test_a_step_whose_duration_gets_out_of_range_unseen_is_not_planned():
    task = porters.task(
        {"(= ?duration (secret-minutes ?p ?a ?b))": "(= ?duration (- (secret-minutes ?p ?a ?b) (/ (lifts) 8)))"}
    )
    run = run_with(task, ("bob", Change(facts="(= (secret-minutes bob hub east) -1)")))
    assert (run.status, run.left_out) == (Status.PARTIAL, ("(lies crate east)",))


def test_a_negative_value_that_is_no_price_is_taken():
    task = edited(("(due ?j))\n", "(due ?j) (< (rate) 3))\n"))
    assert run_with(task, ("bob", Change(facts="(= (rate) -4)"))).status is Status.SOLVED


# Public goals.

COUNTED = ("(and (did ?j)", "(and (did ?j) (increase (tickets) 1)")
FORMULAS = ["(or (did two) (not (due one)))", "(>= (tickets) 1.5)", "(exists (?j - job) (and (did two) (due ?j)))"]


@pytest.mark.parametrize("share", SEARCH_SHARES)
@pytest.mark.parametrize("goal", [*FORMULAS, "(did two)"])
@pytest.mark.parametrize("who", ["ann", None])
def test_a_public_goal_outlasts_an_owner_that_leaves_and_is_not_named_once_it_holds(who, goal, share):
    control = Control()

    def on_step(step):
        if step.action == "warm-up":
            control.amend(Change(goals=goal), who)
            control.take_out("ann")

    run = execute(edited(COUNTED), on_step=on_step, control=control, share=share)
    assert (run.status, len(run.done)) == (Status.SOLVED, 3)
    assert control._execution.coordinator.outcome.status is Status.SOLVED  # which is all that the services go by
    assert not control._execution.states[0].not_reached(False)


def test_a_peer_reaches_a_goal_of_the_task_that_only_a_leaver_had_though_it_lacks_one_of_its_names():
    ann = factor_files("ann", [("rest", "", "(calm)", 1)], public="calm near far", goal="(or (near) (far))")
    bob = factor_files("bob", [("wake", "", "(up)", 1), ("go", "(up)", "(near)", 1)], public="near", private="up")
    control = Control()
    run = execute(task_of(ann, bob), on_step=lambda s: s.action == "go" or control.take_out("ann"), control=control)
    assert (run.status, calls(run.done), control._execution.coordinator.outcome.status) == (
        Status.SOLVED,
        ["wake", "go"],
        Status.SOLVED,
    )


@pytest.mark.parametrize("goal", FORMULAS)
@pytest.mark.parametrize("who", ["ann", "bob", None])
def test_anybody_can_withdraw_a_public_goal_that_is_a_formula(who, goal):
    for task, added in (
        (edited(COUNTED), [("ann", Change(goals=goal))]),
        (edited(COUNTED, ("(:goal (and", f"(:goal (and {goal}")), []),
    ):
        run = run_with(task, *added, (who, Change(withdraw=goal)))
        assert (run.status, len(run.done)) == (Status.SOLVED, 2)


def test_a_goal_with_a_private_name_or_an_owners_constant_is_not_told():
    sent = []
    execution = settled(edited(COUNTED, ("(due ?j))\n", "(due ?j) (< (rate) 3))\n")), sent)
    execution.amend(0, Change(goals=["(or (did two) (warm ann))", "(>= (tickets) (rate))"]), True)
    while len(execution.active) > 1:
        execution.advance()
    assert not any(word in data for data in sent for word in (b"warm", b"(rate)"))


def test_a_leavers_goal_over_its_own_and_public_facts_is_named_only_if_it_does_not_hold():
    for fact, left_out in (("(did one)", ()), ("(did two)", ("(or (did two) (able ann))",))):
        run = run_with(edited(), ("ann", Change(goals=f"(or {fact} (able ann))")), ("ann", None))
        assert run.left_out == left_out


@pytest.mark.parametrize(
    "text", ["(a)", "(not (a b))", "(or)", "(or (and (a) (not (= (f x) -0.1))) (< (/ 1 3) (- 0 (g))))"]
)
def test_a_told_goal_reads_back_as_it_was(text):
    assert formula_text(told_goal(text)) == text
