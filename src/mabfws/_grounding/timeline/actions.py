"""A factor's actions, timed literals and preferences as instantaneous actions, which ground as any others do.

What is made up here has brackets in its name, which no name in a file can.
"""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import replace
from itertools import groupby

from mabfws._exact import Exact
from mabfws._formulas.constraints import all_constraints, formulas_of, is_public_literal
from mabfws._formulas.durative import compressed_actions, longest_duration, split_action
from mabfws._formulas.logic import all_conditions, all_effects, conjuncts, join, literals, negate, read_terms, terms_in
from mabfws._grounding.formulas import Expander, facts_in
from mabfws._grounding.timeline.notes import Agreement, Splits
from mabfws._grounding.timeline_task import Role
from mabfws._model import (
    AT_START,
    EQUAL,
    OVER_ALL,
    TRUE,
    Action,
    Comparison,
    Effect,
    Expression,
    Fact,
    Factor,
    Formula,
    Literal,
    TimedLiteral,
    Update,
)
from mabfws._records import record

_MARKS = 3  # of a constraint


@record
class Move:
    """An instantaneous action, and what it stands for."""

    role: Role
    action: Action
    source: Action  # with its start and end apart
    running: Literal | None = None
    longest: Expression | None = None
    is_spare: bool = False
    timed_literals: tuple[TimedLiteral, ...] = ()
    passed: Fact = ()


def marks_of(is_public: bool, rule: str, place: int) -> list[Fact]:
    """Of one constraint of a rule, given a name for the rule that has no spaces."""
    return [("mark()" if is_public else "own-mark()", rule, str(place), str(n)) for n in range(_MARKS)]


