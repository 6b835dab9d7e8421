"""`mabfws check`."""

import json

from relay import RED_SHED, action, fmap, goal, texts, write
from support import EXAMPLES, mabfws


def check(tmp_path, *edits):
    result = mabfws("check", *write(tmp_path, texts(*edits)), "--json")
    return result.returncode, {agent["agent"]: agent for agent in json.loads(result.stdout)["agents"]}


def test_each_agents_private_and_public_parts(tmp_path):
    code, agents = check(tmp_path, goal("(and (lies box east) (stands red west))"))
    assert code == 0
    assert agents["red"] == {
        "agent": "red",
        "private_objects": ["red"],
        "private_facts": [
            *("(carries red box)", "(path red hub west)", "(path red west hub)"),
            *("(stands red hub)", "(stands red west)"),
        ],
        "private_goals": ["(stands red west)"],
        "private_values": [],
        "public_values": [],
        "private_actions": ["(walk red hub west)", "(walk red west hub)"],
        "public_facts": ["(lies box hub)", "(lies box west)"],
        "public_goals": ["(lies box east)"],
        "public_actions": ["(leave red box hub)", "(leave red box west)", "(take red box hub)", "(take red box west)"],
        "unreached_actions": [],
        "needlessly_public": ["(lies box west)"],
        "unreachable_goals": [],
        "is_black_box": False,
    }
    assert agents["blue"]["needlessly_public"] == []


def test_an_action_that_only_reads_a_negated_public_fact_is_public(tmp_path):
    _, agents = check(tmp_path, action("look :agent ?c - courier :precondition (not (lies box hub))"))
    assert "(look red)" in agents["red"]["public_actions"]


def test_a_goal_out_of_reach_is_named_to_those_who_may_know_it(tmp_path):
    code, agents = check(tmp_path, RED_SHED, goal("(lies box shed)"))
    assert (code, agents["red"]["unreachable_goals"], agents["blue"]["unreachable_goals"]) == (
        11,
        ["(lies box shed)"],
        [],
    )
    assert "the goal (lies box shed) is out of everyone's reach" in mabfws("check", tmp_path).stdout


def test_the_text_warns_and_cuts_long_lists():
    text = mabfws("check", EXAMPLES / "delivery").stdout
    assert "warning: only 'van' uses 1 public fact, which could be private:\n  (waiting books town)" in text
    assert "more (--all)" in mabfws("check", EXAMPLES / "warehouse").stdout
    assert "more (--all)" not in mabfws("check", EXAMPLES / "warehouse", "--all").stdout


def test_an_owner_checks_its_factor_alone(tmp_path):
    mabfws("factor", EXAMPLES / "delivery", tmp_path)
    red = write(tmp_path / "fmap", fmap())[:2]
    for paths in (tmp_path.glob("*-ferry.pddl"), red):
        result = mabfws("check", *paths)
        assert (result.returncode, result.stderr) == (0, "")
        assert "what the agent reaches alone" in result.stdout
        assert "no plan" not in result.stdout
        assert "warning" not in result.stdout
