"""An attempt that starts with the best plan of an earlier one."""

from dataclasses import replace

import pytest
import service_tasks as tasks
from jobs import fleet, simulate

from mabfws._costs import from_units
from mabfws._errors import Status
from mabfws._plans.validate import validate
from mabfws._protocol.transport.wire import cost_from_bytes
from mabfws.v1 import peer_pb2 as pb

SHORTCUT = tasks.task(shortcut=True)
SEARCHES = [{}, {"share": "states"}, {"heuristic": "f6"}, {"search": "mafs"}]


def kept(task, **options):
    return replace(simulate(task.factors, **options).outcome, plan=0, optimal=False)


@pytest.mark.parametrize("search", SEARCHES, ids=str)
def test_a_dearer_earlier_plan_is_replaced_and_an_optimal_one_is_proved(search):
    dear = kept(
        tasks.task(agents=["secret-ann"], shortcut=True, goal="(reached finish) (not (secret-rested secret-ann))")
    )
    assert dear.cost == from_units(dear.total) == 100
    job = simulate(SHORTCUT.factors, optimize=True, earlier=dear, **search)
    assert (validate(SHORTCUT, job.plan), job.outcome.optimal) == (4, True)

    job = simulate(SHORTCUT.factors, optimize=True, earlier=kept(SHORTCUT, optimize=True), **search)
    assert (job.outcome.plan, job.costs, job.outcome.optimal) == (0, [4], True)


@pytest.mark.parametrize("search", SEARCHES, ids=str)
def test_the_search_goes_on_under_the_earlier_plans_cost(search):
    """The earlier plan is of an easier task, so that only it can give a bound that low."""
    earlier, bounds = kept(tasks.task(agents=["secret-ann"])), []
    task = tasks.task(levers=1 if "search" in search else 40)  # the default search would soon prove a small one

    def watch(agent):
        arrive = agent.mailbox.arrive

        def note(sender, data):
            if (resume := pb.Envelope.FromString(data).resume).HasField("cheaper_than"):
                bounds.append(cost_from_bytes(resume.cheaper_than))
            arrive(sender, data)

        agent.mailbox.arrive = note

    job = simulate(
        task.factors, optimize=True, earlier=earlier, watch=watch, until=lambda _: earlier.total in bounds, **search
    )
    assert (job.costs, min(bounds)) == ([2], earlier.total)


@pytest.mark.parametrize("objective", ["cost", "makespan"])
@pytest.mark.parametrize("work", [2e6, 3e7])
def test_a_fleets_plan_gets_no_worse_and_with_time_better(objective, work):
    task, figure = fleet("couriers", 3, 20), "cost" if objective == "cost" else "duration"

    def attempt(work, earlier=None):
        def until(agents):
            return sum(agent.work for agent in agents) > work and all(agent.actors for agent in agents)

        return simulate(task.factors, optimize=True, objective=objective, earlier=earlier, until=until)

    earlier = replace(attempt(1e7).outcome, plan=0)
    job = attempt(work, earlier)
    figures = job.costs if objective == "cost" else job.durations
    assert job.outcome.status is Status.SOLVED and figures[0] == getattr(earlier, figure)
    assert figures == sorted(set(figures), reverse=True) and (len(figures) > 1) == (work > 1e7)


def test_a_task_that_has_lost_its_plan_ends_with_the_earlier_one_and_proves_nothing():
    task = tasks.task(goal="(reached finish) (reached s0)")
    outcome = simulate(task.factors, optimize=True, earlier=kept(SHORTCUT)).outcome
    assert (outcome.status, outcome.plan, outcome.optimal) == (Status.SOLVED, 0, False)
