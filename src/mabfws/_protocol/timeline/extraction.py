"""From a timeline to each agent's own part of the plan. In a timed task the search has scheduled it."""

from collections.abc import Callable, Iterator, Sequence

from mabfws._costs import ONE
from mabfws._formulas.constraints import step_preference_text
from mabfws._grounding.reads import WrittenReads
from mabfws._grounding.steps import ground_step
from mabfws._grounding.task import GroundEffect, GroundStep
from mabfws._grounding.timeline_task import TICKS, Role
from mabfws._plans import schedule
from mabfws._plans.part import Part
from mabfws._privacy.policy import LEADER, Policy
from mabfws._protocol.extraction import PlanExtraction
from mabfws._protocol.startup.rounds import StartupResult
from mabfws._protocol.timeline.planning import TimelinePlanning
from mabfws._protocol.timeline.replay import OldMove, OldPlan, timed_blocks
from mabfws._protocol.transport import wire
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import peer_pb2 as pb

_UNITS_A_TICK = ONE // TICKS


class TimelineExtraction(PlanExtraction):
    def __init__(
        self,
        plan: int,
        mailbox: Mailbox,
        policy: Policy,
        startup: StartupResult,
        reads: WrittenReads | None,
        done: Callable[[Part | None, pb.Order, pb.Timetable], None],
        planning: TimelinePlanning,
    ) -> None:
        super().__init__(plan, mailbox, policy, startup, reads, None, done)
        assert startup.task.timeline
        self._planning, self._timeline = planning, startup.task.timeline
        self._time_weight, self._holder_shortens = self._timeline.time_weight, False
        self._blocks = list(timed_blocks(startup.task))
        self._moves: list[
            tuple[int, int, bool]
        ] = []  # the last first: the steps after it, its action, and if it is one
        self._ends: dict[int, tuple[int, int, int, Sequence[int]]] = {}  # by `running` fact, until its start is met
        self._violated: list[str] = []
        self._last = 0  # the plan's node, in its search
        self._total = 0

    def begin(self, settles: bool) -> None:
        """As the finder."""
        search, node = self._planning.goal() or (self._planning.nearest()[1:] if settles else (0, 0))
        require(node, "a plan that was never found")
        attempt, self.is_repaired = self._planning.search(search), bool(self._planning.is_repaired)
        self._last = attempt.search.tidied(node)
        timeline = pb.Timeline(**attempt.codec.pack(self._last))
        if not self._policy.tells_costs:  # an agent that is alone counts them all the same
            timeline.ClearField("cost")
        self._trace_from(self._last, pb.Trace(plan=self.plan, lane=search, timeline=timeline))

    def on_trace(self, sender: int, trace: pb.Trace) -> None:
        """It passes on only what it has checked."""
        codec = self._planning.search(trace.lane).codec
        codec.unpack(trace.timeline, sender)
        so_far = pb.Trace(plan=self.plan, lane=trace.lane, actors=trace.actors, timeline=trace.timeline)
        self._trace_from(codec.node(trace.state), so_far)

    def _trace_from(self, node: int, so_far: pb.Trace) -> None:
        actions, origin = self._planning.search(so_far.lane).tree.trace(node)
        for action, begins, duration, cost, tallies in actions:
            numbers, block = next(each for each in self._blocks if action in each[0])
            is_step = block.role in (Role.WHOLE, Role.START)
            self._moves.append((len(so_far.actors), action, is_step))
            if block.role is Role.END:
                self._ends[block.running[action - numbers.start]] = action, begins, cost, tallies
            elif is_step:
                end = self._ends.pop(block.running[action - numbers.start], None) if block.running else None
                self._from_the_end[len(so_far.actors)] = (
                    action,
                    self._step(action, begins, duration, cost, tallies, end),
                )
                so_far.actors.append(self._mailbox.me)
        if origin:
            sender, so_far.state = origin
            self._mailbox.send(sender, trace=so_far)
        else:
            order = pb.Order(plan=self.plan, actors=so_far.actors[::-1], lane=so_far.lane, timeline=so_far.timeline)
            self._mailbox.send_to_all(order=order)

    def _step(
        self,
        action: int,
        begins: int,
        duration: int,
        cost: int,
        tallies: Sequence[int],
        end: tuple[int, int, int, Sequence[int]] | None,
    ) -> GroundStep:
        step = ground_step(self._task, action, b"", (cost, 0))
        assert step
        if end and (last := ground_step(self._task, end[0], b"", (end[2], 0))):
            step = step._replace(cost=cost + last.cost, effects=[*step.effects, *last.effects])
            duration, tallies = end[1] - begins, [one + other for one, other in zip(tallies, end[3], strict=True)]
        for tally, count in zip(self._timeline.tallies, tallies, strict=True):
            if tally.preference is not None:
                self._violated += [step_preference_text(tally.preference, step.action, step.arguments)] * count
        self._total += step.cost
        step = step._replace(effects=list(map(self._without_tallies, step.effects)), duration_expression=None)
        step = step._replace(pre=(True, [step.pre, (False, [(True, ()), *sorted(set(self._judged_with(step)))])]))
        if self._time_weight is None:
            return step
        lasts = duration * _UNITS_A_TICK
        return step._replace(
            cost=step.cost + round(lasts * self._time_weight), begins=begins * _UNITS_A_TICK, duration=lasts
        )

    def _without_tallies(self, effect: GroundEffect) -> GroundEffect:
        if not effect.numeric_effect:
            return effect
        tallies = {tally.fluent for tally in self._timeline.tallies}
        changes = [change for change in effect.numeric_effect.changes if change.fluent not in tallies]
        return effect._replace(numeric_effect=effect.numeric_effect._replace(changes=changes))

    def _judged_with(self, step: GroundStep) -> Iterator[int]:
        """A step that changes a constraint's variable counts as reading the others, so a schedule keeps their order."""
        written = {fact for effect in step.effects for fact in (*effect.add, *effect.delete)}
        written.update(
            c.fluent for effect in step.effects if effect.numeric_effect for c in effect.numeric_effect.changes
        )
        groups = (each.variables for rule in self._timeline.rules for each in rule.constraints if each.marks)
        for variables in (self._timeline.watched, *groups):
            yield from () if written.isdisjoint(variables) else variables

    def _unmet_in(self, order: pb.Order) -> set[int]:
        require(order.HasField("timeline") and not self._ends, "a plan without its timeline")
        attempt = self._planning.search(order.lane)
        self._last = self._last or attempt.codec.unpack(order.timeline, self._mailbox.me)
        goals = {*self._task.public_goals, *self._task.private_goals}
        return goals - attempt.tree.holding(self._last, goals)

    def _finish(self, part: Part, order: pb.Order) -> None:
        tree, is_leader, count = self._planning.search(order.lane).tree, self._mailbox.me == LEADER, len(order.actors)
        broken = [self._timeline.rules[place] for place in tree.violated(self._last)]
        require(all(rule.weight is not None for rule in broken), "a plan that breaks a constraint")
        part.violated = [*self._violated[::-1], *(rule.text for rule in broken if not rule.is_public)]
        part.violated_in_public = [rule.text for rule in broken if rule.is_public]
        part.penalty = sum(rule.weight or 0 for rule in broken if is_leader or not rule.is_public)
        part.left_out = [goal for goal in part.left_out if "()" not in goal]
        self._total += part.penalty
        moves = [OldMove(count - 1 - later, [action], is_step) for later, action, is_step in reversed(self._moves)]
        self._planning.take_plan(OldPlan(list(order.actors), moves), tree.value_of(self._last))
        if self._time_weight is None:
            self._schedule(order)
            return
        self._final, part.has_fixed_times, duration = True, True, tree.end(self._last) * _UNITS_A_TICK
        self._total += round(duration * self._time_weight) * is_leader
        schedule.check_durations(part.steps)
        part.steps = [step._replace(start=step.position) for step in part.steps]
        timetable = pb.Timetable(plan=self.plan, starts=range(count), waits=wire.rows_to_proto([()] * count))
        timetable.duration = wire.cost_to_bytes(duration)
        self._done(part, order, timetable)

    def _own_read_write_sets(self, steps: Sequence[GroundStep]) -> pb.Footprints:
        """A step lasts as long as it costs, and one that gains takes no time."""
        return super()._own_read_write_sets([step._replace(cost=max(step.cost, 0)) for step in steps])

    @property
    def cost(self) -> int:
        """Its share of the metric's change."""
        return self._total
