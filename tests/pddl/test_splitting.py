"""A factor holds all that its agent may know, nothing else, and means what the whole task means."""

import pickle
import re

import checker
import pytest
from factor_checks import assert_kept_apart, assert_survives_writing
from relay import COSTS, PUBLIC_AGENTS, RED_SHED, action, goal, task, texts, write
from support import DATA, EXAMPLES, mabfws

from mabfws._errors import InputError, UnsupportedError
from mabfws._formulas.printing import formula_text
from mabfws._pddl.loading import load


def goals(*edits):
    return {factor.agent: formula_text(factor.goal) for factor in task(*edits).factors}


def test_a_factor_names_nothing_of_another_agent():
    values = {"(:init": "(:init (= (toll shed west) 3) (= (toll hub west) 2) (lies box shed)"}
    blue, red = task(RED_SHED, COSTS, values, {"(lies box east)": "(lies box east) (stands red shed)"}).factors
    assert b"shed" in pickle.dumps(red)
    assert not re.search(r"\b(shed|red)\b", repr(blue))
    assert blue.values == {("toll", "hub", "west"): 2}


def test_public_agents_act_only_as_themselves_and_keep_their_facts():
    for factor in task(PUBLIC_AGENTS).factors:
        assert {factor.objects_of[a.parameters[0].type] for a in factor.actions} == {(factor.agent,)}
        assert {fact[1] for fact in factor.init if fact[0] != "lies"} == {factor.agent}


def test_agent_may_name_one_agent_or_be_left_out():
    blue, red = task(action("wave :agent red :effect (lies box hub)"), action("rain :effect (lies box west)")).factors
    assert {a.name for a in red.actions} - {a.name for a in blue.actions} == {"wave"}
    assert "rain" in {a.name for a in blue.actions}


@pytest.mark.parametrize("agents", [{}, PUBLIC_AGENTS])
def test_each_conjunct_of_a_quantified_goal_goes_to_those_who_may_know_it(agents):
    assert goals(agents, goal("(and (lies box east) (forall (?c - courier) (stands ?c hub)))")) == {
        "blue": "(and (lies box east) (stands blue hub))",
        "red": "(and (lies box east) (stands red hub))",
    }


def test_a_goal_that_ranges_over_a_private_object_is_its_owners():
    found = goals(RED_SHED, goal("(exists (?l - place) (and (lies box ?l) (not (= ?l west))))"))
    assert found == {"blue": "(and)", "red": "(or (lies box hub) (lies box east) (lies box shed))"}


@pytest.mark.parametrize("text", ["(or (stands red hub) (stands blue hub))", "(exists (?c - courier) (stands ?c hub))"])
def test_a_goal_that_nobody_can_check_is_refused(text):
    with pytest.raises(
        UnsupportedError, match=r"problem\.pddl:8:10: this goal joins private facts of 'blue' and 'red'"
    ):
        task(PUBLIC_AGENTS, goal(text))


@pytest.mark.parametrize(
    ("edit", "body", "message"),
    [
        (PUBLIC_AGENTS, ":effect (stands red hub)", r"of 'blue' uses \(stands red hub\), private to 'red'"),
        (RED_SHED, ":effect (lies box shed)", r"of 'blue' uses \(lies box shed\), private to 'red'"),
        (PUBLIC_AGENTS, ":parameters (?d - courier) :effect (carries ?d box)", r"\?d can be '\w+', but its 'carries'"),
        ({}, ":parameters (?d - courier) :precondition (stands ?d hub)", r"\?d can be"),
        ({}, ":parameters (?d - courier) :precondition (not (= ?c ?d))", r"\?d can be"),
        (PUBLIC_AGENTS, ":precondition (forall (?d - courier) (not (stands ?d hub)))", r"\?d can be"),
        (PUBLIC_AGENTS, ":effect (forall (?d - courier) (not (stands ?d hub)))", r"\?d can be"),
        (RED_SHED, ":effect (forall (?l - place) (not (lies box ?l)))", r"of 'blue', \?l can be 'shed'"),
        (RED_SHED, ":precondition (exists (?l - place) (not (lies box ?l)))", r"\?l can be 'shed'"),
    ],
)
def test_an_action_that_touches_anothers_private_fact_is_refused(edit, body, message):
    with pytest.raises(InputError, match=rf"domain\.pddl:13:3: .*{message}"):
        task(edit, action(f"meddle :agent ?c - courier {body}"))


@pytest.mark.parametrize(
    "body",
    [
        ":effect (forall (?l - place) (when (stands ?c ?l) (lies box ?l)))",
        ":precondition (forall (?l - place) (imply (stands ?c ?l) (lies box ?l)))",
        ":parameters (?d - courier) :precondition (= ?c ?d) :effect (carries ?d box)",
    ],
)
def test_a_variable_that_cannot_reach_anothers_fact_is_fine(body):
    loaded = task(RED_SHED, {"(:init": "(:init (path red west shed)"}, action(f"tidy :agent ?c - courier {body}"))
    assert_kept_apart(loaded)
    assert loaded.excluded_steps() == []


def test_no_plan_is_not_claimed_where_only_a_private_object_is_in_the_way():
    peek = action("peek :agent ?c - courier :parameters (?l - place) :precondition (lies box ?l)")
    with pytest.raises(InputError, match=r"in action 'peek' of 'blue', \?l can be 'shed'.*make the object public"):
        task(RED_SHED, peek, {"(:init": "(:init (lies box shed)"}).confirm_unsolvable()
    task(RED_SHED, peek).confirm_unsolvable()


def test_types_that_overlap_survive_writing():
    kinds = {"courier - object": "courier - object dry safe - place cave - dry cave - safe none - dry"}
    objects = {"west hub east - place": "west - dry hub - cave east - safe"}
    assert_survives_writing(task(kinds, objects, PUBLIC_AGENTS, action("a :parameters (?x - (either dry parcel))")))
    objects = {"west hub east - place": "west - dry hub - (either dry safe) east - safe"}
    assert_survives_writing(task(kinds, objects))


@pytest.mark.parametrize("edit", [PUBLIC_AGENTS, RED_SHED, goal("(forall (?c - courier) (stands ?c hub))")])
def test_the_checker_finds_the_same_least_cost_in_the_factors(edit, tmp_path):
    paths = write(tmp_path, texts(edit))
    assert mabfws("factor", *paths, tmp_path / "out").returncode == 0
    assert checker.Task(tmp_path / "out").least_cost() == checker.Task(*paths).least_cost() > 0


@pytest.mark.parametrize("folder", [EXAMPLES / "delivery", DATA / "joinery"], ids=lambda folder: folder.name)
def test_a_whole_task_splits(folder):
    loaded = load(folder)
    assert (len(loaded.factors), list(loaded.warnings)) == (3, [])
    assert_kept_apart(loaded)
    assert_survives_writing(loaded)


def test_factor_loses_no_file(tmp_path):
    assert mabfws("factor", EXAMPLES / "delivery", tmp_path).returncode == 0
    assert mabfws("factor", EXAMPLES / "delivery", tmp_path).returncode == 0
    (tmp_path / "problem-van.pddl").write_text("edited")
    again = mabfws("factor", EXAMPLES / "delivery", tmp_path)
    assert (again.returncode, (tmp_path / "problem-van.pddl").read_text()) == (31, "edited")
    assert mabfws("factor", EXAMPLES / "delivery", tmp_path, "--force").returncode == 0
    other = mabfws("factor", EXAMPLES / "warehouse", tmp_path, "--force")
    assert other.returncode == 31
    assert "would be read as another factor" in other.stderr
