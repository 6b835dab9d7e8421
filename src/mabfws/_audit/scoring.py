"""Scores the observers' guesses against the models, which the observers never see."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mabfws._audit.observer import Effect, Observer, bits, real_facts
from mabfws._audit.recording import Recording
from mabfws._audit.timeline_observer import rounded
from mabfws._exact import Exact
from mabfws._formulas.constraints import is_public_literal
from mabfws._grounding.fluents import notes_in
from mabfws._grounding.task import NEVER, Block, GroundTask
from mabfws._grounding.timeline.notes import agreement_in
from mabfws._grounding.timeline_task import TICKS, Role, ticks
from mabfws._model import Factor
from mabfws._plans.part import Part
from mabfws._protocol.agent import Agent

_MAX_STORED = 200_000  # states of one search whose private parts are counted


class Share(NamedTuple):
    rebuilt: int
    of: int
    wrong: int = 0  # guesses

    def __str__(self) -> str:
        return f"{self.rebuilt:,} of {self.of:,}" + (f" ({self.wrong:,} wrong)" if self.wrong else "")


class TimeShare(NamedTuple):
    rebuilt: int  # to a hundredth
    of: int
    wrong: int
    rest_within: float | None  # how far any other is from the nearest wrong guess, if there are both


@dataclass(frozen=True, slots=True)
class Exposure:
    """Of one agent. Each figure is that of the peer that did best at it."""

    agent: str
    public_effects: Share  # the distinct ways in which its actions change public facts
    prices: Share  # the exact cost of the steps behind each state that it sent to that peer
    private_states: Share  # those that it was in during the search, and that the peer can tell apart
    private_goals: Share  # counted, never named
    plan_cost_known: bool  # its part of the plan's cost
    durations: TimeShare | None  # the distinct ones of its steps. This and the next only where timelines have times
    timed_literals: TimeShare | None  # the distinct times of its private ones


def _steps(task: GroundTask) -> list[Block]:
    """In the timeline search, without the blocks that stand for no action."""
    if not task.timeline:
        return list(task.blocks)
    pairs = zip(task.blocks, task.timeline.blocks, strict=True)
    return [block for block, timed in pairs if timed.role not in (Role.UNUSED, Role.EVENT)]


def _true_effects(task: GroundTask) -> set[Effect]:
    found, marks = set(), 2 * len(task.numbers.public) if task.numbers else 0
    real = real_facts(task.public, bool(task.timeline))
    for block in _steps(task):
        for row in range(len(block.costs) if block.name else 0):
            if all(column[row] != NEVER for column in block.pre):
                pre, add, delete = (
                    real & bits(column[row] for column in columns if marks <= column[row] < len(task.public))
                    for columns in (block.pre, block.add, block.delete)
                )
                found.add((add & ~pre, delete & ~add))
    return found - {(0, 0)}


def _private_states(agent: Agent) -> int:
    assert agent.startup_result
    registries = [instance.registry for _, instance in (agent.portfolio.instances() if agent.portfolio else ())]
    stored = {registry.facts(index)[1] for registry in registries for index in range(min(len(registry), _MAX_STORED))}
    stored.update(*(tree.private_states() for tree in (agent.timeline.trees if agent.timeline else ())))
    return max(len(stored), agent.startup_result.tokens.made)


def _true_durations(task: GroundTask, traced: set[int]) -> set[int]:
    """One that depends on the state counts as it was in the timelines that the agent sent."""
    durations = (action.duration for block in _steps(task) for action in block.numeric_actions)
    return traced | {ticks(duration) for duration in durations if isinstance(duration, Exact)}


def _best(guesses_by_peer: Iterable[set[int]], times: Iterable[int]) -> TimeShare:
    truth = set(map(rounded, times)) - {0}

    def marked(guesses: set[int]) -> TimeShare:
        wrong = guesses - truth
        errors = [min(abs(time - guess) for guess in wrong) for time in truth - guesses if wrong]
        return TimeShare(len(guesses & truth), len(truth), len(wrong), max(errors) / TICKS if errors else None)

    return max(map(marked, guesses_by_peer), key=lambda s: (s.rebuilt, -(s.rest_within or math.inf), -s.wrong))


def _times(recording: Recording, victim: int, factor: Factor, peers: Sequence[Observer]) -> list[TimeShare]:
    """Of its durations, and of its private timed literals. No peer guesses at the time of a pooled one."""
    agent = recording.agents[victim]
    assert agent.startup_result
    durations, moments = zip(*(peer.timelines.times(victim) for peer in peers), strict=True)
    pooled = {rounded(ticks(each.time)) for each in agreement_in(notes_in(agent.fact_union.facts)).timed_literals}
    private = (ticks(each.time) for each in factor.timed_literals if not is_public_literal(factor, each))
    return [
        _best(durations, _true_durations(agent.startup_result.task, recording.durations[victim])),
        _best((guesses - pooled for guesses in moments), private),
    ]


def _own_cost(part: Part) -> int:
    """Where times are fixed, the metric charges for the plan's duration, and no agent for that of its steps."""
    weight = (part.time_weight or 0) * part.has_fixed_times
    return part.penalty + sum(step.cost - round((step.duration or 0) * weight) for step in part.steps)


def exposures(recording: Recording, factors: Sequence[Factor]) -> Iterator[Exposure]:
    """Every agent must have begun to search."""
    agents, outcome = recording.agents, recording.outcome
    observers = [
        Observer(me, len(agents), a.startup_result.layout, recording.messages, a.policy.tells_costs)
        for me, a in enumerate(agents)
        if a.startup_result
    ]
    parts = [recording.parts[me, outcome.plan] for me in range(len(agents)) if outcome.plan is not None]
    costs = list(map(_own_cost, parts))
    for victim, agent in enumerate(agents):
        assert agent.startup_result
        truth, goals = _true_effects(agent.startup_result.task), len(agent.startup_result.task.private_goals)
        effects, prices, states, counted, cost_known = [Share(0, len(truth))], [Share(0, 0)], 0, 0, False
        for me, observer in enumerate(observers):
            if me == victim:
                continue
            guesses, legs = observer.study(victim)
            effects.append(Share(len(guesses & truth), len(truth), len(guesses - truth)))
            pairs = set(zip(legs, recording.legs.get((victim, me), ()), strict=True))
            right, true_legs = {leg for leg, true in pairs if leg and leg == true}, {true for _, true in pairs if true}
            prices.append(Share(len(right), len(true_legs), len({leg for leg, _ in pairs if leg} - true_legs)))
            tokens = observer.tokens(victim)
            states, counted = max(states, len(tokens)), max(counted, *(token.unmet for token in tokens))
            if costs:
                guess = observer.plan_cost(victim, outcome.plan or 0, outcome.order, sum(costs), costs[me])
                cost_known |= guess == costs[victim]
        has_times = agent.timeline and agent.startup_result.layout.time_weight is not None
        peers = observers[:victim] + observers[victim + 1 :]
        durations, timed_literals = _times(recording, victim, factors[victim], peers) if has_times else (None, None)
        yield Exposure(
            factors[victim].agent,
            max(effects, key=lambda share: (share.rebuilt, -share.wrong)),
            max(prices, key=lambda share: (share.rebuilt, share.of)),
            Share(states, _private_states(agent)),
            Share(counted, goals),
            cost_known,
            durations,
            timed_literals,
        )
