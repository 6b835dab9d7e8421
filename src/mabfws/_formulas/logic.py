"""Building and walking formulas."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from mabfws._model import (
    ANY_OUTCOME,
    DURATION,
    UNDEFINED,
    Action,
    Comparison,
    Derived,
    Effect,
    Expression,
    Fact,
    Formula,
    Junction,
    Literal,
    Operation,
    Update,
    Variable,
)

Binding = Mapping[str, str]
FALSE = Junction(False, ())
ARITHMETIC = {"increase": "+", "decrease": "-", "scale-up": "*", "scale-down": "/"}


def join(every: bool, parts: Iterable[Formula], variables: tuple[Variable, ...] = ()) -> Formula:
    """A junction with no needless level in it."""
    flat: list[Formula] = []
    for part in parts:
        if not isinstance(part, Junction) or part.variables:
            flat.append(part)
        elif part.every == every:
            flat += part.parts
        elif part.parts or variables:
            flat.append(part)
        else:
            return part  # false in an `and`, or true in an `or`
    return flat[0] if len(flat) == 1 and not variables else Junction(every, tuple(flat), variables)


def fold(operator: str, operands: Sequence[Expression]) -> Expression:
    """For an operator that associates. The tree is balanced, so a long sum is not deep."""
    if len(operands) == 1:
        return operands[0]
    half = len(operands) // 2
    return Operation(operator, fold(operator, operands[:half]), fold(operator, operands[half:]))


def opposite(expression: Expression) -> Expression:
    """Its value times -1. The opposite of that is no longer than the expression."""
    if not isinstance(expression, tuple | Operation):
        return 0 - expression
    if isinstance(expression, Operation) and (expression.operator, expression.left) == ("*", -1):
        return expression.right
    return Operation("*", -1, expression)


def new_value(update: Update) -> Expression:
    return update.value if update.kind == "assign" else Operation(ARITHMETIC[update.kind], update.term, update.value)


def negate(formula: Formula) -> Formula:
    if isinstance(formula, Literal):
        return Literal(formula.predicate, formula.terms, not formula.positive)
    if isinstance(formula, Comparison):
        return replace(formula, outcomes=formula.outcomes ^ ANY_OUTCOME)
    if isinstance(formula, Derived):
        return replace(formula, positive=not formula.positive)
    return Junction(not formula.every, tuple(map(negate, formula.parts)), formula.variables)


def conjuncts(formula: Formula) -> list[Formula]:
    if not isinstance(formula, Junction) or not formula.every or formula.variables:
        return [formula]
    return [conjunct for part in formula.parts for conjunct in conjuncts(part)]


def parts_of(formula: Formula) -> Sequence[Formula]:
    if isinstance(formula, Derived):
        return [rule.body for rule in formula.rules]
    return formula.parts if isinstance(formula, Junction) else ()


def all_parts(*formulas: Formula) -> Iterator[Formula]:
    """Themselves too."""
    for formula in formulas:
        yield formula
        yield from all_parts(*parts_of(formula))


def quantified(*formulas: Formula) -> Iterator[Variable]:
    return (variable for part in all_parts(*formulas) if isinstance(part, Junction) for variable in part.variables)


def free_variables(formula: Formula) -> list[str]:
    parts = list(all_parts(formula))
    names = {name for part in parts if isinstance(part, Literal | Derived) for name in part.terms}
    names.update(name for term in terms_in(*(p for p in parts if isinstance(p, Comparison))) for name in term[1:])
    return sorted(name for name in names - {variable.name for variable in quantified(formula)} if name[0] == "?")


def leaves(*formulas: Formula) -> Iterator[Literal | Comparison]:
    """A derived atom stands for those that it rests on."""
    pending, seen = list(reversed(formulas)), set()
    rules: dict[str, Mapping[Fact, Formula] | None] = {}
    while pending:
        if isinstance(formula := pending.pop(), Junction):
            pending += reversed(formula.parts)
        elif isinstance(formula, Derived):
            rules.update((rule.predicate, formula.equations) for rule in formula.rules)
            pending += [Literal(formula.predicate, formula.terms)] if formula.equations else parts_of(formula)
        elif isinstance(formula, Comparison) or formula.predicate not in rules:
            yield formula
        elif (equations := rules[formula.predicate]) and formula not in seen:
            seen.add(formula)
            pending.append(equations[formula.predicate, *formula.terms])


def literals(*formulas: Formula) -> Iterator[Literal]:
    return (leaf for leaf in leaves(*formulas) if isinstance(leaf, Literal))


def terms_in(*parts: Expression | Formula) -> Iterator[Fact]:
    """The function terms, and `DURATION` if it is there."""
    for part in parts:
        if isinstance(part, tuple):
            yield part
        elif isinstance(part, Operation | Comparison):
            yield from terms_in(part.left, part.right)
        elif isinstance(part, Junction | Derived):
            yield from terms_in(*leaves(part))


def all_effects(action: Action) -> tuple[Effect, ...]:
    return action.effects + action.timing.effects if action.timing else action.effects


def all_conditions(action: Action) -> Iterator[Formula]:
    """Those of its effects and preferences too, but not the bounds on its duration."""
    yield action.precondition
    yield from (preference.condition for preference in action.preferences)
    if action.timing:
        yield from (action.timing.over_all, action.timing.at_end)
    for effect in all_effects(action):
        yield from (effect.condition, effect.at_start, effect.over_all)


def action_literals(action: Action) -> Iterator[Literal]:
    for condition in all_conditions(action):
        yield from literals(condition)
    for effect in all_effects(action):
        yield from effect.literals


def changed_terms(action: Action) -> Iterator[Fact]:
    return (update.term for effect in all_effects(action) for update in effect.updates)


def deciding_terms(action: Action) -> Iterator[Fact]:
    """Those on whose values it depends where the action can run, or what it leads to."""
    updates = [update for effect in all_effects(action) for update in effect.updates]
    yield from (update.term for update in updates if update.kind not in ("increase", "decrease"))
    yield from (term for term in terms_in(*all_conditions(action), *(u.value for u in updates)) if term != DURATION)


def cost_terms(action: Action) -> Iterator[Fact]:
    """Those in its costs and its duration."""
    bounds = action.timing.bounds + action.timing.end_bounds if action.timing else ()
    costs = (cost for effect in all_effects(action) for cost in effect.costs)
    return (term for term in terms_in(*bounds, action.duration, *costs) if term != DURATION)


def read_terms(action: Action) -> list[Fact]:
    return [*deciding_terms(action), *cost_terms(action)]


def action_terms(action: Action) -> list[Fact]:
    return [*changed_terms(action), *read_terms(action)]


def named_objects(actions: Sequence[Action]) -> set[str]:
    """The constants that the actions name."""
    names = {term for action in actions for literal in action_literals(action) for term in literal.terms}
    conditions = [condition for action in actions for condition in all_conditions(action)]
    names.update(term for part in all_parts(*conditions) if isinstance(part, Derived) for term in part.terms)
    names.update(name for action in actions for term in action_terms(action) for name in term[1:])
    return {name for name in names if name[0] != "?"}


def bindings(
    variables: Sequence[Variable], objects_of: Mapping[str, Sequence[str]], outer: Binding
) -> Iterator[Binding]:
    names = [variable.name for variable in variables]
    for values in product(*(objects_of[variable.type] for variable in variables)):
        yield {**outer, **dict(zip(names, values, strict=True))}


def bind(terms: Iterable[str], binding: Binding) -> tuple[str, ...]:
    return tuple([binding.get(term, term) for term in terms])


def bind_expression(expression: Expression, binding: Binding) -> Expression:
    if isinstance(expression, Operation):
        left, right = bind_expression(expression.left, binding), bind_expression(expression.right, binding)
        return Operation(expression.operator, left, right)
    return (expression[0], *bind(expression[1:], binding)) if isinstance(expression, tuple) else expression


def bind_comparison(comparison: Comparison, binding: Binding) -> Comparison:
    left, right = bind_expression(comparison.left, binding), bind_expression(comparison.right, binding)
    return Comparison(comparison.outcomes, left, right)


def substituted(
    formula: Formula, binding: Binding, fresh: Callable[[Variable], Variable], positive: bool = True
) -> Formula:
    """A copy, or its negation as a file would state it, in which each quantifier has fresh variables."""
    if isinstance(formula, Comparison):
        flipped = replace(formula, outcomes=formula.outcomes ^ ANY_OUTCOME ^ UNDEFINED)
        return bind_comparison(formula if positive else flipped, binding)
    if isinstance(formula, Junction):
        variables = tuple(map(fresh, formula.variables))
        inner = {**binding, **{old.name: new.name for old, new in zip(formula.variables, variables, strict=True)}}
        parts = [substituted(part, inner, fresh, positive) for part in formula.parts]
        return join(formula.every == positive, parts, variables)
    return replace(formula, terms=bind(formula.terms, binding), positive=formula.positive == positive)
