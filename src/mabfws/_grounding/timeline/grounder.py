"""One agent's side of joint grounding, for the timeline search.

A fact that only timed literals change, and that every action reads as a plain condition, is no part of a state: it
gives those actions *windows*. Any other timed literal is an *event*, which the search takes like a step.
"""

import hashlib
from array import array
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import replace

from mabfws._costs import to_units
from mabfws._errors import InputError, UnsupportedError
from mabfws._formulas.constraints import (
    constraint_text,
    formulas_of,
    is_public,
    is_public_literal,
    preference_text,
    timed_literal_text,
)
from mabfws._formulas.logic import bind_expression, conjuncts, terms_in
from mabfws._grounding.arithmetic import ground_expression
from mabfws._grounding.axioms import Axioms
from mabfws._grounding.fluents import EVENT
from mabfws._grounding.formulas import Expander, fact_of, facts_in
from mabfws._grounding.grounder import FactorGrounder
from mabfws._grounding.numeric_actions import NumericGrounder
from mabfws._grounding.reach import Rule as Instances
from mabfws._grounding.reads import Mentions
from mabfws._grounding.schema import Schema
from mabfws._grounding.tables import Facts, mapped
from mabfws._grounding.task import EITHER, Block, GroundTask, Layout, Summary, is_made_up
from mabfws._grounding.timeline.accesses import Accesses, cases_of, conditions_of, effect_conditions_of, names_in
from mabfws._grounding.timeline.actions import Move, Moves, marks_of
from mabfws._grounding.timeline.notes import Agreement, Splits, agreement_in, notes_of, splits_note
from mabfws._grounding.timeline_task import (
    FOREVER,
    GroundConstraint,
    GroundTimeline,
    Phase,
    Role,
    Rule,
    Tally,
    TimedBlock,
    Windows,
    ticks,
)
from mabfws._model import AT_END, CONSTRAINT_KINDS, Constraint, Derived, Fact, Factor, Junction, Literal, TimedLiteral


def _with_public(factor: Factor, agreement: Agreement) -> Factor:
    """In place of its own public timed literals, constraints and preferences, it has everyone's."""
    pooled = [
        *agreement.constraints.values(),
        *(c for each in agreement.preferences.values() for c in each.constraints),
    ]
    if strange := next((each for each in pooled if not is_public(factor, [each])), None):
        raise InputError(f"another agent takes all of {constraint_text(strange)} for public, and this one does not")
    timed = [each for each in agreement.timed_literals if is_public_literal(factor, each)]
    for each in timed:
        if each.value is not None and (each.atom in factor.weights or each.atom[0] in factor.accumulators):
            raise UnsupportedError(
                f"metrics that read a timed value, here {timed_literal_text(each)}, are not supported"
            )
    timed += (each for each in factor.timed_literals if not is_public_literal(factor, each))
    return replace(
        factor,
        timed_literals=tuple(sorted(timed, key=lambda each: each.time)),
        constraints=(*agreement.constraints.values(), *(c for c in factor.constraints if not is_public(factor, [c]))),
        preferences=(
            *agreement.preferences.values(),
            *(each for each in factor.preferences if not is_public(factor, each.constraints)),
        ),
        values=agreement.values | factor.values,
    )


