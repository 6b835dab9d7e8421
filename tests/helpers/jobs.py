"""Jobs as simulations, with every knob that tests need."""

from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

from mabfws._bench.generators import write_fleet
from mabfws._errors import Status
from mabfws._options import Options
from mabfws._pddl.loading import load, load_texts
from mabfws._plans.assemble import assemble, own_steps
from mabfws._plans.previous_plan import split_by_agent
from mabfws._plans.stored import part_from_bytes, part_to_bytes
from mabfws._privacy.policy import Consent, Policy
from mabfws._protocol.agent import Agent
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._protocol.searches import instance, subgoals
from mabfws._protocol.searches.messaging import MessagingSearch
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
    durations: list
    left_out: list  # by agent


def simulate(
    models,
    *,
    held=True,
    delay=3,
    tap=None,
    allow=(),
    hides=(),
    watch=None,
    names=None,
    parallel=None,
    until=None,
    repair=None,
    earlier=None,
    **options,
):
    """With `held` false nobody holds the whole task: the plan is each owner's own steps, merged."""
    options = Options(**options)
    names = names or [model.agent for model in models]
    old = (
        [None] * len(models)
        if repair is None
        else split_by_agent(repair, [m for m in models if hasattr(m, "agent")], names)
    )
    parts = [{} for _ in models]

    def keep(agent, part):
        parts[agent][part.plan] = part_from_bytes(part_to_bytes(part))

    agents = [
        Agent(
            model,
            me,
            len(models),
            Policy(
                options,
                Consent(allow[me] if allow else options.share, me in hides),
                whole_task_held=held,
                repairs=bool(old[me]),
            ),
            on_part=partial(keep, me),
            parallel=parallel,
            previous_plan=old[me],
        )
        for me, model in enumerate(models)
    ]
    for agent in agents if watch else ():
        watch(agent)
    coordinator = Coordinator(len(models), options, earlier)
    simulation = Simulation(coordinator, agents, options.seed, delay, tap)
    best = {}
    for rounds in range(50_000):  # noqa: B007
        simulation.advance()
        if coordinator.best:
            best[coordinator.best.plan] = coordinator.best
        if until and until(agents):
            coordinator.stop(Status.TIME_LIMIT)
        if coordinator.outcome:
            break
    outcome = coordinator.outcome
    assert outcome, "the job never ended"
    plan = ()
    if outcome.plan and held:
        plan = assemble([own[outcome.plan] for own in parts], names).steps
    elif outcome.plan:
        steps = [step for own, name in zip(parts, names, strict=True) for step in own_steps(own[outcome.plan], name)]
        plan = tuple(sorted(steps, key=lambda step: step.position))
    costs, durations = ([getattr(each, name) for each in best.values()] for name in ("cost", "duration"))
    left_out = [own[outcome.plan].left_out for own in parts if outcome.plan]
    return Job(outcome, plan, agents, coordinator, costs, rounds, durations, left_out)


def only(monkeypatch, *chosen):
    """Make these the default search, all starting at once, with no restarting search."""
    monkeypatch.setattr(strategies, "DEFAULT", [replace(strategy, after_stalls=0) for strategy in chosen])
    monkeypatch.setattr(strategies, "RESTARTING", [replace(strategies.RESTARTING[0], after_stalls=10**6)])


BY_KIND = {strategy.kind: strategy for strategy in strategies.DEFAULT}
BEST_FIRST = [strategy for strategy in strategies.DEFAULT if strategy.kind == "best first"]


SENT_BY = {  # the searches and options that make agents send each kind of message
    "trail": (["subgoals"], {"share": "states"}),
    "baton": (["subgoals"], {"share": "reachability"}),
    "scout": (["subgoals"], {}),
    "fitting": (["insertion"], {}),
    "rota": (["subgoals", "improvement"], {"objective": "makespan"}),
}
SENT_BY |= {"supply": SENT_BY["scout"], "fair": SENT_BY["fitting"], "chains": SENT_BY["rota"]}


class Stuck(MessagingSearch):
    """A search that never has anything to do. Under `optimize` it does not say so, which would end the job."""

    can_step, expanded, generated, work, memory = False, 0, 0, 0, 0

    def __init__(self, context):
        super().__init__(context)
        if not context.policy.options.optimize:
            context.exchange.take()


def alone(monkeypatch, *kinds):
    """Leave all the work to the searches of these kinds."""
    monkeypatch.setitem(instance.SEARCHES, "stuck", Stuck)
    monkeypatch.setattr(subgoals, "_GOALS_A_CHANCE", 0.1)
    only(monkeypatch, replace(BEST_FIRST[0], kind="stuck", drops_not_novel=True), *(BY_KIND[kind] for kind in kinds))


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


@cache
def fleet(family, agents, orders):
    with TemporaryDirectory() as folder:
        return load(write_fleet(Path(folder), family, agents, orders, seed=0))


def random_linearisation(plan, random):
    """An order that keeps every wait, and no more of each agent's own order than its steps ask for."""
    before = {step.position: {*step.waits, *own_steps_before(step, plan)} for step in plan}
    done, order = set(), []
    while len(order) < len(plan):
        order.append(random.choice([s for s in plan if s.position not in done and before[s.position] <= done]))
        done.add(order[-1].position)
    return order


def own_steps_before(step, plan):
    if step.after is not None:
        return step.after
    return [other.position for other in plan[: step.position] if other.agent == step.agent]
