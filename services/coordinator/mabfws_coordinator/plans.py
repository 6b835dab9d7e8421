"""A job's plans as the API gives them, which depends on how much the coordinator may read."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from mabfws._costs import metric_value
from mabfws._fleet.stored import fleet_part_from_bytes
from mabfws._fleet.task import FleetTask
from mabfws._fleet.validate import check_routes
from mabfws._pddl.loading import load_texts
from mabfws._pddl.task import Task
from mabfws._plans.assemble import assemble, makespan
from mabfws._plans.final_check import check_plan
from mabfws._plans.routes import with_routes
from mabfws._plans.stored import part_from_bytes
from mabfws._protocol.control.outcome import Outcome
from mabfws._result import AgentProgress, Result, Step
from mabfws._service.convert import load_to_proto, step_to_proto
from mabfws._service.submission import files_of, fleets_of
from mabfws.v1 import agent_pb2, coordinator_pb2


class Published(NamedTuple):
    plan: coordinator_pb2.Plan
    left_out: Sequence[str] = ()  # if those goals can be read


class Plans:
    def __init__(self, mode: int, names: Sequence[str], factors: Sequence[bytes]) -> None:
        self._mode, self._names, self._factors = mode, names, factors

    def after(self, earlier: Published | None, outcome: Outcome, parts: Mapping[int, bytes]) -> Published:
        """What the job has once its agents have found another plan, whose `parts` are by agent index.

        Unless they have timed it, it may be no better. This can take a while: call it off the event loop.
        """
        if outcome.unserved is not None:
            return self._routes(outcome, parts)
        earlier = earlier if outcome.duration is None else None
        if self._mode == coordinator_pb2.MODE_OWNERS:
            return Published(self._order_only(outcome))
        own = [parts[index] for index in range(len(self._names))]
        if self._mode == coordinator_pb2.MODE_PLAIN:
            return min(filter(None, (self._checked(own), earlier)), key=self._rank)
        first = earlier and (earlier.plan.first_sealed_parts or earlier.plan.sealed_parts)
        return Published(coordinator_pb2.Plan(cost=outcome.cost or 0, sealed_parts=own, first_sealed_parts=first))

    def _routes(self, outcome: Outcome, parts: Mapping[int, bytes]) -> Published:
        if self._mode == coordinator_pb2.MODE_OWNERS:
            return Published(coordinator_pb2.Plan(cost=outcome.cost, lacks_cost=outcome.cost is None))
        own = [parts[index] for index in range(len(self._names))]
        if self._mode == coordinator_pb2.MODE_SEALED:
            return Published(coordinator_pb2.Plan(cost=outcome.cost, lacks_cost=outcome.cost is None, sealed_parts=own))
        whole = Result(outcome.status, agents=tuple(map(AgentProgress, self._names)))
        whole = with_routes(whole, list(map(fleet_part_from_bytes, own)))
        check_routes(self._fleets, whole.routes, whole.unserved)
        plan = _plan_of(whole.plan, whole.cost or 0)
        plan.duration = whole.duration or 0
        plan.fleet_parts.extend(own)
        plan.loads.extend(coordinator_pb2.Load(cost=load.cost, busy=load.busy) for load in whole.loads.values())
        return Published(plan, whole.left_out)

    @cached_property
    def _fleets(self) -> FleetTask:
        return fleets_of((text.agent, text.fleet) for text in map(agent_pb2.FactorText.FromString, self._factors))

    @cached_property
    def _task(self) -> Task:
        return load_texts(files_of(map(agent_pb2.FactorText.FromString, self._factors)))

    def _rank(self, published: Published) -> tuple[int, float]:
        return len(published.left_out), published.plan.cost * (-1 if self._task.maximizes else 1)

    def _checked(self, parts: Sequence[bytes]) -> Published:
        check_plan(self._task, whole := assemble(list(map(part_from_bytes, parts)), self._names))
        plan = _plan_of(whole.steps, metric_value(whole.cost, self._task.metric_offset, self._task.maximizes))
        plan.duration = whole.duration
        plan.violated.extend(whole.violated)
        plan.loads.extend(load_to_proto(step for step in whole.steps if step.agent == name) for name in self._names)
        return Published(plan, whole.left_out)

    def _order_only(self, outcome: Outcome) -> coordinator_pb2.Plan:
        after = outcome.after or [None] * len(outcome.order)
        places = enumerate(zip(outcome.order, outcome.starts, outcome.waits, after, strict=True))
        steps = [
            Step(self._names[agent], "", (), 0, at, start, waits, own) for at, (agent, start, waits, own) in places
        ]
        plan = _plan_of(steps, outcome.cost or 0)
        plan.lacks_cost = outcome.cost is None
        if outcome.duration is not None:
            plan.duration = outcome.duration
        return plan


def _plan_of(steps: Sequence[Step], cost: float) -> coordinator_pb2.Plan:
    return coordinator_pb2.Plan(steps=map(step_to_proto, steps), cost=cost, makespan=makespan(steps))
