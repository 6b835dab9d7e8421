"""The agent of a factor or a black box, for a holder of the whole task."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from operator import call
from typing import TYPE_CHECKING

from mabfws._core.containers import keep_freed_memory
from mabfws._local.agent_setting import AgentSetting
from mabfws._model import Factor
from mabfws._plans.part import PreviousPlan
from mabfws._privacy.policy import Consent, Policy
from mabfws._protocol.routed.agent import RoutingAgent
from mabfws._protocol.searches.portfolio import Parallel

if TYPE_CHECKING:
    from mabfws._blackbox import BlackBox


def new_agent(given: "tuple[Factor | BlackBox | str, PreviousPlan | None]", setting: AgentSetting) -> RoutingAgent:
    model, previous_plan = given
    if isinstance(model, str):
        from mabfws._model_code import load_model

        model = load_model(model)
    if not setting.is_simulated:
        keep_freed_memory()
    agent = RoutingAgent(
        model,
        setting.me,
        setting.count,
        Policy(setting.options, Consent(), whole_task_held=True, repairs=bool(previous_plan)),
        on_part=setting.on_part,
        parallel=None if setting.is_simulated else _spare_cores(setting.count),
        previous_plan=previous_plan,
        secret=f"{setting.options.seed} {setting.me}".encode() if setting.is_simulated else None,
    )
    if setting.transcribe:
        from mabfws._protocol.transcript.transcriber import Transcriber

        Transcriber(agent, setting.transcribe)
    return agent


def _spare_cores(agents: int) -> Parallel | None:
    """Searches run on threads where each agent can have more than one core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if cores <= agents:
        return None
    pool = ThreadPoolExecutor(-(-cores // agents))

    def run(turns: Sequence[Callable[[], int]]) -> list[int]:
        return list(pool.map(call, turns))

    return run
