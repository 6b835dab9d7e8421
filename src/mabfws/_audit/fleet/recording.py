"""A simulated job in which nobody holds the whole task, and each table is shown to its curious partners and judge."""

import time
from collections.abc import Sequence
from functools import partial

from mabfws._audit.fleet.trades import Trades
from mabfws._errors import MabfwsError, Status
from mabfws._fleet.model import Owner
from mabfws._options import Options
from mabfws._privacy.policy import Consent, Policy
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._protocol.control.outcome import Outcome
from mabfws._protocol.simulation import Simulation
from mabfws._protocol.trading.agent import TradingAgent
from mabfws._routes import FleetPart


class Recording:
    def __init__(self, owners: Sequence[Owner], options: Options) -> None:
        self.owners, self.trades = owners, Trades(len(owners))
        self.parts: list[dict[int, FleetPart]] = [{} for _ in owners]  # by plan
        self.agents = [self._agent(me, options) for me in range(len(owners))]
        self.outcome = self._run(options)

    def _agent(self, me: int, options: Options) -> TradingAgent:
        policy = Policy(options, Consent(settles=True), whole_task_held=False, has_fleets=True)
        secret, keep = f"{options.seed} {me}".encode(), partial(self._keep, me)
        agent = TradingAgent(self.owners[me], me, len(self.owners), policy, on_part=keep, secret=secret)
        agent.on_table, agent.mailbox.witness = partial(self.trades.on_table, me), partial(self.trades.witness, me)
        return agent

    def _run(self, options: Options) -> Outcome:
        coordinator = Coordinator(len(self.agents), options)
        simulation, began = Simulation(coordinator, self.agents, options.seed), time.monotonic()
        while not coordinator.outcome:
            coordinator.seconds = time.monotonic() - began - self.trades.seconds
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
