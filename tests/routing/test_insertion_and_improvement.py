"""Insertion, and making a plan better."""

import itertools
import random

import pytest
from jobs import alone, factor_files, fleet, simulate, task_of
from support import DATA, EXAMPLES

from mabfws import Status
from mabfws._pddl.loading import load, load_texts
from mabfws._plans.validate import validate
from mabfws._protocol.searches import improvement
from mabfws._protocol.searches.improvement import ImprovementSearch
from mabfws._protocol.searches.instance import SearchInstance


def solved(task, **options):
    job = simulate(task.factors, **options)
    assert job.outcome.status is Status.SOLVED
    assert validate(task, job.plan) <= job.outcome.cost
    return job


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("held", [True, False])
def test_a_goal_is_inserted_into_the_middle_of_the_partial_plan(seed, held, monkeypatch):
    """The ferry has fuel for one crossing, so each later parcel must board before it."""
    alone(monkeypatch, "insertion")
    shared = {"public": "ready1 ready2 ready3 over1 over2 over3", "goal": "(over1) (over2) (over3)"}
    sailing = [("cross", "(here)", "(there) (not (here))", 1)]
    for n in "123":
        sailing += [(f"load{n}", f"(here) (ready{n})", f"(on{n}) (not (ready{n}))", 1)]
        sailing += [(f"land{n}", f"(there) (on{n})", f"(over{n}) (not (on{n}))", 1)]
    task = task_of(
        factor_files("ferry", sailing, private="here there on1 on2 on3", init="here", **shared),
        factor_files("shop", [(f"pack{n}", "", f"(ready{n})", 1) for n in "123"], **shared),
    )
    steps = [step.action for step in solved(task, seed=seed, held=held).plan]
    assert (len(steps), steps.index("cross")) == (10, 6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("needs", "plan"), [("", "paint sweep"), ("(clean)", "sweep paint sweep")])
def test_an_inserted_step_undoes_no_earlier_goal(seed, needs, plan, monkeypatch):
    alone(monkeypatch, "insertion")
    shared = {"public": "clean painted", "goal": "(clean) (painted)"}
    task = task_of(
        factor_files("a", [("sweep", "", "(clean)", 1)], **shared),
        factor_files("b", [("paint", needs, "(painted) (not (clean))", 1)], **shared),
    )
    assert [step.action for step in solved(task, seed=seed).plan] == plan.split()


def test_insertion_solves_a_task_in_which_batteries_run_out(monkeypatch):
    alone(monkeypatch, "insertion")
    assert any("charge" in step.action for step in solved(fleet("robots", 3, 12)).plan)


def has_given_up(agents):
    instances = (instance for agent in agents if agent.portfolio for _, instance in agent.portfolio.instances())
    return any(instance.strategy.improves and instance.search.given_up for instance in instances)


@pytest.fixture
def improved(monkeypatch):
    """With no best-first search to find better plans."""

    def run(task, **options):
        alone(monkeypatch, "subgoals", "improvement")
        return solved(task, until=has_given_up, **options)

    return run


def shared_tasks(prices, count):
    """Each agent can do any of the tasks, one at a time and at its own price."""
    shared = {
        "public": " ".join(f"todo{n} done{n}" for n in range(count)),
        "private": "fresh",
        "init": "fresh " + " ".join(f"todo{n}" for n in range(count)),
        "goal": " ".join(f"(done{n})" for n in range(count)),
    }
    steps = [(f"do{n}", f"(todo{n}) (fresh)", f"(done{n}) (not (todo{n})) (not (fresh))") for n in range(count)]
    actions = ([("rest", "", "(fresh)", 0), *((*step, price) for step in steps)] for price in prices)
    return task_of(*(factor_files(agent, own, **shared) for agent, own in zip("abc", actions, strict=True)))


@pytest.mark.parametrize("held", [True, False])
def test_work_moves_to_slower_agents_so_that_all_finish_together(improved, held):
    job = improved(shared_tasks([2, 3, 6], 12), objective="makespan", optimize=True, held=held)
    assert job.durations[0] > job.outcome.duration == 12
    assert [sum(step.agent == agent for step in job.plan if step.cost) for agent in "abc"] == [6, 4, 2]


def machines(owners):
    """An owner has a machine for each of its prices. Each must be reset after a task, and be so in the end."""
    todo = {"public": " ".join(f"todo{n} done{n}" for n in range(12)), "init": " ".join(f"todo{n}" for n in range(12))}
    factors = []
    for owner, prices in owners.items():
        own = [f"fresh{machine}" for machine in range(len(prices))]
        actions = [(f"reset-{fresh}", "", f"({fresh})", 0) for fresh in own] + [
            (f"do{n}-{fresh}", f"(todo{n}) ({fresh})", f"(done{n}) (not (todo{n})) (not ({fresh}))", price)
            for fresh, price in zip(own, prices, strict=True)
            for n in range(12)
        ]
        goal = " ".join(f"({fact})" for fact in [*own, *(f"done{n}" for n in range(12))])
        facts = todo | {"private": " ".join(own), "init": " ".join([todo["init"], *own]), "goal": goal}
        factors.append(factor_files(owner, actions, **facts))
    return task_of(*factors)


