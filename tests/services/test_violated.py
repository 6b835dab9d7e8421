"""A plan with fixed times, a gain and violated preferences, on its way from agents' parts to clients and owners."""

import asyncio
import json
from contextlib import nullcontext
from types import SimpleNamespace
from unittest.mock import AsyncMock

import market
import pytest
from mabfws_agent.executions import Executions
from mabfws_agent.job_store import JobStore
from mabfws_agent.steps import Steps
from mabfws_coordinator.plans import Plans
from market import ANNS, COST, PUBLIC

from mabfws._cli import main
from mabfws._costs import to_units
from mabfws._errors import Status
from mabfws._grounding.task import GroundStep
from mabfws._plans.part import Part
from mabfws._plans.stored import part_to_bytes
from mabfws._protocol.control.outcome import Outcome
from mabfws._service.jobs import JobDecoder
from mabfws._service.own_steps import own_steps_of
from mabfws._service.submission import factor_texts
from mabfws.v1 import agent_pb2
from mabfws.v1 import coordinator_pb2 as api


def stored(action, position, begins, lasts, cost, violated, penalty):
    times = {"begins": to_units(begins), "duration": to_units(lasts)}
    step = GroundStep(action, [], to_units(cost), (True, []), [], position, **times)
    return part_to_bytes(
        Part(1, [step], [], (True, []), 0, False, {}, 1, (), True, violated, [PUBLIC], to_units(penalty))
    )


PARTS = {0: stored("build", 1, 0, 3, 3, [ANNS], 6), 1: stored("sell", 0, 10.002, 5, -25, [], 0)}


def test_the_client_of_a_plain_job_gets_all_that_is_violated():
    factors = [text.SerializeToString() for text in factor_texts(market.task())]
    plan, _ = Plans(api.MODE_PLAIN, ["ann", "bob"], factors).after(None, Outcome(Status.SOLVED), PARTS)
    job = api.Job(mode=api.MODE_PLAIN, state=api.STATE_FINISHED, agents=["ann", "bob"], plan=plan)
    job.result.status, job.options.share = api.STATUS_SOLVED, "plans"
    result = JobDecoder(None).open(job).result
    assert (result.cost, result.violated) == (pytest.approx(COST), (PUBLIC, ANNS))
    assert "".join(f"{step}\n" for step in result.plan) == market.PLAN


def test_an_owner_gets_its_times_and_only_its_own_and_the_public_preferences(monkeypatch, capsys):
    (store := JobStore(None, 10)).begin("job")
    store.add_part("job", "attempt", 1, PARTS[1], b"")
    store.settle(agent_pb2.Verdict(job="job", status=api.STATUS_SOLVED, attempt="attempt", plan=1, cost=-9, makespan=2))
    service = Steps(AsyncMock(), SimpleNamespace(name="bob", store=store, executions=Executions("bob", None, store)))
    own = own_steps_of(asyncio.run(service.GetSteps(agent_pb2.GetStepsRequest(), None)))
    client = SimpleNamespace(steps=lambda *_, **__: own)
    monkeypatch.setattr("mabfws._cli.steps.owner_client", lambda _: nullcontext(client))
    assert main(["steps"]) == main(["steps", "--json"]) == 0
    *lines, answer = capsys.readouterr().out.splitlines()
    assert lines == [
        "; the steps of bob in job job, whose plan has cost -9 and makespan 2",
        "; they cost -25, and keep it busy for 5",
        "10.002: (sell) [5.000] ; bob",
        ";   step 0",
        f"; violated: {PUBLIC}",
    ]
    assert json.loads(answer)["violated"] == [PUBLIC]
