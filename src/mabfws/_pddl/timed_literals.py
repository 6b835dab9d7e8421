"""Reads the entries of `:init` that have a time."""

from collections.abc import Iterator
from dataclasses import replace

from mabfws._exact import Exact, exact
from mabfws._formulas.constraints import timed_literal_text
from mabfws._model import Fact, TimedLiteral
from mabfws._pddl import limits
from mabfws._pddl.formulas import FormulaReader, has_time
from mabfws._pddl.syntax import Node, Source, show
from mabfws._pddl.vocabulary import TOTAL_COST, Vocabulary


def read_timed_literals(problem: Source, vocabulary: Vocabulary, entries: list[Node]) -> dict[TimedLiteral, Node]:
    """In order of time, each with its entry. Those of time 0 are among them."""
    reader = FormulaReader(problem, vocabulary, "':init'")
    found: dict[tuple[Exact, Fact, bool], tuple[TimedLiteral, Node]] = {}
    for entry in entries:
        for literal in _changes(problem, vocabulary, reader, entry, 2, reader.time(entry, 1)):
            other, place = found.setdefault(moment_of(literal), (literal, entry))
            if other != literal:
                cause = f"{timed_literal_text(literal)} contradicts '{show(place)}' at {problem.place(place)}"
                raise problem.error(entry, cause)
            if len(found) > limits.EXPANSION:
                raise problem.error(entry, f"more than the limit of {limits.EXPANSION:,} timed literals")
    return dict(sorted(found.values(), key=lambda pair: pair[0].time))


def moment_of(literal: TimedLiteral) -> tuple[Exact, Fact, bool]:
    """Two that differ, and have this in common, contradict each other."""
    return literal.time, literal.atom, literal.value is None


def _changes(
    problem: Source, vocabulary: Vocabulary, reader: FormulaReader, parent: Node, index: int, time: Exact
) -> Iterator[TimedLiteral]:
    node = whole = reader.bracketed(parent, index)
    if node[:1] == ["and"]:
        for i in range(1, len(node)):
            yield from _changes(problem, vocabulary, reader, node, i, time)
        return
    if not (holds := node[:1] != ["not"]):
        reader.expect(node, "(not ATOM)")
        node = reader.bracketed(node, 1)
    if node[:1] == ["="]:
        reader.expect(node, "(= (FUNCTION) VALUE)")
    is_number = node[:1] == ["="] and not reader.is_fluent(node[1])
    is_compound = not node or node[0] in ("and", "or", "not", "imply", "forall", "exists", "when") or has_time(node)
    if is_compound or (is_number and not holds):
        raise problem.error(whole, f"a timed literal is a fact, its negation or a value, not '{show(whole)}'")
    if is_number:
        if (term := reader.function_term(node, 1, {})) == (TOTAL_COST,):
            raise problem.unsupported(node, f"timed values of ({TOTAL_COST})")
        yield TimedLiteral(time, term, value=exact(reader.number(node, 2)))
    elif node[0] != "=":
        yield TimedLiteral(time, (node[0], *reader.atom(node, {})), holds)
    else:
        fact = reader.fluent(node, 1, 2, {})
        yield (new := TimedLiteral(time, (fact.predicate, *fact.terms), holds))
        symbol = vocabulary.predicates[fact.predicate]
        for value in vocabulary.objects_of[symbol.parameters[-1].type] if holds and symbol.single_valued else ():
            if value != fact.terms[-1]:
                yield replace(new, atom=(*new.atom[:-1], value), holds=False)
