"""The independent checker rejects what PDDL's rules reject."""

import pytest
from checker import Rejected, Task
from jobs import factor_files
from relay import PLAN, action, goal, texts, write
from support import DATA

LINES = PLAN.splitlines()


@pytest.mark.parametrize(
    ("lines", "step"),
    [
        (LINES[1:], 2),
        (LINES[:-1], None),
        ([LINES[0], *LINES], 2),
        ([LINES[1], LINES[0], *LINES[2:]], 2),
        (["(fly red west hub)"], 1),
        (["(walk red west)"], 1),
        (["(wave red west)"], 1),  # a place is no parcel
    ],
)
def test_a_damaged_plan(lines, step, tmp_path):
    task = Task(*write(tmp_path, texts(action("wave :agent ?c - courier :parameters (?p - parcel)"))))
    assert task.cost(f"(wave red box)\n{PLAN}") == 8
    with pytest.raises(Rejected) as rejection:
        task.cost("\n".join(lines))
    assert rejection.value.step == step


def test_a_private_fact_and_an_action_belong_to_one_factor(tmp_path):
    write(tmp_path, factor_files("a", [("warm", "", "(hot)", 2)], private="hot", public="done", goal="(done)"))
    write(tmp_path, factor_files("b", [("bake", "(hot)", "(done)", 3)], private="hot", public="done"))
    for plan, step in (("(warm) ; a\n(bake) ; b", 2), ("(warm) ; b", 1)):
        with pytest.raises(Rejected, match=f"step {step}"):
            Task(tmp_path).cost(plan)
    assert Task(tmp_path).least_cost() is None


def test_least_costs(tmp_path):
    assert Task(DATA / "forms" / "decimal-costs").least_cost() == 5.5
    assert Task(*write(tmp_path, texts(goal("(and (lies box east) (lies box west))")))).least_cost() is None
