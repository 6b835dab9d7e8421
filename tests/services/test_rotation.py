"""Certificates that are renewed, end or are revoked while the services run."""

import http.client
import shutil
import ssl
from datetime import UTC, datetime, timedelta
from unittest.mock import patch

import grpc
import pytest
import service_tasks as tasks
from service_cluster import searching, solve, until
from support import mabfws

from mabfws._errors import MabfwsError, Status
from mabfws._privacy import certificates
from mabfws._privacy.credentials import read_certificate
from mabfws._privacy.identity import METRICS_HOST, Identity, Role
from mabfws._service import tls
from mabfws.client import Client, OwnerClient, ServiceError

NAMES = ("ann", "bob")


def certs(*words, code=0):
    done = mabfws("certs", *words)
    assert done.returncode == code, done.stderr
    return done.stdout + done.stderr


def issue(folder, role, name, seconds=None):
    """Into the place where a `Cluster` looks. With `seconds`, it ends that soon."""
    authority, home = folder / "authority", folder / f"{role}-{name}"
    certificates.make_authority(authority)
    if seconds is None:
        certificates.issue(authority, Identity(role, name), home)
    else:
        (home / "tls.crt").unlink(missing_ok=True)
        with patch.object(certificates, "datetime") as clock:
            clock.now.return_value = datetime.now(UTC) - timedelta(days=1, seconds=-seconds)
            certificates.issue(authority, Identity(role, name), home, days=1)
    return read_certificate(home / "tls.crt").not_valid_after_utc


def scrape(cluster, service, monitor):
    context = ssl.create_default_context(cafile=cluster.folder / "authority/ca.crt")
    context.load_cert_chain(monitor / "tls.crt", monitor / "tls.key")
    connection = http.client.HTTPConnection("127.0.0.1", service.event("listening")["metrics_port"])
    connection.connect()
    with context.wrap_socket(connection.sock, server_hostname=METRICS_HOST) as connection.sock:
        connection.request("GET", "/metrics")
        return connection.getresponse().status


def test_every_party_takes_its_new_certificate_without_a_restart_or_a_lost_job(start, tmp_path):
    parties = [(Role.COORDINATOR, "coordinator"), (Role.POOL, "pool"), (Role.CLIENT, "alice")]
    end = max(issue(tmp_path, *party, seconds=15) for party in parties)
    cluster = start("--host", "0.0.0.0")
    agents, client = cluster.pool(4), cluster.client(wait=20)
    job = client.submit(tasks.ENDLESS).id
    searching(client, job)
    renewed = [issue(tmp_path, *party) for party in parties]
    for service in (cluster.coordinator, *agents):
        service.event("certificates-reloaded")
    until(lambda: sum(len(agent.events("registered")) for agent in agents) == 6)  # those that are idle call again
    assert (client.get(job).state, client.get(job).attempts) == ("running", 1)
    client.cancel(job)
    until(lambda: all(len(agent.events("registered")) == 2 for agent in agents))
    until(lambda: datetime.now(UTC) > end + timedelta(seconds=2))
    for caller in (client, cluster.client()):
        assert solve(caller, tasks.task(agents="abcd")).status is Status.SOLVED
    assert scrape(cluster, cluster.coordinator, cluster.certs(Role.MONITOR, "m")) == 200
    assert agents[0].metric("mabfws_certificate_expiry_timestamp_seconds") == renewed[1].timestamp()
    assert not cluster.coordinator.events("agent-lost")


@pytest.mark.parametrize("party", [(Role.POOL, "pool"), (Role.COORDINATOR, "coordinator")], ids=lambda each: each[1])
def test_a_service_whose_certificate_has_ended_is_not_ready_until_it_is_renewed(start, tmp_path, party):
    cluster = start()
    (agent,) = cluster.pool(1)
    service = agent if party[0] is Role.POOL else cluster.coordinator
    issue(tmp_path, *party, seconds=5)
    service.event("certificates-reloaded")
    until(service.is_ready)
    assert "is valid only from" in service.event("certificate-void")["why"]
    assert not service.is_ready()
    if service is agent:
        until(lambda: cluster.coordinator.metric("mabfws_agents") == 0)
    issue(tmp_path, *party)
    until(service.is_ready)
    assert solve(cluster.client(wait=20), tasks.task(agents=["ann"])).status is Status.SOLVED


