"""Plans whose times the search has set: putting their parts together, and storing those."""

import json
from dataclasses import replace

import pytest

from mabfws import Load, Options, Status
from mabfws._costs import to_units
from mabfws._grounding.task import Change, GroundEffect, GroundStep, NumericEffect
from mabfws._local.record import Record
from mabfws._plans.assemble import assemble, own_steps
from mabfws._plans.part import Part
from mabfws._plans.stored import part_from_bytes, part_to_bytes
from mabfws._plans.text import format_result
from mabfws._protocol.control.outcome import Outcome
from mabfws._result import load_of

DOOR, PRIVATE = 0, 5
NOTHING = (True, [])


def step(name, position, begins, lasts, reads=(), writes=(), cost=None):
    effects = [GroundEffect(NOTHING, list(writes), [], 0)]
    times = {"begins": to_units(begins), "duration": to_units(lasts)}
    return GroundStep(name, [], to_units(lasts if cost is None else cost), (True, [*reads]), effects, position, **times)


def part(*steps, **fields):
    return Part(1, list(steps), [], NOTHING, PRIVATE, False, **{"time_weight": 1, "has_fixed_times": True} | fields)


PARTS = [
    part(
        step("unlock", 1, 3, 1, writes=[DOOR]),
        step("hold", 2, 5, 10, writes=[DOOR, PRIVATE]),
        step("rest", 4, 20, 2, reads=[PRIVATE]),
        violated=["tidy (swept)"],
        violated_in_public=["early (done)"],
        penalty=to_units(7.5),
    ),
    part(
        step("enter", 0, 6, 2, reads=[DOOR], cost=-30),
        step("sell", 3, 16, 1, reads=[PRIVATE]),
        violated=["tidy (swept)"],
        violated_in_public=["early (done)"],
        penalty=to_units(2),
    ),
]


def test_steps_keep_their_times_and_wait_only_for_those_that_have_ended():
    assert [(s.action, s.position, s.begins, s.start, s.waits, s.after) for s in assemble(PARTS, "ab").steps] == [
        ("unlock", 0, 3, 0, (), ()),
        ("hold", 1, 5, 1, (), (0,)),
        ("enter", 2, 6, 1, (0,), ()),
        ("sell", 3, 16, 0, (), ()),
        ("rest", 4, 20, 2, (), (1,)),
    ]


def test_steps_that_only_add_to_a_value_do_not_wait_for_each_other():
    adds = [GroundEffect(NOTHING, [], [], 0, NumericEffect([Change(DOOR, 1, False, False)], None))]
    steps = [step("add", n, 2 * n, 1)._replace(effects=adds) for n in (0, 1)] + [step("read", 2, 4, 1, reads=[DOOR])]
    assert [each.after for each in assemble([part(*steps)], "a").steps] == [(), (), (0, 1)]


def test_the_cost_has_waiting_gains_and_penalties_and_a_public_preference_is_named_once():
    plan = assemble(PARTS, "ab")
    assert (plan.cost, plan.duration) == (22 - 32 + 9.5, 22)
    assert plan.violated == ("early (done)", "tidy (swept)", "tidy (swept)")


def test_a_step_that_gains_takes_no_time_in_a_task_without_durations():
    steps = [step("buy", 0, 0, 0, writes=[DOOR], cost=2), step("sell", 1, 0, 0, writes=[DOOR], cost=-5.5)]
    steps += [step("leave", 2, 0, 0, reads=[DOOR], cost=1)]
    untimed = part(*(each._replace(begins=None, duration=None) for each in steps))
    plan = assemble([replace(untimed, time_weight=None, has_fixed_times=False)], "a")
    assert ([each.begins for each in plan.steps], plan.cost, plan.duration) == ([0, 2, 2], -2.5, 3)


@pytest.mark.parametrize(
    ("fields", "version"),
    [
        ({}, 2),
        ({"has_fixed_times": True}, 4),
        ({"violated": ["(a)"]}, 4),
        ({"violated_in_public": ["(a)"], "penalty": to_units(0.1), "left_out": ["(b)"]}, 4),
    ],
)
def test_only_a_part_that_needs_it_is_stored_in_format_4(fields, version):
    before = part(step("sell", 0, 1.5, 2, cost=-0.25), **{"has_fixed_times": False} | fields)
    after = part_from_bytes(data := part_to_bytes(before))
    assert json.loads(data)[0] == version
    assert assemble([after], "a") == assemble([before], "a")


def test_an_owner_gets_its_steps_in_order_of_time_and_a_gain_keeps_nobody_busy():
    steps = own_steps(part(step("late", 0, 9, 2, cost=-4), step("early", 1, 1, 3)), "a")
    assert ([each.action for each in steps], load_of(steps)) == (["early", "late"], Load(-1, 5))
    assert load_of(replace(each, duration=None) for each in steps) == Load(-1, 3)


def test_the_best_plan_so_far_is_the_one_that_is_cheapest_with_its_penalties():
    record = Record(None, ["a"], Options(optimize=True, share="states"), lambda _: None, 0, None, None)
    record.add_part(0, part(step("hurry", 0, 0, 1), violated=["(neat)"], penalty=to_units(9)))
    record.add_part(0, replace(part(step("care", 0, 2, 5), violated=["(soon)"], penalty=to_units(1)), plan=2))
    result = record.result(Outcome(Status.SOLVED, plan=2))
    assert (result.cost, result.violated) == (8, ("(soon)",))
    assert "; violated: (soon)\n" in format_result(result)
