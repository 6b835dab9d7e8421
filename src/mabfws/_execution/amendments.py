"""Checks an owner's or a client's change against a model, and takes an owner's apart into private and public."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from mabfws._errors import InputError
from mabfws._exact import Exact
from mabfws._execution.belief import Belief, drop_goal, goals_like
from mabfws._execution.model import Model, key_of_fact
from mabfws._execution.public_goals import is_public, names_nothing_private
from mabfws._execution.statements import objects_in, out_of_range, statement_in
from mabfws._formulas.printing import formula_text
from mabfws._grounding.task import show
from mabfws._model import Fact, Formula, Literal
from mabfws._pddl.text import fold
from mabfws._plans.interpreter import Key
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb


@dataclass(slots=True)
class Amendment:
    """An owner's change. The private part takes effect at once, and `news` with the next revision."""

    model: Model  # with the new objects
    news: pb.News
    private: dict[Key, bool | Exact] = field(default_factory=dict)
    goals: list[Formula] = field(default_factory=list)
    withdrawn: list[Formula] = field(default_factory=list)
    has_private: bool = False
    may_unblock_goals: bool = False  # it is about facts, so goals that were left out may now be in reach
    needs_revision: bool = False  # though it is private

    def apply_to(self, belief: Belief) -> None:
        belief.model = self.model
        for key, value in self.private.items():
            belief.set(key, value)
        for goal in self.withdrawn:
            drop_goal(belief.goals, goal)
        for goal in self.goals:
            if self.news.HasField("terms"):
                belief.take_terms(goal, self.news.terms)
            belief.goals[goal] = None

    @property
    def is_public(self) -> bool:
        return bool(self.news.facts or self.news.goals or self.news.withdraw or self.news.objects)


def statement_text(atom: Fact, value: bool | Exact) -> str:
    return show(atom, value) if isinstance(value, bool) else f"(= {show(atom)} {value})"


def read_amendment(change: api.Change, belief: Belief, waiting: Sequence[pb.News], time: int) -> Amendment:
    """`waiting` is the owner's earlier news, which has yet to take effect. Raises `InputError`.

    A stored change without a `time` tells of no goal but a single fact, as the revisions that follow it count on that.
    """
    model, public, private = belief.model, objects_in(change), objects_in(change, "private_objects")
    for name, kind in (*public.items(), *private.items()):
        model.check_object(name, kind)
        if (name in public) == (name in private) or (name in public and model.is_private(("", name))):
            raise InputError(f"'{name}' is private, and cannot be public too")
    model = model.with_objects(public).with_objects(private, True)
    if named := [name for name in private if not model.is_private(("", name))]:
        raise InputError(f"'{named[0]}' is public already, and cannot be made private")
    for name in (*change.vehicles_out, *change.vehicles_in):
        model.check_vehicle(fold(name))
    amendment = Amendment(model, pb.News(objects=public, time=time))
    if change.HasField("terms"):
        amendment.news.terms.CopyFrom(change.terms)
    for atom, value in map(statement_in, change.facts):
        model.check_atom(atom, not isinstance(value, bool))
        key = key_of_fact(model, atom) if isinstance(value, bool) else model.key_of_term(atom)
        if key[0]:
            amendment.private[key] = value
        else:
            amendment.news.facts.append(statement_text(atom, value))
    for goal in (goal for text in change.withdraw for goal in model.read_goal(text)):
        text = formula_text(goal)
        is_known = goals_like(belief.goals, goal) or goals_like(belief.shared, goal)
        if not is_known and not any(text in news.goals for news in waiting):
            raise InputError(f"{text} is not a goal")
        amendment.withdrawn.append(goal)
        if (time or isinstance(goal, Literal)) and names_nothing_private(goal, model):
            amendment.news.withdraw.append(text)
    for goal in (goal for text in change.goals for goal in model.read_goal(text)):
        if (time or isinstance(goal, Literal)) and is_public(goal, model):
            amendment.news.goals.append(formula_text(goal))
        else:
            amendment.goals.append(goal)
    return amendment


def bad_values(facts: Sequence[str], belief: Belief, is_clients: bool = False) -> dict[int, str]:
    """By their place among the facts, with the reason: the values that no plan could be made with."""
    model, stated = belief.model, dict(enumerate(map(statement_in, facts)))
    values = {atom: value for atom, value in stated.values() if not isinstance(value, bool)}
    if is_clients:  # a private name gets the same answer as one that the model lacks
        values = {t: value for t, value in values.items() if model.is_listed(t) or not model.is_private_term(t)}
    bad = set(model.bad_values(values, None if is_clients else belief.state) if values else ())
    return {place: out_of_range(facts[place]) for place, (atom, _) in stated.items() if atom in bad}


def unknown_items(change: api.Change, belief: Belief) -> list[int]:
    """For `Reply.Vetted`. A private name gets the same answer as one that the model lacks."""
    objects, public = objects_in(change), belief.model.public_part()
    model = public.with_objects(objects)

    def check_fact(text: str) -> None:
        atom, value = statement_in(text)
        model.check_atom(atom, not isinstance(value, bool))

    def check_withdrawn(text: str) -> None:
        for goal in model.read_goal(text):
            is_secret = isinstance(goal, Literal) and not is_public(goal, belief.model)
            if not goals_like(belief.shared, goal) and (is_secret or not goals_like(belief.goals, goal)):
                raise InputError("no goal")

    checks: list[Callable[[], object]] = [partial(public.check_object, *each) for each in objects.items()]
    checks += [partial(check_fact, text) for text in change.facts]
    checks += [partial(model.read_goal, text) for text in change.goals]
    checks += [partial(check_withdrawn, text) for text in change.withdraw]
    return [place for place, check in enumerate(checks) if _raises(check)]


def _raises(check: Callable[[], object]) -> bool:
    try:
        check()
    except InputError:
        return True
    return False
