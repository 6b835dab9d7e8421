"""A simulated job in which nobody holds the whole task, and each table is shown to its curious partners and judge."""

import time
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any

from mabfws._audit.fleet.judge import Judge
from mabfws._audit.fleet.partner import Partner
from mabfws._audit.fleet.tables import Half, Table
from mabfws._errors import MabfwsError, Status
from mabfws._fleet.model import Owner
from mabfws._options import Options
from mabfws._privacy.blinding import ENTRY_BYTES, seen_by_judge
from mabfws._privacy.policy import Consent, Policy
from mabfws._privacy.scales import MAX_PRICE
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._protocol.control.outcome import Outcome
from mabfws._protocol.simulation import Simulation
from mabfws._protocol.trading.agent import TradingAgent
from mabfws._protocol.trading.judge import ENTRIES
from mabfws._protocol.trading.rounds import Decided
from mabfws._routes import FleetPart
from mabfws.v1 import peer_pb2 as pb


class Recording:
    """Tables are too many to keep, so each is studied as soon as both partners know its winner."""

    def __init__(self, owners: Sequence[Owner], options: Options) -> None:
        self.owners, self.tables = owners, 0
        self.partners: defaultdict[tuple[int, int], Partner] = defaultdict(
            Partner
        )  # by the curious owner and the other
        self.judges: defaultdict[int, Judge] = defaultdict(Judge)
        self.parts: list[dict[int, FleetPart]] = [{} for _ in owners]  # by plan
        self._sent: dict[tuple[int, int], tuple[int, bytes]] = {}  # by round and sender: the judge, and what it got
        self._decided: dict[tuple[int, int, int], Decided] = {}  # by round, table and agent
        self._studied = 0.0  # seconds, which the job is not charged for
        self.agents = [self._agent(me, options) for me in range(len(owners))]
        self.outcome = self._run(options)

    def _agent(self, me: int, options: Options) -> TradingAgent:
        policy = Policy(options, Consent(settles=True), whole_task_held=False, has_fleets=True)
        secret, keep = f"{options.seed} {me}".encode(), partial(self._keep, me)
        agent = TradingAgent(self.owners[me], me, len(self.owners), policy, on_part=keep, secret=secret)
        agent.on_table, agent.mailbox.witness = partial(self._on_table, me), partial(self._witness, me)
        return agent

    def _run(self, options: Options) -> Outcome:
        coordinator = Coordinator(len(self.agents), options)
        simulation, began = Simulation(coordinator, self.agents, options.seed), time.monotonic()
        while not coordinator.outcome:
            coordinator.seconds = time.monotonic() - began - self._studied
            if options.time_limit and coordinator.seconds > options.time_limit:
                coordinator.stop(Status.TIME_LIMIT)
            simulation.advance()
        outcome = coordinator.outcome
        if not outcome.status.has_plan:
            names = [owner.name for owner in self.owners]
            cause = next((agent.failure for agent in self.agents if agent.failure), outcome.message(names))
            error = MabfwsError(f"there is no job to audit: {cause}")
            error.status = outcome.status
            raise error
        return outcome

    def _keep(self, me: int, part: FleetPart) -> None:
        self.parts[me][part.plan] = part

    def _witness(self, me: int, to: int, envelope: pb.Envelope, _: Any) -> None:
        if envelope.HasField("tables"):
            self._sent[envelope.tables.round, me] = to, envelope.tables.blinded

    def _on_table(self, me: int, own: Decided) -> None:
        if not (other := self._decided.pop((own.round, own.number, own.partner), None)):
            self._decided[own.round, own.number, me] = own
            return
        began = time.monotonic()
        table = self._table(me, own, other)
        for curious, victim in (table.halves, table.halves[::-1]):
            self.partners[curious.owner, victim.owner].take(curious, victim, table.winner)
        self.judges[table.judge].take(table)
        self.tables += 1
        self._studied += time.monotonic() - began

    def _table(self, me: int, own: Decided, other: Decided) -> Table:
        start, end = (ENTRIES * ENTRY_BYTES * number for number in (own.number, own.number + 1))
        keys = (own.round, me), (own.round, own.partner)
        (judge, first), (_, second) = (self._sent[key] for key in keys)
        if end == len(first):
            del self._sent[keys[0]], self._sent[keys[1]]
        pairs = enumerate(zip(own.prices, other.prices, strict=True))
        feasible = [entry for entry, (a, b) in pairs if a < MAX_PRICE and b < MAX_PRICE]

        def half(owner: int, decided: Decided) -> Half:
            return Half(owner, [decided.prices[n] for n in feasible], [decided.charges[n] for n in feasible])

        halves = half(me, own), half(own.partner, other)
        return Table(halves, feasible.index(own.winner), judge, seen_by_judge(first[start:end], second[start:end]))
