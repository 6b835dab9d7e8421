"""Seeded executions with reports, changes and broken links at random moments, compared with the world of `yard`.

Each acknowledged report counts, in order, before any step that it forbids is handed out.
"""

import math
import os
import random
from collections import Counter
from contextlib import suppress

import yard

from mabfws import Change, InputError, Options, Status
from mabfws._execution.coordinator import ChangeRequest
from mabfws._execution.state import NotNowError
from mabfws._formulas.printing import formula_text
from mabfws._local.execution import LocalExecution, Memory
from mabfws._options import SHARES
from mabfws._privacy.policy import COORDINATOR
from mabfws.v1 import coordinator_pb2 as api

RUNS = int(os.environ.get("MABFWS_TEST_RUNS", 30))
PARTIES = range(COORDINATOR, len(yard.AGENTS))


class Services(LocalExecution):
    """As the services run: nobody holds a step back to check the whole plan, and a link can stall."""

    stalled = None  # a sender and a recipient

    def _admits(self, _):
        return True

    def seat(self, lost=()):
        super().seat(lost)
        self.stalled, self._held, seats = None, [], [*self.conductor.seats, COORDINATOR]
        for party in (self.conductor, *self._agents):
            party.mailbox.take_outbox = self._stalling(party.mailbox, seats)

    def _stalling(self, mailbox, seats):
        take, held = mailbox.take_outbox, []
        self._held.append((mailbox, held))

        def take_outbox():
            mail = take()
            held.extend(each for each in mail if (seats[mailbox.me], seats[each[0]]) == self.stalled)
            return [each for each in mail if (seats[mailbox.me], seats[each[0]]) != self.stalled]

        return take_outbox

    def mend(self):
        self.stalled = None
        for mailbox, held in self._held:
            mailbox.outbox += held
            held.clear()
        for course in self.courses:
            course.changes += 1  # so that its mail is collected


class Run:
    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        own = [f"(through {agent} {gate})" for agent in yard.AGENTS for gate in yard.GATES]
        self.goals = {*dice.sample(own, 4), *dice.sample(sorted(yard.PUBLIC_GOALS), 3)}
        models = {factor.agent: factor for factor in yard.task_with(tuple(sorted(self.goals))).factors}
        options = Options(share=dice.choice(SHARES), seed=seed, time_limit=1, best_effort=True)
        self.rig = Services("job", models, options, Memory(), lambda: 0, dice.randint(1, 6))
        self.world, self.seen = yard.Yard(), Counter()
        self.running, self.started = {}, set()  # by position: the agent and the call
        self.unacknowledged = {}  # by place in the world's log: the agent
        self.request = None  # the client's, until it is answered
        self.asked, self.lost, self.left = None, set(), set()
        self.events, self.last_goal = dice.randint(6, 16), None

    def play(self):
        rig, dice = self.rig, self.dice
        self.connect()
        for _ in range(20_000):
            rig.linger = math.inf if self.events > 0 or self.request else 0
            if rig.conductor and self.request and self.asked is not rig.conductor:
                self.asked = rig.conductor
                rig.conductor.amend(ChangeRequest(self.request[0], str(self.request[2]), self.answer))
            before = len(self.started), rig.record.revision
            rig.advance()
            if rig.has_ended:
                return self.judge()
            self.start_steps()
            self.unacknowledged = {at: n for at, n in self.unacknowledged.items() if not self.is_heard(n)}
            if rig.conductor and rig.is_quiet and not (rig.stalled or self.request or rig.conductor.is_revising):
                self.compare()
            for position in [position for position in self.running if dice.random() < 0.1]:
                self.end_step(position)
            if dice.random() < 0.08 and (rig.stalled or not rig.conductor):
                rig.mend() if rig.conductor and dice.random() < 0.8 else self.connect()
            # Races are most likely as a step begins, around the end of a revision, and while a report is on its way.
            is_tense = before != (len(self.started), rig.record.revision) or any(map(self.has_stored, rig.courses))
            chance = 0.3 if is_tense else 0.1 if self.unacknowledged else 0.01
            while self.events > 0 and rig.record.revision and dice.random() < chance:
                self.events, chance = self.events - 1, 0.4
                with suppress(NotNowError):
                    dice.choice(
                        [self.tell] * 7 + [self.amend, self.stall, self.end_any] * 3 + [self.crash, self.leave]
                    )()
        raise AssertionError("the job is stuck")

    def has_stored(self, course):
        return course._revised and course._revised.standing.revision > course.revision and self.dice.random() < 0.1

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

    def statement(self, near=None):
        """Mostly one that forbids a step to come, or is about what was last written."""
        dice, every = self.dice, yard.FACTS + yard.VALUES
        steps = (item.step for each in self.rig.courses for item in each.items.values() if item.step)
        lately = [name for name in near or (self.world.log or [[{}]])[-1][-1] if name in every]
        lately = lately or [name for _, call in self.running.values() for name in yard.effects(*call) if name in every]
        kinds = [[yard.forbidding(s.action, *s.arguments) for s in steps if s.position not in self.started]] * 2
        state = self.world.state() | (near or {})
        for names in (lately, lately, every):
            kinds.append([{n: dice.randint(0, 7) if n in yard.VALUES else not state.get(n)} for n in names])
        said = dice.choice(dice.choice([kind for kind in kinds if kind]))
        return {} if self.request and said.keys() & self.request[1] else said

    def end_any(self):
        if self.running:
            self.end_step(self.dice.choice(sorted(self.running)))

    def end_step(self, position):
        """What the client's change is about is left alone until its answer, as either order would be right."""
        (index, call), dice = self.running[position], self.dice
        effects = yard.effects(*call)
        if self.request and not effects.keys().isdisjoint(self.request[1]):
            return
        has_failed = self.seen["failed"] < 2 and dice.random() < 0.05
        observed = self.statement(effects) if self.seen["observed"] < 3 and dice.random() < 0.2 else {}
        del self.running[position]
        self.rig.report(index, position, has_failed, [yard.text_of(*each) for each in observed.items()])
        self.note(index, {} if has_failed else effects, observed)
        self.seen.update(failed=has_failed, observed=len(observed))

    def note(self, index, *changes):
        place = self.world.add(*changes)
        if not self.is_heard(index):
            self.unacknowledged[place] = index

    def change(self):
        dice, facts = self.dice, self.statement()
        change = api.Change(facts=[yard.text_of(*each) for each in facts.items()])
        if dice.random() < (0.6 if self.last_goal else 0.3) and not self.request:
            goal = self.last_goal or dice.choice(sorted(yard.PUBLIC_GOALS))
            self.last_goal = None if self.last_goal else goal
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
        self.note(index, facts)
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
            self.world.log[place] = [{}]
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

    def compare(self):
        """When all is said, every agent knows the world and the public goals."""
        state = self.world.state()
        for known in (self.rig.courses[index].known for index in self.rig.conductor.seats):
            for name in yard.FACTS + yard.VALUES:
                key = ("", tuple(name.split()))
                assert key in known.doubted or known.believes(key, state.get(name, False)), (name, self.world.log)
            goals = set(map(formula_text, (*known.shared, *known.goals)))
            assert goals & yard.PUBLIC_GOALS.keys() == self.goals & yard.PUBLIC_GOALS.keys()

    def judge(self):
        result, state = self.rig.result(), self.world.state()
        assert result.status.has_plan, result.message
        unmet = {goal for goal in self.goals if not yard.holds(goal, state)}
        assert unmet <= set(result.left_out), self.world.log
        if not self.lost:
            assert unmet == set(result.left_out), self.world.log
            assert (self.rig.conductor.outcome.status is Status.SOLVED) == (not unmet)
            assert self.left or not any(yard.is_in_reach(goal, state) for goal in unmet), self.world.log
        self.compare()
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


