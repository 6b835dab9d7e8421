"""The coordinator's API, with a pool."""

import importlib.metadata
import json
import re
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing

import grpc
import porters
import pytest
import service_tasks as tasks
from docs.pages import block_with
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from service_cluster import searching, solve, until
from support import MABFWS, ROOT, mabfws

from mabfws import Load
from mabfws._errors import Status
from mabfws._pddl.loading import load_texts
from mabfws._plans.text import read_plan
from mabfws._plans.validate import validate, validate_plan
from mabfws._privacy.identity import Role
from mabfws._protocol.transport.mailbox import VERSION
from mabfws._service.convert import step_from_proto
from mabfws.client import ServiceError
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import coordinator_pb2_grpc, peer_pb2

Code = grpc.StatusCode


@pytest.fixture
def stub(shared):
    return coordinator_pb2_grpc.CoordinatorStub(shared.channel())


def plain(files=None, **options):
    return api.SubmitRequest(plain=api.PlainTask(files=files or tasks.files()), options=peer_pb2.Options(**options))


def finished(stub, request):
    *_, job = stub.Watch(api.JobRequest(id=stub.Submit(request).id), timeout=30)
    return job


def test_a_sealed_job_gives_a_valid_plan_with_its_schedule_to_a_later_client(shared):
    job = shared.client().submit(tasks.QUICK)
    assert job.mode == "sealed"
    result = shared.client().wait(job.id)
    assert validate(tasks.QUICK, result.plan) == result.cost == 4
    assert [agent.name for agent in result.agents] == list(tasks.AGENTS)
    assert result.makespan == result.duration == 3 and result.plan[-1].waits
    assert result.share == "plans" and result.loads == dict.fromkeys(tasks.AGENTS, Load(2, 2))
    assert result.expanded and result.messages and result.bytes and result.history
    assert shared.client().get(job.id).result == result


def test_plain_pddl_gives_steps_schedule_and_makespan(stub):
    job = finished(stub, plain())
    assert (job.state, job.result.status, job.mode) == (api.STATE_FINISHED, api.STATUS_SOLVED, api.MODE_PLAIN)
    assert validate(tasks.QUICK, [step_from_proto(step) for step in job.plan.steps]) == job.plan.cost == 4
    assert job.plan.makespan == 3
    last = job.plan.steps[-1]
    assert (job.plan.duration, [(load.cost, load.busy) for load in job.plan.loads]) == (3, [(2, 2), (2, 2)])
    assert last.begins == 2 and [job.plan.steps[at].action for at in last.after.values] == ["secret-rest"]
    assert last.start == 2 and [job.plan.steps[at].action for at in last.waits] == ["secret-advance"]


def test_durations_and_numbers_sealed_and_plain(shared, stub):
    result = shared.client().wait(shared.client().submit(porters.task()).id)
    job = finished(stub, plain(porters.texts()))
    for plan, steps in ((result, result.plan), (job.plan, list(map(step_from_proto, job.plan.steps)))):
        assert validate_plan(porters.task(), steps)[:2] == pytest.approx((plan.cost, plan.duration))
        assert {step.duration for step in steps if step.action == "secret-go"} == {2.5, 7}


def test_the_client_in_the_docs_needs_only_the_proto_files(shared, tmp_path):
    generate = block_with("docs/api.md", "grpc_tools").text.splitlines()[0].split()
    (tmp_path / "client.py").write_text(block_with("docs/api.md", "# client.py").text)
    shutil.copytree(ROOT / "proto", tmp_path / "proto")
    shutil.copytree(shared.certs(Role.CLIENT, "alice"), tmp_path / "certs/client")
    subprocess.run([sys.executable, *generate[1:]], cwd=tmp_path, check=True)
    (tmp_path / "mabfws/__init__.py").touch()  # hides the installed package, so that only generated code is in reach
    words = [sys.executable, "client.py", f"localhost:{shared.coordinator.port}", *tasks.write(tmp_path)]
    (tmp_path / "plan").write_text(subprocess.check_output(words, cwd=tmp_path, text=True))
    assert validate(tasks.QUICK, read_plan(tmp_path / "plan")) == 4


