"""A `Problem`'s timed effects, timed goals and trajectory constraints, as timed literals and constraints."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

from unified_planning.model import Effect, FNode, Problem

from mabfws._errors import UnsupportedError
from mabfws._formulas.logic import join, negate
from mabfws._model import (
    ALWAYS,
    AT_END,
    AT_MOST_ONCE,
    SOMETIME,
    SOMETIME_AFTER,
    SOMETIME_BEFORE,
    WITHIN,
    Constraint,
    Factor,
    Literal,
    TimedLiteral,
)
from mabfws._up.expressions import Bindings, Translator
from mabfws._up.vocabulary import Vocabulary

_KINDS = (ALWAYS, SOMETIME, AT_MOST_ONCE, SOMETIME_BEFORE, SOMETIME_AFTER)


class Requirements:
    def __init__(self, problem: Problem, vocabulary: Vocabulary) -> None:
        self._problem, self._vocabulary, self._translator = problem, vocabulary, Translator(vocabulary, None)
        self._deadlines: dict[Fraction, str] = {}  # a fact that holds until each time

    def added_to(self, factor: Factor) -> Factor:
        problem = self._problem
        constraints = [each for node in problem.trajectory_constraints for each in self._constraints(node, {})]
        for interval, goals in problem.timed_goals.items():
            constraints += [each for goal in goals for each in self.during(interval, goal)]
        literals = [TimedLiteral(time, (name,), False) for time, name in self._deadlines.items()]
        for timing, effects in problem.timed_effects.items():
            ground = (each for effect in effects for each in effect.expand_effect(problem))
            literals += [literal for effect in ground for literal in self._literals(_time(timing), effect)]
        return replace(
            factor,
            predicates=factor.predicates | dict.fromkeys(self._deadlines.values(), ()),
            init=(*factor.init, *((name,) for name in self._deadlines.values())),
            timed_literals=tuple(sorted(literals, key=lambda literal: literal.time)),
            constraints=tuple(constraints),
        )

    def during(self, interval: Any, node: FNode) -> Iterator[Constraint]:
        """As the library has it, a condition at a time is on the state before that time's effects."""
        goal = self._translator.formula(node, {})
        if _is_end(interval.lower):
            yield Constraint(AT_END, goal)
            return
        outside = [] if _is_end(interval.upper) else [negate(self._before(_time(interval.upper)))]
        if start := _time(interval.lower):
            outside.append(early := self._before(start))
            yield Constraint(WITHIN, goal, deadline=start)  # it follows from the others, but leads the search
            if not interval.is_left_open():
                missed = join(True, (early, self._translator.formula(node, {}, False)))
                yield Constraint(SOMETIME_AFTER, missed, join(True, (early, goal)))
        elif interval.is_left_open():
            raise UnsupportedError(f"the timed goal '{node}' is open at time 0, which is not supported")
        if interval.lower != interval.upper:
            yield Constraint(ALWAYS, join(False, (*outside, goal)))
        elif not start:
            raise UnsupportedError(f"the timed goal '{node}' is only at time 0, which is not supported")

    def _before(self, time: Fraction) -> Literal:
        name = self._vocabulary.names.of(("before", time), f"before-{float(time):g}")
        return Literal(self._deadlines.setdefault(time, name), ())

    def _constraints(self, node: FNode, bindings: Bindings) -> Iterator[Constraint]:
        if node.is_and():
            yield from (each for part in node.args for each in self._constraints(part, bindings))
        elif node.is_forall():
            kinds = [self._vocabulary.type(each.type, f"the variable '{each.name}'") for each in node.variables()]
            for names in product(*(self._vocabulary.objects_of[kind] for kind in kinds)):
                yield from self._constraints(
                    node.arg(0), {**bindings, **dict(zip(node.variables(), names, strict=True))}
                )
        elif kind := next((kind for kind in _KINDS if getattr(node, f"is_{kind.replace('-', '_')}")()), None):
            first, *second = (self._translator.formula(part, bindings) for part in node.args)
            yield Constraint(kind, first, second[0]) if second else Constraint(kind, first)
        else:  # the library has simplified it to a constant
            yield Constraint(ALWAYS, self._translator.formula(node, bindings))

    def _literals(self, time: Fraction, effect: Effect) -> list[TimedLiteral]:
        predicate, arguments = self._translator.fluent(effect.fluent)
        names, value = (
            [self._vocabulary.known_constant(a) if a.is_constant() else None for a in arguments],
            effect.value.simplify(),
        )
        if effect.is_conditional() or not effect.is_assignment() or not value.is_constant() or None in names:
            raise UnsupportedError(f"the timed effect '{effect}' is not supported; one must always assign a constant")
        atom = (predicate.name, *filter(None, names))
        if predicate.is_numeric:
            return [TimedLiteral(time, atom, value=Fraction(value.constant_value()))]
        if value.is_bool_constant():
            return [TimedLiteral(time, atom, value.is_true())]
        new, values = self._vocabulary.known_constant(value), self._vocabulary.objects_of[predicate.parameters[-1].type]
        return [TimedLiteral(time, (*atom, name), name == new) for name in values]


def _is_end(timing: Any) -> bool:
    return bool(timing.is_from_end() and not timing.delay)


def _time(timing: Any) -> Fraction:
    if timing.is_from_end():
        raise UnsupportedError(f"the time '{timing}' counts from the end of the plan, which is not supported")
    return Fraction(timing.delay)
