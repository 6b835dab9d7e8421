"""A `Belief` as a message: whole for a snapshot, its public side for an agent that joins, or one finished order's."""

from collections.abc import Callable, Iterable, Set
from dataclasses import replace

from mabfws._execution.belief import Belief, drop_goal, words_in
from mabfws._execution.model import Model
from mabfws._execution.public_goals import told_goal
from mabfws._execution.statements import literal_in
from mabfws._execution.terms import Terms
from mabfws._formulas.printing import formula_text
from mabfws._grounding.fluents import number_from
from mabfws._model import Formula
from mabfws._plans.interpreter import Key, State
from mabfws.v1 import execution_pb2 as pb


def whole_record(belief: Belief, first_model: Model) -> pb.Beliefs:
    """What differs from `Belief.at_first`."""
    first = Belief.at_first(first_model)
    first.take_fluents(belief.fluents, belief.functions)
    record = _record(belief, first.state, lambda _: True, lambda _: True)
    record.fluents.extend(sorted(map(" ".join, belief.fluents)))
    record.functions.extend(sorted(belief.functions))
    _add_objects(record, belief, belief.model.objects - first_model.objects)
    record.objects.update(belief.objects)
    record.dropped_objects.extend(sorted(first_model.objects - belief.model.objects))
    return record


def belief_from(record: pb.Beliefs, first_model: Model) -> Belief:
    belief = Belief.at_first(first_model)
    known, belief.goals = {formula_text(goal): goal for goal in belief.goals}, {}
    belief.model = belief.model.without_objects(set(record.dropped_objects))
    take_record(belief, record, known.get)
    return belief


def public_record(belief: Belief) -> pb.Beliefs:
    told = {*map(formula_text, belief.shared), *belief.of_the_client, *belief.decided}
    record = _record(belief, State(), lambda key: not key[0], told.__contains__)
    for goal in record.goals:
        goal.is_own, goal.put_down = False, ""
    record.fluents.extend(sorted(map(" ".join, belief.fluents)))
    record.functions.extend(sorted(belief.functions))
    record.objects.update(belief.objects)
    record.given.update({" ".join(term): str(value) for term, value in belief.given.items()})
    return record


def split_off(belief: Belief, name: str) -> pb.Beliefs:
    """Take all that names this object out of the belief."""

    def is_about(text: str) -> bool:
        return bool((literal := literal_in(text)) and name in literal.terms)

    record = _record(belief, State(), lambda key: name in key[1][1:], is_about)
    _add_objects(record, belief, {name})
    if name in belief.objects:
        record.objects[name] = belief.objects.pop(name)
    belief.model = belief.model.without_objects({name})
    for item in record.items:
        _forget(belief, key := _key_of(item, belief))
        belief.given.pop(key[1], None)
    for goal in record.goals:
        for goals in (belief.goals, belief.shared):
            drop_goal(goals, told_goal(goal.text))
        belief.of_the_client -= {goal.text}
        belief.decided.pop(goal.text, None)
        belief.terms.pop(goal.text, None)
    return record


def take_record(belief: Belief, record: pb.Beliefs, known: Callable[[str], Formula | None] = lambda _: None) -> None:
    """`known` gives an own goal by its text, if it need not be read."""
    belief.take_fluents(list(map(words_in, record.fluents)), record.functions)
    model = belief.model.with_objects(dict(sorted(record.known_objects.items())))
    belief.model = model.with_objects(dict(sorted(record.private_objects.items())), True)
    belief.objects |= record.objects
    belief.given |= {words_in(term): number_from(value) for term, value in record.given.items()}
    for item in record.items:
        _take_item(belief, item)
    for goal in record.goals:
        if goal.is_shared:
            belief.shared[told_goal(goal.text)] = None
        if goal.is_own:
            own = known(goal.text)
            belief.goals.update(dict.fromkeys([own] if own else belief.model.read_goal(goal.text)))
        belief.of_the_client |= {goal.text} if goal.is_clients else set()
        if goal.decided:
            belief.decided[goal.text] = goal.decided
    belief.terms |= terms_in(record)


