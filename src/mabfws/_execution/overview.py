"""An agent's vehicles and the locks at one moment, for its owner to look at."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from mabfws._execution.look_ahead import outlooks_of
from mabfws._execution.model import key_of_fact
from mabfws._execution.state import ExecutionState
from mabfws._model import Fact
from mabfws._result import Step

_MOST_PLANNED = 4


class Vehicle(NamedTuple):
    under_way: Sequence[Step]
    waiting: Sequence[Step]
    planned: Sequence[Step]
    words: Sequence[str]  # as in executor.proto


def vehicles_of(state: ExecutionState) -> dict[str, Vehicle]:
    outlooks, words, vehicles = outlooks_of(state), defaultdict[str, list[str]](list), {}
    changing = state.belief.model.changed_predicates
    for _, fact in state.belief.state.facts:
        for name in outlooks.keys() & fact[1:] if fact[0] in changing else ():
            words[name] += (word for word in fact[1:] if word != name)
    waiting = {said.vehicle for position, said in state.announced.items() if position not in state.under_way}
    for name, (after, fixed, planned) in outlooks.items():
        under_way = [] if state.is_rolling else list(state.under_way.values())
        if after is not None:
            under_way = [replace(state.under_way[after], begins=state.announced[after].since)]
        steps, waits = [*fixed, *planned], name in waiting or (state.is_rolling and after is None)
        vehicles[name] = Vehicle(under_way, steps[:waits], steps[waits:][:_MOST_PLANNED], sorted(words[name]))
    return vehicles


def users_of_locks(state: ExecutionState, owners: Mapping[int, str]) -> dict[Fact, list[str]]:
    """Each one's holder, and then those who wait. `owners` are the peers' names, by index."""

    def owner(index: int) -> str:
        return owners.get(index, "another owner")

    belief, users = state.belief, {lock: list[str]() for lock in state.locks}
    for lock, when_free in state.locks.items():
        key = key_of_fact(belief.model, lock)
        if when_free is not None and (key in belief.state.facts) != when_free and key in belief.writers:
            users[lock].append(owner(belief.writers[key]))
    for position, item in sorted(state.pending.items(), key=lambda each: each[0] not in state.under_way):
        if not (state.is_rolling or position in state.under_way or position in state.cleared):
            continue
        trial, effect = state.trials.get(position), item.effect
        borrowed = {fact for _, fact in effect.writes - effect.facts.keys() - effect.values.keys()}
        written = {fact for _, fact in (*effect.writes, *(trial.writes if trial else ()))}
        user = state.announced[position].vehicle if position in state.announced else ""
        for lock in borrowed | (written & state.locks.keys()):
            is_giving_back = lock not in borrowed and users[lock] == [owner(item.actor)]
            users[lock] = [*(() if is_giving_back else users.get(lock, ())), user or owner(item.actor)]
    return users
