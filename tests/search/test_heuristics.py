"""The published evaluation functions, on states small enough to work out by hand."""

from dataclasses import replace

import pytest
from jobs import factor_files, simulate, task_of
from support import ROOT

from mabfws import Status
from mabfws._core.task import Relaxation, Task
from mabfws._grounding.together import ground_together
from mabfws._privacy.tokens import make_sealer
from mabfws._search.best_first import HEURISTICS, BestFirstSearch
from mabfws._search.states import StateCodec, StateExchange, StateRegistry, Tokens
from mabfws._search.strategies import FF, FFP, GU, PUBLISHED, R5, WG, G, R, Strategy, W

INFINITE = 0xFFFF


class Pair:
    """Two agents' kernels, stepped by hand. Agent 0 is watched; agent 1 sends it states in order of cost."""

    def __init__(self, task, strategy):
        compiled = [Task(ground) for ground in ground_together(task.factors)]
        tokens = [Tokens(each, me, 2, make_sealer()) for me, each in enumerate(compiled)]
        initial = [each.initial() for each in tokens]
        for each in tokens:
            each.start(initial)
        self.exchanges = [StateExchange(StateRegistry(each), costs=True) for each in tokens]
        self.watched = BestFirstSearch(strategy, Relaxation(compiled[0]), self.exchanges[0])
        self.sender = BestFirstSearch(Strategy(keys=()), Relaxation(compiled[1]), self.exchanges[1])
        self.codecs = StateCodec(tokens[0], 1), StateCodec(tokens[1], 0)
        self.watched.step(1)  # a step of the least work does one thing: here, it evaluates the initial state

    def values(self, *heuristics):
        return tuple(self.watched.evaluator.heuristics[heuristic].value for heuristic in heuristics)

    def generate(self):
        before = len(self.exchanges[0].registry)
        while len(self.exchanges[0].registry) == before:
            self.watched.step(1)

    def receive(self):
        while not (batch := self.codecs[1].pack(self.exchanges[1])):
            self.sender.step(1)
        self.codecs[0].unpack(self.exchanges[0], *batch)
        self.watched.step(1)


def chain(goal):
    """`a` walks s0, s1, s2 and then makes x; with the key that only `b` makes, it goes on by s3 to make y."""
    public = "x y key"
    walk = [
        ("one", "(s0)", "(not (s0)) (s1)", 1),
        ("two", "(s1)", "(not (s1)) (s2)", 1),
        ("make-x", "(s2)", "(x)", 1),
        ("unlock", "(x) (key)", "(s3)", 1),
        ("make-y", "(s3)", "(y)", 1),
    ]
    return task_of(
        factor_files("a", walk, public=public, private="s0 s1 s2 s3", init="s0", goal=goal),
        factor_files("b", [("cut", "", "(key)", 1)], public=public, private="secret", goal=goal),
    )


def test_the_table_is_the_papers():
    rows = {name: (row.novelty_of, row.keys) for name, row in PUBLISHED.items() if name[0] in "hfg"}
    assert rows == {
        "hff": (None, (FF,)),
        "f1": ((FF,), (W, FF)),
        "f2": ((G, FF), (W, G, FF)),
        "f3": ((GU, G, FF), (W, GU, G, FF)),
        "f4": ((GU, G, FFP), (W, GU, G, FFP)),
        "f5": ((G, R5), (W, G, R5)),
        "f6": ((G, R), (W, G, R)),
        "g": (None, (WG,)),
    }
    assert all(PUBLISHED[name].tokens_are_facts and not PUBLISHED[name].check for name in rows)


@pytest.mark.parametrize("name", ["hff", "f1", "f2", "f3"])
def test_hff_is_the_relaxed_plans_length_or_infinite(name):
    pair = Pair(chain("(x)"), PUBLISHED[name])
    assert pair.values(FF, G, GU) == (3, 1, 0)
    pair.generate()
    assert pair.values(FF) == (2,)
    pair = Pair(chain("(x) (y)"), PUBLISHED[name])
    assert pair.values(FF, G, GU) == (INFINITE, 2, 1)
    pair.receive()
    assert pair.values(FF, G, GU) == (5, 2, 0)


def test_an_infinite_value_never_prunes():
    assert simulate(chain("(x) (y)").factors, heuristic="hff").outcome.status is Status.SOLVED


def test_partial_hff_charges_each_unreachable_goal_the_most_levels_so_far():
    pair = Pair(chain("(x) (y)"), PUBLISHED["f4"])
    assert pair.values(GU, FFP) == (1, 3 + 4)  # levels: s0, s1, s2, x
    pair.generate()
    assert pair.values(GU, FFP) == (1, 2 + 4)  # this graph has three levels, but the first had four


def test_f5_plans_again_for_a_received_state():
    pair = Pair(chain("(x) (y)"), PUBLISHED["f5"])
    assert pair.values(R5) == (2,)  # s1 and s2, on the way to x
    pair.receive()
    assert pair.values(R5) == (4,)  # s1, s2, x and s3


def test_f6_assumes_what_no_own_action_adds():
    pair = Pair(chain("(x) (y)"), PUBLISHED["f6"])
    assert pair.values(R) == (5,)  # s1, s2, x, key and s3
    pair.receive()
    assert pair.values(R) == (4,)
    pair.generate()
    assert pair.values(R) == (3,)


