"""Random carriers, and their jobs as simulations."""

import random
from dataclasses import dataclass, replace

from mabfws._errors import Status
from mabfws._fleet.loading import fleet_task
from mabfws._fleet.validate import check_routes
from mabfws._options import Options
from mabfws._privacy.policy import Consent, Policy
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._protocol.simulation import Simulation
from mabfws._protocol.trading.agent import TradingAgent
from mabfws.fleet import Job, Owner, Shipment, Stop, Vehicle
from mabfws.v1 import peer_pb2 as pb


def carriers(seed, owners=3, orders=4, sharing="offered", private=1, vehicles=2, capacity=10):
    """In one town, each with so many orders. Common ones are in every model."""
    rng = random.Random(seed)

    def place():
        return round(rng.uniform(7, 7.3), 4), round(rng.uniform(50, 50.2), 4)

    def stop(number, opens):
        return Stop(number, place(), windows=((opens, opens + rng.randrange(3600, 14400)),), service=300)

    def order(number, sharing):
        opens, amount = rng.randrange(14400), (rng.randint(1, 4),)
        if rng.random() < 0.5:
            return Job(stop(number, opens), sharing=sharing, **{rng.choice(["delivery", "pickup"]): amount})
        return Shipment(stop(number, opens), stop(number, opens + 1800), amount=amount, sharing=sharing)

    common = [order(number, "common") for number in range(orders * owners)] if sharing == "common" else []
    made = []
    for at in range(owners):
        depot, prices = place(), {"fixed": rng.randrange(500, 2000), "per_hour": rng.randrange(2500, 5000)}
        fleet = [Vehicle(n, start=depot, end=depot, capacity=(capacity,), **prices) for n in range(vehicles)]
        own = common or [order(number, sharing) for number in range(orders)]
        hidden = [order(7_000_000 + number, "private") for number in range(private)]
        made.append(Owner(f"firm{at}", tuple(fleet), (*own, *hidden)))
    return made


@dataclass
class Traded:
    outcome: object
    plans: dict  # the parts of each, by agent
    agents: list
    sent: list  # the sender, the recipient and the envelope

    @property
    def parts(self):
        return [part for _, part in sorted(self.plans[self.outcome.plan].items())]

    @property
    def cost(self):
        return sum(route.cost for part in self.parts for route in part.routes)

    def bodies(self, kind):
        return [(sender, to, getattr(each, kind)) for sender, to, each in self.sent if each.HasField(kind)]


def check(owners, parts):
    """Every order is served once, or is listed as unserved."""
    unserved = {each.order: each for part in parts for each in part.unserved}
    check_routes(fleet_task(owners), [route for part in parts for route in part.routes], list(unserved.values()))


def trade(owners, *, held=False, consents=None, kept=None, earlier=None, delay=3, tap=None, until=None, **options):
    """`until` gets the messages so far, and may return an agent that is lost, or a status to stop with."""
    options = Options(**{"share": "trades", "hide_costs": options.get("share") != "plans", **options})
    plans, sent = {}, []
    agents = [
        TradingAgent(
            owner,
            me,
            len(owners),
            Policy(options, consents[me] if consents else Consent(settles=True), whole_task_held=held, has_fleets=True),
            on_part=lambda part, me=me: plans.setdefault(part.plan, {}).update({me: part}),
            secret=f"{options.seed} {me}".encode(),
            kept=kept[me] if kept else None,
        )
        for me, owner in enumerate(owners)
    ]

    def listen(sender, to, data):
        envelope = pb.Envelope.FromString(data)
        if tap:
            tap(sender, to, envelope)
        sent.append((sender, to, envelope))
        return envelope.SerializeToString()

    coordinator = Coordinator(len(owners), options, earlier and replace(earlier, plan=0))
    simulation = Simulation(coordinator, agents, options.seed, delay, listen)
    for _ in range(200_000):
        coordinator.seconds = simulation.seconds
        simulation.advance()
        end = until(sent) if until else None
        if simulation.seconds > (options.time_limit or 1e9):
            coordinator.stop(Status.TIME_LIMIT)
        elif end is not None:
            coordinator.stop(*((end,) if isinstance(end, Status) else (Status.FAILED, end)))
        if coordinator.outcome:
            return Traded(coordinator.outcome, plans, agents, sent)
    raise AssertionError("the job never ended")
