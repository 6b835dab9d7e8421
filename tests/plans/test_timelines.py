"""The validator on timed literals, constraints and preferences."""

import re
from collections import Counter
from dataclasses import replace

import market
import pytest
from market import ANNS, COST, PLAN, PUBLIC
from relay import write
from support import seeds
from tiny_durations import Invalid
from tiny_timelines import TinyTimeline

from mabfws._cli import main
from mabfws._pddl.loading import load_texts
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.previous_plan import split_by_agent
from mabfws._plans.text import old_plan_text, parse_plan
from mabfws._plans.validate import validate_plan
from mabfws._service.convert import old_plan_from_proto, old_plan_to_proto

EARLY = "(preference early (within 5 (sold)))"


def also(constraint):
    return EARLY, f"(and {EARLY} {constraint})"


def test_it_agrees_with_an_independent_checker_on_random_plans():
    outcomes = Counter()
    for seed in seeds(60):
        tiny = TinyTimeline(seed)
        task = load_texts(tiny.files, agents=["agent"])
        for plan in tiny.sample_plans(15):
            try:
                cost, duration, violated = tiny.judge(plan)
                expected, outcome = (float(cost), duration, violated), "violates" if violated else "valid"
            except Invalid as fault:
                expected, outcome = None, str(fault)
            try:
                cost, duration, violated = validate_plan(task, parse_plan(plan))
                found = cost, duration, sorted(text.split()[0] for text in violated)
            except InvalidPlan:
                found = None
            assert found == expected, (seed, plan)
            outcomes[outcome] += 1
    assert len(outcomes) == 8, outcomes


def test_the_command_names_what_is_violated_and_a_public_preference_once(tmp_path, capsys):
    write(tmp_path / "task", market.texts())
    assert main(["validate", str(tmp_path / "task"), *map(str, write(tmp_path, {"plan": PLAN}))]) == 0
    assert capsys.readouterr().out == (
        f"valid steps=2 cost={COST:g} duration=15.002\nviolated: {PUBLIC}\nviolated: {ANNS}\n"
    )


@pytest.mark.parametrize(
    ("begins", "edits", "position", "said"),
    [
        (9, (), 1, "time 9: the condition over all (open) does not hold; the timed literal (at 10 (open)) is still to"),
        (14, (), 1, "(secret-shift) does not hold; the timed literal (at 18 (not (secret-shift))) has passed"),
        (16, [("at 18", "at 28")], 1, "the timed literal (at 20 (not (open))) has passed"),
        (
            11,
            [("(at 10 (open))", "(at 10 (open)) (at 11 (stall))")],
            1,
            "clashes with the timed literal (at 11 (stall))",
        ),
        (11, [("(at 10 (open))", "(at 10 (open)) (at 99 (not (sold)))")], None, "(at 99 (not (sold))) has passed"),
        (11, [also("(within 15 (sold))")], 1, "(within 15 (sold)) is met too late, by step 2 at time 16"),
        (11, [also("(always (open))")], None, "(always (open)) is broken in the initial state"),
        (
            11,
            [also("(at-most-once (not (open)))")],
            None,
            "is broken at time 20; the timed literal (at 20 (not (open)))",
        ),
        (11, [also("(sometime-after (sold) (not (stall)))")], None, "(not (stall))) is not met after 2 steps"),
    ],
)
def test_a_fault_names_its_constraint_or_timed_literal(begins, edits, position, said):
    with pytest.raises(InvalidPlan, match=re.escape(said)) as fault:
        validate_plan(market.task(*edits), parse_plan(PLAN.replace("10.002", str(begins))))
    assert fault.value.position == position


def test_steps_without_times_run_in_turn_while_timed_literals_happen():
    plan = parse_plan("(build)\n(sell)")
    assert validate_plan(market.task(("at 10", "at 2")), plan).duration == 8.002
    with pytest.raises(InvalidPlan, match="still to come"):
        validate_plan(market.task(), plan)


def test_an_old_plan_reaches_its_agents_in_order_of_time_and_with_its_times():
    task, old = market.task(), parse_plan("10.5: (sell) [5]\n4: (sweep)\n0: (build) [3]")
    ann, bob = split_by_agent(parse_plan(old_plan_text(old, task.is_timed)), task.factors, ["ann", "bob"])
    assert (ann.actors, [(step.action, step.begins) for step in ann.steps]) == ([0, 0, 1], [("build", 0), ("sweep", 4)])
    assert old_plan_from_proto(old_plan_to_proto(bob)).steps == [replace(old[0], cost=1)]
