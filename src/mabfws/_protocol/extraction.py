"""From a goal state or a partial plan to each agent's own part of the plan: find its steps, shorten, schedule."""

from collections.abc import Callable, Collection, Iterable, Sequence

from mabfws._grounding.reads import WrittenReads
from mabfws._grounding.steps import goals_left_out, ground_step, start_and_goal
from mabfws._grounding.task import GroundStep, initial_values
from mabfws._plans import schedule, shorten
from mabfws._plans.part import Part
from mabfws._privacy.clauses import SCHEDULE, SHORTENING, TIMES
from mabfws._privacy.policy import LEADER, Policy
from mabfws._protocol.searches.messaging import Run
from mabfws._protocol.searches.own_turns import MAX_STEPS, OwnTurns, TakenStep, actors_in
from mabfws._protocol.startup.rounds import StartupResult
from mabfws._protocol.transport import wire
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._search.states import StateRegistry
from mabfws.v1 import peer_pb2 as pb


class PlanExtraction:
    """One agent's side of one plan."""

    def __init__(
        self,
        plan: int,
        mailbox: Mailbox,
        policy: Policy,
        startup: StartupResult,
        reads: WrittenReads | None,
        best: int | None,
        done: Callable[[Part | None, pb.Order, pb.Timetable], None],
    ) -> None:
        """`best` is the `value` of the best plan so far. If this is no better, `done` gets no part.

        There are `reads` where steps with durations get times.
        """
        self.plan = plan
        self.value: int | None = None  # the objective's, as far as the leader knows it
        self.cost_of_time = 0  # what all steps' durations add to their costs, once the agents have timed the plan
        self.is_improvement = False  # it comes from the search that improves plans
        self.counters: Collection[int] = ()  # public values that its steps are known only to add to
        self.is_repaired = False  # this agent found it, in the search that repairs
        self._reads = reads
        self._best = best
        self._mailbox = mailbox
        self._startup = startup
        self._task = task = startup.task
        self._time_weight = task.numbers.time_weight if task.numbers else None
        self._policy = policy
        self._holder_shortens = policy.options.is_default_search and not policy.allows(SHORTENING)
        self._done = done
        self._from_the_end: dict[int, tuple[int, GroundStep]] = {}
        self._actions: list[int] = []  # of its own steps
        self._filled_in: Run = []
        self._turns: dict[int, pb.Turns] = {}  # by agent, in the leader
        self._order = pb.Order()
        self._part: Part | None = None
        self._replayer: shorten.Replayer | None = None
        self._route: list[shorten.Stop] = []
        self._final = False
        self._read_write_sets: dict[int, list[schedule.ReadWriteSet]] = {}

    def is_ready_for(self, kind: str, body: object) -> bool:
        """Messages from different agents overtake each other."""
        if kind == "replay" or (isinstance(body, pb.Order) and body.HasField("kept")):
            return self._part is not None
        return self._final or kind in ("trace", "turns", "fair", "order")

    def trace(self, registry: StateRegistry, state: int, so_far: pb.Trace) -> None:
        actions, origin = registry.trace(state)
        for step in self._as_steps(registry, actions):
            self._from_the_end[len(so_far.actors)] = step
            so_far.actors.append(self._mailbox.me)
        if origin:
            sender, so_far.state = origin
            self._mailbox.send(sender, trace=so_far)
        else:
            last = so_far.last if so_far.HasField("last") else None
            self._mailbox.send_to_all(order=pb.Order(plan=self.plan, actors=so_far.actors[::-1], last=last))

    def _as_steps(self, registry: StateRegistry, taken: Iterable[TakenStep]) -> Run:
        steps = []
        for action, before, _, cost_and_duration in taken:
            state = b"".join(registry.facts(before)) if self._task.successors else b""
            if step := ground_step(self._task, action, state, cost_and_duration):
                steps.append((action, step))
        return steps

    def tell_turns(self, registry: StateRegistry, own_turns: OwnTurns) -> None:
        runs = [self._as_steps(registry, steps) for steps in own_turns.steps]
        self._filled_in = [step for run in runs for step in run]
        turns = pb.Turns(plan=self.plan, starts=own_turns.starts, ends=own_turns.ends, lengths=map(len, runs))
        self._mailbox.send(LEADER, turns=turns)

    def on_turns(self, sender: int, turns: pb.Turns) -> None:
        require(self._mailbox.me == LEADER, "turns for another agent")
        require(self._part is None and self._turns.setdefault(sender, turns) is turns, "turns told twice")
        if len(self._turns) == self._mailbox.agents:
            self._mailbox.send_to_all(order=pb.Order(plan=self.plan, actors=actors_in(self._turns)))

    def fill_in(self, partial_plan: pb.Fair, runs: list[Run], is_improvement: bool) -> None:
        """Fill in the lengths of this agent's runs of steps in a partial plan, and pass it on."""
        me, agents, self.is_improvement = self._mailbox.me, self._mailbox.agents, is_improvement
        actors = [*partial_plan.actors, *range(agents)]
        lengths = list(partial_plan.lengths) or [0] * len(actors)
        require(
            len(lengths) == len(actors) and max(actors) < agents and partial_plan.copied < agents,
            "no such partial plan",
        )
        require(len(runs) == actors.count(me) and sum(lengths) < MAX_STEPS, "a partial plan with other steps")
        for index, run in zip((n for n, actor in enumerate(actors) if actor == me), runs, strict=True):
            lengths[index] = len(run)
        self._filled_in = [step for run in runs for step in run]
        partial_plan.plan, partial_plan.lengths[:], partial_plan.copied = self.plan, lengths, partial_plan.copied + 1
        if partial_plan.copied < agents:
            self._mailbox.send((me + 1) % agents, fair=partial_plan)
        else:
            order = [actor for actor, length in zip(actors, lengths, strict=True) for _ in range(length)]
            self._mailbox.send_to_all(order=pb.Order(plan=self.plan, actors=order))

    @property
    def actors(self) -> Sequence[int]:
        return self._order.actors

    @property
    def cost(self) -> int:
        """Of its own steps."""
        return sum(step.cost for _, step in self.steps)

    @property
    def steps(self) -> Run:
        assert self._part
        return list(zip(self._actions, self._part.steps, strict=True))

    def on_order(self, _: int, order: pb.Order) -> None:
        require(not self._final, "a plan out of turn")
        require(max(order.actors, default=0) < self._mailbox.agents, "a plan with an agent that does not exist")
        self._order = order
        own = [position for position, agent in enumerate(order.actors) if agent == self._mailbox.me]
        if self._part is None:
            found = {len(order.actors) - 1 - n: step for n, step in reversed(self._from_the_end.items())}
            require(not self._filled_in or len(own) == len(self._filled_in), "a plan with steps missing")
            found |= zip(own, self._filled_in, strict=False)
            self._actions = [action for action, _ in found.values()]
            steps = [step._replace(position=position) for position, (_, step) in found.items()]
            steps = list(map(self._reads.added_to, steps)) if self._reads else steps
            unmet = self._unmet_in(order)
            init, goal = start_and_goal(self._task, steps, unmet)
            first_private, numbers = self._task.first_private, self._task.numbers
            values = initial_values(numbers, first_private) if numbers else {}
            self._part = Part(
                self.plan, steps, init, goal, first_private, self._holder_shortens, values, self._time_weight
            )
            self._part.left_out = goals_left_out(self._task, self._startup.layout, unmet)
        else:
            require(self._replayer and set(self._replayer.steps) <= set(order.kept.values), "a plan with steps missing")
            assert self._replayer
            self._actions = [action for action, step in self.steps if step.position in self._replayer.steps]
            self._part.steps = schedule.renumbered(list(self._replayer.steps.values()), order.kept.values)
        require(own == [step.position for step in self._part.steps], "a plan with this agent's steps out of place")
        self._finish(self._part, order)

    def _finish(self, part: Part, order: pb.Order) -> None:
        if self._policy.allows(SHORTENING) and not self._replayer and not self.is_improvement:
            self._replayer = shorten.Replayer(part, len(order.actors), self._policy.tells_costs)
            self._route = shorten.route(order.actors, self._mailbox.agents)
            if self._mailbox.me == LEADER:
                self._pass_on(shorten.EliminationState(), 0)
        else:
            self._schedule(order)

    def _schedule(self, order: pb.Order) -> None:
        assert self._part
        self._final = True
        schedule.check_durations(self._part.steps)
        if self._policy.allows(TIMES) or self._policy.allows(SCHEDULE):
            self._mailbox.send(LEADER, footprints=self._own_read_write_sets(self._part.steps))
        else:
            self._act_in_turn(order)

    def _act_in_turn(self, order: pb.Order) -> None:
        """Only the leader reports the whole schedule, so the others work out just that of their own steps."""
        assert self._part
        actors = order.actors[:]
        self._part.steps = schedule.placed_in_turn(self._part.steps, actors)
        plan_schedule = schedule.in_turn(actors if self._mailbox.me == LEADER else ())
        self._done(self._part, order, wire.schedule_to_proto(self.plan, plan_schedule))

    def _unmet_in(self, order: pb.Order) -> set[int]:
        if not order.HasField("last"):
            return set()
        last = order.last
        require(len(last.tokens) == self._mailbox.agents, "not one token for each agent")
        goals = {*self._task.public_goals, *self._task.private_goals}
        return goals - self._startup.tokens.holding(last.public, last.tokens[self._mailbox.me], goals)

    def _own_read_write_sets(self, steps: Sequence[GroundStep]) -> pb.Footprints:
        if self._policy.allows(TIMES):
            return wire.read_write_sets_to_proto(
                self.plan, schedule.timed_read_write_sets(steps, self._task.first_private)
            )
        return wire.read_write_sets_to_proto(
            self.plan, [schedule.read_write_set(s, self._task.first_private) for s in steps]
        )

    def on_replay(self, _: int, replay: pb.Replay) -> None:
        stage = replay.stage
        require(stage < len(self._route) and self._route[stage][0] == self._mailbox.me, "a replay out of turn")
        assert self._replayer
        require(self._policy.tells_costs or not replay.saved, "costs, in a search that has none")
        require(
            all(position < len(self._order.actors) for position in (*replay.kept, *replay.promising)), "no such step"
        )
        require(self._replayer.has_passed or not replay.HasField("adopt"), "a replay out of turn")
        elimination = wire.elimination_from_proto(replay)
        self._replayer.visit(elimination, *self._route[stage][1:])
        if stage + 1 < len(self._route):
            self._pass_on(elimination, stage + 1)
        elif following := elimination.next_pass(len(self._order.actors)):
            self._pass_on(following, 0)
        else:
            actors = [self._order.actors[position] for position in elimination.kept]
            kept = pb.Numbers(values=elimination.kept)
            self._mailbox.send_to_all(order=pb.Order(plan=self.plan, actors=actors, kept=kept))

    def _pass_on(self, elimination: shorten.EliminationState, stage: int) -> None:
        self._mailbox.send(self._route[stage][0], replay=wire.elimination_to_proto(elimination, self.plan, stage))

    def on_footprints(self, sender: int, read_write_sets: pb.Footprints) -> None:
        is_timed = self._policy.allows(TIMES)
        require(
            self._mailbox.me == LEADER and (is_timed or self._policy.allows(SCHEDULE)),
            "read-write sets nobody asked for",
        )
        actors: Sequence[int] = list(self._order.actors)
        own = [position for position, actor in enumerate(actors) if actor == sender]
        self._read_write_sets[sender] = wire.read_write_sets_from_proto(
            read_write_sets, own, is_timed, self._time_weight is not None
        )
        if len(self._read_write_sets) < self._mailbox.agents:
            return
        by_agent = {agent: iter(sets) for agent, sets in self._read_write_sets.items()}
        in_order = [next(by_agent[agent])._replace(sums=self.counters) for agent in actors]
        plan_schedule = schedule.build_schedule(actors, in_order, is_timed)
        message = wire.schedule_to_proto(self.plan, plan_schedule)
        if is_timed:
            for_makespan = self._policy.options.objective == "makespan"
            saving = schedule.overlap_saving(
                (e.duration or 0 for e in in_order), plan_schedule.duration or 0, self._time_weight
            )
            message.saving = wire.cost_to_bytes(saving) if saving else b""
            value = plan_schedule.duration or 0 if for_makespan else sum(each.cost for each in in_order) - saving
            if self._best is not None and value >= self._best:
                message = pb.Timetable(plan=self.plan, is_no_better=True)
            self.value = value
        self._mailbox.send_to_all(timetable=message)

    def on_timetable(self, _: int, message: pb.Timetable) -> None:
        assert self._part
        if message.is_no_better:
            self._done(None, self._order, message)
            return
        plan_schedule, count = wire.schedule_from_proto(message), len(self._order.actors)
        require(len(plan_schedule.starts) == len(plan_schedule.waits) == count, "a schedule of another plan")
        require(
            plan_schedule.duration is None or len(plan_schedule.after) == len(plan_schedule.begins) == count,
            "times of another plan",
        )
        if plan_schedule.duration is not None and self._time_weight:
            saving = wire.cost_from_bytes(message.saving) if message.saving else 0
            self.cost_of_time = saving + round(plan_schedule.duration * self._time_weight)
        is_of_use = self._policy.allows(SCHEDULE) or not self._policy.allows(TIMES)  # a holder makes its own
        if is_of_use:
            self._part.steps = schedule.placed(self._part.steps, plan_schedule)
        self._done(self._part, self._order, message)
