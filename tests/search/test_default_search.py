"""What the default search adds to the published ones, each on a task small enough to work out by hand."""

from dataclasses import replace
from itertools import product

import pytest
from jobs import factor_files, only, simulate, task_of
from support import DATA
from tiny_tasks import tiny_task

from mabfws import Status
from mabfws._pddl.loading import load
from mabfws._plans.validate import validate
from mabfws._protocol.searches import instance
from mabfws._search import strategies
from mabfws._search.strategies import DISTANCE, Check, Strategy
from mabfws.v1 import peer_pb2 as pb

STRATEGIES = strategies.DEFAULT


@pytest.fixture
def alone(monkeypatch):
    def run(strategy, task, **options):
        only(monkeypatch, strategy)
        return simulate(task.factors, **options)

    return run


def roof_and_wiring(electrician):
    """The roof is one step away, but the wiring needs it off again."""
    facts = {"public": "roofed open wired", "init": "open", "goal": "(roofed) (wired)"}
    roofer = [("roof", "(open)", "(roofed) (not (open))", 1), ("unroof", "(roofed)", "(open) (not (roofed))", 1)]
    wiring = [("fetch", "", "(cable)", 1), ("wire", "(open) (cable)", "(wired)", 1)]
    if electrician:
        return task_of(factor_files("a", roofer, **facts), factor_files("b", wiring, private="cable", **facts))
    return task_of(factor_files("a", roofer + wiring, private="cable", **facts))


def test_a_search_that_protects_goals_puts_off_a_goal_that_it_would_have_to_undo(alone):
    task = roof_and_wiring(electrician=False)
    protecting, plain = (
        alone(replace(STRATEGIES[0], protects_goals=protecting), task).coordinator.counters[0].expanded
        for protecting in (True, False)
    )
    assert protecting == 3  # the start, and after fetch and wire
    assert plain > protecting


def test_a_goal_that_uses_up_what_others_need_is_met_after_them(alone):
    """A tile is painted from above or below, and is then never stood on. So each column is painted from its top."""
    actions, tiles = [], list(product("xyz", range(5)))
    for (column, row), (to_column, to_row) in product(tiles, tiles):
        a, b = f"{column}{row}", f"{to_column}{to_row}"
        if abs(ord(column) - ord(to_column)) + abs(row - to_row) == 1:
            needs = f"(at{a}) (clear{b})"
            actions += [(f"go{a}{b}", needs, f"(at{b}) (clear{a}) (not (at{a})) (not (clear{b}))", 1)]
            actions += [(f"paint{b}{a}", needs, f"(painted{b}) (not (clear{b}))", 1)] * (row != to_row > 0)
    facts = " ".join(f"{word}{column}{row}" for word in ("at", "clear", "painted") for column, row in tiles)
    init = " ".join(["atx0", *(f"clear{column}{row}" for column, row in tiles[1:])])
    goal = " ".join(f"(painted{column}{row})" for column, row in tiles if row)
    job = alone(STRATEGIES[0], task_of(factor_files("a", actions, public=facts, init=init, goal=goal)))
    assert [step.action[6] for step in job.plan if "painty" in step.action] == list("4321")
    assert job.coordinator.counters[0].expanded < 100


def test_the_joint_check_drops_a_goal_that_a_peer_would_have_to_undo(alone):
    goal_preserving = next(strategy for strategy in STRATEGIES if strategy.check is Check.PROGRESS)
    job = alone(goal_preserving, roof_and_wiring(electrician=True))
    assert [step.action for step in job.plan] == ["fetch", "wire", "roof"]
    assert job.agents[0].portfolio.instance(0).dead_end_check.dead_ends == 1


