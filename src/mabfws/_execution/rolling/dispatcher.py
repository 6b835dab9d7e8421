"""Gives each vehicle its next step when that may begin. It goes on during revisions, but for what they touch.

For an executor that looks ahead, a move that takes no lock is fixed as the move before it is announced.
"""

import math
from collections.abc import Iterable, Sequence

from mabfws._execution.belief import Belief, words_in
from mabfws._execution.model import Call, key_of_fact
from mabfws._execution.plan_monitor import BrokenError, Trial, carry_out, step_from_entry, step_to_entry, trial_of
from mabfws._execution.record import Request
from mabfws._execution.rolling.tours import Tours
from mabfws._execution.rolling.turns import Turns, keys_of
from mabfws._execution.rolling.view import Handover, Move, Site, Tour
from mabfws._execution.state import ExecutionState
from mabfws._execution.statements import literal_in
from mabfws._formulas.printing import formula_text
from mabfws._model import Fact
from mabfws._plans.interpreter import Key
from mabfws._result import Step
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

_MEMORY = 0.9  # the share of a usual wait at a lock that outlasts the next
_NOTICED = 0.1  # of the time until a hand-over: a shift that peers are told


class RollingDispatcher:
    """For as long as the agents stay connected and the plan rolls."""

    def __init__(self, state: ExecutionState, site: Site, tours: Tours, turns: Turns) -> None:
        self.holds_all = False  # while agents agree on what has happened
        self.changes: Sequence[api.Change | pb.News] = ()  # that have yet to count, beside its own news
        self.pinned: set[Fact] | None = None  # during a revision, the only orders that it may pick up
        self.tours = tours
        self._state, self._site, self._turns = state, site, turns
        self._moves: dict[int, Move] = {}  # of the own steps that are announced
        self._refusals: dict[str, tuple[Call, int]] = {}  # by vehicle: a step that could not run, and in which revision
        self._told: dict[Fact, Handover] = {}
        self._held_keys, self._held_goals = set[Key](), set[str]()
        self._checked_at = (0, 0)  # the revision and the upsets, when the steps ahead were last tried

    @property
    def wants_revision(self) -> bool:
        is_refused = any(revision == self._state.revision for _, revision in self._refusals.values())
        is_stranded = any(each.is_stranded and not each.steps for each in self.tours.outlooks().values())
        return self.tours.has_lost_requests or is_refused or is_stranded

    def work(self) -> None:
        state = self._state
        self._turns.clear()
        if self.holds_all:
            return
        self._note_changes([*self.changes, *state.news])
        self._hand_out()
        self._unfix_broken_steps()
        self.tours.refresh()
        busy = {each.vehicle for each in state.announced.values()}
        if not state.under_way.keys() <= state.announced.keys():  # steps of the general search
            busy.update({"", *(word for step in state.under_way.values() for word in step.arguments)})
        state.wakes_at = math.inf
        for vehicle in [name for name in state.fixed if name not in busy] if state.is_attended else ():
            self._go_on(vehicle)
            busy.add(vehicle)
        for vehicle, tour in self.tours.tours.items() if state.is_attended and not state.leaves else ():
            if vehicle not in busy and self._refusals.get(vehicle, (None, -1))[1] != state.revision:
                self._begin(vehicle, tour)
        self._hand_out()
        self._turns.clear()
        self.tours.refresh()
        self._tell_handovers()
        state.withdrawn_steps = {at for at, move in self._moves.items() if move.takes and self._is_stale(move.request)}

    def _note_changes(self, changes: Iterable[api.Change | pb.News]) -> None:
        self._held_keys, self._held_goals = set(), set()
        for change in changes:
            self._held_keys.update(each.key for each in self._state.belief.readings(change, 1))
            goals = filter(None, map(literal_in, (*change.goals, *change.withdraw)))
            self._held_goals.update(map(formula_text, goals))

    def _is_held(self, move: Move | None, trial: Trial) -> bool:
        if not self._held_keys.isdisjoint(keys_of(trial)):
            return True
        return bool(move and move.request and (move.request.goal in self._held_goals or self._is_stale(move.request)))

    def _is_stale(self, request: Request | None) -> bool:
        """Whether its order has since been withdrawn, or given again."""
        if not request:
            return False
        literal, belief = literal_in(request.goal), self._state.belief
        is_withdrawn = request.goal in belief.terms and literal not in belief.shared and literal not in belief.goals
        return is_withdrawn != request.is_withdrawn

    def _unfix_broken_steps(self) -> None:
        """A vehicle that is out may be driving on unheard, so it keeps its step ahead while it has another."""
        state = self._state
        ahead, out = {name: steps[0] for name, steps in state.fixed.items() if steps[0].is_ahead}, state.vehicles_out
        belief = state.belief.copy() if ahead and self._checked_at != (state.revision, state.upsets) else None
        for position, item in state.pending.items() if belief else ():
            assert belief
            carry_out(belief, position, item, state.trials.get(position))
        busy = {each.vehicle for each in state.announced.values()}
        for name, said in ahead.items():
            is_off = name not in busy and (name in out or state.leaves)
            step = step_from_entry(said, state.belief.model.name, 0)
            if is_off or ((belief or name not in busy) and not self._can_run(belief or state.belief, step)):
                state.note(pb.Entry(unfixed=name))
        self._checked_at = state.revision, state.upsets

    def _can_run(self, belief: Belief, step: Step) -> bool:
        try:
            trial_of(belief, step)
        except BrokenError:
            return False
        return (step.action, step.arguments) not in self._state.banned

    def _step_ahead(self, vehicle: str, before: Step) -> list[pb.Entry.OwnStep]:
        """It is taken off the tour."""
        state, tour = self._state, self.tours.tours.get(vehicle)
        move = tour.next_move(self.tours.traffic) if tour and state.looks_ahead else None
        if not (move and move.drives) or move.lock or len(move.steps) > 1 or move.begins > state.now:
            return []
        if not move.may_begin(state.now + (before.duration or 0)):
            return []
        self.tours.carry_out(vehicle, move)
        ahead = step_to_entry(move.steps[0])
        ahead.is_ahead = True
        return [ahead]

    def _go_on(self, vehicle: str) -> None:
        state = self._state
        first, *then = state.fixed[vehicle]
        step = step_from_entry(first, state.belief.model.name, 0)
        if (step.action, step.arguments) not in state.banned and vehicle not in state.vehicles_out:
            try:
                trial = trial_of(state.belief, step)
            except BrokenError:
                return
            if not self._is_held(None, trial):
                then = self._step_ahead(vehicle, step) if first.is_ahead else then
                said = pb.Entry.Announced(step=first, vehicle=vehicle, then=then, is_inside=not first.is_ahead)
                self._turns.announce(said, trial)

    def _begin(self, vehicle: str, tour: Tour) -> None:
        state, move = self._state, tour.next_move(self.tours.traffic)
        if move and move.takes and move.request and self._is_worth_leaving(tour, move.request):
            tour.visits.sort(key=move.request.__eq__)
            self.tours.forget_outlook(vehicle)
            self._begin(vehicle, tour)
        elif move and move.begins > state.now:
            state.wakes_at = min(state.wakes_at, move.begins)
        elif move and (trial := self._trial(vehicle, move)) and not self._is_held(move, trial):
            if move.takes and move.request and self.pinned is not None and move.request.target not in self.pinned:
                return
            first, *then = map(step_to_entry, move.steps)
            gives = move.request.to_proto() if move.request and move.gives else None
            self.tours.carry_out(vehicle, move)
            then = self._step_ahead(vehicle, move.steps[0]) if move.drives and not then else then
            said = pb.Entry.Announced(step=first, vehicle=vehicle, then=then, gives=gives)
            self._moves[self._turns.announce(said, trial)] = move
            self._refusals.pop(vehicle, None)

    def _has_arrived(self, request: Request) -> bool:
        belief = self._state.belief
        return not request.before or key_of_fact(belief.model, request.source) in belief.state.facts

    def _is_worth_leaving(self, tour: Tour, request: Request) -> bool:
        """It waits at a hub only for a vehicle that is on its way there, so no two can wait for each other."""
        handover = self._site.handovers.get(request.source)
        if self._has_arrived(request) or (handover and handover.is_next):
            return False
        return any(tour.has_begun(each) or self._has_arrived(each) for each in tour.visits)

    def _trial(self, vehicle: str, move: Move) -> Trial | None:
        """A step that should run and does not is planned again once, and then no more."""
        state, step = self._state, move.steps[0]
        try:
            return trial_of(state.belief, step)
        except BrokenError:
            if self._must_wait(move, step):
                return None
        call = step.action, step.arguments
        if self._refusals.get(vehicle, (None,))[0] == call:
            state.unsafe.add(call)
        self._refusals[vehicle] = call, state.revision
        return None

    def _must_wait(self, move: Move, step: Step) -> bool:
        """For its order, or for a lock that another holds over several steps."""
        state = self._state
        if move.takes and move.request:
            writes = [
                *(item.effect.writes for item in state.pending.values()),
                *(t.writes for t in state.trials.values()),
            ]
            if not self._has_arrived(move.request) or any(key[1] == move.request.source for w in writes for key in w):
                return True
        return len(move.steps) > 1 and any(key[1] == move.lock for key in state.belief.written)

    def _hand_out(self) -> None:
        state = self._state
        for position in [at for at in state.announced if at not in state.under_way]:
            said, move, item = state.announced[position], self._moves.get(position), state.pending[position]
            is_off = state.leaves and not said.is_inside
            if not state.is_attended or is_off or said.vehicle in state.vehicles_out:
                state.note(pb.Entry(dropped=position))
            elif self._turns.is_turn_of(position):
                assert item.step
                try:
                    trial = trial_of(state.belief, item.step)
                except BrokenError:
                    trial = None
                is_unwanted = move and move.request and trial and not self.changes and self._is_held(move, trial)
                if not trial or trial.effect != item.effect or (move and not move.may_begin(state.now)) or is_unwanted:
                    state.note(pb.Entry(dropped=position))
                elif not self._is_held(move, trial) and state.admits():
                    if move and move.lock:
                        usual = self._site.queues.get(move.lock, 0)
                        self._site.queues[move.lock] = _MEMORY * usual + (1 - _MEMORY) * (state.now - said.since)
                    state.note(pb.Entry(handed_out=position))
        self._moves = {at: move for at, move in self._moves.items() if at in state.pending}

    def _tell_handovers(self) -> None:
        """One that it no longer makes is told as not coming next, so that nobody waits for it."""
        state, site = self._state, self._site
        own = {
            each.request.target: Handover(each.expected or state.now, each.is_next)
            for each in self.tours.held()
            if each.request.after
        }
        for stage in sorted(own.keys() | self._told.keys()):
            old = self._told.get(stage)
            new = own.get(stage) or Handover(state.now, False)
            is_same = old and abs(new.expected - old.expected) <= _NOTICED * (new.expected - state.now)
            if stage in own and old and is_same and old.is_next == new.is_next:
                continue
            self.take_handover(stage, new)
            self._told[stage] = new
            if not state.belief.model.is_private(stage):
                told = pb.Handover(stage=" ".join(stage), expected=new.expected, is_next=new.is_next)
                self._turns.tell(pb.Notice(handover=told))
        self._told = {stage: each for stage, each in self._told.items() if stage in own}
        wanted = {each.source for tour in self.tours.tours.values() for each in tour.visits}
        for stage in [s for s, each in site.handovers.items() if each.expected < state.now and s not in wanted]:
            del site.handovers[stage]

    def take_handover(self, stage: Fact, handover: Handover) -> None:
        self._site.handovers[stage] = handover
        self.tours.note_handover(stage)

    def take(self, notice: pb.Handover) -> None:
        self.take_handover(words_in(notice.stage), Handover(notice.expected, notice.is_next))
