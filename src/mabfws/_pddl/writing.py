"""Writes a factor as factored MA-PDDL.

A factor knows its types only by the objects that they hold, so the hierarchy is rebuilt from which holds which.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import filterfalse

from mabfws._formulas.constraints import all_constraints, constraint_text, formulas_of, timed_literal_text
from mabfws._formulas.logic import (
    action_terms,
    all_conditions,
    all_effects,
    all_parts,
    conjuncts,
    leaves,
    named_objects,
    opposite,
    terms_in,
)
from mabfws._formulas.printing import atom_text, exact_text, expression_text, formula_text, variables_text
from mabfws._model import (
    AT_END,
    AT_START,
    OVER_ALL,
    TRUE,
    Action,
    Comparison,
    Derived,
    Effect,
    Factor,
    Formula,
    Junction,
    Literal,
    Preference,
    StepPreference,
    Variable,
)
from mabfws._pddl.metric import OFFSET, VIOLATED
from mabfws._pddl.preference_names import all_preferences, with_one_weight_a_name
from mabfws._pddl.vocabulary import TOTAL_COST

_COST = "\0"  # stands for the function that the costs go to, until the end


def write_factor(factor: Factor) -> tuple[str, str]:
    """The text of a domain and a problem, which `parse_factor` reads back."""
    parents, type_of = _hierarchy(factor)
    factor = with_one_weight_a_name(factor)
    terms = [*(term for action in factor.actions for term in action_terms(action)), *terms_in(*_judged(factor))]
    terms += [each.atom for each in factor.timed_literals if each.value is not None]
    functions = {term[0]: len(term) - 1 for term in (*terms, *factor.values, *factor.private_terms, *factor.weights)}
    own_offset = OFFSET
    while own_offset in functions:
        own_offset += "_"
    if factor.offset.private:
        functions[own_offset] = 0
        stated = factor.values | {(own_offset,): factor.offset.private}
        factor = replace(factor, values=stated, private_functions=factor.private_functions | {own_offset})
    counts_cost = factor.has_costs or any(effect.costs for action in factor.actions for effect in all_effects(action))
    parts = all_parts(factor.goal, *(condition for action in factor.actions for condition in all_conditions(action)))
    rules = {rule.predicate: rule for part in parts if isinstance(part, Derived) for rule in part.rules}
    constants = named_objects([*factor.actions, *(Action("", (), rule.body, ()) for rule in rules.values())])

    def objects(names: Iterable[str]) -> list[str]:
        return _with_private({name: f"{name} - {type_of[name]}" for name in names}, factor.private_objects)

    predicates = {name: _declaration(name, parameters) for name, parameters in factor.predicates.items()}
    predicates |= {name: _declaration(name, rule.parameters) for name, rule in rules.items()}
    numbers = {
        name: f"{_declaration(name, [Variable('?x', 'object')] * arity)} - number" for name, arity in functions.items()
    }
    domain = [
        atom_text((":requirements", *_requirements(factor), *([":action-costs"] if counts_cost else []))),
        _section(":types", [f"{kind} - {parent}" for kind, above in parents.items() for parent in above]),
        _section(":constants", objects(name for name in type_of if name in constants)),
        _section(":predicates", _with_private(predicates, factor.private_predicates.union(rules))),
        _section(
            ":functions", [f"({_COST}) - number"] * counts_cost + _with_private(numbers, factor.private_functions)
        ),
        *(f"(:derived {predicates[name]}\n    {formula_text(rule.body)})" for name, rule in rules.items()),
        *(_action(action, factor.can_gain) for action in factor.actions),
    ]
    values = [f"(= {atom_text(term)} {exact_text(value)})" for term, value in factor.values.items()]
    values += map(timed_literal_text, factor.timed_literals)
    goals = [*map(formula_text, conjuncts(factor.goal)), *map(_preference, filter(_is_goal, factor.preferences))]
    constraints = [
        *map(constraint_text, factor.constraints),
        *map(_preference, filterfalse(_is_goal, factor.preferences)),
    ]
    hidden = [
        *map(atom_text, sorted(factor.private_facts)),
        *(f"(= {atom_text(t)})" for t in sorted(factor.private_terms)),
    ]
    problem = [
        "(:domain factor)",
        _section(":objects", objects(name for name in type_of if name not in constants)),
        _section(":init", [*map(atom_text, factor.init), *[f"(= ({_COST}) 0)"] * counts_cost, *values]) or "(:init)",
        _section(":private-facts", hidden),
        _section(":goal (and", goals, "))") or "(:goal (and))",
        _section(":constraints (and", constraints, "))"),
        _metric(factor, own_offset),
    ]
    texts = _definition("(domain factor)", domain), _definition(f"(problem {factor.agent})", problem)
    # A factor cannot read total-cost, so where the task does, the value that it reads needs another name.
    first, second = (
        text.replace(f"({TOTAL_COST})", f"({TOTAL_COST}-so-far)") if TOTAL_COST in functions else text for text in texts
    )
    return first.replace(_COST, TOTAL_COST), second.replace(_COST, TOTAL_COST)


def _judged(factor: Factor) -> list[Formula]:
    return [factor.goal, *formulas_of(all_constraints(factor))]


def _is_goal(preference: Preference) -> bool:
    return [each.kind for each in preference.constraints] == [AT_END]


def _preference(preference: Preference) -> str:
    parts = [formula_text(c.first) if _is_goal(preference) else constraint_text(c) for c in preference.constraints]
    return _named(preference.name, parts[0] if len(parts) == 1 else atom_text(("and", *parts)))


def _step_preference(preference: StepPreference, is_durative: bool) -> str:
    condition = formula_text(preference.condition)
    text = _named(preference.name, f"({preference.time} {condition})" if is_durative else condition)
    return f"(forall ({variables_text(preference.variables)}) {text})" if preference.variables else text


def _named(name: str, text: str) -> str:
    return atom_text(filter(None, ("preference", name, text)))


def _metric(factor: Factor, own_offset: str) -> str:
    """An accumulator gets weight 0, as the costs stand for it. So do the weights, kept only to be checked."""
    offset, counted = factor.offset, f"({_COST})" if factor.has_costs else "(total-time)"
    parts = [f"(* {exact_text(factor.time_weight)} (total-time))"] * bool(factor.time_weight)
    parts += [f"(* 0 ({name}))" for name in sorted(factor.accumulators | factor.peer_accumulators)]
    parts += [f"(* 0 {atom_text(term)} {counted})" for term in sorted(factor.weights)]
    penalties = {each.name: each.weight for each in all_preferences(factor) if each.weight}
    parts += [f"(* {exact_text(weight)} ({VIOLATED} {name}))" for name, weight in penalties.items()]
    parts += [exact_text(sum(offset.public.values()))] * bool(offset.public)
    parts += [f"({own_offset})"] * bool(offset.private)
    total = atom_text(("+", counted, *parts)) if parts else counted
    if offset.maximizes:
        return f"(:metric maximize (- {total}))"
    return f"(:metric minimize {total})" if factor.has_costs or parts else ""


def _definition(header: str, sections: list[str]) -> str:
    return "\n  ".join([f"(define {header}", *filter(None, sections)]) + ")\n"


def _section(head: str, lines: list[str], end: str = ")") -> str:
    return "\n    ".join([f"({head}", *lines]) + end if lines else ""


def _with_private(lines: dict[str, str], private: frozenset[str]) -> list[str]:
    hidden = [line for name, line in lines.items() if name in private]
    shown = [line for name, line in lines.items() if name not in private]
    return shown + (["\n      ".join(["(:private", *hidden]) + ")"] if hidden else [])


def _declaration(name: str, parameters: Iterable[Variable]) -> str:
    unique: dict[str, Variable] = {}
    for number, parameter in enumerate(parameters, 1):
        word = f"{parameter.name}{number}" if parameter.name in unique else parameter.name
        unique[word + "_" * (word in unique)] = parameter
    return atom_text((name, *(f"{word} - {parameter.type}" for word, parameter in unique.items())))


def _action(action: Action, can_gain: bool) -> str:
    head = f"{action.name}\n    :parameters ({variables_text(action.parameters)})\n"
    soft = [_step_preference(each, bool(action.timing)) for each in action.preferences]
    if not (timing := action.timing):
        needs = (
            atom_text(("and", formula_text(action.precondition), *soft)) if soft else formula_text(action.precondition)
        )
        effects = atom_text(("and", *(text for effect in action.effects for text in _effect(effect, can_gain))))
        return f"(:action {head}    :precondition {needs}\n    :effect {effects})"
    bounds = [*map(formula_text, timing.bounds), *(f"(at end {formula_text(bound)})" for bound in timing.end_bounds)]
    changes = [text for effect in action.effects for text in _effect(effect, can_gain, AT_START)]
    changes += [text for effect in timing.effects for text in _effect(effect, can_gain, AT_END)]
    return (
        f"(:durative-action {head}    :duration {bounds[0] if len(bounds) == 1 else atom_text(('and', *bounds))}\n"
        f"    :condition {_timed_conditions(action.precondition, timing.over_all, timing.at_end, soft=soft)}\n"
        f"    :effect {atom_text(('and', *changes))})"
    )


def _timed_conditions(*conditions: Formula, soft: Iterable[str] = ()) -> str:
    timed = zip((AT_START, OVER_ALL, AT_END), conditions, strict=True)
    return atom_text(
        ("and", *(f"({time} {formula_text(part)})" for time, whole in timed for part in conjuncts(whole)), *soft)
    )


def _effect(effect: Effect, can_gain: bool, time: str = "") -> list[str]:
    changes = [formula_text(literal) for literal in effect.literals]
    changes += [
        f"({update.kind} {atom_text(update.term)} {expression_text(update.value)})" for update in effect.updates
    ]
    # Only a `decrease` tells the reader that the amounts may have either sign.
    kind, amounts = ("decrease", tuple(map(opposite, effect.costs))) if can_gain else ("increase", effect.costs)
    changes += [f"({kind} ({_COST}) {expression_text(amount)})" for amount in amounts]
    changes = [f"({time} {change})" for change in changes] if time else changes
    conditions = (effect.at_start, effect.over_all, effect.condition)
    if conditions == (TRUE,) * 3 and not effect.variables:
        return changes
    text = atom_text(("and", *changes))
    if conditions != (TRUE,) * 3:
        timed = _timed_conditions(*(conditions[::-1] if time == AT_START else conditions))
        text = f"(when {timed if time else formula_text(effect.condition)} {text})"
    return [f"(forall ({variables_text(effect.variables)}) {text})" if effect.variables else text]


def _requirements(factor: Factor) -> Iterator[str]:
    effects = [effect for action in factor.actions for effect in all_effects(action)]
    conditions = [*_judged(factor), *(condition for action in factor.actions for condition in all_conditions(action))]
    parts = [part for condition in conditions for part in conjuncts(condition)]
    plain = [part for part in parts if isinstance(part, Literal)]
    yield from (":factored-privacy", ":typing")
    if any(isinstance(part, Junction | Derived) for part in parts) or any(
        e.variables or e.condition != TRUE for e in effects
    ):
        yield ":adl"
    else:
        yield from [":equality"] * any(literal.predicate == "=" for literal in plain)
        yield from [":negative-preconditions"] * any(not literal.positive for literal in plain)
    if any(e.updates for e in effects) or any(isinstance(leaf, Comparison) for c in conditions for leaf in leaves(c)):
        yield ":numeric-fluents"
    yield from [":derived-predicates"] * any(isinstance(part, Derived) for part in all_parts(*conditions))
    yield from [":durative-actions"] * factor.is_timed
    yield from [":timed-initial-literals"] * bool(factor.timed_literals)
    yield from [":preferences"] * bool(all_preferences(factor))
    yield from [":constraints"] * bool(factor.constraints or not all(map(_is_goal, factor.preferences)))


def _hierarchy(factor: Factor) -> tuple[dict[str, list[str]], dict[str, str]]:
    """Each type's parents, and each object's type."""
    members = {kind: set(names) for kind, names in factor.objects_of.items() if kind != "object" and kind[0] != "("}
    holders: dict[str, list[str]] = {name: [] for name in factor.objects_of["object"]}
    for kind in sorted(members, key=lambda kind: -len(members[kind])):
        for name in members[kind]:
            holders[name].append(kind)  # widest first
    above: dict[str, list[str]] = {}
    for kind, names in members.items():
        wider = holders[next(iter(names))] if names else [kind]
        above[kind] = [other for other in wider[: wider.index(kind)] if names <= members[other]]

    def lowest(kinds: list[str]) -> list[str]:
        implied = {higher for kind in kinds for higher in above[kind]}
        return [kind for kind in kinds if kind not in implied] or ["object"]

    parents = {kind: lowest(above[kind]) for kind in members}
    type_of = {}
    for name, kinds in holders.items():
        own = lowest(kinds)
        kind = "-and-".join(own)
        while len(own) > 1 and (kind in members or parents.setdefault(kind, own) != own):
            kind += "_"
        type_of[name] = kind
    return parents, type_of