@pytest.mark.parametrize(
    ("request_", "code", "words"),
    [
        (api.SubmitRequest(), Code.INVALID_ARGUMENT, "no task"),
        (plain(tasks.files(goal="(raeched finish)")), Code.INVALID_ARGUMENT, r"problem.pddl:\d+:\d+: .*raeched"),
        (plain(heuristic="f9"), Code.INVALID_ARGUMENT, "heuristic"),
        (plain(time_limit=float("nan")), Code.INVALID_ARGUMENT, "time limit"),
        (plain(time_limit=3601), Code.INVALID_ARGUMENT, "--max-time-limit 3600"),
        (
            plain(tasks.files() | {"domain.pddl": tasks.DOMAIN.replace(":action secret-rest", ":process a")}),
            Code.UNIMPLEMENTED,
            "processes",
        ),
        (plain(tasks.files(agents="abc")), Code.FAILED_PRECONDITION, "needs 3 agents .* has 2.*--scale agent=3"),
        (plain({"domain.pddl": ";" * 2**20}), Code.RESOURCE_EXHAUSTED, "--max-request-mb 1"),
        (plain({"domain.pddl": ";" * 2**23}), Code.RESOURCE_EXHAUSTED, "larger than max"),
        (api.SubmitRequest(owners=api.OwnersTask(agents=["a", "A"])), Code.INVALID_ARGUMENT, "twice"),
        (api.SubmitRequest(owners=api.OwnersTask(agents=["a", "b"])), Code.FAILED_PRECONDITION, "for a, b"),
        (api.SubmitRequest(owners=api.OwnersTask()), Code.INVALID_ARGUMENT, "from 1 to 256"),
        (api.SubmitRequest(sealed=api.SealedTask(factors=[b"x"])), Code.INVALID_ARGUMENT, "pool_key"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_submission_gets_its_status_code_and_cause(stub, request_, code, words):
    with pytest.raises(grpc.RpcError) as raised:
        stub.Submit(request_)
    assert raised.value.code() == code
    assert re.search(words, raised.value.details())


def test_a_damaged_seal_fails_the_job_and_not_the_agent(shared, stub):
    key = shared.credentials(Role.POOL, "pool").seal_key.public_key().public_bytes_raw()
    job = finished(stub, api.SubmitRequest(sealed=api.SealedTask(pool_key=key, factors=[b"x" * 99] * 2)))
    assert job.result.status == api.STATUS_FAILED and "could not open" in job.result.message
    assert solve(shared.client(), tasks.QUICK).status is Status.SOLVED


def test_a_request_id_makes_a_submission_safe_to_repeat(stub):
    request = plain()
    request.request_id = "once"
    calls = [stub.Submit.future(request) for _ in range(4)]
    assert len({call.result().id for call in calls} | {finished(stub, request).id}) == 1


def test_a_request_id_of_another_task_or_other_options_is_refused(stub):
    first, *others = plain(), plain(tasks.files(shortcut=True)), plain(seed=1)
    for request in (first, *others):
        request.request_id = "twice"
    job = finished(stub, first).id
    for request in others:
        with pytest.raises(grpc.RpcError) as raised:
            stub.Submit(request)
        assert raised.value.code() == Code.INVALID_ARGUMENT and job in raised.value.details()


def test_each_client_has_its_own_limit_and_clients_take_turns(start):
    cluster = start("--max-client-queue", 4)
    cluster.pool(2)
    bulk, bob, cat = map(cluster.client, ("bulk", "bob", "cat"))
    blocker = bulk.submit(tasks.ENDLESS).id
    searching(bulk, blocker)
    jobs = {bulk.submit(tasks.QUICK).id: f"bulk{number}" for number in range(4)}
    with pytest.raises(ServiceError, match="you have 4 jobs waiting") as raised:
        bulk.submit(tasks.QUICK)
    assert raised.value.code == Code.RESOURCE_EXHAUSTED
    jobs |= {client.submit(tasks.QUICK).id: name for client, name in ((bob, "bob0"), (bob, "bob1"), (cat, "cat0"))}
    bulk.cancel(blocker)
    until(lambda: len(cluster.coordinator.events("job-finished")) == 8)
    order = [jobs[event["job"]] for event in cluster.coordinator.events("job-started")[1:]]
    assert order == ["bob0", "cat0", "bulk0", "bob1", "bulk1", "bulk2", "bulk3"]


def test_jobs_queue_up_to_a_limit_and_can_be_cancelled(shared):
    client = shared.client()
    running = client.submit(tasks.ENDLESS).id
    searching(client, running)
    queued = [client.submit(tasks.QUICK) for _ in range(30)]
    assert {client.get(job.id).state for job in queued} == {"queued"}
    with pytest.raises(ServiceError, match="--max-queue 30") as raised:
        client.submit(tasks.QUICK)
    assert raised.value.code == Code.RESOURCE_EXHAUSTED
    assert {client.cancel(job.id).status for job in queued[1:]} == {Status.CANCELLED}
    assert client.cancel(running).status is Status.CANCELLED
    assert client.wait(queued[0].id).status is Status.SOLVED
    assert client.cancel(queued[0].id).status is Status.SOLVED


def test_a_deadline_ends_a_watch_and_not_its_job(shared, stub):
    request, seen = api.JobRequest(id=shared.client().submit(tasks.ENDLESS).id), []
    searching(shared.client(), request.id)
    with pytest.raises(grpc.RpcError) as raised:
        for job in stub.Watch(request, timeout=1):
            seen.append(sum(counters.expanded for counters in job.progress.agents))
    assert raised.value.code() == Code.DEADLINE_EXCEEDED
    assert seen == sorted(seen) and seen[0] < seen[-1]
    assert stub.Get(request).state == api.STATE_RUNNING
    assert stub.Cancel(request).result.status == api.STATUS_CANCELLED


def test_list_gives_pages_newest_first(shared):
    client = shared.client("lister")
    ids = [client.submit(tasks.QUICK).id for _ in range(3)][::-1]
    client.wait(ids[0])
    stub = coordinator_pb2_grpc.CoordinatorStub(shared.channel(name="lister"))
    first = stub.List(api.ListRequest(page_size=2))
    second = stub.List(api.ListRequest(page_size=2, page_token=first.next_page_token))
    assert [job.id for job in (*first.jobs, *second.jobs)] == ids == [job.id for job in client.list()]
    assert not second.next_page_token


def test_time_and_memory_limits_end_a_job_with_their_status(shared):
    assert solve(shared.client(), tasks.ENDLESS, time_limit=0.3).status is Status.TIME_LIMIT
    assert solve(shared.client(), tasks.ENDLESS, memory_limit=1).status is Status.MEMORY_LIMIT


def test_optimize_reports_better_plans_and_cancel_gives_the_best(shared):
    client, costs = shared.client(), []
    job = client.submit(tasks.IMPROVABLE, optimize=True, time_limit=30).id
    for news in client.watch(job):
        if news.best:
            costs.append(validate(tasks.IMPROVABLE, news.best))
            assert costs[-1] == news.progress.best_cost
            if costs[-1] == 4:
                break
    assert news.state == "running" and costs == sorted(costs, reverse=True)
    result = client.cancel(job).result
    assert (result.status, result.cost, result.optimal) == (Status.SOLVED, 4, False)


def test_optimize_gives_the_best_at_the_time_limit_and_proves_a_small_task(shared):
    result = solve(shared.client(), tasks.IMPROVABLE, optimize=True, time_limit=1)
    assert validate(tasks.IMPROVABLE, result.plan) == result.cost and not result.optimal
    result = solve(shared.client(), tasks.task(shortcut=True), optimize=True)
    assert (result.cost, result.optimal) == (4, True)


def test_health_and_reflection(shared):
    channel = shared.channel()
    assert "mabfws.v1.Coordinator" in ProtoReflectionDescriptorDatabase(channel).get_services()
    request = health_pb2.HealthCheckRequest(service="mabfws.v1.Coordinator")
    assert health_pb2_grpc.HealthStub(channel).Check(request).status == health_pb2.HealthCheckResponse.SERVING
    for service in (shared.coordinator, shared.agents[0]):
        port = str(service.event("listening")["health_port"])
        probe = [sys.executable, "-Ximporttime", "-m", service.package, "--probe", "--health-port", port]
        probed = subprocess.run(probe, capture_output=True, text=True)
        assert probed.returncode == 0 and "argparse" in probed.stderr and "grpc" not in probed.stderr
        with grpc.insecure_channel(f"127.0.0.1:{port}", [("grpc.enable_http_proxy", 0)]) as plain_text:
            with pytest.raises(grpc.RpcError) as raised:
                ProtoReflectionDescriptorDatabase(plain_text).get_services()
            assert raised.value.code() == Code.UNIMPLEMENTED


def test_a_probe_fails_on_a_service_that_is_not_ready_frozen_or_gone(start):
    cluster = start()
    (agent,) = cluster.pool(1)
    assert agent.is_ready() and cluster.coordinator.is_ready()
    cluster.coordinator.freeze()
    assert not cluster.coordinator.is_ready()
    cluster.coordinator.kill()
    assert not cluster.coordinator.is_ready()
    until(lambda: not agent.is_ready())
    assert agent.process.poll() is None


@pytest.mark.skipif(not socket.has_dualstack_ipv6(), reason="needs IPv6")
@pytest.mark.parametrize("wildcard", ["0.0.0.0", "::"])
def test_metrics_give_the_pod_and_version_over_both_kinds_of_ip(start, wildcard):
    coordinator = start("--host", wildcard, "--plaintext-metrics").coordinator
    about = {"pod": socket.gethostname(), "version": importlib.metadata.version("mabfws"), "protocol": str(VERSION)}
    assert coordinator.metric("mabfws_build_info", **about) == 1
    assert "mabfws_build_info" in coordinator.metrics_text("[::1]")
    assert coordinator.is_ready("--host", wildcard)


def test_the_commands(shared, tmp_path):
    files, flags = tasks.write(tmp_path), shared.flags("commands")
    submitted = mabfws("submit", *files, *flags, "--plan", tmp_path / "plan")
    assert submitted.returncode == 0, submitted.stderr
    assert validate(tasks.QUICK, read_plan(tmp_path / "plan")) == 4
    (listed,) = json.loads(mabfws("list", "--json", *flags).stdout)
    assert (listed["status"], listed["agents"]) == ("solved", 2)
    assert mabfws("watch", listed["job"], *flags).stdout == submitted.stdout
    answer = json.loads(mabfws("get", listed["job"], "--json", *flags).stdout)
    assert (answer["cost"], answer["makespan"], answer["state"], answer["attempts"]) == (4, 3, "finished", 1)
    missing = mabfws("cancel", "nothing", "--json", *flags)
    assert missing.returncode == 31 and "no job 'nothing'" in missing.stderr
    assert json.loads(missing.stdout)["status"] == "bad-input"


def test_ctrl_c_cancels_the_job_that_submit_follows(shared, tmp_path):
    files = tasks.write(tmp_path, goal="(reached finish) (reached s0)", levers=40)
    with subprocess.Popen([*MABFWS, "submit", *files, *shared.flags()], stderr=subprocess.PIPE, text=True) as process:
        job = process.stderr.readline().split()[1]
        searching(shared.client(), job)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    assert shared.client().get(job).status is Status.CANCELLED


def test_metrics_follow_a_running_job(shared):
    client, agent, coordinator = shared.client(), shared.agents[0], shared.coordinator
    before = coordinator.metric("mabfws_jobs_finished_total", status="cancelled")
    expanded = agent.metric("mabfws_expansions_total")
    job = client.submit(tasks.ENDLESS).id
    until(lambda: agent.metric("mabfws_expansions_total") > expanded and agent.metric("mabfws_open_states"))
    for name in ("novelty_expansions_total", "messages_sent_total", "sent_bytes_total", "stored_states", "agent_busy"):
        until(lambda name=name: agent.metric(f"mabfws_{name}"))
    assert coordinator.metric("mabfws_jobs", state="running") == 1
    assert coordinator.metric("mabfws_agents", kind="pool", state="busy") == 2
    client.cancel(job)
    assert coordinator.metric("mabfws_jobs_finished_total", status="cancelled") == before + 1
    until(lambda: not agent.metric("mabfws_agent_busy") and not agent.metric("mabfws_open_states"))


def test_plain_text_works_behind_its_flag(start):
    cluster = start(secure=False)
    cluster.pool(2)
    assert validate(tasks.QUICK, solve(cluster.client(), tasks.QUICK).plan) == 4
    assert cluster.coordinator.event("insecure-plaintext")["level"] == "warning"


def test_a_finished_jobs_pddl_is_nowhere_in_the_state_folder(start):
    cluster = start(secure=False)
    cluster.pool(2)
    client = cluster.client()

    def is_readable():
        return any(b"secret-skill" in path.read_bytes() for path in cluster.state.iterdir())

    job = client.submit(tasks.ENDLESS).id
    assert is_readable()
    client.cancel(job)
    assert not is_readable()

    job = client.submit(tasks.ENDLESS).id
    with closing(sqlite3.connect(cluster.state / "jobs.sqlite", isolation_level=None)) as backup:
        backup.execute("BEGIN")
        assert backup.execute("SELECT count(*) FROM factors").fetchone() == (2,)
        assert client.cancel(job).status is Status.CANCELLED  # a reader holds up no job
    until(lambda: not is_readable())


def test_no_plan_is_not_claimed_where_a_private_object_may_hide_one(shared, stub):
    files = {
        "domain.pddl": """(define (domain d) (:requirements :typing :multi-agent :unfactored-privacy)
            (:types watcher worker place) (:predicates (lit ?l - place) (seen))
            (:action look :agent ?w - watcher :parameters (?l - place) :precondition (lit ?l) :effect (seen))
            (:action wait :agent ?w - worker :parameters () :precondition (seen) :effect (seen)))
            """,
        "problem.pddl": """(define (problem p) (:domain d)
            (:objects ann - watcher bob - worker yard - place (:private bob shed - place))
            (:init (lit shed)) (:goal (seen)))""",
    }
    sealed, job = solve(shared.client(), load_texts(files)), finished(stub, plain(files))
    assert (sealed.status, job.result.status) == (Status.BAD_INPUT, api.STATUS_BAD_INPUT)
    assert "make the object public" in sealed.message and sealed.message == job.result.message


@pytest.mark.parametrize("secure", [True, False])
def test_a_pool_repairs_a_plan_and_names_the_goals_that_it_leaves_out(start, secure):
    cluster = start(secure=secure)
    cluster.pool(2)
    client = cluster.client(wait=20)
    old = solve(client, tasks.QUICK)
    changed = tasks.task(goal="(reached finish) (reached nowhere) (secret-up secret-bob l0)")
    result = solve(client, changed, repair=old, best_effort=True)
    assert (result.status, result.left_out, result.repaired) == (Status.PARTIAL, ("(reached nowhere)",), True)
    assert {str(step) for step in result.plan} == {*map(str, old.plan), "(secret-raise secret-bob l0) ; secret-bob"}
    assert (b"nowhere" in b"".join(path.read_bytes() for path in cluster.state.iterdir())) != secure
