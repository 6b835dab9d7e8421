"""Seeded executions with reports, changes and broken links at random moments, compared with the world of `yard`.

Each acknowledged report counts, in order, before any step that it forbids is handed out.
"""

import math
import os
import random
from collections import Counter
from contextlib import suppress

import yard

from mabfws import InputError, Options, Status
from mabfws._execution.conductor import Request
from mabfws._execution.course import NotNowError
from mabfws._local.rig import Memory, Rig
from mabfws._options import SHARES
from mabfws._privacy.policy import COORDINATOR
from mabfws.v1 import coordinator_pb2 as api

RUNS = int(os.environ.get("MABFWS_TEST_RUNS", 30))
PARTIES = range(COORDINATOR, len(yard.AGENTS))


class Services(Rig):
    """As the services run: nobody holds a step back to check the whole plan, and a link can stall."""

    stalled = None  # a sender and a recipient

    def _admits(self, _):
        return True

    def seat(self, lost=()):
        super().seat(lost)
        self.stalled, self._held, seats = None, [], [*self.conductor.seats, COORDINATOR]
        for party in (self.conductor, *self._agents):
            party.post.take_outbox = self._stalling(party.post, seats)

    def _stalling(self, post, seats):
        take, held = post.take_outbox, []
        self._held.append((post, held))

        def take_outbox():
            mail = take()
            held.extend(each for each in mail if (seats[post.me], seats[each[0]]) == self.stalled)
            return [each for each in mail if (seats[post.me], seats[each[0]]) != self.stalled]

        return take_outbox

    def mend(self):
        self.stalled = None
        for post, held in self._held:
            post.outbox += held
            held.clear()
        for course in self.courses:
            course.changes += 1  # so that its mail is collected


