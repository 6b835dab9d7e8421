"""What restarts and upgrades must not lose: the best plan, a job's attempts, and submissions."""

import json
import signal
import socket
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import service_tasks as tasks
from mabfws_coordinator.limits import Limits
from service_cluster import Service, searching, solve, until
from support import MABFWS, mabfws

from mabfws._errors import Status
from mabfws._plans.validate import validate
from mabfws.client import ServiceError

NAMES = ("ann", "bob")
IMPROVABLE = tasks.task(agents=NAMES, levers=40, shortcut=True)


def at_its_best(client, job):
    return next(news for news in client.watch(job) if news.progress.best_cost == 4)


def merged_steps(cluster, agents, job):
    owners = map(cluster.owner_client, agents, NAMES)
    return sorted((step for each in owners for step in each.steps(job, wait=20).steps), key=lambda step: step.position)


@pytest.mark.parametrize(("how", "secure"), [(signal.SIGKILL, True), (signal.SIGTERM, False)])
def test_the_best_plan_outlives_the_coordinator_and_no_dearer_one_follows(start, how, secure):
    cluster = start("--drain-seconds", 0, secure=secure)
    agents, client = cluster.pool(2), cluster.client(wait=20)
    job = client.submit(IMPROVABLE, optimize=True).id
    best = at_its_best(client, job).best
    cluster.coordinator.signal(how)
    cluster.coordinator.process.wait()
    for agent in agents:
        agent.freeze()
    cluster.coordinator.restart()
    assert (client.get(job).state, client.get(job).best) == ("queued", best)
    for agent in agents:
        agent.signal(signal.SIGCONT)
    for news in client.watch(job):
        assert news.best == best
        if news.attempts == 2 and news.progress.seconds > 1:
            break
    result = client.cancel(job).result
    assert (result.status, result.plan, result.message) == (Status.SOLVED, best, "")


def test_owners_keep_their_steps_of_the_best_plan_through_later_attempts(start):
    cluster = start()
    agents, client = cluster.owners(IMPROVABLE, "--drain-seconds", 0), cluster.client(wait=20)
    job = client.submit_owners(NAMES, optimize=True).id
    at_its_best(client, job)
    for attempt, service in enumerate([cluster.coordinator, *agents], 2):
        service.kill()
        service.restart()
        searching(client, job, attempt)
    assert client.cancel(job).result.cost == validate(IMPROVABLE, merged_steps(cluster, agents, job)) == 4


def test_a_plan_of_which_an_owner_has_lost_its_steps_is_found_anew(start):
    cluster = start()
    agents, client = cluster.owners(IMPROVABLE), cluster.client(wait=20)
    job = client.submit_owners(NAMES, optimize=True).id
    at_its_best(client, job)
    agents[0].kill()
    for path in (cluster.folder / "home-ann").glob("steps.*"):
        path.unlink()
    agents[0].restart()
    searching(client, job, attempt=3)
    at_its_best(client, job)
    assert client.cancel(job).result.cost == validate(IMPROVABLE, merged_steps(cluster, agents, job)) == 4


def test_once_a_job_has_a_plan_its_time_limit_runs_on_through_an_outage(start):
    cluster = start()
    agents, client = cluster.pool(2), cluster.client(wait=20)
    job = client.submit(IMPROVABLE, optimize=True, time_limit=4).id
    best = at_its_best(client, job).best
    for service in (cluster.coordinator, *agents):
        service.kill()
    cluster.coordinator.restart()
    result = client.wait(job)
    assert (result.status, result.plan, result.optimal) == (Status.SOLVED, best, False)


def test_a_rolling_restart_uses_up_no_attempts_and_a_crash_does(start):
    cluster = start("--max-attempts", 1, "--drain-seconds", 0)
    agents, client = cluster.pool(2, "--drain-seconds", 0.1), cluster.client(wait=20)
    job = client.submit(tasks.ENDLESS).id
    searching(client, job)
    for attempt, service in enumerate([*agents, cluster.coordinator, agents[0]], 2):
        service.signal(signal.SIGTERM)
        assert service.process.wait(10) == 0
        service.restart()
        searching(client, job, attempt)
    agents[0].kill()
    result = client.wait(job)
    assert result.status is Status.FAILED and "was lost; gave up" in result.message


