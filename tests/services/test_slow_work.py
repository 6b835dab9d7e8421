"""Work that takes long holds up nobody else, and ends when nobody wants it."""

import asyncio
import json
import os
import signal
import subprocess
import threading
import time
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import pytest
import service_slow_task as slow
import service_tasks as tasks
from mabfws_coordinator import execution_attempt, readers
from mabfws_coordinator.connected_agents import Member
from mabfws_coordinator.record import Record
from relay import write
from service_cluster import Cluster, solve, until
from support import MABFWS, free_ports

import mabfws
from mabfws import Change, Options, Status
from mabfws._cli import main, simulate
from mabfws._execution.coordinator import ExecutionCoordinator
from mabfws._grounding.grounder import FactorGrounder
from mabfws._net import worker
from mabfws._net.interruption import Interrupted, interruptible
from mabfws._pddl.writing import write_factor
from mabfws._privacy.identity import Identity, Role
from mabfws._protocol.transport.mailbox import VERSION
from mabfws._protocol.transport.wire import options_to_proto
from mabfws._service.guard import Refusal
from mabfws.client import ServiceError
from mabfws.v1 import coordinator_pb2, coordinator_pb2_grpc

NAMES = ("ann", "bob")
pytestmark = pytest.mark.timeout(120)


def test_only_grounding_is_broken_off():
    with interruptible(lambda: True):
        time.sleep(0.5)
        with pytest.raises(Interrupted):
            FactorGrounder(slow.task().factors[1]).grow(())
    assert signal.getsignal(signal.SIGURG) is signal.SIG_DFL


def test_a_step_that_was_to_be_brief_holds_neither_the_loop_nor_the_next_step():
    async def give_up():
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(worker.do(partial(FactorGrounder(slow.task().factors[1]).grow, ()), True), 0.1)
        return await worker.do(threading.current_thread, True)

    assert worker.run(give_up()) is threading.main_thread()


def test_each_agent_of_codmap_ends_at_the_time_limit_though_one_is_grounding(tmp_path):
    (addresses := tmp_path / "agents").write_text("".join(map("{}\t127.0.0.1:{}\n".format, NAMES, free_ports(2))))
    agents = []
    for factor in slow.task().factors:
        files = write(tmp_path / factor.agent, dict(zip(("domain", "problem"), write_factor(factor), strict=True)))
        words = ["codmap", *files, factor.agent, addresses, tmp_path / "plan", "--time-limit", "2"]
        agents.append(subprocess.Popen([*MABFWS, *words], stderr=subprocess.PIPE, text=True))
    try:
        said = [agent.communicate(timeout=60)[1] for agent in agents]
    finally:
        for agent in agents:
            agent.kill()
    assert [agent.returncode for agent in agents] == [23, 23] and all("time limit" in each for each in said)


@pytest.mark.parametrize("files", [slow.files(), slow.plain_files()], ids=["planning", "splitting"])
def test_simulate_ends_at_the_time_limit_while_grounding(tmp_path, monkeypatch, capsys, files):
    monkeypatch.setattr(simulate, "_GROUNDING_MARGIN_SECONDS", 0)
    agents = [] if ":agent" in files["domain.pddl"] else ["--agents", "fitter"]
    assert main(["simulate", *map(str, write(tmp_path, files)), *agents, "--time-limit", "0.2", "--json"]) == 23
    assert json.loads(capsys.readouterr().out)["status"] == "time-limit"


@pytest.mark.parametrize("in_process", [False, True])
@pytest.mark.parametrize("is_plain", [False, True])
def test_solve_ends_at_the_time_limit_while_grounding(tmp_path, is_plain, in_process):
    files = write(tmp_path, slow.plain_files() if is_plain else slow.files())
    words = ["solve", *files, *["--agents", "fitter"] * is_plain, *["--in-process"] * in_process, "--time-limit", "0.5"]
    ended = subprocess.run([*MABFWS, *words], capture_output=True, text=True, timeout=60)
    assert ended.returncode == 23 and "time limit" in ended.stderr


def test_audit_ends_at_the_time_limit_while_grounding(tmp_path):
    assert main(["audit", *map(str, write(tmp_path, slow.files())), "--time-limit", "0.3"]) == 23


@pytest.mark.parametrize("is_plain", [False, True])
def test_the_library_is_cancelled_while_grounding(tmp_path, is_plain):
    files, cancel = write(tmp_path, slow.plain_files() if is_plain else slow.files()), threading.Event()
    threading.Timer(0.3, cancel.set).start()
    result = mabfws.solve(*files, agents=["fitter"] * is_plain, in_process=True, cancel=cancel)
    assert result.status is Status.CANCELLED


