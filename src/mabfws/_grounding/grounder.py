"""One agent's side of joint grounding, for a PDDL factor."""

from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import replace
from typing import TYPE_CHECKING, Protocol

from mabfws._errors import MalformedError
from mabfws._formulas.logic import all_conditions, all_parts, conjuncts, leaves, terms_in
from mabfws._formulas.printing import formula_text
from mabfws._grounding.arithmetic import ground_comparison
from mabfws._grounding.axioms import Axioms
from mabfws._grounding.formulas import Expander, fact_of, facts_in
from mabfws._grounding.joins import listing
from mabfws._grounding.missing import own_missing_values
from mabfws._grounding.numeric_actions import NumericGrounder
from mabfws._grounding.numeric_conditions import NumericConditions
from mabfws._grounding.reach import Reach
from mabfws._grounding.reads import Mentions
from mabfws._grounding.schema import Schema
from mabfws._grounding.tables import Facts, entries
from mabfws._grounding.task import (
    ALWAYS,
    GOAL_CHECKED,
    NEVER,
    Block,
    GroundComparison,
    GroundTask,
    Layout,
    NumericAction,
    Summary,
    markers_of,
    section_bits,
)
from mabfws._model import Action, Comparison, Fact, Factor, Formula, Junction, Literal

if TYPE_CHECKING:
    from array import array

    from mabfws._grounding.timeline_task import GroundTimeline


class Grounder(Protocol):
    """The steps of joint grounding, in order. The disclosure policy says who learns what they return."""

    def public_init(self) -> Sequence[Fact]: ...

    def grow(self, reached: Iterable[Fact]) -> Sequence[Fact]:
        """Take in the others' public facts, and return those that this agent can newly reach."""

    def summarise(self) -> Summary: ...

    def reads(self) -> Sequence[Fact]:
        """The public facts in its conditions."""

    def adds(self) -> Sequence[Fact]: ...

    def finish(self, layout: Layout) -> GroundTask: ...


