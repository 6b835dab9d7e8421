"""One agent's record of a job that is being carried out, as it is changed and stored.

All that must outlive the process changes only through `note`, as an `Entry`. Nothing that depends on an entry may leave
the agent before `save`.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import replace

from mabfws._change import OrderStatus
from mabfws._errors import InputError, MabfwsError
from mabfws._execution.amendments import bad_values, statement_text
from mabfws._execution.belief import Belief
from mabfws._execution.entries import Entries
from mabfws._execution.log import Log
from mabfws._execution.model import Call, Model
from mabfws._execution.news import LONG_AGO, take_in
from mabfws._execution.plan_monitor import step_from_entry, step_to_entry
from mabfws._execution.public_goals import ANYONE, is_public
from mabfws._execution.record import MAX_FAILURES
from mabfws._execution.requests import is_repeat
from mabfws._execution.snapshots import amendments_in, can_snapshot, snapshot_of
from mabfws._execution.statements import names_in, with_orders
from mabfws._execution.terms import check_terms, stamp_terms
from mabfws._formulas.printing import formula_text
from mabfws._model import Fact, Formula
from mabfws._plans.interpreter import Key
from mabfws._result import Step
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

CUT_BYTES = 32 << 10  # of entries, beyond as many as the last snapshot has


class NotNowError(MabfwsError):
    """The job cannot take a change at the moment."""


class ExecutionState(Entries):
    def __init__(self, model: Model, me: int, log: Log) -> None:
        super().__init__(model, me)
        self.dispatches: dict[int, Step] = {}  # under way as last saved; never changed in place, so any thread may look
        # These are not stored.
        self.is_attended = self.is_closing = self.looks_ahead = False  # the last, of its executor
        self.shares_done: Mapping[int, float] = {}  # of steps under way, as that says
        self.admits: Callable[[], bool] = lambda: True  # asked last, before each step is handed out
        self.expects_names = False  # a revision may be about to bring new objects or goals
        self.needs_guards = False  # some cost or duration is out of range
        self.changing: Sequence[Fact] = ()  # the public facts that could, when the whole task was last planned
        self.ground_actions = 0  # then; or 0 if that was in another process
        # In a rolling plan. Like `dispatches`, the first two are for any thread.
        self.statuses: Mapping[str, OrderStatus] = {}
        self.vehicle_counts: Mapping[str, int] = {}  # how many are busy, idle and out
        self.steps_to_come: Callable[[], list[Step]] = list  # as far as they can be foreseen
        self.planned_steps: Callable[[], Mapping[str, Sequence[Step]]] = (
            dict  # by vehicle: the next few that are not fixed
        )
        self.locks: Mapping[Fact, bool | None] = {}  # if one is held over several steps, what it is while free
        self.withdrawn_steps: Set[int] = frozenset()  # under way, to pick up an order that is no longer wanted
        self.wakes_at = math.inf  # on the job's clock, to begin a step
        self._log, self._unsaved = log, list[bytes]()
        self._log_bytes = self._snapshot_bytes = 0
        for data in log.entries():
            self._apply(pb.Entry.FromString(data))
            self._log_bytes += len(data)
        self.save()

    def note(self, entry: pb.Entry) -> None:
        entry.now = max(entry.now, self.now)
        data = entry.SerializeToString()  # applying may change it
        self._apply(entry)
        self._unsaved.append(data)

    def save(self) -> None:
        if self._unsaved:
            self._log.add(self._unsaved)
            self._log_bytes += sum(map(len, self._unsaved))
            self._unsaved = []
        self.dispatches = dict(self.under_way)

    def cut_log(self) -> None:
        """If it is long. No revision may be under way."""
        if self._log_bytes < CUT_BYTES + 2 * self._snapshot_bytes or not can_snapshot(self):
            return
        entry = pb.Entry(snapshot=snapshot_of(self))
        steps = [step_to_entry(step).SerializeToString() for step in self.new_steps]
        finished = {name: each.SerializeToString() for name, each in self.new_finished.items()}
        self._log.cut(data := entry.SerializeToString(), steps, finished)
        self.amendments, self.new_steps, self.new_finished = amendments_in(entry.snapshot, self), [], {}
        self._log_bytes = self._snapshot_bytes = len(data)
        self._unsaved = []
        self.save()

    def kept_steps(self) -> list[Step]:
        """Those done, or the latest of them."""
        earlier = map(pb.Entry.OwnStep.FromString, self._log.steps())
        return [*(step_from_entry(each, self.belief.model.name, each.position) for each in earlier), *self.new_steps]

    def recall(self, changes: Iterable[api.Change | pb.News]) -> None:
        """Bring the finished orders back that these name."""
        names = set[str]().union(*map(names_in, changes)) - self.belief.model.objects if self.has_finished else ()
        for name in sorted(names):
            if name in self.new_finished:
                self.note(pb.Entry(recalled=self.new_finished[name]))
            elif data := self._log.finished(name):
                self.note(pb.Entry(recalled=pb.Beliefs.FromString(data)))

    def advance_clock(self, now: float) -> None:
        if self.belief.model.timed_literals[self.literals_until(now)]:
            self.note(pb.Entry(now=now))
        elif now > self.now:
            self.now, self.changes = now, self.changes + 1

    def id_prefix(self, job: str) -> str:
        """Before a step's position. In a rolling plan, peers may reuse that of a lost agent's private step."""
        return f"{job}-{self.me}-" if self.rolls else f"{job}-"

    def attend(self, is_attended: bool, looks_ahead: bool = False) -> None:
        self.is_attended, self.looks_ahead, self.shares_done = is_attended, looks_ahead, {}
        self.changes += 1

    def set_all_halted(self, are_halted: bool) -> None:
        """Whether no agent can begin a step before this one has spoken again."""
        self._are_all_halted, self.is_heard = are_halted, self.is_heard or are_halted

    def _note_at(self, now: int, entry: pb.Entry) -> None:
        entry.time = max(now, self.time + 1, LONG_AGO + 1)
        self.note(entry)

    def report(
        self, position: int, has_failed: bool, observed: Sequence[str], now: int = 0, is_cancelled: bool = False
    ) -> list[str]:
        """The first report on a step stands. Raises `InputError`, and then the step is still under way.

        `now` is on a clock that all agents share, roughly.
        One bad reading must not hold up the job, so a value out of range is left out. Return why, for each.
        """
        refused: dict[int, str] = {}
        if position in self.under_way:
            refused = bad_values(observed, self.belief)
            changed = pb.Entry.Changed(change=api.Change(facts=(o for n, o in enumerate(observed) if n not in refused)))
            setattr(changed, "failed" if has_failed else "done", position)
            changed.is_cancelled = is_cancelled
            self.recall([changed.change])
            self._note_at(now, pb.Entry(changed=changed))
        elif position >= self.next_position or (position not in self.failed and self._is_to_come(position)):
            raise InputError("no step with this id has been handed out")
        self.save()
        return list(refused.values())

    def _is_to_come(self, position: int) -> bool:
        return position in self.pending and (not self.rolls or self.pending[position].actor == self.me)

    def amend(self, change: api.Change, takes_out: bool = False, request: str = "", now: int = 0) -> None:
        """`request` is a stamp. To acknowledge it, wait until it `is_heard`."""
        if not is_repeat(request, self.requests):
            if not self.revision or self.is_closing:
                raise NotNowError("the job is about to end" if self.is_closing else "the job has no plan yet")
            if self.leaves and change.ByteSize():
                raise InputError("this agent has been taken out of the job")
            change = self._checked(change)
            try:
                self._note_at(now, pb.Entry(changed=pb.Entry.Changed(change=change, request=request)))
            except InputError as error:
                if self.expects_names:
                    raise NotNowError(f"{error}; but the job is still taking in other changes") from None
                raise
            if takes_out:
                self.note(pb.Entry(leaves=True))
        self.save()

    def _checked(self, change: api.Change) -> api.Change:
        change = with_orders(change, self.belief.model)
        check_terms(change, self.rolls)
        for reason in bad_values(change.facts, self.belief).values():
            raise InputError(reason)
        self.recall([change])
        stamp_terms(change, self.rolls, self.now)
        return change

    def pause(self) -> None:
        """For a client's change, which so comes after all that this agent knows of."""
        self._note_at(0, pb.Entry(paused=True))
        self.save()

    def hand_over(self) -> None:
        """As a revision begins, make news of what belongs to the job: values, and public goals if it is to leave."""
        belief, told = self.belief, {text for news in self.news for text in news.goals}
        kept = (each for each in self.kept_values().items() if each[0][0] in belief.model.changed_functions)
        if facts := [statement_text(*each) for each in kept]:
            self.note(pb.Entry(handed_over=pb.News(facts=facts, time=LONG_AGO)))
        for text in [formula_text(goal) for goal in belief.goals if self.leaves and is_public(goal, belief.model)]:
            if text not in told:
                self.note(pb.Entry(handed_over=pb.News(goals=[text], time=belief.decided.get(text, LONG_AGO))))

    @property
    def banned(self) -> set[Call]:
        return self.unsafe | {call for call, count in self.failures_of.items() if count >= MAX_FAILURES}

    def owed(self, is_idle: bool) -> list[Formula]:
        """Its goals that others do not know of, and that it could not vouch for if it left the job now."""
        belief = self.belief
        reads = ((goal, belief.model.reads_if_met(goal, belief.state)) for goal in belief.goals)
        return [goal for goal, keys in reads if not is_idle or keys is None or not all(owner for owner, _ in keys)]

    def not_reached(self, is_active: bool, remaining: Belief | None = None) -> list[str]:
        """The goals to name to its owner at the end. If it has left, only what a `remaining` agent knows can tell."""
        belief = self.belief.copy()
        for news in self.news:
            belief.take_public(news, news.before, news.time)
        if is_active:
            return belief.unmet_texts()
        untold = [goal for goal in belief.shared if goal not in self.belief.shared]
        owed = [*self.owed(not self.under_way), *untold]
        if remaining:
            public = {key for each in (belief, remaining) for key in (*each.state.facts, *each.doubted) if not key[0]}
            public.update(key for key in remaining.state.values if not key[0])
            belief.follow(replace(remaining, model=belief.model), public)
            belief.doubted.update(key for at in self.under_way for key in self.trials[at].writes)
            owed = [goal for goal in owed if not belief.holds(goal, belief.model if goal not in untold else ANYONE)]
        return sorted(set(map(formula_text, owed)))

    def commit(self, revision: int) -> None:
        """The coordinator says that this revision counts."""
        if revision != self.revision:
            if not self.revised or self.revised.standing.revision != revision:
                raise MabfwsError("this agent's record of the job is not the latest")
            self.note(pb.Entry(committed=True))

    def take_changes(self, revised: pb.Entry.Revised) -> tuple[Belief, set[Key]]:
        """What would hold now if this revision counted, and the keys that it changes.

        All must plan from one state, so the steps that were under way count as ending last, though some may have ended.
        """
        now, running = self.belief.copy(), set(revised.standing.under_way).difference(revised.standing.done)
        return now, take_in(now, revised, self.pending, running)

    def project(self, revised: pb.Entry.Revised) -> tuple[Belief, Belief | None]:
        """That, and what would hold after the old plan, if it has one of steps that can still run."""
        now, keys = self.take_changes(revised)
        if self.rolls or revised.joining:
            return now, None
        if self.is_stale(keys, now.model is not self.belief.model):
            monitor = self.new_monitor(now)
            return now, monitor.end if monitor else None
        (end := self.monitor.end.copy()).follow(now, keys)
        return now, end
