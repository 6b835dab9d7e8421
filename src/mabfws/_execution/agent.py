"""One agent in a job that is being carried out, for as long as the same agents stay connected.

It is driven like an ordinary `Agent`. What outlasts it is in its `ExecutionState`.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from mabfws._errors import MabfwsError
from mabfws._execution.amendments import bad_values, unknown_items
from mabfws._execution.dispatcher import Dispatcher
from mabfws._execution.headway import headway_of, needs_revision
from mabfws._execution.models import check_can_execute, may_roll
from mabfws._execution.news import changes_in
from mabfws._execution.planning import Planning
from mabfws._execution.revision import Revision, merged, own_standing, take_standing
from mabfws._execution.snapshots import briefing_of
from mabfws._execution.state import ExecutionState
from mabfws._formulas.printing import formula_text
from mabfws._privacy.clauses import Level
from mabfws._privacy.policy import COORDINATOR, LEADER, Policy
from mabfws._protocol.agent import Agent
from mabfws._protocol.participant import Participant
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb
from mabfws.v1 import peer_pb2

if TYPE_CHECKING:  # most jobs have no rolling plan, and start sooner without it
    from mabfws._execution.rolling.agent import RollingAgent
    from mabfws._execution.rolling.planning import RollingPlanning


class ExecutingAgent(Participant):
    def __init__(
        self,
        state: ExecutionState,
        me: int,
        count: int,
        policy: Policy,
        clock: Callable[[], float] = lambda: 0,
        secret: bytes | None = None,
        blur_secret: bytes | None = None,
        watch: Callable[[Mailbox, Agent | None], None] = lambda *_: None,
        after_step: Callable[[], None] = lambda: None,
    ) -> None:
        """`me` is its active index. `watch` gets the mailbox of each planning, and the agent of each search.

        `clock` counts seconds. `TradingAgent` explains the secrets.
        """
        super().__init__(Mailbox(me, count, policy, pb.Letter), policy)
        self._state, self._watch, self._after_step = state, watch, after_step
        self._revised: pb.Entry.Revised | None = None  # from the start of a revision until it counts
        self._standings: dict[int, pb.Standing] = {}  # at the leader
        self._first_plan = pb.Cue.Plan()
        self._revision: Revision | None = None
        self._planning: Planning | None = None
        self._stage = 0
        self._dispatcher: Dispatcher | None = None
        self._is_partial = self._must_close = self._is_paused = False
        self._seen = -1  # of the state's changes
        self._headway = api.Headway()
        self._briefing: pb.Briefing | None = None
        self._seats: list[int] = []
        self._is_agreed = self._rolls = False  # the first, on the revision under way
        self._rolling: RollingAgent | None = None
        self._placing: RollingPlanning | None = None
        state.is_closing = False
        self._routable = may_roll(state.first_model, policy.consent.share)
        if not self._routable:
            check_can_execute(state.first_model, policy.consent.share, state.rolls)
        if state.rolls:
            from mabfws._execution.rolling.statuses import statuses_of

            state.statuses = statuses_of(state, ())
        secret = secret or os.urandom(32)
        self._clock, self._secrets = clock, (secret, blur_secret or secret)

    @property
    def planner(self) -> Agent | None:
        return self._planning.agent if self._planning else None

    @property
    def work(self) -> int:
        return self.planner.work if self.planner else self._placing.work if self._placing else 0

    @property
    def unreachable_goals(self) -> tuple[str, ...]:
        return self.planner.unreachable_goals if self.planner else ()

    @property
    def missing_values(self) -> tuple[str, ...]:
        return self.planner.missing_values if self.planner else ()

    def counters(self) -> peer_pb2.Counters:
        return self.planner.counters() if self.planner else peer_pb2.Counters()

    @property
    def is_brief(self) -> bool:
        """Whether the next step is sure to be short: it grounds no large task, and runs no owner's code."""
        return self._state.belief.model.is_declared and (not self._planning or self._planning.is_brief)

    @property
    def _has_work(self) -> bool:
        return self._seen != self._state.changes or any(
            each and each.is_busy for each in (self._planning, self._placing)
        )

    def _step(self) -> None:
        try:
            was_brief = self.is_brief
            self.mailbox.deliver(self._handle)
            if self.stopped:
                self._state.set_all_halted(True)
                self._state.save()
            elif not self._faulted:
                self._act(self.is_brief or not was_brief)
        except BaseException:
            self.mailbox.withdraw_unsent()  # it may rest on what was not stored
            raise
        self._after_step()

    def _act(self, may_plan: bool) -> None:
        state = self._state
        if self._planning and may_plan:
            self._planning.step()
            self.mailbox.deliver(self._handle)  # a forecast may have been waiting for that
            self.failure = self.planner.failure if self.planner else None
        if self._placing and self._placing.is_busy:
            self._placing.step()
        rolling = self._rolling if self._rolls else None
        if rolling and self._seen != state.changes:
            rolling.read_clock()
            before = state.changes
            if rolling.dispatcher:
                rolling.dispatcher.work()
            if state.changes > before:
                state.save()
            rolling.report()
        if (self._dispatcher and not self._is_paused and self._dispatcher.work()) or state.ended:
            state.save()
        # Or a peer would go on from a step's end without what was observed then.
        if self._seats and not state.has_news(self._revised.changes if self._revised and rolling else 0):
            self._tell_ended()
        if self._seats and not self._revised and not self._is_paused:
            state.cut_log()
        has_changed, self._seen = self._seen != state.changes, state.changes
        if state.revision and (has_changed or not rolling):
            self._tell_headway()
        if rolling:
            rolling.answer_clock()
        if self._must_close and (self._wants_revision or not state.pending):
            self._close()

    def _tell_ended(self) -> None:
        state = self._state
        ended, state.ended = state.ended, []
        for position, is_done in ended:
            if is_done and position not in state.done_lately:  # a revision has told of it
                continue
            notice = pb.Notice(is_dropped=position)
            if is_done:
                notice = pb.Notice(is_done=position, ended=state.done_lately[position], now=state.now * self._rolls)
            if self._rolling and self._rolls:
                self._rolling.turns.tell(notice)
            for peer in () if self._rolls else self.mailbox.peers:
                self.mailbox.send(peer, notice=notice)

    @property
    def _wants_revision(self) -> bool:
        return needs_revision(self._state, self._is_partial) or bool(self._rolling and self._rolling.wants_revision)

    def _tell_headway(self) -> None:
        headway = headway_of(self._state, self._wants_revision)
        if self._rolling:
            self._rolling.add_headway(headway)
        if headway != self._headway:
            self._headway = headway
            self._reply(pb.Reply(headway=headway))

    def _close(self) -> None:
        belief, wants = self._state.belief, self._wants_revision
        self._must_close, self._state.is_closing = False, not wants
        self._state.save()
        unmet = belief.unmet()
        named = sorted(belief.of_the_client.intersection(map(formula_text, unmet)))
        self._reply(pb.Reply(closed=pb.Reply.Closed(wants_revision=wants, is_partial=bool(unmet), left_out=named)))

    def _reply(self, reply: pb.Reply) -> None:
        self.mailbox.send(COORDINATOR, reply=reply)

    def _take(self, sender: int, kind: str, body: Any) -> bool:
        if kind == "nested" or (kind in ("forecast", "functions") and sender != COORDINATOR):
            return self._on_planning(sender, kind, body)
        require((sender == COORDINATOR) == (kind == "cue"), "a message that is not the sender's to send")
        if kind == "cue":
            is_early = body.HasField("plan") and self._revised and not self._is_agreed
            if is_early or (self._state.me in body.revise.joining and not self._briefing):
                return False
            self._on_cue(body)
            self._state.changes += not (body.HasField("clock") or body.HasField("vet"))
            return True
        if kind == "briefing":
            require(not (self._seats or self._briefing), "a briefing out of turn")
            self._briefing = body
            return True
        if not self._seats:  # it has yet to hear which revision counts
            return False
        require(kind in ("standing", "notice"), "a message that is not for an agent")
        return self._on_standing(sender, body) if kind == "standing" else self._on_notice(sender, body)

    def _on_cue(self, cue: pb.Cue) -> None:
        state = self._state
        match cue.WhichOneof("cue"):
            case "revise":
                self._begin_revision(cue.revise)
            case "plan":
                self._plan(cue.plan)
            case "go":
                state.commit(cue.go.revision)
                self._revised = self._revision = self._planning = self._placing = None
                self._is_partial, state.expects_names = cue.go.is_partial, False
                state.set_all_halted(False)
                self._note_rolling(state.rolls)
                if self._rolling and self._rolls:
                    self._rolling.go()
                self._dispatcher = None if state.is_rolling else Dispatcher(state, self.mailbox, self.policy.consent)
            case "clock":
                self._rolling_agent().take_clock(cue.clock)
            case "vet":
                state.recall([cue.vet])
                self._reply(pb.Reply(vetted=pb.Reply.Vetted(unknown=unknown_items(cue.vet, state.belief))))
            case "pause":
                state.pause()
                self._is_paused = state.expects_names = True
                state.recall([cue.pause])
                if self._rolling:
                    self._rolling.hold([cue.pause])
                may_refuse = self.policy.consent.share == Level.PLANS  # a refusal tells what is among its prices
                refused = bad_values(cue.pause.facts if may_refuse else (), state.belief, is_clients=True)
                self._reply(pb.Reply(paused=pb.Reply.Paused(refused=refused)))
            case "resume":
                self._is_paused = state.expects_names = False
                if self._rolling:
                    self._rolling.hold(())
            case _:
                self._must_close = True

    def _rolling_agent(self, rolls: bool = True) -> "RollingAgent":
        if not self._rolling:
            from mabfws._execution.rolling.agent import RollingAgent

            require(self._routable, "a rolling plan that it has not offered")
            assert self._routable
            self._rolling = RollingAgent(
                self._state, self.mailbox, self.policy, self._routable, self._clock, self._secrets
            )
        self._note_rolling(rolls)
        return self._rolling

    def _note_rolling(self, rolls: bool) -> None:
        if rolls != self._rolls:
            self._rolls = rolls
            self.policy.note_rolling(rolls)

    def _plan(self, cue: pb.Cue.Plan) -> None:
        state = self._state
        require(self._revised and self._is_agreed and cue.stage > self._stage, "a planning out of turn")
        assert self._revised
        self._stage, self._planning, self._placing = cue.stage, None, None
        if cue.way == api.WAY_ROLL:
            self._placing = self._rolling_agent().plan(cue, self._revised)
            self._watch(self._placing.exchange.mailbox, None)
            return
        require(self._revision, "a search while steps go on")
        assert self._revision
        self._note_rolling(state.rolls)
        state.set_all_halted(True)
        if cue.way < self._revision.need:
            self._reply(pb.Reply(stored=pb.Reply.Stored(stage=cue.stage, is_void=True)))
        else:
            self._planning = Planning(cue, self._revision, state, self.mailbox, self.policy, self._watch)

    def _begin_revision(self, revise: pb.Cue.Revise) -> None:
        state = self._state
        if len(revise.seats) != self.mailbox.agents or revise.seats[self.mailbox.me] != state.me:
            raise MabfwsError("this agent's record of the job has it in another place")
        self._join(revise)
        state.commit(revise.revision - 1)
        state.hand_over()
        if revise.rolls:
            self._rolling_agent().begin_revision(revise)
        state.save()
        self._revision = self._planning = self._placing = None
        self._is_agreed = False
        self._is_paused, state.expects_names = False, True
        if state.revision:  # the coordinator must know what it owes before it leaves
            self._tell_headway()
        self._dispatcher, self._is_partial, self._must_close, state.is_closing = None, revise.is_partial, False, False
        self._revised = pb.Entry.Revised(
            amendments=revise.amendments,
            seats=revise.seats,
            changes=len(state.amendments),
            joining=sorted(revise.joining),
        )
        if not self._seats:  # its standing tells of these
            state.ended.clear()
        self._standings, self._first_plan, self._seats = {}, revise.plan, list(revise.seats)
        briefers = [at for at, index in enumerate(revise.seats) if index not in revise.joining]
        for at, index in enumerate(revise.seats) if briefers[:1] == [self.mailbox.me] else ():
            if index in revise.joining:
                self.mailbox.send(at, briefing=briefing_of(state))
        standing = own_standing(state, revise)
        for agent in range(self.mailbox.agents) if revise.rolls else [LEADER]:
            self.mailbox.send(agent, standing=standing)
        if not state.revision and self._routable:
            offer = self._routable.offer(self.policy.options, self.policy.consent.share, revise.expects_orders)
            self._reply(pb.Reply(rolls=offer))
            self._rolling_agent(False).site.charges_when_idle = revise.expects_orders

    def _join(self, revise: pb.Cue.Revise) -> None:
        state = self._state
        if state.me in revise.joining:
            require(self._briefing and self._briefing.revision == revise.revision - 1, "a briefing of another revision")
            require(not state.under_way, "a briefing while steps are under way")
            with suppress(MabfwsError):  # or it has been briefed before
                state.commit(revise.joining[state.me])
            state.note(pb.Entry(briefed=self._briefing))

    def _on_standing(self, sender: int, standing: pb.Standing) -> bool:
        if standing.revision != self._state.revision + 1 or not self._revised:
            require(standing.revision > self._state.revision, "an earlier revision")
            return False
        require(not self._is_agreed and sender not in self._standings, "a message out of turn")
        state = self._state
        if self.mailbox.me == LEADER or state.rolls:
            self._standings[sender] = standing
            if len(self._standings) < self.mailbox.agents:
                return True
            standing = merged([self._standings[active_index] for active_index in range(self.mailbox.agents)])
            for peer in () if state.rolls else self.mailbox.peers:
                self.mailbox.send(peer, standing=standing)
        else:
            require(sender == LEADER, "a message out of turn")
        self._revised.standing.CopyFrom(standing)
        take_standing(state, self._revised)
        self._is_agreed = True
        if self._rolling:
            self._rolling.agree(self._revised)
        if self._rolling and self._rolling.dispatcher:
            state.is_heard = not state.has_news(self._revised.changes)
        else:
            state.set_all_halted(True)
        if self._first_plan.way != api.WAY_ROLL:
            self._revision = Revision(state, self._revised, self._is_partial)
        state.changes += 1
        state.expects_names = any(change.objects or change.goals for change, *_ in changes_in(self._revised))
        if self._first_plan.stage:
            self._plan(self._first_plan)
        elif self._revision:
            self._reply(pb.Reply(need=self._revision.need))
        return True

    def _on_planning(self, sender: int, kind: str, body: Any) -> bool:
        if kind == "nested" and body.stage == self._stage and self._placing:
            self._placing.exchange.mailbox.arrive(sender, body.envelope)
            return True
        if body.stage != self._stage or not self._planning:
            return bool(body.stage <= self._stage)
        if kind == "forecast":
            return self._planning.on_forecast(body)
        if kind == "functions":
            self._planning.on_functions(sender, body)
        elif self._planning.agent:
            self._planning.agent.mailbox.arrive(sender, body.envelope)
        return True

    def _on_notice(self, sender: int, notice: pb.Notice) -> bool:
        state, about = self._state, notice.WhichOneof("about")
        is_rolling = about != "is_done" and not notice.revision  # those of a plan of steps name their revision
        rolling = self._rolling if self._rolls else None
        is_after_standing = rolling and self._revised and not self._is_agreed and sender in self._standings
        is_before_go = is_rolling and self._revised and self._is_agreed and not (rolling and rolling.dispatcher)
        is_unknown = notice.revision > state.revision or (about == "is_done" and notice.is_done >= state.next_position)
        if is_after_standing or (is_before_go and about != "is_dropped") or is_unknown:
            return False
        if rolling and not notice.revision:
            rolling.notices += 1
        if about == "is_done":
            if notice.is_done in state.pending:
                require(not state.pending[notice.is_done].step, "news of this agent's own step")
                state.note(pb.Entry(done=notice.is_done, time=notice.ended, now=notice.now * bool(rolling)))
        elif is_rolling:
            require(rolling, "a notice of a rolling plan")
            assert rolling
            rolling.take(sender, notice, self._seats)
            state.changes += 1
        elif self._dispatcher and notice.revision == state.revision:
            self._dispatcher.take(sender, notice)
        return True
