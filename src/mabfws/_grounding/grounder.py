"""One agent's side of joint grounding, for a PDDL factor."""

from collections.abc import Iterable, Set
from dataclasses import replace
from itertools import filterfalse
from typing import Protocol

from mabfws._formulas.logic import conjuncts, leaves, terms_in
from mabfws._formulas.printing import formula_text
from mabfws._grounding.amounts import as_test
from mabfws._grounding.figures import Reckoner
from mabfws._grounding.formulas import Circuit, Expander, fact_of, facts_in
from mabfws._grounding.gauges import Gauges
from mabfws._grounding.missing import missing_values
from mabfws._grounding.reach import Reach
from mabfws._grounding.schema import Schema
from mabfws._grounding.task import (
    ALWAYS,
    CLOSING,
    JUDGED,
    NEVER,
    Block,
    Figures,
    GroundTask,
    Layout,
    Summary,
    Test,
    marks_of,
    section_bits,
)
from mabfws._model import Comparison, Fact, Factor, Formula, Literal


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
    def __init__(self, factor: Factor, for_makespan: bool = False) -> None:
        self._for_makespan = for_makespan
        self._factor = factor
        self._reach = Reach(factor)
        self._init = frozenset(factor.init)
        self._expand = Expander(factor)
        self._goals = conjuncts(self._expand(factor.goal, {}))
        self._schemas: list[Schema] = []
        self._deleted: set[int] = set()

    def _is_private(self, goal: Formula) -> bool:
        return all(map(self._factor.is_private, facts_in(goal))) and not self._reach.fluents.are_public(terms_in(goal))

    def _needs_judging(self, goal: Formula) -> bool:
        return not isinstance(goal, Literal) and not self._is_private(goal)

    def public_init(self) -> list[Fact]:
        return list(filterfalse(self._factor.is_private, self._factor.init))

    def grow(self, reached: Iterable[Fact]) -> list[Fact]:
        return self._reach.grow(reached)

    def summarise(self) -> Summary:
        reach = self._reach
        self._schemas = [
            Schema(action, rules, reach, self._expand) for action, rules in zip(reach.actions, reach.rules, strict=True)
        ]
        # Steps that write a fact at the same moment clash even if it stays as it was, so there all writes count.
        changes = Schema.written if reach.fluents.is_timed else Schema.deleted
        self._deleted = set().union(*map(changes, self._schemas))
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
        facts = self._public(read.union(*(schema.read() for schema in self._schemas)))
        return facts + marks_of(self._reach.fluents.are_public(self.read_terms()))

    def adds(self) -> list[Fact]:
        facts = self._public(set().union(*(schema.added() for schema in self._schemas)))
        return facts + marks_of(self._reach.fluents.are_public(self.changed_terms()))

    def changed_terms(self) -> set[Fact]:
        return set(self._reach.fluents.changed)

    def read_terms(self) -> set[Fact]:
        """Of the functions that somebody changes."""
        changing = self._reach.fluents.changing()
        return {term for term in terms_in(*self._goals) if term[0] in changing}.union(
            *(s.read_terms(changing) for s in self._schemas)
        )

    def missing_values(self) -> list[str]:
        return missing_values(self._reach, set(facts_in(*self._goals)))

    def arguments(self) -> set[str]:
        return set().union(*(schema.arguments() for schema in self._schemas))

    def _public(self, ids: Set[int]) -> list[Fact]:
        return list(filterfalse(self._factor.is_private, map(list(self._reach.ids).__getitem__, ids)))

    def finish(self, layout: Layout) -> GroundTask:
        ids, is_private = self._reach.ids, self._factor.is_private
        judged = list(filter(self._needs_judging, self._goals))
        fluents = self._reach.fluents.private()
        private = marks_of(fluents)
        private += [f for f, i in ids.items() if (i in self._deleted or f not in self._init) and is_private(f)]
        private += [JUDGED] if judged else []
        public = {fact: number for number, fact in enumerate(layout.facts)}
        first_private = layout.bits
        numbers = dict.fromkeys(ids, ALWAYS)
        numbers.update((fact, number) for fact, number in public.items() if not is_private(fact))
        numbers.update((fact, number) for number, fact in enumerate(private, first_private))
        reckoner = Reckoner(self._factor, self._reach.fluents, layout, self._for_makespan)
        circuit = Circuit(numbers, first_private + section_bits(private, fluents), reckoner.leaf)
        gauges = None
        if reckoner.is_needed:
            for schema in self._schemas:
                schema.work_out(reckoner)
            gauges = Gauges(circuit, (schema.worked for schema in self._schemas))
        table = [*map(numbers.__getitem__, ids), NEVER]
        blocks = [schema.block(table, circuit, gauges) for schema in self._schemas]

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
            blocks.append(
                Block("", [()], [[goal] for goal in shared + own if goal >= 0], effects, [], [0], figures=[Figures()])
            )
            own.append(numbers[JUDGED])
        numbered = [(goal, circuit.number(goal)) for goal in self._goals]
        unreachable = [formula_text(goal) for goal, number in numbered if number == NEVER]
        numeric = None
        if gauges:
            comparisons = (leaf for leaf in leaves(*self._goals) if isinstance(leaf, Comparison))
            goals = [test for each in comparisons if isinstance(test := as_test(each, reckoner.leaf), Test)]
            numeric = replace(reckoner.numbers, leanings=gauges.finish(reckoner.initial, goals))
        return GroundTask(
            public=layout.facts,
            private=private,
            derived=list(circuit.gates),
            init=[*layout.init, *(numbers[fact] for fact in private if fact in self._init)],
            blocks=blocks,
            public_goals=[goal for goal in dict.fromkeys(shared) if goal >= 0],
            private_goals=[goal for goal in dict.fromkeys(own) if goal >= 0],
            unreachable_goals=unreachable,
            numbers=numeric,
            goals=numbered,
            unrolled=frozenset(circuit.unrolled.values()),
            missing_values=self.missing_values() if unreachable else (),
        )
