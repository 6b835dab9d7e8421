"""How each kind of `Entry` changes a `Record`. Applying the same entries again gives the same record."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from mabfws._exact import Exact, exact
from mabfws._execution.amendments import Amendment, read_amendment, statement_text
from mabfws._execution.belief import Belief, Reading, effect_from_proto, words_in
from mabfws._execution.belief_records import split_off, take_record, terms_in
from mabfws._execution.model import Call, Model, key_of_fact
from mabfws._execution.news import LONG_AGO, changes_in, take_in
from mabfws._execution.plan_monitor import BrokenError, PendingStep, PlanMonitor, carry_out, step_from_entry, trial_of
from mabfws._execution.record import Record
from mabfws._execution.snapshots import pending_step_in, restore, take_briefing
from mabfws._execution.statements import statement_in
from mabfws._execution.terms import Terms
from mabfws._formulas.printing import atom_text, formula_text
from mabfws._model import Fact
from mabfws._pddl.text import fold
from mabfws._plans.interpreter import Key
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

_KEPT_REQUESTS = 200
_SLIGHT = 0.1  # of a value. Reading a large fleet anew takes longer than the time between its reports


class Entries(Record):
    def __init__(self, model: Model, me: int) -> None:
        super().__init__(model, me)
        # These are not stored.
        self.changes = 0  # counts all that an agent should look at
        self.upsets = 0  # and what a rolling plan's routes must be checked against
        self.drifts: dict[Key, float] = {}  # by how much reports have moved values since then, without being upsets
        self.ended: list[tuple[int, bool]] = []  # own steps that peers know of, and whether each is done or dropped
        self.is_heard = True  # no peer can begin a step before it has taken in this agent's news
        self._are_all_halted = True
        self.unsafe: set[Call] = set()  # steps that touch a fact in doubt, or that turn out not to run
        self.completed: set[Fact] = set()  # the targets of its requests, since this was last cleared
        self._literal_times = [float(each.time) for each in model.timed_literals]

    def _apply(self, entry: pb.Entry) -> None:
        self._pass_time(entry.now)
        match entry.WhichOneof("entry"):
            case "revised":
                self.revised = entry.revised
                self._hear(entry.revised)
            case "committed":
                assert self.revised
                self._adopt(self.revised)
            case "changed":
                self._change(entry.changed, entry.time)
            case "announced":
                self._announce(entry.announced)
            case "handed_out":
                self._hand_out(entry.handed_out)
            case "cleared":
                self.cleared.add(entry.cleared)
            case "done":
                self._finish(entry.done, entry.time)
            case "dropped":
                self._drop(entry.dropped)
            case "unfixed":
                del self.fixed[entry.unfixed]
                self.upsets += 1
            case "leaves":
                self.leaves, self.upsets = True, self.upsets + 1
            case "paused":
                self.paused, self.belief.paused = max(self.public_time, LONG_AGO) + 1, entry.time
            case "handed_over":
                self._add(Amendment(self.belief.model, entry.handed_over))
            case "finished":
                self.new_finished[entry.finished], self.has_finished = split_off(self.belief, entry.finished), True
                self.lead_times = self.lead_times.plus(terms_in(self.new_finished[entry.finished]).values())
                self.corrections.forget(entry.finished)
            case "recalled":
                take_record(self.belief, entry.recalled)
                self.lead_times = self.lead_times.plus(terms_in(entry.recalled).values(), -1)
                self._look_ahead(True, {})
            case "briefed":
                for news in take_briefing(self, entry.briefed):
                    self._add(Amendment(self.belief.model, news))
                self._look_ahead(True, {})
            case "snapshot":
                restore(self, entry.snapshot)
                self._look_ahead(True, {})
        self.time, self.changes = max(self.time, entry.time), self.changes + 1

    def literals_until(self, now: float) -> slice:
        """The timed literals that have yet to pass by then."""
        return slice(bisect_right(self._literal_times, self.now), bisect_right(self._literal_times, now))

    def _pass_time(self, now: float) -> None:
        model = self.belief.model
        for literal in model.timed_literals[self.literals_until(now)]:
            if literal.value is None:
                self.belief.set(key_of_fact(model, literal.atom), literal.holds)
            else:
                self.belief.set(model.key_of_term(literal.atom), exact(literal.value))
            self.upsets += 1
        self.now = max(self.now, now)

    # Steps.

    def _announce(self, said: pb.Entry.Announced) -> None:
        item = pending_step_in(said, self.belief.model.name)
        if item.step:
            self.trials[said.position], self.announced[said.position] = trial_of(self.belief, item.step), said
            self.fixed.pop(said.vehicle, None)
            self.fixed.update({said.vehicle: list(said.then)} if said.then else {})
        self.pending = dict(sorted([*self.pending.items(), (said.position, item)], key=lambda each: each[0]))
        self.next_position = max(self.next_position, said.position + 1)

    def _hand_out(self, position: int) -> None:
        step = self.pending[position].step
        assert step
        if position in self.announced:
            self.trials[position], self.announced[position].since = trial_of(self.belief, step), self.now
        self.under_way[position] = step

    def _drop(self, position: int) -> None:
        item = self.pending.pop(position)
        self.trials.pop(position, None)
        self.cleared.discard(position)
        self.failed.discard(position)
        if said := self.announced.pop(position, None):
            self.fixed.pop(said.vehicle, None)
            self.fixed.update({said.vehicle: [said.step, *said.then]} if said.is_inside else {})
            self.ended += [(position, False)] * bool(item.effect.writes)
        self.upsets += bool(item.step)

    def _end_step(self, position: int, has_failed: bool, is_cancelled: bool, when: int) -> None:
        step = self.under_way.pop(position)
        if not has_failed:
            self.failures_of.pop((step.action, step.arguments), None)
            self.new_steps.append(step)
            self.steps_done += 1
            is_known = position not in self.announced or self.pending[position].effect.writes
            self.ended += [(position, True)] * bool(is_known)
            self._finish(position, when)
            return
        if not is_cancelled:
            self.failures_of[step.action, step.arguments] += 1
            self.failures += 1
        if self.is_rolling:
            self._drop(position)
            self._add(Amendment(self.belief.model, pb.News(), needs_revision=True))
        else:
            self.failed.add(position)
            self.is_broken = True

    def _finish(self, position: int, when: int) -> None:
        belief, item, trial = self.belief, self.pending.pop(position), self.trials.pop(position, None)
        corrections = self.corrections.on_end(trial, when, belief) if trial and when else []
        self.is_undone |= carry_out(belief, position, item, trial, when)
        for key in (*item.effect.facts, *item.effect.values):
            if belief.written[key] == position:
                belief.writers[key] = item.actor
        self.waits.pop(position, None)
        self.cleared.discard(position)
        said = self.announced.pop(position, None)
        if item.effect.writes or not said:
            self.public_time = max(self.public_time, when)
            self.done_lately[position] = when if item.effect.writes else 0
        own_adds = (key for event in (trial.events if trial else ()) for key in event.adds)
        for _, fact in (*filter(item.effect.facts.get, item.effect.facts), *own_adds) if self.rolls else ():
            if terms := belief.terms.get(text := atom_text(fact)):
                belief.terms[text] = terms._replace(ended=self.now)
        if said and said.HasField("gives"):
            self._complete(said.gives)
        self._correct(corrections)

    def _complete(self, request: pb.Entry.Request) -> None:
        self.completed.add(target := words_in(request.target))
        self.routes = {name: [each for each in route if each.target != target] for name, route in self.routes.items()}
        for route in self.revised.routes if self.revised else ():  # which may have yet to count
            kept = [each for each in route.requests if each.target != request.target]
            del route.requests[:]
            route.requests.extend(kept)
        if request.is_withdrawn and (terms := self.belief.terms.get(request.goal)):
            self.belief.terms[request.goal] = terms._replace(ended=self.now, put_down=atom_text(target))

    # Changes.

    def _add(self, amendment: Amendment) -> None:
        self.amendments.append(amendment)
        if amendment.is_public:
            self.public_time = max(self.public_time, amendment.news.time)
            self.is_heard &= self._are_all_halted

    def _hear(self, revised: pb.Entry.Revised) -> None:
        for change, _, when in changes_in(revised):
            self.time, self.public_time = max(self.time, when), max(self.public_time, when)
            for reading in self.belief.readings(change, when) if when else ():
                self._correct(self.corrections.on_report(reading))

    def _correct(self, corrections: Iterable[Reading]) -> None:
        for key, value, when in corrections:
            if not key[0]:
                self._add(Amendment(self.belief.model, pb.News(facts=[statement_text(key[1], value)], time=when)))
            else:
                self.belief.take_report(key, value, when)
                self._look_ahead(True, {})

    def _change(self, changed: pb.Entry.Changed, when: int) -> None:
        belief, waiting, change = self.belief, self.news, changed.change
        amendment = read_amendment(change, belief, waiting, when)
        if changed.request:
            self.requests = dict.fromkeys([*self.requests, changed.request][-_KEPT_REQUESTS:])
        if ending := changed.WhichOneof("step"):
            self._end_step(getattr(changed, ending), ending == "failed", changed.is_cancelled, when)
        # What is believed already must still win over an earlier report that has yet to arrive.
        for key in (*amendment.private, *(each.key for each in belief.readings(amendment.news, 0))) if when else ():
            self.corrections.on_own_report(key)
            belief.reported.update({key: when} if key[0] else {})
        amendment.private = {key: value for key, value in amendment.private.items() if not belief.believes(key, value)}
        if not when:
            self._order_by_steps(amendment.news, waiting)
        has_objects, vehicles = amendment.model is not belief.model, bool(change.vehicles_out or change.vehicles_in)
        out = self.with_faults if change.is_for_faults else self.taken_out
        out.difference_update(map(fold, change.vehicles_in))
        out.update(map(fold, change.vehicles_out))
        amendment.has_private = bool(amendment.private) or vehicles
        if (not ending and change.facts) or change.vehicles_in:
            self.failures_of.clear()
        elif not (
            amendment.has_private or amendment.is_public or amendment.goals or amendment.withdrawn or has_objects
        ):
            return
        is_slight = self.is_rolling and not (vehicles or has_objects or amendment.goals or amendment.withdrawn)
        is_slight = is_slight and not amendment.is_public and self._note_drifts(amendment.private)
        amendment.apply_to(belief)
        has_facts = any(isinstance(value, bool) for value in amendment.private.values())
        amendment.may_unblock_goals = has_facts or bool(change.facts and not ending) or bool(change.vehicles_in)
        amendment.needs_revision = self.rolls and (vehicles or bool(amendment.goals))
        self._add(amendment)
        amendment.apply_to(self.monitor.end)
        if not is_slight:
            self._look_ahead(vehicles or self.is_stale(amendment.private, has_objects), {})

    def _note_drifts(self, reported: Mapping[Key, bool | Exact]) -> bool:
        """Whether these are only values that are still about as the routes have them, such as batteries' levels."""
        for key, value in reported.items():
            if isinstance(value, bool) or (old := self.belief.state.values.get(key)) is None:
                return False
            drift = self.drifts[key] = self.drifts.get(key, 0) + float(value - old)
            if abs(drift) > _SLIGHT * abs(float(value)):
                return False
        return bool(reported)

    def _order_by_steps(self, news: pb.News, waiting: Sequence[pb.News]) -> None:
        """A stored change without a time must give the news that the revisions after it have counted."""
        if not waiting:
            told = [(text, *statement_in(text)) for text in news.facts]
            news.facts[:] = [text for text, atom, value in told if not self.belief.believes(("", atom), value)]
        news.before.extend(sorted({*self.cleared, *self.under_way}) if news.facts else ())

    # Revisions.

    def is_stale(self, changed: Collection[Key], has_objects: bool) -> bool:
        """Whether the plan must be checked again."""
        is_touched = self.monitor.is_touched(changed, self.pending)
        return self.is_broken or self.is_undone or is_touched or (has_objects and self.belief.model.has_quantifiers)

    def _adopt(self, revised: pb.Entry.Revised) -> None:
        standing, belief = revised.standing, self.belief
        model, running = belief.model, set(standing.under_way).difference(standing.done)
        keys = take_in(belief, revised, self.pending)
        has_functions = bool(revised.fluents) or revised.HasField("functions")
        is_stale = self.is_stale(keys, belief.model is not model) or has_functions
        is_stale |= revised.way in (api.WAY_MEND, api.WAY_FIRST)
        self.is_undone = any(
            belief.written.get(key) in running and belief.reported.get(key, 0) >= belief.ended.get(key, 0) > 0
            for key in keys
        )
        self.monitor.end.follow(belief, keys)
        if has_functions:
            self._take_functions(revised)
        belief.take_public(revised.pooled)
        has_client_facts = any(change.facts for change in revised.amendments)
        if has_client_facts or any(news.facts for news in standing.news):
            self.unsafe.clear()
        if has_client_facts:
            self.failures_of.clear()
        self.is_rolling, self.seats = revised.way == api.WAY_ROLL, list(revised.seats)
        self.next_position = max(self.next_position, standing.next_position)
        if self.is_rolling:
            self._adopt_routes(revised)
        added = {} if self.is_rolling else self._adopt_steps(revised)
        self.revision, self.share = standing.revision, revised.share or self.share
        self.left_out = {goal: revised.reasons.get(goal, "") for goal in revised.left_out}
        self.has_left = self.me in standing.leaving
        self.failed &= self.pending.keys()
        del self.amendments[: revised.changes]
        if not self.is_rolling:
            self._look_ahead(is_stale, added)

    def _adopt_steps(self, revised: pb.Entry.Revised) -> dict[int, PendingStep]:
        standing = revised.standing
        if revised.way == api.WAY_MEND:
            self.pending = {at: self.pending[at] for at in sorted(standing.under_way) if at in self.pending}
        added = dict(enumerate(self._steps_in(revised), self.next_position))
        self.pending |= added
        self.next_position += len(added)
        self.cleared &= set(standing.under_way)
        self.done_lately = {at: when for at, when in self.done_lately.items() if at in standing.under_way}
        self.routes, self.fixed = {}, {}
        return added

    def _adopt_routes(self, revised: pb.Entry.Revised) -> None:
        """Peers' steps that change nothing in public are those of the general search."""
        belief, seats, done = self.belief, set(revised.seats), set(revised.standing.done)
        for at, item in list(self.pending.items()):
            if item.actor not in seats or at in self.failed or not (item.step or item.effect.writes):
                self._drop(at)
        self.done_lately = {at: when for at, when in self.done_lately.items() if at not in done}
        self.rolls, self.is_broken, self.lacks_steps = True, False, False
        self.take_routes(list(revised.routes))
        for goal in (*belief.shared, *belief.goals):
            belief.terms.setdefault(formula_text(goal), Terms(self.now))

    def kept_values(self) -> dict[Fact, Exact]:
        """A stored job may lack everyone's functions, and so have kept from peers a reported value that is for all."""
        if self.has_functions or not self.revision:
            return {}
        model, first = self.belief.model, self.belief.model.start()[0].values
        own = sorted((key[1], n) for key, n in self.belief.state.values.items() if key[0] and n != first.get(key))
        return {term: value for term, value in own if not model.is_private_term(term)}

    def _take_functions(self, revised: pb.Entry.Revised) -> None:
        belief, kept = self.belief, self.kept_values() if revised.HasField("functions") else {}
        self.has_functions |= revised.HasField("functions")
        belief.take_fluents(list(map(words_in, revised.fluents)), revised.functions.names)
        if facts := [statement_text(term, value) for term, value in kept.items() if term[0] in belief.functions]:
            self._add(Amendment(belief.model, pb.News(facts=facts, time=LONG_AGO)))

    def _steps_in(self, revised: pb.Entry.Revised) -> Iterator[PendingStep]:
        own, name = iter(revised.steps), self.belief.model.name
        for position, actor in enumerate(revised.actors, self.next_position):
            step = step_from_entry(next(own), name, position) if actor == self.me else None
            yield PendingStep(actor, effect_from_proto(revised.effects[position - self.next_position]), step)

    def new_monitor(self, belief: Belief) -> PlanMonitor | None:
        """None if this agent's steps would not get to the end."""
        monitor = PlanMonitor(belief)
        steps = (item.step for at, item in self.pending.items() if at not in self.under_way)
        if self.vehicles_out and any(step and self.vehicles_out.intersection(step.arguments) for step in steps):
            return None
        try:
            monitor.extend(self.pending, {position: self.trials[position] for position in self.under_way})
        except BrokenError:
            return None
        return None if self.failed else monitor

    def _look_ahead(self, anew: bool, added: Mapping[int, PendingStep]) -> None:
        if self.is_rolling:
            self.upsets += 1
            return
        monitor = self.new_monitor(self.belief) if anew else self.monitor
        try:
            self.monitor.extend({} if anew else added, {})
        except BrokenError:
            monitor = None
        self.monitor, self.is_broken = monitor or self.monitor, monitor is None
        self.lacks_steps = not self.left_out.keys() >= set(map(formula_text, self.monitor.end.own_unmet()))
