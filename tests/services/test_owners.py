"""Each owner keeps its model."""

import json
import signal
import subprocess
import sys

import grpc
import market
import porters
import pytest
import service_tasks as tasks
from mabfws_agent.executions import Executions
from mabfws_agent.job_store import JobStore
from mabfws_agent.modes import OwnerMode, Refusal
from mabfws_agent.source import Source
from service_cluster import Cluster, until
from support import mabfws

from mabfws import Load
from mabfws._errors import Status
from mabfws._plans.text import read_plan
from mabfws._plans.validate import validate, validate_plan
from mabfws._privacy.identity import Role
from mabfws._privacy.policy import Consent
from mabfws.client import OwnerClient, ServiceError
from mabfws.v1 import agent_pb2

NAMES = ("ann", "bob")  # public here: they are in the certificates
TASK = tasks.task(agents=NAMES)


@pytest.fixture(scope="module")
def owned(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("owners")) as cluster:
        ann, bob = TASK.factors
        agents = [cluster.owner(ann, "--share", "reachability", "--owner", "ann-at-home"), cluster.owner(bob)]
        cluster.agents = cluster.registered(agents)
        yield cluster


def run(cluster, names=NAMES, **options):
    client = cluster.client(wait=20)
    job = client.submit_owners(names, **options).id
    return job, client.wait(job)


def own_steps(cluster, agents, job):
    return [cluster.owner_client(agent, name).steps(job, wait=20) for agent, name in zip(agents, NAMES, strict=True)]


def merged(shares):
    return sorted((step for share in shares for step in share.steps), key=lambda step: step.position)


def assert_nothing_private(cluster):
    places = [path.read_bytes() for path in (*cluster.state.iterdir(), *(s.log for s in cluster.services))]
    places += [service.metrics_text().encode() for service in cluster.services]
    assert not any(b"secret" in place for place in places)


def test_the_client_gets_the_order_and_each_owner_its_own_steps(owned):
    job, result = run(owned)
    shares = own_steps(owned, owned.agents, job)
    assert [{step.agent for step in share.steps} for share in shares] == [{"ann"}, {"bob"}]
    plan = merged(shares)
    assert validate(TASK, plan) == result.cost == shares[0].cost
    assert result.makespan == shares[0].makespan == max(step.start for step in plan) + 1
    assert [(s.agent, s.start, s.waits) for s in result.plan] == [(s.agent, s.start, s.waits) for s in plan]
    assert any(step.waits for step in shares[1].steps)
    assert {step.action for step in result.plan} == {"?"}
    assert (result.duration, shares[0].duration, shares[0].load) == (None, None, Load(2, 2))
    assert_nothing_private(owned)


def test_the_commands(owned, tmp_path):
    submitted = mabfws("submit", "--owners", "Ann", "bob", "--json", *owned.flags())
    assert json.loads(submitted.stdout)["status"] == "solved"
    for agent, name in zip(owned.agents, NAMES, strict=True):
        fetched = mabfws("steps", "--agent", agent.address, "--certs", owned.certs(Role.AGENT, name))
        assert json.loads(submitted.stdout)["job"] in fetched.stdout
        (tmp_path / name).write_text(fetched.stdout)
    assert validate(TASK, read_plan(tmp_path)) == json.loads(submitted.stdout)["cost"]


def test_only_the_owner_reads_the_steps(owned):
    job, _ = run(owned)

    def steps(role, name):
        with OwnerClient(owned.agents[0].address, certs=owned.certs(role, name), name="ann") as client:
            return client.steps(job).steps

    assert steps(Role.CLIENT, "ann-at-home") == steps(Role.AGENT, "ann") != ()
    for role, name in ((Role.AGENT, "bob"), (Role.CLIENT, "alice"), (Role.CLIENT, "ann")):
        with pytest.raises(ServiceError) as raised:
            steps(role, name)
        assert raised.value.code == grpc.StatusCode.PERMISSION_DENIED


def test_an_owner_says_who_may_start_jobs(owned):
    with pytest.raises(ServiceError, match="--allow-client eve") as raised:
        owned.client("eve").submit_owners(NAMES)
    assert raised.value.code == grpc.StatusCode.PERMISSION_DENIED


def test_the_agent_itself_refuses_other_clients_and_any_model_that_is_sent(tmp_path):
    source, store = Source("ann", tasks.write(tmp_path, agents=NAMES)), JobStore(None, 10)
    mode = OwnerMode("ann", source, frozenset({"alice"}), Consent("states"), store, Executions("ann", source, store))
    assert mode.accept("try", agent_pb2.Assignment(job="a", client="alice")).model() == TASK.factors[0]
    for assignment in (agent_pb2.Assignment(client="eve"), agent_pb2.Assignment(client="alice", sealed_factor=b"x")):
        with pytest.raises(Refusal):
            mode.accept("try", assignment)


