"""Reading plans, and validating them."""

import random

import checker
import pytest
from relay import COSTS, PLAN, PUBLIC_AGENTS, STEPS, task, texts, write
from support import DATA, mabfws

from mabfws._errors import InputError
from mabfws._pddl.loading import load, load_texts
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.text import format_plan, read_plan
from mabfws._plans.validate import validate
from mabfws._result import Step

LINES = [line.partition(" ;")[0] for line in PLAN.splitlines()]


def test_our_plan_text():
    assert format_plan(STEPS, 7.0) == PLAN + "; cost = 7\n"
    assert format_plan([], 0.1 + 0.2) == "; cost = 0.3\n"
    assert format_plan([], 12345678) == "; cost = 12345678\n"


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(LINES) + "\n; cost = 7 (unit cost)",
        "; Solution plan\n" + "\n".join(f"{time}: {line}" for time, line in enumerate(LINES)),
        "\n".join(f"{time * 5:.3f}: {line.upper()} [1.000]" for time, line in reversed(list(enumerate(LINES)))),
        "step " + "\n".join(f"    {time}: {line[1:-1].upper()}" for time, line in enumerate(LINES)),
        " ".join(LINES),
        "[t=0.01s, 9 KB] Solution found!\n" + "".join(f"{line[1:-1]} (1)\n" for line in LINES) + "Plan cost: 7",
        "Problem Solved\n\nFound Plan:\n"
        + "".join(f"{n}.0: {line}\n" for n, line in enumerate(LINES))
        + "Plan-Length:7",
    ],
    ids=["fast downward", "fmap", "times and durations", "ff", "one line", "downward's output", "enhsp's"],
)
def test_other_planners_plans(text, tmp_path):
    assert validate(task(), read_plan(*write(tmp_path, {"plan": text}))) == 7


def test_each_agents_file_is_merged_by_time(tmp_path):
    files = {
        f"{agent}.out": "".join(f"{time * 3}: {line}\n" for time, line in enumerate(LINES) if agent in line)
        for agent in ("red", "blue", "idle")
    }
    paths = write(tmp_path / "plans", files)
    for plan in (paths, [tmp_path / "plans"]):
        assert mabfws("validate", *write(tmp_path, texts()), *plan).stdout == "valid steps=7 cost=7\n"
    with pytest.raises(InputError, match="has no time"):
        read_plan(*write(tmp_path, {"a": LINES[0], "b": LINES[1]}))


@pytest.mark.parametrize(
    ("plan", "code", "message"),
    [
        (PLAN.replace("(walk red west hub)", ""), 1,
         "plan:3: invalid plan: step 2, (leave red box hub): the precondition (stands red hub) does not hold"),
        (LINES[0], 1, "the goal (lies box east) does not hold after 1 step"),
        ("(wolk red west hub)", 1, "'red' has no action 'wolk'; did you mean 'walk'?"),
        ("(walk red west)", 1, "'walk' takes 3 arguments, not 2"),
        ("(walk red west hob)", 1, "'red' knows no object 'hob'; did you mean 'hub'?"),
        ("(walk red west box)", 1, "'box' is not of the type 'place'"),
        ("(walk red west hub) ; blue", 1, "'blue' cannot act as 'red'"),
        ("noise\n;;;; Solution Found\nnoise\n0: (walk red west hub", 31, "plan:4:1: expected a step"),
        ("noise\n(walk red west hub)", 31, "plan:1:1: expected a step"),
        ("\n  (walk red west hub", 31, "plan:2:3: expected a step"),
    ],
)  # fmt: skip
def test_a_fault_is_named(plan, code, message, tmp_path):
    result = mabfws("validate", *write(tmp_path, {**texts(PUBLIC_AGENTS), "plan": plan}))
    assert result.returncode == code
    assert message in result.stderr


def test_a_step_whose_cost_has_no_value_cannot_run():
    with pytest.raises(InvalidPlan, match=r"step 2, .* its cost \(toll west hub\) has no value"):
        validate(task(COSTS, {"(stands ?c ?b))": "(stands ?c ?b) (increase (total-cost) (toll ?a ?b)))"}), STEPS)


def test_one_private_name_is_two_facts():
    domain = "(define (domain d) (:predicates (:private (done))) (:action finish :effect (done)))"
    problem = "(define (problem p) (:goal (done)))"
    loaded = load_texts({"domain.pddl": domain, "problem-a.pddl": problem, "problem-b.pddl": problem})
    with pytest.raises(InvalidPlan, match="the goal"):
        validate(loaded, [Step("a", "finish", ())] * 2)
    assert validate(loaded, [Step("a", "finish", ()), Step("b", "finish", ())]) == 2


@pytest.mark.parametrize("case", ["clean", "forall-when", "decimal-costs", "add-and-delete", "empty-condition"])
def test_damaged_plans_are_valid_only_if_the_checker_agrees(case, tmp_path):
    paths = [DATA / "forms" / case / name for name in ("domain.pddl", "problem.pddl")]
    loaded, chance = load(*paths), random.Random(case)
    for attempt in range(10):
        lines = [line for line in LINES if case != "forall-when" or "leave" not in line]
        if attempt:
            line = lines.pop(chance.randrange(len(lines)))
            for _ in range(chance.choice([0, 1, 1, 2])):
                lines.insert(chance.randrange(len(lines) + 1), line)
        (plan,) = write(tmp_path, {"plan": "\n".join(lines)})
        try:
            cost = validate(loaded, read_plan(plan))
        except InvalidPlan as fault:
            with pytest.raises(checker.Rejected) as rejection:
                checker.plan_cost(*paths, plan)
            assert rejection.value.step == (None if fault.position is None else fault.position + 1)
        else:
            assert checker.plan_cost(*paths, plan) == cost
