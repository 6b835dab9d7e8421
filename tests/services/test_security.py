"""Strangers, impostors and broken peers, against services that the tests start themselves."""

import http.client
import json
import queue
import socket
import ssl
import subprocess
import sys

import grpc
import pytest
import service_tasks as tasks
from service_cluster import searching, solve, until
from support import mabfws

from mabfws._errors import Status
from mabfws._privacy import certificates
from mabfws._privacy.identity import COORDINATOR_HOST, METRICS_HOST, Identity, Role
from mabfws.client import Client, ServiceError
from mabfws.v1 import agent_pb2, agent_pb2_grpc, coordinator_pb2, coordinator_pb2_grpc, peer_pb2, peer_pb2_grpc

Code = grpc.StatusCode
POOL_HOST = Identity(Role.POOL, "pool").host


def code_of(call):
    with pytest.raises(grpc.RpcError) as raised:
        call()
    return raised.value.code()


def list_jobs(channel):
    return coordinator_pb2_grpc.CoordinatorStub(channel).List(coordinator_pb2.ListRequest(), timeout=10)


class MockAgent:
    """Registers, and then does only what the test says."""

    def __init__(self, channel, **registration):
        self._outbox = queue.Queue()
        registration = agent_pb2.Registration(**{"instance": "mock", "label": "mock", "port": 1, **registration})
        self._outbox.put(agent_pb2.FromAgent(registration=registration))
        self._call = agent_pb2_grpc.RegistryStub(channel).Serve(iter(self._outbox.get, None), timeout=30)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._outbox.put(None)
        self._call.cancel()

    def next(self, kind):
        for message in self._call:
            self._outbox.put(agent_pb2.FromAgent())
            if message.WhichOneof("body") == kind:
                return message

    def leave(self, attempt):
        self._outbox.put(agent_pb2.FromAgent(attempt=attempt, departure=agent_pb2.Departure()))


def link(channel, attempt, index, ticket):
    metadata = (("mabfws-job", attempt), ("mabfws-agent", str(index)), ("mabfws-ticket", ticket))
    return peer_pb2_grpc.PeerStub(channel).Link(metadata=metadata, timeout=10, request_iterator=iter(()))


@pytest.mark.parametrize("words", [["mabfws_coordinator"], ["mabfws_agent"], ["mabfws", "list"]])
def test_nothing_runs_in_plain_text_unless_asked(words):
    ended = subprocess.run([sys.executable, "-m", *words], capture_output=True, text=True, timeout=30)
    assert ended.returncode == 31 and "--insecure-plaintext" in ended.stderr


@pytest.mark.parametrize("kind", ["plain text", "no certificate", "another authority"])
def test_a_stranger_gets_no_connection(shared, tmp_path, kind):
    certificates.make_authority(tmp_path)
    certificates.issue(tmp_path, Identity(Role.CLIENT, "alice"), tmp_path / "own")
    own = [(tmp_path / "own" / name).read_bytes() for name in ("tls.key", "tls.crt")]
    root = (shared.folder / "authority/ca.crt").read_bytes()
    credentials = grpc.ssl_channel_credentials(root, *(own if kind == "another authority" else ()))
    for service, host in ((shared.coordinator, COORDINATOR_HOST), (shared.agents[0], POOL_HOST)):
        options = [("grpc.ssl_target_name_override", host), ("grpc.enable_http_proxy", 0)]
        if kind == "plain text":
            channel = grpc.insecure_channel(service.address, options[1:])
        else:
            channel = grpc.secure_channel(service.address, credentials, options)
        with channel:
            assert code_of(lambda: list_jobs(channel)) == Code.UNAVAILABLE  # noqa: B023


def test_a_failed_handshake_is_explained_in_one_line(shared, tmp_path):
    assert mabfws("certs", "init", tmp_path).returncode == 0
    ended = mabfws("list", "--coordinator", shared.coordinator.address, "--certs", tmp_path / "client", "--wait", 0)
    assert ended.returncode == 32 and "same authority" in ended.stderr and ended.stderr.count("\n") == 1


