"""When an owner's agent answers a report."""

import queue
import signal
from concurrent.futures import Future, ThreadPoolExecutor, wait

import pytest
import yard
from service_cluster import Cluster, until

from mabfws import Change, Status
from mabfws._pddl.loading import load_texts

TASK = yard.task_with(("(through cat south)", "(built barn)"))
FEE = {
    "domain.pddl": "(define (domain d) (:predicates (done)) (:functions (total-cost) (fee)) "
    "(:action work :effect (and (done) (increase (total-cost) (fee)))))",
    "problem.pddl": "(define (problem p) (:domain d) (:init (= (fee) 1)) (:goal (done)) "
    "(:metric minimize (total-cost)))",
}


def test_a_public_report_is_answered_once_peers_have_stopped_and_the_later_one_stands(tmp_path):
    with ThreadPoolExecutor(4) as pool, Cluster(tmp_path) as cluster:
        agents = dict(zip(yard.AGENTS, cluster.owners(TASK), strict=True))
        owners = {name: cluster.owner_client(agent, name) for name, agent in agents.items()}
        client, world = cluster.client(wait=30), yard.Yard()
        job = client.submit_owners(yard.AGENTS, execute=True).id
        held = queue.SimpleQueue()

        def on_step(step):
            held.put((step, ending := Future()))
            return ending

        endings = [pool.submit(owner.execute, on_step, on_step, job) for owner in owners.values()]
        held.put(held.get(timeout=60))  # so the agents are not planning

        agents["cat"].signal(signal.SIGSTOP)
        telling = pool.submit(owners["bob"].amend, Change(facts="(not (bare barn))"), job)
        assert not wait([telling], 0.3).done
        agents["cat"].signal(signal.SIGCONT)
        telling.result()
        owners["ann"].amend(Change(facts="(bare barn)"), job)

        def is_over():
            while not held.empty():
                step, ending = held.get()
                assert world.allows((step.action, *step.arguments), ())
                world.add(yard.effects(step.action, *step.arguments))
                ending.set_result(None)
            return all(ending.done() for ending in endings)

        until(is_over, 60)
        assert [ending.result().status for ending in endings] == [Status.SOLVED] * 3


def test_an_executor_is_warned_of_an_observed_value_that_was_not_taken(tmp_path):
    with Cluster(tmp_path) as cluster:
        (agent,) = cluster.owners(load_texts(FEE))
        job = cluster.client(wait=30).submit_owners(["agent"], execute=True).id
        with pytest.warns(UserWarning, match=r"\(fee\) -3.* negative"):
            ending = cluster.owner_client(agent, "agent").execute(lambda _: ["(= (fee) -3)"], lambda _: False, job)
        assert ending.status is Status.SOLVED
