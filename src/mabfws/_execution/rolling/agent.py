"""An agent's side of a rolling plan, for as long as the same agents stay connected."""

import math
from collections.abc import Callable, Sequence

from mabfws._execution.news import changes_in
from mabfws._execution.rolling.dispatcher import RollingDispatcher
from mabfws._execution.rolling.models import Routable
from mabfws._execution.rolling.planning import RollingPlanning
from mabfws._execution.rolling.statuses import StatusReports, are_over, statuses_of
from mabfws._execution.rolling.tours import Held, Tours
from mabfws._execution.rolling.turns import Turns
from mabfws._execution.rolling.view import NO_ORDER, Site
from mabfws._execution.state import ExecutionState
from mabfws._execution.terms import MAX_TIME
from mabfws._model import Fact
from mabfws._privacy.policy import COORDINATOR, LEADER, Policy
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

KEPT_ORDERS = 30  # of those that are over, which so still have a status
_AT_ONCE = 5


class RollingAgent:
    def __init__(
        self,
        state: ExecutionState,
        mailbox: Mailbox,
        policy: Policy,
        routable: Routable,
        clock: Callable[[], float],
        secrets: tuple[bytes, bytes],
    ) -> None:
        self.site = Site(policy.options.objective)
        self.turns = Turns(state, mailbox)
        self.notices = 0  # that it has taken
        self.dispatcher: RollingDispatcher | None = None
        self._state, self._mailbox, self._policy, self._routable = state, mailbox, policy, routable
        self._clock, self._secrets = clock, secrets
        self._tours = Tours(state, self.site, lambda situation: routable.view(situation, self.site, False))
        self._reports = StatusReports(mailbox.me == LEADER)
        self._told_clock, self._told_at = pb.Cue.Clock(), clock()
        self._must_answer = self._is_agreeing = self._wants_revision = False
        self._planning: RollingPlanning | None = None
        self._pinned: set[Fact] = set()
        self._upsets = state.upsets
        self._revised_at = 0.0
        self._held: list[Held] = []
        self._stamp = (0, 0, 0)  # of the last statuses

    def take_clock(self, told: pb.Cue.Clock) -> None:
        require(0 <= told.now <= MAX_TIME and 0 <= told.rate < math.inf, "a time that cannot be")
        self._told_clock, self._told_at, self._must_answer = told, self._clock(), self._must_answer or told.asks
        self.read_clock()

    def read_clock(self) -> None:
        """It stands still while agents agree on what has happened."""
        if not self._is_agreeing:
            self._state.advance_clock(self._told_clock.now + self._told_clock.rate * (self._clock() - self._told_at))

    def begin_revision(self, revise: pb.Cue.Revise) -> None:
        """Steps that wait for their turn stay so only if peers are sure to know of them."""
        state, self._is_agreeing, self._wants_revision = self._state, True, False
        self.site.charges_when_idle = revise.expects_orders
        self._pinned = set()
        if self.dispatcher and revise.plan.way == api.WAY_ROLL:
            self._tours.refresh()
            self._pinned = self._tours.pinned()
            self.dispatcher.holds_all, self.dispatcher.pinned = True, self._pinned
            return
        self.dispatcher = None
        for position in state.announced.keys() - state.under_way.keys():
            state.note(pb.Entry(dropped=position))

    def agree(self, revised: pb.Entry.Revised) -> None:
        self._is_agreeing = False
        if self.dispatcher:
            self.dispatcher.holds_all, self.dispatcher.changes = False, [change for change, *_ in changes_in(revised)]

    def hold(self, changes: Sequence[api.Change]) -> None:
        if self.dispatcher:
            self.dispatcher.changes = changes

    def plan(self, cue: pb.Cue.Plan, revised: pb.Entry.Revised) -> RollingPlanning:
        state, site = self._state, self.site
        if self._upsets != state.upsets or changes_in(revised):
            site.is_unroutable &= bool(self._planning)
        self._planning = RollingPlanning(
            cue,
            revised,
            state,
            self._mailbox,
            self._policy,
            self._routable,
            site,
            self._tours,
            self._pinned,
            self._secrets,
        )
        return self._planning

    def go(self) -> None:
        """The revision counts."""
        state, self._wants_revision = self._state, bool(self._planning and self._planning.wants_revision)
        self._planning, self._upsets, self._revised_at = None, state.upsets, state.now
        if not state.is_rolling:
            self.dispatcher, state.steps_to_come, state.planned_steps = None, list, dict
            return
        self.dispatcher = self.dispatcher or RollingDispatcher(state, self.site, self._tours, self.turns)
        self.dispatcher.changes, self.dispatcher.pinned = (), None
        self._tours.refresh()
        state.steps_to_come, state.planned_steps = self._tours.steps, self._tours.planned_steps
        state.locks = self.site.locks
        self._set_finished_orders_apart()

    def _set_finished_orders_apart(self) -> None:
        """An object stays while another order's fact names it, or a change that has yet to count may."""
        state, subjects = self._state, self.site.subjects
        over = list(are_over(state.statuses).values())
        if len(over) < KEPT_ORDERS + _AT_ONCE or state.amendments:
            return
        fresh = statuses_of(state, self._tours.held())
        old = {each.goal for each in sorted(over, key=lambda each: each.expected or each.release)[:-KEPT_ORDERS]}
        old = {goal for goal in old if goal in fresh and fresh[goal].state in ("done", "withdrawn")}
        names = {subjects[goal] for goal in old & subjects.keys()} - {subjects.get(goal) for goal in fresh.keys() - old}
        names -= state.belief.model.constants
        orders = set(subjects.values())
        for owner, fact in state.belief.state.facts:
            named = orders.intersection(fact[1:])
            names -= named if len(named) > 1 or (owner and not self.site.vehicles.isdisjoint(fact[1:])) else set()
        for name in sorted(names):
            state.note(pb.Entry(finished=name))
        self.site.subjects = {goal: name for goal, name in subjects.items() if name not in names}

    def take(self, sender: int, notice: pb.Notice, seats: Sequence[int]) -> None:
        state, about = self._state, notice.WhichOneof("about")
        require(0 <= notice.now <= MAX_TIME and math.isfinite(notice.handover.expected), "a time that cannot be")
        state.advance_clock(notice.now)
        if about == "is_due":
            self.turns.on_due(sender, seats[sender], notice)
        elif about == "is_clear":
            self.turns.on_clear(sender, notice.is_clear)
        elif about == "handover":
            if self.dispatcher:
                self.dispatcher.take(notice.handover)
        elif item := state.pending.get(notice.is_dropped):
            require(about == "is_dropped" and item.actor == seats[sender], "news of another's step")
            state.note(pb.Entry(dropped=notice.is_dropped))

    def report(self) -> None:
        state, tours = self._state, self._tours
        if self.dispatcher and self.dispatcher.holds_all:
            return
        self._held = list(tours.held()) if self.dispatcher else []
        stamp = state.revision, state.upsets, len(state.amendments)
        over, self._stamp = are_over(state.statuses) if stamp == self._stamp else {}, stamp
        state.statuses = statuses_of(state, self._held, over)
        busy = len(tours.tours.keys() & {each.vehicle for at, each in state.announced.items() if at in state.under_way})
        idle = len(tours.tours) - busy
        state.vehicle_counts = {"busy": busy, "idle": idle, "out": max(len(self.site.vehicles) - busy - idle, 0)}
        news = self._reports.news(state.statuses, self._held, state.belief, state.now)
        if news.changed or news.gone:
            self._mailbox.send(COORDINATOR, reply=pb.Reply(orders=news))

    def answer_clock(self) -> None:
        if self._must_answer:
            clocked, self._must_answer = pb.Reply.Clocked(sent=self.turns.notices, taken=self.notices), False
            self._mailbox.send(COORDINATOR, reply=pb.Reply(clocked=clocked))

    @property
    def wants_revision(self) -> bool:
        """Also when an order that was set aside has just been released."""
        state = self._state
        terms = (state.belief.terms.get(goal) for goal in state.left_out)
        is_released = any(each and self._revised_at < each.release <= state.now for each in terms)
        return bool(self.dispatcher and (self._wants_revision or is_released or self.dispatcher.wants_revision))

    def add_headway(self, headway: api.Headway) -> None:
        if not self.dispatcher:
            return
        state, pinned, outlooks = self._state, self._tours.pinned(), self._tours.outlooks()
        own = len(state.announced.keys() | state.under_way.keys())
        headway.left = own + sum(each.steps for each in outlooks.values()) * (not state.leaves)
        headway.may_trade = any(not each.is_aboard and each.request.target not in pinned for each in self._held)
        headway.is_delayed = self._tours.is_delayed
        headway.wants_search = NO_ORDER in state.left_out.values() or self.site.is_unroutable
