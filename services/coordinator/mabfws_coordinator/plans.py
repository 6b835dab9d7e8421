"""A plan as the API gives it, which depends on how much the coordinator may read."""

from collections.abc import Mapping, Sequence

from mabfws._plans.assemble import assemble, makespan, total_cost
from mabfws._plans.part import Part
from mabfws._protocol.outcome import Outcome
from mabfws._result import Step
from mabfws._service.convert import step_to_proto
from mabfws.v1 import coordinator_pb2


def plan_of(mode: int, names: Sequence[str], outcome: Outcome, parts: Mapping[int, bytes]) -> coordinator_pb2.Plan:
    """`parts` are this plan's, by agent index. Shortening can take a while: call it off the event loop."""
    cost = outcome.cost or 0
    if mode == coordinator_pb2.MODE_SEALED:
        return coordinator_pb2.Plan(cost=cost, sealed_parts=[parts[index] for index in range(len(names))])
    if mode == coordinator_pb2.MODE_PLAIN:
        steps = assemble([Part.from_bytes(parts[index]) for index in range(len(names))], names)
        cost = total_cost(steps)
    else:
        places = enumerate(zip(outcome.order, outcome.starts, outcome.waits, strict=True))
        steps = tuple(Step(names[agent], "", (), 0, at, start, waits) for at, (agent, start, waits) in places)
    return coordinator_pb2.Plan(steps=map(step_to_proto, steps), cost=cost, makespan=makespan(steps))