@pytest.mark.parametrize("owners", [{"a": [2, 3, 6]}, {"a": [3], "b": [6, 2]}, {"a": [6, 3], "b": [2]}], ids=str)
def test_work_moves_between_one_owners_machines_too(improved, owners):
    job = improved(machines(owners), objective="makespan", optimize=True, held=False)
    assert job.durations[0] > job.outcome.duration == 12
    assert [sum(step.cost == price for step in job.plan) for price in (2, 3, 6)] == [6, 4, 2]


def test_robots_with_batteries_are_balanced_within_and_between_owners(improved, monkeypatch):
    monkeypatch.setattr(improvement, "_MAX_VAIN_CYCLES", 0)
    job = improved(load(EXAMPLES / "campus"), objective="makespan")
    assert job.outcome.duration < 0.7 * job.durations[0]


def test_an_agent_reorders_its_own_route(improved):
    """Along a road, the nearest stop first is not the shortest round."""
    stops = [-2, 0, 1, 5]
    moves = [(f"call{n}", f"(at{n})", f"(called{n})", 1) for n in (0, 2, 3)]
    for a, b in itertools.permutations(range(4), 2):
        moves += [(f"drive{a}{b}", f"(at{a})", f"(at{b}) (not (at{a}))", abs(stops[a] - stops[b]))] * (abs(a - b) == 1)
    facts = {"public": "called0 called2 called3", "private": "at0 at1 at2 at3", "init": "at1"}
    job = improved(task_of(factor_files("a", moves, goal="(called0) (called2) (called3)", **facts)), optimize=True)
    assert (job.costs[0], job.outcome.cost) == (14, 12)
    assert [step.action for step in job.plan if "call" in step.action] == ["call0", "call2", "call3"]


@pytest.mark.parametrize("family", ["couriers", "robots", "regions"])
def test_a_fleets_plan_gets_cheaper_or_ends_sooner_as_asked(improved, family, monkeypatch):
    monkeypatch.setattr(improvement, "_MAX_VAIN_CYCLES", 0)
    task = fleet(family, 4, 16)
    cheap, quick = improved(task, optimize=True), improved(task, objective="makespan")
    assert cheap.outcome.cost < cheap.costs[0]
    assert quick.outcome.duration < quick.durations[0]
    assert not cheap.outcome.optimal


def test_at_zero_temperature_no_swap_makes_the_solution_worse(improved, monkeypatch):
    """The vans have different speeds, so a swap changes the times on both sides."""
    scores, step = [], ImprovementSearch.step

    def watched(search, budget):
        scores.append(search._local_searches[search._held.to].score)
        step(search, budget)

    monkeypatch.setattr(improvement, "_TEMPERATURE", 0)
    monkeypatch.setattr(ImprovementSearch, "step", watched)
    improved(fleet("couriers", 6, 40), objective="makespan")
    assert scores[-1] < scores[0]
    assert all(later <= earlier * 1.0001 for earlier, later in itertools.pairwise(scores))


def survey():
    """Two drones film 20 sites, and can gain charge without limit."""
    chance, sites = random.Random(0), [f"s{number}" for number in range(20)]
    init = [f"(= (apart {a} {b}) {chance.randint(5, 40)})" for a in sites for b in chance.sample(sites, 6) if a != b]
    init += [f"(above {drone} s0) (= (charge {drone}) 300)" for drone in ("kite", "swift")]
    problem = f"""(define (problem sites) (:domain survey) (:objects kite swift - drone {" ".join(sites)} - site)
      (:init (pad s0) (= (pictures) 0) {" ".join(init)}) (:goal (and {" ".join(f"(seen {s})" for s in sites)})))"""
    domain = (DATA / "survey" / "domain-numeric.pddl").read_text()
    domain = domain.replace("(assign (charge ?d) 12)", "(increase (charge ?d) 20)")
    return load_texts({"domain.pddl": domain, "problem.pddl": problem}, ["drone"])


def test_no_turn_of_insertion_keeps_an_agent_from_its_other_searches_for_long(monkeypatch):
    """Here the paths between two steps are costly to find, as each level of a drone's charge is another location."""
    turns, step = [], SearchInstance.step

    def watched(instance, budget):
        work = step(instance, budget)
        turns.extend([work] * (instance.strategy.kind == "insertion"))
        return work

    monkeypatch.setattr(SearchInstance, "step", watched)
    alone(monkeypatch, "insertion")
    simulate(survey().factors, until=lambda _: len(turns) >= 7)
    assert 30_000_000 < max(turns) < 45_000_000
