"""From a goal state to each agent's own part of the plan: trace it back, then shorten and schedule it together."""

from collections import Counter
from collections.abc import Callable, Sequence

from mabfws._grounding.steps import ground_step, start_and_goal
from mabfws._grounding.task import GroundStep, GroundTask
from mabfws._plans import schedule, shorten
from mabfws._plans.part import Part
from mabfws._privacy.policy import COSTS, LEAD, SCHEDULE, SHORTENING, Policy
from mabfws._protocol import wire
from mabfws._protocol.post import Post, require
from mabfws._search import kernel
from mabfws.v1 import peer_pb2 as pb


class Finisher:
    """One agent's side of one plan."""

    def __init__(
        self,
        plan: int,
        post: Post,
        policy: Policy,
        task: GroundTask,
        shortens: bool,
        done: Callable[[Part, pb.Order, schedule.Timetable], None],
    ) -> None:
        """If it `shortens` and the policy does not let the agents do that together, the holder of the task does."""
        self.plan = plan
        self._post = post
        self._task = task
        self._policy = policy
        self._holder_shortens = shortens and not policy.allows(SHORTENING)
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

    def trace(self, store: kernel.Store, state: int, so_far: pb.Trace) -> None:
        actions, origin = store.trace(state)
        for action, before, cost in actions:
            if step := ground_step(self._task, action, b"".join(store.facts(before)), cost):
                self._from_the_end[len(so_far.actors)] = step
                so_far.actors.append(self._post.me)
        if origin:
            sender, so_far.state = origin
            self._post.send(sender, trace=so_far)
        else:
            self._post.send_to_all(order=pb.Order(plan=self.plan, actors=so_far.actors[::-1]))

    def on_order(self, _: int, order: pb.Order) -> None:
        require(not self._final, "a plan out of turn")
        require(max(order.actors, default=0) < self._post.agents, "a plan with an agent that does not exist")
        self._order = order
        if self._part is None:
            steps = [step._replace(position=len(order.actors) - 1 - n) for n, step in self._from_the_end.items()][::-1]
            init, goal = start_and_goal(self._task, steps)
            self._part = Part(self.plan, steps, init, goal, self._task.first_private, self._holder_shortens)
        else:
            require(self._replayer and set(self._replayer.steps) <= set(order.kept.values), "a plan with steps missing")
            assert self._replayer
            self._part.steps = schedule.renumbered(list(self._replayer.steps.values()), order.kept.values)
        own = [position for position, agent in enumerate(order.actors) if agent == self._post.me]
        require(own == [step.position for step in self._part.steps], "a plan with this agent's steps out of place")
        if self._policy.allows(SHORTENING) and not self._replayer:
            self._replayer = shorten.Replayer(self._part, len(order.actors), self._policy.allows(COSTS))
            self._route = shorten.route(order.actors, self._post.agents)
            if self._post.me == LEAD:
                self._pass_on(shorten.Baton(), 0)
            return
        self._final = True
        if self._policy.allows(SCHEDULE):
            prints = [schedule.footprint(step, self._task.first_private) for step in self._part.steps]
            reads, writes = (wire.rows_to_proto(p[side] for p in prints) for side in (0, 1))
            self._post.send(LEAD, footprints=pb.Footprints(plan=self.plan, reads=reads, writes=writes))
        else:
            self._finish(schedule.in_turn(order.actors))

    def on_replay(self, _: int, replay: pb.Replay) -> None:
        stage = replay.stage
        require(stage < len(self._route) and self._route[stage][0] == self._post.me, "a replay out of turn")
        assert self._replayer
        require(self._policy.allows(COSTS) or not replay.saved, "costs, in a search that has none")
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
            self._post.send_to_all(order=pb.Order(plan=self.plan, actors=actors, kept=kept))

    def _pass_on(self, baton: shorten.Baton, stage: int) -> None:
        replay = pb.Replay(
            plan=self.plan,
            stage=stage,
            adopt=baton.adopt,
            promising=baton.promising,
            public={fact: _as_bytes(versions) for fact, versions in baton.public.items()},
            valid=_as_bytes(baton.valid),
            dropped=baton.dropped,
            saved={version: wire.cost_to_bytes(cost) for version, cost in baton.saved.items()},
            kept=baton.kept,
        )
        self._post.send(self._route[stage][0], replay=replay)

    def on_footprints(self, sender: int, footprints: pb.Footprints) -> None:
        require(self._post.me == LEAD and self._policy.allows(SCHEDULE), "footprints that nobody asked for")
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
        dropped=Counter(dict(replay.dropped)),
        saved=Counter({version: wire.cost_from_bytes(cost) for version, cost in replay.saved.items()}),
        kept=list(replay.kept),
    )
