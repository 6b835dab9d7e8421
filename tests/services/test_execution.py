"""Owners' executors, and a job that outlives its processes."""

import json
import queue
import signal
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

import grpc
import pytest
from service_cluster import Cluster, until
from support import EXAMPLES, mabfws

from mabfws import Change, InputError, Status, StepFailed
from mabfws._pddl.loading import load
from mabfws._plans.validate import validate
from mabfws._privacy.identity import Identity, Role
from mabfws.client import OwnerClient, ServiceError
from mabfws.v1 import executor_pb2, executor_pb2_grpc

TASK = load(EXAMPLES / "delivery")
NAMES = [factor.agent for factor in TASK.factors]
TEA = Change(objects={"tea": "parcel"}, facts="(waiting tea town)", goals="(waiting tea farm)")


class Fleet:
    """Three owners, whose robots hold each step until the test ends it."""

    def __init__(self, cluster, *flags):
        self.cluster, self.client = cluster, cluster.client(wait=30)
        self.agents = dict(zip(NAMES, cluster.owners(TASK, *flags), strict=True))
        self.owners = {name: cluster.owner_client(agent, name) for name, agent in self.agents.items()}

    def begin(self, names=NAMES, **options):
        self.job = self.client.submit_owners(NAMES, execute=True, **options).id
        self.held, self.done, self.asked = queue.SimpleQueue(), [], []
        self.endings = {name: self.attend(name) for name in names}

    def attend(self, name, on_step=None):
        ending = Future()

        def serve():
            try:
                ending.set_result(self.owners[name].execute(on_step or self.hold, self.has_run, self.job, wait=30))
            except Exception as error:
                ending.set_exception(error)

        threading.Thread(target=serve, daemon=True).start()
        return ending

    def hold(self, step):
        self.held.put((step, future := Future()))
        return future

    def has_run(self, step):
        self.asked.append(step)
        return step in self.done

    def next(self):
        return self.held.get(timeout=30)

    def end(self, step, future):
        self.done.append(step)
        future.set_result(None)

    def run_until(self, condition):
        """Return the first step that meets it, which stays under way."""
        while not condition((held := self.next())[0]):
            self.end(*held)
        return held

    def finish(self):
        def is_over():
            while not self.held.empty():
                self.end(*self.next())
            return self.client.get(self.job).result

        result = until(is_over, 60)
        assert len({step.id for step in self.done}) == len(self.done)
        return result

    def restart(self, service, number=signal.SIGKILL):
        service.signal(number)
        service.process.wait()
        service.restart()


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("execution")) as cluster:
        yield Fleet(cluster, "--share", "reachability")


def is_call(*words):
    return lambda step: (step.action, *step.arguments) == words


def flags_of(fleet, name):
    return ["--agent", fleet.agents[name].address, "--certs", fleet.cluster.certs(Role.AGENT, name)]


def test_the_manuals_executor_carries_a_plan_out(fleet, tmp_path):
    def command(name):
        return [sys.executable, EXAMPLES / "executor.py", *flags_of(fleet, name)[1::2], tmp_path / name]

    executors = [subprocess.Popen(command(name), stdout=subprocess.PIPE, text=True) for name in NAMES]
    try:
        done = mabfws("submit", "--owners", *NAMES, "--execute", "--json", *fleet.cluster.flags(), timeout=60)
        printed = [executor.communicate(timeout=30)[0].splitlines() for executor in executors]
    finally:
        for executor in executors:
            executor.kill()
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], [lines[-1] for lines in printed]) == (0, "solved", ["solved"] * 3)
    assert [each["done"] for each in result["headway"].values()] == [len(lines) - 1 for lines in printed]
    steps = mabfws("steps", result["job"], *flags_of(fleet, "van"))
    assert (steps.returncode, steps.stdout.splitlines()[-1]) == (0, "(travel van town garage) ; van")


