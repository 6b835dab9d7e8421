"""A durative action as one step, which is its start and then at once its end; or split into those two.

What must hold later is *regressed*: stated of the state before the start. The step still writes all that either end
does, so a schedule can tell which steps must not overlap.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count, product

from mabfws._errors import UnsupportedError
from mabfws._formulas.logic import (
    ARITHMETIC,
    FALSE,
    Binding,
    all_conditions,
    all_effects,
    bind,
    bind_comparison,
    fold,
    join,
    literals,
    negate,
    new_value,
    terms_in,
)
from mabfws._model import (
    DURATION,
    EQUAL,
    LESS,
    MORE,
    TRUE,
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
    Timing,
    Update,
    Variable,
)

SEPARATION = Fraction(2, 1000)  # between events in order: VAL, by default, takes those within 0.001 for one
_MARGIN = Fraction(1, 1000)  # by which a chosen duration keeps a strict bound
_TICK = Fraction(1, 10**6)  # a duration is a whole number of these, so the one printed is the one used
_LONGEST = 10**12
_MAX_CASES = 256

_Case = tuple[Formula, Expression]  # where the formula holds, the value is this


def compressed_actions(action: Action, objects_of: Mapping[str, Sequence[str]]) -> list[Action]:
    """One for each duration that is tried: the shortest, and the longest too if its effects depend on that."""
    if not action.timing:
        return [action]
    return [
        _Step(action, action.timing, objects_of, duration).compile(checks)
        for duration, checks in _durations(action.timing, _uses_duration(action))
    ]


def _uses_duration(action: Action) -> bool:
    values = [update.value for effect in all_effects(action) for update in effect.updates]
    return DURATION in terms_in(*all_conditions(action), *values)


def split_action(
    action: Action, objects_of: Mapping[str, Sequence[str]], running: Literal, stored: Fact
) -> tuple[list[Action], Action]:
    """A start for each duration that is tried, and the end. Between them it is `running`, for as long as `stored`.

    Nothing that it reads over all may change meanwhile. Longer atoms of `running` say which effects' conditions held
    at the start.
    """
    timing = action.timing
    assert timing
    starts, ends = list(action.effects), [Effect((replace(running, positive=False),))]
    for number, effect in enumerate(timing.effects):
        held: Formula = TRUE
        if effect.at_start != TRUE:
            held = replace(running, terms=(*running.terms, str(number), *(each.name for each in effect.variables)))
            starts.append(Effect((held,), (), effect.at_start, effect.variables))
            ends.append(Effect((replace(held, positive=False),), (), held, effect.variables))
        condition = join(True, (held, effect.over_all, effect.condition))
        ends.append(replace(effect, condition=condition, at_start=TRUE, over_all=TRUE))
    needs = join(True, (running, timing.over_all, timing.at_end, *timing.end_bounds))
    end = Action(action.name, action.parameters, needs, tuple(ends))
    stores = (Update("assign", stored, DURATION),) * (_uses_duration(end) or _costs_time(end))
    needs = join(True, (action.precondition, negate(running)))
    start = Action(action.name, action.parameters, needs, (*starts, Effect((running,), updates=stores)))
    first = [
        _Step(start, Timing((), over_all=timing.over_all), objects_of, duration).compile(checks)
        for duration, checks in _durations(timing, _uses_duration(action))
    ]
    return first, replace(_Step(end, Timing(()), objects_of, stored).compile([]), duration=0)


def _costs_time(action: Action) -> bool:
    return DURATION in terms_in(*(cost for effect in all_effects(action) for cost in effect.costs))


def longest_duration(action: Action) -> Expression | None:
    """If it may last any time from its shortest duration to that, and nothing else depends on which."""
    timing = action.timing
    assert timing
    if timing.end_bounds or any(bound.outcomes == EQUAL for bound in timing.bounds):
        return None
    if _uses_duration(action) or _costs_time(action):
        return None
    return Operation("down", fold("min", [*_limits(timing, MORE, "-"), _LONGEST]), _TICK)


def regress(formula: Formula, action: Action, objects_of: Mapping[str, Sequence[str]]) -> Formula:
    """What must hold before an action's first effects, for the formula to hold after them."""
    return _Step(action, Timing((), over_all=formula), objects_of, 0).later()


def _limits(timing: Timing, side: int, operator: str) -> list[Expression]:
    bounds = [bound for bound in timing.bounds + timing.end_bounds if not bound.outcomes & side]
    return [b.right if b.outcomes & EQUAL else Operation(operator, b.right, _MARGIN) for b in bounds]


