"""Jobs of agents that may route their factors, as simulations."""

from dataclasses import dataclass

from mabfws._errors import Status
from mabfws._options import Options
from mabfws._plans.assemble import assemble, own_steps
from mabfws._plans.previous_plan import split_by_agent
from mabfws._privacy.policy import Consent, Policy
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._protocol.routed.agent import RoutingAgent
from mabfws._protocol.simulation import Simulation
from mabfws.v1 import peer_pb2 as pb


@dataclass
class Routed:
    outcome: object
    plan: tuple
    agents: list
    sent: list  # the sender, the recipient and the envelope

    @property
    def is_routed(self):
        return "survey" in self.outcome.disclosed and "pool" not in self.outcome.disclosed

    def bodies(self, kind):
        return [(sender, to, getattr(each, kind)) for sender, to, each in self.sent if each.HasField(kind)]


def route(task, *, held=True, consents=None, delay=3, tap=None, repair=None, **options):
    """At `trades` with hidden costs, unless a level is given. The time limit is simulated."""
    options = Options(**{"share": "trades", "hide_costs": "share" not in options, **options})
    factors, names = task.factors, [factor.agent for factor in task.factors]
    old = [None] * len(names) if repair is None else split_by_agent(repair, factors, names)
    parts, sent = {}, []
    agents = [
        RoutingAgent(
            factor,
            me,
            len(names),
            Policy(options, consents[me] if consents else Consent(), whole_task_held=held, repairs=bool(old[me])),
            on_part=lambda part, me=me: parts.update({(part.plan, me): part}),
            previous_plan=old[me],
            secret=f"{options.seed} {me}".encode(),
        )
        for me, factor in enumerate(factors)
    ]

    def listen(sender, to, data):
        envelope = pb.Envelope.FromString(data)
        if tap:
            tap(sender, to, envelope)
        sent.append((sender, to, envelope))
        return envelope.SerializeToString()

    coordinator = Coordinator(len(names), options)
    simulation = Simulation(coordinator, agents, options.seed, delay, listen)
    for _ in range(100_000):
        coordinator.seconds = simulation.seconds
        simulation.advance()
        if simulation.seconds > (options.time_limit or 1e9):
            coordinator.stop(Status.TIME_LIMIT)
        if outcome := coordinator.outcome:
            own = [parts[outcome.plan, me] for me in range(len(names))] if outcome.plan else []
            merged = [step for part, name in zip(own, names, strict=False) for step in own_steps(part, name)]
            plan = assemble(own, names).steps if own and held else sorted(merged, key=lambda step: step.position)
            return Routed(outcome, tuple(plan), agents, sent)
    raise AssertionError("the job never ended")
