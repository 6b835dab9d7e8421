"""Reads derived predicates. Most are then only shorthand for a formula; a recursive one becomes a `Derived`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from mabfws._errors import UnsupportedError
from mabfws._formulas.logic import join, literals, parts_of, substituted, terms_in
from mabfws._model import TRUE, Derivation, Derived, Formula, Junction, Literal, Variable
from mabfws._pddl import limits
from mabfws._pddl.formulas import FormulaReader
from mabfws._pddl.syntax import Node, Source, count, heads_in
from mabfws._pddl.vocabulary import DerivedPredicate, Vocabulary, is_name

_OF = "-of-"  # between a variable's name and its derived predicate's


def read_derived(domain: Source, vocabulary: Vocabulary) -> None:
    """Moves them from the vocabulary's `predicates` to its `derived`."""
    rules: dict[str, list[Node]] = {}
    for node in domain.sections(":derived"):
        if len(node) != 3 or not isinstance(node[1], list) or not node[1] or not is_name(node[1][0]):
            raise domain.error(node, "expected '(:derived (NAME ?x - TYPE …) CONDITION)'")
        rules.setdefault(node[1][0], []).append(node)
    if len(rules) > limits.DERIVED:
        raise domain.error(domain.root, f"more than the limit of {limits.DERIVED:,} derived predicates")
    for name, nodes in rules.items():
        symbol = vocabulary.predicates.pop(name, None) or vocabulary.symbol_of(domain, nodes[0][1], False)
        own = tuple(Variable(f"?p{n}{_OF}{name}", each.type) for n, each in enumerate(symbol.parameters, 1))
        vocabulary.derived[name] = DerivedPredicate(symbol, own, Literal(name, tuple(each.name for each in own)))

    calls = {name: rules.keys() & heads_in([node[2] for node in nodes]) for name, nodes in rules.items()}
    below = {name: _reached(name, calls) for name in rules}
    done: set[str] = set()
    for name in sorted(rules, key=lambda name: len(below[name] | {name})):  # each after all that it is built on
        if name not in done:
            cycle = [other for other in rules if other in below[name] and name in below[other]]
            _define(domain, vocabulary, {each: rules[each] for each in cycle or [name]}, bool(cycle))
            done.update(cycle)


def _reached(name: str, calls: Mapping[str, set[str]]) -> set[str]:
    found: set[str] = set()
    pending = [name]
    while pending:
        pending += (fresh := calls[pending.pop()] - found)
        found |= fresh
    return found


def _define(domain: Source, vocabulary: Vocabulary, rules: Mapping[str, list[Node]], is_cycle: bool) -> None:
    derived = vocabulary.derived
    bodies = {name: join(False, [_body(domain, vocabulary, node) for node in nodes]) for name, nodes in rules.items()}
    derivations = tuple(Derivation(name, derived[name].parameters, body) for name, body in bodies.items())
    for name, body in bodies.items():
        if any(literal.predicate in rules and not literal.positive for literal in literals(body)):
            raise domain.error(rules[name][0], f"derived predicate '{name}' depends on its own negation")
        if _depth(body) > limits.NESTING:
            raise domain.error(rules[name][0], f"'{name}' nests deeper than the limit of {limits.NESTING}")
        terms = tuple(each.name for each in derived[name].parameters)
        derived[name] = derived[name]._replace(meaning=Derived(name, terms, True, derivations) if is_cycle else body)


def _body(domain: Source, vocabulary: Vocabulary, node: Node) -> Formula:
    name = node[1][0]
    wanted, given = vocabulary.derived[name].parameters, vocabulary.variables(domain, node[1], 1)
    if len(given) != len(wanted):
        raise domain.error(node[1], f"'{name}' is declared with {count(len(wanted), 'argument')}")
    reader = FormulaReader(domain, vocabulary, f"derived predicate '{name}'")
    typed = (replace(own, type=w.type) if own.type == "object" else own for own, w in zip(given, wanted, strict=True))
    own, scope = reader.declare(tuple(typed), {}, node[1])
    body = join(True, (*map(reader.is_of_type, wanted, (each.type for each in own)), reader.condition(node, 2, scope)))
    binding = {each.name: parameter.name for each, parameter in zip(own, wanted, strict=True)}
    return substituted(body, binding, lambda v: v if _OF in v.name else Variable(v.name + _OF + name, v.type))


def _depth(formula: Formula) -> int:
    return 1 + max(map(_depth, parts_of(formula)), default=0)


def unfolded(atom: Derived) -> Iterator[Junction]:
    """For each of its rules, a formula that holds wherever a use of that rule could matter."""
    rules = {rule.predicate: rule for rule in atom.rules}

    def without_calls(formula: Formula) -> Formula:
        if isinstance(formula, Junction):
            return replace(formula, parts=tuple(map(without_calls, formula.parts)))
        return TRUE if isinstance(formula, Literal) and formula.predicate in rules else formula

    kept = [(term, _handed_on(atom.predicate, index, rules)) for index, term in enumerate(atom.terms)]
    for name, rule in rules.items():
        same = [Literal("=", (rule.parameters[at[name]].name, term)) for term, at in kept if name in at]
        yield Junction(False, (Junction(True, (*same, without_calls(rule.body))),), rule.parameters)


def _handed_on(first: str, index: int, rules: Mapping[str, Derivation]) -> dict[str, int]:
    """Where each predicate has this argument, if every call passes it on unchanged."""
    places, pending = {first: index}, [first]
    for name in pending:
        variable = rules[name].parameters[places[name]].name
        for call in (literal for literal in literals(rules[name].body) if literal.predicate in rules):
            if call.predicate not in places and variable in call.terms:
                places[call.predicate] = call.terms.index(variable)
                pending.append(call.predicate)
            if call.predicate not in places or call.terms[places[call.predicate]] != variable:
                return {}
    return places


def symbols_under(derived: DerivedPredicate) -> set[str]:
    """The predicates and functions that a derived predicate is about."""
    return {each.predicate for each in literals(derived.meaning)} | {term[0] for term in terms_in(derived.meaning)}


def refuse_if_derived(source: Source, vocabulary: Vocabulary, node: Node, about: set[str], cause: str) -> None:
    """Where two agents' private facts meet in these symbols or variables, and a derived predicate brought one in."""
    for name in sorted(vocabulary.derived.keys() & heads_in(node)):
        if about & symbols_under(vocabulary.derived[name]) or any(word[0] == "?" and _OF in word for word in about):
            raise joining(source.place(node), name, cause)


def joining(place: str, name: str, cause: str) -> UnsupportedError:
    return UnsupportedError(
        f"{place}: derived predicate '{name}' joins two agents' private facts, which is not supported: {cause}"
    )
