"""Writes a factor as factored MA-PDDL.

A factor knows its types only by the objects that they hold, so the hierarchy is rebuilt from which holds which.
"""

from collections.abc import Iterable

from mabfws._model import TRUE, Action, Effect, Factor, Junction, Literal, Variable
from mabfws._pddl.logic import atom_text, conjuncts, formula_text, named_objects, number_text, variables_text


def write_factor(factor: Factor) -> tuple[str, str]:
    """The text of a domain and a problem, which `parse_factor` reads back."""
    parents, type_of = _hierarchy(factor)
    terms = [c for a in factor.actions for e in a.effects for c in e.costs if isinstance(c, tuple)]
    functions = {term[0]: len(term) - 1 for term in (*terms, *factor.values)}
    counts_cost = factor.has_costs or any(effect.costs for action in factor.actions for effect in action.effects)
    constants = named_objects(factor.actions)

    def objects(names: Iterable[str]) -> list[str]:
        return _with_private({name: f"{name} - {type_of[name]}" for name in names}, factor.private_objects)

    predicates = {name: _declaration(name, parameters) for name, parameters in factor.predicates.items()}
    numbers = [_declaration(name, [Variable("?x", "object")] * arity) for name, arity in functions.items()]
    domain = [
        atom_text((":requirements", *_requirements(factor), *([":action-costs"] if counts_cost else []))),
        _section(":types", [f"{kind} - {parent}" for kind, above in parents.items() for parent in above]),
        _section(":constants", objects(name for name in type_of if name in constants)),
        _section(":predicates", _with_private(predicates, factor.private_predicates)),
        _section(":functions", [f"{head} - number" for head in ["(total-cost)"] * counts_cost + numbers]),
        *map(_action, factor.actions),
    ]
    values = [f"(= {atom_text(term)} {_exact(value)})" for term, value in factor.values.items()]
    problem = [
        "(:domain factor)",
        _section(":objects", objects(name for name in type_of if name not in constants)),
        _section(":init", [*map(atom_text, factor.init), *["(= (total-cost) 0)"] * counts_cost, *values]) or "(:init)",
        _section(":private-facts", [atom_text(fact) for fact in sorted(factor.private_facts)]),
        _section(":goal (and", [formula_text(part) for part in conjuncts(factor.goal)], "))") or "(:goal (and))",
        "(:metric minimize (total-cost))" if factor.has_costs else "",
    ]
    return _definition("(domain factor)", domain), _definition(f"(problem {factor.agent})", problem)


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


def _exact(value: float) -> str:
    return number_text(value) if float(number_text(value)) == value else repr(value)


def _action(action: Action) -> str:
    effects = [text for effect in action.effects for text in _effect(effect)]
    return (
        f"(:action {action.name}\n    :parameters ({variables_text(action.parameters)})\n"
        f"    :precondition {formula_text(action.precondition)}\n    :effect {atom_text(('and', *effects))})"
    )


def _effect(effect: Effect) -> list[str]:
    changes = [formula_text(literal) for literal in effect.literals]
    changes += [f"(increase (total-cost) {atom_text(c) if isinstance(c, tuple) else _exact(c)})" for c in effect.costs]
    if effect.condition == TRUE and not effect.variables:
        return changes
    text = atom_text(("and", *changes))
    if effect.condition != TRUE:
        text = f"(when {formula_text(effect.condition)} {text})"
    return [f"(forall ({variables_text(effect.variables)}) {text})" if effect.variables else text]


def _requirements(factor: Factor) -> list[str]:
    effects = [effect for action in factor.actions for effect in action.effects]
    conditions = [factor.goal, *(action.precondition for action in factor.actions)]
    parts = [part for condition in conditions for part in conjuncts(condition)]
    needed = [":factored-privacy", ":typing"]
    if any(isinstance(part, Junction) for part in parts) or any(e.variables or e.condition != TRUE for e in effects):
        return [*needed, ":adl"]
    plain = [part for part in parts if isinstance(part, Literal)]
    needed += [":equality"] * any(literal.predicate == "=" for literal in plain)
    return needed + [":negative-preconditions"] * any(not literal.positive for literal in plain)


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
