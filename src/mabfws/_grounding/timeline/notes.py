"""What agents pool to agree on a timeline, as notes like those of `fluents.py`.

| `((timeline) N)` | the timeline search runs, and N says which durative actions it splits |
| `((gains))` | somebody's steps can improve the metric |
| `((counted))` | somebody has a `within` and no times of its own, so steps may have to be counted |
| `((at) TIME +/-/=VALUE f a…)` | a timed literal of a public atom |
| `((rule) DIGEST K N TEXT)` | piece K of the N of a constraint or preference that names only public things |
| `((watched) fact/term f a…)` | a public atom in a constraint or preference that also names something private |
| `((event) f a…)` | somebody changes this fact that has timed literals, or reads it other than as a plain condition |
"""

import hashlib
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from mabfws._costs import MAX_STEP_COST
from mabfws._errors import InputError, MalformedError
from mabfws._exact import OPERATORS, Exact, Written, exact
from mabfws._formulas.constraints import (
    all_constraints,
    constraint_text,
    formulas_of,
    is_public,
    is_public_literal,
    preference_text,
    timed_literal_text,
)
from mabfws._formulas.logic import terms_in
from mabfws._grounding.fluents import AT, COUNTED, GAINS, RULE, TIMELINE, WATCHED, number_from
from mabfws._grounding.formulas import fact_of, facts_in
from mabfws._grounding.task import is_made_up
from mabfws._model import (
    ANY_OUTCOME,
    CONSTRAINT_KINDS,
    WITHIN,
    Comparison,
    Constraint,
    Expression,
    Fact,
    Factor,
    Formula,
    Junction,
    Literal,
    Operation,
    Preference,
    TimedLiteral,
)

_PIECE = 100  # characters; every fact in a round's table takes as much room as the longest


class Splits(IntEnum):
    """Which durative actions the timeline search may take as a start and an end, with other steps between."""

    LIKELY = 1  # see `actions.py`
    ALL = 2


@dataclass(slots=True)
class Agreement:
    """What the notes say."""

    splits: Splits = Splits.LIKELY
    can_gain: bool = False
    counts_steps: bool = False
    timed_literals: list[TimedLiteral] = field(default_factory=list)
    constraints: dict[str, Constraint] = field(default_factory=dict)  # this and the next by their text
    preferences: dict[str, Preference] = field(default_factory=dict)
    values: dict[Fact, Written] = field(default_factory=dict)  # of the terms in those
    watched_facts: list[Fact] = field(default_factory=list)
    watched_terms: list[Fact] = field(default_factory=list)


def splits_note(splits: Splits) -> Fact:
    return TIMELINE, str(splits.value)


def notes_of(factor: Factor) -> Iterator[Fact]:
    if not factor.needs_timeline:
        return
    yield splits_note(Splits.LIKELY)
    yield from [(GAINS,)] * factor.can_gain
    if not factor.is_timed and any(each.kind == WITHIN for each in all_constraints(factor)):
        yield (COUNTED,)
    for literal in factor.timed_literals:
        if is_public_literal(factor, literal):
            change = "+-"[not literal.holds] if literal.value is None else f"={exact(literal.value)}"
            yield AT, str(exact(literal.time)), change, *literal.atom
    rules: list[tuple[list[str], Iterable[Constraint]]] = [([], [each]) for each in factor.constraints]
    if heavy := next((each for each in factor.preferences if each.weight > MAX_STEP_COST), None):
        raise InputError(f"the preference '{heavy.name}' has a weight past {MAX_STEP_COST:g}")
    rules += [([each.name, str(exact(each.weight))], each.constraints) for each in factor.preferences]
    for head, constraints in rules:
        if is_public(factor, constraints):
            yield from _pieces([head, *(_written(each, factor.values) for each in constraints)])
        else:
            formulas = list(formulas_of(constraints))
            yield from ((WATCHED, "fact", *f) for f in facts_in(*formulas) if not factor.is_private(f))
            yield from ((WATCHED, "term", *t) for t in terms_in(*formulas) if not factor.is_private_term(t))


def _pieces(rule: object) -> Iterator[Fact]:
    text = json.dumps(rule, separators=(",", ":"))
    digest, starts = hashlib.sha256(text.encode()).hexdigest()[:16], range(0, len(text), _PIECE)
    return ((RULE, digest, str(n), str(len(starts)), text[at : at + _PIECE]) for n, at in enumerate(starts))


