"""The order of turns in the subgoal search, and how its plan is put together. Each message in a row costs a delay."""

import runpy
from pathlib import Path
from random import Random

import pytest
from jobs import alone, factor_files, fleet, simulate, task_of

from mabfws import Status
from mabfws._pddl.loading import load_texts
from mabfws._plans.validate import validate
from mabfws._protocol.searches.own_turns import OwnTurns
from mabfws.v1 import peer_pb2 as pb


def run(task, change=lambda sender, envelope: None, **options):
    """The job, and the kind and recipient of each message."""
    sent = []

    def tap(sender, to, data):
        change(sender, envelope := pb.Envelope.FromString(data))
        sent.append((envelope.WhichOneof("body"), to))
        return envelope.SerializeToString()

    return simulate(task.factors, tap=tap, **options), sent


def count(sent, kind):
    return sum(each == kind for each, _ in sent)


@pytest.mark.parametrize("share", ["reachability", "plans"])
@pytest.mark.parametrize("family", ["regions", "robots"])
def test_the_turns_make_the_plan_that_a_trace_would(family, share, monkeypatch):
    alone(monkeypatch, "subgoals")
    job, sent = run(task := fleet(family, 4, 12), share=share)
    assert (count(sent, "turns"), sent.count(("turns", 0)), count(sent, "trace")) == (3, 3, 0)
    assert validate(task, job.plan) == job.outcome.cost
    monkeypatch.setattr(OwnTurns, "follows_others", False)
    traced, sent = run(task, share=share)
    assert (count(sent, "turns"), traced.plan) == (0, job.plan) and count(sent, "trace")


@pytest.mark.parametrize(
    "change",
    [
        lambda turns: turns.lengths.append(1),
        lambda turns: turns.MergeFrom(pb.Turns(starts=[7], ends=[8], lengths=[1 << 30])),
        lambda turns: turns.MergeFrom(pb.Turns(starts=[7, 7], ends=[8, 9], lengths=[1, 1])),
        lambda turns: turns.MergeFrom(pb.Turns(starts=[7], ends=[7], lengths=[1])),
    ],
)
def test_turns_that_make_no_plan_fail_the_job(change, monkeypatch):
    alone(monkeypatch, "subgoals")
    once = iter([change])

    def spoil(_, envelope):
        if envelope.HasField("turns"):
            next(once, lambda _: None)(envelope.turns)

    job, _ = run(fleet("regions", 4, 12), spoil)
    assert job.outcome.status is Status.FAILED and "malformed" in job.outcome.reason


def test_each_van_has_one_turn_before_the_trunk_lines_and_one_after(monkeypatch):
    alone(monkeypatch, "subgoals")
    benchmarks = Path(__file__).parents[2] / "benchmarks"
    domain, freight = (
        (benchmarks / "domains/haulage.pddl").read_text(),
        runpy.run_path(benchmarks / "fleet.py")["freight"],
    )
    task = load_texts({"domain.pddl": domain, "problem.pddl": freight(Random(1), 9, 3, 40)})
    job, sent = run(task)
    vans = {number for number, factor in enumerate(task.factors) if factor.agent.startswith("van")}
    assert job.outcome.status is Status.SOLVED
    assert max(sent.count(("baton", van)) for van in vans) == 2


def test_an_agent_frees_a_public_store_that_only_it_reads_within_its_turn(monkeypatch):
    alone(monkeypatch, "subgoals")
    shared = {"public": "empty x y z", "init": "empty", "goal": "(x) (y) (z)"}
    actions = [(f"take-{each}", "(empty)", f"({each}) (not (empty))", 1) for each in "xyz"]
    task = task_of(factor_files("a", [*actions, ("drop", "", "(empty)", 1)], **shared), factor_files("b", [], **shared))
    job, sent = run(task)
    assert (job.outcome.cost, count(sent, "baton")) == (5, 0)
