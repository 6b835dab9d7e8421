"""Reads conditions and effects into the model's normal form, checking every name in them."""

from collections.abc import Iterator
from dataclasses import replace

from mabfws._errors import UnsupportedError
from mabfws._formulas.logic import all_parts, conjuncts, join, substituted
from mabfws._formulas.printing import RELATIONS
from mabfws._model import (
    AT_END,
    AT_START,
    CONSTRAINT_KINDS,
    EQUAL,
    LESS,
    MORE,
    TRUE,
    Comparison,
    Derived,
    Effect,
    Fact,
    Formula,
    Junction,
    Literal,
    StepPreference,
    Update,
    Variable,
)
from mabfws._pddl import limits
from mabfws._pddl.syntax import Node, Source, show, suggest
from mabfws._pddl.terms import NUMBER, Scope, TermReader
from mabfws._pddl.vocabulary import Vocabulary, is_name

UPDATES = ("increase", "decrease", "assign", "scale-up", "scale-down")
_UNCERTAIN = ("oneof", "probabilistic", "unknown")
_MODALITIES = (*CONSTRAINT_KINDS, "always-within", "hold-during", "hold-after")
_ALWAYS = Effect(())


def _holds_formula(node: Node) -> bool:
    """This tells a keyword from a predicate of the same name."""
    return len(node) > 1 and isinstance(node[-1], list)


def is_preference(node: Node) -> bool:
    return _holds_formula(node) and node[0] == "preference"


def modality_of(node: Node) -> str:
    head: str = AT_END if node[:2] == AT_END.split() else node[0]
    return head if _holds_formula(node) and head in _MODALITIES else ""


def has_time(node: Node) -> bool:
    """Whether it is `(at TIME (…))`."""
    if len(node) != 3 or node[0] != "at" or not _holds_formula(node):
        return False
    return node[1][:1] == ["/"] or bool(NUMBER.fullmatch(show(node[1])))