def test_each_role_can_do_only_its_own_part(shared):
    before = shared.coordinator.metric("mabfws_refused_total", reason="identity")
    for role in (Role.POOL, Role.AGENT, Role.MONITOR):
        assert code_of(lambda role=role: list_jobs(shared.channel(role, "alice"))) == Code.PERMISSION_DENIED
    for role, owner in ((Role.CLIENT, ""), (Role.POOL, "ann"), (Role.AGENT, ""), (Role.AGENT, "bob")):
        with MockAgent(shared.channel(role, "ann"), owner=owner) as mock:
            assert code_of(lambda: mock.next("welcome")) == Code.PERMISSION_DENIED
    assert shared.coordinator.metric("mabfws_refused_total", reason="identity") == before + 7


def test_a_second_process_cannot_displace_an_owners_agent(shared):
    with MockAgent(shared.channel(Role.AGENT, "cat"), owner="cat") as first:
        assert first.next("welcome")
        with MockAgent(shared.channel(Role.AGENT, "cat"), owner="cat", instance="other") as second:
            assert code_of(lambda: second.next("welcome")) == Code.ALREADY_EXISTS


def test_an_agent_cannot_pose_as_the_coordinator(shared):
    client = Client(shared.agents[0].address, certs=shared.certs(Role.CLIENT, "alice"), wait=0)
    with client, pytest.raises(ServiceError, match="cannot reach the coordinator"):
        client.submit(tasks.QUICK)


def test_a_client_sees_only_its_own_jobs(shared):
    alice, eve = shared.client(), shared.client("eve")
    job = alice.submit(tasks.ENDLESS).id
    for state in ("running", "finished"):
        for call in (eve.get, eve.cancel, eve.wait):
            with pytest.raises(ServiceError) as raised:
                call(job)
            assert raised.value.code == Code.NOT_FOUND
        assert not list(eve.list())
        assert alice.get(job).state == state
        alice.cancel(job)


def test_a_link_needs_the_assigned_certificate_and_ticket_and_nonsense_on_it_names_its_sender(start):
    cluster = start()
    ann, bob = tasks.AGENTS
    (agent,) = cluster.registered([cluster.owner(tasks.QUICK.factors[0])])
    client = cluster.client(wait=10)

    def channel(role, name):
        return cluster.channel(role, name, agent.address, Identity(Role.AGENT, ann).host)

    with (
        socket.create_server(("127.0.0.1", 0)) as mute,
        MockAgent(
            cluster.channel(Role.AGENT, bob), owner=bob, allowed_clients=["*"], port=mute.getsockname()[1]
        ) as mock,
    ):
        mock.next("welcome")
        job = client.submit_owners([ann, bob]).id
        given = mock.next("assignment")
        ticket = given.assignment.roster[0].ticket
        for role, name, shown in ((Role.AGENT, "eve", ticket), (Role.CLIENT, bob, ticket), (Role.AGENT, bob, "guess")):
            call = link(channel(role, name), given.attempt, 1, shown)
            assert code_of(lambda call=call: next(call)) == Code.PERMISSION_DENIED
        assert client.get(job).state == "running"

        frames = queue.Queue()
        frames.put(peer_pb2.Frame(envelopes=[b"\xff" * 40]))
        metadata = (("mabfws-job", given.attempt), ("mabfws-agent", "1"), ("mabfws-ticket", ticket))
        call = peer_pb2_grpc.PeerStub(channel(Role.AGENT, bob)).Link(iter(frames.get, None), metadata=metadata)
        mock.leave(given.attempt)
        result = client.wait(job)
        frames.put(None)
        call.cancel()
    assert result.status is Status.FAILED and bob in result.message and client.get(job).attempts == 1


