"""An agent's own chains in a rota: from its steps in a plan to those, and from a draft back to steps."""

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
    """It has one for each of its units; or just one, which is *fixed*, if it cannot find other private steps."""

    def __init__(self, parts: SearchContext) -> None:
        self.ways: list[LabelSets] = []  # by chain
        self._fixed: list[Run] = []
        self._me, self._prepared = parts.me, parts.prepared
        self._ways_of = cache(lambda unit, chores: LabelSets(parts.prepared.compiled, chores, self._units, unit))

    @cached_property
    def _units(self) -> Vehicles:
        return Vehicles(self._prepared.compiled)

    @property
    def is_fixed(self) -> bool:
        return bool(self._fixed)

    def describe(self, steps: Run) -> list[pb.Chain]:
        self.ways, self._fixed, chains = [], [], []
        if not self._prepared.task.successors:
            units = self._units.of([action for action, _ in steps])
            for unit in range(self._units.count):
                own = [step for step, whose in zip(steps, units, strict=True) if whose == unit]
                if (chain := self._reroute(unit, self._runs(own))) is None:
                    break
                chains.append(chain)
            else:
                return chains
        self.ways, self._fixed = [self._ways_of(0, False)], self._runs(steps)
        return [self._as_it_is(self._fixed)]

    def _runs(self, steps: Run) -> list[Run]:
        """Each but the last ends with a public step."""
        runs: list[Run] = [[]]
        for action, step in steps:
            runs[-1].append((action, step))
            if any(self._footprint(step)):
                runs.append([])
        return runs

    def _reroute(self, unit: int, runs: list[Run]) -> pb.Chain | None:
        """With private steps of its own choice, if those are as cheap."""
        given = self._as_it_is(runs)
        for with_chores in (False, True):
            ways = self._ways_of(unit, with_chores)
            fields = describe_route(ways, [run[-1][0] for run in runs[:-1]])
            if fields and BETTER * _cost(chain := pb.Chain(positions=given.positions, **fields)) <= _cost(given):
                self.ways.append(ways)
                return chain
        return None

    def _footprint(self, step: GroundStep) -> tuple[Sequence[int], Sequence[int]]:
        return read_write_set(step, self._prepared.task.first_private)[:2]

    def _as_it_is(self, runs: list[Run]) -> pb.Chain:
        numbers = self._prepared.task.numbers
        prices_time = numbers and numbers.prices_time

        def price(steps: Run) -> float:
            return from_units(sum(step.span or 0 if prices_time else step.cost for _, step in steps))

        no_sums = [0] * bool(self._prepared.layout.values)
        chain = pb.Chain(tail=price(runs[-1]), bundles=range(len(runs) - 1))
        for run in runs[:-1]:
            reads, writes = self._footprint(run[-1][1])
            chain.positions.append(run[-1][1].position)
            chain.sides.extend([len(reads), 0, len(writes), 0, *no_sums, *reads, *writes])
            chain.gaps.append(price(run[:-1]))
            chain.spans.append(price(run[-1:]))
        return chain

    def spell_out(self, draft: pb.Fair) -> list[Run]:
        if self._fixed:
            return self._fixed
        require(self.ways and len(draft.units) == len(draft.actors), "a draft without its units")
        takers = [unit if actor == self._me else -1 for actor, unit in zip(draft.actors, draft.units, strict=True)]
        require(max(takers, default=0) < len(self.ways), "a draft with a unit that does not exist")
        task = self._prepared.task
        runs = [iter(as_steps(task, ways.to_actions(draft.sides, takers, unit))) for unit, ways in enumerate(self.ways)]
        return [*(next(runs[unit]) for unit in takers if unit >= 0), [step for rest in runs for step in next(rest)]]


def _cost(chain: pb.Chain) -> float:
    return sum(chain.gaps) + sum(chain.spans) + chain.tail