def test_failures_and_orders_are_repaired_counted_and_kept_private(fleet):
    fleet.begin()
    coordinator, van = fleet.cluster.coordinator, fleet.agents["van"]
    _, future = fleet.run_until(is_call("travel", "van", "garage", "town"))
    future.set_exception(StepFailed("(= (price van garage town) 3)"))
    held = fleet.run_until(is_call("travel", "van", "garage", "town"))
    amend = ["amend", fleet.job, *fleet.cluster.flags()]
    assert mabfws(*amend, "--object", "tea=parcel", "--fact", *TEA.facts, "--goal", *TEA.goals).returncode == 0
    assert mabfws(*amend, "--goal", "(waiting books garage)").returncode == 31
    fleet.client.amend(fleet.job, Change(objects={"moon": "place"}, goals="(waiting honey moon)"))
    assert (
        mabfws(
            "tell", "--private-object", "cellar=place", "--goal", "(at van cellar)", *flags_of(fleet, "van")
        ).returncode
        == 0
    )
    fleet.end(*held)
    result = fleet.finish()
    assert (result.status, result.left_out) == (Status.PARTIAL, ("(waiting honey moon)",))
    left_out = {name: ending.result(30).left_out for name, ending in fleet.endings.items()}
    assert left_out == dict.fromkeys(NAMES, ("(waiting honey moon)",)) | {
        "van": ("(at van cellar)", "(waiting honey moon)")
    }
    assert any(map(is_call("unload", "bike", "tea", "farm"), fleet.done))
    repairs = fleet.client.get(fleet.job).repairs
    assert (
        coordinator.metric("mabfws_repairs_total")
        == coordinator.metric("mabfws_repair_duration_seconds_count")
        == repairs
        >= 3
    )
    assert (
        coordinator.metric("mabfws_steps_total", outcome="failed")
        == van.metric("mabfws_agent_steps_total", event="failed")
        == 1
    )
    assert coordinator.metric("mabfws_steps_total", outcome="done") >= len(fleet.done)
    homes = [fleet.cluster.state, *(fleet.cluster.folder / f"home-{name}" for name in ("bike", "ferry"))]
    places = [path.read_bytes() for home in homes for path in home.iterdir()]
    places += [each.log.read_bytes() + each.metrics_text().encode() for each in fleet.cluster.services]
    assert not any(word in place for place in places for word in (b"garage", b"cellar"))


def test_only_the_owner_attends_in_a_known_version_and_a_bad_report_loses_nothing(fleet):
    fleet.begin(["bike", "ferry"])
    address, hello = fleet.agents["van"].address, executor_pb2.FromExecutor(hello={"version": 2})
    with OwnerClient(address, certs=fleet.cluster.certs(Role.AGENT, "bike"), name="van") as stranger:
        for call in (stranger.reload, stranger.take_out, lambda: stranger.execute(print, print, wait=0)):
            with pytest.raises(ServiceError, match="only the owner"):
                call()
    channel = fleet.cluster.channel(Role.AGENT, "van", address, Identity(Role.AGENT, "van").host)
    with pytest.raises(grpc.RpcError, match="version 1 to executors"):
        next(executor_pb2_grpc.ExecutorStub(channel).Attend(iter([hello])))
    with pytest.raises(InputError, match="unknown predicate 'lost'"):
        fleet.attend("van", lambda _: "(lost van)").result(30)
    idle = fleet.attend("van", lambda _: Future())
    until(lambda: fleet.asked)
    fleet.attend("van")
    with pytest.raises(ServiceError, match="another executor"):
        idle.result(30)
    assert fleet.finish().status is Status.SOLVED
    assert [step.id for step in fleet.asked] == [next(step.id for step in fleet.done if step.agent == "van")] * 2
    validate(TASK, fleet.done)


def test_an_agent_that_is_taken_out_finishes_its_step_and_is_free(fleet):
    fleet.begin(linger=600)
    held = fleet.run_until(is_call("unload", "ferry", "books", "pier"))
    fleet.owners["ferry"].take_out()
    fleet.end(*held)
    assert fleet.endings["ferry"].result(30).status is Status.CANCELLED
    fleet.end(*fleet.run_until(is_call("unload", "bike", "books", "lighthouse")))
    assert fleet.client.wait(fleet.client.submit_owners(["ferry"]).id).status is Status.UNSOLVABLE
    assert fleet.client.cancel(fleet.job).headway["ferry"].is_out
    assert fleet.endings["bike"].result(30).status is Status.CANCELLED


def test_a_model_is_reloaded_for_later_jobs_and_a_bad_one_is_refused(fleet):
    problem = fleet.cluster.folder / "home-van" / "problem.pddl"
    text = problem.read_text()

    def last_step():
        job = fleet.client.submit_owners(NAMES).id
        return fleet.owners["van"].steps(job, wait=30).steps[-1].arguments[-1]

    fleet.begin()
    held = fleet.next()
    problem.write_text(text.replace("(at van garage)))", "(at van harbour)))"))
    assert mabfws("reload", *flags_of(fleet, "van")).returncode == 0
    fleet.restart(fleet.agents["van"])
    fleet.end(*held)
    assert fleet.finish().status is Status.SOLVED
    validate(TASK, fleet.done)  # the job that was under way kept its model
    assert last_step() == "harbour"
    problem.write_text(text.replace("(at van garage)))", "(at van moon)))"))
    refused = mabfws("reload", *flags_of(fleet, "van"))
    assert (refused.returncode, "old model is kept" in refused.stderr, "moon" in refused.stderr) == (31, True, True)
    assert last_step() == "harbour"
    problem.write_text(text)
    fleet.owners["van"].reload()
    assert last_step() == "garage"


