"""Scores the observers' guesses against the models, which the observers never see."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mabfws._audit.observer import Effect, Observer, bits
from mabfws._audit.recording import Recording
from mabfws._grounding.task import NEVER, GroundTask
from mabfws._protocol.agent import Agent

_MAX_STORED = 200_000  # states of one search whose private parts are counted


class Share(NamedTuple):
    rebuilt: int
    of: int
    wrong: int = 0  # guesses


@dataclass(frozen=True, slots=True)
class Exposure:
    """Of one agent. Each figure is that of the peer that did best at it."""

    agent: str
    public_effects: Share  # the distinct ways in which its actions change public facts
    prices: Share  # the exact cost of the steps behind each state that it sent to that peer
    private_states: Share  # those that it was in during the search, and that the peer can tell apart
    private_goals: Share  # counted, never named
    plan_cost_known: bool  # its part of the plan's cost


def _true_effects(task: GroundTask) -> set[Effect]:
    found, marks = set(), 2 * len(task.numbers.public) if task.numbers else 0
    for block in task.blocks:
        for row in range(len(block.costs) if block.name else 0):
            if all(column[row] != NEVER for column in block.pre):
                pre, add, delete = (
                    bits(column[row] for column in columns if marks <= column[row] < len(task.public))
                    for columns in (block.pre, block.add, block.delete)
                )
                found.add((add & ~pre, delete & ~add))
    return found - {(0, 0)}


def _private_states(agent: Agent) -> int:
    assert agent.portfolio and agent.startup_result
    registries = [instance.registry for _, instance in agent.portfolio.instances()]
    stored = {registry.facts(index)[1] for registry in registries for index in range(min(len(registry), _MAX_STORED))}
    return max(len(stored), agent.startup_result.tokens.made)


def exposures(recording: Recording, names: Sequence[str]) -> Iterator[Exposure]:
    """Every agent must have begun to search."""
    agents, outcome = recording.agents, recording.outcome
    observers = [
        Observer(me, len(agents), a.startup_result.layout, recording.messages)
        for me, a in enumerate(agents)
        if a.startup_result
    ]
    parts = [recording.parts[me, outcome.plan] for me in range(len(agents)) if outcome.plan is not None]
    costs = [sum(step.cost for step in part.steps) for part in parts]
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
        yield Exposure(
            names[victim],
            max(effects, key=lambda share: (share.rebuilt, -share.wrong)),
            max(prices, key=lambda share: (share.rebuilt, share.of)),
            Share(states, _private_states(agent)),
            Share(counted, goals),
            cost_known,
        )