def test_agents_that_freeze_together_cost_a_job_one_attempt_and_no_advice_to_scale(start, unforked):
    cluster = start("--max-attempts", 2)
    agents, client = cluster.pool(2), cluster.client()
    job = client.submit(tasks.ENDLESS).id
    searching(client, job)
    spares = cluster.pool(2)
    agents[0].freeze()
    time.sleep(2)  # the spares are then still on the coordinator's list when it misses the first
    for spare in spares:
        spare.freeze()
    until(lambda: cluster.coordinator.metric("mabfws_agents_lost_total") == 3)
    assert (client.get(job).state, client.get(job).attempts) == ("queued", 1)
    with pytest.raises(ServiceError, match="has lost 3 lately") as raised:
        client.submit(tasks.QUICK)
    assert "scale" not in str(raised.value)
    cluster.pool(1)
    searching(client, job, attempt=2)


def test_by_default_a_job_waits_for_longer_than_kubernetes_takes_to_replace_a_dead_nodes_pods():
    assert Limits().agent_wait > 50 + 300 + 360  # to mark the node, to evict its pods, and to detach their volumes


def test_a_restart_of_the_coordinator_fails_no_submission_at_the_defaults(start):
    cluster = start("--drain-seconds", 1)
    cluster.pool(3)
    client, stop = cluster.client(wait=None), threading.Event()
    busy = client.submit(tasks.task(agents=["solo"], goal="(reached finish) (reached s0)", levers=40)).id
    searching(client, busy)

    def keep_submitting():
        statuses = []
        while not stop.is_set():
            statuses.append(solve(client, tasks.QUICK).status)
        return statuses

    with ThreadPoolExecutor(2) as threads:
        loops = [threads.submit(keep_submitting) for _ in range(2)]
        try:
            until(lambda: cluster.coordinator.events("job-finished"))
            cluster.coordinator.signal(signal.SIGTERM)
            cluster.coordinator.process.wait(10)
            time.sleep(7)
            cluster.coordinator.restart()
            until(lambda: len(cluster.coordinator.events("job-finished")) > 4)
        finally:
            stop.set()
        statuses = [status for loop in loops for status in loop.result()]
    assert set(statuses) == {Status.SOLVED} and len(list(client.list())) == len(statuses) + 1


def test_submit_says_that_it_waits_and_get_claims_no_status_while_the_coordinator_is_away(start, tmp_path):
    cluster = start()
    cluster.pool(2)
    files, flags = tasks.write(tmp_path, goal="(reached finish) (reached s0)", levers=40), cluster.flags()
    with subprocess.Popen([*MABFWS, "submit", *files, *flags], stderr=subprocess.PIPE, text=True) as process:
        try:
            job = process.stderr.readline().split()[1]
            searching(cluster.client(), job)
            cluster.coordinator.kill()
            for command in ("get", "watch", "cancel"):
                asked = mabfws(command, job, "--json", "--wait", 0, *flags)
                answer = json.loads(asked.stdout)
                assert (asked.returncode, answer["status"], answer["state"], answer["job"]) == (
                    32,
                    None,
                    "unknown",
                    job,
                )
                assert "cannot reach the coordinator" in answer["message"]
            said = process.stderr.readline()
            assert "cannot reach the coordinator" in said and "trying again for up to" in said
            cluster.coordinator.restart()
            assert "attempt 2" in process.stderr.readline()
        finally:
            process.kill()


def test_a_certificate_of_another_authority_is_not_waited_out(shared, tmp_path):
    assert mabfws("certs", "init", tmp_path).returncode == 0
    words = ["--coordinator", shared.coordinator.address, "--certs", tmp_path / "client"]
    ended = mabfws("cancel", "job", *words, timeout=50)
    assert ended.returncode == 32 and "same authority" in ended.stderr


@pytest.mark.parametrize("kind", ["coordinator", "owner"])
def test_a_replacement_waits_for_the_old_process_to_free_the_state_folder(start, tmp_path, kind):
    cluster = start()
    old = cluster.coordinator if kind == "coordinator" else cluster.owners(tasks.task(agents=["ann"]))[0]
    old.event("listening")
    words = [*old.words, "--state-wait", 60]
    new, unwanted = (Service(old.package, words, tmp_path / f"{name}.log") for name in ("new", "unwanted"))
    cluster.services += [new, unwanted]
    for service in (new, unwanted):
        service.event("state-in-use")
    unwanted.signal(signal.SIGTERM)
    assert unwanted.process.wait(10) == 0 and not new.events("listening")
    old.signal(signal.SIGTERM)
    new.event("listening" if kind == "coordinator" else "registered")


def test_an_agent_says_when_nothing_answers_at_the_coordinators_port(start):
    cluster = start()
    (agent,), port = cluster.pool(1), cluster.coordinator.port
    agent.freeze()
    cluster.coordinator.kill()
    with socket.create_server(("127.0.0.1", port)):
        agent.signal(signal.SIGCONT)
        until(lambda: len(agent.events("coordinator-unreachable")) > 1)
    assert "did not answer" in agent.events("coordinator-unreachable")[1]["how"]
