"""The agent of a fleet model, for a holder of the whole task."""

from mabfws._fleet.model import Owner
from mabfws._local.seat import Seat
from mabfws._privacy.policy import Consent, Policy
from mabfws._protocol.trading.agent import TradingAgent


def new_agent(owner: Owner, seat: Seat) -> TradingAgent:
    policy = Policy(seat.options, Consent(settles=True), whole_task_held=True, has_fleets=True)
    secret = f"{seat.options.seed} {seat.me}".encode() if seat.is_simulated else None
    agent = TradingAgent(owner, seat.me, seat.count, policy, on_part=seat.on_part, secret=secret)
    if seat.transcribe:
        from mabfws._protocol.transcript.transcriber import transcribe_trades

        transcribe_trades(agent, seat.transcribe)
    return agent
