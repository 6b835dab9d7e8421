"""A `Problem`'s quality metric as PDDL's."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from unified_planning.model import Problem

from mabfws._errors import InputError, UnsupportedError
from mabfws._formulas.printing import exact_text, expression_text
from mabfws._model import AT_END, Constraint, Effect, Expression, Factor, Preference, Update
from mabfws._up.expressions import Translator
from mabfws._up.requirements import Requirements
from mabfws._up.vocabulary import Vocabulary


def with_metric(
    factor: Factor, problem: Problem, requirements: Requirements, vocabulary: Vocabulary
) -> tuple[Factor, str]:
    """The factor with what the metric reads, and the text of that."""
    if len(problem.quality_metrics) > 1:
        raise UnsupportedError("the problem has more than one quality metric, which is not supported")
    metric, translator = next(iter(problem.quality_metrics), None), Translator(vocabulary, None)
    if metric is None or metric.is_minimize_makespan():
        return factor, ""
    if metric.is_minimize_action_costs() or metric.is_minimize_sequential_plan_length():
        return _with_costs(factor, problem, metric, vocabulary)
    if metric.is_oversubscription() or metric.is_temporal_oversubscription():
        return _with_preferences(factor, metric, requirements, translator)
    direction = "maximize" if metric.is_maximize_expression_on_final_state() else "minimize"
    return factor, f"(:metric {direction} {expression_text(translator.number(metric.expression, {}, 'metric'))})"


def _with_costs(factor: Factor, problem: Problem, metric: Any, vocabulary: Vocabulary) -> tuple[Factor, str]:
    spent, actions = (vocabulary.names.of("cost", "spent"),), []
    for ours, theirs in zip(factor.actions, problem.actions, strict=True):
        cost: Expression = 1
        if metric.is_minimize_action_costs():
            if (node := metric.get_action_cost(theirs)) is None:
                raise InputError(f"the metric gives the action '{theirs.name}' no cost, and has no default")
            bindings = {each: variable.name for each, variable in zip(theirs.parameters, ours.parameters, strict=True)}
            cost = Translator(vocabulary, None).number(node, bindings, "cost")
        actions.append(replace(ours, effects=(*ours.effects, Effect((), updates=(Update("increase", spent, cost),)))))
    return replace(
        factor, actions=tuple(actions), values=factor.values | {spent: 0}
    ), f"(:metric minimize ({spent[0]}))"


def _with_preferences(
    factor: Factor, metric: Any, requirements: Requirements, translator: Translator
) -> tuple[Factor, str]:
    preferences, gains = [], []
    for number, (goal, gain) in enumerate(metric.goals.items(), 1):
        violated, is_avoided = f"(is-violated goal-{number})", gain < 0 and metric.is_oversubscription()
        if metric.is_oversubscription():
            constraints = [Constraint(AT_END, translator.formula(goal, {}, not is_avoided))]
        else:
            constraints = list(requirements.during(*goal))
        preferences.append(Preference(f"goal-{number}", 0, tuple(constraints)))
        gains.append(f"(* {exact_text(Fraction(gain))} {violated if is_avoided else f'(- 1 {violated})'})")
    return replace(factor, preferences=tuple(preferences)), f"(:metric maximize (+ 0 0 {' '.join(gains)}))"
