"""One agent's side of joint grounding, for a PDDL factor."""

from collections.abc import Iterable, Set
from itertools import filterfalse
from typing import Protocol

from mabfws._grounding.formulas import Circuit, Expander, describe, fact_of, facts_in
from mabfws._grounding.reach import Reach
from mabfws._grounding.rules import conjuncts
from mabfws._grounding.schema import Schema
from mabfws._grounding.task import ALWAYS, CLOSING, JUDGED, NEVER, Block, GroundTask, Layout, Summary, aligned
from mabfws._model import Fact, Factor, Formula, Junction, Literal


class Grounder(Protocol):
    """The steps of joint grounding, in order. The disclosure policy says who learns what they return."""

    def public_init(self) -> list[Fact]: ...

    def grow(self, reached: Iterable[Fact]) -> list[Fact]:
        """Take in the others' public facts, and return those that this agent can newly reach."""

    def summarise(self) -> Summary: ...

    def reads(self) -> list[Fact]:
        """The public facts in its conditions."""

    def adds(self) -> list[Fact]: ...

    def finish(self, layout: Layout) -> GroundTask: ...


class FactorGrounder:
    def __init__(self, factor: Factor) -> None:
        self._factor = factor
        self._reach = Reach(factor)
        self._init = frozenset(factor.init)
        self._expand = Expander(factor)
        self._goals = conjuncts(self._expand(factor.goal, {}))
        self._schemas: list[Schema] = []
        self._deleted: set[int] = set()

    def _is_private(self, goal: Formula) -> bool:
        return all(map(self._factor.is_private, facts_in(goal)))

    def _needs_judging(self, goal: Formula) -> bool:
        return isinstance(goal, Junction) and not self._is_private(goal)

    def public_init(self) -> list[Fact]:
        return list(filterfalse(self._factor.is_private, self._factor.init))

    def grow(self, reached: Iterable[Fact]) -> list[Fact]:
        return self._reach.grow(reached)

    def summarise(self) -> Summary:
        reach = self._reach
        self._schemas = [
            Schema(action, rules, reach, self._expand)
            for action, rules in zip(self._factor.actions, reach.rules, strict=True)
        ]
        self._deleted = set().union(*(schema.deleted() for schema in self._schemas))
        literals = [goal for goal in self._goals if isinstance(goal, Literal) and not self._is_private(goal)]
        return Summary(
            init=self.public_init(),
            deletes=self._public(self._deleted),
            goals=[fact_of(goal) for goal in literals if goal.positive],
            negated_goals=[fact_of(goal) for goal in literals if not goal.positive],
            closes=any(map(self._needs_judging, self._goals)),
        )

    def reads(self) -> list[Fact]:
        ids, judged = self._reach.ids, filter(self._needs_judging, self._goals)
        read = {ids[fact] for goal in judged for fact in facts_in(goal) if fact in ids}
        return self._public(read.union(*(schema.read() for schema in self._schemas)))

    def adds(self) -> list[Fact]:
        return self._public(set().union(*(schema.added() for schema in self._schemas)))

    def _public(self, ids: Set[int]) -> list[Fact]:
        return list(filterfalse(self._factor.is_private, map(list(self._reach.ids).__getitem__, ids)))

    def finish(self, layout: Layout) -> GroundTask:
        ids, is_private = self._reach.ids, self._factor.is_private
        judged = list(filter(self._needs_judging, self._goals))
        private = [f for f, i in ids.items() if (i in self._deleted or f not in self._init) and is_private(f)]
        private += [JUDGED] if judged else []
        public = {fact: number for number, fact in enumerate(layout.facts)}
        first_private = aligned(len(public))
        numbers = dict.fromkeys(ids, ALWAYS)
        numbers.update((fact, number) for fact, number in public.items() if not is_private(fact))
        numbers.update((fact, number) for number, fact in enumerate(private, first_private))
        circuit = Circuit(numbers, first_private + aligned(len(private)))
        table = [*map(numbers.__getitem__, ids), NEVER]
        blocks = [schema.block(table, circuit) for schema in self._schemas]

        shared = list(layout.goals)
        shared += map(circuit.negation, layout.negated_goals)
        shared += map(circuit.number, judged)
        own = [circuit.number(goal) for goal in self._goals if self._is_private(goal)]
        for block in blocks if CLOSING in public else ():
            unclosed = circuit.negation(public[CLOSING])
            rows = range(len(block.costs))
            block.pre.append([unclosed if block.writes_below(row, first_private) else ALWAYS for row in rows])
        if judged:
            for block in blocks:
                block.pre.append([circuit.negation(numbers[JUDGED])] * len(block.costs))
            effects = [[numbers[JUDGED]], [public[CLOSING]]]
            blocks.append(Block("", [()], [[goal] for goal in shared + own], effects, [], [0]))
            own.append(numbers[JUDGED])
        out_of_reach = [goal for goal in self._goals if circuit.number(goal) == NEVER]
        return GroundTask(
            public=layout.facts,
            private=private,
            derived=list(circuit.gates),
            init=[*layout.init, *(numbers[fact] for fact in private if fact in self._init)],
            blocks=blocks,
            public_goals=[goal for goal in dict.fromkeys(shared) if goal >= 0],
            private_goals=[goal for goal in dict.fromkeys(own) if goal >= 0],
            unreachable_goals=list(map(describe, out_of_reach)),
        )