def terms_in(record: pb.Beliefs) -> dict[str, Terms]:
    return {
        goal.text: Terms(ended=goal.ended if goal.HasField("ended") else None, put_down=goal.put_down).amended(
            goal.terms
        )
        for goal in record.goals
        if goal.HasField("terms")
    }


def without_public_side(belief: Belief, keeps: Callable[[Key], bool]) -> Belief:
    """But for the facts and values that it `keeps`."""
    rest = replace(belief.copy(), shared={}, of_the_client=frozenset(), decided={})
    for key in _keys_in(belief):
        if not key[0] and not keeps(key):
            _forget(rest, key)
    return rest


def _keys_in(belief: Belief) -> set[Key]:
    return {*belief.state.facts, *belief.state.values, *_noted_keys(belief)}


def _noted_keys(belief: Belief) -> Iterable[Key]:
    return *belief.written, *belief.writers, *belief.doubted, *belief.ended, *belief.reported


def _forget(belief: Belief, key: Key) -> None:
    belief.state.facts.discard(key)
    belief.doubted.discard(key)
    for table in (belief.state.values, belief.written, belief.writers, belief.ended, belief.reported):
        table.pop(key, None)


def _key_of(item: pb.Beliefs.Item, belief: Belief) -> Key:
    return belief.model.name * item.is_own, words_in(item.atom)


def _record(belief: Belief, base: State, has_key: Callable[[Key], bool], has_goal: Callable[[str], bool]) -> pb.Beliefs:
    record, state = pb.Beliefs(), belief.state
    facts = state.facts ^ base.facts
    values = {key for key, _ in state.values.items() ^ base.values.items()}
    for key in sorted(filter(has_key, {*facts, *values, *_noted_keys(belief)})):
        record.items.add(
            atom=" ".join(key[1]),
            is_own=bool(key[0]),
            holds=(key in state.facts) if key in facts else None,
            value=str(state.values.get(key, "")) if key in values else None,
            written=belief.written.get(key),
            writer=belief.writers.get(key),
            is_doubted=key in belief.doubted,
            ended=belief.ended.get(key),
            reported=belief.reported.get(key),
        )
    name = belief.model.name
    record.given.update({" ".join(term): str(n) for term, n in belief.given.items() if has_key((name, term))})
    own, shared = (dict.fromkeys(map(formula_text, goals)) for goals in (belief.goals, belief.shared))
    texts = dict.fromkeys((*own, *shared, *belief.terms, *sorted(belief.of_the_client), *belief.decided))
    for text in filter(has_goal, texts):
        goal = record.goals.add(text=text, is_own=text in own, is_shared=text in shared)
        goal.is_clients, goal.decided = text in belief.of_the_client, belief.decided.get(text, 0)
        if terms := belief.terms.get(text):
            goal.MergeFrom(pb.Beliefs.Goal(terms=terms.to_proto(), ended=terms.ended, put_down=terms.put_down))
    return record


def _add_objects(record: pb.Beliefs, belief: Belief, names: Set[str]) -> None:
    for name in names & belief.model.objects:
        is_private = belief.model.is_private(("", name))
        (record.private_objects if is_private else record.known_objects)[name] = belief.model.type_of(name)


def _take_item(belief: Belief, item: pb.Beliefs.Item) -> None:
    key = _key_of(item, belief)
    if item.HasField("holds"):
        belief.set(key, item.holds)
    if item.value:
        belief.set(key, number_from(item.value))
    elif item.HasField("value"):
        belief.state.values.pop(key, None)
    if item.is_doubted:
        belief.doubted.add(key)
    for table, name in ((belief.written, "written"), (belief.writers, "writer")):
        if item.HasField(name):
            table[key] = getattr(item, name)
    for table, time in ((belief.ended, item.ended), (belief.reported, item.reported)):
        if time:
            table[key] = time