def test_f6_estimates_the_path_to_a_received_state():
    mine = [("one", "", "(s1)", 1), ("make-x", "(s1)", "(x)", 1), ("make-y", "(x)", "(y)", 1)]
    task = task_of(
        factor_files("a", mine, public="x y", private="s1", goal="(y)"),
        factor_files("b", [("gift", "", "(x)", 1)], public="x y"),
    )
    pair = Pair(task, PUBLISHED["f6"])
    assert pair.values(R) == (2,)
    pair.receive()
    assert pair.values(R) == (0,)  # s1 is false, but the super-relaxed plan for x adds it


def test_others_private_goals_count_among_the_false_ones():
    task = task_of(
        factor_files("a", [("wait", "(x)", "(y)", 1)], public="x y", goal="(y)"),
        factor_files(
            "b", [("one", "", "(u)", 1), ("two", "(u)", "(v) (x)", 1)], public="x", private="u v", goal="(u) (v)"
        ),
    )
    pair = Pair(task, PUBLISHED["f6"])
    assert pair.values(G) == (3,)
    pair.receive()  # sent although the action is private
    assert pair.values(G) == (2,)


def p_then_q_then_both(where):
    steps = [("p", "(t0)", "(p) (not (t0))", 1), ("q", "(p)", "(q) (not (p))", 1), ("both", "(q)", "(p)", 1)]
    steps = [(name, f"{pre} (open)", effect, cost) for name, pre, effect, cost in steps]
    hidden = (
        {"public": "open end p q", "private": "t0"}
        if where == "public"
        else {"public": "open end", "private": "t0 p q"}
    )
    return task_of(
        factor_files("a", [("shut", "", "(end) (not (open))", 1)], public="open end", goal="(end)"),
        factor_files("b", steps, init="t0 open", **hidden),
    )


@pytest.mark.parametrize("heuristic", [W, WG])
@pytest.mark.parametrize(("where", "expected"), [("private", [1, 1, 1]), ("public", [1, 1, 2])])
def test_the_worked_example(heuristic, where, expected):
    pair = Pair(p_then_q_then_both(where), Strategy(keys=(heuristic,), novelty_of=()))
    found = []
    for _ in range(3):
        pair.receive()
        found += pair.values(heuristic)
    assert found == expected


def test_the_default_search_leaves_tokens_out_of_novelty():
    pair = Pair(p_then_q_then_both("private"), Strategy(keys=(W,), novelty_of=(), tokens_are_facts=False))
    pair.receive()
    assert pair.values(W) == (3,)


def switches(count, cost, goal):
    """Two agents with switches that only turn on: the state with k of them on has novelty k."""
    names = [f"on{i}" for i in range(count)]
    actions = [(f"set{i}", "", f"({name})", cost) for i, name in enumerate(names)]
    last = ("finish", " ".join(f"({name})" for name in names[:goal]), "(done)", cost)
    public = " ".join([*names, "done"])
    return task_of(
        factor_files("a", actions[::2], public=public, goal="(done)"),
        factor_files("b", [*actions[1::2], last], public=public),
    ).factors


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("width", "needed"), [(1, 1), (1, 2), (2, 2), (2, 3)])
def test_pruning_is_complete_within_the_width_and_proves_nothing_beyond(width, needed, seed):
    status = simulate(switches(6, 1, needed), heuristic="g", width=width, seed=seed).outcome.status
    assert status is (Status.SOLVED if needed <= width else Status.EXHAUSTED)


@pytest.mark.parametrize("width", [1, 2])
@pytest.mark.parametrize(("cost", "power"), [(0, 1), (1, 2)])
def test_expansions_stay_within_the_bounds(width, cost, power):
    facts = 20 + 1 + 1  # and one token; unpruned, there are 2**20 states
    job = simulate(switches(20, cost, 20), heuristic="g", width=width)
    assert job.outcome.status is Status.EXHAUSTED
    assert all(20 <= counters.expanded <= facts ** (power * width) for counters in job.coordinator.counters)


def test_a_received_state_is_kept_though_it_is_past_the_width():
    own = [("spend", "(s)", "(y) (not (s))", 1), ("finish", "(s) (y)", "(done)", 1)]
    files = factor_files("a", own, public="y", private="s done", init="s", goal="(done)")
    task = task_of(files | factor_files("b", [("give", "(and)", "(y)", 2)], public="y"))
    pair = Pair(task, replace(PUBLISHED["g"], width=1))
    pair.generate()
    pair.receive()
    assert pair.values(WG) == (3,)
    pair.watched.step(10**6)
    assert pair.watched.goal is not None


def test_a_cheaper_way_to_a_fact_is_novel_again():
    actions = [("dear", "(s)", "(x) (not (s))", 5), ("step", "(s)", "(m) (not (s))", 1), ("cheap", "(m)", "(x)", 1)]
    actions.append(("finish", "(x) (m)", "(done)", 1))
    task = task_of(factor_files("a", actions, private="s m x done", init="s", goal="(done)"))
    assert simulate(task.factors, heuristic="g", width=1).outcome.cost == 3


def test_each_heuristic_is_one_file_and_one_line():
    folder = ROOT / "src" / "mabfws" / "_search"
    files = {path.stem for path in (folder / "heuristics").iterdir()} - {"evaluator", "relevant_fact_count"}
    assert files == set(HEURISTICS)
    assert all((folder / "best_first.pyx").read_text().count(f"heuristics/{name}.pxi") == 1 for name in files)
