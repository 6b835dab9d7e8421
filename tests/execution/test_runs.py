"""Seeded runs with every kind of disturbance, each replayed in a world that shares no logic with the agents."""

import os
import random
from collections import Counter
from dataclasses import replace

import pytest
import tiny_numbers
from jobs import fleet
from support import EXAMPLES
from tiny_tasks import tiny_task
from world import World

from mabfws import Options, Status
from mabfws._execution import state
from mabfws._formulas.logic import conjuncts
from mabfws._formulas.printing import formula_text
from mabfws._grounding.formulas import Expander
from mabfws._options import SEARCH_SHARES
from mabfws._pddl.loading import load
from mabfws._simulator.simulator import Disturbances, Simulator

RUNS = int(os.environ.get("MABFWS_TEST_RUNS", 60))
PARTS = 4


def task_for(rng):
    kind = rng.choice(["couriers", "robots", "regions", "delivery", "logic", "logic", "numbers", "durations"])
    if kind == "delivery":
        return load(EXAMPLES / "delivery")
    if kind in ("couriers", "robots", "regions"):
        return fleet(kind, rng.randint(2, 3) + (kind == "regions"), rng.randint(2, 4))
    while True:
        seed = rng.getrandbits(32)
        if kind == "durations":
            return tiny_numbers.TinyTimed(seed, seed % 2).task
        tiny = tiny_task(seed, True) if kind == "logic" else tiny_numbers.Tiny(seed, seed % 2)
        try:
            if tiny.least_cost():
                return tiny.task
        except tiny_numbers.TooLargeError:
            pass


def run_seed(seed):
    rng = random.Random(seed)
    task = task_for(rng)
    counts = {"orders": rng.randint(0, 2), "losses": rng.choice([0, 0, 1, 2]), "crashes": rng.randint(0, 3)}
    disturbances = Disturbances(delays=rng.choice([0.3, 3]), failures=rng.choice([0.05, 0.2]), **counts)
    options = Options(share=rng.choice(SEARCH_SHARES), seed=seed, time_limit=0.1, best_effort=True)
    options = replace(options, share="trades") if seed % 5 == 4 else options
    models, day = {factor.agent: factor for factor in task.factors}, None if seed % 3 else []  # owners then come back
    simulator = Simulator(models, options, disturbances, lambda *what: world.see(*what), day=day)
    world = World(task.factors, list(simulator.models.values()))
    result = simulator.run()
    assert result.status.has_plan, result.message
    goals = [(factor.agent, goal) for factor in task.factors for goal in conjuncts(Expander(factor)(factor.goal, {}))]
    false = {formula_text(goal) for agent, goal in goals if not world.holds(agent, goal, {})}
    assert false <= set(result.left_out)
    assert disturbances.losses or false == set(result.left_out)
    assert (result.status is Status.SOLVED) == (not result.left_out)
    return result


@pytest.mark.parametrize("part", range(PARTS))
def test_every_step_can_run_when_it_starts_and_every_goal_is_reached_or_named(part, monkeypatch):
    monkeypatch.setattr(state, "CUT_BYTES", 0 if part % 2 else state.CUT_BYTES)
    seen = Counter()
    for seed in range(part, RUNS, PARTS):
        print("seed", seed)
        result = run_seed(seed)
        causes = " ".join(cause for repair in result.repairs for cause in repair.causes)
        seen.update([result.status, *(word for word in ("failed", "added", "lost", "taken out") if word in causes)])
        seen["steps"] += len(result.happened)
    print(dict(seen))
    assert seen[Status.SOLVED] > RUNS / PARTS / 4
    assert min(seen[Status.PARTIAL], seen["failed"], seen["added"], seen["lost"] + seen["taken out"]) > 0
