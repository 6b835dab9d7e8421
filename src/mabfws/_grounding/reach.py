"""What one agent can reach when deletes are ignored, given the public facts that the others can."""

from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import chain

from mabfws._errors import InputError
from mabfws._formulas.durative import compressed_actions
from mabfws._formulas.sizes import check_names
from mabfws._grounding.fluents import Fluents, notes_among
from mabfws._grounding.joins import MAX_GROUND_ACTIONS, Bindings, Join, listing
from mabfws._grounding.rules import Body, action_bodies, effect_bodies, is_plain, valued
from mabfws._grounding.tables import Facts, Rows
from mabfws._model import Action, Effect, Fact, Factor, Literal, Variable

UNREACHED = -1  # as an id; it indexes the last entry of a table of numbers


class Rule(Bindings):
    """An action, or one conditional or quantified effect of it, and the bindings for which it is reachable."""

    def __init__(self, variables: Sequence[Variable], effects: Sequence[Effect], facts: Facts) -> None:
        super().__init__(variables, facts)
        self.effects = effects
        self.literals = [literal for effect in effects for literal in effect.literals]
        self.updates = [update for effect in effects for update in effect.updates]
        self.joins: list[Join] = []


class Reach:
    """The growing set of facts that an agent knows to be reachable. Their order is deterministic."""

    def __init__(
        self,
        factor: Factor,
        assumes_values: bool = False,
        tells_times: Callable[[], bool] = lambda: False,
        actions: Sequence[Action] | None = None,
        is_alone: bool = False,
    ) -> None:
        """If it `assumes_values`, every term is taken to have one.

        Once it `tells_times`, its deletes count as those of durative steps do, if anybody has such steps.
        Instantaneous `actions` take the place of the factor's.
        """
        check_names(chain(factor.objects_of["object"], factor.predicates))
        self.factor = factor
        self._assumes_values = assumes_values
        self.facts = Facts(factor.init)
        self.at_first = len(self.facts)  # the ids below this are of the initial state
        self._valued = Facts((), self.facts.names)
        self._give_values(factor.values)
        self._listed = Facts(sorted(factor.private_facts), self.facts.names)
        self._deleted, self._is_alone = Facts((), self.facts.names), is_alone
        self._deletes_seen = 0
        self._size = 0
        self.actions = actions or [
            s for action in factor.actions for s in compressed_actions(action, factor.objects_of)
        ]
        self.fluents = Fluents(factor, (*self.actions, *factor.actions))
        self._is_timed, self._tells_times = factor.is_timed, tells_times
        self._changing = frozenset(
            literal.predicate for action in self.actions for effect in action.effects for literal in effect.literals
        )
        self.rules = [self._rules(action) for action in self.actions]  # an action's own rule comes first

    def _give_values(self, terms: Iterable[Fact]) -> None:
        self._valued.add((valued(term[0]), *term[1:]) for term in terms)

    def _relation(self, name: str, width: int) -> Rows:
        return (self._valued if name[0] == "(" else self.facts).table(name, width)

    def _rules(self, action: Action) -> list[Rule]:
        plain = [effect for effect in action.effects if is_plain(effect)]
        shapes = [(action.parameters, plain, action_bodies(action))]
        shapes += [
            (action.parameters + effect.variables, [effect], effect_bodies(action, effect))
            for effect in action.effects
            if not is_plain(effect)
        ]
        calls = (arguments for name, arguments in self.factor.banned if name == action.name)
        banned = listing(self.facts, len(action.parameters), calls)
        return [self._rule(*shape, banned) for shape in shapes]

    def _rule(self, variables: Sequence[Variable], effects: Sequence[Effect], bodies: list[Body], banned: Rows) -> Rule:
        rule, objects_of = Rule(variables, effects, self.facts), self.factor.objects_of
        bodies = list(map(Body.without_values, bodies)) if self._assumes_values else bodies
        rule.joins = [
            Join(body, variables, rule, objects_of, self._relation, self._changing, banned, len(bodies) == 1)
            for body in bodies
        ]
        return rule

    def has_value(self, term: Fact) -> bool:
        return (valued(term[0]), *term[1:]) in self._valued

    def column(self, rule: Rule, literal: Literal) -> "array[int]":
        """The id of the literal's fact in each of the rule's rows."""
        return self.facts.column(literal.predicate, rule.rows, rule.pattern(literal.terms))

    def private_in(self, facts: Facts) -> list[int]:
        """The ids, in order."""
        factor = self.factor
        found = facts.about(factor.private_predicates, factor.private_objects)
        return sorted({*found, *facts.ids_of(self._listed)} - {UNREACHED}) if self._listed else found

    def public(self, ids: Iterable[int]) -> Facts:
        private = self.private_in(some := self.facts.only(ids))
        return some.but(private) if private else some

    def grow(self, learnt: Iterable[Fact]) -> Facts:
        """Take in others' public facts, and return the public facts that this agent can newly reach.

        A public fact that is spelt like one of this agent's private ones is another fact, which it cannot see.
        """
        notes = notes_among(learnt := learnt if isinstance(learnt, Facts) else Facts(learnt))
        self._give_values(self.fluents.learn(learnt.only(notes)))
        unseen = notes + self.private_in(learnt)
        self.facts.add(learnt.but(unseen) if unseen else learnt)
        known, before = len(self.facts), -1
        if not self._is_timed and self.fluents.is_timed and self._tells_times():
            self._is_timed = True
            for rule in chain(*self.rules):
                self._derive(rule, 0)
        while before < len(self.facts) + len(self._valued):
            before = len(self.facts) + len(self._valued)
            for action, rules in zip(self.actions, self.rules, strict=True):
                for rule in rules:
                    self._fire(action, rule)
            self.facts.add(() if self._is_alone else self._newly_deleted())
        (fresh := self.public(range(known, len(self.facts)))).add(self.fluents.take_new_notes())
        fresh.add(self._newly_deleted())
        return fresh

    def _newly_deleted(self) -> Sequence[Fact]:
        """The public ones."""
        if self._deletes_seen == len(self._deleted):
            return ()
        fresh, self._deletes_seen = (
            self._deleted.only(range(self._deletes_seen, len(self._deleted))),
            len(self._deleted),
        )
        return fresh.but(self.private_in(fresh))

    def _fire(self, action: Action, rule: Rule) -> None:
        known = len(rule.rows)
        try:
            for join in rule.joins:
                join.catch_up(MAX_GROUND_ACTIONS - self._size + known)
        except OverflowError:
            raise InputError(
                f"action '{action.name}' makes more than {MAX_GROUND_ACTIONS:,} ground actions for one agent, "
                "which is the limit; give it fewer parameters or narrower types"
            ) from None
        if len(rule.rows) == known:
            return
        self._size += len(rule.rows) - known
        for update in rule.updates:
            terms = rule.instances(update.term, known)
            self.fluents.change(terms)
            # A peer may assign a public term, and says no more of it than this agent does.
            self._give_values(t for t in terms if update.kind == "assign" or not self.factor.is_private_term(t))
        self._derive(rule, known)

    def _derive(self, rule: Rule, first_row: int) -> None:
        for literal in (literal for literal in rule.literals if literal.positive or self._is_timed):
            facts = self.facts if literal.positive else self._deleted
            facts.derive(literal.predicate, rule.rows, rule.pattern(literal.terms), first_row)

    def close(self) -> None:
        """A fact that holds only while a step runs needs a number too, or a schedule could not keep steps apart by it.

        A peer takes it for reached if it is pooled. This agent does not where it can tell, so a goal that needs it is
        out of reach at once.
        """
        self.facts.add(self._deleted)
