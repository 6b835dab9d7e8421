"""From a timetable to one owner's part of the plan.

Each agent tells only how many steps it has, and which of them use a public lock or a handed order. Those are put in
order of time, and every other step just before its agent's next one.
"""

from collections.abc import Sequence

from mabfws._costs import ONE, to_units
from mabfws._formulas.constraints import is_public, preference_text
from mabfws._grounding.task import GroundEffect, GroundStep
from mabfws._plans.part import Part
from mabfws._plans.schedule import Schedule
from mabfws._privacy.policy import LEADER
from mabfws._protocol.routed.survey import Surveyed
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._recognition.model import TICKS
from mabfws._timetable.steps import OwnStep, checked_steps
from mabfws._timetable.timetable import Timetable
from mabfws.v1 import peer_pb2 as pb

_MAX_STEPS = 1 << 24
_UNITS_A_TICK = ONE // TICKS


class Handover:
    def __init__(self, mailbox: Mailbox, surveyed: Surveyed, timetable: Timetable, plan: int) -> None:
        self.plan = plan
        self.part: Part | None = None
        self.actors: list[int] = []
        self.schedule = Schedule((), ())
        self.has_prices = False  # in its share
        self.cost = 0  # its share of the metric's change
        self._mailbox, self._surveyed, self._requests = mailbox, surveyed, timetable.services.requests
        self._told: dict[int, pb.Steps] = {}
        factor = surveyed.factor
        self._steps, self._violated = checked_steps(factor, timetable)
        public = (each for each in factor.preferences if is_public(factor, each.constraints))
        self._preferences = sorted({preference_text(each): each.weight for each in public}.items())
        self._goal_times = timetable.goal_times
        self._first_private = len(surveyed.locks) + surveyed.pooled
        self._locks = {lock: number for number, lock in enumerate(surveyed.locks)}
        told = pb.Steps(plan=plan, count=len(self._steps), end=timetable.end * (surveyed.time_weight is not None))
        for place, step in enumerate(self._steps):
            for use in self._public_uses(step):
                told.places.append(place)
                told.begins.append(step.begins)
                told.uses.append(use)
        told.fulfilled.extend(n for n, (text, _) in enumerate(self._preferences) if text not in self._violated)
        mailbox.send_to_all(steps=told)

    def _public_uses(self, step: OwnStep) -> list[int]:
        requests, first = self._requests, len(self._locks)
        uses = [self._locks[step.lock]] if step.lock and step.lock in self._locks else []
        uses += [first + step.takes - 1] if step.takes is not None and requests[step.takes].before else []
        return uses + ([first + step.gives] if step.gives is not None and requests[step.gives].after else [])

    def take(self, sender: int, told: pb.Steps) -> None:
        require(sender not in self._told and len(told.places) == len(told.begins) == len(told.uses), "steps told twice")
        is_in_order = all(list(each) == sorted(each) for each in (told.places, told.begins))
        is_in_order &= max(told.places, default=-1) < told.count
        require(is_in_order and told.count < _MAX_STEPS, "steps out of order")
        self._told[sender] = told
        if len(self._told) == self._mailbox.agents:
            self._finish([each for _, each in sorted(self._told.items())])

    def _number(self, told: Sequence[pb.Steps]) -> None:
        starts: list[int] = []
        waits: list[tuple[int, ...]] = []
        positions: list[list[int]] = [[] for _ in told]

        def place_until(agent: int, count: int) -> None:
            own = positions[agent]
            more, first = max(count - len(own), 0), starts[own[-1]] + 1 if own else 0
            own += range(len(starts), len(starts) + more)
            starts.extend(range(first, first + more))
            waits.extend([()] * more)
            self.actors += [agent] * more

        last_user: dict[int, int] = {}
        events = (
            (*each, agent)
            for agent, own in enumerate(told)
            for each in zip(own.begins, own.places, own.uses, strict=True)
        )
        for _, agent, place, use in sorted((begins, agent, place, use) for begins, place, use, agent in events):
            place_until(agent, place + 1)
            position, earlier = positions[agent][place], last_user.get(use)
            if earlier is not None and self.actors[earlier] != agent:
                waits[position] = tuple(sorted({*waits[position], earlier}))
                starts[position] = max(starts[position], starts[earlier] + 1)
            last_user[use] = position
        for agent, own in enumerate(told):
            place_until(agent, own.count)
        self.schedule = Schedule(starts, waits)

    def _finish(self, told: Sequence[pb.Steps]) -> None:
        self._number(told)
        me, weight, factor = self._mailbox.me, self._surveyed.time_weight, self._surveyed.factor
        positions = (position for position, agent in enumerate(self.actors) if agent == me)
        steps = list(map(self._ground, self._steps, positions))
        fulfilled = {number for each in told for number in each.fulfilled}
        in_public = [each for number, each in enumerate(self._preferences) if number not in fulfilled]
        own = [(preference_text(p), p.weight) for p in factor.preferences if not is_public(factor, p.constraints)]
        own = [each for each in own if each[0] in self._violated]
        self.part = part = Part(self.plan, steps, (), (True, ()), self._first_private, False, time_weight=weight)
        part.violated, part.violated_in_public = [text for text, _ in own], [text for text, _ in in_public]
        part.penalty = sum(to_units(each) for _, each in own + in_public * (me == LEADER))
        if self._surveyed.objective.flow:
            part.flow = part.penalty + self._goal_times * _UNITS_A_TICK
        self.has_prices = bool(own) or any(step.cost for step in self._steps)
        self.cost = part.penalty + sum(to_units(step.cost) for step in self._steps)
        if weight is not None:
            part.has_fixed_times, duration = True, max(each.end for each in told) * _UNITS_A_TICK
            self.schedule = self.schedule._replace(duration=duration)
            self.cost += round(duration * weight) * (me == LEADER)

    def _ground(self, step: OwnStep, position: int) -> GroundStep:
        """Its facts stand for its vehicle, its lock and its order, which is all that a schedule needs."""
        private = self._first_private + 2 * step.vehicle, *(self._first_private + 2 * each + 1 for each in step.shares)
        facts, weight = [*self._public_uses(step), *private], self._surveyed.time_weight
        schedule, effects = self.schedule, [GroundEffect((True, ()), facts, (), 0)]
        ground = GroundStep(step.action, step.arguments, to_units(step.cost), (True, ()), effects, position)
        ground = ground._replace(start=schedule.starts[position], waits=schedule.waits[position])
        if weight is None:
            return ground
        lasts = (step.duration or 0) * _UNITS_A_TICK
        return ground._replace(
            cost=ground.cost + round(lasts * weight), begins=step.begins * _UNITS_A_TICK, duration=lasts
        )