class FormulaReader(TermReader):
    """Reads one action, goal or initial state."""

    def __init__(self, source: Source, vocabulary: Vocabulary, within: str, *, specials: tuple[Fact, ...] = ()) -> None:
        super().__init__(source, vocabulary, within, specials=specials)
        self.updates: list[tuple[Update, Node]] = []  # all that it has read
        self.preferences: list[tuple[StepPreference, Node]] = []  # likewise, as yet without weights
        self._taken: set[str] = set()
        self._written_out = 0  # parts of derived predicates

    def declare(self, variables: tuple[Variable, ...], scope: Scope, node: Node) -> tuple[tuple[Variable, ...], Scope]:
        """The variables under names of their own, and the scope that holds them."""
        inner: Scope = {}
        for variable in variables:
            if variable.name in inner:
                raise self._source.error(node, f"variable '{variable.name}' is declared twice in {self._within}")
            inner[variable.name] = self._fresh(variable)
        if len(scope) + len(inner) > limits.VARIABLES:
            raise self._source.error(node, f"more than the limit of {limits.VARIABLES} variables in {self._within}")
        return tuple(inner.values()), scope | inner

    def condition(
        self,
        parent: Node,
        index: int,
        scope: Scope,
        positive: bool = True,
        *,
        outer: tuple[Variable, ...] | None = None,
        time: str = AT_START,
    ) -> Formula:
        """Where preferences may stand, `outer` has the variables of the `forall`s around it. They are set aside."""
        node = self.bracketed(parent, index)
        head = node[0] if node else "and"
        if outer is not None and is_preference(node):
            self.prefer(node, self.condition(node, len(node) - 1, scope), outer, time)
            return TRUE
        outer = outer if head in ("and", "forall") else None
        if head in ("and", "or"):
            parts = [self.condition(node, i, scope, positive, outer=outer, time=time) for i in range(1, len(node))]
            return join((head == "and") == positive, parts)
        if head == "not":
            self.expect(node, "(not CONDITION)")
            return self.condition(node, 1, scope, not positive)
        if head == "imply":
            self.expect(node, "(imply CONDITION CONDITION)")
            parts = [self.condition(node, 1, scope, not positive), self.condition(node, 2, scope, positive)]
            return join(not positive, parts)
        if head in ("forall", "exists"):
            variables, scope = self.quantified(node, scope)
            known, outer = len(self.preferences), None if outer is None else outer + variables
            body = self.condition(node, 2, scope, positive, outer=outer, time=time)
            is_soft = body == TRUE and len(self.preferences) > known
            return TRUE if is_soft else join((head == "forall") == positive, [body], variables)
        if head == "=" or (head == "member" and head not in self._vocabulary.predicates):
            return self._equality(node, scope, positive)
        if head in RELATIONS and head not in self._vocabulary.predicates:
            return self.comparison(node, scope, positive)
        if head in self._vocabulary.derived:
            return self._derived(node, scope, positive)
        return Literal(head, self.atom(node, scope), positive)

    def prefer(self, node: Node, condition: Formula, variables: tuple[Variable, ...], time: str) -> None:
        self.refuse_recursive(node, condition)
        self.preferences.append((StepPreference(self.preference_name(node), 0, condition, variables, time), node))

    def preference_name(self, node: Node) -> str:
        if len(node) > 3 or (len(node) == 3 and not is_name(node[1])):
            raise self._source.error(node, f"expected '(preference NAME CONDITION)' in {self._within}")
        return str(node[1]) if len(node) == 3 else ""

    def refuse_recursive(self, node: Node, *formulas: Formula) -> None:
        if atom := next((part for part in all_parts(*formulas) if isinstance(part, Derived)), None):
            feature = f"recursive derived predicates ('{atom.predicate}') in constraints and preferences"
            raise self._source.unsupported(node, feature)

    def is_of_type(self, term: Variable, kind: str) -> Formula:
        if self._vocabulary.members(term.type) <= self._vocabulary.members(kind):
            return TRUE
        some = self._fresh(Variable("?some", kind))
        return Junction(False, (Literal("=", (some.name, term.name)),), (some,))

    def _derived(self, node: Node, scope: Scope, positive: bool) -> Formula:
        symbol, parameters, meaning = self._vocabulary.derived[node[0]]
        binding = dict(zip((each.name for each in parameters), self._arguments(node, symbol, scope), strict=True))
        self._written_out += sum(1 for _ in all_parts(meaning))
        if self._written_out > limits.EXPANSION:
            raise self._source.error(node, f"{self._within} has more than the limit of {limits.EXPANSION:,} parts")
        kinds = [(scope.get(word) or self._vocabulary.objects[word]).type for word in node[1:]]
        fits = [self.is_of_type(Variable(p.name, kind), p.type) for p, kind in zip(parameters, kinds, strict=True)]
        return substituted(join(True, (*fits, meaning)), binding, self._fresh, positive)

    def comparison(self, node: Node, scope: Scope, positive: bool = True) -> Comparison:
        self.expect(node, f"({node[0]} NUMBER NUMBER)")
        outcomes = RELATIONS[node[0]] if positive else RELATIONS[node[0]] ^ (LESS | EQUAL | MORE)
        return Comparison(outcomes, self.expression(node, 1, scope), self.expression(node, 2, scope))

    def effects(
        self, parent: Node, index: int, scope: Scope, precondition: Formula, outer: Effect = _ALWAYS
    ) -> tuple[Effect, ...]:
        """One effect for each quantifier and condition, with those around it folded in."""
        merged: dict[int, tuple[Effect, list[Literal], list[Update]]] = {}
        for context, change in self._changes(parent, index, scope, outer, precondition):
            _, changed, updates = merged.setdefault(id(context), (context, [], []))
            if isinstance(change, Literal):
                changed.append(change)
            else:
                updates.append(change)
        return tuple(replace(e, literals=tuple(lits), updates=tuple(updates)) for e, lits, updates in merged.values())

    def atom(self, node: Node, scope: Scope) -> tuple[str, ...]:
        """The checked arguments of `(PREDICATE TERM…)`."""
        name = node[0]
        if has_time(node):
            hint = "they are entries of ':init'; for a deadline, write 'within' in ':constraints'"
            raise self._source.unsupported(node, f"timed facts ('at TIME') at this place in {self._within}", hint)
        if (
            len(node) == 3
            and node[:2] in (["at", "start"], ["at", "end"], ["over", "all"])
            and isinstance(node[2], list)
        ):
            cause = f"'{name} {node[1]}' is out of place in {self._within}"
            raise self._source.error(node, f"{cause}; it goes around a whole condition or effect of a durative action")
        if modality_of(node):
            feature = f"constraints ('{name}') in {self._within}"
            raise self._source.unsupported(node, feature, "put them in ':constraints'")
        if is_preference(node):
            raise self.misplaced_preference(node)
        symbol = self._vocabulary.predicates.get(name)
        if symbol is None or symbol.fluent:
            if name in _UNCERTAIN:
                raise self._source.unsupported(node, f"uncertain facts and effects ('{name}')")
            if name in self._vocabulary.derived:
                raise self._source.error(node, f"'{name}' is derived by its rules, so {self._within} cannot state it")
            if name in self._vocabulary.agents_actions and self._within.startswith("action"):
                feature = f"concurrent actions ('{name}' as a condition of {self._within})"
                raise self._source.unsupported(node, feature, "each step is one agent's, and needs none beside it")
            if name in UPDATES or name in RELATIONS:
                raise self._source.error(node, f"'{name}' is out of place in {self._within}", 0)
            if symbol or name in self._vocabulary.functions:
                raise self._source.error(node, f"'{name}' is a function; write '(= ({name} …) VALUE)'", 0)
            hint = suggest(name, self._vocabulary.predicates, "declare it in ':predicates'")
            raise self._source.error(node, f"unknown predicate '{show(name)}' in {self._within}{hint}")
        return self._arguments(node, symbol, scope)

    def misplaced_preference(self, node: Node) -> UnsupportedError:
        hint = "they stand in a goal, an action's conditions or ':constraints', under nothing but 'and' and 'forall'"
        return self._source.unsupported(node, f"preferences at this place in {self._within}", hint)

    def _fresh(self, variable: Variable) -> Variable:
        name, number = variable.name, len(self._taken)
        while name in self._taken:
            name, number = f"{variable.name}-{number}", number + 1
        self._taken.add(name)
        return Variable(name, variable.type)

    def quantified(self, node: Node, scope: Scope) -> tuple[tuple[Variable, ...], Scope]:
        self.expect(node, f"({node[0]} (VARIABLES) BODY)")
        if not isinstance(node[1], list):
            raise self._source.error(node, f"the variables of '{node[0]}' go in brackets", 1)
        return self.declare(self._vocabulary.variables(self._source, node[1]), scope, node[1])

    def _equality(self, node: Node, scope: Scope, positive: bool) -> Formula:
        self.expect(node, f"({node[0]} TERM TERM)")
        fluents = [i for i in (1, 2) if self.is_fluent(node[i])]
        if len(fluents) == 2:
            value = self._fresh(self._vocabulary.predicates[node[1][0]].parameters[-1])
            sides = [
                Literal(
                    side[0], (*self._arguments(side, self._vocabulary.predicates[side[0]], scope), value.name), positive
                )
                for side in node[1:]
            ]
            return Junction(not positive, (join(positive, sides),), (value,))
        if fluents:
            return replace(self.fluent(node, fluents[0], 3 - fluents[0], scope), positive=positive)
        if node[0] == "=" and any(self.is_numeric(side, scope) for side in node[1:]):
            return self.comparison(node, scope, positive)
        return Literal("=", (self._term(node, 1, scope), self._term(node, 2, scope)), positive)

    def _changes(
        self, parent: Node, index: int, scope: Scope, context: Effect, precondition: Formula
    ) -> Iterator[tuple[Effect, Literal | Update]]:
        node = self.bracketed(parent, index)
        head = node[0] if node else "and"
        if head == "and":
            for i in range(1, len(node)):
                yield from self._changes(node, i, scope, context, precondition)
        elif head == "forall":
            variables, scope = self.quantified(node, scope)
            yield from self._changes(
                node, 2, scope, replace(context, variables=context.variables + variables), precondition
            )
        elif head == "when":
            self.expect(node, "(when CONDITION EFFECT)")
            condition = join(True, (context.condition, self.condition(node, 1, scope)))
            yield from self._changes(node, 2, scope, replace(context, condition=condition), precondition)
        elif head in UPDATES and head not in self._vocabulary.predicates:
            self.expect(node, f"({head} (FUNCTION) VALUE)")
            if head == "assign" and self.is_fluent(node[1]):
                yield from self._assignment(node, scope, context, precondition)
            else:
                value, term = self.expression(node, 2, scope), self.function_term(node, 1, scope)
                if term in self._specials:
                    raise self._source.error(node, f"no effect can change {term[0]}", 1)
                self.updates.append((Update(head, term, value), node))
                yield context, self.updates[-1][0]
        else:
            if head == "not":
                self.expect(node, "(not ATOM)")
                node = self.bracketed(node, 1)
            if not node or node[0] in ("and", "or", "not", "imply", "exists", "forall", "when", "="):
                raise self._source.error(node, f"'{show(node)}' cannot be an effect of {self._within}")
            yield context, Literal(node[0], self.atom(node, scope), head != "not")

    def _assignment(
        self, node: Node, scope: Scope, context: Effect, precondition: Formula
    ) -> Iterator[tuple[Effect, Literal]]:
        """Deletes the old value: the one that the conditions name, or else every value."""
        name = node[1][0]
        symbol = self._vocabulary.predicates[name]
        arguments = self._arguments(node[1], symbol, scope)
        for old in conjuncts(join(True, (precondition, context.condition))):
            if isinstance(old, Literal) and old.positive and (old.predicate, old.terms[:-1]) == (name, arguments):
                yield context, replace(old, positive=False)
                break
        else:
            value = self._fresh(symbol.parameters[-1])
            yield (
                replace(context, variables=(*context.variables, value)),
                Literal(name, (*arguments, value.name), False),
            )
        if node[2] != "undefined":
            yield context, self.fluent(node, 1, 2, scope)
