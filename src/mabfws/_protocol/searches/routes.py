"""An agent's own routes in a solution: from its steps in a plan to those, and from a partial plan back to steps."""

from collections.abc import Sequence
from functools import cache, cached_property

from mabfws._costs import from_units
from mabfws._grounding.task import GroundStep
from mabfws._plans.schedule import read_write_set
from mabfws._protocol.searches.context import SearchContext
from mabfws._protocol.searches.messaging import Run, as_steps
from mabfws._protocol.transport.mailbox import require
from mabfws._routing.from_task import LabelSets, Vehicles, describe_route
from mabfws.v1 import peer_pb2 as pb

BETTER = 1 - 1e-6  # times are rounded


class OwnRoutes:
    """It has one for each of its vehicles; or just one, which is *fixed*, if it cannot find other private steps."""

    def __init__(self, context: SearchContext) -> None:
        self.label_sets: list[LabelSets] = []  # by route
        self._fixed: list[Run] = []
        self._me, self._startup = context.me, context.startup
        numbers = context.startup.task.numbers
        self.are_timed = bool(numbers and (numbers.time_weight or numbers.time_is_cost))  # and time counts
        self._label_sets_of = cache(
            lambda vehicle, with_private_subgoals: LabelSets(
                context.startup.compiled, with_private_subgoals, self._vehicles, vehicle, self.are_timed
            )
        )

    @cached_property
    def _vehicles(self) -> Vehicles:
        return Vehicles(self._startup.compiled)

    @property
    def is_fixed(self) -> bool:
        return bool(self._fixed)

    def describe(self, steps: Run) -> list[pb.Chain]:
        self.label_sets, self._fixed, routes = [], [], []
        if not self._startup.task.successors:
            vehicles = self._vehicles.of([action for action, _ in steps])
            for vehicle in range(self._vehicles.count):
                own = [step for step, whose in zip(steps, vehicles, strict=True) if whose == vehicle]
                if (route := self._reroute(vehicle, self._runs(own))) is None:
                    break
                routes.append(route)
            else:
                return routes
        self.label_sets, self._fixed = [self._label_sets_of(0, False)], self._runs(steps)
        return [self._as_it_is(self._fixed)]

    def _runs(self, steps: Run) -> list[Run]:
        """Each but the last ends with a public step."""
        runs: list[Run] = [[]]
        for action, step in steps:
            runs[-1].append((action, step))
            if any(self._read_write_set(step)):
                runs.append([])
        return runs

    def _reroute(self, vehicle: int, runs: list[Run]) -> pb.Chain | None:
        """With private steps of its own choice, if those are as cheap."""
        given = self._as_it_is(runs)
        for with_private_subgoals in (False, True):
            label_sets = self._label_sets_of(vehicle, with_private_subgoals)
            fields = describe_route(label_sets, [run[-1][0] for run in runs[:-1]])
            if fields and BETTER * _cost(route := pb.Chain(positions=given.positions, **fields)) <= _cost(given):
                self.label_sets.append(label_sets)
                return route
        return None

    def _read_write_set(self, step: GroundStep) -> tuple[Sequence[int], Sequence[int]]:
        return read_write_set(step, self._startup.task.first_private)[:2]

    def _as_it_is(self, runs: list[Run]) -> pb.Chain:
        numbers = self._startup.task.numbers
        time_is_cost = numbers and numbers.time_is_cost

        def price(steps: Run) -> float:
            return from_units(sum(step.duration or 0 if time_is_cost else step.cost for _, step in steps))

        no_sums = [0] * bool(self._startup.layout.values)
        route = pb.Chain(tail=price(runs[-1]), bundles=range(len(runs) - 1))
        for run in runs[:-1]:
            reads, writes = self._read_write_set(run[-1][1])
            route.positions.append(run[-1][1].position)
            route.sides.extend([len(reads), 0, len(writes), 0, *no_sums, *reads, *writes])
            route.gaps.append(price(run[:-1]))
            route.spans.append(price(run[-1:]))
        return route

    def to_actions(self, partial_plan: pb.Fair) -> list[Run]:
        if self._fixed:
            return self._fixed
        require(
            self.label_sets and len(partial_plan.units) == len(partial_plan.actors),
            "a partial plan without its vehicles",
        )
        takers = [
            vehicle if actor == self._me else -1
            for actor, vehicle in zip(partial_plan.actors, partial_plan.units, strict=True)
        ]
        require(max(takers, default=0) < len(self.label_sets), "a partial plan with a vehicle that does not exist")
        task = self._startup.task
        runs = [
            iter(as_steps(task, label_sets.to_actions(partial_plan.sides, takers, vehicle)))
            for vehicle, label_sets in enumerate(self.label_sets)
        ]
        return [
            *(next(runs[vehicle]) for vehicle in takers if vehicle >= 0),
            [step for rest in runs for step in next(rest)],
        ]


def _cost(route: pb.Chain) -> float:
    return sum(max(gap + span, 0) for gap, span in zip(route.gaps, route.spans, strict=True)) + route.tail
