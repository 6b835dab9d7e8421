"""Termination detection under seeded schedules in which some links are far slower than others."""

import random
from collections import defaultdict

import pytest
from jobs import factor_files, task_of

from mabfws import Status
from mabfws._options import Options
from mabfws._privacy.policy import COORDINATOR, Consent, Policy
from mabfws._protocol.agent import Agent
from mabfws._protocol.control.coordinator import Coordinator


def relay_race(agents, legs, goal):
    """One state at a time goes round, so all but one agent are always idle."""
    shared = {"public": " ".join(f"leg{n}" for n in range(legs + 1)), "init": "leg0", "goal": goal}
    steps = [(f"run{n}", f"(leg{n})", f"(not (leg{n})) (leg{n + 1})", 1) for n in range(legs)]
    return task_of(*(factor_files(f"a{me}", steps[me::agents], **shared) for me in range(agents))).factors


def run(factors, seed):
    """Each event is one step of a participant, or one delivery. Every participant and link has its own speed."""
    chance, options = random.Random(seed), Options(heuristic="f6")
    policies = [Policy(options, Consent(), whole_task_held=True) for _ in factors]
    agents = [Agent(f, me, len(factors), policies[me], on_part=lambda _: None) for me, f in enumerate(factors)]
    coordinator, links = Coordinator(len(agents), options), defaultdict(list)
    speed = defaultdict(lambda: 8.0 ** chance.randint(-1, 1))
    while not coordinator.outcome:
        events = ["tick", *(link for link, mail in links.items() if mail), *(a.mailbox.me for a in agents if a.is_busy)]
        (event,) = chance.choices(events, [speed[event] for event in events])
        if event == "tick":
            coordinator.tick()
        elif isinstance(event, int):
            agents[event].step()
        else:
            (coordinator.receive if event[1] == COORDINATOR else agents[event[1]].mailbox.arrive)(
                event[0], links[event].pop(0)
            )
        for participant in (coordinator, *agents):
            for to, data in participant.mailbox.take_outbox():
                links[participant.mailbox.me, to].append(data)
    return coordinator.outcome.status


@pytest.mark.parametrize("agents", [2, 3])
def test_a_state_on_its_way_is_never_taken_for_the_end(agents):
    factors = relay_race(agents, 24, "(leg24)")
    assert [seed for seed in range(60) if run(factors, seed) is not Status.SOLVED] == []


def test_the_real_end_is_found():
    factors = relay_race(3, 9, "(leg9) (leg0)")
    assert {run(factors, seed) for seed in range(20)} == {Status.UNSOLVABLE}
