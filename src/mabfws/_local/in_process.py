"""A job as a seeded simulation in this process."""

import math
import os
import time
from collections.abc import Callable, Sequence
from functools import partial

from mabfws._errors import Status
from mabfws._local.agent_setting import AgentSetting, NewAgent
from mabfws._local.base_record import BaseRecord
from mabfws._local.memory import resident_bytes, warn_if_unmeasured
from mabfws._net.interruption import Interrupted, interruptible
from mabfws._options import Options
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._protocol.control.outcome import Outcome
from mabfws._protocol.simulation import Simulation
from mabfws._protocol.transport.wire import counter_fields

_SAMPLE_SECONDS = 0.05


def run_in_process(
    new_agent: NewAgent,
    models: Sequence[object],
    options: Options,
    record: BaseRecord,
    is_cancelled: Callable[[], bool],
) -> Outcome:
    coordinator = Coordinator(len(models), options)
    transcribe = record.add_entry if record.transcribes else None
    agents = [
        new_agent(
            model, AgentSetting(me, len(models), options, partial(record.add_part, me), transcribe, is_simulated=True)
        )
        for me, model in enumerate(models)
    ]
    simulation = Simulation(coordinator, agents, options.seed)
    deadline = record.began + (options.time_limit or math.inf)
    most_memory = resident_bytes(os.getpid()) + (options.memory_limit or math.inf) * 2**20
    fills_time = options.optimize and options.time_limit  # any other job must not depend on the clock
    sampled, best = 0.0, None
    if options.memory_limit:
        warn_if_unmeasured()

    def sample(last: bool = False) -> None:
        record.sample(list(map(counter_fields, coordinator.counters)), best, last)

    def reason_to_stop() -> Status | None:
        if is_cancelled():
            return Status.CANCELLED
        if time.monotonic() > deadline:
            return Status.TIME_LIMIT
        return Status.MEMORY_LIMIT if options.memory_limit and resident_bytes(os.getpid()) > most_memory else None

    try:
        with interruptible(reason_to_stop):
            while not coordinator.outcome:
                coordinator.seconds = time.monotonic() - record.began if fills_time else simulation.seconds
                simulation.advance()
                now = time.monotonic()
                if now > sampled + _SAMPLE_SECONDS or coordinator.best is not best:
                    sampled, best = now, coordinator.best
                    sample()
                if reason := reason_to_stop():
                    coordinator.stop(reason)
    except Interrupted:
        coordinator.stop(reason_to_stop() or Status.MEMORY_LIMIT, at_once=True)  # only memory can fall again
    except KeyboardInterrupt:
        record.is_interrupted = True
        coordinator.stop(Status.CANCELLED, at_once=True)
    for me, agent in enumerate(agents):
        record.note_causes(me, agent.unreachable_goals, agent.missed_deadlines)
        if agent.failure:
            record.failures[me] = agent.failure
    sample(last=True)
    assert coordinator.outcome
    return coordinator.outcome
