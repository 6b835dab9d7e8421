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
from mabfws._execution.client_changes import ChangeRequest
from mabfws._execution.state import NotNowError
from mabfws._formulas.printing import formula_text
from mabfws._local.execution import LocalExecution, Memory
from mabfws._options import SEARCH_SHARES
from mabfws._privacy.policy import COORDINATOR
from mabfws.v1 import coordinator_pb2 as api

RUNS = int(os.environ.get("MABFWS_TEST_RUNS", 30))
PARTIES = range(COORDINATOR, len(yard.AGENTS))


class Services(LocalExecution):
    """As the services run: nobody holds a step back to check the whole plan, and a link can stall."""

    stalled = None  # a sender and a recipient

    def _admits(self, _):
        return True

    def connect(self, lost=()):
        super().connect(lost)
        self.stalled, self._held, active = None, [], [*self.coordinator.active, COORDINATOR]
        for party in (self.coordinator, *self._agents):
            party.mailbox.take_outbox = self._stalling(party.mailbox, active)

    def _stalling(self, mailbox, active):
        take, held = mailbox.take_outbox, []
        self._held.append((mailbox, held))

        def take_outbox():
            mail = take()
            held.extend(each for each in mail if (active[mailbox.me], active[each[0]]) == self.stalled)
            return [each for each in mail if (active[mailbox.me], active[each[0]]) != self.stalled]

        return take_outbox

    def unstall(self):
        self.stalled = None
        for mailbox, held in self._held:
            mailbox.outbox += held
            held.clear()
        for state in self.states:
            state.changes += 1  # so that its mail is collected


