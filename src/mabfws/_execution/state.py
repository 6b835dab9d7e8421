"""One agent's record of a job that is being carried out.

All that must outlive the process changes only through `note`, as an `Entry`. Noting the same entries again gives the
same state. Nothing that depends on an entry may leave the agent before `save`.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace

from mabfws._costs import number
from mabfws._errors import InputError, MabfwsError
from mabfws._exact import Exact
from mabfws._execution.amendments import Amendment, bad_values, read_amendment, statement_text
from mabfws._execution.belief import Belief, Reading, effect_from_proto
from mabfws._execution.corrections import Corrections
from mabfws._execution.model import Call, Model
from mabfws._execution.news import LONG_AGO, changes_in, take_in
from mabfws._execution.plan_monitor import BrokenError, PendingStep, PlanMonitor, Trial, carry_out
from mabfws._execution.public_goals import ANYONE, is_public
from mabfws._execution.requests import is_repeat
from mabfws._execution.statements import statement_in
from mabfws._formulas.printing import formula_text
from mabfws._model import Fact, Formula
from mabfws._plans.interpreter import Key
from mabfws._result import Step
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

_MAX_FAILURES = 3  # of one step in a row; then it is planned no more, until somebody reports a fact


class NotNowError(MabfwsError):
    """The job cannot take a change at the moment."""


class ExecutionState:
    def __init__(
        self, model: Model, me: int, store: Callable[[list[bytes]], None], stored: Iterable[bytes] = ()
    ) -> None:
        """`me` is its index in the job. `store` adds entries to those `stored`, durably, or raises."""
        self.me = me
        self.belief = Belief.at_first(model)
        self.revision = self.next_position = 0
        self.share = "states"
        self.pending: dict[int, PendingStep] = {}  # by position and in order: everyone's steps that are not done
        self.under_way: dict[int, Step] = {}  # own
        self.dispatches: dict[int, Step] = {}  # those as last saved; replaced and never changed, so any thread may look
        self.cleared: set[int] = set()  # peers'
        self.done_lately: dict[int, int] = {}  # anyone's, since the last revision, with the time that peers are told
        self.done: list[Step] = []
        self.failures = 0
        self.left_out: Set[str] = frozenset()  # by the plan, of the goals that there were then
        self.amendments: list[Amendment] = []  # since the last revision
        self.leaves = self.has_left = False
        self.is_broken = self.lacks_steps = False  # its steps cannot run; they would not meet its own goals
        self.is_undone = False  # a report has undone a step's effect, though the plan took the step to end after it
        self.has_functions = False  # it has been told those that anybody changes
        self.time = self._public_time = 0  # the latest that it knows of; of those that are no secret
        self.paused = 0  # just after that one, when it last paused for the client
        self.changes = 0  # counts all that an agent should look at
        # These are not stored.
        self.is_attended = self.is_closing = False
        self.admits: Callable[[], bool] = lambda: True  # asked last, before each step is handed out
        self.is_heard = True  # no peer can begin a step before it has taken in this agent's news
        self.expects_names = False  # a revision may be about to bring new objects or goals
        self.needs_guards = False  # some cost or duration is out of range
        self.changing: Sequence[Fact] = ()  # the public facts that could, when the whole task was last planned
        self.ground_actions = 0  # then; or 0 if that was in another process
        self.unsafe: set[Call] = set()  # steps that touch a fact in doubt
        self._monitor = PlanMonitor(self.belief)  # the last that went through
        self._are_all_halted = True
        self._corrections = Corrections()
        self._failed: set[int] = set()
        self._failures_of: Counter[Call] = Counter()
        self._requests: set[str] = set()
        self._revised: pb.Entry.Revised | None = None
        self._store, self._unsaved = store, list[bytes]()
        for data in stored:
            self._apply(pb.Entry.FromString(data))
        self.save()

    def note(self, entry: pb.Entry) -> None:
        self._apply(entry)
        self._unsaved.append(entry.SerializeToString())

    def save(self) -> None:
        if self._unsaved:
            self._store(self._unsaved)
            self._unsaved = []
        self.dispatches = dict(self.under_way)

    def attend(self, is_attended: bool) -> None:
        self.is_attended, self.changes = is_attended, self.changes + 1

    def set_all_halted(self, are_halted: bool) -> None:
        """Whether no agent can begin a step before this one has spoken again."""
        self._are_all_halted, self.is_heard = are_halted, self.is_heard or are_halted

    def _note_at(self, now: int, entry: pb.Entry) -> None:
        entry.time = max(now, self.time + 1, LONG_AGO + 1)
        self.note(entry)

    def report(self, position: int, has_failed: bool, observed: Sequence[str], now: int = 0) -> list[str]:
        """The first report on a step stands. Raises `InputError`, and then the step is still under way.

        `now` is on a clock that all agents share, roughly.
        One bad reading must not hold up the job, so a value out of range is left out. Return why, for each.
        """
        refused: dict[int, str] = {}
        if position in self.under_way:
            refused = bad_values(observed, self.belief)
            changed = pb.Entry.Changed(change=api.Change(facts=(o for n, o in enumerate(observed) if n not in refused)))
            setattr(changed, "failed" if has_failed else "done", position)
            self._note_at(now, pb.Entry(changed=changed))
        elif position >= self.next_position or (position in self.pending and position not in self._failed):
            raise InputError("no step with this id has been handed out")
        self.save()
        return list(refused.values())

    def amend(self, change: api.Change, takes_out: bool = False, request: str = "", now: int = 0) -> None:
        """`request` is a stamp. To acknowledge it, wait until it `is_heard`."""
        if not is_repeat(request, self._requests):
            if not self.revision or self.is_closing:
                raise NotNowError("the job is about to end" if self.is_closing else "the job has no plan yet")
            if self.leaves and change.ByteSize():
                raise InputError("this agent has been taken out of the job")
            for reason in bad_values(change.facts, self.belief).values():
                raise InputError(reason)
            try:
                self._note_at(now, pb.Entry(changed=pb.Entry.Changed(change=change, request=request)))
            except InputError as error:
                if self.expects_names:
                    raise NotNowError(f"{error}; but the job is still taking in other changes") from None
                raise
            if takes_out:
                self.note(pb.Entry(leaves=True))
        self.save()

    def pause(self) -> None:
        """For a client's change, which so comes after all that this agent knows of."""
        self._note_at(0, pb.Entry(paused=True))
        self.save()

    def hand_over(self) -> None:
        """As a revision begins, make news of what belongs to the job: values, and public goals if it is to leave."""
        belief, told = self.belief, {text for news in self.news for text in news.goals}
        kept = (each for each in self._kept_values().items() if each[0][0] in belief.model.changed_functions)
        if facts := [statement_text(*each) for each in kept]:
            self.note(pb.Entry(handed_over=pb.News(facts=facts, time=LONG_AGO)))
        for text in [formula_text(goal) for goal in belief.goals if self.leaves and is_public(goal, belief.model)]:
            if text not in told:
                self.note(pb.Entry(handed_over=pb.News(goals=[text], time=belief.decided.get(text, LONG_AGO))))

    @property
    def trials(self) -> dict[int, Trial]:
        return self._monitor.trials

    @property
    def waits(self) -> dict[int, set[int]]:
        return self._monitor.waits

    @property
    def news(self) -> list[pb.News]:
        return [amendment.news for amendment in self.amendments if amendment.is_public]

    @property
    def is_halted(self) -> bool:
        """Whether it knows that the plan may no longer fit the world. It then begins no step, and clears none."""
        return self.is_broken or self.is_undone or self.has_news()

    def has_news(self, told: int = 0) -> bool:
        """Beyond so many of its amendments."""
        return any(amendment.is_public for amendment in self.amendments[told:])

    @property
    def banned(self) -> set[Call]:
        return self.unsafe | {call for call, count in self._failures_of.items() if count >= _MAX_FAILURES}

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
            if not self._revised or self._revised.standing.revision != revision:
                raise MabfwsError("this agent's record of the job is not the latest")
            self.note(pb.Entry(committed=True))

    def project(self, revised: pb.Entry.Revised) -> tuple[Belief, Belief | None]:
        """What would hold if this revision counted: now, and after the old plan if its own steps can still run.

        All must plan from one state, so the steps that were under way count as ending last, though some may have ended.
        """
        now = self.belief.copy()
        keys = take_in(now, revised, self.pending, set(revised.standing.under_way).difference(revised.standing.done))
        if self._is_stale(keys, now.model is not self.belief.model):
            monitor = self._new_monitor(now)
            return now, monitor.end if monitor else None
        (end := self._monitor.end.copy()).follow(now, keys)
        return now, end

    def _is_stale(self, changed: Collection[Key], has_objects: bool) -> bool:
        """Whether the plan must be checked again."""
        is_touched = self._monitor.is_touched(changed, self.pending)
        return self.is_broken or self.is_undone or is_touched or (has_objects and self.belief.model.has_quantifiers)

    def _apply(self, entry: pb.Entry) -> None:
        match entry.WhichOneof("entry"):
            case "revised":
                self._revised = entry.revised
                self._hear(entry.revised)
            case "committed":
                assert self._revised
                self._adopt(self._revised)
            case "changed":
                self._change(entry.changed, entry.time)
            case "handed_out":
                step = self.pending[entry.handed_out].step
                assert step
                self.under_way[entry.handed_out] = step
            case "cleared":
                self.cleared.add(entry.cleared)
            case "done":
                self._finish(entry.done, entry.time)
            case "leaves":
                self.leaves = True
            case "paused":
                self.paused, self.belief.paused = max(self._public_time, LONG_AGO) + 1, entry.time
            case "handed_over":
                self._add(Amendment(self.belief.model, entry.handed_over))
        self.time, self.changes = max(self.time, entry.time), self.changes + 1

    def _add(self, amendment: Amendment) -> None:
        self.amendments.append(amendment)
        if amendment.is_public:
            self._public_time = max(self._public_time, amendment.news.time)
            self.is_heard &= self._are_all_halted

    def _hear(self, revised: pb.Entry.Revised) -> None:
        for change, _, when in changes_in(revised):
            self.time, self._public_time = max(self.time, when), max(self._public_time, when)
            for reading in self.belief.readings(change, when) if when else ():
                self._correct(self._corrections.on_report(reading))

    def _correct(self, corrections: Iterable[Reading]) -> None:
        for key, value, when in corrections:
            if not key[0]:
                self._add(Amendment(self.belief.model, pb.News(facts=[statement_text(key[1], value)], time=when)))
            else:
                self.belief.take_report(key, value, when)
                self._look_ahead(True, {})

    def _finish(self, position: int, when: int) -> None:
        item, trial = self.pending.pop(position), self.trials.pop(position, None)
        corrections = self._corrections.on_end(trial, when, self.belief) if trial and when else []
        self.is_undone |= carry_out(self.belief, position, item, trial, when)
        self.waits.pop(position, None)
        self.cleared.discard(position)
        self._public_time = max(self._public_time, when)
        self.done_lately[position] = when if item.effect.writes else 0
        self._correct(corrections)

    def _change(self, changed: pb.Entry.Changed, when: int) -> None:
        belief, waiting = self.belief, self.news
        amendment = read_amendment(changed.change, belief, waiting, when)
        self._requests.update(filter(None, [changed.request]))
        if ending := changed.WhichOneof("step"):
            self._end_step(getattr(changed, ending), ending == "failed", when)
        # What is believed already must still win over an earlier report that has yet to arrive.
        for key in (*amendment.private, *(each.key for each in belief.readings(amendment.news, 0))) if when else ():
            self._corrections.on_own_report(key)
            belief.reported.update({key: when} if key[0] else {})
        amendment.private = {key: value for key, value in amendment.private.items() if not belief.believes(key, value)}
        if not when:
            self._order_by_steps(amendment.news, waiting)
        has_objects = amendment.model is not belief.model
        if not ending and changed.change.facts:
            self._failures_of.clear()
        elif not (amendment.private or amendment.is_public or amendment.goals or amendment.withdrawn or has_objects):
            return
        amendment.apply_to(belief)
        has_facts = any(isinstance(value, bool) for value in amendment.private.values())
        amendment.may_unblock_goals = has_facts or bool(changed.change.facts and not ending)
        self._add(amendment)
        amendment.apply_to(self._monitor.end)
        self._look_ahead(self._is_stale(amendment.private, has_objects), {})

    def _order_by_steps(self, news: pb.News, waiting: Sequence[pb.News]) -> None:
        """A stored change without a time must give the news that the revisions after it have counted."""
        if not waiting:
            told = [(text, *statement_in(text)) for text in news.facts]
            news.facts[:] = [text for text, atom, value in told if not self.belief.believes(("", atom), value)]
        news.before.extend(sorted({*self.cleared, *self.under_way}) if news.facts else ())

    def _end_step(self, position: int, has_failed: bool, when: int) -> None:
        step = self.under_way.pop(position)
        if has_failed:
            self._failed.add(position)
            self._failures_of[step.action, step.arguments] += 1
            self.failures, self.is_broken = self.failures + 1, True
        else:
            self._failures_of.pop((step.action, step.arguments), None)
            self.done.append(step)
            self._finish(position, when)

    def _adopt(self, revised: pb.Entry.Revised) -> None:
        standing, belief = revised.standing, self.belief
        model, running = belief.model, set(standing.under_way).difference(standing.done)
        keys = take_in(belief, revised, self.pending)
        has_functions = bool(revised.fluents) or revised.HasField("functions")
        is_stale = self._is_stale(keys, belief.model is not model) or has_functions
        is_stale |= revised.way in (api.WAY_MEND, api.WAY_FIRST)
        self.is_undone = any(
            belief.written.get(key) in running and belief.reported.get(key, 0) >= belief.ended.get(key, 0) > 0
            for key in keys
        )
        self._monitor.end.follow(belief, keys)
        if has_functions:
            self._take_functions(revised)
        belief.take_public(revised.pooled)
        has_client_facts = any(change.facts for change in revised.amendments)
        if has_client_facts or any(news.facts for news in standing.news):
            self.unsafe.clear()
        if has_client_facts:
            self._failures_of.clear()
        if revised.way == api.WAY_MEND:
            self.pending = {at: self.pending[at] for at in sorted(standing.under_way) if at in self.pending}
        added = dict(enumerate(self._steps_in(revised), self.next_position))
        self.pending |= added
        self.next_position += len(added)
        self.revision, self.share, self.left_out = standing.revision, revised.share or self.share, set(revised.left_out)
        self.has_left = self.me in standing.leaving
        self.cleared &= set(standing.under_way)
        self._failed &= self.pending.keys()
        self.done_lately = {at: when for at, when in self.done_lately.items() if at in standing.under_way}
        del self.amendments[: revised.changes]
        self._look_ahead(is_stale, added)

    def _kept_values(self) -> dict[Fact, Exact]:
        """A stored job may lack everyone's functions, and so have kept from peers a reported value that is for all."""
        if self.has_functions or not self.revision:
            return {}
        model, first = self.belief.model, self.belief.model.start()[0].values
        own = sorted((key[1], n) for key, n in self.belief.state.values.items() if key[0] and n != first.get(key))
        return {term: value for term, value in own if not model.is_private_term(term)}

    def _take_functions(self, revised: pb.Entry.Revised) -> None:
        belief, kept = self.belief, self._kept_values() if revised.HasField("functions") else {}
        self.has_functions |= revised.HasField("functions")
        belief.take_fluents([tuple(text.split(" ")) for text in revised.fluents], revised.functions.names)
        if facts := [statement_text(term, value) for term, value in kept.items() if term[0] in belief.functions]:
            self._add(Amendment(belief.model, pb.News(facts=facts, time=LONG_AGO)))

    def _steps_in(self, revised: pb.Entry.Revised) -> Iterator[PendingStep]:
        own, name = iter(revised.steps), self.belief.model.name
        for position, actor in enumerate(revised.actors, self.next_position):
            step = None
            if actor == self.me:
                said = next(own)
                lasts = number(said.duration) if said.HasField("duration") else None
                step = Step(name, said.action, tuple(said.arguments), number(said.cost), position, duration=lasts)
            yield PendingStep(actor, effect_from_proto(revised.effects[position - self.next_position]), step)

    def _new_monitor(self, belief: Belief) -> PlanMonitor | None:
        """None if this agent's steps would not get to the end."""
        monitor = PlanMonitor(belief)
        try:
            monitor.extend(self.pending, {position: self.trials[position] for position in self.under_way})
        except BrokenError:
            return None
        return None if self._failed else monitor

    def _look_ahead(self, anew: bool, added: Mapping[int, PendingStep]) -> None:
        monitor = self._new_monitor(self.belief) if anew else self._monitor
        try:
            self._monitor.extend({} if anew else added, {})
        except BrokenError:
            monitor = None
        self._monitor, self.is_broken = monitor or self._monitor, monitor is None
        self.lacks_steps = not self.left_out >= set(map(formula_text, self._monitor.end.own_unmet()))
