"""Greedy action elimination: drop a step and all that then cannot run, and keep the result if the goal still holds.

A *pass* tries many versions of the plan at once. Each fact has one bit for each version, so a step is applied to all of
them by a few operations on integers. Version `i` drops the step at position `i`, the next drops nothing, and the rest
drop the first two, three and so on of the steps whose dropping worked in the pass before.

An `EliminationState` goes from agent to agent: along the plan, then to each to check its goal, then to each to add its
costs in the versions that are valid. It holds only public facts and values, so the same code serves one holder of all
parts and agents that each keep their own. Agents that hide their costs count steps only, and each rules out the
versions that would cost it more.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import partial, reduce
from itertools import groupby
from operator import and_, or_

from mabfws._costs import to_units
from mabfws._grounding.task import AxiomGraph, Condition, GroundComparison, GroundExpression, GroundStep, NumericEffect
from mabfws._plans import version_values
from mabfws._plans.part import Part
from mabfws._plans.version_values import VersionValues, members


class Stage(Enum):
    RUN = "run"
    CHECK_GOAL = "check goal"
    ADD_COSTS = "add costs"


Stop = tuple[int, Stage, range]  # the agent, what it does, and at which positions


def route(actors: Sequence[int], agents: int) -> list[Stop]:
    stops: list[Stop] = []
    start = 0
    for agent, run in groupby(actors):
        stops.append((agent, Stage.RUN, range(start, start := start + len(list(run)))))
    return stops + [
        (agent, stage, range(0)) for stage in (Stage.CHECK_GOAL, Stage.ADD_COSTS) for agent in range(agents)
    ]


@dataclass(slots=True)
class EliminationState:
    adopt: int | None = None  # the version of the pass before that is now the plan
    promising: Sequence[int] = ()  # positions
    public: dict[int, int] = field(default_factory=dict)  # by fact: the versions in which it is not as at first
    values: dict[int, VersionValues] = field(default_factory=dict)  # of the public fluents that a step has changed
    valid: int = 0  # once an agent has checked its goal, never zero: the plan itself is valid
    dropped: Counter[int] = field(default_factory=Counter)  # steps, by valid version
    saved: Counter[int] = field(default_factory=Counter)  # cost, if that is told
    kept: list[int] = field(default_factory=list)  # the plan's positions

    def next_pass(self, length: int) -> "EliminationState | None":
        """What follows a whole pass over a plan that had this length at first; None if nothing can be dropped."""
        gains = ((-self.saved[version], -steps, version) for version, steps in self.dropped.items())
        useful = [version for cost, steps, version in sorted(gains) if (cost, steps) < (0, 0)]
        if not useful:
            return None
        return EliminationState(adopt=useful[0], promising=[version for version in useful[1:] if version < length])


class Replayer:
    """One agent's side of the passes."""

    def __init__(self, part: Part, length: int, tells_costs: bool = True) -> None:
        self.steps = {step.position: step for step in part.steps}  # those still in the plan, at their present costs
        self.has_passed = False
        self._part = part
        self._length = length
        self._tells_costs = tells_costs
        self._init = frozenset(part.init)
        self._private: dict[int, int] = {}
        self._fired: dict[int, list[int]] = {}  # by position: the versions in which it ran, and each effect happened
        self._values: dict[int, VersionValues] = {}
        # By position, where they depend on values: its duration, and its costs.
        self._varying: dict[int, list[VersionValues]] = {}
        self._all = 0  # zero between passes
        self._first_union: dict[int, int] = {}

    def visit(self, state: EliminationState, stage: Stage, positions: range) -> None:
        if not self._all:
            self._begin(state)
        if stage is Stage.RUN:
            for position in positions:
                if position in self.steps:
                    self._run(self.steps[position], state)
        elif stage is Stage.CHECK_GOAL:
            state.valid = (state.valid or self._all) & self._holds(self._part.goal, state)
            if not self._tells_costs and (self._varying or any(len(step.effects) > 1 for step in self.steps.values())):
                state.valid &= ~sum(1 << version for version, cost in self._saved(state.valid).items() if cost < 0)
        else:
            self._add_costs(state)
            self._all, self.has_passed = 0, True

    def _begin(self, state: EliminationState) -> None:
        if state.adopt is not None:
            self.steps = {p: step for p, step in self.steps.items() if self._fired[p][0] >> state.adopt & 1}
        self._all = (1 << self._length + 1 + len(state.promising)) - 1
        self._first_union = {position: self._length + 1 + i for i, position in enumerate(state.promising)}
        self._private, self._fired, self._values, self._varying = {}, {}, {}, {}

    def _holds(self, condition: Condition, state: EliminationState) -> int:
        if isinstance(condition, int):
            if condition < 0:
                return self._all ^ self._holds(~condition, state)
            changed = (state.public if condition < self._part.first_private else self._private).get(condition, 0)
            return self._all ^ changed if condition in self._init else changed
        if isinstance(condition, GroundComparison):
            return version_values.passing(condition, partial(self._values_of, state), self._all)
        if isinstance(condition, AxiomGraph):
            values = [self._holds(part, state) for part in condition.inputs]
            for every, children in zip(condition.every, condition.children, strict=True):
                values.append(reduce(and_ if every else or_, map(values.__getitem__, children)))
            return values[-1] if condition.holds else self._all ^ values[-1]
        every, parts = condition
        result = self._all if every else 0
        for part in parts:
            result = result & self._holds(part, state) if every else result | self._holds(part, state)
        return result

    def _values_of(self, state: EliminationState, fluent: int) -> VersionValues:
        values = state.values if fluent < self._part.first_private else self._values
        if fluent in values:
            return values[fluent]
        return {} if (value := self._part.values[fluent]) is None else {value: self._all}

    def _apply_numeric(self, step: GroundStep, state: EliminationState, runs: int, fired: list[int]) -> int:
        """Change the values, and return the versions in which all that the step needs of them is defined."""
        values = partial(self._values_of, state)
        effects = [
            (effect.numeric_effect or NumericEffect(), versions)
            for effect, versions in zip(step.effects, fired, strict=True)
        ]
        new, failed = version_values.results(
            [(c, some) for each, some in effects for c in each.changes], values, self._all
        )
        amounts: list[tuple[GroundExpression, int]] = [
            (step.duration_expression or 0, runs),
            *((each.cost, some) for each, some in effects),
        ]
        if any(amount for amount, _ in amounts):
            self._varying[step.position] = [version_values.evaluate(amount, values, some) for amount, some in amounts]
            for by_value, (_, some) in zip(self._varying[step.position], amounts, strict=True):
                failed |= some & ~sum(versions for value, versions in by_value.items() if value >= 0)
        for fluent, by_value in new.items():
            kept = version_values.kept_where(by_value, ~failed, values(fluent)) if failed else by_value
            (state.values if fluent < self._part.first_private else self._values)[fluent] = kept
        return runs & ~failed

    def _run(self, step: GroundStep, state: EliminationState) -> None:
        runs, public = self._holds(step.pre, state) & ~(1 << step.position), state.public
        if step.position in self._first_union:
            runs &= (1 << self._first_union[step.position]) - 1
        fired = [runs & self._holds(effect.condition, state) for effect in step.effects]
        if self._part.values:
            runs = self._apply_numeric(step, state, runs, fired)
            fired = [versions & runs for versions in fired]
        self._fired[step.position] = [runs, *fired]
        for value in (False, True):
            for effect, versions in zip(step.effects, fired, strict=True):
                for fact in effect.add if value else effect.delete:
                    changed = public if fact < self._part.first_private else self._private
                    old = changed.pop(fact, 0)
                    if new := old & ~versions if value == (fact in self._init) else old | versions:
                        changed[fact] = new

    def _costs(self, position: int) -> Iterator[tuple[int, int]]:
        """The parts of a step's cost, each with the versions in which it is paid."""
        runs, *fired = self._fired[position]
        yield from zip((effect.cost for effect in self.steps[position].effects), fired, strict=True)
        for by_value in self._varying.get(position, ())[1:]:
            yield from ((to_units(cost), versions & runs) for cost, versions in by_value.items() if cost > 0)

    def _saved(self, valid: int) -> Counter[int]:
        saved: Counter[int] = Counter()
        for position in self.steps:
            for cost, versions in self._costs(position):
                in_plan = versions >> self._length & 1
                for version in members(valid & (~versions if in_plan else versions)):
                    saved[version] += cost if in_plan else -cost
        return saved

    def _add_costs(self, state: EliminationState) -> None:
        if self._tells_costs:
            state.saved.update(self._saved(state.valid))
        for position, step in self.steps.items():
            state.dropped.update(members(state.valid & ~self._fired[position][0]))
            if len(step.effects) > 1 or position in self._varying:
                step = step._replace(cost=sum(cost for cost, some in self._costs(position) if some >> self._length & 1))
            if step.duration_expression:
                durations = self._varying[position][0].items()
                step = step._replace(
                    duration=sum(to_units(duration) for duration, some in durations if some >> self._length & 1)
                )
            self.steps[position] = step
        state.kept = sorted([*state.kept, *self.steps])


def shorten(parts: Sequence[Part], actors: Sequence[int]) -> list[list[GroundStep]]:
    """Each agent's steps that remain, with the positions that they had."""
    replayers = [Replayer(part, len(actors)) for part in parts]
    stops = route(actors, len(parts))
    state: EliminationState | None = EliminationState()
    while state:
        for agent, stage, positions in stops:
            replayers[agent].visit(state, stage, positions)
        state = state.next_pass(len(actors))
    return [list(replayer.steps.values()) for replayer in replayers]
