"""Drives the coordinator of one job: it supplies the clock."""

import asyncio
import math
from collections.abc import Callable

from mabfws._errors import Status
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._protocol.control.outcome import Outcome


async def run_coordinator(
    coordinator: Coordinator,
    *,
    from_agents: "asyncio.Queue[tuple[int, bytes]]",
    to_agent: Callable[[int, bytes], None],
    on_progress: Callable[[], None] | None = None,
) -> Outcome:
    """Return once the job has ended, which needs no answer from any agent."""
    now = asyncio.get_running_loop().time
    began = now()
    deadline = began + (coordinator.options.time_limit or math.inf)
    next_tick = now() + coordinator.interval
    while True:
        for agent, envelope in coordinator.mailbox.take_outbox():
            to_agent(agent, envelope)
        if coordinator.outcome:
            return coordinator.outcome
        best = coordinator.best
        try:
            async with asyncio.timeout_at(min(next_tick, deadline)):
                sender, envelope = await from_agents.get()
            coordinator.seconds = now() - began
            coordinator.receive(sender, envelope)
        except TimeoutError:
            pass
        is_due = now() >= next_tick
        if now() >= deadline:
            deadline = math.inf
            coordinator.stop(Status.TIME_LIMIT)
        elif is_due:
            next_tick = now() + coordinator.interval
            coordinator.tick()
        if on_progress and (is_due or coordinator.best is not best):
            on_progress()
