"""An agent's lanes: when each starts, how they share the time, and the batches that they exchange with peers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from mabfws._options import Options
from mabfws._protocol.deadends import DeadEnds
from mabfws._protocol.post import Post, require
from mabfws._protocol.startup import Prepared
from mabfws._search import kernel, strategies
from mabfws._search.strategies import Strategy
from mabfws.v1 import peer_pb2 as pb

Parallel = Callable[[Sequence[Callable[[], None]]], None]
"""Runs several calls at once, and returns when all have."""

# The work in one turn. Turns are short while the search gains ground, so that hand-overs are quick, and grow on a
# plateau, so that batches are large. A gRPC message to each peer follows, and costs about the shortest turn.
_SHORTEST_TURN = 50_000  # for each agent
_GROWTH = 8  # a turn grows by this fraction of the plateau so far
_LONGEST_STEP = 5_000_000  # all turns together
_STALLS_TO_LIFT = 3  # the message filter: a released state takes a whole wave for each hand-over


@dataclass(slots=True)
class _Slot:
    strategy: Strategy
    lane: kernel.Lane | None = None
    plateau: int = 0  # work since it last got nearer to the goal
    probed_at: int = -1  # its fewest goals at the last probe
    stalls: int = 0  # probes since that fell


class Searcher:
    def __init__(self, post: Post, prepared: Prepared, options: Options, parallel: Parallel | None) -> None:
        self.dead_ends = DeadEnds(post, prepared)
        self.epoch = 0
        self.work = 0
        self._post = post
        self._prepared = prepared
        self._options = options
        self._parallel = parallel
        self._share = "reachability" if prepared.layout.reads and prepared.share == "reachability" else "states"
        self._bound = math.inf
        self._links = {peer: kernel.Link(prepared.tokens, peer) for peer in post.peers}
        self._slots = [_Slot(strategy) for strategy in strategies.lanes_for(options, self._share)]
        self._lasting = len(self._slots)  # a slot after these starts again in each epoch
        if strategies.is_default(options):
            self._add_restarting_lane()
        self._stuck: kernel.Lane | None = None  # the last one given up, until the next has learnt from it
        self._focus: list[int] = []
        self._past = pb.Counters(novelty=[0, 0, 0], messages_to=[0] * post.agents)  # of lanes that have been given up
        self.turn_to([0], strategies.starts_novel_only(options, post.agents))

    def lane(self, number: int) -> kernel.Lane:
        require(number < len(self._slots), "a lane that does not exist")
        slot = self._slots[number]
        if slot.lane is None:
            prepared = self._prepared
            seed = self._options.seed + (self.epoch if number >= self._lasting else 0)
            layout = prepared.layout
            slot.lane = kernel.Lane(prepared.relaxed, prepared.tokens, slot.strategy, layout.reads, layout.adds, seed)
            slot.lane.tighten(self._bound)
            if number >= self._lasting:
                slot.lane.learn_from(self._stuck or self.lane(0))
                self._stuck = None
        return slot.lane

    def _running(self) -> list[tuple[int, _Slot, kernel.Lane]]:
        return [(number, slot, slot.lane) for number, slot in enumerate(self._slots) if slot.lane is not None]

    def turn_to(self, lanes: Sequence[int], novel_only: bool) -> None:
        self._focus = list(lanes)
        for number in lanes:
            self.lane(number).novel_only = novel_only

    def release(self) -> None:
        """Send withheld states where a lane has got no further since the last call."""
        for number in self._focus:
            lane, slot = self.lane(number), self._slots[number]
            slot.stalls = slot.stalls + 1 if slot.probed_at == lane.fewest_goals else 0
            slot.probed_at = lane.fewest_goals
            lane.release(int(1.5 ** min(slot.stalls + 1, 23)) if slot.stalls else 0)
            lane.filter_lifted = slot.stalls >= _STALLS_TO_LIFT

    def on_resume(self, resume: pb.Resume) -> None:
        self.epoch, self._bound = resume.epoch, resume.bound
        for _, _, lane in self._running():
            lane.tighten(resume.bound)
        if len(self._slots) > self._lasting:
            if (given_up := self._slots.pop().lane) is not None:
                _count(given_up, self._past)
                self._stuck = given_up
            self._add_restarting_lane()
            self.lane(self._lasting)

    def _add_restarting_lane(self) -> None:
        has_plan = self._bound < math.inf
        self._slots.append(_Slot(strategies.restarting_lane(self._options, self._share, self.epoch, has_plan)))

    def on_batch(self, sender: int, batch: pb.Batch) -> None:
        given_up = batch.lane >= self._lasting and batch.epoch < self.epoch
        lane = None if given_up else self.lane(batch.lane)
        self._links[sender].unpack(lane, batch.count, batch.tokens, batch.records)

    def _ready(self) -> list[tuple[_Slot, kernel.Lane]]:
        return [(slot, lane) for number, slot, lane in self._running() if lane.can_step and number in self._focus]

    @property
    def can_step(self) -> bool:
        return bool(self._ready())

    def step(self) -> None:
        """Give each lane a turn, and send what they made together."""
        ready = self._ready()
        longest = _LONGEST_STEP / max(sum(slot.strategy.weight for slot, _ in ready), 1)
        turns = [partial(self._turn, slot, lane, longest) for slot, lane in ready]
        if len(turns) > 1 and self._parallel:
            self._parallel(turns)
        else:
            for turn in turns:
                turn()
        self.flush()

    def _turn(self, slot: _Slot, lane: kernel.Lane, longest: float) -> None:
        work, goals, agents = lane.work, lane.fewest_goals, self._post.agents
        turn = _SHORTEST_TURN * agents + slot.plateau // _GROWTH
        lane.step(int(min(turn, longest) * slot.strategy.weight))
        work = lane.work - work
        self.work += work
        slot.plateau = slot.plateau + work if lane.fewest_goals == goals else 0

    def flush(self) -> None:
        for number, _, lane in self._running():
            self.dead_ends.ask(number, lane)
            for peer, link in self._links.items():
                while packed := link.pack(lane):
                    count, tokens, records = packed
                    self._past.messages_to[peer] += count
                    batch = pb.Batch(lane=number, epoch=self.epoch, count=count, tokens=tokens, records=records)
                    self._post.send(peer, batch=batch)

    def goal(self) -> tuple[int, int] | None:
        """The lane and id of the cheapest goal state held."""
        held = [(lane.cost(lane.goal), number, lane.goal) for number, _, lane in self._running() if lane.goal >= 0]
        return (min(held)[1], min(held)[2]) if held else None

    def report(self, report: pb.Report) -> None:
        counters = report.counters
        counters.MergeFrom(self._past)
        counters.tokens = self._prepared.tokens.made
        counters.reachability_answers = self.dead_ends.answered
        lanes = [lane for _, _, lane in self._running()]
        for lane in lanes:
            _count(lane, counters)
            counters.open_states += lane.open_states
            counters.stored_states += lane.stored
        if seen := [lane.fewest_goals for lane in lanes if lane.expanded or lane.goal >= 0]:
            counters.goals_left = min(seen)
        report.memory = sum(lane.memory for lane in lanes) + sum(link.memory for link in self._links.values())
        report.memory += self._prepared.tokens.memory
        report.share = self._share
        for number, slot in enumerate(self._slots):
            strategy = slot.strategy
            state = report.lanes.add(
                complete=strategy.is_complete, checks=bool(strategy.check), after_stalls=strategy.after_stalls
            )
            state.restarts, state.share = number >= self._lasting, strategy.weight
            if slot.lane is not None:
                if slot.lane.expanded:
                    state.goals_left = slot.lane.fewest_goals
                state.dead_ends = slot.lane.dead_ends
                state.idle = slot.lane.is_idle
                state.sent, state.received = slot.lane.traffic


def _count(lane: kernel.Lane, counters: pb.Counters) -> None:
    counters.expanded += lane.expanded
    counters.generated += lane.generated
    for level, count in enumerate(lane.by_novelty):
        counters.novelty[level] += count