class Run:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        own = [f"(through {agent} {gate})" for agent in yard.AGENTS for gate in yard.GATES]
        self.goals = {*rng.sample(own, 4), *rng.sample(sorted(yard.PUBLIC_GOALS), 3)}
        models = {factor.agent: factor for factor in yard.task_with(tuple(sorted(self.goals))).factors}
        options = Options(share=rng.choice(SEARCH_SHARES), seed=seed, time_limit=1, best_effort=True)
        self.execution = Services("job", models, options, Memory(), lambda: 0, rng.randint(1, 6))
        self.world, self.seen = yard.Yard(), Counter()
        self.running, self.started = {}, set()  # by position: the agent and the call
        self.unacknowledged = {}  # by place in the world's log: the agent
        self.request = None  # the client's, until it is answered
        self.asked, self.lost, self.left = None, set(), set()
        self.events, self.last_goal = rng.randint(6, 16), None

    def run(self):
        execution, rng = self.execution, self.rng
        self.connect()
        for _ in range(20_000):
            execution.linger = math.inf if self.events > 0 or self.request else 0
            if execution.coordinator and self.request and self.asked is not execution.coordinator:
                self.asked = execution.coordinator
                execution.coordinator.amend(ChangeRequest(self.request[0], str(self.request[2]), self.answer))
            before = len(self.started), execution.record.revision
            execution.advance()
            if execution.has_ended:
                return self.judge()
            self.start_steps()
            self.unacknowledged = {at: n for at, n in self.unacknowledged.items() if not self.is_heard(n)}
            if (
                execution.coordinator
                and execution.is_quiet
                and not (execution.stalled or self.request or execution.coordinator.is_revising)
            ):
                self.compare()
            for position in [position for position in self.running if rng.random() < 0.1]:
                self.end_step(position)
            if rng.random() < 0.08 and (execution.stalled or not execution.coordinator):
                execution.unstall() if execution.coordinator and rng.random() < 0.8 else self.connect()
            # Races are most likely as a step begins, around the end of a revision, and while a report is on its way.
            is_tense = before != (len(self.started), execution.record.revision) or any(
                map(self.has_stored, execution.states)
            )
            chance = 0.3 if is_tense else 0.1 if self.unacknowledged else 0.01
            while self.events > 0 and execution.record.revision and rng.random() < chance:
                self.events, chance = self.events - 1, 0.4
                with suppress(NotNowError):
                    rng.choice(
                        [self.tell] * 7 + [self.amend, self.stall, self.end_any] * 3 + [self.crash, self.leave]
                    )()
        raise AssertionError("the job is stuck")

    def has_stored(self, state):
        return state.revised and state.revised.standing.revision > state.revision and self.rng.random() < 0.1

    def is_heard(self, index):
        return index != COORDINATOR and self.execution.states[index].is_heard

    def connect(self):
        for state in self.execution.states:
            state.attend(True)
        self.execution.connect(self.lost)

    def start_steps(self):
        for state in self.execution.states:
            for position in sorted(state.dispatches.keys() - self.started):
                step = state.dispatches[position]
                call = (step.action, *step.arguments)
                assert self.world.allows(call, self.unacknowledged), f"{call} is forbidden: {self.world.log}"
                self.started.add(position)
                self.running[position] = state.me, call
                self.seen["steps"] += 1

    def statement(self, near=None):
        """Mostly one that forbids a step to come, or is about what was last written."""
        rng, every = self.rng, yard.FACTS + yard.VALUES
        steps = (item.step for each in self.execution.states for item in each.pending.values() if item.step)
        lately = [name for name in near or (self.world.log or [[{}]])[-1][-1] if name in every]
        lately = lately or [name for _, call in self.running.values() for name in yard.effects(*call) if name in every]
        kinds = [[yard.forbidding(s.action, *s.arguments) for s in steps if s.position not in self.started]] * 2
        state = self.world.state() | (near or {})
        for names in (lately, lately, every):
            kinds.append([{n: rng.randint(0, 7) if n in yard.VALUES else not state.get(n)} for n in names])
        said = rng.choice(rng.choice([kind for kind in kinds if kind]))
        return {} if self.request and said.keys() & self.request[1] else said

    def end_any(self):
        if self.running:
            self.end_step(self.rng.choice(sorted(self.running)))

    def end_step(self, position):
        """What the client's change is about is left alone until its answer, as either order would be right."""
        (index, call), rng = self.running[position], self.rng
        effects = yard.effects(*call)
        if self.request and not effects.keys().isdisjoint(self.request[1]):
            return
        has_failed = self.seen["failed"] < 2 and rng.random() < 0.05
        observed = self.statement(effects) if self.seen["observed"] < 3 and rng.random() < 0.2 else {}
        del self.running[position]
        self.execution.report(index, position, has_failed, [yard.text_of(*each) for each in observed.items()])
        self.note(index, {} if has_failed else effects, observed)
        self.seen.update(failed=has_failed, observed=len(observed))

    def note(self, index, *changes):
        place = self.world.add(*changes)
        if not self.is_heard(index):
            self.unacknowledged[place] = index

    def change(self):
        rng, facts = self.rng, self.statement()
        change = api.Change(facts=[yard.text_of(*each) for each in facts.items()])
        if rng.random() < (0.6 if self.last_goal else 0.3) and not self.request:
            goal = self.last_goal or rng.choice(sorted(yard.PUBLIC_GOALS))
            self.last_goal = None if self.last_goal else goal
            (change.withdraw if goal in self.goals and rng.random() < 0.7 else change.goals).append(goal)
        return change, facts

    def accept(self, change):
        self.goals = self.goals.difference(change.withdraw).union(change.goals)

    def present(self):
        return [index for index in range(len(yard.AGENTS)) if index not in self.lost | self.left]

    def tell(self):
        index, (change, facts) = self.rng.choice(self.present()), self.change()
        if self.rng.random() < 0.1:
            facts[own := f"through {yard.AGENTS[index]} {self.rng.choice(yard.GATES)}"] = False
            change.facts.append(yard.text_of(own, False))
        try:
            self.execution.states[index].amend(change, now=self.execution.time)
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
        if self.execution.coordinator and not self.execution.stalled:
            self.execution.stalled = tuple(self.rng.sample(PARTIES, 2))
            self.seen["stalled"] += 1

    def crash(self):
        self.execution.crash(self.rng.choice(PARTIES))
        self.seen["crashed"] += 1

    def leave(self):
        """What a lost agent has yet to tell is lost with it, so one is lost only when there is no news."""
        execution, index = self.execution, self.rng.choice(self.present())
        if self.lost or self.left:
            return
        if self.rng.random() < 0.6:
            execution.states[index].amend(api.Change(), takes_out=True)
            self.left.add(index)
        elif not (self.request or execution.record.amendments or any(state.has_news() for state in execution.states)):
            for position in [position for position, (agent, _) in self.running.items() if agent == index]:
                _, call = self.running.pop(position)
                self.world.add(yard.effects(*call) if self.rng.random() < 0.5 else {})
            self.lost.add(index)
            execution.crash(index)
        self.seen.update(left=len(self.left), lost=len(self.lost))

    def compare(self):
        """When all is said, every agent knows the world and the public goals."""
        state = self.world.state()
        for belief in (self.execution.states[index].belief for index in self.execution.coordinator.active):
            for name in yard.FACTS + yard.VALUES:
                key = ("", tuple(name.split()))
                assert key in belief.doubted or belief.believes(key, state.get(name, False)), (name, self.world.log)
            goals = set(map(formula_text, (*belief.shared, *belief.goals)))
            assert goals & yard.PUBLIC_GOALS.keys() == self.goals & yard.PUBLIC_GOALS.keys()

    def judge(self):
        result, state = self.execution.result(), self.world.state()
        assert result.status.has_plan, result.message
        unmet = {goal for goal in self.goals if not yard.holds(goal, state)}
        assert unmet <= set(result.left_out), self.world.log
        if not self.lost:
            assert unmet == set(result.left_out), self.world.log
            assert (self.execution.coordinator.outcome.status is Status.SOLVED) == (not unmet)
            assert self.left or not any(yard.is_in_reach(goal, state) for goal in unmet), self.world.log
        self.compare()
        return self.seen + Counter([result.status])