def _durations(timing: Timing, matters: bool) -> Iterator[tuple[Expression, list[Formula]]]:
    """Each with what must hold at the start for it to be allowed."""
    if fixed := next((bound for bound in timing.bounds if bound.outcomes == EQUAL), None):
        others = [bound for bound in timing.bounds if bound is not fixed]
        strict = [bound for bound in others if not bound.outcomes & EQUAL]  # these must hold after rounding too
        unrounded = [replace(bound, left=fixed.right) for bound in others]
        yield Operation("up", fixed.right, _TICK), [Comparison(MORE | EQUAL, fixed.right, 0), *unrounded, *strict]
        return
    lower, upper = [limit for limit in _limits(timing, LESS, "+") if limit != 0], _limits(timing, MORE, "-")
    longest = [Operation("down", fold("min", upper), _TICK)] if upper else []
    least = fold("min", [SEPARATION if lower else 1, *longest])
    shortest = Operation("up", fold("max", [*lower, least]), _TICK) if lower else least
    for choice in [shortest, *(longest if matters else ())]:
        yield choice, [Comparison(MORE | EQUAL, choice, 0), *timing.bounds]


class _Step:
    def __init__(
        self, action: Action, timing: Timing, objects_of: Mapping[str, Sequence[str]], duration: Expression
    ) -> None:
        self._action, self._timing, self._objects_of, self._duration = action, timing, objects_of, duration
        self._types = {variable.name: variable.type for variable in action.parameters}
        self._numbers = count()

    def later(self) -> Formula:
        timing = self._timing
        return join(True, [self._formula(part, True) for part in (timing.over_all, timing.at_end, *timing.end_bounds)])

    def compile(self, checks: list[Formula]) -> Action:
        action, timing = self._action, self._timing
        precondition = join(
            True, [*(self._formula(part, False) for part in (action.precondition, *checks)), self.later()]
        )
        ends = [part for effect in timing.effects for part in self._end(effect)]
        starts = [part for effect in action.effects for part in self._start(effect, ends)]
        effects = tuple(e for e in starts + ends if e.condition != FALSE and (e.literals or e.costs or e.updates))
        return Action(action.name, action.parameters, precondition, effects, duration=self._duration)

    def _start(self, effect: Effect, ends: list[Effect]) -> Iterator[Effect]:
        self._declare(effect.variables)
        condition = self._formula(effect.condition, False)
        kept: dict[Formula, list[Literal]] = {TRUE: []}
        for literal in effect.literals:  # an add that the end deletes must go, or it would win
            lasts = negate(self._is_set(replace(literal, positive=False), ends)) if literal.positive else TRUE
            kept.setdefault(lasts, []).append(literal)
        yield Effect(
            tuple(kept.pop(TRUE)),
            tuple(map(self._timed, effect.costs)),
            condition,
            effect.variables,
            tuple(replace(update, value=self._timed(update.value)) for update in effect.updates),
        )
        for lasts, some in kept.items():
            yield Effect(tuple(some), (), join(True, (condition, lasts)), effect.variables)

    def _end(self, effect: Effect) -> Iterator[Effect]:
        self._declare(effect.variables)
        later = self._formula(join(True, (effect.over_all, effect.condition)), True)
        condition = join(True, (self._formula(effect.at_start, False), later))
        yield Effect(effect.literals, (), condition, effect.variables)
        for cost in effect.costs:
            for case, value in self._cases(cost):
                yield Effect((), (value,), join(True, (condition, case)), effect.variables)
        for update in effect.updates:
            scales = update.kind.startswith("scale")
            for case, value in self._cases(new_value(update) if scales else update.value):
                late = Update("assign" if scales else update.kind, update.term, value, True)
                yield Effect((), (), join(True, (condition, case)), effect.variables, (late,))

    def _timed(self, expression: Expression) -> Expression:
        if isinstance(expression, Operation):
            return Operation(expression.operator, self._timed(expression.left), self._timed(expression.right))
        return self._duration if expression == DURATION else expression

    def _formula(self, formula: Formula, is_later: bool) -> Formula:
        if isinstance(formula, Junction):
            self._declare(formula.variables)
            return join(formula.every, [self._formula(part, is_later) for part in formula.parts], formula.variables)
        if isinstance(formula, Literal):
            return self._regress(formula) if is_later else formula
        if isinstance(formula, Derived):
            return self._unchanged(formula) if is_later else formula
        if not is_later:
            return Comparison(formula.outcomes, self._timed(formula.left), self._timed(formula.right))
        cases = self._pairs(formula.left, formula.right)
        return join(False, [join(True, (case, Comparison(formula.outcomes, *sides))) for case, *sides in cases])

    def _unchanged(self, atom: Derived) -> Derived:
        starts = self._action.effects
        changed = {literal.predicate for effect in starts for literal in effect.literals}
        changed.update(update.term[0] for effect in starts for update in effect.updates)
        if not changed.isdisjoint([*(each.predicate for each in literals(atom)), *(t[0] for t in terms_in(atom))]):
            raise UnsupportedError(
                f"action '{self._action.name}': effects at start on what the recursive derived predicate "
                f"'{atom.predicate}' rests on, which the same action reads later, are not supported; read it at start"
            )
        return atom

    def _regress(self, literal: Literal) -> Formula:
        atom, starts = replace(literal, positive=True), self._action.effects
        stays = join(True, (atom, negate(self._is_set(replace(atom, positive=False), starts))))
        holds = join(False, (self._is_set(atom, starts), stays))
        return holds if literal.positive else negate(holds)

    def _is_set(self, literal: Literal, effects: Sequence[Effect]) -> Formula:
        """That one of the effects has this literal."""
        ways = []
        for effect, other in ((each, other) for each in effects for other in each.literals):
            if (other.predicate, other.positive) == (literal.predicate, literal.positive):
                names: dict[str, str] = {}
                variables = self._rename(effect.variables, names)
                condition = self._formula(self._renamed(effect.condition, names), False)
                way = join(True, (self._same(literal.terms, bind(other.terms, names)), condition))
                ways.append(way if way == FALSE else join(False, [way], variables))
        return join(False, ways)

    def _same(self, one: Sequence[str], other: Sequence[str]) -> Formula:
        pairs = [pair for pair in zip(one, other, strict=True) if pair[0] != pair[1]]
        if any(set(self._range(left)).isdisjoint(self._range(right)) for left, right in pairs):
            return FALSE
        return join(True, (Literal("=", pair) for pair in pairs))

    def _range(self, name: str) -> Sequence[str]:
        return self._objects_of[self._types[name]] if name in self._types else (name,)

    def _declare(self, variables: Sequence[Variable]) -> None:
        self._types.update((variable.name, variable.type) for variable in variables)

    def _rename(self, variables: Sequence[Variable], names: dict[str, str]) -> tuple[Variable, ...]:
        """For a copy of a formula. No name in a file holds a bracket."""
        names.update((variable.name, f"{variable.name}({next(self._numbers)})") for variable in variables)
        self._declare(renamed := tuple(Variable(names[variable.name], variable.type) for variable in variables))
        return renamed

    def _renamed(self, formula: Formula, names: Binding) -> Formula:
        if isinstance(formula, Literal | Derived):
            return replace(formula, terms=bind(formula.terms, names))
        if isinstance(formula, Comparison):
            return bind_comparison(formula, names)
        variables = self._rename(formula.variables, inner := dict(names))
        return Junction(formula.every, tuple(self._renamed(part, inner) for part in formula.parts), variables)

    def _cases(self, expression: Expression) -> list[_Case]:
        """Its value after the start."""
        if isinstance(expression, Operation):
            pairs = self._pairs(expression.left, expression.right)
            return [(case, Operation(expression.operator, left, right)) for case, left, right in pairs]
        if isinstance(expression, tuple) and expression != DURATION:
            return self._cases_of_term(expression)
        return [(TRUE, self._timed(expression))]

    def _pairs(self, left: Expression, right: Expression) -> list[tuple[Formula, Expression, Expression]]:
        pairs = [(join(True, (a, b)), x, y) for (a, x), (b, y) in product(self._cases(left), self._cases(right))]
        self._refuse_if(len(pairs) > _MAX_CASES, "so many")
        return pairs

    def _cases_of_term(self, term: Fact) -> list[_Case]:
        cases: list[_Case] = [(TRUE, term)]
        for effect, update in ((each, update) for each in self._action.effects for update in each.updates):
            self._declare(effect.variables)
            if update.term[0] != term[0] or (same := self._same(term[1:], update.term[1:])) == FALSE:
                continue
            self._refuse_if(bool(effect.variables), "quantified")
            self._refuse_if(len(cases) > _MAX_CASES, "so many")
            hits = join(True, (same, self._formula(self._renamed(effect.condition, {}), False)))
            value = self._timed(update.value)
            changed = [
                (hits, case, value if update.kind == "assign" else Operation(ARITHMETIC[update.kind], old, value))
                for case, old in cases
            ]
            split = changed + [(negate(hits), case, old) for case, old in cases]
            cases = [(both, new) for first, second, new in split if (both := join(True, (first, second))) != FALSE]
        return cases

    def _refuse_if(self, is_refused: bool, kind: str) -> None:
        if is_refused:
            raise UnsupportedError(
                f"action '{self._action.name}': {kind} numeric effects at start, on values that the same action reads "
                "later, are not supported; read them at start, or change them at end"
            )
