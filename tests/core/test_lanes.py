"""What the default search adds to the published ones, each on a task small enough to work out by hand."""

from dataclasses import replace

import pytest
from jobs import factor_files, simulate, task_of

from mabfws import Status
from mabfws._search import kernel, strategies
from mabfws._search.strategies import DISTANCE, Check, Strategy
from mabfws.v1 import peer_pb2 as pb

LANES = strategies.DEFAULT["reachability"]


@pytest.fixture
def alone(monkeypatch):
    def run(lane, task, **options):
        monkeypatch.setitem(strategies.DEFAULT, "reachability", (replace(lane, after_stalls=0),))
        monkeypatch.setattr(strategies, "RESTARTING", (replace(lane, after_stalls=10**6),))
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


def test_a_wary_lane_puts_off_a_goal_that_it_would_have_to_undo(alone):
    task = roof_and_wiring(electrician=False)
    wary, rash = (alone(replace(LANES[0], wary=wary), task).coordinator.counters[0].expanded for wary in (True, False))
    assert wary == 3  # the start, and after fetch and wire
    assert rash > wary


def test_the_joint_check_drops_a_goal_that_a_peer_would_have_to_undo(alone):
    lasting = next(lane for lane in LANES if lane.check is Check.PROGRESS)
    job = alone(lasting, roof_and_wiring(electrician=True))
    assert [step.action for step in job.plan] == ["fetch", "wire", "roof"]
    assert job.agents[0]._searcher.lane(0).dead_ends == 1


@pytest.mark.parametrize("private_goal", [False, True])
def test_the_joint_plan_counts_a_shared_step_once(alone, monkeypatch, private_goal):
    """After `start`: b's two steps serve both of c's, and d's detour serves nothing."""
    facts = {"public": "started bridge far x y", "goal": "(x) (y)"}
    crossings = [("x", "(bridge)", "(x)", 1), ("y", "(bridge)", "(y)", 1), ("rest", "(bridge)", "(rested)", 1)]
    task = task_of(
        factor_files("a", [("start", "", "(started)", 1)], **facts),
        factor_files("b", [("cut", "(started)", "(log)", 1), ("lay", "(log)", "(bridge)", 1)], private="log", **facts),
        factor_files("c", crossings, private="rested", public=facts["public"], goal="(rested)" * private_goal),
        factor_files("d", [("go", "(started)", "(far)", 1), ("span", "(far)", "(bridge)", 1)], **facts),
    )
    lengths, finish = [], kernel.Check

    class Spy:
        def __init__(self, lane):
            self.lane, self.check = lane, finish(lane)

        def __getattr__(self, name):
            return getattr(self.check, name)

        def finish(self):
            self.check.finish()
            lengths.append(self.lane.measures[DISTANCE])

    monkeypatch.setattr(kernel, "Check", Spy)
    assert alone(Strategy((DISTANCE,), check=Check.PUBLIC), task).outcome.status is Status.SOLVED
    assert lengths[0] == 4 + private_goal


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

    lasting = next(lane for lane in LANES if lane.check is Check.PROGRESS)
    outcome = alone(lasting, roof_and_wiring(electrician=True), tap=tap).outcome
    assert (outcome.status, outcome.culprit) == (Status.FAILED, 0)