def test_agents_that_were_grounding_are_free_for_the_next_job(shared):
    client = shared.client()
    assert solve(client, slow.task(), time_limit=0.5).status is Status.TIME_LIMIT
    assert solve(client, tasks.QUICK).status is Status.SOLVED
    assert not any(agent.events("model-stuck") for agent in shared.agents)


def children_of(service):
    parents = []
    for pid in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError):
            parents.append(int(Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[1]))
    return parents.count(service.process.pid)


def test_a_task_is_read_only_while_its_caller_waits(shared):
    stub = coordinator_pb2_grpc.CoordinatorStub(shared.channel())
    heavy = coordinator_pb2.SubmitRequest(plain={"files": slow.plain_files(), "agent_types": ["fitter"]})
    calls = [stub.Submit.future(heavy) for _ in range(2)]
    until(lambda: children_of(shared.coordinator) == 2)
    job = stub.Submit(coordinator_pb2.SubmitRequest(plain={"files": tasks.files()}), timeout=60)
    assert shared.client().wait(job.id).cost == 4
    assert all(call.cancel() for call in calls)
    until(lambda: children_of(shared.coordinator) == 1)


def test_slow_readings_wait_for_each_other_and_have_a_limit(monkeypatch):
    monkeypatch.setattr(readers, "_SLOTS", 1)
    monkeypatch.setattr(readers, "_QUICK_SECONDS", 0.3)

    async def read():
        with closing(readers.Readers(600)) as some:
            endless, second = (asyncio.create_task(some.read(partial(time.sleep, each))) for each in (600, 0.5))
            await asyncio.sleep(0)
            assert await some.read(partial(abs, -1)) == 1 and not second.done()
            endless.cancel()
            await second
            with pytest.raises(readers.ReaderError):
                await some.read(partial(os._exit, 1))
        with closing(readers.Readers(0.1)) as some, pytest.raises(Refusal, match="--max-time-limit"):
            await some.read(partial(time.sleep, 600))

    asyncio.run(read())


def test_a_large_change_is_read_off_the_loop_and_answered_once_it_is_stored(monkeypatch):
    events, may_end = [], threading.Event()

    def amend(coordinator, request):
        assert may_end.wait(30), "the loop stood still"
        coordinator._save(None)
        request.answer("")

    async def send():
        job = coordinator_pb2.Job(agents=["ann"], options=options_to_proto(Options()), execution={"agents": [{}]})
        member = Member(Identity(Role.AGENT, "ann"), "", "", "", b"", b"", frozenset(), VERSION)
        job = execution_attempt.ExecutionAttempt(
            Record("", job), [member], list, lambda: events.append(threading.current_thread())
        )
        sending = asyncio.create_task(job.amend(coordinator_pb2.Change(facts=["(oiled)"] * 9999), ""))
        await asyncio.sleep(0)
        job.cancel()
        may_end.set()
        events.append(await sending)
        job.lose(member)
        return await job.run()

    monkeypatch.setattr(ExecutionCoordinator, "amend", amend)
    assert asyncio.run(send()).result.status == coordinator_pb2.STATUS_CANCELLED
    assert events == [threading.main_thread(), ""]


def test_large_changes_are_taken_or_refused_and_one_that_makes_grounding_endless_frees_its_agent(tmp_path):
    with Cluster(tmp_path) as cluster:
        _, bob = cluster.owners(slow.task(""))
        client = cluster.client(wait=30)
        job = client.submit_owners(NAMES, execute=True, time_limit=2).id
        until(lambda: any(each.left for each in client.get(job).headway.values()))
        known = ["(not (spins l1))"] * 3000
        for last, refusal in (("(spins", "is not like"), ("(spins moon)", "fits no agent")):
            with pytest.raises(ServiceError, match=refusal):
                client.amend(job, Change(facts=[*known, last]))
        client.amend(job, Change(facts=known))
        cluster.owner_client(bob, "bob").amend(Change(facts=slow.meshes("bob"), goals="(spins l0)"))
        assert client.wait(job).status is Status.TIME_LIMIT and client.get(job).attempts == 1
        assert client.wait(client.submit_owners(NAMES).id).status is Status.SOLVED
        assert not cluster.coordinator.events("agent-lost")
