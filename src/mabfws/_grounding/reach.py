"""What one agent can reach when deletes are ignored, given the public facts that the others can."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import filterfalse, islice

from mabfws._errors import InputError
from mabfws._formulas.durative import one_steps
from mabfws._grounding.fluents import Fluents
from mabfws._grounding.joins import MOST_GROUND_ACTIONS, Join, Row, picker
from mabfws._grounding.rules import Body, action_bodies, effect_bodies, is_plain, valued
from mabfws._model import Action, Effect, Fact, Factor, Literal, Variable


def instances(atom: Fact, names: Sequence[str], rows: Iterable[Row]) -> Iterator[Fact]:
    """The atom with its variables replaced by each row's values."""
    constants = (atom[0], *(term for term in atom[1:] if term not in names))
    columns = [len(constants) + names.index(term) if term in names else constants.index(term) for term in atom[1:]]
    return map(picker([0, *columns]), map(constants.__add__, rows))


class Rule:
    """An action, or one conditional or quantified effect of it, and the bindings for which it is reachable."""

    def __init__(self, variables: Sequence[Variable], effects: Sequence[Effect], joins: list[Join]) -> None:
        self.names = [variable.name for variable in variables]
        self.effects = effects
        self.literals = [literal for effect in effects for literal in effect.literals]
        self.updates = [update for effect in effects for update in effect.updates]
        self.joins = joins
        self.rows: dict[Row, None] = {}

    def facts(self, literal: Literal, rows: Iterable[Row]) -> Iterator[Fact]:
        return instances((literal.predicate, *literal.terms), self.names, rows)


class Reach:
    """The growing set of facts that an agent knows to be reachable. Their order is deterministic."""

    def __init__(self, factor: Factor) -> None:
        self.factor = factor
        self.ids: dict[Fact, int] = {}
        self._relations: defaultdict[str, list[Fact]] = defaultdict(list)
        self._size = 0
        self.actions = [step for action in factor.actions for step in one_steps(action, factor.objects_of)]
        self.fluents = Fluents(factor, self.actions)
        self._is_timed = factor.is_timed
        self._changing = frozenset(
            literal.predicate for action in self.actions for effect in action.effects for literal in effect.literals
        )
        self._add(factor.init)
        self._valued: set[Fact] = set()
        self._give_values(factor.values)
        self.rules = [self._rules(action) for action in self.actions]  # an action's own rule comes first

    def _give_values(self, terms: Iterable[Fact]) -> None:
        for term in filterfalse(self._valued.__contains__, terms):
            self._valued.add(term)
            self._relations[valued(term[0])].append(term)

    def _rules(self, action: Action) -> list[Rule]:
        factor = self.factor
        plain = [effect for effect in action.effects if is_plain(effect)]
        shapes = [(action.parameters, plain, action_bodies(action, factor.has_costs))]
        shapes += [
            (action.parameters + effect.variables, [effect], effect_bodies(action, effect, factor.has_costs))
            for effect in action.effects
            if not is_plain(effect)
        ]
        return [Rule(each, effects, [self.join(body, each) for body in bodies]) for each, effects, bodies in shapes]

    def join(self, body: Body, variables: Sequence[Variable]) -> Join:
        return Join(body, variables, self.factor.objects_of, self._relations.__getitem__, self._changing)

    def has_value(self, term: Fact) -> bool:
        return term in self._valued

    def _add(self, facts: Iterable[Fact]) -> list[Fact]:
        ids, fresh = self.ids, []
        for fact in filterfalse(ids.__contains__, facts):
            ids[fact] = len(ids)
            self._relations[fact[0]].append(fact)
            fresh.append(fact)
        return fresh

    def grow(self, learnt: Iterable[Fact]) -> list[Fact]:
        """Take in others' public facts, and return the public facts that this agent can newly reach.

        A public fact that is spelt like one of this agent's private ones is another fact, which it cannot see.
        """
        facts, terms = self.fluents.learn(learnt)
        self._add(filterfalse(self.factor.is_private, facts))
        self._give_values(terms)
        fresh: list[Fact] = []
        before = -1
        while before < len(fresh) + len(self._valued):
            before = len(fresh) + len(self._valued)
            for action, rules in zip(self.actions, self.rules, strict=True):
                for rule in rules:
                    fresh += self._fire(action, rule)
        return [*filterfalse(self.factor.is_private, fresh), *self.fluents.take_news()]

    def _fire(self, action: Action, rule: Rule) -> list[Fact]:
        known = len(rule.rows)
        try:
            for join in rule.joins:
                for rows in join.fresh_bindings():
                    if banned := self.factor.banned:
                        rows = [row for row in rows if (action.name, row[: len(action.parameters)]) not in banned]
                    rule.rows.update(dict.fromkeys(rows))
                    if self._size + len(rule.rows) - known > MOST_GROUND_ACTIONS:
                        raise OverflowError
        except OverflowError:
            raise InputError(
                f"action '{action.name}' makes more than {MOST_GROUND_ACTIONS:,} ground actions for one agent, "
                "which is the limit; give it fewer parameters or narrower types"
            ) from None
        self._size += len(rule.rows) - known
        rows = list(islice(reversed(rule.rows), len(rule.rows) - known))[::-1]
        for update in rule.updates if rows else ():
            terms = list(instances(update.term, rule.names, rows))
            self.fluents.change(terms)
            self._give_values(terms if update.kind == "assign" else ())
        # A fact that holds only while a step runs needs a number too, or a schedule could not keep steps apart by it.
        adds = [literal for literal in rule.literals if (literal.positive or self._is_timed) and rows]
        return [fact for literal in adds for fact in self._add(rule.facts(literal, rows))]
