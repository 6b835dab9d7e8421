"""unified-planning's actions as ours."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from unified_planning.model import Action as UpAction
from unified_planning.model import DurativeAction, InstantaneousAction
from unified_planning.model.multi_agent import Agent

from mabfws._errors import InputError, UnsupportedError
from mabfws._formulas.durative import regress
from mabfws._formulas.logic import join, negate
from mabfws._model import DURATION, EQUAL, LESS, MORE, TRUE, Action, Comparison, Effect, Formula, Timing
from mabfws._up.expressions import Bindings, Translator, junction
from mabfws._up.vocabulary import Vocabulary


def action_of(action: UpAction, agent: Agent, vocabulary: Vocabulary) -> Action:
    what = f"{agent.name}'s action '{action.name}'"
    if type(action) not in (InstantaneousAction, DurativeAction):
        raise UnsupportedError(f"{what} is a {type(action).__name__}, which is not supported")
    if getattr(action, "simulated_effect", None) or getattr(action, "simulated_effects", None):
        raise UnsupportedError(f"{what} has a simulated effect, which is not supported")
    if getattr(action, "continuous_effects", None):
        raise UnsupportedError(f"{what} has a continuous effect, which is not supported")
    translator = Translator(vocabulary, agent.name)
    parameters, bindings = translator.bind(action.parameters, {})
    ours = Action(vocabulary.names.of(("action", action.name), action.name), parameters, TRUE, ())
    if isinstance(action, DurativeAction):
        ours = _durative(ours, action, translator, bindings, what)
    else:
        needs = [translator.formula(node, bindings) for node in action.preconditions]
        effects = tuple(part for effect in action.effects for part in translator.effects(effect, bindings))
        ours = replace(ours, precondition=junction(True, [*needs, *translator.in_range]), effects=effects)
    refuse_others_secrets(translator, agent.name, what)
    return _within_bounds(ours, vocabulary)


def refuse_others_secrets(translator: Translator, agent: str, what: str) -> None:
    for predicate in translator.used:
        if predicate.private_to not in (None, agent):
            raise InputError(
                f"{what} uses {predicate.private_to}'s private fluent '{predicate.fluent.name}'; "
                "declare it with add_public_fluent"
            )


def _durative(ours: Action, action: DurativeAction, translator: Translator, bindings: Bindings, what: str) -> Action:
    def is_end(timing: Any) -> bool:
        if timing.delay:
            raise UnsupportedError(
                f"{what} has a condition or effect between its start and end, which is not supported"
            )
        return bool(timing.is_from_end())

    start: list[Formula] = []
    over_all: list[Formula] = []
    end: list[Formula] = []
    for interval, nodes in action.conditions.items():
        formulas = [translator.formula(node, bindings) for node in nodes]
        first, last = is_end(interval.lower), is_end(interval.upper)
        start += formulas * (not first and not interval.is_left_open())
        over_all += formulas * (last and not first)
        end += formulas * (last and not interval.is_right_open())
    effects: dict[bool, list[Effect]] = {False: [], True: []}
    for timing, some in action.effects.items():
        effects[is_end(timing)] += [part for effect in some for part in translator.effects(effect, bindings)]
        (end if is_end(timing) else start).extend(translator.in_range)
        translator.in_range.clear()
    span = action.duration
    lower, upper = (translator.number(node, bindings, "duration") for node in (span.lower, span.upper))
    bounds = [Comparison(EQUAL, DURATION, lower)]
    if lower != upper:
        bounds = [Comparison(MORE | EQUAL * (not span.is_left_open()), DURATION, lower)]
        bounds += [Comparison(LESS | EQUAL * (not span.is_right_open()), DURATION, upper)]
    timing = Timing(tuple(bounds), (), join(True, over_all), join(True, end), tuple(effects[True]))
    return replace(ours, precondition=join(True, start), effects=tuple(effects[False]), timing=timing)


def _within_bounds(action: Action, vocabulary: Vocabulary) -> Action:
    """A step that would take a fluent past the bounds of its type cannot run."""
    kinds = {predicate.name: predicate.fluent.type for predicate in vocabulary.predicates.values()}

    def checks(effects: Sequence[Effect]) -> Iterator[Formula]:
        for effect in effects:
            for update in effect.updates:
                kind = kinds[update.term[0]]
                for side, bound in ((MORE, kind.lower_bound), (LESS, kind.upper_bound)):
                    if bound is not None:
                        holds = after(Comparison(side | EQUAL, update.term, Fraction(bound)), effects, effect)
                        yield join(True, [join(False, (negate(effect.condition), holds))], effect.variables)

    def after(check: Formula, effects: Sequence[Effect], effect: Effect) -> Formula:
        if not effect.variables:
            return regress(check, replace(action, effects=tuple(effects)), vocabulary.objects_of)
        alone = replace(effect, condition=TRUE, variables=())
        scope = Action(action.name, action.parameters + effect.variables, TRUE, (alone,))
        return regress(check, scope, vocabulary.objects_of)

    timing = action.timing
    if timing:
        timing = replace(timing, at_end=join(True, (timing.at_end, *checks(timing.effects))))
    return replace(action, precondition=join(True, (action.precondition, *checks(action.effects))), timing=timing)