@pytest.mark.parametrize(("name", "cause"), [("tls.crt", "not a PEM"), ("revoked.txt", "revoked.txt:1")])
def test_a_damaged_folder_is_reported_and_the_old_certificates_stay(start, name, cause):
    cluster = start()
    cluster.pool(2)
    (cluster.certs(Role.COORDINATOR, "coordinator") / name).write_text("half a file")
    assert cause in cluster.coordinator.event("certificates-not-reloaded")["why"]
    assert solve(cluster.client(), tasks.QUICK).status is Status.SOLVED and cluster.coordinator.is_ready()


def test_a_revoked_client_is_shut_out_in_mid_call_and_the_others_go_on(start):
    cluster = start("--host", "0.0.0.0")
    cluster.pool(3)
    eve, alice, monitor = cluster.client("eve"), cluster.client(), cluster.certs(Role.MONITOR, "m")
    endless = tasks.task(agents=["solo"], goal="(reached finish) (reached s0)", levers=40)
    news = eve.watch(eve.submit(endless).id)
    next(news)
    assert scrape(cluster, cluster.coordinator, monitor) == 200
    for party in (("monitor", "m"), ("client", "eve")):
        assert "coordinator-coordinator: shuts out" in certs("revoke", cluster.folder / "authority", *party)
    for call in (lambda: list(news), lambda: list(eve.list()), lambda: cluster.client("eve").submit(tasks.QUICK)):
        with pytest.raises(ServiceError, match="revoked") as raised:
            call()
        assert raised.value.code == grpc.StatusCode.PERMISSION_DENIED
    assert scrape(cluster, cluster.coordinator, monitor) == 403
    assert solve(alice, tasks.QUICK).status is Status.SOLVED


def test_a_stolen_key_stays_out_when_its_owner_is_let_back_in(start, tmp_path):
    cluster, task = start(), tasks.task(agents=NAMES)
    (ann, bob), client, authority = cluster.owners(task), cluster.client(), tmp_path / "authority"
    home = cluster.certs(Role.AGENT, "bob")
    stolen = shutil.copytree(home, tmp_path / "thief/certs")
    certs("revoke", authority, "agent", "bob")
    until(lambda: any("revoked" in event["how"] for event in bob.events("coordinator-unreachable")))
    assert not bob.is_ready() and ann.is_ready()
    with pytest.raises(ServiceError, match="no agent is connected for bob"):
        client.submit_owners(NAMES)

    fresh = tmp_path / "fresh"
    for words in ([home], [home, "--readmit"], [fresh]):
        assert "is shut out" in certs("issue", authority, "agent", "bob", *words, code=31)
    certs("issue", authority, "agent", "bob", fresh, "--readmit")
    shutil.copytree(fresh, home, dirs_exist_ok=True)
    until(bob.is_ready)
    job = client.submit_owners(NAMES).id
    assert client.wait(job).status is Status.SOLVED and cluster.owner_client(bob, "bob").steps(job, wait=5).steps
    with OwnerClient(bob.address, certs=stolen) as thief, pytest.raises(ServiceError, match="revoked"):
        thief.steps(job)

    certs("revoke", authority, "agent", "bob")
    until(lambda: not bob.is_ready())


def test_a_client_seals_nothing_for_a_revoked_pool(start, tmp_path):
    cluster = start()
    cluster.pool(2)
    apart = shutil.copytree(tmp_path / "authority", tmp_path / "apart/authority")  # so the coordinator gets no list
    own = shutil.copytree(cluster.certs(Role.CLIENT, "alice"), tmp_path / "apart/client")
    certs("revoke", apart, "pool", "pool")
    with Client(cluster.coordinator.address, certs=own) as client, pytest.raises(MabfwsError, match="nothing was sent"):
        client.submit(tasks.QUICK)


def test_init_again_renews_no_revoked_party_and_a_coordinator_cannot_be_revoked(tmp_path):
    certs("init", tmp_path, "--days", 5)
    before = {name: (tmp_path / name / "tls.crt").read_bytes() for name in ("client", "pool")}
    certs("revoke", tmp_path / "authority", "client", "client")
    assert "client/client is shut out" in certs("init", tmp_path)
    assert [(tmp_path / name / "tls.crt").read_bytes() == old for name, old in before.items()] == [True, False]
    assert "new authority" in certs("revoke", tmp_path / "authority", "coordinator", "coordinator", code=31)
    assert tls.credentials_of(tmp_path / "coordinator", False, Role.COORDINATOR).revoked.keys() == {"client/client"}
