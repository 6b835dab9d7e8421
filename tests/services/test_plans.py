"""What a pool's plans get before a client has them: the check, the metric's value, and the better of two."""

import market
import pytest
import service_tasks as tasks
from metric_tasks import CLEANING, taxi
from service_cluster import Cluster, solve

from mabfws import Status
from mabfws._pddl.loading import load_texts
from mabfws._plans.assemble import assemble
from mabfws._service import jobs

LOSES_A_STEP = """
from mabfws_coordinator import __main__, plans

def damaged(*given, assemble=plans.assemble):
    return (plan := assemble(*given))._replace(steps=plan.steps[1:])

plans.assemble = damaged
__main__.main()
"""


@pytest.fixture(scope="module", params=[True, False], ids=["sealed", "plain"])
def pool(request, tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster"), secure=request.param) as cluster:
        cluster.pool(4)
        yield cluster


def test_the_cost_is_the_metrics_value_for_a_later_client_too(pool):
    job = pool.client().submit(load_texts(taxi("maximize (tank)")))
    result = pool.client().wait(job.id)
    assert (result.cost, {sample.best_cost for sample in result.history} - {None, -3.5}) == (-3.5, set())


def test_a_timeline_keeps_its_times_its_gain_and_what_it_violates(pool):
    result = solve(pool.client(), market.task())
    assert [(step.action, step.begins, step.duration) for step in result.plan] == [("build", 0, 3), ("sell", 10, 5)]
    assert (result.cost, result.duration, result.violated) == (-9, 15, (market.PUBLIC, market.ANNS))


def test_optimize_ends_with_no_worse_a_plan_than_its_first(pool):
    client = pool.client()
    job = client.submit(load_texts(CLEANING, agents=["bot"]), optimize=True, share="reachability")
    assert client.wait(job.id).cost == 20


def test_a_client_checks_a_sealed_plan_against_the_task_that_it_sent(shared, monkeypatch):
    monkeypatch.setattr(jobs, "assemble", lambda *given: (plan := assemble(*given))._replace(steps=plan.steps[1:]))
    client = shared.client()
    job = client.submit(tasks.QUICK)
    result = client.wait(job.id)
    assert (result.status, result.plan, "a fault of its own" in result.message) == (Status.FAILED, (), True)
    assert (client.get(job.id).status, client.get(job.id).best) == (Status.FAILED, None)


def test_the_coordinator_checks_a_plain_jobs_plan(start, tmp_path, monkeypatch):
    (tmp_path / "damaged.py").write_text(LOSES_A_STEP)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    cluster = start(secure=False)
    cluster.coordinator.event("listening")
    cluster.coordinator.kill()
    cluster.coordinator.package = "damaged"
    cluster.coordinator.restart()
    cluster.pool(2)
    result = cluster.client().wait(cluster.client().submit(tasks.QUICK).id)
    assert (result.status, result.plan, "a fault of its own" in result.message) == (Status.FAILED, (), True)
