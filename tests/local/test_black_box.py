import json
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product
from operator import call

import porters
import pytest
from jobs import BEST_FIRST, alone, only, simulate
from support import EXAMPLES, mabfws

import mabfws as library
from mabfws import BlackBox, InputError, Move, Status
from mabfws._model_code import load_model
from mabfws._pddl.loading import load
from mabfws._plans.validate import validate_plan
from mabfws._protocol.control.scheduler import Scheduler
from mabfws._search import strategies

FOLDER = EXAMPLES / "drone"
SPEC = f"{FOLDER / 'drone.py'}:MODEL"
DRONE = load_model(SPEC)


def with_van(model, **options):
    return simulate([*load(FOLDER, partial=True).factors, model], names=["van", "drone"], **options)


def replay(lines):
    """Run the drone's steps through its own model, with the van's hand-over where the plan has it."""
    state, public = DRONE.initial, set()
    for line in lines:
        action, agent = line[1:].split(") ; ")
        if agent == "drone":
            move = next(move for move in DRONE.successors(state, frozenset(public)) if move.action == action)
            state, public = move.state, public - set(move.delete) | set(move.add)
        elif action == "unload medicine harbour":
            public.add("(waiting medicine harbour)")
    return DRONE.is_goal(state) and "(waiting medicine lighthouse)" in public


@pytest.mark.parametrize("flags", [[], ["--in-process"]])
def test_the_example_joins_a_pddl_agent(flags):
    run = mabfws("solve", FOLDER, "--model", f"drone={SPEC}", "--json", *flags)
    assert (run.returncode, run.stderr) == (0, "")
    plan = json.loads(run.stdout)["plan"]
    assert "(charge reef) ; drone" in plan  # laden, it cannot cross in one flight
    assert replay(plan)


@pytest.mark.parametrize("held", [True, False])
@pytest.mark.parametrize("search", BEST_FIRST)
def test_every_search_and_the_dead_end_check_are_sound_around_it(search, held, monkeypatch):
    only(monkeypatch, search)
    assert replay(map(str, with_van(DRONE, held=held).plan))


@pytest.mark.parametrize("share", ["reachability", "plans"])
def test_subgoals_ask_it_what_it_could_supply_and_what_it_needs_for_that(share, monkeypatch):
    alone(monkeypatch, "subgoals")
    assert replay(map(str, with_van(DRONE, share=share).plan))


def test_the_objective_makespan_keeps_its_steps():
    assert replay(map(str, with_van(DRONE, objective="makespan").plan))


def test_optimize_proves_its_plan():
    result = library.solve(FOLDER, models={"drone": DRONE}, optimize=True)
    assert result.optimal
    assert replay(map(str, result.plan))
    assert result.cost == pytest.approx(7 + 6 + 1 + 2 + 5.8 + 2 + 1 + 2)


def test_a_goal_that_it_cannot_meet_means_no_plan():
    assert with_van(replace(DRONE, is_goal=lambda drone: drone.charge > 100)).outcome.status is Status.UNSOLVABLE


def test_black_boxes_alone_with_states_that_they_mutate():
    def count(state, _):
        if state["n"] < 3:
            state["n"] += 1
            yield Move("count", state, add=["(ready)"] if state["n"] == 3 else [])

    def go(state, public):
        return [Move("go", True)] if "(ready)" in public else []

    models = {
        "counter": BlackBox(facts=["(ready)"], initial={"n": 0}, successors=count),
        "runner": BlackBox(facts=["(ready)"], initial=False, successors=go, is_goal=bool),
    }
    result = library.solve(models=models)
    assert [step.action for step in result.plan] == ["count"] * 3 + ["go"]
    assert result.plan[3].waits == (2,)


def broken(*_):
    raise RuntimeError("the formula is 42")


@pytest.mark.parametrize("part", ["successors", "is_goal", "serialise"])
def test_an_exception_fails_the_job_and_only_the_owner_gets_its_text(part):
    wire = []
    job = with_van(replace(DRONE, **{part: broken}), tap=lambda _, __, data: wire.append(data) or data)
    assert (job.outcome.status, job.outcome.culprit) == (Status.FAILED, 1)
    assert "formula" in str(job.agents[1].failure)
    assert "formula" not in job.outcome.message(["van", "drone"])
    assert b"formula" not in b"".join(wire)


@pytest.mark.parametrize(
    ("move", "cause"),
    [(Move("x", 1, add=["(other)"]), "not among the model's facts"), (Move("x", 1, cost=-1), "costs -1")],
)
def test_a_move_outside_the_declarations_fails_the_job(move, cause):
    result = library.solve(models={"a": BlackBox(facts=[], initial=0, successors=lambda *_: [move], is_goal=bool)})
    assert result.status is Status.FAILED
    assert cause in result.message


def test_a_model_that_cannot_be_loaded_is_bad_input():
    with pytest.raises(InputError, match=r"is not a mabfws\.BlackBox"):
        load_model(f"{FOLDER / 'drone.py'}:SPOTS")
    run = mabfws("solve", FOLDER, "--model", "drone=missing.py:MODEL")
    assert run.returncode == 31
    assert "missing.py: cannot load the model" in run.stderr


def test_searches_on_threads_lose_no_state_and_call_the_model_one_at_a_time(monkeypatch):
    """Four dials, turned left to right, so that each of the 256 states has one path. None is a goal."""
    tested, inside = [], []

    def moves(dials, _):
        for i, value in enumerate(dials):
            if value < 3 and not any(dials[i + 1 :]):
                yield Move(f"turn d{i}", [*dials[:i], value + 1, *dials[i + 1 :]], add=[f"(high d{i})"])

    def is_goal(dials):
        inside.append(dials)
        time.sleep(0.0005)  # lets another thread in, as numpy would
        tested.append((tuple(dials), len(inside)))
        inside.pop()
        return False

    only(monkeypatch, *strategies.DEFAULT)
    facts, widths = [f"(high d{i})" for i in range(4)], []
    model = BlackBox(facts=facts, goals=facts, initial=[0] * 4, successors=moves, is_goal=is_goal)
    with ThreadPoolExecutor(4) as pool:

        def parallel(turns):
            widths.append(len(turns))
            return list(pool.map(call, turns))

        monkeypatch.setattr(Scheduler, "interval", 1e-5)
        job = simulate([model], names=["dials"], share="states", parallel=parallel)
    assert job.outcome.status is Status.UNSOLVABLE
    assert max(widths) > 1
    assert sorted(tested) == [(dials, 1) for dials in product(range(4), repeat=4)]


def test_it_joins_agents_with_numbers_and_durations():
    def lamp(state, public):
        if "(lies crate hub)" in public and not state:
            yield Move("switch", 1, add=["(lit)"], cost=2)

    model = BlackBox(facts=["(lies crate hub)", "(lit)"], initial=0, successors=lamp)
    task = porters.task({"(:goal (lies crate east))": "(:goal (and (lit) (lies crate east)))"})
    job = simulate([*task.factors, model], names=["ann", "bob", "lamp"])
    (switch,) = (step for step in job.plan if step.agent == "lamp")
    assert switch.begins > 3.502
    assert validate_plan(porters.task(), [step for step in job.plan if step is not switch])