class TimelineGrounder(FactorGrounder):
    def __init__(self, factor: Factor, notes: Iterable[Fact], splits: int = 0) -> None:
        """The `notes` are its peers' so far."""
        self._notes = Facts([*notes, *notes_of(factor), *([splits_note(Splits(splits))] if splits else ())])
        self._agreement = agreement_in(self._notes)
        factor = _with_public(factor, self._agreement)
        self._rules = [(constraint_text(each), None, (each,)) for each in factor.constraints] + [
            (preference_text(each), to_units(each.weight), each.constraints) for each in factor.preferences
        ]
        marks = (self._marks(factor, text, parts) for text, _, parts in self._rules)
        self._moves = Moves(factor, self._agreement, [fact for rule in marks for each in rule for fact in each])
        super().__init__(self._moves.factor, tells_times=lambda: True, actions=[m.action for m in self._moves.all])
        self._timed = {each.atom for each in factor.timed_literals if each.value is None}
        self._events: set[Fact] = set()
        self._looked_at: dict[int, int] = {}  # by a rule's id: its rows so far

    @staticmethod
    def _marks(factor: Factor, text: str, parts: Sequence[Constraint]) -> list[list[Fact]]:
        name, in_public = hashlib.sha256(text.encode()).hexdigest()[:16], is_public(factor, parts)
        return [[] if each.kind == AT_END else marks_of(in_public, name, n) for n, each in enumerate(parts)]

    def _own_moves(self) -> Iterator[tuple[Move, Sequence[Instances]]]:
        pairs = zip(self._moves.all, self._reach.rules, strict=True)
        return ((move, rules) for move, rules in pairs if move.role not in (Role.UNUSED, Role.EVENT))

    def grow(self, reached: Iterable[Fact]) -> Sequence[Fact]:
        reached = Facts(reached)
        self._events.update(note[1:] for note in reached.only(reached.about({EVENT})))
        fresh = Facts(super().grow(reached))
        events = self._timed.intersection(self._not_for_windows()) - self._events
        self._events |= events
        fresh.add((EVENT, *fact) for fact in sorted(events) if not self._factor.is_private(fact))
        fresh.add(self._notes)
        self._notes = Facts()
        return fresh

    def _not_for_windows(self) -> Iterator[Fact]:
        """The facts that the goal needs, or that the newly reached steps change or read inside a formula."""
        yield from self._moves.lasting
        timed = {fact[0] for fact in self._timed}
        for move, rules in self._own_moves() if timed else ():
            has_grown = self._looked_at.get(id(rules[0]), 0) < len(rules[0].rows)
            for rule in rules:
                for literal in (each for each in rule.literals if each.predicate in timed):
                    yield from rule.instances(fact_of(literal), self._looked_at.get(id(rule), 0))
                self._looked_at[id(rule)] = len(rule.rows)
            formulas = [(True, part) for _, part in conditions_of(move) if not isinstance(part, Literal)]
            for is_required, formula in formulas + [(False, part) for _, part in effect_conditions_of(move)]:
                for binding in cases_of(rules[0], formula)[0] if has_grown and timed & names_in(formula) else ():
                    parts = conjuncts(self._expand(formula, binding))
                    yield from facts_in(*(part for part in parts if not (is_required and isinstance(part, Literal))))

    def summarise(self) -> Summary:
        self._expand = Expander(self._factor, self._reach.facts)
        return super().summarise()

    def folded_reads(self, changing: Set[str]) -> Mentions:
        """Those that `Accesses` counts."""
        mentions = Mentions(self._factor)
        for move, (rule, *_) in self._own_moves():
            formulas = [part for phase, part in conditions_of(move) if phase is not Phase.OVER_ALL]
            for formula in formulas + [part for _, part in effect_conditions_of(move)]:
                is_folded = isinstance(formula, Junction | Derived) and changing & names_in(formula)
                for binding in cases_of(rule, formula)[0] if is_folded else ():
                    mentions.add_formulas([formula], binding)
        return self._among_reached(mentions)

    @property
    def _steps(self) -> Sequence[Schema]:
        pairs = zip(self._moves.all, self._schemas, strict=True)
        return [schema for move, schema in pairs if move.role not in (Role.UNUSED, Role.EVENT)]

    def changed_terms(self) -> set[Fact]:
        """A term with timed values counts only for those who use it."""
        rules = (rule for _, some in self._own_moves() for rule in some)
        own = {term for rule in rules for update in rule.updates for term in rule.instances(update.term)}
        return {term for term in super().changed_terms() & (own | self.read_terms()) if not is_made_up(term)}

    def read_terms(self) -> set[Fact]:
        return {term for term in super().read_terms() if not is_made_up(term)}

    @property
    def _windowed(self) -> list[Fact]:
        return sorted(self._timed - self._events)

    def _relax(self, numbers: "array[int]") -> None:
        for fact in self._windowed:
            numbers[self._reach.facts.id_of(fact)] = EITHER

    def finish(self, layout: Layout) -> GroundTask:
        """The search charges for the plan's duration, so no step is charged for its own."""
        self._time_weight = layout.time_weight
        return super().finish(replace(layout, time_weight=None if layout.time_weight is None else 0))

    def _timeline(
        self,
        layout: Layout,
        private: Sequence[Fact],
        numbers: "array[int]",
        axioms: Axioms,
        numeric: NumericGrounder,
        blocks: Sequence[Block],
    ) -> GroundTimeline:
        def name_of(fact: int) -> Fact:
            return layout.facts[fact] if fact < layout.bits else private[fact - layout.bits]

        def number(fact: Fact) -> int:
            return numbers[self._reach.facts.id_of(fact)]

        windowed = {fact: 2 * place for place, fact in enumerate(self._windowed)}
        accesses = Accesses(self._reach, numbers, numeric.markers, windowed, name_of, self._expand)

        def timed_block(move: Move, rule: Instances, block: Block) -> TimedBlock:
            if move.role is Role.UNUSED or any(
                each.value is None and each.atom in windowed for each in move.timed_literals
            ):
                return TimedBlock(Role.UNUSED)
            longest = (
                ()
                if move.longest is None
                else (bind_expression(move.longest, dict(zip(rule.names, row, strict=True))) for row in rule.rows)
            )
            return TimedBlock(
                move.role,
                list(accesses.of(move, rule, block)),
                [] if move.role is Role.END else list(accesses.needs(move, rule)),
                mapped(self._reach.column(rule, move.running), numbers) if move.running else (),
                [ground_expression(each, numeric.leaf) for each in longest],
                ticks(move.timed_literals[0].time) if move.timed_literals else 0,
                number(move.passed) if move.passed else -1,
                move.is_spare,
                ", ".join(map(timed_literal_text, move.timed_literals)),
                any(each.value is not None for each in move.timed_literals),
            )

        def constraint(each: Constraint, marks: Sequence[Fact]) -> GroundConstraint:
            formulas = list(formulas_of([each]))
            return GroundConstraint(
                CONSTRAINT_KINDS.index(each.kind),
                axioms.number(each.first),
                axioms.number(each.second),
                ticks(each.deadline),
                list(map(number, marks)),
                accesses.variables(facts_in(*formulas), terms_in(*formulas)),
                constraint_text(each),
            )

        factor, mains = self._factor, (rules[0] for rules in self._reach.rules)
        timed_blocks = list(map(timed_block, self._moves.all, mains, blocks))
        tallies = ((numeric.markers.get(term), *key) for key, term in self._moves.tallies.items())
        return GroundTimeline(
            timed_blocks + [TimedBlock(Role.CLOSING)] * (len(blocks) - len(timed_blocks)),
            list(self._windows(windowed, layout)),
            [
                Rule(
                    list(map(constraint, parts, self._marks(factor, text, parts))),
                    weight,
                    is_public(factor, parts),
                    text,
                )
                for text, weight, parts in self._rules
            ],
            [Tally(fluent, weight, name) for fluent, name, weight in tallies if fluent is not None],
            accesses.variables(self._agreement.watched_facts, self._agreement.watched_terms),
            self._time_weight,
            self._agreement.can_gain,
            self._agreement.counts_steps and self._time_weight is None,
        )

    def _windows(self, facts: Iterable[Fact], layout: Layout) -> Iterator[Windows]:
        changes: dict[Fact, list[TimedLiteral]] = {fact: [] for fact in facts}
        for literal in self._factor.timed_literals:
            changes.get(literal.atom if literal.value is None else (), []).append(literal)
        in_public, at_first = set(map(layout.facts.__getitem__, layout.init)), self._reach.at_first
        for fact, its_own in changes.items():
            holds = self._reach.facts.id_of(fact) < at_first if self._factor.is_private(fact) else fact in in_public
            yield from (_windows_of(its_own, holds == positive, positive) for positive in (True, False))


def _windows_of(changes: Sequence[TimedLiteral], at_first: bool, positive: bool) -> Windows:
    """A timed literal that changes nothing still ends one and opens the next, as no step may read it just then."""
    spans, deadline, opens = [], "", -FOREVER if at_first else None
    for change in changes:
        if opens is not None:
            spans.append((opens, ticks(change.time)))
            deadline = timed_literal_text(change)
        opens = ticks(change.time, rounds_up=True) if change.holds == positive else None
    return Windows(spans, deadline) if opens is None else Windows([*spans, (opens, FOREVER)], "")