@pytest.mark.parametrize("private_goal", [False, True])
def test_the_joint_plan_counts_a_shared_step_once(alone, private_goal):
    """After `start`: b's two steps serve both of c's, and d's detour serves nothing."""
    facts = {"public": "started bridge far x y", "goal": "(x) (y)"}
    crossings = [("x", "(bridge)", "(x)", 1), ("y", "(bridge)", "(y)", 1), ("rest", "(bridge)", "(rested)", 1)]
    task = task_of(
        factor_files("a", [("start", "", "(started)", 1)], **facts),
        factor_files("b", [("cut", "(started)", "(log)", 1), ("lay", "(log)", "(bridge)", 1)], private="log", **facts),
        factor_files("c", crossings, private="rested", public=facts["public"], goal="(rested)" * private_goal),
        factor_files("d", [("go", "(started)", "(far)", 1), ("span", "(far)", "(bridge)", 1)], **facts),
    )
    hints = []

    def tap(sender, to, data):
        batch = pb.Envelope.FromString(data).batch
        hints.extend([batch.hints] * (sender == 0 and batch.count))
        return data

    assert alone(Strategy((DISTANCE,), check=Check.PUBLIC), task, tap=tap).outcome.status is Status.SOLVED
    assert int.from_bytes(hints[0], "little") == 4 + private_goal


@pytest.mark.parametrize(
    "damage",
    [
        lambda question: setattr(question, "kept", b"\xff" * 12),
        lambda question: setattr(question, "kept", b"\0"),
        lambda question: setattr(question, "backward", True),
    ],
)
def test_a_damaged_question_fails_the_job_and_names_its_sender(alone, damage):
    def tap(sender, to, data):
        envelope = pb.Envelope.FromString(data)
        if envelope.HasField("question") and sender == 0:
            damage(envelope.question)
        return envelope.SerializeToString()

    goal_preserving = next(strategy for strategy in STRATEGIES if strategy.check is Check.PROGRESS)
    outcome = alone(goal_preserving, roof_and_wiring(electrician=True), tap=tap).outcome
    assert (outcome.status, outcome.culprit) == (Status.FAILED, 0)


class DepthFirst:
    """A search with no open list, keys or evaluator."""

    generated = gains = nearest = work = memory = 0

    def __init__(self, context):
        self.exchange, self.stack, self.goal, self.expanded, self.fewest_goals = context.exchange, [], None, 0, 10**6

    def step(self, budget):
        self.stack += iter(self.exchange.take, None)
        state = self.stack.pop()
        self.fewest_goals = min(self.fewest_goals, self.exchange.registry.goals_left(state))
        if self.fewest_goals:
            self.exchange.offer(state)
            self.stack += self.exchange.registry.expand(state)
            self.expanded += 1
        else:
            self.goal = state

    def allow_not_novel(self, count):
        pass

    can_step = property(lambda self: self.goal is None and bool(self.stack or self.exchange.unread))
    open_states = property(lambda self: len(self.stack))
    by_novelty = property(lambda self: (0, 0, self.expanded))


@pytest.mark.parametrize("seed", range(20))
def test_a_search_that_is_not_best_first_can_join_the_portfolio(alone, seed, monkeypatch):
    monkeypatch.setitem(instance.SEARCHES, "depth first", DepthFirst)
    tiny = tiny_task(seed, rich=True)
    job = alone(Strategy((), kind="depth first"), tiny.task)
    assert job.outcome.status is (Status.UNSOLVABLE if tiny.least_cost() is None else Status.SOLVED)
    assert job.outcome.status is Status.UNSOLVABLE or validate(tiny.task, job.plan) >= tiny.least_cost()


def test_a_proof_among_15_agents_is_not_slowed_by_what_the_higher_levels_add():
    task = load(DATA / "faults" / "slow-proof")
    jobs = [simulate(task.factors, share=share) for share in ("states", "reachability", "plans")]
    assert {job.outcome.status for job in jobs} == {Status.UNSOLVABLE}
    at_states, *above = (sum(agent.work for agent in job.agents) for job in jobs)
    assert max(above) < 3 * at_states
    assert max(job.rounds for job in jobs) < 4 * jobs[0].rounds  # most of the added ones are nearly empty
