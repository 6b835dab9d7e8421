"""A black box in joint grounding and in the kernel.

It is taken to reach and to delete every public fact that it declares, which keeps grounding and the dead-end check
sound. Its private section of a state is one word for the number of its private state, one bit for its goal test, and
bits for hashes of the state's components, which give novelty something to work on.
"""

import copy
import re
import threading
import unicodedata
import zlib
from collections.abc import Iterable
from typing import Any

from mabfws._blackbox import BlackBox, Move
from mabfws._costs import MAX_STEP_COST, to_units
from mabfws._errors import InputError, ModelError
from mabfws._formulas.sizes import check_names
from mabfws._grounding.axioms import Axioms
from mabfws._grounding.task import (
    NEVER,
    OWN_GOAL,
    GroundEffect,
    GroundStep,
    GroundTask,
    Layout,
    Numbers,
    Summary,
    aligned,
    show,
)
from mabfws._model import Fact
from mabfws._model_code import model_error

_GOAL_BIT = 64
_FEATURES = 255
_PRIVATE_BITS = _GOAL_BIT + 1 + _FEATURES


def fact_in(text: str) -> Fact:
    words = unicodedata.normalize("NFC", text.lower()).strip().removeprefix("(").removesuffix(")").split()
    if not words or any(character in word for word in words for character in "();"):
        raise InputError(f"'{text}' is not a name with arguments, such as '(lies box hub)'")
    check_names([" ".join(words)])
    return tuple(words)


class BlackBoxGrounder:
    def __init__(self, model: BlackBox) -> None:
        self._model = model
        self._facts = {text: fact_in(text) for text in sorted(model.facts)}
        self._goals = [fact_in(text) for text in sorted(model.goals)]
        self._reached = set(self.public_init())

    def public_init(self) -> list[Fact]:
        return [fact_in(text) for text in sorted(self._model.holds)]

    def grow(self, reached: Iterable[Fact]) -> list[Fact]:
        self._reached.update(reached)
        fresh = [fact for fact in self._facts.values() if fact not in self._reached]
        self._reached.update(fresh)
        return fresh

    def summarise(self) -> Summary:
        return Summary(self.public_init(), self.reads(), self._goals, [], False)

    def reads(self) -> list[Fact]:
        return list(self._facts.values())

    adds = reads

    def finish(self, layout: Layout) -> GroundTask:
        first = layout.bits
        numbers = {text: layout.facts.id_of(fact) for text, fact in self._facts.items()}
        actions = _Actions(self._model, numbers, first, layout.closing)
        private = actions.pack(self._model.initial)
        axioms = Axioms(lambda _: NEVER, first + aligned(_PRIVATE_BITS))
        goals = [*layout.goals, *map(axioms.negation, layout.negated_goals)]
        is_numeric = bool(layout.values) or layout.time_weight is not None
        return GroundTask(
            public=layout.facts,
            private=[()] * _PRIVATE_BITS,
            derived=list(axioms.definitions),
            init=[*layout.init, *(first + bit for bit in range(_PRIVATE_BITS) if private >> bit & 1)],
            blocks=[],
            public_goals=goals,
            private_goals=[first + _GOAL_BIT],
            unreachable_goals=[show(goal) for goal in self._goals if goal not in self._reached],
            successors=actions,
            black_box_adds=[*numbers.values(), first + _GOAL_BIT],
            numbers=Numbers(layout.values, (), [0] * len(layout.values), layout.time_weight) if is_numeric else None,
            goals=[(OWN_GOAL, first + _GOAL_BIT)],
        )


class _Actions:
    """Calls the model once for each private state and view of the public facts, and remembers what it said.

    Searches may run on threads, and a model need not allow for that, so one search at a time gets in.
    """

    def __init__(self, model: BlackBox, numbers: dict[str, int], first_private: int, closing: int | None) -> None:
        self._model = model
        self._numbers = numbers
        self._first = first_private
        self._closing = 0 if closing is None else 1 << closing
        self._view = sum({1 << number for number in numbers.values()})
        self._lock = threading.Lock()
        self._packed: dict[bytes, int] = {}
        self._states: list[Any] = []
        self._moves: dict[tuple[int, int], list[tuple[GroundStep, int, int, int]]] = {}  # with adds, deletes, private

    def pack(self, state: Any) -> int:
        try:
            data = self._model.serialise(state)
            if data not in self._packed:
                bits = len(self._states) | bool(self._model.is_goal(state)) << _GOAL_BIT
                for place, component in enumerate(re.split(rb"[,\s]+", data)):
                    bits |= 2 << _GOAL_BIT + zlib.crc32(component, place) % _FEATURES
                self._packed[data] = bits
                self._states.append(copy.deepcopy(state))
        except (Exception, SystemExit) as error:
            raise model_error(error) from error
        return self._packed[data]

    def _moves_in(self, bits: int) -> list[tuple[GroundStep, int, int, int]]:
        with self._lock:
            return self._moves_of(bits)

    def _moves_of(self, bits: int) -> list[tuple[GroundStep, int, int, int]]:
        number, view = key = bits >> self._first & (1 << 64) - 1, bits & self._view
        if key not in self._moves:
            holding = frozenset(text for text, fact in self._numbers.items() if view >> fact & 1)
            pre = (True, [self._first + number, *(f if view >> f & 1 else ~f for f in self._numbers.values())])
            try:
                moves = self._model.successors(copy.deepcopy(self._states[number]), holding)
                self._moves[key] = sorted((self._ground(move, number, pre) for move in moves), key=lambda m: m[1:3])
            except ModelError:
                raise
            except (Exception, SystemExit) as error:
                raise model_error(error) from error
        return self._moves[key]

    def _ground(self, move: Move, number: int, pre: tuple[bool, list[int]]) -> tuple[GroundStep, int, int, int]:
        if undeclared := [text for text in (*move.add, *move.delete) if text not in self._numbers]:
            raise ModelError(f"move '{move.action}' changes '{undeclared[0]}', which is not among the model's facts")
        if not 0 <= move.cost <= MAX_STEP_COST:
            raise ModelError(
                f"move '{move.action}' costs {move.cost}; a cost is a number from zero to {MAX_STEP_COST:g}"
            )
        add, delete = ({self._numbers[text] for text in texts} for texts in (move.add, move.delete))
        private = self.pack(move.state)
        after = self._first + (private & (1 << 64) - 1)
        cost = to_units(move.cost)
        effect = GroundEffect((True, []), [*sorted(add), after], [*sorted(delete), self._first + number], cost)
        name, *arguments = fact_in(move.action)
        step = GroundStep(name, arguments, cost, pre, [effect])
        return step, sum(1 << fact for fact in add), sum(1 << fact for fact in delete), private

    def __call__(self, state: bytes) -> list[tuple[bytes, int]]:
        bits = int.from_bytes(state, "little")
        public = bits & (1 << self._first) - 1
        return [
            ((public & ~delete | add | private << self._first).to_bytes(len(state), "little"), step.cost)
            for step, add, delete, private in self._open_moves(bits)
        ]

    def _open_moves(self, bits: int) -> list[tuple[GroundStep, int, int, int]]:
        return [move for move in self._moves_in(bits) if not (bits & self._closing and move[1] | move[2])]

    def steps(self, state: bytes) -> list[GroundStep]:
        return [step for step, *_ in self._open_moves(int.from_bytes(state, "little"))]
