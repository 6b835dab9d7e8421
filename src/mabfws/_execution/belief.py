"""What one agent believes of the world and the goals, and how steps and changes alter that."""

from collections.abc import Collection, Iterable, Iterator, Set
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mabfws._errors import InputError
from mabfws._exact import Exact
from mabfws._execution.model import Model
from mabfws._execution.public_goals import ANYONE, names_nothing_private, told_goal
from mabfws._execution.statements import literal_in, objects_in, statement_in
from mabfws._execution.terms import Terms
from mabfws._formulas.printing import formula_text
from mabfws._grounding.fluents import number_from
from mabfws._grounding.formulas import fact_of
from mabfws._model import Fact, Formula, Literal
from mabfws._plans.interpreter import Key, State
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb


class Effect(NamedTuple):
    """What a step changes in public."""

    facts: dict[Key, bool]
    values: dict[Key, Exact]
    writes: frozenset[Key]  # those, and what it borrows


NO_EFFECT = Effect({}, {}, frozenset())


class Reading(NamedTuple):
    """One fact or value of a report."""

    key: Key
    value: bool | Exact
    time: int


def effect_from_proto(message: pb.Forecast.Effect) -> Effect:
    if not message.ByteSize():
        return NO_EFFECT
    facts = {_key(text): False for text in message.deletes} | {_key(text): True for text in message.adds}
    values = {_key(text): number_from(value) for text, value in message.values.items()}
    return Effect(facts, values, frozenset((*facts, *values, *map(_key, message.borrows))))


def effect_to_proto(effect: Effect) -> pb.Forecast.Effect:
    def texts(keys: Iterable[Key]) -> list[str]:
        return sorted(" ".join(fact) for _, fact in keys)

    return pb.Forecast.Effect(
        adds=texts(key for key, holds in effect.facts.items() if holds),
        deletes=texts(key for key, holds in effect.facts.items() if not holds),
        values={" ".join(term): str(value) for (_, term), value in effect.values.items()},
        borrows=texts(effect.writes - effect.facts.keys() - effect.values.keys()),
    )


def _key(text: str) -> Key:
    return "", words_in(text)


def words_in(text: str) -> Fact:
    return tuple(text.split(" "))


def goals_like(goals: Collection[Formula], goal: Formula) -> list[Formula]:
    """Formulas are compared as text, since one number can be written in two ways."""
    if isinstance(goal, Literal):
        return [goal] * (goal in goals)
    text = formula_text(goal)
    return [each for each in goals if not isinstance(each, Literal) and formula_text(each) == text]


def drop_goal(goals: dict[Formula, None], goal: Formula) -> None:
    for each in goals_like(goals, goal):
        del goals[each]