def test_the_job_goes_on_where_it_was_after_each_process_is_killed(start):
    fleet = Fleet(start("--max-attempts", 1))
    fleet.begin(linger=0)
    held = fleet.run_until(lambda step: step.action == "unload")
    fleet.client.amend(fleet.job, Change(withdraw="(waiting honey town)"))
    fleet.restart(fleet.cluster.coordinator)
    fleet.end(*held)
    held = fleet.run_until(is_call("load", "ferry", "books", "harbour"))
    fleet.restart(fleet.agents["ferry"])
    fleet.end(*held)
    held = fleet.run_until(is_call("load", "bike", "books", "pier"))
    fleet.agents["bike"].kill()
    fleet.end(*held)  # the report waits for the agent
    fleet.agents["bike"].restart()
    held = fleet.next()
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda service: fleet.restart(service, signal.SIGTERM), fleet.cluster.services))
    fleet.end(*held)
    assert fleet.finish().status is Status.SOLVED
    assert not any(map(is_call("unload", "van", "honey", "town"), fleet.done))
    assert sum(len(ending.result(30).steps) for ending in fleet.endings.values()) == len(fleet.done)
    assert not fleet.asked


def test_facts_that_a_lost_agent_may_have_changed_are_not_relied_on_until_somebody_looks(start, tmp_path):
    fleet = Fleet(start("--agent-wait", 1), "--transcript", tmp_path / "sent.jsonl")
    fleet.begin(linger=600)
    _, loading = fleet.run_until(is_call("load", "ferry", "books", "harbour"))
    fleet.agents["ferry"].kill()
    back = Change(withdraw="(waiting books lighthouse)", goals="(waiting books town)")
    fleet.owners["van"].amend(back)

    def is_idle():
        while not fleet.held.empty():
            fleet.end(*fleet.next())
        job = fleet.client.get(fleet.job)
        return job.headway["ferry"].is_out and not any(each.left for each in job.headway.values())

    until(is_idle)
    assert not any(map(is_call("load", "van", "books", "harbour"), fleet.done))
    fleet.owners["van"].amend(Change(facts="(waiting books harbour)"))
    fleet.run_until(is_call("unload", "van", "books", "town"))
    fleet.agents["ferry"].restart()
    loading.set_exception(StepFailed())
    until(lambda: not fleet.client.get(fleet.job).headway["ferry"].is_out)
    sent = list(map(json.loads, (tmp_path / "sent.jsonl").read_text().split("\n")[:-1]))
    assert {"standing", "forecast", "notice", "reply", "retrace", "batch", "briefing"} <= {
        entry["kind"] for entry in sent
    }
    assert "garage" not in str(sent)


def test_a_job_that_cannot_be_executed_says_why(start):
    cluster = start()
    words = ["--certs", cluster.certs(Role.AGENT, "van"), "--allow-client", "alice"]
    cluster.registered(
        [
            cluster.agent(
                *words, "--domain", EXAMPLES / "delivery/domain.pddl", "--problem", EXAMPLES / "delivery/problem.pddl"
            )
        ]
    )
    client = cluster.client(wait=20)
    job = client.submit_owners(["van"], execute=True).id
    assert "without --state" in client.wait(job).message
    with pytest.raises(ServiceError, match="has ended"):
        client.amend(job, TEA)
    assert "needs --owners" in mabfws("submit", EXAMPLES / "delivery", "--execute", *cluster.flags()).stderr


def test_a_changes_request_id_may_be_used_again_for_that_change_alone(fleet, monkeypatch):
    fleet.begin()
    held = fleet.next()
    monkeypatch.setattr("secrets.token_hex", lambda _: "same")
    for amend, name in ((partial(fleet.client.amend, fleet.job), "mint"), (fleet.owners["van"].amend, "sage")):
        for _ in range(2):
            amend(Change(objects={name: "parcel"}))
        with pytest.raises((InputError, ServiceError), match="request_id was used for another change"):
            amend(Change(objects={"thyme": "parcel"}))
    monkeypatch.undo()
    fleet.end(*held)
    assert fleet.finish().status is Status.SOLVED