def _written(part: Constraint | Formula | Expression, values: Mapping[Fact, Written]) -> Any:
    def each(*parts: Formula | Expression) -> list[Any]:
        return [_written(inner, values) for inner in parts]

    match part:
        case Constraint():
            return [part.kind.replace(" ", "_"), str(exact(part.deadline)), *each(part.first, part.second)]
        case Literal():
            return ["is" if part.positive else "not", *fact_of(part)]
        case Junction():
            return ["and" if part.every else "or", *each(*part.parts)]
        case Comparison():
            return [part.outcomes, *each(part.left, part.right)]
        case Operation():
            return [part.operator, *each(part.left, part.right)]
        case tuple():
            return ["term", str(exact(values[part])) if part in values else "", *part]
    assert isinstance(part, int | float) or hasattr(part, "denominator")
    return str(exact(part))  # type: ignore[arg-type]


def agreement_in(notes: Iterable[Fact]) -> Agreement:
    agreement, pieces = Agreement(), dict[tuple[str, int], dict[int, str]]()
    try:
        for kind, *words in sorted(notes):
            if kind == TIMELINE:
                agreement.splits = max(agreement.splits, Splits(int(words[0])))
            elif kind == GAINS:
                agreement.can_gain = True
            elif kind == COUNTED:
                agreement.counts_steps = True
            elif kind == AT:
                agreement.timed_literals.append(_timed_literal(*words))
            elif kind == WATCHED:
                (agreement.watched_facts if words[0] == "fact" else agreement.watched_terms).append(_atom(words[1:]))
            elif kind == RULE:
                pieces.setdefault((words[0], int(words[2])), {})[int(words[1])] = words[3]
        for (_, count), found in pieces.items():
            if len(found) == count:  # or else the rest is yet to be announced
                _add_rule(agreement, *json.loads("".join(found[n] for n in range(count))))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise MalformedError("a note that cannot be read") from None
    _check_literals(agreement.timed_literals)
    return agreement


def _atom(words: Iterable[object]) -> Fact:
    atom = tuple(word for word in words if isinstance(word, str) and word and word[0] != "?")
    if not atom or atom != tuple(words) or atom[0] == "=" or is_made_up(atom):
        raise ValueError
    return atom


def _amount(text: str, most: float = math.inf) -> Exact:
    if not 0 <= (amount := number_from(text)) <= most:
        raise ValueError
    return amount


def _timed_literal(time: str, change: str, *atom: str) -> TimedLiteral:
    if change not in ("+", "-") and change[:1] != "=":
        raise ValueError
    return TimedLiteral(
        _amount(time), _atom(atom), change != "-", number_from(change[1:]) if change[0] == "=" else None
    )


def _check_literals(literals: Iterable[TimedLiteral]) -> None:
    seen: dict[tuple[Exact, Fact, bool], TimedLiteral] = {}
    for literal in literals:
        if (other := seen.setdefault((literal.time, literal.atom, literal.value is None), literal)) != literal:
            raise InputError(f"agents give both {timed_literal_text(other)} and {timed_literal_text(literal)}")


def _add_rule(agreement: Agreement, head: list[str], *parts: list[Any]) -> None:
    def expression(item: Any) -> Expression:
        if isinstance(item, str):
            return number_from(item)
        if item[0] == "term":
            term = _atom(item[2:])
            agreement.values |= {term: number_from(item[1])} if item[1] else {}
            return term
        if item[0] not in OPERATORS:
            raise ValueError
        return Operation(item[0], expression(item[1]), expression(item[2]))

    def formula(item: Any) -> Formula:
        if item[0] in ("is", "not"):
            name, *arguments = _atom(item[1:])
            return Literal(name, tuple(arguments), item[0] == "is")
        if item[0] in ("and", "or"):
            return Junction(item[0] == "and", tuple(map(formula, item[1:])))
        return Comparison(item[0] & ANY_OUTCOME, expression(item[1]), expression(item[2]))

    def constraint(kind: str, deadline: str, first: Any, second: Any) -> Constraint:
        known = CONSTRAINT_KINDS[CONSTRAINT_KINDS.index(kind.replace("_", " "))]
        return Constraint(known, formula(first), formula(second), _amount(deadline))

    constraints = tuple(constraint(*part) for part in parts)
    if not head:
        agreement.constraints.setdefault(constraint_text(constraints[0]), constraints[0])
        return
    text = preference_text(preference := Preference(str(head[0]), _amount(head[1], MAX_STEP_COST), constraints))
    if agreement.preferences.setdefault(text, preference).weight != preference.weight:
        raise InputError(f"agents give the preference {text} different weights, though it is public")