@dataclass(slots=True)
class Belief:
    model: Model
    state: State
    goals: dict[Formula, None]  # those that it alone may know of, or can judge
    shared: dict[Formula, None] = field(default_factory=dict)  # the public ones that all know of
    of_the_client: frozenset[str] = frozenset()
    fluents: frozenset[Fact] = frozenset()  # the public terms that somebody can change
    functions: frozenset[str] = frozenset()  # theirs, and those that somebody may come to change
    written: dict[Key, int] = field(default_factory=dict)  # in public: by the step at which position, last
    writers: dict[Key, int] = field(default_factory=dict)  # and that step's agent
    doubted: set[Key] = field(default_factory=set)  # a lost agent may have changed these; they count as false
    # Times: at which the last step that wrote it ended; of the last report that counted; of a goal's last change.
    ended: dict[Key, int] = field(default_factory=dict)
    reported: dict[Key, int] = field(default_factory=dict)
    decided: dict[str, int] = field(default_factory=dict)
    paused: int = 0  # for the client's last change, which so follows private reports too, whose times are not told
    # For an agent that joins later: the public objects that changes have added, and the client's constants.
    objects: dict[str, str] = field(default_factory=dict)
    given: dict[Fact, Exact] = field(default_factory=dict)
    terms: dict[str, Terms] = field(default_factory=dict)  # in a rolling plan: by goal, also if withdrawn

    @classmethod
    def at_first(cls, model: Model) -> "Belief":
        state, goals = model.start()
        return cls(model, state, dict.fromkeys(goals))

    def copy(self) -> "Belief":
        names = ["goals", "shared", "written", "writers", "doubted", "ended", "reported", "decided"]
        names += ["objects", "given", "terms"]
        state = State(set(self.state.facts), dict(self.state.values))
        return replace(self, state=state, **{name: getattr(self, name).copy() for name in names})

    def apply(self, position: int, effect: Effect, time: int = 0) -> bool:
        """News of steps can come out of order, so the later step wins. `time` is when it ended, if it has.

        Return whether a later report, which is known already, has undone some of it.
        """
        is_undone = False
        for key, value in (*effect.facts.items(), *effect.values.items()):
            if self.written.get(key, -1) < position:
                self.written[key] = position
                if time:
                    self.ended[key] = time
                if 0 < time <= self.reported.get(key, 0):
                    is_undone |= not self.believes(key, value)
                else:
                    self.set(key, value)
        return is_undone

    def doubt(self, position: int, actor: int, effect: Effect) -> None:
        for key in effect.writes:
            self.written[key], self.writers[key] = position, actor
            self.doubted.add(key)
            self.state.facts.discard(key)
            self.state.values.pop(key, None)

    def set(self, key: Key, value: bool | Exact) -> None:
        self.doubted.discard(key)
        if value is True:
            self.state.facts.add(key)
        elif value is False:
            self.state.facts.discard(key)
        else:
            self.state.values[key] = value

    def believes(self, key: Key, value: bool | Exact) -> bool:
        now = (key in self.state.facts) if isinstance(value, bool) else self.state.values.get(key)
        return now == value and key not in self.doubted

    def take_report(self, key: Key, value: bool | Exact, time: int) -> None:
        """Unless something newer is known."""
        if not time:
            self.set(key, value)
        elif time >= max(self.ended.get(key, 0), self.reported.get(key, 0)):
            self.reported[key] = time
            self.set(key, value)

    def readings(self, change: pb.News | api.Change, time: int) -> Iterator[Reading]:
        """What anyone's public change says. A private name that is spelt like a public one is another name."""
        model, own_time = self.model, max(time, self.paused) if time and isinstance(change, api.Change) else time
        for atom, value in map(statement_in, change.facts):
            is_term = not isinstance(value, bool) and not model.is_private_term(atom)
            key = model.key_of_term(atom) if is_term else ("", atom)
            yield Reading(key, value, own_time if key[0] else time)
            if time and model.is_listed(atom):
                yield Reading((model.name, atom), value, own_time)

    def take_public(self, change: pb.News | api.Change, before: Collection[int] = (), time: int = 0) -> Set[Key]:
        """From anyone. What steps in `before` have done counts as newer. Return what it is about."""
        self.model = self.model.with_objects(objects := objects_in(change))
        self.objects = objects | self.objects if objects else self.objects
        keys, is_clients = set(), isinstance(change, api.Change)
        for key, value, when in self.readings(change, time):
            if self.written.get(key) not in before:
                self.take_report(key, value, when)
            if is_clients and key[0] and not isinstance(value, bool):
                self.given[key[1]] = value
            keys.add(key)
        for goal in self._goals_in(change.withdraw, is_clients, time):
            drop_goal(self.goals, goal)
            drop_goal(self.shared, goal)
        for goal in self._goals_in(change.goals, is_clients, time):
            self.of_the_client |= {formula_text(goal)} if is_clients else set()
            if change.HasField("terms"):
                self.take_terms(goal, change.terms)
            if is_clients and not isinstance(goal, Literal):  # as this agent reads it
                self.goals[goal] = None
            else:
                self.shared[goal] = None
                if names_nothing_private(goal, self.model):
                    drop_goal(self.goals, goal)
        return keys

    def take_terms(self, goal: Formula, given: api.OrderTerms) -> None:
        """Before the goal is added."""
        old = self.terms.get(text := formula_text(goal))
        is_open = old and old.ended is None and (goals_like(self.shared, goal) or goals_like(self.goals, goal))
        self.terms[text] = (old if old and is_open else Terms(given.given)).amended(given)

    def _goals_in(self, texts: Iterable[str], is_clients: bool, time: int) -> list[Formula]:
        """But for those that somebody has added or withdrawn since."""
        goals: list[Formula] = []
        for text in texts:
            if not is_clients:
                goals.append(told_goal(text))
                continue
            with suppress(InputError):  # then it is for others to judge
                goals += [literal] if (literal := literal_in(text)) else self.model.public_part().read_goal(text)
        if time:
            goals = [goal for goal in goals if time >= self.decided.get(formula_text(goal), 0)]
            self.decided.update(dict.fromkeys(map(formula_text, goals), time))
        return goals

    def follow(self, other: "Belief", keys: Iterable[Key]) -> None:
        """Take over its model and its goals, and what it believes of these keys."""
        self.model, self.of_the_client = other.model, other.of_the_client
        self.goals, self.shared = dict(other.goals), dict(other.shared)
        for key in keys:
            self.state.values.pop(key, None)
            self.set(key, key in other.state.facts)
            if key in other.state.values:
                self.set(key, other.state.values[key])
            self.doubted.update({key} & other.doubted)

    def take_fluents(self, terms: Collection[Fact], functions: Iterable[str] = ()) -> None:
        """The values of these functions, and of the terms' functions, are no longer this agent's own."""
        self.fluents = self.fluents.union(terms)
        self.functions = self.functions.union(functions, (term[0] for term in terms))
        self.model = self.model.with_fluents(self.functions)
        values = self.state.values
        self.state.values = {self.model.key_of_term(key[1]) if key[0] else key: value for key, value in values.items()}

    def holds(self, goal: Formula, model: Model) -> bool:
        if isinstance(goal, Literal) and model is ANYONE:
            return ((key := ("", fact_of(goal))) in self.state.facts) == goal.positive and key not in self.doubted
        keys = model.reads_if_met(goal, self.state)
        return keys is not None and self.doubted.isdisjoint(keys)

    def unmet(self) -> list[Formula]:
        return [goal for goal in self.shared if not self.holds(goal, ANYONE)] + self.own_unmet()

    def own_unmet(self) -> list[Formula]:
        return [goal for goal in self.goals if not self.holds(goal, self.model)]

    def unmet_texts(self) -> list[str]:
        return sorted(set(map(formula_text, self.unmet())))