def test_the_strictest_owner_decides_what_is_shared(owned):
    assert run(owned, ["ann"])[1].share == "reachability"
    _, result = run(owned, share="reachability")
    assert result.share == "states"
    assert not any(agent.reachability_answers for agent in result.agents)
    _, result = run(owned, search="mafsb")
    assert result.status is Status.BAD_INPUT and "'bob' does not allow" in result.message


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--model", "m:m", "--name", "a"], "--allow-client"),
        (["--model", "m:m", "--allow-client", "*"], "--name"),
        (["--domain", "d"], "--domain and --problem"),
        (["--allow-client", "alice"], "--allow-client is for an agent with"),
    ],
)
def test_an_agent_does_not_start_half_configured(words, cause):
    command = [sys.executable, "-m", "mabfws_agent", "--insecure-plaintext", *words]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=30)
    assert ended.returncode == 31 and cause in ended.stderr


def test_a_dead_owner_is_waited_for_and_then_named_and_steps_outlive_a_restart(start):
    cluster = start("--agent-wait", 4)
    agents, client = cluster.owners(TASK), cluster.client()
    first, _ = run(cluster)
    before = own_steps(cluster, agents, first)

    def lose_bob():
        cluster.until_idle()
        agents[1].freeze()
        job = client.submit_owners(NAMES).id
        assert client.get(job).state == "running"
        agents[1].kill()
        return job

    second = lose_bob()
    agents[1].restart()
    assert client.wait(second).status is Status.SOLVED
    assert validate(TASK, merged(own_steps(cluster, agents, second)))
    assert own_steps(cluster, agents, first) == before

    third = lose_bob()
    result = client.wait(third)
    assert result.status is Status.FAILED and "agent bob was lost" in result.message
    assert cluster.owner_client(agents[0], "ann").steps(third).message == result.message


def test_under_optimize_an_owner_that_died_still_has_its_steps_of_the_best_plan(start):
    cluster, task = start("--agent-wait", 1), tasks.task(agents=NAMES, levers=40, shortcut=True)
    agents, client = cluster.owners(task), cluster.client()
    job = client.submit_owners(NAMES, optimize=True).id
    until(lambda: client.get(job).progress.best_cost == 4)
    agents[0].signal(signal.SIGKILL)
    result = client.wait(job)
    assert (result.status, result.cost, result.optimal) == (Status.SOLVED, 4, False)
    assert "broke off: agent ann was lost" in result.message
    agents[0].kill()
    agents[0].restart()
    assert validate(task, merged(own_steps(cluster, agents, job))) == 4


def test_a_private_goal_out_of_reach_is_named_only_to_its_owner(start):
    cluster = start()
    agents = cluster.owners(tasks.task(agents=NAMES, goal="(secret-skill ann s0 s0)"))
    job, result = run(cluster)
    ann, bob = own_steps(cluster, agents, job)
    assert result.status is ann.status is bob.status is Status.UNSOLVABLE
    assert "(secret-skill ann s0 s0)" in ann.message
    assert "secret" not in bob.message + result.message
    assert_nothing_private(cluster)


MODEL = """
import threading

from mabfws import BlackBox, Move

def charge_then_go(battery, facts):
    if battery < 2:
        yield Move("secret-charge", battery + 1)
    elif "(reached s1)" in facts:
        yield Move("secret-drive", 0, add=["(reached finish)"], delete=["(reached s1)"])

def fail(battery, facts):
    raise ValueError("secret formula")

def hang(battery, facts):
    threading.Event().wait()

FACTS = ["(reached s1)", "(reached finish)"]
working, broken, stuck = (BlackBox(facts=FACTS, initial=0, successors=each) for each in (charge_then_go, fail, hang))
"""


def with_black_box(cluster, model, *flags):
    (cluster.folder / "bob.py").write_text(MODEL)
    words = ["--model", f"{cluster.folder / 'bob.py'}:{model}", "--allow-client", "*", *flags]
    bob = cluster.agent(*cluster.security(Role.AGENT, "bob"), *words)
    return cluster.registered([cluster.owner(TASK.factors[0]), bob])


@pytest.mark.parametrize("share", ["states", "plans"])
def test_owners_get_times_only_if_they_share_plans(start, share, tmp_path):
    cluster, task = start(), porters.task()
    agents = cluster.registered([cluster.owner(factor, "--share", share) for factor in task.factors])
    job, result = run(cluster)
    plan = merged(own_steps(cluster, agents, job))
    assert {step.duration for step in plan if step.action == "secret-go"} == {2.5, 7}
    assert {step.duration for step in result.plan} == {None}
    assert any(step.waits for step in plan)
    verdict = validate_plan(task, plan)
    if share == "plans":
        assert (result.cost, result.duration) == pytest.approx(verdict[:2])
    else:
        assert {result.duration, *(step.begins for step in plan)} == {None}
    assert_nothing_private(cluster)


