"""`mabfws.solve`, plans' quality, and the package as users get it."""

import asyncio
import random
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from operator import call

import pytest
from jobs import BEST_FIRST, factor_files, fleet, only, random_linearisation, simulate, task_of
from larger_tasks import larger_task
from support import EXAMPLES

import mabfws
from mabfws import InputError, Status
from mabfws._grounding.together import ground_together
from mabfws._pddl.loading import load, load_texts
from mabfws._plans.validate import validate
from mabfws._search import strategies

DELIVERY = [EXAMPLES / "delivery" / "domain.pddl", EXAMPLES / "delivery" / "problem.pddl"]


def test_solve_works_in_a_thread_and_under_an_event_loop():
    async def notebook_cell():
        return mabfws.solve(*DELIVERY)

    with ThreadPoolExecutor() as pool:
        in_thread = pool.submit(mabfws.solve, *DELIVERY)
        results = [asyncio.run(notebook_cell()), in_thread.result()]
    for result in results:
        assert validate(load(*DELIVERY), result.plan) == result.cost
        assert set(result.schedule) == {"bike", "ferry", "van"}
        assert result.makespan < len(result.plan)
        assert 0 < result.messages < result.bytes


def test_solve_works_in_a_script_without_a_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(f"import mabfws\nprint(mabfws.solve(*{list(map(str, DELIVERY))}).status)\n")
    assert subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True).stdout == "solved\n"


@pytest.mark.parametrize("in_process", [False, True])
def test_progress_is_reported_and_can_cancel(in_process):
    flips = [(f"flip{i}", "", f"(on{i})", 1) for i in range(50)] + [("x", "", "(x) (not (y))", 1)]
    names = " ".join(f"on{i}" for i in range(50))
    flips.append(("y", " ".join(f"({name})" for name in names.split()), "(y) (not (x))", 1))
    task = task_of(factor_files("a", flips, public=f"{names} x y", goal="(x) (y)"))
    cancel = threading.Event()

    def progress(news):
        if news.agents[0].expanded > 100:
            cancel.set()

    result = mabfws.solve(task, progress=progress, cancel=cancel, in_process=in_process)
    assert (result.status, result.plan) == (Status.CANCELLED, ())
    assert result.expanded > 100


def test_bad_input_raises():
    with pytest.raises(InputError, match=r"missing\.pddl"):
        mabfws.solve(DELIVERY[0], "missing.pddl")
    with pytest.raises(InputError, match="heuristic must be one of"):
        mabfws.solve(*DELIVERY, heuristic="f7")


@pytest.mark.parametrize("mode", [{"held": True}, {"held": False}, {"held": False, "share": "states"}], ids=str)
def test_steps_that_lead_nowhere_are_dropped_across_agents(mode):
    """Counting goals leads `a` to paint and `b` to varnish, which `a` must then strip to drill."""
    facts = "painted varnished drilled"
    strip = "(drilled) (not (painted)) (not (varnished))"
    mine = [("paint", "", "(painted)", 1), ("fetch", "(varnished)", "(tool)", 1), ("borrow", "(key)", "(tool)", 1)]
    mine += [("ask", "(far)", "(key)", 1), ("walk", "", "(far)", 1), ("drill", "(tool)", strip, 1)]
    task = task_of(
        factor_files("a", mine, public=facts, private="tool key far", goal="(painted) (varnished) (drilled)"),
        factor_files("b", [("varnish", "", "(varnished)", 1)], public=facts),
    )
    traced = simulate(task.factors, heuristic="f6", **mode).plan
    shortened = simulate(task.factors, **mode).plan
    assert validate(task, shortened) < validate(task, traced)


@pytest.mark.parametrize("held", [True, False])
@pytest.mark.parametrize("name", ["joinery", "robots", "regions", "workshops"])
def test_any_order_that_respects_the_waits_is_a_plan(name, held):
    task = larger_task(name)
    plan = simulate(task.factors, held=held).plan
    orders = {tuple(random_linearisation(plan, random.Random(seed))) for seed in range(20)}
    assert len(orders) > 1
    assert {validate(task, order) for order in orders} == {validate(task, plan)}
    assert all(plan[other].start < step.start for step in plan for other in step.waits)


def test_the_joint_check_finds_dead_ends_in_a_larger_task(monkeypatch):
    only(monkeypatch, next(search for search in strategies.DEFAULT if search.check))
    job = simulate(larger_task("joinery").factors)
    assert job.outcome.status is Status.SOLVED
    assert sum(agent.portfolio.instance(0).dead_end_check.dead_ends for agent in job.agents) > 0


@pytest.mark.parametrize("name", ["couriers", "regions", "workshops"])
def test_the_filter_sends_fewer_states(name):
    def sent(**options):
        counters = simulate(larger_task(name).factors, heuristic="f6", **options).coordinator.counters
        return sum(sum(agent.messages_to) for agent in counters)

    assert sent(filter_messages=True) < sent()


def test_searches_can_run_on_threads(monkeypatch):
    searches = [search for search in BEST_FIRST if not search.check]
    only(monkeypatch, *searches)
    task, widths = fleet("robots", 4, 40), []  # hard enough that all searches start
    with ThreadPoolExecutor() as pool:

        def parallel(turns):
            widths.append(len(turns))
            return list(pool.map(call, turns))

        job = simulate(task.factors, share="states", parallel=parallel)
    assert max(widths) >= len(searches)
    assert validate(task, job.plan) <= job.outcome.cost


def plain(parameters, precondition, objects):
    names = [f"o{i}" for i in range(objects)]
    links = " ".join(f"(next {a} {b})" for a, b in pairwise(names))
    return load_texts(
        {
            "domain.pddl": "(define (domain d) (:predicates (next ?a ?b) (done))"
            f"(:action act :parameters ({parameters}) :precondition (and {precondition}) :effect (done)))",
            "problem.pddl": f"(define (problem p) (:domain d) (:objects {' '.join(names)})"
            f"(:init {links}) (:goal (done)))",
        }
    )


def test_grounding_joins_and_does_not_enumerate():
    path = "(next ?a ?b) (next ?b ?c) (or (next ?c ?d) (next ?d ?c)) (next ?d ?e) (not (= ?b ?d))"
    (task,) = ground_together(plain("?a ?b ?c ?d ?e", path, 1000).factors)
    assert len(task.blocks[0].costs) == 996


@pytest.mark.parametrize("in_process", [False, True])
def test_too_many_ground_actions_are_bad_input(in_process):
    result = mabfws.solve(plain("?a ?b ?c ?d ?e", "", 1000), in_process=in_process)
    assert result.status is Status.BAD_INPUT
    assert "action 'act' makes more than 2,000,000 ground actions" in result.message
