"""One owner's share of a job, as its own agent gives it."""

import os
from dataclasses import dataclass, field, replace

from mabfws._costs import number
from mabfws._errors import Status
from mabfws._fleet.stored import fleet_part_from_bytes
from mabfws._plans.routes import with_routes
from mabfws._result import AgentProgress, Load, Result, Step, load_of
from mabfws._routes import OrderId, Route, Settlement, Unserved
from mabfws._service.convert import status_from_proto, step_from_proto
from mabfws.v1 import agent_pb2


@dataclass(frozen=True, slots=True)
class OwnSteps:
    """One owner's share of a job. `cost`, `makespan` and `duration` are those of the whole plan.

    A job that was executed has none of those, and its `steps` are the ones that were done. A job of fleets has only
    `cost`, and only where all owners share `plans`.
    """

    job: str
    agent: str
    status: Status
    steps: tuple[Step, ...]
    cost: float | None
    makespan: int | None
    message: str
    duration: float | None = None  # where all owners share `plans`
    load: Load | None = None  # of these steps
    left_out: tuple[str, ...] = ()  # the owner's goals, and the public ones, that are not reached
    has_fleets: bool = False  # whether the models are fleets. Only then are there any of the next four
    routes: tuple[Route, ...] = ()
    unserved: tuple[Unserved, ...] = ()  # of the orders in the owner's model
    served_by: tuple[tuple[OrderId, str], ...] = ()  # those of them that another owner serves, and its name
    settlements: tuple[Settlement, ...] = ()  # under `settle`, the owner's own
    violated: tuple[str, ...] = ()  # the owner's preferences, and the public ones, that the plan breaks
    _result: Result = field(default=Result(Status.FAILED), repr=False, compare=False)

    def write_routes(self, path: str | os.PathLike[str]) -> None:
        """As `--output` does. Without routes to write it raises `InputError`, and the file stays as it was."""
        self._result.write_routes(path)


def own_result(own: OwnSteps) -> Result:
    """Of fleets: the job as if it had only this owner, and so with that owner's cost."""
    return own._result


def own_steps_of(answer: agent_pb2.OwnSteps) -> OwnSteps:
    if answer.has_fleets:
        return _own_routes(answer)
    status, steps = status_from_proto(answer.status), tuple(map(step_from_proto, answer.steps))
    has_figures = status.has_plan and not answer.was_executed
    cost = number(answer.cost) if has_figures and not answer.lacks_cost else None
    span = answer.makespan if has_figures else None
    length = number(answer.duration) if answer.HasField("duration") else None
    load = load_of(steps) if status.has_plan or answer.was_executed else None
    return OwnSteps(
        answer.job,
        answer.agent,
        status,
        steps,
        cost,
        span,
        answer.message,
        length,
        load,
        tuple(answer.left_out),
        violated=tuple(answer.violated),
    )


def _own_routes(answer: agent_pb2.OwnSteps) -> OwnSteps:
    status, name = status_from_proto(answer.status), answer.agent
    result = Result(status, agents=(AgentProgress(name),), message=answer.message, has_fleets=True)
    if status.has_plan:
        result = replace(result, share=answer.share, disclosed=tuple(answer.disclosed))
        result = with_routes(result, [fleet_part_from_bytes(answer.fleet_part)])
    return OwnSteps(
        answer.job,
        name,
        status,
        result.plan,
        number(answer.cost) if status.has_plan and not answer.lacks_cost else None,
        None,
        answer.message,
        load=result.loads.get(name),
        left_out=result.left_out,
        has_fleets=True,
        routes=result.routes,
        unserved=result.unserved,
        served_by=result.served_by,
        settlements=result.settlements,
        _result=result,
    )