class Run:
    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        own = [f"(through {agent} {gate})" for agent in yard.AGENTS for gate in yard.GATES]
        self.goals = {*dice.sample(own, 3), *dice.sample(sorted(yard.PUBLIC_GOALS), 3)}
        models = {factor.agent: factor for factor in yard.task_with(tuple(sorted(self.goals))).factors}
        options = Options(share=dice.choice(SHARES), seed=seed, time_limit=1, best_effort=True)
        self.rig = Services("job", models, options, Memory(), lambda: 0, dice.randint(1, 6))
        self.world, self.seen = yard.Yard(), Counter()
        self.running, self.started = {}, set()  # by position: the agent and the call
        self.unacknowledged = {}  # by place in the world's log: the agent
        self.request = None  # the client's, until it is answered
        self.asked, self.lost, self.left = None, set(), set()
        self.events = dice.randint(4, 16)
        self.pace = dice.choice([0.03, 0.1, 0.4])

    def play(self):
        rig, dice = self.rig, self.dice
        self.connect()
        for _ in range(20_000):
            rig.linger = math.inf if self.events or self.request else 0
            if rig.conductor and self.request and self.asked is not rig.conductor:
                self.asked = rig.conductor
                rig.conductor.amend(Request(self.request[0], str(self.request[2]), self.answer))
            rig.advance()
            if rig.has_ended:
                return self.judge()
            self.start_steps()
            self.unacknowledged = {at: n for at, n in self.unacknowledged.items() if not self.is_heard(n)}
            for position in [position for position in self.running if dice.random() < 0.08]:
                self.end_step(position)
            if dice.random() < 0.05 and (rig.stalled or not rig.conductor):
                rig.mend() if rig.conductor and dice.random() < 0.6 else self.connect()
            while self.events and rig.record.revision and dice.random() < self.pace:
                self.events -= 1
                with suppress(NotNowError):
                    dice.choice([self.tell] * 5 + [self.amend] * 2 + [self.stall, self.stall, self.crash, self.leave])()
        raise AssertionError("the job is stuck")

    def is_heard(self, index):
        return index != COORDINATOR and self.rig.courses[index].is_heard

    def connect(self):
        for course in self.rig.courses:
            course.attend(True)
        self.rig.seat(self.lost)

    def start_steps(self):
        for course in self.rig.courses:
            for position in sorted(course.dispatches.keys() - self.started):
                step = course.dispatches[position]
                call = (step.action, *step.arguments)
                assert self.world.allows(call, self.unacknowledged), f"{call} is forbidden: {self.world.log}"
                self.started.add(position)
                self.running[position] = course.me, call
                self.seen["steps"] += 1

    def statements(self, most, near=()):
        """Mostly about what is in play: what steps under way write, and what was last reported."""
        dice, busy = self.dice, self.request[1] if self.request else ()
        lately = [*near, *(name for _, call in self.running.values() for name in yard.effects(*call))]
        lately += self.world.log[-1] if self.world.log else ()
        every = yard.FACTS + yard.VALUES
        names = dice.sample(every + [name for name in lately if name in every] * 6, most)
        values = ((name, dice.randint(0, 7) if name in yard.VALUES else dice.random() < 0.5) for name in names)
        return {name: value for name, value in values if name not in busy}

    def end_step(self, position):
        """What the client's change is about is left alone until its answer, as either order would be right."""
        (index, call), dice = self.running[position], self.dice
        effects = yard.effects(*call)
        if self.request and not effects.keys().isdisjoint(self.request[1]):
            return
        has_failed = self.seen["failed"] < 2 and dice.random() < 0.1
        observed = self.statements(1, effects) if self.seen["observed"] < 4 and dice.random() < 0.3 else {}
        del self.running[position]
        self.rig.report(index, position, has_failed, [yard.text_of(*each) for each in observed.items()])
        for changes in filter(None, ({} if has_failed else effects, observed)):
            self.unacknowledged[self.world.add(changes)] = index
        if self.is_heard(index):
            self.unacknowledged = {at: n for at, n in self.unacknowledged.items() if n != index}
        self.seen.update(failed=has_failed, observed=len(observed))

    def change(self):
        dice, facts = self.dice, self.statements(self.dice.choice([1, 1, 2]))
        change = api.Change(facts=[yard.text_of(*each) for each in facts.items()])
        if dice.random() < 0.35 and not self.request:
            goal = dice.choice(sorted(yard.PUBLIC_GOALS))
            (change.withdraw if goal in self.goals and dice.random() < 0.7 else change.goals).append(goal)
        return change, facts

    def accept(self, change):
        self.goals = self.goals.difference(change.withdraw).union(change.goals)

    def present(self):
        return [index for index in range(len(yard.AGENTS)) if index not in self.lost | self.left]

    def tell(self):
        index, (change, facts) = self.dice.choice(self.present()), self.change()
        if self.dice.random() < 0.1:
            facts[own := f"through {yard.AGENTS[index]} {self.dice.choice(yard.GATES)}"] = False
            change.facts.append(yard.text_of(own, False))
        try:
            self.rig.courses[index].amend(change, now=self.rig.time)
        except InputError:
            assert change.withdraw  # it has yet to hear of that goal
            return
        self.accept(change)
        place = self.world.add(facts)
        if not self.is_heard(index):
            self.unacknowledged[place] = index
        self.seen["told"] += 1

    def amend(self):
        if not self.request and (made := self.change())[0].ByteSize():
            self.request, self.asked = (*made, self.world.add(made[1])), None
            self.unacknowledged[self.request[2]] = COORDINATOR

    def answer(self, error):
        (change, _, place), self.request = self.request, None
        del self.unacknowledged[place]
        if error:
            assert "is no public goal" in error
            self.world.log[place] = {}
        else:
            self.accept(change)
            self.seen["amended"] += 1

    def stall(self):
        if self.rig.conductor and not self.rig.stalled:
            self.rig.stalled = tuple(self.dice.sample(PARTIES, 2))
            self.seen["stalled"] += 1

    def crash(self):
        self.rig.crash(self.dice.choice(PARTIES))
        self.seen["crashed"] += 1

    def leave(self):
        """What a lost agent has yet to tell is lost with it, so one is lost only when there is no news."""
        rig, index = self.rig, self.dice.choice(self.present())
        if self.lost or self.left:
            return
        if self.dice.random() < 0.6:
            rig.courses[index].amend(api.Change(), takes_out=True)
            self.left.add(index)
        elif not (self.request or rig.record.amendments or any(course.has_news() for course in rig.courses)):
            for position in [position for position, (agent, _) in self.running.items() if agent == index]:
                _, call = self.running.pop(position)
                self.world.add(yard.effects(*call) if self.dice.random() < 0.5 else {})
            self.lost.add(index)
            rig.crash(index)
        self.seen.update(left=len(self.left), lost=len(self.lost))

    def judge(self):
        result, state = self.rig.result(), self.world.state()
        assert result.status.has_plan, result.message
        unmet = {goal for goal in self.goals if not yard.holds(goal, state)}
        assert unmet <= set(result.left_out), self.world.log
        if not self.lost:
            assert unmet == set(result.left_out), self.world.log
            assert (self.rig.conductor.outcome.status is Status.SOLVED) == (not unmet)
            assert self.left or not any(yard.is_in_reach(goal, state) for goal in unmet), self.world.log
        for known in (self.rig.courses[index].known for index in self.rig.conductor.seats):
            for name in yard.FACTS + yard.VALUES:
                key = ("", tuple(name.split()))
                assert key in known.doubted or known.believes(key, state.get(name, False)), (name, self.world.log)
        return self.seen + Counter([result.status])


def test_each_acknowledged_report_counts_in_order_before_any_step_that_it_forbids():
    seen = Counter()
    for seed in range(RUNS):
        print("seed", seed)
        seen += Run(seed).play()
    print(dict(seen))
    kinds = (
        "steps",
        "failed",
        "observed",
        "told",
        "amended",
        "stalled",
        "crashed",
        "left",
        Status.SOLVED,
        Status.PARTIAL,
    )
    assert all(seen[kind] for kind in kinds)
