"""One agent's check of the steps to come: it applies its own to its belief, and takes its peers' word for theirs."""

from collections.abc import Collection, Container, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from mabfws._costs import number
from mabfws._errors import InputError, MabfwsError
from mabfws._exact import Exact
from mabfws._execution.belief import Belief, Effect
from mabfws._plans.conflicts import Conflicts
from mabfws._plans.faults import InvalidPlan
from mabfws._plans.interpreter import Event, Key
from mabfws._result import Step
from mabfws.v1 import execution_pb2 as pb


@dataclass(frozen=True, slots=True)
class PendingStep:
    """A step of anyone's."""

    actor: int
    effect: Effect
    step: Step | None  # if it is this agent's own


def step_to_entry(step: Step) -> pb.Entry.OwnStep:
    return pb.Entry.OwnStep(
        action=step.action, arguments=step.arguments, cost=step.cost, duration=step.duration, position=step.position
    )


def step_from_entry(said: pb.Entry.OwnStep, agent: str, position: int) -> Step:
    lasts = number(said.duration) if said.HasField("duration") else None
    return Step(agent, said.action, tuple(said.arguments), number(said.cost), position, duration=lasts)


class Write(NamedTuple):
    value: bool | Exact
    is_sum: bool = False  # the value is added to the old one


class Trial(NamedTuple):
    """What an own step did when it was tried on a belief."""

    effect: Effect
    events: list[Event]  # their private side
    reads: frozenset[Key]  # with the public facts that it writes and does not change
    writes: frozenset[Key]  # the private ones
    outcome: dict[Key, Write]  # for all that it writes, changed or not, and that somebody else can report


class BrokenError(MabfwsError):
    """An own step cannot run, touches a fact in doubt, or would not do in public what peers were told."""


class DoubtError(BrokenError):
    """It touches a fact in doubt."""


def try_step(belief: Belief, position: int, step: Step) -> Trial:
    """It changes `belief`, even if it raises."""
    trial = _try(belief, step, {}, {})
    belief.apply(position, trial.effect)
    return trial


def trial_of(belief: Belief, step: Step) -> Trial:
    """The same, but `belief` stays as it was."""
    state, facts, values = belief.state, dict[Key, bool](), dict[Key, Exact | None]()
    try:
        return _try(belief, step, facts, values)
    except InputError as error:
        raise BrokenError(str(error)) from None
    finally:
        for key, held in facts.items():
            (state.facts.add if held else state.facts.discard)(key)
        for key, value in values.items():
            state.values.pop(key, None)
            state.values.update({} if value is None else {key: value})


def _try(belief: Belief, step: Step, facts: dict[Key, bool], values: dict[Key, Exact | None]) -> Trial:
    """The last two get what it writes, as that was."""
    state = belief.state
    events: list[Event] = []
    borrows: set[Key] = set()

    def observer(event: Event) -> None:
        events.append(event)
        for key in (*event.adds, *event.deletes):
            if facts.setdefault(key, key in state.facts) != (key in state.facts):
                borrows.add(key)
        for key in (*event.increments, *event.assigns):
            if values.setdefault(key, state.values.get(key)) != state.values.get(key):
                borrows.add(key)

    try:
        belief.model.perform(step, state, observer)
    except InvalidPlan as error:
        raise BrokenError(str(error)) from None
    reads = {key for event in events for key in (*event.reads.facts, *event.reads.values)}
    written = {*facts, *values}
    if not belief.doubted.isdisjoint(reads | written):  # the lost step may still be running, and end after this one
        raise DoubtError(f"{step}: a lost agent may change what it needs or sets")
    new_facts = {key: not held for key, held in facts.items() if not key[0] and held != (key in state.facts)}
    new_values = {key: state.values[key] for key, old in values.items() if not key[0] and old != state.values[key]}
    public = frozenset(key for key in (*new_facts, *new_values, *borrows) if not key[0])
    effect = Effect(new_facts, new_values, public)
    private = frozenset(key for key in written if key[0])
    assigned = {key for event in events for key in event.assigns}
    outcome = {key: Write(key in state.facts) for key in facts}
    for key, old in values.items():
        outcome[key] = Write(state.values[key]) if key in assigned else Write(state.values[key] - (old or 0), True)
    outcome = {key: write for key, write in outcome.items() if not key[0] or belief.model.is_listed(key[1])}
    only_read = frozenset(reads | written - private - public)
    return Trial(effect, list(map(_private_side, events)), only_read, private, outcome)


def _private_side(event: Event) -> Event:
    adds, deletes = ({key for key in keys if key[0]} for keys in (event.adds, event.deletes))
    sums, assigns = ({key: n for key, n in each.items() if key[0]} for each in (event.increments, event.assigns))
    return Event(adds=adds, deletes=deletes, increments=sums, assigns=assigns)


def carry_out(belief: Belief, position: int, item: PendingStep, trial: Trial | None, time: int = 0) -> bool:
    """As `Belief.apply`."""
    for event in trial.events if trial else ():
        event.apply(belief.state)
    if trial and time:
        belief.ended.update((key, time) for key in trial.outcome if key[0])
    return belief.apply(position, item.effect, time)


class PlanMonitor:
    """Of a plan from one state. It stays true while steps are done, and can be extended by more."""

    def __init__(self, belief: Belief) -> None:
        self.end = belief.copy()
        self.trials: dict[int, Trial] = {}  # of the own steps, in order
        # For each of those, the earlier steps that it must follow, but for peers' that only read what it writes.
        self.waits: dict[int, set[int]] = {}
        self._conflicts = Conflicts[Key]()

    def extend(self, items: Mapping[int, PendingStep], trusted: Mapping[int, Trial]) -> None:
        """Own steps that are `trusted` are not tried again. After a `BrokenError` this is of no more use."""
        for position, item in items.items():
            if item.step and position not in trusted:
                try:
                    trial = try_step(self.end, position, item.step)
                except InputError as error:  # a change has put it past some limit, and must be stored all the same
                    raise BrokenError(str(error)) from None
                if trial.effect != item.effect:
                    raise BrokenError(f"{item.step}: it would no longer do the same")
                self._add(position, trial)
            elif item.step:
                carry_out(self.end, position, item, trusted[position])
                self._add(position, trusted[position])
            elif item.effect.writes:
                self.end.apply(position, item.effect)
                self._conflicts.add_writer(position, item.effect.writes)

    def _add(self, position: int, trial: Trial) -> None:
        self.trials[position] = trial
        self.waits[position] = self._conflicts.add(position, trial.reads, trial.effect.writes | trial.writes)

    def is_touched(self, keys: Collection[Key], items: Container[int]) -> bool:
        """Whether a step to come writes one of these, or an own one reads it."""
        if any(self._conflicts.writer.get(key, -1) in items for key in keys):
            return True
        return bool(keys) and not all(trial.reads.isdisjoint(keys) for trial in self.trials.values())
