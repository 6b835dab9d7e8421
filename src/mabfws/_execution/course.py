"""One agent's record of a job that is being carried out.

All that must outlive the process changes only through `note`, as an `Entry`. Noting the same entries again gives the
same course. Nothing that depends on an entry may leave the agent before `save`.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence, Set

from mabfws._costs import number
from mabfws._errors import InputError, MabfwsError
from mabfws._execution.amendments import Amendment, read_amendment
from mabfws._execution.knowledge import Knowledge, effect_from_proto
from mabfws._execution.model import Call, Model
from mabfws._execution.rehearsal import BrokenError, Item, Rehearsal, Trial, carry_out
from mabfws._execution.requests import is_repeat
from mabfws._execution.statements import statement_in
from mabfws._formulas.printing import formula_text
from mabfws._model import Fact, Formula
from mabfws._plans.actor import Key
from mabfws._result import Step
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

_MOST_FAILURES = 3  # of one step in a row; then it is planned no more, until somebody reports a fact


class NotNowError(MabfwsError):
    """The job cannot take a change at the moment."""


class Course:
    def __init__(
        self, model: Model, me: int, store: Callable[[list[bytes]], None], stored: Iterable[bytes] = ()
    ) -> None:
        """`me` is its index in the job. `store` adds entries to those `stored`, durably, or raises."""
        self.me = me
        self.known = Knowledge.at_first(model)
        self.revision = self.next_position = 0
        self.share = "states"
        self.items: dict[int, Item] = {}  # by position and in order: everyone's steps that are not done
        self.under_way: dict[int, Step] = {}  # own
        self.dispatches: dict[int, Step] = {}  # those as last saved; replaced and never changed, so any thread may look
        self.cleared: set[int] = set()  # peers'
        self.done_lately: list[int] = []  # anyone's, since the last revision
        self.done: list[Step] = []
        self.failures = 0
        self.left_out: Set[str] = frozenset()  # by the plan, of the goals that there were then
        self.amendments: list[Amendment] = []  # since the last revision
        self.leaves = self.has_left = False
        self.is_broken = self.lacks_steps = False  # its steps cannot run; they would not meet its own goals
        self.changes = 0  # counts all that an agent should look at
        # These are not stored.
        self.is_attended = self.is_closing = False
        self.changing: Sequence[Fact] = ()  # the public facts that could, when the whole task was last planned
        self.ground_actions = 0  # then; or 0 if that was in another process
        self.unsafe: set[Call] = set()  # steps that touch a fact in doubt
        self._rehearsal = Rehearsal(self.known)  # the last that went through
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

    def report(self, position: int, has_failed: bool, observed: Sequence[str]) -> None:
        """The first report on a step stands. Raises `InputError`, and then the step is still under way."""
        if position in self.under_way:
            changed = pb.Entry.Changed(change=api.Change(facts=observed))
            setattr(changed, "failed" if has_failed else "done", position)
            self.note(pb.Entry(changed=changed))
        elif position >= self.next_position or (position in self.items and position not in self._failed):
            raise InputError("no step with this id has been handed out")
        self.save()

    def amend(self, change: api.Change, takes_out: bool = False, request: str = "") -> None:
        """`request` is a stamp."""
        if not is_repeat(request, self._requests):
            if not self.revision or self.is_closing:
                raise NotNowError("the job is about to end" if self.is_closing else "the job has no plan yet")
            if self.leaves and change.ByteSize():
                raise InputError("this agent has been taken out of the job")
            self.note(pb.Entry(changed=pb.Entry.Changed(change=change, request=request)))
            if takes_out:
                self.note(pb.Entry(leaves=True))
        self.save()

    @property
    def trials(self) -> dict[int, Trial]:
        return self._rehearsal.trials

    @property
    def waits(self) -> dict[int, set[int]]:
        return self._rehearsal.waits

    @property
    def news(self) -> list[pb.News]:
        return [amendment.news for amendment in self.amendments if amendment.is_public]

    @property
    def is_halted(self) -> bool:
        """Whether it knows that the plan may no longer fit the world. It then begins no step, and clears none."""
        return self.is_broken or any(amendment.is_public for amendment in self.amendments)

    @property
    def banned(self) -> set[Call]:
        return self.unsafe | {call for call, count in self._failures_of.items() if count >= _MOST_FAILURES}

    def owed(self, is_idle: bool) -> list[Formula]:
        """Its goals that others do not know of, and that it could not vouch for if it left the job now."""
        known = self.known
        reads = ((goal, known.model.reads_if_met(goal, known.state)) for goal in known.goals)
        return [goal for goal, keys in reads if not is_idle or keys is None or not all(owner for owner, _ in keys)]

    def not_reached(self, is_seated: bool) -> list[str]:
        """The goals to name to its owner at the end."""
        known = self.known.copy()
        for news in self.news:
            known.take_public(news, news.before)
        if is_seated:
            return known.unmet_texts()
        untold = (goal for goal in known.shared if goal not in self.known.shared)
        return sorted(map(formula_text, (*self.owed(not self.under_way), *untold)))

    def commit(self, revision: int) -> None:
        """The coordinator says that this revision counts."""
        if revision != self.revision:
            if not self._revised or self._revised.standing.revision != revision:
                raise MabfwsError("this agent's record of the job is not the latest")
            self.note(pb.Entry(committed=True))

    def outlook(self, revised: pb.Entry.Revised) -> tuple[Knowledge, Knowledge | None]:
        """What would hold if this revision counted: now, and after the old plan if its own steps can still run."""
        now, end = self.known.copy(), self._rehearsal.end.copy()
        if self._take_in(now, revised):
            rehearsal = self._rehearse(now)
            return now, rehearsal.end if rehearsal else None
        self._take_in(end, revised)
        return now, end

    def _take_in(self, known: Knowledge, revised: pb.Entry.Revised) -> bool:
        """Apply what all agreed on as a revision began. Return whether the plan must be rehearsed again."""
        standing, model, keys = revised.standing, known.model, set[Key]()
        for position in filter(self.items.__contains__, standing.cleared):
            known.doubt(position, self.items[position].effect)
            keys |= self.items[position].effect.writes
        for news in standing.news:
            keys |= known.take_public(news, news.before)
        for change in revised.amendments:
            keys |= known.take_public(change, standing.under_way)
        return self._is_stale(keys, known.model is not model)

    def _is_stale(self, changed: Collection[Key], has_objects: bool) -> bool:
        is_touched = self._rehearsal.is_touched(changed, self.items)
        return self.is_broken or is_touched or (has_objects and self.known.model.has_quantifiers)

    def _apply(self, entry: pb.Entry) -> None:
        match entry.WhichOneof("entry"):
            case "revised":
                self._revised = entry.revised
            case "committed":
                assert self._revised
                self._adopt(self._revised)
            case "changed":
                self._change(entry.changed)
            case "handed_out":
                step = self.items[entry.handed_out].step
                assert step
                self.under_way[entry.handed_out] = step
            case "cleared":
                self.cleared.add(entry.cleared)
            case "done":
                self._finish(entry.done)
            case "leaves":
                self.leaves = True
        self.changes += 1

    def _finish(self, position: int) -> None:
        carry_out(self.known, position, self.items.pop(position), self.trials.pop(position, None))
        self.waits.pop(position, None)
        self.cleared.discard(position)
        self.done_lately.append(position)

    def _change(self, changed: pb.Entry.Changed) -> None:
        known, waiting = self.known, self.news
        amendment = read_amendment(changed.change, known, waiting)
        self._requests.update(filter(None, [changed.request]))
        if ending := changed.WhichOneof("step"):
            self._end_step(getattr(changed, ending), ending == "failed")
        amendment.private = {key: value for key, value in amendment.private.items() if not known.believes(key, value)}
        if not waiting:
            told = [(text, *statement_in(text)) for text in amendment.news.facts]
            amendment.news.facts[:] = [text for text, atom, value in told if not known.believes(("", atom), value)]
        has_objects = amendment.model is not known.model
        if not ending and changed.change.facts:
            self._failures_of.clear()
        elif not (amendment.private or amendment.is_public or amendment.goals or amendment.withdrawn or has_objects):
            return
        amendment.apply_to(known)
        amendment.news.before.extend(sorted({*self.cleared, *self.under_way}) if amendment.news.facts else ())
        has_facts = any(isinstance(value, bool) for value in amendment.private.values())
        amendment.is_hopeful = has_facts or bool(changed.change.facts and not ending)
        self.amendments.append(amendment)
        amendment.apply_to(self._rehearsal.end)
        self._look_ahead(self._is_stale(amendment.private, has_objects), {})

    def _end_step(self, position: int, has_failed: bool) -> None:
        step = self.under_way.pop(position)
        if has_failed:
            self._failed.add(position)
            self._failures_of[step.action, step.arguments] += 1
            self.failures, self.is_broken = self.failures + 1, True
        else:
            self._failures_of.pop((step.action, step.arguments), None)
            self.done.append(step)
            self._finish(position)

    def _adopt(self, revised: pb.Entry.Revised) -> None:
        standing, known = revised.standing, self.known
        is_stale = (
            self._take_in(known, revised) or bool(revised.fluents) or revised.way in (api.WAY_MEND, api.WAY_FIRST)
        )
        self._take_in(self._rehearsal.end, revised)
        if revised.fluents:
            known.take_fluents([tuple(text.split(" ")) for text in revised.fluents])
        known.take_public(revised.pooled, ())
        has_client_facts = any(change.facts for change in revised.amendments)
        if has_client_facts or any(news.facts for news in standing.news):
            self.unsafe.clear()
        if has_client_facts:
            self._failures_of.clear()
        if revised.way == api.WAY_MEND:
            self.items = {at: self.items[at] for at in sorted(standing.under_way) if at in self.items}
        added = dict(enumerate(self._items_in(revised), self.next_position))
        self.items |= added
        self.next_position += len(added)
        self.revision, self.share, self.left_out = standing.revision, revised.share or self.share, set(revised.left_out)
        self.has_left = self.me in standing.leaving
        self.cleared &= set(standing.under_way)
        self._failed &= self.items.keys()
        self.done_lately = [position for position in self.done_lately if position in standing.under_way]
        del self.amendments[: revised.changes]
        self._look_ahead(is_stale, added)

    def _items_in(self, revised: pb.Entry.Revised) -> Iterator[Item]:
        own, name = iter(revised.steps), self.known.model.name
        for position, actor in enumerate(revised.actors, self.next_position):
            step = None
            if actor == self.me:
                said = next(own)
                lasts = number(said.duration) if said.HasField("duration") else None
                step = Step(name, said.action, tuple(said.arguments), number(said.cost), position, duration=lasts)
            yield Item(actor, effect_from_proto(revised.effects[position - self.next_position]), step)

    def _rehearse(self, known: Knowledge) -> Rehearsal | None:
        """None if this agent's steps would not get to the end."""
        rehearsal = Rehearsal(known)
        try:
            rehearsal.extend(self.items, {position: self.trials[position] for position in self.under_way})
        except BrokenError:
            return None
        return None if self._failed else rehearsal

    def _look_ahead(self, anew: bool, added: Mapping[int, Item]) -> None:
        rehearsal = self._rehearse(self.known) if anew else self._rehearsal
        try:
            self._rehearsal.extend({} if anew else added, {})
        except BrokenError:
            rehearsal = None
        self._rehearsal, self.is_broken = rehearsal or self._rehearsal, rehearsal is None
        self.lacks_steps = not self.left_out >= set(map(formula_text, self._rehearsal.end.own_unmet()))
