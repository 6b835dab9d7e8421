"""Which variables each ground instance of a move reads and changes, and at which of its ends.

Reads go by the action's own text, as in `reads.py`: a condition that makes no difference must still not change at the
same moment. Only over all, where nothing can clash, is such a part left out.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from itertools import zip_longest

from mabfws._formulas.logic import FALSE, conjuncts, free_variables, join, literals, terms_in
from mabfws._grounding.formulas import Expander, fact_of, facts_in
from mabfws._grounding.reach import Reach, Rule
from mabfws._grounding.reads import Mentions
from mabfws._grounding.rules import is_plain
from mabfws._grounding.tables import mapped
from mabfws._grounding.task import ALWAYS, NEVER, Block
from mabfws._grounding.timeline.actions import Move
from mabfws._grounding.timeline_task import Access, Phase, Role
from mabfws._model import (
    DURATION,
    EQUAL,
    TRUE,
    Comparison,
    Effect,
    Expression,
    Fact,
    Formula,
    Junction,
    Literal,
    Timing,
    Variable,
)

_READS = {
    Phase.AT_START: Access.READS.value,
    Phase.OVER_ALL: Access.READS.value | Access.READS.at_end,
    Phase.AT_END: Access.READS.at_end,
}


def conditions_of(move: Move) -> Iterator[tuple[Phase, Formula]]:
    """The conjuncts of its source's."""
    timing = move.source.timing or Timing(())
    for phase, formula in zip(Phase, (move.source.precondition, timing.over_all, timing.at_end), strict=True):
        yield from ((phase, part) for part in conjuncts(formula) if part != TRUE)


def effects_of(move: Move) -> Iterator[tuple[Phase, Effect]]:
    yield from ((Phase.AT_START, effect) for effect in move.source.effects)
    yield from ((Phase.AT_END, effect) for effect in (move.source.timing.effects if move.source.timing else ()))


def effect_conditions_of(move: Move) -> Iterator[tuple[Phase, Formula]]:
    for phase, effect in effects_of(move):
        parts = (phase, effect.condition), (Phase.AT_START, effect.at_start), (Phase.OVER_ALL, effect.over_all)
        yield from ((when, Junction(True, (part,), effect.variables)) for when, part in parts if part != TRUE)


def cases_of(rule: Rule, formula: Formula) -> tuple[list[dict[str, str]], Sequence[int]]:
    """The bindings of a formula's variables in a rule's rows, and which of them each row has."""
    names = [name for name in free_variables(formula) if name in rule.names]
    cases, places = rule.by_row(("", *names))
    return [dict(zip(names, case[1:], strict=True)) for case in cases], places


def names_in(formula: Formula) -> set[str]:
    return {*(literal.predicate for literal in literals(formula)), *(term[0] for term in terms_in(formula))}


def _columns(rows: Iterable[Iterable[int]]) -> list[list[int]]:
    return list(map(list, zip_longest(*rows, fillvalue=ALWAYS)))


