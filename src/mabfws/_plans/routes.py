"""A plan of fleets, put together from its owners' parts, and as steps."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from mabfws._result import Result, Step
from mabfws._routes import FleetPart, Route, Visit

_DECIMALS = 6  # differences and sums of floats have noise beyond them


def cost_of(parts: Iterable[FleetPart]) -> float:
    return round(math.fsum(route.cost for part in parts for route in part.routes), _DECIMALS)


def with_routes(result: Result, parts: Sequence[FleetPart]) -> Result:
    routes = tuple(route for part in parts for route in part.routes)
    unserved = tuple({each.order: each for part in parts for each in part.unserved}.values())  # a common order once
    steps = steps_of(routes)
    begins = min((route.visits[0].arrival for route in routes), default=0)
    ends = max(((step.begins or 0) + (step.duration or 0) for step in steps), default=0)
    return replace(
        result,
        plan=steps,
        cost=cost_of(parts),
        makespan=max((len(route.visits) for route in routes), default=0),
        duration=round(ends - begins, 2),
        left_out=tuple(map(str, unserved)),
        has_fleets=True,
        routes=routes,
        unserved=unserved,
        served_by=tuple(each for part in parts for each in part.served_by if each[0].owner or len(parts) == 1),
        settlements=tuple(part.settlement for part in parts if part.settlement),
    )


def steps_of(routes: Iterable[Route]) -> tuple[Step, ...]:
    """One for each visit, route after route. It lasts while the vehicle works there, and costs the way to it."""
    steps: list[Step] = []
    for route in routes:
        spent = 0.0
        for place, visit in enumerate(route.visits):
            step = Step(
                route.owner,
                visit.kind,
                _arguments(route, visit),
                cost=round(visit.cost - spent, _DECIMALS),
                position=len(steps),
                start=place,
                after=(len(steps) - 1,) if place else (),
                begins=round(visit.arrival + visit.waiting, 2),
                duration=round(visit.setup + visit.service, 2),
            )
            steps.append(step)
            spent = visit.cost
    return tuple(steps)


def _arguments(route: Route, visit: Visit) -> tuple[str, ...]:
    whose = ("of", visit.order.owner) if visit.order and visit.order.owner not in ("", route.owner) else ()
    return tuple(" ".join(str(word).split()) for word in (route.vehicle, visit.id, *whose) if word is not None)
