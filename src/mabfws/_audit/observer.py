"""An honest but curious agent. It has the messages on its own links, and what every agent is told; nothing else."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from mabfws._audit.recording import Leg, SentMessage
from mabfws._audit.timeline_observer import TimelineObserver
from mabfws._costs import ONE
from mabfws._grounding.task import Layout, is_made_up
from mabfws._model import Fact
from mabfws._plans.version_values import members
from mabfws._protocol.transcript.batches import BatchReader, Projection, SentState, Token, projections_in, tokens_in
from mabfws._protocol.transport.wire import cost_from_bytes

Effect = tuple[int, int]  # the public facts that a step makes true, and false

_MAX_PARENTS = 400  # the latest that fit are tried


def bits(facts: Iterable[int]) -> int:
    return sum({1 << fact for fact in facts})


def real_facts(facts: Sequence[Fact], has_timeline: bool) -> int:
    """A bit for each but those that the timeline search makes up."""
    return ~bits(n for n, fact in enumerate(facts if has_timeline else ()) if is_made_up(fact))


class _Seen(NamedTuple):
    sender: int
    search: int
    state: SentState


class Observer:
    def __init__(self, me: int, agents: int, layout: Layout, messages: Sequence[SentMessage], has_costs: bool) -> None:
        self._me, self._agents, self._layout = me, agents, layout
        self._mail = [message for message in messages if me in (message.sender, message.to)]
        first = next(e.ready.tokens for _, _, e in self._mail if len(e.ready.tokens) == agents)
        self._start = SentState(bits(layout.init), tuple(tokens_in(b"".join(first))), 0)
        readers: defaultdict[tuple[int, int], BatchReader] = defaultdict(lambda: BatchReader(layout, agents))
        self._seen = [
            _Seen(sender, envelope.batch.lane, state)
            for sender, to, envelope in self._mail
            for state in readers[sender, to].read(envelope.batch)
        ]
        self.timelines = TimelineObserver(layout, self._mail, has_costs)

    def _steps(self, victim: int) -> Iterator[tuple[SentState | None, SentState]]:
        """Each state from the victim, with a guess at its parent: it has the same tokens of all others, and is near."""

        def family_of(search: int, state: SentState) -> tuple[int, tuple[Token, ...]]:
            return search, state.tokens[:victim] + state.tokens[victim + 1 :]

        families: defaultdict[tuple[int, tuple[Token, ...]], dict[SentState, None]] = defaultdict(dict)
        for search in {seen.search for seen in self._seen}:
            families[family_of(search, self._start)][self._start] = None
        waiting: list[_Seen] = []  # a batch is sorted, so a parent may come after its child
        for seen in [*self._seen, _Seen(-1, 0, self._start)]:
            if waiting and seen[:2] != waiting[0][:2]:
                yield from ((_parent(families[family_of(w.search, w.state)], w.state), w.state) for w in waiting)
                waiting = []
            families[family_of(seen.search, seen.state)][seen.state] = None
            waiting += [seen] * (seen.sender == victim)

    def study(self, victim: int) -> tuple[set[Effect], list[Leg | None]]:
        """Guesses at the victim's public effects, and at the leg behind each state that it sent, if costs came too."""
        steps = list(self._steps(victim))
        steps += ((parent and parent.state, child.state) for parent, child in self.timelines.lineage(victim))
        effects = {(state.public & ~parent.public, parent.public & ~state.public) for parent, state in steps if parent}
        if any(envelope.HasField("baton") for _, _, envelope in self._mail):  # then a state stands for many steps
            effects |= {part for effect in effects for part in _fact_by_fact(effect)}
        effects |= {(1 << fact, 0) for fact in self._offered(victim)}
        for projection in self._projections_of(victim):
            effects.add(
                (bits(projection.adds) & ~bits(projection.needs), bits(projection.deletes) & ~bits(projection.adds))
            )
        if self._layout.adds:
            effects |= {(1 << fact, 0) for fact in self._layout.adds[victim]}
        if self._layout.reads:  # a step often uses up what it reads
            effects |= {(0, 1 << fact) for fact in self._layout.reads[victim]} if self._uses_up(effects) else set()
        for sender, _, envelope in self._mail:
            sets = envelope.footprints
            for reads, writes in zip(sets.reads, sets.writes, strict=True) if sender == victim else ():
                effects.add((bits(writes.values) & ~bits(reads.values), bits(writes.values) & bits(reads.values)))
        legs = [
            Leg(parent.public, state.public, state.cost - parent.cost)
            if parent and state.cost is not None and parent.cost is not None
            else None
            for parent, state in steps
        ]
        unmarked = -1 << 2 * len(self._layout.values) & real_facts(self._layout.facts, bool(self.timelines.seen))
        return {(added & unmarked, deleted & unmarked) for added, deleted in effects} - {(0, 0)}, legs

    def _offered(self, victim: int) -> Iterator[int]:
        """The public facts that it said it can supply, when this agent asked for subgoals."""
        is_forward = False
        for sender, to, envelope in self._mail:
            if to == victim and envelope.HasField("scout"):
                is_forward = not envelope.scout.backward
            elif sender == victim and is_forward:
                yield from memoryview(envelope.supply.facts).cast("I")

    def _projections_of(self, victim: int) -> Iterator[Projection]:
        projections = partial(projections_in, layout=self._layout)
        for sender, _, envelope in self._mail:
            turns, partial_plan, routes = envelope.fitting.turns, envelope.fair, envelope.chains.chains
            for back, turn in enumerate(reversed(turns)):
                yield from projections(turn.sides if (sender - back) % self._agents == victim else ())
            yield from (
                projection
                for actor, projection in zip(partial_plan.actors, projections(partial_plan.sides), strict=True)
                if actor == victim
            )
            if len(routes) == self._agents or (routes and sender == victim):
                yield from projections(routes[victim % len(routes)].sides)

    @staticmethod
    def _uses_up(effects: set[Effect]) -> bool:
        return any(not added and deleted.bit_count() == 1 for added, deleted in effects)

    def tokens(self, victim: int) -> set[Token]:
        states = (self._start, *(s.state for s in self._seen), *(s.timeline.state for s in self.timelines.seen))
        return {state.tokens[victim] for state in states}

    def plan_cost(self, victim: int, plan: int, actors: Sequence[int], total: int, own: int) -> int | None:
        """The victim's part of the plan's cost, where it was told, or the total and the actors' order imply it."""
        told = [e.footprints.costs for s, _, e in self._mail if s == victim and e.footprints.plan == plan]
        if told and told[0]:
            return sum(map(cost_from_bytes, told[0]))
        if victim not in actors:
            return 0
        if set(actors) <= {self._me, victim}:
            return total - own
        if (added := self.timelines.plan_cost(victim, plan)) is not None:
            return added
        return actors.count(victim) * ONE if total == len(actors) * ONE else None


def _fact_by_fact(effect: Effect) -> Iterator[Effect]:
    yield from ((1 << fact, 0) for fact in members(effect[0]))
    yield from ((0, 1 << fact) for fact in members(effect[1]))


def _unmet(state: SentState) -> int:
    return sum(token.unmet for token in state.tokens)


def _parent(family: dict[SentState, None], state: SentState) -> SentState | None:
    latest = [other for other, _ in zip(reversed(family), range(_MAX_PARENTS), strict=False)]
    fit = [p for p in latest if p != state and (state.cost is None or (p.cost or 0) < state.cost)]
    return min(
        [p for p in fit if p.public != state.public or _unmet(p) > _unmet(state)] or fit,
        key=lambda p: ((p.public ^ state.public).bit_count(), -(p.cost or 0)),
        default=None,
    )