class Moves:
    def __init__(self, factor: Factor, agreement: Agreement, marks: Sequence[Fact]) -> None:
        """The factor has all public timed literals, constraints and preferences."""
        self.all: list[Move] = []
        self.tallies: dict[tuple[str | None, Exact], Fact] = {}  # by preference and weight
        self._factor, self._agreement = factor, agreement
        self._private = {"own-mark()", "own-passed()"}  # predicates and functions
        formulas = list(formulas_of(all_constraints(factor)))
        self._judged = {*facts_in(*formulas), *terms_in(*formulas), *agreement.watched_facts, *agreement.watched_terms}
        goal = Expander(factor)(factor.goal, {})
        self.lasting = self._judged | {*facts_in(goal), *terms_in(goal)}  # their values after the last step count
        needed = list(literals(*(formula for action in factor.actions for formula in all_conditions(action))))
        self._needed = {(literal.predicate, literal.positive) for literal in needed}
        self._read = {term[0] for action in factor.actions for term in read_terms(action)}
        self._judged_names = {atom[0] for atom in self._judged}
        for number, action in enumerate(factor.actions):
            self._add_action(number, action)
        last_events = self._add_events()
        terms = [*self.tallies.values(), *terms_in(*formulas), *agreement.watched_terms]
        terms += {literal.atom: None for literal in factor.timed_literals if literal.value is not None}
        self._add_unused(join(True, (Comparison(EQUAL, term, 0) for term in terms)), ())  # so that they are fluents
        self._add_unused(TRUE, marks)  # so that they have numbers
        self.factor = replace(
            factor,
            goal=join(True, (factor.goal, *map(_literal, last_events))),
            private_predicates=factor.private_predicates | self._private,
            private_functions=factor.private_functions | self._private,
            values=factor.values | dict.fromkeys(self.tallies.values(), 0),
        )

    def _add_unused(self, precondition: Formula, adds: Iterable[Fact]) -> None:
        action = Action("unused()", (), precondition, (Effect(tuple(map(_literal, adds))),))
        self.all.append(Move(Role.UNUSED, action, action))

    def _tally(self, preference: str | None, weight: Exact, amount: Expression) -> Update:
        term = self.tallies.setdefault((preference, weight), (f"tally({len(self.tallies)})",))
        self._private.add(term[0])
        return Update("increase", term, amount)

    def _with_tallies(self, action: Action) -> Action:
        def signed(effect: Effect) -> Effect:
            if not self._factor.can_gain:
                return effect
            return replace(
                effect, costs=(), updates=(*effect.updates, *(self._tally(None, 1, cost) for cost in effect.costs))
            )

        starts, ends = (
            list(map(signed, action.effects)),
            list(map(signed, action.timing.effects if action.timing else ())),
        )
        for each in action.preferences:
            effect = Effect((), (), TRUE, each.variables, (self._tally(each.name, each.weight, 1),))
            broken = {"over_all" if each.time == OVER_ALL else "condition": negate(each.condition)}
            (starts if each.time == AT_START else ends).append(replace(effect, **broken))  # type: ignore[arg-type]
        timing = action.timing and replace(action.timing, effects=tuple(ends))
        return replace(action, effects=tuple(starts), timing=timing, preferences=())

    def _add_action(self, number: int, action: Action) -> None:
        source, objects_of = self._with_tallies(action), self._factor.objects_of
        self.all += (Move(Role.WHOLE, step, source) for step in compressed_actions(source, objects_of))
        if not source.timing:
            return
        is_wanted = self._agreement.splits is Splits.ALL or self._helps_meanwhile(action)
        if is_wanted or all(self._judged_names & _changed(effects) for effects in _both_ends(action)):
            names = tuple(parameter.name for parameter in action.parameters)
            running, stored = Literal(f"running({number})", names), (f"duration({number})", *names)
            self._private.update((running.predicate, stored[0]))
            starts, end = split_action(source, objects_of, running, stored)
            longest = longest_duration(source)
            self.all += (Move(Role.START, start, source, running, longest, not is_wanted) for start in starts)
            self.all.append(Move(Role.END, end, source, running))

    def _helps_meanwhile(self, action: Action) -> bool:
        """Whether its start gives what its end takes back, or may bring about what its end needs."""
        assert action.timing
        starts, ends = _both_ends(action)
        given = {each for each in _signs(starts) if self._may_be_needed(*each)}
        if any((predicate, not positive) in _signs(ends) for predicate, positive in given):
            return True
        if _updated(starts) & _updated(ends) & self._read:
            return True
        earlier = conjuncts(join(True, (action.precondition, action.timing.over_all)))
        timed = {literal.atom[0] for literal in self._factor.timed_literals}
        late = literals(*(part for part in conjuncts(action.timing.at_end) if part not in earlier))
        return bool(given) and any(literal.predicate not in timed for literal in late)

    def _may_be_needed(self, predicate: str, positive: bool) -> bool:
        """A peer may need a public fact, unless it is one that this agent takes for a lock."""
        if (predicate, positive) in self._needed:
            return True
        return positive and predicate not in self._factor.private_predicates and (predicate, False) not in self._needed

    def _add_events(self) -> list[Fact]:
        """Return what says of each atom that counts in the end that its last timed literal has passed."""
        latest: dict[Fact, Fact] = {}
        for group in _simultaneous(self._factor, self._judged):
            first = group[0]
            head = "passed()" if is_public_literal(self._factor, first) else "own-passed()"
            passed = (head, str(first.time), *first.atom)
            earlier = [_literal(latest[each.atom]) for each in group if each.atom in latest]
            changes = [_literal(each.atom, each.holds) for each in group if each.value is None]
            updates = tuple(Update("assign", each.atom, each.value) for each in group if each.value is not None)
            effect = Effect((*changes, _literal(passed)), updates=updates)
            action = Action("event()", (), join(True, (*earlier, _literal(passed, False))), (effect,))
            self.all.append(Move(Role.EVENT, action, action, timed_literals=group, passed=passed))
            latest.update((each.atom, passed) for each in group)
        return [passed for atom, passed in latest.items() if atom in self.lasting]


def _simultaneous(factor: Factor, judged: Set[Fact]) -> Iterator[tuple[TimedLiteral, ...]]:
    """Each happens alone, but that a constraint must not see a state between two of one time."""

    def key(literal: TimedLiteral) -> tuple[Exact, bool, Fact]:
        return literal.time, is_public_literal(factor, literal), () if literal.atom in judged else literal.atom

    ordered = sorted(factor.timed_literals, key=lambda literal: (key(literal), literal.atom))
    return (tuple(group) for _, group in groupby(ordered, key))


def _literal(fact: Fact, positive: bool = True) -> Literal:
    return Literal(fact[0], fact[1:], positive)


def _both_ends(action: Action) -> tuple[Sequence[Effect], Sequence[Effect]]:
    return action.effects, all_effects(action)[len(action.effects) :]


def _signs(effects: Sequence[Effect]) -> set[tuple[str, bool]]:
    return {(literal.predicate, literal.positive) for effect in effects for literal in effect.literals}


def _updated(effects: Sequence[Effect]) -> set[str]:
    return {update.term[0] for effect in effects for update in effect.updates}


def _changed(effects: Sequence[Effect]) -> set[str]:
    return _updated(effects) | {predicate for predicate, _ in _signs(effects)}