def test_owners_get_their_times_and_violated_preferences_from_a_timeline_and_its_repair(start):
    cluster, task = start(), market.task((":condition (and)", ":condition (at start (secret-swept))"))
    agents = cluster.owners(task, "--share", "reachability")
    job, first = run(cluster)
    again, second = run(cluster, repair=job)
    for each, result in ((job, first), (again, second)):
        shares = own_steps(cluster, agents, each)
        assert "".join(f"{step}\n" for step in merged(shares)) == market.PLAN.replace("10.002", "10.000")
        assert [set(share.violated) for share in shares] == [{market.PUBLIC, market.ANNS}, {market.PUBLIC}]
        assert (result.cost, result.duration) == (validate(task, merged(shares)), 15)
        assert not any(word in repr(result) for word in ("secret", "tidy", "build", "sell"))
    assert (first.repaired, second.repaired) == (None, True)
    assert_nothing_private(cluster)


def test_a_black_box_joins_a_pddl_agent_job_after_job(start):
    cluster = start()
    agents = with_black_box(cluster, "working")
    for _ in range(2):
        job, result = run(cluster)
        _, bob = own_steps(cluster, agents, job)
        assert result.status is Status.SOLVED
        assert [step.action for step in bob.steps] == ["secret-charge", "secret-charge", "secret-drive"]
    assert_nothing_private(cluster)


def test_only_its_owner_gets_the_text_of_a_black_boxs_exception(start):
    cluster = start()
    agents = with_black_box(cluster, "broken")
    job, result = run(cluster)
    ann, bob = own_steps(cluster, agents, job)
    assert result.status is Status.FAILED and "bob" in result.message
    assert "secret formula" in bob.message and "secret" not in ann.message + result.message
    assert_nothing_private(cluster)


def test_a_black_box_that_hangs_cannot_hold_a_job_or_its_agents_exit(start):
    cluster = start()
    ann, bob = with_black_box(cluster, "stuck")
    assert run(cluster, time_limit=0.5)[1].status is Status.TIME_LIMIT
    until(lambda: not ann.metric("mabfws_agent_busy"))
    bob.signal(signal.SIGTERM)
    assert bob.process.wait(10) == 0


def test_an_owner_can_hide_its_costs_and_read_all_that_its_agent_sent(start, tmp_path):
    cluster, path = start(), tmp_path / "sent.jsonl"
    ann, bob = TASK.factors
    cluster.registered([cluster.owner(ann), cluster.owner(bob, "--hide-costs", "--transcript", path)])
    _, refused = run(cluster, optimize=True)
    assert (refused.status, refused.message) == (
        Status.BAD_INPUT,
        "this search discloses costs, which agent 'bob' does not allow",
    )
    job, result = run(cluster)
    assert result.cost == 4 and "costs" not in result.disclosed and "shortening" in result.disclosed
    entries = [json.loads(line) for line in path.read_text().split("\n")[:-1]]
    assert entries[0]["registration"]["owner"] == "bob"
    assert {(entry["from"], entry["to"]) for entry in entries} == {("bob", "ann"), ("bob", "coordinator")}
    (done,) = (entry for entry in entries if entry["kind"] == "done")
    assert (done["job"], done["masked_cost"]) == (job, {"under_the_mask": 2})
    assert "secret" not in path.read_text()


def test_owners_who_share_plans_get_times_and_can_ask_for_the_soonest_end(start):
    cluster = start()
    agents = cluster.registered([cluster.owner(factor, "--share", "plans") for factor in TASK.factors])
    job, result = run(cluster, objective="makespan")
    shares = own_steps(cluster, agents, job)
    assert (result.share, result.duration, result.loads) == ("plans", 3, {})
    assert [(share.duration, share.load) for share in shares] == [(3, Load(2, 2))] * 2
    assert [step.begins for step in shares[1].steps] == [0, 2]
    assert {(step.cost, step.begins) for step in result.plan} == {(0, None)}
    assert_nothing_private(cluster)


def test_owners_repair_an_earlier_jobs_plan_each_from_its_own_steps(owned):
    job, first = run(owned)
    again, result = run(owned, repair=job)
    assert (first.repaired, result.repaired) == (None, True)
    assert merged(own_steps(owned, owned.agents, again)) == merged(own_steps(owned, owned.agents, job))
    with pytest.raises(ServiceError, match="finished job of yours"):
        run(owned, repair="0123")
    assert_nothing_private(owned)


def test_the_plan_of_a_job_that_is_still_running_is_not_repaired(start):
    cluster = start()
    cluster.owners(tasks.task(agents=NAMES, levers=40, shortcut=True))
    client = cluster.client()
    job = client.submit_owners(NAMES, optimize=True).id
    until(lambda: client.get(job).best)
    with pytest.raises(ServiceError, match="finished job of yours"):
        client.submit_owners(NAMES, repair=job)


def test_later_jobs_push_no_unfinished_one_out_of_the_store():
    store = JobStore(None, 1)
    store.begin("long")
    store.begin_execution("long", 0, b"", b"")
    store.add_entries("long", [b"step"])
    for job in ("first", "second"):
        store.begin(job)
        store.settle(agent_pb2.Verdict(job=job))
    assert store.entries("long") == [b"step"]
    store.settle(agent_pb2.Verdict(job="long"))
    store.begin("third")
    assert [job for job in ("long", "first", "second", "third") if store.get(job)] == ["third"]
