"""Which function terms are part of a state, and what agents pool to agree on that.

A term is a *fluent* if some reachable action changes it and some agent reads its function. All others are constants of
each factor, and are never sent. The pool holds these *notes* among its facts:

| `((rises) f a…)`, `((falls) f a…)` | somebody can change this public term; the two always come together |
| `((value) f a… N)` | such a term's value at first |
| `((read) f)` | somebody reads this public function, which another may change |
| `((timed) N)` | somebody has durative actions, and this is the weight of total-time in its metric |

`timeline/notes.py` has the rest.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from mabfws._errors import InputError, MalformedError, UnsupportedError
from mabfws._exact import Exact, exact, fits, plain
from mabfws._formulas.logic import cost_terms, deciding_terms, terms_in
from mabfws._grounding.tables import Facts
from mabfws._grounding.task import FALLS, RISES, Layout, fluents_in, markers_of, show
from mabfws._model import Action, Fact, Factor

_VALUE, _READ, _TIMED = "(value)", "(read)", "(timed)"
TIMELINE, GAINS, AT, RULE, WATCHED, EVENT = "(timeline)", "(gains)", "(at)", "(rule)", "(watched)", "(event)"
COUNTED = "(counted)"
TIMELINE_NOTES = frozenset((TIMELINE, GAINS, COUNTED, AT, RULE, WATCHED))  # those that say what there is to ground
_NOTES = frozenset((RISES, FALLS, _VALUE, _READ, _TIMED, EVENT, *TIMELINE_NOTES))


def is_note(fact: Fact) -> bool:
    return fact[0] in _NOTES


def notes_among(facts: Facts) -> list[int]:
    """Their ids."""
    return facts.about(_NOTES)


def notes_in(facts: Facts) -> list[Fact]:
    return list(facts.only(notes_among(facts)))


def kinds_of_task(notes: Sequence[Fact]) -> tuple[bool, bool, bool]:
    """Whether it has public fluents or is timed; whether it is for the timeline search; and whether it is timed."""
    kinds = {note[0] for note in notes}
    return not kinds <= TIMELINE_NOTES, not kinds.isdisjoint(TIMELINE_NOTES), _TIMED in kinds


def markers_in(notes: Sequence[Fact]) -> list[Fact]:
    """Of the public fluents, in the order of a layout."""
    read = {note[1:] for note in notes if note[0] == _READ}
    return markers_of(sorted(term for term in fluents_in(notes) if term[:1] in read))


def time_weight_in(notes: Iterable[Fact]) -> Exact | None:
    """None if nobody has durative actions."""
    return max((max(number_from(note[-1]), 0) for note in notes if note[0] == _TIMED), default=None)


def values_in(notes: Iterable[Fact], fluents: Sequence[Fact]) -> list[Exact | None]:
    values: dict[Fact, Exact] = {}
    for note in notes if fluents else ():
        if note[0] == _VALUE and values.setdefault(note[1:-1], number_from(note[-1])) != number_from(note[-1]):
            raise InputError(f"agents give {show(note[1:-1])} different values at first, though it is public")
    return [values.get(term) for term in fluents]


def number_from(text: str) -> Exact:
    top, _, bottom = text.partition("/")
    try:
        return plain(Fraction(int(top), int(bottom or 1)))
    except (ValueError, ZeroDivisionError):
        raise MalformedError("a value that is no number") from None


class Fluents:
    """One agent's side."""

    def __init__(self, factor: Factor, actions: Sequence[Action]) -> None:
        self._factor = factor
        deciding = [*terms_in(factor.goal), *(term for action in actions for term in deciding_terms(action))]
        self._read = {term[0] for term in deciding} | {term[0] for action in actions for term in cost_terms(action)}
        self.changed: dict[Fact, None] = {}  # by this agent
        self._unsent: list[Fact] = []  # public terms among those
        self._notes: dict[Fact, None] = {}  # heard or said
        # A peer says nothing of its accumulators until somebody reads them, and those have no arguments.
        self._new_notes: list[Fact] = [
            (_READ, *term)
            for term in (*deciding, *sorted(factor.weights), *zip(sorted(factor.peer_accumulators)))
            if len(term) == 1 and not factor.is_private_term(term)
        ]
        self._new_notes += [(_TIMED, str(exact(factor.cost_of_time)))] * factor.is_timed

    @property
    def is_timed(self) -> bool:
        return time_weight_in(self._notes) is not None

    def change(self, terms: Iterable[Fact]) -> None:
        for term in terms:
            if term not in self.changed:
                self.changed[term] = None
                self._unsent += [term] * (not self._factor.is_private_term(term))

    def learn(self, notes: Iterable[Fact]) -> list[Fact]:
        """Return the terms that can now have a value."""
        fresh = [note for note in notes if note not in self._notes]
        self._notes.update(dict.fromkeys(fresh))
        terms = [term for term in fluents_in(fresh) if term and not self._factor.is_private_term(term)]
        if weight := next(filter(self._factor.weights.__contains__, terms), None):
            raise UnsupportedError(
                f"another agent changes {show(weight)}, by which the metric multiplies or divides; metrics other than "
                "a weighted sum of functions and total-time are not supported"
            )
        self._answer(terms)
        return terms

    def _answer(self, changed: Iterable[Fact]) -> None:
        for term in changed:
            self._new_notes += [(_READ, term[0])] * (term[0] in self._read)
            if term in self._factor.values:
                if not fits(value := exact(self._factor.values[term])):
                    raise InputError(f"the value of {show(term)} has too many digits; round it")
                self._new_notes.append((_VALUE, *term, str(value)))

    def take_new_notes(self) -> list[Fact]:
        quiet = {name for name in self._factor.accumulators if (_READ, name) not in self._notes}
        sent = [term for term in self._unsent if term[0] not in quiet]
        self._unsent = [term for term in self._unsent if term[0] in quiet]
        self._answer(sent)
        fresh = [note for note in dict.fromkeys(self._new_notes + markers_of(sent)) if note not in self._notes]
        self._notes.update(dict.fromkeys(fresh))
        self._new_notes = []
        return fresh

    def changing(self) -> set[str]:
        """The functions that this agent or, in public, anybody can change."""
        return {term[0] for term in (*self.changed, *fluents_in(self._notes)) if term}

    def private(self) -> list[Fact]:
        return [term for term in self.changed if term[0] in self._read and self._factor.is_private_term(term)]

    def public(self, layout: Layout) -> dict[Fact, int]:
        """Each one's place in the layout. One that is spelt like a private term of this agent's is another term."""
        return {term: n for n, term in enumerate(layout.fluents) if not self._factor.is_private_term(term)}

    def are_public(self, terms: Iterable[Fact]) -> list[Fact]:
        """Those of them that somebody can change in public."""
        return [term for term in terms if (RISES, *term) in self._notes and not self._factor.is_private_term(term)]

    def has_value(self, term: Fact) -> bool:
        """Of a term that actions change and nobody reads."""
        is_known = term in self._factor.values or term[0] in self._factor.accumulators
        return is_known or any(note[0] == _VALUE and note[1:-1] == term for note in self._notes)