class Accesses:
    def __init__(
        self,
        reach: Reach,
        numbers: "array[int]",
        fluents: Mapping[Fact, int],
        windows: Mapping[Fact, int],
        name_of: Callable[[int], Fact],
        expand: Expander,
    ) -> None:
        """`numbers` are the facts' by id. `windows` has the place of a fact's, which its negation's follow."""
        self._reach, self._numbers, self._fluents, self._name_of = reach, numbers, fluents, name_of
        self._windows, self._expand = windows, expand
        self._timed = {fact[0] for fact in windows}
        self._functions = {term[0] for term in fluents}
        self._changing = {fact[0] for fact, number in zip(reach.facts, numbers, strict=False) if number >= 0}

    def variables(self, facts: Iterable[Fact], terms: Iterable[Fact]) -> list[int]:
        found = (self._number(fact) for fact in facts if fact[0] in self._changing)
        return sorted({*found, *(self._fluents.get(term, ALWAYS) for term in terms)}.difference(range(-3, 0)))

    def _number(self, fact: Fact) -> int:
        return self._numbers[self._reach.facts.id_of(fact)]

    def needs(self, move: Move, rule: Rule) -> Iterator[tuple[Phase, Sequence[int]]]:
        for phase, part in conditions_of(move):
            if isinstance(part, Literal) and part.predicate in self._timed:
                facts, places = rule.by_row(fact_of(part))
                found = [self._windows[f] + (not part.positive) if f in self._windows else ALWAYS for f in facts]
                yield phase, list(map(found.__getitem__, places))
            elif any(literal.predicate in self._timed for literal in literals(part)):
                cases, which = cases_of(rule, part)
                rows = [self._windows_in(conjuncts(self._expand(part, case))) for case in cases]
                yield from ((phase, column) for column in _columns(map(rows.__getitem__, which)))

    def _windows_in(self, parts: Iterable[Formula]) -> list[int]:
        plain = (part for part in parts if isinstance(part, Literal) and fact_of(part) in self._windows)
        return [self._windows[fact_of(literal)] + (not literal.positive) for literal in plain]

    def of(self, move: Move, rule: Rule, block: Block) -> Iterator[tuple[int, Sequence[int]]]:
        """To the search, a start or an end alone is an action without a duration."""
        for how, column in (*self._reads(move, rule), *self._writes(move, rule, block)):
            if move.role is Role.START:
                how = how & 7 | Access.KEEPS * (how == _READS[Phase.OVER_ALL])
            if how := how >> 3 if move.role is Role.END else how:
                yield how, column

    def _reads(self, move: Move, rule: Rule) -> Iterator[tuple[int, Sequence[int]]]:
        timing = move.source.timing or Timing(())
        bounds = [(Phase.AT_START, each) for each in timing.bounds] + [(Phase.AT_END, b) for b in timing.end_bounds]
        for phase, part in (*conditions_of(move), *bounds):
            columns: Sequence[Sequence[int]]
            if isinstance(part, Literal):
                columns = [self._fact_column(rule, part)] if part.predicate in self._changing else []
            else:
                columns = self._formula_columns(rule, part, phase is Phase.OVER_ALL)
            yield from ((_READS[phase], column) for column in columns)
        for phase, part in effect_conditions_of(move):
            yield from ((_READS[phase], column) for column in self._formula_columns(rule, part, False))
        for phase, effect in effects_of(move):
            scaled = (update.term for update in effect.updates if update.kind.startswith("scale"))
            amounts = [*effect.costs, *(update.value for update in effect.updates), *scaled]
            yield from ((_READS[phase], column) for column in self._term_columns(rule, amounts, effect.variables))

    def _writes(self, move: Move, rule: Rule, block: Block) -> Iterator[tuple[int, Sequence[int]]]:
        conditional: defaultdict[str, int] = defaultdict(int)  # by predicate: when such effects write it
        for phase, effect in effects_of(move):
            shift = 3 * (phase is Phase.AT_END)
            for literal in effect.literals:
                if is_plain(effect) and effect.at_start == effect.over_all == TRUE:
                    yield Access.WRITES << shift, self._fact_column(rule, literal)
                else:
                    conditional[literal.predicate] |= Access.WRITES << shift
            for update in effect.updates:
                how: int = Access.ADDS if update.kind in ("increase", "decrease") else Access.WRITES
                yield from ((how << shift, each) for each in self._term_columns(rule, [update.term], effect.variables))
        for how in set(conditional.values()):
            names = {name for name, when in conditional.items() if when == how}
            rows = (self._written_by(block, row, names) for row in range(len(block.costs)))
            yield from ((how, column) for column in _columns(rows))

    def _written_by(self, block: Block, row: int, predicates: Set[str]) -> list[int]:
        facts = {column[row] for column in (*block.add, *block.delete)}
        facts.update(fact for when in block.whens.get(row, ()) for fact in (*when.add, *when.delete))
        return sorted(fact for fact in facts if fact >= 0 and self._name_of(fact)[0] in predicates)

    def _fact_column(self, rule: Rule, literal: Literal) -> Sequence[int]:
        return mapped(self._reach.column(rule, literal), self._numbers)

    def _term_columns(
        self, rule: Rule, amounts: Sequence[Expression], variables: tuple[Variable, ...]
    ) -> Iterator[Sequence[int]]:
        for term in dict.fromkeys(terms_in(*amounts)):
            if term == DURATION or term[0] not in self._functions:
                continue
            if {variable.name for variable in variables}.isdisjoint(term[1:]):
                terms, places = rule.by_row(term)
                yield list(map([self._fluents.get(each, ALWAYS) for each in terms].__getitem__, places))
            else:
                yield from self._formula_columns(rule, Junction(True, (Comparison(EQUAL, term, 0),), variables), False)

    def _formula_columns(self, rule: Rule, formula: Formula, simplifies: bool) -> Sequence[Sequence[int]]:
        def read(binding: Mapping[str, str]) -> list[int]:
            if simplifies:
                ground = self._simplified(self._expand(formula, binding))
                return self.variables(facts_in(ground), terms_in(ground))
            (mentions := Mentions(self._reach.factor)).add_formulas([formula], binding)
            return self.variables(mentions.facts, mentions.terms)

        if names_in(formula).isdisjoint(self._changing | self._functions):
            return []
        cases, places = cases_of(rule, formula)
        return _columns(map(list(map(read, cases)).__getitem__, places))

    def _simplified(self, formula: Formula) -> Formula:
        if isinstance(formula, Junction):
            return join(formula.every, map(self._simplified, formula.parts))
        if isinstance(formula, Literal) and (number := self._number(fact_of(formula))) in (ALWAYS, NEVER):
            return TRUE if (number == ALWAYS) == formula.positive else FALSE
        return formula
