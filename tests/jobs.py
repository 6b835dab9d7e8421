"""Jobs as simulations, with every knob that tests need."""

from dataclasses import dataclass, replace
from functools import partial

from mabfws._options import Options
from mabfws._pddl.loading import load_texts
from mabfws._plans.assemble import assemble
from mabfws._privacy.policy import Consent, Policy
from mabfws._protocol.agent import Agent
from mabfws._protocol.coordinator import Coordinator
from mabfws._protocol.simulation import Simulation
from mabfws._search import strategies


@dataclass
class Job:
    outcome: object
    plan: tuple
    agents: list
    coordinator: Coordinator
    costs: list  # of each plan found
    rounds: int


def simulate(
    models, *, held=True, delay=3, tap=None, allow=(), hides=(), watch=None, names=None, parallel=None, **options
):
    """With `held` false nobody holds the whole task: the plan is each owner's own steps, merged."""
    options = Options(**options)
    names = names or [model.agent for model in models]
    parts = [{} for _ in models]

    def keep(agent, part):
        parts[agent][part.plan] = type(part).from_bytes(part.to_bytes())

    agents = [
        Agent(
            model,
            me,
            len(models),
            Policy(options, Consent(allow[me] if allow else options.share, me in hides), whole_task_held=held),
            on_part=partial(keep, me),
            parallel=parallel,
        )
        for me, model in enumerate(models)
    ]
    for agent in agents if watch else ():
        watch(agent)
    coordinator = Coordinator(len(models), options)
    simulation = Simulation(coordinator, agents, options.seed, delay, tap)
    best = {}
    for rounds in range(200_000):  # noqa: B007
        simulation.advance()
        if coordinator.best:
            best[coordinator.best.plan] = coordinator.best.cost
        if coordinator.outcome:
            break
    outcome = coordinator.outcome
    assert outcome, "the job never ended"
    plan = ()
    if outcome.plan is not None and held:
        plan = assemble([own[outcome.plan] for own in parts], names)
    elif outcome.plan is not None:
        steps = [step for own, name in zip(parts, names, strict=True) for step in own[outcome.plan].own_steps(name)]
        plan = tuple(sorted(steps, key=lambda step: step.position))
    return Job(outcome, plan, agents, coordinator, list(best.values()), rounds)


def only(monkeypatch, *lanes):
    """Make these the default search, all starting at once, with no restarting lane."""
    monkeypatch.setattr(strategies, "DEFAULT", [replace(lane, after_stalls=0) for lane in lanes])
    monkeypatch.setattr(strategies, "RESTARTING", [replace(strategies.RESTARTING[0], after_stalls=10**6)])


def factor_files(agent, actions, *, public="", private="", init="", goal=""):
    """A factor without parameters. Facts are words; an action is (name, precondition, effect, cost) in PDDL."""

    def atoms(words):
        return " ".join(f"({word})" for word in words.split())

    body = "".join(
        f"(:action {name} :parameters () :precondition (and {pre})"
        f" :effect (and {effect} (increase (total-cost) {cost})))"
        for name, pre, effect, cost in actions
    )
    return {
        f"domain-{agent}.pddl": f"(define (domain d) (:requirements :factored-privacy :adl :action-costs) "
        f"(:predicates {atoms(public)} (:private {atoms(private)})) (:functions (total-cost)) {body})",
        f"problem-{agent}.pddl": f"(define (problem p) (:domain d) (:init {atoms(init)}) (:goal (and {goal})) "
        "(:metric minimize (total-cost)))",
    }


def task_of(*factors):
    return load_texts({name: text for files in factors for name, text in files.items()})


def random_linearisation(plan, random):
    """An order that keeps each agent's own, and every wait."""
    queues = {agent: [step for step in plan if step.agent == agent] for agent in {step.agent: 0 for step in plan}}
    done, order = set(), []
    while len(order) < len(plan):
        queue = random.choice([q for q in queues.values() if q and done.issuperset(q[0].waits)])
        order.append(queue.pop(0))
        done.add(order[-1].position)
    return order