def test_a_forged_token_or_malformed_batch_fails_that_job_and_names_its_sender(start):
    cluster = start()
    (sender, receiver), client = cluster.owners(tasks.QUICK), cluster.client()
    for damage in ("token", "count"):
        faulty = cluster.faulty_replacement(sender, damage)
        job = client.submit_owners(tasks.AGENTS).id
        result = client.wait(job)
        assert result.status is Status.FAILED and client.get(job).attempts == 1
        assert result.message == "agent 'secret-ann' sent a forged token or a malformed message"
        faulty.kill()
    sender.start()
    cluster.registered([sender])
    assert client.wait(client.submit_owners(tasks.AGENTS).id).status is Status.SOLVED
    assert receiver.metric("mabfws_agent_jobs_total", status="failed") == 2


def test_a_caller_checks_who_answers_at_a_peers_address(start):
    cluster = start("--max-attempts", 1)
    ann, bob = tasks.AGENTS
    (eve,) = cluster.registered([cluster.owner(tasks.task(agents=["eve"]).factors[0])])
    first, second = tasks.QUICK.factors
    cluster.registered([cluster.owner(first, "--advertise", eve.address), cluster.owner(second)])
    client = cluster.client()
    result = client.wait(client.submit_owners([ann, bob]).id)
    assert result.status is Status.FAILED and f"{ann} could not be reached" in result.message
    assert eve.metric("mabfws_refused_total") == 0  # the handshake failed, so no call arrived


def test_metrics_off_loopback_are_for_the_monitor_alone(start):
    cluster = start("--host", "0.0.0.0")

    def scrape(role):
        context = ssl.create_default_context(cafile=cluster.folder / "authority/ca.crt")
        if role:
            context.load_cert_chain(*(cluster.certs(role, "m") / name for name in ("tls.crt", "tls.key")))
        connection = http.client.HTTPConnection("127.0.0.1", cluster.coordinator.event("listening")["metrics_port"])
        connection.connect()
        with context.wrap_socket(connection.sock, server_hostname=METRICS_HOST) as connection.sock:
            connection.request("GET", "/metrics")
            answer = connection.getresponse()
            return answer.status, b"mabfws_jobs" in answer.read()

    assert scrape(Role.MONITOR) == (200, True)
    assert scrape(Role.CLIENT) == (403, False)
    for attempt in (lambda: scrape(None), cluster.coordinator.metrics_text):
        with pytest.raises(OSError):
            attempt()


def test_a_pool_job_leaves_nothing_private_in_storage_answers_logs_or_metrics(shared):
    client = shared.client()
    stub = coordinator_pb2_grpc.CoordinatorStub(shared.channel())

    def exposed():
        services = [shared.coordinator, *shared.agents]
        places = [path.read_bytes() for path in (*shared.state.iterdir(), *(s.log for s in services))]
        places += [service.metrics_text().encode() for service in services]
        places += [stub.Get(coordinator_pb2.JobRequest(id=job.id)).SerializeToString() for job in client.list()]
        return any(b"secret" in place for place in places)

    def series():
        return {(s.name, *s.labels.items()) for each in (shared.coordinator, *shared.agents) for s in each.samples()}

    before = series()
    assert "secret-advance" in str(solve(client, tasks.QUICK).plan)
    hopeless = solve(client, tasks.task(goal="(secret-skill secret-ann s0 s0)"))
    assert hopeless.status is Status.UNSOLVABLE and "secret-skill secret-ann s0 s0" in hopeless.message
    running = client.submit(tasks.ENDLESS).id
    searching(client, running)
    assert not exposed()
    client.cancel(running)
    assert series() == before
    for service in (shared.coordinator, *shared.agents):
        assert all({"time", "level", "event"} <= json.loads(line).keys() for line in service.log.open())

    stub.Submit(coordinator_pb2.SubmitRequest(plain=coordinator_pb2.PlainTask(files=tasks.files())))
    until(exposed)  # the search does find a task that was not sealed
