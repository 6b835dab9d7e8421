"""The agent of a fleet model, for a holder of the whole task."""

from mabfws._fleet.model import Owner
from mabfws._local.agent_setting import AgentSetting
from mabfws._privacy.policy import Consent, Policy
from mabfws._protocol.trading.agent import TradingAgent


def new_agent(owner: Owner, setting: AgentSetting) -> TradingAgent:
    policy = Policy(setting.options, Consent(settles=True), whole_task_held=True, has_fleets=True)
    secret = f"{setting.options.seed} {setting.me}".encode() if setting.is_simulated else None
    agent = TradingAgent(owner, setting.me, setting.count, policy, on_part=setting.on_part, secret=secret)
    if setting.transcribe:
        from mabfws._protocol.transcript.transcriber import transcribe_trades

        transcribe_trades(agent, setting.transcribe)
    return agent