def test_each_acknowledged_report_counts_in_order_before_any_step_that_it_forbids(monkeypatch):
    seen = Counter()
    for seed in range(RUNS):
        print("seed", seed)
        monkeypatch.setattr("mabfws._execution.state.CUT_BYTES", -(10**9) if seed % 2 else 10**9)
        seen += Run(seed).run()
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


def execution_for(*goals, attended=True):
    models = {factor.agent: factor for factor in yard.task_with(goals).factors}
    execution = Services("job", models, Options(), Memory(), lambda: 0, 1)
    execution.linger = math.inf
    for state in execution.states:
        state.attend(attended)
    execution.connect()
    return settle(execution)


def settle(execution):
    for _ in range(150):
        execution.advance()
    return execution


def under_way(execution):
    return [" ".join((step.action, *step.arguments)) for each in execution.states for step in each.dispatches.values()]


def begin_revision_without_cat(execution):
    execution.stalled = (COORDINATOR, CAT)
    execution.amend(ANN, Change(facts="(dry)"))
    settle(execution)


def test_a_report_undoes_a_step_that_had_ended_though_the_revision_takes_it_to_be_under_way():
    execution = execution_for("(through cat south)")
    begin_revision_without_cat(execution)
    execution.report(BOB, *execution.states[BOB].under_way, False, ())
    execution.amend(CAT, Change(facts="(not (open south))"))
    execution.unstall()
    execution.stalled = (BOB, CAT)
    settle(execution).unstall()
    assert under_way(settle(execution)) == ["raise bob south"]


def test_the_later_word_on_a_goal_stands_though_it_comes_in_an_earlier_revision():
    execution = execution_for("(open south)")
    begin_revision_without_cat(execution)
    execution.amend(BOB, Change(withdraw="(open south)"))
    execution.amend(CAT, Change(goals="(open south)"))
    execution.unstall()
    assert all(list(map(formula_text, state.belief.shared)) == ["(open south)"] for state in settle(execution).states)


def test_no_step_begins_between_the_clients_answer_and_the_revision():
    execution = execution_for("(through cat north)", attended=False)

    def answer(error):
        assert not error
        execution.stalled = (COORDINATOR, CAT)
        execution.attend(CAT)

    execution.coordinator.amend(ChangeRequest(api.Change(facts=["(not (open north))"]), "", answer))
    assert (under_way(settle(execution)), execution.stalled) == ([], (COORDINATOR, CAT))


def test_no_step_begins_between_two_revisions_if_a_report_was_answered_in_the_first():
    execution = execution_for("(through cat north)", attended=False)
    execution.amend(BOB, Change(facts="(dry)"))
    while not execution.states[BOB].is_heard:
        execution.advance()
    execution.amend(BOB, Change(facts="(not (open north))"))
    assert execution.states[BOB].is_heard
    execution.attend(CAT)
    assert under_way(settle(execution)) == []


def test_a_steps_end_is_not_told_ahead_of_what_was_observed():
    execution = execution_for("(through cat south)")
    execution.stalled = (BOB, COORDINATOR)
    execution.report(BOB, *execution.states[BOB].under_way, False, ["(not (open south))"])
    assert under_way(settle(execution)) == []
