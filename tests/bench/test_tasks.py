import pytest
from support import DATA

from mabfws._bench.generators import write_relay
from mabfws._bench.single_goal import split_goals
from mabfws._bench.tasks import find_tasks, matching, read_list
from mabfws._errors import InputError
from mabfws._grounding.rules import conjuncts
from mabfws._pddl.loading import load

LAYOUTS = """
    rovers/domain.pddl rovers/p10.pddl rovers/p2.pddl rovers/notes.txt rovers/.p3.pddl
    deep/er/own/p1-domain.pddl deep/er/own/p1.pddl deep/er/own/p2-domain.pddl deep/er/own/p2.pddl
    split/one/domain-a.pddl split/one/problem-a.pddl split/one/domain-b.pddl split/one/problem-b.pddl
    split/two/a_domain.pddl split/two/a_problem.pddl split/two/b_domain.pddl split/two/b_problem.pddl
    whole/first/domain.pddl whole/first/problem.pddl
"""


@pytest.fixture
def tree(tmp_path):
    for name in LAYOUTS.split():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "deep" / "loop").symlink_to(tmp_path)
    return tmp_path


def test_every_layout_is_found_in_natural_order(tree):
    assert [(task.label, [path.name for path in task.paths]) for task in find_tasks([tree, tree / "rovers"])] == [
        ("own/p1", ["p1-domain.pddl", "p1.pddl"]),
        ("own/p2", ["p2-domain.pddl", "p2.pddl"]),
        ("rovers/p2", ["domain.pddl", "p2.pddl"]),
        ("rovers/p10", ["domain.pddl", "p10.pddl"]),
        ("split/one", ["one"]),
        ("split/two", ["two"]),
        ("whole/first", ["domain.pddl", "problem.pddl"]),
    ]


def test_two_tasks_may_not_share_a_name(tree):
    (tree / "deep" / "rovers").mkdir()
    for name in ("domain.pddl", "p2.pddl"):
        (tree / "deep" / "rovers" / name).touch()
    with pytest.raises(InputError, match="both be called rovers/p2"):
        find_tasks([tree])


def test_selection(tree):
    tasks = find_tasks([tree])
    assert [task.label for task in matching(tasks, ["rovers", "*/p1"], ["*10"])] == ["own/p1", "rovers/p2"]
    (tree / "list").write_text("# hard ones\nsplit\ttwo\r\n\nrovers/p10  # slow\n")
    assert [task.label for task in matching(tasks, read_list(tree / "list"), [])] == ["rovers/p10", "split/two"]
    with pytest.raises(InputError, match="no task matches 'rover'"):
        matching(tasks, ["rover"], [])


def goals_by_agent(task):
    with task.files() as paths:
        return {factor.agent: conjuncts(factor.goal) for factor in load(*paths).factors}


def test_a_private_goal_stays_with_its_owner(tmp_path):
    write_relay(tmp_path, agents=2, parcels=2, stops=1, seed=0)
    goals = [goals_by_agent(task) for task in split_goals(find_tasks([tmp_path]))]
    assert [(goal["truck1"], [literal.terms for literal in goal["truck2"]]) for goal in goals] == [
        ([], [("package1", "city3")]),
        ([], [("package2", "city3")]),
    ]


def test_a_public_goal_is_one_task_with_unit_costs():
    (task,) = find_tasks([DATA / "joinery"])
    whole = load(*task.paths).factors
    singles = list(split_goals([task]))
    assert len(singles) == len({goal for factor in whole for goal in conjuncts(factor.goal)}) > 1
    with singles[0].files() as paths:
        assert whole[0].has_costs
        assert not any(factor.has_costs or len(conjuncts(factor.goal)) > 1 for factor in load(*paths).factors)
