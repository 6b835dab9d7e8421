"""Seeded days with every kind of disturbance, each replayed in a world that shares no logic with the agents."""

import os
import random
from collections import Counter

import pytest
from days import models_of, order_change
from sites import SECRET, random_site
from world import World

from mabfws import Change, Options, Status
from mabfws._execution import state
from mabfws._execution.rolling import agent
from mabfws._simulator.day import Arrival
from mabfws._simulator.simulator import Disturbances, Simulator

DAYS = int(os.environ.get("MABFWS_TEST_DAYS", 24))
PARTS = 2


def changes_for(site, rng):
    """And the terms of each order that is still wanted in the end."""
    day, wanted, time = [], {"order0": Change()}, 0
    for name, order in list(site.orders.items())[1:]:
        time += rng.expovariate(1 / 60)
        terms = {"release": time + rng.choice([0, 0, 150]), "priority": rng.choice([0, 5])}
        terms |= {"deadline": terms["release"] + 300} if rng.random() < 0.5 else {}
        terms |= {"owners": rng.sample(sorted(site.vendors), 2)} if rng.random() < 0.2 else {}
        wanted[name] = change = order_change(name, order, **terms)
        day.append(Arrival(time, change, ""))
        if rng.random() < 0.15:
            day.append(Arrival(time + rng.uniform(1, 200), Change(withdraw=wanted.pop(name).goals), ""))
    for vendor in rng.sample(sorted(site.vendors), rng.randint(0, 1)):
        robot, out = rng.choice(sorted(site.vendors[vendor].robots)), rng.uniform(0, time)
        day += [Arrival(out, Change(vehicles_out=robot), vendor), Arrival(out + 200, Change(vehicles_in=robot), vendor)]
    return sorted(day, key=lambda each: each.time), wanted


def run_day(seed):
    rng = random.Random(seed)
    site = random_site(seed, rng.randint(2, 3), rng.randint(4, 8), rng.randint(0, 2), rng.random() < 0.2)
    day, wanted = changes_for(site, rng)
    counts = {"losses": rng.choice([0, 1, 1, 2]), "crashes": rng.randint(0, 3)}
    disturbances = Disturbances(delays=rng.choice([0.3, 2]), failures=rng.choice([0.02, 0.1]), **counts)
    share, objective = rng.choice(["trades", "plans"]), rng.choice(["flow", "flow", "cost"])
    options, models = Options(share=share, objective=objective, seed=seed, time_limit=0.05), models_of(site)

    def tap(sender, to, data):
        assert SECRET.encode() + b"-robot" not in data and SECRET.encode() + b"-hall" not in data
        return data

    def see(kind, name, what):
        world.see(kind, name, what)
        if kind == "start" and what.action == "collect" and (terms := wanted.get(what.arguments[1])):
            assert simulator.time >= (terms.release or 0), f"{what} is early"
            assert name in (terms.owners or [name]), f"{what} is for others"

    simulator = Simulator(models, options, disturbances, see, tap, day)
    world = World(site.task.factors, list(models.values()))
    result = simulator.run()
    assert result.status.has_plan, result.message
    assert simulator.execution.record.rolls
    missing = {name for name in wanted if (None, ("delivered", name)) not in world.facts}
    assert {f"(delivered {name})" for name in missing} == set(result.left_out)
    assert (result.status is Status.SOLVED) == (not missing)
    causes = " ".join(cause for repair in result.repairs for cause in repair.causes)
    seen = Counter(word for word in ("failed", "lost", "taken out", "withdrew") if word in causes)
    seen.update(
        orders=len(wanted), missing=sum(not wanted[name].owners for name in missing), steps=len(result.happened)
    )
    seen.update(set_apart=any(each.has_finished for each in simulator.execution.states))
    assert not any(party.is_out for party in simulator.execution.record.agents)
    return seen


@pytest.mark.parametrize("part", range(PARTS))
def test_no_step_runs_twice_or_against_its_conditions_and_no_order_is_lost(part, monkeypatch):
    monkeypatch.setattr(state, "CUT_BYTES", 0)
    monkeypatch.setattr(agent, "KEPT_ORDERS", 1)
    monkeypatch.setattr(agent, "_AT_ONCE", 1)
    seen = Counter()
    attend = state.ExecutionState.attend
    monkeypatch.setattr(
        state.ExecutionState, "attend", lambda self, it, _=False: attend(self, it, looks_ahead=part == 1)
    )
    for seed in range(part, DAYS, PARTS):
        print("seed", seed)
        seen += run_day(seed)
    print(dict(seen))
    assert min(seen[each] for each in ("failed", "lost", "taken out", "withdrew", "set_apart")) > 0
    assert seen["missing"] <= seen["orders"] / 50, "only a step that has failed three times may cost an order"