class FactorGrounder:
    def __init__(
        self,
        factor: Factor,
        for_makespan: bool = False,
        tells_times: Callable[[], bool] = lambda: False,
        actions: Sequence[Action] | None = None,
        is_alone: bool = False,
    ) -> None:
        self._for_makespan = for_makespan
        self._factor = factor
        self._reach = Reach(factor, tells_times=tells_times, actions=actions, is_alone=is_alone)
        self._expand = Expander(factor)
        self._goals = conjuncts(self._expand(factor.goal, {}))
        self._formulas = [goal for goal in self._goals if not isinstance(goal, Literal)]  # only these can hold terms
        self._schemas: list[Schema] = []
        self._deleted: set[int] = set()

    def _is_private(self, goal: Formula) -> bool:
        if isinstance(goal, Literal):
            return self._factor.is_private(fact_of(goal))
        return all(map(self._factor.is_private, facts_in(goal))) and not self._reach.fluents.are_public(terms_in(goal))

    def _needs_goal_check(self, goal: Formula) -> bool:
        return not isinstance(goal, Literal) and not self._is_private(goal)

    def public_init(self) -> Sequence[Fact]:
        return self._reach.public(range(self._reach.at_first))

    def grow(self, reached: Iterable[Fact]) -> Sequence[Fact]:
        return self._reach.grow(reached)

    def summarise(self) -> Summary:
        (reach := self._reach).close()
        self._schemas = [
            Schema(action, rules, reach, self._expand) for action, rules in zip(reach.actions, reach.rules, strict=True)
        ]
        self._deleted = self._deleted_by(self._schemas)
        literals = [goal for goal in self._goals if isinstance(goal, Literal) and not self._is_private(goal)]
        return Summary(
            init=self.public_init(),
            deletes=reach.public(self._deleted),
            goals=[fact_of(goal) for goal in literals if goal.positive],
            negated_goals=[fact_of(goal) for goal in literals if not goal.positive],
            closes=any(map(self._needs_goal_check, self._goals)),
        )

    def _deleted_by(self, schemas: Iterable[Schema]) -> set[int]:
        """Steps that write a fact at the same moment clash even if it stays as it was, so there all writes count."""
        return set().union(*map(Schema.written if self._reach.fluents.is_timed else Schema.deleted, schemas))

    @property
    def _steps(self) -> Sequence[Schema]:
        """Those that stand for the factor's own actions."""
        return self._schemas

    def deletes(self) -> Sequence[Fact]:
        return self._reach.public(self._deleted if self._steps is self._schemas else self._deleted_by(self._steps))

    def reads(self) -> Sequence[Fact]:
        read = entries(self._reach.facts.ids_of(facts_in(*filter(self._needs_goal_check, self._goals))))
        return self._public(read.union(*(schema.read() for schema in self._steps)), self.read_terms())

    def adds(self) -> Sequence[Fact]:
        return self._public(set().union(*(schema.added() for schema in self._steps)), self.changed_terms())

    def changed_terms(self) -> set[Fact]:
        return set(self._reach.fluents.changed)

    def read_terms(self) -> set[Fact]:
        """Of the functions that somebody changes."""
        changing = self._reach.fluents.changing()
        return {term for term in terms_in(*self._formulas) if term[0] in changing}.union(
            *(s.read_terms(changing) for s in self._steps)
        )

    def folded_reads(self, changing: Set[str]) -> Mentions:
        """In a task with durative actions: all that its steps with a disjunction mention.

        It may leave out a formula with no predicate or function that anybody is `changing`.
        """
        mentions, reach = Mentions(self._factor), self._reach
        names = {
            action.name
            for action in self._factor.actions
            if any(isinstance(part, Junction) and not part.every for part in all_parts(*all_conditions(action)))
        }
        for action, (rule, *_) in zip(reach.actions, reach.rules, strict=True):
            for row in rule.rows if action.name in names and reach.fluents.is_timed else ():
                mentions.add_step(action.name, row)
        return self._among_reached(mentions)

    def _among_reached(self, mentions: Mentions) -> Mentions:
        changing = self._reach.fluents.changing()
        mentions.facts = {fact for fact in mentions.facts if fact in self._reach.facts}
        mentions.terms = {term for term in mentions.terms if term[0] in changing}
        return mentions

    def arguments(self) -> set[str]:
        return set().union(*(schema.arguments() for schema in self._steps))

    def _public(self, ids: Set[int], terms: Iterable[Fact]) -> Facts:
        (facts := self._reach.public(ids)).add(markers_of(self._reach.fluents.are_public(terms)))
        return facts

    def _add_last_step(self, blocks: list[Block], goals: list[int], unchecked: int, adds: list[int]) -> None:
        """The hidden one, after which this agent does nothing: see `CLOSING`."""
        for block in blocks:
            block.pre.append([unchecked] * len(block.costs))
        pre: list[Sequence[int]] = [[goal] for goal in goals if goal >= 0]
        one_row = listing(self._reach.facts, 0, [()])
        blocks.append(Block("", one_row, pre, [[fact] for fact in adds], [], [0], numeric_actions=[NumericAction()]))

    def finish(self, layout: Layout) -> GroundTask:
        reach, first_private, closing = self._reach, layout.bits, layout.closing
        to_check = list(filter(self._needs_goal_check, self._formulas))
        if to_check and closing is None:
            raise MalformedError("a layout in which no goal can be judged")
        fluents = reach.fluents.private()
        private, init = markers_of(fluents), list(layout.init)
        table = layout.facts.ids_of(reach.facts)  # by id; a fact that the layout lacks is then ALWAYS true
        for each in reach.private_in(reach.facts):
            table[each] = ALWAYS
            if each >= reach.at_first or each in self._deleted:
                table[each] = first_private + len(private)
                private.append(reach.facts[each])
                init += [table[each]] * (each < reach.at_first)
        table.append(NEVER)
        self._relax(table)
        checked = first_private + len(private)
        private += [GOAL_CHECKED] if to_check else []
        numeric_grounder = NumericGrounder(self._factor, self._reach.fluents, layout, self._for_makespan)
        first_derived = first_private + section_bits(private, fluents)
        axioms = Axioms(lambda fact: table[reach.facts.id_of(fact)], first_derived, numeric_grounder.leaf)
        numeric_conditions = None
        if numeric_grounder.is_needed:
            for schema in self._schemas:
                schema.ground_numeric(numeric_grounder)
            numeric_conditions = NumericConditions(axioms, (schema.numeric_instances for schema in self._schemas))
        blocks = [schema.block(table, axioms, numeric_conditions) for schema in self._schemas]

        shared = list(layout.goals)
        shared += map(axioms.negation, layout.negated_goals)
        shared += map(axioms.number, to_check)
        own = [axioms.number(goal) for goal in self._goals if self._is_private(goal)]
        if closing is not None:
            _forbid_public_changes(blocks, axioms.negation(closing), first_private)
            if to_check:
                self._add_last_step(blocks, shared + own, axioms.negation(checked), [checked, closing])
                own.append(checked)
        numbered = [(goal, axioms.number(goal)) for goal in self._goals]
        unreachable = [goal for goal, number in numbered if number == NEVER]
        timeline = self._timeline(layout, private, table, axioms, numeric_grounder, blocks)
        numeric = None
        if numeric_conditions:
            comparisons = (leaf for leaf in leaves(*self._formulas) if isinstance(leaf, Comparison))
            goals = [
                comparison
                for each in comparisons
                if isinstance(comparison := ground_comparison(each, numeric_grounder.leaf), GroundComparison)
            ]
            numeric = replace(
                numeric_grounder.numbers, directions=numeric_conditions.finish(numeric_grounder.initial, goals)
            )
        return GroundTask(
            public=layout.facts,
            private=private,
            derived=list(axioms.definitions),
            init=init,
            blocks=blocks,
            public_goals=[goal for goal in dict.fromkeys(shared) if goal >= 0],
            private_goals=[goal for goal in dict.fromkeys(own) if goal >= 0],
            unreachable_goals=list(map(formula_text, unreachable)),
            numbers=numeric,
            goals=numbered,
            unrolled=frozenset(axioms.unrolled.values()),
            missing_values=own_missing_values(reach, unreachable, len(layout.reads) == 1) if unreachable else (),
            timeline=timeline,
        )

    def _relax(self, numbers: "array[int]") -> None:
        """This and the next are for the timeline search."""

    def _timeline(
        self,
        layout: Layout,
        private: Sequence[Fact],
        numbers: "array[int]",
        axioms: Axioms,
        numeric: NumericGrounder,
        blocks: Sequence[Block],
    ) -> "GroundTimeline | None":
        return None


def _forbid_public_changes(blocks: list[Block], unclosed: int, first_private: int) -> None:
    for block in blocks:
        rows = range(len(block.costs))
        block.pre.append([unclosed if block.writes_below(row, first_private) else ALWAYS for row in rows])