# Races that few seeds come upon.

ANN, BOB, CAT = range(3)


def rig_for(*goals, attended=True):
    models = {factor.agent: factor for factor in yard.task_with(goals).factors}
    rig = Services("job", models, Options(), Memory(), lambda: 0, 1)
    rig.linger = math.inf
    for course in rig.courses:
        course.attend(attended)
    rig.seat()
    return settle(rig)


def settle(rig):
    for _ in range(150):
        rig.advance()
    return rig


def under_way(rig):
    return [" ".join((step.action, *step.arguments)) for each in rig.courses for step in each.dispatches.values()]


def begin_revision_without_cat(rig):
    rig.stalled = (COORDINATOR, CAT)
    rig.amend(ANN, Change(facts="(dry)"))
    settle(rig)


def test_a_report_undoes_a_step_that_had_ended_though_the_revision_takes_it_to_be_under_way():
    rig = rig_for("(through cat south)")
    begin_revision_without_cat(rig)
    rig.report(BOB, *rig.courses[BOB].under_way, False, ())
    rig.amend(CAT, Change(facts="(not (open south))"))
    rig.mend()
    rig.stalled = (BOB, CAT)
    settle(rig).mend()
    assert under_way(settle(rig)) == ["raise bob south"]


def test_the_later_word_on_a_goal_stands_though_it_comes_in_an_earlier_revision():
    rig = rig_for("(open south)")
    begin_revision_without_cat(rig)
    rig.amend(BOB, Change(withdraw="(open south)"))
    rig.amend(CAT, Change(goals="(open south)"))
    rig.mend()
    assert all(list(map(formula_text, course.known.shared)) == ["(open south)"] for course in settle(rig).courses)


def test_no_step_begins_between_the_clients_answer_and_the_revision():
    rig = rig_for("(through cat north)", attended=False)

    def answer(error):
        assert not error
        rig.stalled = (COORDINATOR, CAT)
        rig.attend(CAT)

    rig.conductor.amend(ChangeRequest(api.Change(facts=["(not (open north))"]), "", answer))
    assert (under_way(settle(rig)), rig.stalled) == ([], (COORDINATOR, CAT))


def test_no_step_begins_between_two_revisions_if_a_report_was_answered_in_the_first():
    rig = rig_for("(through cat north)", attended=False)
    rig.amend(BOB, Change(facts="(dry)"))
    while not rig.courses[BOB].is_heard:
        rig.advance()
    rig.amend(BOB, Change(facts="(not (open north))"))
    assert rig.courses[BOB].is_heard
    rig.attend(CAT)
    assert under_way(settle(rig)) == []


def test_a_steps_end_is_not_told_ahead_of_what_was_observed():
    rig = rig_for("(through cat south)")
    rig.stalled = (BOB, COORDINATOR)
    rig.report(BOB, *rig.courses[BOB].under_way, False, ["(not (open south))"])
    assert under_way(settle(rig)) == []
