"""Reads an action, instantaneous or durative."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from mabfws._errors import MabfwsError
from mabfws._formulas.logic import join, terms_in
from mabfws._formulas.printing import RELATIONS
from mabfws._model import (
    AT_END,
    AT_START,
    DURATION,
    EQUAL,
    LESS,
    MORE,
    OVER_ALL,
    TRUE,
    Action,
    Comparison,
    Effect,
    Formula,
    Timing,
    Update,
    Variable,
)
from mabfws._pddl import limits
from mabfws._pddl.formulas import UPDATES, FormulaReader, is_preference
from mabfws._pddl.syntax import Node, Source, show, suggest
from mabfws._pddl.terms import Scope
from mabfws._pddl.vocabulary import Vocabulary, is_name

_FIELDS = {
    ":action": (":agent", ":parameters", ":precondition", ":effect"),
    ":durative-action": (":agent", ":parameters", ":duration", ":condition", ":effect"),
}
_REFUSED = {
    ":observe": "sensing actions",
    ":sense": "sensing actions",
    ":vars": "local variables",
    ":expansion": "hierarchical tasks",
    ":concurrent": "concurrent actions",
    ":control": "control variables",
    ":maintain": "the maintenance goals of PDDL 1.2",
    **dict.fromkeys((":only-in-expansions", ":task", ":subtasks", ":ordered-subtasks"), "hierarchical tasks"),
}
_START, _ALL, _END = _TIMES = (AT_START, OVER_ALL, AT_END)


class Schema(NamedTuple):
    action: Action
    node: Node
    has_agent: bool  # its first parameter is an `:agent`
    only: str | None  # the one agent that `:agent NAME` names
    updates: list[tuple[Update, Node]]


def read_action(domain: Source, vocabulary: Vocabulary, node: Node) -> Schema:
    if len(node) < 2 or not is_name(node[1]):
        raise domain.error(node, f"expected a name after '{node[0]}'")
    within = f"action '{node[1]}'"
    fields = _fields(domain, node, within)
    is_durative = node[0] == ":durative-action"
    reader = FormulaReader(domain, vocabulary, within, specials=(DURATION,) * is_durative)
    declared: tuple[Variable, ...] = ()
    only = None
    if ":agent" in fields:
        agent, only = _read_agent(domain, vocabulary, node, fields[":agent"])
        declared = (agent,)
    if ":parameters" in fields:
        listed = node[fields[":parameters"][0]]
        if not isinstance(listed, list):
            raise domain.error(node, f"the parameters of {within} go in brackets", fields[":parameters"][0])
        declared += vocabulary.variables(domain, listed)
    parameters, scope = reader.declare(declared, {}, node)
    if is_durative:
        action = _DurativeReader(domain, reader, within).read(
            node, fields, Action(node[1], parameters, TRUE, ()), scope
        )
    else:
        at = fields.get(":precondition")
        precondition = reader.condition(node, at[0], scope, outer=()) if at else TRUE
        effects = reader.effects(node, fields[":effect"][0], scope, precondition) if ":effect" in fields else ()
        action = Action(node[1], parameters, precondition, effects)
    action = replace(action, preferences=tuple(preference for preference, _ in reader.preferences))
    return Schema(action, node, ":agent" in fields, only, reader.updates)


def _fields(domain: Source, node: Node, within: str) -> dict[str, list[int]]:
    """The indices of what follows each keyword of an action."""
    fields: dict[str, list[int]] = {}
    key, known = None, _FIELDS[node[0]]
    for index, item in enumerate(node[2:], 2):
        if item in known:
            if item in fields:
                raise domain.error(node, f"'{item}' comes twice in {within}", index)
            fields[key := item] = []
        elif isinstance(item, str) and item in _REFUSED:
            hint = "list them in ':parameters'" * (item == ":vars")
            raise domain.unsupported(node, f"{_REFUSED[item]} ('{item}' in {within})", hint)
        elif key is None or item[:1] == ":":
            hint = suggest(show(item), known, f"expected one of {', '.join(known)}")
            raise domain.error(node, f"unexpected '{show(item)}' in {within}{hint}", index)
        elif fields[key] and key != ":agent":
            raise domain.error(node, f"'{key}' of {within} has a second part; join the parts with 'and'", index)
        else:
            fields[key].append(index)
    return {key: indices for key, indices in fields.items() if indices}


def _read_agent(domain: Source, vocabulary: Vocabulary, node: Node, indices: list[int]) -> tuple[Variable, str | None]:
    """`:agent ?a - TYPE`, with or without brackets, `:agent TYPE` or `:agent NAME`."""
    if len(indices) == 1 and isinstance(node[indices[0]], list):
        node, indices = node[indices[0]], list(range(len(node[indices[0]])))
    words = [node[index] for index in indices]
    if len(words) == 1 and is_name(words[0]):
        if words[0] in vocabulary.objects:
            return Variable("?acting-agent", vocabulary.objects[words[0]].type), words[0]
        return Variable("?acting-agent", vocabulary.type_at(domain, node, indices[0])), None
    if len(words) not in (1, 3) or words[0][:1] != "?" or words[1:2] not in ([], ["-"]):
        raise domain.error(node, "expected ':agent ?a - TYPE'", indices[0] if indices else None)
    return Variable(words[0], vocabulary.type_at(domain, node, indices[2] if len(words) == 3 else None)), None


class _DurativeReader:
    def __init__(self, domain: Source, reader: FormulaReader, within: str) -> None:
        self._domain, self._reader, self._within = domain, reader, within

    def read(self, node: Node, fields: dict[str, list[int]], action: Action, scope: Scope) -> Action:
        if ":duration" not in fields:
            raise self._domain.error(node, f"{self._within} has no ':duration'; write ':duration (= ?duration 1)'")
        bounds = list(self._bounds(node, fields[":duration"][0], scope, _START))
        holds: dict[str, Formula] = dict.fromkeys(_TIMES, TRUE)
        needs = self._conditions(node, fields[":condition"][0], scope, ()) if ":condition" in fields else holds
        effects = (
            list(self._effects(node, fields[":effect"][0], scope, needs, (), holds)) if ":effect" in fields else []
        )
        timing = Timing(
            tuple(bound for time, bound in bounds if time == _START),
            tuple(bound for time, bound in bounds if time == _END),
            needs[_ALL],
            needs[_END],
            tuple(effect for time, effect in effects if time == _END),
        )
        starts = tuple(effect for time, effect in effects if time == _START)
        changes = Counter(update.term for effect in starts for update in effect.updates)
        if max(changes.values(), default=0) > limits.DEPTH:  # its value after the start nests as deep
            cause = f"{self._within} changes one term more than the limit of {limits.DEPTH} times at start"
            raise self._domain.error(node, f"{cause}; add the amounts up in one effect")
        return replace(action, precondition=needs[_START], effects=starts, timing=timing)

    def _bounds(self, parent: Node, index: int, scope: Scope, time: str) -> Iterator[tuple[str, Comparison]]:
        node = parent[index]
        if node[:1] in ([], ["and"]):
            for i in range(1, len(node)):
                yield from self._bounds(node, i, scope, time)
        elif _time_of(node) in (_START, _END):
            yield from self._bounds(node, 2, scope, _time_of(node))
        elif isinstance(node, str) or not isinstance(node[0], str) or node[0] not in RELATIONS:
            yield time, Comparison(EQUAL, DURATION, self._reader.expression(parent, index, scope))
        else:
            bound = self._reader.comparison(node, scope)
            if bound.right == DURATION:
                flipped = bound.outcomes if bound.outcomes == EQUAL else bound.outcomes ^ (LESS | MORE)
                bound = Comparison(flipped, DURATION, bound.left)
            if bound.left != DURATION or DURATION in terms_in(bound.right):
                raise self._domain.error(node, f"expected '({node[0]} ?duration NUMBER)' in {self._within}")
            yield time, bound

    def _conditions(
        self, parent: Node, index: int, scope: Scope, outer: tuple[Variable, ...] | None = None
    ) -> dict[str, Formula]:
        """`outer` is as for `FormulaReader.condition`."""
        node = self._reader.bracketed(parent, index)
        if outer is not None and is_preference(node):
            timed = {time: part for time, part in self._conditions(node, len(node) - 1, scope).items() if part != TRUE}
            if len(timed) > 1:
                hint = "write one for each time"
                raise self._domain.unsupported(node, f"preferences over several times of {self._within}", hint)
            time, condition = next(iter(timed.items()), (_time_of(node[-1]) or _START, TRUE))
            self._reader.prefer(node, condition, outer, time)
            return dict.fromkeys(_TIMES, TRUE)
        if time := _time_of(node):
            return {**dict.fromkeys(_TIMES, TRUE), time: self._reader.condition(node, 2, scope, outer=outer, time=time)}
        if node[:1] == ["forall"]:
            variables, scope = self._reader.quantified(node, scope)
            inner = self._conditions(node, 2, scope, None if outer is None else outer + variables)
            return {time: part if part == TRUE else join(True, [part], variables) for time, part in inner.items()}
        if node[:1] not in ([], ["and"]):
            raise self._untimed(node, "'at start', 'over all' or 'at end'")
        parts = [self._conditions(node, i, scope, outer) for i in range(1, len(node))]
        return {time: join(True, (part[time] for part in parts)) for time in _TIMES}

    def _effects(
        self,
        parent: Node,
        index: int,
        scope: Scope,
        needs: Mapping[str, Formula],
        variables: tuple[Variable, ...],
        when: Mapping[str, Formula],
    ) -> Iterator[tuple[str, Effect]]:
        node = self._reader.bracketed(parent, index)
        if _time_of(node) == _START:
            if when[_ALL] != TRUE or when[_END] != TRUE:
                raise self._domain.error(node, f"an effect at start of {self._within} depends on a later condition")
            outer = Effect((), (), when[_START], variables)
            yield from ((_START, effect) for effect in self._reader.effects(node, 2, scope, needs[_START], outer))
        elif _time_of(node) == _END:
            outer = Effect((), (), when[_END], variables, at_start=when[_START], over_all=when[_ALL])
            known = join(True, (needs[_ALL], needs[_END]))
            yield from ((_END, effect) for effect in self._reader.effects(node, 2, scope, known, outer))
        elif node[:1] == ["forall"]:
            more, scope = self._reader.quantified(node, scope)
            yield from self._effects(node, 2, scope, needs, variables + more, when)
        elif node[:1] == ["when"]:
            self._reader.expect(node, "(when CONDITION EFFECT)")
            both = {time: join(True, (when[time], part)) for time, part in self._conditions(node, 1, scope).items()}
            yield from self._effects(node, 2, scope, needs, variables, both)
        elif node[:1] in ([], ["and"]):
            for i in range(1, len(node)):
                yield from self._effects(node, i, scope, needs, variables, when)
        else:
            if node[0] in UPDATES and len(node) == 3:
                self._reader.expression(node, 2, scope)  # which refuses a continuous one
            raise self._untimed(node, "'at start' or 'at end'")

    def _untimed(self, node: Node, times: str) -> MabfwsError:
        if is_preference(node):
            return self._reader.misplaced_preference(node)
        return self._domain.error(node, f"'{show(node)}' in {self._within} does not say when; put {times} around it")


def _time_of(node: Node | str) -> str:
    is_timed = isinstance(node, list) and len(node) == 3 and isinstance(node[2], list)
    return next((time for time in _TIMES if is_timed and node[:2] == time.split()), "")
