"""Fleet models in the pool, and with owners who keep them."""

import json
import signal
import sqlite3
from contextlib import closing

import carriers
import pytest
from carriers import NAMES, trading
from mabfws_agent.job_store import MIGRATIONS, JobStore
from mabfws_agent.service import _blur_secret
from mabfws_coordinator.incumbent import Incumbent
from mabfws_coordinator.plans import Plans
from service_cluster import Cluster, until

from mabfws import InputError, MabfwsError, Status
from mabfws._cli import main
from mabfws._fleet.stored import fleet_part_from_bytes, fleet_part_to_bytes
from mabfws._privacy.identity import Role
from mabfws._protocol.control.outcome import Outcome
from mabfws._routes import FleetPart
from mabfws._service.database import open_database
from mabfws.client import Client, ServiceError
from mabfws.v1 import agent_pb2, coordinator_pb2

pytestmark = pytest.mark.filterwarnings("ignore:.*great-circle")

ORDERS = 12
BLIND = {"share": "trades", "hide_costs": True}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Three owners, of whom the last does not settle, and a pool of two."""
    with Cluster(tmp_path_factory.mktemp("fleets")) as cluster:
        cluster.models = carriers.write(cluster.folder / "models", orders=ORDERS)
        cluster.agents = {}
        for name in NAMES:
            own = "--fleet", cluster.models / f"{name}.json", "--state", cluster.folder / f"home-{name}"
            consent = "--allow-client", "alice", "--share", "plans", *["--allow-settle"] * (name != "cid")
            cluster.agents[name] = cluster.agent(*cluster.security(Role.AGENT, name), *own, *consent)
        cluster.pool(2)
        cluster.registered(cluster.agents.values())
        yield cluster


@pytest.fixture
def run(capsys):
    handler = signal.getsignal(signal.SIGTERM)
    yield lambda *words: (main(list(map(str, words))), *capsys.readouterr())
    signal.signal(signal.SIGTERM, handler)


@pytest.fixture
def steps(cluster, run):
    def of(name, job, *flags):
        own = "--agent", cluster.agents[name].address, *cluster.security(Role.AGENT, name)
        return run("steps", job, *own, "--wait", 30, *flags)[1]

    return of


@pytest.fixture
def answers(steps):
    return lambda job, names=NAMES: [json.loads(steps(name, job, "--json")) for name in names]


def test_a_sealed_job_settles_and_a_later_client_gets_its_routes(cluster, run, tmp_path):
    folder = carriers.write(tmp_path / "task", NAMES[:2], too_heavy=1)
    code, out, err = run("submit", folder, "--share=trades", "--hide-costs", "--settle", "--json", *cluster.flags())
    answer = json.loads(out)
    assert (code, carriers.served([answer])) == (4, carriers.stops_of(8, NAMES[:2])), err
    assert [each["owner"] for each in answer["settlements"]] == ["ann", "bob"] and "of bob: too heavy" in err
    code, out, _ = run("get", answer["job"], "--json", "--output", tmp_path / "routes.json", *cluster.flags())
    assert (code, json.loads(out)) == (4, answer)
    assert len(json.loads((tmp_path / "routes.json").read_text())["routes"]) == len(answer["routes"])


def test_a_plain_job_is_read_and_checked_by_the_coordinator(cluster):
    client = cluster.client()
    fleets = {name: json.dumps(carriers.model(name)).replace("secret", "plain") for name in NAMES[:2]}
    job = client._stub.Submit(coordinator_pb2.SubmitRequest(plain={"fleets": fleets}), timeout=60)
    result = client.wait(job.id)
    assert result.status is Status.SOLVED and sum(step.action == "pickup" for step in result.plan) == 16
    told = client._stub.Get(coordinator_pb2.JobRequest(id=job.id)).plan
    assert (told.cost, len(told.steps)) == (result.cost, len(result.plan))
    texts = [agent_pb2.FactorText(agent=name, fleet=text).SerializeToString() for name, text in fleets.items()]
    idle = {index: fleet_part_to_bytes(FleetPart(1, name)) for index, name in enumerate(fleets)}
    with pytest.raises(MabfwsError, match="shipment 1 of ann"):
        Plans(coordinator_pb2.MODE_PLAIN, list(fleets), texts).after(
            None, Outcome(Status.SOLVED, unserved=(0, 0)), idle
        )


def test_each_owner_gets_only_its_own_and_the_client_only_the_total(cluster, run, steps, answers, tmp_path):
    code, out, _ = run("submit", "--owners", *NAMES, "--share=trades", "--hide-costs", "--json", *cluster.flags())
    answer = json.loads(out)
    owns = answers(job := answer["job"])
    assert (code, answer["plan"], answer["routes"], answer["left_out"]) == (0, None, None, [])
    assert answer["cost"] == pytest.approx(sum(own["load"]["cost"] for own in owns), abs=0.01)
    assert carriers.served(owns) == carriers.stops_of(ORDERS) and carriers.traded(owns)
    for name, own in zip(NAMES, owns, strict=True):
        assert {route["owner"] for route in own["routes"]} == {name}
        assert own["cost"] is None and "no total" in own["why_no_cost"]
        text = steps(name, job, "--output", tmp_path / "own.csv", "--report", tmp_path / "own.html")
        seen = json.dumps(own) + text + (tmp_path / "own.csv").read_text() + (tmp_path / "own.html").read_text()
        assert [other for other in NAMES if f"-van-{other}" in seen or f"-stop-{other}" in seen] == [name]
        with closing(sqlite3.connect(cluster.folder / f"home-{name}" / "steps.sqlite")) as database:
            (verdict,) = database.execute("SELECT verdict FROM jobs WHERE id = ?", (job,)).fetchone()
        assert agent_pb2.Verdict.FromString(verdict).cost == 0
        assert job not in [line["job"] for line in cluster.agents[name].events("job-discloses-costs")]
    assert run("get", job, "--output", tmp_path / "none.json", *cluster.flags())[0] == 31
    places = [path.read_bytes() for path in (*cluster.state.iterdir(), *(s.log for s in cluster.services))]
    assert not any(b"secret-" in place for place in (*places, *(s.metrics_text().encode() for s in cluster.services)))


def test_two_owners_settle_and_no_total_is_told(cluster, run, answers):
    client = cluster.client(wait=20)
    seen = list(client.watch(job := client.submit_owners(NAMES[:2], settle=True, **BLIND).id))
    result = seen[-1].result
    assert (result.status, result.cost, result.settlements) == (Status.SOLVED, None, ())
    assert {each.best_cost for each in (*result.history, *(news.progress for news in seen))} == {None}
    assert run("get", job, *cluster.flags())[1].startswith("; no total cost is told")
    (ann,), (bob,) = (own["settlements"] for own in answers(job, NAMES[:2]))
    assert (ann["owner"], bob["owner"]) == NAMES[:2] and ann["payment"] == -bob["payment"] != 0
    assert cluster.agents["ann"].event("job-discloses-costs")["job"] == job


def test_at_plans_owners_hear_the_total(cluster, answers):
    client = cluster.client(wait=20)
    result = client.wait(job := client.submit_owners(NAMES[1:]).id)
    assert result.cost and [own["cost"] for own in answers(job, NAMES[1:])] == [result.cost] * 2
    assert cluster.agents["cid"].event("job-discloses-costs")["job"] == job


@pytest.mark.parametrize(
    ("options", "status", "said"),
    [
        ({"settle": True}, Status.BAD_INPUT, "settles, which agent 'cid' does not allow"),
        ({"width": 1}, Status.BAD_INPUT, "width is for tasks in PDDL"),
    ],
)
def test_an_owner_refuses_what_it_does_not_allow_or_have(cluster, options, status, said):
    client = cluster.client(wait=20)
    result = client.wait(client.submit_owners(NAMES, **options).id)
    assert result.status is status and said in result.message


def test_an_older_coordinator_is_sent_nothing_that_it_would_ignore(cluster, monkeypatch):
    monkeypatch.setattr(Client, "_version", lambda _: 4)
    client = cluster.client()
    with pytest.raises(InputError, match="protocol version 4"):
        client.submit_owners(NAMES, settle=True)
    with pytest.raises(InputError, match="protocol version 4"):
        client.submit(cluster.models)


def stored_plan(cluster, job):
    with closing(sqlite3.connect(cluster.state / "jobs.sqlite")) as database:
        (kept,) = database.execute("SELECT kept FROM jobs WHERE id = ?", (job,)).fetchone()
    return Incumbent.from_text(kept)


def served_by(cluster, name, attempt, plan):
    with closing(sqlite3.connect(cluster.folder / f"home-{name}" / "steps.sqlite")) as database:
        (data,) = database.execute("SELECT data FROM parts WHERE (attempt, plan) = (?, ?)", (attempt, plan)).fetchone()
    return fleet_part_from_bytes(data).served_by


@pytest.mark.parametrize("fate", ["returns", "stays away", "returns with another model"])
def test_an_owner_that_is_killed_in_mid_trade_loses_no_order_and_none_is_served_twice(cluster, answers, fate, request):
    client, victim = cluster.client(wait=20), cluster.agents["bob"]
    job = client.submit_owners(NAMES, optimize=True, time_limit=600, **BLIND).id
    request.addfinalizer(lambda: client.cancel(job))  # or a failure would hold up the other tests
    trading(client, job, attempt=1)
    until(lambda: stored_plan(cluster, job).plan > 1)  # the first has no trades
    victim.kill()
    until(lambda: client.get(job).state == "queued")
    kept = stored_plan(cluster, job)
    expected, attempts = carriers.stops_of(ORDERS), {"returns": 2, "stays away": 1}.get(fate, 3)
    if fate == "returns with another model":  # the stored plan lacks its new order, so the job starts over
        carriers.write(cluster.models, ["bob"], orders=ORDERS + 1)
        expected |= carriers.stops_of(ORDERS + 1, ["bob"])
    if fate != "stays away":
        victim.restart()
        trading(client, job, attempts)
    if fate == "returns":  # it goes on from the stored plan
        again = until(lambda: (now := stored_plan(cluster, job)).attempt != kept.attempt and now)
        for name in NAMES:
            assert served_by(cluster, name, again.attempt, 1) == served_by(cluster, name, kept.attempt, kept.plan)
    ended = client.cancel(job)
    if fate == "stays away":
        victim.restart()
    owns = answers(job)
    assert (ended.status, ended.attempts, carriers.served(owns)) == (Status.SOLVED, attempts, expected)
    assert carriers.traded(owns) or fate == "returns with another model"
    carriers.write(cluster.models, ["bob"], orders=ORDERS)
    cluster.owner_client(victim, "bob").reload()


def test_reload_takes_a_good_model_and_keeps_the_old_one_for_a_bad(cluster):
    client, own = cluster.client(wait=20), cluster.owner_client(cluster.agents["cid"], "cid")
    carriers.write(cluster.models, ["cid"], orders=2, too_heavy=1)
    own.reload()
    (cluster.models / "cid.json").write_text('{"vehicles": 3}')
    with pytest.raises(ServiceError, match=r"the old model is kept: .*cid\.json"):
        own.reload()
    result = client.wait(job := client.submit_owners(["cid"], **BLIND).id)
    assert (result.status, result.left_out, result.cost) == (Status.PARTIAL, (), None)
    assert own.steps(job, wait=20).left_out == ("shipment 5 of cid: too heavy",)
    carriers.write(cluster.models, ["cid"], orders=ORDERS)
    own.reload()


def test_the_blur_secret_outlives_a_restart_and_new_keys_and_an_older_store_keeps_its_parts(cluster, tmp_path):
    with closing(open_database(tmp_path / "steps.sqlite", MIGRATIONS[:2])) as database, database:
        database.execute("INSERT INTO jobs (id) VALUES ('job')")
        database.execute("INSERT INTO parts VALUES ('job', 'attempt', '1', x'07')")

    def secret(folder, name):
        with closing(JobStore(folder, 9)) as store:
            assert not folder or store.part("job", "attempt", 1, b"") == b"\7"
            return _blur_secret(store, name and cluster.credentials(Role.AGENT, name))

    assert secret(tmp_path, None) == secret(tmp_path, None) == secret(tmp_path, "ann")
    assert secret(None, "ann") == secret(None, "ann") != secret(None, "bob")
    assert secret(None, None) != secret(None, None)


def test_the_incumbent_keeps_what_is_left_out_and_that_it_has_no_cost():
    for unserved in ((0, 0), (5, 2), None):
        text = Incumbent.of(Outcome(Status.PARTIAL, plan=3, unserved=unserved), "attempt", 0, []).text()
        outcome = Incumbent.from_text(text).outcome
        assert (outcome.unserved, outcome.cost, "unserved" in text) == (unserved, None, bool(unserved))
