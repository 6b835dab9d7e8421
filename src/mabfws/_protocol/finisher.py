"""From a goal state to each agent's own part of the plan: trace it back, then shorten and schedule it together."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mabfws._grounding.steps import ground_step, start_and_goal
from mabfws._grounding.task import GroundStep, GroundTask
from mabfws._plans import schedule, shorten
from mabfws._plans.part import Part
from mabfws._protocol import wire
from mabfws._protocol.post import LEAD, Post, require
from mabfws._search import kernel
from mabfws.v1 import peer_pb2 as pb


@dataclass(frozen=True, slots=True)
class Finishing:
    """Who does what to a plan. Every agent works out the same."""

    holder_shortens: bool
    agents_shorten: bool
    agents_schedule: bool


class Finisher:
    """One agent's side of one plan."""

    def __init__(
        self,
        plan: int,
        post: Post,
        task: GroundTask,
        how: Finishing,
        done: Callable[[Part, pb.Order, schedule.Timetable], None],
    ) -> None:
        self.plan = plan
        self._post = post
        self._task = task
        self.how = how
        self._done = done
        self._from_the_end: dict[int, GroundStep] = {}
        self._order = pb.Order()
        self._part: Part | None = None
        self._replayer: shorten.Replayer | None = None
        self._route: list[shorten.Stop] = []
        self._final = False
        self._footprints: dict[int, pb.Footprints] = {}

    def is_ready_for(self, kind: str, body: object) -> bool:
        """Messages from different agents overtake each other."""
        if kind == "replay" or (isinstance(body, pb.Order) and body.HasField("kept")):
            return self._part is not None
        return self._final or kind in ("trace", "order")

    def trace(self, lane: kernel.Lane, state: int, so_far: pb.Trace) -> None:
        actions, origin = lane.trace(state)
        for action, before in actions:
            if step := ground_step(self._task, action, before):
                self._from_the_end[len(so_far.actors)] = step
                so_far.actors.append(self._post.me)
                so_far.cost += step.cost
        if origin:
            sender, so_far.state = origin
            self._post.send(sender, trace=so_far)
        else:
            self._post.send_to_all(order=pb.Order(plan=self.plan, actors=so_far.actors[::-1], cost=so_far.cost))

    def on_order(self, _: int, order: pb.Order) -> None:
        require(not self._final and 0 <= order.cost < math.inf, "a plan out of turn, or with an impossible cost")
        require(max(order.actors, default=0) < self._post.agents, "a plan with an agent that does not exist")
        self._order = order
        if self._part is None:
            steps = [step._replace(position=len(order.actors) - 1 - n) for n, step in self._from_the_end.items()][::-1]
            init, goal = start_and_goal(self._task, steps)
            self._part = Part(self.plan, steps, init, goal, self._task.first_private, self.how.holder_shortens)
        else:
            require(self._replayer and set(self._replayer.steps) <= set(order.kept.values), "a plan with steps missing")
            assert self._replayer
            self._part.steps = schedule.renumbered(list(self._replayer.steps.values()), order.kept.values)
        own = [position for position, agent in enumerate(order.actors) if agent == self._post.me]
        require(own == [step.position for step in self._part.steps], "a plan with this agent's steps out of place")
        if self.how.agents_shorten and not self._replayer:
            self._replayer = shorten.Replayer(self._part, len(order.actors))
            self._route = shorten.route(order.actors, self._post.agents)
            if self._post.me == LEAD:
                self._pass_on(shorten.Baton(), 0)
            return
        self._final = True
        if self.how.agents_schedule:
            prints = [schedule.footprint(step, self._task.first_private) for step in self._part.steps]
            reads, writes = (wire.rows_to_proto(p[side] for p in prints) for side in (0, 1))
            self._post.send(LEAD, footprints=pb.Footprints(plan=self.plan, reads=reads, writes=writes))
        else:
            self._finish(schedule.in_turn(order.actors))

    def on_replay(self, _: int, replay: pb.Replay) -> None:
        stage = replay.stage
        require(stage < len(self._route) and self._route[stage][0] == self._post.me, "a replay out of turn")
        assert self._replayer
        require(
            all(position < len(self._order.actors) for position in (*replay.kept, *replay.promising)), "no such step"
        )
        require(self._replayer.has_passed or not replay.HasField("adopt"), "a replay out of turn")
        baton = _read_baton(replay)
        self._replayer.visit(baton, *self._route[stage][1:])
        if stage + 1 < len(self._route):
            self._pass_on(baton, stage + 1)
        elif following := baton.next_pass(len(self._order.actors)):
            self._pass_on(following, 0)
        else:
            actors = [self._order.actors[position] for position in baton.kept]
            kept = pb.Numbers(values=baton.kept)
            self._post.send_to_all(order=pb.Order(plan=self.plan, actors=actors, cost=baton.cost, kept=kept))

    def _pass_on(self, baton: shorten.Baton, stage: int) -> None:
        replay = pb.Replay(
            plan=self.plan,
            stage=stage,
            adopt=baton.adopt,
            promising=baton.promising,
            public={fact: _as_bytes(versions) for fact, versions in baton.public.items()},
            valid=_as_bytes(baton.valid),
            savings=baton.savings,
            kept=baton.kept,
            cost=baton.cost,
        )
        self._post.send(self._route[stage][0], replay=replay)

    def on_footprints(self, sender: int, footprints: pb.Footprints) -> None:
        actors: Sequence[int] = list(self._order.actors)
        require(len(footprints.reads) == len(footprints.writes) == actors.count(sender), "footprints of other steps")
        self._footprints[sender] = footprints
        if len(self._footprints) == self._post.agents:
            own = {
                agent: map(schedule.Footprint, wire.rows_from_proto(prints.reads), wire.rows_from_proto(prints.writes))
                for agent, prints in self._footprints.items()
            }
            table = schedule.timetable(actors, [next(own[agent]) for agent in actors])
            self._post.send_to_all(timetable=wire.timetable_to_proto(self.plan, table))

    def on_timetable(self, _: int, table: pb.Timetable) -> None:
        require(len(table.starts) == len(table.waits) == len(self._order.actors), "a timetable of another plan")
        self._finish(wire.timetable_from_proto(table))

    def _finish(self, table: schedule.Timetable) -> None:
        assert self._part
        self._part.steps = schedule.placed(self._part.steps, table)
        self._done(self._part, self._order, table)


def _as_bytes(versions: int) -> bytes:
    return versions.to_bytes((versions.bit_length() + 7) // 8, "little")


def _read_baton(replay: pb.Replay) -> shorten.Baton:
    return shorten.Baton(
        adopt=replay.adopt if replay.HasField("adopt") else None,
        promising=list(replay.promising),
        public={fact: int.from_bytes(versions, "little") for fact, versions in replay.public.items()},
        valid=int.from_bytes(replay.valid, "little"),
        savings=dict(replay.savings),
        kept=list(replay.kept),
        cost=replay.cost,
    )
